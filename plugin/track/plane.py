"""The working plane: one conformal projection, centred on the tracks, into which every input is brought."""

import math

import numpy as np
from pyproj import CRS, Proj, Transformer
from pyproj.exceptions import ProjError

from ..i18n import tr
from ..problems import InputError

# Lengths along the track are measured on the ellipsoid. Only widths, such as an offset or a tunnel's bore, are read
# off the plane, whose scale is out by 0.15% at 500 km from the centre and by 2.5% at this distance.
GREATEST_REACH = 2_000_000.0


class Plane:
    """The flat coordinates, in true metres, in which all the work is done."""

    def __init__(self, crs: CRS, sample: np.ndarray) -> None:
        """A plane for tracks in `crs`, of which `sample` holds some points."""
        datum, geod = crs.geodetic_crs, crs.get_geod()
        if datum is None or geod is None:
            raise InputError(tr("The tracks' coordinates do not fit their CRS, {crs}.", crs=crs.name))
        self.crs, self._datum, self._geod = crs, datum, geod
        self._transformers: dict[tuple[str, bool], Transformer] = {}
        self._degrees = math.degrees(self._datum.axis_info[0].unit_conversion_factor)
        lon, lat = self._lon_lat(sample, crs)
        real = np.isfinite(lon) & (np.abs(lat) <= 90)
        if not real.any():
            raise InputError(tr("The tracks' coordinates do not fit their CRS, {crs}.", crs=crs.name))
        middle = np.argsort(lon[real])[real.sum() // 2]
        self._projection = Proj(
            proj="sterea", lon_0=lon[real][middle], lat_0=np.median(lat[real]), a=self._geod.a, b=self._geod.b
        )

    def project(self, xy: np.ndarray, crs: CRS) -> np.ndarray:
        """Points of any CRS in the plane; NaN for those that it cannot hold."""
        points = np.column_stack(self._projection(*self._lon_lat(xy, crs)))
        points[~(np.hypot(*points.T) <= GREATEST_REACH)] = np.nan
        return points

    def unproject(self, xy: np.ndarray, crs: CRS | None = None) -> np.ndarray:
        """Points of the plane in `crs`, by default the tracks'."""
        crs, (x, y) = crs or self.crs, _columns(xy)
        lon, lat = self._projection(x, y, inverse=True)
        back = self._transformer(crs, False).transform(lon / self._degrees, lat / self._degrees)
        return np.column_stack(back)

    def lengths(self, line: np.ndarray) -> np.ndarray:
        """The true horizontal length of each of its segments."""
        return np.asarray(self._geod.line_lengths(*self._projection(line[:, 0], line[:, 1], inverse=True)))

    def bearings(self, xy: np.ndarray, heading: np.ndarray) -> np.ndarray:
        """Degrees clockwise from the north of a map in the tracks' CRS."""
        here = self.unproject(xy)
        east, north = (self.unproject(xy + heading) - here).T
        if self.crs.is_geographic:
            east = east * np.cos(np.radians(here[:, 1] * self._degrees))
        return np.degrees(np.arctan2(east, north)) % 360

    def _lon_lat(self, xy: np.ndarray, crs: CRS) -> tuple[np.ndarray, np.ndarray]:
        lon, lat = self._transformer(crs, True).transform(*_columns(xy))
        return np.atleast_1d(lon) * self._degrees, np.atleast_1d(lat) * self._degrees

    def _transformer(self, crs: CRS, inward: bool) -> Transformer:
        key = (crs.srs, inward)
        if key not in self._transformers:
            source, target = (crs, self._datum) if inward else (self._datum, crs)
            try:
                self._transformers[key] = Transformer.from_crs(source, target, always_xy=True)
            except ProjError as error:
                message = tr(
                    "An input in {other} cannot be laid over tracks in {crs}.", other=crs.name, crs=self.crs.name
                )
                raise InputError(message) from error
        return self._transformers[key]


def _columns(xy: np.ndarray) -> tuple:
    # pyproj reads an array of one element as a number, which newer numpy warns about.
    return (float(xy[0, 0]), float(xy[0, 1])) if len(xy) == 1 else (xy[:, 0], xy[:, 1])
