"""The layers' styles, as QML that is written without QGIS and opens in a QGIS without the plugin."""

from collections.abc import Callable, Iterable

from . import boards, equipment, results, signals, stations, track
from .qml import without_columns

_STYLES: dict[str, Callable[[], str]] = {
    "signals": signals.signals,
    "boards": boards.boards,
    "equipment": equipment.equipment,
    "findings": results.findings,
    "sight_lines": results.sight_lines,
    "obstructions": results.obstructions,
    "approaches": results.approaches,
    "keep_clear": results.keep_clear,
    "stations": stations.stations,
    "routes": stations.routes,
    "windows": results.windows,
    "remedies": results.remedies,
    "changes": results.changes,
    "braking": results.braking,
    "data_needs": results.data_needs,
    "input_problems": results.input_problems,
    "located": results.by_km,
    "measured": results.by_km,
    "centrelines": track.tracks,
    "tracks": track.tracks,
    "switches": track.switches,
    "km_posts": track.km_posts,
    "points": track.points,
    "obstacles": track.obstacles,
}


def style_of(layer_name: str, columns: Iterable[object] | None = None) -> str | None:
    """The QML for one of our layers; None for a table. Given `columns`, it takes any other column for NULL."""
    if layer_name not in _STYLES:
        return None
    qml = _STYLES[layer_name]()
    return qml if columns is None else without_columns(qml, columns)
