"""Signals' symbols, for the CAD drawing and the report. The foot is at the origin; trains run along x."""

import math
from typing import NamedTuple

Outline = list[tuple[float, float]]
LENGTH = 7.0


class Symbol(NamedTuple):
    """A signal's symbol, as outlines to stroke and to fill."""

    lines: list[Outline]
    filled: list[Outline]  # each is convex


def _arc(start: int = 0, end: int = 360) -> Outline:
    angles = [math.radians(degrees) for degrees in range(start, end + 1, 15)]
    return [(5.6 + 1.4 * math.cos(angle), 1.4 * math.sin(angle)) for angle in angles]


def _diamond(middle: float, half: float) -> Outline:
    return [(middle - half, 0), (middle, half), (middle + half, 0), (middle, -half), (middle - half, 0)]


def _mast(length: float = 4.2) -> list[Outline]:
    return [[(0, -1), (0, 1)], [(0, 0), (length, 0)]]


_SQUARE: Outline = [(4.2, -1.4), (7, -1.4), (7, 1.4), (4.2, 1.4), (4.2, -1.4)]
_DWARF: Outline = [(2.4, -1.2), (4.8, 1.2), (2.4, 1.2), (2.4, -1.2)]
_SIGNALS = {
    "main": Symbol([*_mast(), _arc()], [_arc()]),
    "distant": Symbol([*_mast(3.8), _diamond(5.4, 1.6)], []),
    "combined": Symbol([*_mast(1.8), _diamond(3, 1.2), _arc()], [_arc()]),
    "repeater": Symbol([*_mast(), _arc(), [(4.6, -1), (6.6, 1)]], []),
    "second_category": Symbol([*_mast(), _arc()], [_arc(0, 180)]),
    "attention": Symbol([*_mast(), [(4.2, -1.5), (7, 0), (4.2, 1.5), (4.2, -1.5)]], []),
    "crossing": Symbol([*_mast(), _SQUARE, _SQUARE[0:3:2], _SQUARE[1:4:2]], []),
    "shunting": Symbol([*_mast(2.4), _DWARF], []),
    "stop": Symbol([*_mast(), _SQUARE], [_SQUARE]),
}
_OTHER = Symbol([*_mast(), _diamond(4.9, 0.7)], [])
BOARD = Symbol([*_mast(2), [(2, -1.2), (3.2, -1.2), (3.2, 1.2), (2, 1.2), (2, -1.2)]], [])


def symbol_of(kind: str | None) -> Symbol:
    return _SIGNALS.get(kind or "", _OTHER)
