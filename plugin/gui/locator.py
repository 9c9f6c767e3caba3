"""Go to km, in QGIS's locator bar."""

from collections.abc import Callable

from qgis.core import QgsFeedback, QgsLocatorContext, QgsLocatorFilter, QgsLocatorResult

from ..i18n import tr
from ..track.km import Km, parse_km
from .icons import icon


class KmFilter(QgsLocatorFilter):
    """The filter of QGIS's locator bar that goes to a km."""

    def __init__(self, lines_at: Callable[[Km], list[str | None]], go: Callable[[Km, str | None], None]) -> None:
        super().__init__()
        self._lines_at, self._go = lines_at, go
        self.setUseWithoutPrefix(True)

    def clone(self) -> "KmFilter":
        return KmFilter(self._lines_at, self._go)

    def name(self) -> str:
        return "signalsiting_km"

    def displayName(self) -> str:
        return tr("Go to km")

    def prefix(self) -> str:
        return "km"

    def flags(self) -> QgsLocatorFilter.Flags:
        return QgsLocatorFilter.Flags(QgsLocatorFilter.Flag.FlagFast)  # in the main thread, where the study belongs

    def fetchResults(self, text: str, context: QgsLocatorContext, _: QgsFeedback) -> None:
        # QGIS keeps prefixes of under three letters for itself, and so leaves ours in the text.
        if not (context.usingPrefix or "+" in text or text.lower().startswith("km")):
            return
        try:
            km = parse_km(text)
        except ValueError:
            return
        for line in self._lines_at(km):
            title = tr("Km {km} on line {line}", km=km, line=line) if line else tr("Km {km}", km=km)
            result = QgsLocatorResult(self, title, [str(km), line or ""])
            result.icon = icon("locate")
            self.resultFetched.emit(result)

    def triggerResult(self, result: QgsLocatorResult) -> None:
        km, line = result.getUserData() if hasattr(result, "getUserData") else result.userData
        self._go(parse_km(km), line or None)
