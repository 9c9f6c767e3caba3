"""The vertical layout and the cant layout. Both go by the distance along the horizontal one."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from ....i18n import tr
from ..alignments.cant import CantKnot, ramp_knots
from ..alignments.flaws import Report, UnusableAlignment, unknown_curve
from ..alignments.profile import OVERLAP, ProfileVertex
from ..alignments.stationing import CLOSE, SAME
from .model import IfcModel
from .plan import RAMPS, PlanSegment
from .step import StepEntity

_CURVES = ("CIRCULARARC", "PARABOLICARC", "CLOTHOID")
_STEEPEST = 0.5
_SAME_SLOPE = 1e-5
_CANTED_STRAIGHT = 10.0  # m of full cant on a straight that show the cant to be misplaced


class _Slope(NamedTuple):
    entity: StepEntity
    start: float
    length: float
    height: float
    first: float
    last: float
    radius: float

    @property
    def corner(self) -> ProfileVertex:
        """Where its two tangents meet: halfway along a parabola, and a little off that on a circle."""
        is_circle = self.entity.text(-1) == "CIRCULARARC"
        before, after = (math.hypot(1, slope) if is_circle else 1.0 for slope in (self.first, self.last))
        return ProfileVertex(self.start, self.height).moved(
            self.length * after / (before + after), self.first, self.radius
        )

    @property
    def end(self) -> ProfileVertex:
        return self.corner.moved(self.start + self.length - self.corner.station, self.last, 0.0)


def read_profiles(model: IfcModel, layout: StepEntity, shift: float) -> list[list[ProfileVertex]]:
    """One profile for each unbroken stretch. `shift` is taken off every distance."""
    slopes = [slope for entity in model.segments(layout) if (slope := _slope(model, entity, shift)).length > SAME]
    runs = [slopes[:1]] if slopes else []
    for before, slope in pairwise(slopes):
        gap = slope.start - before.end.station
        if gap > OVERLAP:
            runs.append([])
        # With gradients in another unit, or a wrong one, the heights do not meet.
        elif gap < -OVERLAP or abs(slope.height - before.end.elevation - gap * slope.first) > CLOSE:
            raise UnusableAlignment(tr("{element} is out of order, or makes a step.", element=slope.entity))
        runs[-1].append(slope)
    return [_vertices(run) for run in runs]


def _slope(model: IfcModel, entity: StepEntity, shift: float) -> _Slope:
    kind, first, length = entity.text(-1), entity.number(5), model.length(entity, 3)
    if kind not in ("CONSTANTGRADIENT", *_CURVES):
        raise unknown_curve(kind)
    last = entity.number(6) if kind in _CURVES else first
    if max(abs(first), abs(last)) > _STEEPEST or length < 0:
        raise entity.flaw()
    radius = length / abs(last - first) if abs(last - first) > 1e-9 else 0.0
    # A circle's own radius differs from that of the parabola over the same length only by the square of the slope.
    stated = abs(entity.optional(7) or 0.0) * model.metres if len(entity.values) > 8 else 0.0
    radius = stated if math.isclose(stated, radius, rel_tol=1e-3) else radius
    return _Slope(entity, model.length(entity, 2) - shift, length, model.length(entity, 4), first, last, radius)


def _vertices(run: list[_Slope]) -> list[ProfileVertex]:
    """Only where gradients meet. A curve's ends would bring the rounding of their heights into the gradients."""
    vertices = [ProfileVertex(run[0].start, run[0].height)]
    for before, slope in zip([run[0], *run], run, strict=False):
        if slope is not before and abs(slope.first - before.last) > _SAME_SLOPE:
            vertices.append(ProfileVertex(slope.start, slope.height))
        if slope.radius:
            vertices.append(slope.corner)
    vertices.append(run[-1].end)
    if any(after.station <= vertex.station for vertex, after in pairwise(vertices)):
        raise UnusableAlignment(tr("Its stations are out of order."))
    return vertices


def distance_shift(model: IfcModel, layout: StepEntity, first_station: float, length: float, report: Report) -> float:
    """Some programs write stations for distances. The layout then spans exactly the alignment's stations."""
    segments = model.segments(layout)
    if not segments or abs(first_station) <= OVERLAP:
        return 0.0
    start, end = model.length(segments[0], 2), model.length(segments[-1], 2) + model.length(segments[-1], 3)
    if max(abs(start - first_station), abs(end - first_station - length)) > OVERLAP:
        return 0.0
    report(tr("{element} gives stations where distances belong, and is read so.", element=layout))
    return first_station


def read_cant(model: IfcModel, layout: StepEntity, shift: float, report: Report) -> list[CantKnot]:
    knots: list[CantKnot] = []
    for entity in model.segments(layout):
        start, length = model.length(entity, 2) - shift, model.length(entity, 3)
        left, right = entity.number(4), entity.number(6)
        end_left, end_right = entity.optional(5), entity.optional(7)
        end = (right if end_right is None else end_right) - (left if end_left is None else end_left)
        if length < 0 or (knots and start < knots[-1].station - OVERLAP):
            raise UnusableAlignment(tr("{element} is out of order, or makes a step.", element=entity))
        if length <= SAME:
            continue
        if knots and start > knots[-1].station + OVERLAP and (knots[-1].mm or right != left):
            report(tr("No segment gives the cant before {element}, so it is taken to run straight.", element=entity))
        if knots and start < knots[-1].station + SAME:
            start = knots[-1].station
        # A ramp is sometimes called CONSTANTCANT, so the values count for more than the type.
        mm = 1000 * model.metres
        ends = CantKnot(start, (right - left) * mm), CantKnot(start + length, end * mm)
        knots += ramp_knots(*ends, RAMPS.get(entity.text(-1)))
    return knots


def check_cant_is_on_curves(knots: list[CantKnot], segments: list[PlanSegment]) -> None:
    """A layout that starts from the wrong place would lean the driver on a straight, and not in the curve."""
    ends = list(accumulate(segment.length for segment in segments))
    straights = [(end - each.length, end) for each, end in zip(segments, ends, strict=True) if not any(each.turns)]
    canted = [(a.station, b.station) for a, b in pairwise(knots) if a.mm and a.mm == b.mm]
    at = 0
    for low, high in canted:
        while at < len(straights) and straights[at][1] <= low + _CANTED_STRAIGHT:
            at += 1
        if at < len(straights) and min(high, straights[at][1]) - max(low, straights[at][0]) > _CANTED_STRAIGHT:
            raise UnusableAlignment(
                tr(
                    "It does not fit the curves: {distance:.0f} m along, it cants a straight.",
                    distance=max(low, straights[at][0]),
                )
            )
