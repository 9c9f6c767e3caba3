"""Where things are: IFC's chains of placements, and its conversion from the model to the map."""

import cmath
import math
import re
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from ....i18n import tr
from ....problems import InputError
from ..alignments.crs import MapGrid, can_hold, crs_named, horizontal, lies_in, off_area, projected
from ..alignments.flaws import Report, UnusableAlignment
from .model import IfcModel, size_of
from .step import StepEntity

_LONGEST_CHAIN = 50
_GRID_SCALE = 0.01  # no projection's scale is further from 1


class PlanFrame(NamedTuple):
    """A move, a turn and a scale in plan, and a rise. Lengths are metres."""

    origin: complex = 0j
    turn: complex = 1 + 0j
    rise: float = 0.0

    def of(self, inner: "PlanFrame") -> "PlanFrame":
        return PlanFrame(self.origin + self.turn * inner.origin, self.turn * inner.turn, self.rise + inner.rise)


def local_frame(model: IfcModel, placement: StepEntity | None, may_lean: bool = False) -> PlanFrame:
    """A chain of local placements. `may_lean` is for the first of them, where only its origin matters."""
    frame = PlanFrame()
    for depth in range(_LONGEST_CHAIN):
        if placement is None:
            return frame
        if placement.kind != "LOCALPLACEMENT":
            break
        frame = axes_frame(model, placement.required(1), may_lean and not depth).of(frame)
        placement = placement.entity(0)
    raise UnusableAlignment(tr("{element} is placed in a way that cannot be followed.", element=placement))


def axes_frame(model: IfcModel, axes: StepEntity, may_lean: bool = False) -> PlanFrame:
    x, y, z = _vector(axes.required(0)) * model.metres
    is_3d = axes.kind == "AXIS2PLACEMENT3D"
    if is_3d and not may_lean and (axis := axes.entity(1)):
        upward = _vector(axis)
        if upward[2] <= 0 or math.hypot(*upward[:2]) > 1e-6 * upward[2]:
            raise UnusableAlignment(tr("{element} is placed in a way that cannot be followed.", element=axes))
    forward = _vector(along) if (along := axes.entity(2 if is_3d else 1)) else (1.0, 0.0)
    return PlanFrame(complex(x, y), cmath.rect(1, math.atan2(forward[1], forward[0])), float(z))


def plan_point(model: IfcModel, point: StepEntity) -> complex:
    return complex(*_vector(point)[:2]) * model.metres


def _vector(entity: StepEntity) -> np.ndarray:
    numbers = entity.numbers(0)
    if len(numbers) not in (2, 3):
        raise entity.flaw()
    return np.array([*numbers, 0.0][:3])


def map_frame(model: IfcModel, given: CRS | None, sample: complex, report: Report) -> tuple[MapGrid, PlanFrame]:
    """The map, and the way onto it. `sample` is a point of the model. `given` beats the CRS that the file names."""
    file = model.file
    operations = [
        each for kind in ("MAPCONVERSION", "MAPCONVERSIONSCALED", "RIGIDOPERATION") for each in file.all(kind)
    ]
    operations = [each for each in operations if each.required(1).kind == "PROJECTEDCRS"]
    target = operations[0].required(1) if operations else next(iter(file.all("PROJECTEDCRS")), None)
    crs = horizontal(given) if given is not None else _stated_crs(model, target) if target else None
    if crs is None:
        raise InputError(tr("{file} names no known projected CRS: give one with --crs.", file=file.path.name))
    frames = _conversions(model, operations[0], crs) if operations else [PlanFrame()]
    frame = min(frames, key=lambda each: off_area(crs, each.origin + each.turn * sample) if crs.is_projected else 0)
    place = frame.origin + frame.turn * sample
    if not can_hold(crs, place):
        raise InputError(tr("The coordinates of {file} cannot be in {crs}.", file=file.path.name, crs=crs.name))
    if given is None and not lies_in(crs, place):
        message = tr(
            "The coordinates of {file} lie outside its CRS, {crs}: give another with --crs.",
            file=file.path.name,
            crs=crs.name,
        )
        raise InputError(message)
    if not lies_in(crs, place, 0) and lies_in(crs, complex(place.imag, place.real), 0):
        report(tr("The coordinates fit {crs} better with x as the northing: the plan may be mirrored.", crs=crs.name))
    elif not lies_in(crs, place):
        report(tr("The coordinates lie outside the area of {crs}.", crs=crs.name))
    if any(each.values[1:] != operations[0].values[1:] for each in operations):
        report(tr("The file has several conversions to the map. {element} is used.", element=operations[0]))
    for context in file.all("GEOMETRICREPRESENTATIONCONTEXT"):
        if (world := context.entity(4)) and axes_frame(model, world, may_lean=True) != PlanFrame():
            report(tr("The WorldCoordinateSystem of {element} is not applied: check the position.", element=context))
    return MapGrid.of(crs, model.metres), frame


def _stated_crs(model: IfcModel, target: StepEntity) -> CRS | None:
    """The code belongs in the name, but is also found in the description and in the datum."""
    texts = [each.text(0) for each in model.file.all("WELLKNOWNTEXT") if each.references(1) == [target.id]]
    found = [*(crs_named(target.text(at)) for at in range(3))]
    found += [projected(text) for text in (*texts, target.text(0)) if re.match(r"[A-Z_]+\[", text)]
    return next((crs for crs in found if crs is not None), None)


def _conversions(model: IfcModel, operation: StepEntity, crs: CRS) -> list[PlanFrame]:
    """One for each unit that the eastings may be in: programs disagree on it where the CRS has no MapUnit."""
    stated = operation.required(1).entity(6)
    units = [size_of(stated)] if stated else [MapGrid.of(crs, model.metres).unit, model.metres]
    origin, rise = complex(operation.number(2), operation.number(3)), operation.optional(4) or 0.0
    if operation.kind == "RIGIDOPERATION":
        return [PlanFrame(origin * unit, 1, rise * unit) for unit in units]
    abscissa, ordinate = operation.optional(5), operation.optional(6)
    angle = math.atan2(ordinate or 0.0, 1.0 if abscissa is None else abscissa)
    written = operation.optional(7) or 1.0
    if factors := [factor for at in (8, 9) if (factor := operation.optional(at))]:
        if not math.isclose(min(factors), max(factors), rel_tol=1e-6):
            raise UnusableAlignment(tr("{element} has a scale that no map has.", element=operation))
        written *= factors[0]
    # The scale should include the change of unit, and often does not.
    scales = [scale for scale in (written * units[0] / model.metres, written) if abs(scale - 1) < _GRID_SCALE]
    if not scales:
        raise UnusableAlignment(tr("{element} has a scale that no map has.", element=operation))
    return [PlanFrame(origin * unit, cmath.rect(scales[0], angle), rise * unit) for unit in units]
