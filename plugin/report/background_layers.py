"""Copies of the layers under a form's map, so that the report can be printed while the user goes on working."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qgis.core import QgsCoordinateTransformContext, QgsMapLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QThread

from ..i18n import tr
from ..problems import InputError


class BackgroundLayers:
    """The user's map, with the first layer on top. Make it in the thread to which the layers belong."""

    def __init__(self, layers: Sequence[QgsMapLayer], transforms: QgsCoordinateTransformContext) -> None:
        for layer in layers:
            if layer.isSpatial() and not layer.crs().isValid():  # QGIS would take its coordinates for the form's own
                raise InputError(tr("The layer {layer} has no CRS: set one in its properties.", layer=layer.name()))
        self.transforms = transforms
        self.sources = [layer.source() for layer in layers]
        self.layers = [layer.clone() for layer in layers]
        for layer in self.layers:
            layer.moveToThread(None)

    @contextmanager
    def taken_over(self) -> Iterator[None]:
        """By the calling thread, for one use."""
        for layer in self.layers:
            layer.moveToThread(QThread.currentThread())
        try:
            yield
        finally:
            while self.layers:
                sip.delete(self.layers.pop())
