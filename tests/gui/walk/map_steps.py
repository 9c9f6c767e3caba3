"""Steps with the map tool."""

from . import project
from .devices import RIGHT
from .step import step
from .user import need
from .work import rows_of

_MOST_SIGNALS = 7  # so that a check stays short
_KEYS = ("d", "s", "Shift+s", "k", "Shift+k", "Left", "Right", "Shift+Left", "Return", "Escape", "Delete")


def _has_tool(me):
    return me.action("signalsiting_tool").isChecked()


def _points(me):
    return [row.geometry().asPoint() for row in me.signals.getFeatures() if row.hasGeometry()]


def _look_at_line(me):
    if not me.canvas.extent().contains(project.EXTENT) or me.canvas.extent().height() > 2 * project.EXTENT.height():
        me.canvas.setExtent(project.EXTENT)
        me.canvas.refresh()
        yield from me.settle()


def _anywhere(chance):
    return project.at(chance.uniform(100, 3900))


@step(12)
def take_tool(me, work, chance):
    need(not _has_tool(me))
    yield ""
    yield from me.press_or_choose(me.action("signalsiting_tool"))


@step(1)
def put_tool_down(me, work, chance):
    need(_has_tool(me))
    yield ""
    yield from me.press_or_choose(chance.choice((me.action("signalsiting_tool"), me.iface.actionPan())))


@step(3)
def hover(me, work, chance):
    need(_has_tool(me))
    yield ""
    yield from _look_at_line(me)
    for _ in range(3):
        yield from me.point_at(me.canvas.viewport(), me.pixel(_anywhere(chance)))


@step(5)
def place(me, work, chance):
    need(_has_tool(me) and len(_points(me)) < _MOST_SIGNALS)
    yield ""
    yield from _look_at_line(me)
    work.allowed.add("edit")
    yield from me.click(me.canvas.viewport(), me.pixel(_anywhere(chance)))


@step(8)
def drag(me, work, chance):
    start, end = chance.choice(need(_has_tool(me) and _points(me))), _anywhere(chance)
    need(start.distance(end) > 300)
    yield (key := chance.choice(("", "", "", "d", "k", "Escape")))
    yield from _look_at_line(me)
    viewport, layer = me.canvas.viewport(), me.signals
    me.iface.messageBar().clearWidgets()
    yield from me.point_at(viewport, me.pixel(start))
    before, place = rows_of(layer), viewport.mapToGlobal(me.pixel(end))
    work.allowed.add("edit")
    me.devices.press()
    try:
        me.devices.move(place)
        yield from me.settle()
        if key:
            me.devices.keys(key)
        yield chance.choice((20, 20, 300))
        yield from me.settle()
        is_promised = me.has_panel and "Release to put the signal there" in me.status
    finally:
        me.devices.release()
    yield from me.settle()
    assert not is_promised or rows_of(layer) != before or me.messages(), "Lost edit: the signal was not put there"


@step(8)
def press_key(me, work, chance):
    points = need(_has_tool(me) and _points(me))
    yield (key := "Delete" if len(points) >= _MOST_SIGNALS else chance.choice(_KEYS))
    yield from _look_at_line(me)
    work.allowed.add("edit")
    yield from me.click(me.canvas.viewport(), me.pixel(chance.choice(points)))
    work.compare()  # the click may have been an edit of its own
    need(_has_tool(me))
    yield from me.keys(me.canvas, key)


@step(1)
def open_form(me, work, chance):
    points = need(_has_tool(me) and _points(me))
    yield ""
    yield from _look_at_line(me)
    work.allowed.add("edit")
    yield from me.click(me.canvas.viewport(), me.pixel(chance.choice(points)), times=2)


@step(1)
def right_click(me, work, chance):
    need(_has_tool(me))
    yield ""
    yield from me.click(me.canvas.viewport(), which=RIGHT)
