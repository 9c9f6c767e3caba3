"""The `remedies` layer."""

from collections.abc import Iterable

from ...placing.remedies import Remedy
from ...settings import Settings
from ...track.plane import Plane
from ..output_layer import PackedLayer
from .row_geometry import drawn


def remedies_layer(remedies: Iterable[Remedy], plane: Plane, settings: Settings) -> PackedLayer:
    """Each is drawn where the mast would stand, or at what is to be cleared."""
    return drawn("remedies", [_row(remedy, settings) for remedy in remedies], plane)


def _row(remedy: Remedy, settings: Settings) -> dict[str, object]:
    changed, obstruction = remedy.changed, remedy.obstruction
    km = changed and changed.position.km
    return {
        "signal": remedy.signal,
        "kind": remedy.kind.value,
        "value": remedy.value,
        "message": remedy.message,
        "rules": ", ".join(sorted({finding.rule for finding in remedy.mends})),
        "km": km and str(km),
        "side": changed and changed.side,
        "blocked_by": obstruction and obstruction.name,
        "geometry": changed.mast(settings) if changed else obstruction and obstruction.xy,
    }
