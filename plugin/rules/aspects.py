"""What a distant must show before two main signals, from the true distance between them."""

from collections.abc import Iterator
from typing import NamedTuple

from ..track.paths import TrackPath
from ..track.trackside import MAIN_KINDS, Signal
from .braking import braking_need, missing_settings
from .checks.context import SignalContext, is_station_pair
from .required_distance import Facts, group_cases
from .rulebook import Rulebook
from .rulebook_tables import Bands, Group, Groups, ShortSections
from .verdict import Verdict

CLEAR, STOP = "clear", "stop"


class Aspect(NamedTuple):
    """What a signal shows for one route at the first main signal ahead and one aspect of the second."""

    signal: str
    first: str
    second: str
    distance: float  # between the two main signals, by the shortest route
    route: str  # the speed limit beyond the first, or "clear"
    second_shows: str
    aspect: str
    clause: str


def aspects_of(subject: SignalContext) -> list[Aspect]:
    """Of several routes, and of all that an unknown allows, the most restrictive aspect holds."""
    book = subject.rulebook
    found: list[Aspect] = []
    if book.short_sections and not missing_settings(subject.settings):
        found += _short_sections(subject, book.short_sections)
    if book.aspects and book.groups:
        for first, route, second in _pairs(subject):
            if first.kind == "combined" or round(route.length, 1) <= book.aspects.up_to:
                cells_of_route = _cells(book, bool(subject.signal.semaphore), first.signal, route, second)
                names = subject.signal.id, first.signal.id, second.id
                found += (Aspect(*names, round(route.length, 1), *cell) for cell in cells_of_route)
    rank = {aspect: number for number, aspect in enumerate(book.aspects.order if book.aspects else ())}
    cells: dict[tuple[str, ...], Aspect] = {}
    for one in found:
        cell = one.first, one.second, one.route, one.second_shows
        if old := cells.get(cell):
            stricter = one if rank.get(one.aspect, 0) > rank.get(old.aspect, 0) else old
            one = stricter._replace(distance=min(one.distance, old.distance))
        cells[cell] = one
    return list(cells.values())


def table_of_route(
    rulebook: Rulebook, semaphore: bool, first: Signal, route: TrackPath, second: Signal | None
) -> dict[tuple[str, str], str]:
    """What announces a route, by its limit and by what the signal at its end shows."""
    table: dict[tuple[str, str], str] = {}
    order = rulebook.aspects.order if rulebook.aspects else ()
    for limit, shows, aspect, _ in _cells(rulebook, semaphore, first, route, second):
        table[limit, shows] = max(aspect, table.get((limit, shows), aspect), key=order.index)
    return table


def _pairs(subject: SignalContext) -> Iterator[tuple[SignalContext, TrackPath, Signal]]:
    if subject.signal.kind not in ("distant", "combined"):
        return
    for signal in dict.fromkeys(one.signal for one in subject.onward if one.signal and one.signal.kind in MAIN_KINDS):
        first = SignalContext(subject.shared, signal)
        for route, second, _ in first.onward:
            if second and second.kind in MAIN_KINDS:
                yield first, route, second


def _cells(
    rulebook: Rulebook, semaphore: bool, first: Signal, route: TrackPath, second: Signal | None
) -> Iterator[tuple[str, str, str, str]]:
    """The limit, what the second signal shows, the aspect and the clause: once for each reading of an unknown."""
    aspects, groups = rulebook.aspects, rulebook.groups
    if not (aspects and groups):
        return
    table = aspects.complete
    if semaphore:
        in_station = second is not None and is_station_pair(first, second)
        table = (in_station and aspects.semaphore_station) or aspects.semaphore or table
    distance, gradient, coded = round(route.length, 1), route.gradient(), second.coded_length if second else None
    end = second.position if second else route.position(route.length)
    arrives_uncoded = first.function == "home" and (end.traits.cab_signalling is False or coded == 0)
    possible = group_cases(groups, Facts.of(route, rulebook), gradient)
    for group, cab in dict.fromkeys((case.row, case.cab) for case in possible):
        too_close = cab and distance < (aspects.cab_below or 0)
        short_code = cab and not too_close and not arrives_uncoded and coded is not None
        for limit, bands in table.routes.items():
            counted = 0.0 if too_close and not (arrives_uncoded and limit != CLEAR) else distance
            rows = [(table.clause, _band(bands, counted, groups, group, cab))]
            coded_bands = aspects.coded and aspects.coded.routes.get(limit)
            if short_code and aspects.coded and coded_bands and (coded or 0) < (aspects.coded_below or 0):
                rows.append((aspects.coded.clause, _band(coded_bands, coded or 0, groups, group, cab)))
            for clause, row in rows:
                for shows, aspect in zip(aspects.second_shows, row, strict=True):
                    yield limit, shows, aspect, clause


def _band(bands: Bands, distance: float, groups: Groups, group: Group | None, cab: bool) -> tuple[str, ...]:
    """A band includes its lower end."""
    reached = []
    for start, row in bands.items():
        metres = groups.metres(start, group, cab) if group else None if isinstance(start, str) else start
        if metres is not None and metres <= distance:
            reached.append((metres, row))
    return max(reached, key=lambda one: one[0])[1]


def _short_sections(subject: SignalContext, short: ShortSections) -> Iterator[Aspect]:
    for first, route, second in _pairs(subject):
        yield from _if_short(subject, first.signal, route, second, short.earlier_shows, short.earlier_clause)
    for route, following, _ in subject.onward if subject.signal.kind in MAIN_KINDS else ():
        if following:
            yield from _if_short(subject, subject.signal, route, following, short.first_shows, short.first_clause)


def _if_short(
    subject: SignalContext, first: Signal, route: TrackPath, second: Signal, shows: str, clause: str
) -> Iterator[Aspect]:
    need, distance = braking_need(second.position, subject.settings, route), round(route.length, 1)
    if need.verdict(distance, Verdict.FAIL) is not Verdict.PASS:
        yield Aspect(subject.signal.id, first.id, second.id, distance, CLEAR, STOP, shows, clause)
