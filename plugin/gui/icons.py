"""The icons are loaded by path, since Qt 6 has no resource compiler for Python."""

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

_FOLDER = Path(__file__).parents[2] / "icons"


def icon_path(name: str) -> str:
    return str(_FOLDER / f"{name}.svg")


def icon(name: str) -> QIcon:
    return QIcon(icon_path(name))
