"""The horizontal layout: each segment is drawn from its own start, direction, radii and length."""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....i18n import tr
from ....track.cant import RAIL_CENTRES
from ..alignments.cant import CantKnot, cant_at
from ..alignments.flaws import Report, UnusableAlignment, unknown_curve
from ..alignments.plan import BREAK, DOUBT, STRAIGHT, AlignmentPlan, PlanBuilder, chord_shares, curvature_of
from ..alignments.transitions import OFFSETS, SPIRALS, Ramp, integrated, offsets, viennese, viennese_swing
from .model import IfcModel
from .placement import plan_point
from .step import StepEntity

# The types of horizontal and of cant segments, with the names that drafts of the standard gave them.
RAMPS: dict[str, Ramp] = {
    **dict.fromkeys(("LINE", "CIRCULARARC", "CLOTHOID", "CUBIC", "CUBICPARABOLA"), SPIRALS["clothoid"]),
    **dict.fromkeys(("HELMERTCURVE", "BIQUADRATICPARABOLA"), SPIRALS["biquadratic"]),
    "BLOSSCURVE": SPIRALS["bloss"],
    "COSINECURVE": SPIRALS["cosine"],
    "SINECURVE": SPIRALS["sinusoid"],
    "VIENNESEBEND": viennese,
}


class PlanSegment(NamedTuple):
    """The design parameters of one line or curve, in metres."""

    name: str
    kind: str
    start: complex
    direction: float  # as written, anticlockwise from the x axis
    turns: tuple[float, float]  # the curvature at each end, positive to the left
    length: float
    gravity_height: float


def plan_segments(model: IfcModel, layout: StepEntity) -> list[PlanSegment]:
    return [_segment(model, entity) for entity in model.segments(layout)]


def _segment(model: IfcModel, entity: StepEntity) -> PlanSegment:
    kind, name, length = entity.text(-1), str(entity), model.length(entity, 6)
    if length < 0:
        raise entity.flaw()
    if kind not in RAMPS:
        raise unknown_curve(kind)
    radii = [(entity.optional(at) or 0.0) * model.metres for at in (4, 5)]
    first, last = (math.copysign(curvature_of(name, r), r) if 0 < abs(r) < STRAIGHT else 0.0 for r in radii)
    turns = {"LINE": (0.0, 0.0), "CIRCULARARC": (first, first)}.get(kind, (first, last))
    height = (entity.optional(7) or 0.0) * model.metres if kind == "VIENNESEBEND" else 0.0
    return PlanSegment(name, kind, plan_point(model, entity.required(2)), entity.number(3), turns, length, height)


def draw_plan(segments: list[PlanSegment], radians: float, cant: list[CantKnot], report: Report) -> AlignmentPlan:
    """`radians` is the file's unit of angle."""
    radians = _angle_unit(segments, radians, report)
    builder = PlanBuilder(report)
    for segment, following in zip(segments, [*segments[1:], None], strict=False):
        if segment.length:
            tilt = (
                abs(cant_at(cant, builder.length + segment.length) - cant_at(cant, builder.length))
                if segment.gravity_height
                else 0.0
            )
            piece = segment.start + cmath.rect(1, segment.direction * radians) * _shape(segment, tilt / RAIL_CENTRES)
            if following and segment.kind.startswith("CUBIC"):
                piece = _as_cubic_parabola(piece, segment, following, radians)
            builder.add(segment.name, piece, segment.length, is_curved=any(segment.turns))
    plan = builder.plan()
    # The standard ends a layout with a segment of no length, which is the only test of the last curve.
    if not segments[-1].length and (gap := abs(segments[-1].start - plan.points[-1])) > BREAK:
        raise UnusableAlignment(
            tr("{element} starts {gap:.3f} m from the end of the one before.", element=segments[-1].name, gap=gap)
        )
    return plan


def _shape(segment: PlanSegment, tilt: float) -> np.ndarray:
    """`tilt` is by how much the cant's angle changes along it."""
    (first, last), length, ramp = segment.turns, segment.length, RAMPS[segment.kind]
    shares = chord_shares(length, max(abs(first), abs(last)))
    if not (first or last):
        return length * shares + 0j
    swing = math.copysign(segment.gravity_height * tilt, last - first) / max(length, 1.0) ** 2
    return integrated(lambda t: first + (last - first) * ramp(t) - swing * viennese_swing(t), length, len(shares) - 1)


def _as_cubic_parabola(
    clothoid: np.ndarray, segment: PlanSegment, following: PlanSegment, radians: float
) -> np.ndarray:
    """Railways differ on its constant, so it is set out from its straight end to where the next segment starts."""
    first, last = segment.turns
    if bool(first) == bool(last) or not DOUBT / 10 < abs(clothoid[-1] - following.start) < 0.01 * segment.length:
        return clothoid
    straight, curved = (following, segment) if first else (segment, following)
    tangent = cmath.rect(-1 if first else 1, straight.direction * radians)
    fit = offsets(OFFSETS["cubic"], straight.start, straight.start + tangent, curved.start, len(clothoid) - 1)
    return fit.points[::-1] if first else fit.points


def _angle_unit(segments: list[PlanSegment], stated: float, report: Report) -> float:
    """Some programs state degrees and write radians. Each segment heads roughly for the start of the next."""
    pairs = [(one, following.start - one.start) for one, following in pairwise(segments) if one.length > BREAK]

    def error(unit: float) -> float:
        aims = ((one.direction * unit + one.length * sum(one.turns) / 4, cmath.phase(chord)) for one, chord in pairs)
        return max((abs(math.remainder(aim - true, math.tau)) for aim, true in aims), default=0.0)

    best = min((stated, 1.0, math.pi / 180, math.pi / 200), key=error)
    if error(best) < error(stated) / 10 and not math.isclose(best, stated, rel_tol=1e-4):
        report(tr("Its directions are not in the file's unit of angle. The unit that fits its coordinates is used."))
        return best
    return stated
