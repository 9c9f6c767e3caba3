"""Working an algorithm's dialog."""

import gc

from qgis.core import QgsApplication
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QMessageBox

from .designer import LEFT


def dialogs():
    return [one for one in QApplication.topLevelWidgets() if isinstance(one, QgsProcessingAlgorithmDialogBase)]


def is_running():
    return QgsApplication.taskManager().countActiveTasks() > 0


def run(dialog):
    """No event is handled afterwards, so the dialog cannot have learnt that the run has ended."""
    QTest.mouseClick(dialog.runButton(), LEFT)
    assert is_running()


def close(dialog):
    QTest.mouseClick(dialog.buttonBox().button(QDialogButtonBox.StandardButton.Close), LEFT)


def wait_until_gone(me):
    gc.collect()
    me.wait_for(lambda: not (is_running() or dialogs()))


def run_and_close(me, **values):
    """Returns the outputs of the one dialog that is open."""
    (dialog,) = dialogs()
    dialog.setParameters(values)
    run(dialog)
    me.wait_for(dialog.wasExecuted)
    outputs = dialog.results()
    close(dialog)
    return outputs


def run_and_adopt(me):
    file = run_and_close(me)["OUTPUT"]
    me.answer(lambda box: box.button(QMessageBox.StandardButton.Yes).click())
    me.wait_for(lambda: me.state.signals_layer is not None and file in me.state.signals_layer.source())
