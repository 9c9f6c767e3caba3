"""The user's map, laid under the plan of a form."""

import math

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor

from ..drawings import PlanDrawing
from ..drawings.canvas import Canvas
from ..track.plane import Plane
from ..writing.handover.cad import utm_zone
from .background_layers import BackgroundLayers
from .pages import DPI, PIXELS


def paint_map(plan: PlanDrawing, plane: Plane, background: BackgroundLayers, canvas: Canvas) -> None:
    settings, painter, rect = _settings(plan, plane, background), canvas.painter, plan.rect
    painter.save()
    painter.setClipRect(rect)
    painter.translate(rect.topLeft())
    painter.scale(rect.width() / settings.outputSize().width(), rect.height() / settings.outputSize().height())
    QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
    painter.restore()
    painter.fillRect(rect, QColor(255, 255, 255, 130))  # the drawing must read over any map, even a dark photograph


def _settings(plan: PlanDrawing, plane: Plane, background: BackgroundLayers) -> QgsMapSettings:
    """In UTM, which keeps angles as the working plane does: so a turn and a scale lay the one on the other."""
    points = np.array((plan.centre, plan.centre + plan.along))
    zone = utm_zone(*plane.unproject(points, plane.crs.from_epsg(4326))[0])
    own, crs = (QgsCoordinateReferenceSystem.fromWkt(one.to_wkt()) for one in (plane.crs, zone))
    # QGIS must change the datum, as it will for the layers: pyproj may choose another way, metres apart.
    onto_map = QgsCoordinateTransform(own, crs, background.transforms)
    (x, y), ahead = (onto_map.transform(*xy) for xy in plane.unproject(points).tolist())
    east, north = ahead.x() - x, ahead.y() - y
    sides = plan.rect.width(), plan.rect.height()
    half_width, half_height = (side / 2 / plan.metre * math.hypot(east, north) for side in sides)
    settings = QgsMapSettings()
    settings.setLayers(background.layers)
    settings.setTransformContext(background.transforms)
    settings.setDestinationCrs(crs)
    settings.setOutputDpi(DPI)
    settings.setOutputSize(QSize(*(round(side * PIXELS) for side in sides)))
    settings.setExtent(QgsRectangle(x - half_width, y - half_height, x + half_width, y + half_height))
    settings.setRotation(math.degrees(math.atan2(north, east)))
    settings.setFlag(QgsMapSettings.Flag.ForceVectorOutput, True)
    settings.setFlag(QgsMapSettings.Flag.UseAdvancedEffects, False)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    return settings
