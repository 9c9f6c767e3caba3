"""What a reader hands to the rest: the rows of one input, in our names and units."""

import os
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pyproj import CRS
from shapely.geometry.base import BaseGeometry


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
class Row:
    index: int  # its position in Layer.table
    label: str  # its id, else its row number as the user's program shows it
    values: dict[str, Any]  # by our field names; an empty or unreadable cell is absent
    geometry: BaseGeometry | None = None  # in Layer.crs, with Z if it has any
    measures: list[np.ndarray] | None = None  # M at each vertex of each part of a line
    unreadable: frozenset[str] = frozenset()  # fields that hold something we could not read; already reported


@dataclass
class Layer:
    role: str  # tracks, km_posts, signals, ...
    name: str  # the file or layer, for messages
    crs: CRS | None  # None only where no row has a geometry
    rows: list[Row]
    table: pd.DataFrame  # every column as the user wrote it, without the geometry
    matched: dict[str, str] = field(default_factory=dict)  # our field name: the user's column
