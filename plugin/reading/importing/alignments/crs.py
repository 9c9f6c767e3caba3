"""The map on which alignments are drawn. Places are easting + i × northing, in metres."""

import math
import re
from typing import NamedTuple

import numpy as np
from pyproj import CRS
from pyproj.exceptions import ProjError

from ...crs_areas import degrees_outside
from ..crs_names import is_called

MARGIN = 4.0  # degrees: countries use one zone well beyond its edges


class MapGrid(NamedTuple):
    """A projected CRS, and the metres in its unit."""

    crs: CRS
    unit: float

    @staticmethod
    def of(crs: CRS, files_unit: float = 1.0) -> "MapGrid":
        """A file in "foot" under a CRS in survey feet means the CRS's foot."""
        own = float(crs.axis_info[0].unit_conversion_factor)
        return MapGrid(crs, files_unit if math.isclose(files_unit, own, rel_tol=1e-5) else own)

    def xy(self, places: complex | np.ndarray) -> np.ndarray:
        """A row of x and y for each place. Křovák's southing is the only x that runs along the meridian."""
        is_southing = [axis.direction for axis in self.crs.axis_info[:2]] == ["south", "west"]
        scaled = np.atleast_1d(places) / self.unit
        return np.column_stack((scaled.imag, scaled.real) if is_southing else (scaled.real, scaled.imag))


def projected(text: str) -> CRS | None:
    try:
        crs = CRS.from_user_input(text)
    except ProjError:
        return None
    return horizontal(crs) if crs.is_projected else None


def crs_named(name: str) -> CRS | None:
    """The projected CRS whose EPSG code is in a text, or whose name it is."""
    if code := re.search(r"EPSG\W{0,2}(\d{4,6})", name, re.ASCII | re.IGNORECASE):
        return projected(f"EPSG:{code[1]}")
    # Only a plain name: a PROJ string could refer to other files.
    crs = projected(name) if re.fullmatch(r"\w[\w /().+-]{3,80}", name) else None
    return crs if crs is not None and is_called(crs, name) else None


def horizontal(crs: CRS) -> CRS:
    return crs.sub_crs_list[0] if crs.is_compound else crs


def off_area(crs: CRS, place: complex) -> float:
    """In degrees."""
    x, y = MapGrid.of(crs).xy(place)[0].tolist()
    return degrees_outside(crs, x, y)


def can_hold(crs: CRS, place: complex) -> bool:
    return crs.is_projected and math.isfinite(off_area(crs, place))


def lies_in(crs: CRS, place: complex, margin: float = MARGIN) -> bool:
    return off_area(crs, place) <= margin
