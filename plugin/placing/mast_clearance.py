"""Where a mast can physically stand, whatever the rulebook says."""

from collections.abc import Iterable

from ..i18n import tr, translatable
from ..signalling.model import Infrastructure
from ..track.layout import Layout
from ..track.neighbours import mast_gap
from ..track.network import Position
from ..track.paths import TrackPath, straight_on
from ..track.spans import NamedSpan, SpanIndex
from ..track.trackside import Signal
from .scan import Objection

_BESIDE = 1.0  # a mast keeps this far from a toe or the edge of a road
_WOULD_STAND = {
    "no_go": translatable("It would stand in the no-go stretch {name}."),
    "neutral_section": translatable("It would stand in the neutral section {name}."),
    "crossing": translatable("It would stand on the level crossing {name}."),
    "switch": translatable("It would stand on the switch or diamond {name}."),
}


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
        """From the mast to the nearest other track, up to the setting. A mast that is moved may stay as close."""
        return mast_gap(self._network, signal, self._settings, self._settings.mast_clearance)

    def edges_on(self, path: TrackPath) -> list[float]:
        """Where each stretch that takes no mast begins and ends."""
        return [*self._taken.edges_on(path), *self._neutral_sections.edges_on(path)]

    def _take(self, start: Position, length: float, rule: str, name: str) -> None:
        for track, first, last, way in straight_on(start, length).legs:
            low, high = sorted((first - way * 0.01, last - way * 0.001))
            self._taken.add(track, low, high, (rule, name))
