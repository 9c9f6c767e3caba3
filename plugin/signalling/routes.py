"""The ways from one signal to the next.

The search through the switches is the costly part. It runs from the end of one link to the next links that hold a
signal, and is kept until a signal enters or leaves one of the links on the way. A signal that moves within its link
changes only the first or the last leg of its routes.
"""

from collections.abc import Callable, Collection, Container
from dataclasses import dataclass
from typing import NamedTuple

from ..track.layout import Layout
from ..track.layout_looks import Look, LookIndex
from ..track.network import Position
from ..track.paths import Ending, Leg, TrackPath, joined
from ..track.trackside import Signal, name_other_tracks
from ..track.walking import walk
from .links import Link, Links

ONE_MAST = 2.0  # signals this near each other share a mast


class Route(NamedTuple):
    """A path in the direction of travel, and the signal that the search along it came to, if any."""

    path: TrackPath
    signal: Signal | None
    ending: Ending  # how the search ended, whichever way it went


class _Search(NamedTuple):
    kinds: frozenset[str]
    facing: int  # +1 ahead, -1 behind


class _Onward(NamedTuple):
    """The paths from the end of a link. Those that end at their target end where a link with a signal begins."""

    paths: list[TrackPath]
    looks: frozenset[Look]


class _Part(NamedTuple):
    """The way along one link, in the direction of the search."""

    path: TrackPath
    signal: Signal | None


@dataclass(slots=True)
class _Kept:
    signal: Signal
    version: int  # of the layout, when this was last found to hold
    routes: list[Route]
    looks: Collection[Look]
    onward: _Onward | None = None
    by_path: dict[TrackPath, Route] | None = None  # the route that each of its paths gave


class RouteTable:
    """Finds routes over the tracks for trains, and remembers those of each signal."""

    def __init__(self, layout: Layout, links: Links, reach: float, barred: Container[Position]) -> None:
        self._layout, self._links, self._reach, self.barred = layout, links, reach, barred
        self._kept: dict[tuple[str, _Search], _Kept] = {}
        self._onward: dict[tuple[Link, _Search], _Onward] = {}
        self._looked: LookIndex[tuple[Link, _Search]] = LookIndex()
        self.searches = 0  # how many were made from the end of a link, for whoever measures the work

    def ahead(self, signal: Signal, kinds: frozenset[str]) -> list[Route]:
        """Each route to the next signal of these kinds."""
        return self._answer(signal, _Search(kinds, 1))

    def behind(self, signal: Signal, kinds: frozenset[str]) -> list[Route]:
        """Each route from the last signal of these kinds."""
        return self._answer(signal, _Search(kinds, -1))

    def from_place(self, start: Position, kinds: Collection[str], reach: float) -> list[Route]:
        """Each route to the next signal of these kinds, leaving out one that stands at this very place."""
        return self._plainly(start, _Search(frozenset(kinds), 1), lambda other: other.position != start, reach)

    def to_place(self, end: Position, kinds: Collection[str], reach: float, including: bool = False) -> list[Route]:
        """Each route from the last signal of these kinds. One at this very place counts only with `including`."""
        search = _Search(frozenset(kinds), -1)
        return self._plainly(end.reversed(), search, lambda other: including or other.position != end, reach)

    def follow(self, old: Signal | None, new: Signal | None) -> None:
        """A signal has been added, changed or removed."""
        if old and new and old.kind == new.kind and self._links.are_within_one(old.position, new.position):
            return
        for key in self._looked.meeting([Look.at(one) for one in (old, new) if one]):
            self._looked.discard(key)
            del self._onward[key]

    def _answer(self, signal: Signal, search: _Search) -> list[Route]:
        kept = self._kept.get((signal.id, search))
        if not kept or kept.signal is not signal or kept.version != self._layout.version:
            with self._layout.noting_looks() as looks:
                kept = self._kept[signal.id, search] = self._renewed(signal, search, kept)
            kept.looks = tuple(looks)
        else:
            self._layout.note(kept.looks)
        return kept.routes

    def _renewed(self, signal: Signal, search: _Search, old: _Kept | None) -> _Kept:
        start, wanted = signal.position if search.facing > 0 else signal.position.reversed(), _other_than(signal)
        link = self._links.at(start)[0]
        own = self._along(link, start, search, wanted)
        if own.signal or own.path.ending is not Ending.TARGET:
            return _Kept(signal, self._layout.version, [self._route(*own, search)], ())
        onward, parts, by_path = self._beyond(link, search), dict[Link, _Part](), {}
        earlier = old.by_path or {} if old and old.signal is signal and old.onward is onward else {}
        for path in onward.paths:
            last = None
            if path.ending is Ending.TARGET:
                end = self._links.starting_at(path.legs[-1].last)
                last = parts[end] = parts.get(end) or self._along(end, end.start, search, wanted)
                if not last.signal and last.path.ending is Ending.TARGET:  # only the signal itself, as round a ring
                    return _Kept(signal, self._layout.version, self._plainly(start, search, wanted, self._reach), ())
            route = earlier.get(path)
            is_same = route and route.signal is (last and last.signal)
            by_path[path] = route if route and is_same else self._joined(own, path, last, search)
        routes = list(by_path.values())
        if sum(route.ending is Ending.REACH for route in routes) > 1:  # some may part only beyond the reach
            routes = list({tuple(route.path.legs): route for route in routes}.values())
        return _Kept(signal, self._layout.version, routes, (), onward, by_path)

    def _along(self, link: Link, start: Position, search: _Search, wanted: Callable[[Signal], bool]) -> _Part:
        """To the first signal that is wanted; else to the end of the link, which is its target if it leads on."""
        legs, signal = [], None
        for leg in link.legs_from(start):
            signal = self._layout.first_along(leg, leg.way * search.facing, search.kinds, wanted)
            legs.append(Leg(leg.track, leg.start, signal.position.s, leg.way) if signal else leg)
            if signal:
                break
        path = TrackPath(joined(legs), Ending.TARGET if signal else link.path.ending)
        return _Part(path, signal) if path.length <= self._reach else _Part(path.cut(0, self._reach), None)

    def _beyond(self, link: Link, search: _Search) -> _Onward:
        def holds_a_signal(link: Link) -> bool:
            legs = link.path.legs  # all are looked at, since the signal may move to any of them
            return sum(len(self._layout.signals_along(leg, leg.way * search.facing, search.kinds)) for leg in legs) > 0

        def target(leg: Leg) -> float | None:
            return next((entered.start.s for entered in self._links.entered_on(leg) if holds_a_signal(entered)), None)

        if onward := self._onward.get((link, search)):
            self._layout.note(onward.looks)
            return onward
        self.searches += 1
        with self._layout.noting_looks() as looks:
            paths = walk(link.end, self._reach, target, self.barred)
        onward = self._onward[link, search] = _Onward(paths, frozenset(looks))
        self._looked.add((link, search), looks)
        return onward

    def _joined(self, own: _Part, between: TrackPath, last: _Part | None, search: _Search) -> Route:
        legs = joined([*own.path.legs, *between.legs, *(last.path.legs if last else ())])
        path, signal = TrackPath(legs, last.path.ending if last else between.ending), last and last.signal
        if path.length > self._reach:
            path, signal = path.cut(0, self._reach), None
        return self._route(path, signal, search)

    def _plainly(self, start: Position, search: _Search, wanted: Callable[[Signal], bool], reach: float) -> list[Route]:
        """In one walk, of which nothing is kept."""
        found: dict[Position, Signal] = {}

        def target(leg: Leg) -> float | None:
            if signal := self._layout.first_along(leg, leg.way * search.facing, search.kinds, wanted):
                found[Position(leg.track, signal.position.s, leg.way)] = signal
            return signal.position.s if signal else None

        return [
            self._route(path, found[path.legs[-1].last] if path.ending is Ending.TARGET else None, search)
            for path in walk(start, reach, target, self.barred)
        ]

    def _route(self, path: TrackPath, signal: Signal | None, search: _Search) -> Route:
        ending = Ending.SHUNTING if path.ending is Ending.EDGE and self._is_open_siding(path) else path.ending
        return Route(path if search.facing > 0 else path.reversed(), signal, ending)

    def _is_open_siding(self, path: TrackPath) -> bool:
        """A line can run on as a siding with no switch between."""
        service = path.legs[-1].last.traits.service
        return service not in (None, "crossover") and not path.position(0).traits.service


def _other_than(own: Signal) -> Callable[[Signal], bool]:
    """A distant on a main signal's mast refers to the next one.

    On a line drawn as one axis, signals that name different tracks do not follow each other, unless the route goes from
    the line to a station's track or back.
    """

    def wanted(other: Signal) -> bool:
        if other.id == own.id:
            return False
        if name_other_tracks(own, other) and _starts_trains(own) == _starts_trains(other):
            return False
        here = other.position.track is own.position.track and abs(other.position.s - own.position.s) <= ONE_MAST
        return not (here and {own.kind, other.kind} == {"main", "distant"})

    return wanted


def _starts_trains(signal: Signal) -> bool:
    return signal.function in ("departure", "intermediate") and not signal.function_inferred
