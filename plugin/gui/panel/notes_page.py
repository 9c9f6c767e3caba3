"""The panel's page of notes: what went unchecked, what was assumed, and the rows that were skipped or doubted."""

import html

from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtWidgets import QTextBrowser

from ...i18n import tr
from ...problems import Problem
from ...project.background.check_run import CheckOutcome
from ...project.state import ProjectState

_MOST_PROBLEMS = 200


class NotesPage(QTextBrowser):
    """The panel's page that tells what went unchecked, what was assumed, and which rows were doubted."""

    place_chosen = pyqtSignal(object)  # in the working plane

    def __init__(self, state: ProjectState) -> None:
        super().__init__(openLinks=False)
        self._state = state
        self._shown: CheckOutcome | None = None
        self.anchorClicked.connect(self._go)
        state.changed.connect(self._follow)

    def _follow(self) -> None:
        self.setEnabled(self._state.is_current)
        if (checked := self._state.checked) is self._shown:
            return
        self._shown, parts = checked, []
        if checked:
            # The indented lines list the fails, which have a page of their own.
            parts += [f"<p>{html.escape(line)}</p>" for line in checked.report.summary if not line.startswith(" ")]
            parts += [_paragraph(number, one) for number, one in enumerate(checked.problems[:_MOST_PROBLEMS])]
            if (rest := len(checked.problems) - _MOST_PROBLEMS) > 0:
                parts.append(f"<p>{html.escape(tr('and {count} more', count=rest))}</p>")
        self.setHtml("".join(parts))

    def _go(self, link: QUrl) -> None:
        if self._shown:
            self.place_chosen.emit(self._shown.problems[int(link.fragment())].xy)


def _paragraph(number: int, problem: Problem) -> str:
    name = html.escape(" ".join(filter(None, (problem.layer, problem.feature))))
    title = f'<a href="#{number}">{name}</a>' if problem.xy else name
    return f"<p><b>{title}</b>: {html.escape(problem.message)}</p>"
