"""The algorithms. To add one, describe it here and list it in ALGORITHMS."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import TYPE_CHECKING

from qgis.core import QgsGeometry, QgsProcessingParameterFile, QgsProcessingParameterPoint

from ..plugin.i18n import tr, translatable
from ..plugin.inputs import CHECK_INPUTS, LINE_INPUTS, Inputs
from ..plugin.problems import InputError
from ..plugin.progress import Progress
from ..plugin.project.layers.result_layers import NOISY
from ..plugin.project.layers.snapshots import wkt_of
from ..plugin.settings import Settings
from . import parameters
from .arguments import Arguments
from .base import Algorithm, StudyAlgorithm, Work
from .documents import CompareAlgorithm, ExportAlgorithm, PlanAlgorithm, ReportAlgorithm
from .parameters import Parameter, with_help

if TYPE_CHECKING:
    from ..plugin.study import Result


def _without(names: tuple[str, ...], *unwanted: str) -> tuple[str, ...]:
    return tuple(name for name in names if name not in unwanted)


ALL_SETTINGS = tuple(setting.name for setting in fields(Settings))
_CHECK_SETTINGS = _without(ALL_SETTINGS, "block_length", "home_distance")
_SITE_INPUTS = _without(CHECK_INPUTS, "restrictions", "no_go")
_SIGHT_SETTINGS = _without(_CHECK_SETTINGS, "max_axles", "deceleration", "reaction_time", "tolerance")


class CheckAlgorithm(StudyAlgorithm):
    """Checks signals against a rulebook."""

    command = "check"
    title = translatable("Check signals")
    about = translatable(
        "Checks every signal against a rulebook, on every route, and writes the schedule and the findings to a "
        "GeoPackage.\nOnly the tracks and the signals are required, but what is unknown never passes: without speeds, "
        "gradients or terrain, a rule that depends on them may be 'not assessed'.\nColumns are found by their usual "
        "names. The advanced parameters let you pick others, and change the assumptions."
    )
    on_toolbar = True
    inputs, required, settings = CHECK_INPUTS, ("signals",), _CHECK_SETTINGS
    layers = ("signals", "findings")


class PlaceAlgorithm(StudyAlgorithm):
    """Proposes signals for a line."""

    command = "place"
    title = translatable("Propose signals")
    about = translatable(
        "Finds the stations and junctions from the switches, and proposes the home, departure and distant signals that "
        "they lack, each as close to its limit as the rulebook allows. Signals that you give stay where they are.\n"
        "The field 'reason' says which rule fixed each proposal; what could not be placed is in input_problems."
    )
    on_toolbar = True
    inputs, settings, prominent = CHECK_INPUTS, ALL_SETTINGS, ("block_length",)
    layers = ("signals", "findings", "windows")
    hidden = NOISY | {"windows"}


class FixAlgorithm(StudyAlgorithm):
    """Applies the fixes to a copy of the signals."""

    command = "fix"
    title = translatable("Apply fixes to a copy")
    about = translatable(
        "Moves each failing signal by the least that mends it and breaks nothing else, and checks the result. "
        "Your own layer is not changed: the moved signals are in the output."
    )
    inputs, required, settings = CHECK_INPUTS, ("signals",), _CHECK_SETTINGS
    layers = ("signals", "findings")


class WindowsAlgorithm(StudyAlgorithm):
    """Draws where each signal may stand."""

    command, picture = "windows", "slide"
    title = translatable("Draw where signals may stand")
    about = translatable(
        "Draws for each signal the stretches where it may stand while the others stay where they are, and names the "
        "rule that closes each end."
    )
    inputs, required, settings = _without(CHECK_INPUTS, "restrictions"), ("signals",), _CHECK_SETTINGS
    layers = ("windows",)


class SightingAlgorithm(StudyAlgorithm):
    """Checks sighting alone."""

    command = "sighting"
    title = translatable("Check sighting")
    about = translatable(
        "Finds from how far the driver sees each signal without a break, and what hides it: the profile, the terrain, "
        "a tunnel or an obstacle. No other rule is checked."
    )
    inputs, required, settings = _SITE_INPUTS, ("signals",), _SIGHT_SETTINGS
    layers = ("findings", "sight_lines", "obstructions")
    hidden = frozenset({"input_problems"})


class KeepClearAlgorithm(StudyAlgorithm):
    """Draws the areas to keep clear so that the signals are seen."""

    command = "keep_clear"
    title = translatable("Draw areas to keep clear")
    about = translatable(
        "Draws for each signal the area that the driver's lines of sight sweep over the required distance, "
        "which must be kept clear of vegetation and building."
    )
    inputs, required, settings = _without(_SITE_INPUTS, "derogations"), ("signals",), _SIGHT_SETTINGS
    layers = ("keep_clear",)


class BrakingAlgorithm(StudyAlgorithm):
    """Finds where braking must start for each stopping point."""

    command = "braking"
    title = translatable("Find where braking must start")
    about = translatable(
        "Integrates the braking distance over the profile, back from each stopping point. Give signals, trackside "
        "points, or one point clicked on the map."
    )
    inputs = _without(_SITE_INPUTS, "obstacles", "point_cloud", "derogations")
    settings = prominent = ("speed", "deceleration", "reaction_time")
    layers = ("braking",)

    def extra_parameters(self) -> Iterator[Parameter]:
        point = QgsProcessingParameterPoint("POINT", tr("Stopping point on the map"), optional=True)
        yield with_help(point, tr("A place on a track at which to stop, instead of the trackside points."))

    def work(self, arguments: Arguments) -> Work:
        self._point: tuple[str | None, bytes] | None = None
        if arguments.each("POINT"):
            given = (arguments.values, "POINT", arguments.context)
            if arguments.each("POINTS"):
                raise InputError(tr("Give either trackside points or a stopping point on the map, not both."))
            if not self.parameterDefinition("POINT").checkValueIsAcceptable(arguments.one("POINT")):
                raise InputError(tr("Write POINT as X,Y [CRS], such as 8.69,49.40 [EPSG:4326]."))
            shape = QgsGeometry.fromPointXY(self.parameterAsPoint(*given))
            self._point = wkt_of(self.parameterAsPointCrs(*given)), bytes(shape.asWkb())
        return super().work(arguments)

    def study(self, inputs: Inputs, progress: Progress) -> "Result":
        from ..plugin.data.input_layer import Features

        if self._point:
            crs, shape = self._point
            inputs = replace(inputs, points=Features("POINT", crs, {"kind": ["stopping_point"]}, [shape]))
        return super().study(inputs, progress)


class LocateAlgorithm(StudyAlgorithm):
    """Turns a table by km into points."""

    command, section = "locate", "km"
    title = translatable("Locate km on the map")
    about = translatable(
        "Turns a table of km into points, by way of the km posts, across jumps and long kilometres. Your columns are "
        "kept. A row that has no place goes to input_problems."
    )
    inputs, required = (*LINE_INPUTS, "table"), ("table",)
    layers = ("located",)


class MeasureAlgorithm(StudyAlgorithm):
    """Gives features their line, km and offset."""

    command, section = "measure", "km"
    title = translatable("Measure the km of features")
    about = translatable("Gives each feature its line, its km and its offset from the track. Your columns are kept.")
    inputs, required = (*LINE_INPUTS, "features"), ("features",)
    layers = ("measured",)


class ImportAlgorithm(Algorithm):
    """Turns an OpenStreetMap, LandXML or IFC file into input layers."""

    command, section = "import", "data"
    title = translatable("Import OpenStreetMap, LandXML or IFC")
    about = translatable(
        "Turns OpenStreetMap data into tracks, km posts, signals, trackside points and obstacles; or LandXML, "
        "Inframodel and IFC 4.3 alignments into tracks, km posts, gradients and cant, with the signals of IFC."
    )
    on_toolbar = True
    layers = ("tracks", "km_posts", "gradients", "cant", "signals", "points", "obstacles")

    def own_parameters(self) -> Iterator[Parameter]:
        kinds = tr(
            "Files to import (*.pbf *.osm *.geojson *.json *.xml *.landxml *.ifc *.ifczip *.zip);;All files (*.*)"
        )
        file = QgsProcessingParameterFile("FILE", tr("File"), fileFilter=kinds)
        yield with_help(file, tr("OpenStreetMap as PBF, XML or Overpass GeoJSON; LandXML; or IFC 4.3."))
        about = tr("The CRS of LandXML or IFC, or the one to write OpenStreetMap in.")
        yield parameters.crs(tr("CRS"), about, advanced=False)

    def work(self, arguments: Arguments) -> Work:
        file, crs = arguments.text("FILE") or "", arguments.crs()

        def run(progress: Progress) -> "Result":
            from ..plugin import study

            return study.import_layers(file, crs, progress)

        return run


class CheckInputsAlgorithm(StudyAlgorithm):
    """Reads the inputs and reports their problems, without checking any signal."""

    command, section, picture = "check_inputs", "data", "inputs"
    title = translatable("Check the inputs")
    about = translatable(
        "Reads the inputs as a check would, and draws their problems on the map: gaps in the track, posts out of "
        "order, a signal far from any track or between two, a km that disagrees with its point. It also draws the "
        "tracks and switches as they were understood."
    )
    on_toolbar = True
    inputs, settings = CHECK_INPUTS, ("speed", "coarse_pixel", "fouling_spacing", "track_spacing")
    layers = ("centrelines", "switches")
    hidden = frozenset()


ALGORITHMS = (
    CheckAlgorithm,
    PlaceAlgorithm,
    FixAlgorithm,
    WindowsAlgorithm,
    SightingAlgorithm,
    KeepClearAlgorithm,
    BrakingAlgorithm,
    LocateAlgorithm,
    MeasureAlgorithm,
    ImportAlgorithm,
    CheckInputsAlgorithm,
    ExportAlgorithm,
    ReportAlgorithm,
    PlanAlgorithm,
    CompareAlgorithm,
)
