"""What follows from a signal's routes: their speeds, the lines that they lead to, and the signals in a row with it."""

import math
from collections.abc import Callable
from functools import cached_property

from ...signalling.links import Link
from ...signalling.roles import BLOCK, DEPARTURE, HOME, INTERMEDIATE
from ...signalling.stations import Station, StationTrack
from ...track.paths import Ending, TrackPath
from ...track.trackside import HOLDING_KINDS, MAIN_KINDS, STOP_KINDS, Mark, Signal
from ..checks.context import CheckContext, SignalContext
from ..checks.crossing_signals import covered_crossings
from .signalled_route import SignalledRoute

_ABREAST = 100.0  # the two tracks of a line may part this far; a branch goes further


class SignalProfile:
    """One signal among its neighbours. Each answer is worked out when it is first asked for."""

    def __init__(self, shared: CheckContext, signal: Signal, profile_of: Callable[[Signal], "SignalProfile"]) -> None:
        self.signal, self.subject, self._of = signal, SignalContext(shared, signal), profile_of
        self._signalling, self._settings = shared.signalling, shared.settings

    @cached_property
    def functions(self) -> frozenset[str]:
        """The schedule's. An intermediate signal is also an inner home or an inner departure signal."""
        signal = self.signal
        if signal.kind == "second_category":
            return frozenset({HOME, signal.function or HOME})
        if signal.kind in MAIN_KINDS and signal.function in (BLOCK, INTERMEDIATE):
            standing = self.subject.standing
            switches = (mark for route in self.routes for _, mark in route.switches)
            only_sidings = signal.function == BLOCK and not any(map(self._signalling.joins_train_tracks, switches))
            if standing.entry and not only_sidings and self.subject.role.must_be([HOME]):
                return frozenset({signal.function, HOME})
            if signal.function == INTERMEDIATE:
                starts_trains = standing.is_on_a_station_track or standing.is_at_a_platform
                return frozenset({INTERMEDIATE, DEPARTURE if starts_trains else HOME})
        return frozenset({signal.function} if signal.function else ())

    @cached_property
    def station(self) -> Station | None:
        return self._signalling.station_of(self.signal)

    @cached_property
    def routes(self) -> list[SignalledRoute]:
        onward = (one for one in self.subject.onward if one.ending is not Ending.MERGED)
        return [SignalledRoute(self.subject, one, lambda signal: self._of(signal).routes) for one in onward]

    @cached_property
    def following(self) -> list["SignalProfile"]:
        return [self._of(signal) for signal in dict.fromkeys(one.end for one in self.routes) if signal]

    @cached_property
    def preceding(self) -> list["SignalProfile"]:
        """The last signals before it that can stop a train or warn of it."""
        return [self._of(signal) for signal in dict.fromkeys(one.signal for one in self.subject.earlier) if signal]

    @cached_property
    def switch_distance(self) -> float | None:
        """To the first switch or diamond on any of its routes."""
        return min((round(one.switches[0][0], 1) for one in self.routes if one.switches), default=None)

    @property
    def is_plain_block(self) -> bool:
        return self.signal.kind in MAIN_KINDS and self.functions == {BLOCK} and self.switch_distance is None

    @cached_property
    def turnout_speeds(self) -> list[float]:
        return sorted({one.speed for one in self.routes if one.speed})

    @cached_property
    def crossings(self) -> list[tuple[TrackPath, list[Mark]]]:
        """The level crossings that it covers, on each route."""
        if self.signal.kind not in HOLDING_KINDS or "level_crossing" not in self.subject.layout.mark_kinds:
            return []
        paths = [self._as_far_as_it_covers(route.path) for route in self.routes]
        return [(path, [mark for _, mark in covered_crossings(self.subject, path)]) for path in paths]

    def _as_far_as_it_covers(self, path: TrackPath) -> TrackPath:
        """Up to the next signal at which a train may have to wait."""
        met = self.subject.layout.signals_on(path)
        ends = (gap for gap, other in met if other.kind in HOLDING_KINDS and other.id != self.signal.id)
        return path.cut(0, next(ends, path.length))

    @cached_property
    def row(self) -> tuple[int, int]:
        """How many home signals, or departure signals, of its station stand before it and beyond it."""
        return self._in_a_row(-1, frozenset()), self._in_a_row(1, frozenset())

    def _in_a_row(self, way: int, passed: frozenset[Signal]) -> int:
        alike = (one for one in self._next_in_row(way) if one.signal not in passed)
        return max((1 + one._in_a_row(way, passed | {self.signal}) for one in alike), default=0)

    @property
    def is_surely_in_a_row(self) -> bool:
        """It and a neighbour can have no other function, and the schedule gives that of at least one."""
        function = self._plural_function or ""
        ways = (1, -1) if function == HOME else (1,) if self.row[1] else (-1,)
        return self.subject.role.must_be([function]) and any(
            one.subject.role.must_be([function])
            and not (one.signal.function_inferred and self.signal.function_inferred)
            for way in ways
            for one in self._next_in_row(way)
        )

    def _next_in_row(self, way: int) -> list["SignalProfile"]:
        if not (function := self._plural_function):
            return []
        routes = self.subject.onward if way > 0 else self.subject.earlier
        if way < 0 and any(one.signal and one.signal.kind not in STOP_KINDS for one in routes):  # look past the distant
            routes = self._signalling.routes.to_place(self.signal.position, STOP_KINDS, self._settings.station_length)
        near = {one.signal for one in routes if one.path.length <= self._settings.station_length}
        others = (self._of(signal) for signal in near if signal)
        return [one for one in others if one._plural_function == function and one.station is self.station]

    @property
    def _plural_function(self) -> str | None:
        if self.signal.kind not in MAIN_KINDS:
            return None
        return next((one for one in (HOME, DEPARTURE) if one in self.functions), None)

    @cached_property
    def served_tracks(self) -> list[StationTrack]:
        """Of a departure signal beyond the switches: the tracks behind it that have no signal of their own."""
        if DEPARTURE not in self.functions or self.subject.standing.link in self._signalling.stations.track_of:
            return []
        stations, standing = self._signalling.stations, self.subject.standing
        found, seen = [], {standing.link}
        waiting = [] if self._is_signalled(standing.link, standing.along - 1) else [standing.link]
        while waiting:
            for link in (one.reverse for one in waiting.pop().reverse.onward):
                is_inside = stations.ahead_of(link) is self.station and link not in stations.entry_of
                if link in seen or not is_inside or self._is_signalled(link, link.path.length):
                    continue
                seen.add(link)
                if link in stations.track_of:
                    found.append(stations.track_of[link])
                else:
                    waiting.append(link)
        return found

    def _is_signalled(self, link: Link, up_to: float) -> bool:
        met = self.subject.layout.signals_on(link.path.cut(0, up_to))
        return any(other.kind in MAIN_KINDS and other.id != self.signal.id for _, other in met)

    @cached_property
    def directions(self) -> list[list[SignalledRoute]]:
        """Its routes out of its station, by the line that they take. The tracks of a double line are one."""
        stations = self._signalling.stations
        groups: list[list[SignalledRoute]] = []
        for route in self.routes if self.signal.kind in MAIN_KINDS and self.station else ():
            if route.ending is Ending.SHUNTING or stations.at(route.path.position(route.path.length)) is self.station:
                continue
            if group := next((one for one in groups if self._one_line(one[0], route)), None):
                group.append(route)
            else:
                groups.append([route])
        return groups

    def _one_line(self, one: SignalledRoute, other: SignalledRoute) -> bool:
        exits = self._exit(one), self._exit(other)
        first, second = (route.path.position(at) for route, at in zip((one, other), exits, strict=True))
        if first.track is second.track or (first.line and second.line):
            return first.line == second.line
        common = min(one.path.length, other.path.length, max(exits) + self._settings.station_gap)
        return math.dist(one.path.position(common).point(), other.path.position(common).point()) <= _ABREAST

    def _exit(self, route: SignalledRoute) -> float:
        """A distance along it that is well beyond the station, but before the switches of the next."""
        of_node = self._signalling.stations.of_node
        last = max((gap for gap, mark in route.switches if of_node.get(mark.node) is self.station), default=0.0)
        return last + self._settings.station_gap / 2
