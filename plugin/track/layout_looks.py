"""Where a piece of work has looked for signals. Its result holds until a signal comes to such a place or leaves it."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from typing import Generic, NamedTuple, TypeVar

from .network import Track
from .paths import TrackPath
from .trackside import Signal

Work = TypeVar("Work", bound=Hashable)

_BUCKET = 2000.0  # looks are filed by this length of track, so that a long track is not searched whole


class Look(NamedTuple):
    """A length of track on which the signals for one direction were looked for. Its ends are included."""

    track: Track
    way: int
    low: float
    high: float
    kinds: frozenset[str] | None = None  # None for all kinds

    @staticmethod
    def at(signal: Signal) -> "Look":
        """The least that would find this signal."""
        track, s, way = signal.position
        return Look(track, way, s, s, frozenset({signal.kind}))

    @staticmethod
    def along(path: TrackPath, kind: str) -> "list[Look]":
        """All the places of a signal of this kind that faces the trains on the path."""
        return [Look(leg.track, leg.way, *leg.span, frozenset({kind})) for leg in path.legs]

    def meets(self, other: "Look") -> bool:
        return (
            self.track is other.track
            and self.way == other.way
            and self.low <= other.high
            and other.low <= self.high
            and not (self.kinds and other.kinds and self.kinds.isdisjoint(other.kinds))
        )


class LookIndex(Generic[Work]):
    """Finds the pieces of work that have looked at a place."""

    def __init__(self) -> None:
        self._looks: dict[Work, Collection[Look]] = {}
        self._filed: dict[tuple[Track, int, int], dict[Work, None]] = defaultdict(dict)  # ordered sets

    def add(self, work: Work, looks: Collection[Look]) -> None:
        """In place of its earlier looks."""
        self.discard(work)
        if looks:
            self._looks[work] = tuple(looks)
            for bucket in _buckets(looks):
                self._filed[bucket][work] = None

    def discard(self, work: Work) -> None:
        for bucket in _buckets(self._looks.pop(work, ())):
            self._filed[bucket].pop(work, None)

    def of(self, work: Work) -> Collection[Look]:
        return self._looks.get(work, ())

    def meeting(self, places: Collection[Look]) -> list[Work]:
        near = {work: None for bucket in _buckets(places) for work in self._filed.get(bucket, ())}
        return [work for work in near if any(place.meets(look) for place in places for look in self._looks[work])]


def _buckets(looks: Collection[Look]) -> Iterator[tuple[Track, int, int]]:
    for track, way, low, high, _ in looks:
        for number in range(int(low // _BUCKET), int(high // _BUCKET) + 1):
            yield track, way, number
