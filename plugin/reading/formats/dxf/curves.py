"""Arcs, ellipses and splines as chords. `tolerance` is how far a chord may stray, in the curve's own unit."""

import cmath
import math
from collections.abc import Callable

import numpy as np

from ....i18n import tr
from .document import BadEntity

_MOST_CHORDS = 50_000
_HIGHEST_DEGREE = 25


def ellipse(centre: np.ndarray, axes: np.ndarray, start: float, end: float, tolerance: float) -> np.ndarray:
    """From one angle to the other, in radians, turning from the first of the two half axes to the second."""
    sweep = (end - start) % math.tau
    sweep = math.tau if min(sweep, math.tau - sweep) < 1e-9 and start != end else sweep
    angles = start + sweep * _shares(float(np.linalg.norm(axes, axis=1).max()), sweep, tolerance)
    points = centre + np.column_stack((np.cos(angles), np.sin(angles))) @ axes
    if sweep == math.tau:
        points[-1] = points[0]
    return points


def with_bulges(vertices: list[complex], bulges: list[float], tolerance: float) -> np.ndarray:
    """A bulge is the tangent of a quarter of the angle through which the line turns left to the next vertex."""
    points = vertices[:1]
    for start, end, bulge in zip(vertices, vertices[1:], bulges, strict=False):
        if abs(bulge * (end - start)) / 2 > tolerance / 10:
            sweep = 4 * math.atan(bulge)
            centre = (start + end) / 2 + 1j * (end - start) * (1 - bulge**2) / (4 * bulge)
            shares = _shares(abs(start - centre), abs(sweep), tolerance)[1:-1]
            points += [centre + (start - centre) * cmath.rect(1, sweep * share) for share in shares]
        points.append(end)
    plan = np.array(points, complex)
    return np.column_stack((plan.real, plan.imag, np.zeros(len(plan))))


def _shares(radius: float, sweep: float, tolerance: float) -> np.ndarray:
    chords = sweep * max(math.sqrt(radius / (8 * tolerance)), 8 / math.pi)
    return np.linspace(0, 1, min(math.ceil(chords), _MOST_CHORDS) + 1)


def spline(controls: np.ndarray, weights: list[float], knots: list[float], degree: int, tolerance: float) -> np.ndarray:
    """A rational B-spline, by de Boor's algorithm."""
    count, t = len(controls), np.array(knots)
    weight = np.array(weights or [1.0] * count)[:, None]
    is_sound = 0 < degree < min(count, _HIGHEST_DEGREE) and len(t) == count + degree + 1 and len(weight) == count
    if not is_sound or (np.diff(t) < 0).any() or t[degree] == t[count] or (weight <= 0).any():
        raise BadEntity(tr("its knots do not fit its control points"))
    weighted = np.hstack((controls * weight, weight))

    def points(at: np.ndarray) -> np.ndarray:
        span = np.minimum(t.searchsorted(at, "right"), t.searchsorted(t[count])) - 1
        level = [weighted[span - degree + number] for number in range(degree + 1)]
        for step in range(1, degree + 1):
            for number in range(degree, step - 1, -1):
                low, high = t[span - degree + number], t[span + 1 + number - step]
                share = ((at - low) / (high - low))[:, None]
                level[number] = level[number - 1] + share * (level[number] - level[number - 1])
        return level[degree][:, :3] / level[degree][:, 3:]

    return _refined(points, np.unique(t[degree : count + 1]), tolerance)


def spline_through(fit: np.ndarray, tangents: list[np.ndarray | None], tolerance: float) -> np.ndarray:
    """The cubic spline through fit points, by chord length, and without curvature at an end that has no tangent."""
    fit = fit[np.append(True, np.linalg.norm(np.diff(fit, axis=0), axis=1) > 1e-9)]
    if len(fit) < 2:
        return fit
    steps = np.linalg.norm(np.diff(fit, axis=0), axis=1)
    slopes = _slopes(np.diff(fit, axis=0) / steps[:, None], steps, tangents)
    knots = np.append(0, np.cumsum(steps))

    def points(at: np.ndarray) -> np.ndarray:
        span = np.minimum(knots.searchsorted(at, "right"), len(steps)) - 1
        step = steps[span, None]
        u = (at - knots[span])[:, None] / step
        bend = step * u * (1 - u) * ((1 - u) * slopes[span] - u * slopes[span + 1])
        return fit[span] + u**2 * (3 - 2 * u) * (fit[span + 1] - fit[span]) + bend

    return _refined(points, knots, tolerance)


def _slopes(chords: np.ndarray, steps: np.ndarray, tangents: list[np.ndarray | None]) -> np.ndarray:
    """The derivative at each fit point. Each equation ties one to its two neighbours, so one sweep solves them."""
    below, above = np.concatenate(([0], steps[1:], [1])), np.concatenate(([1], steps[:-1], [0]))
    own = 2 * (below + above)
    known = 3 * np.vstack((chords[0], steps[1:, None] * chords[:-1] + steps[:-1, None] * chords[1:], chords[-1]))
    for end, tangent in zip((0, -1), tangents, strict=True):
        if tangent is not None and tangent.any():
            below[end], own[end], above[end], known[end] = 0, 1, 0, tangent / np.linalg.norm(tangent)
    for at in range(1, len(own)):
        share = below[at] / own[at - 1]
        own[at] -= share * above[at - 1]
        known[at] -= share * known[at - 1]
    known[-1] /= own[-1]
    for at in range(len(own) - 2, -1, -1):
        known[at] = (known[at] - above[at] * known[at + 1]) / own[at]
    return known


def _refined(points: Callable[[np.ndarray], np.ndarray], knots: np.ndarray, tolerance: float) -> np.ndarray:
    """Halve each chord whose middle is off the curve. Quarters come first, since an S crosses its chord there."""
    at = np.interp(np.arange(4 * len(knots) - 3) / 4, np.arange(len(knots)), knots)
    while True:
        drawn, middles = points(at), (at[1:] + at[:-1]) / 2
        is_off = np.linalg.norm(points(middles) - (drawn[1:] + drawn[:-1]) / 2, axis=1) > tolerance
        if not is_off.any() or len(at) > _MOST_CHORDS:
            return drawn
        at = np.sort(np.concatenate((at, middles[is_off])))
