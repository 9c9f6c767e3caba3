"""A made-up station whose throats are as dense as those of a great junction, and how the time grows with them."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .railways import ORIGIN, STEP, Axis, Plan, Railway
from .timing import Row, Sources, against_the_release, command_line

_SPACING = 5.0  # between the tracks
_CROSSOVER, _COLUMN = 50, 75  # the length of one, and the distance from its start to that of the next
_PLATFORMS, _APPROACH = 700, 4000
_GROWTH = 4


class GreatStation(Railway):
    """Parallel lines, each signalled both ways. At each end of the platforms, columns of crossovers join them."""

    def __init__(self, tracks: int, columns: int) -> None:
        super().__init__(Plan(0, short_distants=0.3))
        throat = columns * _COLUMN
        self.length = 2 * (_APPROACH + throat) + _PLATFORMS
        self._axis = Axis(ORIGIN, np.zeros(int(self.length / STEP)))
        self._reference("1", self._axis, 200.0)
        self.switches = 0  # in one throat
        for number in range(tracks):
            self._track("1", str(number + 1), 120, self._axis.between(0, self.length, number * _SPACING))
            for way in (1, -1):
                self._signal_track(number, way, _APPROACH + throat + _PLATFORMS)
        for column in range(columns):
            for number in range(column % 2, tracks - 1, 2):
                self._crossovers(_APPROACH + column * _COLUMN, (number, number + 1)[:: 1 if column % 4 < 2 else -1])

    def _crossovers(self, start: float, numbers: tuple[int, ...]) -> None:
        """One in each throat."""
        s, left = np.array((start, start + _CROSSOVER)), np.array(numbers) * _SPACING
        for ends in (s, self.length - s):
            self._track("1", None, 60, self._axis.at(ends, left))
        self.switches += 2

    def _signal_track(self, number: int, way: int, platform_end: float) -> None:
        home = _APPROACH - self.random.uniform(70, 200)  # a quarter of them stand too near
        for kind, function, s in (
            ("distant", None, home - self._warning()),
            ("combined", "home", home),
            ("main", "departure", platform_end - 30),
            ("distant", None, self.length - 1900),
            ("main", "block", self.length - 600),
        ):
            xy = self._axis.at(s if way > 0 else self.length - s, number * _SPACING + way * 2.4)
            self._signal("1", str(number + 1), kind, function, way, xy)


def rows(folder: Path, sources: Sources) -> Iterator[Row]:
    output, small = folder / "checked.gpkg", GreatStation(8, 8)
    files = small.write(folder / "small")
    run = command_line("check", files, output)
    first = sources.first_release and command_line("check", files, output, release=sources.first_release)
    work = f"`check` of 8 tracks with {small.switches} switches in each throat"
    yield against_the_release(work, run, first, "", np.inf)._replace(met=None)
    for what, large in (("long", GreatStation(8, 16)), ("wide", GreatStation(15, 8))):
        big = command_line("check", large.write(folder / what), output)
        times = (big.cpu - big.starting) / (run.cpu - run.starting)
        work = f"Throats twice as {what}, with {large.switches} switches"
        yield Row(work, f"{times:.1f} times the time", "", f"at most {_GROWTH} times", times <= _GROWTH)
