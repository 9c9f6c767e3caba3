"""A tunnel is as wide and as high as the settings say, unless a surveyed signal in it shows that it is larger."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..settings import Settings
from ..track.network import Track
from ..track.paths import TrackPath
from ..track.polyline import stretches
from ..track.trackside import Signal


class Widening(NamedTuple):
    """The room that one signal takes in one tunnel. Right and left are as seen the way that s grows."""

    low: float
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
            found.setdefault(track, []).append(Widening(low, high, *sides, crown))
    return found


def bore_along(
    path: TrackPath, distances: np.ndarray, widened: dict[Track, list[Widening]], settings: Settings
) -> np.ndarray:
    """Three rows: the right wall and the left, as seen along the path, and the crown."""
    assumed = [[settings.tunnel_half_width], [settings.tunnel_half_width], [settings.tunnel_height]]
    bore = np.full((3, len(distances)), assumed, float)
    for leg, before in zip(path.legs, path.starts, strict=True):
        for low, high, right, left, crown in widened.get(leg.track, ()):
            s = leg.start + leg.way * (distances - before)
            inside = (s >= max(low, leg.span[0]) - 0.02) & (s <= min(high, leg.span[1]) + 0.02)
            room = (right, left, crown) if leg.way > 0 else (left, right, crown)
            bore[:, inside] = np.maximum(bore[:, inside], np.array(room)[:, None])
    return bore
