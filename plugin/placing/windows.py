"""The stretches where a signal may stand, with every other signal where it is."""

import math
from itertools import groupby
from typing import NamedTuple

from ..progress import Progress
from ..rules.finding import Finding
from ..rules.verdict import Verdict, worst
from ..track.paths import TrackPath
from ..track.trackside import Signal
from .mast_clearance import Objection
from .moves import MoveJudge
from .sliding import Slide, boundary, free_slide
from .trials import Trials

_STEP = 20


class Window(NamedTuple):
    """A stretch of track on which a signal may stand."""

    signal: str
    stretch: TrackPath  # in the direction of travel
    shifts: tuple[int, int]  # from the signal to each end
    opened_by: str  # the rule of an objection, or what ended the slide
    closed_by: str
    verdict: Verdict | None  # the worst met within it. A fail is of a rule that no move would mend


def windows_of(trials: Trials, signal: Signal, progress: Progress) -> list[Window]:
    reach = trials.settings.move_search
    behind, ahead = (free_slide(trials.signalling, signal, back, reach) for back in (True, False))
    zero = math.floor(behind.path.length)
    whole = TrackPath([*behind.path.cut(0, zero).reversed().legs, *ahead.path.legs])
    slide, last = Slide(signal, whole, back=False), zero + math.floor(ahead.path.length)
    judge = _Judge(trials, signal)

    samples: list[tuple[int, Objection | None, Verdict | None]] = []
    for metres in sorted({0, *range(zero % _STEP, last, _STEP), last}):
        progress.stop_if_cancelled()
        objection = judge(slide.at(metres), samples[-1][1] if samples else None)
        samples.append((metres, objection, judge.verdict))
    windows, number = [], 0
    for is_open, group in groupby(samples, key=lambda sample: sample[1] is None):
        run = list(group)
        before, after = samples[:number][-1:], samples[number + len(run) :][:1]
        number += len(run)
        if not is_open:
            continue
        ends = []
        for own, outside, half in ((run[0], before, behind), (run[-1], after, ahead)):
            if outside and (objection := outside[0][1]):
                metres, objection = boundary(slide, judge, outside[0][0], own[0], objection, progress)
                ends.append((metres, objection.rule))
            else:
                ends.append((own[0], half.ended_by))
        (start, opened_by), (end, closed_by) = ends
        verdict = worst(verdict for _, _, verdict in run if verdict)
        windows.append(
            Window(signal.id, whole.cut(start, end), (start - zero, end - zero), opened_by, closed_by, verdict)
        )
    return windows


class _Judge:
    def __init__(self, trials: Trials, signal: Signal) -> None:
        self._trials, self._moves = trials, MoveJudge(trials, signal)
        self.verdict: Verdict | None = None  # at the last place tried
        # A signal on the wrong side is so everywhere. It still helps to know where it could stand once that is mended.
        failing = (one for one in trials.findings(signal, sight=False) if one.verdict is Verdict.FAIL)
        self._regardless = {finding.rule for finding in failing if finding.margin is None}

    def __call__(self, moved: Signal, last: Objection | None) -> Objection | None:
        objection, findings = self._moves.objection(moved, last, self._objects)
        self.verdict = worst(finding.verdict for finding in findings)
        return objection

    def _objects(self, finding: Finding) -> bool:
        return finding.rule not in self._regardless and self._trials.objects(finding)
