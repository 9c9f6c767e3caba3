"""Run by QGIS, in a new profile: install $PLUGIN_ZIP as the plugin manager does, and open the demo."""

import importlib.util
import os
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QAction


def verdicts():
    layers = [layer for layer in QgsProject.instance().mapLayers().values() if isinstance(layer, QgsVectorLayer)]
    return {row["verdict"] for layer in layers if "verdict" in layer.fields().names() for row in layer.getFeatures()}


def end(outcome):
    Path(os.environ["HOME"], "outcome.txt").write_text(outcome)
    os._exit(0)


def install_and_open_the_demo():
    sys.excepthook = lambda *error: end("".join(traceback.format_exception(*error)))
    assert importlib.util.find_spec("signal_siting") is None
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    assert "signal_siting" in qgis.utils.active_plugins
    assert Path(sys.modules["signal_siting"].__file__).is_relative_to(QgsApplication.qgisSettingsDirPath())
    assert QgsApplication.processingRegistry().algorithmById("signalsiting:check")

    action = qgis.utils.iface.mainWindow().findChild(QAction, "signalsiting_demo")
    assert not action.icon().pixmap(24, 24).isNull()
    action.trigger()
    deadline = time.monotonic() + 200
    while not {"fail", "pass"} <= verdicts():
        assert time.monotonic() < deadline, "the demo gave no verdicts"
        loop = QEventLoop()
        QTimer.singleShot(100, loop.quit)
        loop.exec()
    end("done")


QTimer.singleShot(0, install_and_open_the_demo)
