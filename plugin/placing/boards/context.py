"""The railway as the boards see it: on which side they stand, and where they may not."""

import math
from collections.abc import Iterable
from functools import cached_property

from ...progress import Progress
from ...rules.conditions.circumstances import Circumstances, RailwayFacts
from ...rules.conditions.place_facts import WARNING_KINDS, last_signals, lines_beside
from ...rules.rule_types import Side
from ...signalling.stations import Station
from ...track.network import Position, Track
from ...track.paths import TrackPath
from ...track.spans import NamedSpan
from ...track.trackside import OPPOSITE, STOP_KINDS, Signal
from .board import BoardAnchor, Omissions
from .crossing_counts import CrossingCount, count_crossings
from .keeping_clear import TakenGround


class BoardContext:
    """The railway and the rulebook, with the answers that several kinds of board need."""

    def __init__(self, railway: RailwayFacts, no_go: Iterable[NamedSpan], progress: Progress) -> None:
        self.railway, self.signalling, self.layout = railway, railway.signalling, railway.layout
        self.scene, self.rulebook, self.progress = railway.shared.scene, railway.rulebook, progress
        self.network, self.settings = self.layout.network, railway.settings
        self.omissions = Omissions()
        self.taken = TakenGround(self.layout, no_go)
        sides = (rule for rule in self.rulebook.rules.values() if isinstance(rule, Side) and "main" in rule.kinds)
        self._side_rule = next(sides, None)
        self.usual_side = self._side_rule.side if self._side_rule else "left"

    @cached_property
    def stations(self) -> list[Station]:
        return [station for station in self.signalling.stations.all if station.tracks]

    @cached_property
    def crossing_counts(self) -> dict[tuple[str, Track, int], CrossingCount]:
        return count_crossings(self.railway)

    def midway(self, at: Position, side: str) -> float | None:
        """Half the distance to the next track on that side, if a board at the usual offset would be nearer to that."""
        beside = self.railway.shared.beside(at, max(self.settings.track_spacing, 2 * self.settings.lamp_offset))
        half = min((abs(left) / 2 for left, _ in beside if (left > 0) == (side == "left")), default=math.inf)
        return half if half < self.settings.lamp_offset else None

    def side(self, at: Position, signal: Signal | None = None) -> str:
        """That of the signal which it serves; else the rulebook's, but outside a double line where that is allowed."""
        if signal and signal.side in OPPOSITE and signal.position.track is at.track:
            return signal.side if signal.position.way == at.way else OPPOSITE[signal.side]
        rule = self._side_rule
        if rule and not (rule.outside_on_double or rule.outermost_free):
            return rule.side
        sides = lines_beside(self.railway, at)
        return OPPOSITE[sides.pop()] if len(sides) == 1 else self.usual_side

    def circumstances(self, anchor: BoardAnchor) -> Circumstances:
        at = anchor.origin or anchor.at
        if anchor.signal and at == anchor.signal.position and not anchor.facts:
            return self.railway.at_signal(anchor.signal)
        return Circumstances(self.railway, at, anchor.signal, given=anchor.facts)

    def is_announced_by(self, back: TrackPath) -> bool:
        """Whether every train that comes this way to a signal has had its warning."""
        kinds = STOP_KINDS | WARNING_KINDS
        passed = [
            one for gap, one in self.layout.signals_on(back.reversed()) if gap < back.length - 1 and one.kind in kinds
        ]
        if passed:
            return passed[-1].kind in WARNING_KINDS
        start = back.position(back.length).reversed()
        found = last_signals(self.railway, start, self.settings.furthest_distant, kinds)
        return all(one.signal and one.signal.kind in WARNING_KINDS for one in found)
