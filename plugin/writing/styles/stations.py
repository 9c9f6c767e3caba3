"""Stations and routes."""

from ...i18n import tr
from .qml import LabelStyle, StyleRule, style
from .strokes import GREY, INK, OVERVIEW, PURPLE, SKY, area, line


def stations() -> str:
    rules = [
        StyleRule(tr("Station"), """"kind" = 'station'""", (area(SKY, 0.18),)),
        StyleRule(tr("Junction"), "ELSE", (area(GREY, 0.12),)),
    ]
    return style(rules, [LabelStyle('coalesce("name", "id")', INK, OVERVIEW, size=10, bold=True, priority=6)])


def routes() -> str:
    return style(
        [
            StyleRule(tr("Diverging route"), '"diverging"', (line(PURPLE, 1.2, "3;1.5", opacity=0.6),)),
            StyleRule(tr("Straight route"), "ELSE", (line(SKY, 1.2, opacity=0.6),)),
        ]
    )
