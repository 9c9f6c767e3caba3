"""The km of an alignment. Its internal stations run on unbroken; equations say what each is called."""

import math
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise

from ....i18n import tr
from ....track.km import HIGHEST_KM, Km
from ..safe_xml import XmlNode
from .values import Report, UnusableAlignment, ValueReader, label

SAME = 0.002  # m: stations are written to the millimetre
CLOSE = 0.05  # m between two figures for one place
_KM_NUMBER = re.compile(r"(?:km\s*)?(-?\d{1,5})", re.ASCII | re.IGNORECASE)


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

    def repeats(self) -> list[float]:
        """The equations after which km that were used already come again."""
        return [
            after.station
            for before, after in pairwise(self._stretches)
            if before.km is None and before.sense * (before.chainage_at(after.station) - after.chainage) > SAME
        ]


def read_stations(
    alignment: XmlNode, length: float, is_inframodel: bool, values: ValueReader, report: Report
) -> Stationing:
    start = values.optional(alignment, "staStart")
    if start is None:
        start = 0.0
        report(tr("It has no staStart, so its km count from 0."))
    equations = alignment.all("StaEquation")
    is_inframodel = is_inframodel or any(map(_has_post, equations))
    if is_inframodel and equations and all(_is_km_post(node, values) for node in equations):
        stretches = _km_posts(equations, values, report)
    else:
        stretches = _equations(equations, start, start + length, values, report)
    if stretches[0].station > start:
        stretches.insert(0, replace(stretches[0], station=start, chainage=stretches[0].chainage_at(start)))
    return Stationing(stretches, start, start + length)


def _is_km_post(node: XmlNode, values: ValueReader) -> bool:
    """Inframodel writes a km post as an equation that changes nothing, with the km's number as its description."""
    internal, ahead = values.optional(node, "staInternal"), values.optional(node, "staAhead")
    return _has_post(node) or (internal is not None and (ahead is None or abs(ahead - internal) <= SAME))


def _has_post(node: XmlNode) -> bool:
    return any(feature.get("code") == "IM_kmPostCoords" for feature in node.all("Feature"))


def _km_posts(equations: list[XmlNode], values: ValueReader, report: Report) -> list[EquationStretch]:
    posts = []
    for node in equations:
        if number := _KM_NUMBER.fullmatch(node.get("desc")):
            posts.append((values.required(node, "staInternal"), int(number[1]), values.optional(node, "staBack")))
        else:
            report(tr("{element} is left out: '{text}' is no km number.", element=label(node), text=node.get("desc")))
    if not posts:
        raise UnusableAlignment(tr("None of its km posts has a km number."))
    posts.sort(key=lambda post: post[0])
    stretches = []
    for (station, km, _), (_, next_km, _) in pairwise(posts):
        if next_km <= km:
            raise UnusableAlignment(tr("Its km post {next} comes after km post {km}.", next=next_km, km=km))
        stretches.append(EquationStretch(station, km * 1000, km=km if next_km == km + 1 else None))
    # staBack is the length of the kilometre before, which places the post that the file leaves out.
    station, km, before = posts[0]
    if before and 0 < before < 2000:
        stretches.insert(0, EquationStretch(station - before, (km - 1) * 1000, km=km - 1))
    return [*stretches, EquationStretch(posts[-1][0], posts[-1][1] * 1000)]


def _equations(
    equations: list[XmlNode], start: float, end: float, values: ValueReader, report: Report
) -> list[EquationStretch]:
    if all(values.optional(node, "staInternal") is not None for node in equations):
        equations = sorted(equations, key=lambda node: values.required(node, "staInternal"))
    stretches: list[EquationStretch] = []
    last = EquationStretch(start, start)
    for node in equations:
        station, back = values.optional(node, "staInternal"), values.optional(node, "staBack")
        if station is None:
            station = last.station + last.sense * (values.required(node, "staBack") - last.chainage)
            if station < last.station - SAME:
                raise UnusableAlignment(tr("{element} lies before the equation that it follows.", element=label(node)))
        elif back is not None and abs(start) > CLOSE and abs(back - last.chainage_at(start + station)) <= CLOSE:
            station += start
            report(tr("{element} is placed by its staBack: its staInternal leaves out staStart.", element=label(node)))
        if not start - CLOSE <= station <= end + SAME:
            report(tr("{element} is left out: it lies beyond the end.", element=label(node)))
            continue
        if station > start + SAME and back is not None and abs(back - last.chainage_at(station)) > CLOSE:
            message = tr(
                "{element} has staBack {back:.3f} m, but staInternal puts it at {reached:.3f} m, which is used.",
                element=label(node),
                back=back,
                reached=last.chainage_at(station),
            )
            report(message)
        sense = -1 if node.get("staIncrement").lower() == "decreasing" else 1
        last = EquationStretch(station, values.required(node, "staAhead"), sense)
        stretches.append(last)
    is_named = stretches and stretches[0].station <= start
    return stretches if is_named else [EquationStretch(start, start), *stretches]
