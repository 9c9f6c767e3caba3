"""OpenStreetMap and LandXML files, turned into our input layers."""

import os
from pathlib import Path

import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...data import limits
from ...i18n import tr
from ...libraries import require
from ...problems import InputError, Problems
from ...progress import UNWATCHED, Progress
from .crs_names import is_called
from .landxml.layers import landxml_layers
from .osm.layers import osm_layers
from .osm.pbf import read_pbf
from .osm.xml_and_geojson import read_geojson, read_xml
from .safe_xml import root_name

__all__ = ["import_file"]


def import_file(
    path: str | os.PathLike[str], problems: Problems, *, crs: str | None = None, progress: Progress = UNWATCHED
) -> dict[str, pd.DataFrame]:
    """The layers in a file, by name. `crs` is what a LandXML file is in, or what OpenStreetMap is to be written in."""
    require("geopandas")  # before a large file is read
    file, system = Path(path), _named_crs(crs)
    try:
        form = _form(file)
        if form == "LandXML":
            return landxml_layers(file, system, problems, progress)
        read = {"pbf": read_pbf, "geojson": read_geojson, "osm": read_xml}[form]
        elements = read(file, problems, progress.part(0, 0.7, tr("Reading {file}", file=file.name)))
    except OSError as error:
        raise InputError(tr("{file} cannot be read: {cause}.", file=file, cause=error.strerror or error)) from error
    return osm_layers(file, elements, system, problems, progress.part(0.7, 1))


def _named_crs(text: str | None) -> CRS | None:
    if not text:
        return None
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        crs = None
    is_code = text.strip().isdigit() or any(mark in text for mark in ":[=")
    if crs is None or not (is_code or is_called(crs, text)):
        raise InputError(tr("'{crs}' is not a known CRS: give its code, such as EPSG:25832.", crs=text))
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(tr("'{crs}' is not the CRS of a map.", crs=text))
    return crs


def _form(file: Path) -> str:
    if not file.is_file():
        raise InputError(tr("There is no file {file}.", file=file))
    limits.check_size(file, limits.FILE_MB)
    with file.open("rb") as stream:
        head = stream.read(4096)
    if not head:
        raise InputError(tr("{file} is empty.", file=file.name))
    if b"\x09OSMHeader" in head[:32]:
        return "pbf"
    first = head.lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n")[:1]  # past a byte-order mark and UTF-16's zeros
    if first == b"{":
        return "geojson"
    if first == b"<" and (root := root_name(file)) in ("LandXML", "osm"):
        return root
    raise InputError(
        tr("{file} is neither OpenStreetMap data (PBF, XML, GeoJSON) nor LandXML; unpack it if zipped.", file=file.name)
    )
