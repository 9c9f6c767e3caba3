"""The place of each level crossing among those that one main signal covers."""

from typing import NamedTuple

from ...rules.conditions.circumstances import Answer, RailwayFacts
from ...track.network import Position, Track
from ...track.paths import TrackPath
from ...track.trackside import MAIN_KINDS, Mark, Signal


class CrossingCount(NamedTuple):
    """One level crossing, for the trains that come from one signal."""

    signal: Signal
    total: int
    left: int | None  # with itself; None unless the block system is one whose signals carry such a count
    is_first: bool  # no crossing that may have barriers comes before it

    @property
    def facts(self) -> dict[str, Answer]:
        several = str(self.total) if self.total > 1 else ""
        return {
            "first": self.is_first,
            "crossings": self.total,
            "several_crossings": several,
            "crossings_left": self.left,
        }


def count_crossings(railway: RailwayFacts) -> dict[tuple[str, Track, int], CrossingCount]:
    """By the crossing's id, its track and the way of the trains. Of several routes, one on which it is first counts."""
    found: dict[tuple[str, Track, int], CrossingCount] = {}
    for signal in railway.layout.signals.values():
        for path, marks in railway.profile(signal).crossings if signal.kind in MAIN_KINDS else ():
            is_counted = railway.at_signal(signal).answer("automatic_block") is False
            for number, mark in enumerate(marks):
                is_first = all(one.barriers is False for one in marks[:number])
                count = CrossingCount(signal, len(marks), len(marks) - number if is_counted else None, is_first)
                at = as_passed(path, mark)
                other = found.get(key := (mark.id, at.track, at.way), count)
                found[key] = max(other, count, key=lambda one: (one.is_first, one.total))
    return found


def as_passed(path: TrackPath, crossing: Mark) -> Position:
    """Its middle, facing the way of the path. That lies just behind a path which starts on the road."""
    track, s, _ = crossing.position
    own = (leg for leg in path.legs if leg.track is track and leg.span[0] <= s <= leg.span[1])
    return Position(track, s, next(own, path.legs[0]).way)
