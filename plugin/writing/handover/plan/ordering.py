"""Which track lies above which, found by sweeping the drawing from left to right.

Two tracks change places only at a node, so whatever keeps this order adds no crossing.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cmp_to_key
from itertools import pairwise

import numpy as np

from .graph import PlanEdge, PlanNode, PlanTrack

Item = PlanNode | PlanEdge

_STEP = 10.0
_APART = 0.5  # the legs of a switch are often drawn a little over one another
_NUDGE = 1e-3  # no two nodes have the same x


class TrackOrder:
    """The nodes and edges of a drawing, and each pair of them of which one lies directly below the other."""

    def __init__(self, tracks: list[PlanTrack]) -> None:
        self.edges: list[PlanEdge] = []
        self.neighbours: dict[tuple[Item, Item], None] = {}  # the lower first
        self._open: list[PlanEdge] = []  # those that the sweep is passing, the lowest first
        starting = defaultdict(list)
        for track in tracks:
            starting[track.start].append(track)
        given = sorted(dict.fromkeys(n for track in tracks for n in (track.start, track.end)), key=lambda n: n.x)
        for before, node in pairwise(given):
            node.x = max(node.x, before.x + _NUDGE)
        self.nodes = list(given)
        reached = given[0].x
        for node in given:
            for x in np.linspace(reached, node.x, int((node.x - reached) / _STEP) + 2)[1:].tolist():
                flyovers = self._follow_the_ground(x) + (self._gather(node) if x == node.x else [])
                for number, flyover in enumerate(flyovers, 1):
                    flyover.x = reached + (x - reached) * number / (len(flyovers) + 1)
                reached = x
            self._pass(node, sorted(starting[node], key=cmp_to_key(_parting)))
        self.nodes.sort(key=lambda node: node.x)

    def _follow_the_ground(self, x: float) -> list[PlanNode]:
        offsets = {edge.track: edge.track.offset_at(x) for edge in self._open}
        return self._swap_while(lambda lower, upper: offsets[lower] > offsets[upper] + _APART, x)

    def _gather(self, node: PlanNode) -> list[PlanNode]:
        """A track that passes right over a switch must be on one side of it."""
        own = [number for number, edge in enumerate(self._open) if edge.track.end is node]
        ranks, side = {}, -1
        for number, edge in enumerate(self._open if own else ()):
            if number > own[-1] or (number > own[0] and edge.track.offset_at(node.x) > node.offset + _NUDGE):
                side = side if number in own else 1
            ranks[edge.track] = 0 if number in own else side
        return self._swap_while(lambda lower, upper: ranks[lower] > ranks[upper], node.x) if own else []

    def _swap_while(self, is_inverted: Callable[[PlanTrack, PlanTrack], bool], x: float) -> list[PlanNode]:
        flyovers, number = [], 0
        while number < len(self._open) - 1:
            lower, upper = (edge.track for edge in self._open[number : number + 2])
            if is_inverted(lower, upper):
                flyovers.append(PlanNode("flyover", x, lower.offset_at(x)))
                self._replace(number, number + 2, flyovers[-1], [upper, lower])
                number = max(number - 1, 0)
            else:
                number += 1
        self.nodes += flyovers
        return flyovers

    def _pass(self, node: PlanNode, starting: list[PlanTrack]) -> None:
        own = [number for number, edge in enumerate(self._open) if edge.track.end is node]
        first = own[0] if own else sum(_parting(starting[0], edge.track) > 0 for edge in self._open)
        self._replace(first, first + len(own), node, starting)

    def _replace(self, first: int, end: int, node: PlanNode, starting: list[PlanTrack]) -> None:
        node.left, node.right = self._open[first:end], [PlanEdge(track, node, track.end) for track in starting]
        for edge in node.left:
            edge.right = node
        below, above = self._open[max(first - 1, 0) : first], self._open[end : end + 1]
        columns: list[list[Item]] = [[*below, node, *above], [*below, *node.right, *above]]
        self.neighbours.update((pair, None) for column in columns for pair in pairwise(column))
        self._open[first:end] = node.right
        self.edges += node.right


def _parting(one: PlanTrack, other: PlanTrack) -> int:
    """+1 if the first of two tracks lies above the other, where they are first clearly apart."""
    xs = np.union1d(one.x, other.x)
    xs = xs[(xs >= max(one.x[0], other.x[0]) - _NUDGE) & (xs <= min(one.x[-1], other.x[-1]) + _NUDGE)]
    gaps = np.interp(xs, one.x, one.offset) - np.interp(xs, other.x, other.offset)
    clear = gaps[np.abs(gaps) > _APART]
    return 1 if (clear[0] if len(clear) else gaps.sum()) > 0 else -1
