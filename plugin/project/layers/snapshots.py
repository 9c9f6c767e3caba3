"""Taking hold of QGIS layers, in the thread that owns them, so that another thread may read them."""

from collections.abc import Collection
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsFields,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...i18n import tr
from ...problems import InputError
from ...reading.formats.suffixes import TEXT_TABLES, WORKBOOKS
from .origins import origin_of


class LayerSnapshot:
    """A layer as it is now, with its filter, joins and unsaved edits."""

    def __init__(self, layer: QgsVectorLayer, request: QgsFeatureRequest | None, chosen: Collection[str]) -> None:
        self.source = QgsVectorLayerFeatureSource(layer)
        self.request, self.is_whole = request or QgsFeatureRequest(), request is None
        self.name: str = layer.name()
        self.crs = wkt_of(layer.crs())
        self.is_spatial: bool = layer.isSpatial()
        self.count: int = layer.featureCount()
        self.origin = origin_of(layer)
        keys = layer.primaryKeyAttributes() if layer.providerType() == "ogr" else []
        # QGIS shows a GeoPackage's row number as a field.
        self.columns: dict[str, int] = {
            name: index
            for index, name in enumerate(layer.fields().names())
            if not (index in keys and name.lower() == "fid") or name in chosen
        }


def source_of(
    layer: QgsVectorLayer, request: QgsFeatureRequest | None = None, chosen: Collection[str] = ()
) -> str | LayerSnapshot:
    """The layer as a job's input: all of it, or what `request` picks. `chosen` are columns that the user has named."""
    _refuse_broken(layer)
    # QGIS takes a title for the header, and knows nothing of code pages and decimal commas.
    origin = origin_of(layer) if request is None and _is_plain_table(layer) else None
    if origin and Path(origin.file).suffix.lower() in TEXT_TABLES:
        return origin.file
    if origin and Path(origin.file).suffix.lower() in WORKBOOKS:
        return str(origin)
    return LayerSnapshot(layer, request, chosen)


def terrain_of(layer: QgsRasterLayer) -> str:
    _refuse_broken(layer)
    if layer.providerType() != "gdal":
        raise InputError(tr("The terrain {layer} is not a raster file: export it as a GeoTIFF.", layer=layer.name()))
    own = layer.dataProvider().crs()
    if own.isValid() and layer.crs() != own:
        raise InputError(
            tr(
                "The terrain {layer} has another CRS in the project than in its file: correct the file with "
                "Raster > Projections > Assign Projection.",
                layer=layer.name(),
            )
        )
    if layer.dataProvider().userNoDataValues(1) or _is_rescaled(layer):
        raise InputError(
            tr(
                "The terrain {layer} has a NoData value, a scale or an offset in the project that its file lacks: "
                "write it into the file, or remove it from the layer's properties.",
                layer=layer.name(),
            )
        )
    return layer.source()


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str | None:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else None


def _refuse_broken(layer: QgsVectorLayer | QgsRasterLayer) -> None:
    if not layer.isValid():
        raise InputError(tr("The layer {layer} is unavailable: repair its data source.", layer=layer.name()))


def _is_rescaled(layer: QgsRasterLayer) -> bool:
    heights = layer.elevationProperties()  # None in QGIS 3.22
    return heights is not None and (heights.zScale(), heights.zOffset()) != (1, 0)


def _is_plain_table(layer: QgsVectorLayer) -> bool:
    """Whether the project adds nothing to the file. A layer with a geometry has its CRS from the project."""
    fields = layer.fields()
    added = any(fields.fieldOrigin(index) != QgsFields.FieldOrigin.OriginProvider for index in range(len(fields)))
    return not (layer.isSpatial() or layer.isModified() or layer.subsetString() or added)
