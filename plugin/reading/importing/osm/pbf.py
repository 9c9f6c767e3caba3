"""OpenStreetMap PBF through GDAL: its own bindings where QGIS is, pyogrio where it is not."""

import re
import tempfile
import warnings
import zlib
from collections.abc import Collection, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

from shapely import wkb
from shapely.errors import ShapelyError

from ....data import limits
from ....i18n import tr
from ....libraries import require
from ....problems import InputError, Problems
from ....progress import Progress
from .tags import DISUSED, OBSTACLES, OsmElement, is_wanted
from .ways import TRACKS
from .xml_and_geojson import report_shapeless, shaped

Record: TypeAlias = tuple[str, str, bytes | None]  # id, tags as hstore, WKB

_LAYERS = {"points": "n", "lines": "w", "multipolygons": "r"}
# Our own settings put every tag in one field; the installed ones spread them over columns and differ by version.
_SETTINGS = "closed_ways_are_polygons=area\n" + "".join(
    f"[{name}]\nosm_id=yes\nall_tags=yes\n" for name in (*_LAYERS, "multilinestrings", "other_relations")
)
_MARKS = [
    '"railway"=>',
    f'"{DISUSED}"=>"signal"',
    '"building"=>',
    *(f'"{key}"=>"{value}"' for key in OBSTACLES for value in OBSTACLES[key]),
]
_FILTER = " OR ".join(f"all_tags LIKE '%{mark}%'" for mark in _MARKS)
_PAIR = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"', re.DOTALL)
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)

_LARGEST_BLOCK = 32 << 20  # the format's own limit
_CONTINUING = bytes(range(128, 256))  # every byte of a number but its last

# Field numbers of the format's messages.
_HEADER_TYPE, _HEADER_SIZE = 1, 3
_BLOB_RAW, _BLOB_ZLIB = 1, 3
_BLOCK_STRINGS, _BLOCK_GROUP = 1, 2
_GROUP_WAY = 3
_WAY_ID, _WAY_KEYS, _WAY_VALUES, _WAY_NODES = 1, 2, 3, 8


def read_pbf(file: Path, problems: Problems, progress: Progress) -> list[OsmElement]:
    elements: list[OsmElement] = []
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "osmconf.ini")
        settings.write_text(_SETTINGS, encoding="ascii")
        # GDAL's own index of nodes fails on a file that is not sorted by id.
        options = {"CONFIG_FILE": str(settings), "USE_CUSTOM_INDEXING": "NO"}
        read = _with_osgeo if find_spec("osgeo") else _with_pyogrio
        try:
            for name, text, shape in read(file, options, progress.part(0, 0.8)):
                progress.stop_if_cancelled()
                tags = {_plain(key): _plain(value).strip() for key, value in _PAIR.findall(text)}
                if not is_wanted(tags):
                    continue
                try:
                    elements.append(shaped(name, tags, wkb.loads(shape or b"")))
                except ShapelyError:
                    report_shapeless(name, tags, problems)
                limits.check_count(file, len(elements), limits.OSM_OBJECTS)
            counts = dict(node_counts(file, TRACKS, progress.part(0.8, 1)))
        # GDAL's bindings raise SystemError when its own message quotes bytes that are not text.
        except (RuntimeError, SystemError, ValueError, LookupError, zlib.error) as error:
            raise InputError(tr("{file} is damaged or cut short: download it again.", file=file.name)) from error
    _report_missing_nodes(elements, counts, problems)
    return elements


def _report_missing_nodes(elements: list[OsmElement], counts: dict[str, int], problems: Problems) -> None:
    shapes = {element.id: element.geometry for element in elements}
    for name, count in counts.items():
        if name not in shapes:
            report_shapeless(name, {"railway": ""}, problems)
        elif shapes[name].geom_type == "LineString" and len(shapes[name].coords) < count:
            message = tr("Some of its nodes are not in the file, so it is drawn straight across any gap: check it.")
            problems.add("tracks", name, message)


def _plain(text: str) -> str:
    return _ESCAPE.sub(r"\1", text) if "\\" in text else text


def _name(layer: str, osm_id: str | None, way_id: str | None) -> str:
    return f"w{way_id}" if way_id else f"{_LAYERS[layer]}{osm_id}"


def _with_osgeo(file: Path, options: dict[str, str], progress: Progress) -> Iterator[Record]:
    from osgeo import gdal

    failures: list[str] = []
    # Whether GDAL raises is a setting of the whole process, and not ours to change.
    gdal.PushErrorHandler(lambda level, number, text: failures.append(text) if level >= gdal.CE_Failure else None)
    try:
        source = gdal.OpenEx(str(file.absolute()), gdal.OF_VECTOR, ["OSM"], [f"{k}={v}" for k, v in options.items()])
        if source is None:
            raise RuntimeError(*failures[:1])
        for name in _LAYERS:
            source.GetLayerByName(name).SetAttributeFilter(_FILTER)
        # The layers come interleaved: asking one for its features would pile up the others' in memory.
        shown = 0.0
        while True:
            feature, layer, done = source.GetNextFeature(include_pct=True)
            if failures:
                raise RuntimeError(failures[0])
            if feature is None:
                return
            if done > shown:
                progress.reach(shown := min(done, 1.0))
            if (name := layer.GetName()) in _LAYERS:
                way_id = feature.GetField("osm_way_id") if name == "multipolygons" else None
                geometry = feature.GetGeometryRef()
                shape = bytes(geometry.ExportToWkb()) if geometry else None
                yield _name(name, feature.GetField("osm_id"), way_id), feature.GetField("all_tags") or "", shape
    finally:
        gdal.PopErrorHandler()


def _with_pyogrio(file: Path, options: dict[str, str], progress: Progress) -> Iterator[Record]:
    require("pyogrio")
    from pyogrio.raw import read

    for layer in progress.each(_LAYERS):
        with warnings.catch_warnings():
            # GDAL's remarks on open rings and empty layers; an object that is lost by them gets its own report.
            warnings.simplefilter("ignore")
            meta, _, shapes, columns = read(file.absolute(), layer=layer, where=_FILTER, **options)
        fields = dict(zip(meta["fields"], columns, strict=True))
        for index, shape in enumerate(shapes):
            way_id = fields["osm_way_id"][index] if layer == "multipolygons" else None
            yield _name(layer, fields["osm_id"][index], way_id), fields["all_tags"][index] or "", shape


def node_counts(file: Path, kinds: Collection[str], progress: Progress) -> Iterator[tuple[str, int]]:
    """The id of each way that is one of these kinds of railway, and how many nodes it names."""
    for block in _blocks(file, progress):
        if b"railway" not in block:
            continue
        strings = [text.decode(errors="replace") for table in _all(block, _BLOCK_STRINGS) for text in _all(table, 1)]
        keys = {index for index, text in enumerate(strings) if text == "railway"}
        values = {index for index, text in enumerate(strings) if text in kinds}
        for group in _all(block, _BLOCK_GROUP) if keys and values else ():
            for way in map(dict, map(_fields, _all(group, _GROUP_WAY))):
                tags = zip(_numbers(way.get(_WAY_KEYS, b"")), _numbers(way.get(_WAY_VALUES, b"")), strict=True)
                if any(key in keys and value in values for key, value in tags):
                    number = _number(way[_WAY_ID], 0)[0]
                    signed = number - (1 << 64) if number >> 63 else number
                    yield f"w{signed}", len(way.get(_WAY_NODES, b"").translate(None, _CONTINUING))


def _blocks(file: Path, progress: Progress) -> Iterator[bytes]:
    size = file.stat().st_size
    with file.open("rb") as stream:
        while start := stream.read(4):
            header = dict(_fields(stream.read(min(int.from_bytes(start, "big"), _LARGEST_BLOCK))))
            blob = dict(_fields(stream.read(min(_number(header[_HEADER_SIZE], 0)[0], _LARGEST_BLOCK))))
            progress.reach(stream.tell() / size)
            if header[_HEADER_TYPE] != b"OSMData":
                continue
            if _BLOB_RAW in blob:
                yield blob[_BLOB_RAW]
            elif _BLOB_ZLIB in blob:
                yield zlib.decompressobj().decompress(blob[_BLOB_ZLIB], _LARGEST_BLOCK)
            else:
                raise InputError(tr("{file} is compressed in a way that cannot be read: use zlib.", file=file.name))


def _all(message: bytes, wanted: int) -> Iterator[bytes]:
    return (value for field, value in _fields(message) if field == wanted)


def _fields(message: bytes) -> Iterator[tuple[int, bytes]]:
    """Of a protocol buffer, undecoded."""
    at = 0
    while at < len(message):
        key, start = _number(message, at)
        if key & 7 == 0:
            at = _number(message, start)[1]
        elif key & 7 == 2:
            length, start = _number(message, start)
            at = start + length
        else:
            at = start + (8 if key & 7 == 1 else 4)
        yield key >> 3, message[start:at]


def _numbers(packed: bytes) -> Iterator[int]:
    at = 0
    while at < len(packed):
        number, at = _number(packed, at)
        yield number


def _number(data: bytes, at: int) -> tuple[int, int]:
    """The number that starts here, and where it ends."""
    number = 0
    for shift in range(0, 70, 7):
        number |= (data[at] & 127) << shift
        at += 1
        if data[at - 1] < 128:
            break
    return number, at
