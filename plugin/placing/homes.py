"""Propose the home signal of each entry, and the stop signal of each dead end."""

import math
from dataclasses import replace

from ..i18n import tr
from ..rules.rule_types import Terminus
from ..rules.verdict import Verdict
from ..signalling.stations import Entry
from ..track.trackside import STOP_KINDS
from .draft import ProposalDraft
from .sliding import Slide


def add_home(draft: ProposalDraft, entry: Entry) -> None:
    back, settings = entry.approach.cut(0, draft.settings.station_length), draft.settings
    given = draft.layout.signals_on(entry.link.path.cut(entry.along - back.length, entry.along + entry.mark.setback))
    if any(signal.kind in STOP_KINDS and signal.id not in draft.stations for _, signal in given):
        return
    signal = draft.new(f"{entry.station.id}-H", "combined", back, "home")
    with draft.trials.placed(signal):
        findings = draft.checker.check(signal, skip=draft.trials.sighting)
    has_limit = any(one.other == entry.mark.id and one.margin is not None and one.required for one in findings)
    why = tr(
        "The rulebook gives no distance to {name}: the setting home_distance, {metres:g} m, is assumed.",
        name=entry.mark.id,
        metres=settings.home_distance,
    )
    slide, start = Slide(signal, back, back=True), 0 if has_limit else math.ceil(settings.home_distance)
    found = draft.search.site(slide, start, why, draft.trials.blocks_nothing)
    draft.keep(draft.search.site(slide, start, why) if found.clash else found, slide, entry.station)


def add_stop_signals(draft: ProposalDraft) -> None:
    for finding in draft.checker.check_layout(draft.trials.rules_of(Terminus)):
        if finding.verdict is not Verdict.PASS and finding.stretch:
            signal = draft.new("T", "stop", finding.stretch.reversed(), None)
            reason = tr("Fixed by {rule} ({clause}).", rule=finding.rule, clause=finding.clause)
            draft.put(replace(signal, side="above", height=1.5, reason=reason), None)
