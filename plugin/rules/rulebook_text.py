"""A rulebook in Markdown that also reads well in a terminal. It shows the keys that a user's own file can change."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from ..i18n import decimal, tr, translatable
from .conditions.vocabulary import ConditionalRow
from .equipment_types import RouteAspects
from .rulebook import Rulebook
from .rulebook_tables import Aspects, Conditions

_WIDTH = 110
_TABLES = {
    "category": translatable("Line categories"),
    "groups": translatable("Normal and reduced distances"),
    "train": translatable("The longest train"),
    "short_sections": translatable("Main signals less than braking distance apart"),
}
_ASPECT_TABLES = {
    "complete": translatable("A complete light distant, by the distance between the two main signals"),
    "semaphore": translatable("A semaphore or incomplete distant, by the distance between the two main signals"),
    "semaphore_station": translatable("A semaphore or incomplete distant before a home and a departure signal"),
    "coded": translatable("With cab signalling, by the coded length before the second main signal"),
}


def describe(rulebook: Rulebook, level: int = 1) -> str:
    """`level` is that of its first heading."""
    return "\n\n".join(filter(None, _blocks(rulebook, "#" * level))) + "\n"


def _blocks(rulebook: Rulebook, heading: str) -> Iterator[str]:
    yield f"{heading} {rulebook.id}: {rulebook.title}"
    yield _paragraph(rulebook.note)
    if rulebook.settings:
        yield f"{heading}# {tr('Defaults that it changes')}"
        yield _table([tr("Setting"), tr("Value")], [[name, _cell(one)] for name, one in rulebook.settings.items()])
    for name, rule in rulebook.rules.items():
        yield f"{heading}# {rule.id} ({rule.clause})"
        yield _paragraph(rule.about, rule.note)
        yield from _keys(rule, f"rules.{name}")
    for name, title in _TABLES.items():
        if section := getattr(rulebook, name):
            clause = f" ({section.clause})" if hasattr(section, "clause") else ""
            yield f"{heading}# {tr(title)}{clause}"
            yield from _keys(section, name)
    for name, board in rulebook.boards.items():
        yield f"{heading}# {tr('Board {name}', name=name)} ({board.clause})"
        yield _paragraph(board.about, board.note)
        yield from _keys(board, f"boards.{name}")
    if rulebook.equipment:
        yield f"{heading}# {tr('Equipment')}"
        yield _named_rows("equipment", rulebook.equipment)
    if rulebook.route_aspects:
        yield f"{heading}# {tr('Aspects of the routes')}"
        yield _paragraph(rulebook.route_aspects.note)
        yield from _keys(rulebook.route_aspects, "route_aspects")
        yield _named_rows("route_aspects.rows", rulebook.route_aspects.rows)
    if rulebook.aspects:
        yield f"{heading}# {tr('Aspects')}"
        yield from _aspects(rulebook.aspects)


def _keys(section: Any, name: str) -> Iterator[str]:
    """Those that say something: a key left at a default of nothing is not shown."""
    lines = []
    for one in fields(section):
        value = getattr(section, one.name)
        unset = value == one.default and (not value or one.metadata["unit"])
        if one.metadata["about"] and not unset:
            lines.append([one.name, _cell(value, one.metadata["unit"]), tr(one.metadata["about"])])
    yield _table([f"`[{name}]`", tr("Value"), tr("Meaning")], lines)
    rows = None if isinstance(section, RouteAspects) else getattr(section, "rows", None)
    if rows and getattr(section, "basis", "rows") == "rows":
        yield _rows(rows)


def _named_rows(name: str, rows: Mapping[str, ConditionalRow]) -> str:
    lines = []
    for own, row in rows.items():
        values = ((one.name, getattr(row, one.name)) for one in fields(row) if one.metadata["about"])
        said = "; ".join(f"{key}: {_cell(value)}" for key, value in values if value)
        lines.append([own, row.clause, said, tr(row.note) if row.note else ""])
    return _table([f"`[{name}]`", tr("Clause"), tr("Value"), tr("Meaning")], lines)


def _rows(rows: Mapping[str, Conditions]) -> str:
    columns = fields(next(iter(rows.values())))
    used = [one for one in columns if any(getattr(row, one.name) is not None for row in rows.values())]
    lines = [
        [f"rows.{name}", *(_cell(getattr(row, one.name), one.metadata["unit"]) for one in used)]
        for name, row in rows.items()
    ]
    return _table([tr("First row that holds"), *(one.name for one in used)], lines)


def _aspects(aspects: Aspects) -> Iterator[str]:
    yield _paragraph(translatable("The columns are what the second main signal shows."), aspects.note)
    yield from _keys(aspects, "aspects")
    for name, table in aspects.tables().items():
        yield f"{tr(_ASPECT_TABLES[name])} ({table.clause}):"
        lines = [
            [route, _cell(start, "m"), *row] for route, bands in table.routes.items() for start, row in bands.items()
        ]
        yield _table([tr("Route"), tr("From"), *aspects.second_shows], lines)


def _cell(value: object, unit: str = "") -> str:
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, float):
        return decimal(f"{value:g} {unit}").strip().replace(" ‰", "‰")
    if isinstance(value, dict):
        return ", ".join(f"{name} {_cell(one)}" for name, one in value.items())
    if isinstance(value, tuple):
        return ", ".join(map(_cell, value))
    text = "" if value is None else str(value).replace("|", "\\|")
    return f"`{text}`" if "*" in text else text


def _paragraph(*sentences: str | None) -> str:
    return textwrap.fill(" ".join(tr(sentence) for sentence in sentences if sentence), _WIDTH, break_on_hyphens=False)


def _table(header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(header, *lines, strict=True)]
    ruled = [header, ["-" * width for width in widths], *lines]
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in ruled)
