"""Give every track its profile: from the gradient table, else from Z, else from the terrain."""

from collections import defaultdict
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..i18n import tr
from ..problems import Problems
from ..progress import Progress
from .gradients import Grade, GradientTable
from .network import Network, Position, Track
from .paths import Leg, TrackPath, straight_on
from .polyline import stretches
from .profile import UNKNOWN_PROFILE, Profile

# The terrain is averaged over this many pixels along the track, within these lengths. Less leaves a coarse model's
# noise as summits; more flattens the real ones of a fine model.
_SMOOTHING_PIXELS = (12, 30)  # the more, the larger they are
_SMOOTHING_LIMITS = (60.0, 1500.0)
# Two gradients that meet in a point lose 1.3 times what smoothing them once more would take off. The pixels blunt
# the point by about as much again.
_SHARPEST = 2.5
_LONGEST_TUNNEL = 20_000.0  # how far past a track's end to look for open ground
_FIT_SAMPLES = 400
_UNEVEN = 2.0  # ground that varies by this much could hold a summit that hides a signal


class Ground(Protocol):
    """What a profile needs of a terrain model."""

    pixel: float

    def heights(self, xy: np.ndarray) -> np.ndarray:
        """Elevations at points of the working plane, NaN where unknown."""


def level(network: Network, grades: list[Grade], ground: Ground | None, problems: Problems, progress: Progress) -> None:
    tables = _tables(network, grades, problems)
    drawn_flat = not any(np.nan_to_num(track.z).any() for track in network.tracks)
    if drawn_flat and not grades and any(not np.isnan(track.z).all() for track in network.tracks):
        problems.add("tracks", None, tr("Every Z is 0, as in a flat drawing, so Z is not taken as the profile."))
    for track in progress.each(sorted(network.tracks, key=lambda track: track.scale.rank if track.scale else -1)):
        table = track.scale and tables.get(track.scale.line)
        if track.scale and table and (profile := table.profile(track, track.scale)):
            track.profile = _with_elevations(profile, track, network, ground)
        elif ground and _is_drawn_at_one_elevation(track, ground):
            message = tr(
                "It is drawn at one elevation over ground that rises or falls, so the terrain gives its profile."
            )
            problems.add("tracks", track.sections[0].label, message, track.point_at(track.length / 2))
            track.profile = _from_terrain(track, ground)
        elif np.nan_to_num(track.z).any():
            track.profile = Profile.of_elevations("z", track.s, _drawn_heights(track))
        elif ground:
            track.profile = _from_terrain(track, ground)
    for table in tables.values():
        table.report_unused()


def open_ground_offsets(track: Track, profile: Profile, ground: Ground, low: float, high: float) -> np.ndarray:
    """The terrain's height above `profile.rise`, sampled where the track is neither in a tunnel nor on a bridge."""
    s = np.linspace(low, high, min(int((high - low) / 10) + 2, _FIT_SAMPLES))
    s = s[~track.has("tunnel", s) & ~track.has("bridge", s)]
    return ground.heights(track.points(s)) - profile.rise_at(s) if len(s) else s


def _tables(network: Network, grades: list[Grade], problems: Problems) -> dict[str | None, GradientTable]:
    lines = {track.scale.line for track in network.tracks if track.scale}
    named = {grade.line for grade in grades}
    by_line = defaultdict(list)
    for grade in grades:
        if grade.line in lines:
            by_line[grade.line].append(grade)
        elif len(lines) == 1 and (grade.line is None or (None in lines and len(named) == 1)):
            by_line[next(iter(lines))].append(grade)
        elif grade.line is None:
            problems.add("gradients", grade.label, tr("It names no line, and the tracks have several."))
        else:
            problems.add("gradients", grade.label, tr("No track belongs to line {line}.", line=grade.line))
    return {line: GradientTable(rows, problems) for line, rows in by_line.items()}


def _with_elevations(profile: Profile, track: Track, network: Network, ground: Ground | None) -> Profile:
    """Where the table gives no elevation, take the neighbouring track's, else fit the gradients to Z or the terrain."""
    datum = profile.datum.copy()
    for part in profile.known_parts():
        if not np.isnan(datum[part]).all():
            continue
        low, high = profile.s[part][[0, -1]]
        offsets = np.empty(0)
        if track.scale and track.scale.follows:
            other, there, here = track.scale.follows
            if low <= here <= high:
                offsets = np.array([network.tracks[other].profile.elevation(there) - profile.rise_at(here)])
        if np.isnan(offsets).all():
            on_part = (track.s >= low) & (track.s <= high)
            offsets = _drawn_heights(track)[on_part] - profile.rise_at(track.s[on_part])
        if np.isnan(offsets).all() and ground:
            offsets = open_ground_offsets(track, profile, ground, low, high)
        if not np.isnan(offsets).all():
            datum[part] = np.nanmedian(offsets)
    return replace(profile, datum=datum)


def _is_drawn_at_one_elevation(track: Track, ground: Ground) -> bool:
    """CAD gives a whole 2D polyline one elevation. That is a profile only if the ground under it is level too."""
    if not (track.z[0] and (track.z == track.z[0]).all()):
        return False
    heights = open_ground_offsets(track, UNKNOWN_PROFILE, ground, 0.0, track.length)
    return not np.isnan(heights).all() and np.ptp(np.nanpercentile(heights, (5, 95))) > _UNEVEN


def _drawn_heights(track: Track) -> np.ndarray:
    """Z, less the zeros that CAD and QGIS give a vertex with no height: those beside a vertex far from sea level."""
    z = track.z.copy()
    for first, end in stretches(z == 0):
        steep = [
            abs(z[beside]) > 0.15 * abs(track.s[beside] - track.s[own])
            for own, beside in ((first, first - 1), (end - 1, end))
            if 0 <= beside < len(z)
        ]
        if any(steep) or not steep:
            z[first:end] = np.nan
    return z


def _from_terrain(track: Track, ground: Ground) -> Profile:
    window = float(np.clip(ground.pixel * np.clip(1.2 * ground.pixel, *_SMOOTHING_PIXELS), *_SMOOTHING_LIMITS))
    # Smoothing runs on past both ends, so that the profile is the same wherever a line changes its name.
    behind, ahead = (_run_out(Position(track, track.end(way), way), window) for way in (-1, 1))
    route = TrackPath([*behind.reversed().legs, Leg(track, 0.0, track.length, 1), *ahead.legs])
    half = 15
    lightly = max(round(half * _SMOOTHING_LIMITS[0] / window), 4)
    along = np.linspace(0, route.length, int(route.length / window * 2 * half) + 2)
    raw = ground.heights(route.points(along))
    carried = route.has("tunnel", along) | route.has("bridge", along)
    # A pixel beside a portal or an abutment is partly hill or valley.
    spread = int(ground.pixel / along[1] + 0.5)
    carried = np.convolve(carried, np.ones(2 * spread + 1))[spread : spread + len(along)] > 0
    z, (doubt, rounding) = np.full(len(along), np.nan), np.zeros((2, len(along)))
    for first, end in stretches(carried | ~np.isnan(raw)):
        open_ = first + np.flatnonzero(~carried[first:end])
        if len(open_) < 2:
            continue
        part = slice(open_[0], open_[-1] + 1)
        straight = np.interp(along[part], along[open_], raw[open_])
        z[part] = _smoothed_twice(straight, half)
        # Where the terrain strays from the smoothed line, so may the rail.
        strays = np.interp(along[part], along[open_], np.abs(straight - z[part])[open_ - open_[0]])
        # And a road cut or a deck that is too wide to be smoothed away still shows against the median.
        median = np.median(_windows(straight, 2 * half), axis=1)
        doubt[part] = np.abs(_windows(strays, half)).max(axis=1) + np.abs(median - z[part])
        rounding[part] = np.clip(_sharpest(straight, lightly) - z[part], -doubt[part], doubt[part])
    s = along - behind.length
    knots = np.concatenate(([0.0], s[(s > 0) & (s < track.length)], [track.length]))
    z, doubt, rounding = (np.interp(knots, s, values) for values in (z, doubt, rounding))
    return replace(Profile.of_elevations("terrain", knots, z, doubt), rounding=rounding)


def _sharpest(heights: np.ndarray, half: int) -> np.ndarray:
    """Smoothed only enough to calm single pixels, with what even that takes off a summit put back."""
    z = _smoothed_twice(heights, half)
    return z + _SHARPEST * (z - _smoothed(z, half))


def _smoothed_twice(values: np.ndarray, half: int) -> np.ndarray:
    """One pass alone would lower every summit."""
    once = _smoothed(values, half)
    return once + _smoothed(values - once, half)


def _run_out(end: Position, window: float) -> TrackPath:
    route = straight_on(end, window)
    last = route.position(route.length).traits
    return straight_on(end, _LONGEST_TUNNEL) if last.tunnel or last.bridge else route


def _smoothed(values: np.ndarray, half: int) -> np.ndarray:
    weights = np.hanning(2 * half + 3)[1:-1]
    return _windows(values, half) @ (weights / weights.sum())


def _windows(values: np.ndarray, half: int) -> np.ndarray:
    """Each value with its neighbours. The odd mirror at each end keeps a constant gradient as it is."""
    return sliding_window_view(np.pad(values, half, "reflect", reflect_type="odd"), 2 * half + 1)
