"""The check of a provision that is written as facts: where these hold, those must.

One that neither requires nor forbids anything describes what must not occur.
"""

from collections.abc import Iterator

from ...i18n import tr
from ..checks.context import SignalContext
from ..finding import Finding
from ..rule_types import Provision
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict
from .circumstances import Circumstances, RailwayFacts
from .signal_profile import SignalProfile


def provision(subject: SignalContext, rule: Provision) -> Iterator[Finding]:
    here = Circumstances(RailwayFacts(subject.shared), subject.signal.position, subject.signal)
    applies, unsure = here.has(rule.when, rule.when_not)
    if not (applies or unsure):
        return
    holds, missing = here.has(rule.requires, rule.forbids) if rule.requires or rule.forbids else (False, None)
    if holds and applies:
        yield subject.finding(rule, Verdict.PASS, tr(rule.note))
    elif not holds and (missing := missing or unsure):
        yield subject.lacking(rule, missing)
    elif not holds and _rests_on_a_guess(here.railway.profile(subject.signal), rule):
        note = tr("That holds if these signals have the same function, which the layout leaves open.")
        yield subject.finding(
            rule, Verdict.NOT_ASSESSED, tr(rule.note), tr(rule.remedy), note, missing=unknown("function")
        )
    elif not holds:
        yield subject.finding(rule, rule.miss, tr(rule.note), tr(rule.remedy))


def _rests_on_a_guess(own: SignalProfile, rule: Provision) -> bool:
    """A function that is only inferred causes no fail, be it that of the next signal in a row."""
    return rule.miss is Verdict.FAIL and not {"inner", "outer"}.isdisjoint(rule.when) and not own.is_surely_in_a_row
