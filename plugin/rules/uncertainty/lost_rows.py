"""What each kind of rule reads, so that a gap in the data puts in doubt only the findings that it could change."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ...i18n import tr
from ...track.gaps import KM, STATION, TRACK, TUNNEL, VIEW, DataGap, DataGaps
from ...track.paths import TrackPath, straight_on
from ...track.trackside import HOLDING_ENDS, HOLDING_KINDS, MAIN_KINDS, STOP_KINDS, SWITCH_POINTS
from ...track.walking import walk
from .. import rule_types
from ..checks.context import SignalContext
from ..conditions.vocabulary import FACTS_FROM_OTHER_SIGNALS, TRAIN_SIGNALS
from ..finding import Finding
from ..rule_types import Rule, SignalRule
from ..verdict import Verdict

Paths = Callable[[SignalContext, SignalRule, list[Finding]], Iterable[TrackPath]]

_OF_EVERY_RULE = frozenset({TRACK, KM, "out_of_service"})
_OF_A_ROLE = frozenset({*_OF_EVERY_RULE, *STOP_KINDS, *SWITCH_POINTS, STATION, "shunting_limit", "buffer_stop"})


class _Reads(NamedTuple):
    paths: Paths
    worse: Iterable[str] = ()  # what could turn a pass into a miss, or bring a new finding
    better: Iterable[str] = ()  # what could mend a miss


def _here(subject: SignalContext, *_: object) -> list[TrackPath]:
    return [straight_on(subject.signal.position, 0.0)]


def _ahead(subject: SignalContext, *_: object) -> list[TrackPath]:
    return [route.path for route in subject.onward]


def _behind(subject: SignalContext, *_: object) -> list[TrackPath]:
    return [route.path for route in subject.earlier]


def _both_ways(subject: SignalContext, *_: object) -> list[TrackPath]:
    return _ahead(subject) + _behind(subject)


def _within_a_station(subject: SignalContext, *_: object) -> list[TrackPath]:
    length = subject.settings.station_length
    return [*walk(subject.signal.position, length), subject.approach(length)]


def _within_a_switch(subject: SignalContext, *_: object) -> list[TrackPath]:
    reach = max(subject.settings.crossing_width / 2, 1.0)
    return [straight_on(subject.signal.position, reach), subject.approach(reach)]


def _to_protect(subject: SignalContext, rule: SignalRule, _: list[Finding]) -> list[TrackPath]:
    least = rule.distance if isinstance(rule, rule_types.Protection) else None
    reach = (least or 0.0) + subject.settings.crossing_width / 2
    if isinstance(rule, rule_types.Protection) and rule.plus_train:
        reach += subject.train_length or subject.settings.station_length
    return [path.cut(0, reach) for path in _ahead(subject)]


def _under_a_train(subject: SignalContext, *_: object) -> list[TrackPath]:
    length = subject.train_length
    back = walk(subject.signal.position.reversed(), length + subject.settings.crossing_width / 2) if length else ()
    return [path.reversed() for path in back]


def _in_view(subject: SignalContext, _: SignalRule, findings: list[Finding]) -> list[TrackPath]:
    return [view.approach.cut(0, view.required).reversed() for one in findings for view in one.views]


_NEXT = (*HOLDING_KINDS, "function")
_READS: dict[type, _Reads] = {
    rule_types.Sighting: _Reads(_in_view, (VIEW, TUNNEL), (TUNNEL, "repeater", "attention")),
    rule_types.ReadAcross: _Reads(_here, (*MAIN_KINDS, "distant")),
    rule_types.WarningDistance: _Reads(_ahead, _NEXT),
    rule_types.Attention: _Reads(_both_ways, STOP_KINDS, ("attention",)),
    rule_types.SpeedLimit: _Reads(_here),
    rule_types.Announcement: _Reads(_behind, STOP_KINDS, ("distant", "combined", "attention")),
    rule_types.Coupling: _Reads(_ahead, (*MAIN_KINDS, "distant"), (*MAIN_KINDS, "distant")),
    rule_types.Spacing: _Reads(_ahead, (*MAIN_KINDS, "semaphore")),
    rule_types.CodedLength: _Reads(_here, ("coded_length",)),
    rule_types.Protection: _Reads(_to_protect),
    rule_types.TrainLength: _Reads(_ahead, (*HOLDING_ENDS, "stopping_point", "buffer_stop"), ("overlap",)),
    rule_types.CrossingGroup: _Reads(_ahead, ("level_crossing",), HOLDING_KINDS),
    rule_types.Portal: _Reads(_within_a_station, ("portal",)),
    rule_types.StoppingPoint: _Reads(_within_a_station, ("stopping_point", STATION)),
    rule_types.DeadEnd: _Reads(_within_a_station, ("buffer_stop",)),
    rule_types.BlockCabin: _Reads(_within_a_station, ("block_cabin",)),
    rule_types.BlockJoint: _Reads(_within_a_station, ("block_joint", "distant")),
    rule_types.Side: _Reads(_here, ("screen", "offset"), ("standing_start",)),
    rule_types.SameSide: _Reads(_ahead, (*MAIN_KINDS, "side"), MAIN_KINDS),
    rule_types.DoubleTrack: _Reads(_here, (), (TRACK,)),
    rule_types.Naming: _Reads(_ahead, MAIN_KINDS, MAIN_KINDS),
    rule_types.Fouling: _Reads(_within_a_switch, (*SWITCH_POINTS, "level_crossing")),
    rule_types.TrainFits: _Reads(_under_a_train, SWITCH_POINTS),
    rule_types.StoppingPlace: _Reads(_under_a_train, ("level_crossing", "neutral_section")),
    rule_types.BeforeCrossing: _Reads(_ahead, (), ("level_crossing",)),
    rule_types.Provision: _Reads(_both_ways, (), STOP_KINDS),
    rule_types.Mast: _Reads(_here, ("offset", "side"), ("height", "standing_start")),
}
# Of the rules whose findings belong to no signal: what could bring a new finding, and what could mend a miss.
_OF_THE_LAYOUT: dict[type, tuple[frozenset[str], frozenset[str]]] = {
    rule_types.HomeSignal: (frozenset({TRACK, STATION}), STOP_KINDS | {"indicator_post", STATION, TRACK}),
    rule_types.OwnSignal: (frozenset({"own_signal"}), HOLDING_KINDS),
    rule_types.Terminus: (frozenset({"buffer_stop"}), frozenset({"stop"})),
    rule_types.InsulatedJoint: (frozenset({"insulated_joint", "fouling_point"}), frozenset()),
}


def in_doubt(subject: SignalContext, rule: SignalRule, findings: list[Finding]) -> list[Finding]:
    """The findings of a rule that applies. A kind of rule that `_READS` does not list is taken to read everything."""
    gaps = subject.layout.gaps
    reads = _READS.get(type(rule)) or _Reads(_within_a_station, gaps.hidden, gaps.hidden)
    own = frozenset((*reads.worse, *_named_by(rule)))
    if gaps.hidden.isdisjoint((*own, *_OF_EVERY_RULE, *reads.better, *rule.unless)):
        return findings
    paths = list(reads.paths(subject, rule, findings))
    worse = gaps.first(paths, own | _OF_EVERY_RULE if findings else own)
    better = gaps.first(paths, frozenset(reads.better)) or gaps.first(_here(subject), frozenset(rule.unless))
    if worse and not findings:
        return [subject.lacking(rule, worse.need)]
    return [_doubted(one, worse, better) for one in findings]


def _named_by(rule: SignalRule) -> Iterable[str]:
    """What it reads because of its own keys."""
    if isinstance(rule, rule_types.Provision):
        facts = {*rule.when, *rule.when_not, *rule.requires, *rule.forbids}
        return () if facts.isdisjoint(FACTS_FROM_OTHER_SIGNALS) else TRAIN_SIGNALS
    return rule.points if isinstance(rule, rule_types.Protection) else ()


def might_apply(subject: SignalContext, rule: SignalRule) -> DataGap | None:
    """The gap because of which a rule may apply after all: it hides a flag of the signal, or what its role rests on."""
    gaps, signal = subject.layout.gaps, subject.signal
    if any(getattr(signal, flag) for flag in rule.unless):
        return None
    found = [gaps.first(_here(subject), frozenset({flag})) for flag in rule.only if not getattr(signal, flag)]
    if rule.functions and not subject.role.may_be(rule.functions):
        found.append(gaps.first(_here(subject), frozenset({"function"})) or _role_gap(subject))
    return found[0] if found and all(found) else None


def _role_gap(subject: SignalContext) -> DataGap | None:
    gaps = subject.layout.gaps
    return None if gaps.hidden.isdisjoint(_OF_A_ROLE) else gaps.first(_within_a_station(subject), _OF_A_ROLE)


def only_misses(findings: Iterable[Finding], gap: DataGap) -> list[Finding]:
    """Of a rule that may not apply at all."""
    return [_waiting(one, gap) for one in findings if one.verdict is not Verdict.PASS]


def layout_in_doubt(gaps: DataGaps, rule: Rule, findings: Iterable[Finding]) -> Iterator[Finding]:
    new, better = _OF_THE_LAYOUT.get(type(rule), (gaps.hidden, gaps.hidden))
    for finding in findings:
        paths = [finding.stretch] if finding.stretch else []
        yield _doubted(finding, gaps.first(paths, _OF_EVERY_RULE), gaps.first(paths, better))
    for need in dict.fromkeys(gap.need for gap in gaps.all if not new.isdisjoint(gap.hides)):
        message = tr("It cannot be assessed without {what}.", what=need.what)
        verdict = Verdict.NOT_ASSESSED
        yield Finding(None, rule.id, rule.clause, verdict, message, need.feature, missing=need.what, need=need)


def _doubted(finding: Finding, worse: DataGap | None, better: DataGap | None) -> Finding:
    gap = {Verdict.PASS: worse, Verdict.WARNING: worse or better, Verdict.FAIL: better}.get(finding.verdict)
    return _waiting(finding, gap) if gap else finding


def _waiting(finding: Finding, gap: DataGap) -> Finding:
    note = tr("But {what} could not be used, and may change that.", what=gap.need.what)
    return replace(
        finding,
        verdict=Verdict.NOT_ASSESSED,
        message=f"{finding.message} {note}",
        missing=gap.need.what,
        need=gap.need,
        margin=None,
    )
