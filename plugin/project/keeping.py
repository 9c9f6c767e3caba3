"""Copying temporary layers to a folder that lasts, and pointing the project's layers at the copies."""

import glob
import re
import shutil
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..i18n import tr
from ..problems import InputError
from ..writing.same_file import is_same_file
from .layers.origins import Origin, origin_of
from .setup import free_name
from .temporary import file_of

_DATABASES = (".gpkg", ".sqlite", ".db")


def keep_memory_layer(project: QgsProject, layer: QgsVectorLayer, folder: Path) -> None:
    """With the rows behind its filter. Joined and virtual fields stay what they are."""
    edited = _save_edits([layer])
    file, subset = free_name(folder / f"{_file_name(layer)}.gpkg"), layer.subsetString()
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", _file_name(layer)
    options.attributes = layer.dataProvider().attributeIndexes()
    if layer.fields().lookupField("fid") >= 0:  # its values need not be unique
        options.layerOptions = ["FID=row_fid"]
    layer.setSubsetString("")
    try:
        error, cause, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(layer, file, project.transformContext(), options)
        if error != QgsVectorFileWriter.WriterError.NoError:
            raise InputError(tr("Cannot write {file}: {cause}.", file=file, cause=cause))
        _point_at(layer, str(Origin(file, options.layerName)), "ogr")
    finally:
        layer.setSubsetString(subset)
        _resume_edits(edited)


def keep_file(project: QgsProject, file: str, folder: Path) -> str:
    """The whole file, with the layers that are not in the project. Returns the copy."""
    layers = [layer for layer in project.mapLayers().values() if is_same_file(file_of(layer), file)]
    edited, source = _save_edits(layers), Path(file)
    # Processing names every temporary file after its parameter.
    name = _file_name(_most_telling(layers)) + source.suffix if source.stem == "OUTPUT" and layers else source.name
    copy = free_name(folder / name, lambda file: bool(_parts(file)))
    try:
        _copy(source, Path(copy))
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(tr("Cannot write {file}: {cause}.", file=copy, cause=cause)) from error
    else:
        registry = QgsProviderRegistry.instance()
        for layer in layers:
            provider = layer.providerType()
            parts = registry.decodeUri(provider, layer.source()) | {"path": copy}
            _point_at(layer, registry.encodeUri(provider, parts), provider)
    finally:
        _resume_edits(edited)
    return copy


def _copy(source: Path, copy: Path) -> None:
    if source.suffix.lower() in _DATABASES:  # the latest edits may be in its write-ahead log only
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(copy)) as new:
            old.backup(new)
        return
    for part in _parts(source):
        shutil.copyfile(part, copy.with_name(copy.stem + part.name.removeprefix(source.stem)))


def _parts(file: Path) -> list[Path]:
    """Those that exist. A shapefile or a raster has other files of its name beside it."""
    others = [] if file.suffix.lower() in _DATABASES else file.parent.glob(f"{glob.escape(file.stem)}.*")
    return [part for part in dict.fromkeys([file, *others]) if part.is_file()]


def _point_at(layer: QgsMapLayer, source: str, provider: str) -> None:
    """The layer keeps its id, its style and a CRS that the user gave it."""
    crs = layer.crs()
    layer.setDataSource(source, layer.name(), provider, QgsDataProvider.ProviderOptions())
    layer.setCrs(crs)
    layer.triggerRepaint()


def _save_edits(layers: Iterable[QgsMapLayer]) -> list[QgsVectorLayer]:
    """Returns those that were being edited. Unsaved edits could not follow a layer to another source."""
    edited = [layer for layer in layers if isinstance(layer, QgsVectorLayer) and layer.isEditable()]
    for layer in edited:
        if layer.isEditable() and not layer.commitChanges():
            cause = " ".join(line.strip() for line in layer.commitErrors())
            raise InputError(tr("The edits to {layer} cannot be saved: {cause}", layer=layer.name(), cause=cause))
    return edited


def _resume_edits(layers: Iterable[QgsVectorLayer]) -> None:
    for layer in layers:
        layer.startEditing()


def _most_telling(layers: list[QgsMapLayer]) -> QgsMapLayer:
    def rank(layer: QgsMapLayer) -> tuple[bool, bool, str]:
        table = origin.name if (origin := origin_of(layer)) else None
        return table != "tracks", table != "signals", layer.name()

    return min(layers, key=rank)


def _file_name(layer: QgsMapLayer) -> str:
    return re.sub(r"\W+", "_", layer.name()).strip("_")[:60] or "layer"
