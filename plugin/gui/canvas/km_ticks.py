"""Km ticks along the tracks, as close as the scale of the map allows."""

import math
from typing import NamedTuple

import numpy as np

from ...drawings.canvas import round_step
from ...track.km import Km
from ...track.network import Network, Track
from ...track.scale import KmScale
from .projection import Projection

_LABEL_GAP, _TICK_GAP = 110, 14  # pixels
_FINEST = 10.0  # m


class Tick(NamedTuple):
    """One km tick on the screen."""

    pixel: np.ndarray
    across: np.ndarray  # a unit vector on the screen
    label: str | None


class Ticks:
    """The km ticks of a network, worked out once for each spacing."""

    def __init__(self, network: Network) -> None:
        self.network = network
        scaled = [(track, track.scale) for track in network.tracks if track.scale and not track.scale.borrowed]
        self._scaled = sorted(scaled, key=lambda pair: pair[1].rank)
        self._by_step: dict[float, np.ndarray] = {}

    def in_view(self, projection: Projection) -> list[Tick]:
        centre, pixel, radius = projection.view()
        if not (math.isfinite(pixel) and pixel > 0):
            return []
        labelled = round_step(max(_LABEL_GAP * pixel, _FINEST))
        step = next(labelled / parts for parts in (10, 5, 4, 2, 1) if _suits(labelled / parts, pixel) or parts == 1)
        if step not in self._by_step:
            self._by_step[step] = np.concatenate(
                [np.empty((0, 6)), *(_ticks_of(track, scale, step) for track, scale in self._scaled)]
            )
        rows = self._by_step[step]
        rows = rows[np.hypot(*(rows[:, :2] - centre).T) <= radius]
        pixels = projection.to_pixels(rows[:, :2])
        along = projection.to_pixels(rows[:, :2] + rows[:, 2:4] * pixel) - pixels
        ticks, taken = [], set()
        for at, (x, y), (chainage, long_km) in zip(pixels, along.tolist(), rows[:, 4:].tolist(), strict=True):
            if np.isfinite(at).all() and (cell := tuple(at // (_TICK_GAP / 2))) not in taken:
                taken.add(cell)
                km = Km(chainage, None if math.isnan(long_km) else int(long_km))
                ticks.append(
                    Tick(at, np.array((-y, x)) / math.hypot(x, y), None if chainage % labelled else km.text(0))
                )
        return ticks


def _suits(step: float, pixel: float) -> bool:
    return step >= max(_TICK_GAP * pixel, _FINEST) and step == round_step(step)


def _ticks_of(track: Track, scale: KmScale, step: float) -> np.ndarray:
    """Rows of x, y, heading, chainage and long kilometre. A track beside another leaves the ticks to that one."""
    rows = [np.empty((0, 6))]
    for run in scale.runs:
        chainage = step * np.arange(math.ceil(run.chainage[0] / step - 1e-6), run.chainage[-1] / step + 1e-6)
        s = scale.sense * np.interp(chainage, run.chainage, run.t)
        alone = np.ones(len(s), bool)
        for low, high in scale.abreast:
            alone &= (s < low) | (s > high)
        if len(s := s[alone]):
            long_km = np.full(len(s), np.nan if run.long_km is None else run.long_km)
            rows.append(np.column_stack((track.points(s), scale.sense * track.headings(s), chainage[alone], long_km)))
    return np.concatenate(rows)
