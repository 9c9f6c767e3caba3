"""Which files and layers do not outlast QGIS."""

from pathlib import Path

from qgis.core import QgsMapLayer, QgsProcessingUtils, QgsProject, QgsProviderRegistry
from qgis.PyQt.QtCore import QDir, QStandardPaths

from .layers.origins import is_file


def is_temporary_path(path: str | Path, project: QgsProject) -> bool:
    """In Processing's folder, which QGIS deletes as it closes, or in the system's, which is emptied now and then."""
    if not path:
        return False
    path, system = Path(path).resolve(), Path(QDir.tempPath()).resolve()
    if path.is_relative_to(Path(QgsProcessingUtils.tempFolder()).resolve()):
        return True
    # A home or a project that is itself in the system's folder lasts no longer than the files in it.
    homes = [Path(folder).resolve() for folder in (Path.home(), project.absolutePath()) if folder]
    is_at_home = any(home != system and home.is_relative_to(system) and path.is_relative_to(home) for home in homes)
    return path.is_relative_to(system) and not is_at_home


def is_temporary(layer: QgsMapLayer, project: QgsProject) -> bool:
    return layer.providerType() == "memory" or is_temporary_path(file_of(layer), project)


def is_written_by_us(layer: QgsMapLayer) -> bool:
    """QGIS gives the description of a GeoPackage's layer, which is our mark, as its abstract."""
    return "Written by Signal Siting" in layer.metadata().abstract()


def file_of(layer: QgsMapLayer) -> str:
    """Of a vector or a raster; empty if it has none."""
    file = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    return file if file and is_file(file) else ""


def lasting_folder(project: QgsProject, *others: Path) -> Path:
    """The project's; else the first of `others` that is not temporary; else the user's documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    lasting = (folder for folder in others if not is_temporary_path(folder, project))
    folders = (project.absolutePath(), *lasting, documents)
    return next((Path(folder) for folder in folders if folder and Path(folder).is_dir()), Path.home())
