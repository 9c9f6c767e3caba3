"""Most approaches are so straight and so evenly graded that no line of sight need be traced."""

import numpy as np

from ..track.paths import TrackPath
from ..track.polyline import as_complex
from ..track.trackside import Signal
from .eye import greatest_lean
from .scene import Scene

_MOST_TURN = 0.1  # the tangent of a segment's angle to the chord
# These two cover, several times over, the difference between measuring square to the chord and square to the track.
_SURE = 0.9
_OF_THE_RISE = 0.02


def is_plainly_in_view(scene: Scene, signal: Signal, approach: TrackPath) -> bool:
    """From the whole of `approach`, which runs back from the signal. If not, it may be all the same."""
    settings = scene.settings
    if scene.obstacles or scene.cloud or settings.adjacent_train or settings.beam_angle or signal.lamp_unknown:
        return False
    if any(traits.tunnel for traits in approach.traits()):
        return False
    eye_offset = abs(settings.eye_offset) + greatest_lean(approach, settings.eye_height)
    width = _width_in_plan(approach, signal.mast(settings)) + 2 * eye_offset
    headroom = min(settings.eye_height, signal.lamp_height(settings))
    if width > _SURE * settings.formation or _depth_in_profile(approach) > _SURE * headroom:
        return False
    return not (scene.terrain_on_track and scene.terrain_on_track.raised_stretch(approach))


def _width_in_plan(approach: TrackPath, lamp: np.ndarray) -> float:
    """Of the strip along the chord that holds the centreline and the lamp, and so every line between them."""
    line = as_complex(approach.polyline()).tolist()
    if not (chord := line[-1] - line[0]):
        return np.inf
    turn = abs(chord) / chord
    last, low, high = 0j, *sorted((0.0, ((complex(*lamp) - line[0]) * turn).imag))
    for vertex in line:
        at = (vertex - line[0]) * turn
        step, last = at - last, at
        if abs(step.imag) > _MOST_TURN * step.real + 1e-6:
            return np.inf
        if at.imag < low:
            low = at.imag
        elif at.imag > high:
            high = at.imag
    return high - low


def _depth_in_profile(approach: TrackPath) -> float:
    """How far the rail strays above and below its mean gradient, in all. No summit can be higher than this."""
    knots, rail, blind = approach.rail()
    if blind[-1]:
        return np.inf
    above, rounding = (rail - rail[-1] / approach.length * knots).tolist(), approach.rounding(knots)
    return max(above) - min(above) + (0 if rounding is None else np.ptp(rounding)) + _OF_THE_RISE * abs(rail[-1])
