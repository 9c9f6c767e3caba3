"""Where no board can stand: on a switch, on a road, or in a no-go stretch."""

from collections.abc import Container, Iterable
from typing import NamedTuple

from ...track.layout import Layout
from ...track.network import Position
from ...track.paths import Ending, Leg, TrackPath, straight_on
from ...track.spans import NamedSpan, SpanIndex
from ...track.walking import walk

_BESIDE = 1.0  # a board that is moved keeps this far from what it was moved off
_EDGE = 0.05  # one on the very limit is clear


class _Taken(NamedTuple):
    name: str
    low: float
    high: float


class TakenGround:
    """The lengths of track beside which no board can stand."""

    def __init__(self, layout: Layout, no_go: Iterable[NamedSpan]) -> None:
        self._spans: SpanIndex[_Taken] = SpanIndex()
        for name, track, low, high in no_go:
            self._spans.add(track, low + _EDGE, high - _EDGE, _Taken(name, low, high))
        for mark in layout.marks:
            if mark.kind == "level_crossing" and mark.setback:
                self._take(mark.id, mark.position, mark.setback)
                self._take(mark.id, mark.position.reversed(), mark.setback)
            elif mark.at_node and mark.least_setback > 0 and not mark.maybe_flyover:
                self._take(mark.id, mark.position.reversed(), mark.least_setback)

    def name_at(self, place: Position) -> str | None:
        return next((one.name for one in self._spans.at(place)), None)

    def ways_off(self, start: Position, reach: float, barred: Container[Position]) -> list[TrackPath]:
        """Each path to the first clear place. There is none if a path finds no such place within reach."""
        paths = [one for one in walk(start, reach, self._first_clear, barred) if one.ending is not Ending.MERGED]
        return paths if all(path.ending is Ending.TARGET for path in paths) else []

    def _first_clear(self, leg: Leg) -> float | None:
        track, s, end, way = leg
        s += way * min(_BESIDE, leg.length)  # a leg begins on what is taken, or at the toe of a switch
        while (end - s) * way > 0:
            if not (taken := self._spans.at(Position(track, s, way))):
                return s
            s = max(one.high for one in taken) + _BESIDE if way > 0 else min(one.low for one in taken) - _BESIDE
        return None

    def _take(self, name: str, start: Position, length: float) -> None:
        for leg in straight_on(start, length - _EDGE).legs:
            self._spans.add(leg.track, *leg.span, _Taken(name, *leg.span))
