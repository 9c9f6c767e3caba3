"""The hills and buildings around the demo railway."""

import numpy as np
from shapely.geometry import LineString, Point, Polygon

from ..writing.output_layer import PackedLayer
from .alignment import DemoAlignment
from .railway import BRANCH, MAIN, TUNNEL, drawn, rail_level

_PIXEL = 5.0
_MARGIN = 900.0


def terrain() -> tuple[np.ndarray, tuple[float, ...]]:
    """Heights, and where they lie in GDAL's six figures."""
    points = np.vstack((MAIN.xy, BRANCH.xy))
    (west, south), (east, north) = points.min(axis=0).round(-1) - _MARGIN, points.max(axis=0).round(-1) + _MARGIN
    x = np.arange(west, east, _PIXEL) + _PIXEL / 2
    y = np.arange(north, south, -_PIXEL)[:, None] - _PIXEL / 2

    s, from_main = _abreast(MAIN, x, y)
    branch_s, from_branch = _abreast(BRANCH, x, y)
    weight = from_main**2 / (from_main**2 + from_branch**2 + 1e-9)
    rail = (1 - weight) * rail_level(s) + weight * rail_level(branch_s, on_branch=True)
    gap = np.minimum(from_main, from_branch)
    valley = np.expm1(-((from_main / 450) ** 2)) * np.expm1(
        -((from_branch / 450) ** 2)
    )  # 0 on its floor, 1 on the hills

    east_of, north_of = (x - west) / 1000, (y - south) / 1000
    hills = np.full(s.shape, 90.0)
    for number in range(1, 25):  # waves that never line up: each shorter, lower, and turned by the golden angle
        turn, pace = 2.39996 * number, 1.2 * 1.13**number
        wave = np.sin(pace * (np.cos(turn) * east_of + np.sin(turn) * north_of) + number**2, dtype=np.float32)
        hills += 42 / pace * wave
    summit = MAIN.point(sum(TUNNEL) / 2)
    ridge = 90 * np.exp(-(((x - summit[0]) / 260) ** 2) - ((y - summit[1]) / 700) ** 2)
    above_rail = (hills + rail_level(x - MAIN.xy[0, 0]) - rail) * valley + ridge - 0.5
    in_cutting = np.minimum(above_rail, np.maximum(gap - 7, 0))
    heights = rail + np.where((s > TUNNEL[0]) & (s < TUNNEL[1]), above_rail, in_cutting)
    return heights.round(2).astype(np.float32), (west, _PIXEL, 0.0, north, 0.0, -_PIXEL)


def _abreast(line: DemoAlignment, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nearest place on a line that runs always eastward, and how far off it is: exact near it, and smooth."""
    line_x, line_y = line.xy.T
    north = y - np.interp(x, line_x, line_y)
    slope = np.interp(x, line_x, np.gradient(line_y, line_x)) * np.exp(-((north / 150) ** 2))
    across = north / np.hypot(1, slope)
    s = np.interp(x, line_x, line.s) + slope * across
    return s, np.hypot(across, x - np.clip(x, line_x[0], line_x[-1]))


def obstacles() -> PackedLayer:
    def plot(start: float, end: float, near: float, far: float) -> Polygon:
        return Polygon(MAIN.point(np.array((start, end, end, start)), np.array((near, near, far, far))))

    rows = [
        {"id": "barn", "height": 9.0, "geometry": plot(1590, 1625, -3.5, -18)},
        {"id": "station VA", "height": 8.0, "geometry": plot(3370, 3420, -9, -21)},
        {"id": "station RO", "height": 8.0, "geometry": plot(14_870, 14_930, -9, -21)},
        {"id": "road bridge", "height": 8.5, "clearance": 6.0, "geometry": plot(6960, 6972, -25, 25)},
        {"id": "garden wall", "height": 1.8, "geometry": LineString(MAIN.point(np.arange(8660, 8900, 20.0), 5))},
    ]
    trees = [MAIN.point(s, -16 - s % 7) for s in range(16_880, 17_080, 25)]
    rows += [
        {"id": f"poplar {n}", "height": 18.0, "radius": 2.0, "geometry": Point(xy)} for n, xy in enumerate(trees, 1)
    ]
    return drawn(rows)
