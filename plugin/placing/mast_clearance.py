"""Where a mast can physically stand, whatever the rulebook says."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..i18n import tr
from ..settings import Settings
from ..track.layout import Layout
from ..track.network import Position, Track
from ..track.paths import straight_on
from ..track.trackside import Signal

_BESIDE = 1.0  # a mast keeps this far from a toe or the edge of a road
_OWN_TRACK = 0.3
_SHELF = 2000.0  # what is taken is filed by this length of track, so that a long one is not searched whole


class Objection(NamedTuple):
    """Why a signal cannot stand somewhere."""

    rule: str  # a rule's id, or switch, crossing, no_go or clearance
    message: str
    shortfall: float | None = None  # metres, where a distance decides it
    owner: str | None = None  # the signal whose finding it is
    least_move: float = 0.0
    cause: tuple = ()  # all that decides it; empty if that can come and go within a few metres
    everywhere: bool = False  # moving on would not help


class NoGo(NamedTuple):
    name: str
    track: Track
    low: float
    high: float


class MastClearance:
    def __init__(self, layout: Layout, settings: Settings, no_go: Iterable[NoGo] = ()) -> None:
        self._network, self._settings = layout.network, settings
        self._taken: dict[tuple[Track, int], list[tuple[float, float, str, str]]] = defaultdict(list)
        for name, track, low, high in no_go:
            self._file(track, low, high, "no_go", name)
        for mark in layout.marks:
            if mark.kind == "level_crossing":
                for start in (mark.position, mark.position.reversed()):
                    self._take(start, mark.setback + _BESIDE, "crossing", mark.id)
            elif mark.at_node:
                self._take(mark.position.reversed(), max(mark.setback, _BESIDE), "switch", mark.id)

    def objection(self, signal: Signal, clearance: float | None = None) -> Objection | None:
        """`clearance` is the least distance from other tracks, if not the setting's."""
        track, s, _ = signal.position
        for low, high, rule, name in self._taken.get((track, int(s // _SHELF)), ()):
            if low < s < high:
                messages = {
                    "no_go": tr("It would stand in the no-go stretch {name}.", name=name),
                    "crossing": tr("It would stand on the level crossing {name}.", name=name),
                    "switch": tr("It would stand on the switch or diamond {name}.", name=name),
                }
                return Objection(rule, messages[rule])
        least = self._settings.mast_clearance if clearance is None else clearance
        if self.clearance(signal) < least - 0.005:
            return Objection("clearance", tr("Its mast would be under {least:.3g} m from another track.", least=least))
        return None

    def clearance(self, signal: Signal) -> float:
        """From the mast to the nearest other track, up to the setting."""
        enough = self._settings.mast_clearance
        if signal.side == "above":
            return enough
        own, centre = signal.position, signal.position.point()
        for gap, other in self._network.near(signal.mast(self._settings), enough):
            elsewhere = other.track is own.track or other.traits.tunnel != own.traits.tunnel
            if not elsewhere and np.hypot(*(other.point() - centre)) > _OWN_TRACK:
                return gap
        return enough

    def _take(self, start: Position, length: float, rule: str, name: str) -> None:
        for track, first, last, way in straight_on(start, length).legs:
            low, high = sorted((first - way * 0.01, last - way * 0.001))
            self._file(track, low, high, rule, name)

    def _file(self, track: Track, low: float, high: float, rule: str, name: str) -> None:
        for shelf in range(int(low // _SHELF), int(high // _SHELF) + 1):
            self._taken[track, shelf].append((low, high, rule, name))
