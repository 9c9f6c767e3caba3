"""The symbols that several drawings share. Signals and verdicts look as on the map."""

import math
from base64 import b64decode

import numpy as np
from qgis.PyQt.QtCore import QByteArray, QRectF
from qgis.PyQt.QtSvg import QSvgRenderer

from ..writing.handover.symbols import LENGTH, symbol_of
from ..writing.styles.strokes import badge
from .canvas import Canvas


def draw_signal(canvas: Canvas, kind: str, x: float, y: float, angle: float, length: float, colour: str) -> None:
    """Its foot is at x, y. `angle` is the way its trains run on the page, in radians clockwise from the right."""
    turn = np.array(((math.cos(angle), math.sin(angle)), (math.sin(angle), -math.cos(angle)))) * length / LENGTH
    symbol = symbol_of(kind)
    for outline in symbol.filled:
        canvas.area(outline @ turn + (x, y), colour)
    for line in symbol.lines:
        canvas.line(line @ turn + (x, y), colour, 1.3)


def draw_obstruction(canvas: Canvas, x: float, y: float, colour: str) -> None:
    canvas.disc(x, y, 0.42 * canvas.em, canvas.palette.paper, colour)
    canvas.cross(x, y, 0.22 * canvas.em, colour)


def draw_badge(canvas: Canvas, verdict: str, x: float, y: float, size: float) -> None:
    svg = b64decode(str(badge(verdict, size).options["name"]).removeprefix("base64:"))
    QSvgRenderer(QByteArray(svg)).render(canvas.painter, QRectF(x - size / 2, y - size / 2, size, size))
