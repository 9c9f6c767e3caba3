"""The `equipment` layer."""

from collections.abc import Iterable

from ...progress import Progress
from ...rules.equipment import EquipmentItem
from ...settings import Settings
from ...track.plane import Plane
from ..output_layer import PackedLayer
from .row_geometry import drawn


def equipment_layer(
    items: Iterable[EquipmentItem], plane: Plane, settings: Settings, progress: Progress
) -> PackedLayer:
    """Each is drawn where its signal is."""
    rows, places = [], {}
    for signal, rule, text, message in items:
        if signal not in places:
            places[signal] = signal.mast(settings) if signal.side else signal.position.point()
        values = {"kind": rule.kind, "text": text, "need": rule.need, "clause": rule.clause, "message": message}
        rows.append({"signal": signal.id, **values, "geometry": places[signal]})
    return drawn("equipment", rows, plane, progress=progress)
