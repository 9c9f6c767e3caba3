"""The file while QGIS has it open, and what the user has saved in it from QGIS."""

import pytest

pytest.importorskip("qgis.core")

from qgis.core import (
    QgsFeatureRequest,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
    edit,
)

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import UNWATCHED, Progress
from signal_siting.plugin.project.background.job import Destination
from signal_siting.plugin.study import Result
from signal_siting.plugin.writing.geopackage import write_layers

from .samples import add_users_layer, content, result, sql


@pytest.fixture
def path(tmp_path, qgis_app):
    path = tmp_path / "line.gpkg"
    write_layers(path, result("old"))
    return path


def signals(path):
    return QgsVectorLayer(f"{path}|layername=signals", "signals")


def ids(layer, *box):
    request = QgsFeatureRequest(QgsRectangle(*box)) if box else QgsFeatureRequest()
    return [feature["id"] for feature in layer.getFeatures(request)]


@pytest.mark.parametrize("edited", [False, True], ids=["viewed", "edited"])
def test_an_open_layer_shows_the_new_rows(path, edited):
    layer = signals(path)
    if edited:
        with edit(layer):
            layer.deleteFeature(1)
    assert set(ids(layer)) == {"old"}
    write_layers(path, result("new", 5))
    assert ids(layer) == ["new"] * 5
    layer.reload()
    assert layer.featureCount() == 5
    assert ids(layer, 500_003.5, 4e6, 500_009, 6e6) == ["new"]
    del layer
    assert content(path) == ("new", 5)


@pytest.mark.parametrize("editing", [False, True], ids=["viewed", "being edited"])
def test_the_other_layers_can_be_read_at_every_step_of_a_write(path, editing):
    add_users_layer(path, "mine")
    mine, old, opened_meanwhile, seen = QgsVectorLayer(f"{path}|layername=mine"), signals(path), [], set()
    if editing:
        mine.startEditing()
        mine.changeAttributeValue(1, mine.fields().indexOf("note"), "unsaved")

    def notes(layer):
        return tuple(feature["note"] for feature in layer.getFeatures(QgsRectangle(8, 44, 10, 46)))

    def look():
        opened_meanwhile.append(QgsVectorLayer(f"{path}|layername=mine"))
        seen.add((notes(mine), notes(opened_meanwhile[-1]), tuple(ids(old))))
        return False

    # More rows than SQLite's cache holds.
    write_layers(path, result("new", 4000), progress=Progress(is_cancelled=look))
    note = "unsaved" if editing else "mine"
    assert seen == {((note,), ("mine",), ("old",) * 3)}
    assert {notes(layer) for layer in (mine, *opened_meanwhile)} == {(note,), ("mine",)}
    assert ids(old) == ["new"] * 4000
    assert not editing or mine.commitChanges()
    assert sql(path, "SELECT note FROM mine") == [(note,)]


def test_a_run_spares_the_file_that_another_created_since_it_began(tmp_path, qgis_app):
    path = tmp_path / "new.gpkg"
    quick, slow = Destination(str(path)), Destination(str(path))
    quick.write(Result(result("quick"), []), UNWATCHED)
    with pytest.raises(InputError, match="Another run created"):
        slow.write(Result(result("slow"), []), UNWATCHED)
    assert content(path) == ("quick", 3)


def test_the_spatial_index_follows_the_users_edits(path):
    layer = signals(path)
    with edit(layer):
        layer.changeGeometry(1, QgsGeometry.fromWkt("POINT (10 20)"))
        layer.deleteFeature(2)
    assert sql(path, "SELECT id, minx FROM rtree_signals_geom ORDER BY id") == [(1, 10), (3, 500_002)]


@pytest.mark.parametrize(
    ("name", "as_default", "opens_with"),
    [("mine", True, "singleSymbol"), ("mine", False, "RuleRenderer"), ("Signal Siting", True, "singleSymbol")],
)
def test_the_users_style_and_their_choice_of_default_stay(path, name, as_default, opens_with):
    if name == "Signal Siting":  # saving over a style asks a question, so make room for it
        sql(path, "DELETE FROM layer_styles")
    layer = signals(path)
    layer.setRenderer(QgsSingleSymbolRenderer(QgsSymbol.defaultSymbol(layer.geometryType())))
    layer.saveStyleToDatabase(name, "", as_default, "")
    styles = "SELECT styleName, styleQML, useAsDefault FROM layer_styles WHERE f_table_name = 'signals'"
    before = sql(path, styles)
    write_layers(path, result("new"))
    assert sql(path, styles) == before
    assert signals(path).renderer().type() == opens_with


def test_a_project_in_the_file_stays(path):
    saved, read, uri = QgsProject(), QgsProject(), f"geopackage:{path}?projectName=plan"
    saved.addMapLayer(signals(path))
    assert saved.write(uri)
    write_layers(path, result("new"))
    assert read.read(uri)
    assert ids(read.mapLayersByName("signals")[0]) == ["new"] * 3
