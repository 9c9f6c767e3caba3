"""The demo's centrelines, set out from their curves."""

import numpy as np

from ..track.polyline import left_of, points_at, unit

_STEP = 10.0


class DemoAlignment:
    """A centreline of the demo, set out from its start, its heading and its curves."""

    def __init__(
        self, start: np.ndarray, heading: float, length: float, curves: list[tuple[float, float, float]]
    ) -> None:
        """`heading` is in radians from east. Each curve is its start, end and radius, positive to the left."""
        self.s = np.arange(0, length + _STEP / 2, _STEP)
        middles = self.s[:-1] + _STEP / 2
        turned = sum((np.clip(middles, first, last) - first) / radius for first, last, radius in curves)
        steps = _STEP * np.column_stack((np.cos(heading + turned), np.sin(heading + turned)))
        self.xy = start + np.vstack(((0, 0), np.cumsum(steps, axis=0)))

    def point(self, s: np.ndarray | float, left: np.ndarray | float = 0.0) -> np.ndarray:
        return points_at(self.xy, self.s, s) + left_of(self._direction(s)) * np.asarray(left)[..., None]

    def heading(self, s: float) -> float:
        east, north = self._direction(s)
        return float(np.arctan2(north, east))

    def between(self, start: float, end: float) -> np.ndarray:
        return self.xy[(self.s >= start) & (self.s <= end)]

    def _direction(self, s: np.ndarray | float) -> np.ndarray:
        return unit(points_at(self.xy, self.s, s + 1.0) - points_at(self.xy, self.s, s - 1.0))
