"""The file behind a QGIS layer."""

from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ...reading.formats.suffixes import WORKBOOKS
from ...writing.same_file import is_same_file

CONTAINERS = (".gpkg", *WORKBOOKS)


class Origin(NamedTuple):
    """The file behind a QGIS layer, and the layer's name in it."""

    file: str
    name: str | None = None  # of the layer or sheet in it

    def __str__(self) -> str:
        return f"{self.file}|layername={self.name}" if self.name else self.file


def origin_of(layer: QgsMapLayer) -> Origin | None:
    """None for a layer in memory, in a database or on a server."""
    if layer.providerType() not in ("ogr", "delimitedtext"):
        return None
    registry = QgsProviderRegistry.instance()
    parts = registry.decodeUri(layer.providerType(), layer.source())
    file, name = parts.get("path"), parts.get("layerName")
    if not file or parts.get("vsiPrefix") or not is_file(file):
        return None
    if not name and Path(file).suffix.lower() in CONTAINERS:
        number = parts.get("layerId") or 0
        sublayers = registry.providerMetadata("ogr").querySublayers(file)
        name = next((each.name() for each in sublayers if each.layerNumber() == number), None)
    return Origin(file, name or None)


def open_layers(project: QgsProject, file: str) -> list[tuple[str, QgsVectorLayer]]:
    """The project's layers from this GeoPackage, each with its name there."""
    if not is_file(file):
        return []
    origins = [(origin_of(layer), layer) for layer in project.mapLayers().values()]
    return [
        (origin.name, layer) for origin, layer in origins if origin and origin.name and is_same_file(file, origin.file)
    ]


def is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except OSError:  # a connection string may be too long for a name
        return False
