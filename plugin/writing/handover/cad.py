"""The schedule as a drawing to lay over the CAD survey. Symbols and lettering suit a plot at 1:1000."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer
from shapely.geometry.base import BaseGeometry

from ...data.layer_names import stored_name
from ...data.schedule import Row, Schedule
from ...i18n import figure, tr
from ...problems import InputError
from ...progress import Progress
from ...titles import value_title
from .cad_labels import CadLabels
from .dxf import LETTERS, DxfAttribute, DxfWriter, name_of
from .plan.figure import CAPITALS, shortened, text_width
from .symbols import BOARD, LENGTH, Symbol, symbol_of
from .wording import equipment_text, in_words, is_drawn, names_of, vocabulary

_RED, _GREEN, _CYAN, _BLUE, _MAGENTA, _PLAIN, _GREY = 1, 3, 4, 5, 6, 7, 8
_AHEAD = 1e-5  # degrees
_SYMBOL_WIDTH, _WIDEST_TEXT = 3.2, 120.0  # m
_SIGNAL_FIELDS = ("id", "kind", "function", "line", "track", "direction", "side", "offset", "height", "verdict")
_BOARD_FIELDS = ("id", "kind", "line", "track", "direction", "side", "serves", "clause")


class _Pose(NamedTuple):
    xy: np.ndarray
    angle: float  # in radians from the east
    side: int = 1  # +1 to letter it on its left
    z: float = 0.0


class _Block(NamedTuple):
    layer: str
    colour: int
    symbol: Symbol
    pose: _Pose
    shown: dict[str, object]  # attributes, by tag
    hidden: dict[str, object]
    notes: Sequence[tuple[str, str]] = ()  # texts that follow the attributes, each with its own layer


def utm_zone(longitude: float, latitude: float) -> CRS:
    return CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60)


def write_drawing(schedule: Schedule, path: Path, progress: Progress) -> list[str]:
    drawing = _Drawing(schedule)
    blocks = [*_signals(schedule, drawing), *_boards(schedule, drawing)]
    for block in progress.part(0, 0.2).each(blocks):
        drawing.keep_clear_of(block)
    for block in progress.part(0.2, 0.8).each(blocks):
        drawing.insert(block)
    carried = defaultdict(list)
    for row, _ in schedule.drawn("equipment"):
        if row["need"] == "required" and is_drawn(row):
            carried[row["signal"]].append(equipment_text(row))
    for block in blocks:
        if block.symbol is not BOARD and (texts := carried[block.hidden["id"]]):
            drawing.text("EQUIPMENT", _BLUE, ", ".join(dict.fromkeys(texts)), block.pose)
    for row, shape in progress.part(0.8, 1).each(schedule.drawn("findings")):
        if row["verdict"] == "fail":
            drawing.line("FAILING", _RED, shape)
            rule = names_of("rule", row["rule"], schedule.own_titles)
            drawing.note("FAILING", _RED, f"{row['signal'] or row['other']}: {rule}", shape)
    for row, shape in schedule.drawn("stations"):
        drawing.line("STATIONS", _GREEN, shape.boundary)
        drawing.note("STATIONS", _GREEN, row["name"] or row["id"], shape.representative_point())
    for row, shape in schedule.drawn("remedies"):
        value = "" if row["value"] is None else f", {figure(row['value'])} m"
        drawing.note(
            "REMEDIES", _MAGENTA, f"{row['signal']}: {value_title('kind', row['kind'], 'remedies')}{value}", shape
        )
    for row, shape in schedule.drawn("data_needs"):
        drawing.note("DATA_NEEDED", _BLUE, tr("Lacking: {what}", what=in_words(row["missing"] or "")), shape)
    notes = [schedule.headline(), drawing.about_crs, schedule.facts.get("assumptions"), schedule.facts["not_checked"]]
    lines = [line for note in notes if note for line in textwrap.wrap(in_words(note), 120)]
    drawing.notes(lines + (schedule.facts.get("checksums") or "").splitlines())
    drawing.dxf.write(path)
    return [drawing.about_crs, tr("CAD layers: {names}.", names=", ".join(sorted(set(drawing.dxf.layers) - {"0"})))]


def _signals(schedule: Schedule, drawing: "_Drawing") -> Iterator[_Block]:
    verdicts, carried = vocabulary()["verdict"], defaultdict(list)
    for row, _ in schedule.drawn("equipment"):
        carried[row["signal"]].append(equipment_text(row))
    for row, shape in schedule.drawn("signals"):
        equipment = ", ".join(dict.fromkeys(carried[row["id"]]))
        hidden = {name: row.get(name) for name in _SIGNAL_FIELDS}
        hidden |= {"station": row.get(stored_name("station", row)), "elevation": row.get("z"), "equipment": equipment}
        yield _Block(
            name_of(f"SIGNAL_{row['kind'] or 'other'}"),
            _PLAIN,
            symbol_of(row["kind"]),
            drawing.pose(row, shape),
            {"name": row.get("name") or row["id"], "km": row["km"]},
            hidden,
            [("VERDICTS", verdicts.get(row["verdict"], row["verdict"]))],
        )


def _boards(schedule: Schedule, drawing: "_Drawing") -> Iterator[_Block]:
    for row, shape in schedule.drawn("boards"):
        shown, hidden = ({name: row.get(name) for name in names} for names in (("text", "km"), _BOARD_FIELDS))
        yield _Block(name_of(f"BOARD_{row['kind'] or 'other'}"), _CYAN, BOARD, drawing.pose(row, shape), shown, hidden)


class _Drawing:
    def __init__(self, schedule: Schedule) -> None:
        self.dxf, self._to_grid = DxfWriter(), None
        shapes = [shape for name in ("signals", "centrelines") for _, shape in schedule.drawn(name)]
        if not shapes or schedule.crs is None:
            raise InputError(tr("The schedule has nothing to draw, or no CRS."))
        crs = CRS.from_user_input(schedule.crs)
        self.about_crs = tr("The coordinates are in {crs}.", crs=_called(crs))
        if crs.name == "unknown":  # as PROJ calls one that was defined by its parameters
            self.about_crs = tr("The coordinates are in the schedule's CRS, which has no name.")
        if crs.is_geographic:
            middle = np.median([shape.bounds[:2] for shape in shapes], axis=0)
            grid = utm_zone(*Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(*middle))
            self._to_grid = Transformer.from_crs(crs, grid, always_xy=True)
            self.about_crs = tr(
                "The schedule is in degrees, so the drawing is projected to {crs}.", crs=_called(crs := grid)
            )
        self._metre = 1 / crs.axis_info[0].unit_conversion_factor
        self._letters = LETTERS * self._metre
        tracks = [part for _, shape in schedule.drawn("centrelines") for part in self.line("CENTRELINES", _GREY, shape)]
        self._labels = CadLabels(tracks, self._letters)

    def line(self, layer: str, colour: int, shape: BaseGeometry) -> list[np.ndarray]:
        self.dxf.layers[layer] = colour
        parts = [self._projected(part.coords) for part in getattr(shape, "geoms", [shape])]
        for part in parts:
            self.dxf.polyline(layer, part.tolist())
        return parts

    def pose(self, row: Row, shape: BaseGeometry) -> _Pose:
        x, y = shape.centroid.coords[0]
        bearing = math.radians(row.get("bearing") or 0)
        # A bearing in degrees of longitude and latitude counts from true north, which is not the grid's.
        east, north = math.sin(bearing), math.cos(bearing)
        east, north = (_AHEAD * east / math.cos(math.radians(y)), _AHEAD * north) if self._to_grid else (east, north)
        at, ahead = self._projected([(x, y), (x + east, y + north)])
        side = -1 if row.get("side") == "right" else 1
        return _Pose(at, math.atan2(*(ahead - at)[::-1]), side, (row.get("z") or 0.0) * self._metre)

    def keep_clear_of(self, block: _Block) -> None:
        self._labels.take(block.pose.xy, block.pose.angle, LENGTH * self._metre, _SYMBOL_WIDTH * self._metre)

    def insert(self, block: _Block) -> None:
        layer, colour, symbol, pose, shown, hidden, notes = block
        self.dxf.layers[layer] = colour
        texts = [*map(_text, shown.values()), *(text for _, text in notes)]
        places, turn = self._lettering(layer, texts, pose, LENGTH * self._metre)
        attributes = [DxfAttribute(tag.upper(), texts[at], places[at], turn) for at, tag in enumerate(shown)]
        attributes += [DxfAttribute(tag.upper(), _text(value)) for tag, value in hidden.items()]
        self.dxf.insert(layer, symbol, [*pose.xy, pose.z], math.degrees(pose.angle), self._metre, attributes)
        for (own_layer, text), place in zip(notes, places[len(shown) :], strict=True):
            if text:
                self.dxf.layers.setdefault(own_layer, _GREY)
                self.dxf.text(own_layer, text, place, self._letters, turn)

    def note(self, layer: str, colour: int, text: str, shape: BaseGeometry) -> None:
        """Beside the middle of a line, or at a point."""
        if shape.length:
            middle, ahead = self._projected(shape.interpolate(at, normalized=True).coords[0] for at in (0.5, 0.51))
            pose = _Pose(middle, math.atan2(*(ahead - middle)[::-1]), -1)
        else:
            pose = _Pose(self._projected(shape.centroid.coords)[0], 0.0)
            self.dxf.polyline(layer, pose.xy + np.array(((0, 1), (1, 0), (0, -1), (-1, 0), (0, 1))) * self._metre / 2)
        self.text(layer, colour, text, pose)

    def text(self, layer: str, colour: int, text: str, pose: _Pose) -> None:
        self.dxf.layers[layer] = colour
        text = shortened(text, _WIDEST_TEXT, LETTERS / CAPITALS)
        (place,), turn = self._lettering(layer, [text], pose, 0.0)
        self.dxf.text(layer, text, place, self._letters, turn)

    def notes(self, lines: list[str]) -> None:
        self.dxf.layers["NOTES"] = _GREY
        (x, y), _ = self.dxf.bounds()
        for number, line in enumerate(lines):
            self.dxf.text("NOTES", line, (x, y - self._letters * (20 + 3 * number)), 2 * self._letters)

    def _lettering(self, layer: str, texts: list[str], pose: _Pose, ahead: float) -> tuple[list[list[float]], float]:
        """Where each text starts, on one line along the track, and its angle in degrees. It is never upside down."""
        widths = [text_width(text, self._letters / CAPITALS) + self._letters * bool(text) for text in texts]
        length = max(sum(widths) - self._letters, self._letters / 100)
        middle, is_far = self._labels.find(pose.xy, pose.angle, pose.side, length, ahead)
        turn = pose.angle + math.pi * (math.cos(pose.angle) < 0)
        reading = np.array((math.cos(turn), math.sin(turn)))
        if is_far:
            ends = middle - reading * length / 2, middle + reading * length / 2
            self.dxf.polyline(layer, [pose.xy, min(ends, key=lambda end: math.dist(end, pose.xy))], _GREY)
        starts = np.cumsum([0, *widths[:-1]]) - length / 2
        return [[*(middle + start * reading), pose.z] for start in starts], math.degrees(turn)

    def _projected(self, points: Iterable[Sequence[float]]) -> np.ndarray:
        xy = np.array(list(points))[:, :2]
        return np.column_stack(self._to_grid.transform(*xy.T.tolist())) if self._to_grid else xy


def _text(value: object) -> str:
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _called(crs: CRS) -> str:
    return f"{crs.name} ({':'.join(code)})" if (code := crs.to_authority()) else crs.name
