"""Numbers, units and points as LandXML writes them. Everything leaves here in metres."""

import math
from dataclasses import dataclass

from ....i18n import tr
from ..alignments.flaws import UnusableAlignment
from ..safe_xml import XmlNode

METRES_IN = {
    "millimeter": 0.001,
    "centimeter": 0.01,
    "meter": 1.0,
    "kilometer": 1000.0,
    "inch": 0.0254,
    "foot": 0.3048,
    "feet": 0.3048,
    "ussurveyfoot": 1200 / 3937,
    "mile": 1609.344,
    "miles": 1609.344,
}
GONE = ("abandoned", "destroyed")  # states
_LARGEST = 1e12
_MOST_REFERENCES = 20  # from one point to the next


def label(node: XmlNode) -> str:
    """Enough to find an element in the file."""
    first = node.children[0].text if node.children else node.text
    mark = node.get("name") or node.get("staStart") or node.get("staInternal") or " ".join(first[:80].split())
    return f"{node.tag} '{mark[:60]}'" if mark else node.tag


def numbers(text: str, owner: XmlNode) -> list[float]:
    found = []
    for word in text.split():
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) < _LARGEST or "_" in word:
            raise UnusableAlignment(
                tr("{element} has '{text}' where a number belongs.", element=label(owner), text=word[:40])
            )
        found.append(value)
    return found


@dataclass(frozen=True)
class ValueReader:
    """Reads the numbers and points of one LandXML file, in metres."""

    unit: float  # metres in the file's unit of length
    rival_unit: str  # its elevationUnit, if that is another
    named_points: dict[str, list[XmlNode]]  # a name need only be unique in its own group
    is_imperial: bool

    def optional(self, node: XmlNode, name: str) -> float | None:
        text = node.get(name)
        if text.lower() in ("", "nan"):
            return None
        value, *more = numbers(text, node)
        if more:
            raise UnusableAlignment(
                tr("{element} has '{text}' where a number belongs.", element=label(node), text=text[:40])
            )
        return value * self.unit

    def required(self, node: XmlNode, name: str) -> float:
        value = self.optional(node, name)
        if value is None:
            raise UnusableAlignment(tr("{element} has no {name}.", element=label(node), name=name))
        return value

    def point(self, node: XmlNode, name: str) -> complex:
        """Easting + i × northing. The file has the northing first."""
        child = node.first(name) or XmlNode(name, {})
        if not child.text and child.get("pntRef"):
            return self.named_point(node, child.get("pntRef"))
        return self._place(node, name, child.text)

    def named_point(self, node: XmlNode, name: str) -> complex:
        """A named point may itself only refer to another."""
        places: set[complex] = set()
        names = [name]
        for each in names:
            for point in self.named_points.get(each, []):
                if point.text:
                    places.add(self._place(node, each[:40], point.text))
                elif point.get("pntRef") not in names and len(names) < _MOST_REFERENCES:
                    names.append(point.get("pntRef"))
        if len(places) != 1:
            message = tr(
                "{element} refers to point '{name}', which the file puts in {count} places.",
                element=label(node),
                name=name[:40],
                count=len(places),
            )
            raise UnusableAlignment(message)
        return places.pop()

    def _place(self, node: XmlNode, name: str, text: str) -> complex:
        found = numbers(text, node)
        if len(found) not in (2, 3):
            raise UnusableAlignment(
                tr("{element} has no northing and easting for its {name}.", element=label(node), name=name)
            )
        return complex(found[1], found[0]) * self.unit
