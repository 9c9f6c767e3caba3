"""The rows of one input, in our names and units, and how to report a problem with one."""

import os
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from ..i18n import tr
from ..problems import Problems
from ..track.plane import GREATEST_REACH


@dataclass
class Features:
    """A layer that a front end has read itself, such as a QGIS layer with unsaved edits."""

    name: str
    crs: str | None  # WKT
    columns: dict[str, list[Any]]  # plain Python values, None for NULL
    wkb: list[bytes | None] | None  # ISO WKB with Z and M, curves as line strings; None for a table
    numbers: list[int] | None = field(default=None, kw_only=True)  # the feature ids, which label rows that have no id


Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | Features


@dataclass(slots=True)
class InputRow:
    """One row of an input, in our names and units."""

    index: int  # its position in InputLayer.table
    label: str  # its id, else its row number as the user's program shows it
    values: dict[str, Any]  # by our field names; an empty or unreadable cell is absent
    geometry: BaseGeometry | None = None  # in InputLayer.crs, with Z if it has any
    measures: list[np.ndarray] | None = None  # M at each vertex of each part of a line
    unreadable: frozenset[str] = frozenset()  # fields that hold something we could not read; already reported


@dataclass
class InputLayer:
    """One input as it was read: its rows, and the user's own table."""

    role: str  # tracks, km_posts, signals, ...
    name: str  # the file or layer, for messages
    crs: CRS | None  # None only where no row has a geometry
    rows: list[InputRow]
    table: pd.DataFrame  # every column as the user wrote it, without the geometry
    matched: dict[str, str] = field(default_factory=dict)  # our field name: the user's column


def report(problems: Problems, layer: InputLayer, row: InputRow, message: str, xy: np.ndarray | None = None) -> None:
    problems.add(layer.role, row.label, f"{layer.name}: {message}", xy)


def report_out_of_reach(problems: Problems, layer: InputLayer, row: InputRow) -> None:
    message = tr("It is over {km:g} km from the middle of the tracks: is its CRS right?", km=GREATEST_REACH / 1000)
    report(problems, layer, row, message)
