"""The permanent things that boards are measured from: signals, points, crossings, changes of the line."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from ...i18n import tr
from ...rules.board_types import Measured
from ...rules.checks.crossing_signals import ONE_CROSSING
from ...rules.conditions.circumstances import Answer
from ...rules.required_distance import unknown
from ...track.centreline import Traits
from ...track.network import Position
from ...track.paths import Ending, TrackPath, straight_on
from ...track.trackside import Mark, Signal
from ...track.walking import walk
from . import station_subjects
from .board import BoardAnchor, place_name
from .context import BoardContext
from .crossing_counts import as_passed

_LONGEST_PLATFORM = 600.0


def signals(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    for signal in site.layout.signals.values():
        if signal.kind in rule.kinds:
            yield BoardAnchor(signal.position, signal.id, signal=signal)


def points(site: BoardContext, rule: Measured, kind: str | None = None) -> Iterator[BoardAnchor]:
    """Each point of a kind, for each direction that it concerns. The kind may be one of the user's own."""
    kind = kind or rule.point or ""
    for mark in site.layout.marks:
        if mark.kind == kind == "rack_start" and mark.both_ways:
            site.omissions.lacking(tr("the direction in which the rack section starts"), rule, mark.id, mark.position)
        elif mark.kind == kind:
            for at in mark.approaches[: 1 if rule.once else None]:
                link, along = site.signalling.links.at(at)
                behind = site.layout.marks_on(link.path.cut(along - _LONGEST_PLATFORM, along), (kind,))
                ahead = site.layout.marks_on(link.path.cut(along, along + _LONGEST_PLATFORM), (kind,))
                facts: dict[str, Answer] = {"name": mark.name or mark.id, "length": mark.length}
                facts["length_code"] = f"{round(mark.length, -1) / 100:g}".replace(".", "") if mark.length else ""
                for name, near in (("first", behind), ("last", ahead)):
                    facts[name] = all(other.id == mark.id for _, other in near)
                yield BoardAnchor(at, mark.id, facts=facts)


def rack_ends(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """Where it starts for one direction it ends for the other."""
    return (replace(anchor, at=anchor.at.reversed()) for anchor in points(site, rule, "rack_start"))


def covered_crossings(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """Each level crossing that a crossing's own signal covers, with its number among them."""
    for signal in site.layout.signals.values():
        for path, marks in site.railway.profile(signal).crossings if signal.kind == "crossing" else ():
            for number, mark in enumerate(marks, 1):
                at = as_passed(path, mark)
                facts: dict[str, Answer] = {"number": number, "crossings": len(marks), "barriers": mark.barriers}
                facts["name"] = mark.name or mark.id
                yield BoardAnchor(at, mark.id, setback=mark.setback, facts=facts, covered_by=signal)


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
            if not groups or one[0] - groups[-1][0][0] > ONE_CROSSING:
                groups.append([])
            groups[-1].append(one)
        for group in groups:
            _, mark, at = group[0]
            barriers = {other.barriers for _, other, _ in group}
            facts: dict[str, Answer] = {"barriers": False if False in barriers else None if None in barriers else True}
            facts["name"] = mark.name or mark.id
            # All its boards show one km: that on the line's reference track.
            places = [one for _, other, _ in group for one in on_tracks[other.id] if one.line == at.line]
            km = min(places, key=lambda one: (one.track.scale.rank if one.track.scale else 0, one.s)).km
            text = km.text(0) if km else None
            count = site.crossing_counts.get((mark.id, at.track, at.way))
            facts |= {"km": text, "first": True, **(count.facts if count else {})}
            yield BoardAnchor(at, mark.id, text, mark.setback, facts=facts, covered_by=count.signal if count else None)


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


def speed_changes(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    falls = rule.subject == "speed_drop"
    for at, before, after in _joints(site):
        if before.speed == after.speed or before.service or after.service:
            continue
        if before.speed is None or after.speed is None:
            if falls:
                site.omissions.lacking(unknown("speed"), rule, place_name(at), at)
        elif (after.speed < before.speed) == falls:
            ranks = [f"{speed:g}" for speed in (after.speed, after.speed_b, after.speed_c) if speed]
            facts = {"two_speeds": "/".join(list(dict.fromkeys(ranks))[:2])}
            yield BoardAnchor(at, place_name(at), "/".join(ranks), speed=after.speed, facts=facts)


def cab_changes(site: BoardContext, rule: Measured) -> Iterator[BoardAnchor]:
    """On the running lines. A gap is short if cab signalling is back within a station's length."""
    starts = rule.subject == "cab_start"
    for at, before, after in _joints(site):
        is_change = (before.cab_signalling, after.cab_signalling) == (not starts, starts)
        if is_change and not (before.service or after.service):
            gap = straight_on(at.reversed() if starts else at, site.settings.station_length)
            is_short = any(traits.cab_signalling for traits in gap.traits())
            yield BoardAnchor(at, place_name(at), facts={"short_gap": is_short})


PERMANENT: dict[str, Callable[[BoardContext, Measured], Iterator[BoardAnchor]]] = {
    "signal": signals,
    "point": points,
    "level_crossing": level_crossings,
    "signalled_crossing": signalled_crossings,
    "covered_crossing": covered_crossings,
    "halt": partial(points, kind="halt"),
    "platform_end": platform_ends,
    "speed_drop": speed_changes,
    "speed_rise": speed_changes,
    "cab_start": cab_changes,
    "cab_end": cab_changes,
    "rack_start": partial(points, kind="rack_start"),
    "rack_end": rack_ends,
    "shunting_limit": station_subjects.shunting_limits,
    "yard_exit": station_subjects.yard_exits,
    "entry": station_subjects.entries,
    "station_without_home": station_subjects.stations_without_home,
    "station_track": station_subjects.station_tracks,
    "served_track": station_subjects.served_tracks,
    "switch": station_subjects.switches,
    "branching_toe": station_subjects.branching_toes,
    "fouling_point": station_subjects.fouling_points,
    "track_end": station_subjects.track_ends,
}


def _approaches(site: BoardContext, kind: str) -> Iterator[tuple[Mark, Position]]:
    return ((mark, at) for mark in site.layout.marks if mark.kind == kind for at in mark.approaches)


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
