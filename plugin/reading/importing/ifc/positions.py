"""Products that are placed along an alignment, or beside it: the referents that give its km, and signals."""

from itertools import pairwise
from typing import NamedTuple

from ....i18n import tr
from ..alignments.flaws import Report, UnusableAlignment
from ..alignments.plan import BREAK, AlignmentPlan
from ..alignments.stationing import CLOSE, EquationStretch, Stationing
from .model import PLACEMENT, REPRESENTATION, IfcModel
from .placement import local_frame
from .step import StepEntity

_EQUATIONS = ("STATION", "KILOPOINT", "MILEPOINT")  # the types of referent that may restart the km


class LinearPosition(NamedTuple):
    """A place by its distance along an alignment, in metres."""

    along: float
    left: float
    above: float | None  # the rail


def distance_expression(product: StepEntity) -> StepEntity | None:
    placement = product.entity(PLACEMENT)
    if placement is None or placement.kind != "LINEARPLACEMENT":
        return None
    point = placement.required(1).required(0)
    if point.kind != "POINTBYDISTANCEEXPRESSION":
        raise point.flaw()
    return point


def position_on(model: IfcModel, product: StepEntity, plan: AlignmentPlan) -> LinearPosition:
    """`plan` is in the model's coordinates."""
    if point := distance_expression(product):
        left, above, ahead = ((point.optional(at) or 0.0) * model.metres for at in (1, 2, 3))
        along = model.length(point, 0) + ahead
        if not -BREAK <= along <= plan.length + BREAK:
            raise UnusableAlignment(tr("It lies beyond the end of its alignment."))
        # Over a plain plan curve the vertical offset is an elevation.
        is_over_the_rail = bool(point.entities(4))
        return LinearPosition(along, left, above if is_over_the_rail else None)
    place = local_frame(model, product.required(PLACEMENT), may_lean=True).origin
    along = plan.nearest(place)
    offset = (place - plan.at(along)) / plan.heading(along)
    if abs(offset.real) > BREAK + abs(offset.imag) / 10:
        raise UnusableAlignment(tr("It lies beyond the end of its alignment."))
    return LinearPosition(along, offset.imag, None)


def curves_of(products: list[StepEntity]) -> set[int]:
    """The curves that draw an alignment and its layouts, along which other products are placed."""
    curves: set[int] = set()
    drawings = [
        each for product in products for shape in product.entities(REPRESENTATION) for each in shape.entities(2)
    ]
    waiting = [(drawing, 3) for drawing in drawings]
    for holder, at in waiting:
        waiting += [(curve, 2) for curve in holder.entities(at) if curve.id not in curves]  # its BaseCurve
        curves.update(holder.references(at))
    return curves


class _Referent(NamedTuple):
    along: float
    station: float
    entity: StepEntity
    is_stated_jump: bool
    sense: int | None


def read_stations(model: IfcModel, referents: list[StepEntity], plan: AlignmentPlan, report: Report) -> Stationing:
    """From each referent's Pset_Stationing. Most of them only repeat what the first one says."""
    found = []
    for entity in referents:
        properties = model.properties(entity)
        if not isinstance(station := properties.get("Station"), float):
            continue
        try:
            along = position_on(model, entity, plan).along
        except UnusableAlignment as flaw:
            report(tr("{element} is left out. {cause}", element=entity, cause=flaw))
            continue
        sense = {"T": 1, "F": -1}.get(str(properties.get("HasIncreasingStation")))
        is_jump = isinstance(properties.get("IncomingStation"), float)
        found.append(_Referent(along, station * model.metres, entity, is_jump, sense))
    if not found:
        report(tr("No referent gives it a station, so its km count from 0."))
        return Stationing([EquationStretch(0.0, 0.0)], 0.0, plan.length)
    found.sort(key=lambda each: (round(each.along, 2), not each.is_stated_jump, each.entity.text(7) != "STATION"))
    first = found[0]
    falls = [
        abs(first.station - each.station - (each.along - first.along)) <= CLOSE
        for each in found
        if each.along > first.along + 1
    ]
    sense = first.sense or (-1 if falls and falls[0] else 1)
    stretches = [EquationStretch(0.0, first.station - sense * first.along, sense)]
    for before, each in pairwise(found):
        last = stretches[-1]
        error = each.station - last.chainage_at(each.along)
        if (abs(error) <= CLOSE and each.sense in (None, last.sense)) or each.along - before.along <= CLOSE:
            continue
        if not each.is_stated_jump and each.entity.text(7) not in _EQUATIONS:
            report(
                tr(
                    "{element} is left out: its station is {error:+.2f} m off the others.",
                    element=each.entity,
                    error=error,
                )
            )
            continue
        if not each.is_stated_jump:
            report(
                tr(
                    "The km jump by {error:+.2f} m at {element}, which has no IncomingStation: check it.",
                    element=each.entity,
                    error=error,
                )
            )
        stretches.append(EquationStretch(each.along, each.station, each.sense or last.sense))
    return Stationing(stretches, 0.0, plan.length)
