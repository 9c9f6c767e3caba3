"""The check of a provision that is written as facts: where these hold, those must.

One that neither requires nor forbids anything describes what must not occur.
"""

from collections.abc import Iterator

from ...i18n import tr
from ..checks.context import SignalContext
from ..finding import Finding
from ..rule_types import Provision
from ..verdict import Verdict
from .circumstances import Circumstances, RailwayFacts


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
    elif not holds:
        yield subject.finding(rule, rule.miss, tr(rule.note), tr(rule.remedy))
