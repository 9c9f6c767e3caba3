"""Announce each signal: by combining the main signal before it where the rulebook allows, else by a distant."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

from ..i18n import tr
from ..rules.finding import Finding
from ..rules.verdict import Verdict
from ..signalling.routes import Route
from ..track.centreline import FOR_SHUNTING
from ..track.paths import NO_TRAIN_BEYOND, Ending, TrackPath
from ..track.trackside import MAIN_KINDS, ROUTE_ENDS, Signal
from .draft import ProposalDraft
from .scan import Objection
from .sliding import APART, Slide

_WARNERS = MAIN_KINDS | {"distant", "attention"}


def uncouple(draft: ProposalDraft) -> None:
    """All were placed as combined. One stays so if that spares a distant and the checks think no worse of it."""
    for name in draft.stations:
        if (combined := draft.layout.signals[name]).kind == "combined":
            plain, reach = replace(combined, kind="main"), draft.settings.furthest_distant
            onward = draft.signalling.routes.ahead(combined, ROUTE_ENDS)
            is_useful = draft.trials.announcing and any(one.signal and one.path.length <= reach for one in onward)
            as_plain, as_combined = _misses(draft, plain), _misses(draft, combined)
            if as_plain < as_combined if is_useful else as_plain[0] <= as_combined[0]:
                draft.layout.put(plain)


def announce(draft: ProposalDraft, signal: Signal) -> None:
    """A distant on each approach on which nothing announces it."""
    tried, kinds = set(), _WARNERS | {signal.kind}
    while any(one.verdict is not Verdict.PASS for one in draft.checker.check(signal, draft.trials.announcing)):
        silent = [
            (route.path.reversed(), route.signal)
            for route in draft.signalling.routes.behind(signal, kinds)
            if _is_silent(draft, route, signal) and tuple(route.path.reversed().legs) not in tried
        ]
        if not silent:
            return
        back, earlier = max(silent, key=lambda one: one[0].length)
        tried.add(tuple(back.legs))
        _distant(draft, signal, back, earlier)


def _is_silent(draft: ProposalDraft, route: Route, signal: Signal) -> bool:
    if route.signal is None:
        return route.ending not in (*NO_TRAIN_BEYOND, Ending.MERGED)
    if signal.kind == "crossing":
        return route.signal.kind != "distant"
    if route.signal.kind == "distant" and route.path.length > draft.settings.furthest_distant:
        return any(other.kind == "crossing" for _, other in draft.layout.signals_on(route.path))
    return route.signal.kind == "main"


def _distant(draft: ProposalDraft, signal: Signal, back: TrackPath, earlier: Signal | None) -> None:
    no_distance, name = tr("The rulebook gives it no distance."), draft.free(f"{signal.id}d")

    def at_its_distance(findings: list[Finding]) -> Objection | None:
        measured = [one for one in findings if one.other == signal.id and one.actual is not None]
        if unproven := next((one for one in measured or findings if one.verdict is Verdict.NOT_ASSESSED), None):
            return Objection.of(unproven)._replace(owner=None, everywhere=True)
        return None if measured else Objection("distant_distance", no_distance, everywhere=True)

    length = min(back.length - APART, draft.settings.station_length * 2, _up_to_a_yard(back))
    distant = Signal(name, "distant", back.position(0).reversed(), side="left")
    slide = Slide(distant, back.cut(0, length), back=True)
    found = draft.search.site(slide, int(APART), "", at_its_distance)
    can_couple = earlier and earlier.kind == "main" and earlier.id in draft.stations and signal.kind in MAIN_KINDS
    if earlier and can_couple and found.clash and _couples(draft, earlier):
        draft.layout.put(replace(earlier, kind="combined"))
    else:
        draft.keep(found, slide, draft.stations.get(signal.id))


def _couples(draft: ProposalDraft, signal: Signal) -> bool:
    """Whether it can be combined with no more fails than it has."""
    return _misses(draft, replace(signal, kind="combined"))[0] <= _misses(draft, signal)[0]


def _up_to_a_yard(back: TrackPath) -> float:
    knots = back.distances_of(lambda track: track.section_starts)
    in_yard = (near for near, far in pairwise(knots) if back.position((near + far) / 2).traits.service in FOR_SHUNTING)
    return next(in_yard, back.length)


def _misses(draft: ProposalDraft, signal: Signal) -> tuple[int, int]:
    """Its fails and its warnings."""
    with draft.trials.placed(signal):
        verdicts = Counter(one.verdict for one in draft.checker.check(signal, skip=draft.trials.sighting))
    return verdicts[Verdict.FAIL], verdicts[Verdict.WARNING]
