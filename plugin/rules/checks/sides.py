"""Where the signal stands across the track, and what it is called."""

import re
from collections.abc import Iterator

from ...i18n import figure, tr, translatable
from ...track.neighbours import mast_gap, second_lines
from ...track.trackside import OPPOSITE, called
from ..finding import Finding
from ..rule_types import DoubleTrack, Mast, Naming, SameSide, Side
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict
from .context import SignalContext

_STANDS = {
    "left": translatable("It stands on the left."),
    "right": translatable("It stands on the right."),
    "above": translatable("It hangs over its track."),
}
_BELONGS = {
    "left": translatable("Its place is on the left."),
    "right": translatable("Its place is on the right."),
}
_USUALLY = {
    "left": translatable("As a rule its place is on the left."),
    "right": translatable("As a rule its place is on the right."),
}
_OUTSIDE = {
    "left": translatable("On the left-hand track of a double line its place is on the left."),
    "right": translatable("On the right-hand track of a double line its place is on the right."),
}
_MAIN_NAME = re.compile(r"[A-Z] ?\d*")


def side(subject: SignalContext, rule: Side) -> Iterator[Finding]:
    signal = subject.signal
    if signal.side is None:
        yield subject.lacking(rule, unknown("side"))
        return
    free = rule.standing_start_free and bool(signal.standing_start) and signal.function in (None, "departure")
    told = tr(_STANDS[signal.side])
    if signal.side != "above" and _has_a_track_between(subject):
        # One signal may serve a whole fan of tracks from which trains start, but the data do not say which do.
        verdict = Verdict.WARNING if free else Verdict.FAIL
        yield subject.finding(rule, verdict, told, tr("Another track lies between it and its own."))
    if rule.screens and signal.screen and not (free and signal.screen == "round"):
        if signal.side == "right" and signal.screen != "square":
            yield subject.finding(rule, Verdict.FAIL, told, tr("There its screen must be square, not round."))
        elif signal.side != "right" and signal.screen != "round":
            yield subject.finding(rule, Verdict.FAIL, told, tr("There its screen must be round, not square."))
    if signal.side == "above":
        yield subject.finding(rule, Verdict.PASS, told)
    elif free:
        yield subject.finding(rule, Verdict.PASS, told, tr("Where trains start from rest either side will do."))
    else:
        verdict, why = _placed(subject, rule, signal.side)
        yield subject.finding(rule, verdict, told, why)


def _placed(subject: SignalContext, rule: Side, stands: str) -> tuple[Verdict, str]:
    if rule.outside_on_double and len(subject.second_lines) == 1:
        outside = OPPOSITE[next(iter(subject.second_lines))]
        return Verdict.PASS if stands == outside else Verdict.FAIL, tr(_OUTSIDE[outside])
    if stands == rule.side:
        return Verdict.PASS, tr(_BELONGS[rule.side])
    if rule.outermost_free and not any((left > 0) == (stands == "left") for left, _ in subject.beside):
        return Verdict.PASS, tr("That is allowed where no other track lies on that side.")
    if rule.tunnel_free and subject.signal.position.traits.tunnel and len(subject.beside) == 1:
        return Verdict.PASS, tr("In a double-track tunnel it may stand between the tracks.")
    if rule.outermost_free:
        return rule.miss, tr("That is allowed only where no other track lies on that side.")
    return rule.miss, tr((_USUALLY if rule.miss is Verdict.WARNING else _BELONGS)[rule.side])


def _has_a_track_between(subject: SignalContext) -> bool:
    if subject.signal.offset is None:  # an assumed offset proves nothing
        return False
    mast = subject.signal.left(subject.settings)
    beside = subject.shared.beside(subject.signal.position, max(abs(mast), subject.settings.track_spacing))
    return bool(mast) and any(0 < left / mast < 1 for left, _ in beside)


def mast(subject: SignalContext, rule: Mast) -> Iterator[Finding]:
    signal, settings = subject.signal, subject.settings
    if signal.offset is None or signal.side not in OPPOSITE:  # an assumed offset proves nothing
        return
    gauge, furthest = settings.train_width / 2, settings.furthest_mast
    told = tr("Its mast stands {offset} m from its centreline.", offset=figure(signal.offset))
    gap = mast_gap(subject.layout.network, signal, settings, gauge)
    is_overhead = signal.height is not None and signal.height > settings.train_height  # the lamp is on a bracket
    if gap < gauge:
        note = tr(
            "That is {gap} m from another track, within its gauge of {gauge} m.", gap=figure(gap), gauge=figure(gauge)
        )
        yield subject.finding(rule, rule.miss, told, note, required=gauge, actual=round(gap, 1))
    elif signal.offset < gauge and not is_overhead:
        note = tr("It fouls the gauge, which reaches {gauge} m from the centreline.", gauge=figure(gauge))
        yield subject.finding(rule, rule.miss, told, note, required=gauge, actual=round(signal.offset, 1))
    elif signal.offset > furthest and not signal.standing_start:  # such a one may serve a whole fan of tracks
        note = tr("Beyond {furthest:g} m, the setting furthest_mast, it is not next to its track.", furthest=furthest)
        yield subject.finding(
            rule, rule.miss, told, note, required=furthest, actual=round(signal.offset, 1), at_most=True
        )
    else:
        yield subject.finding(rule, Verdict.PASS, told, actual=round(signal.offset, 1))


def same_side(subject: SignalContext, rule: SameSide) -> Iterator[Finding]:
    own = subject.signal.side
    for path, main, _ in subject.onward:
        if main and main.kind != "stop" and own in OPPOSITE and main.side == OPPOSITE[own]:
            there = subject.shared.beside(main.position, subject.settings.track_spacing)
            # A route over a crossover ends at the other track's signal, which is rightly on the other side.
            if subject.second_lines and second_lines(main.position, there, subject.settings) == {own}:
                continue
            verdict = rule.miss if subject.second_lines else rule.on_single
            why = tr("Its main signal {other} stands on the other side.", other=called(main))
            yield subject.finding(rule, verdict, tr(_STANDS[own]), why, other=main, stretch=path)


def double_track(subject: SignalContext, rule: DoubleTrack) -> Iterator[Finding]:
    if subject.second_lines:
        yield subject.finding(rule, Verdict.PASS, tr("It stands on double track, as such a signal must."))
    else:
        yield subject.finding(rule, rule.miss, tr("It stands on single track, where such a signal is not allowed."))


def naming(subject: SignalContext, rule: Naming) -> Iterator[Finding]:
    if not (name := subject.signal.name):
        return
    told = tr("It is named {name}.", name=name)
    if subject.signal.kind not in ("distant", "repeater"):
        verdict = Verdict.PASS if _MAIN_NAME.fullmatch(name) else rule.miss
        yield subject.finding(rule, verdict, told, tr("A main signal takes a letter, perhaps with its track's number."))
        return
    if not (mains := sorted({main.name for _, main, _ in subject.onward if main and main.name})):
        yield subject.lacking(rule, unknown("main_name"))
        return
    # Before the signals of several tracks, C1 and C2 say, it can only take their letter.
    stems = mains + sorted({main[0] for main in mains}) * (len(mains) > 1)
    marks = (rule.distant,) if subject.signal.kind == "distant" else rule.repeaters
    proper = [stem + mark for stem in stems for mark in marks]
    why = tr("After its main signal it should be {names}.", names=" / ".join(proper))
    yield subject.finding(rule, Verdict.PASS if name in proper else rule.miss, told, why)
