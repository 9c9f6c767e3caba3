"""The map tool that places and slides signals."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QEvent, QObject, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent
from qgis.PyQt.QtWidgets import QApplication

from ...i18n import tr
from ...placing.sliding import shifted
from ...problems import InputError
from ...project.move_preview import MovePreviewer
from ...project.signal_selection import SignalSelection
from ...project.state import ProjectState
from ...track.network import Position
from ...track.trackside import MAIN_KINDS, Signal
from ..wording import titles_of
from .overlay import Overlay

_GRAB, _SNAP, _STICK = 9, 20, 8  # pixels: to a signal; to a track; and the lead that another track needs
_PULL = 200  # pixels from any track, at which a dragged signal stops following
_NEXT_SIDE = {None: "left", "left": "right", "right": "left", "above": "left"}


@dataclass
class _Drag:
    signal: Signal  # where it has been dragged to
    pressed: np.ndarray
    offset: np.ndarray  # from the cursor to its place on the track
    is_sliding: bool = False


class SignalTool(QgsMapTool):
    """The map tool that places and slides signals."""

    kind_changed = pyqtSignal(str)
    km_typed = pyqtSignal(str)  # its first digit, if any
    form_wanted = pyqtSignal()
    edited = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, state: ProjectState, selection: SignalSelection, overlay: Overlay) -> None:
        super().__init__(canvas)
        self._state, self._selection, self._overlay = state, selection, overlay
        self.kind, self.side, self.is_increasing = "main", "left", True  # of the next new signal
        self._drag: _Drag | None = None
        self._cursor: np.ndarray | None = None
        state.signals_changed.connect(self._signals_changed)

    def activate(self) -> None:
        super().activate()
        self.setCursor(Qt.CursorShape.CrossCursor)
        # The canvas keeps keys from a tool while a button is down, and QGIS has shortcuts of its own on some.
        self.canvas().installEventFilter(self)
        self.canvas().setFocus()
        self._overlay.is_editing = True
        self._selection.want_windows(True)

    def deactivate(self) -> None:
        self.canvas().removeEventFilter(self)
        self._overlay.is_editing, self._cursor = False, None
        self._end_drag()
        self._selection.want_windows(False)
        super().deactivate()

    def put(self, signal: Signal, title: str) -> None:
        """Write it to the layer, and select it."""
        try:
            self._selection.signal_id = self._state.editor().put(signal, title).id
            self.edited.emit()
        except InputError as error:
            self._state.failed.emit(error)

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        self._cursor = pixel = _pixel_of(event)
        if event.button() != Qt.MouseButton.LeftButton:
            self._escape()
        elif signal := self._signal_under_cursor():
            self._drag = _Drag(signal, pixel, signal.position.point() - self._in_plane(pixel))
            self._selection.select(signal.id)
        elif signal := self._new_signal():
            self._drag = _Drag(signal, pixel, np.zeros(2))
            self._start_drag(signal)
        else:
            self._selection.select(None)
        self._hover()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        self._cursor, drag = _pixel_of(event), self._drag
        if drag is None:
            self._hover()
        elif drag.is_sliding or np.hypot(*(self._cursor - drag.pressed)) >= QApplication.startDragDistance() / 2:
            drag.is_sliding = True
            self._state.pause_background_check()
            if not self._state.is_dragging:
                self._state.set_dragging(True)
            if at := self._snap(self._in_plane(self._cursor) + drag.offset, _PULL, drag.signal.position):
                is_another_track = at.track is not drag.signal.position.track
                drag.signal = replace(drag.signal, position=at)
                (self._selection.restart_with if is_another_track else self._selection.move)(drag.signal)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if (drag := self._drag) and event.button() == Qt.MouseButton.LeftButton:
            self._drag = None
            if self._state.is_dragging:
                name = drag.signal.title
                is_new = drag.signal.row is None
                self.put(drag.signal, tr("Place {signal}", signal=name) if is_new else tr("Move {signal}", signal=name))
            self._end_drag()

    def canvasDoubleClickEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self._selection.signal:
            self.form_wanted.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave and self._drag is None:
            self._cursor = None
            self._hover()
        elif event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress) and (act := self._action(event)):
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                act()
            return True
        return False

    def _action(self, event: QKeyEvent) -> Callable[[], None] | None:
        modifiers, key = Qt.KeyboardModifier, Qt.Key
        if event.modifiers() & (modifiers.ControlModifier | modifiers.AltModifier | modifiers.MetaModifier):
            return None
        shift = bool(event.modifiers() & modifiers.ShiftModifier)
        actions: dict[int, Callable[[], None]] = {
            key.Key_D: lambda: self._alter(lambda one: replace(one, position=one.position.reversed())),
            key.Key_S: lambda: self._alter(lambda one: replace(one, side="above" if shift else _NEXT_SIDE[one.side])),
            key.Key_K: lambda: self._alter(lambda one: _of_next_kind(one, -1 if shift else 1)),
            key.Key_Escape: self._escape,
        }
        if self._drag is None:
            if event.text().isdigit():
                return lambda: self.km_typed.emit(event.text())
            actions |= dict.fromkeys((key.Key_Return, key.Key_Enter), lambda: self.km_typed.emit(""))
            if signal := self._selection.signal:
                actions[key.Key_Left] = lambda: self._nudge(signal, -10 if shift else -1)
                actions[key.Key_Right] = lambda: self._nudge(signal, 10 if shift else 1)
                actions |= dict.fromkeys((key.Key_Delete, key.Key_Backspace), lambda: self._remove(signal))
        return actions.get(event.key())

    def _alter(self, change: Callable[[Signal], Signal]) -> None:
        """The signal being dragged; else the one under the cursor, real or to be; else the selected one."""
        if drag := self._drag:
            drag.signal = change(drag.signal)
            if drag.signal.row is None:
                self._remember(drag.signal)
            self._start_drag(drag.signal)
        elif not (signal := self._signal_under_cursor()) and (new := self._new_signal()):
            self._remember(change(new))
            self._hover()
        elif signal := signal or self._selection.signal:
            self.put(change(signal), tr("Change {signal}", signal=signal.title))

    def _remember(self, signal: Signal) -> None:
        self.kind, self.side = signal.kind, signal.side or "left"
        self.is_increasing = _is_increasing(signal.position)
        self.kind_changed.emit(self.kind)

    def _nudge(self, signal: Signal, metres: int) -> None:
        moved = shifted(signal, metres if _is_increasing(signal.position) else -metres)
        self.put(moved, tr("Move {signal}", signal=signal.title))

    def _remove(self, signal: Signal) -> None:
        try:
            self._state.editor().remove(signal, tr("Delete {signal}", signal=signal.title))
            self.edited.emit()
        except InputError as error:
            self._state.failed.emit(error)

    def _start_drag(self, signal: Signal) -> None:
        self._state.set_dragging(True)
        self._selection.restart_with(signal)

    def _escape(self) -> None:
        if self._drag:
            self._end_drag()
        else:
            self._selection.select(None)

    def _end_drag(self) -> None:
        self._drag = self._overlay.hovered = None
        self._overlay.hover_updater.update_from(None)
        if self._state.is_dragging:
            self._state.set_dragging(False)
            self._overlay.follow()
            self._selection.refresh()

    def _signals_changed(self) -> None:
        """The signal being dragged came from rows, and perhaps tracks, that are no more."""
        open_study, drag = self._state.open_study, self._drag
        if drag and open_study and not self._state.is_dragging and drag.signal.id in open_study.layout.signals:
            drag.signal = open_study.layout.signals[drag.signal.id]
        elif drag:
            self._end_drag()

    def _hover(self) -> None:
        overlay, open_study = self._overlay, self._state.open_study
        overlay.hovered = None if self._drag else self._signal_under_cursor()
        if signal := None if self._drag or overlay.hovered else self._new_signal():
            self._state.pause_background_check()
        overlay.hover_updater.update_from(
            MovePreviewer(open_study.study, signal.id).previews(signal) if open_study and signal else None
        )
        hand = Qt.CursorShape.ClosedHandCursor if self._drag else Qt.CursorShape.OpenHandCursor
        self.setCursor(hand if self._drag or overlay.hovered else Qt.CursorShape.CrossCursor)

    def _signal_under_cursor(self) -> Signal | None:
        found = None if self._cursor is None else self._overlay.signal_at(self._cursor, _GRAB)
        return open_study.layout.signals.get(found.id) if found and (open_study := self._state.open_study) else None

    def _new_signal(self) -> Signal | None:
        open_study = self._state.open_study
        if open_study is None or self._cursor is None or not (at := self._snap(self._in_plane(self._cursor), _SNAP)):
            return None
        at = at if _is_increasing(at) == self.is_increasing else at.reversed()
        return Signal(open_study.free_id(), self.kind, at, side=self.side)

    def _snap(self, xy: np.ndarray, pixels: float, own: Position | None = None) -> Position | None:
        open_study, projection = self._state.open_study, self._overlay.projection
        if open_study is None or projection is None or not np.isfinite(pixel := projection.view()[1]):
            return None
        return open_study.snap(xy, pixels * pixel, own, _STICK * pixel)

    def _in_plane(self, pixel: np.ndarray) -> np.ndarray:
        projection = self._overlay.projection
        return projection.from_pixels(pixel[None])[0] if projection else np.full(2, np.nan)


def _pixel_of(event: QgsMapMouseEvent) -> np.ndarray:
    return np.array((event.pixelPoint().x(), event.pixelPoint().y()), float)


def _is_increasing(at: Position) -> bool:
    return at.direction in ("increasing", "forward")


def _of_next_kind(signal: Signal, step: int) -> Signal:
    kinds = list(titles_of("kind"))
    kind = kinds[(kinds.index(signal.kind) + step) % len(kinds)] if signal.kind in kinds else kinds[0]
    if kind in MAIN_KINDS:
        return replace(signal, kind=kind)
    return replace(signal, kind=kind, function=None, function_inferred=False)
