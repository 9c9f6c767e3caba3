"""A path over the tracks, and what a train meets along it."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .centreline import Traits
from .network import Position, Track
from .polyline import Polyline, floats, within

NEGLIGIBLE = 0.05  # an unknown gradient over less than this is rounding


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

    TARGET = "target"  # what was being looked for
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
            legs = self.legs if len(self.legs) == 1 else [leg for leg in self.legs if leg.length > NEGLIGIBLE]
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
        if blind > NEGLIGIBLE or self.length < NEGLIGIBLE:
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
