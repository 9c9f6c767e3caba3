"""An IFC model: its units, which entities belong to which, and their properties."""

import math
from collections import defaultdict
from pathlib import Path

from ....i18n import tr
from ....progress import Progress
from ..alignments.flaws import UnusableAlignment
from .step import StepEntity, StepFile, Value

_KINDS = (
    *("PROJECT", "UNITASSIGNMENT", "SIUNIT", "CONVERSIONBASEDUNIT", "MEASUREWITHUNIT"),
    *("GEOMETRICREPRESENTATIONCONTEXT", "MAPCONVERSION", "MAPCONVERSIONSCALED", "RIGIDOPERATION"),
    *("PROJECTEDCRS", "GEOGRAPHICCRS", "WELLKNOWNTEXT"),
    *("ALIGNMENT", "ALIGNMENTHORIZONTAL", "ALIGNMENTVERTICAL", "ALIGNMENTCANT", "ALIGNMENTSEGMENT"),
    *("ALIGNMENTHORIZONTALSEGMENT", "ALIGNMENTVERTICALSEGMENT", "ALIGNMENTCANTSEGMENT", "REFERENT", "SIGNAL"),
    *("RELNESTS", "RELAGGREGATES", "RELPOSITIONS", "RELDEFINESBYPROPERTIES"),
    *("PROPERTYSET", "PROPERTYSINGLEVALUE", "PROPERTYENUMERATEDVALUE"),
    *("LOCALPLACEMENT", "LINEARPLACEMENT", "AXIS2PLACEMENT2D", "AXIS2PLACEMENT3D", "AXIS2PLACEMENTLINEAR"),
    *("POINTBYDISTANCEEXPRESSION", "CARTESIANPOINT", "DIRECTION"),
    *("PRODUCTDEFINITIONSHAPE", "SHAPEREPRESENTATION", "GRADIENTCURVE", "SEGMENTEDREFERENCECURVE"),
)
_PREFIXES = {"": 1.0, "KILO": 1e3, "DECI": 0.1, "CENTI": 0.01, "MILLI": 1e-3}
_MOST_CONVERSIONS = 5  # from one unit to the next

# The positions of attributes that every product has, and of the two ends of every relationship.
GLOBAL_ID, NAME, OBJECT_TYPE, PLACEMENT, REPRESENTATION = 0, 2, 4, 5, 6
_RELATING, _RELATED = 4, 5


class IfcModel:
    """One IFC file, with its relationships turned round so that an entity's parts can be asked for."""

    def __init__(self, path: Path, progress: Progress) -> None:
        self.file = StepFile(path, _KINDS, progress)
        units = [
            unit
            for project in self.file.all("PROJECT")[:1]
            for each in project.entities(8)
            for unit in each.entities(0)
        ]
        sizes = {unit.text(1): size_of(unit) for unit in units if unit.text(1) in ("LENGTHUNIT", "PLANEANGLEUNIT")}
        self.states_its_unit = "LENGTHUNIT" in sizes
        self.metres, self.radians = sizes.get("LENGTHUNIT", 1.0), sizes.get("PLANEANGLEUNIT", 1.0)
        self._parts: dict[int, list[int]] = defaultdict(list)
        for kind in ("RELNESTS", "RELAGGREGATES", "RELPOSITIONS"):
            for relation in self.file.all(kind):
                for whole in relation.references(_RELATING):
                    self._parts[whole] += relation.references(_RELATED)
        self._property_sets: dict[int, list[int]] = defaultdict(list)
        for relation in self.file.all("RELDEFINESBYPROPERTIES"):
            for owner in relation.references(_RELATING):  # this relationship has its ends the other way round
                self._property_sets[owner] += relation.references(_RELATED)

    def parts(self, whole: StepEntity, kind: str) -> list[StepEntity]:
        """What is nested in it, aggregated in it or positioned by it, in order."""
        found = map(self.file.get, dict.fromkeys(self._parts.get(whole.id, ())))
        return [part for part in found if part and part.kind == kind]

    def segments(self, layout: StepEntity) -> list[StepEntity]:
        """The design parameters of a horizontal, vertical or cant layout. Early drafts list them in an attribute."""
        numbers = self._parts.get(layout.id) or [
            n for at in range(7, len(layout.values)) for n in layout.references(at)
        ]
        found = []
        for number in dict.fromkeys(numbers):
            if (segment := self.file.get(number)) is None:
                raise UnusableAlignment(tr("Its segment #{number} is not in the file.", number=number))
            if segment.kind == "ALIGNMENTSEGMENT":
                found.append(segment.required(-1))
                if found[-1].kind != f"{layout.kind}SEGMENT":
                    raise segment.flaw()
        return found

    def properties(self, owner: StepEntity) -> dict[str, Value]:
        """By name, from all its property sets. Of an enumerated property, the first value."""
        found: dict[str, Value] = {}
        for number in self._property_sets.get(owner.id, ()):
            for each in group.entities(4) if (group := self.file.get(number)) else ():
                value = each.value(2)
                found[each.text(0)] = value[0] if isinstance(value, list) and value else value
        return found

    def length(self, entity: StepEntity, at: int) -> float:
        """In metres."""
        return entity.number(at) * self.metres


def size_of(unit: StepEntity) -> float:
    """In metres, or in radians."""
    size = 1.0
    for _ in range(_MOST_CONVERSIONS):
        if unit.kind != "CONVERSIONBASEDUNIT":
            break
        size, unit = size * unit.required(3).number(0), unit.required(3).required(1)
    size *= _PREFIXES.get(unit.text(2), math.nan) if unit.kind == "SIUNIT" else math.nan
    if not 1e-4 < size < 1e4:
        raise unit.flaw()
    return size
