"""An alignment in plan: lines, arcs and transition curves, drawn as one polyline.

Shapes come from coordinates, radii and lengths alone: programs disagree on the zero and the sense of a direction.
"""

import cmath
import math
from contextlib import suppress

import numpy as np

from ....i18n import tr
from ..alignments.flaws import Report, UnusableAlignment, unknown_curve
from ..alignments.plan import BREAK, DOUBT, STRAIGHT, AlignmentPlan, PlanBuilder, chord_shares, curvature_of
from ..alignments.transitions import OFFSETS, SPIRALS, offsets, spiral
from ..safe_xml import XmlNode
from .values import ValueReader, label, numbers


def read_plan(alignment: XmlNode, values: ValueReader, report: Report) -> AlignmentPlan:
    builder = PlanBuilder(report)
    for node in (node for part in alignment.all("CoordGeom") for node in part.children if node.tag != "Feature"):
        if node.tag not in _SHAPES:
            raise unknown_curve(node.tag)
        piece = _SHAPES[node.tag](node, values, report)
        builder.add(label(node), piece, values.optional(node, "length"), is_curved=node.tag in ("Curve", "Spiral"))
    plan = builder.plan()
    stated = values.optional(alignment, "length")
    if stated and abs(stated - plan.length) > BREAK:
        message = tr(
            "It is said to be {stated:.1f} m long, but its lines and curves make {length:.1f} m.",
            stated=stated,
            length=plan.length,
        )
        report(message)
    return plan


def _check_fit(node: XmlNode, miss: float, report: Report) -> None:
    if miss > DOUBT:
        message = tr("{element} misses its own coordinates by {miss:.3f} m.", element=label(node), miss=miss)
        if miss > BREAK:
            raise UnusableAlignment(message)
        report(message)


def _hand(node: XmlNode) -> int:
    """1 for a curve to the left."""
    hand = {"ccw": 1, "cw": -1}.get(node.get("rot").lower())
    if hand is None:
        raise UnusableAlignment(tr("{element} does not say whether it turns cw or ccw.", element=label(node)))
    return hand


def _line(node: XmlNode, values: ValueReader, report: Report) -> np.ndarray:
    start, end = values.point(node, "Start"), values.point(node, "End")
    return start + (end - start) * chord_shares(abs(end - start), 0)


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
    curvature = curvature_of(label(node), radius)
    _check_fit(node, abs(abs(end - centre) - radius), report)
    angle = hand * cmath.phase((end - centre) / (start - centre)) % math.tau or math.tau
    stated = values.optional(node, "length")
    # With the wrong hand the arc goes the other way round its circle.
    if stated and (angle > math.pi) != (stated / radius > math.pi) and abs(angle * radius - stated) > BREAK:
        _check_fit(node, abs(angle * radius - stated), report)
    t = chord_shares(angle * radius, curvature)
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
    return curvature_of(label(node), radius) if radius else 0.0


def _spiral(node: XmlNode, values: ValueReader, report: Report) -> np.ndarray:
    kind = node.get("spiType") or "clothoid"
    first, last = (_end_curvature(node, name, values) for name in ("radiusStart", "radiusEnd"))
    along = SPIRALS.get(kind.lower())
    across = OFFSETS.get(kind.lower()) if (first == 0) != (last == 0) else None
    if not (along or across):
        raise unknown_curve(kind)
    start, end, length = values.point(node, "Start"), values.point(node, "End"), values.required(node, "length")
    if min(length, abs(end - start)) < DOUBT:
        _check_fit(node, abs(abs(end - start) - length), report)
        return np.array([start, end])
    chords = len(chord_shares(length, max(first, last))) - 1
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
