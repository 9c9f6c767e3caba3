"""From the cells of a sheet or a text file to a table: find the header below any title, and drop empty rows."""

from collections.abc import Collection, Sequence
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from ...data import limits
from ...i18n import tr
from ...problems import InputError
from ..fields.column_synonyms import COORDINATES, unit_named
from ..fields.name_matching import best_claims, claims
from ..fields.value_synonyms import fold, spellings
from .raw_layer import RawLayer, table_of

TITLE_ROWS = 50  # the header is sought among this many rows that are not empty
_TOTALS = spellings("total, totals, sum, totale, totali, somma, Summe, Gesamt, totaux")

Rows = Sequence[tuple[int, Sequence[Any]]]  # the rows that are not empty, each with its number; None in an empty cell


class HeaderRow(NamedTuple):
    """The row, or rows, of a table that name its columns."""

    known: int  # how many of its names we know
    names: list[str]
    end: int  # position of the first row below it


def find_header(rows: Rows, role: str, chosen: Collection[str]) -> HeaderRow:
    """The row, or pair of rows, that names most fields; among equals, the first of those with several cells."""
    texts = [
        ["" if cell is None else str(cell).strip() for cell in cells[: limits.COLUMNS + 1]]
        for _, cells in islice(rows, TITLE_ROWS)
    ]
    candidates = [HeaderRow(_known(names, role, chosen), names, at + 1) for at, names in enumerate(texts)]
    best = max(candidates, key=lambda header: (header.known, sum(map(bool, header.names)) > 1))

    # A header on two rows: `Progressiva` above `da` and `a`.
    for upper in (best.end - 1, best.end - 2):
        if 0 <= upper < len(texts) - 1:
            pairs = zip_longest(texts[upper], texts[upper + 1], fillvalue="")
            names = [above if above == below else f"{above} {below}".strip() for above, below in pairs]
            if (known := _known(names, role, chosen)) > best.known:
                best = HeaderRow(known, names, upper + 2)
                break

    # Or the units on a row of their own.
    if best.end < len(texts):
        units = list(zip_longest(best.names, texts[best.end], fillvalue=""))
        units = [(name, "" if unit in (name, "-", "[-]") else unit) for name, unit in units]
        if any(unit for _, unit in units) and all(unit_named(unit) for _, unit in units if unit):
            names = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in units]
            best = HeaderRow(best.known, names, best.end + 1)
    return best


def _known(names: list[str], role: str, chosen: Collection[str]) -> int:
    names = [name for name in names if name]
    return len(claims(role, names)) + len(best_claims(COORDINATES, names)) + sum(name in chosen for name in names)


def layer_of(name: str, rows: Rows, role: str, chosen: Collection[str]) -> tuple[RawLayer, HeaderRow, Rows]:
    """The table, its header, and the rows that went into it."""
    if not rows:
        raise InputError(tr("{file} is empty.", file=name))
    width = max(len(cells) for _, cells in rows)
    limits.check_table(name, len(rows), width)
    header = find_header(rows, role, chosen)
    # A table laid out for printing repeats its header on each page.
    repeated = [cells for _, cells in rows[max(0, header.end - 2) : header.end]]
    body = [row for row in rows[header.end :] if row[1] not in repeated and not _is_rule(row[1])]

    columns: list[tuple[str, Sequence[Any]]] = []
    by_column = zip_longest(*(cells for _, cells in body))
    for at, (title, cells) in enumerate(zip_longest(header.names, by_column), start=1):
        if title or any(cell is not None for cell in cells or ()):
            columns.append((title or f"column_{at}", cells or [None] * len(body)))
    titles = distinct_titles(name, [title for title, _ in columns], role)
    table = table_of({title: cells for title, (_, cells) in zip(titles, columns, strict=True)}, len(body))
    layer = RawLayer(name, table, [number for number, _ in body])
    if body and fold(str(next(cell for cell in body[-1][1] if cell is not None))) in _TOTALS:
        layer.broken[len(body) - 1] = tr("it is a row of totals")
    return layer, header, body


def _is_rule(cells: Sequence[Any]) -> bool:
    """A row of dashes."""
    return all(cell is None or (isinstance(cell, str) and not cell.strip("-–—=_ ")) for cell in cells)


def distinct_titles(name: str, titles: list[str], role: str) -> list[str]:
    """Number the columns that share a title, unless it is one that we need."""
    for rivals in claims(role, titles).values():
        if len(set(rivals)) < len(rivals):
            twice = max(rivals, key=rivals.count)
            raise InputError(tr("{file} has two columns named '{column}': rename one.", file=name, column=twice))
    distinct: list[str] = []
    for title in titles:
        new, count = title, 1
        while new in distinct or (count > 1 and new in titles):
            count += 1
            new = f"{title}_{count}"
        distinct.append(new)
    return distinct
