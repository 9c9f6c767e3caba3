"""The unit of a drawing. Templates leave it at inches or millimetres, so its coordinates have the last word."""

import math

import numpy as np
from pyproj import CRS

from ....i18n import tr
from ...crs_areas import degrees_outside

# $INSUNITS: the unit's symbol, and its metres.
_UNITS = {
    1: ("in", 0.0254),
    2: ("ft", 0.3048),
    4: ("mm", 0.001),
    5: ("cm", 0.01),
    6: ("m", 1.0),
    7: ("km", 1000.0),
    10: ("yd", 0.9144),
    14: ("dm", 0.1),
    21: ("ftUS", 1200 / 3937),
}
_SMALLEST_SURVEY = 100.0  # m from the origin of a site grid


def scale_to_crs(name: str, unit_code: int, sample: np.ndarray, crs: CRS | None) -> tuple[float, str | None]:
    """What one unit of the drawing is in those of the CRS, and a remark if the two disagree."""
    if unit_code not in _UNITS or crs is None or not crs.is_projected or not len(sample):
        return 1.0, None
    unit, metres = _UNITS[unit_code]
    scale = metres / crs.axis_info[0].unit_conversion_factor
    if math.isclose(scale, 1, rel_tol=1e-5):  # a drawing in feet under a CRS in survey feet means the CRS's foot
        return 1.0, None
    middle = np.median(sample[:, :2], axis=0)
    as_drawn, as_stated = (degrees_outside(crs, *middle * factor) for factor in (1, scale))
    is_tiny = np.abs(sample[:, :2]).max() * metres < _SMALLEST_SURVEY
    if as_drawn < as_stated or (as_drawn == as_stated and is_tiny):
        return 1.0, tr(
            "{file} says that it is drawn in {unit}, but its coordinates fit the unit of the CRS, which is used.",
            file=name,
            unit=unit,
        )
    return scale, tr("{file} is drawn in {unit}, and is converted to the unit of the CRS.", file=name, unit=unit)
