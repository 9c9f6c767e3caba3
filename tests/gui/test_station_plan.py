"""The station plan in the window, on the demo."""

from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtTest import QTest

from signal_siting.plugin.placing.sliding import shifted

from .window import by_hand


def texts(plan):
    return {text.text for text in plan.view.figure.texts}


def has_verdicts(plan):
    return any(line.layer == "VERDICTS" for line in plan.view.figure.lines)


def click(me, view, point):
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.mapFromScene(point))
    me.pause(100)


def metres_from_the_middle(me, position):
    return me.canvas.center().distance(*me.point_of(position))


@by_hand
def test_the_plan_and_the_map_follow_one_another(me):
    me.menu("demo")
    me.wait_for_check()
    me.menu("station_plan")
    plan, signals = me.canvas_controller.plan, me.state.open_study.layout.signals
    me.wait_for(lambda: {"VA-1", "SW1"} <= texts(plan))
    assert has_verdicts(plan)

    click(me, plan.view, plan.view.box_of("VA-5").center())
    assert me.canvas_controller.selection.signal_id == "VA-5"
    assert metres_from_the_middle(me, signals["VA-5"].position) < 1

    # Track 1 runs under the signal's foot, on the line of the home signal's own track.
    home = plan.view.box_of("VA-1")
    click(me, plan.view, QPointF(plan.view.box_of("VA-3").left() - 1, home.center().y() + 3.4))
    assert 1 < metres_from_the_middle(me, signals["VA-3"].position) < 400

    rows = [plan.routes.topLevelItem(number) for number in range(plan.routes.topLevelItemCount())]
    plan.routes.setCurrentItem(next(row for row in rows if (row.text(0), row.text(1)) == ("VA-1", "VA-5")))
    xs = [x for course in plan.view.route for x, _ in course]
    assert home.left() < min(xs) < home.right() and plan.view.box_of("VA-5").contains(
        max(xs), plan.view.box_of("VA-5").center().y()
    )

    me.canvas_controller.selection.select("RO-2")
    me.wait_for(lambda: "RO-2" in texts(plan))
    assert "80 m to SW5" in texts(plan) and "VA-1" not in texts(plan)

    me.state.set_preference(automatic=False)
    me.canvas_controller.tool.put(shifted(signals["RO-2"], -25), "Move")
    me.wait_for(lambda: "105 m to SW5" in texts(plan))
    assert not has_verdicts(plan) and not plan.routes.topLevelItemCount()

    me.canvas_controller.selection.select("GA-2")  # on the open line
    me.wait_for(lambda: "GA-2" in texts(plan))
