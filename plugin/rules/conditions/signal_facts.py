"""The facts and values that a signal has, and those of one of its routes."""

import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...sight.rays import Visibility
from ...signalling.roles import DEPARTURE, HOME
from ...track.neighbours import Course
from ...track.paths import straight_on
from ...track.polyline import cross
from ...track.trackside import OPPOSITE, STOP_KINDS
from .place_facts import is_side_track, lines_beside
from .signal_profile import SignalProfile
from .signalled_route import SignalledRoute, fastest

if TYPE_CHECKING:
    from .circumstances import Answer, RailwayFacts

_GRAVITY = 9.81
_LETTER_AND_NUMBER = re.compile(r"[A-Za-z] ?\d+|\d+ ?[A-Za-z]")


def _hidden_from_stop(own: SignalProfile, railway: "RailwayFacts") -> bool | None:
    """From any stopping point on its own track, since the signal or the switch before."""
    if "stopping_point" not in railway.layout.mark_kinds:
        return False
    standing = own.subject.standing
    reach = standing.along if standing.link in railway.signalling.stations.track_of else railway.settings.station_gap
    approach = straight_on(own.signal.position.reversed(), reach).reversed()
    others = [gap for gap, one in railway.layout.signals_on(approach) if one.kind in STOP_KINDS and one != own.signal]
    states = set()
    for gap, _ in railway.layout.marks_on(approach, ("stopping_point",)):
        if gap > max(others, default=-1.0) and (distance := approach.length - gap) >= 1:
            view = railway.shared.view(own.signal, approach.reversed().cut(0, distance), distance)
            states.add(view.parts[-1].state)
    return Visibility.HIDDEN in states or (None if Visibility.UNKNOWN in states else False)


def _is_outer(own: SignalProfile) -> bool:
    """The first of several home signals, or the last of several departure signals."""
    before, beyond = own.row
    return bool(before or beyond) and not (before if HOME in own.functions else beyond)


def _number(own: SignalProfile, railway: "RailwayFacts") -> int:
    """Inner signals count down to 1 in the direction of travel."""
    return own.row[1] + (HOME in own.functions)


def _track_fixes_direction(own: SignalProfile, railway: "RailwayFacts") -> bool:
    """Each departure signal that it leads to has one line ahead, and they do not all have the same."""
    lines = [
        frozenset(route.path.position(railway.settings.station_gap).line for route in onward)
        for one in own.following
        if DEPARTURE in one.functions and (onward := [route for route in one.routes if not route.is_dead_end])
    ]
    return all(len(one) == 1 for one in lines) and len(set(lines) - {frozenset({None})}) > 1


def _heads(own: SignalProfile, railway: "RailwayFacts") -> str:
    """The limit of the fastest route to each line, from left to right."""
    routes = [fastest(group) for group in own.directions]
    if not routes:
        return ""
    length = min(railway.settings.station_length, *(one.path.length for one in routes))
    origin = routes[0].path.position(length)
    routes.sort(key=lambda one: -cross(origin.heading(), one.path.position(length).point() - origin.point()))
    return " | ".join(one.limit for one in routes)


def _higher_speeds(own: SignalProfile, railway: "RailwayFacts") -> str:
    aspects = railway.rulebook.route_aspects
    return ", ".join(f"{speed:g}" for speed in own.turnout_speeds if aspects and speed > min(aspects.speeds))


def _crossings(own: SignalProfile) -> int:
    return max((len(marks) for _, marks in own.crossings), default=0)


def _barriers(own: SignalProfile, railway: "RailwayFacts") -> bool | None:
    """Of the first level crossing beyond a crossing's own signal."""
    if own.signal.kind != "crossing":
        return False
    found = {marks[0].barriers for _, marks in own.crossings if marks}
    return found.pop() if len(found) == 1 else None


def _repeated(own: SignalProfile, railway: "RailwayFacts") -> bool:
    """A repeater stands between it and its level crossing, or else the next signal."""
    for route in own.routes:
        crossings = railway.layout.marks_on(route.path, ("level_crossing",)) if own.signal.kind == "crossing" else []
        path = route.path.cut(0, crossings[0][0]) if crossings else route.path
        if any(one.kind == "repeater" for _, one in railway.layout.signals_on(path)):
            return True
    return False


def _among_lights(own: SignalProfile, railway: "RailwayFacts") -> bool:
    """A main signal next to it in its station is given as a light signal."""
    around = (*own.preceding, *own.following)
    lights = (one for one in around if one.signal.semaphore is False and one.signal.kind in STOP_KINDS)
    return any(own.station and one.station is own.station for one in lights)


def _simple_station(own: SignalProfile, railway: "RailwayFacts") -> bool:
    """On a single line, with one loop."""
    tracks = {frozenset((one.link, one.link.reverse)) for one in own.station.tracks} if own.station else set()
    return len(tracks) <= 2 and not lines_beside(railway, own.signal.position)


def _track_between(own: SignalProfile, railway: "RailwayFacts") -> bool:
    if own.signal.offset is None or own.signal.side not in OPPOSITE:  # an assumed offset proves nothing
        return False
    mast = own.signal.left(railway.settings)
    beside = railway.shared.beside(own.signal.position, max(abs(mast), railway.settings.track_spacing))
    return bool(mast) and any(0 < left / mast < 1 for left, _ in beside)


def _side_departure(own: SignalProfile, railway: "RailwayFacts") -> bool:
    is_inside = own.signal.function in ("departure", "intermediate")
    return bool(own.signal.standing_start) or (
        is_inside and not Course.of(own.signal.position, railway.settings).is_running
    )


def _reached_straight(own: SignalProfile, railway: "RailwayFacts") -> bool:
    return any(route.end is own.signal and not route.speed for one in own.preceding for route in one.routes)


def _before_rockfall(own: SignalProfile, railway: "RailwayFacts") -> bool:
    if not railway.zones or "rockfall" in railway.zones.at(own.signal.position):
        return False
    return any(kind == "rockfall" for route in own.routes for _, kind in railway.zones.on(route.path))


def _short_run_too_short(own: SignalProfile, railway: "RailwayFacts") -> bool:
    """Whether the next signal is surely too near to stop at from the speed of a short run."""
    settings, aspects = railway.settings, railway.rulebook.route_aspects
    if not (aspects and aspects.short_track_speed and settings.deceleration and settings.reaction_time is not None):
        return False
    for route in (one for one in own.routes if one.end):
        speed = min(aspects.short_track_speed, route.path.top_speed().low) / 3.6
        rate = settings.deceleration + _GRAVITY * route.path.gradient().high / 1000
        if rate <= 0 or round(route.path.length, 1) < round(speed * settings.reaction_time + speed**2 / (2 * rate), 1):
            return True
    return False


def _tracks(own: SignalProfile, railway: "RailwayFacts") -> str:
    """Nothing if one has no name, since a part of the list would mislead."""
    names = {one.link.middle.traits.track or "" for one in own.served_tracks}
    return ", ".join(sorted(names)) if all(names) else ""


OF_SIGNALS: dict[str, Callable[[SignalProfile, "RailwayFacts"], "Answer"]] = {
    "after_distant": lambda own, _: any(one.signal.kind == "distant" for one in own.preceding),
    "always_diverging": lambda own, _: all(one.speed for one in own.routes),
    "among_lights": _among_lights,
    "at_entry": lambda own, _: HOME in own.functions,
    "at_junction": lambda own, _: bool(own.station and own.station.kind == "junction"),
    "barriers": _barriers,
    "before_common": lambda own, _: any(
        DEPARTURE in one.functions and one.station is own.station and len(one.preceding) > 1 for one in own.following
    ),
    "before_departure": lambda own, _: any(DEPARTURE in one.functions for one in own.following),
    "before_home": lambda own, _: any(HOME in one.functions for one in own.following),
    "before_rockfall": _before_rockfall,
    "combined": lambda own, _: own.subject.kind == "combined",
    "common": lambda own, _: len(own.served_tracks) > 1,
    "dwarf": lambda own, _: bool(own.signal.dwarf),
    "has_side": lambda own, _: own.signal.side is not None,
    "hidden_from_stop": _hidden_from_stop,
    "high": lambda own, _: own.signal.high,
    "inner": lambda own, _: any(own.row) and not _is_outer(own),
    "letter_and_number": lambda own, _: bool(_LETTER_AND_NUMBER.fullmatch(own.signal.name or "")),
    "named": lambda own, _: bool(own.signal.name),
    "on_right": lambda own, _: own.signal.side == "right" if own.signal.side else None,
    "outer": lambda own, _: _is_outer(own),
    "protects_switch": lambda own, _: own.switch_distance is not None,
    "reached_straight": _reached_straight,
    "repeated": _repeated,
    "semaphore": lambda own, _: bool(own.signal.semaphore),
    "serves_through_track": lambda own, railway: any(
        not is_side_track(railway, one.link.middle) for one in own.served_tracks
    ),
    "short_run_too_short": _short_run_too_short,
    "side_departure": _side_departure,
    "simple_station": _simple_station,
    "standing_start": lambda own, _: bool(own.signal.standing_start),
    "system_n": lambda own, railway: (own.signal.signal_system or railway.settings.signal_system) == "N",
    "track_between": _track_between,
    "track_fixes_direction": _track_fixes_direction,
    "crossings": lambda own, _: _crossings(own),
    "directions": lambda own, _: len(own.directions),
    "fastest_turnout": lambda own, _: max(own.turnout_speeds, default=None),
    "heads": _heads,
    "higher_speeds": _higher_speeds,
    "inner_signals": lambda own, _: sum(own.row),
    "name": lambda own, _: own.signal.title,
    "next_distance": lambda own, _: min((round(one.path.length) for one in own.routes if one.end), default=None),
    "number": _number,
    "several_crossings": lambda own, _: str(_crossings(own)) if _crossings(own) > 1 else "",
    "slowest_turnout": lambda own, _: min(own.turnout_speeds, default=None),
    "station": lambda own, _: own.station.title if own.station else "",
    "switch_distance": lambda own, _: own.switch_distance,
    "tracks": _tracks,
}
OF_ROUTES: dict[str, Callable[[SignalledRoute], "Answer"]] = {
    "dead_end": lambda route: route.is_dead_end,
    "limited": lambda route: route.speed is not None,
    "short": lambda route: route.is_short,
    "short_track": lambda route: route.is_short_track,
    "slower_beyond": lambda route: (route.next_speed or math.inf) < (route.speed or math.inf),
    "next_speed": lambda route: route.next_speed,
    "length": lambda route: round(route.path.length),
    "speed": lambda route: route.speed,
}
