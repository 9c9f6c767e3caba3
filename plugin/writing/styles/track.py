"""The railway and its surroundings, kept quiet so that signals and findings stand out."""

from ...i18n import tr
from ...titles import value_titles
from .qml import LabelStyle, StyleRule, style
from .strokes import (
    CLOSE,
    GREY,
    INK,
    OVERVIEW,
    SECTION,
    STATION,
    WHITE,
    area,
    cased,
    line,
    marker,
    path,
    picture,
    title_in,
)

_EARTH = "#a08562"


def tracks() -> str:
    tunnel, bridge = (f"""lower(to_string("{name}")) IN ('true', '1', 'yes')""" for name in ("tunnel", "bridge"))
    in_the_open = (
        StyleRule(tr("Siding or yard"), """to_string("service") NOT IN ('', 'false', 'no')""", cased(GREY, 0.22)),
        StyleRule(tr("Running line"), "ELSE", cased(INK, 0.4)),
    )
    rules = [
        StyleRule(tr("Bridge"), bridge, (line(GREY, 1.5),), within=SECTION),
        StyleRule(tr("Tunnel"), tunnel, cased(GREY, 0.4, "1.6;1")),
        StyleRule(tr("In the open"), f"NOT coalesce({tunnel}, false)", children=in_the_open),
    ]
    return style(rules, [LabelStyle('"track"', GREY, CLOSE // 2, size=6.5, priority=0, along_line=True, distance=0.2)])


def switches() -> str:
    rules = (
        StyleRule(tr("Switch toe"), """"kind" = 'toe'""", (marker("circle", INK, 1.4),)),
        StyleRule(tr("Fouling point"), """"kind" = 'fouling_point'""", (marker("square", WHITE, 1.1, INK),)),
        StyleRule(tr("Diamond crossing"), """"kind" = 'diamond'""", (marker("diamond", INK, 2),)),
    )
    label = LabelStyle('"id"', GREY, CLOSE // 3, size=6.5, priority=1)
    return style([StyleRule(tr("Switches"), children=rules, within=STATION)], [label])


def km_posts() -> str:
    rule = StyleRule(tr("Km post"), strokes=(marker("diamond", WHITE, 1.8, INK),), within=OVERVIEW // 3)
    return style([rule], [LabelStyle('"km"', GREY, OVERVIEW // 3, size=7, priority=2)])


def points() -> str:
    rules = (
        StyleRule(
            tr("Level crossing"), """"kind" = 'level_crossing'""", (picture(path("M-6-6L6 6M6-6L-6 6"), size=3.6),)
        ),
        StyleRule(tr("Buffer stop"), """"kind" = 'buffer_stop'""", (marker("square", INK, 1.8),)),
        StyleRule(tr("Other point"), "ELSE", (marker("circle", WHITE, 1.6, INK),)),
    )
    kind = title_in("kind", value_titles("kind", "points"))
    label = LabelStyle(f"""coalesce("name", "id", {kind})""", GREY, CLOSE, size=7, priority=1)
    return style([StyleRule(tr("Points"), children=rules, within=SECTION)], [label])


def obstacles() -> str:
    """One style for the points, the lines and the areas, which QGIS opens as three layers."""
    rules = [
        StyleRule(tr("Area"), "geometry_type($geometry) = 'Polygon'", (area(_EARTH, 0.4),)),
        StyleRule(tr("Wall or other line"), "geometry_type($geometry) = 'Line'", cased(_EARTH, 0.4)),
        StyleRule(
            tr("Tree or mast"), "geometry_type($geometry) = 'Point'", (marker("circle", _EARTH, 1.6),), within=SECTION
        ),
    ]
    return style(rules)
