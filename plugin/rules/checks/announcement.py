"""Is the driver warned of each signal, and early enough?"""

from collections.abc import Iterator
from dataclasses import replace

from ...i18n import figure, tr
from ...signalling.roles import DEPARTURE, HOME
from ...signalling.routes import Route
from ...track.centreline import Traits
from ...track.paths import NO_TRAIN_BEYOND, Ending, Range, TrackPath
from ...track.trackside import MAIN_KINDS, Signal, called
from ...track.walking import walk
from ..braking import braking_need, missing_settings
from ..finding import Finding
from ..required_distance import ANY_GRADIENT, Facts, RequiredDistance, by_groups, by_rows, finite, speed_text
from ..rule_types import Announcement, Attention, Spacing, SpeedLimit, WarningDistance
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict
from .context import SignalContext, stands_before

_AT_THE_SIGNAL = 1.0


def warning_distance(subject: SignalContext, rule: WarningDistance) -> Iterator[Finding]:
    if rule.basis == "braking" and (missing := missing_settings(subject.settings)):
        yield subject.lacking(rule, missing)
        return
    routes = [one for route in subject.onward for one in _to_what_it_announces(subject, route)]
    findings = []
    for route in routes:
        path, announced, ending = route
        if announced and announced.kind != "second_category":
            findings.append(_distance_to(subject, rule, path, announced))
            if announced.kind == "crossing" and any(one.signal and one.signal.kind != "crossing" for one in routes):
                findings.append(_if_it_has_barriers(findings.pop(), SignalContext(subject.shared, announced)))
        elif ending is Ending.EDGE:
            findings += subject.cut_short(rule, route, _need(subject, rule, path, ANY_GRADIENT))
    yield from findings
    if not findings and subject.signal.kind not in MAIN_KINDS and not any(one.signal for one in routes):
        longest = max(one.path.length for one in routes)
        message = tr("No main signal follows it in the {distance} m searched.", distance=figure(longest))
        yield subject.finding(rule, Verdict.NOT_ASSESSED, message, missing=unknown("main"))


def _to_what_it_announces(subject: SignalContext, route: Route) -> list[Route]:
    """The signal at the route's end, a level crossing's signal on the way, or both."""
    if subject.signal.kind in MAIN_KINDS:
        return [route]
    passed = [one for one in subject.layout.signals_on(route.path) if one[1].id != subject.signal.id]
    for number, (distance, signal) in enumerate(passed):
        if signal.kind == "crossing":
            to_crossing = Route(route.path.cut(0, distance), signal, Ending.TARGET)
            if not route.signal or any(later.kind == "distant" for _, later in passed[number:]):
                return [to_crossing]
            is_its_distant = not any(earlier.kind == "distant" for _, earlier in passed[:number])
            rules = (rule for rule in subject.rulebook.rules.values() if isinstance(rule, Announcement))
            needs_one = any("crossing" in rule.kinds for rule in rules)
            needs_one = needs_one and _barriers(SignalContext(subject.shared, signal)) != {False}
            return [route, to_crossing] if is_its_distant and needs_one else [route]
    return [route]


def _barriers(subject: SignalContext) -> set[bool | None]:
    """Of the first level crossing on each route from a signal."""
    firsts = (subject.layout.marks_on(one.path, ("level_crossing",))[:1] for one in subject.onward)
    return {mark.barriers for first in firsts for _, mark in first} or {None}


def _need(subject: SignalContext, rule: WarningDistance, path: TrackPath, gradient: Range) -> RequiredDistance:
    if rule.basis == "braking":
        return braking_need(path.position(path.length), subject.settings, path)
    if rule.basis == "groups":
        return by_groups(subject.rulebook, path, gradient)
    return by_rows(rule, subject.rulebook, path, lambda row: gradient)


def _distance_to(subject: SignalContext, rule: WarningDistance, path: TrackPath, main: Signal) -> Finding:
    gradient = path.gradient()
    need, notes = _need(subject, rule, path, gradient), []
    if (
        (reduced := rule.departure_distance)
        and need.low > 0
        and (role := subject.signalling.role(main)).may_be([DEPARTURE])
    ):
        is_known = role.sure == {DEPARTURE} and not main.function_inferred
        surely = gradient.low >= rule.departure_gradient_from and is_known
        if gradient.high >= rule.departure_gradient_from and need.high > reduced:
            doubt = unknown("gradient") if is_known else unknown("main_function")
            high = reduced if surely and need.required else need.high
            need = need._replace(low=min(need.low, reduced), high=high, missing=need.missing or doubt)
            notes.append(tr("Before a departure signal {distance} m may do.", distance=figure(reduced)))
    verdict = need.verdict(path.length, rule.miss)
    shares_a_mast = verdict is Verdict.FAIL and subject.signal.kind == "distant" and "main" in subject.on_its_mast
    if shares_a_mast and any(isinstance(other, Spacing) for other in subject.rulebook.rules.values()):
        verdict = Verdict.WARNING
        notes.append(tr("It shares a main signal's mast, so the spacing of main signals decides."))
    if rule.remedy and verdict in (Verdict.FAIL, Verdict.WARNING):
        notes.append(tr(rule.remedy))
    told = stands_before(path.length, main)
    more = {"least_move": _lowest_ever(subject, rule) - path.length} if verdict is not Verdict.PASS else {}
    return subject.measured(rule, need, path.length, told, *notes, verdict=verdict, other=main, stretch=path, **more)


def _lowest_ever(subject: SignalContext, rule: WarningDistance) -> float:
    if rule.basis == "groups" and subject.rulebook.groups:
        lowest = min(group.a for group in subject.rulebook.groups.rows.values())
    else:
        lowest = min((row.distance for row in (rule.rows or {}).values() if rule.basis == "rows"), default=0.0)
    return min(lowest, rule.departure_distance or lowest)


def _if_it_has_barriers(finding: Finding, crossing: SignalContext) -> Finding:
    if finding.verdict is Verdict.PASS or True in _barriers(crossing):
        return finding
    return replace(finding, verdict=Verdict.NOT_ASSESSED, missing=unknown("barriers"))


def announcement(subject: SignalContext, rule: Announcement) -> Iterator[Finding]:
    if not rule.barriers_only:
        yield from _announced(subject, rule)
    elif _barriers(subject) != {False}:
        yield from (_if_it_has_barriers(finding, subject) for finding in _announced(subject, rule))


def _announced(subject: SignalContext, rule: Announcement) -> Iterator[Finding]:
    for path, earlier, ending in subject.earlier:
        distance = figure(path.length)
        if earlier:
            yield _announced_by(subject, rule, earlier, path)
        elif ending is Ending.EDGE and round(path.length, 1) < subject.settings.furthest_distant:
            message = tr("On one approach nothing announces it in the {distance} m of data.", distance=distance)
            yield subject.finding(rule, Verdict.NOT_ASSESSED, message, stretch=path, missing=unknown("edge"))
        elif ending in (Ending.EDGE, Ending.REACH):
            message = tr("On one approach nothing announces it in the {distance} m searched.", distance=distance)
            rests_on = ("furthest_distant",) * (ending is Ending.EDGE)
            yield subject.finding(rule, rule.miss, message, stretch=path, rests_on=rests_on)


def _announced_by(subject: SignalContext, rule: Announcement, earlier: Signal, path: TrackPath) -> Finding:
    kind, words = (
        SignalContext(subject.shared, earlier).kind,
        {"other": called(earlier), "distance": figure(path.length)},
    )
    warns, note = kind in rule.by or (kind in rule.home_by and subject.role.may_be([HOME])), None
    rests_on: tuple[str, ...] = ()
    if not warns and kind in rule.crossing_station_by:
        warns = subject.settings.spring_points and _is_home_of_a_crossing_station(subject)
        rests_on = ("spring_points",) * warns
        note = (
            tr("The station is taken to have spring points, which the data do not show.")
            if warns
            else tr(
                "It could do so only before the home signal of a single line's crossing station with departure signals."
            )
        )
    if kind == "distant" and path.length > subject.settings.furthest_distant and subject.signal.kind in MAIN_KINDS:
        # So far off, it is the distant of the level crossing's signal between them.
        warns = warns and not any(other.kind == "crossing" for _, other in subject.layout.signals_on(path))
    message = (
        tr("{other} announces it, {distance} m before.", **words)
        if warns
        else tr("On one approach the signal before it is {other}, {distance} m off, which cannot warn of it.", **words)
    )
    return subject.finding(rule, Verdict.PASS if warns else rule.miss, message, note, stretch=path, rests_on=rests_on)


def _is_home_of_a_crossing_station(subject: SignalContext) -> bool:
    if not (entry := subject.role.entry) or subject.second_lines:
        return False
    station, stations = entry.station, subject.signalling.stations
    departures = [one.signal for one in subject.onward if one.signal and stations.at(one.signal.position) is station]
    has_a_loop = len({track.link.middle.track for track in station.tracks}) > 1
    return has_a_loop and any(signal.kind in MAIN_KINDS for signal in departures)


def attention(subject: SignalContext, rule: Attention) -> Iterator[Finding]:
    """Told of both signals: of the attention signal for its distance, of the other for whether it is announced."""
    if subject.signal.kind == "attention":
        for path, signal, _ in subject.onward:
            if signal and signal.kind == "second_category":
                need = _attention_need(rule, SignalContext(subject.shared, signal).approach(rule.distance), path)
                if need.high:
                    told = stands_before(path.length, signal)
                    yield subject.measured(rule, need, path.length, told, other=signal, stretch=path)
        return
    for back in walk(subject.signal.position.reversed(), rule.distance):
        yield from _barred(subject, rule, back.reversed())
    for path, signal, ending in subject.earlier:
        stretch = path.cut(path.length - rule.distance, path.length)
        need = _attention_need(rule, subject.approach(rule.distance), stretch)
        if not need.high:
            message = tr("At {speed} it needs no attention signal, if it is seen in time.", speed=need.why)
            yield subject.finding(rule, Verdict.PASS, message, speed=need.speed)
        elif signal and signal.kind == "attention":
            told = tr(
                "The attention signal {name} stands {distance} m before it.",
                name=called(signal),
                distance=figure(path.length),
            )
            yield subject.measured(rule, need, path.length, told, stretch=path)
        elif ending is Ending.EDGE and path.length < rule.distance:
            yield subject.lacking(rule, unknown("edge"), stretch=path)
        elif ending not in NO_TRAIN_BEYOND:
            told = tr("No attention signal precedes it.")
            yield subject.measured(rule, need, 0, told, actual=None, margin=None, stretch=stretch)


def _attention_need(rule: Attention, *paths: TrackPath) -> RequiredDistance:
    traits: set[Traits] = set().union(*(path.traits() for path in paths))
    speed = max((path.speed() for path in paths), key=lambda one: (one.high, one.low))
    fast = any((one.speed or 0) > rule.speed_above or (one.speed_b or 0) > rule.speed_b_above for one in traits)
    low, high = rule.distance * fast, rule.distance * (fast or not speed.is_known)
    return RequiredDistance(low, high, speed_text(speed), unknown("speed"), finite(speed.high))


def _barred(subject: SignalContext, rule: Attention, path: TrackPath) -> Iterator[Finding]:
    facts = Facts.of(path, subject.rulebook)
    if facts.categories == (rule.barred_from,):
        message = tr("Such a signal is not allowed on a line of category {category}.", category=rule.barred_from)
        yield subject.finding(rule, rule.miss, message, speed=finite(facts.speed.high), stretch=path)
    elif rule.barred_from in facts.categories:
        yield subject.lacking(rule, unknown("speed" if subject.rulebook.category else "category"), stretch=path)


def speed_limit(subject: SignalContext, rule: SpeedLimit) -> Iterator[Finding]:
    for back in walk(subject.signal.position.reversed(), max(rule.over, _AT_THE_SIGNAL)):
        speed = back.top_speed()
        best, worst = (one < rule.speed or (rule.inclusive and one == rule.speed) for one in speed)
        allowed = (
            tr("Such a signal is allowed up to {limit:g} km/h.", limit=rule.speed)
            if rule.inclusive
            else tr("Such a signal is allowed only below {limit:g} km/h.", limit=rule.speed)
        )
        yield subject.finding(
            rule,
            Verdict.PASS if worst else Verdict.NOT_ASSESSED if best else rule.miss,
            tr("On its approach: {speed}.", speed=speed_text(speed)),
            allowed,
            required=rule.speed,
            actual=finite(speed.high),
            speed=finite(speed.high),
            at_most=True,
            missing=unknown("speed"),
            stretch=back.reversed(),
        )
