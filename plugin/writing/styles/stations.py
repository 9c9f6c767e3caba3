"""Stations, which lie under everything else, and routes."""

from ...i18n import tr
from ...titles import value_titles
from .qml import LabelStyle, Stroke, StyleRule, rgba, style
from .strokes import BLUE, CLOSE, GREY, OVERVIEW, PURPLE, SECTION, SKY, line, on_line, path, picture, title_in

# Beside the track, on the driver's right, since the findings are on the left.
_BESIDE = 1.1


def stations() -> str:
    rules = [
        StyleRule(tr("Station"), """"kind" = 'station'""", (_tint(SKY, 0.16),)),
        StyleRule(tr("Junction"), "ELSE", (_tint(GREY, 0.1),)),
    ]
    text = f"""coalesce("name", concat({title_in("kind", value_titles("kind", "stations"))}, ' ', "id"))"""
    name = LabelStyle(text, BLUE, OVERVIEW, size=8.5, bold=True, priority=6, outside_area=True, distance=4)
    return style(rules, [name])


def routes() -> str:
    rules = (
        StyleRule(tr("Diverging route"), '"diverging"', _route(PURPLE, "3;1.5")),
        StyleRule(tr("Straight route"), "ELSE", _route(BLUE)),
    )
    text = """concat("signal", ' → ' || "to", ', ' || round("speed") || ' km/h')"""
    label = LabelStyle(text, BLUE, CLOSE, size=7, priority=2, along_line=True, distance=2)
    return style([StyleRule(tr("Routes"), children=rules, within=SECTION)], [label])


def _tint(colour: str, opacity: float) -> Stroke:
    """With no outline, which would read as one more track."""
    return Stroke("SimpleFill", {"color": rgba(colour, opacity), "outline_style": "no"})


def _route(colour: str, dashes: str = "") -> tuple[Stroke, Stroke]:
    arrow = picture(path("M-7-4L3 0-7 4z"), size=3, fill=colour, edge=colour)
    return line(colour, 0.45, dashes, _BESIDE, 0.7), on_line("lastvertex", arrow, _BESIDE)
