"""The panel's page of findings, with what can be done about the chosen one."""

import html
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QInputDialog, QSplitter, QVBoxLayout, QWidget

from ...i18n import tr
from ...problems import InputError
from ...project.background.check_run import CheckOutcome
from ...project.editing import derogation_table
from ...project.state import ProjectState
from ...rules.finding import Finding
from ...rules.verdict import Verdict
from ...titles import in_words, value_title
from ..icons import icon
from ..wording import setting_with_value, verdict_icon, verdict_title
from .finding_labels import FindingLabels
from .findings_tree import FindingsTree
from .findings_view import FindingsView
from .linked_text import LinkedText
from .widgets import NarrowComboBox, button, plain_label, row, select

if TYPE_CHECKING:
    from ...placing.remedies import Remedy


class FindingsPage(QWidget):
    """The panel's page that lists the findings, with the buttons for a remedy and a derogation."""

    chosen = pyqtSignal(object, bool)  # the finding or None, and whether the user chose it
    remedy_chosen = pyqtSignal(object)  # or None
    remedy_wanted = pyqtSignal(object)
    setting_chosen = pyqtSignal(str)

    def __init__(self, state: ProjectState) -> None:
        super().__init__()
        self._state = state
        self.finding: Finding | None = None
        self.labels: FindingLabels | None = None
        self._checked: CheckOutcome | None = None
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
        self.by_km = button(tr("By km"), self._filter, checkable=True, autoRaise=True)
        self.by_km.setToolTip(tr("List the stations and signals by their km, and not the worst first"))
        self.tree = FindingsTree(self)
        self.list = FindingsView(self.tree)
        self.detail = LinkedText()
        self.detail.setMinimumHeight(3 * self.fontMetrics().height())
        self.remedies, self.remedy_note = NarrowComboBox(), plain_label()
        self.remedies.setToolTip(tr("The ways to mend it. The map shows what the chosen one would do."))
        self.remedies.setPlaceholderText(tr("Remedies"))
        self._remedies: list[Remedy] = []
        self.apply = button(tr("Apply"), lambda: self.remedy_wanted.emit(self.remedy), icon=icon("fix"))
        self.derogate = button("", self._derogate, icon=icon("derogation"))

        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.list)
        splitter.addWidget(self.detail)
        splitter.setSizes([1600, 1000])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.setSpacing(4)
        layout.addLayout(row(self.search, self.by_km, stretched=self.search))
        layout.addLayout(row(*self.verdicts.values(), self.rules, stretched=self.rules))
        layout.addWidget(splitter, 1)
        layout.addWidget(self.remedy_note)
        layout.addLayout(row(self.remedies, self.apply, self.derogate, stretched=self.remedies))

        self.search.textChanged.connect(self._filter)
        self.rules.activated.connect(self._filter)
        self.remedies.activated.connect(self._take_remedy)
        self.list.picked.connect(self._choose)
        state.changed.connect(self._follow)
        self._take_check()
        self._follow()

    @property
    def remedy(self) -> "Remedy | None":
        return self._remedies[self.remedies.currentIndex()] if self._remedies else None

    def _follow(self) -> None:
        if self._state.checked is not self._checked:
            self._take_check()
        is_current = self._state.has_current_findings
        self.tree.is_current = is_current
        self.list.viewport().update()
        for verdict, toggle in self.verdicts.items():
            toggle.setIcon(self.tree.icon(verdict))
        self.detail.setEnabled(is_current)
        self._describe()

    def _take_check(self) -> None:
        """The chosen finding stays chosen, so that the user reads what has become of it."""
        checked, open_study = self._state.checked, self._state.open_study
        self._checked = checked
        self.labels = labels = FindingLabels(checked, open_study.study) if checked and open_study else None
        findings = labels.checked.findings if labels else []
        counts, rule = Counter(one.verdict for one in findings), self.rules.currentData()
        for verdict, toggle in self.verdicts.items():
            toggle.setText(str(counts[verdict]))
        self.rules.clear()
        self.rules.addItem(tr("All rules"), None)
        for title, rule_id in sorted({(labels.rule(one.rule), one.rule) for one in findings} if labels else ()):
            self.rules.addItem(title, rule_id)
        select(self.rules, rule if self.rules.findData(rule) > 0 else None)
        key = _key(self.finding)
        self.finding = next((one for one in findings if _key(one) == key), None)
        self._list_remedies()
        self._filter()
        self.chosen.emit(self.finding, False)

    def _filter(self) -> None:
        labels, rule, words = self.labels, self.rules.currentData(), self.search.text().casefold().split()
        verdicts = [verdict for verdict, toggle in self.verdicts.items() if toggle.isChecked()]
        shown = [
            one
            for one in (labels.checked.findings if labels else ())
            if one.verdict in verdicts and rule in (None, one.rule)
        ]
        if labels and words:
            shown = [one for one in shown if _matches(one, labels, words)]
        self.tree.show(shown, labels, worst_first=not self.by_km.isChecked())
        self.list.restore(self.finding)
        self._describe()

    def _choose(self, finding: Finding) -> None:
        self.finding = finding
        self._list_remedies()
        self.chosen.emit(finding, True)

    def _list_remedies(self) -> None:
        found = self._checked.remedies if self._checked and self.finding else []
        self._remedies = [one for one in found if any(_key(mended) == _key(self.finding) for mended in one.mends)]
        self.remedies.clear()
        self.remedies.addItems([value_title("kind", one.kind, "remedies") for one in self._remedies])
        self.remedies.setCurrentIndex(0)
        self._take_remedy()

    def _take_remedy(self) -> None:
        self._describe()
        self.remedy_chosen.emit(self.remedy if self._state.has_current_findings else None)

    def _describe(self) -> None:
        finding, is_settled = self.finding, self._state.is_settled
        is_allowed = bool(finding and finding.derogation)
        self.remedy_note.setText(in_words(self._remedy_text(finding, self.labels)) if finding and self.labels else "")
        self.remedy_note.setVisible(bool(self.remedy_note.text()))
        self.remedy_note.setEnabled(self._state.has_current_findings)
        for widget in (self.remedies, self.apply):
            widget.setVisible(not is_allowed)
        self.remedies.setEnabled(bool(self._state.has_current_findings and self._remedies))
        self.apply.setEnabled(bool(self._state.has_current_findings and self.remedy and self.remedy.changed))
        self.derogate.setEnabled(bool(is_settled and finding and (is_allowed or finding.verdict is Verdict.FAIL)))
        self.derogate.setText(tr("Withdraw the derogation") if is_allowed else tr("Derogation…"))
        if finding is None or (labels := self.labels) is None:
            self.detail.show_paragraphs([html.escape(self._hint())])
            return
        name = labels.signal(finding.signal) if finding.signal else labels.place(finding)
        title = html.escape(f"{verdict_title(finding.verdict)} · {name} · {labels.subject(finding)}")
        lines = [html.escape(in_words(finding.message))]
        if finding.rests_on:
            settings = labels.checked.settings
            links = (
                self.detail.link(setting_with_value(one, settings), partial(self.setting_chosen.emit, one))
                for one in finding.rests_on
            )
            lines.append(tr("It rests on the assumptions: {settings}.", settings=", ".join(links)))
        clause = tr("Clause {clause}", clause=finding.clause)
        self.detail.show_paragraphs((f"<b>{title}</b>", *lines, f"<i>{html.escape(clause)}</i>"), gap=3)

    def _remedy_text(self, finding: Finding, labels: FindingLabels) -> str:
        if remedy := self.remedy:
            return tr(
                "Remedy {number} of {count}, for {signal}: {remedy}",
                number=self.remedies.currentIndex() + 1,
                count=len(self._remedies),
                signal=labels.signal(remedy.signal),
                remedy=remedy.message,
            )
        was_sought = finding.verdict is Verdict.FAIL and finding.signal and not labels.checked.settings.skip_fixes
        return tr("No remedy was found.") if was_sought else ""

    def _hint(self) -> str:
        if self.labels is None:
            return tr("The findings appear here after a check.")
        if self.tree.rowCount():
            return tr("Click a finding to see it on the map.")
        return tr("No finding matches the filter. The page Notes says what was not checked.")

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


def _key(finding: Finding | None) -> tuple | None:
    return (finding.signal, finding.rule, finding.other) if finding else None


def _matches(finding: Finding, labels: FindingLabels, words: list[str]) -> bool:
    km = labels.km(finding)
    shown = (labels.place(finding), labels.signal(finding.signal or ""), km and km.text(0), labels.subject(finding))
    texts = (*shown, finding.signal, finding.rule, finding.other, finding.clause, finding.message)
    said = " ".join(filter(None, texts)).casefold()
    return all(word in said for word in words)
