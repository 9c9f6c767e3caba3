"""Where a mast can physically stand, whatever the rulebook says."""

from collections.abc import Iterable
from typing import NamedTuple

from ..i18n import tr, translatable
from ..signalling.model import Infrastructure
from ..track.layout import Layout
from ..track.neighbours import mast_gap
from ..track.network import Position
from ..track.paths import straight_on
from ..track.spans import NamedSpan, SpanIndex
from ..track.trackside import Signal

_BESIDE = 1.0  # a mast keeps this far from a toe or the edge of a road
_WOULD_STAND = {
    "no_go": translatable("It would stand in the no-go stretch {name}."),
    "neutral_section": translatable("It would stand in the neutral section {name}."),
    "crossing": translatable("It would stand on the level crossing {name}."),
    "switch": translatable("It would stand on the switch or diamond {name}."),
}


class Objection(NamedTuple):
    """Why a signal cannot stand somewhere."""

    rule: str  # a rule's id, or switch, crossing, no_go, neutral_section or clearance
    message: str
    shortfall: float | None = None  # metres, where a distance decides it
    owner: str | None = None  # the signal whose finding it is
    least_move: float = 0.0
    cause: tuple = ()  # all that decides it; empty if that can come and go within a few metres
    everywhere: bool = False  # moving on would not help


class MastClearance:
    """Keeps masts off switches and roads, out of no-go stretches and neutral sections, and away from other tracks."""

    def __init__(self, layout: Layout, infrastructure: Infrastructure, no_go: Iterable[NamedSpan] = ()) -> None:
        self._network, self._settings = layout.network, infrastructure.settings
        self._neutral_sections = infrastructure.neutral_sections
        self._taken: SpanIndex[tuple[str, str]] = SpanIndex()
        for name, track, low, high in no_go:
            self._taken.add(track, low + 0.001, high - 0.001, ("no_go", name))
        for mark in layout.marks:
            if mark.kind == "level_crossing":
                for start in (mark.position, mark.position.reversed()):
                    self._take(start, mark.setback + _BESIDE, "crossing", mark.id)
            elif mark.at_node:
                self._take(mark.position.reversed(), max(mark.setback, _BESIDE), "switch", mark.id)

    def objection(self, signal: Signal, clearance: float | None = None) -> Objection | None:
        """`clearance` is the least distance from other tracks, if not the setting's."""
        sections = [("neutral_section", name) for name in self._neutral_sections.at(signal.position)]
        for rule, name in (*self._taken.at(signal.position), *sections):
            return Objection(rule, tr(_WOULD_STAND[rule], name=name))
        return self.too_close(signal, clearance)

    def too_close(self, signal: Signal, clearance: float | None = None) -> Objection | None:
        least = self._settings.mast_clearance if clearance is None else clearance
        if self.clearance(signal) < least - 0.005:
            return Objection("clearance", tr("Its mast would be under {least:.3g} m from another track.", least=least))
        return None

    def clearance(self, signal: Signal) -> float:
        """From the mast to the nearest other track, up to the setting."""
        return mast_gap(self._network, signal, self._settings, self._settings.mast_clearance)

    def _take(self, start: Position, length: float, rule: str, name: str) -> None:
        for track, first, last, way in straight_on(start, length).legs:
            low, high = sorted((first - way * 0.01, last - way * 0.001))
            self._taken.add(track, low, high, (rule, name))
