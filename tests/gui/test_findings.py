"""What the panel says of findings and of the data, and the remedies that it applies."""

import json
from pathlib import Path

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication

from ..project.samples import X, Y, memory, point
from .dialogs import run_and_close, wait_until_gone
from .line import at, check, load, row, take_tool
from .window import by_hand

_COLUMNS = ["id:string", "kind:string", "direction:string", "side:string"]


def behind_a_bridge(me, height_column=None):
    """A deck 4 m above the rail, 20 m before M. It hides a lamp at 4.5 m from every eye that is far enough."""
    (west, south), (east, north) = at(1975, -20), at(1980, 20)
    outline = f"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))"
    deck = memory("deck", "Polygon", ["height:double", "clearance:double"], [(outline, 9.0, 4.0)])
    rows = [(point(800), "D", "distant", "increasing", "left"), (point(2000), "M", "main", "increasing", "left")]
    if height_column:
        rows = [(*one, 450) for one in rows]
    signals = memory("signals", "Point", _COLUMNS + [height_column] * bool(height_column), rows)
    signals = load(me, signals=signals, obstacles=deck)["signals"]
    check(me)
    me.click_finding("M", "sighting")
    assert me.findings.finding.verdict == "fail"
    me.pick(me.findings.remedies, "Another lamp height")
    return signals


@by_hand
def test_a_lower_lamp_is_previewed_and_applied_to_a_layer_that_has_no_heights(me):
    signals = behind_a_bridge(me)
    updater = me.canvas_controller.overlay.remedy_updater
    me.wait_for(lambda: updater.preview.is_whole)
    assert updater.preview.sighting.verdict == "pass" and not signals.isModified()
    assert "Lower its lamp" in me.findings.remedy_note.text()
    me.click(me.findings.apply)
    assert 4.0 <= row(signals, "M")["height"] < 4.5 and not row(signals, "D")["height"]
    me.wait_for_check()
    assert me.findings.finding.verdict == "pass"
    me.canvas.setFocus()
    me.undo()
    assert "height" not in signals.fields().names()


@by_hand
def test_a_remedy_is_written_in_the_unit_of_its_column(me):
    signals = behind_a_bridge(me, "height_cm:integer")
    metres = me.findings.remedy.value
    me.click(me.findings.apply)
    assert row(signals, "M")["height_cm"] == round(100 * metres) and row(signals, "D")["height_cm"] == 450


@by_hand
def test_a_need_leads_to_its_place_and_to_its_assumption(me):
    bare = memory("tracks", "LineStringZ", [], [(f"LINESTRING Z ({X} {Y} 100, {X} {at(4000)[1]} 100)",)])
    rows = [
        (point(1000), "D", "distant", "increasing", "left"),
        (point(2000), "M", "main", "increasing", "left"),
        (point(3000), "W", "water crane", "increasing", "left"),
    ]
    load(me, tracks=bare, signals=memory("signals", "Point", _COLUMNS, rows))
    check(me)
    assert "Not checked: 1." in me.panel.status.text()
    assert me.finding("D", "distant_distance").verdict == "not_assessed"

    me.click_link(me.panel.needs, "1 (")
    assert abs(me.canvas.center().x() - X) < 1 and me.canvas.extent().height() < 500
    me.click_link(me.panel.needs, "Assume: Speed of the line")
    assert QApplication.focusWidget() is me.panel.settings.editors["speed"]
    me.type("130")
    me.key(Qt.Key.Key_Return)
    me.wait_for_check()
    assert "Speed of the line" not in me.panel.needs.toPlainText()

    me.panel.pages.setCurrentWidget(me.findings)
    me.click_finding("D", "distant_distance")
    assert me.findings.finding.verdict == "fail"
    me.click_link(me.findings.detail, "Speed of the line = 130 km/h")
    assert me.panel.pages.currentWidget() is me.panel.settings


@by_hand
def test_rows_with_one_fault_read_as_one_note(me):
    rows = [(point(100 * number, 900), f"S{number}", "main", "increasing", "left") for number in range(1, 21)]
    load(me, signals=memory("signals", "Point", _COLUMNS, rows))
    check(me)
    assert me.panel.notes.toPlainText().count("Signals: 20 rows like this") == 1
    assert "S20" not in me.panel.notes.toPlainText()
    me.click_link(me.panel.notes, "and 15 more")
    me.click_link(me.panel.notes, "S20")
    assert me.canvas.center().distance(*at(2000, 900)) < 1


@by_hand
def test_the_tools_keys_work_at_once_after_going_to_a_km(me):
    signals = load(me)["signals"]
    check(me)
    take_tool(me, 500)
    me.locate("km 13+250")
    me.wait_for(lambda: me.canvas.center().distance(*at(3250)) < 0.1)
    me.pause(100)
    me.key(Qt.Key.Key_1)
    me.activate(QApplication.activeModalWidget())
    me.type("3+250")
    me.key(Qt.Key.Key_Return)
    assert signals.featureCount() == 3


@by_hand
def test_a_layer_without_a_crs_is_told_of_in_the_terms_of_qgis(me):
    Path("posts.csv").write_text(f"km,x,y\n10+000,{X},{Y}\n")
    load(me, km_posts=None)
    me.project.addMapLayer(QgsVectorLayer(str(Path("posts.csv").resolve()), "km_posts"))
    me.click(me.panel.check)
    me.wait_for(lambda: me.state.refusal)
    assert "Set CRS of Layer" in me.panel.status.text() and "--" not in me.panel.status.text()


@by_hand
def test_no_signal_is_labelled_twice_after_an_import_and_a_check(me):
    rails = {"type": "LineString", "coordinates": [[9, 45], [9, 45.01], [9, 45.02]]}
    tags = {"railway": "signal", "railway:signal:main": "DE-ESO:hp", "railway:signal:direction": "forward"}
    mast = {"type": "Point", "coordinates": [9, 45.01]}
    features = [
        {"type": "Feature", "id": "way/1", "properties": {"railway": "rail"}, "geometry": rails},
        {"type": "Feature", "id": "node/2", "properties": tags, "geometry": mast},
    ]
    Path("export.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    me.menu("import")
    run_and_close(me, FILE=str(Path("export.geojson").resolve()))
    wait_until_gone(me)
    layers = {role: me.project.mapLayersByName(role.title())[0] for role in ("tracks", "signals")}
    node = me.project.layerTreeRoot().findLayer(layers["signals"])

    def labelled():
        return [one for one in me.canvas.layers() if one.source().endswith("=signals") and one.labelsEnabled()]

    assert labelled() == [layers["signals"]]
    me.menu("panel")
    check(me)
    assert len(labelled()) == 1 and not node.isVisible()

    node.setItemVisibilityChecked(True)
    me.menu("check")
    run_and_close(me, **{role.upper(): layer.id() for role, layer in layers.items()}, LOAD=True)
    wait_until_gone(me)
    assert not node.isVisible()
