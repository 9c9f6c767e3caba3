"""What a run found: the stretches measured, the views, and the doubtful inputs."""

from ...i18n import tr
from ...rules.terms import verdict_legends
from ...titles import rule_titles, value_titles
from .qml import LabelStyle, Stroke, StyleRule, style
from .strokes import (
    AMBER,
    BLUE,
    CLOSE,
    DARK_AMBER,
    DARK_GREEN,
    DARK_RED,
    GREEN,
    OVERVIEW,
    PURPLE,
    SECTION,
    SKY,
    STATION,
    VERMILION,
    ZOOM,
    area,
    badge,
    cased,
    disc,
    line,
    marker,
    on_line,
    path,
    picture,
    title_in,
    with_decimal_mark,
)

# Beside the track, on the driver's left, so that the two directions do not cover each other.
_BESIDE = -1.1

# Below the rule's name, "95 < 150". Not every rule measures metres, and some measure nothing.
_MEASURED = """coalesce('\\n' || round("actual", 1) ||
    CASE WHEN round("actual", 1) < round("required", 1) THEN ' < '
    WHEN round("actual", 1) > round("required", 1) THEN ' > ' ELSE ' = ' END || round("required", 1), '')"""

_REMEDY_SIGNS = {
    "shift": "M-5 0H5M-3-2l-2 2 2 2M3-2l2 2-2 2",
    "height": "M0-5V5M-2-3l2-2 2 2M-2 3l2 2 2-2",
    "offset": "M-4-4V4M-4 0H5M3-2l2 2-2 2",
    "side": "M0-5V5M-5-2H-2M2 2H5",
    "repeater": "M0-4V4M-4 0H4",
    "clear": "M-3-3L3 3M3-3L-3 3",
}
_CHANGE_SIGNS = {
    "added": (GREEN, "M0-4V4M-4 0H4"),
    "removed": (VERMILION, "M-4 0H4"),
    "moved": (BLUE, "M-4 0H4M1-3l3 3-3 3"),
    "altered": (AMBER, "M-4 1q2-4 4-1t4-1"),
    "verdict": (PURPLE, "M0-4v4.5M0 4v.1"),
    "finding": (PURPLE, "M0-4v4.5M0 4v.1"),
}


def findings() -> str:
    legends = verdict_legends()
    fail = """"verdict" = 'fail'"""
    # Long stretches share their track by the dozen, and their warnings would bury a station.
    warning = """"verdict" = 'warning' AND "actual" <= 500"""
    long_warning = """"verdict" = 'warning' AND ("actual" > 500 OR "actual" IS NULL)"""
    unassessed = """"verdict" = 'not_assessed' AND "missing" IS"""
    rules = [
        StyleRule(legends["pass"], """"verdict" = 'pass'""", _stretch(GREEN, 0.3), shown=False),
        StyleRule(
            tr("Not assessed: an input is missing"),
            f"{unassessed} NOT NULL",
            _stretch(SKY, 0.4, "0.5;0.8"),
            shown=False,
        ),
        StyleRule(legends["not_assessed"], f"{unassessed} NULL", _stretch(BLUE, 0.5, "0.5;0.8"), within=SECTION),
        StyleRule(
            tr("Warning on a long stretch"), long_warning, (line(AMBER, 0.2, "2.4;2.4", _BESIDE, 0.6),), shown=False
        ),
        StyleRule(legends["warning"], warning, _stretch(AMBER, 0.7, "2.4;1"), within=SECTION),
        StyleRule(legends["fail"], fail, _stretch(VERMILION, 0.9)),
    ]
    text = f"concat({title_in('rule', rule_titles())}, {with_decimal_mark(_MEASURED)})"
    labels = [
        LabelStyle(text, DARK_RED, OVERVIEW // 2, fail, size=7.5, bold=True, priority=8, along_line=True, distance=3.8),
        LabelStyle(text, DARK_AMBER, CLOSE, warning, size=7.5, priority=5, along_line=True, distance=3.8),
    ]
    return style(rules, labels, order=fail)


def sight_lines() -> str:
    short = """"verdict" IN ('fail', 'warning')"""
    rules = [
        StyleRule(tr("Limiting line of sight, too short"), short, cased(PURPLE, 0.4), within=SECTION),
        StyleRule(tr("Limiting line of sight"), "ELSE", (line(PURPLE, 0.2, "1.5;1"),), within=CLOSE),
    ]
    return style(rules)


def obstructions() -> str:
    short = """"verdict" IN ('fail', 'warning')"""
    rules = [
        StyleRule(tr("Hides a signal too soon"), short, (marker("star", PURPLE, 4.4),), within=SECTION),
        StyleRule(tr("Ends the view"), "ELSE", (marker("circle", PURPLE, 1.5),), within=CLOSE),
    ]
    cause = title_in("blocked_by", value_titles("blocked_by"))
    excess = with_decimal_mark('round("excess", 1)')
    text = f"concat({cause}, ' +' || {excess} || ' m')"
    return style(rules, [LabelStyle(text, PURPLE, STATION, short, bold=True, priority=6)])


def remedies() -> str:
    titles, ring = value_titles("kind", "remedies"), path(disc(8))
    rules = tuple(
        StyleRule(titles[kind], f""""kind" = '{kind}'""", (picture(ring, path(sign), size=4, edge=DARK_GREEN),))
        for kind, sign in _REMEDY_SIGNS.items()
    )
    value = with_decimal_mark('round("value", 2)')
    text = f"""concat("signal", ': ', {title_in("kind", titles)}, ' (' || {value} || ' m)')"""
    label = LabelStyle(text, DARK_GREEN, CLOSE, size=7, priority=3, leader=True, distance=2)
    return style([StyleRule(tr("Remedies"), children=rules, within=SECTION)], [label])


def changes() -> str:
    titles, ring = value_titles("change", "changes"), path(disc(8))
    rules = [
        StyleRule(titles[change], f""""change" = '{change}'""", (picture(ring, path(sign), size=4.4, edge=colour),))
        for change, (colour, sign) in _CHANGE_SIGNS.items()
    ]
    text = """concat("signal", '\\n' || nullif(concat("before", ' → ', "after"), ' → '))"""
    return style(rules, [LabelStyle(text, PURPLE, SECTION, size=7.5, priority=6, distance=2, leader=True)])


def approaches() -> str:
    rules = (
        StyleRule(tr("Signal seen"), """"state" = 'seen'""", (line(GREEN, 0.25, offset=0.65),)),
        StyleRule(tr("Signal hidden"), """"state" = 'hidden'""", (line(PURPLE, 0.6, "1.2;0.6", 0.8),)),
        StyleRule(tr("View unknown"), """"state" = 'unknown'""", (line(SKY, 0.35, "0.35;0.9", 0.75),)),
    )
    return style([StyleRule(tr("Approach"), children=rules, within=STATION)])


def keep_clear() -> str:
    return style([StyleRule(tr("Keep clear"), strokes=(area(AMBER, 0.35),))])


def windows() -> str:
    band = (line(GREEN, 2.2, opacity=0.35), *_ends(DARK_GREEN, 4.2))
    text = """concat("signal", ': ' || "km_from" || ' – ' || "km_to")"""
    label = LabelStyle(text, DARK_GREEN, CLOSE, size=7, priority=2, along_line=True, distance=1.6)
    return style([StyleRule(tr("Where the signal may stand"), strokes=band, within=SECTION)], [label])


def braking() -> str:
    text = """concat(round("distance") || ' m', ' (' || round("speed") || ' km/h)')"""
    label = LabelStyle(text, BLUE, OVERVIEW, bold=True, priority=6, along_line=True, distance=3.8)
    return style([StyleRule(tr("Braking distance"), strokes=_stretch(BLUE, 0.8))], [label])


def input_problems() -> str:
    flag = picture(path("M-4-7h8l4 7-4 7h-8l-4-7z"), path("M0-4v4.5M0 4v.1", PURPLE, 2.2), size=3.8, edge=PURPLE)
    label = LabelStyle("""wordwrap(concat("feature" || ': ', "message"), 45)""", PURPLE, CLOSE // 2, size=7, priority=1)
    return style(
        [StyleRule(tr("Skipped or doubted"), strokes=(flag._replace(expressions={"size": f"3.8 * {ZOOM}"}),))], [label]
    )


def data_needs() -> str:
    """The more findings wait on it, the larger it is drawn."""
    mark = badge("not_assessed", 3.5)
    size = f"""(3 + min(sqrt(coalesce("findings", 0)), 5)) * {ZOOM}"""
    text = """wordwrap(concat("missing", ' (' || "findings" || ')'), 30)"""
    label = LabelStyle(text, BLUE, STATION, size=7, priority=2)
    return style([StyleRule(tr("To supply or mend"), strokes=(mark._replace(expressions={"size": size}),))], [label])


def by_km() -> str:
    return style([StyleRule(tr("Point"), strokes=(marker("circle", BLUE, 2.2),))], [LabelStyle('"km"', BLUE, SECTION)])


def _stretch(colour: str, width: float, dashes: str = "") -> tuple[Stroke, ...]:
    """A dimension line, with an arrow for the direction of travel."""
    arrow = picture(path("M-7-4L3 0-7 4z"), size=2.2 + 2 * width, fill=colour, edge=colour)
    bar = picture(path("M0-6V6"), size=2.2 + width, edge=colour)
    return (
        *cased(colour, width, dashes, _BESIDE),
        on_line("firstvertex", bar, _BESIDE),
        on_line("lastvertex", arrow, _BESIDE),
    )


def _ends(colour: str, size: float) -> tuple[Stroke, Stroke]:
    opening, closing = (picture(path(f"M{x}-6H0V6H{x}H0V-6"), size=size, edge=colour) for x in (3, -3))
    return on_line("firstvertex", opening), on_line("lastvertex", closing)
