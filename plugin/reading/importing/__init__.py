"""OpenStreetMap, LandXML and IFC files, turned into our input layers."""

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
from ..formats.archives import ARCHIVES, unpacked
from ..formats.raw_layer import listed
from .crs_names import is_called
from .ifc.layers import ifc_layers
from .landxml.layers import landxml_layers
from .osm.layers import osm_layers
from .osm.pbf import read_pbf
from .osm.xml_and_geojson import read_geojson, read_xml
from .safe_xml import root_name

__all__ = ["import_file"]

_SUFFIXES = (".ifc", ".xml", ".landxml", ".osm", ".pbf", ".geojson", ".json")


def import_file(
    path: str | os.PathLike[str], problems: Problems, *, crs: str | None = None, progress: Progress = UNWATCHED
) -> dict[str, pd.DataFrame]:
    """The layers in a file, by name. `crs` is what LandXML or IFC is in, or what OpenStreetMap is to be put in."""
    require("geopandas")  # before a large file is read
    file, system = Path(path), _named_crs(crs)
    try:
        if file.suffix.lower() not in ARCHIVES or not file.is_file():
            return _layers(file, system, problems, progress)
        with unpacked(file, progress) as files:
            return _layers(_only_model(file, files), system, problems, progress)
    except OSError as error:
        raise InputError(tr("{file} cannot be read: {cause}.", file=file, cause=error.strerror or error)) from error


def _layers(file: Path, crs: CRS | None, problems: Problems, progress: Progress) -> dict[str, pd.DataFrame]:
    form = _form(file)
    if form in ("LandXML", "ifc"):
        return (ifc_layers if form == "ifc" else landxml_layers)(file, crs, problems, progress)
    read = {"pbf": read_pbf, "geojson": read_geojson, "osm": read_xml}[form]
    elements = read(file, problems, progress.part(0, 0.7, tr("Reading {file}", file=file.name)))
    return osm_layers(file, elements, crs, problems, progress.part(0.7, 1))


def _only_model(archive: Path, files: dict[str, Path]) -> Path:
    models = [file for file in files.values() if len(files) == 1 or file.suffix.lower() in _SUFFIXES]
    if len(models) != 1:
        names = listed(list(files)) or tr("none")
        raise InputError(
            tr("{file} must hold one file to import; its files are: {names}.", file=archive.name, names=names)
        )
    return models[0]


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
    if first != b"<" and b"ISO-10303-21" in head.upper():
        return "ifc"
    if first == b"{":
        return "geojson"
    if first == b"<" and (root := root_name(file)) in ("LandXML", "osm"):
        return root
    message = tr(
        "{file} is neither OpenStreetMap data (PBF, XML, GeoJSON), nor LandXML, nor IFC in its usual text form.",
        file=file.name,
    )
    raise InputError(message)
