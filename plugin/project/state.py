"""One project's inputs, its open study and its last check, and whether that check still holds."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..i18n import tr
from ..inputs import CHECK_INPUTS
from ..problems import InputError
from ..progress import Cancelled
from ..writing.same_file import is_same_file
from .background import check_run
from .background.run_queue import RunQueue
from .editing.signals_layer import add_value_lists
from .layers.input_guessing import guess_layers, is_result
from .layers.input_watcher import InputWatcher
from .layers.origins import open_layers, origin_of
from .layers.result_layers import give_titles, grey_out, hide_redrawn, load_layers, refresh_layers, restore
from .setup import LayerLink, Setup

if TYPE_CHECKING:
    from .editing.signal_editor import SignalEditor
    from .open_study import OpenStudy

_PAUSE = 500  # ms after the last change, before a check starts by itself


class ProjectState(QObject):
    """One project's inputs, its open study and its last check, and whether that check still holds."""

    changed = pyqtSignal()  # anything that the panel shows
    outdated = pyqtSignal()  # at once, where the others wait until QGIS has finished its edit
    setup_changed = pyqtSignal()
    signals_changed = pyqtSignal()  # or the whole open study
    progressed = pyqtSignal(float)  # per cent
    failed = pyqtSignal(object)

    def __init__(self, project: QgsProject, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.project, self.setup = project, Setup()
        self.checked: check_run.CheckOutcome | None = None
        self.is_current = False  # nothing has changed since that check began
        self._is_rechecked = False  # only signals have changed since, and `checked` has followed them
        self.is_dragging = False  # a signal is being moved
        self.refusal: str | None = None
        self._open_study: OpenStudy | None = None
        self._guessed: set[str] = set()
        self._must_reread_signals = self._is_loading = False
        self._is_check_due = False  # a check was begun, and has neither ended nor been cancelled by the user
        self._is_run_outdated = False  # something has changed since the last run began
        self._runs = RunQueue(self, self._finished, self._ended)
        self._runs.progressed.connect(self.progressed)
        self._watcher = InputWatcher(self, self._input_changed)
        self._announce_timer = QTimer(self, singleShot=True, interval=0, timeout=self._announce)
        self._check_timer = QTimer(self, singleShot=True, interval=_PAUSE, timeout=self.check)
        project.cleared.connect(self.load)
        project.readProject.connect(self.load)
        project.writeProject.connect(self._store_again)
        project.layersAdded.connect(self._guess)
        project.layersRemoved.connect(self._layers_removed)

    def close(self) -> None:
        self._runs.close()
        self._forget()
        self._watcher.layers([])

    def load(self) -> None:
        """Take up what the project remembers. Its files may have changed since, so its results count as old."""
        self._forget()
        refusal = None
        try:
            self.setup = Setup.of(self.project)
        except InputError as error:
            self.setup, refusal = Setup(), str(error)
        self._guessed = set(CHECK_INPUTS) - set(self.setup.layers)
        self._guess()
        self.refusal = refusal  # only now, since a guess counts as a change, which clears it
        self._outdate()

    def choose(self, role: str, links: list[LayerLink]) -> None:
        self.keep_guesses()
        self._guessed.discard(role)
        self.setup.layers[role] = links
        self.setup.fields.pop(role, None)
        self.change()

    def keep_guesses(self) -> None:
        """The user has acted on the layers guessed so far, so no layer that is added later replaces them."""
        self._guessed -= self.setup.layers.keys()

    def change(self, **values: Any) -> None:
        """Change the setup in a way that bears on the results."""
        self.setup = replace(self.setup, **values)
        self.setup.store(self.project)
        self._follow_layers()
        self._input_changed("")

    def follow_file(self, old: str, new: str) -> None:
        """The project's layers now come from a copy of that file, so the results go there too."""
        if moved := {name: new for name in ("output", "written") if is_same_file(getattr(self.setup, name), old)}:
            self.change(**moved)

    def set_preference(self, **values: Any) -> None:
        self.setup = replace(self.setup, **values)
        self.setup.store(self.project)
        self._check_later()
        self.changed.emit()

    @property
    def is_busy(self) -> bool:
        return self._runs.is_busy

    @property
    def has_current_findings(self) -> bool:
        """They are those of the signals as they now stand, though the results' file may be older."""
        return (self.is_current or self._is_rechecked) and not self.is_dragging

    @property
    def is_settled(self) -> bool:
        """The findings can be acted on."""
        return self.is_current and not self.is_busy and not self.is_dragging

    @property
    def signals_layer(self) -> QgsVectorLayer | None:
        return next(iter(self.setup.present(self.project, "signals")), None)

    @property
    def open_study(self) -> "OpenStudy | None":
        """The open study, with the signals as the layer has them now."""
        if self._open_study and self._must_reread_signals:
            self._must_reread_signals, layer = False, self.signals_layer
            try:
                chosen = self.setup.fields.get("signals", {})
                if layer is None or self._open_study.feature_ids is None or not self._open_study.reread(layer, chosen):
                    self._open_study = None
            except InputError as error:
                self._open_study, self.refusal = None, str(error)
        return self._open_study

    def editor(self) -> "SignalEditor":
        from .editing.signal_editor import SignalEditor

        if (layer := self.signals_layer) is None or (open_study := self.open_study) is None:
            raise InputError(tr("Choose a signals layer under Inputs, and check it first."))
        return SignalEditor(open_study, layer, self.setup.fields.get("signals", {}))

    def check(self) -> None:
        self._start(write=True)

    def open(self) -> None:
        """Read the inputs, if that is still to be done, and write nothing unless a check is due anyway."""
        if self.open_study is None and not self._runs.is_fresh:
            self._start(write=self._check_timer.isActive())

    def cancel(self) -> None:
        self._is_check_due = False
        self._interrupt()

    def set_dragging(self, is_dragging: bool) -> None:
        """While a signal is being dragged, the results are not about it."""
        self.is_dragging = is_dragging
        if is_dragging:
            self._is_run_outdated = True
            self._interrupt()
            grey_out(self.project, self.setup.written)
        elif self.is_current:
            for _, layer in open_layers(self.project, self.setup.written):
                restore(self.project, layer)
        self._check_later()
        self.changed.emit()

    def pause_background_check(self) -> None:
        """Have a check in the background stand still for a moment: it would slow the map tool many times over."""
        self._runs.pause()

    def _interrupt(self) -> None:
        self._runs.interrupt()
        self._check_timer.stop()

    def _start(self, write: bool) -> None:
        self._interrupt()
        self._is_check_due |= write
        self._runs.when_free(partial(self._run, write))

    def _run(self, write: bool) -> None:
        try:
            self._watcher.layers(self._inputs())  # again, for they may have new joins
            self._watcher.files(self._inputs(), self.setup.rulebook_file)
            given = check_run.take_inputs(self.setup, self.project)
            destination = check_run.destination_of(self._settled_setup(), self.project) if write else None
        except InputError as error:
            self.refusal, self._is_check_due = str(error), False
        else:
            self.refusal, self._is_check_due, self._is_run_outdated = None, self._is_check_due or write, False
            title = tr("Checking the signals") if write else tr("Reading the inputs")
            self._runs.start(title, partial(check_run.run, given, destination))
        self.changed.emit()

    def _settled_setup(self) -> Setup:
        """From the first check on, no input changes unless the user changes it."""
        self._guessed.clear()
        self.setup.layers = {role: [] for role in CHECK_INPUTS} | self.setup.layers
        self.setup.output = self.setup.output or self.setup.free_file(self.project, "results.gpkg")
        self.setup.store(self.project)
        self.setup_changed.emit()
        return self.setup

    def _finished(self, value: "tuple[OpenStudy, check_run.CheckOutcome | None]") -> None:
        open_study, checked = value
        self._is_loading = True  # QGIS reports a reload, or a new value list, as a change
        try:
            if not self._is_run_outdated:
                self._open_study, self._must_reread_signals = open_study, False
                if checked:
                    self._show(checked)
                if (layer := self.signals_layer) is not None and open_study.table:
                    add_value_lists(layer, open_study.table)
            elif checked:  # the file is written all the same
                refresh_layers(self.project, checked.report.file, ())
        finally:
            self._is_loading = False
        if not self._is_run_outdated:
            self.signals_changed.emit()
        self._ended(None)

    def _show(self, checked: check_run.CheckOutcome) -> None:
        self.checked, self.is_current, self._is_check_due = checked, True, False
        before = set(self.project.mapLayers())
        layers = load_layers(self.project, checked.report.file, checked.report.rows, tr("Results"))
        added = {name: layer for name, layer in layers.items() if layer.id() not in before}
        give_titles(added.items())
        if "signals" in added:
            hide_redrawn(self.project, (layer for role, layer in self._inputs() if role in ("signals", "tracks")))
        self.setup.written = checked.report.file
        self.setup.store(self.project)
        # An earlier schedule that serves as the input shows the verdicts of its own day.
        if (layer := self.signals_layer) is not None and is_result(layer) and (origin := origin_of(layer)):
            grey_out(self.project, origin.file)

    def _ended(self, error: Exception | None) -> None:
        self._is_check_due &= self._is_run_outdated  # else it was not a change that ended it
        if isinstance(error, InputError):
            self.refusal = str(error)
        elif error and not isinstance(error, Cancelled):
            self.failed.emit(error)
        if self._is_check_due:
            self._check_later()
        self.changed.emit()

    def _input_changed(self, role: str) -> None:
        if self._is_loading:
            return
        if role == "signals":
            self._must_reread_signals = True
        else:
            self._open_study = None
        self.refusal = None
        self._outdate()

    def _outdate(self) -> None:
        self._is_run_outdated, self.is_current, self._is_rechecked = True, False, False
        self._interrupt()
        self.outdated.emit()
        self._announce_timer.start()  # not now: QGIS may be halfway through an edit, or through removing the layer

    def _announce(self) -> None:
        if not self.is_current:
            grey_out(self.project, self.setup.written)
            self._recheck()
        self._check_later()
        self.signals_changed.emit()
        self.changed.emit()

    def _recheck(self) -> None:
        """Only what an edit of the signals touches. The whole check that follows renews the file."""
        open_study = self.open_study if self.checked and self.setup.automatic and not self._watcher.is_behind else None
        if self.checked and open_study and (checked := check_run.after_edit(self.checked, open_study.study)):
            self.checked, self._is_rechecked = checked, True

    def _check_later(self) -> None:
        is_wanted = self._is_check_due or (self.setup.automatic and self.setup.written and not self.is_current)
        if is_wanted and not (self.is_dragging or self._runs.is_fresh):
            self._check_timer.start()
        else:
            self._check_timer.stop()

    def _layers_removed(self, ids: list[str]) -> None:
        """A layer can leave the project without being deleted."""
        if any(link.id in ids for links in self.setup.layers.values() for link in links):
            self._input_changed("")
        self._guess()

    def _guess(self) -> None:
        before = dict(self.setup.layers)
        guessed = guess_layers(self.project) if self._guessed else {}
        for role in self._guessed:
            self.setup.layers.pop(role, None)
            if role in guessed:
                self.setup.layers[role] = [LayerLink.to(layer) for layer in guessed[role]]
        self._follow_layers()
        if self.setup.layers != before:
            self._input_changed("")

    def _inputs(self) -> list[tuple[str, QgsMapLayer]]:
        return [(role, layer) for role in CHECK_INPUTS for layer in self.setup.present(self.project, role)]

    def _follow_layers(self) -> None:
        self._watcher.layers(self._inputs())
        self.setup_changed.emit()

    def _store_again(self) -> None:
        if Setup.is_in(self.project):
            self.setup.store(self.project)

    def _forget(self) -> None:
        self.cancel()
        self._outdate()
        self._watcher.files([])
        self._open_study = self.checked = self.refusal = None
