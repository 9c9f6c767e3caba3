"""One run at a time in QGIS's task manager: two must not write at once."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...progress import Progress
from .runner import BackgroundTask

_PAUSE = 0.2  # s


class RunQueue(QObject):
    """Starts background runs one at a time, and can pause or interrupt the one under way."""

    progressed = pyqtSignal(float)  # per cent

    def __init__(self, parent: QObject, done: Callable[[Any], None], failed: Callable[[Exception], None]) -> None:
        super().__init__(parent)
        self._done, self._failed = done, failed
        self._task: BackgroundTask | None = None
        self._next: Callable[[], None] | None = None
        self._wait_until = 0.0

    @property
    def is_busy(self) -> bool:
        return bool(self._next or self._task)

    @property
    def is_fresh(self) -> bool:
        """A run that has not been interrupted is under way, or about to be."""
        return bool(self._next or (self._task and not self._task.isCanceled()))

    def when_free(self, then: Callable[[], None]) -> None:
        if self._task:
            self._next = then
        else:
            then()

    def start(self, title: str, work: Callable[[Progress], Any]) -> None:
        def pausable(progress: Progress) -> Any:
            return work(progress._replace(is_cancelled=partial(self._wait_while_paused, progress)))

        self._task = BackgroundTask(title, pausable, partial(self._end, self._done), partial(self._end, self._failed))
        self._task.progressChanged.connect(self.progressed)
        QgsApplication.taskManager().addTask(self._task)

    def interrupt(self) -> None:
        """A task that is still in the queue ends before this returns; one that runs ends later."""
        self._next = None
        if self._task:
            self._task.cancel()

    def pause(self) -> None:
        """Have the run stand still for a moment."""
        self._wait_until = time.monotonic() + _PAUSE

    def close(self) -> None:
        """Nothing is told of the run any more."""
        task, self._task, self._next = self._task, None, None
        if task:
            task.cancel()
            task.waitForFinished()

    def _wait_while_paused(self, progress: Progress) -> bool:
        while time.monotonic() < self._wait_until and not progress.is_cancelled():
            time.sleep(0.05)
        return progress.is_cancelled()

    def _end(self, tell: Callable[[Any], None], outcome: object) -> None:
        if self._task is None:  # closed meanwhile
            return
        self._task = None
        try:
            tell(outcome)
        finally:
            following, self._next = self._next, None
        if following:
            following()
