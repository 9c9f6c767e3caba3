"""A check's GeoPackage, read back."""

import math
import sqlite3
from contextlib import closing
from pathlib import Path

from shapely.geometry.base import BaseGeometry

from ..data.layer_names import gives_way, stored_name
from ..data.result_fields import FORMAT_VERSION, LAYERS
from ..data.schedule import Schedule, ScheduleTable
from ..i18n import tr
from ..problems import InputError
from ..progress import Progress
from .formats import vectors, wkb

_NEEDED = ("signals", "findings", "run")
_READ = (
    *(*_NEEDED, "aspects", "boards", "derogations", "input_problems", "centrelines"),
    *("stations", "routes", "equipment", "remedies", "data_needs"),  # which a file of the first release lacks
)
_CHORD = 0.01
_SAME_PLACE = 1e-7  # a centimetre, even in degrees


def read_schedule(path: Path, progress: Progress) -> Schedule:
    if not path.is_file():
        raise InputError(tr("{file} does not exist.", file=path))
    names = vectors.layer_names(path) if path.suffix.lower() == ".gpkg" else []
    if not set(_NEEDED) <= set(names):
        raise _not_a_schedule(path)
    tables, crs = {}, None
    ours = _written_by_us(path)
    for name in progress.each([name for name in _READ if name in LAYERS and stored_name(name, names) in names]):
        if gives_way(name) and stored_name(name, names) not in ours:
            continue
        raw = vectors.read_vector(path, stored_name(name, names), name, progress.unseen())
        cells = {column: raw.cells(column) for column in raw.table.columns}
        for field in LAYERS[name].fields:
            if field.type == "boolean" and field.name in cells:
                cells[field.name] = [None if cell is None else bool(cell) for cell in cells[field.name]]
        rows = [dict(zip(cells, values, strict=True)) for values in zip(*cells.values(), strict=True)]
        tables[name] = ScheduleTable(list(cells), rows, [_shape(data) for data in raw.wkb or [None] * len(rows)])
        crs = raw.crs if name == "signals" else crs
    schedule = Schedule(tables, {row.get("name", ""): row.get("value") for row in tables["run"].rows}, crs)
    _refuse_stale(schedule, path)
    return schedule


def _written_by_us(path: Path) -> set[str]:
    """A layer of the user's own may have a name that has since become one of ours."""
    query = "SELECT table_name FROM gpkg_contents WHERE description LIKE 'Written by Signal Siting%'"
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            return {name for (name,) in database.execute(query)}
    except sqlite3.Error:
        raise _not_a_schedule(path) from None


def _shape(data: bytes | None) -> BaseGeometry | None:
    try:
        decoded = wkb.decode(data, _CHORD) if data else None
    except ValueError:
        return None
    return decoded.shape if decoded else None


def _not_a_schedule(path: Path) -> InputError:
    return InputError(tr("{file} is not a checked schedule: give the GeoPackage that a check wrote.", file=path))


def _refuse_stale(schedule: Schedule, path: Path) -> None:
    """A verdict must not be handed over with another run's assumptions, or for another place."""
    facts, signals = schedule.facts, schedule.tables["signals"]
    if "format_version" not in facts or not {"id", "kind", "km", "x", "y", "verdict"} <= set(signals.columns):
        raise _not_a_schedule(path)
    if facts["format_version"] != str(FORMAT_VERSION):
        raise InputError(tr("{file} was written by another version of Signal Siting: check it again.", file=path))
    if "not_checked" not in facts:  # every run that writes `signals` states it
        raise InputError(
            tr(
                "{file} was last written by '{command}', so its schedule and its run no longer belong together: "
                "check it again.",
                file=path,
                command=facts.get("command"),
            )
        )
    for row, shape in zip(signals.rows, signals.shapes, strict=True):
        checked_at = row["x"], row["y"]
        if shape is None or None in checked_at or math.dist(shape.centroid.coords[0], checked_at) > _SAME_PLACE:
            text = tr(
                "{file}: the signal {id} was added or moved after the check: check it again.", file=path, id=row["id"]
            )
            raise InputError(text)
