"""Findings that are kept while signals are moved, so that only those are checked again which a move can change."""

from collections.abc import Collection
from typing import NamedTuple

from ..progress import Progress
from ..signalling.kept_work import KeptWork
from ..track.layout_looks import Look
from ..track.trackside import Signal
from .checker import Checker
from .finding import Finding
from .rule_types import ReadAcross, Sighting, SignalRule
from .rulebook import Rulebook

VISUAL_RULES = (Sighting, ReadAcross)  # they look at the signals of other tracks too, and cost much more than the rest


class CheckPart(NamedTuple):
    """Some rules of one signal, which are checked together because they look at much the same signals."""

    signal: str
    rules: frozenset[str]


class _Checked(NamedTuple):
    findings: list[Finding]
    number: int  # no other check has it


class KeptFindings:
    """The findings of each signal as the layout now is. Only those that a change can have altered are checked again."""

    def __init__(self, checker: Checker) -> None:
        self.checker, self._layout = checker, checker.layout
        self._groups: dict[str, list[frozenset[str]]] = {}  # by the kind of signal
        self._due: dict[str, None] = {}  # an ordered set of the signals that may lack a part
        self._work: KeptWork[CheckPart, _Checked] = KeptWork(checker.signalling, self._forgotten)
        self.is_whole = False  # every signal has been checked once, so it is known who looks where
        self.checks = 0  # how many parts have been checked
        self._layout.listeners.append(self._changed)

    def of(self, name: str) -> list[Finding]:
        """What the checker would give for this signal."""
        return [finding for part in self.parts(self._layout.signals[name]) for finding in self._part(part).findings]

    def all(self, progress: Progress) -> list[Finding]:
        """Of each signal in turn."""
        found = [finding for name in progress.each(list(self._layout.signals)) for finding in self.of(name)]
        self.is_whole = True
        self._due.clear()
        return found

    def clear(self) -> None:
        self._work.clear()
        self.is_whole = False

    def parts(self, signal: Signal) -> list[CheckPart]:
        if signal.kind not in self._groups:
            self._groups[signal.kind] = _groups(self.checker.rulebook, signal.kind)
        return [CheckPart(signal.id, rules) for rules in self._groups[signal.kind]]

    def due(self) -> int:
        """About how many signals have to be checked again."""
        self._work.catch_up()
        return len(self._due) if self.is_whole else len(self._layout.signals)

    def looking_at(self, places: Collection[Look]) -> dict[CheckPart, list[Look]]:
        """Those whose findings can change if a signal enters or leaves these places, each with its looks there.

        Until a whole check has been made, only the signals whose findings were asked for are among them.
        """
        self._work.catch_up()
        while self._due and self.is_whole:
            if (name := self._due.popitem()[0]) in self._layout.signals:
                self.of(name)
        return self._work.looking_at(places)

    def state_at(self, places: Collection[Look]) -> frozenset[int]:
        """It stays the same until one of those that look at these places is checked again, or another looks there."""
        return frozenset(self._part(part).number for part in self.looking_at(places))

    def _part(self, part: CheckPart) -> _Checked:
        signal = self._layout.signals[part.signal]
        return self._work.result(part, signal, lambda: self._check(signal, part.rules))

    def _check(self, signal: Signal, rules: frozenset[str]) -> _Checked:
        self.checks += 1
        return _Checked(self.checker.check(signal, rules), self.checks)

    def _forgotten(self, part: CheckPart) -> None:
        self._due[part.signal] = None

    def _changed(self, old: Signal | None, new: Signal | None) -> None:
        if new and not (old and old.kind == new.kind):  # it may have no parts yet
            self._due[new.id] = None


def _groups(rulebook: Rulebook, kind: str) -> list[frozenset[str]]:
    """Each rule about what the driver sees; then those that look along the routes; then those that look nowhere."""
    rules = [rule for rule in rulebook.rules.values() if isinstance(rule, SignalRule) and kind in rule.kinds]
    visual = dict.fromkeys(rule.id for rule in rules if isinstance(rule, VISUAL_RULES))
    linked = frozenset(rule.id for rule in rules if not rule.is_alone).difference(visual)
    alone = frozenset(rule.id for rule in rules).difference(linked, visual)
    return [group for group in (*(frozenset({name}) for name in visual), linked, alone) if group]
