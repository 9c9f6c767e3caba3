"""The findings as a table to filter and sort."""

import html
import math
from collections.abc import Collection
from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt
from qgis.PyQt.QtGui import QIcon, QPainter
from qgis.PyQt.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from ...i18n import figure, tr
from ...project.background.check_run import CheckOutcome
from ...rules.finding import Finding
from ...rules.verdict import Verdict
from ..wording import verdict_icon, verdict_title

VERDICT, SIGNAL, KM, RULE, MARGIN = range(5)
_ICON_SIZE = 32


class FindingsTable(QAbstractTableModel):
    """The findings of the last check, as a Qt model to filter and sort."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.shown: list[Finding] = []
        self.checked: CheckOutcome | None = None
        self.is_current = True
        self._order = (VERDICT, Qt.SortOrder.AscendingOrder)
        self._titles = ("", tr("Signal"), tr("Km"), tr("Rule"), tr("Margin"))
        self._icons = {(verdict, True): verdict_icon(verdict) for verdict in Verdict}
        for verdict in Verdict:
            self._icons[verdict, False] = QIcon(
                verdict_icon(verdict).pixmap(_ICON_SIZE, _ICON_SIZE, QIcon.Mode.Disabled)
            )

    def show(self, checked: CheckOutcome | None, text: str, verdicts: Collection[Verdict], rule: str | None) -> None:
        self.checked, words = checked, text.casefold().split()
        self.beginResetModel()
        self.shown = [
            one
            for one in (checked.findings if checked else ())
            if one.verdict in verdicts and rule in (None, one.rule) and (not words or self._matches(one, words))
        ]
        self._sort()
        self.endResetModel()

    def set_current(self, is_current: bool) -> None:
        self.is_current = is_current
        if self.shown:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.shown) - 1, MARGIN))

    def icon(self, verdict: Verdict) -> QIcon:
        return self._icons[verdict, self.is_current]

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order
        self.beginResetModel()
        self._sort()
        self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.shown)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(self._titles)

    def headerData(self, column: int, _: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.ToolTipRole and column == MARGIN:
            return tr("Metres to spare; if negative, the metres that are lacking")
        return self._titles[column] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: QModelIndex, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        finding, column, roles = self.shown[index.row()], index.column(), Qt.ItemDataRole
        if role == roles.DisplayRole:
            return self._cells(finding)[column]
        if role == roles.DecorationRole and column == VERDICT:
            return self.icon(finding.verdict)
        if role == roles.AccessibleTextRole and column == VERDICT:
            return verdict_title(finding.verdict)
        if role == roles.ToolTipRole:
            return f"<p>{html.escape(finding.message)}</p>"
        if role == roles.TextAlignmentRole and column in (KM, MARGIN):
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        return None

    def _signal(self, finding: Finding) -> tuple:
        signals = self.checked.signals if self.checked else {}
        return signals.get(finding.signal or "", (finding.other or "", None))

    def _cells(self, finding: Finding) -> tuple[str, ...]:
        name, km = self._signal(finding)
        margin = figure(finding.margin) if finding.margin is not None and math.isfinite(finding.margin) else ""
        return "", name, km.text(0) if km else "", finding.rule, margin.replace("-", "−")

    def _matches(self, finding: Finding, words: list[str]) -> bool:
        texts = (*self._cells(finding), finding.signal, finding.other, finding.clause, finding.message)
        said = " ".join(filter(None, texts)).casefold()
        return all(word in said for word in words)

    def _sort(self) -> None:
        def along(finding: Finding) -> tuple:
            name, km = self._signal(finding)
            return km.order() if km else (math.inf, 0), name

        column, order = self._order
        keys = {
            VERDICT: lambda one: one.severity[0],
            SIGNAL: lambda one: self._signal(one)[0].casefold(),
            KM: along,
            RULE: lambda one: one.rule,
            MARGIN: lambda one: one.severity[-1],
        }
        self.shown.sort(key=along)
        self.shown.sort(key=keys[column], reverse=order == Qt.SortOrder.DescendingOrder)


class FadingDelegate(QStyledItemDelegate):
    """Draws old findings faintly. A theme's style sheet would override a grey pen."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        painter.setOpacity(1 if index.model().is_current else 0.45)
        super().paint(painter, option, index)
        painter.setOpacity(1)
