"""Text whose links act within the plugin."""

import html
from collections.abc import Callable, Iterable

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtWidgets import QTextBrowser


class LinkedText(QTextBrowser):
    """Paragraphs of text, in which a click on a link calls a function."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self._actions: list[Callable[[], object]] = []
        self._coming: list[Callable[[], object]] = []
        self.anchorClicked.connect(self._act)

    def link(self, text: str, action: Callable[[], object]) -> str:
        """HTML for the paragraphs that are shown next."""
        self._coming.append(action)
        return f'<a href="#{len(self._coming) - 1}">{html.escape(text)}</a>'

    def show_paragraphs(self, paragraphs: Iterable[str], gap: int = 8) -> None:
        """They are HTML, so escape the user's texts."""
        self.setHtml("".join(f'<p style="margin: 0 0 {gap}px 0">{text}</p>' for text in paragraphs))
        self._actions, self._coming = self._coming, []

    def _act(self, link: QUrl) -> None:
        self._actions[int(link.fragment())]()
