"""The height of the rail along one track."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .polyline import floats, stretches, value_at

HEADROOM = 3.0  # rails that differ by more than this are on two levels, as at a flyover


@dataclass(frozen=True, eq=False)
class Profile:
    """Straight between knots. Differences of height are kept apart from elevations, which a table often lacks."""

    source: str  # "table", "z", "terrain" or "assumed"; empty if there is none
    s: np.ndarray
    rise: np.ndarray  # since the first knot, counting unknown stretches as level
    blind: np.ndarray  # the length since the first knot whose gradient is unknown
    datum: np.ndarray  # add it to `rise` for the elevation; NaN where there is none
    doubt: np.ndarray  # how far the height may be out
    rounding: np.ndarray | None = None  # what smoothing may have taken off a summit; negative in a sag
    assumed_slope: float | None = None  # what the setting `gradient` makes it, the way that s grows
    assumed: np.ndarray | None = None  # the length since the first knot over which that stands in

    @staticmethod
    def of_elevations(source: str, s: np.ndarray, z: np.ndarray, doubt: np.ndarray | None = None) -> "Profile":
        """From heights that are NaN where unknown."""
        steps = np.diff(z)
        rise = np.concatenate(([0.0], np.cumsum(np.nan_to_num(steps))))
        blind = np.concatenate(([0.0], np.cumsum(np.diff(s) * np.isnan(steps))))
        return Profile(source, s, rise, blind, z - rise, np.zeros(len(s)) if doubt is None else doubt)

    def assuming(self, slope: float) -> "Profile":
        """With this slope wherever it has none. The elevations that are known stay as they are."""
        added = self.blind * slope
        return replace(
            self,
            source=self.source or "assumed",
            rise=self.rise + added,
            blind=np.zeros(len(self.s)),
            datum=self.datum - added,
            assumed_slope=slope,
            assumed=self.blind,
        )

    def is_assumed(self, start: float, end: float) -> bool:
        """Whether the setting stands in for a part between these places, or narrows an estimate at one of them."""
        if self.assumed is None:
            return False
        return bool(np.ptp(np.interp((start, end), self.s, self.assumed)) or self.doubt_at(start) or self.doubt_at(end))

    def rounding_at(self, s: np.ndarray) -> np.ndarray:
        return np.zeros(len(s)) if self.rounding is None else np.interp(s, self.s, self.rounding)

    def rise_at(self, s: np.ndarray | float) -> np.ndarray:
        return np.interp(s, self.s, self.rise)

    def elevation(self, s: np.ndarray | float) -> np.ndarray:
        return self.rise_at(s) + np.interp(s, self.s, self.datum)

    def highest_between(self, s: np.ndarray) -> np.ndarray:
        """The greatest elevation between each of these rising places and the next; NaN if none is known."""
        ends = self.elevation(s)
        highest = np.fmax(ends[:-1], ends[1:])
        np.fmax.at(highest, s[1:-1].searchsorted(self.s), self.rise + self.datum)
        return highest

    def knots_between(self, start: float, end: float) -> tuple[list[float], ...]:
        """The s, rise and blind length at both places and at each knot on the way."""
        knots, *columns, _ = self._knots
        inner = slice(bisect_right(knots, min(start, end)), bisect_left(knots, max(start, end)))
        way = 1 if start < end else -1
        return [start, *knots[inner][::way], end], *(
            [value_at(start, knots, column), *column[inner][::way], value_at(end, knots, column)] for column in columns
        )

    def doubt_at(self, s: float) -> float:
        knots, _, _, doubt = self._knots
        return value_at(s, knots, doubt)

    def climb(self, start: float, end: float) -> tuple[float, float]:
        """The rise from one place to another, and the length between them whose gradient is unknown."""
        knots, rise, blind, _ = self._knots
        unknown = abs(value_at(end, knots, blind) - value_at(start, knots, blind)) if blind[0] != blind[-1] else 0.0
        return value_at(end, knots, rise) - value_at(start, knots, rise), unknown

    @cached_property
    def _knots(self) -> tuple[Sequence[float], ...]:
        return tuple(map(floats, (self.s, self.rise, self.blind, self.doubt)))

    def known_parts(self) -> list[slice]:
        """The knots of each stretch whose gradient is known throughout."""
        return [slice(first, end + 1) for first, end in stretches(np.diff(self.blind) == 0)]


UNKNOWN_PROFILE = Profile.of_elevations("", np.array([0.0, 1e8]), np.full(2, np.nan))
