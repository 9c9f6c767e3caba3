"""The km of an alignment. Its internal stations run on unbroken; equations say what each is called."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise

from ....i18n import tr
from ....track.km import HIGHEST_KM, Km
from .flaws import UnusableAlignment

SAME = 0.002  # m: stations are written to the millimetre
CLOSE = 0.05  # m between two figures for one place


@dataclass(frozen=True)
class EquationStretch:
    """The part of an alignment from one station equation to the next."""

    station: float
    chainage: float  # at that station
    sense: int = 1
    km: int | None = None  # set where the whole stretch is one kilometre, however long

    def chainage_at(self, station: float) -> float:
        return self.chainage + self.sense * (station - self.station)

    def km_at(self, station: float) -> Km:
        chainage = round(self.chainage_at(station), 3)
        is_long = self.km is not None and self.km >= 0 and 1000 <= chainage - self.km * 1000 < 10_000
        return Km(chainage, self.km if is_long else None)


class Stationing:
    """The km along one alignment, as its station equations give them."""

    def __init__(self, stretches: list[EquationStretch], start: float, end: float) -> None:
        first = [stretch for stretch in stretches if stretch.station <= start + SAME][-1]
        later = {each.station: each for each in stretches if start + SAME < each.station < end - SAME}
        self.start, self.end = start, end
        self._stretches = [replace(first, station=start, chainage=first.chainage_at(start)), *later.values()]
        self._starts = [stretch.station for stretch in self._stretches]
        self._spans = list(zip(self._stretches, [*self._starts[1:], end], strict=True))
        for stretch, stop in self._spans:
            if max(abs(stretch.chainage), abs(stretch.chainage_at(stop))) > HIGHEST_KM * 1000:
                raise UnusableAlignment(tr("Its stations go beyond km {km}.", km=HIGHEST_KM))

    def ahead(self, station: float) -> str:
        """The km of a station; at an equation, the one that goes on from it."""
        return self._stretches[max(0, bisect_right(self._starts, station) - 1)].km_at(station).text(3)

    def back(self, station: float) -> str:
        return self._stretches[max(0, bisect_left(self._starts, station) - 1)].km_at(station).text(3)

    def miscounts(self, first: float, last: float) -> bool:
        """Whether a profile from `first` to `last` spans the alignment, but not in internal stations."""
        if abs(last - self.end) <= CLOSE:
            return False
        is_equated = abs(last - self._stretches[-1].chainage_at(self.end)) <= CLOSE
        return is_equated or max(abs(first), abs(last - (self.end - self.start))) <= CLOSE

    def parts(self) -> list["Stationing"]:
        """Cut where the km turn from rising to falling, or back: the km of one line run one way."""
        turns = [after.station for before, after in pairwise(self._stretches) if after.sense != before.sense]
        return [Stationing(self._stretches, *ends) for ends in pairwise([self.start, *turns, self.end])]

    def post(self, station: float) -> tuple[str, str | None]:
        """`km` and `km_back`, which are as one meets them going the way that the km grow."""
        km, back = (self.ahead(station), self.back(station))[:: self._stretches[0].sense]
        return km, None if back == km else back

    def posts(self) -> list[float]:
        """The ends, the equations and each whole km: a projection's scale is not the same all along a line."""
        found = []
        for stretch, stop in self._spans:
            found.append(stretch.station)
            if stretch.km is None:
                low, high = sorted((stretch.chainage, stretch.chainage_at(stop)))
                whole = range(math.ceil((low + 1) / 1000), math.floor((high - 1) / 1000) + 1)
                found += sorted(stretch.station + abs(km * 1000 - stretch.chainage) for km in whole)
        return [*found, self.end]

    def equations(self) -> list[float]:
        return self._starts[1:]

    def repeats(self) -> list[float]:
        """The equations after which km that were used already come again."""
        return [
            after.station
            for before, after in pairwise(self._stretches)
            if before.km is None and before.sense * (before.chainage_at(after.station) - after.chainage) > SAME
        ]
