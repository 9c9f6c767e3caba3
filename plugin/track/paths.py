"""Paths: the ways a train can go from a position, and what it meets along one."""

import heapq
import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Reversible
from enum import Enum
from itertools import count, islice, pairwise
from typing import NamedTuple

import numpy as np

from .centreline import Traits
from .network import Position, Track
from .polyline import Polyline, floats, within

_NEGLIGIBLE = 0.05  # an unknown gradient over less than this is rounding
# Paths that part and meet again multiply at every crossover of a station throat. This many of the shortest go on from
# each switch, and then only those that have met a new speed, category or signalling.
_PATHS_KEPT = 4


class Range(NamedTuple):
    """A figure that is only known to lie between two values."""

    low: float
    high: float

    @property
    def is_known(self) -> bool:
        return self.low == self.high


def highest_speed(traits: Iterable[Traits]) -> Range:
    """In km/h. Where some is unknown, it is at least the highest known."""
    speeds = {one.speed for one in traits}
    known = max([speed or 0.0 for speed in speeds], default=0.0)
    return Range(known, math.inf if None in speeds else known)


class Ending(Enum):
    """Why a path goes no further."""

    TARGET = "target"  # what the walk was looking for
    REACH = "reach"  # the length that was asked for
    BUFFER = "buffer"
    EDGE = "edge"  # a track end with no buffer stop: the railway may go on, but the data do not
    SHUNTING = "shunting"  # only tracks for shunting go on
    MERGED = "merged"  # it has joined paths that are shorter and otherwise like it, and they go on


NO_TRAIN_BEYOND = (Ending.BUFFER, Ending.SHUNTING)


class Leg(NamedTuple):
    """The part of a path that lies on one track."""

    track: Track
    start: float
    end: float
    way: int

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    @property
    def span(self) -> tuple[float, float]:
        """Its lower s and its higher."""
        _, start, end, _ = self
        return (start, end) if start < end else (end, start)

    @property
    def last(self) -> Position:
        """Its end, facing on."""
        return Position(self.track, self.end, self.way)

    def reversed(self) -> "Leg":
        return Leg(self.track, self.end, self.start, -self.way)

    def reversed_start(self) -> Position:
        """Its end, facing back along it."""
        return Position(self.track, self.end, -self.way)


class Rail(NamedTuple):
    """The profile along a path: straight between these distances."""

    distance: np.ndarray
    rise: np.ndarray  # since the start, counting the unknown as level
    blind: np.ndarray  # the length so far whose gradient is unknown

    def at(self, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rise and the blind length."""
        return np.interp(distances, self.distance, self.rise), np.interp(distances, self.distance, self.blind)


class TrackPath:
    """A path over the network. Its methods take distances from its start."""

    __slots__ = ("_traits", "ending", "legs", "length", "starts")

    def __init__(self, legs: list[Leg], ending: Ending = Ending.REACH) -> None:
        self.legs, self.ending, self.length = legs, ending, 0.0
        self.starts: list[float] = []
        self._traits: frozenset[Traits] | None = None
        for _, start, end, _ in legs:
            self.starts.append(self.length)
            self.length += abs(end - start)

    def position(self, distance: float) -> Position:
        number = bisect_left(self.starts, distance, 1) - 1
        track, start, end, way = self.legs[number]
        return Position(track, start + way * within(distance - self.starts[number], 0.0, abs(end - start)), way)

    def distance_to(self, place: Position) -> float:
        """Of a place that lies on it."""
        shares = zip(self.legs, self.starts, strict=True)
        return next(
            before + abs(place.s - leg.start)
            for leg, before in shares
            if leg.track is place.track and leg.span[0] <= place.s <= leg.span[1]
        )

    def reversed(self) -> "TrackPath":
        return TrackPath([leg.reversed() for leg in reversed(self.legs)])

    def cut(self, start: float, end: float) -> "TrackPath":
        """The part between two distances, as far as the path goes."""
        if start <= 0 and end >= self.length:
            return self
        legs = []
        for leg, before in zip(self.legs, self.starts, strict=True):
            low, high = max(start - before, 0), min(end - before, leg.length)
            if high > low:
                legs.append(Leg(leg.track, leg.start + leg.way * low, leg.start + leg.way * high, leg.way))
        if not legs:
            track, s, way = self.position(start)
            legs = [Leg(track, s, s, way)]
        return TrackPath(legs, self.ending if end >= self.length else Ending.REACH)

    def traits(self) -> frozenset[Traits]:
        if self._traits is None:
            legs = self.legs if len(self.legs) == 1 else [leg for leg in self.legs if leg.length > _NEGLIGIBLE]
            self._traits = frozenset(
                [section.traits for leg in legs or self.legs[:1] for section in leg.track.sections_over(*leg.span)]
            )
        return self._traits

    def speed(self) -> Range:
        """In rank A."""
        return highest_speed(self.traits())

    def top_speed(self) -> Range:
        """Of any train, whatever its rank."""
        traits = self.traits()
        rank_b = max(max(one.speed_b or 0.0, one.speed_c or 0.0) for one in traits)
        return Range(*(max(speed, rank_b) for speed in highest_speed(traits)))

    def gradient(self) -> Range:
        """The height difference between its ends over its length, in per mille, positive uphill."""
        rise = blind = 0.0
        for track, start, end, _ in self.legs:
            climb, unknown = track.profile.climb(start, end)
            rise, blind = rise + climb, blind + unknown
        if blind > _NEGLIGIBLE or self.length < _NEGLIGIBLE:
            return Range(-math.inf, math.inf)
        first, last = self.legs[0], self.legs[-1]
        doubt = first.track.profile.doubt_at(first.start) + last.track.profile.doubt_at(last.end)
        if doubt and (assumed := self._assumed_rise()) is not None and abs(assumed - rise) <= doubt:
            rise, doubt = assumed, 0.0  # the estimate allows what the user assumes
        return Range(round((rise - doubt) / self.length * 1000, 2), round((rise + doubt) / self.length * 1000, 2))

    def has_assumed_gradient(self) -> bool:
        return any(track.profile.is_assumed(start, end) for track, start, end, _ in self.legs)

    def _assumed_rise(self) -> float | None:
        """By the setting where the profile is estimated from the terrain, and else by the profile."""
        rise = 0.0
        for track, start, end, _ in self.legs:
            if track.profile.source != "terrain":
                rise += track.profile.climb(start, end)[0]
            elif (slope := track.profile.assumed_slope) is None:
                return None
            else:
                rise += slope * (end - start)
        return rise

    def points(self, distances: np.ndarray) -> np.ndarray:
        """Like all that take an array, it wants the distances rising."""
        return self.sampled(Track.points, distances)

    def headings(self, distances: np.ndarray) -> np.ndarray:
        """Unit vectors in the direction of the path."""
        ways = np.array([leg.way for leg in self.legs])[np.searchsorted(self.starts[1:], distances)]
        return self.sampled(Track.headings, distances) * ways[:, None]

    def has(self, trait: str, distances: np.ndarray) -> np.ndarray:
        return self.sampled(lambda track, s: track.has(trait, s), distances)

    def sampled(self, values_at: Callable[[Track, np.ndarray], np.ndarray], distances: np.ndarray) -> np.ndarray:
        """What a function of a track and its s gives at these distances."""
        if len(self.legs) == 1:
            track, start, _, way = self.legs[0]
            return values_at(track, start + way * distances)
        cuts = [0, *[distances.searchsorted(start, "right") for start in self.starts[1:]], len(distances)]
        shares = zip(self.legs, self.starts, pairwise(cuts), strict=True)
        return np.concatenate(
            [values_at(leg.track, leg.start + leg.way * (distances[a:b] - before)) for leg, before, (a, b) in shares]
        )

    def rail(self) -> Rail:
        distances, rises, blinds = [0.0], [0.0], [0.0]
        for (track, start, end, _), before in zip(self.legs, self.starts, strict=True):
            if start != end:
                s, rise, blind = track.profile.knots_between(start, end)
                lift, unknown = rises[-1] - rise[0], blinds[-1]
                distances += [before + abs(at - start) for at in s[1:]]
                rises += [lift + one for one in rise[1:]]
                blinds += [unknown + abs(one - blind[0]) for one in blind[1:]]
        return Rail(*np.array((distances, rises, blinds)))

    def rounding(self, distances: np.ndarray) -> np.ndarray | None:
        """How much higher the rail may be than its profile, which smoothing has rounded."""
        if all(leg.track.profile.rounding is None for leg in self.legs):
            return None
        return self.sampled(lambda track, s: track.profile.rounding_at(s), distances)

    def distances_of(self, places: Callable[[Track], np.ndarray | list[float]]) -> np.ndarray:
        """Both ends, each change of track, and the places, given as rising s for each track, that it passes."""
        found = {*self.starts, self.length}
        for leg, before in zip(self.legs, self.starts, strict=True):
            s, (low, high), start = places(leg.track), leg.span, leg.start
            knots = floats(s) if isinstance(s, np.ndarray) else s
            found.update(
                [before + abs(at - start) for at in knots[bisect_right(knots, low) : bisect_left(knots, high)]]
            )
        return np.array(sorted(found))

    def polyline(self, line_of: Callable[[Track], Polyline] = lambda track: track) -> np.ndarray:
        """In the plane, unless `line_of` gives the tracks in other coordinates."""
        if len(self.legs) == 1:
            track, start, end, _ = self.legs[0]
            return line_of(track).part(start, end)
        legs = [leg for leg in self.legs if leg.length] or self.legs[:1]
        first, *others = (line_of(track).part(start, end) for track, start, end, _ in legs)
        return np.concatenate([first, *(part[1:] for part in others)])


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


def joined(legs: Iterable[Leg]) -> list[Leg]:
    """Legs that follow one another on one track are made one."""
    found: list[Leg] = []
    for leg in legs:
        if found and found[-1].track is leg.track and found[-1].end == leg.start:
            found[-1] = Leg(leg.track, found[-1].start, leg.end, leg.way)
        else:
            found.append(leg)
    return found


def straight_on(start: Position, reach: float) -> TrackPath:
    """The path that stays on its track, and where that ends takes the least turn."""
    legs, at, left = [], start, reach
    while True:
        track, s, way = at
        end = within(s + way * left, 0.0, track.length)
        legs.append(Leg(track, s, end, way))
        left -= abs(end - s)
        if left <= 1e-9:
            return TrackPath(legs)
        if track.is_dead_end(way):
            return TrackPath(legs, dead_end(track, way))
        at, *others = track.turnouts[end, way]
        if others:
            heading = Position(track, end, way).heading()
            at = max([at, *others], key=lambda onward: float(onward.heading() @ heading))


def dead_end(track: Track, way: int) -> Ending:
    return Ending.BUFFER if way in track.buffered else Ending.EDGE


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
            for section in step.leg.track.sections_over(*step.leg.span) if step.leg.length > _NEGLIGIBLE else ():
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
