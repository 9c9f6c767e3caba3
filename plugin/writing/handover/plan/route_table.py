"""A station's table of routes, in blocks to set side by side."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ....data.schedule import Row
from ....i18n import figure as figure_text
from ....i18n import tr
from ....signalling.stations import Station
from ...styles.strokes import GREY
from ..wording import route_ends, title_of
from .content import PlanContent
from .figure import LETTERS, Box, Figure, broken, text_width
from .symbols import TUNNEL

_LINE, _PADDING = 2.7, 1.2
_WIDEST_CELL = 62.0
_BETWEEN = 6.0
_FIGURES = ("length", "speed", "variants")
_MOST_WITH_VARIANTS = 60


def route_table(content: PlanContent, routes: Sequence[Row], width: float) -> Figure:
    """As low as that width allows."""
    table = Figure()
    if not routes:
        return table
    shown = routes if len(routes) <= _MOST_WITH_VARIANTS else main_routes(routes)
    cells = [route_cells(content, row) for row in shown]
    names = [name for name in cells[0] if any(row[name] for row in cells)]
    header = [[title_of(name, "routes")] for name in names]
    rows = [[broken(row[name], _WIDEST_CELL) for name in names] for row in cells]
    widths = [
        max(text_width(line, bold=row is header) for row in (header, *rows) for line in row[at]) + 2 * _PADDING
        for at in range(len(names))
    ]
    blocks = max(min(int((width + _BETWEEN) / (sum(widths) + _BETWEEN)), math.ceil(len(rows) / 12)), 1)
    tallest, x, y = sum(map(_height, rows)) / blocks, 0.0, 0.0
    table.text("ROUTES", tr("Table of routes"), (0, -3), 3, bold=True)
    for row in rows:
        if y >= tallest + _height(header):
            x, y = x + sum(widths) + _BETWEEN, 0.0
        for own in (row,) if y else (header, row):
            box = Box(x, y, x + sum(widths), y := y + _height(own))
            if own is header:
                table.area("ROUTES", box.corners, TUNNEL)
            table.line("ROUTES", box.corners[2:], GREY, 0.1)
            for at, lines in enumerate(own):
                align = names[at] in _FIGURES
                left = x + sum(widths[: at + align]) + (-_PADDING if align else _PADDING)
                for number, line in enumerate(lines):
                    place = left, box.top + 0.4 + (number + 0.5) * _LINE
                    table.text("ROUTES", line, place, LETTERS, bold=own is header, align=align)
    return table


def _height(row: list[list[str]]) -> float:
    return max(map(len, row)) * _LINE + 0.8


def routes_of(content: PlanContent, station: Station | None, shown: Iterable[str]) -> list[Row]:
    """Of those of the signals that belong to the station, or to none, in the order of their names."""
    signalling = content.signalling
    own = {name for name in shown if signalling.station_of(signalling.layout.signals[name]) is station}

    def order(row: Row) -> list[str]:  # D2 comes before D10
        return [
            part.zfill(20) if part.isdigit() else part
            for part in re.split(r"(\d+)", content.signal_title(row["signal"]))
        ]

    return sorted((row for row in content.routes if row["signal"] in own), key=order)


def main_routes(routes: Sequence[Row]) -> list[Row]:
    """Of those between the same two signals, the straight one or else the shortest, with the number of the others."""
    between = defaultdict(list)
    for row in routes:
        last_switch = None if row["to"] else (row["switches"] or "").rpartition(", ")[2]
        between[row["signal"], row["to"], row["ends_at"], last_switch].append(row)
    return [
        {**min(rows, key=lambda row: (row["diverging"], row["length"])), "variants": len(rows) - 1}
        for rows in between.values()
    ]


def route_cells(content: PlanContent, route: Row) -> dict[str, str]:
    return {
        "signal": content.signal_title(route["signal"]),
        "to": content.signal_title(route["to"]) if route["to"] else route_ends()[route["ends_at"]],
        "length": figure_text(route["length"]),
        "diverging": tr("yes") if route["diverging"] else tr("no"),
        "speed": "?" if route["speed"] is None else figure_text(route["speed"]),
        "aspect": route.get("aspect") or "",
        "announced_as": route.get("announced_as") or "",
        "tracks": route.get("tracks") or "",
        "switches": route["switches"] or "",
        "variants": str(route.get("variants") or ""),
    }
