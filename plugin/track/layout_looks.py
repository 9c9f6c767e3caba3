"""Where a piece of work has looked for signals. Its result holds until a signal comes to such a place or leaves it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Generic, NamedTuple, TypeVar

from .network import Track
from .paths import TrackPath
from .trackside import Signal

Work = TypeVar("Work", bound=Hashable)

_Bucket = tuple[Track, int, int]

_BUCKET_LENGTH = 2000.0  # looks are filed by this length of track, so that a long track is not searched whole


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
        """Of two on one track, and for one direction."""
        overlaps = self.low <= other.high and other.low <= self.high
        return overlaps and not (self.kinds and other.kinds and self.kinds.isdisjoint(other.kinds))


class LookIndex(Generic[Work]):
    """Finds the pieces of work that have looked at a place."""

    def __init__(self) -> None:
        self._filed: dict[_Bucket, dict[Work, list[Look]]] = defaultdict(dict)
        self._buckets: dict[Work, list[dict[Work, list[Look]]]] = {}  # those that each is filed in

    def add(self, work: Work, looks: Iterable[Look]) -> None:
        """In place of its earlier looks."""
        self.discard(work)
        for look in looks:
            for key in _buckets(look):
                if work not in (bucket := self._filed[key]):
                    bucket[work] = []
                    self._buckets.setdefault(work, []).append(bucket)
                bucket[work].append(look)

    def discard(self, work: Work) -> None:
        for bucket in self._buckets.pop(work, ()):
            del bucket[work]

    def meeting(self, places: Iterable[Look]) -> dict[Work, list[Look]]:
        """Each with those of its looks that meet one of the places."""
        found: dict[Work, list[Look]] = {}
        for place in places:
            for key in _buckets(place):
                for work, looks in self._filed.get(key, {}).items():
                    for look in filter(place.meets, looks):
                        found.setdefault(work, []).append(look)
        return found


def _buckets(look: Look) -> list[_Bucket]:
    track, way, low, high, _ = look
    return [(track, way, number) for number in range(int(low // _BUCKET_LENGTH), int(high // _BUCKET_LENGTH) + 1)]
