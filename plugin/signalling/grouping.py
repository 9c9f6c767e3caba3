"""Which switches belong together, and which tracks between them are a station's."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..progress import UNWATCHED, Progress
from ..settings import Settings
from ..track.layout import Layout
from ..track.paths import Ending
from ..track.polyline import stretches
from .links import Link, Links

STOPS = ("stopping_point", "halt", "station")  # the points that show where trains stop

_ABREAST = 40.0  # a through track this near a loop is a station track too
_STEP = 25.0
_DETOUR = 1.2  # the way past a loop is at most this many times as long

Span = tuple[float, float]  # two distances along a link


class Grouping(NamedTuple):
    """What the shape of the tracks tells about the stations. Links are given in both directions."""

    group: dict[int, int]  # for each switch, the lowest number among those of its station
    inner: set[Link]  # between two switches of one station, or a bay
    standing: dict[Link, list[Span]]  # where trains stand in a station: on a loop, at a platform, or beside either


class _Groups:
    """Sets of switches that can be united. One that the user has put in a station joins no other."""

    def __init__(self, given: Mapping[int, int]) -> None:
        self._given = given
        self._parent: dict[int, int] = {}
        first: dict[int, int] = {}
        for node in sorted(given):
            self._parent[node] = first.setdefault(given[node], node)

    def root(self, node: int) -> int:
        while (parent := self._parent.setdefault(node, node)) != node:
            self._parent[node] = self._parent[parent]
            node = parent
        return node

    def unite(self, *links: Link) -> None:
        roots = [root for link in links for root in self.of(link) if root not in self._given]
        for root in roots:
            self._parent[root] = min(roots)

    def of(self, link: Link) -> set[int]:
        return {self.root(node) for node in (link.node, link.reverse.node) if node}


def group_switches(
    layout: Layout,
    links: Links,
    for_trains: frozenset[Link],
    given: Mapping[int, int],
    settings: Settings,
    progress: Progress,
) -> Grouping:
    """`given` numbers the user's own station for each switch that lies in one."""
    groups, nodes = _Groups(given), {link.node for link in for_trains if link.node}
    # A goods loop is often tagged as a yard, and still makes a station.
    usable = [link for link in links.one_way if link in for_trains or {link.node, link.reverse.node} <= nodes]
    core = [link for link in progress.each(usable) if _is_loop_or_platform(layout, link, settings)]
    for link in core:
        groups.unite(link)
    apart = _unite_near_switches(layout, usable, groups, settings)
    usable = [link for link in usable if link not in apart]
    core += _between_crossovers(layout, links, usable, core, groups, given, settings)

    nearby, standing = _tracks_beside(layout, links, core, progress), {link: [link.clear_span] for link in core}
    for link in core:  # as on a double line with a loop on each side, and no crossover
        for other, distances in nearby[link].items():
            if len(distances) * _STEP >= settings.shortest_track:
                groups.unite(link, other)
    for link in usable:
        own = [at for other, each in nearby[link].items() if groups.of(other) & groups.of(link) for at in each]
        if link not in standing and (spans := list(_spans(own, settings.shortest_track * 0.8))):
            standing[link] = spans

    inner = set(core)
    for link in usable:
        if link.is_between_switches and _is_inside(link, standing.get(link, []), given, settings):
            groups.unite(link)
            inner.add(link)
    inner = {one for link in inner if len(groups.of(link)) == 1 for one in (link, link.reverse)}
    for link, spans in list(standing.items()):
        length = link.path.length
        standing[link.reverse] = [(length - far, length - near) for near, far in reversed(spans)]
    return Grouping({node: groups.root(node) for node in nodes}, inner, standing)


def _unite_near_switches(layout: Layout, usable: list[Link], groups: _Groups, settings: Settings) -> set[Link]:
    """Returns the links that stay open line: those with room for home signals between two stations that have names."""
    named = [
        (link, mark.name or mark.id)
        for link in usable
        if link.is_between_switches and len(groups.of(link)) == 1
        for _, mark in layout.marks_on(link.path, ("station",))
    ]
    apart = set()
    for link in sorted((link for link in usable if _is_short(link, settings)), key=lambda one: one.path.length):
        ends = groups.of(link)
        if link.clear_length >= 2 * settings.shortest_track and len(ends) == 2:
            one, other = ({name for at, name in named if end in groups.of(at)} for end in ends)
            if one and other and one.isdisjoint(other):
                apart.add(link)
                continue
        groups.unite(link)
    return apart


def _is_short(link: Link, settings: Settings) -> bool:
    return link.is_between_switches and round(link.path.length) < settings.station_gap


def _is_loop_or_platform(layout: Layout, link: Link, settings: Settings) -> bool:
    """A bay counts too."""
    length = link.path.length
    if link.clear_length < settings.shortest_track or length > settings.station_length or link.service == "crossover":
        return False
    if not link.is_between_switches:
        endings = {link.path.ending, link.reverse.path.ending}
        return endings == {Ending.BUFFER, Ending.TARGET} and length < settings.station_length / 2
    if length < settings.station_length / 2 and layout.marks_on(link.path, STOPS):
        return True
    return bool(link.service) or _is_bypassed(link, settings.station_length)


def _is_bypassed(link: Link, reach: float) -> bool:
    """Whether its track leaves another and comes back to it. A chord from one line to a second is no loop."""
    return any(
        (length := behind + ahead - link.path.length) <= reach and _has_another_way(first, last, length)
        for first, behind in _joins(link.reverse, reach)
        for last, ahead in _joins(link, reach)
    )


def _has_another_way(first: Link, last: Link, length: float) -> bool:
    """From the switch that `first` leads back to, to the one that `last` leads to."""
    waiting = [(0.0, other) for before in first.onward for other in before.reverse.onward if other is not first.reverse]
    shortest: dict[Link, float] = {}
    while waiting:
        distance, other = waiting.pop()
        if (distance := distance + other.path.length) < shortest.get(other, length * _DETOUR) and other is not last:
            if other.node == last.node:
                return True
            shortest[other] = distance
            waiting += [(distance, onward) for onward in other.onward]
    return False


def _joins(link: Link, reach: float) -> Iterator[tuple[Link, float]]:
    """Straight on, each link with which its track comes to a slip or ends in a switch, and how far off that is."""
    length = link.path.length
    while length <= reach and link.onward:
        on = next((one for one in link.onward if one.start == link.end), None)
        is_a_slip = on and len(link.onward) > 1 and len(on.reverse.onward) > 1
        if not on or is_a_slip:
            yield link, length
        if not on:
            return
        link, length = on, length + on.path.length


def _between_crossovers(
    layout: Layout,
    links: Links,
    usable: list[Link],
    core: list[Link],
    groups: _Groups,
    given: Mapping[int, int],
    settings: Settings,
) -> list[Link]:
    """In a place that has no loop, the running lines on which one train can wait while another passes."""
    settled = {root for link in core for root in groups.of(link)}
    long = [
        link
        for link in usable
        if link.is_between_switches
        and link.clear_length >= 2 * settings.shortest_track
        and len(groups.of(link)) == 1
        and (link.node in given or link.path.length < settings.station_length / 2)
        and groups.of(link).isdisjoint(settled)
    ]
    nearby = _tracks_beside(layout, links, long, UNWATCHED)
    return [
        link
        for link in long
        if any(
            groups.of(other) == groups.of(link) and len(distances) * _STEP >= 2 * settings.shortest_track
            for other, distances in nearby[link].items()
        )
    ]


def _is_inside(link: Link, standing: list[Span], given: Mapping[int, int], settings: Settings) -> bool:
    """Whether it has no stretch of open line that is long enough to part two stations."""
    if link.node in given or link.reverse.node in given:
        return given.get(link.node or 0) == given.get(link.reverse.node or 0)
    ends = [0.0, *(end for span in standing for end in span), link.path.length]
    longest_open = max(far - near for near, far in zip(ends[::2], ends[1::2], strict=True))
    return round(longest_open) < settings.station_gap and link.path.length <= settings.station_length


def _tracks_beside(
    layout: Layout, links: Links, chosen: Collection[Link], progress: Progress
) -> dict[Link, dict[Link, list[float]]]:
    """For each of `links.one_way`, the chosen ones beside it, with the distances along it at which they are."""
    found: dict[Link, dict[Link, list[float]]] = defaultdict(lambda: defaultdict(list))
    for one in progress.each(chosen):
        points = one.path.points(np.arange(*one.clear_span, _STEP))
        for near in layout.network.near_each(points, _ABREAST):
            for _, place in near:
                link, along = links.at(place if links.at(place)[0].is_first_of_pair else place.reversed())
                if link is not one:
                    found[link][one].append(along)
    return found


def _spans(distances: list[float], shortest: float) -> Iterator[Span]:
    along = np.sort(distances)
    for first, last in stretches(np.diff(along) < 3 * _STEP):
        if along[last] - along[first] + _STEP >= shortest:
            yield float(along[first]), float(along[last])
