"""The schedule as a drawing to lay over the CAD survey. Symbols and lettering suit a plot at 1:1000."""

import math
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from ...data.schedule import Schedule
from ...i18n import tr
from ...problems import InputError
from ...progress import Progress
from .dxf import DxfWriter, name_of
from .symbols import BOARD, Symbol, symbol_of
from .wording import vocabulary

_LETTERS = 2.0  # m
_RED, _CYAN, _PLAIN, _GREY = 1, 4, 7, 8
_AHEAD = 1e-5  # degrees


def utm_zone(longitude: float, latitude: float) -> CRS:
    return CRS.from_epsg((32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60)


def write_drawing(schedule: Schedule, path: Path, progress: Progress) -> list[str]:
    drawing = _Drawing(schedule)
    for _, shape in progress.part(0, 0.5).each(schedule.drawn("centrelines")):
        drawing.line("CENTRELINES", _GREY, shape)
    for row, shape in schedule.drawn("findings"):
        if row["verdict"] == "fail":
            drawing.failure(row, shape)
    verdicts = vocabulary()["verdict"]
    for row, shape in progress.part(0.5, 1).each(schedule.drawn("signals")):
        layer, name = name_of(f"SIGNAL_{row['kind'] or 'other'}"), row.get("name") or row["id"]
        verdict = verdicts.get(row["verdict"], row["verdict"])
        texts = [(layer, name), (layer, row["km"]), ("VERDICTS", verdict)]
        drawing.place(layer, _PLAIN, symbol_of(row["kind"]), row, shape, texts)
    for row, shape in schedule.drawn("boards"):
        layer = name_of(f"BOARD_{row['kind'] or 'other'}")
        drawing.place(layer, _CYAN, BOARD, row, shape, [(layer, row.get("text")), (layer, row.get("km"))])
    notes = [schedule.headline(), drawing.about_crs, schedule.facts.get("assumptions"), schedule.facts["not_checked"]]
    drawing.notes([line for note in notes if note for line in textwrap.wrap(note, 120)])
    drawing.dxf.write(path)
    return [drawing.about_crs, tr("CAD layers: {names}.", names=", ".join(sorted(set(drawing.dxf.layers) - {"0"})))]


class _Drawing:
    def __init__(self, schedule: Schedule) -> None:
        self.dxf, self._to_grid = DxfWriter(), None
        shapes = [shape for name in ("signals", "centrelines") for _, shape in schedule.drawn(name)]
        if not shapes or schedule.crs is None:
            raise InputError(tr("The schedule has nothing to draw, or no CRS."))
        crs = CRS.from_user_input(schedule.crs)
        self.about_crs = tr("The coordinates are in {crs}.", crs=_called(crs))
        if crs.is_geographic:
            middle = np.median([shape.bounds[:2] for shape in shapes], axis=0)
            grid = utm_zone(*Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(*middle))
            self._to_grid = Transformer.from_crs(crs, grid, always_xy=True)
            self.about_crs = tr(
                "The schedule is in degrees, so the drawing is projected to {crs}.", crs=_called(crs := grid)
            )
        self._metre = 1 / crs.axis_info[0].unit_conversion_factor
        self._letters = _LETTERS * self._metre

    def line(self, layer: str, colour: int, shape: Any) -> None:
        self.dxf.layers[layer] = colour
        for part in getattr(shape, "geoms", [shape]):
            self.dxf.polyline(layer, self._projected(part.coords).tolist())

    def failure(self, row: dict[str, Any], shape: Any) -> None:
        self.line("FAILING", _RED, shape)
        places = [shape.interpolate(share, normalized=True).coords[0] for share in (0.5, 0.51)]
        middle, ahead = self._projected(places)
        text = f"{row['signal'] or row['other']}: {row['rule']}"
        self._lettering([("FAILING", text)], middle, math.atan2(*(ahead - middle)[::-1]), -1)

    def place(
        self, layer: str, colour: int, symbol: Symbol, row: dict[str, Any], shape: Any, texts: list[tuple[str, Any]]
    ) -> None:
        self.dxf.layers[layer] = colour
        x, y = shape.centroid.coords[0]
        bearing = math.radians(row.get("bearing") or 0)
        # A bearing in degrees of longitude and latitude counts from true north, which is not the grid's.
        east, north = math.sin(bearing), math.cos(bearing)
        east, north = (_AHEAD * east / math.cos(math.radians(y)), _AHEAD * north) if self._to_grid else (east, north)
        at, ahead = self._projected([(x, y), (x + east, y + north)])
        angle = math.atan2(*(ahead - at)[::-1])
        self.dxf.insert(layer, symbol, at.tolist(), math.degrees(angle), self._metre)
        self._lettering(texts, at, angle, -1 if row.get("side") == "right" else 1)

    def notes(self, lines: list[str]) -> None:
        self.dxf.layers["NOTES"] = _GREY
        (x, y), _ = self.dxf.bounds()
        for number, line in enumerate(lines):
            self.dxf.text("NOTES", line, (x, y - self._letters * (20 + 3 * number)), 2 * self._letters)

    def _lettering(self, texts: list[tuple[str, Any]], at: np.ndarray, angle: float, side: int) -> None:
        """Along the track on one side of it, and never upside down."""
        texts = [(layer, text) for layer, text in texts if text]
        backwards, left = math.cos(angle) < 0, np.array((-math.sin(angle), math.cos(angle)))
        outwards = texts[::-1] if (side > 0) != backwards else texts
        for number, (layer, text) in enumerate(outwards):
            self.dxf.layers.setdefault(layer, _GREY)
            place = at + left * side * self._letters * (1.7 + 1.5 * number)
            self.dxf.text(layer, str(text), place, self._letters, math.degrees(angle) + 180 * backwards, backwards)

    def _projected(self, points: Any) -> np.ndarray:
        xy = np.array(list(points))[:, :2]
        return np.column_stack(self._to_grid.transform(*xy.T.tolist())) if self._to_grid else xy


def _called(crs: CRS) -> str:
    return f"{crs.name} ({':'.join(code)})" if (code := crs.to_authority()) else crs.name
