"""The values that a user gave to an algorithm, in the terms of a study."""

import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant

from ..plugin.i18n import tr
from ..plugin.inputs import ABOUT
from ..plugin.problems import InputError
from ..plugin.project.background.job import Destination
from ..plugin.project.layers.origins import CONTAINERS, is_file
from ..plugin.project.layers.snapshots import LayerSnapshot, source_of, terrain_of, wkt_of
from ..plugin.settings import parse_assignments
from .parameters import PICKED, picker_name

_PLAIN_PATH = re.compile(r"([^|]+)(\|layername=[^|]+)?")
_BETWEEN_SETTINGS = re.compile(r"[;\n]|[,\s]+(?=\w+\s*=)")


class Arguments:
    """The values that a user gave to an algorithm, in the terms of a study.

    Use it while the algorithm is prepared, when the layers belong to the calling thread.
    """

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context

    def each(self, name: str) -> list[Any]:
        """The parameter's values: none if it is unset, several if it is a list or was repeated."""
        given = self.values.get(name)
        values = [self._evaluated(one) for one in (given if isinstance(given, list | tuple) else [given])]
        return [one for one in values if not (one is None or isinstance(one, QVariant) or one == "")]

    def one(self, name: str) -> Any:
        values = self.each(name)
        if len(values) > 1:
            raise InputError(tr("{name} takes one value, not {count}.", name=name, count=len(values)))
        return values[0] if values else None

    def text(self, name: str) -> str | None:
        """As it was given: QGIS would put the default in place of a choice that it does not know."""
        value = self.one(name)
        return None if value is None else str(value)

    def flag(self, name: str) -> bool:
        return self.algorithm.parameterAsBoolean(self.values, name, self.context)

    def crs(self) -> str | None:
        if not self.each("CRS"):
            return None
        crs = self.algorithm.parameterAsCrs(self.values, "CRS", self.context)
        if not crs.isValid() and isinstance(text := self.one("CRS"), str):
            raise InputError(tr("'{crs}' is not a known CRS: give its code, such as EPSG:25832.", crs=text))
        return crs.authid() if crs.authid().startswith("EPSG:") else wkt_of(crs)

    def destination(self) -> Destination:
        file = self.algorithm.parameterAsFileOutput(self.values, "OUTPUT", self.context)
        return Destination(str(Path(file).absolute()), self.flag("OVERWRITE"), self.context.project())

    def settings(self, names: Iterable[str]) -> dict[str, object]:
        texts = [part for text in self.each("SET") for part in _BETWEEN_SETTINGS.split(str(text)) if part.strip()]
        settings = parse_assignments(texts)
        for name in names:
            if (value := self.text(name.upper())) is not None:
                if name in settings:
                    raise InputError(tr("The setting '{name}' is given twice: in SET, and on its own.", name=name))
                settings[name] = value
        return settings

    def fields(self, roles: Collection[str]) -> dict[str, dict[str, str]]:
        fields: dict[str, dict[str, str]] = {role: {} for role in roles}
        for choice in (part.strip() for text in self.each("FIELD") for part in re.split(r"[;\n]", str(text))):
            target, _, column = (part.strip() for part in choice.partition("="))
            role, _, name = target.lower().partition(".")
            if role in roles and name and column:
                fields[role][name] = column
            elif choice:
                raise InputError(
                    tr("Write FIELD as INPUT.FIELD=COLUMN, such as signals.km=PK, not '{text}'.", text=choice)
                )
        for role in roles:
            fields[role] |= {
                name: text for name in PICKED.get(role, ()) if (text := self.text(picker_name(role, name)))
            }
        return fields

    def source(self, role: str, chosen: Collection[str]) -> Any:
        """A path or a LayerSnapshot; a list of them for the obstacles and the cloud; None if it is unset."""
        if role == "obstacles":
            return [self._vector(role, value, chosen) for value in self.each("OBSTACLES")]
        if role == "point_cloud":
            return [
                value.source() if isinstance(value, QgsMapLayer) else str(value) for value in self.each("POINT_CLOUD")
            ]
        if (value := self.one(role.upper())) is None:
            return None
        if role != "terrain":
            return self._vector(role, value, chosen)
        layer = self._layer(value, QgsProcessingUtils.LayerHint.Raster)
        return terrain_of(layer) if isinstance(layer, QgsRasterLayer) else self._path(role, value)

    def _vector(self, role: str, value: object, chosen: Collection[str]) -> str | LayerSnapshot:
        definition = value if isinstance(value, QgsProcessingFeatureSourceDefinition) else None
        if definition is not None:
            value = self._evaluated(definition.source)
        is_narrowed = definition is not None and _narrows(definition)
        layer = self._layer(value, QgsProcessingUtils.LayerHint.Vector, must_open=is_narrowed)
        if not isinstance(layer, QgsVectorLayer):
            return self._path(role, value)
        return source_of(layer, _request(definition, layer) if is_narrowed else None, chosen)

    def _layer(self, value: Any, hint: Any, must_open: bool = False) -> QgsMapLayer | None:
        """A file that is not in the project is left to our own readers."""
        if isinstance(value, QgsMapLayer):
            return value
        path = _PLAIN_PATH.fullmatch(str(value))
        if must_open or not (path and is_file(path[1])):
            return QgsProcessingUtils.mapLayerFromString(str(value), self.context, True, hint)
        # From a file of several layers each input takes its own, where QGIS would take the first.
        if not path[2] and Path(value).suffix.lower() in CONTAINERS:
            return None
        layers = project.mapLayers().values() if (project := self.context.project()) else ()
        return next((layer for layer in layers if layer.source() == value), None)

    def _path(self, role: str, value: object) -> str:
        if not isinstance(value, str):
            raise InputError(tr("The input {input} is not a layer of the right kind.", input=tr(ABOUT[role][0])))
        return value

    def _evaluated(self, value: object) -> Any:
        if isinstance(value, QgsProperty):
            return value.value(self.context.expressionContext())[0]
        return os.fspath(value) if isinstance(value, os.PathLike) else value


def _narrows(definition: QgsProcessingFeatureSourceDefinition) -> bool:
    return bool(definition.selectedFeaturesOnly or definition.featureLimit >= 0 or _filter(definition))


def _filter(definition: QgsProcessingFeatureSourceDefinition) -> str:
    return getattr(definition, "filterExpression", "")  # since QGIS 3.32


def _request(definition: QgsProcessingFeatureSourceDefinition, layer: QgsVectorLayer) -> QgsFeatureRequest:
    request = QgsFeatureRequest()
    ids = set(layer.selectedFeatureIds()) if definition.selectedFeaturesOnly else None
    if expression := _filter(definition):
        matching = QgsFeatureRequest().setFilterExpression(expression)
        matching.setExpressionContext(layer.createExpressionContext())
        ids = {feature.id() for feature in layer.getFeatures(matching) if ids is None or feature.id() in ids}
    if ids is not None:
        request.setFilterFids(sorted(ids))
    return request.setLimit(definition.featureLimit)
