"""A new signals layer, and value lists in the form of any."""

from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsEditorWidgetSetup,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ...i18n import tr
from ...problems import InputError
from ...rules.terms import choices
from ...writing.styles.qml import NULL_CHOICE
from ..layers.origins import Origin

if TYPE_CHECKING:
    from ...data.input_layer import InputLayer

_TEXTS = ("id", "name", "kind", "function", "line", "track", "km", "direction", "side")
_NUMBERS = ("offset", "height")


def create_signals_layer(project: QgsProject, file: str, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    fields = [*(f"field={name}:string(0)" for name in _TEXTS), *(f"field={name}:double" for name in _NUMBERS)]
    pattern = QgsVectorLayer("Point?" + "&".join(fields), "signals", "memory")
    pattern.setCrs(crs)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", "signals"
    error, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(pattern, file, project.transformContext(), options)
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise InputError(tr("Cannot write {file}: {cause}.", file=file, cause=cause))
    return project.addMapLayer(QgsVectorLayer(str(Origin(file, "signals")), "signals", "ogr"))


def add_value_lists(layer: QgsVectorLayer, table: "InputLayer") -> None:
    """In the layer's own spelling. A widget that the user has set up stays."""
    from .signal_cells import spelling

    for name, titles in choices().items():
        index = layer.fields().indexOf(table.matched.get(name, ""))
        if index < 0 or layer.fields().at(index).isNumeric():
            continue
        widget = layer.editorWidgetSetup(index)
        if widget.type() in ("", "TextEdit") and not any(widget.config().values()):
            listed = [{title: spelling(table, name, word)} for word, title in titles.items()]
            others = {cell for cell in table.table[table.matched[name]] if isinstance(cell, str) and cell}
            listed += [{cell: cell} for cell in sorted(others.difference(*(one.values() for one in listed)))]
            if name in ("function", "side"):
                listed.insert(0, {tr("Not given"): NULL_CHOICE})
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": listed}))
