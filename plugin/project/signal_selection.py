"""The selected signal: what the rules say of it as it stands or moves, and where it may stand."""

import time
from collections.abc import Iterator
from functools import partial

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..placing.windows import Window
from ..problems import InputError
from ..track.trackside import Signal
from .background.time_slicing import SLICE_GAP, TimeSlicer
from .move_preview import MovePreview, MovePreviewer, find_windows
from .state import ProjectState

_AT_ONCE, _LATER = 0.008, 0.01  # s spent on a preview before it is shown, and then between two events


class PreviewUpdater(QObject):
    """Holds a preview that is shown at once, and completed while the mouse rests."""

    changed = pyqtSignal()

    def __init__(self, state: ProjectState, parent: QObject) -> None:
        super().__init__(parent)
        self._state = state
        self.preview: MovePreview | None = None
        self._rest: Iterator[MovePreview] = iter(())
        self._timer = QTimer(self, interval=SLICE_GAP, timeout=self._go_on)
        state.outdated.connect(self._timer.stop)  # the layout is about to change

    def update_from(self, previews: Iterator[MovePreview] | None) -> None:
        self._timer.stop()
        self.preview, self._rest = None, previews or iter(())
        self._advance(_AT_ONCE)
        self.changed.emit()

    def _go_on(self) -> None:
        if self._advance(_LATER):
            self.changed.emit()

    def _advance(self, seconds: float) -> bool:
        """Whether it has come to the end."""
        until = time.monotonic() + seconds
        try:
            for preview in self._rest:
                self.preview = preview
                if time.monotonic() > until and not preview.is_whole:
                    self._state.pause_background_check()
                    self._timer.start()
                    return False
        except InputError as error:  # the terrain is read as it is needed
            self.preview = None
            self._state.failed.emit(error)
        self._timer.stop()
        return True


class SignalSelection(PreviewUpdater):
    """The selected signal, with its preview and the windows in which it may stand."""

    def __init__(self, state: ProjectState, parent: QObject) -> None:
        super().__init__(state, parent)
        self.signal_id: str | None = None
        self.windows: list[Window] | None = None  # None until they are known
        self._previewer: MovePreviewer | None = None
        self._wants_windows = False
        self._slicer = TimeSlicer(self, self._found, state.failed.emit)
        state.signals_changed.connect(self.refresh)

    def close(self) -> None:
        self._slicer.cancel()

    @property
    def signal(self) -> Signal | None:
        """As the layer has it."""
        open_study = self._state.open_study
        return open_study.layout.signals.get(self.signal_id or "") if open_study else None

    def select(self, signal_id: str | None) -> None:
        self.signal_id = signal_id
        self.refresh()

    def want_windows(self, wanted: bool) -> None:
        self._wants_windows = wanted
        self.refresh()

    def refresh(self) -> None:
        if not self._state.is_dragging:
            self.restart_with(self.signal)

    def restart_with(self, signal: Signal | None) -> None:
        """Start afresh with this signal, which need not be in the layer yet."""
        self._slicer.cancel()
        self.windows = self._previewer = None
        if signal is None or (open_study := self._state.open_study) is None:
            self.update_from(None)
            return
        self.signal_id, self._previewer = signal.id, MovePreviewer(open_study.study, signal.id)
        if self._wants_windows:
            self._slicer.start(partial(find_windows, open_study.study, signal))
        self.move(signal)

    def move(self, signal: Signal) -> None:
        """The windows stay: they do not depend on where in them it stands."""
        self.update_from(self._previewer.previews(signal) if self._previewer else None)
        self._slicer.postpone()

    def _found(self, windows: list[Window]) -> None:
        self.windows = windows
        self.changed.emit()
