"""Between a study's working plane and the map on the screen."""

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsLineString,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas

from ...track.plane import Plane


class Projection:
    """Converts between the working plane, the map and the screen.

    By way of the tracks' CRS and QGIS's own transformation, so as to land on the tracks as they are drawn.
    """

    def __init__(self, canvas: QgsMapCanvas, plane: Plane) -> None:
        self.plane, self._canvas = plane, canvas
        self._crs = QgsCoordinateReferenceSystem.fromWkt(plane.crs.to_wkt())

    def to_map(self, xy: np.ndarray) -> np.ndarray:
        """NaN for what the map's CRS cannot show."""
        if not len(xy):
            return np.empty((0, 2))
        return self._transformed(self.plane.unproject(xy), self._crs, self._canvas.mapSettings().destinationCrs())

    def to_pixels(self, xy: np.ndarray) -> np.ndarray:
        origin, axes = self._screen()
        (a, b), (c, d) = axes.tolist()  # inverted by hand: LAPACK waits for its threads, which a busy machine delays
        return (self.to_map(xy) - origin) @ np.array(((d, -b), (-c, a))) / (a * d - b * c)

    def from_pixels(self, pixels: np.ndarray) -> np.ndarray:
        origin, axes = self._screen()
        points = self._transformed(origin + pixels @ axes, self._canvas.mapSettings().destinationCrs(), self._crs)
        return self.plane.project(points, self.plane.crs)

    def view(self) -> tuple[np.ndarray, float, float]:
        """The middle of the map; and in metres, a pixel and the distance to a corner."""
        middle = np.array((self._canvas.width(), self._canvas.height())) / 2
        centre, *beside = self.from_pixels(middle + np.array(((0, 0), (10, 0), (0, 10))))
        pixel = float(np.hypot(*(beside - centre).T).max()) / 10  # on a map in degrees it is not square
        return centre, pixel, pixel * float(np.hypot(*middle))

    def zoom_to(self, xy: np.ndarray, least: float) -> None:
        """Show these points with a margin, and at least so many metres."""
        middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
        corners = middle + np.array(((-1, -1), (1, 1), (-1, 1), (1, -1))) * least / 2
        points = self.to_map(np.concatenate((xy, corners)))
        if np.isfinite(points).all():
            extent = QgsRectangle(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())
            self._canvas.setExtent(extent.scaled(1.5))
            self._canvas.refresh()

    def map_point(self, xy: np.ndarray) -> QgsPointXY:
        return QgsPointXY(*self.to_map(xy[None])[0].tolist())

    def _screen(self) -> tuple[np.ndarray, np.ndarray]:
        """The map's point at the first pixel, and its step for a pixel to the right and one down."""
        to_map = self._canvas.mapSettings().mapToPixel().toMapCoordinates
        points = np.array([(point.x(), point.y()) for point in (to_map(0, 0), to_map(1000, 0), to_map(0, 1000))])
        return points[0], (points[1:] - points[0]) / 1000

    @staticmethod
    def _transformed(
        points: np.ndarray, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem
    ) -> np.ndarray:
        if source == target or not (source.isValid() and target.isValid()):
            return points
        line = QgsLineString(*points.T.tolist())
        try:
            line.transform(QgsCoordinateTransform(source, target, QgsProject.instance()))
        except QgsCsException:
            return np.full(points.shape, np.nan)
        return np.array([(point.x(), point.y()) for point in line.asQPolygonF()])
