"""The km scale of one track: from the distance along it to the km written beside it, and back."""

import math
from bisect import bisect_right
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .km import Km
from .polyline import floats, groups, value_at

# Track and posts that disagree by more than both of these make a long or a short kilometre, not a stretched one.
STRETCH_SHARE = 0.05
STRETCH_METRES = 30.0

_ROUNDING = 0.051  # a km is written to 0.1 m
_AT_A_JUMP = 0.002  # a place this little short of one has the km ahead
_OVERSHOOT = 0.5  # a track's last km, as a designer writes it, is rarely its exact length


class KmAnchor(NamedTuple):
    """A place whose km is known. `back` and `ahead` differ at a jump."""

    t: float  # the distance along the track, counted the way that the km grow
    back: Km
    ahead: Km
    label: str | None = None


class KmRun(NamedTuple):
    """A stretch over which the km grow without a jump."""

    t: np.ndarray
    chainage: np.ndarray
    long_km: int | None = None


@dataclass(eq=False)
class KmScale:
    """The km along one track, with their jumps."""

    line: str | None
    sense: int  # +1 where the km grow with s
    runs: list[KmRun]
    rank: int = 0  # the order in which scales were made: the lower is the reference
    follows: tuple[int, float, float] | None = None  # the track that it took its km from: index, s there, s here
    abreast: list[tuple[float, float]] = field(default_factory=list)  # where it runs beside such a track
    borrowed: bool = False  # the track names no line and has no posts, so may not be part of this line at all

    def __post_init__(self) -> None:
        self._starts = [float(run.t[0]) for run in self.runs]
        self._plain = [(floats(run.t), floats(run.chainage), run.long_km) for run in self.runs]

    def km_at(self, s: float) -> Km:
        """At a jump this is the km ahead."""
        t = self.sense * s
        knots, chainage, long_km = self._plain[bisect_right(self._starts, t + _AT_A_JUMP, 1) - 1]
        return Km(value_at(float(t), knots, chainage), long_km)

    def kms_at(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The chainage and the long kilometre, or NaN, of many places."""
        t = self.sense * s
        numbers = np.maximum(np.searchsorted(self._starts, t + _AT_A_JUMP, "right") - 1, 0)
        chainage, long_km = np.empty(len(t)), np.empty(len(t))
        for number, here in groups(numbers):
            run = self.runs[number]
            chainage[here] = np.interp(t[here], run.t, run.chainage)
            long_km[here] = np.nan if run.long_km is None else run.long_km
        return chainage, long_km

    def places(self, chainage: np.ndarray, long_km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and the last s, as the km grow, that bear each km; NaN for a km that the track lacks.

        The two differ inside a backward jump.
        """
        first, last = np.full(len(chainage), np.nan), np.full(len(chainage), np.nan)
        ordinary = np.isnan(long_km)
        for run in self.runs:
            low = run.chainage[0] - (_OVERSHOOT if run is self.runs[0] else _ROUNDING)
            high = run.chainage[-1] + (_OVERSHOOT if run is self.runs[-1] else _ROUNDING)
            written_so = ordinary if run.long_km is None else long_km == run.long_km
            # 3+000 is the post that ends a long kilometre 2, not the 2+1000 that has the same chainage.
            if run.long_km is None and self._runs_long_after(run):
                high = run.chainage[-1] - 1e-6
            here = np.flatnonzero((chainage >= low) & (chainage <= high) & written_so)
            last[here] = np.interp(chainage[here], run.chainage, run.t)
            first[here] = np.fmin(first[here], last[here])
        last = np.where(last - first <= 4 * _ROUNDING, first, last)
        return self.sense * first, self.sense * last

    def bounds(self, chainage: np.ndarray, long_km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `places`, for the ends of a stretch: a skipped km is at its jump, and the km run on off the track."""
        first, last = (self.sense * s for s in self.places(chainage, long_km))
        lacking = np.flatnonzero(np.isnan(first))
        if len(lacking):
            wanted = np.fmin(chainage[lacking], (long_km[lacking] + 1) * 1000)
            start, end = self.runs[0], self.runs[-1]
            t = np.where(
                wanted < start.chainage[0],
                start.t[0] + wanted - start.chainage[0],
                end.t[-1] + wanted - end.chainage[-1],
            )
            for run in reversed(self.runs):
                within = (wanted >= start.chainage[0]) & (wanted <= run.chainage[-1])
                t[within] = np.interp(wanted[within], run.chainage, run.t)
            first[lacking] = last[lacking] = t
        return self.sense * first, self.sense * last

    def extent(self) -> tuple[float, float]:
        return min(run.chainage[0] for run in self.runs), max(run.chainage[-1] for run in self.runs)

    def _runs_long_after(self, run: KmRun) -> bool:
        following = bisect_right(self._starts, run.t[0])
        return following < len(self.runs) and self.runs[following].long_km is not None


def km_arrays(kms: list[Km]) -> tuple[np.ndarray, np.ndarray]:
    return np.array([km.chainage for km in kms], float), np.array(
        [math.nan if km.long_km is None else km.long_km for km in kms], float
    )


def misfit(earlier: KmAnchor, later: KmAnchor) -> float:
    """How much longer the track is than its km say, if that is too much to stretch; else 0."""
    nominal = later.back.chainage - earlier.ahead.chainage
    excess = later.t - earlier.t - nominal
    return excess if nominal <= 0 or abs(excess) > max(STRETCH_METRES, STRETCH_SHARE * nominal) else 0.0


def runs_through(anchors: list[KmAnchor], low: float, high: float) -> list[KmRun]:
    """The km from t = low to high: stretched between anchors, and running on at true length beyond them."""
    first, last = anchors[0], anchors[-1]
    pieces = [(low, first.t, first.back.chainage - (first.t - low), first.back.chainage, first.back.long_km)]
    for earlier, later in pairwise(anchors):
        start, end = earlier.ahead.chainage, later.back.chainage
        long_km = earlier.ahead.long_km if later.back.long_km is None else later.back.long_km
        if excess := misfit(earlier, later):
            if long_km is None and excess > 0 and end > max(start, 0):
                long_km = math.ceil(end / 1000) - 1
            end = start + later.t - earlier.t
        pieces.append((earlier.t, later.t, start, end, long_km))
    pieces.append((last.t, high, last.ahead.chainage, last.ahead.chainage + high - last.t, last.ahead.long_km))

    runs = []
    for t0, t1, start, end, long_km in pieces:
        cuts = [max(t0, low), min(t1, high)]
        if cuts[1] - cuts[0] < 1e-6:
            continue
        overrun = math.inf if long_km is None else t0 + ((long_km + 1) * 1000 - start) * (t1 - t0) / (end - start)
        if cuts[0] + 1e-6 < overrun < cuts[1] - 1e-6:
            cuts.insert(1, overrun)
        for t in map(np.array, pairwise(cuts)):
            runs.append(KmRun(t, np.interp(t, (t0, t1), (start, end)), long_km if t.mean() > overrun else None))
    return runs


def merged(runs: list[KmRun]) -> list[KmRun]:
    """Join the runs that follow on from one another."""
    groups = [[runs[0]]]
    for before, run in pairwise(runs):
        if run.long_km == before.long_km and abs(run.chainage[0] - before.chainage[-1]) < 0.005:
            groups[-1].append(KmRun(run.t[1:], run.chainage[1:], run.long_km))
        else:
            groups.append([run])
    return [
        KmRun(np.concatenate([r.t for r in group]), np.concatenate([r.chainage for r in group]), group[0].long_km)
        for group in groups
    ]
