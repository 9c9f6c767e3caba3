"""Long work on the open study, done in short slices of time between the window's events.

A study is not thread-safe, and a second busy thread would starve the map tool of Python's lock. So the work has a
thread only to keep its place in: it runs while the main thread waits, and waits while the main thread runs.
"""

import threading
import time
import traceback
from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import QObject, QTimer

from ...problems import InputError
from ...progress import Cancelled, Progress
from .runner import InternalError

SLICE_GAP = 4  # ms between two slices, in which the map is painted
_SLICE = 0.01  # s; a slice ends at the work's first question to its Progress after this


class TimeSlicer(QObject):
    """Runs long work in short slices of time, between the window's events."""

    def __init__(self, parent: QObject, done: Callable[[Any], None], failed: Callable[[Exception], None]) -> None:
        super().__init__(parent)
        self._done, self._failed = done, failed
        self._go, self._paused = threading.Semaphore(0), threading.Semaphore(0)
        self._timer = QTimer(self, interval=SLICE_GAP, timeout=self._run_slice)
        self._outcome: tuple[Callable[[Any], None], Any] | None = None
        self._is_cancelled, self._until = False, 0.0

    def start(self, work: Callable[[Progress], Any]) -> None:
        """In place of any that is under way."""
        self.cancel()
        self._outcome, self._is_cancelled = None, False
        threading.Thread(target=self._run, args=(work,), name="Signal Siting", daemon=True).start()
        self._timer.start()

    def postpone(self) -> None:
        """Let what has just happened be painted before the next slice."""
        if self._timer.isActive():
            self._timer.start()

    def cancel(self) -> None:
        self._is_cancelled = True
        while self._timer.isActive():
            self._run_slice()

    def _run_slice(self) -> None:
        self._until = time.monotonic() + _SLICE
        self._go.release()
        self._paused.acquire()
        if self._outcome:
            self._timer.stop()
            (tell, value), self._outcome = self._outcome, None
            if not self._is_cancelled:
                tell(value)

    def _run(self, work: Callable[[Progress], Any]) -> None:
        self._go.acquire()
        try:
            progress = Progress(is_cancelled=self._end_slice_if_due)
            progress.stop_if_cancelled()
            self._outcome = self._done, work(progress)
        except (InputError, Cancelled) as error:
            self._outcome = self._failed, error.with_traceback(None)
        except Exception:
            self._outcome = self._failed, InternalError(traceback.format_exc())
        self._paused.release()

    def _end_slice_if_due(self) -> bool:
        if time.monotonic() > self._until and not self._is_cancelled:
            self._paused.release()
            self._go.acquire()
        return self._is_cancelled
