"""The likeliest function of a main signal whose schedule gives none.

It is what the schedule shows. Which rules the signal answers to is decided in `roles`, which does not rely on it.
"""

from ..track.paths import Ending
from ..track.trackside import MAIN_KINDS, ROUTE_ENDS, SWITCH_POINTS
from .roles import BLOCK, DEPARTURE, HOME
from .standing import Standing

_PLATFORM_TRACK = 0.75  # of a station's length: a platform with more track than this between switches is a halt's


def likeliest_function(standing: Standing) -> str:
    if _is_departure(standing):
        return DEPARTURE
    signal, length = standing.signal, standing.settings.station_length
    onward = [
        (path.length, standing.of(one))
        for path, one, _ in standing.routes.ahead(signal, ROUTE_ENDS)
        if one and one.kind in MAIN_KINDS
    ]
    if any(
        distance <= length + standing.to_switch * bool(standing.entry) and _is_departure(one)
        for distance, one in onward
    ):
        return HOME
    if standing.entry or standing.is_in_a_throat:
        # The home signal of a junction is a block signal too, where it is one of a row of signals.
        in_a_row = onward or any(one.signal for one in standing.routes.behind(signal, MAIN_KINDS))
        return BLOCK if in_a_row and not _leads_onto_a_station_track(standing) else HOME
    is_outer_home = standing.may_be_an_outer_home and standing.to_switch <= length / 2
    return HOME if is_outer_home or standing.has_a_switch_ahead or standing.is_near_an_end else BLOCK


def _is_departure(standing: Standing) -> bool:
    """Whether it stands where trains start from a station."""
    link, stations, length = standing.link, standing.stations, standing.settings.station_length
    if standing.is_on_a_station_track or (link.reverse.path.ending is Ending.BUFFER and standing.along < length / 2):
        return True
    if link in stations.track_of and standing.station_ahead is stations.ahead_of(link.reverse):  # a long through track
        return True
    if link.path.length <= _PLATFORM_TRACK * length and standing.is_at_a_platform:
        return bool(link.node or link.reverse.node)
    if standing.is_in_a_throat and standing.to_switch < standing.settings.shortest_track:
        before = [standing.of(one.signal) for one in standing.routes.behind(standing.signal, MAIN_KINDS) if one.signal]
        return not before or not all(one.is_on_a_station_track for one in before)
    return False


def _leads_onto_a_station_track(standing: Standing) -> bool:
    """Or to a stop signal, before the next main signal."""
    station = standing.station_ahead
    if not station or station.kind == "junction":
        return False
    for path, signal, _ in standing.routes.ahead(standing.signal, ROUTE_ENDS):
        if signal and signal.kind == "stop":
            return True
        marks = standing.layout.marks_on(path.cut(0, standing.settings.station_length), SWITCH_POINTS)
        if any(standing.links.at(mark.position)[0] in standing.stations.track_of for _, mark in marks):
            return True
    return False
