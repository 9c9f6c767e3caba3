"""scripts/lint runs the check on the source. Here it must prove that it can fail."""

import re
import subprocess
import sys

from .checkout import ROOT

SAMPLE = """
from qgis.core import QgsProcessingException, QgsProject, QgsTask, QgsVectorFileWriter, QgsWkbTypes
from qgis.gui import QgisInterface, QgsMapMouseEvent
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtCore import QRegExp  # fault
from qgis.PyQt.QtWebKit import QWebView  # fault
from qgis.PyQt.QtWidgets import QAction, QDialog
from PyQt5 import QtGui  # fault

class Dialog(QDialog):
    def use(self, event: QgsMapMouseEvent, iface: QgisInterface):
        Qt.AlignmentFlag.AlignLeft, QgsTask.Flag.CanCancel, QgsWkbTypes.GeometryType.LineGeometry
        self.exec(), event.pos(), QTimer(self, singleShot=True), iface.mainWindow().resizeDocks
        QgsTask("", QgsTask.Flag.CanCancel | QgsTask.Flag.Silent)
        Qt.AlignLeft  # fault
        Qt.MouseButton.MidButton  # fault
        QgsTask.CanCancel  # fault
        self.exec_()  # fault
        event.globalPos()  # fault
        self.fontMetrics().width("text")  # fault
        self.setFocusPolicy(1)  # fault
        self.resize(1.5, 2.5)  # fault
        QgsProject.instance().fileInfo()  # fault
"""


def test_the_check_finds_what_qgis_4_refuses_and_nothing_else(tmp_path):
    (tmp_path / "sample.py").write_text(SAMPLE)
    command = [sys.executable, ROOT / "scripts/check_qt6.py", "sample.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    wanted = {number for number, line in enumerate(SAMPLE.splitlines(), 1) if line.endswith("# fault")}
    assert {int(number) for number in re.findall(r"^sample.py:(\d+):", done.stdout, re.MULTILINE)} == wanted, done
    assert done.returncode == 1
