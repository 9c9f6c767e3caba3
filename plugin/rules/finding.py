"""What a check says about a signal."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..problems import DataNeed
from .verdict import RANK, Verdict

if TYPE_CHECKING:
    from ..sight.view import View
    from ..track.paths import TrackPath


@dataclass(slots=True, unsafe_hash=True)  # it is never changed, but a frozen one is much slower to make
class Finding:
    """The verdict of one rule on one signal, or on one place where a signal is missing."""

    signal: str | None  # the one that the train meets first; None if it concerns no signal
    rule: str
    clause: str
    verdict: Verdict
    message: str
    other: str | None = None
    required: float | None = None  # these four give the worst case, and None where that has no bound
    actual: float | None = None
    speed: float | None = None
    gradient: float | None = None
    stretch: "TrackPath | None" = None  # in the direction of travel
    missing: str | None = None  # what kept it from being assessed: the same words for the same cause
    need: DataNeed | None = None  # where that is to be mended, if the words alone do not tell
    rests_on: tuple[str, ...] = ()  # the settings that stood in for missing data
    derogation: str | None = None
    views: "tuple[View, ...]" = ()  # the governing one first
    # Metres to spare; if negative, the metres to gain for a better verdict. None where no distance decides it.
    margin: float | None = None
    least_move: float = 0.0  # no shorter move can mend it, whatever speed or gradient the signal then meets
    other_is_signal: bool = False
    at_most: bool = False  # the measure is too great rather than too small, or would be
    derogable: bool = True
    station: str | None = None  # only where it concerns no signal; else it is the signal's
    fix_signal: str | None = None
    fix_shift: float | None = None
    fix_km: str | None = None

    @property
    def subject(self) -> str | None:
        """What a derogation names: its signal, or where it has none its switch or buffer stop."""
        return self.signal or self.other

    @property
    def severity(self) -> tuple[int, bool, float]:
        """Sorts the worst first."""
        return RANK[self.verdict], self.derogable, float("inf") if self.margin is None else self.margin


def sighting_among(findings: Iterable[Finding]) -> Finding | None:
    """The worst of those that rest on a view."""
    return min((one for one in findings if one.views), key=lambda one: one.severity, default=None)
