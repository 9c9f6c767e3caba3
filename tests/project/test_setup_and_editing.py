import json
import shutil
import time
from dataclasses import replace
from pathlib import Path

import pytest

pytest.importorskip("qgis.core")
from qgis.core import QgsField, QgsProcessingUtils, QgsProject, QgsRasterLayer, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, QDir, QVariant

from signal_siting.plugin.placing.sliding import shifted
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.project.background import check_run
from signal_siting.plugin.project.background.time_slicing import TimeSlicer
from signal_siting.plugin.project.editing.signal_editor import SignalEditor
from signal_siting.plugin.project.keeping import keep_file
from signal_siting.plugin.project.layers.input_guessing import guess_layers
from signal_siting.plugin.project.move_preview import MovePreviewer
from signal_siting.plugin.project.setup import LayerLink, Setup
from signal_siting.plugin.project.temporary import file_of, is_temporary_path, lasting_folder
from signal_siting.plugin.track.trackside import Signal

from .samples import SCALE, X, Y, join, line, memory, point, rows, stored

SIGNAL = ["id:string", "kind:string", "direction:string"]
# As the first release saves it. Every later one must open it.
VERSION_1 = """{"version": 1, "layers": {"tracks": [{"id": "t_1", "name": "tracks"}], "terrain": []},
"fields": {"signals": {"km": "PK"}}, "rulebook": "fs-32", "settings": {"speed": "90"}, "automatic": false,
"ticks": true, "rulebook_file": "", "output": "./out/results.gpkg", "written": ""}"""


@pytest.fixture
def project(qgis_app, tmp_path):
    project = QgsProject()
    project.write(str(tmp_path / "line.qgs"))
    yield project
    project.clear()  # pytest may hold it until QGIS has shut GDAL down


def opened(project, signals, **others):
    layers = {role.lower(): layer for role, layer in line().items()} | {"signals": signals} | others
    project.addMapLayers(list(layers.values()))
    setup = Setup(layers={role: [LayerLink.to(layer)] for role, layer in layers.items()})
    open_study, _ = check_run.run(check_run.take_inputs(setup, project), None, UNWATCHED)
    return open_study, SignalEditor(open_study, signals, {})


def double_track():
    tracks = [(f"LINESTRING ({X + east} {Y}, {X + east} {Y + 4000 * SCALE})",) for east in (0, 4)]
    return memory("tracks", "LineString", [], tracks)


def test_the_first_format_opens_and_keeps_what_a_later_one_adds(project, tmp_path):
    project.writeEntry("signal_siting", "desk", json.dumps(json.loads(VERSION_1) | {"version": 2, "later": [1]}))
    setup = Setup.of(project)
    assert (setup.rulebook, setup.settings, setup.automatic) == ("fs-32", {"speed": "90"}, False)
    assert setup.output == str(tmp_path / "out/results.gpkg")
    assert setup.layers == {"tracks": [("t_1", "tracks")], "terrain": []}
    setup.store(project)
    saved = json.loads(project.readEntry("signal_siting", "desk")[0])
    assert (saved["version"], saved["later"], saved["fields"]) == (2, [1], {"signals": {"km": "PK"}})


@pytest.mark.parametrize("text", ["{", "[]", '{"layers": {"tracks": [1]}}', '{"settings": 3}', '{"output": 3}'])
def test_a_damaged_entry_is_refused(project, text):
    project.writeEntry("signal_siting", "desk", text)
    with pytest.raises(InputError, match="choose them again"):
        Setup.of(project)


def test_layers_are_guessed_by_name_or_columns_and_a_tie_is_not(project):
    layers = [
        memory("binari", "LineString", [], []),
        memory("roads", "LineString", [], []),
        memory("variant 2", "Point", SIGNAL, []),
        memory("north km_posts", "Point", ["km:string"], []),
        memory("south km_posts", "Point", ["km:string"], []),
        memory("survey points", "Point", ["z:double"], []),
    ]
    project.addMapLayers(layers)
    assert guess_layers(project) == {"tracks": [layers[0]], "signals": [layers[2]]}


@pytest.mark.parametrize(
    ("column", "before", "after"),
    [
        ("km:string", "11+000", "10+876.5"),
        ("km:string", "11,000", "10+876,5"),
        ("km:double", 11.0, 10.8765),
        ("chainage:double", 11_000.0, 10_876.5),
    ],
)
@pytest.mark.parametrize("shape", ["Point", "MultiPointZ", "None"])
def test_a_move_keeps_the_km_in_step_in_the_columns_own_unit(project, shape, column, before, after):
    wkt = {"Point": point(1000), "MultiPointZ": f"MULTIPOINT Z ({X} {Y + 1000 * SCALE} 7)", "None": None}[shape]
    signals = memory("signals", shape, [*SIGNAL, column], [(wkt, "D", "avviso", "forward", before)])
    open_study, editor = opened(project, signals)
    editor.put(shifted(open_study.layout.signals["D"], -123.5), "")
    assert list(rows(signals)[0].values()) == ["D", "avviso", "forward", after]
    if shape == "MultiPointZ":
        assert signals.getFeature(1).geometry().vertexAt(0).z() == 7


def test_a_csv_by_km_is_edited_too(project, tmp_path):
    (tmp_path / "signals.csv").write_text("id,kind,direction,km\nD,distant,increasing,11+000\n")
    signals = QgsVectorLayer(str(tmp_path / "signals.csv"), "signals")
    open_study, editor = opened(project, signals)
    editor.put(shifted(open_study.layout.signals["D"], -200), "")
    assert signals.commitChanges()
    assert "D,distant,increasing,10+800.0" in (tmp_path / "signals.csv").read_text()


def test_a_new_signal_takes_the_next_of_numbered_ids(project):
    signals = memory("signals", "Point", ["id:integer", *SIGNAL[1:]], [(point(1000), 41, "main", "increasing")])
    open_study, editor = opened(project, signals)
    at = shifted(open_study.layout.signals["41"], 500).position
    assert editor.put(Signal(open_study.free_id(), "main", at, side="right"), "").id == "42"


@pytest.mark.parametrize(("column", "ids", "free"), [("id:string", ["D", "S1"], "S2"), ("id:integer", [4, 9], "10")])
def test_a_new_signal_takes_no_id_from_behind_the_filter(project, tmp_path, column, ids, free):
    given = [(point(1000), ids[0], "main", "increasing"), (point(3000), ids[1], "main", "decreasing")]
    signals = stored(memory("signals", "Point", [column, *SIGNAL[1:]], given), tmp_path / "signals.gpkg", "signals")
    signals.setSubsetString("direction = 'increasing'")
    open_study, editor = opened(project, signals)
    at = shifted(open_study.layout.signals[str(ids[0])], 500).position
    assert editor.put(Signal(open_study.free_id(), "main", at, side="right"), "").id == free


def test_a_new_signal_takes_no_number_that_has_a_derogation(project):
    signals = memory("signals", "Point", ["id:integer", *SIGNAL[1:]], [(point(1000), 41, "main", "increasing")])
    columns = ["signal:string", "rule:string", "reference:string", "actual:double"]
    derogations = memory("derogations", "None", columns, [(None, "42", "sighting", "D-17", 120.0)])
    open_study, editor = opened(project, signals, derogations=derogations)
    at = shifted(open_study.layout.signals["41"], 500).position
    assert editor.put(Signal(open_study.free_id(), "main", at, side="right"), "").id == "43"


def test_a_narrow_km_column_is_never_emptied(project):
    signals = memory("signals", "Point", [*SIGNAL, "km:string(6)"], [(point(1000), "D", "main", "forward", "11+000")])
    open_study, editor = opened(project, signals)
    moved = editor.put(shifted(open_study.layout.signals["D"], -123), "")
    with pytest.raises(InputError, match=r"column km of signals cannot hold 10\+877.5"):
        editor.put(shifted(moved, 0.5), "")
    assert rows(signals)[0]["km"] == "10+877"


def test_virtual_and_joined_columns_are_left_as_they_are(project):
    signals = memory("signals", "Point", ["id:string", "direction:string"], [(point(1000), "D", "increasing")])
    kinds = memory("kinds", "None", ["id:string", "kind:string"], [(None, "D", "distant")])
    join(signals, kinds, "id")
    signals.addExpressionField(f"10 + ($y - {Y}) / {1000 * SCALE}", QgsField("km", QVariant.Double))
    kinds.startEditing()
    open_study, editor = opened(project, signals)
    moved = editor.put(shifted(open_study.layout.signals["D"], -100), "")
    with pytest.raises(InputError, match="kind, km from a join or an expression"):
        editor.put(replace(moved, kind="main"), "")
    assert signals.commitChanges() and not kinds.isModified()
    assert (rows(signals)[0]["kind"], rows(signals)[0]["km"]) == ("distant", pytest.approx(10.9))


def test_a_place_that_the_layer_cannot_hold_is_refused_and_nothing_changes(project):
    signals = memory("signals", "None", [*SIGNAL, "km:string"], [(None, "D", "distant", "increasing", "11+000")])
    open_study, editor = opened(project, signals, tracks=double_track())
    signal = open_study.layout.signals["D"]
    (other,) = (at for at in open_study.places(signal.position.km) if at.track is not signal.position.track)
    with pytest.raises(InputError, match="cannot tell this place from another"):
        editor.put(shifted(replace(signal, position=other), 50), "")
    assert rows(signals)[0]["km"] == "11+000" and not signals.undoStack().canUndo()
    assert open_study.layout.signals["D"].position == signal.position


def test_a_mast_between_two_tracks_stays_with_its_own(project):
    signals = memory(
        "signals", "Point", [*SIGNAL, "side:string"], [(point(1000, -2.5), "D", "main", "increasing", "SX")]
    )
    open_study, editor = opened(project, signals, tracks=double_track())
    signal = open_study.layout.signals["D"]
    assert editor.put(replace(signal, side="right"), "").position.track is signal.position.track
    assert signals.getFeature(1).geometry().asPoint().x() == pytest.approx(X + 2.5, abs=0.01)


def test_an_edit_to_an_earlier_schedule_clears_its_verdict(project):
    columns = [*SIGNAL, "verdict:string", "sight_actual:double"]
    signals = memory("signals", "Point", columns, [(point(1000), "D", "distant", "increasing", "pass", 400.0)])
    open_study, editor = opened(project, signals)
    editor.put(shifted(open_study.layout.signals["D"], 10), "")
    assert not (rows(signals)[0]["verdict"] or rows(signals)[0]["sight_actual"])


def test_a_move_does_not_pass_until_every_neighbour_has_been_asked(project):
    open_study, _ = opened(project, line(distant=790)["SIGNALS"])
    main = open_study.layout.signals["M"]
    for metres, verdict in ((-5, "pass"), (-50, "fail")):
        *early, last = MovePreviewer(open_study.study, "M").previews(shifted(main, metres))
        assert early[0].verdict is None and {preview.verdict for preview in early} <= {None, "fail"}
        assert [one.verdict for one in last.others if one.rule == "distant_distance"] == [verdict]
        assert open_study.layout.signals["M"] is main
    assert last.verdict == "fail"


def test_a_row_that_becomes_unreadable_calls_for_a_new_study(project):
    signals = line()["SIGNALS"]
    open_study, _ = opened(project, signals)
    assert open_study.reread(signals, {})
    signals.dataProvider().changeAttributeValues({2: {signals.fields().indexOf("direction"): "up"}})
    assert not open_study.reread(signals, {})


def test_work_in_turns_stands_still_while_the_main_thread_runs(qgis_app):
    steps, ends = [], []

    def work(progress):
        for step in progress.each(range(5)):
            time.sleep(0.02)
            steps.append(step)
        return "all"

    turns = TimeSlicer(None, ends.append, ends.append)
    turns.start(work)
    while not steps:
        QCoreApplication.processEvents()
    seen = list(steps)
    time.sleep(0.1)
    assert steps == seen and not ends
    turns.start(work)
    while not ends:
        QCoreApplication.processEvents()
    assert (steps, ends) == ([*seen, *range(5)], ["all"])


def test_only_what_outlasts_qgis_counts_as_lasting(project, tmp_path):
    in_processing = Path(QgsProcessingUtils.generateTempFilename("OUTPUT.gpkg"))
    assert is_temporary_path(in_processing, project)
    assert is_temporary_path(Path(QDir.tempPath(), "attachment.gpkg"), project)
    assert not is_temporary_path(tmp_path / "beside the project.gpkg", project)
    assert not is_temporary_path(Path.home() / "line.gpkg", project)
    assert lasting_folder(QgsProject(), in_processing.parent).is_relative_to(Path.home())


def test_a_shapefile_and_a_raster_are_kept_whole_and_replace_nothing(project, tmp_path):
    from osgeo import gdal

    shapefile, raster = (QgsProcessingUtils.generateTempFilename(name) for name in ("signals.shp", "terrain.tif"))
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "ESRI Shapefile"
    QgsVectorFileWriter.writeAsVectorFormatV3(line()["SIGNALS"], shapefile, project.transformContext(), options)
    gdal.GetDriverByName("GTiff").Create(raster, 3, 2).SetGeoTransform((X, 1, 0, Y, 0, -1))
    signals, terrain = project.addMapLayers([QgsVectorLayer(shapefile, "signals"), QgsRasterLayer(raster, "terrain")])
    signals.setSubsetString("kind = 'main'")
    (tmp_path / "signals.dbf").write_text("of another table")

    with pytest.raises(InputError, match="Cannot write"):
        keep_file(project, shapefile, tmp_path / "absent")
    assert file_of(signals) == shapefile

    for file in (shapefile, raster):
        keep_file(project, file, tmp_path)
        shutil.rmtree(Path(file).parent)
    assert [file_of(signals), file_of(terrain)] == [str(tmp_path / "signals-2.shp"), str(tmp_path / "terrain.tif")]
    assert [one["id"] for one in rows(signals)] == ["M"] and terrain.width() == 3
    assert (tmp_path / "signals.dbf").read_text() == "of another table"
