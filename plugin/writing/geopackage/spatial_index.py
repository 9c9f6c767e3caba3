"""A layer's spatial index: SQLite's R-tree, and the triggers that the standard asks for."""

import sqlite3
from itertools import islice

from ...progress import Progress
from ..packed_geometry import Shapes
from .catalogue import insert_rows, quoted, register_extension

# The standard's triggers, which keep the index true when the user edits the layer.
_PRESENT = "NEW.{geom} NOTNULL AND NOT ST_IsEmpty(NEW.{geom})"
_ABSENT = "NEW.{geom} ISNULL OR ST_IsEmpty(NEW.{geom})"
_ADD = """INSERT OR REPLACE INTO {index} VALUES
    (NEW.{key}, ST_MinX(NEW.{geom}), ST_MaxX(NEW.{geom}), ST_MinY(NEW.{geom}), ST_MaxY(NEW.{geom}));"""
_REMOVE = "DELETE FROM {index} WHERE id = OLD.{key};"
_REMOVE_BOTH = "DELETE FROM {index} WHERE id IN (OLD.{key}, NEW.{key});"
_TRIGGERS = {
    "insert": ("INSERT", _PRESENT, _ADD),
    "update1": ("UPDATE OF {geom}", "OLD.{key} = NEW.{key} AND (" + _PRESENT + ")", _ADD),
    "update2": ("UPDATE OF {geom}", "OLD.{key} = NEW.{key} AND (" + _ABSENT + ")", _REMOVE),
    "update3": ("UPDATE", "OLD.{key} != NEW.{key} AND (" + _PRESENT + ")", _REMOVE + _ADD),
    "update4": ("UPDATE", "OLD.{key} != NEW.{key} AND (" + _ABSENT + ")", _REMOVE_BOTH),
    "delete": ("DELETE", "OLD.{geom} NOTNULL", _REMOVE),
}
# Version 1.4, which the user's own file may be, forbids update1, under which an upsert fails, and renames update3.
_VERSION_1_4 = 10400
_BATCH = 2000  # rows between two looks at the cancel button
_MOVE = """UPDATE {index} SET minx = ST_MinX(NEW.{geom}), maxx = ST_MaxX(NEW.{geom}),
    miny = ST_MinY(NEW.{geom}), maxy = ST_MaxY(NEW.{geom}) WHERE id = NEW.{key};"""
_REDRAWN = _TRIGGERS["update1"][1]
_TRIGGERS_1_4 = {name: _TRIGGERS[name] for name in ("insert", "update2", "update4", "delete")} | {
    "update5": _TRIGGERS["update3"],
    "update6": ("UPDATE OF {geom}", _REDRAWN + " AND (" + _PRESENT.replace("NEW", "OLD") + ")", _MOVE),
    "update7": ("UPDATE OF {geom}", _REDRAWN + " AND (" + _ABSENT.replace("NEW", "OLD") + ")", _ADD),
}


def write_index(
    database: sqlite3.Connection, name: str, key: str, column: str, shapes: Shapes, progress: Progress
) -> None:
    index = f"rtree_{name}_{column}"
    database.execute(f"CREATE VIRTUAL TABLE {quoted(index)} USING rtree(id, minx, maxx, miny, maxy)")
    rows = ((number, *shape.bounds) for number, shape in enumerate(shapes, 1) if shape)
    for done in range(0, len(shapes), _BATCH):
        progress.reach(done / len(shapes))
        insert_rows(database, index, ("id", "minx", "maxx", "miny", "maxy"), islice(rows, _BATCH))
    names = {"index": quoted(index), "key": quoted(key), "geom": quoted(column)}
    (version,) = database.execute("PRAGMA user_version").fetchone()
    for suffix, parts in (_TRIGGERS_1_4 if version >= _VERSION_1_4 else _TRIGGERS).items():
        event, condition, action = (part.format(**names) for part in parts)
        trigger = quoted(f"{index}_{suffix}")
        database.execute(
            f"CREATE TRIGGER {trigger} AFTER {event} ON {quoted(name)} WHEN {condition} BEGIN {action} END"
        )
    register_extension(database, name, column, "gpkg_rtree_index", "extension_rtree", "write-only")
