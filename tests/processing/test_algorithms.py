import pytest

pytest.importorskip("qgis.core")

from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProcessingFeedback, QgsProject

from signal_siting.plugin.reading.fields.input_fields import ROLES
from signal_siting.plugin.rules import BUILT_IN
from signal_siting.processing.parameters import PICKED

from ..project.samples import X, Y, line, memory, point, rows


def facts(outputs):
    return {row["name"]: row["value"] for row in rows(f"{outputs['OUTPUT']}|layername=run")}


def warning_distance(outputs):
    (found,) = [row for row in rows(outputs["FINDINGS_LAYER"]) if row["rule"] == "distant_distance"]
    return found["verdict"], found["actual"]


def test_everything_has_help_and_an_icon(provider):
    assert {"check", "locate", "measure", "import"} <= {algorithm.name() for algorithm in provider.algorithms()}
    for algorithm in provider.algorithms():
        assert algorithm.shortHelpString()
        assert not algorithm.icon().pixmap(16).isNull()
        assert [each.name() for each in algorithm.parameterDefinitions() if not each.help()] == []


def test_the_choices_are_the_rulebooks_and_the_fields(provider):
    assert tuple(provider.algorithm("check").parameterDefinition("RULEBOOK").options()) == BUILT_IN
    for role, names in PICKED.items():
        assert set(names) <= {field.name for field in ROLES[role].fields}


def test_check_gives_its_findings_their_counts_and_a_summary(run):
    feedback = QgsProcessingFeedback()
    outputs = run("check", line(), feedback)
    assert warning_distance(outputs) == ("fail", 1000)
    assert (outputs["SIGNALS_COUNT"], outputs["FAIL"]) == (2, 1)
    assert "It stands 1000 m before M" in feedback.textLog()
    assert not QgsProject.instance().mapLayers()


def test_unsaved_edits_are_checked(run):
    given = line()
    given["SIGNALS"].startEditing()
    given["SIGNALS"].translateFeature(1, 0, -299.88)
    assert warning_distance(run("check", given)) == ("pass", 1300)
    given["SIGNALS"].rollBack()


@pytest.mark.parametrize(("selected", "ids"), [([2], ["M"]), ([], [])])
def test_selected_features_only(run, selected, ids):
    given = line()
    layer = QgsProject.instance().addMapLayer(given.pop("SIGNALS"))
    layer.selectByIds(selected)
    outputs = run("measure", given, FEATURES=QgsProcessingFeatureSourceDefinition(layer.id(), True))
    assert [row["id"] for row in rows(outputs["MEASURED_LAYER"])] == ids


def test_rulebook_and_settings(run, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('extends = "rfi-2005"\n[settings]\neye_height = 3\nlamp_height = 5\n')
    assert facts(run("check", line(), RULEBOOK="fs-32"))["rulebook"] == "fs-32"
    for name in ("RULEBOOK", "RULEBOOK_FILE"):
        more = {
            name: str(own),
            "SET": "formation=4,5 max_axles = 80;speed=90",
            "LAMP_HEIGHT": 6,
            "ADJACENT_TRAIN": True,
        }
        found = facts(run("check", line() | more))
        names = ("eye_height", "lamp_height", "formation", "max_axles", "speed", "adjacent_train")
        assert [found[name] for name in names] == ["3", "6", "4.5", "80", "90", "yes"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"SIGNALS": "gone.csv"}, "gone.csv does not exist."),
        ({"TERRAIN": "gone.tif"}, "gone.tif does not exist."),
        ({"OBSTACLES": ["gone.shp"]}, "gone.shp does not exist."),
        ({"SIGNALS": None}, "SIGNALS is required"),
        ({"RULEBOOK": "fs-33"}, "'fs-33' is neither"),
        ({"SET": "eye_hieght=2"}, "did you mean 'eye_height'"),
        ({"SET": "speed=90", "SPEED": 80}, "given twice"),
        ({"EYE_HEIGHT": 25}, "from 0.5 to 6 m"),
        ({"FIELD": "signals=km"}, "INPUT.FIELD=COLUMN"),
        ({"CRS": "EPSG:0"}, "not a known CRS"),
    ],
)
def test_a_refusal_is_one_sentence(run, given, message):
    with pytest.raises(QgsProcessingException) as caught:
        run("check", line() | given)
    assert message in str(caught.value)
    assert "Traceback" not in str(caught.value)


def test_a_cancelled_run_writes_nothing(run, tmp_path):
    feedback = QgsProcessingFeedback()
    feedback.cancel()
    run("check", line(), feedback, OUTPUT=str(tmp_path / "out.gpkg"))
    assert not list(tmp_path.iterdir())


def test_sighting_and_keep_clear_with_several_obstacle_layers(run):
    # 10 m before M, and to 2 m from the track: it hides a lamp 2.5 m out from 10 × 2.5 / 0.5 m.
    wall = f"LINESTRING ({X - 20} {Y + 1989.2}, {X - 2} {Y + 1989.2})"
    obstacles = [
        memory("a", "Point", [], [(point(0, 90),)]),
        memory("b", "LineString", ["id:string"], [(wall, "wall")]),
    ]
    found = {row["signal"]: row for row in rows(run("sighting", line(), OBSTACLES=obstacles)["SIGHT_LINES_LAYER"])}
    assert (found["M"]["blocked_by"], found["M"]["distance"]) == ("wall", pytest.approx(50, abs=2))
    assert {row["signal"] for row in rows(run("keep_clear", line())["KEEP_CLEAR_LAYER"])} == {"D", "M"}


def test_braking_to_a_point_on_the_map(run):
    given = line() | {"SIGNALS": None, "POINT": f"{X},{Y + 2000} [EPSG:32632]", "DECELERATION": 1, "REACTION_TIME": 2}
    speed = 130 / 3.6
    distances = [row["distance"] for row in rows(run("braking", given)["BRAKING_LAYER"])]
    assert distances == pytest.approx([2 * speed + speed**2 / 2] * 2, abs=1)
    with pytest.raises(QgsProcessingException, match="Write POINT as"):
        run("braking", given, POINT="12+300")


def test_locate_reads_a_table_as_excel_saves_it_with_a_picked_column(run, tmp_path):
    file = tmp_path / "table.csv"
    file.write_bytes("Elenco\r\n\r\nid;dove\r\nCittà;11,5\r\n".encode("cp1252"))
    given = line()
    del given["SIGNALS"]
    for choice in ({"TABLE_KM_FIELD": "dove"}, {"FIELD": "table.km=dove"}):
        (row,) = rows(run("locate", given | choice, TABLE=str(file))["LOCATED_LAYER"])
        assert (row["id"], row["y"]) == ("Città", pytest.approx(Y + 1499.4, abs=0.05))


def test_import(run, tmp_path):
    file = tmp_path / "line.osm"
    file.write_text(
        '<osm><node id="1" lat="45" lon="9"/><node id="2" lat="45.01" lon="9"/>'
        '<way id="3"><nd ref="1"/><nd ref="2"/><tag k="railway" v="rail"/></way></osm>'
    )
    outputs = run("import", {"FILE": str(file), "CRS": "EPSG:25832", "LOAD": True})
    assert outputs["TRACKS_COUNT"] == 1
    assert QgsProject.instance().mapLayersByName("tracks")[0].crs().authid() == "EPSG:25832"


def test_check_inputs_shows_a_signal_beyond_the_track(run):
    outputs = run("check_inputs", line(distant=-900), LOAD=True)
    assert "D" in [row["feature"] for row in rows(outputs["INPUT_PROBLEMS_LAYER"])]
    (layer,) = QgsProject.instance().mapLayersByName("input_problems")
    assert QgsProject.instance().layerTreeRoot().findLayer(layer).isVisible()


@pytest.mark.skipif(not hasattr(QgsProcessingFeatureSourceDefinition(), "filterExpression"), reason="since QGIS 3.32")
def test_the_filter_of_a_parameter(run):
    given = line()
    features = QgsProcessingFeatureSourceDefinition(QgsProject.instance().addMapLayer(given.pop("SIGNALS")).id())
    features.filterExpression = "kind = 'main'"
    assert [row["id"] for row in rows(run("measure", given, FEATURES=features)["MEASURED_LAYER"])] == ["M"]
