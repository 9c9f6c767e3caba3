"""The dialog in which a signal is typed in, or moved, by its km."""

from dataclasses import replace

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from ...i18n import tr
from ...project.state import ProjectState
from ...track.addresses import NoSuchPlace
from ...track.km import parse_km
from ...track.network import Position
from ...track.trackside import Signal
from ..panel.widgets import plain_label, select
from ..wording import titles_of, track_title
from .signal_tool import SignalTool


class KmDialog(QDialog):
    """The dialog in which a signal is typed in, or moved, by its km."""

    def __init__(
        self, parent: QWidget, state: ProjectState, tool: SignalTool, selected: Signal | None, typed: str
    ) -> None:
        super().__init__(parent, windowTitle=tr("Signal by km"), objectName="signalsiting_by_km")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._state, self._tool = state, tool
        self._places: list[Position] = []
        self.which, self.track = QComboBox(), QComboBox()
        if selected:
            self.which.addItem(tr("Move {signal}", signal=selected.title), selected.id)
        self.which.addItem(tr("New signal"), None)
        self.km, self.id = QLineEdit(typed, placeholderText="12+345.6"), QLineEdit()
        self.lists = {name: QComboBox() for name in ("kind", "direction", "side")}
        for name, box in self.lists.items():
            for word, title in titles_of(name).items():
                if word not in ("forward", "backward"):
                    box.addItem(title, word)
        self.note = plain_label()
        self.note.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)

        form = QFormLayout(self)
        titles = (tr("Signal"), tr("Km"), tr("Track"), tr("Id"), tr("Kind"), tr("Direction"), tr("Side"))
        for title, widget in zip(titles, (self.which, self.km, self.track, self.id, *self.lists.values()), strict=True):
            form.addRow(title, widget)
        form.addRow(self.note)
        form.addRow(buttons)
        self.setMinimumWidth(22 * self.fontMetrics().height())

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.which.currentIndexChanged.connect(self._fill)
        for changed in (self.km.textChanged, self.id.textChanged, state.signals_changed):
            changed.connect(self._find)
        self._fill()
        self.km.setFocus()

    def accept(self) -> None:
        self._find()
        if not self._ok.isEnabled():
            return
        kind, direction, side = (box.currentData() for box in self.lists.values())
        at = self._places[self.track.currentIndex()]
        at = at if at.direction == direction else at.reversed()
        if old := self._moved():
            title = tr("Move {signal}", signal=old.title)
            self._tool.put(replace(old, kind=kind or old.kind, position=at, side=side), title)
        else:
            name = self.id.text().strip()
            self._tool.put(Signal(name, kind, at, side=side), tr("Place {signal}", signal=name))
        super().accept()

    def _moved(self) -> Signal | None:
        open_study = self._state.open_study
        return open_study.layout.signals.get(self.which.currentData()) if open_study else None

    def _fill(self) -> None:
        old, tool, open_study = self._moved(), self._tool, self._state.open_study
        direction = "increasing" if tool.is_increasing else "decreasing"
        words = (old.kind, old.position.direction, old.side) if old else (tool.kind, direction, tool.side)
        for box, word in zip(self.lists.values(), words, strict=True):
            select(box, word)
        self.id.setEnabled(old is None)
        self.id.setText(old.id if old else open_study.free_id() if open_study else "")
        self._find()

    def _find(self) -> None:
        open_study, old, name = self._state.open_study, self._moved(), self.id.text().strip()
        kept = self._places[self.track.currentIndex()].track.index if self._places else None
        was, self._places, note = [at.track.index for at in self._places], [], ""
        try:
            self._places = open_study.places(parse_km(self.km.text())) if open_study and self.km.text().strip() else []
        except (ValueError, NoSuchPlace) as error:
            note = str(error)
        tracks = [at.track.index for at in self._places]
        wanted = kept if tracks == was else old.position.track.index if old else None
        self.track.clear()
        self.track.addItems([track_title(at) for at in self._places])
        self.track.setCurrentIndex(tracks.index(wanted) if wanted in tracks else 0)
        self.track.setEnabled(len(tracks) > 1)
        is_free = bool(old or (open_study and name and name not in open_study.layout.signals))
        self.note.setText(note or ("" if is_free else tr("Give the signal an id that no other has.")))
        self._ok.setEnabled(bool(self._places) and is_free)
