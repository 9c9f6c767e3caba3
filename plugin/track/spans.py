"""Things that take up a length of track, such as a switch, a neutral section or a station."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar

from .network import Position, Track
from .paths import TrackPath

Thing = TypeVar("Thing")

_BUCKET = 2000.0  # spans are filed by this length of track, so that a long one is not searched whole


class NamedSpan(NamedTuple):
    """A length of one track that the user has named: a no-go stretch or a neutral section."""

    name: str
    track: Track
    low: float
    high: float


class SpanIndex(Generic[Thing]):
    """Finds the things that cover a place, or that a path runs over."""

    def __init__(self) -> None:
        self._spans: dict[tuple[Track, int], list[tuple[float, float, Thing]]] = defaultdict(list)

    def __bool__(self) -> bool:
        return bool(self._spans)

    def add(self, track: Track, low: float, high: float, thing: Thing) -> None:
        for bucket in range(int(low // _BUCKET), int(high // _BUCKET) + 1):
            self._spans[track, bucket].append((low, high, thing))

    def add_path(self, path: TrackPath, thing: Thing) -> None:
        for leg in path.legs:
            self.add(leg.track, *leg.span, thing)

    def at(self, place: Position) -> list[Thing]:
        """Ends included, in the order in which they were added."""
        track, s, _ = place
        return [thing for low, high, thing in self._spans.get((track, int(s // _BUCKET)), ()) if low <= s <= high]

    def on(self, path: TrackPath) -> Iterator[tuple[float, Thing]]:
        """Each with the distance at which the path comes to it. One that is long may be given more than once."""
        for leg, before in zip(path.legs, path.starts, strict=True):
            first, last = leg.span
            for bucket in range(int(first // _BUCKET), int(last // _BUCKET) + 1):
                for low, high, thing in self._spans.get((leg.track, bucket), ()):
                    if low < last and high > first:
                        yield before + max(low - first if leg.way > 0 else last - high, 0.0), thing

    def edges_on(self, path: TrackPath) -> Iterator[float]:
        """The distances at which the path passes either end of a thing."""
        for leg, before in zip(path.legs, path.starts, strict=True):
            first, last = leg.span
            for bucket in range(int(first // _BUCKET), int(last // _BUCKET) + 1):
                for low, high, _ in self._spans.get((leg.track, bucket), ()):
                    yield from (before + abs(s - leg.start) for s in (low, high) if first <= s <= last)
