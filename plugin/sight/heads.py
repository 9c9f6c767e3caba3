"""The heads of other signals, which can hide a lamp as any obstacle does."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ..settings import Settings
from ..track.paths import TrackPath
from ..track.polyline import as_complex
from ..track.trackside import Signal
from .eye import greatest_lean
from .obstacles import Obstacle, circle, edges_of

_ONE_MAST = 2.0  # a head this near the lamp is on its mast or its gantry
_SURVEYED_PROFILES = ("table", "z")


class Head(NamedTuple):
    """The head of a signal, as it stands to the approach of another."""

    id: str
    xy: complex
    height: float  # of its middle, above the rail of the approach; or its elevation
    is_elevation: bool
    is_surveyed: bool  # else its side, offset or height is assumed

    def obstacle(self, settings: Settings) -> Obstacle:
        edges = edges_of([circle(np.array((self.xy.real, self.xy.imag)), settings.head_width / 2)])
        top, bottom = self.height + settings.head_height / 2, self.height - settings.head_height / 2
        return Obstacle(self.id, edges, True, top, bottom, self.is_elevation, self.is_elevation, not self.is_elevation)


def is_surveyed(signal: Signal) -> bool:
    """Whether the place of its lamp rests on no setting."""
    in_plan = signal.side == "above" or (signal.side is not None and signal.offset is not None)
    return in_plan and signal.height is not None and not signal.lamp_unknown


def head_of(other: Signal, approach: TrackPath, settings: Settings) -> Head | None:
    """None if it is in a tunnel or on a bridge of its own, at a level that nothing gives."""
    (track, s, _), own = other.position, approach.position(0)
    xy, height = complex(*other.mast(settings)), other.lamp_height(settings)
    if all(leg.track is not track for leg in approach.legs):
        if track.profile.source in _SURVEYED_PROFILES and own.track.profile.source in _SURVEYED_PROFILES:
            rail = float(track.profile.elevation(s))
            if not math.isnan(rail + own.track.profile.elevation(own.s)):
                return Head(other.id, xy, rail + height, True, is_surveyed(other))
        there = track.section_at(s).traits
        if all((here.tunnel, here.bridge) != (there.tunnel, there.bridge) for here in approach.traits()):
            return None
    return Head(other.id, xy, height, False, is_surveyed(other))


def heads_in_the_way(signal: Signal, approach: TrackPath, others: list[Signal], settings: Settings) -> list[Head]:
    """Those that some line of sight passes in plan. Most signals have none, and so need no tracing for them."""
    if not (others := [other for other in others if other.id != signal.id]):
        return []
    lamp = complex(*signal.mast(settings))
    line = as_complex(approach.polyline()) - lamp
    ranges, axis = np.abs(line), complex(line[-1]) or 1.0
    bearings, furthest = np.angle(line / axis), float(ranges.max())
    margin = settings.head_width / 2 + abs(settings.eye_offset) + greatest_lean(approach, settings.eye_height) + 0.05
    found = []
    for other in others:
        distance, bearing = cmath.polar((complex(*other.mast(settings)) - lamp) / axis * abs(axis))
        if not _ONE_MAST < distance < furthest:
            continue
        # The eyes that are further off than the head: from where the track passes it, to the end.
        first = max(int((ranges >= distance).argmax()), 1)
        share = (distance - ranges[first - 1]) / max(ranges[first] - ranges[first - 1], 1e-9)
        abreast = cmath.phase((line[first - 1] + max(share, 0) * (line[first] - line[first - 1])) / axis)
        low, high = min(abreast, bearings[first:].min()), max(abreast, bearings[first:].max())
        if low - margin / distance <= bearing <= high + margin / distance and (
            head := head_of(other, approach, settings)
        ):
            found.append(head)
    return found
