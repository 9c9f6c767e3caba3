"""Opening an algorithm's dialog, and telling the user in the message bar how a run went."""

import html
from typing import Any

from qgis import processing
from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgisInterface

from ..i18n import tr
from ..map.runner import Fault
from ..progress import Cancelled

TITLE = "Signal Siting"


def tell(iface: QgisInterface, text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Info) -> None:
    """All but a mere notice stays until it is closed. The bar reads HTML, and a message may quote the user's text."""
    seconds = 15 if level == Qgis.MessageLevel.Info else 0
    iface.messageBar().pushMessage(TITLE, html.escape(text, quote=False), level, seconds)


def tell_failure(iface: QgisInterface, error: Exception) -> None:
    if isinstance(error, Fault):
        QgsMessageLog.logMessage(str(error), TITLE, Qgis.MessageLevel.Critical)
        tell(iface, tr("The plugin has failed. The Log Messages panel has the details."), Qgis.MessageLevel.Critical)
    elif not isinstance(error, Cancelled):
        tell(iface, str(error), Qgis.MessageLevel.Warning)


def open_algorithm(iface: QgisInterface, algorithm_id: str, values: dict[str, Any] | None = None) -> dict[str, Any]:
    """Returns the outputs of its last run, once the dialog is closed."""
    # The Processing plugin puts its functions there when it starts.
    if hasattr(processing, "execAlgorithmDialog"):
        return processing.execAlgorithmDialog(algorithm_id, values or {}) or {}
    tell(iface, tr("Enable Processing in the Plugin Manager first."), Qgis.MessageLevel.Warning)
    return {}
