"""The distance along the sheet of each x. It keeps their order, and stretches where the drawing needs room."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

_NEXT_TO_NOTHING = 0.02  # mm


class RoomNeeded(NamedTuple):
    """The least distance on the sheet between two x."""

    left: float
    right: float
    millimetres: float


class SheetScale:
    """From x to millimetres along the sheet, and back."""

    def __init__(self, scales: list[tuple[float, float]], needs: Iterable[RoomNeeded], least_width: float) -> None:
        """`scales` gives rising x, the first and the last too, each with the millimetres to a metre that follow it."""
        needs = sorted((one for one in needs if one.right > one.left), key=lambda one: one.right - one.left)
        starts, rates = np.array(scales).T
        self._x = np.unique([*starts, *(x for need in needs for x in need[:2])])
        gaps = np.diff(self._x) * rates[starts.searchsorted(self._x[:-1], "right") - 1]
        true_to_scale = gaps / gaps.sum()
        gaps += _NEXT_TO_NOTHING
        for left, right, millimetres in needs:
            span = slice(*self._x.searchsorted((left, right)))
            gaps[span] *= max(millimetres / gaps[span].sum(), 1)
        gaps += true_to_scale * max(least_width - gaps.sum(), 0)
        self._along = np.concatenate(([0.0], np.cumsum(gaps)))
        self.width = float(self._along[-1])
        self.start, self.end = float(self._x[0]), float(self._x[-1])

    def at(self, x: float) -> float:
        return float(np.interp(x, self._x, self._along))

    def x_at(self, millimetres: float) -> float:
        return float(np.interp(millimetres, self._along, self._x))
