"""Propose the signals of level crossings that ask for their own."""

import math

from ..i18n import tr
from ..rules.checks.crossing_signals import is_covered_by_station
from ..rules.rule_types import BeforeCrossing, CrossingGroup, OwnSignal, Protection
from ..rules.verdict import Verdict
from ..track.network import Position
from ..track.paths import straight_on
from ..track.trackside import MAIN_KINDS
from .draft import ProposalDraft
from .sliding import Slide


def add_crossing_signals(draft: ProposalDraft) -> None:
    """In order along the way, so that one signal can cover the crossings that follow it."""
    asking = [mark for mark in draft.layout.marks if mark.kind == "level_crossing" and mark.own_signal]
    approaches = [(mark, at) for mark in asking for at in (mark.position, mark.position.reversed())]
    for mark, at in sorted(approaches, key=lambda one: one[1].s * one[1].way):
        if at.traits.service or _is_covered(draft, at):
            continue
        back = straight_on(at.reversed(), draft.settings.station_length).cut(mark.setback, math.inf)
        why = tr("It stands as near {name} as it can.", name=mark.id)
        slide = Slide(draft.new(f"{mark.id}-", "crossing", back, None), back, back=True)
        draft.keep(draft.search.site(slide, 0, why), slide, None)


def _is_covered(draft: ProposalDraft, at: Position) -> bool:
    """On every approach it is the first crossing after a crossing's signal, or one of those that that covers."""
    kinds = ("crossing", *MAIN_KINDS)
    rules = draft.trials.rulebook.rules.values()
    station_covers = any(rule.station_covers for rule in rules if isinstance(rule, OwnSignal))
    asked = {name for kind in (Protection, CrossingGroup, BeforeCrossing) for name in draft.trials.rules_of(kind)}
    for path, signal, _ in draft.signalling.routes.to_place(at, kinds, draft.settings.route_search):
        if signal and station_covers and is_covered_by_station(draft.signalling, signal, at):
            continue
        if not signal or signal.kind != "crossing":
            return False
        *earlier, (edge, _) = draft.layout.marks_on(path, ("level_crossing",))
        findings = draft.checker.check(signal, asked)
        covering = (one for one in findings if one.verdict is not Verdict.NOT_ASSESSED)
        if earlier and not any(one.stretch and one.stretch.length >= edge - 0.1 for one in covering):
            return False
    return True
