"""What each signal carries or needs: every row of the rulebook's table `equipment` that holds for it."""

from collections import defaultdict
from typing import NamedTuple

from ..i18n import tr
from ..progress import Progress
from ..track.trackside import Signal
from .conditions.circumstances import RailwayFacts
from .equipment_types import EquipmentRule
from .terms import some_of, term


class EquipmentItem(NamedTuple):
    """One thing that one signal carries or needs."""

    signal: Signal
    rule: EquipmentRule
    text: str | None
    message: str | None


def list_equipment(railway: RailwayFacts, progress: Progress) -> tuple[list[EquipmentItem], list[str]]:
    """And a sentence for each unknown that keeps a required item off the list, or may do so."""
    by_kind = defaultdict(list)
    for rule in railway.rulebook.equipment.values():
        for kind in set(rule.kinds):
            by_kind[kind].append(rule)
    items = []
    open_clauses: dict[str, dict[str, None]] = defaultdict(dict)
    in_doubt: dict[str, None] = {}
    for signal in progress.each(railway.layout.signals.values()):
        here = railway.at_signal(signal)
        for rule in by_kind[signal.kind]:
            holds, missing = here.meets(rule)
            doubt = railway.doubt(signal, rule, rule.text)
            if doubt and here.is_about(rule):
                in_doubt[signal.id] = None
            if holds:
                text = here.written(rule.text) if rule.text else None
                items.append(EquipmentItem(signal, rule, text or None, _message(signal, rule, doubt)))
            elif missing and rule.need == "required":
                open_clauses[missing][rule.clause] = None
    told = [
        tr("Some equipment is not listed, for want of {missing}: {clauses}.", missing=missing, clauses=some_of([*of]))
        for missing, of in open_clauses.items()
    ]
    if in_doubt:
        told.append(tr("Rows that could not be used may change the equipment of {names}.", names=some_of([*in_doubt])))
    return items, told


def _message(signal: Signal, rule: EquipmentRule, doubt: str | None) -> str | None:
    told = [tr(rule.note)] if rule.note else []
    if rule.functions and signal.function and signal.function_inferred:
        told.append(tr("That it is a {function} signal is inferred.", function=term(signal.function)))
    return " ".join(filter(None, (*told, doubt))) or None
