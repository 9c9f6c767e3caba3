"""The room between a signal and what it protects."""

import math
from collections.abc import Iterator
from itertools import pairwise

from ...i18n import figure, tr, translatable
from ...track.paths import Ending, TrackPath, straight_on
from ...track.trackside import HOLDING_KINDS, NEAR_MISS, STOP_KINDS, SWITCH_POINTS, Mark, Signal, called
from ..braking import braking_need
from ..finding import Finding
from ..required_distance import RequiredDistance, setting
from ..rule_types import Clearance, CrossingGroup, Protection, TrainLength
from ..uncertainty.drawing_flaws import fouling_point_doubt, near_miss_doubt
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict
from .context import SignalContext

_BEFORE = {
    "toe": translatable("It stands {distance} m before the facing toe of {name}."),
    "fouling_point": translatable("It stands {distance} m before the fouling point of {name}."),
    "shunting_limit": translatable("It stands {distance} m before the shunting limit {name}."),
    "level_crossing": translatable("It stands {distance} m before the near edge of the level crossing {name}."),
}
_TRAIN = translatable("{length} m for a train of {axles} axles")
_TRAINS_AND_ROOM = {
    1: translatable("{length} m for a train of {axles} axles, and {clear} m"),
    2: translatable("twice {length} m for a train of {axles} axles, and {clear} m"),
}
_BEFORE_THE_MIDDLE = translatable("It stands {distance} m before the middle of the level crossing {name}.")
_PAST = translatable("It stands {distance} m past the point where {name} begins.")


def protection(subject: SignalContext, rule: Protection) -> Iterator[Finding]:
    if rule.distance is None:
        yield subject.finding(rule, Verdict.NOT_ASSESSED, _no_figure(rule), missing=unknown("row"))
        return
    need = _need(subject, rule, trains=int(rule.plus_train))
    # Where the data list no such point at all, `unchecked_notes` says so. But a switch may always lie beyond them.
    if "toe" not in rule.points and subject.layout.mark_kinds.isdisjoint(rule.points):
        return
    if "toe" in rule.points:
        yield from _past_its_entry(subject, rule, need)
    if "shunting_limit" in rule.points and "shunting_limit" in subject.layout.mark_kinds:
        yield from _inside_the_shunting_limit(subject, rule, need)
    may_miss_a_switch = NEAR_MISS in subject.layout.mark_kinds and not set(SWITCH_POINTS).isdisjoint(rule.points)
    measured = set()  # most routes through a throat start alike
    for route in subject.onward:
        if may_miss_a_switch and need:
            yield from _before_near_misses(subject, rule, need, route.path)
        marks = subject.layout.marks_on(route.path, rule.points)
        if need is None:
            if marks:
                yield subject.lacking(rule, setting("max_axles"))
                return
        elif marks:
            for distance, mark in marks:
                if (distance, mark.position, mark.id) not in measured:
                    measured.add((distance, mark.position, mark.id))
                    yield _before(subject, rule, need, route.path, distance, mark)
                if not mark.maybe_flyover:
                    break
        else:
            yield from subject.cut_short(rule, route, need)


def _before(
    subject: SignalContext, rule: Protection, need: RequiredDistance, path: TrackPath, distance: float, mark: Mark
) -> Finding:
    text, note = _BEFORE[mark.kind], None
    doubt: dict = {}
    rests_on = ("fouling_spacing",) * (mark.kind == "fouling_point" and mark.computed)
    if mark.maybe_flyover and need.verdict(distance, rule.miss) is not Verdict.PASS:
        note = tr("The tracks cross there with no vertex in common: mark a flyover as a bridge, or join a diamond.")
        doubt = {"verdict": Verdict.NOT_ASSESSED, "missing": unknown("level")}
    elif mark.doubt and need.verdict(distance, rule.miss) is not need.verdict(distance + mark.doubt, rule.miss):
        note, missing = fouling_point_doubt(mark)
        doubt = {"verdict": Verdict.NOT_ASSESSED, "missing": missing}
    elif mark.kind == "level_crossing" and mark.width is None:
        rests_on = ("crossing_width",)
        widest, text = subject.settings.crossing_width, _BEFORE_THE_MIDDLE
        note = tr("Its width is not given, and is taken to be at most {width:g} m.", width=widest)
        if (margin := need.margin(distance - widest / 2)) is not None and margin < 0:
            doubt = {"margin": margin, "missing": unknown("width")}
            doubt |= {"verdict": Verdict.NOT_ASSESSED} if need.verdict(distance, rule.miss) is Verdict.PASS else {}
    told = tr(text if round(distance, 1) >= 0 else _PAST, distance=figure(abs(distance)), name=called(mark))
    stretch = path.cut(0, max(distance, 1.0))
    return subject.measured(rule, need, distance, told, note, other=mark, stretch=stretch, rests_on=rests_on, **doubt)


def _past_its_entry(subject: SignalContext, rule: Protection, need: RequiredDistance | None) -> Iterator[Finding]:
    """A home signal inside its station, where no outer one stands before the entry."""
    signal, signalling = subject.signal, subject.signalling
    if (
        not _is_a_declared_home(signal)
        or not (station := signalling.stations.at(signal.position))
        or subject.role.entry
    ):
        return
    for path, earlier, _ in signalling.routes.behind(signal, STOP_KINDS):
        outer = earlier if earlier and signalling.standing(earlier).entry else None
        if outer and _is_a_declared_home(outer):
            continue
        # After another signal it may be an inner home, if it has switches of its own to protect.
        may_be_inner = outer and subject.standing.is_in_a_throat
        for along, mark in subject.layout.marks_on(path, SWITCH_POINTS):
            entry, past = signalling.stations.entry_at(mark, path.position(along)), path.length - along
            if (
                entry
                and entry.station is station
                and not entry.may_be_inside
                and past <= subject.settings.station_length
            ):
                yield _past(
                    subject,
                    rule,
                    need,
                    path,
                    along,
                    mark,
                    verdict=Verdict.NOT_ASSESSED if may_be_inner else rule.miss,
                    missing=unknown("earlier_function"),
                    margin=None,  # a move back over the entry would change what it protects
                )


def _is_a_declared_home(signal: Signal) -> bool:
    return signal.kind == "second_category" or (signal.function == "home" and not signal.function_inferred)


def _inside_the_shunting_limit(
    subject: SignalContext, rule: Protection, need: RequiredDistance | None
) -> Iterator[Finding]:
    """A limit behind a home signal, on the open line, is its own station's if no other station's switch is nearer."""
    back = straight_on(subject.signal.position.reversed(), subject.settings.station_length)
    path, layout = back.reversed(), subject.layout
    ahead = [along for route in subject.onward for along, _ in layout.marks_on(route.path, SWITCH_POINTS)[:1]]
    if not ahead or (subject.signalling.stations.at(subject.signal.position) and not subject.role.entry):
        return
    if any(one.function == "home" and one.id != subject.signal.id for _, one in layout.signals_on(path)):
        return  # the outer home signal answers for it
    switch_behind = min((along for along, _ in layout.marks_on(back, SWITCH_POINTS)), default=math.inf)
    for along, mark in layout.marks_on(path, ("shunting_limit",)):
        past = path.length - along
        is_its_own = past + min(ahead) < min(switch_behind - past, subject.settings.station_length)
        if round(past, 1) > 0 and is_its_own:
            yield _past(subject, rule, need, path, along, mark, verdict=rule.miss)


def _past(
    subject: SignalContext,
    rule: Protection,
    need: RequiredDistance | None,
    path: TrackPath,
    along: float,
    mark: Mark,
    **more: object,
) -> Finding:
    """Of a point that lies so far along a path which ends at the signal."""
    past, stretch = path.length - along, path.cut(along, path.length)
    told = tr(_PAST, distance=figure(past), name=called(mark))
    return subject.measured(
        rule, need or RequiredDistance(0, math.inf), -past, told, other=mark, stretch=stretch, **more
    )


def _before_near_misses(
    subject: SignalContext, rule: Protection, need: RequiredDistance, path: TrackPath
) -> Iterator[Finding]:
    for distance, mark in subject.layout.marks_on(path, (NEAR_MISS,)):
        if need.verdict(distance, rule.miss) is not Verdict.PASS:
            told, missing = near_miss_doubt(mark)
            doubt = {"verdict": Verdict.NOT_ASSESSED, "missing": missing}
            yield subject.measured(rule, need, distance, told, stretch=path.cut(0, max(distance, 1.0)), **doubt)


def train_length(subject: SignalContext, rule: TrainLength) -> Iterator[Finding]:
    overlap = subject.signal.overlap
    if rule.overlap is not None and overlap is not None and round(overlap, 1) >= rule.overlap:
        message = tr(
            "Its overlap of {overlap} m excuses it: {least} m is enough.",
            overlap=figure(overlap),
            least=figure(rule.overlap),
        )
        yield subject.finding(rule, Verdict.PASS, message, required=rule.overlap, actual=overlap)
        return
    if (need := _need(subject, rule, trains=1 + rule.plus_train)) is None:
        yield subject.lacking(rule, setting("max_axles"))
        return
    findings = list(_behind_stopped_trains(subject, rule, need))
    if rule.distance is not None:
        yield from findings
    elif misses := [finding for finding in findings if finding.verdict is rule.miss]:  # the train alone does not fit
        yield from misses
    else:
        yield subject.finding(rule, Verdict.NOT_ASSESSED, _no_figure(rule), missing=unknown("row"))


def _behind_stopped_trains(subject: SignalContext, rule: TrainLength, need: RequiredDistance) -> Iterator[Finding]:
    for route in subject.onward:
        path, signal, ending = route
        # The halts that follow a block signal or a junction's home signal are on the open line.
        stops = subject.layout.marks_on(path, ("stopping_point",)) if subject.signal.function != "block" else []
        if stops or signal:
            distance, stop = stops[0] if stops else (path.length, signal)
            told = tr(
                "A train stops at {name}, {distance} m beyond it.",
                name=stop and called(stop),
                distance=figure(distance),
            )
            yield subject.measured(rule, need, distance, told, other=stop, stretch=path.cut(0, distance))
        elif ending is Ending.BUFFER and not path.position(path.length).traits.service:
            told = tr("A train stops at a buffer stop, {distance} m beyond it.", distance=figure(path.length))
            yield subject.measured(rule, need, path.length, told, stretch=path)
        else:
            yield from subject.cut_short(rule, route, need)


def _need(subject: SignalContext, rule: Clearance, trains: int) -> RequiredDistance | None:
    """None for want of the longest train."""
    train, axles, why = subject.rulebook.train, subject.settings.max_axles, ""
    least = rule.distance or 0.0
    if trains:
        if not train or axles is None:
            return None
        length = train.length(axles)
        why = tr(
            _TRAIN if rule.distance is None else _TRAINS_AND_ROOM[trains],
            axles=axles,
            length=figure(length),
            clear=figure(least),
        )
        least += trains * length
    return RequiredDistance(least, math.inf if rule.distance is None else least, why, unknown("row"))


def _no_figure(rule: Clearance) -> str:
    return tr(rule.note) if rule.note else tr("The rulebook gives no distance.")


def crossing_group(subject: SignalContext, rule: CrossingGroup) -> Iterator[Finding]:
    """Which crossings a signal covers is not in the data: it is taken to be those before the next signal."""
    for path, _, _ in subject.signalling.routes.ahead(subject.signal, HOLDING_KINDS):
        crossings = subject.layout.marks_on(path, ("level_crossing",))
        if len(crossings) < 2:
            continue
        each = {mark.barriers for _, mark in crossings[: rule.most]}
        barriers = False if False in each else None if None in each else True
        readings = [
            _covers(subject, rule, path, crossings, barred) for barred in (True, False) if barriers in (None, barred)
        ]
        if len({reading.verdict for reading in readings}) == 1:
            yield readings[0]
        else:
            yield subject.lacking(rule, unknown("barriers"), stretch=readings[0].stretch)


def _covers(
    subject: SignalContext, rule: CrossingGroup, path: TrackPath, crossings: list[tuple[float, Mark]], barriers: bool
) -> Finding:
    most, covered = rule.most if barriers else rule.most_open, 1
    for (previous, _), (distance, _) in pairwise(crossings):
        if covered > most:
            break
        if barriers:
            gap, need = distance - crossings[0][0], RequiredDistance(rule.within, rule.within)
        else:
            gap = distance - previous
            need = braking_need(path.position(distance), subject.settings, path.cut(previous, distance))
        if round(gap, 1) > round(need.high, 1):
            break
        if round(gap, 1) > round(need.low, 1):
            return subject.lacking(rule, need.missing or unknown("gradient"), stretch=path.cut(0, distance))
        covered += 1
    verdict, note = Verdict.PASS, None
    if covered > most:
        verdict = rule.miss
    elif covered < len(crossings):
        verdict = Verdict.WARNING
        note = tr("{name} is too far on to be covered with them.", name=called(crossings[covered][1]))
    allowed = (
        tr("With barriers it may cover {most} within {limit} m.", most=most, limit=figure(rule.within))
        if barriers
        else tr("Without barriers it may cover {most}, no more than braking distance apart.", most=most)
    )
    told = tr("{count} level crossings follow it before the next signal.", count=len(crossings))
    stretch = path.cut(0, crossings[min(covered, most) - 1][0])  # as far as it covers
    return subject.finding(
        rule, verdict, told, allowed, note, required=most, actual=len(crossings), at_most=True, stretch=stretch
    )
