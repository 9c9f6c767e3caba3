"""Processing's dialogs, kept alive for as long as their runs need them, and no longer than the project or the plugin.

A dialog owns the context that its run works in, so QGIS crashes if the dialog is freed first.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

from qgis import processing
from qgis.core import Qgis, QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingProvider, QgsProject, QgsTask
from qgis.gui import QgisInterface, QgsProcessingAlgorithmDialogBase
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent, QObject, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDialog

from ..i18n import tr
from ..project.layers.origins import open_layers
from ..project.layers.result_layers import give_titles
from .messages import tell, tell_of_document

Values = dict[str, Any]

_TASK_ID = "signal_siting_task"
_RETRY = 100  # ms


class AlgorithmDialogs(QObject):
    """Opens the provider's dialogs, and also looks after those that the toolbox or the locator opened."""

    def __init__(self, iface: QgisInterface, provider: QgsProcessingProvider) -> None:
        super().__init__(iface.mainWindow())
        self._iface = iface
        self._algorithm_types = tuple(type(algorithm) for algorithm in provider.algorithms())
        QgsApplication.taskManager().taskAdded.connect(self._protect_run)
        QgsProject.instance().cleared.connect(self._close_all)

    def open(
        self, algorithm_id: str, values: Values | None = None, then: Callable[[Values], None] | None = None
    ) -> None:
        """`then` gets the outputs of the last successful run, once the dialog is closed and its run has ended."""
        # The Processing plugin puts its functions there when it starts.
        if not hasattr(processing, "createAlgorithmDialog"):
            tell(self._iface, tr("Enable Processing in the Plugin Manager first."), Qgis.MessageLevel.Warning)
            return
        # One for each algorithm, for two would be given the same free file.
        for earlier in self._ours():
            if earlier.algorithm().id() == algorithm_id and earlier.findChild(_Lifetime):
                if _is_running(earlier) or (earlier.isVisible() and not values):
                    _bring_forward(earlier)
                    return
                _discard(earlier)
        dialog = processing.createAlgorithmDialog(algorithm_id, values or {})
        sip.transferto(dialog, dialog.parent())
        _Lifetime(dialog, then)
        dialog.algorithmFinished.connect(self._show_output)
        _bring_forward(dialog)

    def close(self) -> None:
        """Cancel the runs, and wait until they have ended."""
        for task in self._close_all():
            if not sip.isdeleted(task):
                task.waitForFinished()
        sip.delete(self)

    def _show_output(self, succeeded: bool, outputs: Values) -> None:
        """Only for a dialog: a script finds the layers under their names in the file, and wants no message."""
        if not (succeeded and (file := outputs.get("OUTPUT"))):
            return
        if file.lower().endswith(".gpkg"):
            give_titles(open_layers(QgsProject.instance(), file))
        else:
            # Afterwards, or QGIS's own notice that the task is complete would cover it.
            QTimer.singleShot(0, partial(tell_of_document, self._iface, file))

    def _close_all(self) -> list[QgsTask]:
        """Returns the runs, which are cancelled but may not have ended."""
        tasks = []
        for dialog in self._ours():
            task = _task_of(dialog)
            _discard(dialog)
            dialog.cancelButton().click()
            if (feedback := getattr(dialog, "feedback", None)) is not None:  # the button is not enabled at first
                feedback.cancel()
                close_again = QTimer(dialog, singleShot=True, timeout=dialog.close)
                dialog.algorithmFinished.connect(partial(_start, close_again))
            if task is not None:
                task.executed.connect(dialog.close)  # QGIS shows it again after a run that did not succeed
                task.cancel()
                tasks.append(task)
        return tasks

    def _protect_run(self, task_id: int) -> None:
        if not isinstance(QgsApplication.taskManager().task(task_id), QgsProcessingAlgRunnerTask):
            return
        for dialog in _all_dialogs():
            # PyQt's exec() hands a dialog to the garbage collector, which every run of ours calls. So this is
            # needed for the dialogs of other providers too.
            if dialog.parent() is not None:
                sip.transferto(dialog, dialog.parent())
            if dialog.cancelButton().isEnabled() and _task_of(dialog) is None:
                dialog.setProperty(_TASK_ID, task_id)

    def _ours(self) -> list[QgsProcessingAlgorithmDialogBase]:
        return [dialog for dialog in _all_dialogs() if isinstance(dialog.algorithm(), self._algorithm_types)]


class _Lifetime(QObject):
    """Deletes its dialog when that is closed and not running."""

    def __init__(self, dialog: QgsProcessingAlgorithmDialogBase, then: Callable[[Values], None] | None) -> None:
        super().__init__(dialog)
        self._dialog, self.then = dialog, then
        self._outputs: Values = {}
        self._soon = QTimer(self, singleShot=True, interval=_RETRY, timeout=self._delete_if_done)
        dialog.algorithmFinished.connect(self._keep_outputs)
        dialog.rejected.connect(self._soon.start)
        dialog.installEventFilter(self)

    def eventFilter(self, dialog: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.DeferredDelete:
            return False
        # QGIS handles events as it starts a run, and deletes a dialog that is closed at that moment.
        if _is_running(dialog) or dialog.isVisible():
            self._soon.start()
            return True
        self._hand_over_outputs()
        return False

    def _delete_if_done(self) -> None:
        dialog = self._dialog
        if dialog.isVisible():  # again, to say why the run failed
            return
        if _is_running(dialog):
            self._soon.start()
            return
        QApplication.removePostedEvents(dialog)  # else Qt takes the next call for a repeat, and drops it
        dialog.deleteLater()
        self._hand_over_outputs()

    def _hand_over_outputs(self) -> None:
        then, self.then = self.then, None
        if then and self._outputs:
            QTimer.singleShot(0, partial(then, self._outputs))

    def _keep_outputs(self, succeeded: bool, outputs: Values) -> None:
        if succeeded:
            self._outputs = outputs


def _all_dialogs() -> list[QgsProcessingAlgorithmDialogBase]:
    return [one for one in QApplication.topLevelWidgets() if isinstance(one, QgsProcessingAlgorithmDialogBase)]


def _task_of(dialog: QDialog) -> QgsProcessingAlgRunnerTask | None:
    task_id = dialog.property(_TASK_ID)
    task = None if task_id is None else QgsApplication.taskManager().task(task_id)
    has_ended = task is None or task.status() in (QgsTask.TaskStatus.Complete, QgsTask.TaskStatus.Terminated)
    return None if has_ended else cast(QgsProcessingAlgRunnerTask, task)


def _is_running(dialog: QgsProcessingAlgorithmDialogBase) -> bool:
    """Even before its task begins. A dialog that closes itself after its run leaves the button disabled."""
    is_started = not dialog.runButton().isEnabled() and getattr(dialog, "feedback", None) is not None
    return is_started or _task_of(dialog) is not None


def _discard(dialog: QDialog) -> None:
    if lifetime := dialog.findChild(_Lifetime):
        lifetime.then = None
    dialog.close()


def _start(timer: QTimer, *_: object) -> None:
    timer.start(0)


def _bring_forward(dialog: QDialog) -> None:
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
