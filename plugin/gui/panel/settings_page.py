"""The panel's page of settings. One that is left empty has the rulebook's value, or else the default."""

from dataclasses import Field, fields
from functools import cache, partial

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QLineEdit, QVBoxLayout, QWidget

from ...i18n import tr
from ...problems import InputError
from ...project.state import ProjectState
from ...rules import BUILT_IN
from ...rules.rulebook import load_rulebook
from ...settings import Settings
from ...titles import setting_title
from ..wording import value_text
from .widgets import NarrowComboBox, plain_label, scrolling, select, smaller

# A rule that needs one of these is not assessed without it, so they come first.
_FIRST = ("speed", "gradient", "ground", "max_axles", "deceleration", "reaction_time", "sighting_time")


class SettingsPage(QWidget):
    """The panel's page on which the settings are changed."""

    def __init__(self, state: ProjectState) -> None:
        super().__init__()
        self._state = state
        self.editors: dict[str, QLineEdit | NarrowComboBox] = {}
        self._rows: dict[str, tuple[QLabel, QWidget, QLabel, QLabel]] = {}
        self._search = QgsFilterLineEdit()
        self._search.setShowSearchIcon(True)
        self._search.setPlaceholderText(tr("Find a setting"))
        page = QWidget()
        grid = QGridLayout(page)
        grid.setContentsMargins(2, 2, 4, 2)
        grid.setColumnStretch(0, 1)
        grid.setVerticalSpacing(1)
        for number, setting in enumerate(sorted(fields(Settings), key=lambda one: one.name not in _FIRST)):
            self.editors[setting.name] = editor = self._editor(setting)
            title, about = plain_label(setting_title(setting.name)), plain_label(tr(setting.metadata["about"]))
            if about.text() == title.text():
                about.clear()
            about.setFont(smaller(self.font(), 2))
            about.setContentsMargins(8, 0, 0, 6)
            self._rows[setting.name] = (title, editor, QLabel(setting.metadata["unit"]), about)
            for column, widget in enumerate(self._rows[setting.name][:3]):
                widget.setToolTip(setting.name)
                grid.addWidget(widget, 2 * number, column)
            grid.addWidget(about, 2 * number + 1, 0, 1, 3)
        grid.setRowStretch(grid.rowCount(), 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self._search)
        self._area = scrolling(page)
        layout.addWidget(self._area)
        self._search.textChanged.connect(self._filter)
        state.setup_changed.connect(self._fill)
        self._fill()

    def go_to(self, name: str) -> None:
        self._search.clear()
        self._area.widget().layout().activate()
        self._area.verticalScrollBar().setValue(self._rows[name][0].y())
        self.editors[name].setFocus()

    def _editor(self, setting: Field) -> QLineEdit | NarrowComboBox:
        editor: QLineEdit | NarrowComboBox
        if "limits" in setting.metadata:
            editor = QLineEdit(alignment=Qt.AlignmentFlag.AlignRight)
            editor.editingFinished.connect(partial(self._take, setting.name))
        else:
            editor = NarrowComboBox()
            words = {word: value_text(setting.name, word) for word in setting.metadata.get("choices", ())}
            for word, title in ({"": ""} | (words or {"yes": tr("yes"), "no": tr("no")})).items():
                editor.addItem(title, word)
            editor.activated.connect(partial(self._take, setting.name))
        editor.setFixedWidth(13 * self.fontMetrics().horizontalAdvance("0"))
        return editor

    def _fill(self) -> None:
        setup = self._state.setup
        try:
            usual = _usual(setup.rulebook_file) if setup.rulebook_file else _built_in(setup.rulebook or BUILT_IN[0])
        except InputError:  # the check says why
            usual = Settings()
        for name, editor in self.editors.items():
            value, given = getattr(usual, name), setup.settings.get(name, "")
            if isinstance(editor, NarrowComboBox):
                editor.setItemText(0, f"({value_text(name, value)})")
                select(editor, given)
            else:
                editor.setPlaceholderText(value_text(name, value))
                if not editor.isModified():
                    editor.setText(given)

    def _take(self, name: str, *_: int) -> None:
        editor, settings = self.editors[name], dict(self._state.setup.settings)
        text = editor.currentData() if isinstance(editor, NarrowComboBox) else editor.text().strip()
        if isinstance(editor, QLineEdit):
            editor.setModified(False)
        if text == settings.pop(name, ""):
            return
        try:
            if text:
                Settings().changed({name: text})
                settings[name] = text
        except InputError as error:
            self._state.failed.emit(error)
            self._fill()
        else:
            self._state.change(settings=settings)

    def _filter(self, text: str) -> None:
        for name, widgets in self._rows.items():
            for widget in widgets:
                widget.setVisible(text.casefold() in f"{name} {widgets[0].text()} {widgets[3].text()}".casefold())


def _usual(rulebook: str) -> Settings:
    return Settings().changed(load_rulebook(rulebook).settings)


_built_in = cache(_usual)  # only a user's own file can change
