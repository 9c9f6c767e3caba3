"""The Z of the tracks as elevations in metres, within the ranges that a gradient table has."""

from itertools import pairwise

import numpy as np
from pyproj import CRS

from ...data.input_layer import InputLayer, InputRow, report
from ...i18n import tr
from ...problems import Problems
from ...track.polyline import stretches
from ..fields.input_fields import ROLES

_LOWEST, _HIGHEST = ROLES["gradients"].field("elevation").limits
_STEEPEST = ROLES["gradients"].field("gradient").limits[1] / 1000
_NO_DATA = -999.0  # the one usual mark for a missing value that lies within the range
_ROUGHNESS = 0.5  # m by which two vertices side by side may differ


def metres_per_z(crs: CRS) -> float:
    """The unit of the CRS's heights. A map in feet that states none has its heights in feet too."""
    upright = [axis for axis in crs.axis_info if axis.direction in ("up", "down")]
    if upright:
        return upright[0].unit_conversion_factor * (1 if upright[0].direction == "up" else -1)
    return crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1.0


class DrawnElevations:
    """Turns the Z of one layer's lines into elevations, and reports each Z that cannot be one."""

    def __init__(self, layer: InputLayer, problems: Problems) -> None:
        self.layer, self.problems = layer, problems
        self.unit = metres_per_z(layer.crs) if layer.crs else 1.0
        has_z = any(row.geometry is not None and row.geometry.has_z for row in layer.rows)
        if layer.crs and has_z and self.unit != 1 and len(layer.crs.axis_info) == 2:
            message = tr(
                "{file}: its CRS gives no unit for heights, so Z is taken to be in that of the map, {unit}.",
                file=layer.name,
                unit=layer.crs.axis_info[0].unit_name,
            )
            problems.add(layer.role, None, message)

    def along(self, row: InputRow, points: np.ndarray) -> np.ndarray:
        """The elevation at each vertex of x, y and Z in the working plane; NaN where there is none."""
        written = points[:, 2]
        if np.isnan(written).all():
            return written
        z = written * self.unit
        is_bad = (z < _LOWEST) | (z > _HIGHEST) | (np.trunc(written) == _NO_DATA)
        for first, end in stretches(written == 0):  # near sea level a missing height makes no step
            is_inside = end - first > 1 and first > 0 and end < len(z)
            is_bad[first:end] |= is_inside and z[first - 1] * z[end] > 0  # else the line goes down through sea level
        is_bad |= _beside_steps(np.where(is_bad, np.nan, z), np.hypot(*np.diff(points[:, :2], axis=0).T))
        if is_bad.any():
            worst = np.flatnonzero(is_bad)[np.abs(z[is_bad] - np.nanmedian(z)).argmax()]
            message = tr(
                "A Z such as {z:.10g} cannot be the rail's elevation, so the gradient there is unknown. "
                "Vertices with such a Z: {count}.",
                z=written[worst],
                count=int(is_bad.sum()),
            )
            report(self.problems, self.layer, row, message, points[worst, :2])
        return np.where(is_bad, np.nan, z)


def _beside_steps(z: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The vertices to blame for each step that is steeper than any railway."""
    steps = (np.flatnonzero(np.abs(np.diff(z)) > _STEEPEST * lengths + _ROUGHNESS) + 1).tolist()
    is_bad = np.zeros(len(z), bool)
    if not steps:
        return is_bad
    # A vertex with no height gets 0. Or else a spike, or a run of one value, lies between two steps.
    for first, end in pairwise([0, *steps, len(z)]):
        is_between = first > 0 and end < len(z)
        is_bad[first:end] = (z[first:end] == 0).all() or (is_between and np.ptp(z[first:end]) == 0)
    for step in steps:
        if not is_bad[step - 1 : step + 1].any():
            is_bad[step - 1 : step + 1] = True
    return is_bad
