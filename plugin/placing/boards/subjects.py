"""The permanent things that boards are measured from: signals, crossings, halts, stations, changes of speed."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

from ...i18n import tr
from ...rules.board_types import Measured
from ...rules.required_distance import unknown
from ...track.centreline import FOR_SHUNTING, Traits
from ...track.network import Position
from ...track.paths import Ending, TrackPath, straight_on, walk
from ...track.trackside import SWITCH_POINTS, Mark, Signal
from .board import BoardAnchor, place_name
from .context import BoardContext, is_home

_ONE_CROSSING = 20.0  # a road's two carriageways and its footpath are often a point each
_LONGEST_PLATFORM = 600.0
_ASIDE = 0.01  # off a node, so that a walk keeps to the leg that it starts on


def signals(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    for signal in site.layout.signals.values():
        if signal.kind in rule.kinds and (not rule.functions or signal.function in rule.functions):
            facts = {}
            if signal.kind == "crossing":
                barriers = {mark.barriers for _, mark in _crossings_ahead(site, signal)}
                facts["barriers"] = barriers.pop() if len(barriers) == 1 else None
            yield BoardAnchor(signal.position, signal.id, signal=signal, facts=facts)


def signalled_crossings(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    for signal in site.layout.signals.values():
        if signal.kind == "crossing":
            if not (found := _crossings_ahead(site, signal)):
                site.omissions.lacking(tr("the level crossing beyond its signal"), rule, signal.id, signal.position)
            for path, mark in found:
                yield BoardAnchor(
                    signal.position, mark.id, signal=signal, onward=path, facts={"barriers": mark.barriers}
                )


def level_crossings(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    met, on_tracks = defaultdict(list), defaultdict(list)
    for mark, at in _approaches(site, "level_crossing"):
        on_tracks[mark.id].append(at)
        met[at.track, at.way].append((at.s * at.way, mark, at))
    for found in met.values():
        groups: list[list[tuple[float, Mark, Position]]] = []
        for one in sorted(found, key=lambda one: one[0]):
            if not groups or one[0] - groups[-1][0][0] > _ONE_CROSSING:
                groups.append([])
            groups[-1].append(one)
        for group in groups:
            _, mark, at = group[0]
            barriers = {other.barriers for _, other, _ in group}
            facts = {"barriers": False if False in barriers else None if None in barriers else True}
            # All its boards show one km: that on the line's reference track.
            places = [one for _, other, _ in group for one in on_tracks[other.id] if one.line == at.line]
            km = min(places, key=lambda one: (one.track.scale.rank if one.track.scale else 0, one.s)).km
            yield BoardAnchor(at, mark.id, km and km.text(0), mark.setback, facts=facts)


def halts(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    for mark, at in _approaches(site, "halt"):
        yield BoardAnchor(at, mark.id)


def platform_ends(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """The far end for each direction: as given, or from a halt's centre and length."""

    def ahead(at: Position, *kinds: str) -> bool:
        return any(gap > 1 for gap, _ in site.layout.marks_on(straight_on(at, _LONGEST_PLATFORM), kinds))

    for mark, at in _approaches(site, "platform_end"):
        middle_behind = ahead(at.reversed(), "halt") and not ahead(at, "halt")
        if not mark.both_ways or middle_behind or not ahead(at, "platform_end", "halt"):
            yield BoardAnchor(at, mark.id)
    for mark, at in _approaches(site, "halt"):
        if ahead(at, "platform_end"):
            continue
        if not mark.length:
            site.omissions.lacking(tr("the halt's length or the end of its platform"), rule, mark.id, at)
        elif (half := straight_on(at, mark.length / 2)).ending is Ending.EDGE:
            site.omissions.lacking(unknown("edge"), rule, mark.id, at)
        else:
            yield BoardAnchor(half.position(half.length), mark.id)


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
                yield _before_switch(mark)


def stations_without_home(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    for station in site.stations:
        bare = [entry for entry in station.entries if not _is_behind_a_home(site, entry.mark)]
        for entry in bare:
            anchor = replace(_before_switch(entry.mark), facts={"has_home": len(bare) < len(station.entries)})
            if entry.link.reverse.path.ending is Ending.EDGE and entry.link.path.length < site.settings.station_gap / 2:
                site.omissions.lacking(unknown("edge"), rule, anchor.serves, anchor.at)  # it may be just beyond
            else:
                yield anchor


def speed_changes(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    falls = rule.subject == "speed_drop"
    for at, before, after in _joints(site):
        if before.speed == after.speed or before.service or after.service:
            continue
        if before.speed is None or after.speed is None:
            if falls:
                site.omissions.lacking(unknown("speed"), rule, place_name(at), at)
        elif (after.speed < before.speed) == falls:
            text = "/".join(f"{speed:g}" for speed in (after.speed, after.speed_b) if speed)
            yield BoardAnchor(at, place_name(at), text, speed=after.speed)


def racks(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """Where it starts for one direction it ends for the other."""
    for mark in site.layout.marks:
        if mark.kind == "rack_start" and mark.both_ways:
            site.omissions.lacking(tr("the direction in which the rack section starts"), rule, mark.id, mark.position)
        elif mark.kind == "rack_start":
            yield BoardAnchor(mark.position if rule.subject == "rack_start" else mark.position.reversed(), mark.id)


PERMANENT: dict[str, Callable[[BoardContext, Measured], Iterator[BoardAnchor]]] = {
    "signal": signals,
    "level_crossing": level_crossings,
    "signalled_crossing": signalled_crossings,
    "halt": halts,
    "platform_end": platform_ends,
    "shunting_limit": shunting_limits,
    "yard_exit": yard_exits,
    "station_without_home": stations_without_home,
    "speed_drop": speed_changes,
    "speed_rise": speed_changes,
    "rack_start": racks,
    "rack_end": racks,
}


def _approaches(site: BoardContext, kind: str) -> Iterator[tuple[Mark, Position]]:
    return ((mark, at) for mark in site.layout.marks if mark.kind == kind for at in mark.approaches)


def _before_switch(mark: Mark) -> BoardAnchor:
    at = straight_on(mark.position.reversed(), _ASIDE).position(_ASIDE).reversed()
    called = tr("the fouling point of {name}", name=mark.id) if mark.kind == "fouling_point" else None
    return BoardAnchor(at, mark.id, setback=mark.setback - _ASIDE, called=called)


def _is_behind_a_home(site: BoardContext, switch: Mark) -> bool:
    found = site.last_signals(_before_switch(switch).at, site.settings.station_length)
    return any(signal and is_home(signal) for _, signal, _ in found)


def _crossings_ahead(site: BoardContext, signal: Signal) -> list[tuple[TrackPath, Mark]]:
    """The first on each route, and the way to its near edge."""
    found = {}
    for path in walk(signal.position, site.settings.furthest_distant):
        for gap, mark in site.layout.marks_on(path, ["level_crossing"])[:1]:
            found[mark] = path.cut(0, gap)
    return [(path, mark) for mark, path in found.items()]


def _joints(site: BoardContext) -> Iterator[tuple[Position, Traits, Traits]]:
    """Where one feature meets the next, each way. A turnout's speed is for the signals to show, so none is here."""
    for track in site.network.tracks:
        for s, (one, other) in zip(track.section_starts[1:], pairwise(track.sections), strict=True):
            yield Position(track, s, 1), one.traits, other.traits
            yield Position(track, s, -1), other.traits, one.traits
        for way in (-1, 1):
            end = Position(track, track.end(way), way)
            onward = track.turnouts.get((end.s, way), [])
            if len(onward) == 1 and onward[0].s == onward[0].track.end(-onward[0].way):
                yield end, end.traits, onward[0].reversed().traits
