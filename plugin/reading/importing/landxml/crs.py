"""Which CRS a LandXML file is in. What it says may be wrong, so its coordinates are the judge."""

import re

from pyproj import CRS

from ....i18n import tr
from ....problems import InputError
from ..alignments.crs import can_hold, crs_named, horizontal, lies_in, projected
from ..alignments.flaws import Report
from ..safe_xml import XmlNode

_NAMES = ("horizontalCoordinateSystemName", "projectedCoordinateSystemName", "name", "desc")


def choose_crs(file: str, node: XmlNode | None, given: CRS | None, place: complex, report: Report) -> CRS:
    """`place` is a point of the file, in metres."""
    crs = _own(file, node, place, report) if given is None else _given(file, given, place, report)
    # In a small country's grid, the mirror image of a line lies only just outside the area.
    if not lies_in(crs, place, 0) and lies_in(crs, complex(place.imag, place.real), 0):
        report(tr("The coordinates are read northing first, but fit {crs} better easting first.", crs=crs.name))
    if node and not re.fullmatch(r"[+-]?[0.]*|NaN", angle := node.get("rotationAngle")):
        report(tr("The rotationAngle of its CRS, {angle}, is not applied.", angle=angle[:40]))
    return crs


def _own(file: str, node: XmlNode | None, place: complex, report: Report) -> CRS:
    coded, named = _stated(node) if node else (None, None)
    stated = [crs for crs in (coded, named) if crs is not None]
    if not stated:
        raise InputError(tr("{file} names no known projected CRS: give one with --crs.", file=file))
    chosen = next((crs for crs in stated if lies_in(crs, place)), None)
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
        if lies_in(coded, place) and lies_in(named, place):
            message = tr(
                "The file's CRS is named {named}, but its code means {coded}. Both fit; the code is used: check it.",
                named=named.name,
                coded=coded.name,
            )
        report(message)
    return chosen


def _given(file: str, crs: CRS, place: complex, report: Report) -> CRS:
    if not can_hold(crs, place):
        raise InputError(tr("The coordinates of {file} cannot be in {crs}.", file=file, crs=crs.name))
    if not lies_in(crs, place):
        report(tr("The coordinates, read northing first, lie outside the area of {crs}.", crs=crs.name))
    return horizontal(crs)


def _stated(node: XmlNode) -> tuple[CRS | None, CRS | None]:
    code = re.fullmatch(r"(?:EPSG:+)?\s*(\d{4,6})", node.get("epsgCode"), re.ASCII | re.IGNORECASE)
    wkt = node.get("ogcWktCode")
    coded = projected(f"EPSG:{code[1]}") if code else None
    if coded is None and re.match(r"[A-Z_]+\[", wkt):
        coded = projected(wkt)
    for name in map(node.get, _NAMES):
        if (named := crs_named(name)) is not None:
            return coded, named
    return coded, None
