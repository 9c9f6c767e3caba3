"""On canted track the train tilts, and the driver's eye leans into the curve."""

import numpy as np

from ..track.cant import RAIL_CENTRES
from ..track.network import Track
from ..track.paths import TrackPath
from ..track.polyline import dot, left_of

_HALF_CHORD = 25.0  # which way the track curves is read from a chord, since its vertices may be far apart
_STRAIGHT = 0.002  # a versine of less than this is rounding


def lean_along(path: TrackPath, distances: np.ndarray, eye_height: float) -> np.ndarray | float:
    """How far the eye is moved in plan, at rising distances. Where no cant is given there is none."""
    if not any(leg.track.cant for leg in path.legs):
        return 0.0

    def lean(track: Track, s: np.ndarray) -> np.ndarray:
        left = left_of(track.headings(s))
        versine = dot((track.points(s - _HALF_CHORD) + track.points(s + _HALF_CHORD)) / 2 - track.points(s), left)
        inward = np.sign(versine) * (np.abs(versine) > _STRAIGHT)
        return left * (inward * eye_height * np.nan_to_num(track.cant.at(s)) / RAIL_CENTRES)[:, None]

    return path.sampled(lean, distances)


def greatest_lean(path: TrackPath, eye_height: float) -> float:
    cants = [np.nan_to_num(np.abs(leg.track.cant.mm)).max() for leg in path.legs if leg.track.cant]
    return eye_height * max(cants, default=0.0) / RAIL_CENTRES
