"""Findings that are kept while signals are moved, so that only those are checked again which a move can change."""

from collections.abc import Collection
from typing import NamedTuple

from ..progress import Progress
from ..track.layout_looks import Look, LookIndex
from ..track.trackside import Signal
from .checker import Checker
from .finding import Finding
from .rule_types import ReadAcross, Sighting, SignalRule
from .rulebook import Rulebook

VISUAL_RULES = (Sighting, ReadAcross)  # they look at the signals of other tracks too, and cost much more than the rest
_NOT_CHECKED = {"row": None, "reason": None}


class CheckPart(NamedTuple):
    """Some rules of one signal, which are checked together because they look at much the same signals."""

    signal: str
    rules: frozenset[str]


class KeptFindings:
    """The findings of each signal, with where its checks looked for other signals. It follows the layout.

    It needs to know nothing about a rule: a finding holds until a signal enters or leaves a place that was looked at.
    """

    def __init__(self, checker: Checker) -> None:
        self.checker, self._layout = checker, checker.layout
        self._groups: dict[str, list[frozenset[str]]] = {}  # by the kind of signal
        self._found: dict[CheckPart, list[Finding]] = {}
        self._looked: LookIndex[CheckPart] = LookIndex()
        self._due = dict.fromkeys(self._layout.signals)  # an ordered set of those that lack a part
        self._was: dict[str, Signal | None] = {}  # each signal that was put or removed, as the kept findings have it
        self._barred = checker.signalling.routes.barred
        self.is_whole = False  # every signal has been checked once, so it is known who looks where
        self.checks = 0  # how many parts were checked, for whoever measures the work
        self._layout.listeners.append(self._changed)

    def of(self, name: str) -> list[Finding]:
        """What the checker would give for this signal."""
        self._catch_up()
        self._due.pop(name, None)
        return [finding for part in self.parts(self._layout.signals[name]) for finding in self._part(part)]

    def parts(self, signal: Signal) -> list[CheckPart]:
        if signal.kind not in self._groups:
            self._groups[signal.kind] = _groups(self.checker.rulebook, signal.kind)
        return [CheckPart(signal.id, rules) for rules in self._groups[signal.kind]]

    def all(self, progress: Progress) -> list[Finding]:
        """Of each signal in turn."""
        found = [finding for name in progress.each(list(self._layout.signals)) for finding in self.of(name)]
        self.is_whole = True
        return found

    def looking_at(self, places: Collection[Look]) -> dict[CheckPart, list[Look]]:
        """Those whose findings can change if a signal enters or leaves these places, each with its looks there.

        Until a whole check has been made, only the signals whose findings were asked for are among them.
        """
        self._catch_up()
        for name in list(self._due) if self.is_whole else ():
            self.of(name)
        return self._looked.meeting(places)

    def _part(self, part: CheckPart) -> list[Finding]:
        if part not in self._found:
            with self._layout.noting_looks() as looks:
                self._found[part] = self.checker.check(self._layout.signals[part.signal], part.rules)
            self._looked.add(part, looks)
            self.checks += 1
        return self._found[part]

    def _changed(self, old: Signal | None, new: Signal | None) -> None:
        """A trial puts the signal back, so nothing is forgotten until findings are asked for."""
        if signal := old or new:
            self._was.setdefault(signal.id, old)

    def _catch_up(self) -> None:
        while self._was:
            name, old = self._was.popitem()
            if not is_same_signal(old, new := self._layout.signals.get(name)):
                both = [one for one in (old, new) if one]
                self._forget(
                    [*(part for one in both for part in self.parts(one)), *self._looked.meeting(map(Look.at, both))]
                )
                if not new:
                    self._due.pop(name, None)
                self._follow_routes()

    def _follow_routes(self) -> None:
        """A signal can open a yard track to trains, which changes the approaches of signals far away."""
        barred = self.checker.signalling.routes.barred
        if barred is not self._barred and barred != self._barred:
            self._forget(list(self._found))
        self._barred = barred

    def _forget(self, parts: list[CheckPart]) -> None:
        for part in parts:
            self._found.pop(part, None)
            self._looked.discard(part)
            if part.signal in self._layout.signals:
                self._due[part.signal] = None


def _groups(rulebook: Rulebook, kind: str) -> list[frozenset[str]]:
    """Each rule about what the driver sees; then those that look along the routes; then those that look nowhere."""
    rules = [rule for rule in rulebook.rules.values() if isinstance(rule, SignalRule) and kind in rule.kinds]
    visual = dict.fromkeys(rule.id for rule in rules if isinstance(rule, VISUAL_RULES))
    linked = frozenset(rule.id for rule in rules if not rule.is_alone).difference(visual)
    alone = frozenset(rule.id for rule in rules).difference(linked, visual)
    return [group for group in (*(frozenset({name}) for name in visual), linked, alone) if group]


def is_same_signal(one: Signal | None, other: Signal | None) -> bool:
    """To the checks, which do not care in which row of the table it is, nor why it was proposed."""
    if one is other or not (one and other):
        return one is other
    return vars(one) | _NOT_CHECKED == vars(other) | _NOT_CHECKED
