"""Writing our layers into a GeoPackage, all of them or none, and leaving the rest of the file as it is.

The tables are written with sqlite3 because GDAL, as geopandas offers it, commits each layer on its own.
"""

import os
import sqlite3
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...data.input_layer import Source
from ...i18n import tr
from ...progress import UNWATCHED, Progress
from ..drafts import NameTaken
from ..output_layer import Output, fields_of
from ..styles import style_of
from .ownership import names_to_write, refuse_to_replace_other_run
from .stored_styles import store_style
from .tables import drop_layer, write_table
from .transaction import all_or_nothing


def write_layers(
    path: str | os.PathLike[str],
    layers: Mapping[str, Output],
    *,
    inputs: Iterable[Source] = (),
    overwrite_inputs: bool = False,
    was_absent: bool = False,
    progress: Progress = UNWATCHED,
) -> dict[str, str]:
    """Create or replace `layers`, with their styles. On any error, cancel or kill the file keeps its old content.

    `inputs` are the sources of this run, each as "FILE|layername=NAME" or a plain path. Neither they nor a
    layer of the user's are replaced without `overwrite_inputs`. If the file `was_absent` when the run began, what is
    in it now is another run's result, which is not replaced either. Returns the name under which each is stored.
    """
    target, inputs = Path(path), list(inputs)

    def write(spare_results: bool) -> dict[str, str]:
        with all_or_nothing(target) as database:
            if spare_results:
                refuse_to_replace_other_run(database, target, layers)
            stored = names_to_write(database, target, layers, inputs, overwrite_inputs)
            _replace_layers(database, layers, stored, progress)
        return stored

    try:
        return write(was_absent)
    except NameTaken:
        return write(spare_results=True)


def _replace_layers(
    database: sqlite3.Connection, layers: Mapping[str, Output], stored: Mapping[str, str], progress: Progress
) -> None:
    total = sum(len(layer) + 1 for layer in layers.values())
    done = 0
    for name, layer in layers.items():
        share = progress.part(done / total, (done + len(layer) + 1) / total, tr("Writing the GeoPackage"))
        done += len(layer) + 1
        drop_layer(database, stored[name])
        geometry_column = write_table(database, stored[name], layer, share)
        if geometry_column and (style := style_of(name, fields_of(layer).columns)):
            store_style(database, stored[name], geometry_column, style)
    progress.stop_if_cancelled()
