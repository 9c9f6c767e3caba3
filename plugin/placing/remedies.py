"""The ways to mend a failing signal. Each is verified by the checks, with every other signal as it is."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from functools import partial
from itertools import count
from typing import NamedTuple

from ..i18n import figure, tr, translatable
from ..progress import Progress
from ..rules.finding import Finding
from ..rules.rule_types import Mast, SameSide, Side, Sighting
from ..rules.verdict import Verdict
from ..sight.view import Obstruction
from ..track.layout_looks import Look
from ..track.trackside import OPPOSITE, Signal, called
from .clearing import how_to_clear, what_to_clear
from .moves import MoveJudge, is_mended, made_worse
from .scan import Answer, Objection, scan
from .sliding import APART, free_slide, shifted
from .trials import Trials

_STEPS_PER_METRE = 20  # of a height or an offset
_REPEATER_PLACES = 8  # tried between where the view ends and the signal

_TO_THE_SIDE = {
    "left": translatable("Put it on the left of its track."),
    "right": translatable("Put it on the right of its track."),
    "above": translatable("Hang it over its track, with the lamp {height} m above the rail."),
}


class RemedyKind(StrEnum):
    """What a remedy changes."""

    SHIFT = "shift"
    HEIGHT = "height"
    OFFSET = "offset"
    SIDE = "side"
    REPEATER = "repeater"
    CLEAR = "clear"


class Remedy(NamedTuple):
    """One way to mend some fails of a signal.

    To preview or apply it, put `changed` in place of the signal with its id. A repeater has an id that is still free.
    """

    signal: str
    kind: RemedyKind
    value: float | None  # the move, the new height or offset, the repeater's distance, or the height to clear
    message: str
    mends: list[Finding]
    changed: Signal | None  # None for `clear`
    obstruction: Obstruction | None = None  # for `clear`: the one from which most must be taken


def find_remedies(trials: Trials, findings: list[Finding], progress: Progress) -> list[Remedy]:
    """`findings` have their fixes, which become the remedies of the kind `shift`."""
    by_fix: dict[str | None, list[Finding]] = defaultdict(list)
    for finding in findings:
        by_fix[finding.fix_signal].append(finding)
    failing = {one.signal for one in findings if one.verdict is Verdict.FAIL}
    remedies = []
    for signal in progress.each(
        [one for one in trials.layout.signals.values() if one.id in failing or one.id in by_fix]
    ):
        if signal.id in by_fix:
            remedies.append(_shift(signal, by_fix[signal.id]))
        approaches = [one.stretch for one in trials.kept.of(signal.id) if one.views and one.stretch]
        places = [look for approach in approaches for look in Look.along(approach, "repeater")]
        remedies += trials.searched("remedies", signal, places, partial(_in_place, trials, signal, progress.unseen()))
    return remedies


def _in_place(trials: Trials, signal: Signal, progress: Progress) -> list[Remedy]:
    """Those that leave the signal at its km."""
    fails = [one for one in trials.kept.of(signal.id) if one.verdict is Verdict.FAIL]
    hidden, on_the_wrong_side, misplaced = (
        [one for one in fails if one.rule in rules]
        for rules in (trials.sighting, trials.rules_of(Side, SameSide), trials.rules_of(Mast))
    )
    if not (hidden or on_the_wrong_side or misplaced):
        return []
    search = _RemedySearch(trials, signal, progress)
    found = [search.height(hidden)] if hidden else []
    found += [_mending_most(search.offset, hidden, misplaced, on_the_wrong_side if signal.offset else [])]
    found += [_mending_most(search.side, hidden, misplaced, on_the_wrong_side)]
    found += [search.repeater(hidden), search.clear(hidden)] if hidden else []
    return list(filter(None, found))


def _mending_most(find: Callable[[list[Finding]], Remedy | None], *groups: list[Finding]) -> Remedy | None:
    """One that mends all these groups of fails; else one for the first group that has any."""
    some = [group for group in groups if group]
    choices = [[fail for group in some for fail in group], *some] if len(some) > 1 else some
    return next(filter(None, map(find, choices)), None)


def _shift(signal: Signal, mends: list[Finding]) -> Remedy:
    shift = mends[0].fix_shift or 0
    message = (
        tr("Move it {distance} m forward.", distance=shift)
        if shift > 0
        else tr("Move it {distance} m back.", distance=-shift)
    )
    if others := sorted({one.signal for one in mends if one.signal and one.signal != signal.id}):
        message += " " + tr("That mends a fail of {names}.", names=", ".join(others))
    return Remedy(signal.id, RemedyKind.SHIFT, shift, message, mends, shifted(signal, shift))


class _RemedySearch:
    def __init__(self, trials: Trials, signal: Signal, progress: Progress) -> None:
        self._trials, self._signal, self._progress = trials, signal, progress
        self._settings, self._moves = trials.settings, MoveJudge(trials, signal)
        self._is_in_a_tunnel = bool(signal.position.traits.tunnel)

    def height(self, fails: list[Finding]) -> Remedy | None:
        signal, settings = self._signal, self._settings
        now = signal.lamp_height(settings)
        lowest = max(min(settings.lowest_lamp, now), settings.train_height if signal.side == "above" else 0)
        highest = min(settings.highest_lamp, settings.tunnel_height if self._is_in_a_tunnel else math.inf)
        if not (changed := self._least(fails, now, lowest, highest, lambda value: replace(signal, height=value))):
            return None
        value = changed.lamp_height(settings)
        words = {"now": figure(now), "value": value}
        message = (
            tr("Raise its lamp from {now} to {value:g} m above the rail.", **words)
            if value > now
            else tr("Lower its lamp from {now} to {value:g} m above the rail.", **words)
        )
        return Remedy(signal.id, RemedyKind.HEIGHT, value, message, fails, changed)

    def offset(self, fails: list[Finding]) -> Remedy | None:
        signal, settings = self._signal, self._settings
        if signal.side not in OPPOSITE:
            return None
        now = abs(signal.left(settings))
        furthest = min(settings.furthest_mast, settings.tunnel_half_width if self._is_in_a_tunnel else math.inf)
        changed = self._least(
            fails, now, settings.mast_clearance, furthest, lambda value: replace(signal, offset=value)
        )
        if not changed:
            return None
        message = tr(
            "Put its mast {value:g} m from the centreline, in place of {now} m.", value=changed.offset, now=figure(now)
        )
        return Remedy(signal.id, RemedyKind.OFFSET, changed.offset, message, fails, changed)

    def side(self, fails: list[Finding]) -> Remedy | None:
        """Across the track, at the usual offset if its own is no good there; else over the track."""
        signal, settings = self._signal, self._settings
        offsets = [signal.offset] if signal.side in OPPOSITE and not self._is_in_a_tunnel else []
        options = [
            replace(signal, side=side, offset=offset)
            for side in OPPOSITE
            for offset in dict.fromkeys([*offsets, None if signal.offset is None else settings.lamp_offset])
            if side != signal.side
        ]
        if signal.side != "above" and not signal.dwarf:
            height = max(signal.lamp_height(settings), settings.gantry_height)
            options.append(replace(signal, side="above", offset=None, height=height))
        for changed in options:
            if not self._unmended(fails, changed).objection and self._harms_nothing(changed):
                message = tr(_TO_THE_SIDE[str(changed.side)], height=figure(changed.lamp_height(settings)))
                if changed.offset not in (None, signal.offset):
                    message += " " + tr(
                        "Its mast stands {offset} m from its centreline.", offset=figure(changed.offset or 0)
                    )
                return Remedy(signal.id, RemedyKind.SIDE, None, message, fails, changed)
        return None

    def repeater(self, fails: list[Finding]) -> Remedy | None:
        """As far back as the signal itself is seen from, since it then carries the view furthest."""
        trials, signal = self._trials, self._signal
        rules = (
            one for one in trials.rulebook.rules.values() if isinstance(one, Sighting) and signal.kind in one.kinds
        )
        if not any(rule.repeater_mends for rule in rules):
            return None
        name = next(name for number in count(1) if (name := f"{signal.id}r{number}") not in trials.layout.signals)
        new = Signal(name, "repeater", signal.position)
        slide = free_slide(
            trials.signalling, replace(signal, kind="repeater"), True, min(one.actual or 0 for one in fails)
        )
        furthest = math.floor(slide.path.length)
        for metres in range(furthest, int(APART), -max(furthest // _REPEATER_PLACES, 1)):
            for side in dict.fromkeys([signal.side or "left", *OPPOSITE]):
                height = self._settings.gantry_height if side == "above" else None
                repeater = replace(new, position=slide.at(metres).position, side=side, height=height)
                if not (trials.masts.objection(repeater) or self._unmended(fails, repeater).objection) and self._fits(
                    repeater
                ):
                    message = tr("Add a repeater {distance} m before {name}.", distance=metres, name=called(signal))
                    message += " " + tr(_TO_THE_SIDE[side], height=figure(height or 0))
                    return Remedy(signal.id, RemedyKind.REPEATER, metres, message, fails, repeater)
        return None

    def clear(self, fails: list[Finding]) -> Remedy | None:
        if not (found := what_to_clear(self._trials, self._signal, fails, self._progress)):
            return None
        most = max(found, key=lambda one: one.excess)
        message = " ".join(map(how_to_clear, found))
        return Remedy(self._signal.id, RemedyKind.CLEAR, most.excess, message, fails, None, most)

    def _least(
        self, fails: list[Finding], now: float, low: float, high: float, changed: Callable[[float], Signal]
    ) -> Signal | None:
        """The value between the bounds, and nearest to the present one, that mends the fails."""
        best, steps = None, round(now * _STEPS_PER_METRE)
        bounds = math.ceil(round(low * _STEPS_PER_METRE, 6)), math.floor(round(high * _STEPS_PER_METRE, 6))
        most = max(abs(bound - steps) for bound in bounds)
        for sign in (1, -1):
            near, far = sorted(sign * (bound - steps) for bound in bounds)
            first, last = max(near, 1), min(far, most)

            def at(step: int, sign: int = sign) -> Signal:
                return changed((steps + sign * step) / _STEPS_PER_METRE)

            if low > high or first > last:
                continue
            answers = scan(lambda step: self._unmended(fails, at(step)), first, last)
            step = next((step for step, answer in answers if not answer.objection), None)
            if step is not None and self._harms_nothing(at(step)):
                best, most = at(step), step - 1
        return best

    def _unmended(self, fails: list[Finding], changed: Signal) -> Answer:
        self._progress.stop_if_cancelled()
        trials = self._trials
        with trials.placed(changed):
            findings = trials.quick_checker.check(trials.layout.signals[self._signal.id], {one.rule for one in fails})
        failing = {(one.rule, one.other) for one in fails}
        left = (one for one in findings if (one.rule, one.other) in failing and not is_mended(one))
        return Answer(next(map(Objection.of, left), None))

    def _harms_nothing(self, changed: Signal) -> bool:
        return not self._moves(changed).objection

    def _fits(self, repeater: Signal) -> bool:
        """It has no fail of its own, and makes no finding of another signal worse."""
        trials, check = self._trials, self._trials.quick_checker.check
        others = trials.looking_at(repeater, [Look.at(repeater)], [])
        before = {part.signal: trials.kept.of(part.signal) for part in others}
        with trials.placed(repeater):
            worse = (one for name, old in before.items() for one in made_worse(old, check(trials.layout.signals[name])))
            return not any(one.verdict is Verdict.FAIL for one in check(repeater)) and not any(worse)
