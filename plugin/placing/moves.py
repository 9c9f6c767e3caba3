"""What a change to a signal may not do: alter what it protects, or make any finding worse."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

from ..i18n import tr
from ..rules.checker import Checker
from ..rules.finding import Finding
from ..rules.partial import CheckPart
from ..rules.verdict import RANK, Verdict, worst
from ..track.layout_looks import Look
from ..track.trackside import Signal
from .scan import Answer, Objection
from .trials import Trials

_ROUNDING = 0.05
_EYE_STEP = 2.0  # a trial does not narrow the end of a view between two eyes


class Question(NamedTuple):
    """Some rules of one signal, to be asked about other places for the same signal or for another."""

    part: CheckPart
    looks: Sequence[Look] = ()  # for another: the only places at which it can make a difference


class MoveJudge:
    """Judges other places for one signal, or other lamps, against the signal as it is.

    Fixes, remedies and windows all ask it. `also` picks the findings that object even if they are no worse than before.
    """

    def __init__(self, trials: Trials, signal: Signal, also: Callable[[Finding], bool] = lambda finding: False) -> None:
        self._trials, self._signal, self._also = trials, signal, also
        self._last: Objection | None = None

    def __call__(self, moved: Signal, about: Objection | None = None) -> Answer:
        """The first objection to the signal there. Given `about`, only its rule is asked."""
        if about:
            self._last = about
            if not about.owner:
                return self._fixed_things(moved)
            return self.ask(Question(CheckPart(about.owner, frozenset({about.rule}))), moved)
        answer = self._fixed_things(moved)
        for question in () if answer.objection else self.questions([Look.at(self._signal), Look.at(moved)], [moved]):
            if (answer := self.ask(question, moved)).objection:
                break
        return answer

    def questions(self, places: Collection[Look], ends: Collection[Signal]) -> list[Question]:
        """All that the rules can say against these places, which reach as far as `ends`. The cheapest come first."""
        trials, signal = self._trials, self._signal
        own = [
            Question(CheckPart(signal.id, rules))
            for part in trials.kept.parts(signal)
            for rules in (part.rules - trials.sideways, part.rules & trials.sideways)
            if rules
        ]
        others = starmap(Question, trials.looking_at(signal, places, ends).items())
        return sorted(
            [*own, *others], key=lambda one: (one.part.rules <= trials.visual, one.part.rules <= trials.sideways)
        )

    def mast(self, moved: Signal) -> Answer:
        masts = self._trials.masts
        is_moved = moved.position != self._signal.position  # else only its lamp has changed
        return Answer((masts.objection if is_moved else masts.too_close)(moved, masts.clearance(self._signal)))

    def protects(self, moved: Signal) -> Answer:
        signalling = self._trials.signalling
        before = signalling.duties(self._signal)
        with self._trials.placed(moved):
            if signalling.duties(moved) == before:
                return Answer()
        return Answer(Objection("protects", tr("It would no longer protect what it protects now.")))

    def _fixed_things(self, moved: Signal) -> Answer:
        answer = self.mast(moved)
        return answer if answer.objection else self.protects(moved)

    def ask(self, question: Question, moved: Signal, checker: Checker | None = None) -> Answer:
        trials, (name, rules) = self._trials, question.part
        after = before = [one for one in trials.kept.of(name) if one.rule in rules]
        if moved is not self._signal or checker:
            # Another signal stays where it is, so the checker that gave its findings still has its views.
            checker = checker or (trials.quick_checker if name == moved.id else trials.kept.checker)
            with trials.placed(moved):
                after = checker.check(trials.layout.signals[name], rules)
        objecting = [one for one in after if moved.id in (one.signal, one.other) and self._also(one)]
        objections = list(map(Objection.of, [*objecting, *made_worse(before, after)]))
        if moved.position != self._signal.position:
            objections += [Objection(one.rule, one.message, name) for one in vanished(before, after)]
        if not objections:
            return Answer(None, after)
        # Keeping to one objection spares the search from finding where another takes over.
        self._last = next((one for one in objections if self._last and one.is_about(self._last)), objections[0])
        return Answer(self._last, after)


def successor(finding: Finding, after: list[Finding]) -> Finding | None:
    """The finding about the same thing; else that of its rule which says that nothing is in the way."""
    same = [one for one in after if one.rule == finding.rule]
    return next((one for one in same if one.other == finding.other), None) or next(
        (one for one in same if one.other is None and one.verdict is Verdict.PASS and not finding.other_is_signal), None
    )


def made_worse(before: list[Finding], after: list[Finding]) -> Iterator[Finding]:
    """Those that have a worse verdict than before, or that fail by more."""
    earlier = {(one.rule, one.other): one for one in before}
    for finding in after:
        if old := earlier.get((finding.rule, finding.other)):
            leeway = _EYE_STEP if finding.views else _ROUNDING
            fails_by_more = (
                finding.verdict is old.verdict is Verdict.FAIL
                and (finding.margin or 0.0) < (old.margin or 0.0) - leeway
            )
            if RANK[finding.verdict] < RANK[old.verdict] or fails_by_more:
                yield finding
        else:  # about another thing than before: it must be no worse than its rule was, and no new fail
            verdicts = (one.verdict for one in before if one.rule == finding.rule and one.verdict is not Verdict.FAIL)
            if RANK[finding.verdict] < RANK[worst(verdicts) or Verdict.PASS]:
                yield finding


def vanished(before: list[Finding], after: list[Finding]) -> Iterator[Finding]:
    """Those that measured to something which the signal has now passed. That mends nothing."""
    return (one for one in before if one.other is not None and successor(one, after) is None)


def is_mended(finding: Finding) -> bool:
    """A fail that has only become doubtful, or that a derogation covers, is not."""
    return finding.verdict in (Verdict.PASS, Verdict.WARNING) and not finding.derogation
