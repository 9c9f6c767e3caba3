"""A rulebook applied to a layout."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..i18n import tr
from ..sight.scene import Scene
from ..track.layout import Layout
from ..track.trackside import Signal
from . import schema
from .aspects import Aspect, aspects_of
from .checks import protection, sides, sighting, spacing, stations, trackwork, warning
from .checks.subject import Site, Subject
from .derogations import Derogation, derogated
from .doubts import FLAWS, doubted
from .finding import Finding
from .rulebook import Rulebook
from .terms import term
from .verdict import Verdict

_OF_SIGNALS: dict[type, Callable[[Subject, Any], Iterator[Finding]]] = {
    schema.Sighting: sighting.sighting,
    schema.WarningDistance: warning.warning_distance,
    schema.Attention: warning.attention,
    schema.SpeedLimit: warning.speed_limit,
    schema.Announcement: warning.announcement,
    schema.Coupling: spacing.coupling,
    schema.Spacing: spacing.spacing,
    schema.CodedLength: spacing.coded_length,
    schema.Protection: protection.protection,
    schema.TrainLength: protection.train_length,
    schema.CrossingGroup: protection.crossing_group,
    schema.Portal: stations.portal,
    schema.StoppingPoint: stations.stopping_point,
    schema.DeadEnd: stations.dead_end,
    schema.BlockCabin: stations.block_cabin,
    schema.BlockJoint: stations.block_joint,
    schema.Side: sides.side,
    schema.SameSide: sides.same_side,
    schema.DoubleTrack: sides.double_track,
    schema.Naming: sides.naming,
}
_OF_THE_LAYOUT: dict[type, Callable[[Site, Any], Iterator[Finding]]] = {
    schema.Terminus: trackwork.terminus,
    schema.InsulatedJoint: trackwork.insulated_joint,
}


class Checker:
    """It remembers nothing about signals: move them in the layout and ask again."""

    def __init__(
        self, layout: Layout, scene: Scene, rulebook: Rulebook, derogations: Iterable[Derogation] = ()
    ) -> None:
        self.layout, self.scene, self.rulebook = layout, scene, rulebook
        self._site = Site(layout, scene, rulebook)
        self._has_flaws = not FLAWS.isdisjoint(layout.mark_kinds)
        self._by_kind: dict[str, list[schema.SignalRule]] = {}
        for rule in rulebook.rules.values():
            if isinstance(rule, schema.SignalRule):
                for kind in set(rule.kinds):
                    self._by_kind.setdefault(kind, []).append(rule)
        self._derogations: dict[str, list[Derogation]] = defaultdict(list)
        for derogation in derogations:
            self._derogations[derogation.signal].append(derogation)

    def checks(self, signal: Signal) -> bool:
        """Whether any rule applies to it."""
        return any(self.rules_for(signal))

    def check(self, signal: Signal, rules: Collection[str] | None = None, skip: Collection[str] = ()) -> list[Finding]:
        """The findings whose `signal` is this one: for each rule and other object, that of the worst route."""
        subject = Subject(self._site, signal)
        governing: dict[tuple[str, str | None], Finding] = {}
        for rule in self._by_kind.get(signal.kind, ()):
            if rule.id in skip or (rules is not None and rule.id not in rules) or not _applies(rule, signal):
                continue
            for finding in _OF_SIGNALS[type(rule)](subject, rule):
                if self._has_flaws:
                    finding = doubted(finding, rule, self.layout)
                old = governing.get((rule.id, finding.other))
                if old is None or finding.severity < old.severity:
                    governing[rule.id, finding.other] = _with_caveat(finding, rule, signal)
        if not (derogations := self._derogations.get(signal.id)):
            return list(governing.values())
        return [derogated(finding, derogations) for finding in governing.values()]

    def check_layout(self) -> list[Finding]:
        """The findings that belong to no signal."""
        rules = [rule for rule in self.rulebook.rules.values() if type(rule) in _OF_THE_LAYOUT]
        return [finding for rule in rules for finding in _OF_THE_LAYOUT[type(rule)](self._site, rule)]

    def aspects(self, signal: Signal) -> list[Aspect]:
        return aspects_of(Subject(self._site, signal))

    def rules_for(self, signal: Signal) -> Iterator[schema.SignalRule]:
        return (rule for rule in self._by_kind.get(signal.kind, ()) if _applies(rule, signal))


def _applies(rule: schema.SignalRule, signal: Signal) -> bool:
    return (
        (not rule.functions or (signal.function or "home") in rule.functions)
        and (not rule.only or all(getattr(signal, flag) for flag in rule.only))
        and not (rule.unless and any(getattr(signal, flag) for flag in rule.unless))
    )


def _with_caveat(finding: Finding, rule: schema.SignalRule, signal: Signal) -> Finding:
    if not (rule.functions and signal.function_inferred and finding.verdict in (Verdict.FAIL, Verdict.WARNING)):
        return finding
    caveat = tr("Its function, {function}, was inferred from the switches.", function=term(signal.function or "home"))
    return replace(finding, message=f"{finding.message} {caveat}")
