"""Propose main signals: departures, homes, block signals, and the stop signals of a terminus."""

import math
from collections import Counter
from dataclasses import replace

from ..i18n import tr
from ..rules.rule_types import Terminus
from ..rules.verdict import Verdict
from ..track.network import Position
from ..track.paths import Ending, TrackPath, straight_on
from ..track.trackside import MAIN_KINDS, SWITCH_POINTS, Signal
from .draft import ProposalDraft, is_for_shunting
from .sliding import APART, Slide
from .stations import Place, Run

_SAME_TRACK = 300.0  # station tracks with less than this of switches between them are one track
_LONGEST_LINE = 3e6


def add_departures(draft: ProposalDraft, place: Place) -> None:
    for run in sorted(place.tracks, key=_furthest_on_first):
        _departure(draft, place, run)


def add_home(draft: ProposalDraft, place: Place, run: Run) -> None:
    back = run.before_limit
    if _mains_on(draft, back.cut(0, draft.settings.station_length)):
        return
    signal = draft.new(f"S{place.number}-H", "combined", back, "home")
    with draft.trials.placed(signal):
        findings = draft.checker.check(signal, skip=draft.trials.sighting)
    has_limit = any(finding.other == run.limit.id and finding.margin is not None for finding in findings)
    why = tr(
        "The rulebook gives no distance to {name}: the setting home_distance, {metres:g} m, is assumed.",
        name=run.limit.id,
        metres=draft.settings.home_distance,
    )
    start = 0 if has_limit else math.ceil(draft.settings.home_distance)
    draft.site(Slide(signal, back, back=True), start, why, place.number, omit=run.back.ending is Ending.EDGE)


def open_lines(draft: ProposalDraft, places: list[Place]) -> list[TrackPath]:
    """Each running line between places, once for each direction, back from where trains leave it."""
    lines = [run.before_limit for place in places for run in place.entries]
    ends = [Position(t, t.end(way), -way) for t in draft.layout.network.tracks for way in (-1, 1) if t.is_dead_end(way)]
    for end in ends:
        route = straight_on(end, _LONGEST_LINE)
        switches = draft.layout.marks_on(route, SWITCH_POINTS)
        route = route.cut(0, switches[0][0]) if switches else route
        if not any(traits.service for traits in route.traits()):
            lines.append(route)
    return lines


def add_blocks(draft: ProposalDraft, back: TrackPath, length: float) -> None:
    """Equal sections, as few as keep each within the block length."""
    standing = sorted(back.length - along for along, _ in _mains_on(draft, back))
    for near, far in zip([0.0, *standing], [*standing, back.length], strict=True):
        sections = math.ceil((far - near) / length - 1e-6)
        for number in range(1, sections):
            _block(draft, back.cut(near + APART, far - APART), (far - near) * number / sections - APART)


def add_stop_signals(draft: ProposalDraft) -> None:
    rules = draft.trials.rules_of(Terminus)
    for finding in draft.checker.check_layout():
        if finding.rule in rules and finding.verdict is not Verdict.PASS and finding.stretch:
            signal = draft.new("T", "stop", finding.stretch.reversed(), None)
            reason = tr("Fixed by {rule} ({clause}).", rule=finding.rule, clause=finding.clause)
            draft.put(replace(signal, side="above", height=1.5, reason=reason), 0)


def uncouple(draft: ProposalDraft) -> None:
    """All were placed as combined, which nothing forbids. Each becomes plain unless the checks think worse of that.

    Where they allow either, a home signal stays combined: that spares a distant on each track of its station.
    """
    for name in draft.places:
        if (combined := draft.layout.signals[name]).kind == "combined":
            plain = replace(combined, kind="main")
            ahead = draft.layout.ahead(
                plain.position, lambda other: other.function == "departure", draft.settings.station_length
            )
            useful = draft.trials.announcing and plain.function == "home" and any(one.signal for one in ahead)
            as_plain, as_combined = _misses(draft, plain), _misses(draft, combined)
            if as_plain < as_combined if useful else as_plain[0] <= as_combined[0]:
                draft.layout.put(plain)


def _departure(draft: ProposalDraft, place: Place, run: Run) -> None:
    back = run.before_limit
    if _mains_on(draft, back) or _is_followed_on_its_track(draft, back.position(0).reversed()):
        return
    signal = draft.new(f"S{place.number}-D", "combined", back, "departure")
    why = tr("It stands at the end of its track, at {name}.", name=run.limit.id)
    if draft.site(Slide(signal, back, back=True), 0, why, place.number):
        draft.track_lengths[signal.id] = run.back.length


def _is_followed_on_its_track(draft: ProposalDraft, at: Position) -> bool:
    """A siding's switch in the middle of a station track does not make it two."""
    ahead = draft.layout.ahead(at, lambda other: other.kind in MAIN_KINDS, draft.settings.station_length)
    for_trains = [one for one in ahead if one.signal or not is_for_shunting(one.route, one.ending)]
    return bool(for_trains) and all(
        signal and route.length - draft.track_lengths.get(signal.id, math.inf) < _SAME_TRACK
        for route, signal, ending in for_trains
        if ending is not Ending.MERGED
    )


def _block(draft: ProposalDraft, back: TrackPath, metres: float) -> None:
    signal = draft.new("B", "combined", back, "block")
    why = tr("It divides the line into equal sections of at most {length:g} m.", length=draft.settings.block_length)
    reach = draft.settings.move_search
    slides = (
        Slide(signal, back.cut(metres, metres + reach), True),
        Slide(signal, back.cut(metres - reach, metres).reversed(), False),
    )
    slide = next((one for one in slides if not draft.search.site(one, 0, why).clash), slides[0])
    draft.site(slide, 0, why, 0, omit=True)


def _misses(draft: ProposalDraft, signal: Signal) -> tuple[int, int]:
    """Its fails and its warnings."""
    with draft.trials.placed(signal):
        verdicts = Counter(one.verdict for one in draft.checker.check(signal, skip=draft.trials.sighting))
    return verdicts[Verdict.FAIL], verdicts[Verdict.WARNING]


def _mains_on(draft: ProposalDraft, back: TrackPath) -> list[tuple[float, Signal]]:
    return [one for one in draft.layout.signals_on(back.reversed()) if one[1].kind in MAIN_KINDS]


def _furthest_on_first(run: Run) -> float:
    arrival = run.limit.position
    km = (
        arrival.km.chainage * (1 if arrival.direction == "increasing" else -1)
        if arrival.km
        else arrival.s * arrival.way
    )
    return -round(km)
