"""Gaps in the data: what an input holds but the model lacks, and the track where that could matter."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..problems import DataNeed
from .network import Track
from .paths import TrackPath
from .spans import SpanIndex

# A gap may hide a signal or a point of some kind, a field of a signal, or one of these.
TRACK, KM, STATION, VIEW, TUNNEL, SPEED, GRADIENT = "track", "km", "station_area", "view", "tunnel", "speed", "gradient"


class GapSpan(NamedTuple):
    """A length of track on which a gap may lie."""

    track: Track
    low: float
    high: float
    way: int = 0  # that of the trains which it concerns; 0 for both


class DataGap(NamedTuple):
    """A row or a cell that could not be used. It is still there, and makes unknown what it could have changed."""

    need: DataNeed
    hides: frozenset[str]
    spans: tuple[GapSpan, ...] | None  # None if it may lie anywhere


class DataGaps:
    """Finds the gaps that a path runs over."""

    def __init__(self, gaps: Iterable[DataGap] = ()) -> None:
        self.all = list(gaps)
        self.hidden = frozenset[str]().union(*(gap.hides for gap in self.all))
        self._anywhere = [gap for gap in self.all if gap.spans is None]
        self._placed: SpanIndex[tuple[DataGap, int]] = SpanIndex()
        for gap in self.all:
            for track, low, high, way in gap.spans or ():
                self._placed.add(track, low, high, (gap, way))

    def __bool__(self) -> bool:
        return bool(self.all)

    def first(self, paths: Iterable[TrackPath], kinds: frozenset[str]) -> DataGap | None:
        """One that may hide any of these. The paths run in the direction of travel."""
        if kinds.isdisjoint(self.hidden):
            return None
        return next((gap for gap in self._on(paths) if not kinds.isdisjoint(gap.hides)), None)

    def tracks(self, kind: str, among: Iterable[Track]) -> set[Track]:
        """Those on which something of this kind may be hidden."""
        gaps = [gap for gap in self.all if kind in gap.hides]
        if any(gap.spans is None for gap in gaps):
            return set(among)
        return {span.track for gap in gaps for span in gap.spans or ()}

    def edges_on(self, path: TrackPath) -> Iterator[float]:
        """The distances at which the path passes either end of a gap."""
        return self._placed.edges_on(path)

    def _on(self, paths: Iterable[TrackPath]) -> Iterator[DataGap]:
        for leg in dict.fromkeys(leg for path in paths for leg in path.legs):
            yield from (gap for _, (gap, way) in self._placed.on(TrackPath([leg])) if way in (0, leg.way))
        yield from self._anywhere
