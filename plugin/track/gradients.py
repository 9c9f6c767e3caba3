"""The profile from a gradient table."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..i18n import tr
from ..problems import Problems
from .km import Km
from .network import Track
from .polyline import stretches
from .profile import Profile
from .scale import KmScale, km_arrays

_SLACK = 0.5  # rows that miss or overlap each other by less than this are rounded, not wrong
_CURVE_STEP = 4.0
_CURVE_REACH = 1000.0  # a vertical curve beyond a track's end can still reach onto it
_ELEVATION_SLACK = 0.25  # plus half a per mille of the distance, for gradients that were rounded


@dataclass(frozen=True)
class Grade:
    """A row of the table, turned to run from the lower km to the higher. Pairs are for its two ends."""

    label: str
    line: str | None
    track: str | None
    km: tuple[Km, Km]
    gradient: float | None  # per mille; if None, the elevations give it
    elevation: tuple[float | None, float | None] = (None, None)
    radius: tuple[float | None, float | None] = (None, None)


class _Curve(NamedTuple):
    """A parabola between two gradients."""

    at: float  # its middle
    half: float  # of its length
    change: float  # of the slope


class GradientTable:
    """The rows of one line."""

    def __init__(self, grades: list[Grade], problems: Problems) -> None:
        self.grades, self.problems = grades, problems
        self.starts, self.ends = (km_arrays([grade.km[end] for grade in grades]) for end in (0, 1))
        self.used: set[str] = set()

    def profile(self, track: Track, scale: KmScale) -> Profile | None:
        """None if no row falls on the track."""
        rows = self._located(track, scale)
        low, high = sorted((0.0, scale.sense * track.length))
        on_track = [grade.label for grade, start, end in rows if min(end, high) - max(start, low) > 0]
        if not on_track:
            return None
        self.used.update(on_track)
        reach = [(low, high)]
        if scale.borrowed:  # a nameless track is only known to share the line's gradients where it runs beside it
            reach = [(min(t), max(t)) for t in scale.sense * np.array(scale.abreast).reshape(-1, 2)]
        t = np.unique(np.array([low, high, *np.ravel(reach), *(at for _, *ends in rows for at in ends)]))
        slope = self._slopes(t, rows, track, scale)
        if scale.borrowed:
            middle = (t[1:] + t[:-1]) / 2
            slope[~sum(((middle > a) & (middle < b) for a, b in reach), np.zeros(len(middle), bool))] = np.nan
            if np.isnan(slope).all():
                return None

        rise = np.concatenate(([0.0], np.cumsum(np.nan_to_num(slope) * np.diff(t))))
        blind = np.concatenate(([0.0], np.cumsum(np.isnan(slope) * np.diff(t))))
        datum = self._datum(t, slope, rise, rows, track, scale)
        curves = [
            curve for curve in _vertical_curves(t, slope, rows) if low - curve.half < curve.at < high + curve.half
        ]
        knots = np.unique(np.concatenate([t, *(_curve_knots(at, half) for at, half, _ in curves)]))
        knots = knots[(knots >= low) & (knots <= high)]
        rise, blind, datum = (np.interp(knots, t, values) for values in (rise, blind, datum))
        for at, half, change in curves:
            part = slice(*np.searchsorted(knots, (at - half, at + half)))
            rise[part] += change / (4 * half) * (half - np.abs(knots[part] - at)) ** 2
        sense = scale.sense
        s, rise, blind, datum = (np.ascontiguousarray(v[::sense]) for v in (sense * knots, rise, sense * blind, datum))
        return Profile("table", s, rise, blind, datum, np.zeros(len(s)))

    def report_unused(self) -> None:
        for grade in self.grades:
            if grade.label not in self.used:
                message = tr("Km {start} to {end} lies on no track of its line.", start=grade.km[0], end=grade.km[1])
                self.problems.add("gradients", grade.label, message)

    def _located(self, track: Track, scale: KmScale) -> list[tuple[Grade, float, float]]:
        """The rows as distances the way the km grow. An end inside a backward jump claims only what is surely its."""
        numbers = np.arange(len(self.grades))
        if scale.follows:  # it takes its elevation from the track it follows, so needs no rows from afar
            low, high = scale.extent()
            numbers = np.flatnonzero((self.ends[0] > low - _CURVE_REACH) & (self.starts[0] < high + _CURVE_REACH))
        starts = scale.sense * scale.bounds(*(column[numbers] for column in self.starts))[1]
        ends = scale.sense * scale.bounds(*(column[numbers] for column in self.ends))[0]
        names = {section.traits.track for section in track.sections}
        rows = zip((self.grades[number] for number in numbers), starts.tolist(), ends.tolist(), strict=True)
        return [row for row in rows if row[2] > row[1] and (row[0].track is None or row[0].track in names)]

    def _slopes(
        self, t: np.ndarray, rows: list[tuple[Grade, float, float]], track: Track, scale: KmScale
    ) -> np.ndarray:
        """The slope between each two knots, NaN in a gap and where two rows disagree."""
        slope = np.full(len(t) - 1, np.nan)
        owner: list[Grade | None] = [None] * len(slope)
        for grade, start, end in sorted(rows, key=lambda row: row[0].track is not None):
            low, high = grade.elevation
            own = grade.gradient / 1000 if grade.gradient is not None else ((high or 0) - (low or 0)) / (end - start)
            for i in range(*np.searchsorted(t, (start, end))):
                s, rival = scale.sense * (t[i] + t[i + 1]) / 2, owner[i]
                if grade.track is not None and track.section_at(s).traits.track not in (grade.track, None):
                    continue
                if rival is None or rival.track != grade.track:  # a row for one track beats a row for the whole line
                    slope[i], owner[i] = own, grade
                elif t[i + 1] - t[i] > _SLACK:
                    agree = abs(slope[i] - own) < 1e-8
                    slope[i] = slope[i] if agree else np.nan
                    message = (
                        tr("It overlaps row {other}, which has the same gradient.", other=rival.label)
                        if agree
                        else tr("It overlaps row {other}, so the gradient there is unknown.", other=rival.label)
                    )
                    self._report(grade.label, message, track, scale, s)
        for first, end in stretches(np.array([grade is None for grade in owner])):
            neighbour = first - 1 if first else min(end, len(slope) - 1)
            ends = np.clip(scale.sense * t[[first, end]], 0, track.length)
            if t[end] - t[first] <= _SLACK:
                slope[first:end] = slope[neighbour]
            elif np.ptp(ends) > _SLACK:
                kms = [scale.km_at(s) for s in ends]
                message = tr("No row gives the gradient from km {start} to {end}.", start=kms[0], end=kms[1])
                beside = owner[neighbour]
                self._report(beside.label if beside else None, message, track, scale, ends.mean())
        return slope

    def _datum(
        self,
        t: np.ndarray,
        slope: np.ndarray,
        rise: np.ndarray,
        rows: list[tuple[Grade, float, float]],
        track: Track,
        scale: KmScale,
    ) -> np.ndarray:
        given = sorted(
            (at, z - float(np.interp(at, t, rise)), grade.label)
            for grade, *ends in rows
            for at, z in zip(ends, grade.elevation, strict=True)
            if z is not None
        )
        datum = np.full(len(t), np.nan)
        for first, end in stretches(~np.isnan(slope)):
            if not (own := [one for one in given if t[first] <= one[0] <= t[end]]):
                continue
            datum[first : end + 1] = np.interp(t[first : end + 1], [one[0] for one in own], [one[1] for one in own])
            for (before, expected, _), (at, offset, label) in pairwise(own):
                if abs(offset - expected) > _ELEVATION_SLACK + (at - before) / 2000:
                    message = tr(
                        "Its elevation is {error:+.2f} m off what the rows before it give. The gradients are used.",
                        error=offset - expected,
                    )
                    self._report(label, message, track, scale, scale.sense * at)
        return datum

    def _report(self, label: str | None, message: str, track: Track, scale: KmScale, s: float) -> None:
        if not scale.follows:  # once for the line, not again for each of its tracks
            self.problems.add("gradients", label, message, track.points(s))


def _vertical_curves(t: np.ndarray, slope: np.ndarray, rows: list[tuple[Grade, float, float]]) -> list[_Curve]:
    radii = {at: r for grade, *ends in rows for at, r in zip(ends, grade.radius, strict=True) if r}
    curves = []
    for at, radius in radii.items():
        before, after = np.searchsorted(t, (at - _SLACK, at + _SLACK)) - 1
        if before >= 0 and after < len(slope) and abs(change := slope[after] - slope[before]) > 1e-9:
            curves.append(_Curve(at, abs(radius * change) / 2, change))
    return curves


def _curve_knots(at: float, half: float) -> np.ndarray:
    return np.linspace(at - half, at + half, 2 * min(int(half / _CURVE_STEP) + 1, 250) + 1)
