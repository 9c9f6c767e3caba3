"""Tracks that are drawn so that a finding is in doubt: too close, just short of a switch, or as one axis."""

from dataclasses import replace

from ...i18n import figure, tr
from ...problems import DataNeed
from ...track.centreline import FOR_SHUNTING
from ...track.layout import Layout
from ...track.neighbours import Neighbour
from ...track.network import Position
from ...track.paths import TrackPath, straight_on
from ...track.trackside import HOLDING_ENDS, NEAR_MISS, Mark, name_other_tracks
from ..finding import Finding
from ..rule_types import Announcement, Rule
from ..verdict import Verdict
from .missing_facts import unknown

_LONGEST_LOOP = 3000.0


def doubted(finding: Finding, rule: Rule, layout: Layout) -> Finding:
    """Another route may leave or join its stretch."""
    if not finding.stretch or finding.verdict not in (Verdict.PASS, Verdict.WARNING):
        return finding
    is_between_signals = finding.other_is_signal or isinstance(rule, Announcement)
    approaches = [view.approach.cut(0, view.required).reversed() for view in finding.views]
    stretches = approaches or [finding.stretch] * is_between_signals
    if mark := _near_miss(layout, stretches, trailing=not finding.other_is_signal):
        return _not_assessed(finding, *near_miss_doubt(mark))
    return finding


def beside_a_near_miss(finding: Finding, at: Position, beside: list[Neighbour], layout: Layout) -> Finding:
    """A loop that is not joined to the line looks like a second line."""
    tracks = {one.position.track for one in beside} | {at.track}
    for end, other in layout.network.near_misses:
        if {end.track, other.track} <= tracks and end.track.length <= _LONGEST_LOOP:
            name = end.track.section_at(end.s).label
            marks = [mark for mark in layout.marks if mark.kind == NEAR_MISS and mark.id == name]
            return _not_assessed(finding, *near_miss_doubt(marks[0])) if marks else finding
    return finding


def between_two_tracks(finding: Finding, layout: Layout) -> Finding:
    """On a line drawn as one axis, nothing shows whether trains go from a signal of one track to that of another."""
    first, second = (layout.signals.get(name or "") for name in (finding.signal, finding.other))
    if first and second and finding.other_is_signal and name_other_tracks(first, second):
        note = tr("But they name different tracks, and the line is drawn as one.")
        return _not_assessed(finding, note, DataNeed(unknown("axis")))
    return finding


def near_miss_doubt(mark: Mark) -> tuple[str, DataNeed]:
    """What to say of it, and what is missing."""
    told = tr("Track feature {name} ends just beside its route, where a switch may be meant.", name=mark.id)
    x, y = mark.position.point().tolist()
    return told, DataNeed(unknown("join"), "tracks", mark.id, (x, y))


def fouling_point_doubt(mark: Mark) -> tuple[str, str]:
    """What to say of a fouling point that is in doubt, and what is missing."""
    if not mark.at_node:
        return tr("Its switch is not drawn, and only one end of it is given."), unknown("switch_ends")
    if not mark.computed:
        return tr("Its fouling point is given where the tracks have hardly parted."), unknown("fouling_point")
    told = tr(
        "The tracks are drawn so close that this fouling point is computed {distance} m from its switch.",
        distance=figure(mark.setback),
    )
    return told, unknown("fouling_point")


def _near_miss(layout: Layout, stretches: list[TrackPath], trailing: bool) -> Mark | None:
    """A trailing switch would add an approach, and a facing one a route onwards."""
    marks = (mark for stretch in stretches for _, mark in layout.marks_on(stretch, [NEAR_MISS]))
    marks = (mark for mark in marks if (mark.setback > 0) == trailing)
    return next((mark for mark in marks if _may_carry_trains(layout, mark.id, trailing)), None)


def _may_carry_trains(layout: Layout, name: str, trailing: bool) -> bool:
    """No route uses a yard track that has no signal for that direction."""
    for end, _ in layout.network.near_misses:
        if end.track.section_at(end.s).label == name:
            away = straight_on(end.reversed(), end.track.length)
            signals = layout.signals_on(away.reversed() if trailing else away)
            if end.traits.service not in FOR_SHUNTING or any(one.kind in HOLDING_ENDS for _, one in signals):
                return True
    return False


def _not_assessed(finding: Finding, note: str, need: DataNeed) -> Finding:
    message = f"{finding.message} {note}"
    return replace(finding, verdict=Verdict.NOT_ASSESSED, missing=need.what, need=need, message=message, margin=None)
