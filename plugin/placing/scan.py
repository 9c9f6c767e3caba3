"""Find where the answer to a question changes along a range of whole numbers, without asking at each.

The numbers are metres along a track, or steps of a lamp's height or offset. The caller names the stops, between which
everything that a rule measures and requires changes one way only. So an answer that is alike at two numbers with no
stop between them holds for all between, and one that differs is narrowed to where it changes.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..rules.finding import Finding

_SAME_OBSTRUCTION = 25.0  # metres: what hides a lamp from two places this far apart is not one thing


class Objection(NamedTuple):
    """Why a signal cannot stand somewhere."""

    rule: str  # a rule's id, or switch, crossing, no_go, neutral_section, clearance or protects
    message: str
    owner: str | None = None  # the signal whose rule it is
    finding: Finding | None = None
    everywhere: bool = False  # moving on would not help

    @staticmethod
    def of(finding: Finding) -> "Objection":
        return Objection(finding.rule, finding.message, finding.signal, finding)

    def is_about(self, other: "Objection") -> bool:
        """The same rule, signal and object."""
        if self.finding and other.finding:
            return _subject(self.finding) == _subject(other.finding)
        return self == other


class Answer(NamedTuple):
    """What a question gives at one place: the findings that it has looked at, and its objection if it has one."""

    objection: Objection | None = None
    findings: Sequence[Finding] = ()

    @property
    def deciding(self) -> Sequence[Finding]:
        if self.objection:
            return [self.objection.finding] if self.objection.finding else []
        return self.findings


Stops = Callable[[int, Answer], float]
"""Given a number and the answer there, the next at which to ask again."""


def no_stops(at: int, answer: Answer) -> float:
    return math.inf


def scan(
    ask: Callable[[int], Answer], first: int, last: int, stops: Stops = no_stops, answer: Answer | None = None
) -> Iterator[tuple[int, Answer]]:
    """Rising numbers with their answers. Each answer holds up to the next number, and the last up to `last`.

    `answer` is that of `first`, if the caller has it.
    """
    at, answer = first, answer or ask(first)
    ahead: list[tuple[int, Answer]] = []  # asked but not yet reached, the nearest last
    while True:
        yield at, answer
        known = at + _sure_for(answer)
        if known >= last or (answer.objection and answer.objection.everywhere):
            return
        if not ahead:
            probe = math.floor(max(min(stops(known, answer), last), known + 1))
            ahead.append((probe, ask(probe)))
        while ahead[-1][0] > known + 1 and not _is_alike(answer, ahead[-1][1]):
            probe = _likeliest_change(at, answer, known, *ahead[-1])
            ahead.append((probe, ask(probe)))
        at, answer = ahead.pop()


def _is_alike(one: Answer, other: Answer) -> bool:
    """Whether what two places share must hold for the places between them too."""
    if one.objection and other.objection:
        first, second = one.objection.finding, other.objection.finding
        return one.objection.is_about(other.objection) and not (first and second and _may_be_met_between(first, second))
    if one.objection or other.objection or len(one.findings) != len(other.findings):
        return False
    pairs = zip(*(sorted(each.findings, key=_subject) for each in (one, other)), strict=True)
    return all(_subject(first) == _subject(second) and _holds_between(first, second) for first, second in pairs)


def _subject(finding: Finding) -> tuple[str, str, str, bool]:
    return finding.signal or "", finding.rule, finding.other or "", finding.at_most


def _may_be_met_between(one: Finding, other: Finding) -> bool:
    if one.views and other.views:
        return one.required != other.required or not _is_hidden_alike(one, other)
    if one.margin is None or other.margin is None:
        return (one.verdict, one.missing) != (other.verdict, other.missing)
    return _is_required_apart(one, other)


def _holds_between(one: Finding, other: Finding) -> bool:
    """Of two findings that do not object. Between two views, only the stride can find another."""
    return bool(one.views) or (one.verdict is other.verdict and not _is_required_apart(one, other))


def _is_required_apart(one: Finding, other: Finding) -> bool:
    """The requirement has changed on the way, by more than one of the places is from just meeting it."""
    if one.required == other.required or one.margin is None or other.margin is None:
        return False
    change = abs((one.required or math.inf) - (other.required or math.inf))
    return change >= min(abs(one.margin), abs(other.margin))


def _is_hidden_alike(one: Finding, other: Finding) -> bool:
    first, second = one.views[0].obstruction, other.views[0].obstruction
    if not (first and second):
        return first is second
    # A building stays where it is, while the side of a cutting that hides the lamp moves along with it.
    apart = min(math.dist(first.xy, second.xy), abs(first.before - second.before))
    return first.name == second.name and apart <= _SAME_OBSTRUCTION


def _sure_for(answer: Answer) -> int:
    """For how many more numbers an objection holds, whatever lies there."""
    finding = answer.objection and answer.objection.finding
    return max(math.ceil(finding.least_move) - 1, 0) if finding else 0


def _likeliest_change(at: int, answer: Answer, known: int, probe: int, found: Answer) -> int:
    """Where a margin is used up or made good, since most change by a metre with each metre; else half way."""
    later = {(one.rule, one.other): one.verdict for one in (*found.findings, *found.deciding)}
    limits = [
        at + (math.floor(one.margin) if one.margin >= 0 else math.ceil(-one.margin) - 1)
        for one in answer.deciding
        if one.margin is not None and not one.views and later.get((one.rule, one.other)) is not one.verdict
    ]
    guesses = (max(limit, known + 1) for limit in limits)
    return min((guess for guess in guesses if guess < probe), default=(known + probe) // 2)
