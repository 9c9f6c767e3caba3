"""Python errors, wherever QGIS or the plugin would put them."""

import sys
import threading
import traceback

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtWidgets import QTextEdit

TRACEBACK = "Traceback (most recent call last)"


def watch(fail):
    def raised(kind, error, trace):
        fail("Python error: " + "".join(traceback.format_exception(kind, error, trace)))

    def logged(text, tag, level):
        is_ours = tag == "Signal Siting" and level == Qgis.MessageLevel.Critical
        if is_ours or tag == "Python error" or TRACEBACK in text:
            fail(f"Python error, logged under {tag}: {text}")

    sys.excepthook = raised
    threading.excepthook = sys.unraisablehook = lambda what: raised(what.exc_type, what.exc_value, what.exc_traceback)
    QgsApplication.messageLog().messageReceived.connect(logged)


def read_logs(dialogs):
    """An algorithm's error may be told only in its dialog."""
    for dialog in dialogs:
        if log := dialog.findChild(QTextEdit, "txtLog"):
            text = log.toPlainText()
            assert TRACEBACK not in text, f"Python error, in {dialog.windowTitle()}: {text[text.index(TRACEBACK) :]}"
