"""The railway as the boards see it: on which side they stand, and the facts that a rulebook can ask about."""

from functools import cached_property

from ...i18n import tr, translatable
from ...progress import Progress
from ...rules.rule_types import Side
from ...rules.rulebook import Rulebook
from ...sight.scene import Scene
from ...signalling.model import Signalling
from ...signalling.routes import Route
from ...signalling.stations import Station
from ...track.neighbours import Course, End, neighbours, second_lines
from ...track.network import Position
from ...track.paths import NO_TRAIN_BEYOND, Ending, TrackPath
from ...track.trackside import OPPOSITE, STOP_KINDS, SWITCH_POINTS, Signal
from .board import BoardAnchor, Omissions

_WARNING_KINDS = ("distant", "combined", "attention")
_UNKNOWN = {
    "barriers": translatable("a value in the level crossing's field barriers"),
    "electrified": translatable("a value in the track's field electrified"),
}


class BoardContext:
    """The railway and the rulebook, with the answers that several kinds of board need."""

    def __init__(self, signalling: Signalling, scene: Scene, rulebook: Rulebook, progress: Progress) -> None:
        self.signalling, layout = signalling, signalling.layout
        self.layout, self.scene, self.rulebook, self.progress = layout, scene, rulebook, progress
        self.network, self.settings = layout.network, scene.settings
        self.omissions = Omissions()
        sides = (rule for rule in rulebook.rules.values() if isinstance(rule, Side) and "main" in rule.kinds)
        self._side_rule = next(sides, None)
        self.usual_side = self._side_rule.side if self._side_rule else "left"

    @cached_property
    def stations(self) -> list[Station]:
        return [station for station in self.signalling.stations.all if station.tracks]

    @cached_property
    def station_of(self) -> dict[int, Station]:
        """By node."""
        return {node: station for node, station in self.signalling.stations.of_node.items() if station.tracks}

    def side(self, at: Position, signal: Signal | None = None) -> str:
        """That of the signal which it serves; else the rulebook's, but outside a double line where that is allowed."""
        if signal and signal.side in OPPOSITE and signal.position.track is at.track:
            return signal.side
        rule = self._side_rule
        if rule and not (rule.outside_on_double or rule.outermost_free):
            return rule.side
        sides = self.second_lines(at)
        return OPPOSITE[sides.pop()] if len(sides) == 1 else self.usual_side

    def second_lines(self, at: Position) -> set[str]:
        return second_lines(at, neighbours(self.network, at, self.settings.track_spacing), self.settings)

    def in_station(self, at: Position) -> bool:
        """Between the outer switches of one."""
        ahead, behind = (
            {self.station_of.get(mark.node) for _, mark in self.layout.marks_on(path, SWITCH_POINTS)}
            for path in Course.of(at, self.settings)
        )
        return bool(ahead & behind - {None})

    def is_side_track(self, at: Position) -> bool:
        """No train runs through on it. A short branch or a crossover is no such track."""
        if service := at.traits.service:
            return service != "crossover"
        is_loop = Course.of(at, self.settings).ends == (End.JOINS, End.JOINS)
        return is_loop and at.track.length >= self.settings.shortest_track and self.in_station(at)

    def last_signals(self, at: Position, reach: float, kinds: frozenset[str] = STOP_KINDS) -> list[Route]:
        """On each approach, leaving out a signal that stands at this very place."""
        found = self.signalling.routes.to_place(at, kinds, reach)
        return [one for one in found if one.ending is not Ending.MERGED]

    def is_announced_by(self, back: TrackPath) -> bool:
        """Whether every train that comes this way to a signal has had its warning."""
        kinds = STOP_KINDS.union(_WARNING_KINDS)
        passed = [
            one for gap, one in self.layout.signals_on(back.reversed()) if gap < back.length - 1 and one.kind in kinds
        ]
        if passed:
            return passed[-1].kind in _WARNING_KINDS
        found = self.last_signals(back.position(back.length).reversed(), self.settings.furthest_distant, kinds)
        return all(one.signal and one.signal.kind in _WARNING_KINDS for one in found)

    def fact(self, name: str, anchor: BoardAnchor) -> bool | None:
        """None if the data do not say."""
        if name in anchor.facts:
            return anchor.facts[name]
        at, signal = anchor.origin or anchor.at, anchor.signal
        match name:
            case "announced":
                found = self.last_signals(at, self.settings.furthest_distant, STOP_KINDS.union(_WARNING_KINDS))
                return _on_every(found, [bool(one.signal and one.signal.kind in _WARNING_KINDS) for one in found])
            case "has_home":
                found = self.last_signals(at, self.settings.station_length)
                return all(one.signal and is_home(one.signal) for one in found)
            case "barrier_signal":
                found = self.last_signals(at, self.settings.furthest_distant, STOP_KINDS | {"crossing"})
                own = all(one.signal and one.signal.kind == "crossing" for one in found)
                return own and bool(anchor.facts.get("barriers"))
            case "before_second_category":
                ahead = self.signalling.routes.from_place(at, STOP_KINDS, self.settings.route_search)
                return {one.signal.kind for one in ahead if one.signal} == {"second_category"}
            case "double_track":
                return bool(self.second_lines(at))
            case "dwarf":
                return bool(signal and signal.dwarf)
            case "electrified":
                return at.traits.electrified
            case "in_station":
                return self.in_station(at)
            case "side_track":
                return self.is_side_track(at)
            case "side_departure" if signal:
                is_inside = signal.function in ("departure", "intermediate")
                return bool(signal.standing_start) or (is_inside and not Course.of(at, self.settings).is_running)
        return False


def is_home(signal: Signal) -> bool:
    return signal.function == "home" or signal.kind == "second_category"


def unknown_fact(name: str) -> str | None:
    """None if it is only unknown because the data end."""
    return tr(_UNKNOWN[name]) if name in _UNKNOWN else None


def _on_every(approaches: list[Route], holds: list[bool]) -> bool | None:
    failing = {one.ending for one, held in zip(approaches, holds, strict=True) if not held} - set(NO_TRAIN_BEYOND)
    return None if failing == {Ending.EDGE} else not failing
