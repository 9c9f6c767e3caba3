"""Is the driver warned of each signal, and early enough?"""

from collections.abc import Iterator

from ...i18n import figure, tr
from ...track.centreline import Traits
from ...track.layout import Reached
from ...track.paths import Ending, Range, TrackPath, walk
from ...track.trackside import MAIN_KINDS, Signal, called
from ..braking import braking_need, missing_settings
from ..finding import Finding
from ..required_distance import ANY_GRADIENT, Facts, RequiredDistance, by_groups, by_rows, finite, speed_text, unknown
from ..rule_types import Announcement, Attention, Spacing, SpeedLimit, WarningDistance
from ..verdict import Verdict
from .context import SignalContext, stands_before

_AT_THE_SIGNAL = 1.0


def warning_distance(subject: SignalContext, rule: WarningDistance) -> Iterator[Finding]:
    if rule.basis == "braking" and (missing := missing_settings(subject.settings)):
        yield subject.lacking(rule, missing)
        return
    routes = [_to_what_it_announces(subject, reached) for reached in subject.onward]
    findings = []
    for reached in routes:
        route, main, ending = reached
        if main and main.kind != "second_category":
            findings.append(_distance_to(subject, rule, route, main))
        elif ending is Ending.EDGE:
            findings += subject.cut_short(rule, reached, _need(subject, rule, route, ANY_GRADIENT))
    yield from findings
    if not findings and subject.signal.kind not in MAIN_KINDS and not any(one.signal for one in routes):
        longest = max((one.route for one in routes), key=lambda route: route.length)
        message = tr("No main signal follows it in the {distance} m searched.", distance=figure(longest.length))
        yield subject.finding(rule, Verdict.NOT_ASSESSED, message, missing=tr("the signal that it announces"))


def _to_what_it_announces(subject: SignalContext, reached: Reached) -> Reached:
    """A level crossing's signal may have a distant of its own: then no main signal follows, or it has another."""
    if subject.signal.kind in MAIN_KINDS:
        return reached
    passed = [one for one in subject.layout.signals_on(reached.route) if one[1].id != subject.signal.id]
    for number, (distance, signal) in enumerate(passed):
        if signal.kind == "crossing":
            if reached.signal and not any(later.kind == "distant" for _, later in passed[number:]):
                break
            return Reached(reached.route.cut(0, distance), signal, Ending.TARGET)
    return reached


def _need(subject: SignalContext, rule: WarningDistance, route: TrackPath, gradient: Range) -> RequiredDistance:
    if rule.basis == "braking":
        return braking_need(route.position(route.length), subject.settings, route)
    if rule.basis == "groups":
        return by_groups(subject.rulebook, route, gradient)
    return by_rows(rule, subject.rulebook, route, lambda row: gradient)


def _distance_to(subject: SignalContext, rule: WarningDistance, route: TrackPath, main: Signal) -> Finding:
    gradient = route.gradient()
    need, notes = _need(subject, rule, route, gradient), []
    if (reduced := rule.departure_distance) and main.function == "departure" and need.low > 0:
        surely = gradient.low >= rule.departure_gradient_from and not main.function_inferred
        if gradient.high >= rule.departure_gradient_from and need.high > reduced:
            doubt = tr("the main signal's function") if main.function_inferred else unknown("gradient")
            high = reduced if surely and need.required else need.high
            need = need._replace(low=min(need.low, reduced), high=high, missing=need.missing or doubt)
            notes.append(tr("Before a departure signal {distance} m may do.", distance=figure(reduced)))
    verdict = need.verdict(route.length, rule.miss)
    shares_a_mast = verdict is Verdict.FAIL and subject.signal.kind == "distant" and "main" in subject.on_its_mast
    if shares_a_mast and any(isinstance(other, Spacing) for other in subject.rulebook.rules.values()):
        verdict = Verdict.WARNING
        notes.append(tr("It shares a main signal's mast, so the spacing of main signals decides."))
    if rule.remedy and verdict in (Verdict.FAIL, Verdict.WARNING):
        notes.append(tr(rule.remedy))
    told = stands_before(route.length, main)
    more = {"least_move": _lowest_ever(subject, rule) - route.length} if verdict is not Verdict.PASS else {}
    return subject.measured(rule, need, route.length, told, *notes, verdict=verdict, other=main, stretch=route, **more)


def _lowest_ever(subject: SignalContext, rule: WarningDistance) -> float:
    if rule.basis == "groups" and subject.rulebook.groups:
        lowest = min(group.a for group in subject.rulebook.groups.rows.values())
    else:
        lowest = min((row.distance for row in (rule.rows or {}).values() if rule.basis == "rows"), default=0.0)
    return min(lowest, rule.departure_distance or lowest)


def announcement(subject: SignalContext, rule: Announcement) -> Iterator[Finding]:
    able = rule.by + rule.home_by * (subject.signal.function == "home")
    for route, earlier, ending in subject.earlier:
        distance = figure(route.length)
        if earlier:
            warns = SignalContext(subject.shared, earlier).kind in able
            message = (
                tr("{other} announces it, {distance} m before.", other=called(earlier), distance=distance)
                if warns
                else tr(
                    "On one approach the signal before it is {other}, {distance} m off, which cannot warn of it.",
                    other=called(earlier),
                    distance=distance,
                )
            )
            yield subject.finding(rule, Verdict.PASS if warns else rule.miss, message, stretch=route)
        elif ending is Ending.EDGE and round(route.length, 1) < subject.settings.furthest_distant:
            message = tr("On one approach nothing announces it in the {distance} m of data.", distance=distance)
            yield subject.finding(rule, Verdict.NOT_ASSESSED, message, stretch=route, missing=unknown("edge"))
        elif ending in (Ending.EDGE, Ending.REACH):
            message = tr("On one approach nothing announces it in the {distance} m searched.", distance=distance)
            yield subject.finding(rule, rule.miss, message, stretch=route)


def attention(subject: SignalContext, rule: Attention) -> Iterator[Finding]:
    """Told of both signals: of the attention signal for its distance, of the other for whether it is announced."""
    if subject.signal.kind == "attention":
        for route, signal, _ in subject.onward:
            if signal and signal.kind == "second_category":
                need = _attention_need(rule, SignalContext(subject.shared, signal).approach(rule.distance), route)
                if need.high:
                    told = stands_before(route.length, signal)
                    yield subject.measured(rule, need, route.length, told, other=signal, stretch=route)
        return
    for back in walk(subject.signal.position.reversed(), rule.distance):
        yield from _barred(subject, rule, back.reversed())
    for route, signal, ending in subject.earlier:
        stretch = route.cut(route.length - rule.distance, route.length)
        need = _attention_need(rule, subject.approach(rule.distance), stretch)
        if not need.high:
            message = tr("At {speed} it needs no attention signal, if it is seen in time.", speed=need.why)
            yield subject.finding(rule, Verdict.PASS, message, speed=need.speed)
        elif signal and signal.kind == "attention":
            told = tr(
                "The attention signal {name} stands {distance} m before it.",
                name=called(signal),
                distance=figure(route.length),
            )
            yield subject.measured(rule, need, route.length, told, stretch=route)
        elif ending is Ending.EDGE and route.length < rule.distance:
            yield subject.lacking(rule, unknown("edge"), stretch=route)
        elif ending is not Ending.BUFFER:
            told = tr("No attention signal precedes it.")
            yield subject.measured(rule, need, 0, told, actual=None, margin=None, stretch=stretch)


def _attention_need(rule: Attention, *routes: TrackPath) -> RequiredDistance:
    traits: set[Traits] = set().union(*(route.traits() for route in routes))
    speed = max((route.speed() for route in routes), key=lambda one: (one.high, one.low))
    fast = any((one.speed or 0) > rule.speed_above or (one.speed_b or 0) > rule.speed_b_above for one in traits)
    low, high = rule.distance * fast, rule.distance * (fast or not speed.is_known)
    return RequiredDistance(low, high, speed_text(speed), unknown("speed"), finite(speed.high))


def _barred(subject: SignalContext, rule: Attention, route: TrackPath) -> Iterator[Finding]:
    facts = Facts.of(route, subject.rulebook)
    if facts.categories == (rule.barred_from,):
        message = tr("Such a signal is not allowed on a line of category {category}.", category=rule.barred_from)
        yield subject.finding(rule, rule.miss, message, speed=finite(facts.speed.high), stretch=route)
    elif rule.barred_from in facts.categories:
        yield subject.lacking(rule, unknown("speed" if subject.rulebook.category else "category"), stretch=route)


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
