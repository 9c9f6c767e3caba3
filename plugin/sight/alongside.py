"""The stretches of track that run beside a path, and the signals on them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from ..track.layout import Layout
from ..track.network import Network, Track
from ..track.paths import Leg, TrackPath
from ..track.polyline import floats, groups
from ..track.trackside import Signal

_STEP = 25.0
_REACH = 25.0  # from each step, and so at least 21 m to each side

# For a track: each other one that comes near it, with the places on both at which it does.
TracksAlongside = dict[Track, list[tuple[Track, Sequence[float], Sequence[float]]]]


def signals_alongside(layout: Layout, path: TrackPath, known: TracksAlongside) -> list[Signal]:
    """On the path or near it, whichever way they face. `known` keeps what does not change when signals move."""
    found: dict[str, Signal] = {}
    for leg in path.legs:
        if leg.track not in known:
            known[leg.track] = list(_tracks_near(layout.network, leg.track))
        low, high = leg.span
        stretches = [Leg(leg.track, low, high, 1)]
        for other, here, there in known[leg.track]:
            if near := there[bisect_left(here, low - _STEP) : bisect_right(here, high + _STEP)]:
                stretches.append(Leg(other, min(near) - _STEP, max(near) + _STEP, 1))
        for stretch in stretches:
            for way in (1, -1):
                for signal in layout.signals_along(stretch, way):
                    found[signal.id] = signal
    return [found[name] for name in sorted(found)]


def _tracks_near(network: Network, track: Track) -> Iterator[tuple[Track, Sequence[float], Sequence[float]]]:
    s = np.linspace(0, track.length, int(track.length / _STEP) + 2)
    near = network.index.lines_within(track.points(s), _REACH)
    for number, own in groups(near.line):
        if number != track.index:
            yield network.tracks[number], floats(s[near.point[own]]), floats(near.along[own])
