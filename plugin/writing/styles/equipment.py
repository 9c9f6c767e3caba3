"""Equipment: a small mark at the signal that carries it."""

from ...i18n import tr
from .qml import StyleRule, style
from .strokes import INK, STATION, WHITE, marker


def equipment() -> str:
    return style(
        [
            StyleRule(tr("Required"), """"need" = 'required'""", (marker("square", INK, 1.6),), within=STATION),
            StyleRule(tr("Optional"), "ELSE", (marker("square", WHITE, 1.6, INK),), within=STATION),
        ]
    )
