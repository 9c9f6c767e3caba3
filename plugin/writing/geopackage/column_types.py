"""A column of a data frame as a GeoPackage stores it: one declared type, and plain values."""

from collections.abc import Callable
from datetime import UTC, datetime
from math import nan
from types import NoneType
from typing import Any

import pandas as pd

_LARGEST_INTEGER = 2**63 - 1
_LARGEST_EXACT_REAL = 2**53


def stored_column(column: pd.Series) -> tuple[str, list[Any]]:
    """The SQL type and the cells. A column that no other type holds without loss is stored as text."""
    if column.dtype.kind == "f":
        return "REAL", column.to_numpy(dtype=float, na_value=nan).tolist()  # SQLite stores NaN as NULL
    cells = column.astype(object).to_numpy()
    if _is_plain_text(plain := cells.tolist()):
        return "TEXT", [nan if cell is None else cell for cell in plain]  # sqlite3 is slow to take a None
    known = ~pd.isna(cells)
    declared, convert = _type_of(cells[known], column.dtype.kind)
    return declared, [convert(cell) if ok else None for cell, ok in zip(plain, known.tolist(), strict=True)]


def _is_plain_text(cells: list[Any]) -> bool:
    """Most columns are, and need no look at each cell."""
    return set(map(type, cells)) - {NoneType} == {str} and all(map(str.isascii, filter(None, cells)))


def _type_of(values: Any, dtype_kind: str) -> tuple[str, Callable[[Any], Any]]:
    found = pd.api.types.infer_dtype(values)
    if found == "boolean" or dtype_kind == "b":
        return "BOOLEAN", bool
    if (found == "integer" or dtype_kind in "iu") and _all_within(values, _LARGEST_INTEGER):
        return "INTEGER", int
    if found == "floating" or (found == "mixed-integer-float" and _all_within(values, _LARGEST_EXACT_REAL)):
        return "REAL", float
    if found == "datetime" or dtype_kind == "M":
        return "DATETIME", _timestamp
    if found == "date" and not any(isinstance(value, datetime) for value in values):
        return "DATE", str
    if found == "bytes":
        return "BLOB", bytes
    return "TEXT", _text


def _all_within(values: Any, limit: int) -> bool:
    return all(-limit <= value <= limit for value in values)


def _timestamp(moment: datetime) -> str:
    """A time with no zone is left without one, as GDAL does."""
    if moment.tzinfo is None:
        return moment.isoformat(timespec="milliseconds")
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="milliseconds") + "Z"


def _text(value: object) -> str:
    text = str(value)
    # A file name that is not UTF-8 reaches Python with surrogates, which SQLite refuses.
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()
