"""Signals as on a signalling plan: the foot at the mast, and the head lying the way the train runs."""

from ...i18n import tr
from ...rules.terms import choices, verdict_legends
from .qml import LabelStyle, Stroke, StyleRule, style
from .strokes import (
    CLOSE,
    DARK_RED,
    INK,
    OVERVIEW,
    SECTION,
    STATION,
    away_from_track,
    badge,
    beside_track,
    disc,
    marker,
    path,
    picture,
    solid,
)

_ASIDE = 1.3  # mm; any more would put the symbol on the next track in a station
_HEAD = -9  # the drawings are 40 units long, with the foot at 14
_MAST = path("M-4 14H4M0 14V-3")
_LAMP = path(disc(6, y=_HEAD))
_HEADS = {
    "main": (_LAMP, solid(disc(6, y=_HEAD))),
    "distant": (path("M0-16.5L7-9 0-1.5-7-9z"), ""),
    "combined": (path("M0-3.5L5.5 2 0 7.5-5.5 2z") + _LAMP, solid(disc(6, y=_HEAD))),
    "repeater": (_LAMP, path("M-4-5L4-13", INK, 2.6)),
    "second_category": (_LAMP, solid("M0-15a6 6 0 0 0 0 12z")),
    "attention": (path("M0-15L7-3H-7z"), ""),
    "crossing": (path("M-6-15H6V-3H-6z"), path("M-6-15L6-3M6-15L-6-3")),
    "stop": (path("M-6-15H6V-3H-6z"), solid("M-6-15H6V-3H-6z")),
    "shunting": (path("M-6-3H6L-6-15z"), ""),
    "out_of_use": (_LAMP, path("M-7-16L7-2M7-16L-7-2", INK, 2)),
}
_OTHER_HEAD = (path(disc(3.5, y=-6)), "")

_WORST_LAST = """array_find(array('pass', 'warning', 'not_assessed', 'fail'), coalesce("verdict", ''))"""
_NAME = """coalesce(nullif(to_string("name"), ''), to_string("id"), '')"""
_NAME_AND_KM = f"""trim({_NAME} || coalesce('\\n' || "km", ''))"""


def signals() -> str:
    words = choices()
    kinds = [
        StyleRule(legend, f""""kind" = '{kind}'""", _signal(*_HEADS[kind])) for kind, legend in words["kind"].items()
    ]
    kinds.append(StyleRule(tr("Other signal"), "ELSE", _signal(*_OTHER_HEAD)))
    gantry = beside_track(picture(path("M-8 3V0H8V3M8 0H-8"), size=4.6), 0, 0, turn=True)
    verdicts = [
        StyleRule(legend, f""""verdict" = '{verdict}'""", (_verdict(verdict),))
        for verdict, legend in verdict_legends().items()
    ]
    rules = [
        StyleRule(tr("Kind"), '"bearing" IS NOT NULL', children=tuple(kinds)),
        StyleRule(tr("Above the track"), """"side" = 'above' AND "bearing" IS NOT NULL""", (gantry,), within=SECTION),
        # An imported signal has no bearing until it is checked, and must not seem to face north.
        StyleRule(tr("Not yet placed on a track"), '"bearing" IS NULL', (marker("circle", INK, 2.2),)),
        StyleRule(tr("Verdict"), children=tuple(verdicts)),
    ]
    by_scale = f"if(@map_scale <= {STATION}, {_NAME_AND_KM}, {_NAME})"
    labels = [
        LabelStyle(
            by_scale,
            DARK_RED,
            OVERVIEW,
            """"verdict" = 'fail'""",
            bold=True,
            priority=10,
            distance=1,
            positions=away_from_track(),
            leader=True,
        ),
        LabelStyle(
            f"if(@map_scale <= {CLOSE}, {_NAME_AND_KM}, {_NAME})",
            INK,
            SECTION,
            """"verdict" IS NOT 'fail'""",
            priority=7,
            distance=1,
            positions=away_from_track(),
            leader=True,
        ),
    ]
    return style(rules, labels, order=_WORST_LAST, choices=words)


def _signal(head: str, detail: str) -> tuple[Stroke]:
    return (beside_track(picture(_MAST + head, detail, size=9, box=40), _ASIDE, 9 * 14 / 40, turn=True),)


def _verdict(verdict: str) -> Stroke:
    return beside_track(badge(verdict, 4.8 if verdict == "fail" else 4.2), _ASIDE, 8.8, turn=False)
