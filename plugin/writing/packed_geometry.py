"""Geometries as ISO WKB with their bounds, which is what a GeoPackage stores.

Results are packed straight from their coordinates, since a network has half a million and shapely 1.8 is slow to make
one. It also writes only the PostGIS dialect and is slow to give bounds, so one walk over its bytes does both.
"""

import struct
from collections.abc import Sequence
from itertools import pairwise
from math import isfinite
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..data.bulk_geometry import from_wkb, wkb_of
from ..progress import Progress

TYPE_NAMES = (
    "GEOMETRY",
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
)
POINT, LINE, POLYGON = 1, 2, 3
TO_MULTI = 3  # add it to a single type

_HAS_Z, _HAS_M = 0x80000000, 0x40000000
_FLAT_POINT, _COUNTED = struct.Struct("<BIdd"), struct.Struct("<BII")
_VERTEX = 16  # bytes


class PackedGeometry(NamedTuple):
    """One geometry as ISO WKB, with its type and bounds."""

    type: int  # an index into TYPE_NAMES
    has_z: bool
    has_m: bool
    bounds: Sequence[float]  # min x, max x, min y, max y
    wkb: bytes

    def wkb_as(self, kind: int) -> bytes:
        """A layer of multi-geometries takes no single one."""
        if kind != self.type + TO_MULTI:
            return self.wkb
        return _COUNTED.pack(1, _iso_code(kind, self.has_z, self.has_m), 1) + self.wkb


Shapes = Sequence[PackedGeometry | None]  # None for a geometry that is missing, empty or nowhere


def points(xy: np.ndarray) -> Shapes:
    return [
        PackedGeometry(POINT, False, False, (x, x, y, y), _FLAT_POINT.pack(1, POINT, x, y)) if isfinite(x + y) else None
        for x, y in zip(*xy.T.tolist(), strict=True)
    ]


def lines(xy: np.ndarray, counts: Sequence[int]) -> Shapes:
    """`xy` has the vertices of one line after another, so many for each."""
    starts = np.cumsum([0, *counts])
    low, high = (extreme.reduceat(xy, starts[:-1]).T.tolist() for extreme in (np.minimum, np.maximum))
    data, shapes = xy.astype("<f8", copy=False).tobytes(), []
    bounds = zip(low[0], high[0], low[1], high[1], strict=True)
    for (first, end), box in zip(pairwise(starts.tolist()), bounds, strict=True):
        wkb = _COUNTED.pack(1, LINE, end - first) + data[first * _VERTEX : end * _VERTEX]
        shapes.append(PackedGeometry(LINE, False, False, box, wkb) if isfinite(sum(box)) else None)
    return shapes


def pack(geometries: Sequence[BaseGeometry | None], progress: Progress) -> Shapes:
    return [_repacked(wkb) if wkb else None for wkb in wkb_of(progress.each(geometries))]


def unpack(shapes: Shapes) -> Sequence[BaseGeometry | None]:
    """Rows often share one geometry, which is made once."""
    distinct = list({shape.wkb for shape in shapes if shape})
    made = dict(zip(distinct, from_wkb(distinct), strict=True))
    return [made[shape.wkb] if shape else None for shape in shapes]


def _repacked(extended_wkb: bytes) -> PackedGeometry | None:
    wkb = bytearray(extended_wkb)
    xs: list[float] = []
    ys: list[float] = []
    kind, has_z, has_m, _ = _walk(wkb, 0, xs, ys)
    if not xs or not isfinite(sum(xs) + sum(ys)):
        return None
    return PackedGeometry(kind, has_z, has_m, (min(xs), max(xs), min(ys), max(ys)), bytes(wkb))


def _iso_code(kind: int, has_z: bool, has_m: bool) -> int:
    return kind + 1000 * has_z + 2000 * has_m


def _walk(wkb: bytearray, at: int, xs: list[float], ys: list[float]) -> tuple[int, bool, bool, int]:
    """Give the geometry that starts `at` its ISO type codes and collect its vertices. Ends with where it stops."""
    order = "<" if wkb[at] else ">"
    whole = order + "I"
    (code,) = struct.unpack_from(whole, wkb, at + 1)
    kind, has_z, has_m = code & 0xFF, bool(code & _HAS_Z), bool(code & _HAS_M)
    struct.pack_into(whole, wkb, at + 1, _iso_code(kind, has_z, has_m))
    at += 5
    parts = 1
    if kind >= POLYGON:
        (parts,) = struct.unpack_from(whole, wkb, at)
        at += 4
    width = 2 + has_z + has_m
    for _ in range(parts):
        if kind > POLYGON:
            at = _walk(wkb, at, xs, ys)[-1]
            continue
        vertices = 1
        if kind != POINT:
            (vertices,) = struct.unpack_from(whole, wkb, at)
            at += 4
        numbers = struct.unpack_from(f"{order}{vertices * width}d", wkb, at)
        xs += numbers[::width]
        ys += numbers[1::width]
        at += 8 * len(numbers)
    return kind, has_z, has_m, at
