"""A signal as cells of the user's own layer, in that layer's words and units."""

from collections import Counter
from typing import Any

from qgis.core import QgsField, QgsFields

from ...data.input_layer import InputLayer
from ...data.survey import facing
from ...reading.fields import value_synonyms
from ...reading.fields.cell_parser import FACTORS
from ...reading.fields.column_synonyms import split_header
from ...track.km import Km
from ...track.network import Position
from ...track.trackside import MAIN_KINDS, Signal

# A schedule that serves as the input holds results, which an edit makes untrue.
_RESULTS = ("verdict", "sight_required", "sight_actual", "sight_glimpse", "sight_seconds", "blocked_by", "reason")
_OF_THE_PLACE = ("chainage", "x", "y", "z", "speed", "bearing")


def cells_of(signal: Signal, table: InputLayer, fields: QgsFields) -> dict[str, Any]:
    """By column: those that must change, for the signal's row to describe it."""
    at, old = signal.position, {} if signal.row is None else table.rows[signal.row].values
    wanted = {"kind": signal.kind, "direction": _direction(at, old.get("direction"), table), "side": signal.side}
    if signal.kind not in MAIN_KINDS and signal.kind != old.get("kind"):
        wanted["function"] = None
    wanted |= {"line": at.line, "track": at.traits.track}
    cells = {
        table.matched[name]: spelling(table, name, value)
        for name, value in wanted.items()
        if name in table.matched and value != old.get(name)
    }
    if signal.row is None and (column := id_column(table)):
        cells[column] = signal.id
    if {"verdict", "sight_actual"} <= set(fields.names()):
        cells |= {name: None for name in (*_RESULTS, *_OF_THE_PLACE) if name in fields.names()}
    if column := table.matched.get("km"):
        cells[column] = at.km and _km_cell(at.km, fields.field(column), table)
    return cells


def length_cell(metres: float | None, column: str) -> float | None:
    """In the unit that the column's name states."""
    return None if metres is None else round(metres / FACTORS["m"].get(split_header(column)[1] or "m", 1.0), 3)


def id_column(table: InputLayer) -> str | None:
    return table.matched.get("id") or table.matched.get("name")


def spelling(table: InputLayer, name: str, word: str | None) -> Any:
    """Our word as the layer mostly writes it: `avviso`, say, or `SX`."""
    column = table.table[table.matched[name]].tolist()
    seen = Counter(column[row.index] for row in table.rows if word is not None and row.values.get(name) == word)
    # `Protezione` as a kind would give a function too.
    fitting = (cell for cell, _ in seen.most_common() if name != "kind" or not value_synonyms.FUNCTION.find(str(cell)))
    return next(fitting, word)


def _direction(at: Position, old: str | None, table: InputLayer) -> str:
    """By the km or by the drawing, as its row had it, or else as most rows do."""
    usual = Counter(row.values["direction"] for row in table.rows if "direction" in row.values).most_common(1)
    if (old or (usual[0][0] if usual else None)) in ("forward", "backward"):
        return "forward" if facing(at, "forward") == at else "backward"
    return at.direction


def _km_cell(km: Km, field: QgsField, table: InputLayer) -> str | float:
    if not field.isNumeric():
        has_commas = any("," in str(cell) for cell in table.table[field.name()])
        text = str(km).removesuffix(".0") if 0 < field.length() < len(str(km)) else str(km)
        return text.replace(".", ",") if has_commas else text
    unit = split_header(field.name())[1]
    in_metres = unit == "m" or (unit is None and "chainage" in value_synonyms.fold(field.name()))
    return round(km.chainage, 1) if in_metres else round(km.chainage / 1000, 4)
