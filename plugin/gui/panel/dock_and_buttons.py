"""The dock: a row of buttons, a line on how things stand, and the pages."""

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QFrame, QMenu, QProgressBar, QTabWidget, QToolButton, QVBoxLayout, QWidget

from ...i18n import tr
from ...project.background.check_run import CheckOutcome
from ...project.state import ProjectState
from ...rules.verdict import Verdict, worst
from ...writing.styles.strokes import AMBER, GREY, VERMILION
from ..icons import icon
from ..messages import TITLE, in_qgis_terms
from ..temporary_work import TemporaryWork
from ..wording import COLOURS, titles_of
from .findings_page import FindingsPage
from .inputs_page import InputsPage
from .notes_page import NeedsPage, NotesPage
from .settings_page import SettingsPage
from .widgets import NarrowComboBox, button, plain_label, row, scrolling, smaller


class Panel(QgsDockWidget):
    """The dock: a row of buttons, a status line, and the pages."""

    def __init__(
        self, parent: QWidget, state: ProjectState, tool: QAction, by_km: QAction, temporary: TemporaryWork
    ) -> None:
        super().__init__(TITLE, parent)
        self.setObjectName("SignalSitingPanel")
        self._state, self._tool, self._temporary = state, tool, temporary
        self._was_checked = False
        self.check = button(tr("Check"), state.check, icon=icon("check"), toolTip=tr("Check every signal"))
        self.kind = NarrowComboBox()
        self.kind.setToolTip(tr("The kind of the next signal that you place"))
        for word, title in titles_of("kind").items():
            self.kind.addItem(title, word)
        self.tool, self.by_km = QToolButton(), QToolButton()
        self.tool.setDefaultAction(tool)
        self.by_km.setDefaultAction(by_km)
        self.menu = QMenu(self)
        more = QToolButton(text=tr("More"), popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        more.setMenu(self.menu)

        self.status, self.progress = plain_label(), QProgressBar(textVisible=False)
        self.progress.setFixedSize(70, 10)
        self.cancel = button(tr("Cancel"), state.cancel, autoRaise=True)
        self.create = QToolButton(text=tr("Create one"))
        self._banner = QFrame(objectName="banner")
        self._banner.setLayout(row(self.status, self.progress, self.cancel, self.create, stretched=self.status))
        self._banner.layout().setContentsMargins(8, 1, 2, 1)
        self._banner.setMinimumHeight(max(self.cancel.sizeHint().height(), 2 * self.fontMetrics().height()) + 4)
        self.warning = plain_label()
        self.keep = button(tr("Keep…"), temporary.ask_to_keep, toolTip=tr("Save the edits, and copy these to a folder"))
        self._warning_banner = QFrame(objectName="warning")
        self._warning_banner.setStyleSheet(f"#warning {{ border: none; border-left: 4px solid {AMBER}; }}")
        self._warning_banner.setLayout(row(self.warning, self.keep, stretched=self.warning))
        self._warning_banner.layout().setContentsMargins(8, 1, 2, 1)
        self.keys = plain_label(
            tr(
                "Click a track to place a signal, drag one to slide it.\n"
                "D direction · S side · K kind · ← → 1 m · Enter km"
            )
        )
        self.keys.setFont(smaller(self.font(), 1))
        self.keys.setContentsMargins(4, 0, 4, 0)

        self.findings, self.inputs = FindingsPage(state), InputsPage(state)
        self.settings, self.needs, self.notes = SettingsPage(state), NeedsPage(state), NotesPage(state)
        self.pages = QTabWidget(usesScrollButtons=False, elideMode=Qt.TextElideMode.ElideRight)
        self.pages.addTab(scrolling(self.inputs), tr("Inputs"))
        self.pages.addTab(self.settings, tr("Settings"))
        self.pages.addTab(self.findings, tr("Findings"))
        self.pages.addTab(self.needs, tr("Needs"))
        self.pages.addTab(self.notes, "")
        self.pages.tabBar().setStyleSheet("QTabBar::tab { padding: 4px 6px; }")
        for page in (self.findings, self.needs, self.notes):
            page.setting_chosen.connect(self._show_setting)

        layout = QVBoxLayout(body := QWidget())
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setSpacing(4)
        layout.addLayout(row(self.check, self.tool, self.kind, self.by_km, more, stretched=self.kind))
        for widget in (self.keys, self._banner, self._warning_banner, self.pages):
            layout.addWidget(widget, int(widget is self.pages))
        self._offered = row()
        layout.addLayout(self._offered)
        self.setWidget(body)
        state.changed.connect(self._follow)
        temporary.changed.connect(self._follow)
        state.progressed.connect(self._progressed)
        tool.toggled.connect(self._follow)
        self._follow()

    def offer(self, action: QAction, text: str) -> None:
        """As a button at the foot, with a shorter text than the menu's."""
        action.setIconText(text)
        offered = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon, autoRaise=True)
        offered.setDefaultAction(action)
        self._offered.insertWidget(self._offered.count() - 1, offered)

    def _show_setting(self, name: str) -> None:
        self.pages.setCurrentWidget(self.settings)
        self.settings.go_to(name)

    def _progressed(self, percent: float) -> None:
        self.progress.setValue(round(percent))

    def _follow(self) -> None:
        state, checked = self._state, self._state.checked
        text, colour = self._status_line()
        self.status.setText(text)
        self._banner.setStyleSheet(f"#banner {{ border: none; border-left: 4px solid {colour}; }}")
        if not state.is_busy:
            self.progress.setValue(0)
        self.progress.setVisible(state.is_busy)
        self.cancel.setVisible(state.is_busy)
        self.create.setVisible(self._lacks_signals() and not (state.is_busy or state.refusal))
        self.warning.setText(self._temporary.warning())
        self._warning_banner.setVisible(bool(self.warning.text()))
        self.keys.setVisible(self._tool.isChecked())
        count = len(checked.problems) if checked else 0
        notes = tr("Notes ({count})", count=count) if count else tr("Notes")
        self.pages.setTabText(self.pages.indexOf(self.notes), notes)
        if bool(checked) != self._was_checked:
            self._was_checked = bool(checked)
            self.pages.setCurrentIndex(self.pages.indexOf(self.findings) if checked else 0)

    def _lacks_signals(self) -> bool:
        layers = self._state.setup.layers
        return bool(layers.get("tracks")) and not layers.get("signals")

    def _status_line(self) -> tuple[str, str]:
        state = self._state
        if state.is_busy:
            return tr("Checking…"), AMBER
        if state.refusal:
            return in_qgis_terms(state.refusal), VERMILION
        if not state.setup.layers.get("tracks"):
            return tr("Choose the layer of the tracks, or open the demo from the plugin's menu."), GREY
        if self._lacks_signals():
            return tr("No signals layer is chosen."), GREY
        if state.is_dragging:
            return tr("Release to put the signal there, or press Esc."), AMBER
        if state.is_current and state.checked:
            return _verdict_line(state.checked)
        if state.setup.written:
            return tr("The results are out of date: press Check."), AMBER
        return tr("Look over the inputs, then press Check."), GREY


def _verdict_line(checked: CheckOutcome) -> tuple[str, str]:
    counts = checked.signal_verdicts
    parts = [
        tr(
            "Signals: {fail} fail, {unknown} not assessed, {warning} warning, {ok} pass.",
            fail=counts[Verdict.FAIL],
            unknown=counts[Verdict.NOT_ASSESSED],
            warning=counts[Verdict.WARNING],
            ok=counts[Verdict.PASS],
        )
    ]
    if unchecked := len(checked.signals) - counts.total():
        parts.append(tr("Not checked: {count}.", count=unchecked))
    if lacking := sum(one.verdict is Verdict.FAIL and not one.signal for one in checked.findings):
        parts.append(tr("Entries and track ends that fail: {count}.", count=lacking))
    return " ".join(parts), COLOURS[worst(one.verdict for one in checked.findings)]
