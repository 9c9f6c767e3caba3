"""What a main signal shows for each of its real routes, and how the signal before announces it."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import NamedTuple

from ..i18n import tr
from ..track.trackside import Signal
from .aspects import CLEAR, STOP
from .conditions.circumstances import Circumstances, RailwayFacts
from .conditions.signal_profile import SignalProfile
from .conditions.signalled_route import SignalledRoute, fastest
from .equipment_types import RouteAspectRow, RouteAspects


class RouteAspect(NamedTuple):
    """The signalling of one route. What the rulebook or the data do not give is None."""

    signalled_speed: float | None = None
    aspect: str | None = None
    aspect_before_stop: str | None = None
    announced_as: str | None = None
    clause: str | None = None
    message: str | None = None


def route_aspect(railway: RailwayFacts, signal: Signal, own: SignalledRoute) -> RouteAspect:
    if not (aspects := railway.rulebook.route_aspects):
        return RouteAspect()
    profile = railway.profile(signal)
    announcing = [one.signal for one in profile.preceding if one.subject.kind in aspects.announced_by]
    semaphore = any(one.semaphore for one in announcing)
    here = Circumstances(railway, signal.position, signal, own, {"onward": "", "table": ""})
    shows, before_stop, announced = (
        _first(aspects.rows.values(), part, here) if is_asked else None
        for part, is_asked in (
            (attrgetter("shows"), True),
            (attrgetter("before_stop"), bool(own.end) and not own.is_dead_end),
            (attrgetter("announced_as"), bool(announcing)),
        )
    )
    values = {
        "onward": _onward(railway, aspects, profile, own) if shows and "{onward}" in shows[1] else None,
        "table": _from_table(own, semaphore) if announced and "{table}" in announced[1] else None,
    }
    here = Circumstances(railway, signal.position, signal, own, values)
    texts = [(here.written(one[1]) or None) if one else None for one in (shows, before_stop, announced)]
    clauses = dict.fromkeys(one[0].clause for one in (shows, before_stop, announced) if one)
    return RouteAspect(own.speed, texts[0], texts[1], texts[2], "; ".join(clauses) or None, _doubt(own))


def _first(
    rows: Iterable[RouteAspectRow], part: Callable[[RouteAspectRow], str | None], here: Circumstances
) -> tuple[RouteAspectRow, str] | None:
    """A row that may or may not hold leaves the aspect unknown: a later one could be less restrictive."""
    for row in rows:
        if template := part(row):
            holds, missing = here.meets(row)
            if holds or missing:
                return (row, template) if holds else None
    return None


def _from_table(route: SignalledRoute, semaphore: bool) -> str | None:
    """With the signal at its end as clear as its own routes allow."""
    shows = STOP if route.is_dead_end else CLEAR
    if route.onward:
        shows = fastest(route.onward).limit
    return route.table(semaphore).get((route.limit, shows))


def _onward(railway: RailwayFacts, aspects: RouteAspects, profile: SignalProfile, route: SignalledRoute) -> str | None:
    """What the signal shows as the distant of the next one."""
    if not (tables := railway.rulebook.aspects):
        return None
    if not route.onward:
        return tables.order[0]
    found = _from_table(fastest(route.onward), bool(profile.signal.semaphore))
    return found.removesuffix("*") if found and found == aspects.short_aspect else found


def _doubt(route: SignalledRoute) -> str | None:
    if route.speed is None:
        return None
    if route.allowed_speed is None:
        return tr("The speed of its turnouts is unknown, so the lowest is signalled.")
    if route.allowed_speed < route.speed:
        return tr("It allows only {speed:g} km/h, which no aspect can show.", speed=route.allowed_speed)
    if route.end and (lower := route.speed_before_stop) and lower < route.speed:
        return tr("If the signal at its end is at stop, only {speed:g} km/h is signalled.", speed=lower)
    return None
