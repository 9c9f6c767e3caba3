"""An alignment's cant as a table that is straight from row to row."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....i18n import tr
from ...fields.input_fields import ROLES
from ..typed_tables import Row
from .flaws import UnusableAlignment
from .stationing import SAME, Stationing
from .transitions import SPIRALS, Ramp

HIGHEST_CANT = ROLES["cant"].field("cant").limits[1]
_RAMP_STEPS = 16  # they keep the steepest S-shaped ramp within 0.5% of its height


class CantKnot(NamedTuple):
    """The cant at one station: how many mm the right rail is above the left."""

    station: float
    mm: float


def ramp_knots(start: CantKnot, end: CantKnot, ramp: Ramp | None) -> list[CantKnot]:
    """From one knot to the next, both included. A ramp whose shape we do not know is taken as straight."""
    for knot in (start, end):
        if abs(knot.mm) > HIGHEST_CANT:
            raise UnusableAlignment(tr("No railway has a cant of {cant:.0f} mm.", cant=abs(knot.mm)))
    if ramp is None or ramp is SPIRALS["clothoid"] or start.mm == end.mm:
        return [start, end]
    t = np.linspace(0, 1, _RAMP_STEPS + 1)
    stations, mm = start.station + (end.station - start.station) * t, start.mm + (end.mm - start.mm) * ramp(t)
    return list(map(CantKnot, stations.tolist(), mm.tolist()))


def cant_at(knots: list[CantKnot], station: float) -> float:
    return float(np.interp(station, [knot.station for knot in knots], [knot.mm for knot in knots])) if knots else 0.0


def cant_rows(knots: list[CantKnot], stations: Stationing) -> list[Row]:
    """The table has no sign, so it has a row where a reverse curve passes through 0."""
    if not knots:
        return []
    low, high = max(knots[0].station, stations.start), min(knots[-1].station, stations.end)
    if high - low <= SAME:
        return []
    level = [
        CantKnot(a.station + (b.station - a.station) * a.mm / (a.mm - b.mm), 0.0)
        for a, b in pairwise(knots)
        if a.mm * b.mm < 0 and b.station > a.station
    ]
    jumps = [station for station in stations.equations() if low < station < high]
    added = [CantKnot(station, cant_at(knots, station)) for station in (low, high, *jumps)]
    inner = [knot for knot in (*knots, *level) if low + SAME < knot.station < high - SAME]
    rows: list[Row] = []
    for station, mm in sorted(inner + added, key=lambda knot: knot.station):
        for km in (stations.back(station), stations.ahead(station)):
            if (row := {"km": km, "cant": round(abs(mm), 1)}) not in rows[-2:]:
                rows.append(row)
    return rows
