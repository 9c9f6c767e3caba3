"""The long section of an approach. Distances count back from the signal, and heights from the rail there."""

from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..track.layout import Layout
from ..track.network import Position
from ..track.paths import TrackPath, straight_on
from ..track.polyline import as_complex, stretches
from .alongside import signals_alongside
from .cloud.packing import CloudPoints
from .cloud.point_cloud import columns_of, with_neighbours
from .obstacles import Obstacle
from .rays import Visibility
from .scene import Scene
from .tracing import Tracer
from .view import Obstruction, View

_SAMPLES = 400
_BEYOND = 300.0  # how far past the signal the line is drawn
_SLICE = 1.0  # the points of a cloud this near the line of sight, in plan, are shown
_BLIND = 0.01  # an unknown gradient over less than this is rounding
_SAME_GRADIENT = 0.05  # ‰
_MOST_GRADES = 8  # more than this, and they are the bumps of a survey or the chords of a vertical curve


class SectionGrade(NamedTuple):
    """A stretch of a long section with one gradient."""

    start: float
    end: float
    gradient: float | None  # ‰, the mean, positive where the route climbs; None if it is unknown


class SectionObstacle(NamedTuple):
    """An obstacle, where the line of sight passes over, under or through it. An unknown height is NaN."""

    name: str
    distance: np.ndarray
    bottom: np.ndarray
    top: np.ndarray


class SightLine(NamedTuple):
    """The line of sight from one place."""

    eye: float
    eye_xy: np.ndarray
    eye_height: float
    state: Visibility
    cause: str | None  # what hides the lamp, or a key of UNKNOWNS
    obstruction: Obstruction | None


class LongSection:
    """The long section of an approach: the rail, the ground, the obstacles and the lines of sight."""

    def __init__(self, scene: Scene, view: View, required: float | None = None, layout: Layout | None = None) -> None:
        """`layout` gives the other signals, for the driver's view."""
        self.scene, self.view, self.required = scene, view, required
        approach, at = view.approach, view.signal.position
        self.beyond = straight_on(at, _BEYOND).reversed()
        self.route = TrackPath([*self.beyond.legs, *approach.legs])  # back from beyond the signal
        around = signals_alongside(layout, self.route, scene.alongside) if layout else []
        self.neighbours = [other for other in around if other.id != view.signal.id]
        self.length = approach.length
        self.lamp_height = view.signal.lamp_height(scene.settings)
        self.datum = float(at.track.profile.elevation(at.s))  # NaN if there is no elevation
        portals = approach.distances_of(lambda track: track.section_starts)
        self.distance = np.union1d(np.linspace(0, self.length, _SAMPLES), portals)
        self.rail, blind = approach.rail().at(self.distance)
        self.levelled = np.diff(blind) < _BLIND  # for each step between two distances

    @property
    def usual_eye(self) -> float:
        """The required distance, or where that is unknown the limit of the view."""
        return min(self.required or self.view.seen or self.length, self.length)

    @cached_property
    def tracer(self) -> Tracer | None:
        """None for a signal at the very start of its track."""
        return Tracer(self.scene, self.view.signal, self.view.approach, self.view.heads) if self.length >= 0.1 else None

    def rail_at(self, distance: np.ndarray | float) -> np.ndarray:
        return np.interp(distance, self.distance, self.rail)

    def spans(self, trait: str) -> list[tuple[float, float]]:
        """Where the approach is in a tunnel, say, or on a bridge."""
        inside = self.view.approach.has(trait, (self.distance[:-1] + self.distance[1:]) / 2)
        return [(float(self.distance[first]), float(self.distance[end])) for first, end in stretches(inside)]

    def grades(self) -> list[SectionGrade]:
        """As the train meets them: from further off to nearer, and positive uphill towards the signal."""
        found = grades_of(self.view.approach.reversed(), self.length / _MOST_GRADES)
        return [SectionGrade(self.length - start, self.length - end, gradient) for start, end, gradient in found]

    def sight(self, eye: float) -> SightLine:
        """Traced from exactly here, and never better than the view has it for this stretch."""
        eye, known, lamp = min(max(eye, 0.1), self.length), self.view.rays, self.view.lamp
        rays, ray = known, min(int(np.searchsorted(known.distance, eye)), len(known.distance) - 1)
        to_eye = known.to_eye[ray]
        if self.tracer:
            exact = self.tracer.trace(np.array([eye]), self.required or self.length)
            to_eye = exact.to_eye[0]
            if exact.state[0] >= known.state[ray]:
                rays, ray = exact, 0
        state, cause, share = Visibility(rays.state[ray]), rays.cause[ray], float(rays.share[ray])
        obstruction = Obstruction(cause, lamp + share * to_eye, share * eye, float(rays.excess[ray]))
        height = float(self.rail_at(eye)) + self.scene.settings.eye_height
        return SightLine(eye, lamp + to_eye, height, state, cause, obstruction if state is Visibility.HIDDEN else None)

    def ground(self, sight: SightLine) -> tuple[np.ndarray, np.ndarray]:
        """Distances, and the ground there under the line of sight; NaN where it is unknown."""
        share = np.linspace(0, 1, _SAMPLES)
        if sight.obstruction and sight.eye:
            share = np.union1d(share, sight.obstruction.before / sight.eye)
        return share * sight.eye, self._ground(sight, share)

    def blocks(self, sight: SightLine) -> list[SectionObstacle]:
        if not self.tracer or not (outlines := self.tracer.outlines):
            return []
        first, _, number, shares = outlines.passages((sight.eye_xy - self.view.lamp)[None])
        ground, rail = self._ground(sight, shares), self.rail_at(shares * sight.eye)
        blocks = []
        for start, end in pairwise([*first, len(shares)]):
            obstacle, part = outlines.obstacles[number[start]], slice(start, end)
            bottom, top = extent_of(obstacle, ground[part], rail[part], self.datum)
            blocks.append(SectionObstacle(obstacle.id, shares[part] * sight.eye, bottom, top))
        return blocks

    def scanned(self, sight: SightLine, low: float, high: float) -> tuple[np.ndarray, CloudPoints]:
        """The cloud's points beside the line of sight, between two heights: their distances, and themselves."""
        lamp, cloud = self.view.lamp, self.scene.cloud
        if not cloud or np.isnan(self.datum):
            return np.empty(0), CloudPoints.joined([])
        line = np.linspace(lamp, sight.eye_xy, int(sight.eye) + 2)
        columns = np.unique(with_neighbours(columns_of(line), 1), axis=0)
        points = cloud.points_in(columns, *(np.full(len(columns), self.datum + height) for height in (low, high)))
        local = as_complex(points.xy - lamp) / complex(*(sight.eye_xy - lamp))
        near = (np.abs(local.imag) * np.hypot(*(sight.eye_xy - lamp)) <= _SLICE) & (np.abs(local.real - 0.5) <= 0.5)
        return local.real[near] * sight.eye, points.take(near)

    def seconds_to_go(self, eye: float) -> float | None:
        """At the highest speed between there and the signal."""
        speed = self.view.approach.cut(0, eye).top_speed()
        return eye / (speed.high / 3.6) if speed.is_known else None

    def _ground(self, sight: SightLine, share: np.ndarray) -> np.ndarray:
        points = self.view.lamp + share[:, None] * (sight.eye_xy - self.view.lamp)
        return ground_levels(self.scene, points, self.rail_at(share * sight.eye), self.datum)


def ground_levels(scene: Scene, points: np.ndarray, rail: np.ndarray, datum: float) -> np.ndarray:
    """The ground above the datum, NaN where unknown. `rail` is the level of the approach abreast of each point."""
    if not len(points):
        return np.empty(0)
    ground = scene.terrain.heights(points) - datum if scene.terrain else np.full(len(points), np.nan)
    if scene.is_level:
        ground = np.where(np.isnan(ground), rail, ground)
    near = scene.tracks_near(points, scene.settings.formation)
    level = np.where(np.isnan(near.elevation - datum), rail[near.point], near.elevation - datum)
    on_the_ground = np.flatnonzero(~near.tunnel & ~near.bridge)
    furthest_first = on_the_ground[np.argsort(-near.distance[on_the_ground])]
    ground[near.point[furthest_first]] = level[furthest_first]
    return ground


def extent_of(obstacle: Obstacle, ground: np.ndarray, rail: np.ndarray, datum: float) -> tuple[np.ndarray, np.ndarray]:
    """Its underside and its top, above the datum."""
    base = rail if obstacle.on_rail else ground
    top, bottom = (
        np.full(len(base), height - datum) if is_elevation else base + height
        for height, is_elevation in (
            (obstacle.top, obstacle.top_is_elevation),
            (obstacle.bottom, obstacle.bottom_is_elevation),
        )
    )
    return (np.where(np.isnan(base), rail, base) if np.isinf(obstacle.bottom) else bottom), top


def _is_surveyed(at: Position) -> bool:
    """A gradient that is read off the terrain can be out by tens of per mille, and an assumed one is no fact either."""
    profile = at.track.profile
    return profile.source != "terrain" and not profile.is_assumed(at.s - _BLIND / 2, at.s + _BLIND / 2)


def grades_of(route: TrackPath, shortest: float) -> list[SectionGrade]:
    """Its gradients. Neighbours that are each shorter than `shortest` are given together, as their mean."""
    rail = route.rail()
    knots, rise, blind = (column[np.append(True, np.diff(rail.distance) > _BLIND)] for column in rail)
    surveyed = np.array([_is_surveyed(route.position(at)) for at in ((knots[1:] + knots[:-1]) / 2).tolist()], bool)
    slopes = np.where(surveyed & (np.diff(blind) < _BLIND), np.diff(rise) / np.diff(knots) * 1000, np.inf)
    cuts = [0]
    for number in range(1, len(slopes)):
        if not np.isclose(slopes[number], slopes[cuts[-1]], 0, _SAME_GRADIENT):
            cuts.append(number)
    steps = list(pairwise([*cuts, len(slopes)])) if len(slopes) else []

    def is_short(step: tuple[int, int]) -> bool:
        return bool(np.isfinite(slopes[step[0]]) and knots[step[1]] - knots[step[0]] < shortest)

    joined: list[tuple[int, int]] = []
    for short, group in groupby(steps, is_short):
        for rank, step in enumerate(group):
            if short and rank and is_short(joined[-1]):
                step = (joined.pop()[0], step[1])
            joined.append(step)
    return [
        SectionGrade(
            float(knots[a]),
            float(knots[b]),
            float((rise[b] - rise[a]) / (knots[b] - knots[a]) * 1000) if np.isfinite(slopes[a]) else None,
        )
        for a, b in joined
    ]
