"""The cant along one track."""

from dataclasses import dataclass

import numpy as np

RAIL_CENTRES = 1500.0  # mm between the rails' centres on standard gauge: cant over this is the tilt of a train


@dataclass(frozen=True, eq=False)
class Cant:
    """How far the outer rail is above the inner, in mm. It is straight between knots."""

    s: np.ndarray  # rising; two knots share a place where the cant steps
    mm: np.ndarray  # signed as the table has it, so that a reverse curve passes through 0; NaN where unknown

    def at(self, s: np.ndarray | float) -> np.ndarray:
        """The cant at distances along the track. It is never negative, and NaN where no row gives it."""
        if not self:
            return np.full(np.shape(s), np.nan)
        return np.abs(np.interp(s, self.s, self.mm, left=np.nan, right=np.nan))

    def __bool__(self) -> bool:
        return len(self.s) > 0

    def within(self, spans: list[tuple[float, float]]) -> "Cant":
        """The same cant over these stretches, and none elsewhere."""
        s, mm = [], []
        for low, high in sorted(spans):
            inner = (self.s > low) & (self.s < high)
            ends = np.interp((low, high), self.s, self.mm, left=np.nan, right=np.nan)
            s += [low, low, *self.s[inner], high, high]
            mm += [np.nan, ends[0], *self.mm[inner], ends[1], np.nan]
        # The outermost knots need no NaN beyond them, and must not have one at their own place.
        return Cant(np.array(s[1:-1]), np.array(mm[1:-1]))

    def over(self, other: "Cant") -> "Cant":
        """This cant from its first knot to its last, and the other one outside them."""
        if not (self and other):
            return self or other
        before = other.within([(other.s[0], self.s[0])]) if other.s[0] < self.s[0] else NO_CANT
        after = other.within([(self.s[-1], other.s[-1])]) if self.s[-1] < other.s[-1] else NO_CANT
        parts = before, self, after
        return Cant(np.concatenate([part.s for part in parts]), np.concatenate([part.mm for part in parts]))


NO_CANT = Cant(np.empty(0), np.empty(0))
