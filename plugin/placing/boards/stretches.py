"""Stretches of the network, and every place where a train can come onto one."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from ...track.network import Position, Track
from ...track.paths import TrackPath

Owner = TypeVar("Owner")

TOUCHING = 0.5  # stretches that miss each other by less are rounded, not apart
_ASIDE = 0.001  # off a node, so that a walk keeps to the leg that it starts on


class CoveredPiece(NamedTuple, Generic[Owner]):
    """The part of a stretch that lies on one track."""

    track: Track
    low: float
    high: float
    owner: Owner

    def entries(self, way: int) -> Iterator[Position]:
        """Just short of it, for trains going this way along it: at its end, and on each leg that joins it.

        At the end of the data that is the track's very end.
        """
        track, start = self.track, self.low if way > 0 else self.high
        if start != track.end(-way) or track.is_dead_end(-way):
            yield _stepped_back(Position(track, start, way))
        for s in track.node_s[bisect_left(track.node_s, self.low) : bisect_right(track.node_s, self.high)]:
            if s == start or self.low < s < self.high:
                yield from (_stepped_back(leg.reversed()) for leg in track.turnouts.get((s, -way), ()))


class Met(NamedTuple, Generic[Owner]):
    """A piece that a path comes to, and where."""

    distance: float
    piece: CoveredPiece[Owner]
    way: int  # that of the route on it


class Cover(Generic[Owner]):
    """Stretches of track, to be found by place or along a path."""

    def __init__(self, pieces: Iterable[CoveredPiece[Owner]]) -> None:
        self.pieces = list(pieces)
        self._by_track: dict[Track, list[CoveredPiece[Owner]]] = defaultdict(list)
        for piece in self.pieces:
            self._by_track[piece.track].append(piece)

    def entries(self) -> Iterator[tuple[CoveredPiece[Owner], int, Position]]:
        return ((piece, way, at) for piece in self.pieces for way in (1, -1) for at in piece.entries(way))

    def owners(self, at: Position) -> list[Owner]:
        return [piece.owner for piece in self._by_track.get(at.track, ()) if piece.low <= at.s <= piece.high]

    def first_on(self, path: TrackPath) -> Met[Owner] | None:
        for leg, before in zip(path.legs, path.starts, strict=True):
            low, high = sorted(leg[1:3])
            met = [
                Met(before + max(((piece.low if leg.way > 0 else piece.high) - leg.start) * leg.way, 0), piece, leg.way)
                for piece in self._by_track.get(leg.track, ())
                if piece.low < high and piece.high > low
            ]
            if met:
                return min(met, key=lambda one: one.distance)
        return None


def _stepped_back(at: Position) -> Position:
    return at._replace(s=min(max(at.s - at.way * _ASIDE, 0.0), at.track.length))
