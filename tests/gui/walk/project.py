"""The project that the walk starts from: the straight line of 4 km, with a distant signal that fails."""

from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsRectangle, QgsVectorLayer

from ...project.samples import SCALE, X, Y, line, stored

FOLDER = Path("work").resolve()
FILE, SURVEY = FOLDER / "line.qgs", FOLDER / "survey.gpkg"
ROLES = ("tracks", "km_posts", "signals")
EXTENT = QgsRectangle(X - 100, Y - 300, X + 100, Y + 4300)


def at(metres):
    return QgsPointXY(X, Y + metres * SCALE)


def source(role):
    # Not a name that the results have, so that they can be written to the same file.
    return f"{SURVEY}|layername=survey_{role}"


def layer_of(role):
    return QgsVectorLayer(source(role), f"survey — {role}")


def create(project):
    FOLDER.mkdir()
    for role, layer in line(distant=850).items():
        stored(layer, SURVEY, f"survey_{role.lower()}")
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    layers = project.addMapLayers([layer_of(role) for role in ROLES])
    assert project.write(str(FILE))
    return layers
