"""Where a train stands when a signal holds it: clear of other tracks, of roads and of neutral sections."""

from collections.abc import Iterator

from ...i18n import figure, tr
from ...problems import DataNeed
from ...signalling.danger_points import Foul
from ...track.paths import TrackPath, straight_on
from ...track.trackside import NEAR_MISS, SWITCH_POINTS, called
from ...track.walking import walk
from ..conditions.circumstances import RailwayFacts
from ..finding import Finding
from ..required_distance import RequiredDistance
from ..rule_types import Fouling, StoppingPlace, TrainFits
from ..uncertainty.drawing_flaws import fouling_point_doubt, near_miss_doubt
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict
from .context import SignalContext


def fouling(subject: SignalContext, rule: Fouling) -> Iterator[Finding]:
    fouls = subject.signalling.infrastructure.foul_zones.at(subject.signal.position)
    for foul in fouls:
        yield _foul(subject, rule, foul)
    if not fouls:
        yield subject.finding(rule, Verdict.PASS, tr("It stands clear of every switch, diamond and level crossing."))


def _foul(subject: SignalContext, rule: Fouling, foul: Foul) -> Finding:
    mark, words = foul.mark, {"name": called(foul.mark), "distance": figure(foul.depth)}
    note: str | None = None
    missing: str | DataNeed | None = None
    if mark.kind == NEAR_MISS:
        told, missing = near_miss_doubt(mark)
    elif mark.kind == "level_crossing":
        told, missing = tr("It stands on the level crossing {name}.", **words), unknown("width")
        if not foul.is_sure:
            note = tr(
                "Its width is not given, and is taken to be at most {width:g} m.", width=subject.settings.crossing_width
            )
    elif not mark.at_node and not foul.is_sure:
        told = tr("It stands {distance} m from {name}.", distance=figure(mark.setback - foul.depth), name=called(mark))
        note, missing = fouling_point_doubt(mark)
    else:
        told = (
            tr("It stands {distance} m past the fouling point of {name}.", **words)
            if foul.is_approached
            else tr(
                "It stands on the switch or diamond {name}, {distance} m short of where the tracks are clear.", **words
            )
        )
        if mark.maybe_flyover:
            note = tr("The tracks cross there with no vertex in common: mark a flyover as a bridge, or join a diamond.")
            missing = unknown("level")
        elif not foul.is_sure:
            note, missing = fouling_point_doubt(mark)
    return subject.finding(
        rule,
        Verdict.FAIL if foul.is_sure else Verdict.NOT_ASSESSED,
        told,
        note,
        other=None if mark.kind == NEAR_MISS else mark,
        required=0.0,
        actual=-round(foul.depth, 1),
        margin=-round(foul.depth, 1),
        missing=missing,
        derogable=False,
    )


def train_fits(subject: SignalContext, rule: TrainFits) -> Iterator[Finding]:
    """A train may stand over the switch of a siding, but not over one that another train needs."""
    if (length := subject.train_length) is None:
        return
    if served := RailwayFacts(subject.shared).profile(subject.signal).served_tracks:
        shortest = min(served, key=lambda track: track.length)
        told = tr(
            "Trains wait on the tracks that it serves, of which the shortest has {distance} m clear.",
            distance=figure(shortest.length),
        )
        need = RequiredDistance(length, length, tr("the longest train"))
        yield subject.measured(rule, need, shortest.length, told, stretch=shortest.from_far_end.reversed(), margin=None)
        return
    back = straight_on(subject.signal.position.reversed(), max(length, subject.settings.station_length))
    marks = subject.layout.marks_on(back, SWITCH_POINTS)
    for distance, mark in [one for one in marks if subject.signalling.joins_train_tracks(one[1])][:1]:
        need, note, doubt = RequiredDistance(length, length, tr("the longest train")), None, {}
        if need.verdict(distance, rule.miss) is not need.verdict(distance + mark.doubt, rule.miss):
            note, missing = fouling_point_doubt(mark)
            doubt = {"missing": missing}
        told = tr("Behind it {distance} m of track are clear of {name}.", distance=figure(distance), name=called(mark))
        stretch = back.cut(0, max(distance, 1.0)).reversed()
        yield subject.measured(rule, need, distance, told, note, other=mark, stretch=stretch, **doubt)


def stopping_place(subject: SignalContext, rule: StoppingPlace) -> Iterator[Finding]:
    sections, at = subject.signalling.infrastructure.neutral_sections, subject.signal.position
    has_crossings, length = "level_crossing" in subject.layout.mark_kinds, subject.train_length
    if not (sections or (has_crossings and length)):
        return
    findings = [_in_section(subject, rule, name, 0.0, None) for name in sections.at(at)]
    widest = subject.settings.crossing_width
    for back in walk(at.reversed(), length + widest, barred=subject.signalling.routes.barred) if length else ():
        findings += _under_the_train(subject, rule, back, length or 0.0)
    yield from findings
    if length and not findings:
        message = tr(
            "A train of {length} m stands clear of level crossings and neutral sections.", length=figure(length)
        )
        yield subject.finding(rule, Verdict.PASS, message, required=round(length, 1))


def _under_the_train(subject: SignalContext, rule: StoppingPlace, back: TrackPath, length: float) -> Iterator[Finding]:
    for distance, name in subject.signalling.infrastructure.neutral_sections.on(back):
        if round(distance, 1) < round(length, 1):
            yield _in_section(subject, rule, name, distance, back.cut(0, length).reversed())
    need = RequiredDistance(length, length, tr("the longest train"))
    for distance, mark in subject.layout.marks_on(back, ("level_crossing",)):
        distance -= subject.settings.crossing_width / 2 if mark.width is None else 0.0
        if distance >= 0 and need.verdict(distance, rule.miss) is not Verdict.PASS:  # else `fouling` speaks of it
            told = tr(
                "A train that waits at it stands across the level crossing {name}, {distance} m behind it.",
                name=called(mark),
                distance=figure(distance),
            )
            yield subject.measured(rule, need, distance, told, other=mark, stretch=back.cut(0, length).reversed())
            return  # the nearest: a road is often drawn as several points


def _in_section(
    subject: SignalContext, rule: StoppingPlace, name: str, distance: float, train: TrackPath | None
) -> Finding:
    told = tr("A train that waits at it stands in the neutral section {name}.", name=name)
    required = round(train.length, 1) if train else None
    margin = None if required is None else round(distance - required, 1)
    finding = subject.finding(
        rule, rule.miss, told, required=required, actual=round(distance, 1), stretch=train, margin=margin
    )
    finding.other = name
    return finding
