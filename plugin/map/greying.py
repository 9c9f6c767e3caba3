"""Results that no longer match their inputs fade on the map.

It is done to the layers themselves, so that a project saved meanwhile shows no old `pass` as current, even in a QGIS
without the plugin. A grey paint effect would look better, but QGIS can hang while it draws one.
"""

import json

from qgis.core import QgsProject, QgsVectorLayer

from .origins import open_layers

_WAS = "signal_siting/before_greying"
_JUDGED = ("signals", "boards", "findings", "sight_lines", "obstructions", "approaches", "windows", "input_problems")
_FADED = 0.15


def grey_out(project: QgsProject, file: str) -> None:
    """The schedule is switched off, for its symbols would stand where the signals no longer do."""
    for name, layer in open_layers(project, file):
        node = project.layerTreeRoot().findLayer(layer)
        if name not in _JUDGED or layer.customProperty(_WAS) or node is None:
            continue
        is_switched_off = name == "signals" and node.itemVisibilityChecked()
        was = {"opacity": layer.opacity(), "labelled": layer.labelsEnabled(), "shown": is_switched_off}
        layer.setCustomProperty(_WAS, json.dumps(was))
        if is_switched_off:
            node.setItemVisibilityChecked(False)
        layer.setOpacity(_FADED)
        layer.setLabelsEnabled(False)
        layer.triggerRepaint()


def restore(project: QgsProject, layer: QgsVectorLayer) -> None:
    if not layer.customProperty(_WAS):
        return
    was = json.loads(layer.customProperty(_WAS))
    layer.removeCustomProperty(_WAS)
    layer.setOpacity(was["opacity"])
    layer.setLabelsEnabled(was["labelled"])
    if was["shown"] and (node := project.layerTreeRoot().findLayer(layer)) is not None:
        node.setItemVisibilityChecked(True)
    layer.triggerRepaint()
