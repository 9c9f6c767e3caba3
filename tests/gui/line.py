"""The straight line of tests/project/samples.py, in the window. It runs north from km 10+000."""

from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsVectorLayer

from ..project.samples import SCALE, X, Y, line, stored


def at(metres, east=0.0):
    return X + east, Y + metres * SCALE


def load(me, distant=1000, **others):
    """Stored in work/survey.gpkg, and named as QGIS would name them. A layer given as None is left out."""
    Path("work").mkdir()
    me.project.setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    given = {role.lower(): layer for role, layer in line(distant).items()} | others
    file = Path("work/survey.gpkg").resolve()
    sources = {role: stored(layer, file, role).source() for role, layer in given.items() if layer is not None}
    layers = {role: QgsVectorLayer(source, f"survey — {role}") for role, source in sources.items()}
    me.project.addMapLayers(list(layers.values()))
    me.menu("panel")
    # QGIS 3.22 can read a GeoPackage's layer as empty for a moment, if an edit begins while it is being drawn.
    me.wait_for(lambda: not me.canvas.isDrawing())
    return layers


def check(me):
    me.click(me.panel.check)
    me.wait_for_check()


def look_at(me, metres):
    """At a metre to the pixel."""
    (x, y), size = at(metres), me.canvas.mapSettings().outputSize()
    me.canvas.setExtent(QgsRectangle(x - 1, y - size.height() / 2, x + 1, y + size.height() / 2))
    me.pause()


def take_tool(me, metres):
    me.click(me.panel.tool)
    me.wait_for(me.panel.tool.isChecked)
    me.pause(100)
    look_at(me, metres)


def row(layer, signal_id):
    (feature,) = (one for one in layer.getFeatures() if one["id"] == signal_id)
    return feature


def metres_of(feature):
    return (feature.geometry().vertexAt(0).y() - Y) / SCALE


def result(me, name):
    source = f"results.gpkg|layername={name}"
    (layer,) = (one for one in me.project.mapLayers().values() if one.source().endswith(source))
    return layer


def is_in_colour(me):
    """Whether the map shows the results as current."""
    is_shown = me.project.layerTreeRoot().findLayer(result(me, "signals")).isVisible()
    assert is_shown == (result(me, "findings").opacity() == 1) == result(me, "findings").labelsEnabled()
    return is_shown
