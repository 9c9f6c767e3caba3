"""A line pulled straight. x is the true distance along one route through it, the spine, the way that the km grow.

Other tracks lie where they are abreast of the spine, in lanes: 1 is the first to its left, -1 the first to its right.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...track.km import Km
from ...track.layout import Layout
from ...track.network import Position, Track
from ...track.paths import Leg, TrackPath, straight_on
from ...track.polyline import cross, stretches
from ...track.segments import SegmentIndex

_ABREAST = 200.0
_STEP = 10.0
_STUB = 150.0  # how much of another line is shown where it branches off
_CROSSOVER = 180.0
_RAMP = 45.0
_WORTH_A_DIAGRAM = 1000.0  # of track that has no signal
_LONGEST_LINE = 2e6


@dataclass(eq=False)
class DiagramPiece:
    """A stretch of one track, with `x` for each `s`."""

    track: Track
    s: np.ndarray
    x: np.ndarray
    offset: float = 0.0
    lane: int | None = None
    course: list[tuple[float, float]] = field(default_factory=list)  # x and lane, by rising x

    def holds(self, at: Position) -> bool:
        return at.track is self.track and self.s[0] - 0.01 <= at.s <= self.s[-1] + 0.01

    def x_at(self, s: float) -> float:
        return float(np.interp(s, self.s, self.x))

    def lane_at(self, x: float) -> float:
        if not self.course:
            return self.lane or 0
        xs, lanes = zip(*self.course, strict=True)
        return float(np.interp(x, xs, lanes))


class DiagramPlace(NamedTuple):
    """A position on the straight-line diagram."""

    x: float
    lane: float
    way: int  # +1 for a train that runs to the right


class StraightLine:
    """One line with its tracks, pulled straight for the diagram."""

    def __init__(self, line: str | None, spine: TrackPath, tracks: list[Track]) -> None:
        self.line, self.spine = line, spine
        self._along = spine.distances_of(lambda track: track.s)
        self._index = SegmentIndex([spine.points(self._along)], [self._along])
        self.pieces = []
        for leg, start in zip(spine.legs, spine.starts, strict=True):
            s, x = np.array((leg.start, leg.end)), np.array((start, start + leg.length))
            self.pieces.append(DiagramPiece(leg.track, s[:: leg.way], x[:: leg.way], lane=0))
        on_spine = {leg.track: sorted(leg[1:3]) for leg in spine.legs}
        for track in tracks:
            low, high = on_spine.get(track, (0.0, 0.0))
            self.pieces += [*self._abreast(track, 0, low), *self._abreast(track, high, track.length)]
        self.pieces += self._stubs(set(tracks))
        self._arrange()

    def place(self, at: Position) -> DiagramPlace | None:
        if not (piece := self._piece(at)):
            return None
        x = piece.x_at(at.s)
        return DiagramPlace(x, piece.lane_at(x), at.way if piece.x[-1] >= piece.x[0] else -at.way)

    def runs(self) -> Iterator[tuple[np.ndarray, np.ndarray, int | None]]:
        """Each stretch over which the km do not jump: x, the chainages there, and its long kilometre."""
        for leg, start in zip(self.spine.legs, self.spine.starts, strict=True):
            for run in leg.track.scale.runs if leg.track.scale else ():
                x = start + run.t - leg.way * leg.start
                kept = np.unique(np.clip(x, start, start + leg.length))
                if len(kept) > 1:
                    yield kept, np.interp(kept, x, run.chainage), run.long_km

    def jumps(self) -> list[tuple[float, Km, Km]]:
        return [
            (float(x[0]), Km(float(before[-1]), was_long), Km(float(after[0]), is_long))
            for (_, before, was_long), (x, after, is_long) in pairwise(self.runs())
            if abs(after[0] - before[-1]) >= 1
        ]

    def _piece(self, at: Position) -> DiagramPiece | None:
        return next((piece for piece in self.pieces if piece.holds(at)), None)

    def _abreast(self, track: Track, low: float, high: float) -> Iterator[DiagramPiece]:
        if high - low < 0.01:
            return
        s = np.linspace(low, high, int((high - low) / _STEP) + 2)
        points, index = track.points(s), self._index
        near = index.nearest(points, _ABREAST)
        x, offset = np.full((2, len(s)), np.nan)
        steps = index.step[near.segment]
        aside = cross(steps, points[near.point] - index.start[near.segment]) / np.maximum(np.hypot(*steps.T), 1e-9)
        beyond = (near.distance - np.abs(aside) > _STEP) & (
            (near.along < 0.01) | (near.along > self.spine.length - 0.01)
        )
        x[near.point], offset[near.point] = np.where(beyond, np.nan, near.along), aside
        # Inside a hairpin the nearest place on the spine leaps.
        for first, end in stretches(np.abs(np.diff(x)) < 5 * _STEP):
            part = slice(first, end + 1)
            yield DiagramPiece(track, s[part], x[part], float(np.median(offset[part])))

    def _stubs(self, own: set[Track]) -> list[DiagramPiece]:
        branches = {
            onward: None
            for piece in self.pieces
            for (s, _), turnouts in piece.track.turnouts.items()
            for onward in turnouts
            if onward.track not in own and piece.holds(Position(piece.track, s))
        }
        spans = [(track, np.clip(sorted((s, s + way * _STUB)), 0, track.length)) for track, s, way in branches]
        return [piece for track, (low, high) in spans for piece in self._abreast(track, low, high)]

    def _hosts(self, piece: DiagramPiece) -> list[DiagramPiece | None]:
        """What it joins at each end."""
        hosts = []
        for s, way in ((piece.s[0], -1), (piece.s[-1], 1)):
            places = [Position(piece.track, s), *piece.track.turnouts.get((s, way), ())]
            joined = (other for other in self.pieces if other is not piece and any(map(other.holds, places)))
            hosts.append(next(joined, None))
        return hosts

    def _arrange(self) -> None:
        hosts = {piece: self._hosts(piece) for piece in self.pieces if piece.lane is None}
        bearing = {host for pair in hosts.values() for host in pair}
        crossovers = [
            piece
            for piece, (a, b) in hosts.items()
            if a
            and b
            and a is not b
            and (a.lane, b.lane) != (0, 0)
            and np.ptp(piece.s) < _CROSSOVER
            and piece not in bearing
        ]
        placed: list[DiagramPiece] = []
        for piece in sorted((one for one in hosts if one not in crossovers), key=lambda one: abs(one.offset)):
            side, low, high = 1 if piece.offset >= 0 else -1, piece.x.min(), piece.x.max()
            inner = [side * (one.lane or 0) for one in placed if one.x.min() < high - 1 and one.x.max() > low + 1]
            piece.lane = side * (max([0, *inner]) + 1)
            placed.append(piece)
        for piece in self.pieces:
            piece.course = [] if piece.lane is None else [(x, piece.lane) for x in (piece.x.min(), piece.x.max())]
        for piece in sorted(placed, key=lambda one: -np.ptp(one.s)) + crossovers:
            pairs = zip(piece.x[[0, -1]].tolist(), hosts[piece], strict=True)
            left, right = sorted((x, host.lane_at(x) if host else piece.lane or 0) for x, host in pairs)
            ramp = min(_RAMP, (right[0] - left[0]) / 3)
            level = [] if piece.lane is None else [(left[0] + ramp, piece.lane), (right[0] - ramp, piece.lane)]
            piece.course = [left, *level, right]


def straight_lines(layout: Layout) -> list[StraightLine]:
    """As many for each line as it takes to show every signal, and every long stretch of track."""
    lines: dict[str | None, list[Track]] = defaultdict(list)
    for track in layout.network.tracks:
        lines[Position(track, 0).line].append(track)
    signals: dict[Track, list[Position]] = defaultdict(list)
    for signal in layout.signals.values():
        signals[signal.position.track].append(signal.position)
    found = []
    for line, tracks in sorted(lines.items(), key=lambda item: (item[0] is None, item[0] or "")):
        own: list[StraightLine] = []
        for track in sorted(tracks, key=lambda one: (bool(one.scale and one.scale.borrowed), -one.length)):
            shown = sum(np.ptp(piece.s) for each in own for piece in each.pieces if piece.track is track)
            lost = any(_is_lost(at, own) for at in signals[track])
            if lost or track.length - shown > _WORTH_A_DIAGRAM:
                own.append(StraightLine(line, _new_part(_spine(track), own, signals), tracks))
        found += own
    return found


def _is_lost(at: Position, drawn: list[StraightLine]) -> bool:
    return all(line.place(at) is None for line in drawn)


def _new_part(spine: TrackPath, drawn: list[StraightLine], signals: dict[Track, list[Position]]) -> TrackPath:
    """What the earlier diagrams lack, with a little of what they show."""
    if not drawn:
        return spine
    tried = np.union1d(
        np.arange(0, spine.length, _STUB), spine.distances_of(lambda track: sorted(at.s for at in signals[track]))
    )
    lost = [x for x in tried.tolist() if _is_lost(spine.position(x), drawn)]
    return spine.cut(lost[0] - 2 * _STUB, lost[-1] + 2 * _STUB) if lost else spine


def _spine(track: Track) -> TrackPath:
    """The track, and what carries its line straight on at each end."""
    sense, seen, line = track.scale.sense if track.scale else 1, {track}, Position(track, 0).line

    def onward(way: int) -> Iterator[Leg]:
        for leg in straight_on(Position(track, track.end(-way), way), _LONGEST_LINE).legs[1:]:
            scale = leg.track.scale
            if leg.track in seen or not scale or scale.line != line or leg.way * scale.sense != way * sense:
                return
            seen.add(leg.track)
            if leg.length > 0.01:
                yield leg

    ahead, behind = list(onward(sense)), list(onward(-sense))
    before = TrackPath(behind).reversed().legs if behind else []
    return TrackPath([*before, Leg(track, track.end(-sense), track.end(sense), sense), *ahead])
