"""Just enough of DXF R12, which every CAD program opens. No library is used, since QGIS's installers bring none."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .safe_text import printable
from .symbols import Symbol

Tags = list[tuple[int, object]]
XY = Sequence[float] | np.ndarray  # x, y and perhaps z

LETTERS = 2.0  # the height of a block's attributes, in its own units
_HIDDEN_LAYER = "ATTRIBUTES"
_INVISIBLE, _HAS_ATTRIBUTES = 1, 2
_LONGEST_NAME, _LONGEST_TEXT = 31, 250
# A space disarms %%d, %<field>% and \U+0041 in every program, which their official escapes do not.
_CODES = re.compile(r"(?<=%)(?=[%<])|(?<=\\)(?=[UuMm]\+)|(?<=\^)")


def name_of(text: str) -> str:
    """As a layer or a block may be called."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub("[^A-Z0-9-]+", "_", plain.upper())[:_LONGEST_NAME]


class DxfAttribute(NamedTuple):
    """A named value of one insertion of a block. It is shown at its place, if it has one."""

    tag: str
    value: str
    at: XY | None = None
    angle: float = 0.0


class DxfWriter:
    """A DXF drawing, built up entity by entity and then written. A colour of None is that of the layer."""

    def __init__(self) -> None:
        self.layers: dict[str, int] = {"0": 7}  # with the number of each one's colour
        self._blocks: dict[str, Tags] = {}
        self._entities: Tags = []
        self._points: list[XY] = []

    def bounds(self) -> tuple[XY, XY]:
        xs, ys = zip(*(point[:2] for point in self._points or [(0, 0)]), strict=True)
        return (min(xs), min(ys)), (max(xs), max(ys))

    def polyline(
        self, layer: str, points: Iterable[XY], colour: int | None = None, width: float = 0.0, dashed: bool = False
    ) -> None:
        points = list(points)
        self._points += points
        style: Tags = [(6, "DASHED")] if dashed else []
        self._entities += _polyline([*_on(layer, colour), *style], points, width)

    def solid(self, layer: str, outline: Sequence[XY], colour: int | None = None) -> None:
        """The outline must be convex."""
        self._points += outline
        self._entities += _solids(_on(layer, colour), outline)

    def insert(
        self, layer: str, symbol: Symbol, at: XY, angle: float, scale: float, attributes: Sequence[DxfAttribute]
    ) -> None:
        """The block has the name of its layer. An angle is anticlockwise from the east."""
        if layer not in self._blocks:
            self._blocks[layer] = _block(layer, symbol, attributes)
        self._points.append(at)
        self._entities += [(0, "INSERT"), (8, layer), (66, 1), (2, layer), *_point(10, at), (41, scale), (42, scale)]
        self._entities += [(43, scale), (50, angle % 360)]
        for one in attributes:
            # GDAL reads a hidden attribute as a text too, so it has a layer that can be left out.
            own_layer = layer if one.at is not None else _HIDDEN_LAYER
            self.layers.setdefault(own_layer, 8)
            self._entities += _attribute("ATTRIB", own_layer, one, at, LETTERS * scale)
        self._entities += [(0, "SEQEND"), (8, layer)]

    def text(self, layer: str, text: str, at: XY, height: float, angle: float = 0.0, colour: int | None = None) -> None:
        """`at` is the middle of its left end."""
        self._entities += [(0, "TEXT"), *_on(layer, colour), *_lettering(text, at, height, angle)]

    def write(self, path: Path) -> None:
        low, high = self.bounds()
        header: Tags = [(9, "$ACADVER"), (1, "AC1009"), (9, "$DWGCODEPAGE"), (3, "ANSI_1252")]
        header += [(9, "$EXTMIN"), *_point(10, low), (9, "$EXTMAX"), *_point(10, high)]
        blocks = [tag for block in self._blocks.values() for tag in block]
        sections = {"HEADER": header, "TABLES": self._tables(low, high), "BLOCKS": blocks, "ENTITIES": self._entities}
        with path.open("w", encoding="cp1252", newline="\r\n") as file:
            for name, tags in sections.items():
                for code, value in [(0, "SECTION"), (2, name), *tags, (0, "ENDSEC")]:
                    file.write(f"{code:3}\n{value:.4f}\n" if isinstance(value, float) else f"{code:3}\n{value}\n")
            file.write("  0\nEOF\n")

    def _tables(self, low: XY, high: XY) -> Tags:
        # The view opens on the drawing, which lies far from the origin.
        view: Tags = [(2, "*ACTIVE"), (70, 0), (10, 0), (20, 0), (11, 1), (21, 1)]
        view += [(12, (low[0] + high[0]) / 2), (22, (low[1] + high[1]) / 2), (16, 0), (26, 0), (36, 1)]
        view += [(40, 1.1 * max(high[1] - low[1], (high[0] - low[0]) / 1.5, 100)), (41, 1.5), (42, 50)]
        tables: dict[str, list[Tags]] = {
            "VPORT": [view],
            "LTYPE": [
                [(2, "CONTINUOUS"), (70, 0), (3, "Solid line"), (72, 65), (73, 0), (40, 0)],
                [(2, "DASHED"), (70, 0), (3, "Dashed line"), (72, 65), (73, 2), (40, 2.4), (49, 1.6), (49, -0.8)],
            ],
            "LAYER": [[(2, name), (70, 0), (62, colour), (6, "CONTINUOUS")] for name, colour in self.layers.items()],
            "STYLE": [[(2, "STANDARD"), (70, 0), (40, 0), (41, 1), (50, 0), (71, 0), (42, 1), (3, "arial.ttf")]],
        }
        tags: Tags = []
        for name, entries in tables.items():
            tags += [(0, "TABLE"), (2, name), (70, len(entries))]
            tags += [tag for entry in entries for tag in [(0, name), *entry]]
            tags.append((0, "ENDTAB"))
        return tags


def _point(code: int, at: XY) -> Tags:
    return [(code, float(at[0])), (code + 10, float(at[1])), (code + 20, float(at[2]) if len(at) > 2 else 0.0)]


def _on(layer: str, colour: int | None = None) -> Tags:
    return [(8, layer)] if colour is None else [(8, layer), (62, colour)]


def _polyline(style: Tags, points: Iterable[XY], width: float = 0.0) -> Tags:
    layer = style[0]
    vertices = [tag for point in points for tag in [(0, "VERTEX"), layer, *_point(10, point)]]
    widths: Tags = [(40, float(width)), (41, float(width))] if width else []
    return [(0, "POLYLINE"), *style, (66, 1), *_point(10, (0, 0)), (70, 0), *widths, *vertices, (0, "SEQEND"), layer]


def _solids(style: Tags, outline: Sequence[XY]) -> Tags:
    tags: Tags = []
    for second, third in pairwise(outline[1:]):
        corners = enumerate((outline[0], second, third, third), 10)
        tags += [(0, "SOLID"), *style, *(tag for code, corner in corners for tag in _point(code, corner))]
    return tags


def _lettering(text: str, at: XY, height: float, angle: float) -> Tags:
    """By its baseline, since programs differ over the other alignments."""
    sine, cosine = math.sin(math.radians(angle)), math.cos(math.radians(angle))
    start = at[0] + sine * height / 2, at[1] - cosine * height / 2, *at[2:]
    return [*_point(10, start), (40, float(height)), (1, _literal(text)), (50, float(angle % 360))]


def _attribute(entity: str, layer: str, one: DxfAttribute, default: XY, height: float) -> Tags:
    lettering = _lettering(one.value, default if one.at is None else one.at, height, one.angle)
    prompt: Tags = [(3, one.tag)] if entity == "ATTDEF" else []
    return [(0, entity), (8, layer), *lettering, *prompt, (2, one.tag), (70, _INVISIBLE * (one.at is None))]


def _block(name: str, symbol: Symbol, attributes: Sequence[DxfAttribute]) -> Tags:
    """What is on layer 0 takes the layer of each insertion."""
    tags: Tags = [(0, "BLOCK"), (8, "0"), (2, name), (70, _HAS_ATTRIBUTES), *_point(10, (0, 0)), (3, name)]
    for line in symbol.lines:
        tags += _polyline(_on("0"), line)
    for outline in symbol.filled:
        tags += _solids(_on("0"), outline)
    for row, one in enumerate(attributes, 1):
        place = 0.0, 1.5 * LETTERS * row
        tags += _attribute("ATTDEF", "0", DxfAttribute(one.tag, "", one.at and place), place, LETTERS)
    return [*tags, (0, "ENDBLK"), (8, "0")]


def _literal(text: str) -> str:
    written = ""
    for character in _CODES.sub(" ", " ".join(unicodedata.normalize("NFC", printable(text)).split())):
        if not character.encode("cp1252", "ignore"):
            character = f"\\U+{ord(character):04X}" if ord(character) <= 0xFFFF else "?"
        if len(written) + len(character) > _LONGEST_TEXT:
            return written + "…"
        written += character
    return written
