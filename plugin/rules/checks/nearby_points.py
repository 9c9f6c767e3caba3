"""A signal against the fixed points of a station or a block post."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ...i18n import figure, tr
from ...track.paths import Ending, TrackPath, straight_on
from ...track.trackside import MAIN_KINDS, SWITCH_POINTS, Mark, called
from ...track.walking import walk
from ..finding import Finding
from ..required_distance import RequiredDistance
from ..rule_types import BlockCabin, BlockJoint, DeadEnd, Portal, Rule, StoppingPoint
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict
from .context import SignalContext, stands_before


class Nearby(NamedTuple):
    """A point on a signal's own track."""

    ahead: float  # negative behind the signal
    mark: Mark
    stretch: TrackPath

    def sentence(self) -> str:
        if self.ahead >= 0:
            return stands_before(self.ahead, self.mark)
        return tr("It stands {distance} m beyond {other}.", distance=figure(-self.ahead), other=called(self.mark))


def _nearby(subject: SignalContext, kind: str) -> list[Nearby]:
    """The points of a kind on its own track, between the main signals before and after it; the nearest first."""
    if kind not in subject.layout.mark_kinds:
        return []
    reach, found = subject.settings.station_length, []
    for path, sign in ((straight_on(subject.signal.position, reach), 1), (subject.approach(reach), -1)):
        origin = 0 if sign > 0 else path.length
        mains = [
            abs(along - origin)
            for along, signal in subject.layout.signals_on(path)
            if signal.kind in MAIN_KINDS and signal.id != subject.signal.id
        ]
        for along, mark in subject.layout.marks_on(path, (kind,)):
            if abs(along - origin) <= min(mains, default=reach):
                found.append(Nearby(round(along - origin, 1), mark, path.cut(*sorted((origin, along)))))
    return sorted(found, key=lambda one: abs(one.ahead))


def portal(subject: SignalContext, rule: Portal) -> Iterator[Finding]:
    electrified = subject.signal.position.traits.electrified
    if electrified is False:
        return
    stations, own = subject.signalling.stations, subject.standing.station_ahead
    portals = [one for one in _nearby(subject, "portal") if stations.near(one.mark.position, math.inf) in (own, None)]
    if portals and _has_an_outer_home(subject):  # which stands before those behind this one
        portals = [one for one in portals if one.ahead > 0]
    for one in portals:
        yield subject.finding(
            rule,
            Verdict.PASS if one.ahead > 0 else rule.miss,
            one.sentence(),
            tr("It must stand before the sectioning portal."),
            other=one.mark,
            required=0.0,
            actual=one.ahead,
            margin=round(one.ahead - 0.1, 1),
            stretch=one.stretch,
        )
    if not portals and electrified and "portal" in subject.layout.mark_kinds and _leads_into_a_station(subject):
        yield subject.lacking(rule, unknown("portal"))


def _has_an_outer_home(subject: SignalContext) -> bool:
    before = (one.signal for one in subject.signalling.routes.behind(subject.signal, MAIN_KINDS))
    link = subject.standing.link
    return any(one and one.function == "home" and subject.standing.of(one).link is link for one in before)


def _leads_into_a_station(subject: SignalContext) -> bool:
    if _has_an_outer_home(subject):
        return False
    return any(signal and signal.function in ("departure", "intermediate") for _, signal, _ in subject.onward)


def stopping_point(subject: SignalContext, rule: StoppingPoint) -> Iterator[Finding]:
    for one in _stopping_points(subject):
        yield subject.finding(
            rule,
            Verdict.PASS if one.ahead <= 0 else rule.miss,
            one.sentence(),
            tr("It must stand beyond the stopping point."),
            other=one.mark,
            required=0.0,
            actual=0.0 - one.ahead,
            margin=0.0 - one.ahead,
            stretch=one.stretch,
        )


def _stopping_points(subject: SignalContext) -> list[Nearby]:
    """Those of its own station. Where no switches show a station, those that are near and in no other."""
    stations, settings, found = subject.signalling.stations, subject.settings, _nearby(subject, "stopping_point")
    own = found and subject.signalling.station_of(subject.signal)
    return [
        one
        for one in found
        if (station := stations.near(one.mark.position, settings.shortest_track)) is own
        and (station or abs(one.ahead) <= settings.station_gap)
        and _is_on_its_track(subject, one)
    ]


def _is_on_its_track(subject: SignalContext, point: Nearby) -> bool:
    """A platform on the line that its loop joins is not on the loop."""
    is_same_track = point.mark.position.track is subject.signal.position.track
    return is_same_track or not subject.layout.marks_on(point.stretch, SWITCH_POINTS)


def dead_end(subject: SignalContext, rule: DeadEnd) -> Iterator[Finding]:
    if "buffer_stop" not in subject.layout.mark_kinds:
        return
    # A train that overruns the signal goes where the switches lie, into a siding too.
    dead_ends = [
        path
        for path in walk(subject.signal.position, subject.settings.station_length)
        if path.ending is Ending.BUFFER
        and not any(
            one.kind in MAIN_KINDS and one.id != subject.signal.id for _, one in subject.layout.signals_on(path)
        )
    ]
    if not dead_ends:
        return
    path = min(dead_ends, key=lambda one: one.length)
    buffers = subject.layout.marks_on(path, ("buffer_stop",))
    distance, buffer = buffers[0] if buffers else (path.length, None)
    told = tr("It stands {distance} m before the buffer stop of a dead end.", distance=figure(distance))
    need = RequiredDistance(rule.distance, rule.distance)
    if subject.layout.marks_on(path, SWITCH_POINTS):
        yield subject.measured(rule, need, distance, told, other=buffer, stretch=path)
    else:
        note = tr("It is on the dead end itself, not before the switch that leads there.")
        yield subject.measured(
            rule, need, distance, told, note, verdict=rule.miss, margin=None, other=buffer, stretch=path
        )


def block_cabin(subject: SignalContext, rule: BlockCabin) -> Iterator[Finding]:
    for cabin in _nearby(subject, "block_cabin")[:1]:
        if _has_a_nearer_signal(subject, cabin):
            return
        more = {"other": cabin.mark, "stretch": cabin.stretch}
        if subject.second_lines:
            yield _about(subject, rule, rule.distance, cabin.ahead, cabin.sentence(), **more)
        elif cabin.ahead <= 0:
            note = tr("It should stand before the cabin.")
            margin = round(cabin.ahead - 0.1, 1)
            yield subject.finding(rule, rule.miss, cabin.sentence(), note, actual=cabin.ahead, margin=margin, **more)
        else:
            yield _against_the_opposing_signal(subject, rule)


def _has_a_nearer_signal(subject: SignalContext, cabin: Nearby) -> bool:
    routes, at = subject.signalling.routes, cabin.stretch.position(cabin.stretch.length if cabin.ahead >= 0 else 0)
    found = (routes.from_place if cabin.ahead >= 0 else routes.to_place)(at, MAIN_KINDS, abs(cabin.ahead))
    return any(one.signal and one.signal.id != subject.signal.id for one in found)


def _against_the_opposing_signal(subject: SignalContext, rule: BlockCabin) -> Finding:
    path = straight_on(subject.signal.position, subject.settings.station_length)
    facing = [one for one in subject.layout.signals_on(path.reversed()) if one[1].kind in MAIN_KINDS]
    if not facing:
        return subject.lacking(rule, unknown("opposing"))
    distance, opposing = path.length - facing[-1][0], facing[-1][1]
    told = tr("It stands {distance} m from the opposing {other}.", distance=figure(distance), other=called(opposing))
    return _about(subject, rule, rule.apart, distance, told, other=opposing, stretch=path.cut(0, distance))


def _about(subject: SignalContext, rule: Rule, wanted: float, actual: float, told: str, **more: object) -> Finding:
    leeway, actual = wanted * subject.settings.tolerance / 100, round(actual, 1)
    margin = round(leeway - abs(actual - wanted), 1)
    return subject.finding(
        rule,
        Verdict.PASS if margin >= 0 else rule.miss,
        told,
        tr("Required: about {wanted} m, taken as within {leeway} m.", wanted=figure(wanted), leeway=figure(leeway)),
        required=wanted,
        actual=actual,
        margin=margin,
        at_most=actual > wanted,
        **more,
    )


def block_joint(subject: SignalContext, rule: BlockJoint) -> Iterator[Finding]:
    for path, earlier, _ in subject.earlier:
        if earlier and earlier.kind == "distant":
            message = tr("The distant {other} precedes it, and it must have none.", other=called(earlier))
            yield subject.finding(rule, rule.miss, message, stretch=path)
    if not (joints := _nearby(subject, "block_joint")):
        yield subject.lacking(rule, unknown("joint"))
        return
    joint = joints[0]
    more = {"other": joint.mark, "stretch": joint.stretch}
    if joint.ahead < rule.distance:
        yield subject.measured(
            rule, RequiredDistance(rule.distance, rule.distance), joint.ahead, joint.sentence(), **more
        )
    else:
        yield _about(subject, rule, rule.distance, joint.ahead, joint.sentence(), **more)
