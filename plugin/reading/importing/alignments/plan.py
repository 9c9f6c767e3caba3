"""An alignment in plan as one polyline. Points are complex numbers, so a turn is a product."""

import math
from typing import NamedTuple

import numpy as np

from ....data import limits
from ....i18n import tr
from .flaws import Report, UnusableAlignment

SAG = 0.003  # m between a chord and its curve
LONGEST_CHORD = 100.0  # m, so that a straight survives a change of projection
DOUBT = 0.01  # m by which the file may contradict itself unreported
BREAK = 0.5  # m by which it may at all
TIGHTEST = 1.0  # m of radius
STRAIGHT = 1e7  # m of radius
KINK = 3.0  # degrees by which a curve may miss its neighbour's direction unreported; a switch blade makes less


class AlignmentPlan(NamedTuple):
    """An alignment in plan, as a polyline of complex numbers."""

    points: np.ndarray
    along: np.ndarray  # at each point, in the file's own metres from the start

    @property
    def length(self) -> float:
        return float(self.along[-1])

    def at(self, along: float) -> complex:
        return complex(np.interp(along, self.along, self.points))

    def between(self, low: float, high: float) -> np.ndarray:
        inner = self.points[(self.along > low + DOUBT) & (self.along < high - DOUBT)]
        return np.concatenate([[self.at(low)], inner, [self.at(high)]])

    def heading(self, along: float) -> complex:
        """Of length 1."""
        chord = self.at(along + 1) - self.at(along - 1)
        return chord / abs(chord) if chord else 1

    def nearest(self, place: complex) -> float:
        """How far along it passes a place."""
        starts, chords = self.points[:-1], np.diff(self.points)
        shares = np.clip(((place - starts) * chords.conj()).real / np.maximum(np.abs(chords) ** 2, 1e-12), 0, 1)
        best = np.abs(starts + shares * chords - place).argmin()
        return float(self.along[best] + shares[best] * (self.along[best + 1] - self.along[best]))


class PlanBuilder:
    """Joins lines and curves in their order, and tests that each follows on from the one before."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.points: list[np.ndarray] = []
        self.along: list[np.ndarray] = []
        self.length, self.count = 0.0, 0
        self.heading, self.was_curved = np.empty(0, complex), False

    def add(self, element: str, piece: np.ndarray, stated_length: float | None, is_curved: bool) -> None:
        run = np.concatenate([[0], np.cumsum(np.abs(np.diff(piece)))])
        if run[-1] < DOUBT:
            self.length += run[-1]
            return
        run *= _stated_length(element, stated_length, run[-1], self.report) / run[-1]
        if self.points:
            _check_joint(element, abs(piece[0] - self.points[-1][-1]), self.report)
        if run[-1] > BREAK:  # rounding decides the direction of anything shorter
            chords, is_tangent = np.diff(piece), len(self.heading) > 0 and (is_curved or self.was_curved)
            _check_turns(element, np.concatenate([self.heading, chords]), is_tangent, self.report)
            self.heading, self.was_curved = chords[-1:], is_curved
        skip = 1 if self.points else 0
        self.points.append(piece[skip:])
        self.along.append(self.length + run[skip:])
        self.length, self.count = self.length + run[-1], self.count + len(piece)
        _check_extent(self.length, self.count)

    def plan(self) -> AlignmentPlan:
        if not self.points:
            raise UnusableAlignment(tr("It has no lines or curves."))
        return AlignmentPlan(np.concatenate(self.points), np.concatenate(self.along))


def _stated_length(element: str, stated: float | None, drawn: float, report: Report) -> float:
    """The file's stations add up its stated lengths, so those hold wherever they are credible."""
    if not stated:
        return drawn
    if abs(stated - drawn) > 5 * DOUBT:
        message = tr(
            "{element} is said to be {stated:.3f} m long, but its coordinates make it {drawn:.3f} m.",
            element=element,
            stated=stated,
            drawn=drawn,
        )
        report(message)
    return stated if abs(stated - drawn) < 0.005 * drawn else drawn


def _check_joint(element: str, gap: float, report: Report) -> None:
    if gap > DOUBT:
        message = tr("{element} starts {gap:.3f} m from the end of the one before.", element=element, gap=gap)
        if gap > BREAK:
            raise UnusableAlignment(message)
        report(message)


def _check_turns(element: str, chords: np.ndarray, is_tangent: bool, report: Report) -> None:
    """A curve of the wrong hand, or points in the wrong order, still join up: only the direction shows them."""
    turns = np.abs(np.angle(chords[1:] * chords[:-1].conj(), deg=True))
    if (turns > 90).any():
        raise UnusableAlignment(tr("{element} turns back on the track before it.", element=element))
    if is_tangent and turns[0] > KINK:
        report(tr("{element} starts at {angle:.0f}° to the one before.", element=element, angle=turns[0]))


def _check_extent(length: float, vertices: float) -> None:
    if length > limits.ALIGNMENT_KM * 1000 or vertices > limits.VERTICES:
        message = tr(
            "It is longer than {km} km, or needs more than {vertices} vertices.",
            km=limits.ALIGNMENT_KM,
            vertices=limits.VERTICES,
        )
        raise UnusableAlignment(message)


def chord_shares(length: float, curvature: float) -> np.ndarray:
    """From 0 to 1, close enough for the chords to stay within SAG of the curve."""
    count = length * max(1 / LONGEST_CHORD, math.sqrt(curvature / (8 * SAG)))
    _check_extent(length, count)
    return np.linspace(0, 1, math.ceil(count) + 1 if count else 2)


def curvature_of(element: str, radius: float) -> float:
    if abs(radius) < TIGHTEST:
        raise UnusableAlignment(tr("{element} has a radius of {radius:.3f} m.", element=element, radius=radius))
    return 1 / abs(radius)
