"""The signals of level crossings: which crossings each covers, and whether each crossing that asks for one has it."""

from collections import defaultdict
from collections.abc import Iterator

from ...i18n import figure, tr
from ...signalling.model import Signalling
from ...track.network import Position
from ...track.paths import NO_TRAIN_BEYOND, Ending, TrackPath
from ...track.trackside import HOLDING_KINDS, MAIN_KINDS, Mark, Signal, called
from ..braking import braking_need
from ..finding import Finding
from ..required_distance import finite
from ..rule_types import BeforeCrossing, CrossingGroup, OwnSignal
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict
from .context import CheckContext, SignalContext, stands_before

ONE_CROSSING = 20.0  # a road's two carriageways and its footpath are often a point each


def covered_crossings(subject: SignalContext, path: TrackPath) -> list[tuple[float, Mark]]:
    """On a route of the signal. A main signal covers all; a crossing's own covers the first group."""
    found: list[tuple[float, Mark]] = []
    rules = (rule for rule in subject.rulebook.rules.values() if isinstance(rule, CrossingGroup))
    within = next((rule.within for rule in rules), None)
    for distance, mark in subject.layout.marks_on(path, ("level_crossing",)):
        if found and subject.signal.kind == "crossing":
            if within is not None and found[0][1].barriers is not False:
                if round(distance - found[0][0], 1) > within:
                    break
            elif round(distance - found[-1][0], 1) > _widest_gap(subject, path.cut(found[-1][0], distance)):
                break
        if not found or distance - found[-1][0] > ONE_CROSSING:
            found.append((distance, mark))
    return found


def _widest_gap(subject: SignalContext, between: TrackPath) -> float:
    """Crossings share a signal if a train could not stop between them; where that is unknown, a setting says."""
    need = braking_need(between.position(between.length), subject.settings, between)
    return finite(need.high) or subject.settings.crossing_gap


def before_crossing(subject: SignalContext, rule: BeforeCrossing) -> Iterator[Finding]:
    if "level_crossing" not in subject.layout.mark_kinds:  # the run's summary says so
        return
    routes = subject.signalling.routes.ahead(subject.signal, HOLDING_KINDS)
    covered = [(one.path, found) for one in routes if (found := covered_crossings(subject, one.path))]
    furthest = subject.settings.crossing_reach
    for path, ((distance, first), *others) in covered:
        is_far = rule.near and round(distance, 1) > furthest
        note = tr("It is to stand as near as it can: within {most:g} m, the setting crossing_reach.", most=furthest)
        yield subject.finding(
            rule,
            rule.miss if is_far else Verdict.PASS,
            stands_before(distance, first),
            note if rule.near else None,
            other=first,
            required=furthest if rule.near else None,
            actual=round(distance, 1),
            at_most=True,
            stretch=path.cut(0, others[-1][0] if others else distance),
        )
    if not covered and any(one.ending is Ending.EDGE and one.path.length < furthest for one in routes):
        yield subject.lacking(rule, unknown("edge"))
    elif not covered:
        yield subject.finding(rule, rule.miss, tr("No level crossing follows it before the next signal."))


def own_signal(shared: CheckContext, rule: OwnSignal) -> Iterator[Finding]:
    """One finding for each crossing that asks for a signal: that of its worst approach."""
    approaches: dict[str, list[tuple[Verdict, TrackPath, Mark]]] = defaultdict(list)
    for mark in shared.layout.marks:
        if mark.kind == "level_crossing" and mark.own_signal and not mark.position.traits.service:
            for at in mark.approaches:
                approaches[mark.id] += [(*one, mark) for one in _cover_of(shared, at, rule)]
    for found in filter(None, approaches.values()):
        worst = (rule.miss, Verdict.NOT_ASSESSED, Verdict.PASS)
        verdict, path, mark = min(found, key=lambda one: worst.index(one[0]))
        values = {"name": called(mark), "distance": figure(path.length)}
        if verdict is Verdict.PASS:
            message = tr("A signal covers the level crossing {name} on every approach.", **values)
        elif verdict is Verdict.NOT_ASSESSED:
            message = tr("The data end {distance} m before the level crossing {name}.", **values)
        else:
            message = tr("The level crossing {name} is to have its own signal, but one approach has none.", **values)
        missing = unknown("edge") if verdict is Verdict.NOT_ASSESSED else None
        stretch = path.cut(path.length - shared.settings.crossing_gap, path.length)
        yield Finding(None, rule.id, rule.clause, verdict, message, mark.id, stretch=stretch, missing=missing)


def is_covered_by_station(signalling: Signalling, last: Signal, crossing: Position) -> bool:
    """Whether the crossing lies between a station's signals: inside a home signal, for trains of either direction."""
    if last.kind not in MAIN_KINDS:
        return False
    if last.function == "home" or signalling.stations.at(crossing):
        return True
    opposing = signalling.routes.to_place(crossing.reversed(), MAIN_KINDS, signalling.settings.station_length)
    return last.function == "departure" and any(one.signal and one.signal.function == "home" for one in opposing)


def _cover_of(shared: CheckContext, at: Position, rule: OwnSignal) -> Iterator[tuple[Verdict, TrackPath]]:
    """On each approach to a level crossing, whether the last signal covers it."""
    signalling, settings = shared.signalling, shared.settings
    for path, signal, ending in signalling.routes.to_place(at, HOLDING_KINDS, settings.route_search):
        if ending is Ending.MERGED or ending in NO_TRAIN_BEYOND:
            continue
        if signal and signal.kind == "crossing":
            covered = covered_crossings(SignalContext(shared, signal), path)
            last = shared.layout.marks_on(path, ("level_crossing",))[-1:]
            is_covered = bool(covered and last) and last[0][0] - covered[-1][0] <= ONE_CROSSING
        elif signal:
            is_covered = rule.station_covers and is_covered_by_station(signalling, signal, at)
        elif ending is Ending.EDGE and path.length < settings.crossing_gap:
            yield Verdict.NOT_ASSESSED, path
            continue
        else:
            is_covered = False
        yield Verdict.PASS if is_covered else rule.miss, path
