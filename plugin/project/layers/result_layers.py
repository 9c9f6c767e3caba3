"""Showing a GeoPackage of ours in the project, and fading its layers once they no longer match their inputs.

The fading is done to the layers themselves, so that a project saved meanwhile shows no old `pass` as current, even in a
QGIS without the plugin. A grey paint effect would look better, but QGIS can hang while it draws one.
"""

import json
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from qgis.core import QgsLayerTree, QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QSignalBlocker

from ...data.layer_names import usual_name
from ...titles import layer_title
from ..temporary import is_written_by_us
from .input_guessing import is_result
from .origins import Origin, open_layers

# From the top of the legend. Any other layer comes last.
_ORDER = (
    *("changes", "signals", "equipment", "boards", "remedies", "located", "measured", "obstructions", "data_needs"),
    *("input_problems", "points", "km_posts", "switches", "sight_lines", "findings", "braking", "windows"),
    *("approaches", "routes", "centrelines", "tracks", "keep_clear", "obstacles", "stations"),
    *("gradients", "cant", "aspects", "derogations", "run"),
)
NOISY = frozenset({"approaches", "equipment", "routes", "switches", "input_problems", "data_needs", "remedies"})
_FILE = "signal_siting/file"

_WAS = "signal_siting/before_greying"
_JUDGED = (
    *("signals", "equipment", "boards", "remedies", "findings", "sight_lines", "obstructions", "approaches"),
    *("windows", "routes", "input_problems", "data_needs"),
)
_FADED = 0.15


def load_layers(
    project: QgsProject, file: str, rows: Mapping[str, int], title: str = "", hidden: Collection[str] = NOISY
) -> dict[str, QgsVectorLayer]:
    """The layers that have `rows`, by name. Those not yet in the project join the file's group."""
    layers = refresh_layers(project, file, rows)
    for name in sorted(rows, key=_rank):
        if rows[name] and name not in layers:
            layers[name] = QgsVectorLayer(str(Origin(file, name)), name, "ogr")
            group = group_of(project, file, title)
            tables = {group.findLayer(layer): table for table, layer in open_layers(project, file)}
            above = [node for node in group.children() if _rank(tables.get(node, "")) <= _rank(name)]
            add_layer(project, group, layers[name], len(above), usual_name(name) not in hidden)
    return layers


def give_titles(layers: Iterable[tuple[str, QgsVectorLayer]]) -> None:
    """To those of ours that still go by the name that they have in the file."""
    for name, layer in layers:
        if layer.name() == name and is_written_by_us(layer):
            layer.setName(layer_title(usual_name(name)))


def hide_redrawn(project: QgsProject, inputs: Iterable[QgsMapLayer]) -> None:
    """An import has our styles, so the results would draw and label its signals and tracks a second time."""
    for layer in inputs:
        if (
            is_written_by_us(layer)
            and not is_result(layer)
            and (node := project.layerTreeRoot().findLayer(layer)) is not None
        ):
            node.setItemVisibilityChecked(False)


def refresh_layers(project: QgsProject, file: str, names: Collection[str]) -> dict[str, QgsVectorLayer]:
    """Make the open layers show what has just been written, which may have other columns and another CRS."""
    layers = {}
    for name, layer in open_layers(project, file):
        if name in names:
            layer.reload()
            layer.updateFields()
            layer.setCrs(layer.dataProvider().crs())
            layer.removeSelection()  # the ids now stand for other rows
            layer.updateExtents()
            restore(project, layer)
            layer.triggerRepaint()
            layers[name] = layer
        else:
            _reopen(layer)
    return layers


def _reopen(layer: QgsVectorLayer) -> None:
    """For a layer whose file has been written to, but not its own table.

    QGIS shares one connection among the layers of a file, and makes a new one when the file has changed. Once any layer
    is edited, that connection can no longer look up a table that it has not yet seen, whose layer then reads as NULL.
    """
    if not layer.isEditable() and (provider := layer.dataProvider()) is not None:
        with QSignalBlocker(layer):  # its rows are the same
            provider.reloadData()
    layer.triggerRepaint()  # it may have been drawn at the moment of the commit


def add_layer(project: QgsProject, group: QgsLayerTreeGroup, layer: QgsMapLayer, at: int, shown: bool = True) -> None:
    project.addMapLayer(layer, False)
    node = group.insertLayer(at, layer)
    node.setItemVisibilityChecked(shown)
    node.setExpanded(False)


def group_of(project: QgsProject, file: str, title: str = "") -> QgsLayerTreeGroup:
    """The file's group, wherever the user has moved it and whatever they have called it; else a new one on top."""
    root, key = project.layerTreeRoot(), str(Path(file).resolve())
    loaded = [layer.id() for _, layer in open_layers(project, file)]
    ours = [group for group in _groups(root) if group.customProperty(_FILE)]
    for group in ours:
        # The project may have moved with its files since the group was made.
        if group.customProperty(_FILE) == key or (loaded and all(map(group.findLayer, loaded))):
            return group
    # Runs into temporary files share a title, and the older verdicts must not show through the new.
    for group in ours:
        if group.name() == title:
            group.setItemVisibilityChecked(False)
            group.setExpanded(False)
    group = root.insertGroup(0, title or Path(file).stem)
    group.setCustomProperty(_FILE, key)
    return group


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    children = [node for node in parent.children() if QgsLayerTree.isGroup(node)]
    return [group for child in children for group in (child, *_groups(child))]


def _rank(name: str) -> int:
    name = usual_name(name)
    return _ORDER.index(name) if name in _ORDER else len(_ORDER)


def grey_out(project: QgsProject, file: str) -> None:
    """The schedule is switched off, for its symbols would stand where the signals no longer do."""
    for name, layer in open_layers(project, file):
        node = project.layerTreeRoot().findLayer(layer)
        if usual_name(name) not in _JUDGED or layer.customProperty(_WAS) or node is None:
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
