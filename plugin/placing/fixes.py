"""The smallest move of a signal that mends all its fails and makes nothing else worse."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..progress import Progress
from ..rules.finding import Finding
from ..rules.verdict import Verdict
from ..track.km import parse_km
from ..track.scale import km_arrays
from ..track.trackside import Signal
from .moves import MoveJudge, is_mended, successor
from .scan import Answer, Objection
from .sliding import Slide, free_slide, nearest
from .trials import Trials


class Fix(NamedTuple):
    """A signal in a better place, and the fails that this mends."""

    moved: Signal
    shift: int  # metres, positive in the direction of travel
    mends: list[Finding]


def with_fixes(trials: Trials, findings: list[Finding], progress: Progress) -> list[Finding]:
    """Each fix is worked out with every other signal where it is. No signal is given two."""
    by_signal: dict[str | None, list[Finding]] = defaultdict(list)
    for finding in findings:
        by_signal[finding.signal].append(finding)
    failing = [name for name in trials.layout.signals if _movable(by_signal[name])]
    fixes: dict[str, Fix] = {}
    for name in progress.part(0, 0.7).each(failing):
        if fix := _smallest(trials, name, _movable(by_signal[name]), progress.unseen()):
            fixes[name] = fix
    for name in progress.part(0.7, 1).each([name for name in failing if name not in fixes]):
        fails = _movable(by_signal[name])
        # The other signal must then serve these with the same move as its own.
        if (other := _measured_to(fails)) and (other in fixes or other not in failing):
            fails += fixes[other].mends if other in fixes else []
            if fix := _smallest(trials, other, fails, progress.unseen()):
                fixes[other] = fix
    of_finding = {id(finding): fix for fix in fixes.values() for finding in fix.mends}
    return [_with_fix(finding, of_finding.get(id(finding))) for finding in findings]


def apply_fixes(trials: Trials, progress: Progress) -> dict[str, int]:
    """Mend the signals one after another, each in the layout that the last has left. Returns each signal's move."""
    shifts: dict[str, int] = {}
    layout, mended = trials.layout, True
    trials.kept.all(progress.unseen())
    while mended:  # a move can make room for another; and since none makes anything worse, this ends
        mended = False
        for name in progress.each(list(layout.signals)):
            if not (fails := _movable(trials.kept.of(name))):
                continue
            fix = _smallest(trials, name, fails, progress.unseen())
            if not fix and (other := _measured_to(fails)):
                fix = _smallest(trials, other, fails + _movable(trials.kept.of(other)), progress.unseen())
            if fix:
                layout.put(fix.moved)
                shifts[fix.moved.id] = shifts.get(fix.moved.id, 0) + fix.shift
                mended = True
    return shifts


def _movable(findings: list[Finding]) -> list[Finding]:
    """The fails that a distance decides. A signal on the wrong side is so everywhere."""
    return [one for one in findings if one.verdict is Verdict.FAIL and one.margin is not None]


def _measured_to(fails: list[Finding]) -> str | None:
    """The one signal that they all measure to, if there is one."""
    others = {one.other if one.other_is_signal else None for one in fails}
    return others.pop() if len(others) == 1 else None


def _with_fix(finding: Finding, fix: Fix | None) -> Finding:
    if fix is None:
        return finding
    km = fix.moved.position.km
    return replace(finding, fix_signal=fix.moved.id, fix_shift=fix.shift, fix_km=km and str(km))


def _smallest(trials: Trials, name: str, fails: list[Finding], progress: Progress) -> Fix | None:
    signal = trials.layout.signals[name]
    reach = max(0.0 if one.views else abs(one.margin or 0) for one in fails) + trials.settings.move_search
    slides = [free_slide(trials.signalling, signal, back, reach) for back in (True, False)]
    places = [look for slide in slides for look in slide.places()]
    key = *((one.signal, one.rule, one.other) for one in fails), *(slide.path.length for slide in slides)
    shift = trials.searched(key, signal, places, lambda: _FixSearch(trials, signal, fails).shift(slides, progress))
    return None if shift is None else Fix(slides[shift > 0].at(abs(shift)), shift, fails)


class _FixSearch:
    def __init__(self, trials: Trials, signal: Signal, fails: list[Finding]) -> None:
        self._trials, self._moves = trials, MoveJudge(trials, signal)
        self._fails = sorted(fails, key=lambda one: bool(one.views))  # sighting costs most

    def shift(self, slides: list[Slide], progress: Progress) -> int | None:
        best, limit = None, math.inf
        for slide in slides:
            metres = nearest(self._trials, slide, self._judge, 1, limit, progress).metres
            if metres is not None and not self._holds_as_written(slide, metres):
                metres = nearest(self._trials, slide, self._judge, metres + 1, limit, progress).metres
            if metres is not None:
                best, limit = -metres if slide.back else metres, metres - 1
        return best

    def _judge(self, moved: Signal, about: Objection | None) -> Answer:
        fails = [one for one in self._fails if not about or (one.signal, one.rule) == (about.owner, about.rule)]
        if objection := self._unmended(moved, fails):
            return Answer(objection)
        is_about_a_fail = about and any(about.is_about(Objection.of(one)) for one in fails)
        return Answer() if is_about_a_fail else self._moves(moved, about)

    def _holds_as_written(self, slide: Slide, metres: int) -> bool:
        """A km is written to 0.1 m, which can be just enough to undo the fix."""
        moved = slide.at(metres)
        if not (scale := moved.position.track.scale):
            return True
        s = float(scale.places(*km_arrays([parse_km(str(moved.position.km))]))[0][0])
        written = replace(moved, position=moved.position._replace(s=s))
        return not abs(s - moved.position.s) < 1 or self._unmended(written, self._fails) is None

    def _unmended(self, moved: Signal, fails: list[Finding]) -> Objection | None:
        trials = self._trials
        with trials.placed(moved):
            check = cache(lambda name, rule: trials.quick_checker.check(trials.layout.signals[name], [rule]))
            for fail in fails:
                if (now := successor(fail, check(fail.signal, fail.rule))) is None:
                    return Objection(fail.rule, fail.message, fail.signal)
                if not is_mended(now):
                    return Objection.of(now)
        return None
