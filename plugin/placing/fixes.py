"""The smallest move that mends a fail and breaks nothing else."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..progress import Progress
from ..rules.finding import Finding
from ..rules.rule_types import Rule
from ..rules.verdict import Verdict, worst
from ..track.km import parse_km
from ..track.scale import km_arrays
from ..track.trackside import SIGHTING_AIDS, Signal
from .mast_clearance import Objection
from .sliding import Slide, free_slide, nearest
from .trials import Trials, objection_of

_MENDED = (Verdict.PASS, Verdict.WARNING)

_FindingsOf = Callable[[str], list[Finding]]  # a signal, with all signals where they are


class Fix(NamedTuple):
    moved: Signal
    shift: int  # metres, positive in the direction of travel


def with_fixes(trials: Trials, findings: list[Finding], progress: Progress) -> list[Finding]:
    """Each fix is worked out with every other signal where it is."""
    fixed, by_signal = list(findings), defaultdict(list)
    for finding in findings:
        by_signal[finding.signal].append(finding)
    for number in progress.each([n for n, finding in enumerate(findings) if finding.verdict is Verdict.FAIL]):
        if fix := _find_fix(trials, findings[number], by_signal.__getitem__, progress):
            km = fix.moved.position.km
            fixed[number] = replace(
                findings[number], fix_signal=fix.moved.id, fix_shift=fix.shift, fix_km=km and str(km)
            )
    return fixed


def apply_fixes(trials: Trials, progress: Progress) -> dict[str, int]:
    """Mend the fails one after another, each in the layout that the last has left. Returns each signal's move."""
    shifts: dict[str, int] = {}
    layout, mended = trials.layout, True

    def findings_of(name: str) -> list[Finding]:
        return trials.checker.check(layout.signals[name])

    while mended:  # a move can make room for another; and since none breaks anything, this ends
        mended = False
        for name in progress.each(list(layout.signals)):
            tried = set()
            while failing := [
                finding
                for finding in findings_of(name)
                if finding.verdict is Verdict.FAIL and (finding.rule, finding.other) not in tried
            ]:
                tried.add((failing[0].rule, failing[0].other))
                if fix := _find_fix(trials, failing[0], cache(findings_of), progress):
                    layout.put(fix.moved)
                    shifts[fix.moved.id] = shifts.get(fix.moved.id, 0) + fix.shift
                    mended = True
    return shifts


def _find_fix(trials: Trials, finding: Finding, before: _FindingsOf, progress: Progress) -> Fix | None:
    """A move of the finding's own signal; failing that, of the signal that it measures to."""
    if finding.margin is None or finding.signal is None:
        return None
    for name in (finding.signal, finding.other) if finding.other_is_signal else (finding.signal,):
        if fix := _Repair(trials, finding, trials.layout.signals[str(name)], before).smallest(progress):
            return fix
    return None


class _Repair:
    def __init__(self, trials: Trials, finding: Finding, signal: Signal, before: _FindingsOf) -> None:
        self.trials, self.finding, self.signal, self._before = trials, finding, signal, before
        self._other_rules = trials.rules_of(Rule) - trials.sighting
        self._neighbours = self.trials.around(signal)
        # A mast that is already closer to another track than we would put it may stay as close.
        self._clearance = trials.masts.clearance(signal)

    def smallest(self, progress: Progress) -> Fix | None:
        shortfall = 0.0 if self.finding.views else abs(self.finding.margin or 0)
        reach, best = shortfall + self.trials.settings.move_search, None
        for back in (True, False):
            slide = free_slide(self.trials.layout, self.signal, back, reach)
            metres = nearest(slide, self._judge, 1, reach, progress).metres
            if metres is not None and not self._holds_as_written(slide, metres):
                metres = nearest(slide, self._judge, metres + 1, reach, progress).metres
            if metres is not None:
                best, reach = Fix(slide.at(metres), -metres if back else metres), metres - 1
        return best

    def _holds_as_written(self, slide: Slide, metres: int) -> bool:
        """A km is written to 0.1 m, which can be just enough to undo the fix."""
        moved = slide.at(metres)
        if not (scale := moved.position.track.scale):
            return True
        s = float(scale.places(*km_arrays([parse_km(str(moved.position.km))]))[0][0])
        written = replace(moved, position=moved.position._replace(s=s))
        return not abs(s - moved.position.s) < 1 or self._unmended(written) is None

    def _judge(self, moved: Signal, last: Objection | None) -> Objection | None:
        return (
            self._unmended(moved) or self.trials.masts.objection(moved, self._clearance) or self._breakage(moved, last)
        )

    def _unmended(self, moved: Signal) -> Objection | None:
        trials, wanted = self.trials, self.finding
        with trials.placed(moved):
            found = trials.quick_checker.check(trials.layout.signals[str(wanted.signal)], [wanted.rule])
        # A finding that has vanished, because the signal has passed what it measured to, is not mended.
        same = next((one for one in found if one.other == wanted.other), None)
        if same is None:
            return Objection(wanted.rule, wanted.message)
        return None if same.verdict in _MENDED and not same.derogation else objection_of(same)

    def _breakage(self, moved: Signal, last: Objection | None) -> Objection | None:
        """The last objector is asked first, and sighting, which costs most, last."""
        if last and last.owner and (objection := self._broken(moved, last.owner, frozenset({last.rule}))):
            return objection
        with self.trials.placed(moved):
            names = list(dict.fromkeys([moved.id, *self._neighbours, *self.trials.around(moved)]))
        seen = names if self.signal.kind in SIGHTING_AIDS else [moved.id]
        questions = [(name, self._other_rules) for name in names] + [(name, self.trials.sighting) for name in seen]
        return next(filter(None, (self._broken(moved, name, rules) for name, rules in questions)), None)

    def _broken(self, moved: Signal, name: str, rules: frozenset[str]) -> Objection | None:
        trials, before = self.trials, self._before(name)
        with trials.placed(moved):
            broken = _first_broken(before, trials.quick_checker.check(trials.layout.signals[name], rules))
        return objection_of(broken) if broken else None


def _first_broken(before: list[Finding], after: Iterable[Finding]) -> Finding | None:
    verdicts = {(one.rule, one.other): one.verdict for one in before}
    for finding in after:
        old = verdicts.get((finding.rule, finding.other))
        if old is None:  # about another object than before: it must be no worse than its rule was, and no new fail
            old = worst(one.verdict for one in before if one.rule == finding.rule and one.verdict is not Verdict.FAIL)
        if (
            finding.verdict is not (old or Verdict.PASS)
            and worst((finding.verdict, old or Verdict.PASS)) is finding.verdict
        ):
            return finding
    return None
