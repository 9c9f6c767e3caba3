"""Checks that were skipped because the data lack that kind of point, so that nobody takes silence for a pass."""

from collections.abc import Collection

from ...i18n import tr, translatable
from ...progress import UNWATCHED, Progress
from ...track.trackside import Signal
from .. import rule_types
from ..checker import Checker
from ..checks.context import longest_train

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
    rule_types.BeforeCrossing: ("level_crossing",),
}


def unchecked_notes(checker: Checker, signals: Collection[Signal], progress: Progress = UNWATCHED) -> list[str]:
    rules: set[rule_types.Rule] = {rule for signal in progress.each(signals) for rule in checker.rules_for(signal)}
    rules |= {rule for rule in checker.rulebook.rules.values() if not isinstance(rule, rule_types.SignalRule)}
    rules = {rule for rule in rules if not (isinstance(rule, rule_types.Clearance) and rule.distance is None)}
    read = {kind for rule in rules for kind in getattr(rule, "points", _POINTS_READ.get(type(rule), ()))}
    told = [tr(text) for kind, text in _UNLISTED.items() if kind in read - checker.layout.mark_kinds]
    if any(isinstance(rule, rule_types.Naming) for rule in rules) and not all(signal.name for signal in signals):
        told.append(tr("The naming of signals that have no name was not checked."))
    if any("high" in rule.only for rule in checker.rulebook.rules.values() if isinstance(rule, rule_types.SignalRule)):
        unsure = [one for one in signals if one.kind == "shunting" and one.dwarf is None and one.height is None]
        if unsure:
            told.append(tr("Shunting signals with neither a height nor the field dwarf were taken to be dwarfs."))
    by_length = sorted({rule.id for rule in rules if isinstance(rule, rule_types.TrainFits | rule_types.StoppingPlace)})
    if by_length and longest_train(checker.rulebook, checker.scene.settings) is None:
        name = "max_axles" if checker.rulebook.train else "longest_train"
        told.append(
            tr(
                "Without the setting {name}, no train's length was checked for {rules}.",
                name=name,
                rules=", ".join(by_length),
            )
        )
    return told
