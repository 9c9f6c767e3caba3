"""Just enough of DXF R12, which every CAD program opens. No library is used, since QGIS's installers bring none."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

from .safe_text import printable
from .symbols import Symbol

Tags = list[tuple[int, object]]
XY = Sequence[float]

_LONGEST_NAME, _LONGEST_TEXT = 31, 250
# A space disarms %%d, %<field>% and \U+0041 in every program, which their official escapes do not.
_CODES = re.compile(r"(?<=%)(?=[%<])|(?<=\\)(?=[UuMm]\+)|(?<=\^)")


def name_of(text: str) -> str:
    """As a layer or a block may be called."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub("[^A-Z0-9-]+", "_", plain.upper())[:_LONGEST_NAME]


class DxfWriter:
    """A DXF drawing, built up entity by entity and then written."""

    def __init__(self) -> None:
        self.layers: dict[str, int] = {"0": 7}  # with the number of each one's colour
        self._blocks: dict[str, Symbol] = {}
        self._entities: Tags = []
        self._points: list[XY] = []

    def bounds(self) -> tuple[XY, XY]:
        xs, ys = zip(*(point[:2] for point in self._points or [(0, 0)]), strict=True)
        return (min(xs), min(ys)), (max(xs), max(ys))

    def polyline(self, layer: str, points: Iterable[XY]) -> None:
        points = list(points)
        self._points += points
        self._entities += _polyline(layer, points)

    def insert(self, layer: str, symbol: Symbol, at: XY, angle: float, scale: float) -> None:
        """The block has the name of its layer. An angle is anticlockwise from the east."""
        self._blocks[layer] = symbol
        self._points.append(at)
        self._entities += [(0, "INSERT"), (8, layer), (2, layer), *_point(10, at), (41, scale), (42, scale)]
        self._entities += [(43, scale), (50, angle % 360)]

    def text(self, layer: str, text: str, at: XY, height: float, angle: float = 0.0, right: bool = False) -> None:
        """`at` is the middle of its left end, or of its right."""
        self._entities += [(0, "TEXT"), (8, layer), *_point(10, at), (40, height), (1, _literal(text))]
        self._entities += [(50, angle % 360), (72, 2 * right), *_point(11, at), (73, 2)]

    def write(self, path: Path) -> None:
        low, high = self.bounds()
        header: Tags = [(9, "$ACADVER"), (1, "AC1009"), (9, "$DWGCODEPAGE"), (3, "ANSI_1252")]
        header += [(9, "$EXTMIN"), *_point(10, low), (9, "$EXTMAX"), *_point(10, high)]
        blocks = [tag for name, symbol in self._blocks.items() for tag in _block(name, symbol)]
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
            "LTYPE": [[(2, "CONTINUOUS"), (70, 0), (3, "Solid line"), (72, 65), (73, 0), (40, 0)]],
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
    return [(code, float(at[0])), (code + 10, float(at[1])), (code + 20, 0.0)]


def _polyline(layer: str, points: Iterable[XY]) -> Tags:
    vertices = [tag for point in points for tag in [(0, "VERTEX"), (8, layer), *_point(10, point)]]
    return [(0, "POLYLINE"), (8, layer), (66, 1), *_point(10, (0, 0)), (70, 0), *vertices, (0, "SEQEND"), (8, layer)]


def _block(name: str, symbol: Symbol) -> Tags:
    """What is on layer 0 takes the layer of each insertion."""
    tags: Tags = [(0, "BLOCK"), (8, "0"), (2, name), (70, 0), *_point(10, (0, 0)), (3, name)]
    for line in symbol.lines:
        tags += _polyline("0", line)
    for first, *rest in symbol.filled:
        for second, third in pairwise(rest):
            corners = enumerate((first, second, third, third), 10)
            tags += [(0, "SOLID"), (8, "0"), *(tag for code, corner in corners for tag in _point(code, corner))]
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
