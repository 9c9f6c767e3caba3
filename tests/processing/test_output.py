"""The GeoPackage and the project, run after run."""

import pytest

pytest.importorskip("qgis.core")

from qgis.core import QgsProcessingException, QgsProject

from ..project.samples import line, memory, point, rows, stored


@pytest.fixture
def file(tmp_path):
    return tmp_path / "plan.gpkg"


def layer(name):
    (found,) = QgsProject.instance().mapLayersByName(name)
    return found


def test_results_load_as_one_styled_group(run, file):
    run("check", line(), OUTPUT=str(file), LOAD=True)
    (group,) = QgsProject.instance().layerTreeRoot().children()
    names = [node.name() for node in group.children()]
    assert (group.name(), names[0], names[-1]) == ("plan", "signals", "run")
    assert "switches" not in names  # it is empty
    assert layer("signals").renderer().type() == "RuleRenderer"
    assert not group.findLayer(layer("approaches")).isVisible()


@pytest.mark.parametrize("load", [True, False])
def test_a_second_run_refreshes_the_open_layers(run, file, load):
    run("check", line(), OUTPUT=str(file), LOAD=True)
    before = set(QgsProject.instance().mapLayers())
    assert layer("signals").featureCount() == 2
    columns = ["id:string", "kind:string", "direction:string", "note:string"]
    signals = memory("s", "Point", columns, [(point(500), "N", "main", "increasing", "new")])
    run("check", line(), SIGNALS=signals, OUTPUT=str(file), LOAD=load)
    assert set(QgsProject.instance().mapLayers()) == before
    assert [(row["id"], row["km"], row["note"]) for row in rows(layer("signals"))] == [("N", "10+500.0", "new")]
    assert layer("signals").featureCount() == 1


def test_another_algorithm_adds_to_the_group(run, file):
    run("check", line(), OUTPUT=str(file), LOAD=True)
    run("keep_clear", line(), OUTPUT=str(file), LOAD=True)
    (group,) = QgsProject.instance().layerTreeRoot().children()
    names = [node.name() for node in group.children()]
    assert names.index("centrelines") < names.index("keep_clear") < names.index("run")
    assert layer("keep_clear").featureCount() == 2


def test_an_earlier_temporary_result_is_switched_off(run):
    for _ in range(2):
        run("check", line(), LOAD=True)
    assert [group.isVisible() for group in QgsProject.instance().layerTreeRoot().children()] == [True, False]


def test_an_input_layer_is_replaced_only_when_asked_and_saved(run, file):
    run("check", line(), OUTPUT=str(file), LOAD=True)
    again = line() | {"SIGNALS": layer("signals").id(), "OUTPUT": str(file)}
    with pytest.raises(QgsProcessingException, match=r"is an input of this run.*the parameter OVERWRITE"):
        run("check", again)
    layer("signals").startEditing()
    layer("signals").deleteFeature(1)
    with pytest.raises(QgsProcessingException, match="unsaved edits"):
        run("check", again, OVERWRITE=True)
    assert layer("signals").commitChanges()
    assert run("check", again, OVERWRITE=True)["SIGNALS_COUNT"] == 1


def test_derogations_beside_a_signals_layer_are_found(run, file):
    given = line()
    granted = [(None, "D", "distant_distance", "M", "Letter 7")]
    columns = [f"{name}:string" for name in ("signal", "rule", "other", "reference")]
    stored(memory("d", "None", columns, granted), file, "derogations")
    outputs = run("check", given, SIGNALS=stored(given["SIGNALS"], file, "mine"))
    assert [row["reference"] for row in rows(f"{outputs['OUTPUT']}|layername=derogations")] == ["Letter 7"]
