"""Authorised exceptions: each turns a fail into a warning for as long as things get no worse."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from ..i18n import figure, tr
from .finding import Finding
from .verdict import Verdict


class Derogation(NamedTuple):
    """An authorised exception to one rule at one signal."""

    signal: str
    rule: str
    other: str | None  # None covers whatever the rule finds for this signal
    reference: str
    actual: float | None = None  # the measure that was authorised
    required: float | None = None  # the requirement when it was authorised

    def concerns(self, finding: Finding) -> bool:
        return (self.signal, self.rule) == (finding.subject, finding.rule) and self.other in (None, finding.other)


class DerogationState(StrEnum):
    """What became of a derogation in a run."""

    APPLIED = "applied"
    LAPSED = "lapsed"
    REFUSED = "refused"
    NOT_NEEDED = "not_needed"
    UNMATCHED = "unmatched"


class Review(NamedTuple):
    """A derogation with its state, and what is wrong with it if anything is."""

    derogation: Derogation  # as it is to be written back
    state: DerogationState
    problem: str | None  # for those that the user should look into


def derogated(finding: Finding, derogations: Sequence[Derogation]) -> Finding:
    concerned = [one for one in derogations if one.concerns(finding)]
    if finding.verdict is not Verdict.FAIL or not concerned:
        return finding
    for one in concerned:
        if finding.derogable and not _has_lapsed(one, finding):
            note = tr("Allowed by the derogation {reference}.", reference=one.reference)
            message = f"{finding.message} {note}"
            return replace(finding, verdict=Verdict.WARNING, derogation=one.reference, message=message)
    return replace(finding, message=f"{finding.message} {_objection(concerned[0], finding)}")


def review(derogations: Iterable[Derogation], findings: Iterable[Finding]) -> list[Review]:
    """What became of each, given findings to which they have been applied."""
    by_rule = defaultdict(list)
    for finding in findings:
        by_rule[finding.subject, finding.rule].append(finding)
    return [_review(one, list(filter(one.concerns, by_rule[one.signal, one.rule]))) for one in derogations]


def _review(derogation: Derogation, findings: list[Finding]) -> Review:
    if not findings:
        problem = tr(
            "The derogation {reference} matches no finding of the rule {rule} for the signal {signal}.",
            **derogation._asdict(),
        )
        return Review(derogation, DerogationState.UNMATCHED, problem)
    misses = [finding for finding in findings if finding.verdict is Verdict.FAIL or finding.derogation]
    covered = [finding for finding in misses if finding.derogable and not _has_lapsed(derogation, finding)]
    derogation = _stamped(derogation, covered)
    for finding in misses:
        if finding not in covered:
            state = DerogationState.LAPSED if finding.derogable else DerogationState.REFUSED
            # One that a later derogation has replaced is history, not a problem.
            return Review(derogation, state, None if finding.derogation else _objection(derogation, finding))
    return Review(derogation, DerogationState.APPLIED if covered else DerogationState.NOT_NEEDED, None)


def _stamped(derogation: Derogation, covered: list[Finding]) -> Derogation:
    """One recorded with no measure authorises today's."""
    if not (measured := [finding for finding in covered if finding.actual is not None]):
        return derogation
    if derogation.actual is None:
        worst = max if measured[0].at_most else min
        derogation = derogation._replace(actual=worst(finding.actual or 0.0 for finding in measured))
    limits = [finding.required for finding in measured if finding.required is not None]
    if derogation.required is None and len(limits) == len(measured):
        derogation = derogation._replace(required=(min if measured[0].at_most else max)(limits))
    return derogation


def _has_lapsed(derogation: Derogation, finding: Finding) -> bool:
    return _is_worse(derogation.actual, finding.actual, finding.at_most) or _is_worse(
        derogation.required, finding.required, not finding.at_most
    )


def _is_worse(recorded: float | None, now: float | None, if_greater: bool) -> bool:
    if recorded is None or now is None:
        return recorded is not None
    return round(now, 1) > round(recorded, 1) if if_greater else round(now, 1) < round(recorded, 1)


def _objection(derogation: Derogation, finding: Finding) -> str:
    reference = derogation.reference
    if not finding.derogable:
        return tr("The derogation {reference} is refused: the regulation allows none here.", reference=reference)
    if derogation.actual is not None and _is_worse(derogation.actual, finding.actual, finding.at_most):
        return tr(
            "The derogation {reference} has lapsed: the measure is worse than the {actual} that it allowed.",
            reference=reference,
            actual=figure(derogation.actual),
        )
    return tr("The derogation {reference} has lapsed: the requirement has become stricter.", reference=reference)
