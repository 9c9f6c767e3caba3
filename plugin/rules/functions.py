"""What a main signal is for, where the data do not say."""

from collections.abc import Collection
from dataclasses import replace

from ..progress import UNWATCHED, Progress
from ..settings import Settings
from ..track.layout import Layout
from ..track.neighbours import Course, End, neighbours
from ..track.paths import Ending
from ..track.trackside import MAIN_KINDS, NEAR_MISS, SWITCH_POINTS, Signal, another_main

_SHORTEST_LOOP = 150.0  # anything shorter between two switches is a crossover
_NEAR_THE_EDGE = 0.25  # of a station's length: a home signal stands about this near its switches, or nearer


def infer_functions(layout: Layout, settings: Settings, progress: Progress = UNWATCHED) -> None:
    """In doubt it is a home signal, of which the most is asked."""
    unknown = [signal for signal in layout.signals.values() if signal.kind in MAIN_KINDS and signal.function is None]
    for signal in progress.each(unknown):
        layout.put(replace(signal, function=_function(layout, signal, settings), function_inferred=True))
    # The tracks of a large station are seldom drawn as plain loops. There it is the order of the signals that tells.
    homes = [signal for one in unknown if (signal := layout.signals[one.id]).function == "home"]
    enclosed = {
        signal.id: signal for signal in progress.each(homes) if _is_between_two_throats(layout, signal, settings)
    }
    for signal in [one for one in enclosed.values() if _follows_a_home(layout, one, enclosed, settings)]:
        layout.put(replace(signal, function="departure"))


def _is_between_two_throats(layout: Layout, signal: Signal, settings: Settings) -> bool:
    """At the far end of one of several tracks, with switches not far behind."""
    course = Course.of(signal.position, settings)
    ahead, behind = (layout.marks_on(route, SWITCH_POINTS) for route in course)
    if not (ahead and behind and ahead[0][0] < behind[0][0] <= settings.station_length / 2):
        return False
    return bool(neighbours(layout.network, signal.position, settings.track_spacing))


def _follows_a_home(layout: Layout, signal: Signal, doubtful: Collection[str], settings: Settings) -> bool:
    found = layout.behind(signal.position, another_main(signal), settings.station_length)
    return any(one and one.function == "home" and one.id not in doubtful for _, one, _ in found)


def _function(layout: Layout, signal: Signal, settings: Settings) -> str:
    if _is_on_a_station_track(layout, signal, settings):
        return "departure"
    for route, _, ending in layout.ahead(signal.position, another_main(signal), settings.station_length):
        may_hide_one = ending is Ending.EDGE and route.length < _NEAR_THE_EDGE * settings.station_length
        if may_hide_one or ending is Ending.BUFFER or layout.marks_on(route, (*SWITCH_POINTS, NEAR_MISS)):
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
