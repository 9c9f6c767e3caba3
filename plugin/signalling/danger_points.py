"""Danger points: what a signal is there to keep a train from, and where no train may be left standing."""

from typing import NamedTuple

from ..settings import Settings
from ..track.layout import Layout
from ..track.network import Position
from ..track.paths import TrackPath, straight_on
from ..track.spans import SpanIndex
from ..track.switches import LONGEST_SWITCH, USUAL_SWITCH
from ..track.trackside import NEAR_MISS, SWITCH_POINTS, Mark
from .undrawn_stations import given_switches

DANGER_POINTS = (*SWITCH_POINTS, "level_crossing", "shunting_limit", "buffer_stop")  # a diamond has fouling points


_NARROWEST_ROAD = 1.0


class Foul(NamedTuple):
    """A place that lies on a switch, a diamond or a level crossing."""

    mark: Mark
    depth: float  # metres to where it would be clear of it
    is_sure: bool  # else it rests on a guess: a fouling point in doubt, a flyover, a near miss, a crossing's width
    is_approached: bool  # a train there is on its way to the switch or to the middle of the crossing


class FoulZones:
    """The track from each switch or diamond to its fouling points, and across each level crossing."""

    def __init__(self, layout: Layout, settings: Settings) -> None:
        self._settings = settings
        self._zones: SpanIndex[tuple[Mark, TrackPath]] = SpanIndex()
        for mark in layout.marks:
            if mark.kind in SWITCH_POINTS and not mark.at_node:
                self._add_undrawn(layout, mark)
                continue
            if mark.kind == "level_crossing":
                starts = [mark.position, mark.position.reversed()]
            else:
                starts = [mark.position.reversed()] if mark.kind in (*SWITCH_POINTS, NEAR_MISS) else []
            for start in starts if (length := self._length(mark)) > 0 else ():
                path = straight_on(start, length)
                self._zones.add_path(path, (mark, path))

    def _add_undrawn(self, layout: Layout, mark: Mark) -> None:
        """With no switch drawn, only a toe and a fouling point together show where it lies."""
        paths = [straight_on(start, LONGEST_SWITCH) for start in (mark.position, mark.position.reversed())]
        others = [
            (along, path) for path in paths for along, one in given_switches(layout, path) if one.kind != mark.kind
        ]
        if others and mark.kind == "toe":
            for along, path in others:
                foul = next(one for at, one in given_switches(layout, path) if at == along)
                self._zones.add_path(zone := path.cut(0, along), (foul._replace(setback=along), zone))
        elif not others:
            doubted = mark._replace(setback=USUAL_SWITCH, doubt=USUAL_SWITCH)
            for path in paths:
                self._zones.add_path(zone := path.cut(0, USUAL_SWITCH), (doubted, zone))

    def at(self, place: Position) -> list[Foul]:
        """Standing on the limit is clear."""
        found = {}
        for mark, path in self._zones.at(place):
            from_middle = path.distance_to(place)
            is_approached, depth = path.position(from_middle).way != place.way, path.length - from_middle
            is_at_the_toe = mark.kind in SWITCH_POINTS and not is_approached and not round(from_middle, 1)
            # A lone fouling point may have its switch on either side, but a train that has not reached it is clear.
            is_short_of_it = mark.kind == "fouling_point" and not mark.at_node and mark.doubt and is_approached
            if round(depth, 1) > 0 and not is_at_the_toe and not is_short_of_it:
                is_sure = round(self._sure_length(mark) - from_middle, 1) > 0
                found[mark.id] = Foul(mark, depth, is_sure, is_approached)
        return list(found.values())

    def _length(self, mark: Mark) -> float:
        if mark.kind == "level_crossing" and mark.width is None:
            return self._settings.crossing_width / 2
        return mark.setback

    @staticmethod
    def _sure_length(mark: Mark) -> float:
        if mark.maybe_flyover or mark.kind == NEAR_MISS:
            return 0.0
        return _NARROWEST_ROAD / 2 if mark.kind == "level_crossing" and mark.width is None else mark.least_setback
