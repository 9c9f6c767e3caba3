"""Labels on the CAD drawing that lie along the track, and cover no other label, symbol or track."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, product

import numpy as np
from shapely.geometry import MultiLineString, Polygon
from shapely.prepared import prep

_CELL = 30.0  # in the height of the lettering, as are the next two
_ROW, _GAP = 1.15, 0.6
_ROWS_CLEAR_OF_TRACKS = 30  # further out a label may cross a track, rather than lose its signal


class CadLabels:
    """Keeps account of the space that symbols and labels have taken."""

    def __init__(self, tracks: Sequence[np.ndarray], letters: float) -> None:
        self._tracks = prep(MultiLineString([track.tolist() for track in tracks if len(track) > 1]))
        self._letters = letters
        self._taken: dict[tuple[int, int], list[Polygon]] = defaultdict(list)

    def take(self, start: np.ndarray, angle: float, length: float, height: float) -> None:
        """A rectangle, given by the middle of one end."""
        shape = _rectangle(start, angle, length, height)
        for cell in self._cells(shape):
            self._taken[cell].append(shape)

    def find(self, at: np.ndarray, angle: float, side: int, length: float, ahead: float) -> tuple[np.ndarray, bool]:
        """The middle of a free place, and whether it is so far off that it needs a leader.

        It is behind `at`, or beyond the symbol that reaches `ahead`; else in a row further out, first on `side`.
        """
        along = np.array((math.cos(angle), math.sin(angle)))
        outward, gap = side * np.array((-along[1], along[0])), _GAP * self._letters
        for row, start in self._candidates((-gap - length, ahead + gap)):
            corner = at + start * along + row * _ROW * self._letters * outward
            shape = _rectangle(corner, angle, length, 1.1 * self._letters)
            is_on_a_track = abs(row) <= _ROWS_CLEAR_OF_TRACKS and self._tracks.intersects(shape)
            if not is_on_a_track and not any(shape.intersects(o) for c in self._cells(shape) for o in self._taken[c]):
                self.take(corner, angle, length, 1.1 * self._letters)
                return corner + along * length / 2, abs(row) > 1
        raise AssertionError("the search has no end")

    @staticmethod
    def _candidates(starts: tuple[float, float]) -> Iterator[tuple[int, float]]:
        for row in count():
            yield from product((row, -row) if row > 1 else (row,), starts)

    def _cells(self, shape: Polygon) -> Iterator[tuple[int, int]]:
        west, south, east, north = (math.floor(value / (_CELL * self._letters)) for value in shape.bounds)
        return product(range(west, east + 1), range(south, north + 1))


def _rectangle(start: np.ndarray, angle: float, length: float, height: float) -> Polygon:
    along = np.array((math.cos(angle), math.sin(angle)))
    half, end = np.array((-along[1], along[0])) * height / 2, start + along * length
    return Polygon([start - half, end - half, end + half, start + half])
