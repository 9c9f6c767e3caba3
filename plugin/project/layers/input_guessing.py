"""Which of the project's layers is likely to be which input."""

import re

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from ...data.layer_names import usual_name
from ...data.result_fields import LAYERS
from ...inputs import CHECK_INPUTS
from ...reading.fields.input_fields import ROLES
from ...reading.fields.name_matching import match_columns, match_layers
from ...titles import layer_title
from .origins import origin_of

_SHAPES = {
    QgsWkbTypes.GeometryType.PointGeometry: "point",
    QgsWkbTypes.GeometryType.LineGeometry: "line",
    QgsWkbTypes.GeometryType.PolygonGeometry: "polygon",
}
_TERRAIN = {"terrain", "terreno", "dtm", "dem", "dsm", "dgm", "mnt", "elevation"}
# Columns that give a layer away, whatever it is called.
_DISTINCTIVE_COLUMNS = {"signals": {"kind", "direction"}, "gradients": {"km_from", "km_to", "gradient"}}


def candidates(project: QgsProject, role: str) -> list[QgsMapLayer]:
    """The layers that could serve, by name."""
    return sorted((layer for layer in project.mapLayers().values() if _fits(layer, role)), key=QgsMapLayer.name)


def guess_layers(project: QgsProject) -> dict[str, list[QgsMapLayer]]:
    """Where two layers are as likely, it is left to the user."""
    guessed: dict[str, list[QgsMapLayer]] = {}
    for test in (_is_named, _has_word, _looks_like):
        for role in CHECK_INPUTS:
            if role in guessed or role == "derogations":  # those of an earlier check are found anyway
                continue
            taken = [layer for layers in guessed.values() for layer in layers]
            found = [layer for layer in candidates(project, role) if layer not in taken and test(layer, role)]
            own = [layer for layer in found if not (is_result(layer) or _is_drawn_by_a_run(layer))]
            found = own or ([layer for layer in found if is_result(layer)] if role == "signals" else [])
            if len(found) == 1 or (found and role == "obstacles"):
                guessed[role] = found
    return guessed


def is_result(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer) and "verdict" in layer.fields().names()


def _is_drawn_by_a_run(layer: QgsMapLayer) -> bool:
    """A result without verdicts, such as `centrelines`, which has a name that tracks may have too."""
    name = origin.name if (origin := origin_of(layer)) else None
    name = name and usual_name(name)
    if name in ("signals", "derogations") or name not in LAYERS:
        return False
    return {field.name for field in LAYERS[name].fields} <= set(layer.fields().names())


def _fits(layer: QgsMapLayer, role: str) -> bool:
    if role == "terrain":
        return isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
    if role == "point_cloud" or not isinstance(layer, QgsVectorLayer):
        return False
    if not layer.isSpatial():  # by km, or with its coordinates in columns
        return role != "tracks"
    wanted, shape = ROLES[role].geometry, _SHAPES.get(layer.geometryType())
    return not wanted or shape is None or shape in wanted


def _is_named(layer: QgsMapLayer, role: str) -> bool:
    return layer.name() == layer_title(role) or _names(role, [layer.name()])


def _has_word(layer: QgsMapLayer, role: str) -> bool:
    """As in `survey — km_posts`, which is what QGIS calls a layer of a GeoPackage."""
    words = re.split(r"[\W_]+", layer.name())
    return _has_columns(layer, role) and _names(role, [*words, "".join(words[-2:])])


def _names(role: str, names: list[str]) -> bool:
    return bool(_TERRAIN & {name.lower() for name in names} if role == "terrain" else match_layers(role, names))


def _has_columns(layer: QgsMapLayer, role: str) -> bool:
    if role in ("terrain", "gradients"):
        return True
    return set(ROLES[role].required) <= match_columns(role, layer.fields().names()).keys()


def _looks_like(layer: QgsMapLayer, role: str) -> bool:
    if role == "terrain":  # a scanned map has one band too, but of bytes
        return layer.isValid() and layer.bandCount() == 1 and layer.dataProvider().dataTypeSize(1) > 1
    if role == "tracks":
        return True
    return (
        role in _DISTINCTIVE_COLUMNS
        and _DISTINCTIVE_COLUMNS[role] <= match_columns(role, layer.fields().names()).keys()
    )
