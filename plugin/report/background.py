"""The user's map, laid under the plan of a form."""

import math
from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayout,
    QgsLayoutItemMap,
    QgsMapLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor

from ..drawings import PlanDrawing
from ..drawings.canvas import Canvas
from ..i18n import tr
from ..problems import InputError
from ..track.plane import Plane
from ..writing.handover.cad import utm_zone
from .pages import in_mm


def require_crs(layers: Sequence[QgsMapLayer]) -> None:
    """QGIS would take the coordinates of such a layer for the form's own."""
    for layer in layers:
        if layer.isSpatial() and not layer.crs().isValid():
            raise InputError(tr("The layer {layer} has no CRS: set one in its properties.", layer=layer.name()))


def add_map(layout: QgsLayout, plan: PlanDrawing, plane: Plane, layers: Sequence[QgsMapLayer]) -> None:
    """In UTM, which keeps angles as the working plane does: so a turn and a scale lay the one on the other."""
    points = np.array((plan.centre, plan.centre + plan.along))
    zone = utm_zone(*plane.unproject(points, plane.crs.from_epsg(4326))[0])
    own, crs = (QgsCoordinateReferenceSystem.fromWkt(one.to_wkt()) for one in (plane.crs, zone))
    # QGIS must change the datum, as it will for the layers: pyproj may choose another way, metres apart.
    onto_map = QgsCoordinateTransform(own, crs, layout.project())
    (x, y), ahead = (onto_map.transform(*xy) for xy in plane.unproject(points).tolist())
    east, north = ahead.x() - x, ahead.y() - y
    half_width, half_height = (side / 2 / plan.metre * math.hypot(east, north) for side in plan.rect.getRect()[2:])
    item = QgsLayoutItemMap(layout)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(in_mm(plan.rect))
    item.setCrs(crs)
    item.setLayers(list(layers))
    item.setKeepLayerSet(True)
    item.setExtent(QgsRectangle(x - half_width, y - half_height, x + half_width, y + half_height))
    item.setMapRotation(math.degrees(math.atan2(north, east)))


def veil(rect: QRectF, canvas: Canvas) -> None:
    """The drawing must read over any map, even a dark photograph."""
    canvas.painter.fillRect(rect, QColor(255, 255, 255, 130))
