"""Find one new signal its place and its side, or say why there is none."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..i18n import tr
from ..progress import Progress
from ..rules.finding import Finding
from ..rules.rule_types import Coupling, Sighting
from ..rules.verdict import Verdict
from ..track.trackside import HOLDING_KINDS, Signal
from .scan import Answer, Objection
from .sliding import Judge, Outcome, Slide, nearest
from .trials import Trials

_FOR_A_SIDE = 300  # metres that it is worth moving to stand beside the track rather than over it
_HIGHER_LAMPS = (1.0, 2.0, 3.0)

_Option = tuple[Slide, int, list[Objection]]  # a side, the nearest place on it, and what objected on the way

Demand = Callable[[list[Finding]], Objection | None]
"""What the placer itself wants of a signal, given its findings."""


class FoundPosition(NamedTuple):
    """Where a new signal can stand, or why it cannot."""

    signal: Signal | None  # None if no place meets the distances
    clash: str | None = None  # with a signal, it is one with sighting alone


class PositionSearch:
    """Slides a new signal along its track, on each side and overhead, until nothing objects."""

    def __init__(self, trials: Trials, progress: Progress) -> None:
        self.trials, self.progress = trials, progress
        self._coupling = trials.rules_of(Coupling)
        self._known: dict[tuple, list[Finding]] = {}  # during one search

    def site(
        self, slide: Slide, start: int, why: str, demand: Demand | None = None, within: float = math.inf
    ) -> FoundPosition:
        """The nearest place from `start` on. `why` is the reason for standing there if no rule moves it further.

        Only sighting can move it further than `within`.
        """
        self._known.clear()
        # While it stays in the layout, the routes that its trials have searched are kept.
        with self.trials.placed(slide.at(start)):
            return self._site(slide, start, why, demand, within)

    def _site(self, slide: Slide, start: int, why: str, demand: Demand | None, within: float) -> FoundPosition:
        trials, settings = self.trials, self.trials.settings
        blind, seeing = (partial(self._judge, sight=sight, demand=demand) for sight in (False, True))
        # Over the track nothing depends on the side, so this finds what the distances alone ask.
        over = slide._replace(signal=replace(slide.signal, side="above", height=settings.gantry_height))
        base = nearest(trials, over, blind, start, min(settings.route_search, within), self.progress)
        if base.metres is None:
            return self._nowhere(min(slide.path.length, within), base)

        unseen: list[Objection] = []
        best: Signal | None = None
        for option, metres, objections in self._options(
            over, slide.signal, base.metres, base.objections, blind, within
        ):
            best = best or option.at(metres)
            found = nearest(trials, option, seeing, metres, metres + settings.move_search, self.progress)
            if found.metres is not None:
                signal = option.at(found.metres)
                reason = self._reason(signal, [*objections, *found.objections], why)
                if unseen:
                    reason += " " + tr("On its usual side it could not be seen.")
                return FoundPosition(replace(signal, reason=reason))
            unseen = unseen or [*objections[-1:], *found.objections]
        signal = best or over.at(base.metres)
        clash = f"{clash_text(unseen)} {self._remedy(signal)}".strip()
        return FoundPosition(replace(signal, reason=clash), clash)

    def _options(
        self, over: Slide, signal: Signal, base: int, objections: list[Objection], judge: Judge, within: float
    ) -> Iterator[_Option]:
        """Each side on which it can stand, the one with the fewest warnings first; then over the track."""
        waiting: list[tuple[int, _Option]] = []
        for side in ("left", "right"):
            beside = over._replace(signal=replace(signal, side=side))
            found = nearest(self.trials, beside, judge, base, min(base + _FOR_A_SIDE, within), self.progress)
            if found.metres is None or self.trials.checker.sharing_its_place(beside.at(found.metres)):
                continue
            warned = [one.rule for one in self._findings(beside.at(found.metres)) if one.verdict is Verdict.WARNING]
            option = beside, found.metres, [*objections, *found.objections]
            if not waiting and found.metres == base and self.trials.sideways.isdisjoint(warned):
                yield option  # the other side cannot be better
            else:
                waiting.append((len(warned), option))
        yield from (option for _, option in sorted(waiting, key=lambda one: one[0]))
        yield over, base, objections

    def _findings(self, signal: Signal) -> list[Finding]:
        """All but its sighting. A search comes back to one place several times."""
        if (key := (signal.position, signal.side, signal.height)) not in self._known:
            with self.trials.placed(signal):
                self._known[key] = list(self.trials.findings(signal, sight=False))
        return self._known[key]

    def _judge(self, signal: Signal, about: Objection | None, sight: bool, demand: Demand | None) -> Answer:
        trials = self.trials
        if not (about and about.owner) and (objection := trials.masts.objection(signal)):
            return Answer(objection)
        if about and not about.owner:
            return Answer()
        with trials.placed(signal):
            findings = list(trials.findings(signal, [about.rule], sight)) if about else self._findings(signal)
            objecting = self._objecting(signal, findings)
            if sight and not about and not objecting:
                findings = [*findings, *trials.checker.check(signal, trials.sighting)]
                objecting = self._objecting(signal, findings)
        if objecting:
            return Answer(next((one for one in objecting if about and one.is_about(about)), objecting[0]))
        # A demand that holds everywhere is decided by all the findings, and is not asked about again.
        objection = demand(findings) if demand else None
        return Answer(None if about and objection and objection.everywhere else objection, findings)

    def _objecting(self, signal: Signal, findings: list[Finding]) -> list[Objection]:
        return [
            Objection.of(one)
            for one in findings
            if self.trials.objects(one) and not self._is_settled_later(signal, one)
        ]

    def _is_settled_later(self, signal: Signal, finding: Finding) -> bool:
        """A proposed signal gets its distant, and is made plain or combined, once all main signals stand."""
        if finding.rule in self._coupling:
            return self.trials.layout.signals[str(finding.signal)].row is None
        return signal.kind in HOLDING_KINDS and finding.rule in self.trials.announcing

    @staticmethod
    def _nowhere(length: float, base: Outcome) -> FoundPosition:
        room = tr("There are only {metres:.0f} m of track for it to stand on.", metres=length)
        return FoundPosition(None, f"{clash_text(base.objections)} {room}" if base.objections else room)

    def _reason(self, signal: Signal, objections: list[Objection], why: str) -> str:
        if not objections:
            return why
        last = objections[-1]
        with self.trials.placed(signal):
            findings = [one for one in self.trials.findings(signal, [last.rule]) if one.margin is not None]
        # A view that is no longer blocked may still be unproven, which would not tell why the signal moved.
        if not (last.owner and findings) or last.rule in self.trials.sighting:
            return tr("Fixed by {rule}. Any nearer: {message}", rule=last.rule, message=last.message)
        tightest = min(findings, key=lambda finding: abs(finding.margin or 0))
        message = tightest.message if tightest.signal == signal.id else f"{tightest.signal}: {tightest.message}"
        return tr("Fixed by {rule} ({clause}). {message}", rule=last.rule, clause=tightest.clause, message=message)

    def _remedy(self, signal: Signal) -> str:
        """For a signal that cannot be seen from either side, nor from over the track."""
        trials = self.trials
        for extra in _HIGHER_LAMPS:
            higher = replace(signal, height=signal.lamp_height(trials.settings) + extra)
            if not self._judge(higher, None, sight=True, demand=None).objection:
                return tr("A lamp {height:g} m above the rail would be seen.", height=higher.height)
        rules = [r for r in trials.rulebook.rules.values() if isinstance(r, Sighting) and signal.kind in r.kinds]
        if any(rule.repeater_mends for rule in rules):
            return tr("Neither the other side nor a higher lamp helps: add a repeater.")
        if any(rule.attention_mends for rule in rules):
            return tr("Neither the other side nor a higher lamp helps: add an attention signal.")
        if all(rule.derogation for rule in rules):
            return tr("Neither the other side nor a higher lamp helps: a repeater would, with a derogation.")
        return tr("Neither the other side nor a higher lamp helps.")


def clash_text(objections: list[Objection]) -> str:
    rules = {objection.rule: objection.message for objection in objections}
    each = " ".join(f"[{rule}] {message}" for rule, message in rules.items())
    return tr("No position meets every requirement. {objections}", objections=each)
