"""Telling the user in the message bar how a run went."""

import html

from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgisInterface

from ..i18n import tr
from ..progress import Cancelled
from ..project.background.runner import InternalError

TITLE = "Signal Siting"


def tell(iface: QgisInterface, text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Info) -> None:
    """All but a mere notice stays until it is closed. The bar reads HTML, and a message may quote the user's text."""
    seconds = 15 if level == Qgis.MessageLevel.Info else 0
    iface.messageBar().pushMessage(TITLE, html.escape(text, quote=False), level, seconds)


def tell_failure(iface: QgisInterface, error: Exception) -> None:
    if isinstance(error, InternalError):
        QgsMessageLog.logMessage(str(error), TITLE, Qgis.MessageLevel.Critical)
        tell(iface, tr("The plugin has failed. The Log Messages panel has the details."), Qgis.MessageLevel.Critical)
    elif not isinstance(error, Cancelled):
        tell(iface, str(error), Qgis.MessageLevel.Warning)
