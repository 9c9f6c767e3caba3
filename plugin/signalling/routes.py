"""The ways from one signal to the next. They are kept until a signal on them is added, moved or removed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Container
from typing import NamedTuple

from ..track.layout import Layout
from ..track.network import Position, Track
from ..track.paths import Ending, Leg, TrackPath, walk
from ..track.trackside import Signal, name_other_tracks

ONE_MAST = 2.0  # signals this near each other share a mast


class Route(NamedTuple):
    """A path in the direction of travel, and the signal that the search along it came to, if any."""

    path: TrackPath
    signal: Signal | None
    ending: Ending  # how the search ended, whichever way it went


class _Question(NamedTuple):
    signal: str
    kinds: frozenset[str]
    facing: int  # +1 ahead, -1 behind


class RouteTable:
    """Finds routes over the tracks for trains, and remembers those of each signal."""

    def __init__(self, layout: Layout, reach: float, barred: Container[Position]) -> None:
        self._layout, self._reach, self.barred = layout, reach, barred
        self._answers: dict[_Question, list[Route]] = {}
        # Who has looked along each track in each direction of travel, and between which places.
        self._asked: dict[tuple[Track, int], dict[_Question, tuple[float, float]]] = defaultdict(dict)
        self.searches = 0  # how many were made, for whoever measures the work

    def ahead(self, signal: Signal, kinds: frozenset[str]) -> list[Route]:
        """Each route to the next signal of these kinds."""
        return self._answer(signal, _Question(signal.id, kinds, 1))

    def behind(self, signal: Signal, kinds: frozenset[str]) -> list[Route]:
        """Each route from the last signal of these kinds."""
        return self._answer(signal, _Question(signal.id, kinds, -1))

    def from_place(self, start: Position, kinds: Collection[str], reach: float) -> list[Route]:
        """Each route to the next signal of these kinds, leaving out one that stands at this very place."""
        return self._search(start, lambda other: other.kind in kinds and other.position != start, reach, 1)

    def to_place(self, end: Position, kinds: Collection[str], reach: float, including: bool = False) -> list[Route]:
        """Each route from the last signal of these kinds. One at this very place counts only with `including`."""
        return self._search(end, lambda other: other.kind in kinds and (including or other.position != end), reach, -1)

    def forget_at(self, signal: Signal) -> None:
        """A signal has come to this place, or has left it."""
        track, s, way = signal.position
        for question, (low, high) in list(self._asked[track, way].items()):
            if low <= s <= high and (signal.kind in question.kinds or question.signal == signal.id):
                for line in _lines_of(self._answers.pop(question)):
                    del self._asked[line][question]

    def _answer(self, signal: Signal, question: _Question) -> list[Route]:
        is_placed = self._layout.signals.get(signal.id) is signal
        if is_placed and question in self._answers:
            return self._answers[question]
        routes = self._search(signal.position, _other_than(signal, question.kinds), self._reach, question.facing)
        if is_placed:
            self._answers[question] = routes
            for line, span in _lines_of(routes).items():
                self._asked[line][question] = span
        return routes

    def _search(self, start: Position, wanted: Callable[[Signal], bool], reach: float, facing: int) -> list[Route]:
        found: dict[tuple[Track, float, int], Signal] = {}

        def target(leg: Leg) -> float | None:
            for signal in self._layout.signals_along(leg, leg.way * facing):
                if wanted(signal):
                    found[leg.track, signal.position.s, leg.way] = signal
                    return signal.position.s
            return None

        self.searches += 1
        routes = []
        for path in walk(start if facing > 0 else start.reversed(), reach, target, self.barred):
            track, _, end, way = path.legs[-1]
            signal, ending = found[track, end, way] if path.ending is Ending.TARGET else None, path.ending
            if ending is Ending.EDGE and self._is_open_siding(path):
                ending = Ending.SHUNTING
            routes.append(Route(path if facing > 0 else path.reversed(), signal, ending))
        return routes

    def _is_open_siding(self, path: TrackPath) -> bool:
        """A line can run on as a siding with no switch between."""
        track, _, end, way = path.legs[-1]
        service = Position(track, end, way).traits.service
        return service not in (None, "crossover") and not path.position(0).traits.service


def _other_than(own: Signal, kinds: frozenset[str]) -> Callable[[Signal], bool]:
    """A distant on a main signal's mast refers to the next one.

    On a line drawn as one axis, signals that name different tracks do not follow each other, unless the route goes from
    the line to a station's track or back.
    """

    def wanted(other: Signal) -> bool:
        if other.kind not in kinds or other.id == own.id:
            return False
        if name_other_tracks(own, other) and _starts_trains(own) == _starts_trains(other):
            return False
        here = other.position.track is own.position.track and abs(other.position.s - own.position.s) <= ONE_MAST
        return not (here and {own.kind, other.kind} == {"main", "distant"})

    return wanted


def _starts_trains(signal: Signal) -> bool:
    return signal.function in ("departure", "intermediate") and not signal.function_inferred


def _lines_of(routes: list[Route]) -> dict[tuple[Track, int], tuple[float, float]]:
    spans: dict[tuple[Track, int], tuple[float, float]] = {}
    for leg in {leg for route in routes for leg in route.path.legs}:
        low, high = leg.span
        old = spans.get((leg.track, leg.way), (low, high))
        spans[leg.track, leg.way] = min(low, old[0]), max(high, old[1])
    return spans
