"""The parts of stations that boards are measured from: entries, tracks, switches and the ends of tracks."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from ...i18n import tr
from ...rules.board_types import Measured
from ...rules.conditions.place_facts import is_home, last_signals
from ...rules.conditions.signalled_route import fastest
from ...rules.uncertainty.missing_facts import unknown
from ...track.centreline import FOR_SHUNTING
from ...track.network import Position
from ...track.paths import Ending, straight_on
from ...track.polyline import cross
from ...track.trackside import MAIN_KINDS, STOP_KINDS, SWITCH_POINTS, Mark
from ...track.walking import walk
from .board import BoardAnchor, place_name
from .context import BoardContext

_ASIDE = 0.01  # off a node, so that a walk keeps to the leg that it starts on


def shunting_limits(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """One post, facing the moves that come from the nearer switch."""

    def switch_behind(at: Position) -> float:
        path = straight_on(at.reversed(), site.settings.station_length)
        return next((gap for gap, _ in site.layout.marks_on(path, SWITCH_POINTS)), site.settings.station_length)

    for mark in site.layout.marks:
        if mark.kind == "shunting_limit":
            yield BoardAnchor(min(mark.approaches, key=switch_behind), mark.id)


def yard_exits(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    for mark in site.layout.marks:
        if mark.kind == "fouling_point" and mark.at_node and mark.position.traits.service in FOR_SHUNTING:
            beyond = (path.position(path.length).traits for path in walk(mark.position, 1.0))
            if any(not traits.service for traits in beyond):
                yield replace(_before_switch(mark), facts={"spur": mark.position.traits.service == "spur"})


def entries(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    for station in site.stations:
        for entry in station.entries:
            yield replace(_before_switch(entry.mark), facts={"has_home": _is_behind_a_home(site, entry.mark)})


def stations_without_home(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    for station in site.stations:
        bare = [entry for entry in station.entries if not _is_behind_a_home(site, entry.mark)]
        for entry in bare:
            anchor = replace(_before_switch(entry.mark), facts={"has_home": len(bare) < len(station.entries)})
            if entry.link.reverse.path.ending is Ending.EDGE and entry.link.path.length < site.settings.station_gap / 2:
                site.omissions.lacking(unknown("edge"), rule, anchor.serves, anchor.at)  # it may be just beyond
            else:
                yield anchor


def station_tracks(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """Where an arriving train is first clear of the switches."""
    for station in site.stations:
        for track in station.tracks:
            if track.link.reverse.node:
                yield BoardAnchor(track.link.path.position(track.near), station.title)


def served_tracks(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """The far end of each track of a common departure signal."""
    for signal in site.layout.signals.values():
        if signal.kind in MAIN_KINDS and len(tracks := site.railway.profile(signal).served_tracks) > 1:
            yield from (BoardAnchor(one.link.path.position(one.far), signal.id) for one in tracks)


def branching_toes(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """The last toe that a signal's routes to two lines have in common."""
    for signal in site.layout.signals.values():
        routes = [fastest(group).path for group in site.railway.profile(signal).directions]
        for one, other in combinations(routes, 2):
            toes = ([toe for _, toe in site.layout.marks_on(path, ("toe",))] for path in (one, other))
            if common := [toe for toe, same in zip(*toes, strict=False) if toe == same]:
                beyond = (
                    path.distance_to(common[-1].position) + site.settings.station_gap / 2 for path in (one, other)
                )
                lines = {path.position(gap).line for path, gap in zip((one, other), beyond, strict=True)}
                yield replace(_before_switch(common[-1]), text=" / ".join(sorted(filter(None, lines))))


def switches(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """At the toe, for the trains that face it."""
    for mark in site.layout.marks:
        if mark.kind == "toe" and mark.at_node:
            onward = site.signalling.links.at(mark.position)[0].onward
            ends = [link for link in onward if link.path.ending is Ending.BUFFER]
            is_trap = any(link.clear_length <= site.settings.track_end for link in ends)
            yield replace(_before_switch(mark), facts={"dead_end": bool(ends), "trap": is_trap, "name": mark.id})


def fouling_points(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """One marker stands between two tracks, so only the track that has the other on its left gives one."""
    at_node: dict[int, list[BoardAnchor]] = {}
    for mark in site.layout.marks:
        if mark.kind == "fouling_point" and mark.at_node and not mark.maybe_flyover:
            at_node.setdefault(mark.node, []).append(_before_switch(mark))
    for anchors in at_node.values():
        places = [straight_on(one.at.reversed(), one.setback).position(one.setback).reversed() for one in anchors]
        for anchor, own in zip(anchors, places, strict=True):
            beside = (other for other in places if other is not own and other.heading() @ own.heading() > 0)
            if any(cross(own.heading(), other.point() - own.point()) > 0 for other in beside):
                yield anchor


def track_ends(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """Each buffer stop at which no stop signal stands."""
    for link in site.signalling.links.both_ways:
        if link.path.ending is Ending.BUFFER:
            last = link.path.cut(link.path.length - site.settings.track_end, link.path.length)
            if not any(signal.kind == "stop" for _, signal in site.layout.signals_on(last)):
                yield BoardAnchor(link.end, place_name(link.end))


def _before_switch(mark: Mark) -> BoardAnchor:
    at = straight_on(mark.position.reversed(), _ASIDE).position(_ASIDE).reversed()
    called = tr("the fouling point of {name}", name=mark.id) if mark.kind == "fouling_point" else None
    return BoardAnchor(at, mark.id, setback=mark.setback - _ASIDE, called=called)


def _is_behind_a_home(site: BoardContext, switch: Mark) -> bool:
    found = last_signals(site.railway, _before_switch(switch).at, site.settings.station_length, STOP_KINDS)
    return any(signal and is_home(signal) for _, signal, _ in found)
