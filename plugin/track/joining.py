"""Join centrelines, drawn in any order and direction, into edges that meet at numbered nodes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np

from ..i18n import tr
from ..problems import Problems
from ..progress import Progress
from .centreline import Centreline, Traits
from .polyline import distances_to, floats, points_at, run_lengths, unit, value_at
from .segments import Near, SegmentIndex

JOIN = 0.5  # ends this close are one place
_EXACT = 0.01  # and this close, they were drawn on one another
_OWN_NEIGHBOURHOOD = 5.0  # a balloon loop ends on itself, but not this near its own end


@dataclass(eq=False)
class Edge:
    """A piece of a centreline between two places where it meets others."""

    source: Centreline
    traits: Traits
    points: np.ndarray  # columns x, y, z, m
    nodes: tuple[int, int]

    def heading(self, end: int, reach: float) -> np.ndarray:
        """The direction in which it leaves the node at its start (0) or end (1)."""
        along, *columns = self._vertices
        at = along[-1] - reach if end else reach
        east, north = (value_at(at, along, column) - column[-end] for column in columns)
        return np.array((east, north)) / max(math.hypot(east, north), 1e-12)

    @property
    def length(self) -> float:
        return self._vertices[0][-1]

    @cached_property
    def _vertices(self) -> list[Sequence[float]]:
        return [floats(column) for column in (run_lengths(self.points[:, :2]), *self.points.T[:2])]


def join(centrelines: list[Centreline], problems: Problems, progress: Progress) -> list[Edge]:
    return _without_doubles(_Joiner(centrelines).edges(progress), problems, progress.unseen())


class _Joiner:
    """End 2i is the start of centreline i, and 2i + 1 its end. A node is named after one of its ends."""

    def __init__(self, centrelines: list[Centreline]) -> None:
        self.lines = centrelines
        self.along = [run_lengths(line.xy) for line in centrelines]
        self.xy = np.array([line.xy[end] for line in centrelines for end in (0, -1)])
        self.inward = unit(np.array([self._inside(end, 2.0) for end in range(len(self.xy))]) - self.xy)
        self.parent = list(range(len(self.xy)))
        self.cuts: dict[int, list[tuple[float, int]]] = defaultdict(list)
        self.anchored: dict[int, np.ndarray] = {}  # an end that was brought onto another line: where

    def edges(self, progress: Progress) -> list[Edge]:
        progress.stop_if_cancelled()
        index = SegmentIndex([line.xy for line in self.lines], self.along, progress)
        near = index.within(self.xy, JOIN)
        progress.stop_if_cancelled()
        self._join_ends(near)
        progress.stop_if_cancelled()
        self._join_middles(near, progress.unseen())
        places = {node: self.xy[ends].mean(axis=0) for node, ends in self._nodes().items()}
        places.update((self._node(end), xy) for end, xy in self.anchored.items())
        return [edge for number in progress.each(range(len(self.lines))) for edge in self._split(number, places)]

    def _join_ends(self, near: Near) -> None:
        own = np.repeat(near.point, 2)
        other = np.column_stack((2 * near.line, 2 * near.line + 1)).ravel()
        gap = np.hypot(*(self.xy[own] - self.xy[other]).T)
        close = (own < other) & (gap <= JOIN)
        pairs = sorted(set(zip(gap[close].tolist(), own[close].tolist(), other[close].tolist(), strict=True)))
        pairs = [(gap, a, b) for gap, a, b in pairs if a // 2 != b // 2 or self.along[a // 2][-1] > 2 * JOIN]
        for gap, a, b in pairs:
            if gap <= _EXACT:
                self._merge(a, b)
        # Two tracks run within 0.5 m of each other for 20 m past a switch. If both happen to be cut there, that
        # makes no second switch: only ends that lead nowhere yet look further.
        loose = {end for ends in self._nodes().values() if not self._leads_on(ends) for end in ends}
        for _, a, b in pairs:
            if a in loose and b in loose:
                self._merge(a, b)

    def _join_middles(self, near: Near, progress: Progress) -> None:
        nodes = self._nodes()
        node_of = np.array([self._node(end) for end in range(len(self.xy))])
        length = np.array([along[-1] for along in self.along])[near.line]
        own_start = (node_of[2 * near.line] == node_of[near.point]) & (near.along < _OWN_NEIGHBOURHOOD)
        own_end = (node_of[2 * near.line + 1] == node_of[near.point]) & (near.along > length - _OWN_NEIGHBOURHOOD)
        near = near.take(~own_start & ~own_end).nearest_of_each_line()
        touches = defaultdict(list)
        for end, line, along, gap in zip(*(column.tolist() for column in near[:4]), strict=True):
            touches[node_of[end]].append((gap, line, along, end))
        for node, found in progress.each(touches.items()):
            least, done = min(found)[0], set()
            for gap, line, along, end in sorted(found):
                if gap > least + _EXACT or line in done:
                    continue
                done.add(line)
                if not self._leads_on(nodes[node]) or self._meets(nodes[node], line, gap):
                    self._attach(end, line, along)

    def _meets(self, ends: list[int], line: int, gap: float) -> bool:
        """Whether a track that is merely cut here touches the other line here, or is drawn on top of it."""

        def gaps(reach: float) -> np.ndarray:
            return distances_to(np.array([self._inside(end, reach) for end in ends]), self.lines[line].xy)

        return bool((gaps(20.0) <= 5 * _EXACT).all() or (gap <= 5 * _EXACT and (gaps(5.0) > gap + _EXACT).all()))

    def _attach(self, end: int, line: int, along: float) -> None:
        self.anchored[end] = points_at(self.lines[line].xy, self.along[line], along)
        stops = [(0.0, 2 * line), (self.along[line][-1], 2 * line + 1), *self.cuts[line]]
        gap, other = min((abs(at - along), other) for at, other in stops)
        if gap <= 5 * _EXACT:
            self._merge(end, other)
        else:
            self.cuts[line].append((along, end))

    def _split(self, number: int, places: dict[int, np.ndarray]) -> list[Edge]:
        line, along = self.lines[number], self.along[number]
        points = np.column_stack((line.xy, line.z, line.m))
        stops = [(0.0, 2 * number), *sorted(self.cuts[number]), (along[-1], 2 * number + 1)]
        edges = []
        for pair in pairwise(stops):
            at, nodes = [stop[0] for stop in pair], (self._node(pair[0][1]), self._node(pair[1][1]))
            if nodes[0] == nodes[1] and at[1] - at[0] <= 2 * JOIN:
                continue
            if self.cuts[number]:
                ends = np.array([np.interp(at, along, column) for column in points.T]).T
            else:
                ends = points.take((0, -1), axis=0)
            moved = np.array([places[node] for node in nodes])
            # A vertex closer to the end than the end has moved would make the track double back.
            margin = np.hypot(*(moved - ends[:, :2]).T) + _EXACT
            ends[:, :2] = moved
            inner = points[(along > at[0] + margin[0]) & (along < at[1] - margin[1])]
            edges.append(Edge(line, line.traits, np.concatenate((ends[:1], inner, ends[1:])), nodes))
        return edges

    def _inside(self, end: int, reach: float) -> np.ndarray:
        along = self.along[end // 2]
        return points_at(self.lines[end // 2].xy, along, along[-1] - reach if end % 2 else reach)

    def _leads_on(self, ends: list[int]) -> bool:
        return any(self.inward[a] @ self.inward[b] < 0 for a, b in combinations(ends, 2))

    def _nodes(self) -> dict[int, list[int]]:
        nodes = defaultdict(list)
        for end in range(len(self.xy)):
            nodes[self._node(end)].append(end)
        return nodes

    def _node(self, end: int) -> int:
        while self.parent[end] != end:
            self.parent[end] = self.parent[self.parent[end]]
            end = self.parent[end]
        return end

    def _merge(self, a: int, b: int) -> None:
        self.parent[self._node(a)] = self._node(b)


def _without_doubles(edges: list[Edge], problems: Problems, progress: Progress) -> list[Edge]:
    between: dict[frozenset[int], list[Edge]] = defaultdict(list)
    kept = []
    for edge in progress.each(edges):
        others = between[frozenset(edge.nodes)]
        twin = next((other for other in others if _coincide(edge, other)), None)
        if twin is None:
            others.append(edge)
            kept.append(edge)
            continue
        twin.traits = _more_demanding(twin.traits, edge.traits)
        message = tr(
            "It is drawn on top of track feature {other}. They count as one track, at the higher speed.",
            other=twin.source.label,
        )
        problems.add("tracks", edge.source.label, message, edge.points[len(edge.points) // 2, :2])
    return kept


def _coincide(a: Edge, b: Edge) -> bool:
    def samples(edge: Edge) -> np.ndarray:
        along = run_lengths(edge.points[:, :2])
        return points_at(edge.points, along, np.linspace(0, along[-1], 33))

    return all(distances_to(samples(one), other.points[:, :2]).max() <= JOIN for one, other in ((a, b), (b, a)))


def _more_demanding(kept: Traits, dropped: Traits) -> Traits:
    def known(name: str) -> list:
        return [value for traits in (kept, dropped) if (value := getattr(traits, name)) is not None]

    greatest: dict = {
        name: max(known(name), default=None)
        for name in ("speed", "speed_b", "speed_c", "tunnel", "electrified", "cab_signalling")
    }
    return kept._replace(**greatest, category=min(known("category"), default=None), track=kept.track or dropped.track)
