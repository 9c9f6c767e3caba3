"""The panel. The distant D stands 1,000 m before the main signal M, and needs 1,200 m."""

import shutil
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsGeometry
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QApplication, QDockWidget

from ..project.samples import memory, point
from .dialogs import close, dialogs, run_and_adopt, run_and_close, wait_until_gone
from .line import at, check, is_in_colour, load, metres_of, result, row, take_tool
from .window import by_hand


def set_setting(me, name, text):
    me.panel.pages.setCurrentWidget(me.panel.settings)
    me.panel.settings.editors[name].setFocus()
    me.panel.settings.editors[name].selectAll()
    me.type(text)
    me.key(Qt.Key.Key_Return)


def allow_derogations(me):
    Path("work/own.toml").write_text('extends = "rfi-2005"\n[rules.distant_distance]\nderogation = true\n')
    me.state.change(rulebook_file=str(Path("work/own.toml").resolve()))
    check(me)


def derogate(me, reference):
    me.answer(lambda dialog: (dialog.setTextValue(reference), dialog.accept()))
    me.click(me.findings.derogate)
    me.wait_for_check()
    me.activate(me.window)


@by_hand
def test_a_finding_is_filtered_shown_and_fixed(me):
    signals = load(me)["signals"]
    check(me)
    assert me.panel.width() <= 380 and me.window.height() <= 740
    table = me.findings.tree
    assert "pass" not in {one.verdict for one in table.shown}
    me.click(me.findings.verdicts["pass"])
    assert len(table.shown) == len(me.state.checked.findings)
    assert [(row.name, row.figure) for row in table.rows()][:3] == [
        ("Open line", ""),
        ("D", "11+000"),
        ("Warning distance → M", "−200 m"),
    ]
    me.pick(me.findings.rules, "Sighting")
    assert {one.signal for one in table.shown} == {"D", "M"}
    me.findings.search.setFocus()
    me.type("12+000")
    assert [one.signal for one in table.shown] == ["M"]
    me.findings.search.clear()
    me.pick(me.findings.rules, "All rules")

    me.click_finding("D", "distant_distance")
    extent = me.canvas.extent()
    assert extent.yMinimum() < at(1000)[1] and at(2000)[1] < extent.yMaximum() < at(2500)[1]
    colour = me.window.grab().toImage().pixelColor(me.pixel(*at(1550)) + QPoint(-5, 0))
    assert colour.red() > 200 > colour.blue(), "the stretch is not highlighted"

    views = me.canvas_controller.views
    me.wait_for(lambda: views.section)
    me.move(at(950))
    me.move(at(900))
    assert abs(views.profile.options["cursor"] - 100) < 6
    views.slider.setFocus()
    views.slider.setValue(50)
    me.key(Qt.Key.Key_Left)
    assert me.canvas_controller.overlay.sight.eye == 51

    preview = me.canvas_controller.overlay.remedy_updater.preview
    assert 799 <= preview.signal.position.s <= 800.001 and not signals.isModified()
    me.click(me.findings.apply)
    assert me.canvas_controller.overlay.remedy_updater.preview is None
    assert 799 <= metres_of(row(signals, "D")) <= 800.001
    assert not me.findings.apply.isEnabled()
    me.wait_for_check()
    assert me.findings.finding.verdict == "pass"
    me.canvas.setFocus()
    me.undo()
    assert abs(metres_of(row(signals, "D")) - 1000) < 0.001


@by_hand
def test_a_table_by_km_is_fixed_in_a_column_that_the_user_chose(me):
    rows = [(None, "D", "distant", "increasing", 11.0), (None, "M", "main", "increasing", 12.0)]
    table = memory("signals", "None", ["id:string", "kind:string", "direction:string", "where:double"], rows)
    signals = load(me, signals=table)["signals"]
    me.click(me.panel.check)
    me.wait_for(lambda: "no column for 'km'" in me.panel.status.text())
    me.panel.inputs.open_columns("signals")
    dialog = QApplication.activeModalWidget()
    me.pick(dialog.boxes["km"], "where")
    dialog.accept()
    check(me)
    me.click_finding("D", "distant_distance")
    me.click(me.findings.apply)
    assert 10.799 <= row(signals, "D")["where"] <= 10.8
    me.wait_for_check()
    assert me.finding("D", "distant_distance").verdict == "pass"


@by_hand
def test_any_change_greys_the_results(me):
    wall = memory("walls", "Point", ["height:double"], [(point(3000, 30), 5.0)])
    layers = load(me, obstacles=wall)
    me.state.set_preference(automatic=False)
    Path("own.toml").write_text('extends = "rfi-2005"\n')

    def edit_tracks():
        layers["tracks"].startEditing()
        layers["tracks"].changeAttributeValue(1, layers["tracks"].fields().indexOf("speed"), 90)

    changes = (
        edit_tracks,
        layers["tracks"].rollBack,
        lambda: layers["signals"].setSubsetString("kind = 'main'"),
        lambda: set_setting(me, "eye_height", "2,8"),
        lambda: me.pick(me.panel.inputs.rulebook, me.panel.inputs.rulebook.itemText(1)),
        lambda: me.state.change(rulebook_file=str(Path("own.toml").resolve())),
        lambda: Path("own.toml").write_text('extends = "fs-32"\n'),
        lambda: me.project.removeMapLayer(layers["obstacles"]),
    )
    for change in changes:
        check(me)
        assert is_in_colour(me) and me.controller.commands["export"].isEnabled()
        change()
        me.wait_for(lambda: "out of date" in me.panel.status.text())
        assert not (me.findings.tree.is_current or me.findings.detail.isEnabled())
        assert not (is_in_colour(me) or me.controller.commands["export"].isEnabled())

    me.click(me.panel.check)
    assert "survey — obstacles is no longer in the project" in me.panel.status.text()
    me.pick(me.panel.inputs.boxes["obstacles"][0], "—")
    set_setting(me, "eye_height", "25")
    assert any("from 0.5 to 6" in text for text in me.messages())
    me.panel.check.click()
    me.panel.cancel.click()
    me.wait_for(lambda: not me.state.is_busy)
    assert not is_in_colour(me)
    check(me)
    assert me.state.open_study.settings.eye_height == 2.8


@by_hand
def test_a_derogation_lasts_until_things_get_worse_or_it_is_withdrawn(me):
    signals = load(me, distant=850)["signals"]
    check(me)
    me.click_finding("D", "distant_distance")
    me.click(me.findings.derogate)
    assert any("allows no derogation here (5.3.1.1" in text for text in me.messages())
    allow_derogations(me)
    derogate(me, "<b>D-17</b>")
    me.state.change(output=str(Path("work/other-results.gpkg").resolve()))
    check(me)
    assert (me.findings.finding.verdict, me.findings.finding.derogation) == ("warning", "<b>D-17</b>")
    assert "<b>D-17</b>" in me.findings.detail.toPlainText()

    signals.startEditing()
    signals.changeGeometry(row(signals, "D").id(), QgsGeometry.fromWkt(point(860)))
    me.wait_for_check()
    assert me.findings.finding.verdict == "fail" and "lapsed" in me.findings.finding.message
    signals.rollBack()
    me.wait_for_check()
    me.click(me.findings.derogate)
    me.wait_for_check()
    assert (me.findings.finding.verdict, me.findings.finding.derogation) == ("fail", None)

    signals.startEditing()
    signals.changeAttributeValue(row(signals, "D").id(), signals.fields().indexOf("id"), None)
    me.wait_for_check()
    me.click_finding("1", "distant_distance")
    me.click(me.findings.derogate)
    assert any("an id of its own" in text for text in me.messages())


@by_hand
def test_a_saved_project_reopens_from_another_folder(me):
    layers = load(me, distant=850)
    set_setting(me, "eye_height", "2.8")
    allow_derogations(me)
    me.click_finding("D", "distant_distance")
    derogate(me, "D-17")
    take_tool(me, 800)
    me.drag(at(850), at(830))
    assert layers["signals"].commitChanges()
    layers["signals"].setName("plan B")
    me.state.set_preference(automatic=False)
    me.pause()
    assert me.project.write(str(Path("work/line.qgz").resolve()))
    me.iface.newProject()
    me.pause()
    assert not (me.findings.tree.shown or me.state.setup.settings or me.panel.tool.isChecked())
    qgis.utils.reloadPlugin("signal_siting")
    shutil.move("work", "moved")

    assert me.iface.addProject(str(Path("moved/line.qgz").resolve()))
    me.pause(100)
    assert me.panel.isVisible() and not is_in_colour(me)
    assert me.panel.inputs.boxes["signals"][0].currentText() == "plan B"
    assert me.panel.settings.editors["eye_height"].text() == "2.8"
    count = len(me.project.mapLayers())
    check(me)
    assert is_in_colour(me) and len(me.project.mapLayers()) == count and not Path("work").exists()
    assert abs(metres_of(row(result(me, "signals"), "D")) - 830) < 1.6
    assert me.finding("D", "distant_distance").derogation == "D-17"


@by_hand
def test_the_locator_goes_to_a_km_and_the_track_has_ticks(me):
    load(me)
    me.locate("km 13+250")
    me.wait_for(lambda: me.canvas.center().distance(*at(3250)) < 0.1)
    assert not list(Path().glob("**/*results*"))
    from signal_siting.plugin.gui.canvas.km_ticks import Ticks

    def ticks():
        return {
            one.label: one.pixel
            for one in Ticks(me.state.open_study.network).in_view(me.canvas_controller.overlay.projection)
        }

    me.wait_for(lambda: "13+200" in ticks())  # the overlay follows the canvas only when it is next painted
    assert me.canvas.getCoordinateTransform().toMapCoordinatesF(*ticks()["13+200"]).distance(*at(3200)) < 0.1


@by_hand
def test_the_documents_get_the_panels_inputs_and_derogations(me):
    import processing

    layers = load(me, distant=850)
    set_setting(me, "eye_height", "2,8")
    allow_derogations(me)
    me.click_finding("D", "distant_distance")
    derogate(me, "D-17")
    given = {}
    for name in ("export", "report", "place"):
        me.controller.commands[name].trigger()
        (dialog,) = dialogs()
        given[name] = dialog.createProcessingParameters()
        close(dialog)
        wait_until_gone(me)
    assert given["export"]["FILE"] == me.state.setup.output
    for values in (given["report"], given["place"]):
        assert values["SET"] == "eye_height=2,8" and values["KM_POSTS"] in (
            layers["km_posts"].id(),
            layers["km_posts"].source(),
        )
    values = {name: given["report"][name] for name in ("TRACKS", "KM_POSTS", "SIGNALS", "DEROGATIONS", "RULEBOOK_FILE")}
    assert processing.run("signalsiting:check", values | {"OUTPUT": str(Path("again.gpkg").resolve())})["FAIL"] == 0


@by_hand
def test_mended_signals_become_the_ones_to_work_on(me):
    signals = load(me)["signals"]
    check(me)
    me.controller.commands["fix"].trigger()
    run_and_adopt(me)
    me.wait_for_check()
    assert "mended.gpkg" in me.state.signals_layer.source() and not signals.isModified()
    assert me.finding("D", "distant_distance").verdict == "pass"
    assert not me.project.layerTreeRoot().findLayer(me.state.signals_layer).isVisible()


@by_hand
def test_a_proposal_leaves_the_guessed_inputs_as_they_were(me):
    layers = load(me, signals=None)
    layers["tracks"].setName("binari")  # no better a name for tracks than the proposal's `centrelines`
    me.menu("place")
    run_and_close(me, TRACKS=layers["tracks"].id(), OUTPUT=str(Path("work/first.gpkg").resolve()))
    wait_until_gone(me)
    assert me.project.mapLayersByName("Centrelines")
    assert me.state.setup.present(me.project, "tracks") == [layers["tracks"]]

    me.controller.commands["place"].trigger()
    me.project.addMapLayer(memory("Gleise", "LineString", [], []))
    assert me.state.setup.present(me.project, "tracks") == [layers["tracks"]]


@by_hand
def test_unloading_in_the_middle_of_it_all_leaves_nothing(me):
    signals = load(me)["signals"]
    items = len(me.canvas.scene().items())
    check(me)
    take_tool(me, 1000)
    me.press(at(1000))
    me.move(at(950))
    me.state.check()
    assert qgis.utils.unloadPlugin("signal_siting")
    me.release(at(950))
    me.wait_for(lambda: not QgsApplication.taskManager().countActiveTasks())
    assert not [dock for dock in me.window.findChildren(QDockWidget) if "SignalSiting" in dock.objectName()]
    assert len(me.canvas.scene().items()) == items and not signals.isModified()
    assert "SignalTool" not in type(me.canvas.mapTool()).__name__
    me.locate("km 13+250")
    assert me.canvas.center().distance(*at(3250)) > 1000
    signals.setSubsetString("kind = 'main'")
    me.project.clear()
    me.pause(800)
