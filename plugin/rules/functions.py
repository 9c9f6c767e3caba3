"""What a main signal is for, where the data do not say."""

from dataclasses import replace

from ..settings import Settings
from ..track.layout import Layout
from ..track.routes import Ending
from ..track.trackside import MAIN_KINDS, Signal
from .neighbours import Course, End, neighbours

SWITCH_POINTS = ("toe", "fouling_point")
_SHORTEST_LOOP = 150.0  # anything shorter between two switches is a crossover
_NEAR_THE_EDGE = 0.25  # of a station's length: a home signal stands about this near its switches, or nearer


def infer_functions(layout: Layout, settings: Settings) -> None:
    """In doubt it is a home signal, of which the most is asked."""
    for signal in list(layout.signals.values()):
        if signal.kind in MAIN_KINDS and signal.function is None:
            layout.put(replace(signal, function=_function(layout, signal, settings), function_inferred=True))


def _function(layout: Layout, signal: Signal, settings: Settings) -> str:
    if _is_on_a_station_track(layout, signal, settings):
        return "departure"
    onward = layout.ahead(
        signal.position, lambda other: other.kind in MAIN_KINDS and other is not signal, settings.station_length
    )
    for route, _, ending in onward:
        may_hide_one = ending is Ending.EDGE and route.length < _NEAR_THE_EDGE * settings.station_length
        if may_hide_one or ending is Ending.BUFFER or layout.marks_on(route, SWITCH_POINTS):
            return "home"
    return "block"


def _is_on_a_station_track(layout: Layout, signal: Signal, settings: Settings) -> bool:
    """On a loop or beside one, or on a track where trains start."""
    at = signal.position
    own = Course.of(at, settings)
    if at.traits.service in ("siding", "yard") or _is_loop(own):
        return True
    if own.ends[1] is End.BUFFER and not layout.marks_on(own.behind, SWITCH_POINTS):
        return True
    beside = neighbours(layout.network, at, settings.track_spacing)
    return any(_is_loop(Course.of(position, settings)) for _, position in beside)


def _is_loop(course: Course) -> bool:
    return course.ends == (End.JOINS, End.JOINS) and course.ahead.legs[0].track.length >= _SHORTEST_LOOP
