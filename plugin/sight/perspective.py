"""The surroundings of an approach as the driver sees them from one place."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..track.polyline import left_of, unit
from .long_section import LongSection, SightLine
from .surroundings import Surface, Surroundings

NEAREST_EYE = 5.0  # any nearer, and the lamp is overhead
_NEAR_PLANE = 0.5
_HALF_FIELD = 0.27  # tangent: about 30° across
_HORIZON = 0.56  # of the way down the picture
_LOOKS_AHEAD = 30.0
_SLEEPERS_SEEN = 60.0
_SUN = np.array((-0.45, -0.4, 0.8))


class Patch(NamedTuple):
    """One face of the surroundings, as it appears in the driver's view."""

    outline: np.ndarray  # x and y from the picture's top left corner
    surface: int
    light: float  # 0 in the shade, 1 in full sun
    depth: float  # metres from the eye
    name: str | None


class PerspectiveFrame(NamedTuple):
    """What the driver sees from one place, ready to be painted."""

    sight: SightLine
    patches: Iterator[Patch]  # the furthest first; a list of them would keep the garbage collector busy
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

    def frame(self, eye: float, width: float, height: float) -> PerspectiveFrame:
        """The driver looks between the track ahead and the lamp, widely enough to take in both."""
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
        return PerspectiveFrame(
            sight, map(Patch, outlines, *columns), centre[1], projected(lamp), focal / lamp[2], field
        )


def _before_the_eye(corners: np.ndarray) -> np.ndarray:
    kept = []
    for a, b in zip(corners, corners[[1, 2, 3, 0]], strict=True):
        if a[2] >= _NEAR_PLANE:
            kept.append(a)
        if (a[2] < _NEAR_PLANE) != (b[2] < _NEAR_PLANE):
            kept.append(a + (b - a) * (_NEAR_PLANE - a[2]) / (b[2] - a[2]))
    return np.array(kept)
