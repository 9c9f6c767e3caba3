"""The project knows when its results are old. The distant D needs 1,200 m before the main signal at 2,000 m."""

import threading
import time

import pytest

pytest.importorskip("qgis.core")
from qgis.core import QgsApplication, QgsProject, QgsTask, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QThread

from signal_siting.plugin.placing.sliding import shifted
from signal_siting.plugin.project.setup import LayerLink
from signal_siting.plugin.project.state import ProjectState

from .samples import join, line, memory, point, stored

FORMATS = {"csv": "CSV", "geojson": "GeoJSON", "shp": "ESRI Shapefile"}


@pytest.fixture
def state(qgis_app, tmp_path):
    project = QgsProject()
    project.write(str(tmp_path / "line.qgs"))
    state = ProjectState(project)
    state.set_preference(automatic=False)
    yield state
    state.close()
    sip.delete(state)
    project.clear()


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        QCoreApplication.processEvents()
        time.sleep(0.005)


def choose(state, **others):
    layers = {role.lower(): layer for role, layer in line(distant=700).items()} | others
    state.project.addMapLayers(list(layers.values()))
    for role, layer in layers.items():
        state.choose(role, [LayerLink.to(layer)])


def verdict(state):
    """Of a new check."""
    QCoreApplication.processEvents()
    state.check()
    wait_for(lambda: state.is_settled or state.refusal)
    return state.refusal or next(one.verdict for one in state.checked.findings if one.rule == "distant_distance")


def move(state, metres):
    state.editor().put(shifted(state.open_study.layout.signals["D"], metres), "")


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


def test_every_edit_in_a_transaction_counts(state, tmp_path):
    state.project.setAutoTransaction(True)
    choose(state, signals=stored(line(distant=700)["SIGNALS"], tmp_path / "signals.gpkg", "signals"))
    changes = (lambda: move(state, 50), lambda: move(state, 100), state.signals_layer.undoStack().undo)
    assert verdict(state) == "pass"
    for change, expected in zip(changes, ("pass", "fail", "pass"), strict=True):
        change()
        assert state.signals_layer.dataProvider().transaction() and not state.is_current
        assert verdict(state) == expected
    assert state.signals_layer.rollBack()


def test_the_findings_follow_a_move_before_any_whole_check(state):
    choose(state)
    assert verdict(state) == "pass"
    state.set_preference(automatic=True)
    study, shown = state.open_study.study, []
    state.changed.connect(lambda: shown.append(state.has_current_findings))
    move(state, 150)
    wait_for(lambda: shown)
    (finding,) = (one for one in state.checked.findings if one.rule == "distant_distance")
    assert (finding.verdict, finding.fix_shift, [one.value for one in state.checked.remedies]) == ("fail", -50, [-50])
    assert all(shown) and not state.is_current and state.open_study.study is study
    state.change(settings={"eye_height": "3"})
    QCoreApplication.processEvents()
    assert not state.has_current_findings


def test_an_edit_to_a_joined_table_counts(state):
    tracks = memory("tracks", "LineStringZ", ["key:integer"], [(line()["TRACKS"].getFeature(1).geometry().asWkt(), 1)])
    speeds = memory("table", "None", ["key:integer", "speed:integer"], [(None, 1, 60)])
    choose(state, tracks=tracks, signals=line(distant=900)["SIGNALS"])
    join(tracks, speeds, "key")
    speeds.startEditing()
    assert verdict(state) == "pass"
    speeds.changeAttributeValue(1, 1, 130)
    assert not state.is_current and verdict(state) == "fail"


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_file_that_another_program_replaces_is_read_again(state, tmp_path, suffix):
    file, shape = tmp_path / f"signals.{suffix}", "None" if suffix == "csv" else "Point"
    signals = QgsVectorLayer(saved_as(signals_by_km("10+700", shape), file), "signals")
    signals.setSubsetString("id <> 'hidden'")
    choose(state, signals=signals)
    assert verdict(state) == "pass"
    saved_as(signals_by_km("11+000", shape), file)
    wait_for(lambda: not state.is_current)
    assert verdict(state) == "fail" and list(state.checked.signals) == ["D", "M"]

    move(state, -300)
    assert verdict(state) == "pass" and signals.commitChanges()
    QCoreApplication.processEvents()
    assert state.open_study, "saving the signals does not call for a new study"


def test_a_file_that_breaks_is_refused_and_not_taken_for_empty(state, tmp_path):
    walls, file = memory("walls", "Point", ["height:double"], [(point(3000, 30), 5.0)]), tmp_path / "walls.geojson"
    choose(state, obstacles=QgsVectorLayer(saved_as(walls, file), "walls"))
    assert verdict(state) == "pass"
    file.write_text("{")
    wait_for(lambda: not state.is_current)
    assert "walls cannot be read" in verdict(state)
    saved_as(walls, file)
    wait_for(lambda: not state.refusal)
    assert verdict(state) == "pass"


def test_a_layer_that_is_taken_from_the_project_counts(state):
    choose(state)
    assert verdict(state) == "pass"
    taken = state.project.takeMapLayer(state.signals_layer)
    assert taken.isValid() and not state.is_current


def test_inputs_that_were_lost_are_not_silently_guessed_again(state):
    state.project.addMapLayers(list(line().values()))
    state.project.writeEntry("signal_siting", "desk", "{")
    state.load()
    assert state.setup.layers["tracks"] and "choose them again" in state.refusal


def test_a_check_that_waits_in_the_queue_outlives_an_edit(state):
    choose(state)
    assert verdict(state) == "pass"
    manager, go_on, others = QgsApplication.taskManager(), threading.Event(), []
    try:
        for _ in range(QThread.idealThreadCount() + 2):
            others.append(QgsTask.fromFunction("", lambda _: go_on.wait(30), on_finished=lambda *_: None))
            manager.addTask(others[-1])
        state.check()
        move(state, 300)
    finally:
        go_on.set()
    wait_for(lambda: state.is_settled)
    assert str(state.checked.signals["D"][1]) == "11+000.0"
