"""Braking distance, integrated over the profile up to the stopping point."""

import math
from typing import NamedTuple

import numpy as np

from ..i18n import tr
from ..settings import Settings
from ..track.network import Position
from ..track.paths import Ending, Leg, Range, TrackPath
from ..track.walking import walk
from .required_distance import RequiredDistance, finite, gradient_text, setting, speed_text, unknown

_GRAVITY = 9.81
_FIRST_REACH = 500.0
_NEGLIGIBLE = 0.05


class Braking(NamedTuple):
    """One approach to a stopping point."""

    distance: Range  # the worst case is infinite if something is unknown; both are if the train cannot stop
    path: TrackPath  # in the direction of travel, from where braking starts, or from as far back as is known
    speed: Range
    missing: str | None

    def need(self) -> RequiredDistance:
        if not self.distance.low:
            return RequiredDistance(0, self.distance.high, missing=self.missing, speed=finite(self.speed.high))
        gradient = self.path.gradient()
        why = tr("braking from {speed}, {gradient}", speed=speed_text(self.speed), gradient=gradient_text(gradient))
        return RequiredDistance(*self.distance, why, self.missing, finite(self.speed.high), finite(gradient.low))

    def down_to(self, speed: float, settings: Settings) -> float:
        """The part of it that it takes to slow to a speed, in the worst case."""
        if not self.speed.is_known:
            return math.inf
        v, u = self.speed.high / 3.6, speed / 3.6
        if v <= u:
            return 0.0
        back = self.path.reversed()
        distances, rise, blind = back.rail()
        doubt = np.array([_doubt(back.position(at)) for at in distances.tolist()])
        shed = (settings.deceleration or 0) * distances - _GRAVITY * (rise + doubt + doubt[0])
        distance = _reached(distances, shed[blind <= _NEGLIGIBLE], (v * v - u * u) / 2)
        return self.distance.high if math.isinf(distance) else v * (settings.reaction_time or 0) + distance


def missing_settings(settings: Settings) -> str | None:
    names = [name for name in ("deceleration", "reaction_time") if getattr(settings, name) is None]
    if len(names) == 2:
        return tr("the settings deceleration and reaction_time")
    return setting(names[0]) if names else None


def braking_distances(stop: Position, settings: Settings, via: TrackPath | None = None) -> list[Braking]:
    """For each approach, the worst first. With `via`, a route that ends at the stop, only those that come by it.

    The speed is the highest over the braking distance itself, and over `via`.
    """
    last = (via or TrackPath([Leg(stop.track, stop.s, stop.s, stop.way)])).reversed()
    if missing := missing_settings(settings):
        return [Braking(Range(0, math.inf), last.reversed(), last.top_speed(), missing)]
    speed = last.top_speed() if via else Range(0, 0)
    if via and (within := _along(last, speed, settings))[1]:
        return [within[0]]
    start, reach = last.position(last.length) if via else stop.reversed(), _FIRST_REACH
    while True:
        found: dict[tuple, Braking] = {}
        all_complete = True
        for further in walk(start, reach):
            back = TrackPath([*last.legs, *further.legs], further.ending) if via else further
            braking, complete = _along(back, speed, settings)
            if complete or back.ending is not Ending.MERGED:
                found[tuple(braking.path.legs)] = braking
                all_complete &= complete or back.ending is not Ending.REACH
        if all_complete or reach >= settings.route_search:
            return sorted(found.values(), key=lambda one: (-one.distance.high, -one.distance.low))
        reach = min(reach * 2, settings.route_search)


def braking_need(stop: Position, settings: Settings, via: TrackPath | None = None) -> RequiredDistance:
    """The worst approach governs, in the best case as in the worst."""
    approaches = braking_distances(stop, settings, via)
    surest = max(approaches, key=lambda one: one.distance.low)
    governing = surest if surest.distance.high == approaches[0].distance.high else approaches[0]
    return governing.need()._replace(low=surest.distance.low)


def _along(back: TrackPath, at_least: Range, settings: Settings) -> tuple[Braking, bool]:
    """And whether the route was long enough to tell all that can be known."""
    distances, rise, blind = back.rail()
    known = int(np.searchsorted(blind, _NEGLIGIBLE, "right"))
    # The energy, per kilogram, that brakes and gravity take from a train between each place and the stop.
    shed = ((settings.deceleration or 0) * distances - _GRAVITY * rise)[:known]
    distances = distances[:known]
    beyond = "gradient" if known < len(blind) else "edge"

    # A longer distance may take in a faster stretch, which lengthens it again.
    speed = _faster(at_least, back.cut(0, 1).top_speed())
    while True:
        v = speed.low / 3.6
        reaction, energy = v * (settings.reaction_time or 0), v * v / 2
        doubt = _GRAVITY * sum(_doubt(back.position(at)) for at in (0, _reached(distances, shed, energy)))
        best, worst = (_reached(distances, shed, energy + sign * doubt) for sign in (-1, 1))
        low, high = reaction + min(best, float(distances[-1])), reaction + worst
        stretch = back.cut(0, high if math.isfinite(high) else low)
        if (faster := _faster(speed, stretch.top_speed())) == speed:
            break
        speed = faster

    complete = stretch.length < back.length and (math.isfinite(worst) or beyond == "gradient")
    missing = unknown(beyond) if math.isinf(worst) else unknown("gradient") if low != high else None
    if not speed.is_known:
        high, missing = math.inf, unknown("speed")
    runs_away = math.isinf(best) and beyond == "edge" and distances[-1] > 0 and shed[-1] + doubt <= 0
    if runs_away:
        low, high, missing = math.inf, math.inf, None
    elif back.ending is Ending.BUFFER:  # no train comes from further off
        low, high = min(low, back.length), min(high, back.length)
    return Braking(Range(low, high), stretch.reversed(), speed, missing if low != high else None), complete


def _reached(distances: np.ndarray, shed: np.ndarray, energy: float) -> float:
    enough = np.flatnonzero(shed >= energy)
    if not len(enough):
        return math.inf
    around = slice(max(enough[0] - 1, 0), enough[0] + 1)
    return float(np.interp(energy, shed[around], distances[around]))


def _doubt(at: Position) -> float:
    return at.track.profile.doubt_at(at.s)


def _faster(one: Range, other: Range) -> Range:
    return Range(max(one.low, other.low), max(one.high, other.high))
