"""Does a signal protect each entry of a station or junction? These findings belong to no signal."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ...i18n import figure, tr
from ...signalling.routes import Route
from ...signalling.stations import Entry
from ...track.neighbours import neighbours, second_lines
from ...track.paths import NO_TRAIN_BEYOND, Ending, TrackPath, straight_on
from ...track.trackside import NEAR_MISS, STOP_KINDS, called
from ..finding import Finding
from ..required_distance import Facts
from ..rule_types import HomeSignal
from ..uncertainty.drawing_flaws import near_miss_doubt
from ..uncertainty.missing_facts import unknown
from ..verdict import RANK, Verdict
from .context import CheckContext

_SIGNALLED_BY = STOP_KINDS | {"distant"}


class _Answer(NamedTuple):
    verdict: Verdict
    message: str
    stretch: TrackPath
    missing: str | None = None
    actual: float | None = None


def home_signal(shared: CheckContext, rule: HomeSignal) -> Iterator[Finding]:
    yield from _at_near_misses(shared, rule)
    for station in shared.signalling.stations.all:
        answers = {entry: _answer(shared, rule, entry) for entry in station.entries}
        protected = [entry for entry, answer in answers.items() if answer and answer.verdict is Verdict.PASS]
        for entry, answer in answers.items():
            if answer and (entry in protected or not _is_only_for_the_other_way(shared, entry, protected)):
                yield Finding(
                    None,
                    rule.id,
                    rule.clause,
                    answer.verdict,
                    f"{_where(entry)} {answer.message}",
                    _name(entry),
                    actual=answer.actual,
                    stretch=answer.stretch,
                    missing=answer.missing,
                    derogable=rule.derogation,
                    station=station.title,
                )


def _at_near_misses(shared: CheckContext, rule: HomeSignal) -> Iterator[Finding]:
    """Where a running track stops just short of another, there may be a junction with entries of its own."""
    network = shared.layout.network
    names = {end.track.section_at(end.s).label for end, _ in network.near_misses if not end.traits.service}
    marks = {mark.id: mark for mark in shared.layout.marks if mark.kind == NEAR_MISS and mark.id in names}
    for mark in marks.values():
        told, need = near_miss_doubt(mark)
        yield Finding(None, rule.id, rule.clause, Verdict.NOT_ASSESSED, told, mark.id, missing=need.what, need=need)


def _name(entry: Entry) -> str:
    """That of its switch. Where several tracks enter by one, they are numbered clockwise from north."""

    def bearing(one: Entry) -> float:
        east, north = one.place.point() - one.link.path.position(one.along + one.mark.setback + 1).point()
        return math.atan2(east, north) % math.tau

    alike = sorted((one for one in entry.station.entries if one.mark.id == entry.mark.id), key=bearing)
    return entry.mark.id if len(alike) == 1 else f"{entry.mark.id}/{alike.index(entry) + 1}"


def _where(entry: Entry) -> str:
    at = entry.place
    words = {"station": entry.station.title, "switch": called(entry.mark), "km": at.km, "line": at.line}
    if at.km and at.line:
        return tr("Line {line} enters {station} at {switch}, km {km}.", **words)
    return tr("A running track enters {station} at {switch}.", **words)


def _answer(shared: CheckContext, rule: HomeSignal, entry: Entry) -> _Answer | None:
    """That of the worst approach; None if no train can come this way."""
    routes = shared.signalling.approaches_to(entry)
    answers = [_on(shared, rule, entry, route) for route in routes if route.ending is not Ending.MERGED]
    return min(filter(None, answers), key=lambda one: RANK[one.verdict], default=None)


def _on(shared: CheckContext, rule: HomeSignal, entry: Entry, route: Route) -> _Answer | None:
    path, signal, ending = route
    distance = figure(min(path.length, shared.settings.station_length))
    if signal and not _belongs_to_another_station(shared, entry, route):
        told = tr("{name} protects it, {distance} m before.", name=called(signal), distance=distance)
        return _Answer(Verdict.PASS, told, path, actual=round(path.length, 1))
    if post := _by_an_indicator_post(shared, rule, entry, path):
        return post
    if ending in NO_TRAIN_BEYOND and path.length < shared.settings.station_gap:
        return None
    if signal:
        told = tr("The last signal before it is {name}, which belongs to another station.", name=called(signal))
        # A station's signal often protects a junction just outside it.
        return _Answer(Verdict.WARNING if entry.station.kind == "junction" else rule.miss, told, path)
    told = tr("No main or second-category signal stands in the {distance} m before it.", distance=distance)
    if entry.mark.maybe_flyover:
        return _Answer(Verdict.NOT_ASSESSED, told, path, unknown("level"))
    if not entry.mark.at_node and entry.station.kind == "junction":  # it may be the toe of a siding
        return _Answer(Verdict.NOT_ASSESSED, told, path, unknown("axis"))
    if ending is Ending.EDGE:
        return _Answer(Verdict.NOT_ASSESSED, f"{told} {tr('The data end there.')}", path, unknown("edge"))
    return _Answer(rule.miss, told, path)


def _belongs_to_another_station(shared: CheckContext, entry: Entry, route: Route) -> bool:
    if not route.signal or entry.may_be_inside:
        return False
    standing = shared.signalling.standing(route.signal)
    is_elsewhere = shared.signalling.stations.at(route.signal.position) is not entry.station
    if standing.entry:  # a train may stop in that station, and start again with no signal
        return standing.entry.station is not entry.station and standing.entry.station.kind == "station"
    return standing.is_on_a_station_track and is_elsewhere


def _by_an_indicator_post(shared: CheckContext, rule: HomeSignal, entry: Entry, path: TrackPath) -> _Answer | None:
    if rule.indicator_post is None:
        return None
    posts = [(along, mark.id) for along, mark in shared.layout.marks_on(path, ["indicator_post"])]
    posts += [(along, one.id) for along, one in shared.layout.signals_on(path) if one.kind == "indicator_post"]
    posts = [
        one for one in posts if path.length - one[0] <= entry.link.clear_length / (1 + bool(entry.link.reverse.node))
    ]
    if not posts:
        return None
    along, name = min(posts)
    distance, stretch = round(path.length - along, 1), path.cut(along, path.length)
    told = tr("The indicator post {name} stands {distance} m before it.", name=name, distance=figure(distance))
    is_main_line = Facts.of(stretch, shared.rulebook).categories == ("A",) or _is_double(shared, entry)
    if is_main_line or entry.station.kind == "junction":
        note = tr("A post takes the place of a home signal only at a station of a minor single line.")
        return _Answer(rule.miss, f"{told} {note}", stretch, actual=distance)
    note = tr("It must stand at least {distance} m before it.", distance=figure(rule.indicator_post))
    if distance < rule.indicator_post:
        return _Answer(rule.miss, f"{told} {note}", stretch, actual=distance)
    if "A" in Facts.of(stretch, shared.rulebook).categories:
        return _Answer(Verdict.NOT_ASSESSED, told, stretch, unknown("speed"), distance)
    return _Answer(Verdict.PASS, told, stretch, actual=distance)


def _is_double(shared: CheckContext, entry: Entry) -> bool:
    approach, settings = entry.approach, shared.settings
    places = (
        approach.position(min(distance, approach.length))
        for distance in (settings.shortest_track, settings.station_gap)
    )
    return any(
        second_lines(at, neighbours(shared.layout.network, at, settings.track_spacing), settings) for at in places
    )


def _is_only_for_the_other_way(shared: CheckContext, entry: Entry, protected: list[Entry]) -> bool:
    """One track of a double line, on which the signals show that trains only leave the station."""
    layout, settings = shared.layout, shared.settings
    outside = entry.approach.cut(0, settings.route_search)
    inside = straight_on(entry.place, settings.station_length)

    def is_signalled(path: TrackPath) -> bool:
        return any(signal.kind in _SIGNALLED_BY for _, signal in layout.signals_on(path))

    if is_signalled(outside.reversed()) or not (is_signalled(outside) or is_signalled(inside.reversed())):
        return False
    here = outside.position(settings.shortest_track)
    beside = {shared.signalling.links.at(at.reversed())[0] for _, at in shared.beside(here, settings.track_spacing)}
    if not beside.isdisjoint(one.link for one in protected):
        return _is_double(shared, entry)
    # The other track has no home signal either. Then the signal that shows the way must be for this track alone:
    # the tracks of a station are often signalled both ways, and a single line serves both tracks of a double one.
    pair = [one for one in entry.station.entries if one.link in beside and one.mark.node == entry.mark.node]
    return not is_signalled(inside) and (is_signalled(outside) or not pair) and _is_double(shared, entry)
