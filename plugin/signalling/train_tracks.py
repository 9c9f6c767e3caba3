"""Which links trains are routed over, and which are only for shunting."""

from collections.abc import Callable, Collection, Iterable

from .links import Link, Links

_FOR_PASSING = ("siding", "crossover")  # OpenStreetMap calls a passing loop a siding


def links_for_trains(links: Links, signalled: Collection[Link] = ()) -> frozenset[Link]:
    """Those with no service, the sidings and crossovers that join them at both ends, and the ways to `signalled` ones.

    `signalled` holds the links with a service on which a main or a stop signal stands.
    """
    lines = [link for link in links.both_ways if not link.service]
    signals = [one for link in signalled for one in (link, link.reverse)]
    found = {*lines, *signals}
    passing = _reached(found, lambda link: link.service in _FOR_PASSING)
    found.update(link for link in passing if link.reverse in passing)
    if signals:
        from_lines = _reached(lines, lambda link: bool(link.service))
        for link in _reached(signals, lambda link: bool(link.service)):
            if link.reverse in from_lines:
                found.update((link, link.reverse))
    return frozenset(found)


def _reached(starts: Iterable[Link], may_enter: Callable[[Link], bool]) -> set[Link]:
    reached: set[Link] = set()
    waiting = list(starts)
    while waiting:
        for link in waiting.pop().onward:
            if link not in reached and may_enter(link):
                reached.add(link)
                waiting.append(link)
    return reached
