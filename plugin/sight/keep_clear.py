"""The area that must be kept clear of vegetation and building for a signal to be seen."""

import numpy as np
from shapely.geometry import MultiPolygon, Polygon
from shapely.ops import unary_union

from .scene import Scene
from .view import View

_HALF_WIDTH = 0.5  # a line of sight has no width, but a lamp has; and on straight track the fan would vanish


def area_to_keep_clear(scene: Scene, views: list[View], required: float) -> tuple[MultiPolygon, float]:
    """The plan that the lines of sight sweep within the required distance, and the elevation of the lowest."""
    signal = views[0].signal
    lamp_level = float(signal.position.track.profile.elevation(signal.position.s)) + signal.lamp_height(scene.settings)
    triangles, climb = [], 0.0
    for view in views:
        within = view.rays.distance <= required
        eyes = np.vstack((signal.position.point(), view.lamp + view.rays.to_eye[within]))
        triangles += [Polygon((view.lamp, eyes[i], eyes[i + 1])).convex_hull for i in range(len(eyes) - 1)]
        climb = min(climb, view.rays.climb[within].min(initial=0))
    area = unary_union([triangle.buffer(_HALF_WIDTH, 2) for triangle in triangles]).simplify(0.02)
    return (MultiPolygon([area]) if isinstance(area, Polygon) else area), lamp_level + climb
