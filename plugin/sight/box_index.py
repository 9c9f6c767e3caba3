"""Which of many boxes meet this one?"""

import importlib.util
import warnings
from collections.abc import Callable, Iterable

import numpy as np

from ..libraries import is_in_qgis

Box = tuple[float, float, float, float]  # west, south, east, north
_Search = Callable[[Box], Iterable[int]]


class BoxIndex:
    """A spatial index of boxes: rtree's outside QGIS, and shapely's STRtree inside it.

    QGIS 3.44 carries another version of libspatialindex, whose symbols take the place of those that rtree needs.
    """

    def __init__(self, boxes: np.ndarray, library: str | None = None) -> None:
        """`boxes` has a row for each, and at least one."""
        if library is None:
            library = "shapely" if is_in_qgis() or not importlib.util.find_spec("rtree") else "rtree"
        self.library = library
        self._search = {"rtree": _rtree, "shapely": _strtree}[library](boxes)

    def meeting(self, box: Box) -> list[int]:
        """The numbers, rising, of those that overlap or touch it."""
        return sorted(self._search(box))


def _rtree(boxes: np.ndarray) -> _Search:
    from rtree.index import Index

    return Index((number, box, None) for number, box in enumerate(boxes.tolist())).intersection


def _strtree(boxes: np.ndarray) -> _Search:
    import shapely
    from shapely.geometry import LineString
    from shapely.strtree import STRtree

    # A diagonal has the bounds of its box, and is quicker to make.
    diagonals = boxes.reshape(-1, 2, 2)
    if hasattr(shapely, "linestrings"):
        tree = STRtree(shapely.linestrings(diagonals))
        return lambda box: tree.query(shapely.box(*box)).tolist()
    with warnings.catch_warnings(action="ignore"):  # shapely 1.8 announces the change in 2.0
        tree = STRtree([LineString(one) for one in diagonals.tolist()])
    return lambda box: tree.query_items(LineString((box[:2], box[2:])))
