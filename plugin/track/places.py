"""Many places on the network at once: what `Position` does for one."""

from functools import cached_property

import numpy as np

from .network import Network, Position, Track
from .polyline import cross, groups, left_of

NOWHERE = -1


class Places:
    """Each faces the way that its track's km grow. Where the track is NOWHERE, every answer is NaN or None."""

    def __init__(self, network: Network, track: np.ndarray, s: np.ndarray) -> None:
        self.network, self.track, self.s = network, track, s

    def changed(self, others: dict[int, Position | None]) -> "Places":
        """With other places for some numbers."""
        track, s = self.track.copy(), self.s.copy()
        for number, at in others.items():
            track[number], s[number] = (at.track.index, at.s) if at else (NOWHERE, np.nan)
        return Places(self.network, track, s) if others else self

    def points(self, left: np.ndarray | None = None) -> np.ndarray:
        """On the centreline, or so many metres to the left."""
        points = np.full((len(self.s), 2), np.nan)
        for track, own in self._by_track:
            points[own] = track.points(self.s[own])
        return points if left is None else points + left[:, None] * left_of(self.headings())

    def coordinates(self, left: np.ndarray) -> np.ndarray:
        """Those points in the tracks' CRS."""
        xy = np.full((len(self.s), 2), np.nan)
        for track, own in self._by_track:
            xy[own] = self.network.on_the_map(track).points(self.s[own])
        if len(aside := left.nonzero()[0]):
            points = Places(self.network, self.track[aside], self.s[aside]).points(left[aside])
            xy[aside] = self.network.plane.unproject(points)
        return xy

    def headings(self) -> np.ndarray:
        headings = np.full((len(self.s), 2), np.nan)
        for track, own in self._by_track:
            headings[own] = _sense(track) * track.headings(self.s[own])
        return headings

    def offsets(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each point is from its place, positive on the left; and how much of that is square to the track."""
        gap = points - self.points()
        square = cross(self.headings(), gap)
        return np.copysign(np.hypot(*gap.T), square), square

    def kms(self) -> tuple[np.ndarray, np.ndarray]:
        """The chainage and the long kilometre."""
        chainage, long_km = np.full((2, len(self.s)), np.nan)
        for track, own in self._by_track:
            if track.scale:
                chainage[own], long_km[own] = track.scale.kms_at(self.s[own])
        return chainage, long_km

    def lines(self) -> np.ndarray:
        lines = np.empty(len(self.s), object)
        for track, own in self._by_track:
            lines[own] = Position(track, 0.0).line
        return lines

    def track_names(self) -> np.ndarray:
        names = np.empty(len(self.s), object)
        for track, own in self._by_track:
            names[own] = track.trait_behind("track", self.s[own], _sense(track))
        return names

    def at_an_end(self) -> np.ndarray:
        at_an_end = self.s == 0
        for track, own in self._by_track:
            at_an_end[own] |= self.s[own] == track.length
        return at_an_end

    def position(self, number: int) -> Position:
        track = self.network.tracks[self.track[number]]
        return Position(track, float(self.s[number]), _sense(track))

    @cached_property
    def _by_track(self) -> list[tuple[Track, np.ndarray]]:
        return [(self.network.tracks[number], own) for number, own in groups(self.track) if number != NOWHERE]


def nearest_places(network: Network, points: np.ndarray, limit: float) -> Places:
    near = network.index.nearest(points, limit)
    track, s = np.full(len(points), NOWHERE), np.full(len(points), np.nan)
    track[near.point], s[near.point] = near.line, near.along
    return Places(network, track, s)


def _sense(track: Track) -> int:
    return track.scale.sense if track.scale else 1
