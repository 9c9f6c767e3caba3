"""The list that shows the tree of findings in a narrow panel."""

from qgis.PyQt.QtCore import QItemSelectionModel, QModelIndex, QRect, QSize, pyqtSignal
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTreeView

from ...rules.finding import Finding
from ...rules.verdict import Verdict
from .findings_tree import FIGURE, NAME, FindingRow, FindingsTree

_FEW = 30  # so few findings are all unfolded


class FindingsView(QTreeView):
    """Shows the findings with nothing cut off, and keeps what the user has folded from check to check."""

    picked = pyqtSignal(object)  # a finding; for a heading, the worst under it

    def __init__(self, tree: FindingsTree) -> None:
        super().__init__(headerHidden=True, wordWrap=True, allColumnsShowFocus=True, indentation=12)
        self._tree = tree
        self._unfolded: dict[tuple[str | None, ...], bool] = {}
        self._is_restoring = False
        self.setModel(tree)
        self.setItemDelegate(_RowDelegate(self))
        header = self.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(FIGURE, self.fontMetrics().horizontalAdvance("−0000.0 m") + 8)
        header.sectionResized.connect(self._wrap_again)
        self.selectionModel().currentRowChanged.connect(self._pick)
        self.clicked.connect(self._pick)
        self.expanded.connect(self._remember)
        self.collapsed.connect(self._remember)

    def restore(self, chosen: Finding | None) -> None:
        """After the tree has been filled again. In a long list only the signals that fail are unfolded."""
        tree, self._is_restoring = self._tree, True
        are_few = len(tree.shown) <= _FEW
        for row in tree.rows():
            usual = are_few or row.parent is None or row.finding.verdict is Verdict.FAIL
            if row.children and self._unfolded.get(row.key, usual):
                self.expand(tree.index_of(row))
        if own := next((row for row in tree.rows() if row.finding is chosen and not row.children), None):
            flags = QItemSelectionModel.SelectionFlag
            self.selectionModel().setCurrentIndex(tree.index_of(own), flags.ClearAndSelect | flags.Rows)
            self.scrollTo(tree.index_of(own))
        self._is_restoring = False

    def _pick(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_restoring:
            self.picked.emit(index.internalPointer().finding)

    def _remember(self, index: QModelIndex) -> None:
        if not self._is_restoring:
            self._unfolded[index.internalPointer().key] = self.isExpanded(index)

    def _wrap_again(self) -> None:
        self.scheduleDelayedItemsLayout()


class _RowDelegate(QStyledItemDelegate):
    def __init__(self, view: FindingsView) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        """Qt wraps a cell's text, but does not make its row any higher for that."""
        row: FindingRow = index.internalPointer()
        option, depth = QStyleOptionViewItem(option), len(row.key) or 3
        indent = depth * self._view.indentation() * (index.column() == NAME)
        option.rect = QRect(0, 0, self._view.columnWidth(index.column()) - indent, 1)
        return super().sizeHint(option, index)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        """Old findings are drawn faintly. A theme's style sheet would override a grey pen."""
        if index.internalPointer().parent is None:
            shade = option.palette.text().color()
            shade.setAlpha(25)
            painter.fillRect(option.rect, shade)
        painter.setOpacity(1 if index.model().is_current else 0.45)
        super().paint(painter, option, index)
        painter.setOpacity(1)
