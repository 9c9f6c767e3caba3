"""A made-up line to try the plugin on. It is written out as ordinary input files, so that it can be edited too."""

import os
import sys
from dataclasses import replace
from pathlib import Path

from .. import study
from ..i18n import tr
from ..inputs import Inputs
from ..libraries import pip_advice_for
from ..progress import UNWATCHED, Progress
from ..reading.formats.las import LIBRARIES, write_laz
from ..reading.formats.raster import write_geotiff
from ..writing.geopackage import write_layers
from . import landscape, railway, scan

SETTINGS = {"max_axles": 100, "deceleration": 0.7, "reaction_time": 3}


def write_inputs(output: str | os.PathLike[str]) -> Inputs:
    """Write NAME-inputs.gpkg and NAME-terrain.tif beside the output, NAME.gpkg. With laspy, NAME-scan.laz too."""
    stem = Path(output).with_suffix("")
    package, terrain = f"{stem}-inputs.gpkg", f"{stem}-terrain.tif"
    layers = railway.layers() | {"obstacles": landscape.obstacles()}
    write_layers(package, layers)
    write_geotiff(terrain, *landscape.terrain(), railway.CRS)
    sources = {role: f"{package}|layername={role}" for role in layers}
    inputs = Inputs(tracks=sources["tracks"], terrain=terrain, settings=SETTINGS, earlier=output)
    if not pip_advice_for(LIBRARIES, sys.platform):
        write_laz(f"{stem}-scan.laz", scan.point_cloud(), railway.CRS)
        inputs = replace(inputs, point_cloud=[f"{stem}-scan.laz"])
    return replace(inputs, **sources | {"obstacles": [sources["obstacles"]]})  # type: ignore[arg-type]


def run(output: str | os.PathLike[str], progress: Progress = UNWATCHED) -> study.Result:
    progress.part(0, 0.3, tr("Building the demo line"))
    return study.check(write_inputs(output), progress.part(0.3, 1))
