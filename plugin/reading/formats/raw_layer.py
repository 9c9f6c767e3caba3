"""An input as its format holds it, before any column is given a meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...i18n import tr

_MOST_LISTED = 40


@dataclass
class RawLayer:
    """An input as its format holds it, before any column is given a meaning."""

    name: str
    table: pd.DataFrame
    numbers: Sequence[object]  # each row's number, as the user's program shows it
    wkb: Sequence[bytes | None] | None = None
    crs: Any = None  # anything that pyproj takes
    decimal_mark: str | None = "."  # what the format suggests, where the cells do not tell
    broken: dict[int, str] = field(default_factory=dict)  # rows of which no cell can be trusted, and why
    doubts: list[str] = field(default_factory=list)  # about the whole layer
    losses: list[str] = field(default_factory=list)  # what the file holds, or may hold, and no row gives
    is_drawing: bool = False  # CAD: arcs come finely cut, and a Z of 0 is no elevation
    zero_is_gap: bool = False  # GPX: a vertex that has no elevation comes with a Z of 0
    without_z: set[int] = field(default_factory=set)  # rows whose Z is no elevation
    hidden_columns: Sequence[str] = ()

    def report_hidden(self, numbers: Sequence[object]) -> None:
        """They are used: a filter left on hides rows that are as true as the rest."""
        if numbers:
            message = tr(
                "{file} hides these rows, but they are used: {rows}. Delete those that no longer hold.",
                file=self.name,
                rows=listed(numbers),
            )
            self.doubts.append(message)

    def cells(self, column: str) -> list[Any]:
        """Plain Python values, None for an empty cell."""
        series = self.table[column]
        return [None if empty else cell for cell, empty in zip(series.tolist(), series.isna().tolist(), strict=True)]


def table_of(columns: Mapping[str, Sequence[Any]], length: int) -> pd.DataFrame:
    """A table in which an empty cell does not turn whole numbers into floats, nor yes and no into numbers."""
    dtypes = {frozenset({int}): "Int64", frozenset({bool}): "boolean", frozenset({float}): "float64"}
    typed = {}
    for name, cells in columns.items():
        try:
            typed[name] = pd.Series(cells, dtype=dtypes.get(frozenset(map(type, cells)) - {type(None)}, object))
        except (OverflowError, TypeError):  # a whole number beyond 64 bits
            typed[name] = pd.Series(cells, dtype=object)
    return pd.DataFrame(typed, index=pd.RangeIndex(length))


def listed(names: Sequence[object]) -> str:
    return ", ".join([shown(name) for name in names[:_MOST_LISTED]] + ["…"] * (len(names) > _MOST_LISTED))


def shown(value: object, longest: int = 60) -> str:
    """A value as a message quotes it: short, and on one line."""
    text = " ".join(str(value).split())
    return text if len(text) <= longest else text[:longest] + "…"
