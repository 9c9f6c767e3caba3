"""Propose a distant on each approach on which nothing announces a main signal."""

from dataclasses import replace

from ..i18n import tr
from ..rules.finding import Finding
from ..rules.verdict import Verdict
from ..track.paths import Ending, TrackPath
from ..track.trackside import MAIN_KINDS, Signal
from .draft import ProposalDraft, is_for_shunting
from .mast_clearance import Objection
from .sliding import APART, Slide
from .trials import objection_of

_WARNERS = ("distant", "attention", *MAIN_KINDS)


def announce(draft: ProposalDraft, main: Signal) -> None:
    rules = draft.trials.announcing
    tried = set()
    while any(finding.verdict is not Verdict.PASS for finding in draft.checker.check(main, rules)):
        approaches = draft.layout.behind(
            main.position, lambda other: other.kind in _WARNERS and other.id != main.id, draft.settings.route_search
        )
        silent = [
            (route.reversed(), earlier)
            for route, earlier, ending in approaches
            if (earlier.kind == "main" if earlier else not is_for_shunting(route, ending))
            and ending is not Ending.MERGED
            and tuple(route.reversed().legs) not in tried
        ]
        if not silent:
            return
        back, earlier = max(silent, key=lambda one: one[0].length)
        tried.add(tuple(back.legs))
        _distant(draft, main, back, earlier)


def _distant(draft: ProposalDraft, main: Signal, back: TrackPath, earlier: Signal | None) -> None:
    no_distance = tr("The rulebook gives it no distance.")

    def at_its_distance(findings: list[Finding]) -> Objection | None:
        measured = [one for one in findings if one.other == main.id and one.actual is not None]
        if unproven := next((one for one in measured or findings if one.verdict is Verdict.NOT_ASSESSED), None):
            return objection_of(unproven)._replace(owner=None, everywhere=True)
        return None if measured else Objection("distant_distance", no_distance, everywhere=True)

    name = draft.free(f"{main.id}d")
    signal = Signal(name, "distant", back.position(0).reversed(), side="left")
    slide = Slide(signal, back.cut(0, min(back.length - APART, draft.settings.station_length * 2)), back=True)
    can_couple = earlier is not None and earlier.id in draft.places
    sited = draft.search.site(slide, int(APART), "", at_its_distance)
    if earlier and can_couple and sited.clash and back.length <= draft.settings.station_length:
        draft.layout.put(replace(earlier, kind="combined"))
    else:
        draft.keep(sited, name, slide, draft.places.get(main.id, 0), omit=True)
