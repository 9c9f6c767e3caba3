"""Steps in the plugin's panel."""

import re

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QComboBox, QDockWidget, QGraphicsView, QLineEdit, QTextBrowser, QTreeView

from . import project
from .step import step
from .user import button, buttons, is_usable, need, title_of


@step(10)
def open_panel(me, work, chance):
    need(not me.has_panel)
    action = me.action("signalsiting_panel")
    yield ""
    yield from me.press_or_choose(action)


@step(0.5)
def close_panel(me, work, chance):
    panel = me.panel
    yield ""
    yield from me.call(panel.close)


@step(7)
def check(me, work, chance):
    found = button(me.panel, "Check")
    yield ""
    yield from me.click(found)


@step(3)
def cancel_check(me, work, chance):
    found = button(me.panel, "Cancel")
    yield ""
    yield from me.click(found)


@step(10)
def create_signals(me, work, chance):
    found = button(me.panel, "Create one")
    yield ""
    yield from me.click(found)


@step(25)
def act_on_finding(me, work, chance):
    view = me.panel.findChild(QTreeView)
    fails = int(need(re.search(r"Signals: ([1-9]\d*) fail", me.status))[1])
    yield ""
    yield from me.turn_to("Findings")
    need(is_usable(view) and view.model().rowCount() > 0)
    station = view.model().index(0, 0)
    signal = view.model().index(chance.randrange(min(fails, view.model().rowCount(station))), 0, station)
    index = chance.choice((station, signal, view.model().index(0, 0, signal)))
    view.scrollTo(index)
    yield from me.click(view.viewport(), view.visualRect(index).center())
    chosen = chance.choice(need(buttons(me.panel, "Apply", "Derogation…", "Withdraw the derogation")))
    yield title_of(chosen)
    work.allowed.add("edit" if title_of(chosen) == "Apply" else "withdraw")
    yield from me.click(chosen)


@step(3)
def rearrange_findings(me, work, chance):
    view = me.panel.findChild(QTreeView)
    yield (how := chance.choice(("By km", "Left", "Right", "Down", "End")))
    yield from me.turn_to("Findings")
    yield from me.click(button(me.panel, how)) if how == "By km" else me.keys(view, how)


@step(3)
def follow_link(me, work, chance):
    need("Signals: " in me.status)
    yield (page := chance.choice(("Findings", "Needs", "Notes")))
    yield from me.turn_to(page)
    for text in [one for one in me.panel.findChildren(QTextBrowser) if is_usable(one)]:
        points = (QPoint(x, y) for y in range(4, text.viewport().height(), 12) for x in (20, 120, 250))
        if links := [point for point in points if text.anchorAt(point)]:
            yield from me.click(text.viewport(), chance.choice(links))


@step(2)
def use_station_plan(me, work, chance):
    found = button(me.panel, "Plan")
    yield ""
    yield from me.click(found)
    yield 50
    dock = me.window.findChild(QDockWidget, "SignalSitingStationPlan")
    if is_usable(dock):  # not if the inputs were refused, or are still being read
        view = dock.findChild(QGraphicsView).viewport()
        yield from me.click(view, QPoint(chance.randrange(view.width()), view.height() // 2))
        if chance.random() < 0.5 and is_usable(dock):
            yield "close it"
            yield from me.call(dock.close)


@step(2)
def change_setting(me, work, chance):
    (field,) = (one for one in me.panel.findChildren(QLineEdit) if one.toolTip() == "reaction_time")
    yield (text := str(chance.randint(1, 9)))
    yield from me.turn_to("Settings")
    me.scroll_to(field)
    yield from me.click(field)
    yield from me.keys(field, "Ctrl+a")
    need(is_usable(field))
    # In one go: a check that ends turns the page, and the field loses the keyboard.
    me.devices.type(text)
    me.devices.keys("Return")
    yield from me.settle()
    if field.text() == text:
        work.settings = work.settings | {"reaction_time": text}


@step(1)
def change_results_file(me, work, chance):
    field = me.panel.findChild(QgsFileWidget).lineEdit()
    yield (name := chance.choice(("results.gpkg", "other.gpkg", project.SURVEY.name, "../tmp/results.gpkg")))
    yield from me.turn_to("Inputs")
    me.scroll_to(field)
    yield from me.fill(field, str((project.FOLDER / name).resolve()))
    yield from me.keys(me.canvas)


def _choose(me, role, layer):
    yield from me.turn_to("Inputs")
    about = {"tracks": "Tracks", "km_posts": "Km posts", "signals": "Signals"}[role]
    box = me.beside(about, QComboBox)
    me.scroll_to(box)
    number = 0 if layer is None else box.findData(layer.id())
    need(number >= 0)
    yield from me.pick(box, number)


@step(2)
def choose_signals(me, work, chance):
    need(me.has_panel)
    temporary = [one for one in me.project.mapLayersByName("Signals") if "/tmp/processing_" in one.source()]
    layer = chance.choice([None, *me.project.mapLayersByName("survey — signals") * 2, *temporary[:2]])
    yield "none" if layer is None else layer.name()
    yield from _choose(me, "signals", layer)


@step(6)
def keep_temporary_work(me, work, chance):
    found = button(me.iface.messageBar(), "Keep…")
    yield ""
    yield from me.click(found)


@step(30)
def choose_missing_input(me, work, chance):
    """Without this the walk would spend most of its steps on a check that is refused."""
    need(me.has_panel)
    links = me.entry.get("layers", {})
    lost = [role for role in project.ROLES if any(not me.project.mapLayer(one["id"]) for one in links.get(role, ()))]
    role = need(lost + ["tracks"] * (links.get("tracks") == []))[0]
    layer = need(me.project.mapLayersByName(f"survey — {role}"))[0]
    yield role
    yield from _choose(me, role, layer)
