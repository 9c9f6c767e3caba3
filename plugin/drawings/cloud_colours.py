"""The colour in which a scanned point is drawn."""

from functools import lru_cache

from qgis.PyQt.QtGui import QColor

from ..sight.cloud.packing import PointKind
from .palette import Palette, mixed

_LEAF = "#3f7d32"


@lru_cache(maxsize=65_536)
def point_colour(palette: Palette, colour: int, kind: int, haze: float = 0.0) -> QColor:
    """Its own colour if it has one, else that of its kind. `haze` is the share of the sky's colour in it."""
    if colour:
        name = QColor(*((colour >> shift & 31) * 255 // 31 for shift in (10, 5, 0))).name()
    else:
        name = {
            PointKind.OTHER: palette.faint,
            PointKind.GROUND: mixed(palette.ground, palette.ink, 0.4),
            PointKind.VEGETATION: _LEAF,
            PointKind.STRUCTURE: mixed(palette.obstacle, palette.ink, 0.15),
        }[PointKind(kind)]
    return QColor(mixed(name, palette.sky, haze))
