"""One band of the straight-line diagram: labels, tracks, labels, and then the km, speeds and gradients."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QRectF

from ...drawings import LIGHT
from ...drawings.canvas import Canvas
from ...drawings.palette import mixed
from ...drawings.symbols import draw_crossing, draw_signal
from ...i18n import tr
from ...track.network import Position
from ...track.trackside import Mark, Signal
from ..pages import MARGIN, SHADE, lettered
from .labels import LABEL_LETTERS, LABEL_ROW, WIDEST_LABEL, DiagramLabel, in_rows, spread
from .ruler import LEFT, WIDTH, Ruler
from .straight_line import DiagramPiece, DiagramPlace, StraightLine

SYMBOL = 17
_HEADING, _LEADER, _LANE, _BESIDE, _BELOW = 22, 24, 30, 8, 20


class DiagramSignal(NamedTuple):
    """A signal with its verdict and its place on the diagram."""

    signal: Signal
    place: DiagramPlace
    verdict: str | None

    @property
    def side(self) -> int:
        """+1 above its track on the page, -1 below, 0 over it."""
        return {"above": 0, "right": -1}.get(self.signal.side or "", 1) * self.place.way

    @property
    def row(self) -> tuple[int, int]:
        return round(self.place.lane), self.side


class Band:
    """One band of the straight-line diagram: a stretch of a line, with its signals, labels and ruler."""

    def __init__(
        self,
        line: StraightLine,
        start: float,
        scale: int,
        signals: list[DiagramSignal],
        marks: list[tuple[Mark, DiagramPlace]],
        room: float,
    ) -> None:
        self.line, self.scale, self.signals = line, scale, signals
        self._ruler = ruler = Ruler(line, start, scale)
        self.start, self.end, self._x = start, ruler.end, ruler.x
        self._marks = [(mark, place) for mark, place in marks if start <= place.x <= self.end]
        self._pieces = [piece for piece in line.pieces if piece.x.min() <= self.end and piece.x.max() >= start]
        ends = [lane for piece in self._pieces for _, lane in piece.course]
        lanes = sorted({0, *map(math.floor, ends), *map(math.ceil, ends)})  # one that is empty here takes no room
        self._used, self.lanes = lanes, len(lanes)
        self._above, self._under = (in_rows(labels) for labels in self._labels(float(np.median(lanes))))
        self.label_rows = max(len(self._above), len(self._under))
        around = _HEADING + 2 * _LEADER + (len(self._above) + len(self._under)) * LABEL_ROW + Ruler.HEIGHT + _BELOW
        self._lane = max(min(_LANE, (room - around) / max(self.lanes - 1, 1)), 1)
        self.height = around + self._lane * (self.lanes - 1)
        self._first_lane = 0.0

    def middle_of(self, one: DiagramSignal) -> float:
        return self._x(one.place.x) + one.place.way * SYMBOL / 2

    def paint(self, top: float, canvas: Canvas) -> None:
        ends = [self.line.spine.position(x).km for x in (self.start, self.end)]
        title = tr("Line {line}", line=self.line.line) if self.line.line else tr("Unnamed line")
        if ends[0] and ends[1]:
            title = tr("{line}, km {start} to {end}", line=title, start=ends[0].text(0), end=ends[1].text(0))
        canvas.box(QRectF(MARGIN, top, LEFT + WIDTH - MARGIN, _HEADING - 4), SHADE)
        canvas.text(canvas.shortened(title, 0.6 * WIDTH, True), MARGIN + 4, top + 9, align=0, bold=True)
        note = tr("1:{scale} on A4", scale=self.scale)
        if any(leg.track.profile.source == "terrain" for leg in self.line.spine.cut(self.start, self.end).legs):
            note = tr("Gradients estimated from the terrain · 1:{scale} on A4", scale=self.scale)
        canvas.text(note, LEFT + WIDTH - 4, top + 9, LIGHT.faint, align=1)

        canvas = lettered(canvas, LABEL_LETTERS)
        upper = top + _HEADING + len(self._above) * LABEL_ROW
        self._first_lane = upper + _LEADER
        lower = self._first_lane + self._lane * (self.lanes - 1) + _LEADER
        with canvas.clipped(QRectF(LEFT - 1, top, WIDTH + 2, self.height)):
            self._tracks(canvas)
        with canvas.clipped(canvas.rect):
            self._draw_labels(canvas, self._above, upper, -1)
            self._draw_labels(canvas, self._under, lower, 1)
            self._trackside(canvas)
            self._names(canvas)
            self._ruler.paint(canvas, lower + len(self._under) * LABEL_ROW)

    def _y(self, lane: float) -> float:
        return self._first_lane + float(np.interp(lane, self._used, range(self.lanes)[::-1])) * self._lane

    def _labels(self, middle: float) -> tuple[list[DiagramLabel], list[DiagramLabel]]:
        above: list[DiagramLabel] = []
        under: list[DiagramLabel] = []
        for one in self.signals:
            signal, lane = one.signal, one.place.lane
            km = str(signal.position.km or "")
            label = DiagramLabel(self._x(one.place.x), lane, one.side * _BESIDE, signal.title, km, one.verdict)
            (above if lane + 0.3 * one.side >= middle else under).append(label)
        for mark, place in {
            mark.id: (mark, place) for mark, place in self._marks if mark.kind == "level_crossing"
        }.values():
            above.append(
                DiagramLabel(self._x(place.x), place.lane, 0, mark.name or mark.id, str(mark.position.km or ""))
            )
        return above, under

    def _draw_labels(self, canvas: Canvas, rows: list[list[DiagramLabel]], edge: float, way: int) -> None:
        placed = [
            (label, x, edge + way * number * LABEL_ROW)
            for number, row in enumerate(rows)
            for label, x in zip(
                row, spread([one.x for one in row], [one.width for one in row], MARGIN, LEFT + WIDTH), strict=True
            )
        ]
        for label, x, y in placed:
            leader = [(label.x, self._y(label.lane) - label.beside), (label.x, edge - way * 0.5 * _LEADER), (x, y)]
            canvas.line(leader, mixed(LIGHT.paper, LIGHT.faint, 0.6), 0.7)
            canvas.reserve(QRectF(label.x - 1, leader[0][1], 2, leader[1][1] - leader[0][1]).normalized())
        for label, x, y in placed:
            label.paint(canvas, x, y + way * LABEL_ROW / 2)

    def _course(self, piece: DiagramPiece, low: float, high: float) -> list[tuple[float, float]]:
        """Between two s."""
        left, right = sorted((piece.x_at(low), piece.x_at(high)))
        xs = [left, *(x for x, _ in piece.course if left < x < right), right]
        return [(self._x(x), self._y(piece.lane_at(x))) for x in xs]

    def _tracks(self, canvas: Canvas) -> None:
        parts = [
            (self._course(piece, start, end), section.traits, piece)
            for piece in self._pieces
            for start, end, section in piece.track.spans()
            if start < piece.s[-1] and end > piece.s[0]
        ]
        for course, traits, _ in parts:
            if traits.tunnel:
                canvas.line(course, mixed(LIGHT.paper, LIGHT.tunnel, 0.25), 16)
            elif traits.bridge:
                canvas.line(course, LIGHT.faint, 9)
                canvas.line(course, LIGHT.paper, 7)
        for course, traits, piece in parts:
            minor = traits.service or Position(piece.track, 0).line != self.line.line
            weight = 3.2 if piece.lane == 0 else 1.2 if minor else 1.8
            canvas.line(course, LIGHT.faint if minor else LIGHT.ink, weight, dashed=traits.tunnel)
            for (x0, y0), (x1, y1) in pairwise(course):
                if x1 > LEFT and x0 < LEFT + WIDTH:
                    canvas.reserve(QRectF(x0, min(y0, y1) - 1, x1 - x0, abs(y1 - y0) + 2))

    def _trackside(self, canvas: Canvas) -> None:
        for mark, place in self._marks:
            x, y = self._x(place.x), self._y(place.lane)
            if mark.kind == "toe":
                canvas.disc(x, y, 2, LIGHT.ink, None)
            elif mark.kind == "buffer_stop":
                canvas.line([(x, y - 5), (x, y + 5)], LIGHT.ink, 3.5)
            elif mark.kind == "level_crossing":
                draw_crossing(canvas, x, y)
            else:
                canvas.line([(x, y - 4), (x, y + 4)], LIGHT.faint)
            canvas.reserve(QRectF(x - 3, y - 2, 6, 4))
        for one in self.signals:
            x, y = self._x(one.place.x), self._y(one.place.lane) - one.side * _BESIDE
            box = QRectF(self.middle_of(one) - SYMBOL / 2, y - 4, SYMBOL, 8)
            canvas.box(box, LIGHT.paper)
            canvas.reserve(box)
            draw_signal(canvas, one.signal.kind, x, y, 0 if one.place.way > 0 else math.pi, SYMBOL, LIGHT.ink)

    def _names(self, canvas: Canvas) -> None:
        """Of tracks, tunnels and switches, where there is room for them."""
        for piece in self._pieces:
            line = Position(piece.track, 0).line
            for start, end, section in piece.track.spans():
                low, high = np.clip(sorted((piece.x_at(start), piece.x_at(end))), self.start, self.end)
                name = tr("tunnel") if section.traits.tunnel else section.traits.track
                name = tr("Line {line}", line=line) if line and line != self.line.line else name
                if name and (high - low) * self._ruler.metre > 12:
                    x, y = self._x((low + high) / 2), self._y(piece.lane_at((low + high) / 2))
                    canvas.label(
                        canvas.shortened(name, WIDEST_LABEL), [(x, y + down) for down in (-11, 11, 22)], LIGHT.faint
                    )
        for mark, place in self._marks:
            if mark.kind not in ("level_crossing", "buffer_stop") and self.lanes <= 4:
                x, y = self._x(place.x), self._y(place.lane)
                name = canvas.shortened(mark.name or mark.id, WIDEST_LABEL)
                canvas.label(
                    name, [(x + aside, y + down) for aside in (0, -16, 16) for down in (9, -9, 20)], LIGHT.faint
                )
