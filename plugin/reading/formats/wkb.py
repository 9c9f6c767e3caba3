"""WKB to shapely, for what shapely cannot read: M values and circular arcs."""

import cmath
import logging
import math
import struct
from typing import NamedTuple

import numpy as np
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from ...i18n import tr

# Shapely 1.8 logs GEOS's own words for each fault, and with no handler Python prints them. We say it in ours.
logging.getLogger("shapely.geos").addHandler(logging.NullHandler())

ARC_TOLERANCE = 0.01  # m between an arc and its chords
FARTHEST = 1e9  # no grid has larger coordinates

_POINT, _LINE, _POLYGON, _ARCS, _COMPOUND, _CURVED_POLYGON, _TRIANGLE = 1, 2, 3, 8, 9, 10, 17
_PLAIN_COLLECTION = {4: 4, 5: 5, 11: 5, 6: 6, 12: 6, 15: 6, 16: 6, 7: 7}
_Z_FLAG, _M_FLAG, _SRID_FLAG = 0x8000_0000, 0x4000_0000, 0x2000_0000
_MOST_CHORDS = 20_000  # in one arc


class DecodedShape(NamedTuple):
    """A geometry read from WKB, with the M values that shapely cannot hold."""

    shape: BaseGeometry
    measures: list[np.ndarray] | None  # of each line in it
    fits_degrees: bool


def decode(data: bytes, tolerance: float, zero_is_no_z: bool = False) -> DecodedShape | None:
    """The geometry, with arcs as chords that stray at most `tolerance`. None if it is empty; ValueError if unusable."""
    reader = _Reader(data, tolerance, zero_is_no_z)
    try:
        plain = reader.plain()
        shape = wkb.loads(plain) if plain and reader.is_finite else None
    except (ShapelyError, struct.error, ValueError, LookupError, ArithmeticError, RecursionError) as error:
        raise ValueError(tr("its geometry is damaged, or has too few vertices")) from error
    if not reader.is_finite:
        raise ValueError(tr("its geometry has a coordinate that is not a finite number, or is beyond any map"))
    has_measures = any(np.isfinite(each).any() for each in reader.measures)
    return (
        None if shape is None else DecodedShape(shape, reader.measures if has_measures else None, reader.fits_degrees)
    )


class _Reader:
    """Rewrites WKB without M and arcs, noting on the way what shapely 1.8 is slow to tell."""

    def __init__(self, data: bytes, tolerance: float, zero_is_no_z: bool) -> None:
        self.data, self.tolerance, self.zero_is_no_z, self.at = data, tolerance, zero_is_no_z, 0
        self.order, self.has_z, self.has_m = "<", False, False
        self.measures: list[np.ndarray] = []
        self.is_finite = self.fits_degrees = True

    def plain(self) -> bytes:
        """The next geometry; no bytes for an empty one."""
        kind = self._kind()
        if kind == _POINT:
            vertex = self._vertices(1)
            return b"" if math.isnan(vertex[0, 0]) and math.isnan(vertex[0, 1]) else self._packed(_POINT, [vertex])
        if kind in (_LINE, _ARCS, _COMPOUND):
            vertices = self._curve(kind)
            if self.has_m and len(vertices):
                # A Shapefile writes "no measure" as a huge negative number.
                self.measures.append(np.where(vertices[:, -1] < -1e38, np.nan, vertices[:, -1]))
            return self._packed(_LINE, [vertices])
        if kind in (_POLYGON, _TRIANGLE, _CURVED_POLYGON):
            is_curved = kind == _CURVED_POLYGON
            rings = [self._curve(self._kind() if is_curved else _LINE) for _ in range(self._integer())]
            return self._packed(_POLYGON, rings)
        parts = [part for _ in range(self._integer()) if (part := self.plain())]
        return struct.pack("<BII", 1, _PLAIN_COLLECTION[kind], len(parts)) + b"".join(parts) if parts else b""

    def _packed(self, kind: int, runs: list[np.ndarray]) -> bytes:
        if not runs or not len(runs[0]):
            return b""
        vertices = runs[0] if len(runs) == 1 else np.vstack(runs)
        x, y, z = [*np.abs(vertices[:, : 2 + self.has_z]).max(axis=0).tolist(), 0.0][:3]
        # QGIS gives NaN for a Z that was never set.
        no_z = not self.has_z or (z == 0 and self.zero_is_no_z) or (math.isnan(z) and np.isnan(vertices[:, 2]).all())
        self.is_finite &= x < FARTHEST and y < FARTHEST and bool(no_z or z < FARTHEST)
        self.fits_degrees &= x <= 360 and y <= 90
        packed = [struct.pack("<BI", 1, kind if no_z else kind | _Z_FLAG)]
        if kind == _POLYGON:
            packed.append(struct.pack("<I", len(runs)))
        for run in runs:
            if kind != _POINT:
                packed.append(struct.pack("<I", len(run)))
            packed.append(run[:, : 2 if no_z else 3].astype("<f8", copy=False).tobytes())
        return b"".join(packed)

    def _kind(self) -> int:
        self.order = "<" if self.data[self.at] else ">"
        self.at += 1
        code = self._integer()
        dimensions, kind = divmod(code & 0xFFFF, 1000)
        # ISO counts Z and M in thousands; PostGIS and GEOS use flags.
        self.has_z = bool(dimensions & 1 or code & _Z_FLAG)
        self.has_m = bool(dimensions & 2 or code & _M_FLAG)
        if code & _SRID_FLAG:
            self._integer()  # SRID
        return kind

    def _integer(self) -> int:
        self.at += 4
        return struct.unpack_from(f"{self.order}I", self.data, self.at - 4)[0]

    def _vertices(self, count: int) -> np.ndarray:
        width = 2 + self.has_z + self.has_m
        vertices = np.frombuffer(self.data, f"{self.order}f8", count * width, self.at)
        self.at += vertices.nbytes
        return vertices.reshape(count, width)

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
