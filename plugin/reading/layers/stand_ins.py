"""Speeds and gradients where a row is lost, and where a setting stands in for them."""

from collections.abc import Collection

from ...data.survey import LineSurvey
from ...track.gaps import GRADIENT, SPEED, TUNNEL, DataGaps, GapSpan
from ...track.network import Track
from ...track.profile import UNKNOWN_PROFILE


def forget_speeds(line: LineSurvey, gaps: DataGaps) -> None:
    """A lost row of the speeds table may hold anywhere in its extent, but a line's speed is not its sidings'."""
    everywhere = [GapSpan(track, 0.0, track.length) for track in line.network.tracks]
    for gap in gaps.all:
        for track, low, high, _ in gap.spans or everywhere if gap.need.layer == "speeds" and SPEED in gap.hides else ():
            for start, end, section in list(track.spans()):
                if not section.traits.service and max(start, low) < min(end, high):
                    track.restate(max(start, low), min(end, high), speed=None)


def settle_profiles(line: LineSurvey, gaps: DataGaps) -> None:
    """Neither another source nor the setting stands in for a lost row."""
    tracks, gradient = line.network.tracks, line.settings.gradient
    lacking, tunnelled = gaps.tracks(GRADIENT, tracks), gaps.tracks(TUNNEL, tracks)
    for track in tracks:
        source = track.profile.source
        if (track in lacking and (source != "table" or _may_have_its_own_rows(track, line))) or (
            track in tunnelled and source == "terrain"
        ):
            track.profile = UNKNOWN_PROFILE
        elif gradient is not None and track not in lacking:
            sense = track.scale.sense if track.scale else track.sections[0].drawn
            track.profile = track.profile.assuming(sense * gradient / 1000)


def _may_have_its_own_rows(track: Track, line: LineSurvey) -> bool:
    """A lost row for the whole line leaves a gap. One for a single track leaves the line's row in its place."""
    layer = line.layer("gradients")
    names: Collection[str | None] = {section.traits.track for section in track.sections} - {None}
    rows = [row for row in layer.rows if row.unreadable] if layer else []
    return any("track" in row.unreadable or row.values.get("track") in names for row in rows)
