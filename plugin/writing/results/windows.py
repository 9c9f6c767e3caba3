"""The `windows` layer."""

from collections.abc import Iterable

from ...placing.windows import Window
from ...track.network import Network
from ..output_layer import PackedLayer
from .row_geometry import drawn_along


def windows_layer(windows: Iterable[Window], network: Network) -> PackedLayer:
    rows = []
    for signal, stretch, shifts, opened_by, closed_by, verdict in windows:
        start, end = (stretch.position(along).km for along in (0, stretch.length))
        rows.append(
            {
                "signal": signal,
                "km_from": start and str(start),
                "km_to": end and str(end),
                "shift_from": shifts[0],
                "shift_to": shifts[1],
                "opened_by": opened_by,
                "closed_by": closed_by,
                "verdict": verdict,
                "geometry": stretch,
            }
        )
    return drawn_along("windows", rows, network)
