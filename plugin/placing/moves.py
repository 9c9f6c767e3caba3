"""What a move of a signal may not do: change what it protects, or make any finding worse."""

from collections.abc import Callable, Collection, Iterator
from functools import cache

from ..i18n import tr
from ..rules.finding import Finding
from ..rules.verdict import RANK, Verdict, worst
from ..track.trackside import SIGHTING_AIDS, Signal
from .mast_clearance import Objection
from .trials import Trials, objection_of

FindingsOf = Callable[[str], list[Finding]]  # a signal's findings, with all signals where they are

_ROUNDING = 0.05


class MoveJudge:
    """Judges other places for one signal against the place where it stands. Fixes and windows both ask it."""

    def __init__(self, trials: Trials, signal: Signal, before: FindingsOf | None = None) -> None:
        self._trials, self._signal = trials, signal
        self._before = before or cache(lambda name: trials.quick_checker.check(trials.layout.signals[name]))
        self._neighbours = trials.around(signal)
        self._protects = trials.signalling.duties(signal)
        # A mast that is already closer to another track than we would put it may stay as close.
        self._clearance = trials.masts.clearance(signal)

    def objection(
        self, moved: Signal, last: Objection | None, also: Callable[[Finding], bool] = lambda finding: False
    ) -> tuple[Objection | None, list[Finding]]:
        """The first objection; or none, and the findings that concern the signal there.

        `also` picks those among them that object even if they are no worse than before.
        """
        trials, own = self._trials, []
        is_moved = moved.position != self._signal.position  # else only its lamp has changed
        if objection := (trials.masts.objection if is_moved else trials.masts.too_close)(moved, self._clearance):
            return objection, []
        with trials.placed(moved):
            names, protects = (
                list(dict.fromkeys([*self._neighbours, *trials.around(moved)])),
                trials.signalling.duties(moved),
            )
        for name, rules in self._questions(names, last):
            before = [one for one in self._before(name) if one.rule in rules]
            with trials.placed(moved):
                after = trials.quick_checker.check(trials.layout.signals[name], rules)
            concerning = [one for one in after if moved.id in (one.signal, one.other)]
            if finding := next(filter(also, concerning), None) or next(made_worse(before, after), None):
                return objection_of(finding), []
            if is_moved and (finding := next(vanished(before, after), None)):
                return Objection(finding.rule, finding.message, owner=name), []
            own += concerning
        if protects != self._protects:
            return Objection("protects", tr("It would no longer protect what it protects now.")), []
        return None, own

    def _questions(self, names: list[str], last: Objection | None) -> Iterator[tuple[str, Collection[str]]]:
        """The last objector is asked first, and sighting, which costs most, last."""
        trials, own = self._trials, self._signal.id
        if last and last.owner:
            yield last.owner, {last.rule}
        yield own, trials.all_rules - trials.sighting
        yield from ((name, trials.between_signals) for name in names)
        yield own, trials.sighting
        if self._signal.kind in SIGHTING_AIDS:
            yield from ((name, trials.sighting) for name in names)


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
            fails_by_more = (
                finding.verdict is old.verdict is Verdict.FAIL
                and (finding.margin or 0.0) < (old.margin or 0.0) - _ROUNDING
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
