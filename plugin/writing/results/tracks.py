"""The layers `centrelines` and `switches`: the tracks as they were understood."""

from itertools import groupby

from ...progress import UNWATCHED, Progress
from ...track.layout import Layout
from ...track.network import Network
from ...track.paths import Leg, TrackPath
from ...track.switches import switch_points
from ..output_layer import PackedLayer
from .row_geometry import address, drawn, drawn_along


def centrelines_layer(network: Network, progress: Progress = UNWATCHED) -> PackedLayer:
    rows = []
    for track in progress.part(0, 0.3).each(network.tracks):
        for traits, group in groupby(track.spans(), key=lambda span: span[2].traits):
            spans = list(group)
            row = {name: getattr(traits, name) for name in ("track", "speed", "tunnel", "bridge", "service")}
            line = TrackPath([Leg(track, spans[0][0], spans[-1][1], 1)])
            rows.append(row | {"line": track.line, "geometry": line})
    return drawn_along("centrelines", rows, network, progress.part(0.3, 1))


def switches_layer(layout: Layout, progress: Progress = UNWATCHED) -> PackedLayer:
    rows = []
    for point in progress.part(0.3, 0.6).each(switch_points(progress.part(0, 0.3).each(layout.marks))):
        row = address(point.position) | {"geometry": point.position.point(), "heading": point.position.heading()}
        del row["chainage"]
        rows.append(row | {"id": point.id, "kind": point.kind, "source": "given" if point.given else "computed"})
    return drawn("switches", rows, layout.network.plane, progress=progress.part(0.6, 1))
