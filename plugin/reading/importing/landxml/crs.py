"""Which CRS a LandXML file is in. What it says may be wrong, so its coordinates are the judge."""

import math
import re
from typing import Any

from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ....i18n import tr
from ....problems import InputError
from ..crs_names import is_called
from ..safe_xml import XmlNode
from .values import Report

MARGIN = 4.0  # degrees: countries use one zone well beyond its edges
_NAMES = ("horizontalCoordinateSystemName", "projectedCoordinateSystemName", "name", "desc")


def choose_crs(file: str, node: XmlNode | None, given: CRS | None, place: complex, report: Report) -> CRS:
    """`place` is a point of the file, in metres."""
    crs = _own(file, node, place, report) if given is None else _given(file, given, place, report)
    # In a small country's grid, the mirror image of a line lies only just outside the area.
    if not _lies_in(crs, place, 0) and _lies_in(crs, complex(place.imag, place.real), 0):
        report(tr("The coordinates are read northing first, but fit {crs} better easting first.", crs=crs.name))
    if node and not re.fullmatch(r"[+-]?[0.]*|NaN", angle := node.get("rotationAngle")):
        report(tr("The rotationAngle of its CRS, {angle}, is not applied.", angle=angle[:40]))
    return crs


def in_axes(crs: CRS, place: Any) -> tuple[Any, Any]:
    """The x and y of a point or an array of them. Křovák's southing is the only x that runs along the meridian."""
    is_southing = [axis.direction for axis in crs.axis_info[:2]] == ["south", "west"]
    return (place.imag, place.real) if is_southing else (place.real, place.imag)


def _own(file: str, node: XmlNode | None, place: complex, report: Report) -> CRS:
    coded, named = _stated(node) if node else (None, None)
    stated = [crs for crs in (coded, named) if crs is not None]
    if not stated:
        raise InputError(tr("{file} names no known projected CRS: give one with --crs.", file=file))
    chosen = next((crs for crs in stated if _lies_in(crs, place)), None)
    if chosen is None:
        message = tr(
            "The coordinates of {file}, read northing first, lie outside its CRS, {crs}: give another with --crs.",
            file=file,
            crs=stated[0].name,
        )
        raise InputError(message)
    if coded is not None and named is not None and coded.name != named.name:
        message = tr(
            "The file's CRS is named {named}, but its code means {coded}. The coordinates fit {chosen}, which is used.",
            named=named.name,
            coded=coded.name,
            chosen=chosen.name,
        )
        if _lies_in(coded, place) and _lies_in(named, place):
            message = tr(
                "The file's CRS is named {named}, but its code means {coded}. Both fit; the code is used: check it.",
                named=named.name,
                coded=coded.name,
            )
        report(message)
    return chosen


def metres_in(crs: CRS) -> float:
    return float(crs.axis_info[0].unit_conversion_factor)


def _given(file: str, crs: CRS, place: complex, report: Report) -> CRS:
    if not crs.is_projected or _on_globe(crs, place) is None:
        raise InputError(tr("The coordinates of {file} cannot be in {crs}.", file=file, crs=crs.name))
    if not _lies_in(crs, place):
        report(tr("The coordinates, read northing first, lie outside the area of {crs}.", crs=crs.name))
    return _horizontal(crs)


def _stated(node: XmlNode) -> tuple[CRS | None, CRS | None]:
    code = re.fullmatch(r"(?:EPSG:+)?\s*(\d{4,6})", node.get("epsgCode"), re.ASCII | re.IGNORECASE)
    wkt = node.get("ogcWktCode")
    coded = _projected(f"EPSG:{code[1]}") if code else None
    if coded is None and re.match(r"[A-Z_]+\[", wkt):
        coded = _projected(wkt)
    for name in map(node.get, _NAMES):
        if code := re.search(r"EPSG\W{0,2}(\d{4,6})", name, re.ASCII | re.IGNORECASE):
            return coded, _projected(f"EPSG:{code[1]}")
        # Only a plain name: a PROJ string could refer to other files.
        if re.fullmatch(r"\w[\w /().+-]{3,80}", name):
            named = _projected(name)
            if named is not None and is_called(named, name):
                return coded, named
    return coded, None


def _projected(text: str) -> CRS | None:
    try:
        crs = CRS.from_user_input(text)
    except ProjError:
        return None
    return _horizontal(crs) if crs.is_projected else None


def _horizontal(crs: CRS) -> CRS:
    return crs.sub_crs_list[0] if crs.is_compound else crs


def _on_globe(crs: CRS, place: complex) -> tuple[float, float] | None:
    """Longitude and latitude in degrees."""
    place /= metres_in(crs)
    try:
        longitude, latitude = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(
            *in_axes(crs, place)
        )
    except ProjError:
        return None
    if not (math.isfinite(longitude) and math.isfinite(latitude)):
        return None
    if (datum := crs.geodetic_crs) is None or (meridian := crs.prime_meridian) is None:
        return None
    unit = datum.axis_info[0].unit_conversion_factor
    origin = meridian.longitude * float(meridian.unit_conversion_factor)
    return math.degrees(longitude * unit + origin), math.degrees(latitude * unit)


def _lies_in(crs: CRS, place: complex, margin: float = MARGIN) -> bool:
    position, area = _on_globe(crs, place), crs.area_of_use
    if position is None or area is None:
        return position is not None
    longitude, latitude = position
    width = (area.east - area.west) % 360 or 360
    is_between = (longitude - area.west + margin) % 360 <= width + 2 * margin
    return is_between and area.south - margin <= latitude <= area.north + margin
