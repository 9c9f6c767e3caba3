"""The network with its signals and points, and what stands along a path."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from operator import itemgetter
from typing import Generic, TypeVar

from .gaps import DataGaps
from .layout_looks import Look
from .network import Network, Track
from .paths import Leg, TrackPath
from .trackside import Mark, Signal

Placed = TypeVar("Placed", Signal, Mark)

Listener = Callable[[Signal | None, Signal | None], None]
"""It is told of a signal as it was and as it is. One of them is None if the signal was added or removed."""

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
    """The network with its points and signals. Signals can be added and removed, so that a position can be tried.

    A check finds other signals only through the methods here. They note where it has looked, which tells the
    findings that a move can change from those that it cannot.
    """

    def __init__(
        self, network: Network, marks: Iterable[Mark] = (), signals: Iterable[Signal] = (), gaps: DataGaps | None = None
    ) -> None:
        self.network, self.gaps = network, gaps or DataGaps()
        self.marks = list(marks)
        self.mark_kinds = {mark.kind for mark in self.marks}
        self.signals: dict[str, Signal] = {}
        self.listeners: list[Listener] = []
        self._versions = count()
        self.version = next(self._versions)  # it is the same only while the signals are
        self._looks: set[Look] | None = None
        self._marks: dict[tuple[str, ...], dict[Track, _InOrder[Mark]]] = {}  # by the kinds that were asked for
        self._signals: dict[tuple[Track, int], _InOrder[Signal]] = defaultdict(_InOrder)
        self._widest_road = max((mark.width or 0.0 for mark in self.marks), default=0.0)
        for signal in signals:
            self.put(signal)

    def put(self, signal: Signal) -> None:
        """Add a signal, in place of any with its id."""
        old, self.signals[signal.id] = self.signals.get(signal.id), signal
        self._change(old, signal)

    def remove(self, signal_id: str) -> None:
        self._change(self.signals.pop(signal_id), None)

    @contextmanager
    def trying(self, signal: Signal) -> Iterator[None]:
        """The signal is in the layout, in place of any with its id, for as long as this lasts."""
        old, before = self.signals.get(signal.id), self.version
        self.put(signal)
        during = self.version
        try:
            yield
        finally:
            is_only_change = self.version == during
            if old:
                self.put(old)
            else:
                self.remove(signal.id)
            if is_only_change:
                self.version = before

    @contextmanager
    def noting_looks(self) -> Iterator[set[Look]]:
        """Gives a set that fills with the places where signals are looked for. An outer one gets them too."""
        looks: set[Look] = set()
        outer, self._looks = self._looks, looks
        try:
            yield looks
        finally:
            self._looks = outer
            self.note(looks)

    def note(self, looks: Iterable[Look]) -> None:
        """Whoever keeps an answer about the signals calls this, with its looks, each time that it gives the answer."""
        if self._looks is not None:
            self._looks.update(looks)

    def signals_along(self, leg: Leg, way: int, kinds: frozenset[str] | None = None) -> list[Signal]:
        """Those for trains that go this way, ends included, in the order in which the leg passes them."""
        if self._looks is not None:
            self._looks.add(Look(leg.track, way, *leg.span, kinds))
        signals = self._signals[leg.track, way].on(leg)
        return signals if kinds is None else [signal for signal in signals if signal.kind in kinds]

    def first_along(self, leg: Leg, way: int, kinds: frozenset[str], wanted: Callable[[Signal], bool]) -> Signal | None:
        """The first of `signals_along` that is of these kinds and is wanted. It looks no further."""
        found = None
        for signal in self._signals[leg.track, way].on(leg):
            if signal.kind in kinds and wanted(signal):
                found, leg = signal, Leg(leg.track, leg.start, signal.position.s, leg.way)
                break
        if self._looks is not None:
            self._looks.add(Look(leg.track, way, *leg.span, kinds))
        return found

    def signals_on(self, path: TrackPath) -> Iterator[tuple[float, Signal]]:
        """Those that face a train on the path, ends included, in order and with their distances."""
        for leg, before in zip(path.legs, path.starts, strict=True):
            for signal in self.signals_along(leg, leg.way):
                yield before + abs(signal.position.s - leg.start), signal

    def marks_on(self, path: TrackPath, kinds: Collection[str]) -> list[tuple[float, Mark]]:
        """The nearest first. A distance is negative where the path starts within the mark's setback."""
        found, marks = [], self._marks_of(tuple(kinds))
        for leg, before in zip(path.legs, path.starts, strict=True):
            for mark in marks[leg.track].on(leg) if leg.track in marks else ():
                if mark.both_ways or mark.position.way == leg.way:
                    along = abs(mark.position.s - leg.start)
                    # A train that has just come onto this track did not pass through the switch by this leg.
                    if not (along < _SAME_PLACE and mark.at_node and leg is not path.legs[0]):
                        found.append((before + along - mark.setback, mark))
        track, s, _, way = path.legs[0]
        if self._widest_road and "level_crossing" in kinds and track in marks:
            # One whose middle is just behind is not yet cleared.
            for mark in marks[track].on(Leg(track, s, s - way * self._widest_road, -way)):
                behind, concerns = abs(mark.position.s - s), mark.both_ways or mark.position.way == way
                if mark.kind == "level_crossing" and concerns and 0 < behind < mark.setback:
                    found.append((-behind - mark.setback, mark))
        return sorted(found, key=itemgetter(0))

    def _marks_of(self, kinds: tuple[str, ...]) -> dict[Track, _InOrder[Mark]]:
        if kinds not in self._marks:
            self._marks[kinds] = defaultdict(_InOrder)
            for mark in self.marks:
                if mark.kind in kinds:
                    self._marks[kinds][mark.position.track].add(mark)
        return self._marks[kinds]

    def _change(self, old: Signal | None, new: Signal | None) -> None:
        if old:
            self._signals[old.position.track, old.position.way].remove(old)
        if new:
            self._signals[new.position.track, new.position.way].add(new)
        self.version = next(self._versions)
        for listener in self.listeners:
            listener(old, new)
