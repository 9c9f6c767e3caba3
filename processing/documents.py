"""The algorithms whose output is a document to hand over."""

from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ..plugin.i18n import tr, translatable
from ..plugin.inputs import CHECK_INPUTS, DOCUMENT_OPTIONS, Inputs
from ..plugin.problems import InputError
from ..plugin.progress import Progress
from ..plugin.project.background.runner import in_python_thread
from ..plugin.project.layers.input_guessing import is_result
from ..plugin.reading.fields.name_matching import match_columns
from ..plugin.report.background_layers import BackgroundLayers
from ..plugin.settings import Settings
from .arguments import Arguments
from .base import Algorithm, StudyAlgorithm, Work, progress_of
from .parameters import Parameter, with_help

if TYPE_CHECKING:
    from ..plugin.study import Result


class DocumentAlgorithm(Algorithm):
    """An algorithm that writes a single file, and no layers."""

    formats: ClassVar[str]

    def write(self, arguments: Arguments, progress: Progress, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        """Returns the outputs besides the file."""
        raise NotImplementedError

    def define(self) -> None:
        output = QgsProcessingParameterFileDestination("OUTPUT", tr("Document"), tr(self.formats))
        about = tr("The file to write. One of that name is replaced only once the new one is complete.")
        for parameter in (*self.own_parameters(), with_help(output, about)):
            self.addParameter(parameter)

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
        yield with_help(_schedule_file("FILE", tr("Checked schedule")), tr("The GeoPackage that a check wrote."))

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


class CompareAlgorithm(Algorithm):
    """Lists how the signals of one checked schedule differ from those of an earlier one."""

    command, picture = "compare", "report"
    title = translatable("Compare two schedules")
    about = translatable(
        "Lists the signals that were added, removed, moved or altered between two checks, and those whose verdict "
        "changed under any rule. Signals are matched by their id."
    )
    layers = ("changes",)

    def own_parameters(self) -> Iterator[Parameter]:
        for name, title in (("OLD", tr("Earlier schedule")), ("NEW", tr("Later schedule"))):
            yield with_help(_schedule_file(name, title), tr("The GeoPackage that a check wrote."))

    def work(self, arguments: Arguments) -> Work:
        old, new = arguments.text("OLD") or "", arguments.text("NEW") or ""

        def run(progress: Progress) -> "Result":
            from ..plugin.documents import compare

            return compare(old, new, self._destination.file, progress)

        return run

    def _offered(self) -> tuple[str, ...]:
        return self.layers


class ControlledAlgorithm(DocumentAlgorithm, StudyAlgorithm):
    """An algorithm that checks the signals, and writes a document with a title block."""

    inputs = CHECK_INPUTS
    settings = tuple(setting.name for setting in fields(Settings))

    def define(self) -> None:
        super().define()
        self.addOutput(QgsProcessingOutputNumber("PAGES", tr("Pages")))

    def extra_parameters(self) -> Iterator[Parameter]:
        for name, (title, about) in DOCUMENT_OPTIONS.items():
            if name == "earlier_issue":
                yield with_help(_schedule_file(name.upper(), tr(title), optional=True), tr(about))
            else:  # qgis_process keeps the name PROJECT for the QGIS project
                key = "PROJECT_NAME" if name == "project" else name.upper()
                yield with_help(QgsProcessingParameterString(key, tr(title), optional=True), tr(about))
        selected = QgsProcessingParameterBoolean("ONLY_SELECTED", tr("Only the selected signals"), False)
        yield with_help(selected, tr("Those selected in the signals layer or in a schedule. All are still checked."))

    def work(self, arguments: Arguments) -> Work:
        self._texts = {
            name: [str(one) for one in arguments.each("PROJECT_NAME" if name == "project" else name.upper())]
            for name in DOCUMENT_OPTIONS
        }
        if arguments.flag("ONLY_SELECTED"):
            self._texts["only_signals"] += _selected_signals(arguments)
        return super().work(arguments)

    def write(self, arguments: Arguments, progress: Progress, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        work: Any = self._work
        summary, pages = in_python_thread(work, progress)
        for line in summary:
            feedback.pushInfo(line)
        return {"PAGES": pages}


class PlanAlgorithm(ControlledAlgorithm):
    """Checks the signals and draws the schematic plan."""

    command = "plan"
    title = translatable("Draw the schematic plan")
    about = translatable(
        "Checks the signals and draws a sheet for each station, with its table of routes, and strips for the open "
        "line. The file's name chooses PDF, SVG or DXF."
    )
    formats = translatable("PDF (*.pdf);;SVG (*.svg);;CAD drawing (*.dxf)")

    def study(self, inputs: Inputs, progress: Progress) -> Any:
        from ..plugin.documents import DocumentOptions, write_plan
        from ..plugin.drawings.station_plan import write_pdf
        from ..plugin.writing.handover.plan.files import PLAN_WRITERS

        options, writers = DocumentOptions.of(self._texts), {".pdf": write_pdf, **PLAN_WRITERS}
        return write_plan(inputs, self._destination.file, options, progress, writers)


class ReportAlgorithm(ControlledAlgorithm):
    """Checks the signals and prints the PDF report."""

    command = "report"
    title = translatable("Print the report")
    about = translatable(
        "Checks the signals and prints a PDF: a summary, the schematic plan of each station and line, and a "
        "sighting form for each signal, with its map, long section, driver's view, findings and room to "
        "sign."
    )
    formats = translatable("PDF (*.pdf)")
    required = ("signals",)

    def extra_parameters(self) -> Iterator[Parameter]:
        title = QgsProcessingParameterString("TITLE", tr("Title"), optional=True)
        yield with_help(title, tr("It heads the summary, and stands at the foot of every page."))
        any_layer = QgsProcessing.SourceType.TypeMapLayer
        layers = QgsProcessingParameterMultipleLayers("BACKGROUND", tr("Background layers"), any_layer, optional=True)
        yield with_help(layers, tr("A survey map or a photograph, to lie under each form's map. The first is on top."))
        yield from super().extra_parameters()

    def work(self, arguments: Arguments) -> Work:
        context, project = arguments.context, arguments.context.project()
        layers = [_layer(value, context) for value in arguments.each("BACKGROUND")]
        self._background = BackgroundLayers(layers, context.transformContext())
        self._title, self._home = arguments.text("TITLE") or "", project.homePath() if project else ""
        return super().work(arguments)

    def study(self, inputs: Inputs, progress: Progress) -> Any:
        from ..plugin.documents import CheckedDesign, DocumentOptions
        from ..plugin.report.document import print_report
        from ..plugin.summary import of_findings

        with self._background.taken_over():
            design = CheckedDesign(inputs, DocumentOptions.of(self._texts), progress.part(0, 0.4))
            pages = print_report(
                design,
                self._destination.file,
                title=self._title,
                background=self._background,
                home=self._home,
                progress=progress.part(0.4, 1),
            )
        return of_findings(design.findings, design.study.rulebook.id), pages


def _selected_signals(arguments: Arguments) -> list[str]:
    """After a check the map shows the schedule in place of the user's own layer, so either may have the selection."""
    project, given = arguments.context.project(), arguments.one("SIGNALS")
    own = QgsProcessingUtils.mapLayerFromString(given, arguments.context, False) if isinstance(given, str) else given
    columns = {own: arguments.fields(CHECK_INPUTS)["signals"].get("id")} if isinstance(own, QgsVectorLayer) else {}
    layers = project.mapLayers().values() if project else ()
    columns |= {one: "id" for one in layers if is_result(one) and "sight_required" in one.fields().names()}
    names = [
        feature[column]
        for layer, chosen in columns.items()
        if (column := chosen or match_columns("signals", layer.fields().names()).get("id")) in layer.fields().names()
        for feature in layer.getSelectedFeatures()
    ]
    if not names:
        raise InputError(tr("No signal with an id is selected."))
    return list(dict.fromkeys(f"{name:.15g}" if isinstance(name, float) else str(name).strip() for name in names))


def _schedule_file(name: str, title: str, optional: bool = False) -> Parameter:
    return QgsProcessingParameterFile(name, title, optional=optional, fileFilter="GeoPackage (*.gpkg)")


def _layer(value: object, context: QgsProcessingContext) -> QgsMapLayer:
    layer = value if isinstance(value, QgsMapLayer) else QgsProcessingUtils.mapLayerFromString(str(value), context)
    if layer is None or not layer.isValid():
        raise InputError(tr("The background layer {name} cannot be opened.", name=layer.name() if layer else value))
    return layer
