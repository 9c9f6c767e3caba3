"""Geometries as a GeoPackage stores them: a header with the CRS and the bounds, then ISO WKB.

Shapely 1.8 writes only the PostGIS dialect of WKB and is slow to give bounds, so one walk over the bytes does both.
"""

import struct
from math import isfinite
from typing import NamedTuple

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
POINT, POLYGON = 1, 3
TO_MULTI = 3  # add it to a single type

_HAS_Z, _HAS_M = 0x80000000, 0x40000000
_HEADER = struct.Struct("<2sBBi4d")
_FLAT_POINT = struct.Struct("<BIdd")
_LITTLE_ENDIAN_WITH_BOUNDS = 0b11


class Shape(NamedTuple):
    type: int  # an index into TYPE_NAMES
    has_z: bool
    has_m: bool
    bounds: tuple[float, float, float, float]  # min x, max x, min y, max y
    wkb: bytes

    def blob(self, srs_id: int, layer_type: int) -> bytes:
        header = _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN_WITH_BOUNDS, srs_id, *self.bounds)
        if layer_type == self.type + TO_MULTI:
            header += struct.pack("<BII", 1, _iso_code(layer_type, self.has_z, self.has_m), 1)
        return header + self.wkb


def shape_of(extended_wkb: bytes) -> Shape | None:
    """None for a geometry that is empty or nowhere."""
    if len(extended_wkb) == _FLAT_POINT.size and extended_wkb[0]:  # the commonest, and the same in both dialects
        _, kind, x, y = _FLAT_POINT.unpack(extended_wkb)
        if kind == POINT:
            return Shape(POINT, False, False, (x, x, y, y), extended_wkb) if isfinite(x + y) else None
    wkb = bytearray(extended_wkb)
    xs: list[float] = []
    ys: list[float] = []
    kind, has_z, has_m, _ = _walk(wkb, 0, xs, ys)
    if not xs or not isfinite(sum(xs) + sum(ys)):
        return None
    return Shape(kind, has_z, has_m, (min(xs), max(xs), min(ys), max(ys)), bytes(wkb))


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
