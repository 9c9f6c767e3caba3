"""The line along which a drawing is pulled straight."""

from collections import defaultdict

import numpy as np

from ....track.network import Position, Track
from ....track.paths import TrackPath, straight_on
from ....track.polyline import cross, unit
from ....track.segments import SegmentIndex
from .scope import LinkPart

_STEP = 10.0
_SMOOTHING = 8  # steps: the axis follows the line's curves, but not the kinks of its switches
_RUN_OUT = 1500.0  # straight on at each end, for the tracks that are longer than the reference track
_WIDEST = 700.0
_SERVICE_WEIGHT, _BORROWED_WEIGHT = 0.01, 0.5
_RIVALS, _RIVAL_WEIGHT, _FAR = 20, 0.25, 100.0  # how many tracks may stand in for the first, of what weight; m


class PlanAxis:
    """Gives any point an x along the reference track, the way that the km grow, and an offset to its left."""

    def __init__(self, reference: TrackPath) -> None:
        self.reference = reference
        along = np.linspace(0, reference.length, int(reference.length / _STEP) + 2)
        points, count = reference.points(along), int(_RUN_OUT / _STEP)
        steps = _STEP * np.arange(1, count + 1)
        reach = min(_SMOOTHING, len(points) - 1)
        back, ahead = unit(points[0] - points[reach]), unit(points[-1] - points[-1 - reach])
        points = np.concatenate((points[0] + np.outer(steps[::-1], back), points, points[-1] + np.outer(steps, ahead)))
        weights = np.exp(-0.5 * np.linspace(-3, 3, 6 * _SMOOTHING + 1) ** 2)
        self._points = np.column_stack([np.convolve(one, weights / weights.sum(), "valid") for one in points.T])
        self._x = np.concatenate((-steps[::-1], along, reference.length + steps))[3 * _SMOOTHING : -3 * _SMOOTHING]
        self._tangents = unit(np.gradient(self._points, axis=0))
        self._index = SegmentIndex([self._points], [self._x])

    def project(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The x and the offset of each; NaN if it is too far off."""
        x, offset = np.full((2, len(points)), np.nan)
        near = self._index.nearest(points, _WIDEST)
        first = np.clip(self._x.searchsorted(near.along) - 1, 0, len(self._x) - 2)
        # Between the normals at two vertices, since outside a bend many points are nearest to one vertex.
        before, after = (
            ((points[near.point] - self._points[end]) * self._tangents[end]).sum(axis=1) for end in (first, first + 1)
        )
        share = before / np.maximum(before - after, 1e-6)
        x[near.point] = np.where(
            np.abs(share) < 3, self._x[first] + share * (self._x[first + 1] - self._x[first]), np.nan
        )
        offset[near.point] = np.copysign(
            near.distance, cross(self._tangents[first], points[near.point] - self._points[first])
        )
        return x, offset


def reference_track(parts: list[LinkPart], switches: frozenset[int]) -> TrackPath:
    """The running track that has most of the drawing's switches and length, and what carries it straight on."""
    weights: dict[Track, float] = defaultdict(float)
    spans: dict[Track, list[float]] = {}
    for part in parts:
        weight = (_SERVICE_WEIGHT if part.link.service else 1) * (1 + sum(node in switches for node in part.nodes)) ** 2
        for leg in part.path.legs:
            is_own = leg.track.scale and not leg.track.scale.borrowed
            weights[leg.track] += leg.length * weight * (1 if is_own else _BORROWED_WEIGHT)
            spans.setdefault(leg.track, []).extend(leg.span)
    track = _most_central(sorted(weights, key=lambda one: (-round(weights[one]), one.index)), weights, parts)
    middle = Position(track, (min(spans[track]) + max(spans[track])) / 2, track.scale.sense if track.scale else 1)
    reach = sum(part.high - part.low for part in parts)

    def onward(start: Position) -> TrackPath:
        legs, seen = [], set()
        for leg in straight_on(start, reach).legs:
            if leg.track not in spans or leg.track in seen:
                break
            seen.add(leg.track)
            end = min(max(leg.end, min(spans[leg.track])), max(spans[leg.track]))
            if (end - leg.start) * leg.way >= 0:
                legs.append(leg._replace(end=end))
            if abs(end - leg.end) > 0.1:
                break
        return TrackPath(legs)

    legs = [*onward(middle.reversed()).reversed().legs, *onward(middle).legs]
    return TrackPath([leg for leg in legs if leg.length])


def _most_central(tracks: list[Track], weights: dict[Track, float], parts: list[LinkPart]) -> Track:
    """The first, unless it passes far from the bulk of the station, as a line that only crosses beneath it does."""
    middles = np.array([part.link.middle.point() for part in parts])
    rivals = [one for one in tracks[:_RIVALS] if weights[one] >= _RIVAL_WEIGHT * weights[tracks[0]]]

    def remoteness(track: Track) -> float:
        points = track.points(np.linspace(0, track.length, int(track.length / _FAR) * 2 + 2))
        return max(float(np.hypot(*(middles[:, None] - points).T).min(axis=0).mean()), _FAR)

    return min(rivals, key=remoteness)
