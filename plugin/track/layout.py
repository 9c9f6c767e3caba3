"""The network with its signals and points, and the questions that rules ask of it."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple, TypeVar

from .network import Network, Position, Track
from .routes import Ending, Leg, Route, walk
from .trackside import Mark, Signal

Placed = TypeVar("Placed", Signal, Mark)

_SAME_PLACE = 1e-6
_s = attrgetter("position.s")


class Reached(NamedTuple):
    """A route in the direction of travel, and the signal at its far end, if the walk came to one."""

    route: Route
    signal: Signal | None
    ending: Ending  # how the walk ended, whichever way it went


class Layout:
    """Signals can be added and removed, so that a position can be tried."""

    def __init__(self, network: Network, marks: Iterable[Mark] = (), signals: Iterable[Signal] = ()) -> None:
        self.network = network
        self.marks = list(marks)
        self.mark_kinds = {mark.kind for mark in self.marks}
        self.signals: dict[str, Signal] = {}
        self._marks: dict[Track, list[Mark]] = defaultdict(list)
        self._signals: dict[tuple[Track, int], list[Signal]] = defaultdict(list)
        for mark in sorted(self.marks, key=_s):
            self._marks[mark.position.track].append(mark)
        self._widest_road = max((mark.width or 0.0 for mark in self.marks), default=0.0)
        for signal in signals:
            self.put(signal)

    def put(self, signal: Signal) -> None:
        """Add a signal, in place of any with its id."""
        if old := self.signals.get(signal.id):
            self._take_off(old)
        self.signals[signal.id] = signal
        insort(self._signals[signal.position.track, signal.position.way], signal, key=_s)

    def remove(self, signal_id: str) -> None:
        self._take_off(self.signals.pop(signal_id))

    def ahead(self, start: Position, wanted: Callable[[Signal], bool], reach: float) -> list[Reached]:
        """Each route from here to the first wanted signal that faces the train."""
        return self._search(start, wanted, reach, facing=1)

    def behind(self, end: Position, wanted: Callable[[Signal], bool], reach: float) -> list[Reached]:
        """Each route to here from the last wanted signal that the train has passed."""
        found = self._search(end.reversed(), wanted, reach, facing=-1)
        return [Reached(route.reversed(), signal, ending) for route, signal, ending in found]

    def signals_on(self, route: Route) -> Iterator[tuple[float, Signal]]:
        """Those that face a train on the route, ends included, in order and with their distances."""
        for leg, before in zip(route.legs, route.starts, strict=True):
            for signal in _on(self._signals.get((leg.track, leg.way), []), leg):
                yield before + abs(signal.position.s - leg.start), signal

    def marks_on(self, route: Route, kinds: Collection[str]) -> list[tuple[float, Mark]]:
        """The nearest first. A distance is negative where the route starts within the mark's setback."""
        found = []
        for leg, before in zip(route.legs, route.starts, strict=True):
            for mark in _on(self._marks.get(leg.track, []), leg):
                along = abs(mark.position.s - leg.start)
                # A train that has just come onto this track did not pass through the switch by this leg.
                by_another_leg = mark.at_node and along < _SAME_PLACE and leg is not route.legs[0]
                if mark.kind in kinds and (mark.both_ways or mark.position.way == leg.way) and not by_another_leg:
                    found.append((before + along - mark.setback, mark))
        if "level_crossing" in kinds and self._widest_road:  # one whose middle is just behind is not yet cleared
            track, s, _, way = route.legs[0]
            for mark in _on(self._marks.get(track, []), Leg(track, s, s - way * self._widest_road, -way)):
                behind, concerns = abs(mark.position.s - s), mark.both_ways or mark.position.way == way
                if mark.kind == "level_crossing" and concerns and 0 < behind < mark.setback:
                    found.append((-behind - mark.setback, mark))
        return sorted(found, key=lambda one: one[0])

    def _take_off(self, signal: Signal) -> None:
        track, s, way = signal.position
        placed = self._signals[track, way]
        del placed[placed.index(signal, bisect_left(placed, s, key=_s))]

    def _search(self, start: Position, wanted: Callable[[Signal], bool], reach: float, facing: int) -> list[Reached]:
        """A signal at the very start is found too: `wanted` must turn down the one that asks."""

        found: dict[tuple[Track, float, int], Signal] = {}

        def target(leg: Leg) -> float | None:
            for signal in _on(self._signals.get((leg.track, leg.way * facing), []), leg):
                if wanted(signal):
                    found[leg.track, signal.position.s, leg.way] = signal
                    return signal.position.s
            return None

        reached = []
        for route in walk(start, reach, target):
            track, _, end, way = route.legs[-1]
            reached.append(
                Reached(route, found[track, end, way] if route.ending is Ending.TARGET else None, route.ending)
            )
        return reached


def _on(placed: list[Placed], leg: Leg) -> list[Placed]:
    low, high = leg.span
    return placed[bisect_left(placed, low, key=_s) : bisect_right(placed, high, key=_s)][:: leg.way]
