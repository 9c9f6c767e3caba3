"""The demo in a project: its terrain, its inputs and its results."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsHillshadeRenderer,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QStandardPaths

from ..i18n import tr
from ..inputs import CHECK_INPUTS, Inputs
from ..problems import InputError
from ..progress import Progress
from ..titles import layer_title
from .layers.result_layers import add_layer, give_titles, group_of, load_layers

if TYPE_CHECKING:
    from .setup import Setup


def new_folder() -> Path:
    """A name among the user's documents that is still free: they may have edited an earlier demo."""
    documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    parent = documents if documents.is_dir() else Path.home()
    folders = (parent / ("signal-siting-demo" + (f"-{number}" if number > 1 else "")) for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def write_demo(folder: Path, progress: Progress) -> Inputs:
    """Its inputs, as files. Call it in the runner's thread."""
    from .. import demo

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(tr("Cannot write {file}: {cause}.", file=folder, cause=error.strerror)) from error
    inputs = demo.write_inputs(str(folder / "demo.gpkg"))
    progress.reach(1)
    return inputs


def load_inputs(project: QgsProject, sources: dict[str, str]) -> dict[str, QgsMapLayer]:
    """Both are by the input's role."""
    files = {role: source.partition("|")[0] for role, source in sources.items() if role != "point_cloud"}
    terrain, inputs = _hillshade(files.pop("terrain")), files["tracks"]
    if not project.mapLayers():
        project.setCrs(terrain.crs())
    # The results draw the signals and the tracks again.
    layers = load_layers(project, inputs, dict.fromkeys(files, 1), tr("Demo: inputs"), hidden=("signals", "tracks"))
    give_titles(layers.items())
    add_layer(project, group_of(project, inputs), terrain, -1)
    return layers | {"terrain": terrain}


def setup_of(inputs: Inputs, layers: dict[str, QgsMapLayer]) -> "Setup":
    from .setup import LayerLink, Setup

    links = {role: [LayerLink.to(layers[role])] if role in layers else [] for role in CHECK_INPUTS}
    settings = {name: str(value) for name, value in inputs.settings.items()}
    cloud = str(inputs.point_cloud[0]) if inputs.point_cloud else ""
    return Setup(layers=links, point_cloud=cloud, settings=settings, output=str(inputs.earlier))


def _hillshade(file: str) -> QgsRasterLayer:
    layer = QgsRasterLayer(file, layer_title("terrain"), "gdal")
    layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45))
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    layer.resampleFilter().setZoomedOutResampler(QgsBilinearRasterResampler())
    layer.brightnessFilter().setBrightness(40)  # pale, so that the symbols stand out
    return layer
