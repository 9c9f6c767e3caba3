"""Telling the user in the message bar how a run went."""

import html
import re
from pathlib import Path

from qgis.core import Qgis, QgsMessageLog
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QPushButton

from ..i18n import tr
from ..progress import Cancelled
from ..project.background.runner import InternalError
from ..titles import in_words

TITLE = "Signal Siting"


def tell(iface: QgisInterface, text: str, level: Qgis.MessageLevel = Qgis.MessageLevel.Info) -> None:
    """All but a mere notice stays until it is closed. The bar reads HTML, and a message may quote the user's text."""
    seconds = 15 if level == Qgis.MessageLevel.Info else 0
    iface.messageBar().pushMessage(TITLE, html.escape(text, quote=False), level, seconds)


def tell_of_document(iface: QgisInterface, file: str) -> None:
    """QGIS shows the file in its folder when the link is clicked."""
    address = QUrl.fromLocalFile(file)
    link = f'<a href="{html.escape(bytes(address.toEncoded()).decode())}">{html.escape(Path(file).name)}</a>'
    item = iface.messageBar().createMessage(TITLE, tr("{file} is ready.", file=link))
    show = QPushButton(tr("Open"), item)
    show.clicked.connect(lambda: QDesktopServices.openUrl(address))
    item.layout().addWidget(show)
    iface.messageBar().pushWidget(item, Qgis.MessageLevel.Success, 0)


def in_qgis_terms(message: str) -> str:
    """A message may name an option of the command line, or the id of a setting."""
    options = {"crs": tr("Layer > Set CRS of Layer(s)"), "overwrite": tr("the parameter {name}", name="OVERWRITE")}
    return in_words(re.sub(r"(?<= )--(crs|overwrite)\b", lambda option: options[option[1]], message))


def tell_failure(iface: QgisInterface, error: Exception) -> None:
    if isinstance(error, InternalError):
        QgsMessageLog.logMessage(str(error), TITLE, Qgis.MessageLevel.Critical)
        tell(iface, tr("The plugin has failed. The Log Messages panel has the details."), Qgis.MessageLevel.Critical)
    elif not isinstance(error, Cancelled):
        tell(iface, in_qgis_terms(str(error)), Qgis.MessageLevel.Warning)
