"""Sizes well above any real network, past which a file is refused before it can exhaust the machine."""

from pathlib import Path

from ..i18n import tr
from ..problems import InputError

ROWS = 2_000_000
COLUMNS = 2_000
CELLS = 50_000_000
MEGABYTES = 1_000  # of a file that is read whole, of an archive once unpacked, and of one layer's geometry
ZIPPED_FILES = 10_000
CAD_RECORDS = 5_000_000  # of a drawing: its entities, and the vertices of its old-style polylines

# Of a file to import.
FILE_MB = 500
GEOJSON_MB = 200  # it is read whole
XML_DEPTH = 100
XML_ELEMENTS = 1_000_000  # of a LandXML file's alignments and points; surfaces are not kept
IFC_ENTITIES = 5_000_000  # of the kinds that we may need; meshes are not counted
IFC_VALUES = 20_000_000  # in those that we do need
OSM_OBJECTS = 1_000_000  # that we have a use for
OSM_XML_OBJECTS = 5_000_000  # of any kind: a later way or relation may refer to them
VERTICES = 2_000_000
ALIGNMENT_KM = 5_000


def check_table(name: str, rows: int, columns: int) -> None:
    if rows > ROWS:
        raise InputError(tr("{file} has more than {limit} rows, which is the limit.", file=name, limit=ROWS))
    if columns > COLUMNS:
        raise InputError(tr("{file} has more than {limit} columns, which is the limit.", file=name, limit=COLUMNS))
    if rows * columns > CELLS:
        raise InputError(tr("{file} has more than {limit} cells, which is the limit.", file=name, limit=CELLS))


def check_bytes(name: str, size: int) -> None:
    if size > MEGABYTES * 1_000_000:
        raise InputError(tr("{file} holds more than {limit} MB, which is the limit.", file=name, limit=MEGABYTES))


def check_size(file: Path, megabytes: int) -> None:
    if file.stat().st_size > megabytes * 1_000_000:
        raise InputError(
            tr("{file} is larger than {limit} MB: cut it down to the lines you need.", file=file.name, limit=megabytes)
        )


def check_count(file: Path, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(
            tr(
                "{file} holds more than {limit} objects: cut it down to the lines you need.",
                file=file.name,
                limit=limit,
            )
        )
