"""IfcSignal. The standard says where a signal is, but not what kind it is or which way it faces."""

from collections import Counter
from typing import NamedTuple

from shapely.geometry import Point

from ....i18n import tr
from ....problems import Problems
from ....progress import Progress
from ...fields.name_matching import match_columns
from ...fields.value_synonyms import DIRECTION, FUNCTION, SIGNAL_KIND
from ..alignments.crs import MapGrid
from ..alignments.flaws import UnusableAlignment
from ..alignments.layers import Alignment
from ..typed_tables import Row
from .model import GLOBAL_ID, NAME, OBJECT_TYPE, PLACEMENT, IfcModel
from .placement import PlanFrame, local_frame
from .positions import distance_expression, position_on
from .step import StepEntity

FIELDS = ("id", "name", "kind", "function", "direction", "line", "track", "km", "offset", "height")
_TAG = 7
_LAMP_HEIGHTS = (1.0, 10.0)  # m: a signal that is placed lower is placed by its foot
_REACH = 50.0  # m from a signal to its alignment


class SignalHost(NamedTuple):
    """An alignment, with the numbers of the signals that it positions and of the curves that draw it."""

    alignment: Alignment
    signals: set[int]
    curves: set[int]


def signal_rows(
    model: IfcModel, hosts: list[SignalHost], grid: MapGrid, frame: PlanFrame, problems: Problems, progress: Progress
) -> list[Row]:
    signals, rows = model.file.all("SIGNAL"), []
    labels = Counter(label for signal in signals for label in {signal.text(_TAG), signal.text(NAME)})
    for signal in progress.each(signals):
        own = (label for label in (signal.text(NAME), signal.text(_TAG)) if label and labels[label] == 1)
        name = next(own, signal.text(GLOBAL_ID) or f"#{signal.id}")
        try:
            row = {"id": name, "name": signal.text(NAME) or None, **_place(model, signal, hosts, grid, frame)}
        except UnusableAlignment as flaw:
            problems.add("signals", name, tr("{element} is left out. {cause}", element=signal, cause=flaw))
            continue
        rows.append(row | _meaning(model, signal))
        if lacking := [field for field in ("kind", "direction") if rows[-1][field] in (None, "unknown")]:
            message = tr("The file does not give its {fields}: fill that in before a check.", fields=", ".join(lacking))
            problems.add("signals", name, message)
    if any(row["height"] for row in rows):
        problems.add(
            "signals", None, tr("A signal's height is that of its insertion point: check that the lamp is there.")
        )
    return rows


def _place(model: IfcModel, signal: StepEntity, hosts: list[SignalHost], grid: MapGrid, frame: PlanFrame) -> Row:
    alignment = _alignment_of(model, signal, hosts)
    along, left, above = position_on(model, signal, alignment.plan)
    if abs(left) > _REACH:
        raise UnusableAlignment(tr("It stands {gap:.0f} m from its track.", gap=abs(left)))
    place = alignment.plan.at(along) + 1j * left * alignment.plan.heading(along)
    line, stations = [each for each in alignment.lines() if each[1].start <= max(along, 0)][-1]
    return {
        "line": line,
        "track": line,
        "km": stations.ahead(along),
        "offset": round(abs(left), 3) or None,
        "height": round(above, 3) if above and _LAMP_HEIGHTS[0] <= above <= _LAMP_HEIGHTS[1] else None,
        "geometry": Point(grid.xy(frame.origin + frame.turn * place)[0]),
    }


def _alignment_of(model: IfcModel, signal: StepEntity, hosts: list[SignalHost]) -> Alignment:
    positioning = [host for host in hosts if signal.id in host.signals]
    if point := distance_expression(signal):
        found = [host for host in hosts if host.curves.intersection(point.references(4))] or positioning
        found = found or hosts * (len(model.file.all("ALIGNMENT")) == 1)
        if len(found) != 1:
            raise UnusableAlignment(tr("It is not placed along any one alignment that was imported."))
        return found[0].alignment
    place = local_frame(model, signal.required(PLACEMENT), may_lean=True).origin
    alignments = [host.alignment for host in positioning or hosts]
    return min(alignments, key=lambda each: abs(each.plan.at(each.plan.nearest(place)) - place))


def _meaning(model: IfcModel, signal: StepEntity) -> Row:
    """From its ObjectType, and from properties that are named as our fields are. A name is too loose to go by."""
    properties = {name: value for name, value in model.properties(signal).items() if isinstance(value, str)}
    texts = {field: properties[name] for field, name in match_columns("signals", properties).items()}
    written = next((text for text in (texts.get("kind", ""), signal.text(OBJECT_TYPE)) if SIGNAL_KIND.find(text)), "")
    return {
        "kind": SIGNAL_KIND.find(written) or "unknown",
        "function": FUNCTION.find(texts.get("function", written)),
        "direction": DIRECTION.find(texts.get("direction", "")),
    }
