"""Results that are written into the GeoPackage from which the user's own layers are open."""

import os

import pytest

pytest.importorskip("qgis.core")

from qgis.core import QgsProject, QgsVectorLayer

from signal_siting.plugin.project.layers.result_layers import load_layers
from signal_siting.plugin.writing.geopackage import write_layers

from ..writing.geopackage.samples import result
from .samples import line, stored


@pytest.mark.parametrize("end", [QgsVectorLayer.rollBack, QgsVectorLayer.commitChanges], ids=["discarded", "saved"])
def test_the_users_layers_keep_their_values_through_an_edit(tmp_path, qgis_app, end):
    file, project, changes = tmp_path / "survey.gpkg", QgsProject(), []
    sources = [stored(layer, file, f"my_{role}").source() for role, layer in line().items()]
    layers = project.addMapLayers([QgsVectorLayer(source) for source in sources])

    def rows():
        return [[row.attributes() for row in layer.getFeatures()] for layer in layers]

    before = rows()
    layers[0].dataChanged.connect(lambda: changes.append(True))
    write_layers(file, result("new"))
    os.utime(file, (later := file.stat().st_mtime + 1, later))  # a real run takes longer than a tick of the clock
    load_layers(project, str(file), {"signals": 3})
    assert not changes

    assert layers[0].startEditing()
    layers[1].reload()
    assert end(layers[0])
    assert rows() == before
