"""The height of each edge and node on the sheet, in millimetres upwards.

Edges that carry one another straight on are joined into lanes, the most important first, unless that would upset the
order of the tracks. The lanes are then packed on both sides of the reference track.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from statistics import fmean, median_low

from .graph import PlanEdge, PlanNode
from .ordering import Item, TrackOrder

_PARALLEL = 0.04
_STRAYING, _ROOM_TO_BEND = 8.0, 130.0  # m. A bend in a throat would blur which way a diamond is crossed
_LEAST_GAP = 1.0
_ROUNDS = 12


@dataclass(eq=False)
class _Lane:
    items: list[Item]
    above: dict["_Lane", bool] = field(default_factory=dict)  # and whether it must keep its distance
    below: dict["_Lane", bool] = field(default_factory=dict)
    room: float = 0.0  # that it needs on each side
    y: float = 0.0

    def gap(self, other: "_Lane", keeps_off: bool) -> float:
        return max(self.room + other.room, _LEAST_GAP) if keeps_off else 0.0

    def floor(self) -> list[float]:
        return [other.y + self.gap(other, keeps_off) for other, keeps_off in self.below.items()]

    def ceiling(self) -> list[float]:
        return [other.y - self.gap(other, keeps_off) for other, keeps_off in self.above.items()]


def lane_heights(
    order: TrackOrder, rank: Callable[[PlanEdge], int], room: Callable[[PlanEdge], float]
) -> dict[Item, float]:
    """`rank` is 0 for the reference track, 1 for another through track and 2 for the rest.

    `room` is what an edge needs on each side, and 0 if it may be a diagonal.
    """
    items: list[Item] = [*order.nodes, *order.edges]
    lane_of = {item: _Lane([item]) for item in items}
    for lower, upper in order.neighbours:
        _put_below(lane_of[lower], lane_of[upper], True)
    for node in order.nodes:
        for side in (node.left, node.right):
            if len(side) > 1:  # or both would leave it by the same ramp
                _put_below(lane_of[side[0]], lane_of[node], False)
                _put_below(lane_of[node], lane_of[side[-1]], False)
    wishes = [(node, edge) for node in order.nodes for edge in _straight_through(node, rank, room)]
    for node, edge in sorted(wishes, key=lambda wish: (wish[0].kind in ("switch", "flyover"), *_claim(wish[1], rank))):
        may_bend = rank(edge) == 1 and edge.length > _ROOM_TO_BEND and node.kind in ("switch", "flyover")
        if not (may_bend and _strays(lane_of[node], lane_of[edge])):
            _join(lane_of, lane_of[node], lane_of[edge])
    lanes = list(dict.fromkeys(lane_of.values()))
    for lane in lanes:
        lane.room = max((room(item) for item in lane.items if isinstance(item, PlanEdge)), default=0.0)
    _pack(lanes)
    _settle(lanes, lane_of, order, set(wishes))
    return {item: lane.y for item, lane in lane_of.items()}


def _claim(edge: PlanEdge, rank: Callable[[PlanEdge], int]) -> tuple[int, float]:
    """The lower, the better its claim to be level."""
    return rank(edge), round(edge.slope, 2) - edge.length / 1e5


def _straight_through(
    node: PlanNode, rank: Callable[[PlanEdge], int], room: Callable[[PlanEdge], float]
) -> Iterator[PlanEdge]:
    """The edges that should be level with a node: at most one on each side."""
    if len(node.left) == len(node.right) == 2:  # tracks that cross must not look as if they only touched
        pairs = (node.left[0], node.right[1]), (node.left[1], node.right[0])
        best = min(pairs, key=lambda pair: (sum(map(rank, pair)), sum(edge.slope for edge in pair)))
        if any(rank(edge) < 2 or room(edge) or edge.slope < _PARALLEL for edge in best):
            yield from best
        return
    # Of a line and its loop, which both come back to the same offset, the line is the one that passes the switch.
    at_node = {edge: edge.track.path.legs[-1].track for edge in node.left}
    at_node |= {edge: edge.track.path.legs[0].track for edge in node.right}
    legs = Counter(at_node.values())
    for side in (node.left, node.right):
        if side:
            yield min(
                side[1:-1] or side,
                key=lambda edge: (rank(edge), round(edge.slope, 2), -legs[at_node[edge]], -edge.length),
            )


def _strays(one: _Lane, other: _Lane) -> bool:
    """A through track that swings out round the platforms must be free to come back beside its partner."""
    offsets = [
        item.offset for item in (*one.items, *other.items) if isinstance(item, PlanNode) and item.kind == "switch"
    ]
    return bool(offsets) and max(offsets) - min(offsets) > _STRAYING


def _put_below(lower: _Lane, upper: _Lane, keeps_off: bool) -> None:
    lower.above[upper] = upper.below[lower] = keeps_off or lower.above.get(upper, False)


def _join(lane_of: dict[Item, _Lane], one: _Lane, other: _Lane) -> None:
    if one is other or _must_lie_below(one, other) or _must_lie_below(other, one):
        return
    kept, gone = sorted((one, other), key=lambda lane: -len(lane.items))
    for upper, keeps_off in gone.above.items():
        del upper.below[gone]
        if upper is not kept:
            _put_below(kept, upper, keeps_off)
    for lower, keeps_off in gone.below.items():
        del lower.above[gone]
        if lower is not kept:
            _put_below(lower, kept, keeps_off)
    kept.items += gone.items
    lane_of.update(dict.fromkeys(gone.items, kept))


def _must_lie_below(lower: _Lane, upper: _Lane) -> bool:
    waiting = [lane for lane, keeps_off in lower.above.items() if keeps_off or lane is not upper]
    seen = set(waiting)
    while waiting and upper not in seen:
        new = [lane for lane in waiting.pop().above if lane not in seen]
        seen.update(new)
        waiting += new
    return upper in seen


def _pack(lanes: list[_Lane]) -> None:
    rising = list(TopologicalSorter({lane: list(lane.below) for lane in lanes}).static_order())
    upper: set[_Lane] = set()
    for lane in rising:
        offset = median_low(item.offset if isinstance(item, PlanNode) else item.left.offset for item in lane.items)
        under = [other.y + lane.gap(other, keeps_off) for other, keeps_off in lane.below.items() if other in upper]
        if under or offset > -2:
            upper.add(lane)
            lane.y = max(under, default=0.0)
    for lane in reversed(rising):
        if lane not in upper:
            lane.y = min([0.0, *lane.ceiling()])


def _settle(
    lanes: list[_Lane], lane_of: dict[Item, _Lane], order: TrackOrder, wishes: set[tuple[PlanNode, PlanEdge]]
) -> None:
    """Move each lane towards those that it is joined to. A diagonal goes half way between them."""
    joined: dict[_Lane, list[_Lane]] = defaultdict(list)
    for edge in order.edges:
        for node in (edge.left, edge.right):
            if lane_of[node] is not lane_of[edge]:
                weight = 3 if (node, edge) in wishes and lane_of[edge].room else 2
                joined[lane_of[edge]] += [lane_of[node]] * weight
                joined[lane_of[node]] += [lane_of[edge]] * weight
    for _ in range(_ROUNDS):
        for lane in lanes:
            if heights := [other.y for other in joined[lane]]:
                wanted = median_low([*heights, lane.y]) if lane.room else fmean(heights)
                lane.y = min([max([wanted, *lane.floor()]), *lane.ceiling()])
