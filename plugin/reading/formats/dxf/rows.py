"""The rows that a drawing gives for one input: which of its layers, which entities, and as what geometry."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import CRS
from shapely.geometry import LineString, MultiLineString, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.validation import make_valid

from ....data import limits
from ....i18n import tr
from ....problems import InputError
from ....progress import Progress
from ...fields.input_fields import ROLES
from ...fields.name_matching import match_columns, match_layers
from ...fields.value_synonyms import spellings
from ..choosing import choose_layer, name_words, report_passed_over
from ..raw_layer import RawLayer, listed, table_of
from ..wkb import ARC_TOLERANCE
from .blocks import BlockOpener, PlacedEntity
from .document import BadEntity, CadEntity, read_document
from .shapes import is_planar
from .units import scale_to_crs

_TEXTS = ("TEXT", "MTEXT")
_ANNOTATIONS = frozenset(
    {*_TEXTS, "ATTDEF", "ATTRIB", "RTEXT", "ARCALIGNEDTEXT", "TOLERANCE", "ACAD_TABLE", "VIEWPORT", "LIGHT"}
    | {"DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER", "XLINE", "RAY"}
    | {"IMAGE", "WIPEOUT", "OLEFRAME", "OLE2FRAME", "PDFUNDERLAY"}
)
_AREAS = ("HATCH", "SOLID", "TRACE")
# Layers that draw nothing which stands above the ground.
_OTHER_INPUTS = ("tracks", "km_posts", "tunnels", "no_go")
_NOT_SOLID = spellings(
    "defpoints, frame, grid, title block, contours, contour, cornice, cartiglio, reticolo, curve di livello, isoipse,"
    "Rahmen, Gitter, Höhenlinien, Höhenkurven, cadre, cartouche, carroyage, courbes de niveau"
)
_FORMATTING = re.compile(r"\\[ACFHQTWcfp][^;]*;|\\[LlOoKk]|[{}]")
_SAMPLE = 200


class CadSelection(NamedTuple):
    """The part of a drawing that a QGIS layer shows."""

    layers: Collection[str]
    handles: Collection[str]  # none where the file has none


def read_drawing(
    path: Path, role: str, wanted: str | CadSelection | None, crs: CRS | None, has_text: bool, progress: Progress
) -> RawLayer:
    """`wanted` may name several layers, with commas. `has_text` is whether the user has chosen the column `Text`."""
    document = read_document(path, progress.part(0, 0.5))
    reader = _DrawingReader(path, role, has_text)
    everything = BlockOpener(path, document, reader.is_symbol).entities(progress.part(0.5, 0.7))
    entities = reader.chosen(everything, wanted)
    scale, remark = scale_to_crs(path.name, document.unit_code, _sample(entities), crs)
    reader.raw.doubts += [remark] if remark else []
    metres = crs.axis_info[0].unit_conversion_factor if crs and crs.is_projected else 111_000.0 if crs else 1.0
    return reader.rows(entities, scale, ARC_TOLERANCE / metres, progress.part(0.7, 1))


def _sample(entities: list[PlacedEntity]) -> np.ndarray:
    points = []
    for placed in entities[:: max(1, len(entities) // _SAMPLE)]:
        try:
            points += [run[at] for run in placed.runs(np.inf)[:1] for at in (0, len(run) // 2)]
        except BadEntity:
            continue  # it is reported when it is drawn
    return np.array(points)


class _DrawingReader:
    def __init__(self, path: Path, role: str, has_text: bool) -> None:
        self.path, self.role, self.has_text = path, role, has_text
        self.kinds = ROLES[role].geometry
        self.wants_points = self.kinds == ("point",)
        self.raw = RawLayer(path.name, table_of({}, 0), [], is_drawing=True)

    def is_symbol(self, insert: PlacedEntity, parts: list[CadEntity]) -> bool:
        """An obstacle is as wide as its block is drawn, unless it has a radius, or has a height and draws only text."""
        if self.role == "obstacles":
            columns = match_columns(self.role, insert.attributes)
            given = {field for field, column in columns.items() if insert.attributes[column]}
            return "radius" in given or ("height" in given and all(part.kind in _ANNOTATIONS for part in parts))
        return "point" in self.kinds

    def chosen(self, everything: list[PlacedEntity], wanted: str | CadSelection | None) -> list[PlacedEntity]:
        spelled: dict[str, str] = {}
        for placed in everything:
            placed.layer = spelled.setdefault(placed.layer.casefold(), placed.layer)
        drawn = [placed for placed in everything if not self._is_annotation(placed)]
        if everything and not drawn and self.role != "obstacles":
            message = tr(
                "{file} holds only text. To read each text as a point, choose the column 'Text' for a field.",
                file=self.path.name,
            )
            raise InputError(message)
        visible = _layers_of([placed for placed in drawn if not placed.is_hidden and not placed.external_file])
        names = self._layers(visible, list(spelled.values()), wanted)
        # A hidden layer is used only if the user names it.
        forced = [name for name in names if name not in visible] if isinstance(wanted, str) else []
        if used := _layers_of([placed for placed in drawn if placed.layer in forced]):
            self._remark(tr("The drawing hides these layers, but they are used as asked: {names}.", names=listed(used)))
        hidden = [placed for placed in drawn if placed.is_hidden and placed.layer not in forced]
        if hidden and not isinstance(wanted, str):
            text = tr(
                "What is frozen or hidden on these layers is left out: {names}.", names=listed(_layers_of(hidden))
            )
            self._remark(text)
        shown = [placed for placed in drawn if not placed.is_hidden or placed.layer in forced]
        takes_all = self.role == "obstacles" and not isinstance(wanted, str)
        self._report_references(shown, names, takes_all)
        kept = set(names)
        # A layer of nothing but text may be the trees, drawn as symbols of a font.
        counted = kept | (set(spelled.values()) - set(_layers_of(drawn)) if takes_all else set())
        if count := sum(self._is_annotation(placed) and placed.layer in counted for placed in everything):
            self._remark(tr("Texts, dimensions and pictures that are left out: {count}.", count=count))
        found = [placed for placed in shown if placed.layer in kept and not placed.external_file]
        return self._selected(found, wanted.handles) if isinstance(wanted, CadSelection) else found

    def _is_annotation(self, placed: PlacedEntity) -> bool:
        return placed.entity.kind in _ANNOTATIONS and not (self.has_text and placed.entity.kind in _TEXTS)

    def _layers(self, visible: list[str], every: list[str], wanted: str | CadSelection | None) -> list[str]:
        file = self.path.name
        if isinstance(wanted, str):
            return [choose_layer(file, every, self.role, name.strip()) for name in wanted.split(",")]
        if wanted is not None:
            listed_in_qgis = {name.casefold() for name in wanted.layers}
            names = visible if wanted.handles else [name for name in visible if name.casefold() in listed_in_qgis]
        elif len(self.kinds) == 3:
            names = visible
        else:
            names = [choose_layer(file, visible or every, self.role, None)]
            report_passed_over(self.raw, file, self.role, [name for name in visible if name not in names])
            return names
        if self.role != "obstacles":
            return names
        flat = [name for name in names if _is_not_solid(name)]
        names = [name for name in names if name not in flat]
        if flat:
            self._remark(
                tr("By their names these layers hold no obstacle, and are left out: {names}.", names=listed(flat))
            )
        if len(names) > 1:
            self._remark(tr("All that is drawn on these layers is taken to be solid: {names}.", names=listed(names)))
        return names

    def _report_references(self, entities: list[PlacedEntity], names: list[str], takes_all: bool) -> None:
        for placed in entities:
            if placed.external_file:
                message = tr(
                    "{file} refers to the drawing {other}, which is not read: bind it, and save the DXF again.",
                    file=self.path.name,
                    other=placed.external_file,
                )
                (self.raw.losses if takes_all or placed.layer in names else self.raw.doubts).append(message)

    def _selected(self, entities: list[PlacedEntity], handles: Collection[str]) -> list[PlacedEntity]:
        """QGIS does not show what it cannot draw, so such an entity stays, to be reported."""
        if not handles:
            return entities
        is_shown = [any(handle in handles for handle in placed.handles) for placed in entities]
        layers = {placed.layer for placed, shown in zip(entities, is_shown, strict=True) if shown}
        others = [each for each, shown in zip(entities, is_shown, strict=True) if not shown]
        broken = {id(placed) for placed in others if placed.layer in layers and not len(_sample([placed]))}
        if names := _layers_of(others):
            text = tr(
                "The layer in QGIS lacks entities of these layers, which are not used: {names}.", names=listed(names)
            )
            self._remark(text)
        return [placed for placed, shown in zip(entities, is_shown, strict=True) if shown or id(placed) in broken]

    def rows(self, entities: list[PlacedEntity], scale: float, tolerance: float, progress: Progress) -> RawLayer:
        drawn: list[tuple[PlacedEntity, list[np.ndarray]]] = []
        size = 0
        for placed in progress.part(0, 0.6).each(entities):
            try:
                is_marker = self.wants_points and placed.entity.kind == "CIRCLE"
                runs = [placed.centre()] if is_marker else placed.runs(tolerance / 2 / scale, self.role == "obstacles")
            except BadEntity as fault:
                self._report_lost(placed, str(fault))
                continue
            drawn.append((placed, [run * scale for run in runs]))
            size += sum(run.nbytes for run in runs)
            limits.check_bytes(self.path.name, size)
        if self.role == "tracks":
            self._drop_single_elevations(drawn)
        shapes = [(placed, self._shape(placed, runs)) for placed, runs in progress.part(0.6, 1).each(drawn)]
        kept = [(placed, shape) for placed, shape in shapes if shape is not None]
        if others := Counter(placed.entity.kind for placed, shape in shapes if shape is None):
            counts = listed([f"{count} {kind}" for kind, count in others.items()])
            self._remark(
                tr("Entities of no length, or of a kind that this input does not take: {counts}.", counts=counts)
            )
        cells = [_cells(placed) for placed, _ in kept]
        titles = dict.fromkeys(title for row in cells for title in row)
        limits.check_table(self.path.name, len(cells), len(titles))
        self.raw.table = table_of({title: [row.get(title) or None for row in cells] for title in titles}, len(cells))
        self.raw.numbers = [placed.number for placed, _ in kept]
        self.raw.wkb = [shape.wkb for _, shape in kept]
        return self.raw

    def _drop_single_elevations(self, drawn: list[tuple[PlacedEntity, list[np.ndarray]]]) -> None:
        """A 2D entity lies at one elevation whatever the line does, and so does all of a flat drawing."""
        heights = np.concatenate([np.zeros(0), *(run[:, 2] for _, runs in drawn for run in runs)])
        is_flat = len(heights) > 0 and np.ptp(heights) < 1e-6
        dropped = []
        for placed, runs in drawn:
            is_3d_line = placed.entity.kind == "POLYLINE" and not is_planar(placed.entity)
            for run in runs:
                if not is_3d_line and (is_flat or is_planar(placed.entity)) and np.ptp(run[:, 2]) < 1e-6:
                    dropped += [run[0, 2]] if run[0, 2] else []
                    run[:, 2] = 0
        if dropped:
            self._remark(
                tr("A 2D line at one elevation, such as {z:g}, gives no profile: its Z is not used.", z=dropped[0])
            )

    def _shape(self, placed: PlacedEntity, runs: list[np.ndarray]) -> BaseGeometry | None:
        """None for what has no length, or is of a kind that the input does not take."""
        lines = [run for run in runs if np.ptp(run[:, :2], axis=0).any()]
        if not lines:
            # A pole may be drawn as an upright line.
            is_point = bool(runs) and (len(runs[0]) == 1 or np.ptp(runs[0][:, 2]) > 0)
            return Point(max(runs[0], key=lambda xyz: xyz[2])) if is_point and "point" in self.kinds else None
        rings = [run for run in lines if len(run) > 3 and (run[0] == run[-1]).all()]
        # Among obstacles a closed line may be a wall round a yard.
        is_area = placed.entity.kind in _AREAS or ("point" not in self.kinds and "polygon" in self.kinds)
        if is_area and len(rings) == len(lines):
            return make_valid(Polygon(rings[0], rings[1:])) if "polygon" in self.kinds else None
        if "line" not in self.kinds:
            return None
        return LineString(lines[0]) if len(lines) == 1 else MultiLineString([LineString(line) for line in lines])

    def _report_lost(self, placed: PlacedEntity, cause: str) -> None:
        message = tr(
            "{file}, entity {number}, a {kind} on layer {layer}, is left out: {cause}.",
            file=self.path.name,
            number=placed.number,
            kind=placed.entity.kind[:40],
            layer=placed.layer,
            cause=cause,
        )
        self.raw.losses.append(message)

    def _remark(self, text: str) -> None:
        self.raw.doubts.append(f"{self.path.name}: {text}")


def _layers_of(entities: list[PlacedEntity]) -> list[str]:
    return list(dict.fromkeys(placed.layer for placed in entities))


def _is_not_solid(layer: str) -> bool:
    """`BINARIO_2` is a track, but `MURO_BINARIO_2` is not."""
    name = "".join(word for word in name_words(layer) if not word.isdigit())
    return name in _NOT_SOLID or any(match_layers(role, [name]) for role in _OTHER_INPUTS)


def _cells(placed: PlacedEntity) -> dict[str, str]:
    """The columns are named as GDAL names them, and as QGIS shows them."""
    entity = placed.entity
    text = "".join(value for code, value in entity.tags() if code in (1, 3)) if entity.kind in _TEXTS else ""
    own = {
        "Layer": placed.layer,
        "Linetype": entity.text(6),
        "EntityHandle": placed.handles[0],
        "Text": _FORMATTING.sub("", text).replace("\\P", " "),
    }
    return own | placed.attributes
