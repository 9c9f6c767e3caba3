"""The tutorial, as a designer goes through it in the QGIS window. scripts/screenshots runs it."""

from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QApplication, QDockWidget

from signal_siting.tests.gui.designer import Designer
from signal_siting.tests.gui.dialogs import dialogs, run_and_close, wait_until_gone


def go_through(folder):
    me = Designer()

    def shoot(name, widget=me.window):
        me.iface.messageBar().clearWidgets()
        me.pause(400)
        me.wait_for(lambda: not me.canvas.isDrawing())
        me.pause(200)
        picture = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB888)
        assert picture.save(str(Path(folder, f"{name}.png")))

    def along(signal_id, metres):
        from signal_siting.plugin.placing.sliding import shifted

        return me.point_of(shifted(me.state.open_study.layout.signals[signal_id], metres).position)

    me.menu("demo")
    me.wait_for_check()
    shoot("demo")
    for number, name in enumerate(("inputs", "settings", "findings", "needs", "notes")):
        me.panel.pages.setCurrentIndex(number)
        shoot(name, me.panel)
    me.panel.pages.setCurrentWidget(me.findings)
    me.window.findChild(QDockWidget, "Layers").hide()

    me.click_finding("VA-W", "sighting")
    me.wait_for(lambda: me.canvas_controller.overlay.remedy_updater.preview.is_whole)
    shoot("finding")

    me.click(me.panel.tool)
    me.canvas.zoomByFactor(3)
    me.pause(300)
    back = along("VA-W", me.finding("VA-W", "sighting").fix_shift - 20)
    me.press(along("VA-W", 0))
    me.move(back)
    me.wait_for(lambda: me.canvas_controller.selection.windows is not None)
    shoot("slide")
    me.release(back)
    me.wait_for_check()

    me.iface.actionPan().trigger()
    me.canvas_controller.views.close()

    me.click_finding("RO-W", "distant_distance")
    me.click(me.findings.apply)
    me.wait_for_check()

    me.click_finding("RO-2", "protection")
    me.wait_for(lambda: me.canvas_controller.overlay.remedy_updater.preview.is_whole)
    shoot("remedy")
    me.click(me.findings.apply)
    me.wait_for_check()

    me.click_finding("GA-2", "sighting")
    me.answer(lambda dialog: (dialog.setTextValue("D-17"), dialog.accept()))
    me.click(me.findings.derogate)
    me.wait_for_check()
    # BI-W fails only where laspy can read the demo's point cloud.
    assert {one.signal for one in me.state.checked.findings if one.verdict == "fail"} <= {"BI-W"}
    me.activate(me.window)
    shoot("derogation", me.panel)

    me.click(me.panel.tool)
    me.locate("km 5+400")
    me.pause(2000)
    centre = me.canvas.center()
    me.key(Qt.Key.Key_Escape)
    me.move((centre.x(), centre.y()))
    shoot("place")
    me.key(Qt.Key.Key_5)
    dialog = QApplication.activeModalWidget()
    me.activate(dialog)
    me.type("+400")
    shoot("by-km", dialog)
    me.key(Qt.Key.Key_Escape)

    me.activate(me.window)
    me.iface.actionPan().trigger()

    me.controller.plan_action.trigger()
    stations = me.canvas_controller.plan.stations
    me.wait_for(stations.count)
    me.window.resizeDocks([me.canvas_controller.plan], [380], Qt.Orientation.Vertical)
    me.panel.close()
    me.pause(300)
    me.pick(stations, "Rocca")
    shoot("plan")

    me.controller.commands["plan"].trigger()
    (dialog,) = dialogs()
    run_and_close(me, **dialog.createProcessingParameters() | {"OUTPUT": str(Path(folder, "plan.pdf"))})
    wait_until_gone(me)
    assert any("plan.pdf" in text for text in me.messages())
