"""The geometry of each row and the CRS of the layer: from the file's shapes, or from columns of coordinates."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError
from shapely import geometry, wkt
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry
from shapely.ops import transform
from shapely.validation import explain_validity

from ...i18n import tr, translatable
from ...problems import InputError
from ...progress import Progress
from ..formats.raw_layer import RawLayer, listed, shown
from ..formats.wkb import ARC_TOLERANCE, FARTHEST, decode
from .cell_parser import decimal_mark, is_blank, read_number
from .column_synonyms import COORDINATES
from .input_fields import ROLES, InputField
from .name_matching import best_claims

_EARTH_RADIUS = 6_378_137.0
_KINDS = {"Point": "point", "LineString": "line", "LinearRing": "line", "Polygon": "polygon"}
_KIND_NAMES = {"point": translatable("points"), "line": translatable("lines"), "polygon": translatable("polygons")}
_COORDINATE = InputField("coordinate", "number", "", "m", (-FARTHEST, FARTHEST))
_MEASURED_LINE = re.compile(r"(?:multi)?linestring ?(z)?m ?(\(.*\))", re.IGNORECASE | re.DOTALL)
_PART = re.compile(r"\(([^()]*)\)")


@dataclass
class RowShapes:
    """The geometry of each row of an input, with the faults found in reading it."""

    geometries: list[BaseGeometry | None]
    crs: CRS | None = None
    measures: dict[int, list[np.ndarray]] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    off_globe: list[int] = field(default_factory=list)  # rows whose coordinates cannot be degrees


def has_shapes(raw: RawLayer) -> bool:
    return raw.wkb is not None and (any(raw.wkb) or not raw.wkb)


def shapes_from_columns(raw: RawLayer, columns: Sequence[str], crs: str | None) -> dict[int, str] | None:
    """Give a table the geometry in its WKT or coordinate columns. Returns the rows that failed; None if it has none."""
    found = best_claims(COORDINATES, columns)
    names = next((names for names in (("wkt",), ("x", "y"), ("lon", "lat")) if set(names) <= set(found)), None)
    if names is None:
        return None
    if names == ("x", "y") and crs is None and {"lon", "lat"} <= set(found):
        names = ("lon", "lat")
    for name in names:
        if len(found[name]) > 1:
            raise two_columns(raw.name, name, found[name])
    if names == ("lon", "lat") and not (crs and users_crs(crs).is_geographic):
        raw.crs = "EPSG:4326"
    cells = [raw.cells(found[name][0]) for name in names]
    mark = decimal_mark(cell for column in cells for cell in column) or raw.decimal_mark
    shapes: list[bytes | None] = []
    faults = {}
    for at, row in enumerate(zip(*cells, strict=True)):
        try:
            shapes.append(None if all(map(is_blank, row)) else _wkb_of(row, mark))
        except ValueError as error:
            shapes.append(None)
            faults[at] = str(error)
    raw.wkb = shapes
    return faults


def two_columns(file: str, name: str, rivals: Sequence[str]) -> InputError:
    return InputError(
        tr(
            "{file} has several columns that could be {field} ({columns}): name the right one '{field}'.",
            file=file,
            field=name,
            columns=listed(rivals),
        )
    )


def _wkb_of(cells: tuple[Any, ...], mark: str | None) -> bytes:
    if len(cells) == 2:
        if any(map(is_blank, cells)):
            raise ValueError(tr("one of its coordinates is empty"))
        return struct.pack("<BIdd", 1, 1, *(read_number(cell, _COORDINATE, None, mark) for cell in cells))
    text = str(cells[0])
    try:
        if measured := _MEASURED_LINE.fullmatch(text.strip()):
            return _measured_line(measured)
        # Older versions of shapely print a traceback for what is not ASCII.
        return wkt.loads(" ".join(text.split()).encode("ascii", "replace").decode()).wkb
    except (ShapelyError, ValueError, NotImplementedError):
        raise ValueError(tr("'{text}' is not a point, line or polygon in WKT", text=shown(text))) from None


def _measured_line(match: re.Match[str]) -> bytes:
    """Older versions of shapely would take the M of `LINESTRING M` for a Z."""
    thousands, width = (3000, 4) if match[1] else (2000, 3)
    parts = [np.array([vertex.split() for vertex in part.split(",")], dtype="<f8") for part in _PART.findall(match[2])]
    if not parts or any(part.shape[1] != width for part in parts):
        raise ValueError(match[0])
    lines = [struct.pack("<BII", 1, thousands + 2, len(part)) + part.tobytes() for part in parts]
    return lines[0] if len(lines) == 1 else struct.pack("<BII", 1, thousands + 5, len(lines)) + b"".join(lines)


def read_shapes(raw: RawLayer, role: str, crs: str | None, progress: Progress) -> RowShapes:
    own = _own_crs(raw)
    shapes = _decoded(raw, role, own or (users_crs(crs) if crs else None), progress)
    count = sum(shape is not None for shape in shapes.geometries)
    if not count:
        return shapes
    _keep_kinds(raw.name, shapes, role)

    is_grid = 2 * len(shapes.off_globe) > count
    if is_grid and own and own.is_geographic:
        # GDAL says WGS 84 of any GeoJSON that names no CRS, whatever its coordinates.
        shapes = _decoded(raw, role, users_crs(crs) if crs else None, progress)
        _keep_kinds(raw.name, shapes, role)
        if shapes.crs is None:
            raise InputError(
                tr(
                    "{file} has coordinates that are not degrees, and no CRS for them: give one with --crs.",
                    file=raw.name,
                )
            )
    if shapes.crs is None:
        raise InputError(tr("{file} has no CRS: give one with --crs, such as EPSG:32632.", file=raw.name))
    if shapes.crs.is_geographic:
        if is_grid:
            raise InputError(tr("{file} has coordinates that are not degrees, but {crs} is.", file=raw.name, crs=crs))
        for at in shapes.off_globe:
            _reject(shapes, at, tr("its coordinates are not degrees, unlike those of the layer"))
    return shapes


def _own_crs(raw: RawLayer) -> CRS | None:
    try:
        crs = CRS.from_user_input(raw.crs) if raw.crs else None
    except CRSError:
        return None
    # A GeoPackage without a CRS names a stand-in.
    return crs if crs and (crs.is_projected or crs.is_geographic) and "undefined" not in crs.name.lower() else None


def users_crs(text: str) -> CRS:
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(tr("'{crs}' is not the CRS of a map: write it as EPSG:32632.", crs=shown(text)))
    return crs


def _decoded(raw: RawLayer, role: str, crs: CRS | None, progress: Progress) -> RowShapes:
    unit = crs.axis_info[0].unit_conversion_factor * (_EARTH_RADIUS if crs.is_geographic else 1) if crs else 1.0
    tolerance = ARC_TOLERANCE / unit
    shapes = RowShapes([None] * len(raw.table), crs)
    for at, data in enumerate(progress.each(raw.wkb or [])):
        try:
            # A flat drawing has Z = 0, which would make the line level.
            decoded = decode(data, tolerance, zero_is_no_z=raw.is_drawing) if data else None
            if decoded is None:
                continue
            shape = decoded.shape
            if at in raw.without_z and shape.has_z:
                shape = transform(lambda x, y, z=None: (x, y), shape)
            if raw.zero_is_gap and shape.has_z:
                shape = _with_gaps(shape, raw, at)
            if shape.has_z and not raw.is_drawing and role == "obstacles":
                shape = _poles_as_points(shape)
            _check_valid(shape)
        except ValueError as error:
            shapes.faults[at] = str(error)
            continue
        shapes.geometries[at] = shape.simplify(tolerance / 2) if raw.is_drawing and not shape.has_z else shape
        if decoded.measures:
            shapes.measures[at] = decoded.measures
        if not decoded.fits_degrees:
            shapes.off_globe.append(at)
    return shapes


def _parts(shape: BaseGeometry) -> list[BaseGeometry]:
    return [part for each in shape.geoms for part in _parts(each)] if hasattr(shape, "geoms") else [shape]


def _with_gaps(shape: BaseGeometry, raw: RawLayer, at: int) -> BaseGeometry:
    """Near the sea, a drop to 0 between two distant vertices would pass for a gradient."""
    is_gap = np.array([vertex[-1] == 0 for part in _parts(shape) for vertex in part.coords])
    if not is_gap.any() or is_gap.all():
        return shape
    message = tr(
        "{file}, row {row}: vertices whose elevation is missing or 0, and so unknown: {count}.",
        file=raw.name,
        row=raw.numbers[at],
        count=int(is_gap.sum()),
    )
    raw.doubts += [] if message in raw.doubts else [message]
    return transform(lambda x, y, z=None: (x, y) if z is None else (x, y, [each or np.nan for each in z]), shape)


def _poles_as_points(shape: BaseGeometry) -> BaseGeometry:
    """A pole may be drawn as an upright line, which has no length in plan. It becomes the point at its top."""
    parts = _parts(shape)
    is_pole = [part.geom_type == "LineString" and part.length == 0 and len(set(part.coords)) > 1 for part in parts]
    if not any(is_pole):
        return shape
    parts = [geometry.Point(max(part.coords)) if pole else part for part, pole in zip(parts, is_pole, strict=True)]
    return parts[0] if len(parts) == 1 else geometry.GeometryCollection(parts)


def _check_valid(shape: BaseGeometry) -> None:
    """An outline that crosses itself is kept: a building drawn badly still hides a signal."""
    # A stray part of no length does no harm beside others.
    if shape.length == 0 and explain_validity(shape).startswith("Too few points"):
        raise ValueError(tr("its geometry has too few distinct vertices"))


def _keep_kinds(file: str, shapes: RowShapes, role: str) -> None:
    """Reject each geometry of a kind that the role does not take; refuse the layer if none is left."""
    taken = ROLES[role].geometry
    if len(taken) == len(_KIND_NAMES):
        return
    wanted = ", ".join(tr(_KIND_NAMES[kind]) for kind in taken)
    wrong = set()
    for at, shape in enumerate(shapes.geometries):
        if shape is None or _KINDS.get(kind := shape.geom_type) in taken:
            continue
        parts = _parts(shape)
        kinds = {_KINDS[part.geom_type] for part in parts}
        if not kinds <= set(taken):
            wrong |= kinds
            _reject(shapes, at, tr("it is a {found}, but {role} takes {wanted}", found=kind, role=role, wanted=wanted))
        elif kinds == {"point"}:
            shapes.geometries[at] = parts[0]
            if len(parts) > 1:
                _reject(shapes, at, tr("it has {count} points in place of one", count=len(parts)))
        elif kind == "GeometryCollection" and kinds == {"line"}:
            shapes.geometries[at] = geometry.MultiLineString(parts)
    if wrong and all(shape is None for shape in shapes.geometries):
        found = ", ".join(tr(_KIND_NAMES[kind]) for kind in sorted(wrong))
        raise InputError(
            tr("{file} holds {found}, but {role} takes {wanted}.", file=file, found=found, role=role, wanted=wanted)
        )


def _reject(shapes: RowShapes, at: int, cause: str) -> None:
    shapes.geometries[at] = None
    shapes.measures.pop(at, None)
    shapes.faults[at] = cause
