"""A layer's spatial index: SQLite's R-tree, and the triggers that the standard asks for."""

import math
import sqlite3
import struct

import numpy as np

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
_MOVE = """UPDATE {index} SET minx = ST_MinX(NEW.{geom}), maxx = ST_MaxX(NEW.{geom}),
    miny = ST_MinY(NEW.{geom}), maxy = ST_MaxY(NEW.{geom}) WHERE id = NEW.{key};"""
_REDRAWN = _TRIGGERS["update1"][1]
_TRIGGERS_1_4 = {name: _TRIGGERS[name] for name in ("insert", "update2", "update4", "delete")} | {
    "update5": _TRIGGERS["update3"],
    "update6": ("UPDATE OF {geom}", _REDRAWN + " AND (" + _PRESENT.replace("NEW", "OLD") + ")", _MOVE),
    "update7": ("UPDATE OF {geom}", _REDRAWN + " AND (" + _ABSENT.replace("NEW", "OLD") + ")", _ADD),
}

# A node as SQLite stores it: the depth of the tree if it is the root, the number of its cells, and the cells.
_NODE_HEAD = struct.Struct(">HH")
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_IS_UPPER = np.array((False, True, False, True))  # of a box's min x, max x, min y and max y
_ROOT = 1


def write_index(
    database: sqlite3.Connection, name: str, key: str, column: str, shapes: Shapes, progress: Progress
) -> None:
    index = f"rtree_{name}_{column}"
    database.execute(f"CREATE VIRTUAL TABLE {quoted(index)} USING rtree(id, minx, maxx, miny, maxy)")
    ids = [number for number, shape in enumerate(shapes, 1) if shape]
    boxes = [shape.bounds for shape in shapes if shape]
    if ids and _may_write_nodes(database, index):
        _pack(database, index, np.array(ids), _rounded_outwards(np.array(boxes)), progress)
    else:
        rows = ((number, *box) for number, box in zip(progress.each(ids), boxes, strict=True))
        insert_rows(database, index, ("id", "minx", "maxx", "miny", "maxy"), rows)
    names = {"index": quoted(index), "key": quoted(key), "geom": quoted(column)}
    (version,) = database.execute("PRAGMA user_version").fetchone()
    for suffix, parts in (_TRIGGERS_1_4 if version >= _VERSION_1_4 else _TRIGGERS).items():
        event, condition, action = (part.format(**names) for part in parts)
        trigger = quoted(f"{index}_{suffix}")
        database.execute(
            f"CREATE TRIGGER {trigger} AFTER {event} ON {quoted(name)} WHEN {condition} BEGIN {action} END"
        )
    register_extension(database, name, column, "gpkg_rtree_index", "extension_rtree", "write-only")


def _may_write_nodes(database: sqlite3.Connection, index: str) -> bool:
    """Not in SQLite's defensive mode, which some systems turn on."""
    try:
        database.execute(f"DELETE FROM {quoted(index + '_rowid')}")  # nosec B608
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
            raise
        return False
    return True


def _pack(database: sqlite3.Connection, index: str, ids: np.ndarray, boxes: np.ndarray, progress: Progress) -> None:
    """Write the nodes directly, as GDAL does from 3.8, from the leaves up. Inserting each row is far slower."""
    nodes = f"{index}_node"
    (size,) = database.execute(f"SELECT length(data) FROM {quoted(nodes)}").fetchone()  # nosec B608
    database.execute(f"DELETE FROM {quoted(nodes)}")  # nosec B608
    room, depth, last = (size - _NODE_HEAD.size) // _CELL.itemsize, 0, _ROOT
    while True:
        progress.stop_if_cancelled()
        order, is_root = _tiled(boxes, room), len(ids) <= room
        cells, starts = np.empty(len(ids), _CELL), np.arange(0, len(ids), room)
        cells["id"], cells["box"] = ids[order], boxes[order]
        own = np.array([_ROOT]) if is_root else last + 1 + np.arange(len(starts))
        parts = np.split(cells, starts[1:])
        data = ((_NODE_HEAD.pack(depth * is_root, len(part)) + part.tobytes()).ljust(size, b"\0") for part in parts)
        insert_rows(database, nodes, ("nodeno", "data"), zip(own.tolist(), data, strict=True))

        holders = np.empty(len(ids), int)
        holders[order] = own.repeat(room)[: len(ids)]
        table, columns = ("parent", ("nodeno", "parentnode")) if depth else ("rowid", ("rowid", "nodeno"))
        insert_rows(database, f"{index}_{table}", columns, zip(ids.tolist(), holders.tolist(), strict=True))
        if is_root:
            return
        low, high = (extreme.reduceat(boxes[order], starts) for extreme in (np.minimum, np.maximum))
        ids, boxes, depth, last = own, np.where(_IS_UPPER, high, low), depth + 1, int(own[-1])


def _tiled(boxes: np.ndarray, room: int) -> np.ndarray:
    """An order that keeps neighbours in one node: by strips from the west, and in each from the south."""
    in_a_strip = math.ceil(math.sqrt(len(boxes) / room)) * room
    strip = boxes[:, 0].argsort().argsort() // in_a_strip
    return np.lexsort((boxes[:, 2], strip))


def _rounded_outwards(boxes: np.ndarray) -> np.ndarray:
    """The tree holds single precision, and a box must still cover its geometry."""
    single, outwards = boxes.astype(np.float32), np.where(_IS_UPPER, np.inf, -np.inf).astype(np.float32)
    return np.where(np.where(_IS_UPPER, single < boxes, single > boxes), np.nextafter(single, outwards), single)
