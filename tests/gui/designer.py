"""A designer at the QGIS window of a small laptop, with a mouse and a keyboard."""

import time

import qgis.utils
from qgis.core import QgsApplication, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtGui import QTextCursor
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDialog, QDockWidget

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def _stop_at_fault(text, tag, _):
    assert tag != "Signal Siting", text


class Designer:
    def __init__(self):
        self.iface, self.project = qgis.utils.iface, QgsProject.instance()
        self.window, self.canvas = self.iface.mainWindow(), self.iface.mapCanvas()
        QgsApplication.messageLog().messageReceived.connect(_stop_at_fault)
        self.window.setGeometry(0, 0, 1366, 740)
        self.window.findChild(QDockWidget, "Browser").hide()
        self.activate(self.window)
        self.pause(200)

    @property
    def controller(self):
        return qgis.utils.plugins["signal_siting"].controller

    state = property(lambda self: self.controller.state)
    panel = property(lambda self: self.controller.panel)
    canvas_controller = property(lambda self: self.controller.canvas_controller)
    findings = property(lambda self: self.controller.panel.findings)

    def activate(self, window):
        """There is no window manager to do it."""
        window.activateWindow()
        self.wait_for(window.isActiveWindow)

    def pause(self, milliseconds=30):
        loop = QEventLoop()
        QTimer.singleShot(milliseconds, loop.quit)
        loop.exec()

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, f"it never happened; the message bar says {self.messages()}"
            self.pause()

    def wait_for_check(self):
        self.pause()
        self.wait_for(lambda: self.controller and (self.state.is_settled or self.state.refusal))
        assert not self.state.refusal, self.state.refusal
        self.pause()

    def messages(self):
        return [item.text() for item in self.iface.messageBar().items()]

    def menu(self, name):
        self.window.findChild(QAction, f"signalsiting_{name}").trigger()
        self.pause()

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT)
        self.pause()

    def pick(self, box, text):
        """From a drop-down list."""
        box.showPopup()
        index = box.model().index(box.findText(text), 0)
        assert index.isValid(), [box.itemText(number) for number in range(box.count())]
        box.view().setCurrentIndex(index)
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self.pause()

    def finding(self, signal, rule):
        return next(one for one in self.state.checked.findings if (one.signal, one.rule) == (signal, rule))

    def click_finding(self, signal, rule):
        view, tree, finding = self.findings.list, self.findings.tree, self.finding(signal, rule)
        index = tree.index_of(next(row for row in tree.rows() if row.finding is finding and not row.children))
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, PLAIN, view.visualRect(index).center())
        self.pause(100)

    def click_link(self, page, text):
        self.panel.pages.setCurrentWidget(page if self.panel.pages.indexOf(page) >= 0 else self.findings)
        page.moveCursor(QTextCursor.MoveOperation.Start)
        assert page.find(text), page.toPlainText()
        page.moveCursor(QTextCursor.MoveOperation.Left)
        self.pause()
        QTest.mouseClick(page.viewport(), LEFT, PLAIN, page.cursorRect().center() + QPoint(4, 0))
        self.pause()

    def key(self, key, modifiers=PLAIN):
        QTest.keyClick(QApplication.focusWidget(), key, modifiers)
        self.pause()

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)
        self.pause()

    def undo(self):
        self.key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)

    def locate(self, text):
        self.key(Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier)
        self.type(text)
        self.pause(1500)
        self.key(Qt.Key.Key_Return)

    def answer(self, act):
        """Have `act` deal with the next dialog that waits for an answer."""

        def look():
            if dialogs := [
                one for one in QApplication.topLevelWidgets() if isinstance(one, QDialog) and one.isVisible()
            ]:
                act(dialogs[0])
            else:
                QTimer.singleShot(50, look)

        QTimer.singleShot(50, look)

    def pixel(self, x, y):
        """Of the window, for a point of the map."""
        at = self.canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        assert self.canvas.viewport().rect().contains(round(at.x()), round(at.y())), "it is off the map"
        return self.canvas.viewport().mapTo(self.window, QPoint(round(at.x()), round(at.y())))

    def point_of(self, position):
        return tuple(self.canvas_controller.overlay.projection.map_point(position.point()))

    def move(self, point):
        QTest.mouseMove(self.window.windowHandle(), self.pixel(*point))
        self.pause(1)

    def press(self, point):
        self.move(point)
        QTest.mousePress(self.window.windowHandle(), LEFT, PLAIN, self.pixel(*point))

    def release(self, point):
        self.move(point)
        QTest.mouseRelease(self.window.windowHandle(), LEFT, PLAIN, self.pixel(*point))
        self.pause()

    def drag(self, start, end):
        self.press(start)
        self.release(end)
