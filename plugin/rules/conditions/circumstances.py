"""Whether a row of a rulebook holds at a place, and what its text says there."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from ...i18n import tr, translatable
from ...settings import Settings
from ...signalling.stations import Station
from ...track.network import Position
from ...track.spans import NamedSpan, SpanIndex
from ...track.trackside import Signal
from ..checks.context import CheckContext
from ..uncertainty.missing_facts import unknown
from .place_facts import OF_PLACES
from .signal_facts import OF_ROUTES, OF_SIGNALS
from .signal_profile import SignalProfile
from .signalled_route import SignalledRoute
from .vocabulary import FACTS, FROM_CROSSINGS, FROM_ROUTES, NUMBERS, PLACEHOLDER, TEXTS, TRAIN_SIGNALS, ConditionalRow

Answer = bool | float | str | None  # None if the data do not say

_BLOCK_SYSTEM = translatable("the setting or the track's field block_system")
_MISSING = {
    "barriers": translatable("a value in the level crossing's field barriers"),
    "electrified": translatable("a value in the track's field electrified"),
    "cab_signalling": translatable("whether there is cab signalling"),
    "automatic_block": _BLOCK_SYSTEM,
    "axle_counter_block": _BLOCK_SYSTEM,
    "manual_block": _BLOCK_SYSTEM,
    "entering": translatable("the switches of the station"),
    "hidden_from_stop": translatable("a proven view from the stopping point"),
    "on_right": translatable("the signal's side"),
    "short": translatable("a braking distance"),
}
_NOTHING: dict[str, Answer] = dict.fromkeys(FACTS, False) | dict.fromkeys(TEXTS, "")


class RowAnswer(NamedTuple):
    """Whether a row holds; if that is not known, what is missing."""

    holds: bool
    missing: str | None = None


_HOLDS, _FAILS = RowAnswer(True), RowAnswer(False)


class RailwayFacts:
    """The railway as the rows of a rulebook see it. Its answers hold until a signal is moved."""

    def __init__(self, shared: CheckContext, zones: Iterable[NamedSpan] = ()) -> None:
        """Each zone is named by its kind."""
        self.shared, self.signalling, self.layout = shared, shared.signalling, shared.layout
        self.settings: Settings = shared.settings
        self.rulebook = shared.rulebook
        self.zones: SpanIndex[str] = SpanIndex()
        for kind, track, low, high in zones:
            self.zones.add(track, low, high, kind)
        self._profiles: dict[Signal, SignalProfile] = {}
        self._at_signals: dict[Signal, Circumstances] = {}

    @cached_property
    def station_of(self) -> dict[int, Station]:
        """By node; junctions are left out."""
        return {node: station for node, station in self.signalling.stations.of_node.items() if station.tracks}

    @cached_property
    def has_crossing_signals(self) -> bool:
        return any(signal.kind == "crossing" for signal in self.layout.signals.values())

    def profile(self, signal: Signal) -> SignalProfile:
        if signal not in self._profiles:
            self._profiles[signal] = SignalProfile(self.shared, signal, self.profile)
        return self._profiles[signal]

    def at_signal(self, signal: Signal) -> "Circumstances":
        if signal not in self._at_signals:
            self._at_signals[signal] = Circumstances(self, signal.position, signal)
        return self._at_signals[signal]

    def doubt(self, signal: Signal, row: ConditionalRow, text: str | None) -> str | None:
        """A sentence, if the row reads a level crossing or a signal that a gap in the data may hide."""
        if not (gaps := self.layout.gaps):
            return None
        names = {*row.only, *row.unless, *(row.at_least or ()), *(row.at_most or ()), *PLACEHOLDER.findall(text or "")}
        if names.isdisjoint(FROM_ROUTES):
            return None
        subject = self.profile(signal).subject
        ahead, behind = [one.path for one in subject.onward], [one.path for one in subject.earlier]
        gap = gaps.first(ahead + behind, frozenset(TRAIN_SIGNALS))
        if not names.isdisjoint(FROM_CROSSINGS):
            gap = gaps.first(ahead, frozenset({"level_crossing"})) or gap
        return tr("But {what} could not be used, and may change that.", what=gap.need.what) if gap else None


class Circumstances:
    """The facts and values at one place, with those of its signal and its route if it has them."""

    def __init__(
        self,
        railway: RailwayFacts,
        at: Position,
        signal: Signal | None = None,
        route: SignalledRoute | None = None,
        given: Mapping[str, Answer] | None = None,
    ) -> None:
        self.railway: RailwayFacts = railway
        self.at: Position = at
        self.signal, self.route = signal, route
        self._answers = dict(given or {})

    def answer(self, name: str) -> Answer:
        if name not in self._answers:
            self._answers[name] = self._work_out(name)
        return self._answers[name]

    def is_about(self, row: ConditionalRow) -> bool:
        """Whether the row is for a signal of this kind and function."""
        signal = self.signal
        if row.kinds and not (signal and signal.kind in row.kinds):
            return False
        return not row.functions or bool(signal and self.railway.profile(signal).functions.intersection(row.functions))

    def meets(self, row: ConditionalRow) -> RowAnswer:
        if not self.is_about(row):
            return _FAILS
        lacks_speed = False
        for limits, sign in ((row.at_least, 1), (row.at_most, -1)):
            for name, limit in limits.items() if limits else ():
                value = self.answer(name)
                if value is None and name in ("line_speed", "top_speed"):  # any other is None if there is no such thing
                    lacks_speed = True
                elif not isinstance(value, int | float) or sign * value < sign * limit:
                    return _FAILS
        found = self.has(row.only, row.unless)
        return RowAnswer(False, unknown("speed")) if lacks_speed and found.holds else found

    def has(self, only: Iterable[str], unless: Iterable[str]) -> RowAnswer:
        """One fact that rules a row out settles it, whatever else is unknown."""
        missing = None
        for names, wanted in ((only, True), (unless, False)):
            for name in names:
                if (holds := self.answer(name)) is None:
                    missing = missing or (tr(_MISSING[name]) if name in _MISSING else unknown("edge"))
                elif holds != wanted:
                    return _FAILS
        return RowAnswer(False, missing) if missing else _HOLDS

    def written(self, template: str) -> str:
        """With each value in place of its name. One that there is none of is left out."""
        if "{" not in template:
            return template
        return " ".join(PLACEHOLDER.sub(lambda found: self._text(found[1], found[0]), template).split())

    def _text(self, name: str, otherwise: str) -> str:
        if name not in NUMBERS and name not in TEXTS and name not in self._answers:
            return otherwise
        value = self.answer(name)
        return f"{value:g}" if isinstance(value, int | float) else value or ""

    def _work_out(self, name: str) -> Answer:
        if self.route and name in OF_ROUTES:
            return OF_ROUTES[name](self.route)
        if self.signal and name in OF_SIGNALS:
            return OF_SIGNALS[name](self.railway.profile(self.signal), self.railway)
        if name in OF_PLACES:
            return OF_PLACES[name](self)
        return _NOTHING.get(name)
