"""What no finding speaks of. It is told once, so that nobody takes silence for a pass."""

import math
from collections.abc import Collection, Iterator

from ..i18n import tr, translatable
from ..progress import UNWATCHED, Progress
from ..track.paths import straight_on
from ..track.trackside import MAIN_KINDS, SWITCH_POINTS, Signal
from . import rule_types
from .checker import Checker
from .terms import some_of

_UNLISTED = {
    "level_crossing": translatable("The data list no level crossings, so no signal was checked against one."),
    "shunting_limit": translatable("The data list no shunting limits, so no signal was checked against one."),
    "portal": translatable("The data list no sectioning portals, so no signal was checked against one."),
    "stopping_point": translatable("The data list no stopping points, so no signal was checked against one."),
    "buffer_stop": translatable("The data list no buffer stops, so no track was checked as a dead end."),
}
_POINTS_READ: dict[type, tuple[str, ...]] = {
    rule_types.Portal: ("portal",),
    rule_types.StoppingPoint: ("stopping_point",),
    rule_types.DeadEnd: ("buffer_stop",),
    rule_types.Terminus: ("buffer_stop",),
}


def unchecked_notes(checker: Checker, signals: Collection[Signal], progress: Progress = UNWATCHED) -> list[str]:
    rules: set[rule_types.Rule] = {rule for signal in progress.each(signals) for rule in checker.rules_for(signal)}
    rules |= {rule for rule in checker.rulebook.rules.values() if not isinstance(rule, rule_types.SignalRule)}
    rules = {rule for rule in rules if not (isinstance(rule, rule_types.Clearance) and rule.distance is None)}
    read = {kind for rule in rules for kind in getattr(rule, "points", _POINTS_READ.get(type(rule), ()))}
    told = [tr(text) for kind, text in _UNLISTED.items() if kind in read - checker.layout.mark_kinds]
    if any(isinstance(rule, rule_types.Naming) for rule in rules) and not all(signal.name for signal in signals):
        told.append(tr("The naming of signals that have no name was not checked."))
    return [*told, *_before_switches(checker, signals, progress)]


def _before_switches(checker: Checker, signals: Collection[Signal], progress: Progress) -> Iterator[str]:
    """The rulebooks keep only a home signal from a switch. Any other that stands near one may be misdescribed."""
    rules = [rule for rule in checker.rulebook.rules.values() if isinstance(rule, rule_types.Protection)]
    rules = [rule for rule in rules if "home" in rule.functions and "toe" in rule.points]
    least = max((rule.distance or 0.0 for rule in rules), default=0.0)
    fouling, doubted = [], []
    for signal in progress.each(signals):
        if signal.kind in MAIN_KINDS and not any(rule in rules for rule in checker.rules_for(signal)):
            room = _room(checker, signal)
            if room < 0:
                fouling.append(signal.id)
            elif room < least and (signal.function_inferred or signal.function == "block"):
                doubted.append(signal.id)
    if fouling:
        yield tr(
            "No rule covers these main signals, which stand past a fouling point: {signals}.", signals=some_of(fouling)
        )
    if doubted:
        yield tr(
            "These signals stand under {distance:g} m before a switch, too near if they were home signals: {signals}.",
            distance=least,
            signals=some_of(doubted),
        )


def _room(checker: Checker, signal: Signal) -> float:
    route = straight_on(signal.position, checker.scene.settings.station_length)
    marks = checker.layout.marks_on(route, SWITCH_POINTS)
    return next((round(distance, 1) for distance, mark in marks if not mark.maybe_flyover), math.inf)
