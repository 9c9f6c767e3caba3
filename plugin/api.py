"""The Python API, which the package root offers. Paths or GeoDataFrames in, GeoDataFrames out."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from . import study
from .data.input_layer import Source
from .inputs import SEVERAL, Inputs
from .libraries import require
from .writing.drafts import has_content

Path = str | os.PathLike[str]
Layers = dict[str, pd.DataFrame]
Fields = Mapping[str, Mapping[str, str]]


def check(
    tracks: Source,
    signals: Source,
    *,
    km_posts: Source | None = None,
    gradients: Source | None = None,
    points: Source | None = None,
    obstacles: Source | Sequence[Source] | None = None,
    terrain: Path | None = None,
    point_cloud: Path | Sequence[Path] | None = None,
    tunnels: Source | None = None,
    speeds: Source | None = None,
    cant: Source | None = None,
    restrictions: Source | None = None,
    stations: Source | None = None,
    no_go: Source | None = None,
    derogations: Source | None = None,
    rulebook: Path | None = None,
    settings: Mapping[str, object] | None = None,
    crs: str | None = None,
    fields: Fields | None = None,
    output: Path | None = None,
    overwrite: bool = False,
) -> Layers:
    """Check signals against a rulebook. Returns the GeoPackage's layers by name, and writes them if `output` is given.

    Raises InputError if the run is refused. Rows that were skipped or doubted are in the layer "input_problems".
    """
    return _run(study.check, **locals())


def place(
    tracks: Source,
    signals: Source | None = None,
    *,
    km_posts: Source | None = None,
    gradients: Source | None = None,
    points: Source | None = None,
    obstacles: Source | Sequence[Source] | None = None,
    terrain: Path | None = None,
    point_cloud: Path | Sequence[Path] | None = None,
    tunnels: Source | None = None,
    speeds: Source | None = None,
    cant: Source | None = None,
    restrictions: Source | None = None,
    stations: Source | None = None,
    no_go: Source | None = None,
    derogations: Source | None = None,
    rulebook: Path | None = None,
    settings: Mapping[str, object] | None = None,
    crs: str | None = None,
    fields: Fields | None = None,
    output: Path | None = None,
    overwrite: bool = False,
) -> Layers:
    """Propose the signals that the layout lacks, and check them. As `check`, with the layer "windows" too."""
    return _run(study.place, **locals())


def locate(
    tracks: Source,
    table: Source,
    *,
    km_posts: Source | None = None,
    crs: str | None = None,
    fields: Fields | None = None,
    output: Path | None = None,
    overwrite: bool = False,
) -> Layers:
    """Turn a table of km into the points of the layer "located". Rows with no place are in "input_problems"."""
    return _run(study.locate, **locals())


def measure(
    tracks: Source,
    features: Source,
    *,
    km_posts: Source | None = None,
    crs: str | None = None,
    fields: Fields | None = None,
    output: Path | None = None,
    overwrite: bool = False,
) -> Layers:
    """Give each feature its km and offset, in the layer "measured". Those with none are in "input_problems"."""
    return _run(study.measure, **locals())


def import_layers(file: Path, *, crs: str | None = None, output: Path | None = None, overwrite: bool = False) -> Layers:
    """Turn OpenStreetMap, LandXML or IFC into input layers. What was doubted or left out is in "input_problems"."""
    return _written(lambda: study.import_layers(file, crs), output, overwrite)


def _run(work: Callable[[Inputs], study.Result], output: Path | None, overwrite: bool, **given: Any) -> Layers:
    given = {name: value for name, value in given.items() if value is not None}
    for role in SEVERAL:
        if not isinstance(given.get(role, ()), list | tuple):
            given[role] = [given[role]]
    return _written(lambda: work(Inputs(**given, earlier=output)), output, overwrite)


def _written(work: Callable[[], study.Result], output: Path | None, overwrite: bool) -> Layers:
    require("geopandas")  # for the layers returned, so ask before anything is written
    was_absent = output is not None and not has_content(output)
    result = work()
    if output is not None:
        result.write(output, overwrite, was_absent=was_absent)
    return result.layers
