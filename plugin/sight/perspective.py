"""The surroundings of an approach as the driver sees them from one place."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..track.polyline import left_of, unit
from ..track.trackside import Signal
from .cloud.dots import dots_along, foremost
from .long_section import LongSection, SightLine
from .surroundings import Surface, Surroundings

NEAREST_EYE = 5.0  # any nearer, and the lamp is overhead
_NEAR_PLANE = 0.5
_HALF_FIELD = 0.27  # tangent: about 30° across
_HORIZON = 0.56  # of the way down the picture
_LOOKS_AHEAD = 30.0
_LARGEST_DOT = 0.06  # of the picture's height, or one stray point near the eye would fill it
_SLEEPERS_SEEN = 60.0
_SUN = np.array((-0.45, -0.4, 0.8))

_Projection = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Patch(NamedTuple):
    """One face of the surroundings, as it appears in the driver's view."""

    outline: np.ndarray  # x and y from the picture's top left corner
    surface: int
    light: float  # 0 in the shade, 1 in full sun
    depth: float  # metres from the eye
    name: str | None


class Dot(NamedTuple):
    """One scanned point, as it appears in the driver's view."""

    x: float
    y: float
    size: float
    depth: float
    colour: int
    kind: int


class OtherLamp(NamedTuple):
    """The lamp of another signal, as it appears in the driver's view."""

    x: float
    y: float
    size: float  # of a metre there
    depth: float
    signal: Signal
    faces_the_driver: bool


class PerspectiveFrame(NamedTuple):
    """What the driver sees from one place, ready to be painted."""

    sight: SightLine
    # The furthest first. A list of them would keep the garbage collector busy.
    patches: Iterator[Patch | Dot | OtherLamp]
    others: list[OtherLamp]
    horizon: float
    lamp: np.ndarray
    metre: float  # as long as it looks at the lamp
    field: float  # degrees from side to side


class Perspective:
    """Projects the surroundings of an approach into the driver's view."""

    def __init__(self, section: LongSection) -> None:
        self.section, self.surroundings = section, Surroundings(section)
        corners = self.surroundings.faces.corners
        normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        self._light = np.abs(normals @ _SUN) / np.maximum(np.linalg.norm(normals, axis=1), 1e-12)
        self._dots = None if np.isnan(section.datum) else dots_along(section.scene, section.route)

    def frame(self, eye: float, width: float, height: float, close_up: float | None = None) -> PerspectiveFrame:
        """The driver looks between the track ahead and the lamp, widely enough to take in both.

        With `close_up`, the picture is centred on the lamp and shows that many metres across there.
        """
        view, faces = self.section.view, self.surroundings.faces
        sight = self.section.sight(max(eye, NEAREST_EYE))
        to_lamp = view.lamp - sight.eye_xy
        here = view.approach.position(sight.eye)
        ahead = view.approach.position(sight.eye - _LOOKS_AHEAD).point() - here.point()
        forward = unit(unit(ahead if sight.eye > 1 else -here.heading()) * 0.9 + unit(to_lamp))
        turn = np.zeros((3, 3))  # to right, down and depth
        turn[:2, 0], turn[2, 1], turn[:2, 2] = -left_of(forward), -1, forward
        origin = np.append(sight.eye_xy, sight.eye_height)

        lamp = (np.append(view.lamp, self.section.lamp_height) - origin) @ turn
        lamp[2] = max(lamp[2], _NEAR_PLANE)
        aside, above = np.abs(lamp[:2]) / lamp[2] * 1.5
        focal = min(width / 2 / max(_HALF_FIELD, aside), height * (1 - _HORIZON) / max(above, _HALF_FIELD / 3))
        centre = np.array((width / 2, height * _HORIZON))
        if close_up:
            focal = width / close_up * lamp[2]
            centre = np.array((width, height)) / 2 - focal * lamp[:2] / lamp[2]

        def projected(points: np.ndarray) -> np.ndarray:
            return centre + focal * points[..., :2] / np.maximum(points[..., 2:], _NEAR_PLANE)

        # What lies on the ground is painted after it: so the ground counts by its far edge, the rest by its near one.
        depths = (faces.footing - sight.eye_xy) @ forward
        depth = np.where(faces.surface < Surface.BALLAST, depths.max(axis=1), depths.min(axis=1))
        some = np.flatnonzero(
            (depths.max(axis=1) > _NEAR_PLANE) & ((faces.surface != Surface.SLEEPER) | (depth < _SLEEPERS_SEEN))
        )
        corners = (faces.corners[some] - origin) @ turn
        reach = corners[..., :2] * focal + centre * corners[..., 2:]
        outside = (reach < 0).all(axis=1) | (reach > (width, height) * corners[..., 2:]).all(axis=1)
        shown = np.flatnonzero(~outside.any(axis=1) & (corners[..., 2] > _NEAR_PLANE).any(axis=1))
        shown = shown[np.lexsort((faces.surface[some[shown]], -depth[some[shown]].round(1)))]
        some, corners = some[shown], corners[shown]

        outlines = list(projected(corners))
        for number in np.flatnonzero((corners[..., 2] < _NEAR_PLANE).any(axis=1)):
            outlines[number] = projected(_before_the_eye(corners[number]))
        columns = (column[some].tolist() for column in (faces.surface, self._light, depth, faces.name))
        field = float(np.degrees(2 * np.arctan(width / 2 / focal)))

        def in_the_picture(points: np.ndarray, metres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """Which of these points are, and for each of those its x, y, size and depth."""
            local = (points - origin) @ turn
            (near,) = (local[:, 2] > NEAREST_EYE / 2).nonzero()
            xy, size = projected(local[near]), metres[near] * focal / local[near, 2]
            inside = ((xy > -size[:, None]) & (xy < (width, height) + size[:, None])).all(axis=1)
            return near[inside], np.column_stack((xy, size, local[near, 2]))[inside]

        others = self._other_lamps(in_the_picture, forward)
        # A lamp is painted just after its own head.
        layers: tuple[Iterable[Patch | Dot | OtherLamp], ...]
        layers = map(Patch, outlines, *columns), self._scanned(in_the_picture, _LARGEST_DOT * height), others
        patches = heapq.merge(*layers, key=lambda one: -one.depth + isinstance(one, OtherLamp))
        return PerspectiveFrame(sight, patches, others, centre[1], projected(lamp), focal / lamp[2], field)

    def _scanned(self, in_the_picture: _Projection, largest: float) -> Iterator[Dot]:
        if not self._dots:
            return iter(())
        points = self._dots.points
        some, placed = in_the_picture(np.column_stack((points.xy, points.z - self.section.datum)), self._dots.metres)
        placed[:, 2] = np.minimum(placed[:, 2], largest)
        kept = foremost(placed[:, :2], placed[:, 2], placed[:, 3])
        kept = kept[(-placed[kept, 3]).argsort()]
        return map(Dot, *placed[kept].T.tolist(), points.colour[some[kept]].tolist(), points.kind[some[kept]].tolist())

    def _other_lamps(self, in_the_picture: _Projection, forward: np.ndarray) -> list[OtherLamp]:
        lamps = self.surroundings.other_lamps
        some, placed = in_the_picture(np.reshape(list(lamps.values()), (-1, 3)), np.ones(len(lamps)))
        signals = [list(lamps)[number] for number in some]
        found = [
            OtherLamp(x, y, size, depth, signal, bool(signal.position.heading() @ forward > 0))
            for (x, y, size, depth), signal in zip(placed.tolist(), signals, strict=True)
        ]
        return sorted(found, key=lambda one: -one.depth)


def _before_the_eye(corners: np.ndarray) -> np.ndarray:
    kept = []
    for a, b in zip(corners, corners[[1, 2, 3, 0]], strict=True):
        if a[2] >= _NEAR_PLANE:
            kept.append(a)
        if (a[2] < _NEAR_PLANE) != (b[2] < _NEAR_PLANE):
            kept.append(a + (b - a) * (_NEAR_PLANE - a[2]) / (b[2] - a[2]))
    return np.array(kept)
