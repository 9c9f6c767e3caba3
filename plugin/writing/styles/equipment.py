"""Equipment: a small mark at the signal that carries it, and a label for each piece."""

from ...i18n import tr
from ...titles import value_titles
from .qml import LabelStyle, StyleRule, style
from .strokes import CLOSE, GREY, INK, STATION, WHITE, marker, title_in


def equipment() -> str:
    required, optional = """"need" = 'required'""", """"need" IS NOT 'required'"""
    rules = [
        StyleRule(tr("Mandatory"), required, (marker("square", INK, 1.6),), within=STATION),
        StyleRule(tr("Optional"), optional, (marker("square", WHITE, 1.6, INK),), within=STATION),
    ]
    text = f"""concat({title_in("kind", value_titles("kind", "equipment"))}, ': ' || nullif("text", ''))"""
    labels = [
        LabelStyle(text, INK, CLOSE, required, size=7, priority=5, distance=5, leader=True),
        LabelStyle(f"'(' || {text} || ')'", GREY, CLOSE, optional, size=7, priority=4, distance=5, leader=True),
    ]
    return style(rules, labels, order=required)
