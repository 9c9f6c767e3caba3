"""The selected signal: what the rules say of it as it stands or moves, and where it may stand."""

import time
from collections.abc import Iterator
from functools import partial

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...placing.windows import Window
from ...problems import InputError
from ...track.trackside import Signal
from .desk import Desk
from .trying import Attempt, Opinion, find_windows
from .turns import BREATH, Turns

_AT_ONCE, _LATER = 0.02, 0.01  # s spent on an opinion before it is shown, and then between two events


class Hearing(QObject):
    """An opinion that is shown at once, and completed while the mouse rests."""

    changed = pyqtSignal()

    def __init__(self, desk: Desk, parent: QObject) -> None:
        super().__init__(parent)
        self._desk = desk
        self.opinion: Opinion | None = None
        self._rest: Iterator[Opinion] = iter(())
        self._timer = QTimer(self, interval=BREATH, timeout=self._go_on)
        desk.outdated.connect(self._timer.stop)  # the layout is about to change

    def hear(self, opinions: Iterator[Opinion] | None) -> None:
        self._timer.stop()
        self.opinion, self._rest = None, opinions or iter(())
        self._listen(_AT_ONCE)
        self.changed.emit()

    def _go_on(self) -> None:
        if self._listen(_LATER):
            self.changed.emit()

    def _listen(self, seconds: float) -> bool:
        """Whether it has come to the end."""
        until = time.monotonic() + seconds
        try:
            for opinion in self._rest:
                self.opinion = opinion
                if time.monotonic() > until and not opinion.is_whole:
                    self._desk.take_right_of_way()
                    self._timer.start()
                    return False
        except InputError as error:  # the terrain is read as it is needed
            self.opinion = None
            self._desk.failed.emit(error)
        self._timer.stop()
        return True


class Focus(Hearing):
    def __init__(self, desk: Desk, parent: QObject) -> None:
        super().__init__(desk, parent)
        self.signal_id: str | None = None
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
        self.windows = self._attempt = None
        if signal is None or (bench := self._desk.bench) is None:
            self.hear(None)
            return
        self.signal_id, self._attempt = signal.id, Attempt(bench.study, signal.id)
        if self._wants_windows:
            self._turns.start(partial(find_windows, bench.study, signal))
        self.move(signal)

    def move(self, signal: Signal) -> None:
        """The windows stay: they do not depend on where in them it stands."""
        self.hear(self._attempt.opinions(signal) if self._attempt else None)
        self._turns.postpone()

    def _found(self, windows: list[Window]) -> None:
        self.windows = windows
        self.changed.emit()
