"""What all our algorithms do: take the layers, call the study in the background, write, and show the results."""

import re
from collections.abc import Callable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingProvider,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import QThread
from qgis.PyQt.QtGui import QIcon

from ..plugin.gui.icons import icon, icon_path
from ..plugin.i18n import tr, translatable
from ..plugin.inputs import Inputs
from ..plugin.problems import InputError
from ..plugin.progress import Cancelled, Progress
from ..plugin.project.background.job import RunReport, read_inputs
from ..plugin.project.background.runner import InternalError, in_python_thread
from ..plugin.project.layers.origins import Origin
from ..plugin.project.layers.result_layers import NOISY, hide_redrawn, load_layers, refresh_layers
from ..plugin.rules.verdict import Verdict
from ..plugin.settings import Settings
from . import parameters
from .arguments import Arguments
from .parameters import Parameter

if TYPE_CHECKING:
    from ..plugin.study import Result

Work = Callable[[Progress], "Result"]

_GROUPS = {"signals": translatable("Signals"), "km": translatable("Kilometres"), "data": translatable("Input data")}


class Algorithm(QgsProcessingAlgorithm):
    """An algorithm that writes a GeoPackage. A subclass gives the class attributes, `own_parameters` and `work`."""

    command: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]
    section: ClassVar[str] = "signals"
    picture: ClassVar[str] = ""  # the icon, if it is not named as the command
    on_toolbar: ClassVar[bool] = False
    layers: ClassVar[tuple[str, ...]] = ()  # each gives the outputs NAME_LAYER and NAME_COUNT
    hidden: ClassVar[frozenset[str]] = NOISY  # loaded unchecked

    def __init__(self, lasting_provider: QgsProcessingProvider | None = None, is_copy: bool = False) -> None:
        super().__init__()
        self._lasting_provider, self._is_copy = lasting_provider, is_copy

    def own_parameters(self) -> Iterator[Parameter]:
        raise NotImplementedError

    def work(self, arguments: Arguments) -> Work:
        """Take what is needed from the arguments. The function that it returns runs in a thread of Python's."""
        raise NotImplementedError

    def createInstance(self) -> "Algorithm":
        return type(self)(self._lasting_provider, is_copy=True)

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return tr(self.title)

    def shortHelpString(self) -> str:
        return tr(self.about)

    def groupId(self) -> str:
        return self.section

    def group(self) -> str:
        return tr(_GROUPS[self.section])

    def icon(self) -> QIcon:
        return icon(self.picture or self.command)

    def svgIconPath(self) -> str:
        return icon_path(self.picture or self.command)

    def initAlgorithm(self, configuration: object = None) -> None:
        # A dialog's copy can outlive the plugin: QGIS handles events, an unload too, while it is using the provider.
        if self._is_copy and self._lasting_provider is not None:
            self.setProvider(self._lasting_provider)
        self.define()

    def define(self) -> None:
        """Add the parameters and the outputs."""
        for parameter in (*self.own_parameters(), *parameters.destination()):
            self.addParameter(parameter)
        for name in self._offered():
            self.addOutput(QgsProcessingOutputVectorLayer(f"{name.upper()}_LAYER", tr("The layer {name}", name=name)))
            self.addOutput(QgsProcessingOutputNumber(f"{name.upper()}_COUNT", tr("Rows in {name}", name=name)))
        for verdict in self._verdicts():
            about = tr("Findings with the verdict {verdict}", verdict=verdict.value)
            self.addOutput(QgsProcessingOutputNumber(verdict.name, about))

    def checkParameterValues(self, values: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """Only that nothing is missing. QGIS would refuse files that we can read, and the run names a cause better."""
        arguments = Arguments(self, values, context)
        for parameter in self.parameterDefinitions():
            is_optional = parameter.flags() & Parameter.Flag.FlagOptional or parameter.defaultValue() is not None
            if not (is_optional or arguments.each(parameter.name())):
                return False, tr("The input {role} is required.", role=parameter.name())
        return True, ""

    def prepareAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._report: RunReport | None = None
        self._refusal: str | None = None
        for name in values:
            if self.parameterDefinition(name) is None:
                feedback.pushWarning(tr("There is no parameter {name}: it is ignored.", name=name))
        arguments = Arguments(self, values, context)
        try:
            self._work, self._destination = self.work(arguments), arguments.destination()
        except InputError as error:
            self._refusal = str(error)  # raised here, it would reach a script as "There were errors"
        self._load = arguments.flag("LOAD")
        self._redrawn = [layer.id() for name in ("SIGNALS", "TRACKS") for layer in _open_layers(arguments, name)]
        return True

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        if self._refusal:
            raise QgsProcessingException(self._refusal)
        try:
            return self.carry_out(values, context, feedback)
        except Cancelled:
            return {}
        except (InputError, InternalError) as error:
            raise QgsProcessingException(self._in_our_terms(str(error))) from None
        finally:
            del self._work  # its snapshots hold the layers' files open

    def carry_out(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """Do the work and return the outputs. A refusal or a cancel is left to `processAlgorithm`."""
        self._report = report = in_python_thread(self._run, progress_of(feedback))
        for line in report.summary:
            feedback.pushInfo(line)
        outputs: dict[str, Any] = {"OUTPUT": report.file}
        for name in self._offered():
            outputs[f"{name.upper()}_LAYER"] = str(Origin(report.file, name)) if name in report.rows else None
            outputs[f"{name.upper()}_COUNT"] = report.rows.get(name, 0)
        return outputs | {verdict.name: report.verdicts[verdict.value] for verdict in self._verdicts()}

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        project, report = context.project(), self._report
        # Inside a model this may be a worker thread, which must leave the project alone.
        if report and project and project.thread() == QThread.currentThread():
            if self._load and not feedback.isCanceled():  # after a cancel it may be another project
                is_temporary = Path(report.file).is_relative_to(QgsProcessingUtils.tempFolder())
                load_layers(project, report.file, report.rows, self.displayName() if is_temporary else "", self.hidden)
                if report.rows.get("signals") and "findings" in report.rows:
                    hide_redrawn(project, (layer for key, layer in project.mapLayers().items() if key in self._redrawn))
                if is_temporary:
                    feedback.pushWarning(tr("The output is a temporary file, which QGIS deletes when it closes."))
            else:
                refresh_layers(project, report.file, report.rows)
        return {}

    def _run(self, progress: Progress) -> RunReport:
        return self._destination.write(self._work(progress.part(0, 0.9)), progress.part(0.9, 1))

    def _offered(self) -> tuple[str, ...]:
        return (*self.layers, "input_problems")

    def _verdicts(self) -> list[Verdict]:
        return list(Verdict) if "findings" in self.layers else []

    def _in_our_terms(self, message: str) -> str:
        """A refusal may name an option of the command line."""

        def parameter(option: re.Match[str]) -> str:
            return tr("the parameter {name}", name=option[1].upper())

        return re.sub(r"(?<= )--(crs|overwrite)\b", parameter, message)


class StudyAlgorithm(Algorithm):
    """An algorithm that reads the tracks and more. A subclass gives the class attributes, and seldom anything else."""

    inputs: ClassVar[tuple[str, ...]]
    required: ClassVar[tuple[str, ...]] = ()  # besides the tracks
    settings: ClassVar[tuple[str, ...]] = ()  # those with a parameter of their own; any at all bring the rulebook
    prominent: ClassVar[tuple[str, ...]] = ()  # the settings that are not advanced

    def own_parameters(self) -> Iterator[Parameter]:
        for role in self.inputs:
            yield parameters.layer(role, role in ("tracks", *self.required))
        yield from self.extra_parameters()
        if self.settings:
            yield from parameters.rulebook()
            for setting in fields(Settings):
                if setting.name in self.settings:
                    yield parameters.setting(setting, advanced=setting.name not in self.prominent)
            yield parameters.assignments()
        for role in self.inputs:
            yield from parameters.pickers(role)
        yield parameters.other_fields()
        yield parameters.crs(tr("CRS of inputs that have none"), tr("An input that has a CRS keeps it."), advanced=True)

    def extra_parameters(self) -> Iterator[Parameter]:
        yield from ()

    def work(self, arguments: Arguments) -> Work:
        chosen = arguments.fields(self.inputs)
        given = {role: arguments.source(role, chosen[role].values()) for role in self.inputs}
        given |= {"fields": chosen, "crs": arguments.crs()}
        if self.settings:
            given["rulebook"] = arguments.text("RULEBOOK_FILE") or arguments.text("RULEBOOK")
            given["settings"] = arguments.settings(self.settings)

        def run(progress: Progress) -> "Result":
            inputs = read_inputs(given | {"earlier": self._destination.file}, progress.part(0, 0.05))
            return self.study(inputs, progress.part(0.05, 1))

        return run

    def study(self, inputs: Inputs, progress: Progress) -> "Result":
        from ..plugin import study

        return study.COMMANDS[self.command](inputs, progress)


def _open_layers(arguments: Arguments, name: str) -> Iterator[QgsMapLayer]:
    """Those of a parameter's values that are layers already."""
    for value in arguments.each(name):
        layer = (
            QgsProcessingUtils.mapLayerFromString(value, arguments.context, False) if isinstance(value, str) else value
        )
        if isinstance(layer, QgsMapLayer):
            yield layer


def progress_of(feedback: QgsProcessingFeedback) -> Progress:
    told = {""}

    def show(fraction: float, text: str) -> None:
        feedback.setProgress(100 * fraction)
        if text not in told:  # each text is a line in the log
            told.add(text)
            feedback.setProgressText(text)

    return Progress(show, feedback.isCanceled)
