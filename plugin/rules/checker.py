"""A rulebook applied to a layout."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..i18n import tr
from ..progress import UNWATCHED, Progress
from ..sight.scene import Scene
from ..signalling.model import Signalling
from ..track.trackside import MAIN_KINDS, NEAR_MISS, Signal
from . import rule_types
from .aspects import Aspect, aspects_of
from .checks import (
    announcement,
    home_signals,
    nearby_points,
    protection,
    sides,
    sighting,
    spacing,
    standing_trains,
    track_ends_and_joints,
)
from .checks.context import CheckContext, SignalContext
from .checks.crossing_signals import before_crossing, own_signal
from .checks.read_across import read_across, shares_its_place
from .conditions.provision import provision
from .derogations import Derogation, derogated
from .finding import Finding
from .rulebook import Rulebook
from .terms import term
from .uncertainty.drawing_flaws import beside_a_near_miss, between_two_tracks, doubted
from .uncertainty.lost_rows import in_doubt, layout_in_doubt, might_apply, only_misses
from .uncertainty.missing_facts import unknown
from .uncertainty.rests_on import rests_on
from .verdict import Verdict

# The worst finding so far, by rule id and other object. Several tables of a rulebook may share an id.
_Governing = dict[tuple[str, str | None], Finding]

_OF_SIGNALS: dict[type, Callable[[SignalContext, Any], Iterator[Finding]]] = {
    rule_types.Sighting: sighting.sighting,
    rule_types.ReadAcross: read_across,
    rule_types.WarningDistance: announcement.warning_distance,
    rule_types.Attention: announcement.attention,
    rule_types.SpeedLimit: announcement.speed_limit,
    rule_types.Announcement: announcement.announcement,
    rule_types.Coupling: spacing.coupling,
    rule_types.Spacing: spacing.spacing,
    rule_types.CodedLength: spacing.coded_length,
    rule_types.Protection: protection.protection,
    rule_types.TrainLength: protection.train_length,
    rule_types.CrossingGroup: protection.crossing_group,
    rule_types.Portal: nearby_points.portal,
    rule_types.StoppingPoint: nearby_points.stopping_point,
    rule_types.DeadEnd: nearby_points.dead_end,
    rule_types.BlockCabin: nearby_points.block_cabin,
    rule_types.BlockJoint: nearby_points.block_joint,
    rule_types.Side: sides.side,
    rule_types.SameSide: sides.same_side,
    rule_types.DoubleTrack: sides.double_track,
    rule_types.Naming: sides.naming,
    rule_types.Mast: sides.mast,
    rule_types.Fouling: standing_trains.fouling,
    rule_types.TrainFits: standing_trains.train_fits,
    rule_types.StoppingPlace: standing_trains.stopping_place,
    rule_types.BeforeCrossing: before_crossing,
    rule_types.Provision: provision,
}
_OF_THE_LAYOUT: dict[type, Callable[[CheckContext, Any], Iterator[Finding]]] = {
    rule_types.HomeSignal: home_signals.home_signal,
    rule_types.OwnSignal: own_signal,
    rule_types.Terminus: track_ends_and_joints.terminus,
    rule_types.InsulatedJoint: track_ends_and_joints.insulated_joint,
}


class Checker:
    """Applies a rulebook. It remembers no finding: move a signal in the layout and ask again."""

    def __init__(
        self, signalling: Signalling, scene: Scene, rulebook: Rulebook, derogations: Iterable[Derogation] = ()
    ) -> None:
        layout = signalling.layout
        self.signalling, self.layout, self.scene, self.rulebook = signalling, layout, scene, rulebook
        self._shared = CheckContext(signalling, scene, rulebook)
        self._has_near_misses = NEAR_MISS in layout.mark_kinds
        self._signal_rules = [rule for rule in rulebook.rules.values() if isinstance(rule, rule_types.SignalRule)]
        self._by_kind: dict[str, list[rule_types.SignalRule]] = {}
        for rule in self._signal_rules:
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
        subject = SignalContext(self._shared, signal)
        governing: _Governing = {}
        for rule in self._by_kind.get(signal.kind, ()):
            if rule.id not in skip and (rules is None or rule.id in rules):
                self._apply(rule, subject, governing)
        return self._derogated(signal, governing)

    def check_all(self, rules: Collection[str] | None, progress: Progress) -> list[Finding]:
        """The findings of `check` for each signal in turn."""
        return [finding for one in progress.each(self.layout.signals.values()) for finding in self.check(one, rules)]

    def check_layout(self, rules: Collection[str] | None = None, progress: Progress = UNWATCHED) -> list[Finding]:
        """The findings that belong to no signal."""
        asked = [rule for rule in self.rulebook.rules.values() if rules is None or rule.id in rules]
        gaps = self.layout.gaps
        checks = [(_OF_THE_LAYOUT[type(rule)], rule) for rule in asked if type(rule) in _OF_THE_LAYOUT]
        found = (one for check, rule in checks for one in layout_in_doubt(gaps, rule, check(self._shared, rule)))
        findings = []
        for finding in found:
            progress.stop_if_cancelled()
            findings.append(derogated(finding, self._derogations.get(finding.subject or "", ())))
        return findings

    def sharing_its_place(self, signal: Signal) -> Signal | None:
        return shares_its_place(self._shared, signal)

    def aspects(self, signal: Signal) -> list[Aspect]:
        return aspects_of(SignalContext(self._shared, signal))

    def rules_for(self, signal: Signal) -> Iterator[rule_types.SignalRule]:
        subject = SignalContext(self._shared, signal)
        return (rule for rule in self._by_kind.get(signal.kind, ()) if _applies(rule, subject))

    def _apply(self, rule: rule_types.SignalRule, subject: SignalContext, governing: _Governing) -> None:
        for finding in self._findings(rule, subject):
            finding.rests_on = rests_on(finding, rule)
            if self._has_near_misses:
                finding = doubted(finding, rule, self.layout)
                if isinstance(rule, rule_types.Side | rule_types.DoubleTrack) and _rests_on_double_track(
                    finding, subject
                ):
                    finding = beside_a_near_miss(finding, subject.signal.position, subject.beside, self.layout)
            if subject.signal.axis_track and finding.verdict in (Verdict.FAIL, Verdict.WARNING):
                finding = between_two_tracks(finding, self.layout)
            if rule.functions and finding.verdict in (Verdict.FAIL, Verdict.WARNING):
                finding = _by_its_role(finding, rule, subject)
            old = governing.get((rule.id, finding.other))
            if old is None or finding.severity < old.severity:
                governing[rule.id, finding.other] = finding

    def _findings(self, rule: rule_types.SignalRule, subject: SignalContext) -> Iterable[Finding]:
        """Every check goes through here, so that none can pass over a gap in the data."""
        check, applies = _OF_SIGNALS[type(rule)], _applies(rule, subject)
        if not self.layout.gaps:
            return check(subject, rule) if applies else ()
        if not applies:
            return only_misses(check(subject, rule), gap) if (gap := might_apply(subject, rule)) else ()
        return in_doubt(subject, rule, list(check(subject, rule)))

    def _derogated(self, signal: Signal, governing: _Governing) -> list[Finding]:
        if not (derogations := self._derogations.get(signal.id)):
            return list(governing.values())
        return [derogated(finding, derogations) for finding in governing.values()]


def _applies(rule: rule_types.SignalRule, subject: SignalContext) -> bool:
    signal = subject.signal
    return (
        (not rule.only or all(getattr(signal, flag) for flag in rule.only))
        and not (rule.unless and any(getattr(signal, flag) for flag in rule.unless))
        and (not rule.functions or subject.role.may_be(rule.functions))
    )


def _rests_on_double_track(finding: Finding, subject: SignalContext) -> bool:
    """A signal on the left that passes would pass on a single line too."""
    is_usual = finding.verdict is Verdict.PASS and subject.signal.side == "left"
    return not is_usual and bool(subject.second_lines)


def _by_its_role(finding: Finding, rule: rule_types.SignalRule, subject: SignalContext) -> Finding:
    """A miss says why the rule applies, unless the schedule does. A function that is in doubt causes no fail."""
    signal, role = subject.signal, subject.role
    function = term(next(one for one in rule.functions if role.may_be([one])))
    if not role.must_be(rule.functions):
        note = tr("That holds if it is a {function} signal, which the layout leaves open.", function=function)
        if finding.verdict is Verdict.FAIL:
            finding = replace(finding, verdict=Verdict.NOT_ASSESSED, missing=unknown("function"))
    elif signal.kind not in MAIN_KINDS or (signal.function in rule.functions and not signal.function_inferred):
        return finding
    elif role.entry and "home" in rule.functions:
        note = tr("It is the last signal before an entry of {station}.", station=role.entry.station.title)
    else:
        note = tr("By the layout it is a {function} signal.", function=function)
    return replace(finding, message=f"{finding.message} {note}")
