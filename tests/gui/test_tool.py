"""The map tool. The distant D needs 1,200 m before the main signal M, which stands at 2,000 m."""

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

from ..project.samples import X, memory, point
from .line import at, check, is_in_colour, load, look_at, metres_of, row, take_tool
from .window import by_hand

SHIFT = Qt.KeyboardModifier.ShiftModifier


def verdict_of(me, rule):
    me.pause()
    me.wait_for(lambda: me.canvas_controller.selection.preview.is_whole)
    preview = me.canvas_controller.selection.preview
    return next(one.verdict for one in (*preview.own, *preview.others) if one.rule == rule)


@by_hand
def test_a_slide_is_judged_as_it_goes_and_is_one_step_of_undo(me):
    signals = load(me, distant=850)["signals"]
    check(me)
    take_tool(me, 800)
    selection = me.canvas_controller.selection
    me.press(at(850))
    me.move(at(805))
    assert verdict_of(me, "distant_distance") == "fail"
    me.move(at(795, east=15))
    assert verdict_of(me, "distant_distance") == "pass"
    assert not is_in_colour(me) and not signals.isModified()
    me.wait_for(lambda: selection.windows is not None)
    (window,) = selection.windows
    assert 10_799 <= window.stretch.position(window.stretch.length).km.chainage <= 10_800.01

    me.key(Qt.Key.Key_Escape)
    me.release(at(795))
    assert is_in_colour(me) and not signals.isModified()

    me.drag(at(850), at(760, east=15))
    assert abs(metres_of(row(signals, "D")) - 760) < 1.6
    assert abs(row(signals, "D").geometry().asPoint().x() - X) < 0.001
    assert signals.undoStack().count() == 1 and not is_in_colour(me)
    me.wait_for_check()
    assert me.finding("D", "distant_distance").verdict == "pass" and is_in_colour(me)

    me.undo()
    assert abs(metres_of(row(signals, "D")) - 850) < 0.001
    assert verdict_of(me, "distant_distance") == "fail" and not is_in_colour(me)
    me.key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier | SHIFT)
    assert verdict_of(me, "distant_distance") == "pass"

    look_at(me, 1950)
    me.press(at(2000))
    me.move(at(1980))
    assert verdict_of(me, "distant_distance") == "pass"
    me.move(at(1930))
    assert verdict_of(me, "distant_distance") == "fail"
    assert [one.signal for one in selection.preview.misses if one.verdict == "fail"] == ["D"]
    assert selection.preview.verdict == "fail"


@by_hand
def test_a_new_layer_takes_signals_by_mouse_and_by_km(me):
    load(me, signals=None)
    me.answer(lambda box: box.button(QMessageBox.StandardButton.Yes).click())
    take_tool(me, 2000)
    me.activate(me.window)
    signals = me.state.signals_layer
    me.pick(me.panel.kind, "Distant signal")
    me.move(at(2050, east=10))
    assert abs(me.canvas_controller.overlay.hover_preview.signal.position.km.chainage - 12_050) < 1.6
    me.key(Qt.Key.Key_D)
    me.press(at(2050))
    me.key(Qt.Key.Key_S)
    me.release(at(2050))
    assert not me.project.snappingConfig().enabled()  # S is QGIS's key for that
    placed = row(signals, "S1")
    assert (placed["kind"], placed["direction"], placed["side"]) == ("distant", "decreasing", "right")
    assert placed["km"] == f"12+{round(metres_of(placed) - 2000):03d}.0"
    assert {"Repeater": "repeater"} in signals.editorWidgetSetup(signals.fields().indexOf("kind")).config()["map"]

    me.key(Qt.Key.Key_Right, SHIFT)
    me.key(Qt.Key.Key_Left)
    assert abs(metres_of(row(signals, "S1")) - metres_of(placed) - 9) < 0.01

    me.key(Qt.Key.Key_Escape)
    me.key(Qt.Key.Key_1)
    me.activate(dialog := QApplication.activeModalWidget())
    me.type("9+000")
    me.key(Qt.Key.Key_Return)
    assert "not on the tracks" in dialog.note.text()
    dialog.km.selectAll()
    me.type("13+250.5")
    me.key(Qt.Key.Key_Return)
    me.activate(me.window)
    assert abs(metres_of(row(signals, "S2")) - 3250.5) < 0.01
    assert me.canvas.extent().contains(row(signals, "S2").geometry().asPoint())

    me.key(Qt.Key.Key_Delete)
    assert list(me.state.open_study.layout.signals) == ["S1"]
    for _ in range(5):
        me.undo()
    assert signals.featureCount() == 0 and not me.state.open_study.layout.signals


@by_hand
def test_the_right_feature_moves_among_filtered_deleted_and_unsaved_ones(me):
    rows = [(point(metres, -3), "avviso", "crescente", metres // 100) for metres in (300, 500, 700, 800)]
    given = memory("signals", "Point", ["tipo:string", "direction:string", "mark:integer"], rows)
    signals = load(me, signals=given)["signals"]
    signals.setSubsetString("mark > 3")
    signals.startEditing()
    signals.deleteFeature(2)
    check(me)
    take_tool(me, 800)
    me.drag(at(880), at(880))
    me.drag(at(880), at(900))
    me.drag(at(800, -3), at(830, -3))
    me.key(Qt.Key.Key_S)
    assert signals.commitChanges() and signals.setSubsetString("")
    first, third, moved, new = signals.getFeatures()
    assert [round(metres_of(one)) for one in (first, third)] == [300, 700]
    assert moved["mark"] == 8 and abs(metres_of(moved) - 830) < 1.6
    assert abs(moved.geometry().asPoint().x() - X - 3) < 0.01
    assert abs(metres_of(new) - 900) < 2.6 and new["direction"] == "crescente"

    signals.startEditing()
    signals.changeGeometry(first.id(), QgsGeometry.fromWkt(point(100)))
    assert round(me.state.open_study.signal_of(first.id()).position.km.chainage) == 10_100


@by_hand
def test_it_follows_the_track_on_a_turned_map_in_another_crs(me):
    signals = load(me)["signals"]
    check(me)
    take_tool(me, 1000)
    me.project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    me.canvas.setRotation(70)
    me.pause(200)
    start, end = (
        me.canvas.mapSettings().layerToMapCoordinates(signals, QgsGeometry.fromWkt(point(metres)).asPoint())
        for metres in (1000, 920)
    )
    me.canvas.setCenter(start)
    me.canvas.zoomScale(4000)
    me.pause(200)
    me.drag(tuple(start), tuple(end))
    assert abs(metres_of(row(signals, "D")) - 920) < 2
