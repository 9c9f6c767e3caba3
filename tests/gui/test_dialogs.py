"""An algorithm's dialog, closed or left behind at the worst moment."""

from functools import partial
from pathlib import Path

import qgis.utils
from qgis.core import QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from ..project.samples import point
from .designer import LEFT
from .dialogs import close, dialogs, is_running, run, wait_until_gone
from .line import check, load, metres_of, row
from .window import by_hand


def values(layers, file):
    given = {role.upper(): layer.id() for role, layer in layers.items()}
    return given | {"OUTPUT": str(Path(file).resolve()), "LOAD": True}


def run_and_close_as_from_the_toolbox(me, algorithm_id, given):
    import processing

    me.answer(lambda dialog: (run(dialog), close(dialog)))
    processing.execAlgorithmDialog(algorithm_id, given)
    wait_until_gone(me)


@by_hand
def test_a_run_outlives_its_closed_dialog(me):
    layers = load(me)
    signals = layers["signals"]
    signals.startEditing()
    signals.changeGeometry(row(signals, "D").id(), QgsGeometry.fromWkt(point(900)))
    check(me)

    me.controller.commands["export"].trigger()
    run(*dialogs())
    close(*dialogs())
    me.wait_for(Path("work/schedule.xlsx").is_file)
    wait_until_gone(me)
    assert f'<a href="{Path("work/schedule.xlsx").resolve().as_uri()}">schedule.xlsx</a> is ready.' in me.messages()

    me.menu("check")
    (dialog,) = dialogs()
    dialog.setParameters(values(layers, "menu.gpkg"))
    run(dialog)
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    me.wait_for(lambda: me.project.layerTreeRoot().findGroup("menu") is not None)
    wait_until_gone(me)

    me.controller.commands["fix"].trigger()
    run(*dialogs())
    close(*dialogs())
    me.answer(lambda box: box.button(QMessageBox.StandardButton.Yes).click())
    me.wait_for(lambda: "mended.gpkg" in me.state.signals_layer.source())
    me.wait_for_check()
    wait_until_gone(me)
    assert signals.isModified() and round(metres_of(row(signals, "D"))) == 900


@by_hand
def test_a_run_outlives_the_dialog_of_the_toolbox(me):
    layers = load(me)
    run_and_close_as_from_the_toolbox(me, "signalsiting:check", values(layers, "toolbox.gpkg"))
    assert me.project.layerTreeRoot().findGroup("toolbox") is not None

    given = {"INPUT": layers["tracks"].id(), "INTERVAL": 0.02, "OUTPUT": str(Path("dense.gpkg").resolve())}
    run_and_close_as_from_the_toolbox(me, "native:densifygeometriesgivenaninterval", given)
    assert Path("dense.gpkg").is_file()


@by_hand
def test_a_dialog_that_is_closed_as_its_run_starts_goes_when_the_run_ends(me):
    load(me)
    check(me)
    for name, file in (("export", "work/schedule.xlsx"), ("report", "work/report.pdf")):
        me.controller.commands[name].trigger()
        (dialog,) = dialogs()
        QTimer.singleShot(0, partial(close, dialog))
        QTest.mouseClick(dialog.runButton(), LEFT)
        wait_until_gone(me)
        assert Path(file).is_file()


@by_hand
def test_a_cancelled_run_writes_nothing_and_its_dialog_runs_again(me):
    layers = load(me)
    me.menu("check")
    me.menu("check")
    (dialog,) = dialogs()
    dialog.setParameters(values(layers, "again.gpkg"))
    run(dialog)
    QTest.mouseClick(dialog.cancelButton(), LEFT)
    me.wait_for(dialog.runButton().isEnabled)
    assert not Path("again.gpkg").exists()

    run(dialog)
    me.project.removeAllMapLayers()
    me.wait_for(dialog.runButton().isEnabled)
    assert dialog.results()["SIGNALS_COUNT"] == 2
    close(dialog)
    wait_until_gone(me)


@by_hand
def test_closing_the_project_or_unloading_the_plugin_ends_every_dialog(me):
    import processing

    sources = {role: layer.source() for role, layer in load(me).items()}
    for leave in (me.iface.newProject, partial(qgis.utils.unloadPlugin, "signal_siting")):
        me.project.clear()
        layers = {role: me.project.addMapLayer(QgsVectorLayer(source, role)) for role, source in sources.items()}
        me.pause()
        me.menu("import")
        me.controller.commands["place"].trigger()
        of_the_toolbox = processing.createAlgorithmDialog("signalsiting:check", values(layers, "toolbox.gpkg"))
        of_the_toolbox.show()
        assert len(dialogs()) == 3
        run(next(one for one in dialogs() if one.algorithm().name() == "place"))
        run(of_the_toolbox)
        leave()
        count = len(me.project.mapLayers())
        wait_until_gone(me)
        assert len(me.project.mapLayers()) == count <= len(layers)
        assert QApplication.activeModalWidget() is None


@by_hand
def test_the_plugin_can_be_reloaded_just_as_a_run_starts(me):
    reload_as_a_run_starts(me, partial(qgis.utils.reloadPlugin, "signal_siting"))


@by_hand
def test_the_plugin_can_be_reloaded_while_qgis_prints_the_versions_of_a_run(me):
    reload_as_a_run_starts(me, lambda: QTimer.singleShot(0, partial(qgis.utils.reloadPlugin, "signal_siting")))


def reload_as_a_run_starts(me, reload):
    load(me)
    me.controller.commands["place"].trigger()
    (dialog,) = dialogs()
    dialog.clearProgress = reload  # the dialog calls it before its task
    QTest.mouseClick(dialog.runButton(), LEFT)
    me.wait_for(lambda: not is_running())
    me.pause(300)
    assert not Path("work/proposal.gpkg").exists()
    assert not [one for one in dialogs() if one.isVisible()]
