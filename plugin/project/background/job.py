"""The two ends of a run on QGIS layers: its inputs, and the file that it writes."""

from collections import Counter
from typing import TYPE_CHECKING, Any, NamedTuple

from qgis.core import QgsProject

from ...i18n import tr
from ...inputs import Inputs
from ...problems import InputError
from ...progress import Progress
from ...writing.drafts import has_content
from ..layers.origins import open_layers
from ..layers.snapshots import LayerSnapshot

if TYPE_CHECKING:
    from ...study import Result


class RunReport(NamedTuple):
    """What a run wrote, in plain values that any thread may hold."""

    file: str
    rows: dict[str, int]  # by layer
    verdicts: Counter[str]  # of the findings
    summary: list[str]


class Destination:
    """The GeoPackage that a run is to write."""

    def __init__(self, file: str, overwrite: bool = False, project: QgsProject | None = None) -> None:
        self.file, self.overwrite = file, overwrite
        self._was_absent = not has_content(file)
        layers = open_layers(project, file) if project else []
        self._edited = {name.lower(): layer.name() for name, layer in layers if layer.isModified()}

    def write(self, result: "Result", progress: Progress) -> RunReport:
        # Saved later, those edits would land on other rows.
        for name in result.outputs:
            if name in self._edited:
                raise InputError(
                    tr(
                        "The layer {layer} has unsaved edits and would be replaced: save or discard them, "
                        "or write to another file.",
                        layer=self._edited[name],
                    )
                )
        stored = result.write(self.file, self.overwrite, progress, self._was_absent)
        rows = {stored[name]: len(layer) for name, layer in result.outputs.items()}
        return RunReport(self.file, rows, result.verdicts, result.summary)


def read_inputs(given: dict[str, Any], progress: Progress) -> Inputs:
    """Inputs from its arguments, of which any layer may be a LayerSnapshot. Call it in the runner's thread."""
    from ..layers.snapshot_reader import read_features

    def read(value: object, part: Progress) -> Any:
        if isinstance(value, list):
            return [read(each, part) for each in value]
        return read_features(value, part) if isinstance(value, LayerSnapshot) else value

    parts = (
        progress.part(at / len(given), (at + 1) / len(given), tr("Reading the inputs")) for at in range(len(given))
    )
    return Inputs(**{name: read(value, part) for (name, value), part in zip(given.items(), parts, strict=True)})
