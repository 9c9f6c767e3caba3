"""The algorithms whose output is a document to hand over."""

import gc
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingUtils,
)

from ..plugin.i18n import tr, translatable
from ..plugin.inputs import CHECK_INPUTS, Inputs
from ..plugin.problems import InputError
from ..plugin.progress import Progress
from ..plugin.project.background.runner import in_python_thread
from ..plugin.report.main_thread import require_main_thread
from ..plugin.settings import Settings
from .arguments import Arguments
from .base import Algorithm, StudyAlgorithm, progress_of
from .parameters import Parameter, with_help


class DocumentAlgorithm(Algorithm):
    """An algorithm that writes a single file, and no layers."""

    formats: ClassVar[str]

    def write(self, arguments: Arguments, progress: Progress, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        """Returns the outputs besides the file."""
        raise NotImplementedError

    def initAlgorithm(self, configuration: Any = None) -> None:
        output = QgsProcessingParameterFileDestination("OUTPUT", tr("Document"), tr(self.formats))
        about = tr("The file to write. One of that name is replaced only once the new one is complete.")
        for parameter in (*self.own_parameters(), with_help(output, about)):
            self.addParameter(parameter)

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            return super().processAlgorithm(values, context, feedback)
        finally:
            gc.collect()  # a study holds its terrain open until it is collected

    def carry_out(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        outputs = self.write(Arguments(self, values, context), progress_of(feedback), feedback)
        return outputs | {"OUTPUT": self._destination.file}


class ExportAlgorithm(DocumentAlgorithm):
    """Writes a checked schedule as a workbook, a table or a CAD drawing."""

    command = "export"
    title = translatable("Export the schedule")
    about = translatable(
        "Writes a checked schedule to hand over: as a workbook with the findings and the assumptions (XLSX), as a "
        "plain table (CSV), or as a drawing with a layer for each kind of signal (DXF). The file's name chooses."
    )
    formats = translatable("Workbook (*.xlsx);;Table (*.csv);;CAD drawing (*.dxf)")

    def own_parameters(self) -> Iterator[Parameter]:
        file = QgsProcessingParameterFile("FILE", tr("Checked schedule"), fileFilter="GeoPackage (*.gpkg)")
        yield with_help(file, tr("The GeoPackage that a check wrote."))

    def work(self, arguments: Arguments) -> Any:
        source = arguments.text("FILE") or ""

        def run(progress: Progress) -> list[str]:
            from ..plugin.study import export_schedule

            return export_schedule(source, self._destination.file, progress)

        return run

    def write(self, arguments: Arguments, progress: Progress, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        work: Any = self._work
        for line in in_python_thread(work, progress):
            feedback.pushInfo(line)
        return {}


class ReportAlgorithm(DocumentAlgorithm, StudyAlgorithm):
    """Checks the signals and prints the PDF report."""

    command = "report"
    title = translatable("Print the report")
    about = translatable(
        "Checks the signals and prints a PDF: a summary, a straight-line signalling diagram by km, and a sighting form "
        "for each signal, with its map, long section, driver's view, findings and room to sign."
    )
    formats = translatable("PDF (*.pdf)")
    inputs, required = CHECK_INPUTS, ("signals",)
    settings = tuple(setting.name for setting in fields(Settings))

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading  # layouts belong to the main thread

    def initAlgorithm(self, configuration: Any = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputNumber("PAGES", tr("Pages")))

    def extra_parameters(self) -> Iterator[Parameter]:
        title = QgsProcessingParameterString("TITLE", tr("Title"), optional=True)
        yield with_help(title, tr("It heads the summary, and stands at the foot of every page."))
        any_layer = QgsProcessing.SourceType.TypeMapLayer
        layers = QgsProcessingParameterMultipleLayers("BACKGROUND", tr("Background layers"), any_layer, optional=True)
        yield with_help(layers, tr("A survey map or a photograph, to lie under each form's map. The first is on top."))

    def study(self, inputs: Inputs, progress: Progress) -> Any:
        from ..plugin.study import Study

        study = Study(replace(inputs, earlier=None), progress.part(0, 0.3))
        return study, study.checked(progress.part(0.3, 1))[1]

    def write(self, arguments: Arguments, progress: Progress, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        require_main_thread()
        background = [_layer(value, arguments.context) for value in arguments.each("BACKGROUND")]
        work: Any = self._work
        study, findings = in_python_thread(work, progress.part(0, 0.4))

        from ..plugin.report.document import print_report
        from ..plugin.summary import of_findings

        pages = print_report(
            study,
            findings,
            self._destination.file,
            title=arguments.text("TITLE") or "",
            background=background,
            project=arguments.context.project(),
            progress=progress.part(0.4, 1),
        )
        for line in of_findings(findings, study.rulebook.id):
            feedback.pushInfo(line)
        return {"PAGES": pages}


def _layer(value: Any, context: QgsProcessingContext) -> QgsMapLayer:
    layer = value if isinstance(value, QgsMapLayer) else QgsProcessingUtils.mapLayerFromString(str(value), context)
    if layer is None or not layer.isValid():
        raise InputError(tr("The background layer {name} cannot be opened.", name=layer.name() if layer else value))
    return layer
