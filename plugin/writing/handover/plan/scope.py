"""Which track goes on which drawing."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....signalling.links import Link
from ....signalling.model import Signalling
from ....signalling.stations import Station
from ....track.network import Position
from ....track.paths import TrackPath

_STUB = 120.0  # of a track that leaves a station
_PAST_A_SIGNAL = 60.0
_BESIDE, _STEP = 20.0, 25.0  # a track this near is drawn too, though no switch leads to it
_LONGEST_STRIP = 7000.0
_WORTH_A_STRIP = 300.0  # of open line that has no signal
_SAME_PLACE = 0.01


class LinkPart(NamedTuple):
    """The part of a link between two distances along it."""

    link: Link  # the first of its pair
    low: float
    high: float

    @property
    def path(self) -> TrackPath:
        return self.link.path.cut(self.low, self.high)

    @property
    def is_at_ends(self) -> tuple[bool, bool]:
        return self.low < _SAME_PLACE, self.high > self.link.path.length - _SAME_PLACE

    @property
    def nodes(self) -> tuple[int | None, int | None]:
        """The switches or diamonds at which it starts and ends."""
        start, end = self.is_at_ends
        return self.link.reverse.node if start else None, self.link.node if end else None


@dataclass(frozen=True, eq=False)
class PlanScope:
    """The track of one drawing: a station with its approaches, or a stretch of open line."""

    parts: list[LinkPart]
    nodes: frozenset[int]  # the switches to draw. At any other, a track just leaves the drawing
    station: Station | None = None

    def holds(self, link: Link, along: float) -> bool:
        if not link.is_first_of_pair:
            link, along = link.reverse, link.path.length - along
        return any(part.link is link and part.low <= along <= part.high for part in self.parts)


class _Hull:
    """On each link, the least part that holds all that was added."""

    def __init__(self, signalling: Signalling) -> None:
        self._links = signalling.links
        self.spans: dict[Link, tuple[float, float]] = {}

    def add(self, link: Link, low: float, high: float) -> None:
        length = link.path.length
        if not link.is_first_of_pair:
            link, low, high = link.reverse, length - high, length - low
        before = self.spans.get(link, (low, high))
        self.spans[link] = max(min(low, before[0]), 0.0), min(max(high, before[1]), length)

    def add_path(self, path: TrackPath) -> None:
        reached = _SAME_PLACE
        while reached < path.length:
            link, along = self._links.at(path.position(reached))
            self.add(link, along - _SAME_PLACE, along + path.length - reached)
            reached += link.path.length - along + _SAME_PLACE

    def holds(self, link: Link) -> bool:
        return link in self.spans or link.reverse in self.spans

    def parts(self) -> list[LinkPart]:
        return [LinkPart(link, low, high) for link, (low, high) in self.spans.items() if high > low]


def station_scope(signalling: Signalling, station: Station) -> PlanScope:
    stations, links, hull = signalling.stations, signalling.links, _Hull(signalling)
    nodes = {node for node, own in stations.of_node.items() if own is station}
    for path in station.extent:
        hull.add_path(path)
    for link in links.one_way:
        if link not in signalling.infrastructure.for_trains and stations.at(link.middle) is station:
            hull.add(link, 0, link.path.length)
            nodes.update(node for node in (link.node, link.reverse.node) if node and node not in stations.of_node)
    for link in links.both_ways:
        if link.reverse.node in nodes:
            hull.add(link, 0, link.path.length if link.path.length < 2 * _STUB else _STUB)
    for signal in signalling.layout.signals.values():
        link, along = links.at(signal.position)
        if hull.holds(link) and signalling.station_of(signal) is station:
            hull.add(link, along - _PAST_A_SIGNAL, along + _PAST_A_SIGNAL)
    _add_neighbours(signalling, hull)
    return _joined(signalling, hull, nodes, station)


def strip_scope(signalling: Signalling, link: Link, low: float, high: float) -> PlanScope:
    hull = _Hull(signalling)
    hull.add(link, low, high)
    _add_neighbours(signalling, hull)
    return _joined(signalling, hull, set(), None)


def link_parts(signalling: Signalling, path: TrackPath) -> list[LinkPart]:
    hull = _Hull(signalling)
    hull.add_path(path)
    return hull.parts()


def line_scopes(signalling: Signalling, drawn: Iterable[LinkPart]) -> Iterator[PlanScope]:
    """Strips for the running lines and the signals that the parts already `drawn` leave out."""
    shown: dict[Link, list[tuple[float, float]]] = defaultdict(list)
    for link, low, high in drawn:
        shown[link].append((low, high))
    signals: dict[Link, list[float]] = defaultdict(list)
    for signal in signalling.layout.signals.values():
        link, along = signalling.links.at(signal.position)
        signals[link].append(along)
        signals[link.reverse].append(link.path.length - along)
    for link in sorted(signalling.links.one_way, key=lambda one: -one.path.length):
        length = link.path.length
        cuts = np.linspace(0, length, math.ceil(length / _LONGEST_STRIP) + 1).tolist()
        for low, high in pairwise(cuts):
            tried = [] if link.service else np.arange(low + _WORTH_A_STRIP / 2, high, _WORTH_A_STRIP).tolist()
            wanted = [*tried, *(along for along in signals[link] if low <= along <= high)]
            if not all(any(a - _SAME_PLACE <= along <= b + _SAME_PLACE for a, b in shown[link]) for along in wanted):
                yield (scope := strip_scope(signalling, link, low, high))
                for part in scope.parts:
                    shown[part.link].append((part.low, part.high))


def _joined(signalling: Signalling, hull: _Hull, nodes: set[int], station: Station | None) -> PlanScope:
    """With any other switch at which two of the tracks meet, or they would be cut off side by side."""
    ends = Counter(node for part in hull.parts() for node in part.nodes if node)
    others = {node for node, count in ends.items() if count > 1} - nodes
    for link in signalling.links.both_ways if others else ():
        if link.reverse.node in others:
            hull.add(link, 0, min(_STEP, link.path.length / 2))
    return PlanScope(hull.parts(), frozenset(nodes | others), station)


def _add_neighbours(signalling: Signalling, hull: _Hull) -> None:
    """The other track of a double line belongs in the picture, as far as it runs beside a running line."""
    running = [part.path for part in hull.parts() if not part.link.service]
    if not running:
        return
    points = [path.points(np.linspace(0, path.length, int(path.length / _STEP) + 2)) for path in running]
    beside: dict[Link, list[float]] = defaultdict(list)
    for near in signalling.layout.network.near_each(np.concatenate(points), _BESIDE):
        for _, at in near:
            link, along = signalling.links.at(Position(at.track, at.s))
            if not link.service:
                beside[link].append(along)
    across = float(np.hypot(*np.ptp(np.concatenate(points), axis=0)))  # a junction's drawing is short
    for link, places in beside.items():
        enough = min(_WORTH_A_STRIP, max(0.8 * min(link.path.length, across), _STUB))
        if hull.holds(link) or max(places) - min(places) > enough:
            hull.add(
                link,
                min(places) - _STEP * (min(places) < _STEP),
                max(places) + _STEP * (max(places) > link.path.length - _STEP),
            )
