"""The selected signal: what the rules say of it as it stands or moves, and where it may stand."""

from functools import partial

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...placing.windows import Window
from ...problems import InputError
from ...track.trackside import Signal
from .desk import Desk
from .trying import Attempt, Opinion, find_windows
from .turns import Turns


class Focus(QObject):
    changed = pyqtSignal()

    def __init__(self, desk: Desk, parent: QObject) -> None:
        super().__init__(parent)
        self._desk = desk
        self.signal_id: str | None = None
        self.opinion: Opinion | None = None
        self.windows: list[Window] | None = None  # None until they are known
        self._attempt: Attempt | None = None
        self._wants_windows = False
        self._turns = Turns(self, self._found, desk.failed.emit)
        desk.signals_changed.connect(self.refresh)

    def close(self) -> None:
        self._turns.cancel()

    @property
    def signal(self) -> Signal | None:
        """As the layer has it."""
        bench = self._desk.bench
        return bench.layout.signals.get(self.signal_id or "") if bench else None

    def select(self, signal_id: str | None) -> None:
        self.signal_id = signal_id
        self.refresh()

    def want_windows(self, wanted: bool) -> None:
        self._wants_windows = wanted
        self.refresh()

    def refresh(self) -> None:
        if not self._desk.is_held:
            self.take_up(self.signal)

    def take_up(self, signal: Signal | None) -> None:
        """Start afresh with this signal, which need not be in the layer yet."""
        self._turns.cancel()
        self.opinion = self.windows = self._attempt = None
        if signal is None or (bench := self._desk.bench) is None:
            self.changed.emit()
            return
        self.signal_id, self._attempt = signal.id, Attempt(bench.study, signal.id)
        if self._wants_windows:
            self._turns.start(partial(find_windows, bench.study, signal))
        self.move(signal)

    def move(self, signal: Signal) -> None:
        """The windows stay: they do not depend on where in them it stands."""
        try:
            self.opinion = self._attempt.opinion(signal) if self._attempt else None
        except InputError as error:  # the terrain is read as it is needed
            self.opinion = None
            self._desk.failed.emit(error)
        self.changed.emit()

    def _found(self, windows: list[Window]) -> None:
        self.windows = windows
        self.changed.emit()
