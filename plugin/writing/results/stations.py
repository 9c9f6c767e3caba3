"""The layers `stations` and `routes`."""

from collections import Counter

import numpy as np
from shapely.geometry import MultiLineString, MultiPolygon, Polygon

from ...progress import Progress
from ...rules.aspects_of_routes import route_aspect
from ...rules.conditions.circumstances import RailwayFacts
from ...rules.conditions.signalled_route import SignalledRoute
from ...signalling.model import Signalling
from ...signalling.stations import Station
from ...track.network import Position
from ...track.paths import Ending
from ...track.plane import Plane
from ...track.trackside import MAIN_KINDS, Signal
from ..output_layer import Output, PackedLayer, layer_of
from .row_geometry import drawn_along

_MARGIN = 8.0  # of a station's area around its tracks
_ENDS_AT = {
    Ending.TARGET: "signal",
    Ending.BUFFER: "buffer_stop",
    Ending.EDGE: "edge",
    Ending.SHUNTING: "shunting",
    Ending.REACH: "route_search",
}


def stations_layer(signalling: Signalling, progress: Progress) -> Output:
    plane = signalling.layout.network.plane
    rows = [
        {"id": one.id, "name": one.name, "kind": one.kind, "source": "given" if one.is_given else "computed"}
        | _km_range(one)
        | {"geometry": _area(one, plane)}
        for one in progress.each(signalling.stations.all)
    ]
    return layer_of("stations", rows, plane.crs)


def routes_layer(railway: RailwayFacts, progress: Progress) -> PackedLayer:
    signalling = railway.signalling
    mains = [signal for signal in signalling.layout.signals.values() if signal.kind in MAIN_KINDS]
    rows = [
        _route_row(signalling, signal, route) | route_aspect(railway, signal, route)._asdict()
        for signal in progress.part(0, 0.6).each(mains)
        for route in railway.profile(signal).routes
    ]
    return drawn_along("routes", rows, signalling.layout.network, progress.part(0.6, 1))


def _route_row(signalling: Signalling, signal: Signal, route: SignalledRoute) -> dict[str, object]:
    facts, station = route.facts, signalling.station_of(signal)
    return {
        "signal": signal.id,
        "to": route.end.id if route.end else None,
        "ends_at": _ENDS_AT[route.ending],
        "station": station.title if station else None,
        "length": round(route.path.length, 1),
        "diverging": facts.diverging,
        "speed": facts.speed,
        "switches": ", ".join(facts.switches) or None,
        "geometry": route.path,
    }


def _km_range(station: Station) -> dict[str, str | None]:
    """On the line that has most of its track."""
    lengths: Counter[str | None] = Counter()
    legs = [leg for path in station.extent for leg in path.legs if leg.track.scale]
    for leg in legs:
        lengths[Position(leg.track, leg.start).line] += round(leg.length)
    line = max(lengths, key=lambda one: (lengths[one], one or ""), default=None)
    ends = (Position(leg.track, s) for leg in legs for s in leg.span)
    kms = sorted((km for at in ends if at.line == line and (km := at.km)), key=lambda km: km.order())
    return {"line": line} | ({"km_from": str(kms[0]), "km_to": str(kms[-1])} if kms else {})


def _area(station: Station, plane: Plane) -> MultiPolygon | None:
    if not station.extent:
        return None
    tracks = MultiLineString([path.polyline() for path in station.extent]).simplify(1.0)
    area = tracks.buffer(_MARGIN, 2)
    outlines = (np.array(part.exterior.coords) for part in getattr(area, "geoms", [area]))
    return MultiPolygon([Polygon(plane.unproject(outline)) for outline in outlines])
