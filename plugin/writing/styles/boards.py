"""Boards: a post that lies the way the train runs, and an upright plate that is a map symbol, not the real face."""

from ...i18n import tr, translatable
from .qml import LabelStyle, Stroke, StyleRule, style
from .strokes import (
    AMBER,
    BLUE,
    CLOSE,
    DETAIL,
    GREEN,
    GREY,
    INK,
    STATION,
    VERMILION,
    WHITE,
    away_from_track,
    beside_track,
    disc,
    marker,
    path,
    picture,
    solid,
)

_SQUARE, _TALL, _WIDE = "M-7-7H7V7H-7z", "M-4.5-8h9V8h-9z", "M-8-5H8V5H-8z"
_TRIANGLE, _DIAMOND, _ROUND = "M0-8L8 7H-8z", "M0-8L8 0 0 8-8 0z", disc(7)

# kind: legend, outline, colour, what is drawn on it
_PLATES = {
    "countdown": (translatable("Countdown board"), _TALL, WHITE, path("M-4-2l8-4M-4 2l8-4M-4 6l8-4")),
    "painted_mast": (translatable("Painted mast"), "M-2-8h4V8h-4z", WHITE, solid("M-2-4h4v4h-4zM-2 4h4v4h-4z")),
    "attention": (translatable("Attention board"), _TALL, AMBER, path("M0-5v6M0 4.5v.1", INK, 2.2)),
    "whistle": (translatable("Whistle board"), _SQUARE, WHITE, path("M-2 4V-4h5M-2 0h4")),
    "crossing_attention": (translatable("Level-crossing warning"), _TRIANGLE, AMBER, path("M-2.5 0l5 5m0-5l-5 5")),
    "crossing_km": (translatable("Level-crossing km board"), _WIDE, WHITE, path("M-5-2.5l10 5m0-5l-10 5")),
    "halt": (translatable("Halt board"), _SQUARE, WHITE, path("M-3-4v8M3-4v8M-3 0h6")),
    "halt_warning": (translatable("Halt warning"), _SQUARE, AMBER, path("M-3-4v8M3-4v8M-3 0h6")),
    "shunting_limit": (translatable("Shunting limit"), _TALL, WHITE, solid("M-4.5-8h9v4h-9zM-4.5 0h9v4h-9z")),
    "shunting_stop": (translatable("Shunting stop"), _ROUND, BLUE, path("M-4 0h8", WHITE, 2.6)),
    "indicator_post": (translatable("Indicator post"), "M-2.5 8V-5L0-8l2.5 3V8z", WHITE, solid("M-2.5 0h5v8h-5z")),
    "no_home": (translatable("Station with no home signal"), _SQUARE, WHITE, path("M3-4H-3V0H3V4H-3")),
    "line_speed": (translatable("Line speed"), _WIDE, WHITE, path("M-3-2.5L0 2.5 3-2.5")),
    "gradient": (translatable("Gradient board"), _WIDE, WHITE, solid("M-8 5L8-5V5z")),
    "kilometre": (translatable("Kilometre board"), "M-5 7V-2a5 5 0 0 1 10 0V7z", WHITE, path("M-5 1H5")),
    "hectometre": (translatable("Hectometre board"), "M-3 4V-1a3 3 0 0 1 6 0V4z", WHITE, ""),
    "warning_countdown": (translatable("Countdown to a warning"), _TALL, AMBER, path("M-4-4h8M-4 0h8M-4 4h8")),
    "speed_warning": (translatable("Speed restriction warning"), "M0 8L8-7H-8z", AMBER, ""),
    "speed_start": (translatable("Start of speed restriction"), _ROUND, AMBER, path("M-3 4L0-4 3 4M-2 1.5h4")),
    "speed_end": (translatable("End of speed restriction"), _ROUND, GREEN, path("M-4 4L4-4", WHITE, 2.4)),
    "stop_warning": (translatable("Stop warning"), _SQUARE, AMBER, path("M-4 0h8", INK, 2.6)),
    "stop": (translatable("Stop board"), _SQUARE, VERMILION, path("M-4 0h8", WHITE, 2.6)),
    "worksite": (translatable("Worksite board"), _SQUARE, AMBER, path("M3.5-2.5A4.2 4.2 0 1 0 3.5 2.5")),
    "worksite_end": (translatable("End of worksite"), _SQUARE, WHITE, path("M3.5-2.5A4.2 4.2 0 1 0 3.5 2.5M-6 6L6-6")),
    "pantograph_warning": (translatable("Pantograph warning"), _DIAMOND, BLUE, path("M-3-1.8h6M-3 1.8h6", WHITE)),
    "pantograph_lower": (translatable("Lower pantograph"), _DIAMOND, BLUE, path("M-4 0h8", WHITE, 2.2)),
    "pantograph_raise": (translatable("Raise pantograph"), _DIAMOND, BLUE, path("M0-4v8", WHITE, 2.2)),
    "neutral_section": (translatable("Neutral section"), _DIAMOND, BLUE, path("M-2-3v6M2-3v6", WHITE)),
    "neutral_section_end": (translatable("End of neutral section"), _DIAMOND, BLUE, path("M-2-3v6h4v-6", WHITE)),
    "rack": (translatable("Rack board"), _WIDE, WHITE, path("M-6 2l2-4 2 4 2-4 2 4 2-4 2 4", INK, 1.3)),
    "marked": (translatable("Marked obstacle"), _SQUARE, AMBER, path("M-7 0l7-7M-7 7L7-7M0 7l7-7", INK, 2.2)),
    "cab_signalling": (translatable("Cab signalling board"), _SQUARE, BLUE, path("M-4 0h7M0-3l3 3-3 3", WHITE)),
    "cancel": (translatable("Cancelling board"), _ROUND, WHITE, path("M-4 4L4-4")),
    "catenary": (translatable("Catenary board"), _DIAMOND, WHITE, path("M1-4L-2 0h4L-1 4")),
    "crossing": (translatable("Level-crossing board"), _WIDE, WHITE, path("M-5-1.8H5M-5 1.8H5")),
    "direction": (translatable("Direction board"), _WIDE, WHITE, path("M0 3.5V0L-4-3M0 0l4-3")),
    "fouling_marker": (translatable("Fouling marker"), "M-6-2H6V2H-6z", WHITE, ""),
    "indicator": (translatable("Indicator"), _TALL, WHITE, path("M0-3.5v.1M0 3.5v.1", INK, 3)),
    "post": (translatable("Marker post"), "M-2-5h4V5h-4z", AMBER, ""),
    "station_limit": (translatable("Station limit"), _SQUARE, WHITE, solid("M-4-4L4 0-4 4z")),
    "stopping": (translatable("Stopping board"), _SQUARE, WHITE, path("M-7 0H7M0-7V7")),
    "switch_signal": (translatable("Switch signal"), disc(4.5), WHITE, path("M0-2.5v5")),
    "zone": (translatable("Start or end of a zone"), _WIDE, WHITE, path("M-4-3v6M4-3v6M-4 0h8")),
}
_IN_ROWS = ("countdown", "painted_mast", "warning_countdown", "hectometre")


def board_legends() -> dict[str, str]:
    return {kind: tr(legend) for kind, (legend, *_) in _PLATES.items()}


def boards() -> str:
    """In a station's throat the boards that come in rows would bury the signals, so they shrink to dots first."""
    in_a_row = f""""kind" IN ({", ".join(f"'{kind}'" for kind in _IN_ROWS)})"""
    plates = {
        kind: StyleRule(tr(legend), f""""kind" = '{kind}'""", _board(outline, colour, detail))
        for kind, (legend, outline, colour, detail) in _PLATES.items()
    }
    # It lies between two tracks, so drawn aside it would seem to be beyond one of them.
    legend, outline, *_ = _PLATES["fouling_marker"]
    flat = beside_track(picture(path(outline), size=4.2), 0, 0, turn=True)
    plates["fouling_marker"] = StyleRule(tr(legend), """"kind" = 'fouling_marker'""", (flat,))
    rows = tuple(plates.pop(kind) for kind in _IN_ROWS)
    other = StyleRule(tr("Other board"), "ELSE", _board(_SQUARE, WHITE, ""))
    dot = (marker("square", GREY, 0.9),)
    rules = [
        StyleRule(tr("Boards in a row"), in_a_row, children=rows, within=DETAIL),
        StyleRule(tr("Boards in a row, from afar"), in_a_row, dot, within=STATION, beyond=DETAIL),
        StyleRule(tr("Boards"), f"NOT coalesce({in_a_row}, false)", children=(*plates.values(), other), within=STATION),
    ]
    text = f"""if(@map_scale <= {DETAIL // 2}, trim(concat("text", '\\n', "km")), "text")"""
    labelled = f"@map_scale <= {DETAIL} OR NOT coalesce({in_a_row}, false)"
    label = LabelStyle(text, INK, CLOSE, labelled, size=7, priority=4, distance=1.5, positions=away_from_track())
    return style(rules, [label])


def _board(outline: str, colour: str, detail: str) -> tuple[Stroke, Stroke]:
    post = picture(path("M-3 6H3M0 6V-8"), size=4)
    plate = picture(path(outline), detail, size=4.2, fill=colour)
    return beside_track(post, 2, 1.2, turn=True), beside_track(plate, 2, 3.6, turn=False)
