"""Showing a GeoPackage of ours in the project."""

from collections.abc import Collection, Mapping
from pathlib import Path

from qgis.core import QgsLayerTree, QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsVectorLayer

from .greying import restore
from .origins import Origin, open_layers

# From the top of the legend. Any other layer comes last.
_ORDER = (
    *("signals", "boards", "located", "measured", "obstructions", "input_problems", "points", "km_posts", "switches"),
    *("sight_lines", "findings", "braking", "windows", "approaches", "centrelines", "tracks", "keep_clear"),
    *("obstacles", "gradients", "aspects", "derogations", "run"),
)
NOISY = frozenset({"approaches", "switches", "input_problems"})
_FILE = "signal_siting/file"


def load_layers(
    project: QgsProject, file: str, rows: Mapping[str, int], title: str = "", hidden: Collection[str] = NOISY
) -> dict[str, QgsVectorLayer]:
    """The layers that have `rows`, by name. Those not yet in the project join the file's group."""
    layers = refresh_layers(project, file, rows)
    for name in sorted(rows, key=_rank):
        if rows[name] and name not in layers:
            layers[name] = QgsVectorLayer(str(Origin(file, name)), name, "ogr")
            group = group_of(project, file, title)
            above = [node for node in group.children() if _rank(node.name()) <= _rank(name)]
            add_layer(project, group, layers[name], len(above), name not in hidden)
    return layers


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
            layer.triggerRepaint()  # it may have been drawn at the moment of the commit
    return layers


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
    return _ORDER.index(name) if name in _ORDER else len(_ORDER)
