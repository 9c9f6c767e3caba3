"""WKB to shapely, for what shapely cannot read: M values and circular arcs."""

import cmath
import math
import struct

import numpy as np
from shapely import geometry, wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

_POINT, _LINE, _POLYGON, _COLLECTION, _ARCS, _COMPOUND, _CURVED_POLYGON, _TRIANGLE = 1, 2, 3, 7, 8, 9, 10, 17
_MULTIPLE = {4: geometry.MultiPoint, _COLLECTION: geometry.GeometryCollection}
_MULTIPLE |= dict.fromkeys((5, 11), geometry.MultiLineString) | dict.fromkeys((6, 12, 15, 16), geometry.MultiPolygon)
_PLAIN = {struct.pack("<BI", 1, kind) for kind in range(1, 7)}
_MOST_CHORDS = 20_000  # in one arc


def decode(data: bytes, tolerance: float) -> tuple[BaseGeometry, list[np.ndarray] | None]:
    """The geometry, with arcs as chords that stray at most `tolerance`, and the M values of each line in it."""
    try:
        if data[:5] in _PLAIN:
            return wkb.loads(data), None
        reader = _Reader(data, tolerance)
        shape = reader.shape()
    except (ShapelyError, struct.error, LookupError, TypeError, ArithmeticError, RecursionError) as error:
        raise ValueError(str(error)) from error
    return shape, reader.measures if any(np.isfinite(each).any() for each in reader.measures) else None


class _Reader:
    def __init__(self, data: bytes, tolerance: float) -> None:
        self.data, self.tolerance, self.at = data, tolerance, 0
        self.order, self.has_z, self.has_m = "<", False, False
        self.measures: list[np.ndarray] = []

    def shape(self) -> BaseGeometry:
        kind = self._kind()
        if kind == _POINT:
            position = self._xyz(self._vertices(1))[0]
            return geometry.Point() if np.isnan(position[:2]).all() else geometry.Point(position)
        if kind in (_LINE, _ARCS, _COMPOUND):
            vertices = self._curve(kind)
            if not len(vertices):
                return geometry.LineString()
            if self.has_m:
                # A Shapefile writes "no measure" as a huge negative number.
                self.measures.append(np.where(vertices[:, -1] < -1e38, np.nan, vertices[:, -1]))
            return geometry.LineString(self._xyz(vertices))
        if kind in (_POLYGON, _TRIANGLE, _CURVED_POLYGON):
            curved = kind == _CURVED_POLYGON
            rings = [self._xyz(self._curve(self._kind() if curved else _LINE)) for _ in range(self._integer())]
            return geometry.Polygon(rings[0], rings[1:]) if rings else geometry.Polygon()
        parts = [self.shape() for _ in range(self._integer())]
        return _MULTIPLE[kind]([part for part in parts if not part.is_empty])

    def _kind(self) -> int:
        self.order = "<" if self.data[self.at] else ">"
        self.at += 1
        code = self._integer()
        dimensions, kind = divmod(code & 0xFFFF, 1000)
        # ISO counts Z and M in thousands; PostGIS and GEOS use flags.
        self.has_z = bool(dimensions & 1 or code & 0x8000_0000)
        self.has_m = bool(dimensions & 2 or code & 0x4000_0000)
        if code & 0x2000_0000:
            self._integer()  # SRID
        return kind

    def _integer(self) -> int:
        self.at += 4
        return struct.unpack_from(f"{self.order}I", self.data, self.at - 4)[0]

    def _vertices(self, count: int) -> np.ndarray:
        width = 2 + self.has_z + self.has_m
        vertices = np.frombuffer(self.data, f"{self.order}f8", count * width, self.at)
        self.at += vertices.nbytes
        return vertices.reshape(count, width).astype(float)

    def _xyz(self, vertices: np.ndarray) -> np.ndarray:
        # QGIS gives NaN for a Z that was never set.
        return vertices[:, : 3 if self.has_z and not np.isnan(vertices[:, 2]).all() else 2]

    def _curve(self, kind: int) -> np.ndarray:
        if kind == _COMPOUND:
            pieces = [self._curve(self._kind()) for _ in range(self._integer())]
        else:
            vertices = self._vertices(self._integer())
            if kind == _LINE or not np.isfinite(vertices[:, :2]).all():
                return vertices
            pieces = [_arc(vertices[at : at + 3], self.tolerance) for at in range(0, len(vertices) - 2, 2)]
        if not pieces:
            return self._vertices(0)
        return np.vstack([pieces[0], *(piece[1:] for piece in pieces[1:])])


def _arc(through: np.ndarray, tolerance: float) -> np.ndarray:
    """Vertices on the arc through three points. Z and M run evenly between them."""
    start, middle, end = (complex(x, y) for x, y in through[:, :2] - through[0, :2])
    turn = (middle.conjugate() * end).imag
    if end == start and middle != start:
        centre, sense = middle / 2, 1.0
    elif abs(turn) <= 1e-9 * abs(middle) * abs(end):
        return through
    else:
        centre = 1j * (middle * abs(end) ** 2 - end * abs(middle) ** 2) / (2 * turn)
        sense = math.copysign(1, turn)
    to_middle, to_end = ((sense * cmath.phase((point - centre) / -centre)) % math.tau for point in (middle, end))
    to_end = math.tau if end == start else to_end
    step = max(min(math.sqrt(8 * tolerance / abs(centre)), math.pi / 8), to_end / _MOST_CHORDS)
    halves = [np.linspace(a, b, math.ceil((b - a) / step) + 1)[1:] for a, b in ((0, to_middle), (to_middle, to_end))]
    angles = np.concatenate([[0.0], *halves])
    points = centre - centre * np.exp(1j * sense * angles)
    others = [np.interp(angles, [0, to_middle, to_end], values) for values in through[:, 2:].T]
    vertices = np.column_stack([points.real + through[0, 0], points.imag + through[0, 1], *others])
    vertices[-1] = through[2]
    return vertices
