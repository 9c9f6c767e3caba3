"""What a route is like for a train: its switches, whether it diverges, and its speed."""

from itertools import pairwise
from typing import NamedTuple

from ..track.layout import Layout
from ..track.network import Position
from ..track.paths import TrackPath, straight_on
from ..track.trackside import SWITCH_POINTS, Mark

_BLADES = 0.5  # far enough from a node to tell its legs apart


class RouteFacts(NamedTuple):
    """The switches of a route in the order in which a train meets them, and what they make of it."""

    switches: list[str]
    diverging: bool  # it takes the diverging track of a switch, facing or trailing
    speed: float | None  # the lowest limit on it; None if a part of it has no known speed


def route_facts(layout: Layout, path: TrackPath) -> RouteFacts:
    marks = [mark for _, mark in layout.marks_on(path, SWITCH_POINTS) if mark.at_node]
    toes = {mark.node: mark for way in (path.reversed(), path) for _, mark in layout.marks_on(way, ("toe",))}
    switches = list(dict.fromkeys(toes[mark.node].name or toes[mark.node].id for mark in marks if mark.node in toes))
    turnouts = _turnouts(path, [toe for toe in toes.values() if toe.at_node])
    limits = [toe.speed for toe in turnouts if toe.speed]
    # A crossover is no more than its two turnouts, so theirs is its speed.
    speeds = [one.speed for one in path.traits() if one.speed or not (limits and one.service == "crossover")]
    known = [speed for speed in speeds if speed]
    is_known = len(known) == len(speeds) and not (turnouts and layout.gaps.first([path], frozenset({"toe"})))
    return RouteFacts(switches, bool(turnouts), min(known + limits) if is_known else None)


def _turnouts(path: TrackPath, toes: list[Mark]) -> list[Mark]:
    """The toes of the switches that the path passes by their diverging track."""
    found = []
    for before, after in pairwise(path.legs):
        arriving, leaving = (
            Position(before.track, before.end, before.way),
            Position(after.track, after.start, after.way),
        )
        for facing, taken in ((arriving, leaving), (leaving.reversed(), arriving.reversed())):
            if straight_on(facing, _BLADES).legs[-1].track is not taken.track:
                found += [toe for toe in toes if toe.position == facing]
    return found
