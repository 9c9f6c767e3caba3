"""What follows from a signal's routes: their speeds, the lines that they lead to, and the signals in a row with it."""

import math
from collections.abc import Callable
from functools import cached_property

from ...signalling.links import Link
from ...signalling.roles import BLOCK, DEPARTURE, HOME, INTERMEDIATE
from ...signalling.route_facts import RouteFacts, route_facts
from ...signalling.routes import Route
from ...signalling.stations import Station, StationTrack
from ...track.paths import NO_TRAIN_BEYOND, Ending, TrackPath
from ...track.trackside import HOLDING_KINDS, MAIN_KINDS, STOP_KINDS, SWITCH_POINTS, Mark, Signal
from ..aspects import CLEAR, STOP, table_of_route
from ..braking import braking_need, missing_settings
from ..checks.context import CheckContext, SignalContext
from ..checks.crossing_signals import covered_crossings
from ..verdict import Verdict

_ABREAST = 100.0  # the two tracks of a line may part this far; a branch goes further


class SignalledRoute:
    """A route from a main signal, with the speed that the signals give a train on it."""

    def __init__(self, subject: SignalContext, route: Route) -> None:
        self._subject, self._aspects = subject, subject.rulebook.route_aspects
        self.path, self.end, self.ending = route
        self.is_dead_end = self.ending in NO_TRAIN_BEYOND or bool(self.end and self.end.kind == "stop")

    @cached_property
    def switches(self) -> list[tuple[float, Mark]]:
        """Each with the distance to where its tracks meet."""
        marks = self._subject.layout.marks_on(self.path, SWITCH_POINTS)
        return sorted(((gap + mark.setback, mark) for gap, mark in marks), key=lambda one: one[0])

    @cached_property
    def facts(self) -> RouteFacts:
        return route_facts(self._subject.layout, self.path)

    @cached_property
    def _turnouts(self) -> tuple[bool, float | None]:
        """Whether it diverges, and at what speed. A slow stretch far beyond the switches is for the boards to show."""
        if not self.switches:
            return False, None
        near = self.path.cut(0, self.switches[-1][0] + self._subject.settings.station_gap)
        facts = self.facts if near is self.path else route_facts(self._subject.layout, near)
        is_assumed = any(one.speed == facts.speed and "speed" in one.assumed for one in near.traits())
        return facts.diverging, None if is_assumed else facts.speed  # the setting is the line's speed, not a turnout's

    @property
    def is_diverging(self) -> bool:
        return self._turnouts[0]

    @property
    def allowed_speed(self) -> float | None:
        """Over its turnouts."""
        return self._turnouts[1]

    @cached_property
    def _step(self) -> float | None:
        if not (self._aspects and self.is_diverging):
            return None
        signal, allowed = self._subject.signal, self.allowed_speed
        steps = self._aspects.steps(signal.signal_system or self._subject.settings.signal_system)
        if allowed is None:
            return min(self._aspects.speeds)
        return max((step for step in steps if step <= allowed), default=min(steps))

    @cached_property
    def speed(self) -> float | None:
        """None if the signals set it no limit."""
        if self._step and self._aspects and self._aspects.short_track_speed and self.is_short_track:
            return min(self._step, self._aspects.short_track_speed)
        return self._step

    @property
    def limit(self) -> str:
        """As the tables of aspects name it."""
        return _named(self.speed)

    @cached_property
    def is_short(self) -> bool | None:
        """Too short to stop in at the usual warning: by the table of aspects, or else by the braking distance."""
        subject = self._subject
        if not (self.end or self.is_dead_end):
            return False
        if self._aspects and self._aspects.short_aspect:
            return self.table(False).get((_named(self._step), STOP)) == self._aspects.short_aspect
        if missing_settings(subject.settings):
            return None
        need = braking_need(self.path.position(self.path.length), subject.settings, self.path)
        return need.verdict(self.path.length, Verdict.FAIL) is not Verdict.PASS

    @cached_property
    def is_short_track(self) -> bool:
        if not self.is_dead_end:
            return False
        link, along = self._subject.signalling.links.at(self.path.position(self.path.length))
        is_short = bool(link.reverse.node) and along - link.clear_span[0] < self._subject.settings.short_track
        return is_short or bool(self.is_short)

    def table(self, semaphore: bool) -> dict[tuple[str, str], str]:
        """What announces it, by its limit and by what the signal at its end shows."""
        return self._semaphore_table if semaphore else self._light_table

    @cached_property
    def _light_table(self) -> dict[tuple[str, str], str]:
        return table_of_route(self._subject.rulebook, False, self._subject.signal, self.path, self.end)

    @cached_property
    def _semaphore_table(self) -> dict[tuple[str, str], str]:
        return table_of_route(self._subject.rulebook, True, self._subject.signal, self.path, self.end)


def _named(speed: float | None) -> str:
    return CLEAR if speed is None else f"{speed:g}"


def fastest(routes: list[SignalledRoute]) -> SignalledRoute:
    """One that goes on, if any does."""
    return max(routes, key=lambda one: (not one.is_dead_end, one.speed or math.inf))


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
        return [SignalledRoute(self.subject, one) for one in self.subject.onward if one.ending is not Ending.MERGED]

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
        if not (function := self._plural_function):
            return 0
        routes = self.subject.onward if way > 0 else self.subject.earlier
        if way < 0 and any(one.signal and one.signal.kind not in STOP_KINDS for one in routes):  # look past the distant
            routes = self._signalling.routes.to_place(self.signal.position, STOP_KINDS, self._settings.station_length)
        near = {one.signal for one in routes if one.path.length <= self._settings.station_length} - passed
        others = (self._of(signal) for signal in near if signal)
        alike = [one for one in others if one._plural_function == function and one.station is self.station]
        return max((1 + one._in_a_row(way, passed | {self.signal}) for one in alike), default=0)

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
