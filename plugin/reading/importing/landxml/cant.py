"""The applied cant of a LandXML alignment."""

from itertools import pairwise

from ....i18n import tr
from ..alignments.cant import CantKnot, ramp_knots
from ..alignments.flaws import Report, UnusableAlignment
from ..alignments.stationing import Stationing
from ..alignments.transitions import SPIRALS
from ..safe_xml import XmlNode
from .values import GONE, ValueReader, label

_MM_IN_INCH = 25.4


def read_cant(alignment: XmlNode, stations: Stationing, values: ValueReader, report: Report) -> list[CantKnot]:
    tables = [node for node in alignment.all("Cant") if node.get("state") not in GONE and node.all("CantStation")]
    for other in tables[1:]:
        message = tr(
            "{element} is left out, and {other} used for the same stretch: check that it is the rail's.",
            element=label(other),
            other=label(tables[0]),
        )
        report(message)
    try:
        return _knots(tables[0].all("CantStation"), stations, values, report) if tables else []
    except UnusableAlignment as flaw:
        report(tr("The cant is left out. {cause}", cause=flaw))
        return []


def _knots(nodes: list[XmlNode], stations: Stationing, values: ValueReader, report: Report) -> list[CantKnot]:
    """The schema has cant in millimetres or inches, whatever the unit of length."""
    places = [values.required(node, "station") for node in nodes]
    written = [abs(values.required(node, "appliedCant")) / values.unit for node in nodes]
    if places != sorted(places):
        raise UnusableAlignment(tr("Its stations are out of order."))
    if stations.miscounts(places[0], places[-1]):
        raise UnusableAlignment(tr("Its stations seem not to be internal ones, which run on unbroken from staStart."))
    unit = _MM_IN_INCH if values.is_imperial else 1.0
    if not values.is_imperial and 0 < max(written) < 1:
        unit = 1000.0
        report(tr("The cant is below 1 throughout, so it is taken to be in metres."))
    knots = []
    for node, station, cant in zip(nodes, places, written, strict=True):
        if cant and node.get("adverse") in ("true", "1"):
            report(tr("The cant at km {km} leans out of the curve, and is given as 0.", km=stations.ahead(station)))
            cant = 0.0
        knots.append(CantKnot(station, cant * unit * (-1 if node.get("curvature").lower() == "cw" else 1)))
    ramps = (SPIRALS.get(node.get("transitionType").lower()) for node in nodes)
    return [knot for ends, ramp in zip(pairwise(knots), ramps, strict=False) for knot in ramp_knots(*ends, ramp)]
