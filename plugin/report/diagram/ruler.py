"""The foot of a band of the diagram: its km, speeds and gradients."""

import math
from itertools import groupby, pairwise

import numpy as np
from qgis.PyQt.QtCore import QRectF

from ...drawings import LIGHT
from ...drawings.canvas import Canvas, round_step
from ...drawings.wording import gradient_text
from ...i18n import tr
from ...sight.long_section import grades_of
from ...track.km import Km
from ..pages import MARGIN, MM
from .straight_line import StraightLine

LEFT, WIDTH = MARGIN + 15 * MM, 250 * MM
_AXIS, _STRIP = 42, 15


class Ruler:
    """The foot of a band of the diagram: its km, speeds and gradients.

    As much of the line, from `start`, as the page holds at that scale.
    """

    HEIGHT = _AXIS + 2 * _STRIP

    def __init__(self, line: StraightLine, start: float, scale: int) -> None:
        self.line, self.start, self.metre = line, start, 1000 * MM / scale
        self.end = min(start + WIDTH / self.metre, line.spine.length)

    def x(self, along: float) -> float:
        """On the page, for a distance along the line."""
        return LEFT + (along - self.start) * self.metre

    def paint(self, canvas: Canvas, top: float) -> None:
        self._kilometres(canvas, top + _AXIS)
        self._strips(canvas, top + _AXIS)

    def _kilometres(self, canvas: Canvas, y: float) -> None:
        canvas.text(tr("km"), MARGIN, y - 10, LIGHT.faint, align=0)
        for at, back, ahead in self.line.jumps():
            if self.start <= at <= self.end:
                x = self.x(at)
                canvas.line([(x, y), (x, y - 20)], LIGHT.unknown, 2)
                canvas.reserve(QRectF(x - 1, y - 17, 2, 17))
                text = f"{back.text(0)} = {ahead.text(0)}"
                places = [(x + way * canvas.width(text) / 2, y - up) for way in (0, 1, 2) for up in (24, 36)]
                canvas.label(text, places, LIGHT.unknown, bold=True)
        step = round_step(60 / self.metre)
        for xs, chainages, long_km in self.line.runs():
            ticks = np.arange(math.ceil(chainages[0] / step * 5), math.floor(chainages[-1] / step * 5) + 1)
            along = np.interp(ticks * step / 5, chainages, xs)
            for tick, at in zip(ticks.tolist(), along.tolist(), strict=True):
                if self.start <= at <= self.end:
                    canvas.line([(self.x(at), y), (self.x(at), y - (2.5 if tick % 5 else 6))], LIGHT.faint)
                    if tick % 5 == 0:
                        canvas.label(Km(tick * step / 5, long_km).text(0), [(self.x(at), y - 12)])

    def _strips(self, canvas: Canvas, y: float) -> None:
        route = self.line.spine.cut(self.start, self.end)

        def cell(start: float, end: float, top: float, text: str, gradient: float | None = None) -> None:
            box = QRectF(self.x(self.start + start), top, (end - start) * self.metre, _STRIP)
            if gradient and round(gradient, 1):
                high = box.topRight() if gradient > 0 else box.topLeft()
                canvas.area([(box.left(), box.bottom()), (high.x(), top), (box.right(), box.bottom())], LIGHT.rule)
            canvas.box(box, None, LIGHT.faint, 0.8)
            if canvas.width(text) < box.width() - 2:
                canvas.text(text, box.center().x(), box.center().y())

        canvas.text(tr("km/h"), MARGIN, y + _STRIP / 2, LIGHT.faint, align=0)
        parts = pairwise(route.distances_of(lambda track: track.section_starts).tolist())
        for speed, group in groupby(parts, lambda part: route.position(sum(part) / 2).traits.speed):
            spans = list(group)
            cell(spans[0][0], spans[-1][1], y, tr("unknown") if speed is None else f"{speed:g}")
        canvas.text(tr("Gradient"), MARGIN, y + 1.5 * _STRIP, LIGHT.faint, align=0)
        for start, end, gradient in grades_of(route, 46 / self.metre):
            cell(start, end, y + _STRIP, gradient_text(gradient), gradient)
