"""Signal Siting: check and propose the positions of railway signals.

QGIS calls `classFactory`. Programs call `check`, `place`, `locate`, `measure` and `import_layers`,
which refuse with `InputError`.
All is imported on first use, so that QGIS starts quickly and the command line needs no QGIS.
"""

import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .plugin.api import check, import_layers, locate, measure, place
    from .plugin.problems import InputError

__all__ = ["InputError", "check", "import_layers", "locate", "measure", "place"]


def classFactory(iface: Any) -> Any:
    if sys.version_info < (3, 11):  # noqa: UP036 - QGIS brings its own Python, whatever we require
        raise ImportError(f"Signal Siting needs Python 3.11 or later, and this QGIS has {sys.version.split()[0]}.")
    from qgis.core import QgsApplication

    from .plugin.i18n import set_language

    # Only the first knows of `qgis --lang`, and qgis_process may have only the second.
    set_language(QgsApplication.instance().translation() or QgsApplication.locale())
    from .plugin.gui.plugin import SignalSitingPlugin
    from .processing.provider import Provider

    return SignalSitingPlugin(iface, Provider)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .plugin import api, problems

    return getattr(problems if name == "InputError" else api, name)
