"""The network with its signals and points, and what stands along a path."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Generic, TypeVar

from .gaps import DataGaps
from .network import Network, Track
from .paths import Leg, TrackPath
from .trackside import Mark, Signal

Placed = TypeVar("Placed", Signal, Mark)

_SAME_PLACE = 1e-6


class _InOrder(Generic[Placed]):
    """What stands on one track, by rising s."""

    def __init__(self) -> None:
        self._places: list[float] = []
        self._things: list[Placed] = []

    def add(self, thing: Placed) -> None:
        number = bisect_right(self._places, thing.position.s)
        self._places.insert(number, thing.position.s)
        self._things.insert(number, thing)

    def remove(self, thing: Placed) -> None:
        number = self._things.index(thing, bisect_left(self._places, thing.position.s))
        del self._places[number], self._things[number]

    def on(self, leg: Leg) -> list[Placed]:
        """Ends included, in the order in which they are passed."""
        low, high = leg.span
        return self._things[bisect_left(self._places, low) : bisect_right(self._places, high)][:: leg.way]


class Layout:
    """The network with its points and signals. Signals can be added and removed, so that a position can be tried."""

    def __init__(
        self, network: Network, marks: Iterable[Mark] = (), signals: Iterable[Signal] = (), gaps: DataGaps | None = None
    ) -> None:
        self.network, self.gaps = network, gaps or DataGaps()
        self.marks = list(marks)
        self.mark_kinds = {mark.kind for mark in self.marks}
        self.signals: dict[str, Signal] = {}
        self.on_change: Callable[[Signal, bool], None] = lambda signal, is_there: None
        self._marks: dict[Track, _InOrder[Mark]] = defaultdict(_InOrder)
        self._signals: dict[tuple[Track, int], _InOrder[Signal]] = defaultdict(_InOrder)
        for mark in self.marks:
            self._marks[mark.position.track].add(mark)
        self._widest_road = max((mark.width or 0.0 for mark in self.marks), default=0.0)
        for signal in signals:
            self.put(signal)

    def put(self, signal: Signal) -> None:
        """Add a signal, in place of any with its id."""
        if old := self.signals.get(signal.id):
            self._take_off(old)
        self.signals[signal.id] = signal
        self._signals[signal.position.track, signal.position.way].add(signal)
        self.on_change(signal, True)

    def remove(self, signal_id: str) -> None:
        self._take_off(self.signals.pop(signal_id))

    def signals_along(self, leg: Leg, way: int) -> list[Signal]:
        """Those for trains that go this way, ends included, in the order in which the leg passes them."""
        return self._signals[leg.track, way].on(leg)

    def signals_on(self, path: TrackPath) -> Iterator[tuple[float, Signal]]:
        """Those that face a train on the path, ends included, in order and with their distances."""
        for leg, before in zip(path.legs, path.starts, strict=True):
            for signal in self._signals[leg.track, leg.way].on(leg):
                yield before + abs(signal.position.s - leg.start), signal

    def marks_on(self, path: TrackPath, kinds: Collection[str]) -> list[tuple[float, Mark]]:
        """The nearest first. A distance is negative where the path starts within the mark's setback."""
        found = []
        for leg, before in zip(path.legs, path.starts, strict=True):
            for mark in self._marks[leg.track].on(leg):
                along = abs(mark.position.s - leg.start)
                # A train that has just come onto this track did not pass through the switch by this leg.
                by_another_leg = mark.at_node and along < _SAME_PLACE and leg is not path.legs[0]
                if mark.kind in kinds and (mark.both_ways or mark.position.way == leg.way) and not by_another_leg:
                    found.append((before + along - mark.setback, mark))
        if "level_crossing" in kinds and self._widest_road:  # one whose middle is just behind is not yet cleared
            track, s, _, way = path.legs[0]
            for mark in self._marks[track].on(Leg(track, s, s - way * self._widest_road, -way)):
                behind, concerns = abs(mark.position.s - s), mark.both_ways or mark.position.way == way
                if mark.kind == "level_crossing" and concerns and 0 < behind < mark.setback:
                    found.append((-behind - mark.setback, mark))
        return sorted(found, key=lambda one: one[0])

    def _take_off(self, signal: Signal) -> None:
        self._signals[signal.position.track, signal.position.way].remove(signal)
        self.on_change(signal, False)
