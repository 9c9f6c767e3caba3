"""The distance from one main signal to the next."""

import math
from collections.abc import Iterator

from ...i18n import figure, tr
from ...signalling.routes import Route
from ...track.paths import NO_TRAIN_BEYOND, Ending, Range, TrackPath
from ...track.trackside import Signal
from ..finding import Finding
from ..required_distance import ANY_GRADIENT, Facts, RequiredDistance, group_cases, of_groups
from ..rule_types import CodedLength, Coupling, Spacing
from ..rulebook_keys import COLUMNS
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict
from .context import SignalContext, is_station_pair, stands_before

_JUST_OVER = 0.1


def spacing(subject: SignalContext, rule: Spacing) -> Iterator[Finding]:
    for route in subject.onward:
        path, second, ending = route
        if second and second.kind != "stop":
            yield _spacing_to(subject, rule, path, second)
        elif ending is Ending.EDGE and path.length < _longest(subject, rule):
            yield from subject.cut_short(rule, route, _needs(subject, rule, path, ANY_GRADIENT, None)[0])


def _longest(subject: SignalContext, rule: Spacing) -> float:
    """The most that the rule could ask for anywhere."""
    limits = [one for one in (rule.normal, rule.semaphore, rule.least, rule.least_cab) if one is not None]
    if not (groups := subject.rulebook.groups):
        return math.inf
    return max(groups.metres(limit, group, cab=True) or 0 for limit in limits for group in groups.rows.values())


def _needs(
    subject: SignalContext, rule: Spacing, path: TrackPath, gradient: Range, second: Signal | None
) -> list[RequiredDistance]:
    """The normal distance and the least. The normal one is never the shorter."""
    normals = [rule.normal]
    if rule.semaphore is not None:
        station = second and is_station_pair(subject.signal, second) and rule.semaphore_station
        normals = [rule.normal if complete else station or rule.semaphore for complete in _has_light_distant(subject)]
    *each, least = of_groups(
        subject.rulebook,
        path,
        gradient,
        *((limit, limit) for limit in normals),
        (rule.least, rule.least if rule.least_cab is None else rule.least_cab),
    )
    low, high = max(min(one.low for one in each), least.low), max(one.high for one in (*each, least))
    missing = next((one.missing for one in (*each, least) if one.missing), unknown("edge"))
    return [each[0]._replace(low=low, high=high, missing=missing), least]


def _has_light_distant(subject: SignalContext) -> set[bool]:
    """On every approach; both answers if one leaves the data first."""
    for _, earlier, ending in subject.earlier:
        if ending is Ending.REACH:
            return {False}
        if earlier and (
            earlier.semaphore or SignalContext(subject.shared, earlier).kind not in ("distant", "combined")
        ):
            return {False}
    return {True, False} if any(one.ending is Ending.EDGE for one in subject.earlier) else {True}


def _spacing_to(subject: SignalContext, rule: Spacing, path: TrackPath, second: Signal) -> Finding:
    gradient, distance = path.gradient(), round(path.length, 1)
    normal, least = _needs(subject, rule, path, gradient, second)
    deciding, note = least, None
    if (verdict := least.verdict(distance, rule.miss)) is Verdict.PASS:
        deciding, verdict = normal, normal.verdict(distance, Verdict.WARNING)
        if verdict is Verdict.WARNING:
            note = _band(subject, path, gradient) or tr("That is a reduced distance.")
    elif distance < rule.floor:
        note = tr("Under {floor} m no derogation is possible.", floor=figure(rule.floor))
    elif least.required:
        note = tr("Under {least} m it needs a derogation.", least=figure(least.required))
    return subject.measured(
        rule,
        normal,
        distance,
        stands_before(distance, second),
        note,
        verdict=verdict,
        margin=deciding.margin(distance),
        missing=deciding.missing,
        derogable=rule.derogation and distance >= rule.floor,
        other=second,
        stretch=path,
    )


def _band(subject: SignalContext, path: TrackPath, gradient: Range) -> str | None:
    """The reduced distance that it reaches, if that is the same however the unknowns turn out."""
    if not (groups := subject.rulebook.groups):
        return None
    bands = set()
    for case in group_cases(groups, Facts.of(path, subject.rulebook), gradient):
        limits = [(column, case.row and groups.metres(column, case.row, case.cab)) for column in COLUMNS]
        bands.add(next(((name, one) for name, one in limits if one and round(path.length, 1) >= one), None))
    if len(bands) > 1 or not (band := bands.pop()):
        return None
    return tr(
        "It lies in the band of the reduced distance {column}, from {low} m.", column=band[0], low=figure(band[1])
    )


def coupling(subject: SignalContext, rule: Coupling) -> Iterator[Finding]:
    for route in subject.onward:
        if route.signal and route.signal.imperative:  # which never has a distant
            continue
        if subject.kind == "combined":
            yield from _combined(subject, rule, route)
        elif route.signal and route.signal.kind != "stop":
            yield _plain(subject, rule, route.path, route.signal)
        else:
            yield from subject.cut_short(rule, route, RequiredDistance(rule.within, rule.within))


def _plain(subject: SignalContext, rule: Coupling, path: TrackPath, second: Signal) -> Finding:
    distance = round(path.length, 1)
    return subject.finding(
        rule,
        Verdict.PASS if distance > rule.within else rule.miss,
        stands_before(distance, second),
        tr("It is not combined, as it must be up to {limit} m.", limit=figure(rule.within))
        if distance <= rule.within
        else tr("Beyond {limit} m it need not be combined.", limit=figure(rule.within)),
        other=second,
        required=rule.within,
        actual=distance,
        margin=round(distance - rule.within - _JUST_OVER, 1),
        least_move=rule.within - distance,
        stretch=path,
    )


def _combined(subject: SignalContext, rule: Coupling, route: Route) -> Iterator[Finding]:
    path, second, ending = route
    distance = round(path.length, 1)
    if not second and (distance <= rule.up_to or ending in (*NO_TRAIN_BEYOND, Ending.MERGED)):
        yield from subject.cut_short(rule, route, RequiredDistance(rule.up_to, rule.up_to))
        return
    yield subject.finding(
        rule,
        Verdict.PASS if distance <= rule.up_to else rule.too_far,
        stands_before(distance, second)
        if second
        else tr("On one route no main signal follows it in {distance} m.", distance=figure(distance)),
        tr("A combined signal may stand up to {limit} m before the one that it announces.", limit=figure(rule.up_to)),
        other=second,
        required=rule.up_to,
        actual=distance if second else None,
        margin=round(rule.up_to - distance, 1) if second else None,
        at_most=True,
        stretch=path if second else path.cut(0, rule.up_to),
    )


def coded_length(subject: SignalContext, rule: CodedLength) -> Iterator[Finding]:
    if length := subject.signal.coded_length:
        told = tr("The track before it is coded for {length} m.", length=figure(length))
        need = RequiredDistance(rule.distance, rule.distance)
        yield subject.measured(rule, need, length, told, margin=None, stretch=subject.approach(length))
