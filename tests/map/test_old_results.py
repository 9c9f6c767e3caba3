"""The desk knows when its results no longer hold. The distant D needs 1,200 m before the main signal at 2,000 m."""

import threading
import time

import pytest

pytest.importorskip("qgis.core")
from qgis.core import QgsApplication, QgsProject, QgsTask, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QThread

from signal_siting.plugin.map.desk.bench import shifted
from signal_siting.plugin.map.desk.desk import Desk
from signal_siting.plugin.map.desk.setup import Link

from .samples import join, line, memory, point, stored

FORMATS = {"csv": "CSV", "geojson": "GeoJSON", "shp": "ESRI Shapefile"}


@pytest.fixture
def desk(qgis_app, tmp_path):
    project = QgsProject()
    project.write(str(tmp_path / "line.qgs"))
    desk = Desk(project)
    desk.prefer(automatic=False)
    yield desk
    desk.close()
    sip.delete(desk)
    project.clear()


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        QCoreApplication.processEvents()
        time.sleep(0.005)


def choose(desk, **others):
    layers = {role.lower(): layer for role, layer in line(distant=700).items()} | others
    desk.project.addMapLayers(list(layers.values()))
    for role, layer in layers.items():
        desk.choose(role, [Link.to(layer)])


def verdict(desk):
    """Of a new check."""
    QCoreApplication.processEvents()
    desk.check()
    wait_for(lambda: desk.is_settled or desk.refusal)
    return desk.refusal or next(one.verdict for one in desk.checked.findings if one.rule == "distant_distance")


def move(desk, metres):
    desk.editor().put(shifted(desk.bench.layout.signals["D"], metres), "")


def saved_as(layer, file):
    """As most programs do it: a new file takes the old one's name."""
    (drafts := file.parent / "drafts").mkdir(exist_ok=True)
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = FORMATS[file.suffix[1:]]
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, str(drafts / file.name), layer.transformContext(), options
    )[0]
    for draft in list(drafts.iterdir()):
        draft.replace(file.with_name(draft.name))
    return str(file)


def signals_by_km(distant, shape):
    columns = ["id:string", "kind:string", "direction:string", "km:string"]
    rows = [(None, "D", "distant", "increasing", distant), (None, "M", "main", "increasing", "12+000")]
    return memory("signals", shape, columns, [*rows, (None, "hidden", "main", "increasing", "11+500")])


def test_every_edit_in_a_transaction_counts(desk, tmp_path):
    desk.project.setAutoTransaction(True)
    choose(desk, signals=stored(line(distant=700)["SIGNALS"], tmp_path / "signals.gpkg", "signals"))
    changes = (lambda: move(desk, 50), lambda: move(desk, 100), desk.signals_layer.undoStack().undo)
    assert verdict(desk) == "pass"
    for change, expected in zip(changes, ("pass", "fail", "pass"), strict=True):
        change()
        assert desk.signals_layer.dataProvider().transaction() and not desk.is_current
        assert verdict(desk) == expected
    assert desk.signals_layer.rollBack()


def test_an_edit_to_a_joined_table_counts(desk):
    tracks = memory("tracks", "LineStringZ", ["key:integer"], [(line()["TRACKS"].getFeature(1).geometry().asWkt(), 1)])
    speeds = memory("table", "None", ["key:integer", "speed:integer"], [(None, 1, 60)])
    choose(desk, tracks=tracks, signals=line(distant=900)["SIGNALS"])
    join(tracks, speeds, "key")
    speeds.startEditing()
    assert verdict(desk) == "pass"
    speeds.changeAttributeValue(1, 1, 130)
    assert not desk.is_current and verdict(desk) == "fail"


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_that_another_program_replaces_is_read_again(desk, tmp_path, suffix):
    file, shape = tmp_path / f"signals.{suffix}", "None" if suffix == "csv" else "Point"
    signals = QgsVectorLayer(saved_as(signals_by_km("10+700", shape), file), "signals")
    signals.setSubsetString("id <> 'hidden'")
    choose(desk, signals=signals)
    assert verdict(desk) == "pass"
    saved_as(signals_by_km("11+000", shape), file)
    wait_for(lambda: not desk.is_current)
    assert verdict(desk) == "fail" and list(desk.checked.signals) == ["D", "M"]

    move(desk, -300)
    assert verdict(desk) == "pass" and signals.commitChanges()
    QCoreApplication.processEvents()
    assert desk.bench, "saving the signals does not call for a new study"


def test_a_file_that_breaks_is_refused_and_not_taken_for_empty(desk, tmp_path):
    walls, file = memory("walls", "Point", ["height:double"], [(point(3000, 30), 5.0)]), tmp_path / "walls.geojson"
    choose(desk, obstacles=QgsVectorLayer(saved_as(walls, file), "walls"))
    assert verdict(desk) == "pass"
    file.write_text("{")
    wait_for(lambda: not desk.is_current)
    assert "walls cannot be read" in verdict(desk)
    saved_as(walls, file)
    wait_for(lambda: not desk.refusal)
    assert verdict(desk) == "pass"


def test_a_layer_that_is_taken_from_the_project_counts(desk):
    choose(desk)
    assert verdict(desk) == "pass"
    taken = desk.project.takeMapLayer(desk.signals_layer)
    assert taken.isValid() and not desk.is_current


def test_inputs_that_were_lost_are_not_silently_guessed_again(desk):
    desk.project.addMapLayers(list(line().values()))
    desk.project.writeEntry("signal_siting", "desk", "{")
    desk.load()
    assert desk.setup.layers["tracks"] and "choose them again" in desk.refusal


def test_a_check_that_waits_in_the_queue_outlives_an_edit(desk):
    choose(desk)
    assert verdict(desk) == "pass"
    manager, go_on, others = QgsApplication.taskManager(), threading.Event(), []
    try:
        for _ in range(QThread.idealThreadCount() + 2):
            others.append(QgsTask.fromFunction("", lambda _: go_on.wait(30), on_finished=lambda *_: None))
            manager.addTask(others[-1])
        desk.check()
        move(desk, 300)
    finally:
        go_on.set()
    wait_for(lambda: desk.is_settled)
    assert str(desk.checked.signals["D"][1]) == "11+000.0"
