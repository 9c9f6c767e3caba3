"""The tracks of one drawing, laid out in millimetres, with room for what stands along them.

Each edge ramps from its left node to its lane, and from there to its right node. All ramps have one slope, and each is
given room to pass the nodes beside it, so no two edges can cross.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ....track.network import Position
from ....track.paths import TrackPath
from .figure import XY
from .graph import PlanEdge, PlanNode
from .lanes import lane_heights
from .scope import link_parts
from .spacing import RoomNeeded, SheetScale
from .straight_tracks import PlanPlace, StraightTracks

BESIDE_A_TRACK = 6.5  # mm on each side, which holds a signal with two lines of lettering
_BESIDE_A_SIDING = 3.5
# The run of a ramp for each millimetre that it rises, by the height of the drawing: a tall one has steeper ramps.
_HEIGHTS, _RUNS = (60.0, 300.0), (1.2, 0.55)
_LONGEST_DIAGONAL, _NO_ROOM_TO_STAND = 130.0, 90.0  # m
_SHORTEST_EDGE, _CLEAR_OF_A_SWITCH, _PASSING = 7.5, 7.0, 4.0
_FLATTEST_DIAGONAL = 1 / 8
_STATION_SCALE, _LINE_SCALE = 0.1, 0.028  # mm to a metre, before any stretching


class Footprint(NamedTuple):
    """The room that a symbol and its lettering take beside a track, in millimetres each way from their place."""

    place: PlanPlace
    side: int  # +1 above the track, -1 below
    left: float
    right: float
    is_tall: bool = True  # it needs all the room beside a track for trains


class Schematic:
    """The course of each edge on the sheet. x runs to the right from 0, and y down from 0."""

    def __init__(self, straight: StraightTracks, footprints: Sequence[Footprint] = (), least_width: float = 0) -> None:
        self.straight, self.order = straight, straight.order
        self._footprints: dict[PlanEdge, list[Footprint]] = defaultdict(list)
        for footprint in sorted(footprints, key=lambda one: (one.place.x, one.right - one.left)):
            self._footprints[footprint.place.edge].append(footprint)
        ranks = {edge: straight.rank(edge) for edge in self.order.edges}
        heights = lane_heights(self.order, ranks.__getitem__, self._room)
        top = max(heights.values())
        self._y = {item: top - height for item, height in heights.items()}
        self.height = max(self._y.values())
        self._run = float(np.interp(self.height, _HEIGHTS, _RUNS))
        self.scale = SheetScale(
            self._scales(), [*self._along_edges(), *self._past_nodes(), *self._between_ends()], least_width
        )
        self.courses = {edge: self._ramped(edge) for edge in self.order.edges}
        self._straighten()

    def node_at(self, node: PlanNode) -> XY:
        return self.scale.at(node.x), self._y[node]

    def point(self, edge: PlanEdge, x: float) -> XY:
        along = self.scale.at(x)
        return along, float(_heights(self.courses[edge], [along])[0])

    def course(self, edge: PlanEdge, left: float, right: float) -> list[XY]:
        """Between two x."""
        start, end = self.point(edge, max(left, edge.left.x)), self.point(edge, min(right, edge.right.x))
        return [start, *(bend for bend in self.courses[edge] if start[0] < bend[0] < end[0]), end]

    def courses_of(self, path: TrackPath) -> list[list[XY]]:
        """As much of a path as the drawing has."""
        found = []
        for link, low, high in link_parts(self.straight.signalling, path):
            for edge in self.straight.edges_of[link]:
                left, right = sorted(map(edge.track.x_at, (low, high)))
                if max(left, edge.left.x) < min(right, edge.right.x):
                    found.append(self.course(edge, left, right))
        return found

    def position_near(self, along: float, y: float, reach: float) -> Position | None:
        """On the ground, for a point of the sheet that is within reach of a track."""
        x = self.scale.x_at(along)
        gaps = {edge: abs(self.point(edge, x)[1] - y) for edge in self.order.edges if edge.left.x <= x <= edge.right.x}
        edge = min(gaps, key=gaps.__getitem__, default=None)
        if edge is None or gaps[edge] > reach or not -reach <= along <= self.scale.width + reach:
            return None
        return edge.track.part.link.path.position(edge.track.along_at(x))

    def _room(self, edge: PlanEdge) -> float:
        link = edge.track.part.link
        is_short = edge.length <= _LONGEST_DIAGONAL * (2 if link.clear_length < _NO_ROOM_TO_STAND else 1)
        if edge not in self._footprints and is_short and edge.left.left and edge.right.right:
            return 0.0
        is_for_trains = link.start not in self.straight.signalling.routes.barred
        is_tall = any(one.is_tall for one in self._footprints.get(edge, ()))
        return BESIDE_A_TRACK if is_tall or is_for_trains else _BESIDE_A_SIDING

    def _scales(self) -> list[tuple[float, float]]:
        nodes = self.order.nodes
        switches = [node.x for node in nodes if node.kind == "switch" and self.straight.scope.station]
        inner = [(switches[0], _STATION_SCALE), (switches[-1], _LINE_SCALE)] if switches else []
        return [(nodes[0].x, _LINE_SCALE), *inner, (nodes[-1].x, 0.0)]

    def _ramp(self, edge: PlanEdge, node: PlanNode) -> float:
        return abs(self._y[edge] - self._y[node]) * self._run

    def _along_edges(self) -> Iterator[RoomNeeded]:
        for edge in self.order.edges:
            left, right = edge.left, edge.right
            ramps = self._ramp(edge, left), self._ramp(edge, right)
            is_bay = (self._y[edge] - self._y[left]) * (self._y[edge] - self._y[right]) > 0
            level = _PASSING * (is_bay or bool(self._room(edge)))
            yield RoomNeeded(left.x, right.x, max(sum(ramps) + level, _SHORTEST_EDGE))
            start, end = (
                max(ramp, _CLEAR_OF_A_SWITCH * (len(side) > 1)) + 1.5
                for ramp, side in zip(ramps, (left.right, right.left), strict=True)
            )
            for side in (1, -1):
                row = [(one.place.x, one.left, one.right) for one in self._footprints.get(edge, ()) if one.side == side]
                for (a, _, after), (b, before, _) in pairwise([(left.x, 0, start), *row, (right.x, end, 0)]):
                    yield RoomNeeded(a, b, after + before + 1 if row else 0)

    def _past_nodes(self) -> Iterator[RoomNeeded]:
        for lower, upper in self.order.neighbours:
            for edge, node, down in ((upper, lower, 1), (lower, upper, -1)):
                if isinstance(edge, PlanEdge) and isinstance(node, PlanNode):
                    clear = self._y[node] - down * min(_PASSING, abs(self._y[node] - self._y[edge]))
                    yield RoomNeeded(edge.left.x, node.x, down * (self._y[edge.left] - clear) * self._run)
                    yield RoomNeeded(node.x, edge.right.x, down * (self._y[edge.right] - clear) * self._run)

    def _between_ends(self) -> Iterator[RoomNeeded]:
        """Two tracks that end and begin in one lane must not look like one."""
        ends, starts = (
            [node for node in self.order.nodes if not node.right],
            [node for node in self.order.nodes if not node.left],
        )
        for end, start in product(ends, starts):
            if abs(self._y[end] - self._y[start]) < _PASSING:
                yield RoomNeeded(end.x, start.x, 2 * _PASSING)

    def _ramped(self, edge: PlanEdge) -> list[XY]:
        start, end, y = self.node_at(edge.left), self.node_at(edge.right), self._y[edge]
        bends = (start[0] + self._ramp(edge, edge.left), y), (end[0] - self._ramp(edge, edge.right), y)
        return [start, *(bend for bend in bends if start[0] + 1e-6 < bend[0] < end[0] - 1e-6), end]

    def _straighten(self) -> None:
        """A crossover or a ladder reads best as one diagonal, where that keeps clear of its neighbours."""
        beside = defaultdict(list)
        for lower, upper in self.order.neighbours:
            if isinstance(lower, PlanEdge) and isinstance(upper, PlanEdge):
                beside[lower].append((upper, 1))
                beside[upper].append((lower, -1))
        for edge in self.order.edges * 2:  # one may stand in another's way until it is straight itself
            start, *bends, end = self.courses[edge]
            is_steep = abs(end[1] - start[1]) >= _FLATTEST_DIAGONAL * (end[0] - start[0])
            is_free = self._y[edge] not in (start[1], end[1]) and start[1] != end[1]
            may_be_straight = bends and not self._room(edge) and (is_steep or is_free)
            if may_be_straight and all(self._keeps_off([start, end], one, down) for one, down in beside[edge]):
                self.courses[edge] = [start, end]

    def _keeps_off(self, course: list[XY], other: PlanEdge, down: int) -> bool:
        """Whether it stays below another edge and its signals, or above them if `down` is -1."""
        obstacles = [self.courses[other]]
        for place, side, left, right, is_tall in self._footprints.get(other, ()):
            x, y = self.point(other, place.x)
            if is_tall and side == -down:
                obstacles.append([(x + along, y + down * (BESIDE_A_TRACK - 1.5)) for along in (-left, right)])
        return all(_is_clear(course, obstacle, down) for obstacle in obstacles)


def _heights(course: list[XY], xs: list[float]) -> np.ndarray:
    return np.interp(xs, [x for x, _ in course], [y for _, y in course])


def _is_clear(course: list[XY], other: list[XY], down: int) -> bool:
    """Whether it lies below the other, or above it if `down` is -1, and touches it only at a node of both."""
    low, high = max(course[0][0], other[0][0]), min(course[-1][0], other[-1][0])
    shared = {point[0] for point in (course[0], course[-1]) if point in (other[0], other[-1])}
    xs = [x for x, _ in (*course, *other, ((low + high) / 2, 0)) if low <= x <= high and x not in shared]
    own, theirs = _heights(course, xs), _heights(other, xs)
    room = [min([1.5, *(abs(x - at) / 8 for at in shared)]) for x in xs]
    return bool((down * (own - theirs) >= room).all())
