"""Work in the background, with progress and cancel.

pyproj 3.7 keeps its context in the state of a Python thread, which a Qt worker thread loses between two calls into
Python, and QGIS then crashes. So all that touches pyproj, even its import, runs in a thread that Python started.
"""

import gc
import threading
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from qgis.core import QgsTask

from ...libraries import installation_advice
from ...problems import InputError
from ...progress import UNWATCHED, Cancelled, Progress

T = TypeVar("T")

_POLL = 0.05  # s


class InternalError(Exception):
    """A mistake of ours, not of the input. Its text is the traceback."""


def in_python_thread(work: Callable[[Progress], T], progress: Progress = UNWATCHED) -> T:
    """Wait for `work`, and return its value or raise InputError, Cancelled or InternalError.

    `progress` is called from the calling thread only. If that is a Qt worker, it must not look into or let go of
    a value that holds a CRS or a data frame.
    """
    if advice := installation_advice():
        raise InputError(advice)
    progress.stop_if_cancelled()
    reached = (0.0, "")
    stop = threading.Event()
    values: list[T] = []
    errors: list[Exception] = []

    def note(fraction: float, text: str) -> None:
        nonlocal reached
        reached = (fraction, text)

    def run() -> None:
        # Only an error's text leaves the thread, for its traceback holds pyproj's objects.
        try:
            values.append(work(Progress(note, stop.is_set)))
        except (InputError, Cancelled) as error:
            errors.append(Cancelled() if isinstance(error, Cancelled) else InputError(str(error)))
        except Exception:
            errors.append(InternalError(traceback.format_exc()))
        gc.collect()  # and so do the model's cycles

    thread = threading.Thread(target=run, name="Signal Siting")
    thread.start()
    while thread.is_alive():
        thread.join(_POLL)
        progress.show(*reached)
        if progress.is_cancelled():
            stop.set()
    if errors:
        raise errors.pop()
    return values.pop()


class BackgroundTask(QgsTask):
    """A piece of work for QGIS's task manager. Keep a reference to the task until it has ended.

    Back in the main thread, `done` gets the value, or `failed` gets an InputError, Cancelled or an InternalError.
    """

    def __init__(
        self,
        description: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None],
    ) -> None:
        # The plugin tells how it went; and a check that gives way to the next edit is no failure to announce.
        flags = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
        super().__init__(description, flags | getattr(QgsTask.Flag, "Silent", flags))  # since QGIS 3.26
        self._work, self._done, self._failed = work, done, failed
        self._value: Any = None
        self._error: Exception = Cancelled()  # a task that is cancelled in the queue never runs

    def run(self) -> bool:
        progress = Progress(lambda fraction, _: self.setProgress(100 * fraction), self.isCanceled)
        try:
            self._value = in_python_thread(self._work, progress)
        except (InputError, Cancelled, InternalError) as error:
            self._error = error
            return False
        return True

    def finished(self, succeeded: bool) -> None:
        value, self._value = self._value, None
        if succeeded:
            self._done(value)
        else:
            self._failed(self._error)
