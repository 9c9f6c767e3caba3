"""Labels that cover neither one another nor the drawing."""

import math
from collections.abc import Iterable, Iterator
from itertools import count, pairwise

import numpy as np

from ...styles.strokes import GREY
from .figure import XY, Box, Figure

_CELL = 0.25  # mm
_MARGIN = 0.15
_SEARCH_STEP = 1.5


class LabelPlacer:
    """Keeps account of the paper that a figure has used, and adds each label where it is free."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._used: dict[int, int] = {}  # for each row of cells, a bit for each column
        self._origin = figure.bounds().left - 1000
        for line in figure.lines:
            if line.layer not in ("PLATFORMS", "STRUCTURES"):  # pale, so that lettering reads over them
                self._take_line(line.points)
        for text in figure.texts:
            self._take(text.box)

    def put(self, label: Figure, places: Iterable[XY], subject: XY) -> Box:
        """Its centre goes on the first free place; else on the nearest, with a leader to its subject."""
        own, places = label.bounds(), list(places)
        middle = (own.left + own.right) / 2, (own.top + own.bottom) / 2
        for number, (x, y) in enumerate(self._search(places)):
            if self._is_free(box := own.moved(x - middle[0], y - middle[1])):
                if number >= len(places):
                    nearest = min(max(subject[0], box.left), box.right), min(max(subject[1], box.top), box.bottom)
                    self.figure.line("LEADERS", [subject, nearest], GREY, 0.1)
                    self._take_line([subject, nearest])
                self.figure.add(label, x - middle[0], y - middle[1])
                self._take(box)
                return box
        raise AssertionError("the search has no end")

    @staticmethod
    def _search(places: list[XY]) -> Iterator[XY]:
        yield from places
        x, y = places[0]
        for ring in count(1):
            for step in range(steps := min(8 * ring, 48)):
                angle = 2 * math.pi * step / steps
                yield x + ring * _SEARCH_STEP * math.sin(angle), y - ring * _SEARCH_STEP * math.cos(angle)

    def _cells(self, box: Box) -> tuple[range, int]:
        first, last = (max(math.floor((x - self._origin) / _CELL), 0) for x in (box.left, box.right))
        rows = range(math.floor(box.top / _CELL), math.floor(box.bottom / _CELL) + 1)
        return rows, ((2 << (last - first)) - 1) << first

    def _is_free(self, box: Box) -> bool:
        rows, columns = self._cells(Box(box.left - 3 * _MARGIN, box.top, box.right + 3 * _MARGIN, box.bottom))
        return not any(self._used.get(row, 0) & columns for row in rows)

    def _take(self, box: Box) -> None:
        rows, columns = self._cells(box)
        for row in rows:
            self._used[row] = self._used.get(row, 0) | columns

    def _take_line(self, points: Iterable[XY]) -> None:
        for start, end in pairwise(points):
            pieces = int(min(abs(end[0] - start[0]), abs(end[1] - start[1])) / (2 * _CELL)) + 1
            for (x0, y0), (x1, y1) in pairwise(np.linspace(start, end, pieces + 1).tolist()):
                self._take(Box(min(x0, x1), min(y0, y1) - _MARGIN, max(x0, x1), max(y0, y1) + _MARGIN))
