"""Which layers of a GeoPackage we may replace."""

import os
import re
import sqlite3
from collections.abc import Collection, Iterable
from pathlib import Path

from ...data.input_layer import Source
from ...data.layer_names import gives_way, second_name
from ...data.result_fields import FORMAT_VERSION
from ...i18n import tr
from ...problems import InputError
from ..same_file import is_same_file
from .catalogue import has_table

# The mark is the layer's description, so it goes when the layer does, and one that the user makes later is theirs.
MARK = f"Written by Signal Siting, format {FORMAT_VERSION}"
_ANY_MARK = re.compile(r"Written by Signal Siting, format (\d+)")

_INPUT_LAYERS = {"tracks", "km_posts", "gradients", "cant", "signals", "points", "obstacles"}
_OF_EVERY_RUN = {"run", "input_problems"}


def refuse_to_replace_other_run(database: sqlite3.Connection, target: Path, names: Collection[str]) -> None:
    if any(has_table(database, name) for name in names if name not in _OF_EVERY_RUN):
        raise InputError(
            tr(
                "Another run created {file} while this one was working; write to another file, "
                "or run again to replace its result.",
                file=target,
            )
        )


def names_to_write(
    database: sqlite3.Connection, target: Path, names: Collection[str], inputs: Iterable[Source], overwrite: bool
) -> dict[str, str]:
    """The name under which to store each layer. It refuses the run if a layer of the user's would be lost."""
    query = "SELECT lower(table_name), description FROM gpkg_contents WHERE table_name != 'layer_styles'"
    contents = dict(database.execute(query))
    ours = {name: int(mark[1]) for name, text in contents.items() if (mark := _ANY_MARK.match(text or ""))}
    if any(version > FORMAT_VERSION for version in ours.values()):
        raise InputError(
            tr("{file} was written by a newer Signal Siting; update it, or write to another file.", file=target)
        )
    read = {name for source in inputs for name in _layers_read(source, target, set(contents))}

    def is_theirs(name: str) -> bool:
        return name in read or (name not in ours and has_table(database, name))

    stored = {
        name: second_name(name) if gives_way(name) and (is_theirs(name) or second_name(name) in ours) else name
        for name in names
    }
    for name in () if overwrite else stored.values():
        if name.lower() in read:
            raise InputError(
                tr(
                    "The layer {layer} of {file} is an input of this run; write to another file, "
                    "or replace it with --overwrite.",
                    layer=name,
                    file=target,
                )
            )
        if name.lower() not in ours and has_table(database, name):
            raise InputError(
                tr(
                    "{file} has a layer {layer} that Signal Siting did not write; write to another file, "
                    "or replace it with --overwrite.",
                    layer=name,
                    file=target,
                )
            )
    return stored


def _layers_read(source: Source, target: Path, present: set[str]) -> set[str]:
    """The layers of the target that this source may stand for."""
    if not isinstance(source, str | os.PathLike):
        return set()
    path, *options = os.fspath(source).split("|")
    if not is_same_file(target, path):
        return set()
    if len(present) == 1:
        return present
    named = {option.partition("=")[2].lower() for option in options if option.lower().startswith("layername=")}
    return present & (named or _INPUT_LAYERS)
