"""The panel's page of findings, with what can be done about the chosen one."""

import html
from collections import Counter

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import QItemSelectionModel, QModelIndex, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QHeaderView,
    QInputDialog,
    QSplitter,
    QTextBrowser,
    QTreeView,
    QVBoxLayout,
    QWidget,
)

from ...i18n import tr
from ...problems import InputError
from ...project.editing import derogation_table
from ...project.state import ProjectState
from ...rules.finding import Finding
from ...rules.terms import fix_text
from ...rules.verdict import Verdict
from ..icons import icon
from ..wording import verdict_icon, verdict_title
from .findings_table import KM, MARGIN, RULE, SIGNAL, VERDICT, FadingDelegate, FindingsTable
from .widgets import NarrowComboBox, button, row, select


class FindingsPage(QWidget):
    """The panel's page that lists the findings, with the buttons for a fix and a derogation."""

    chosen = pyqtSignal(object, bool)  # the finding or None, and whether the user chose it
    fix_wanted = pyqtSignal(object)

    def __init__(self, state: ProjectState) -> None:
        super().__init__()
        self._state = state
        self.finding: Finding | None = None
        self._is_restoring = False
        self.search, self.rules = QgsFilterLineEdit(), NarrowComboBox()
        self.search.setShowSearchIcon(True)
        self.search.setPlaceholderText(tr("Filter by signal, km or any word"))
        self.verdicts = {
            verdict: button("0", self._filter, icon=verdict_icon(verdict), toolTip=verdict_title(verdict))
            for verdict in Verdict
        }
        for verdict, toggle in self.verdicts.items():
            toggle.setCheckable(True)
            toggle.setAutoRaise(True)
            toggle.setChecked(verdict is not Verdict.PASS)
        self.table = FindingsTable(self)
        self.list = self._make_list()
        self.detail = QTextBrowser(openLinks=False)
        self.detail.setMinimumHeight(3 * self.fontMetrics().height())
        self.fix = button(tr("Apply the fix"), lambda: self.fix_wanted.emit(self.finding), icon=icon("fix"))
        self.derogate = button("", self._derogate, icon=icon("derogation"))

        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.list)
        splitter.addWidget(self.detail)
        splitter.setSizes([1100, 1000])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(4)
        layout.addWidget(self.search)
        layout.addLayout(row(*self.verdicts.values(), self.rules, stretched=self.rules))
        layout.addWidget(splitter, 1)
        layout.addLayout(row(self.fix, self.derogate))

        self.search.textChanged.connect(self._filter)
        self.rules.activated.connect(self._filter)
        self.table.modelReset.connect(self._restore_choice)
        self.list.selectionModel().currentRowChanged.connect(self._choose)
        self.list.clicked.connect(self._choose)
        state.changed.connect(self._follow)
        self._take_check()
        self._follow()

    def _make_list(self) -> QTreeView:
        view = QTreeView(rootIsDecorated=False, uniformRowHeights=True, allColumnsShowFocus=True)
        view.setModel(self.table)
        view.setItemDelegate(FadingDelegate(view))
        view.setSortingEnabled(True)
        view.sortByColumn(VERDICT, Qt.SortOrder.AscendingOrder)
        header, digit = view.header(), self.fontMetrics().horizontalAdvance("0")
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(24)
        header.setSectionResizeMode(RULE, QHeaderView.ResizeMode.Stretch)
        for column, width in ((VERDICT, 26), (SIGNAL, 9 * digit), (KM, 8 * digit), (MARGIN, 8 * digit)):
            header.resizeSection(column, width)
        return view

    def _follow(self) -> None:
        if self._state.checked is not self.table.checked:
            self._take_check()
        is_current = self._state.is_current and not self._state.is_dragging
        self.table.set_current(is_current)
        for verdict, toggle in self.verdicts.items():
            toggle.setIcon(self.table.icon(verdict))
        self.detail.setEnabled(is_current)
        self._describe()

    def _take_check(self) -> None:
        """The chosen finding stays chosen, so that the user reads what has become of it."""
        findings = self._state.checked.findings if self._state.checked else []
        counts, rule = Counter(one.verdict for one in findings), self.rules.currentData()
        for verdict, toggle in self.verdicts.items():
            toggle.setText(str(counts[verdict]))
        self.rules.clear()
        self.rules.addItem(tr("All rules"), None)
        for name in sorted({one.rule for one in findings}):
            self.rules.addItem(name, name)
        select(self.rules, rule if self.rules.findData(rule) > 0 else None)
        key = self.finding and _key(self.finding)
        self.finding = next((one for one in findings if _key(one) == key), None)
        self._filter()
        self.chosen.emit(self.finding, False)

    def _filter(self) -> None:
        verdicts = [verdict for verdict, toggle in self.verdicts.items() if toggle.isChecked()]
        self.table.show(self._state.checked, self.search.text(), verdicts, self.rules.currentData())
        self._describe()

    def _restore_choice(self) -> None:
        number = next((number for number, one in enumerate(self.table.shown) if one is self.finding), None)
        if number is not None:
            flags = QItemSelectionModel.SelectionFlag
            self._is_restoring = True
            self.list.selectionModel().setCurrentIndex(self.table.index(number, 0), flags.ClearAndSelect | flags.Rows)
            self._is_restoring = False

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid() and not self._is_restoring:
            self.finding = self.table.shown[index.row()]
            self._describe()
            self.chosen.emit(self.finding, True)

    def _describe(self) -> None:
        finding, is_settled = self.finding, self._state.is_settled
        is_allowed = bool(finding and finding.derogation)
        self.fix.setEnabled(bool(is_settled and finding and finding.fix_shift))
        self.derogate.setEnabled(bool(is_settled and finding and (is_allowed or finding.verdict is Verdict.FAIL)))
        self.derogate.setText(tr("Withdraw the derogation") if is_allowed else tr("Derogation…"))
        if finding is None:
            self.detail.setPlainText(self._hint())
            return
        names = " → ".join(self._name(one) for one in (finding.signal, finding.other) if one)
        title = html.escape(f"{verdict_title(finding.verdict)} · {names} · {finding.rule}")
        lines = [html.escape(text) for text in (finding.message, self._fix_text(finding)) if text]
        clause = tr("Clause {clause}", clause=finding.clause)
        paragraphs = (f"<b>{title}</b>", *lines, f"<i>{html.escape(clause)}</i>")
        self.detail.setHtml("".join(f'<p style="margin: 0 0 3px 0">{text}</p>' for text in paragraphs))

    def _hint(self) -> str:
        if self._state.checked is None:
            return tr("The findings appear here after a check.")
        if self.table.shown:
            return tr("Click a finding to see it on the map.")
        return tr("No finding matches the filter. The page Notes says what was not checked.")

    def _name(self, signal_id: str) -> str:
        return self._state.checked.signals.get(signal_id, (signal_id,))[0] if self._state.checked else signal_id

    def _fix_text(self, finding: Finding) -> str:
        if not (finding.fix_shift and finding.fix_signal):
            return tr("No move of a signal was found that mends it.") if finding.verdict is Verdict.FAIL else ""
        return fix_text(finding, self._name(finding.fix_signal))

    def _derogate(self) -> None:
        state, finding, open_study = self._state, self.finding, self._state.open_study
        if finding is None or open_study is None:
            return
        try:
            if finding.derogation:
                derogation_table.withdraw(state.setup.written, finding, open_study)
            elif cause := derogation_table.why_not(finding, open_study):
                raise InputError(cause)
            elif reference := self._ask_reference():
                state.cancel()
                derogation_table.record(state.setup.written, finding, reference)
            else:
                return
        except InputError as error:
            state.failed.emit(error)
            return
        state.change()
        state.check()

    def _ask_reference(self) -> str:
        question = tr("Reference of the document that grants it.\nIt lapses if the measure becomes worse than today's.")
        text, is_given = QInputDialog.getText(self, tr("Record a derogation"), question)
        return text.strip() if is_given else ""


def _key(finding: Finding) -> tuple:
    return finding.signal, finding.rule, finding.other
