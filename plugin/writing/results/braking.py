"""Where braking must start for each stopping point."""

import math

from ...i18n import tr
from ...progress import Progress
from ...rules.braking import Braking, braking_distances
from ...settings import Settings
from ...track.layout import Layout
from ...track.network import Position
from ...track.trackside import MAIN_KINDS, NEAR_MISS
from ..output_layer import PackedLayer
from .row_geometry import drawn_along


def braking_layer(layout: Layout, settings: Settings, progress: Progress) -> PackedLayer:
    """A row for each approach to each main signal and each of the user's points."""
    stops = [(signal.id, signal.position) for signal in layout.signals.values() if signal.kind in MAIN_KINDS]
    for mark in layout.marks:
        ways = list(mark.approaches)
        if mark.kind == "buffer_stop":  # only towards the end that it closes
            ways = [at for at in ways if abs(at.track.end(at.way) - at.s) <= at.track.length / 2]
        stops += [(mark.id, at) for at in ways if not mark.at_node and mark.kind != NEAR_MISS]
    rows = [_row(name, at, braking) for name, at in progress.each(stops) for braking in braking_distances(at, settings)]
    return drawn_along("braking", rows, layout.network)


def _row(name: str, stop: Position, braking: Braking) -> dict:
    need, distance = braking.need(), braking.distance.high
    start = braking.path.position(0).km if math.isfinite(distance) else None
    if math.isfinite(distance):
        message = tr("{distance:.0f} m ({why}).", distance=math.ceil(distance), why=need.why)
    elif braking.missing:
        message = tr("At least {low:.0f} m; not known for want of {missing}.", low=need.low, missing=braking.missing)
    else:
        message = tr("The train cannot stop: the descent outweighs its brakes.")
    return {
        "id": name,
        "km": stop.km and str(stop.km),
        "start_km": start and str(start),
        "direction": stop.direction,
        "speed": braking.speed.high,
        "distance": round(distance, 1),
        "message": message,
        "geometry": braking.path,
    }
