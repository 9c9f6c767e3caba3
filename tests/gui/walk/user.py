"""What a user sees of the window, and their gestures. A gesture is a generator of pauses, in milliseconds."""

import json
import time
from functools import partial

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtGui import QCursor
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QAction,
    QApplication,
    QDialog,
    QDockWidget,
    QLabel,
    QScrollArea,
    QTabBar,
    QToolButton,
)

from .devices import LEFT, Devices

PLUGIN = "signal_siting"
WIDTH, HEIGHT = 1200, 800  # of the main window; dialogs stand to its right
PATIENCE = 90  # s


class Unavailable(Exception):
    """What the step needs is not there, or has gone meanwhile."""


def need(thing):
    if thing is None or thing is False or (isinstance(thing, list) and not thing):
        raise Unavailable
    return thing


def is_usable(widget):
    return widget is not None and not sip.isdeleted(widget) and widget.isVisible() and widget.isEnabled()


def title_of(button):
    return button.text().replace("&", "")


def buttons(parent, *titles):
    found = [one for one in parent.findChildren(QAbstractButton) if is_usable(one)]
    return [one for one in found if title_of(one) in titles] if titles else found


def button(parent, *titles):
    return need(buttons(parent, *titles))[0]


class User:
    def __init__(self):
        self.iface, self.project, self.devices = qgis.utils.iface, QgsProject.instance(), Devices()
        self.window, self.canvas = self.iface.mainWindow(), self.iface.mapCanvas()
        self._found = {}

    @property
    def has_panel(self):
        return is_usable(self._find(QDockWidget, "SignalSitingPanel"))

    @property
    def panel(self):
        need(self.has_panel)
        return self._find(QDockWidget, "SignalSitingPanel")

    @property
    def status(self):
        return " ".join(label.text() for label in self.panel.findChildren(QLabel) if label.isVisible())

    @property
    def entry(self):
        """What the project remembers of the panel."""
        return json.loads(self.project.readEntry(PLUGIN, "desk")[0] or "{}")

    @property
    def signals(self):
        return need(self.project.mapLayer(need(self.entry.get("layers", {}).get("signals"))[0]["id"]))

    @property
    def is_running(self):
        return QgsApplication.taskManager().countActiveTasks() > 0

    @property
    def shows_hourglass(self):
        cursor = QApplication.overrideCursor()
        return cursor is not None and cursor.shape() == Qt.CursorShape.WaitCursor

    def action(self, name):
        return need(self._find(QAction, name))

    def _find(self, kind, name):
        """Remembered, for a search of the whole window is slow."""
        if self._found.get(name) is None or sip.isdeleted(self._found[name]):
            self._found[name] = self.window.findChild(kind, name)
        return self._found[name]

    def beside(self, title, kind):
        """The panel's widget of that kind in the row of that label."""
        label = need([one for one in self.panel.findChildren(QLabel) if one.text() == title and one.isVisible()])[0]
        level = label.geometry().center().y()
        return need([one for one in label.parent().findChildren(kind) if one.y() <= level <= one.y() + one.height()])[0]

    def dialogs(self):
        found = [one for one in QApplication.topLevelWidgets() if isinstance(one, QDialog) and one.isVisible()]
        return sorted(found, key=QDialog.windowTitle)

    def messages(self):
        return [item.text() for item in self.iface.messageBar().items()]

    def settle(self):
        """Until QGIS has handled the events sent so far."""
        QCursor.pos()  # the answer comes after them
        yield 10
        yield 5

    def wait_for(self, condition, what):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"Hang: waited {PATIENCE} s for {what}"
            yield 30

    def wait_briefly(self, condition):
        for _ in range(40):
            if condition():
                return
            yield 15
        raise Unavailable

    def call(self, function):
        """For what has no gesture here. Not at once, since it may open a dialog and wait."""
        QTimer.singleShot(0, function)
        yield from self.settle()

    def activate(self, widget):
        """There is no window manager to do it."""
        window = need(is_usable(widget) and widget).window()
        if QApplication.activePopupWidget() is None and QApplication.activeWindow() is not window:
            if isinstance(window, QDialog):
                window.move(WIDTH + 10, 10)
            window.raise_()
            window.activateWindow()
            yield from self.settle()
        need(is_usable(widget))

    def point_at(self, widget, at=None):
        yield from self.activate(widget)
        # A dialog that has just opened may lie over it.
        for dialog in self.dialogs():
            if dialog.x() < WIDTH:
                dialog.move(WIDTH + 10, 10)
        if QApplication.activePopupWidget() is None:
            widget.window().raise_()
        place = widget.mapToGlobal(widget.rect().center() if at is None else at)
        self.devices.move(place)
        yield from self.settle()
        under = QApplication.widgetAt(place)
        need(is_usable(widget) and under is not None and (under is widget or widget.isAncestorOf(under)))

    def click(self, widget, at=None, which=LEFT, times=1):
        yield from self.point_at(widget, at)
        for _ in range(times):
            self.devices.press(which)
            self.devices.release(which)
        yield from self.settle()

    def keys(self, widget, *chords):
        yield from self.activate(widget)
        widget.setFocus()
        for chord in chords:
            self.devices.keys(chord)
        yield from self.settle()

    def fill(self, field, text, then="Return"):
        yield from self.keys(field, "Ctrl+a", "BackSpace")
        self.devices.type(text)
        self.devices.keys(then)
        yield from self.settle()

    def choose(self, action):
        """From the menu bar, through each menu on the way."""
        menu = self.window.menuBar()
        for each in need(action.isEnabled() and _way_to(action, menu)):
            yield from self.wait_briefly(partial(is_usable, menu))  # a submenu opens after a delay
            yield from self.click(menu, menu.actionGeometry(each).center())
            menu = each.menu() if each is not action else None

    def press_or_choose(self, action):
        """By its button on a toolbar, which is quicker, if that can be seen."""
        shown = [one for one in action.associatedWidgets() if isinstance(one, QToolButton)]
        shown = [one for one in shown if is_usable(one) and not one.visibleRegion().isEmpty()]
        yield from self.click(shown[0]) if shown else self.choose(action)

    def pick(self, box, number):
        """From a drop-down list."""
        yield from self.click(box)
        need(is_usable(box) and box.view().isVisible())
        for chord in ("Home", *["Down"] * number, "Return"):
            self.devices.keys(chord)
        yield from self.settle()

    def turn_to(self, page):
        bar = self.panel.findChild(QTabBar)
        number = next(number for number in range(bar.count()) if bar.tabText(number).startswith(page))
        if bar.currentIndex() != number:
            yield from self.click(bar, bar.tabRect(number).center())

    def scroll_to(self, widget):
        for area in self.panel.findChildren(QScrollArea):
            if area.isAncestorOf(widget):
                area.ensureWidgetVisible(widget)

    def pixel(self, point):
        at = self.canvas.getCoordinateTransform().transform(point)
        pixel = QPoint(round(at.x()), round(at.y()))
        need(self.canvas.viewport().rect().contains(pixel))
        return pixel


def _way_to(action, menu):
    for each in menu.actions():
        if each is action:
            return [each]
        if each.menu() and (rest := _way_to(action, each.menu())):
            return [each, *rest]
    return None
