"""Tracks that are drawn so that a finding is in doubt: too close, just short of a switch, or as one axis."""

from dataclasses import replace

from ..i18n import figure, tr
from ..track.layout import Layout
from ..track.paths import TrackPath
from ..track.trackside import NEAR_MISS, Mark, name_other_tracks
from .finding import Finding
from .rule_types import Announcement, Rule
from .unknowns import unknown
from .verdict import Verdict


def doubted(finding: Finding, rule: Rule, layout: Layout) -> Finding:
    """Another route may leave or join its stretch."""
    if not finding.stretch or finding.verdict not in (Verdict.PASS, Verdict.WARNING):
        return finding
    is_between_signals = finding.other_is_signal or isinstance(rule, Announcement)
    approaches = [view.approach.cut(0, view.required).reversed() for view in finding.views]
    stretches = approaches or [finding.stretch] * is_between_signals
    if name := _near_miss(layout, stretches, trailing=not finding.other_is_signal):
        return _not_assessed(finding, *near_miss_doubt(name))
    return finding


def between_two_tracks(finding: Finding, layout: Layout) -> Finding:
    """On a line drawn as one axis, nothing shows whether trains go from a signal of one track to that of another."""
    first, second = (layout.signals.get(name or "") for name in (finding.signal, finding.other))
    if first and second and finding.other_is_signal and name_other_tracks(first, second):
        note = tr("But they name different tracks, and the line is drawn as one.")
        return _not_assessed(finding, note, unknown("axis"))
    return finding


def near_miss_doubt(name: str) -> tuple[str, str]:
    """What to say of it, and what is missing."""
    told = tr("Track feature {name} ends just beside its route, where a switch may be meant.", name=name)
    return told, unknown("join")


def drawn_too_close(mark: Mark) -> tuple[str, str]:
    """What to say of a computed fouling point that lies far from its switch, and what is missing."""
    told = tr(
        "The tracks are drawn so close that this fouling point is computed {distance} m from its switch.",
        distance=figure(mark.setback),
    )
    return told, unknown("fouling_point")


def _near_miss(layout: Layout, stretches: list[TrackPath], trailing: bool) -> str | None:
    """A trailing switch would add an approach, and a facing one a route onwards."""
    marks = (mark for stretch in stretches for _, mark in layout.marks_on(stretch, [NEAR_MISS]))
    return next((mark.id for mark in marks if (mark.setback > 0) == trailing), None)


def _not_assessed(finding: Finding, note: str, missing: str) -> Finding:
    message = f"{finding.message} {note}"
    return replace(finding, verdict=Verdict.NOT_ASSESSED, missing=missing, message=message, margin=None)
