"""Results that no longer match their inputs go grey on the map.

It is done to the layers themselves, so that a project saved meanwhile shows no old `pass` in colour, even in a QGIS
without the plugin.
"""

from qgis.core import QgsColorEffect, QgsImageOperation, QgsPaintEffectRegistry, QgsProject, QgsVectorLayer

from .origins import open_layers

_WAS = "signal_siting/before_greying"
_JUDGED = ("signals", "boards", "findings", "sight_lines", "obstructions", "approaches", "windows", "input_problems")


def grey_out(project: QgsProject, file: str) -> None:
    """The schedule is switched off, for its symbols would stand where the signals no longer do."""
    for name, layer in open_layers(project, file):
        node = project.layerTreeRoot().findLayer(layer)
        if name not in _JUDGED or layer.customProperty(_WAS) or not (node and layer.renderer()):
            continue
        was = ["greyed", *["labelled"] * layer.labelsEnabled()]
        if name == "signals" and node.itemVisibilityChecked():
            was.append("shown")
            node.setItemVisibilityChecked(False)
        layer.setCustomProperty(_WAS, " ".join(was))
        effect = QgsColorEffect()
        effect.setGrayscaleMode(QgsImageOperation.GrayscaleMode.GrayscaleLightness)
        effect.setOpacity(0.3)
        layer.renderer().setPaintEffect(effect)
        layer.setLabelsEnabled(False)
        layer.triggerRepaint()


def restore(project: QgsProject, layer: QgsVectorLayer) -> None:
    if not (was := str(layer.customProperty(_WAS) or "").split()):
        return
    layer.removeCustomProperty(_WAS)
    if layer.renderer():
        plain = QgsPaintEffectRegistry.defaultStack()
        plain.setEnabled(False)
        layer.renderer().setPaintEffect(plain)
    layer.setLabelsEnabled("labelled" in was)
    if "shown" in was and (node := project.layerTreeRoot().findLayer(layer)):
        node.setItemVisibilityChecked(True)
    layer.triggerRepaint()
