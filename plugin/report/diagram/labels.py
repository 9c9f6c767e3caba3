"""The diagram's labels, set in rows where none covers another."""

from typing import NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFontMetricsF

from ...drawings import LIGHT
from ...drawings.canvas import Canvas
from ...drawings.symbols import draw_badge
from ..pages import font
from .ruler import WIDTH

LABEL_LETTERS, LABEL_ROW, WIDEST_LABEL = 9, 26, 130
_BADGE = 14


class DiagramLabel(NamedTuple):
    """The name and km of a signal or a point, as the diagram letters them."""

    x: float  # of what it names
    lane: float
    beside: float
    name: str
    km: str
    verdict: str | None = None

    @property
    def width(self) -> float:
        widths = (QFontMetricsF(font(LABEL_LETTERS, True)).horizontalAdvance(text) for text in (self.name, self.km))
        return min(max(widths), WIDEST_LABEL) + _BADGE * bool(self.verdict) + 10

    def paint(self, canvas: Canvas, x: float, middle: float) -> None:
        left = x - self.width / 2 + 5
        canvas.box(QRectF(left, middle - 11, self.width - 10, 22), LIGHT.paper)
        if self.verdict:
            draw_badge(canvas, self.verdict, left + _BADGE / 2 - 1, middle, _BADGE)
            left += _BADGE
        canvas.text(canvas.shortened(self.name, WIDEST_LABEL + 1, True), left, middle - 5.5, align=0, bold=True)
        canvas.text(self.km, left, middle + 5.5, align=0)


def spread(wanted: list[float], widths: list[float], low: float, high: float) -> list[float]:
    """The middles of labels that keep their order and do not overlap, each as near as may be to its wanted place."""
    packed = np.cumsum(widths) - np.divide(widths, 2)
    groups: list[list[float]] = []
    for shift in np.subtract(wanted, packed):
        groups.append([shift])
        while len(groups) > 1 and np.mean(groups[-2]) > np.mean(groups[-1]):
            groups[-2:] = [groups[-2] + groups[-1]]
    shifts = [np.mean(group) for group in groups for _ in group]
    return (np.clip(shifts, low, high - sum(widths)) + packed).tolist()


def in_rows(labels: list[DiagramLabel]) -> list[list[DiagramLabel]]:
    """As few as will hold them."""
    labels = sorted(labels, key=lambda label: (label.x, label.lane))
    for count in range(1, len(labels) + 1):
        rows = [labels[first::count] for first in range(count)]
        if all(sum(label.width for label in row) <= WIDTH for row in rows):
            return rows
    return []
