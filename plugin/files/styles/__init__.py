"""The layers' styles, as QML that is written without QGIS and opens in a QGIS without the plugin."""

from collections.abc import Callable, Iterable

SIGNATURE = "<!-- Signal Siting -->"

_STYLES: dict[str, Callable[[], str]] = {}


def style_of(layer_name: str, columns: Iterable[object] | None = None) -> str | None:
    return _STYLES[layer_name]() if layer_name in _STYLES else None
