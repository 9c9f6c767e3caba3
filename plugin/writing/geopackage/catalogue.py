"""The tables in which a GeoPackage lists its content, as OGC 12-128 (version 1.2) defines them."""

import sqlite3
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from pyproj import CRS
from pyproj.exceptions import CRSError

SPECIFICATION = "http://www.geopackage.org/spec120/"
_UNDEFINED_CARTESIAN = -1
_FIRST_CUSTOM_SRS = 100_000
_MOST_VALUES = 999  # in one statement, before SQLite 3.32

_DEFINITIONS = {
    "gpkg_spatial_ref_sys": """
        srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
        organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT""",
    "gpkg_contents": """
        table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER,
        CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id)""",
    "gpkg_geometry_columns": """
        table_name TEXT NOT NULL, column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
        srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL,
        CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name),
        CONSTRAINT uk_gc_table_name UNIQUE (table_name),
        CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),
        CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id)""",
    "gpkg_extensions": """
        table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL,
        scope TEXT NOT NULL, CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name)""",
    "gpkg_data_columns": """
        table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT,
        mime_type TEXT, constraint_name TEXT, CONSTRAINT pk_gdc PRIMARY KEY (table_name, column_name),
        CONSTRAINT gdc_tn UNIQUE (table_name, name)""",
    "gpkg_data_column_constraints": """
        constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC,
        min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
        CONSTRAINT gdcc_ntv UNIQUE (constraint_name, constraint_type, value)""",
    # Not in the standard: QGIS keeps styles here.
    "layer_styles": """
        id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
        f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
        useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
        update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))""",
}


def quoted(name: str) -> str:
    """A table or column name, safe to put into SQL, which cannot take names as parameters."""
    return '"' + name.replace('"', '""') + '"'


def has_table(database: sqlite3.Connection, name: str) -> bool:
    query = "SELECT 1 FROM sqlite_master WHERE type IN ('table', 'view') AND name = ? COLLATE NOCASE"
    return bool(database.execute(query, [name]).fetchall())


def ensure_table(database: sqlite3.Connection, name: str) -> bool:
    """Create one of the catalogue's tables. False if it was there already."""
    if has_table(database, name):
        return False
    database.execute(f"CREATE TABLE {name} ({_DEFINITIONS[name]})")
    return True


def insert_rows(database: sqlite3.Connection, table: str, columns: Sequence[str], rows: Iterable[Any]) -> None:
    """Many to a statement, which takes half the time of one each."""
    start = f"INSERT INTO {quoted(table)} ({', '.join(map(quoted, columns))}) VALUES "  # nosec B608
    marks, left = f"({', '.join('?' * len(columns))})", iter(rows)
    while some := list(islice(left, max(_MOST_VALUES // len(columns), 1))):
        database.execute(start + ", ".join([marks] * len(some)), list(chain.from_iterable(some)))


def insert(database: sqlite3.Connection, table: str, /, **values: object) -> None:
    insert_rows(database, table, list(values), [tuple(values.values())])


def create_catalogue(database: sqlite3.Connection) -> None:
    database.execute("PRAGMA application_id = 0x47504B47")  # "GPKG"
    database.execute("PRAGMA user_version = 10200")
    for name in ("gpkg_spatial_ref_sys", "gpkg_contents", "gpkg_geometry_columns"):
        ensure_table(database, name)
    _add_srs(database, "Undefined Cartesian SRS", _UNDEFINED_CARTESIAN, "NONE", _UNDEFINED_CARTESIAN, "undefined")
    _add_srs(database, "Undefined geographic SRS", 0, "NONE", 0, "undefined")
    srs_id(database, CRS.from_epsg(4326))


def register_extension(
    database: sqlite3.Connection, table: str, column: str | None, name: str, anchor: str, scope: str
) -> None:
    ensure_table(database, "gpkg_extensions")
    columns = ("table_name", "column_name", "extension_name", "definition", "scope")
    insert_rows(database, "gpkg_extensions", columns, [(table, column, name, f"{SPECIFICATION}#{anchor}", scope)])


def describe_columns(database: sqlite3.Connection, table: str, descriptions: dict[str, str]) -> None:
    """Recent versions of QGIS show these as the fields' comments."""
    for name in ("gpkg_data_columns", "gpkg_data_column_constraints"):
        if ensure_table(database, name):
            register_extension(database, name, None, "gpkg_schema", "extension_schema", "read-write")
    rows = [(table, column, text) for column, text in descriptions.items()]
    insert_rows(database, "gpkg_data_columns", ("table_name", "column_name", "description"), rows)


def srs_id(database: sqlite3.Connection, crs: CRS | None) -> int:
    """The file's number for this CRS, which is added if the file lacks it."""
    if crs is None:
        return _UNDEFINED_CARTESIAN
    code = crs.to_epsg(min_confidence=90)
    definition = _wkt(crs)
    query = "SELECT srs_id, organization, organization_coordsys_id, definition FROM gpkg_spatial_ref_sys"
    known = database.execute(query).fetchall()
    for number, organization, its_code, its_definition in known:
        if (organization.upper(), its_code) == ("EPSG", code) or its_definition == definition:
            return number
    taken = {row[0] for row in known}
    number = code if code and code not in taken else max(_FIRST_CUSTOM_SRS, max(taken, default=0) + 1)
    _add_srs(database, crs.name, number, "EPSG" if code else "NONE", code or number, definition)
    return number


def _wkt(crs: CRS) -> str:
    """The standard asks for WKT 1, which cannot express every CRS; GDAL reads either."""
    try:
        return crs.to_wkt("WKT1_GDAL") or crs.to_wkt()
    except CRSError:
        return crs.to_wkt()


def _add_srs(database: sqlite3.Connection, name: str, number: int, organization: str, code: int, wkt: str) -> None:
    row = {"srs_name": name, "srs_id": number, "organization": organization, "organization_coordsys_id": code}
    if ("definition_12_063",) in database.execute(
        "SELECT name FROM pragma_table_info('gpkg_spatial_ref_sys')"
    ).fetchall():
        row["definition_12_063"] = "undefined"  # a file with the WKT 2 extension requires a value
    insert(database, "gpkg_spatial_ref_sys", **row, definition=wkt)
