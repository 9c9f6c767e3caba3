"""An alignment in plan: lines, arcs and transition curves, drawn as one polyline.

Points are complex numbers, so a turn is a product. Shapes come from coordinates, radii and lengths alone: programs
disagree on the zero and the sense of a direction.
"""

import cmath
import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ....data import limits
from ....i18n import tr
from ..safe_xml import XmlNode
from .transitions import OFFSETS, SPIRALS, offsets, spiral
from .values import Report, UnknownCurve, UnusableAlignment, ValueReader, label, numbers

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


def read_plan(alignment: XmlNode, values: ValueReader, report: Report) -> AlignmentPlan:
    elements = [node for part in alignment.all("CoordGeom") for node in part.children if node.tag != "Feature"]
    points: list[np.ndarray] = []
    along: list[np.ndarray] = []
    length, count = 0.0, 0
    heading, was_curved = np.empty(0, complex), False
    for node in elements:
        if node.tag not in _SHAPES:
            raise UnknownCurve(node.tag)
        piece = _SHAPES[node.tag](node, values, report)
        run = np.concatenate([[0], np.cumsum(np.abs(np.diff(piece)))])
        if run[-1] < DOUBT:
            length += run[-1]
            continue
        run *= _stated_length(node, run[-1], values, report) / run[-1]
        if points:
            _check_joint(node, abs(piece[0] - points[-1][-1]), report)
        if run[-1] > BREAK:  # rounding decides the direction of anything shorter
            chords, is_curved = np.diff(piece), node.tag in ("Curve", "Spiral")
            _check_turns(
                node, np.concatenate([heading, chords]), len(heading) > 0 and (is_curved or was_curved), report
            )
            heading, was_curved = chords[-1:], is_curved
        skip = 1 if points else 0
        points.append(piece[skip:])
        along.append(length + run[skip:])
        length, count = length + run[-1], count + len(piece)
        _check_extent(length, count)
    if not points:
        raise UnusableAlignment(tr("It has no lines or curves."))
    stated = values.optional(alignment, "length")
    if stated and abs(stated - length) > BREAK:
        message = tr(
            "It is said to be {stated:.1f} m long, but its lines and curves make {length:.1f} m.",
            stated=stated,
            length=length,
        )
        report(message)
    return AlignmentPlan(np.concatenate(points), np.concatenate(along))


def _stated_length(node: XmlNode, drawn: float, values: ValueReader, report: Report) -> float:
    """The file's stations add up its stated lengths, so those hold wherever they are credible."""
    stated = values.optional(node, "length")
    if not stated:
        return drawn
    if abs(stated - drawn) > 5 * DOUBT:
        message = tr(
            "{element} is said to be {stated:.3f} m long, but its coordinates make it {drawn:.3f} m.",
            element=label(node),
            stated=stated,
            drawn=drawn,
        )
        report(message)
    return stated if abs(stated - drawn) < 0.005 * drawn else drawn


def _check_joint(node: XmlNode, gap: float, report: Report) -> None:
    if gap > DOUBT:
        message = tr("{element} starts {gap:.3f} m from the end of the one before.", element=label(node), gap=gap)
        if gap > BREAK:
            raise UnusableAlignment(message)
        report(message)


def _check_turns(node: XmlNode, chords: np.ndarray, is_tangent: bool, report: Report) -> None:
    """A curve of the wrong hand, or points in the wrong order, still join up: only the direction shows them."""
    turns = np.abs(np.angle(chords[1:] * chords[:-1].conj(), deg=True))
    if (turns > 90).any():
        raise UnusableAlignment(tr("{element} turns back on the track before it.", element=label(node)))
    if is_tangent and turns[0] > KINK:
        report(tr("{element} starts at {angle:.0f}° to the one before.", element=label(node), angle=turns[0]))


def _check_fit(node: XmlNode, miss: float, report: Report) -> None:
    if miss > DOUBT:
        message = tr("{element} misses its own coordinates by {miss:.3f} m.", element=label(node), miss=miss)
        if miss > BREAK:
            raise UnusableAlignment(message)
        report(message)


def _check_extent(length: float, vertices: float) -> None:
    if length > limits.ALIGNMENT_KM * 1000 or vertices > limits.VERTICES:
        message = tr(
            "It is longer than {km} km, or needs more than {vertices} vertices.",
            km=limits.ALIGNMENT_KM,
            vertices=limits.VERTICES,
        )
        raise UnusableAlignment(message)


def _steps(length: float, curvature: float) -> np.ndarray:
    """From 0 to 1, close enough for the chords to stay within SAG of the curve."""
    count = length * max(1 / LONGEST_CHORD, math.sqrt(curvature / (8 * SAG)))
    _check_extent(length, count)
    return np.linspace(0, 1, math.ceil(count) + 1 if count else 2)


def _curvature(node: XmlNode, radius: float) -> float:
    if abs(radius) < TIGHTEST:
        raise UnusableAlignment(tr("{element} has a radius of {radius:.3f} m.", element=label(node), radius=radius))
    return 1 / abs(radius)


def _hand(node: XmlNode) -> int:
    """1 for a curve to the left."""
    hand = {"ccw": 1, "cw": -1}.get(node.get("rot").lower())
    if hand is None:
        raise UnusableAlignment(tr("{element} does not say whether it turns cw or ccw.", element=label(node)))
    return hand


def _line(node: XmlNode, values: ValueReader, report: Report) -> np.ndarray:
    start, end = values.point(node, "Start"), values.point(node, "End")
    return start + (end - start) * _steps(abs(end - start), 0)


def _polyline(node: XmlNode, values: ValueReader, report: Report) -> np.ndarray:
    listed = node.first("PntList2D") or node.first("PntList3D")
    found = np.array(numbers(listed.text, node) if listed else []) * values.unit
    width = 3 if listed and listed.tag == "PntList3D" else 2
    if len(found) % width:
        raise UnusableAlignment(tr("{element} has an incomplete list of points.", element=label(node)))
    inner = found[1::width] + 1j * found[0::width]
    return _distinct(np.concatenate([[values.point(node, "Start")], inner, [values.point(node, "End")]]))


def _chain(node: XmlNode, values: ValueReader, report: Report) -> np.ndarray:
    return _distinct(np.array([values.named_point(node, name) for name in node.text.split()], complex))


def _distinct(points: np.ndarray) -> np.ndarray:
    """A list repeats its element's ends, not always to the same decimals."""
    kept = points[:1].tolist()
    for point in points[1:].tolist():
        if abs(point - kept[-1]) > DOUBT:
            kept.append(point)
    return np.array(kept, complex)


def _arc(node: XmlNode, values: ValueReader, report: Report) -> np.ndarray:
    start, end, hand = values.point(node, "Start"), values.point(node, "End"), _hand(node)
    # Rounding can put the end of an arc of no length behind its start, a whole circle away.
    if abs(end - start) < DOUBT and (values.optional(node, "length") or 0) < 2 * DOUBT:
        return np.array([start, end])
    centre = values.point(node, "Center") if node.first("Center") else _centre(node, values, start, end, hand)
    radius = abs(start - centre)
    curvature = _curvature(node, radius)
    _check_fit(node, abs(abs(end - centre) - radius), report)
    angle = hand * cmath.phase((end - centre) / (start - centre)) % math.tau or math.tau
    stated = values.optional(node, "length")
    # With the wrong hand the arc goes the other way round its circle.
    if stated and (angle > math.pi) != (stated / radius > math.pi) and abs(angle * radius - stated) > BREAK:
        _check_fit(node, abs(angle * radius - stated), report)
    t = _steps(angle * radius, curvature)
    points = centre + (start - centre) * np.exp(1j * hand * angle * t)
    return points + (end - points[-1]) * t


def _centre(node: XmlNode, values: ValueReader, start: complex, end: complex, hand: int) -> complex:
    radius, chord = abs(values.required(node, "radius")), end - start
    if not 0 < abs(chord) <= 2 * radius + DOUBT:
        raise UnusableAlignment(tr("{element} has a radius of {radius:.3f} m.", element=label(node), radius=radius))
    side = -hand if (values.optional(node, "length") or 0) > math.pi * radius else hand
    return start + chord / 2 + 1j * side * chord / abs(chord) * math.sqrt(max(0, radius**2 - abs(chord) ** 2 / 4))


def _end_curvature(node: XmlNode, name: str, values: ValueReader) -> float:
    """A straight is INF in the schema; 0, nothing and a huge number can mean no other."""
    with suppress(ValueError):
        if abs(float(node.get(name))) * values.unit >= STRAIGHT:
            return 0.0
    radius = values.optional(node, name)
    return _curvature(node, radius) if radius else 0.0


def _spiral(node: XmlNode, values: ValueReader, report: Report) -> np.ndarray:
    kind = node.get("spiType") or "clothoid"
    first, last = (_end_curvature(node, name, values) for name in ("radiusStart", "radiusEnd"))
    along = SPIRALS.get(kind.lower())
    across = OFFSETS.get(kind.lower()) if (first == 0) != (last == 0) else None
    if not (along or across):
        raise UnknownCurve(kind)
    start, end, length = values.point(node, "Start"), values.point(node, "End"), values.required(node, "length")
    if min(length, abs(end - start)) < DOUBT:
        _check_fit(node, abs(abs(end - start) - length), report)
        return np.array([start, end])
    chords = len(_steps(length, max(first, last))) - 1
    pi = values.point(node, "PI") if node.first("PI") or not along else None
    fits = []
    if along:
        fits.append(spiral(along, start, pi, end, length, (_hand(node) * first, _hand(node) * last), chords))
    if across and pi is not None:
        fit = offsets(across, end, pi, start, chords) if first else offsets(across, start, pi, end, chords)
        fits.append(fit._replace(points=fit.points[::-1]) if first else fit)
    best = min(fits, key=lambda fit: fit.miss)
    _check_fit(node, best.miss, report)
    return best.points


_SHAPES = {"Line": _line, "IrregularLine": _polyline, "Chain": _chain, "Curve": _arc, "Spiral": _spiral}
