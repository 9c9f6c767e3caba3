"""The stretches where a signal may stand, with every other signal where it is."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..progress import Progress
from ..rules.finding import Finding
from ..rules.verdict import Verdict, worst
from ..track.layout_looks import Look
from ..track.paths import TrackPath, joined
from ..track.trackside import Signal
from .moves import MoveJudge, Question
from .scan import Answer, Stops, scan
from .sliding import Slide, free_slide
from .stops import SlideStops
from .trials import Trials


class Window(NamedTuple):
    """A stretch of track on which a signal may stand."""

    signal: str
    stretch: TrackPath  # in the direction of travel
    shifts: tuple[int, int]  # from the signal to each end
    opened_by: str  # the rule of an objection, or what ended the slide
    closed_by: str
    verdict: Verdict | None  # the worst met within it. A fail is of a rule that no move would mend


class _Open(NamedTuple):
    """Whole metres along the slide to which nothing has objected so far."""

    first: int
    last: int
    opened_by: str
    closed_by: str


def windows_of(trials: Trials, signal: Signal, progress: Progress) -> list[Window]:
    """Each question gives the stretches that it permits, within those that the questions before it have left."""
    reach = trials.settings.move_search
    behind, ahead = (free_slide(trials.signalling, signal, back, reach) for back in (True, False))
    zero = math.floor(behind.path.length)
    whole = TrackPath(joined([*behind.path.cut(0, zero).reversed().legs, *ahead.path.legs]))
    slide, judge = Slide(signal, whole, back=False), window_judge(trials, signal)
    narrowing, stops = _Narrowing(slide, progress), SlideStops(trials, signal, whole, back=False)

    stretches = [_Open(0, zero + math.floor(ahead.path.length), behind.ended_by, ahead.ended_by)]
    stretches = narrowing.permitted(stretches, judge.mast, stops.for_the_mast)
    ends = [slide.at(0), slide.at(whole.length)]
    for question in (*judge.questions(Look.along(whole, signal.kind), ends), judge.protects):
        stretches = narrowing.permitted(stretches, question, stops)
    return [
        Window(
            signal.id, whole.cut(start, end), (start - zero, end - zero), opened, closed, narrowing.worst(start, end)
        )
        for start, end, opened, closed in stretches
    ]


def window_judge(trials: Trials, signal: Signal) -> MoveJudge:
    """A signal on the wrong side is so everywhere. It still helps to know where it could stand once that is mended."""
    others = (one for other in trials.earlier(signal) for one in trials.kept.of(other.id) if one.other == signal.id)
    failing = (one for one in (*trials.kept.of(signal.id), *others) if one.verdict is Verdict.FAIL and not one.views)
    regardless = {finding.rule for finding in failing if finding.margin is None}

    def objects(finding: Finding) -> bool:
        return finding.rule not in regardless and trials.objects(finding)

    return MoveJudge(trials, signal, objects)


class _Narrowing:
    def __init__(self, slide: Slide, progress: Progress) -> None:
        self._slide, self._progress = slide, progress
        self._verdicts: list[tuple[int, int, Verdict]] = []  # each with the first and the last metre that it holds for

    def permitted(self, stretches: list[_Open], question: Question, stops: Stops) -> list[_Open]:
        return [part for stretch in stretches for part in self._parts(stretch, question, stops)]

    def worst(self, first: int, last: int) -> Verdict | None:
        return worst(verdict for start, end, verdict in self._verdicts if start <= last and end >= first)

    def _parts(self, stretch: _Open, question: Question, stops: Stops) -> Iterator[_Open]:
        def ask(metres: int) -> Answer:
            self._progress.stop_if_cancelled()
            return question(self._slide.at(metres))

        answers, name = list(scan(ask, stretch.first, stretch.last, stops)), self._slide.signal.id
        ends = [*(metres - 1 for metres, _ in answers[1:]), stretch.last]
        first, opened_by = None, stretch.opened_by
        for (metres, answer), end in zip(answers, ends, strict=True):
            if answer.objection:
                if first is not None:
                    yield _Open(first, metres - 1, opened_by, answer.objection.rule)
                first, opened_by = None, answer.objection.rule
                continue
            first = metres if first is None else first
            if verdict := worst(one.verdict for one in answer.findings if name in (one.signal, one.other)):
                self._verdicts.append((metres, end, verdict))
        if first is not None:
            yield _Open(first, stretch.last, opened_by, stretch.closed_by)
