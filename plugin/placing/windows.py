"""The stretches where a signal may stand, with every other signal where it is."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

from ..progress import Progress
from ..rules.checker import Checker
from ..rules.finding import Finding
from ..rules.verdict import Verdict, worst
from ..track.paths import TrackPath, joined
from ..track.trackside import Signal
from .moves import MoveJudge
from .scan import Answer, Stops, scan
from .sliding import Slide, free_slide
from .stops import SlideStops
from .trials import Trials

_FURTHER = 1.3  # a view is followed this many times as far as required: what it has to spare is the next stride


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
    before: str  # the rule that objects just before its first metre, or what ended the slide
    beyond: str


def windows_of(trials: Trials, signal: Signal, progress: Progress) -> list[Window]:
    """Each question gives the stretches that it permits, within those that the questions before it have left."""
    reach = trials.settings.move_search
    behind, ahead = (free_slide(trials.signalling, signal, back, reach) for back in (True, False))
    home = math.floor(ahead.path.length)  # the search runs against the trains, since a view vouches for what is behind
    back = TrackPath(joined([*ahead.path.cut(0, home).reversed().legs, *behind.path.legs]))
    slide, judge = Slide(signal, back, back=True), window_judge(trials, signal)
    narrowing, stops = _Narrowing(slide, home, progress), SlideStops(trials, signal, back, True, home)

    stretches = [_Open(0, home + math.floor(behind.path.length), ahead.ended_by, behind.ended_by)]
    stretches = narrowing.permitted(stretches, judge.mast, stops.for_the_mast)
    for question in judge.questions(slide.places(), [slide.at(0), slide.at(back.length)]):
        checker = _looking_further(trials, signal) if question.part == (signal.id, trials.sighting) else None
        ask = partial(judge.ask, question, checker=checker)
        stretches = narrowing.permitted(stretches, ask, stops.of_rules(*question.part, question.looks))
    windows = []
    for near, far, closed_by, opened_by in reversed(narrowing.permitted(stretches, judge.protects, stops.from_home)):
        stretch, shifts = back.cut(near, far).reversed(), (home - far, home - near)
        windows.append(Window(signal.id, stretch, shifts, opened_by, closed_by, narrowing.worst(near, far)))
    return windows


def window_judge(trials: Trials, signal: Signal) -> MoveJudge:
    """A signal on the wrong side is so everywhere. It still helps to know where it could stand once that is mended."""
    failing = (one for one in trials.concerning(signal) if one.verdict is Verdict.FAIL and not one.views)
    regardless = {finding.rule for finding in failing if finding.margin is None}

    def objects(finding: Finding) -> bool:
        return finding.rule not in regardless and trials.objects(finding)

    return MoveJudge(trials, signal, objects)


def _looking_further(trials: Trials, signal: Signal) -> Checker:
    lengths = (view.required for finding in trials.kept.of(signal.id) for view in finding.views)
    return trials.far_checker(_FURTHER * max(lengths, default=1.0))


class _Narrowing:
    def __init__(self, slide: Slide, home: int, progress: Progress) -> None:
        self._name, self._progress = slide.signal.id, progress
        self._at = cache(lambda metres: slide.signal if metres == home else slide.at(metres))
        self._verdicts: list[tuple[int, int, Verdict]] = []  # each with the first and the last metre that it holds for

    def permitted(self, stretches: list[_Open], ask: Callable[[Signal], Answer], stops: Stops) -> list[_Open]:
        return [part for stretch in stretches for part in self._parts(stretch, ask, stops)]

    def worst(self, first: int, last: int) -> Verdict | None:
        return worst(verdict for start, end, verdict in self._verdicts if start <= last and end >= first)

    def _parts(self, stretch: _Open, ask: Callable[[Signal], Answer], stops: Stops) -> Iterator[_Open]:
        def ask_at(metres: int) -> Answer:
            self._progress.stop_if_cancelled()
            return ask(self._at(metres))

        answers = list(scan(ask_at, stretch.first, stretch.last, stops))
        ends = [*(metres - 1 for metres, _ in answers[1:]), stretch.last]
        first, before = None, stretch.before
        for (metres, answer), end in zip(answers, ends, strict=True):
            if answer.objection:
                if first is not None:
                    yield _Open(first, metres - 1, before, answer.objection.rule)
                first, before = None, answer.objection.rule
                continue
            first = metres if first is None else first
            if verdict := worst(one.verdict for one in answer.findings if self._name in (one.signal, one.other)):
                self._verdicts.append((metres, end, verdict))
        if first is not None:
            yield _Open(first, stretch.last, before, stretch.beyond)
