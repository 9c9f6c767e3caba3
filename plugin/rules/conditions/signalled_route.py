"""A route as the signals give it to a train: its speed, and whether it is short."""

import math
from collections.abc import Callable
from functools import cached_property

from ...signalling.route_facts import RouteFacts, route_facts
from ...signalling.routes import Route
from ...track.paths import NO_TRAIN_BEYOND
from ...track.trackside import MAIN_KINDS, SWITCH_POINTS, Mark, Signal
from ..aspects import CLEAR, STOP, table_of_route
from ..braking import braking_need, missing_settings
from ..checks.context import SignalContext
from ..verdict import Verdict


class SignalledRoute:
    """A route from a main signal, with the speed that the signals give a train on it."""

    def __init__(
        self, subject: SignalContext, route: Route, routes_of: Callable[[Signal], list["SignalledRoute"]]
    ) -> None:
        self._subject, self._aspects, self._routes_of = subject, subject.rulebook.route_aspects, routes_of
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
        """With the signal at its end as clear as that can be. None if the signals set it no limit."""
        return self._speed_when_clear(frozenset())

    @property
    def speed_before_stop(self) -> float | None:
        if not (self._step and self._aspects):
            return None
        is_short = self.is_short_track or self.is_short
        return min(self._announced(STOP), (is_short and self._aspects.short_track_speed) or math.inf)

    @property
    def onward(self) -> list["SignalledRoute"]:
        """The routes of the main signal at its end."""
        return self._routes_of(self.end) if self.end and self.end.kind in MAIN_KINDS else []

    @property
    def next_speed(self) -> float | None:
        """The best that the signal at its end can give."""
        return fastest(self.onward).speed if self.onward else None

    def _speed_when_clear(self, passed: frozenset["SignalledRoute"]) -> float | None:
        if not (self._step and self._aspects):
            return None
        if self.is_dead_end:
            return self.speed_before_stop
        # Most routes are so long that the speed beyond them does not matter.
        if self in passed or self._announced(_named(min(self._aspects.speeds))) == self._step:
            return self._step
        going_on = [one for one in self.onward if not one.is_dead_end] or self.onward
        speeds = (one._speed_when_clear(passed | {self}) for one in going_on)
        return max((self._announced(_named(speed)) for speed in speeds), default=self._step)

    def _announced(self, next_shows: str) -> float:
        """Before a near signal the table of aspects may announce less than the turnouts allow."""
        step, announces = self._step or math.inf, self._aspects and self._aspects.announces
        if not announces:
            return step
        return min(step, announces.get(self.table(False).get((_named(step), next_shows), ""), step))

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
