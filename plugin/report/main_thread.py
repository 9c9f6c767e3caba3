"""Layouts belong to the main thread, and pyproj is not safe in Qt's others."""

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QThread

from ..i18n import tr
from ..problems import InputError


def require_main_thread() -> None:
    if QThread.currentThread() != QgsApplication.instance().thread():
        raise InputError(tr("A report cannot be printed in a background task: run it in QGIS's main thread."))
