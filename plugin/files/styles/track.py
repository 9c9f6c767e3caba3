"""The railway and its surroundings, kept quiet so that signals and findings stand out."""

from ...i18n import tr
from .drawing import CLOSE, GREY, INK, OVERVIEW, SECTION, STATION, WHITE, area, cased, line, marker, path, picture
from .qml import Label, Rule, style

_EARTH = "#a08562"


def tracks() -> str:
    tunnel, bridge = (f"""lower(to_string("{name}")) IN ('true', '1', 'yes')""" for name in ("tunnel", "bridge"))
    in_the_open = (
        Rule(tr("Siding or yard"), """to_string("service") NOT IN ('', 'false', 'no')""", cased(GREY, 0.22)),
        Rule(tr("Running line"), "ELSE", cased(INK, 0.4)),
    )
    rules = [
        Rule(tr("Bridge"), bridge, (line(GREY, 1.5),), within=SECTION),
        Rule(tr("Tunnel"), tunnel, cased(GREY, 0.4, "1.6;1")),
        Rule(tr("In the open"), f"NOT coalesce({tunnel}, false)", children=in_the_open),
    ]
    return style(rules, [Label('"track"', GREY, CLOSE // 2, size=6.5, priority=0, along_line=True, distance=0.2)])


def switches() -> str:
    rules = (
        Rule(tr("Switch toe"), """"kind" = 'toe'""", (marker("circle", INK, 1.4),)),
        Rule(tr("Fouling point"), """"kind" = 'fouling_point'""", (marker("square", WHITE, 1.1, INK),)),
        Rule(tr("Diamond crossing"), """"kind" = 'diamond'""", (marker("diamond", INK, 2),)),
    )
    label = Label('"id"', GREY, CLOSE // 3, size=6.5, priority=1)
    return style([Rule(tr("Switches"), children=rules, within=STATION)], [label])


def km_posts() -> str:
    rule = Rule(tr("Km post"), strokes=(marker("diamond", WHITE, 1.8, INK),), within=OVERVIEW // 3)
    return style([rule], [Label('"km"', GREY, OVERVIEW // 3, size=7, priority=2)])


def points() -> str:
    rules = (
        Rule(tr("Level crossing"), """"kind" = 'level_crossing'""", (picture(path("M-6-6L6 6M6-6L-6 6"), size=3.6),)),
        Rule(tr("Buffer stop"), """"kind" = 'buffer_stop'""", (marker("square", INK, 1.8),)),
        Rule(tr("Other point"), "ELSE", (marker("circle", WHITE, 1.6, INK),)),
    )
    label = Label('coalesce("id", "kind")', GREY, CLOSE, size=7, priority=1)
    return style([Rule(tr("Points"), children=rules, within=SECTION)], [label])


def obstacles() -> str:
    """One style for the points, the lines and the areas, which QGIS opens as three layers."""
    rules = [
        Rule(tr("Area"), "geometry_type($geometry) = 'Polygon'", (area(_EARTH, 0.4),)),
        Rule(tr("Wall or other line"), "geometry_type($geometry) = 'Line'", cased(_EARTH, 0.4)),
        Rule(
            tr("Tree or mast"), "geometry_type($geometry) = 'Point'", (marker("circle", _EARTH, 1.6),), within=SECTION
        ),
    ]
    return style(rules)
