"""All the paths that a train can take from a position, through every switch that it meets."""

import heapq
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Reversible
from itertools import count, islice
from typing import NamedTuple

from .network import Position
from .paths import NEGLIGIBLE, Ending, Leg, TrackPath, dead_end, joined

# Paths that part and meet again multiply at every crossover of a station throat. This many of the shortest go on from
# each switch, and then only those that have met a new speed, category or signalling.
_PATHS_KEPT = 4

Target = Callable[[Leg], float | None]
"""The s of the first thing sought on a leg, if any."""


def walk(
    start: Position, reach: float, target: Target | None = None, barred: Container[Position] = ()
) -> list[TrackPath]:
    """The paths from a position, each as far as the target or the reach, with the bound of `_PATHS_KEPT`.

    None leaves a switch by a `barred` leg. The shortest way to every piece of track within reach lies on one of them.
    """
    arrivals: dict[Position, int] = defaultdict(int)
    kinds: set[tuple[Position, _Met]] = set()

    def goes_on(step: _Step, at: Position) -> bool:
        arrivals[at] += 1
        if arrivals[at] <= _PATHS_KEPT:
            return True
        is_new = (kind := (at, step.met())) not in kinds
        kinds.add(kind)
        return is_new

    shortest: dict[Position, _Step] = {}
    ends = list(_steps(start, reach, target, goes_on, barred, shortest))
    if kinds:
        ends += _merged(ends, shortest.values())
    return [step.path(ending) for step, ending in ends]


def every_path(start: Position, reach: float, most: int, barred: Container[Position] = ()) -> list[TrackPath] | None:
    """All paths of that length, or None if there are more than `most`."""
    forks = count()
    ends = list(islice(_steps(start, reach, None, lambda step, at: next(forks) < 50 * most, barred, {}), most + 1))
    return None if len(ends) > most or next(forks) > 50 * most else [step.path(ending) for step, ending in ends]


class _Met(NamedTuple):
    """All about a path, but its length and gradient, that can change what a rule requires of it."""

    speed: float = 0.0
    has_no_speed: bool = False
    kinds: frozenset[tuple] = frozenset()


class _Piece(NamedTuple):
    """The track from one node to the next, as far as a walk goes on it."""

    leg: Leg
    ending: Ending | None
    onward: list[Position]


class _Step:
    """A piece of a path. Paths that start alike share their first steps."""

    __slots__ = ("_met", "before", "leg")

    def __init__(self, before: "_Step | None", leg: Leg) -> None:
        self.before, self.leg = before, leg
        self._met: _Met | None = None

    def back(self) -> "Iterator[_Step]":
        step: _Step | None = self
        while step:
            yield step
            step = step.before

    def path(self, ending: Ending) -> TrackPath:
        return TrackPath(joined([step.leg for step in self.back()][::-1]), ending)

    def met(self) -> _Met:
        unknown = []
        for step in self.back():
            if met := step._met:
                break
            unknown.append(step)
        speed, has_no_speed, kinds = met = met or _Met()
        for step in reversed(unknown):
            for section in step.leg.track.sections_over(*step.leg.span) if step.leg.length > NEGLIGIBLE else ():
                one = section.traits
                speed, has_no_speed = max(speed, one.speed or 0.0), has_no_speed or one.speed is None
                if (kind := (one.speed_b, one.speed_c, one.category, one.cab_signalling)) not in kinds:
                    kinds |= {kind}
            step._met = met = _Met(speed, has_no_speed, kinds)
        return met


def _steps(
    start: Position,
    reach: float,
    target: Target | None,
    goes_on: Callable[[_Step, Position], bool],
    barred: Container[Position],
    shortest: dict[Position, _Step],
) -> Iterator[tuple[_Step, Ending]]:
    """The last step of each path, shortest first. `shortest` is filled with the first step onto each piece."""
    order = count()
    pieces: dict[Position, _Piece] = {}
    queue: list[tuple[float, int, _Step | None, Position]] = [(0.0, next(order), None, start)]
    while queue:
        length, _, before, at = heapq.heappop(queue)
        if before and not goes_on(before, at):
            continue
        piece = pieces.get(at)
        if not piece or piece.leg.length >= reach - length:
            piece = _piece(at, before is None, reach - length, target, barred)
            if before and piece.ending is not Ending.REACH:
                pieces[at] = piece
        step = _Step(before, piece.leg)
        shortest.setdefault(at, step)
        if piece.ending:
            yield step, piece.ending
        length += piece.leg.length
        for position in piece.onward:
            heapq.heappush(queue, (length, next(order), step, position))


def _piece(at: Position, is_first: bool, left: float, target: Target | None, barred: Container[Position]) -> _Piece:
    track, s, way = at
    end = _next_node(at, include_here=is_first)
    is_last = abs(end - s) >= left
    leg = Leg(track, s, s + way * left if is_last else end, way)
    if target and (found := target(leg)) is not None:
        return _Piece(Leg(track, s, found, way), Ending.TARGET, [])
    if is_last:
        return _Piece(leg, Ending.REACH, [])
    onward = [] if end == track.end(way) else [Position(track, end, way)]
    if not (onward := [*onward, *track.turnouts.get((end, way), ())]):
        return _Piece(leg, dead_end(track, way), [])
    onward = [position for position in onward if position not in barred]
    return _Piece(leg, None if onward else Ending.SHUNTING, onward)


def _merged(ends: list[tuple[_Step, Ending]], shortest: Reversible[_Step]) -> list[tuple[_Step, Ending]]:
    """Of the paths that did not go on, only those are of use that hold the shortest way to some piece."""
    covered = {one for step, _ in ends for one in step.back()}
    merged = []
    for step in reversed(shortest):
        if step not in covered:
            covered.update(step.back())
            merged.append((step, Ending.MERGED))
    return merged[::-1]


def _next_node(at: Position, include_here: bool) -> float:
    nodes = at.track.node_s
    if at.way > 0:
        number = (bisect_left if include_here else bisect_right)(nodes, at.s)
        return nodes[number] if number < len(nodes) else at.track.length
    number = (bisect_right if include_here else bisect_left)(nodes, at.s)
    return nodes[number - 1] if number else 0.0
