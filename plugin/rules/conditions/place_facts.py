"""The facts and values that any place on a track has."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ...signalling.routes import Route
from ...track.neighbours import Course, End, second_lines
from ...track.network import Position
from ...track.paths import NO_TRAIN_BEYOND, Ending, Leg, TrackPath
from ...track.trackside import STOP_KINDS, SWITCH_POINTS, Signal
from .vocabulary import ZONES

if TYPE_CHECKING:
    from .circumstances import Answer, Circumstances, RailwayFacts

WARNING_KINDS = frozenset({"distant", "combined", "attention"})


def last_signals(railway: "RailwayFacts", at: Position, reach: float, kinds: frozenset[str]) -> list[Route]:
    """On each approach, leaving out a signal that stands at this very place."""
    return [one for one in railway.signalling.routes.to_place(at, kinds, reach) if one.ending is not Ending.MERGED]


def lines_beside(railway: "RailwayFacts", at: Position) -> set[str]:
    """The sides on which a second running line lies."""
    return second_lines(at, railway.shared.beside(at, railway.settings.track_spacing), railway.settings)


def in_station(railway: "RailwayFacts", at: Position) -> bool:
    """Between the outer switches of one."""
    ahead, behind = (
        {railway.station_of.get(mark.node) for _, mark in railway.layout.marks_on(path, SWITCH_POINTS)}
        for path in Course.of(at, railway.settings)
    )
    return bool(ahead & behind - {None})


def is_side_track(railway: "RailwayFacts", at: Position) -> bool:
    """No train runs through on it. A short branch or a crossover is no such track."""
    if service := at.traits.service:
        return service != "crossover"
    is_loop = Course.of(at, railway.settings).ends == (End.JOINS, End.JOINS)
    return is_loop and at.track.length >= railway.settings.shortest_track and in_station(railway, at)


def is_home(signal: Signal) -> bool:
    return signal.function == "home" or signal.kind == "second_category"


def _announced(here: "Circumstances") -> bool | None:
    """None if the data end before one of the approaches shows a signal."""
    railway = here.railway
    found = last_signals(railway, here.at, railway.settings.furthest_distant, STOP_KINDS | WARNING_KINDS)
    unwarned = {one.ending for one in found if not (one.signal and one.signal.kind in WARNING_KINDS)}
    unwarned.difference_update(NO_TRAIN_BEYOND)
    return None if unwarned == {Ending.EDGE} else not unwarned


def _has_home(here: "Circumstances") -> bool:
    found = last_signals(here.railway, here.at, here.railway.settings.station_length, STOP_KINDS)
    return all(one.signal and is_home(one.signal) for one in found)


def _crossing_signal(here: "Circumstances") -> bool:
    if not here.railway.has_crossing_signals:
        return False
    found = last_signals(here.railway, here.at, here.railway.settings.furthest_distant, STOP_KINDS | {"crossing"})
    return all(one.signal and one.signal.kind == "crossing" for one in found)


def _barrier_permissive(here: "Circumstances") -> bool:
    railway = here.railway
    if here.at.traits.block_system != "automatic" or not here.answer("barriers"):
        return False
    found = last_signals(railway, here.at, railway.settings.route_search, STOP_KINDS | {"crossing"})
    return all(one.signal and railway.profile(one.signal).is_plain_block for one in found)


def _before_second_category(here: "Circumstances") -> bool:
    ahead = here.railway.signalling.routes.from_place(here.at, STOP_KINDS, here.railway.settings.route_search)
    return {one.signal.kind for one in ahead if one.signal} == {"second_category"}


def _entering(here: "Circumstances") -> bool | None:
    """By the nearer of the switches ahead and behind."""
    link, along = here.railway.signalling.links.at(here.at)
    ends = [(link.path.length - along, True)] * bool(link.node) + [(along, False)] * bool(link.reverse.node)
    gap, is_ahead = min(ends, default=(0.0, None))
    return is_ahead if gap <= here.railway.settings.station_length else None


def _block_system(system: str, here: "Circumstances") -> bool | None:
    """That of the track beyond the place, which is what a signal there governs."""
    found = here.at.reversed().traits.block_system
    return None if found is None else found == system


def _in_zone(kind: str, here: "Circumstances") -> bool:
    return kind in here.railway.zones.at(here.at)


def _station(here: "Circumstances") -> str:
    station = here.railway.signalling.stations.near(here.at, here.railway.settings.station_length)
    return station.title if station else ""


OF_PLACES: dict[str, Callable[["Circumstances"], "Answer"]] = {
    "announced": _announced,
    "automatic_block": partial(_block_system, "automatic"),
    "axle_counter_block": partial(_block_system, "axle_counter"),
    "manual_block": partial(_block_system, "manual"),
    "barrier_signal": lambda here: bool(here.answer("barriers") and here.answer("crossing_signal")),
    "before_second_category": _before_second_category,
    "barrier_permissive": _barrier_permissive,
    "cab_signalling": lambda here: here.at.traits.cab_signalling,
    "crossing_signal": _crossing_signal,
    "double_track": lambda here: bool(lines_beside(here.railway, here.at)),
    "electrified": lambda here: here.at.traits.electrified,
    "entering": _entering,
    "has_home": _has_home,
    "in_station": lambda here: in_station(here.railway, here.at),
    "side_track": lambda here: is_side_track(here.railway, here.at),
    "system_n": lambda here: here.railway.settings.signal_system == "N",
    "tunnel": lambda here: here.at.traits.tunnel,
    **{f"in_{kind}": partial(_in_zone, kind) for kind in (*ZONES, "speed_restriction")},
    "direction": lambda here: here.at.direction,
    "km": lambda here: km.text(0) if (km := here.at.km) else "",
    "line_speed": lambda here: here.at.reversed().traits.speed,
    "station": _station,
    "top_speed": lambda here: TrackPath([Leg(here.at.track, here.at.s, here.at.s, 1)]).top_speed().low or None,
    "track": lambda here: here.at.traits.track,
}
