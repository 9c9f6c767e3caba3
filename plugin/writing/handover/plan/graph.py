"""The tracks of a drawing as lines that run from left to right between switches."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ....track.paths import TrackPath
from ....track.polyline import stretches
from .axis import PlanAxis
from .scope import LinkPart, PlanScope

_STEP = 8.0
_STEEPEST, _FASTEST = 0.3, 3.0  # metres of x to a metre of track, beyond which it no longer runs along the drawing
_BRIDGED = 80.0  # a stretch this short is drawn straight through, whatever it does
_TAIL = 0.5  # the x that is given to all the rest of a track that turns away

NodeKind = Literal["switch", "flyover", "end", "cut"]


@dataclass(eq=False)
class PlanNode:
    """A switch or a diamond, a place where two tracks cross on different levels, or where one ends or is cut off."""

    kind: NodeKind
    x: float
    offset: float
    number: int | None = None  # of a switch or a diamond
    left: list["PlanEdge"] = field(default_factory=list, repr=False)  # the lowest on the sheet first
    right: list["PlanEdge"] = field(default_factory=list, repr=False)


@dataclass(eq=False)
class PlanTrack:
    """Plain track from left to right. Its arrays give the x and the offset at distances along its link."""

    part: LinkPart
    along: np.ndarray  # it falls where the link runs from right to left
    x: np.ndarray
    offset: np.ndarray
    start: PlanNode
    end: PlanNode

    @property
    def way(self) -> int:
        """+1 if its link runs to the right."""
        return 1 if self.along[-1] > self.along[0] else -1

    @property
    def path(self) -> TrackPath:
        """From left to right."""
        return self.part.path if self.way > 0 else self.part.path.reversed()

    def x_at(self, along: float) -> float:
        return float(np.interp(along, self.along[:: self.way], self.x[:: self.way]))

    def along_at(self, x: float) -> float:
        return float(np.interp(x, self.x, self.along))

    def offset_at(self, x: float) -> float:
        return float(np.interp(x, self.x, self.offset))


@dataclass(eq=False)
class PlanEdge:
    """A track from one node to the next."""

    track: PlanTrack
    left: PlanNode
    right: PlanNode

    @property
    def length(self) -> float:
        """On the ground."""
        return abs(self.track.along_at(self.right.x) - self.track.along_at(self.left.x))

    @property
    def slope(self) -> float:
        """How far it is from running parallel to the axis."""
        rise = self.track.offset_at(self.right.x) - self.track.offset_at(self.left.x)
        return abs(rise) / (self.right.x - self.left.x)


class _Projected:
    """A part of a link on the axis, and the ranges of its samples over which it runs along the drawing."""

    def __init__(self, part: LinkPart, along: np.ndarray, x: np.ndarray, offset: np.ndarray) -> None:
        self.part, self.along, self.x, self.offset = part, along, x, offset
        rate = np.diff(x) / np.diff(along)
        found = sorted(
            (first, last, way)
            for way in (1, -1)
            for first, last in stretches((way * rate > _STEEPEST) & (way * rate < _FASTEST))
        )
        self.runs: list[list[int]] = []
        for number, (first, last, way) in enumerate(found):
            if number and way == found[number - 1][2] and self._bridges(self.runs[-1][-1], first, way):
                self.runs[-1] += range(first, last + 1)
            else:
                self.runs.append(list(range(first, last + 1)))

    def runs_from(self, sample: int) -> list[int] | None:
        return next((run for run in self.runs if sample in (run[0], run[-1])), None)

    def _bridges(self, before: int, after: int, way: int) -> bool:
        gap = self.along[after] - self.along[before]
        return bool(gap <= _BRIDGED and 0 < way * (self.x[after] - self.x[before]) < _FASTEST * gap)


def plan_tracks(scope: PlanScope, axis: PlanAxis) -> list[PlanTrack]:
    """A switch whose tracks all run across the drawing is left out, and so is a link that does so from end to end."""
    samples = [np.linspace(low, high, int((high - low) / _STEP) + 2) for _, low, high in scope.parts]
    points = np.concatenate([part.link.path.points(along) for part, along in zip(scope.parts, samples, strict=True)])
    cuts = np.cumsum([len(along) for along in samples])[:-1]
    xs, offsets = (np.split(column, cuts) for column in axis.project(points))
    projected = [_Projected(*each) for each in zip(scope.parts, samples, xs, offsets, strict=True)]
    nodes = {
        number: PlanNode("switch", float(one.x[sample]), float(one.offset[sample]), number)
        for one in projected
        for number, sample in zip(one.part.nodes, (0, len(one.x) - 1), strict=True)
        if number in scope.nodes and one.runs_from(sample)
    }
    nodes = _without_strays(nodes, scope)
    return [track for one in projected for track in _tracks_of(one, *(nodes.get(n or 0) for n in one.part.nodes))]


def _without_strays(nodes: dict[int, PlanNode], scope: PlanScope) -> dict[int, PlanNode]:
    """A switch whose neighbours are all left out goes with them."""
    neighbours = defaultdict(set)
    for start, end in (part.nodes for part in scope.parts):
        if start in scope.nodes and end in scope.nodes:
            neighbours[start].add(end)
            neighbours[end].add(start)
    return {n: node for n, node in nodes.items() if not neighbours[n] or neighbours[n] & nodes.keys()} or nodes


def _tracks_of(one: _Projected, start: PlanNode | None, end: PlanNode | None) -> list[PlanTrack]:
    last, (_, low, high) = len(one.x) - 1, one.part
    if not (start or end):
        return [_track(one, max(one.runs, key=len), low, high, None, None)] if one.runs else []
    first_run, last_run = one.runs_from(0) or [0], one.runs_from(last) or [last]
    if not (start and end):
        return [_track(one, first_run if start else last_run, low, high, start, end)]
    # Inside a loop of the line the nearest place on the axis leaps, and with it the x.
    is_short = high - low <= _BRIDGED and _TAIL < abs(start.x - end.x) < _FASTEST * (high - low)
    if first_run is last_run or is_short:
        return [_track(one, first_run if first_run is last_run else [0, last], low, high, start, end)]
    middle = float(one.along[first_run[-1]] + one.along[last_run[0]]) / 2
    return [_track(one, first_run, low, middle, start, None), _track(one, last_run, middle, high, None, end)]


def _track(
    one: _Projected, run: list[int], low: float, high: float, start: PlanNode | None, end: PlanNode | None
) -> PlanTrack:
    """What lies beyond the run gets next to no x, so that it crosses nothing. Its signals then make their own room."""
    along, x, offset = (column[run].tolist() for column in (one.along, one.x, one.offset))
    ends = [run[0], run[-1]] if len(run) > 1 else [0, 1] if start else [-2, -1]
    way, aside = -1 if one.x[ends[1]] < one.x[ends[0]] else 1, 0.0
    if len(run) == 1:  # it leaves its switch straight up or down the sheet
        aside = float(np.nan_to_num(np.sign(np.diff(one.offset[ends])[0])))
    if low < along[0]:
        along, x, offset = [low, *along], [x[0] - way * _TAIL, *x], [offset[0] - aside, *offset]
    if high > along[-1]:
        along, x, offset = [*along, high], [*x, x[-1] + way * _TAIL], [*offset, offset[-1] + aside]
    part = LinkPart(one.part.link, low, high)
    links, is_at_ends = (part.link.reverse, part.link), part.is_at_ends
    nodes = [
        node or PlanNode("end" if is_at_ends[at] and not links[at].onward else "cut", x[at], offset[at])
        for node, at in ((start, 0), (end, -1))
    ]
    return PlanTrack(part, np.array(along[::way]), np.array(x[::way]), np.array(offset[::way]), *nodes[::way])
