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
        needs = [one for one in needs if one.right > one.left and one.millimetres > 0]
        starts, rates = np.array(scales).T
        self._x = np.unique([*starts, *(x for need in needs for x in need[:2])])
        gaps = np.diff(self._x) * rates[starts.searchsorted(self._x[:-1], "right") - 1]
        last = len(gaps)
        number_of = {x: number for number, x in enumerate(self._x.tolist())}
        spans = [(number_of[left], number_of[right], millimetres) for left, right, millimetres in needs]
        spans += [(number, number + 1, gap + _NEXT_TO_NOTHING) for number, gap in enumerate(gaps.tolist())]
        # Packed to the left and packed to the right are both as short as can be, and so is the mean of the two.
        leftmost = _packed(spans, last)
        rightmost = leftmost[-1] - _packed([(last - b, last - a, room) for a, b, room in spans], last)[::-1]
        spare = max(least_width - leftmost[-1], 0) * np.cumsum([0, *gaps]) / gaps.sum()
        self._along = (leftmost + rightmost) / 2 + spare
        self.width = float(self._along[-1])
        self.start, self.end = float(self._x[0]), float(self._x[-1])

    def at(self, x: float) -> float:
        return float(np.interp(x, self._x, self._along))

    def x_at(self, millimetres: float) -> float:
        return float(np.interp(millimetres, self._along, self._x))


def _packed(spans: list[tuple[int, int, float]], last: int) -> np.ndarray:
    along = [0.0] * (last + 1)
    for first, second, room in sorted(spans):
        along[second] = max(along[second], along[first] + room)
    return np.array(along)
