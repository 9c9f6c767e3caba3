"""Whether coordinates lie where their CRS is meant to be used."""

import math

from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError


def degrees_outside(crs: CRS, x: float, y: float) -> float:
    """How far a point is from the CRS's area of use: 0 inside it, or if it has none; infinite if off the globe."""
    datum, meridian = crs.geodetic_crs, crs.prime_meridian
    if datum is None or meridian is None:
        return math.inf
    try:
        longitude, latitude = Transformer.from_crs(crs, datum, always_xy=True).transform(x, y)
    except ProjError:
        return math.inf
    if not (math.isfinite(longitude) and math.isfinite(latitude)):
        return math.inf
    if (area := _area_of(crs)) is None:
        return 0.0
    west, south, east, north = area
    unit = datum.axis_info[0].unit_conversion_factor
    longitude = math.degrees(longitude * unit + meridian.longitude * float(meridian.unit_conversion_factor))
    latitude = math.degrees(latitude * unit)
    width = (east - west) % 360 or 360
    from_middle = abs(math.remainder(longitude - west - width / 2, 360))
    return max(0.0, from_middle - width / 2, south - latitude, latitude - north)


def _area_of(crs: CRS) -> tuple[float, float, float, float] | None:
    area = crs.area_of_use or (crs.sub_crs_list[0].area_of_use if crs.is_compound else None)
    return area.bounds if area else None
