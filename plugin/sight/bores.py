"""A tunnel is as wide and as high as the settings say, unless a surveyed signal in it shows that it is larger."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..settings import Settings
from ..track.network import Track
from ..track.paths import TrackPath
from ..track.polyline import stretches
from ..track.trackside import Signal

_AROUND_THE_MAST = 100.0  # each way, the tunnel is taken to be as large as at the signal


class Widening(NamedTuple):
    """The room that one signal takes in one tunnel. Right and left are as seen the way that s grows."""

    s: float
    low: float  # the ends of the tunnel
    high: float
    right: float
    left: float
    crown: float


def widenings(signals: Iterable[Signal], settings: Settings) -> dict[Track, list[Widening]]:
    """Only the signal's own side is widened: it says nothing of the other wall."""
    found: dict[Track, list[Widening]] = {}
    for signal in signals:
        track, s, way = signal.position
        # A point that is drawn further off than any mast stands is a fault of the drawing, and no survey.
        if signal.lamp_unknown or (signal.offset or 0) > settings.furthest_mast:
            continue
        if not track.section_at(s).traits.tunnel:
            continue
        reach = signal.offset + settings.head_width / 2 if signal.offset and signal.side in ("left", "right") else 0.0
        crown = signal.height + settings.head_height / 2 if signal.height else 0.0
        if reach > settings.tunnel_half_width or crown > settings.tunnel_height:
            ends = [*track.section_starts, track.length]
            tunnels = stretches(np.array([bool(section.traits.tunnel) for section in track.sections]))
            low, high = next((ends[first], ends[end]) for first, end in tunnels if ends[end] >= s)
            sides = (0.0, reach) if signal.left(settings) * way > 0 else (reach, 0.0)
            found.setdefault(track, []).append(Widening(s, low, high, *sides, crown))
    return found


def bore_along(
    path: TrackPath, distances: np.ndarray, widened: dict[Track, list[Widening]], settings: Settings
) -> np.ndarray:
    """The least and the most that it may be, each as the right wall and the left along the path, and the crown.

    Away from the signal that widens it, the tunnel may be as wide as there, or only as wide as assumed.
    """
    assumed = [[settings.tunnel_half_width], [settings.tunnel_half_width], [settings.tunnel_height]]
    bore = np.full((2, 3, len(distances)), assumed, float)
    for leg, before in zip(path.legs, path.starts, strict=True):
        for mast, low, high, right, left, crown in widened.get(leg.track, ()):
            s = leg.start + leg.way * (distances - before)
            inside = (s >= max(low, leg.span[0]) - 0.02) & (s <= min(high, leg.span[1]) + 0.02)
            room = (right, left, crown) if leg.way > 0 else (left, right, crown)
            for size, where in zip(bore, (inside & (np.abs(s - mast) <= _AROUND_THE_MAST), inside), strict=True):
                size[:, where] = np.maximum(size[:, where], np.array(room)[:, None])
    return bore
