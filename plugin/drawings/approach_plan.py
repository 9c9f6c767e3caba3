"""The plan of an approach with its lines of sight, turned so that the train runs from left to right."""

import math
from collections.abc import Iterable

import numpy as np
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QPainter

from ..i18n import tr
from ..sight.long_section import LongSection
from ..sight.rays import Visibility
from ..track.paths import Leg, TrackPath
from ..track.polyline import left_of, unit
from ..track.trackside import Signal
from .canvas import Canvas, round_step
from .palette import LIGHT, Palette, mixed
from .symbols import draw_obstruction, draw_signal
from .wording import cause_name, required_text, seen_text

_LINES_OF_SIGHT = 25
_SHORTEST = 60.0
_BEYOND_REQUIRED = 1.3


class PlanDrawing:
    """A drawing of an approach in plan, with its lines of sight.

    It paints no background, so that a map can lie under it. `rect` is where it will be painted.
    """

    def __init__(self, section: LongSection, rect: QRectF, signals: Iterable[Signal] = ()) -> None:
        self.section, self.rect, self._signals = section, QRectF(rect), signals
        view = section.view
        self._shown = min(max(section.usual_eye * _BEYOND_REQUIRED, _SHORTEST), section.length)
        line = np.vstack((view.approach.cut(0, self._shown).polyline(), view.lamp))
        self.along = unit(line[0] - line[-2]) if self._shown > 1 else view.signal.position.heading()
        self._turn = np.column_stack((self.along, -left_of(self.along)))
        low, high = (line @ self._turn).min(axis=0), (line @ self._turn).max(axis=0)
        self.centre = self._turn @ (low + high) / 2
        size = np.maximum(high - low, (_SHORTEST, 1))
        self.metre = min(0.84 * rect.width() / size[0], 0.6 * rect.height() / size[1])

    def paint(self, painter: QPainter, palette: Palette = LIGHT) -> None:
        canvas = Canvas(painter, self.rect, palette)
        reach = np.array((self.rect.width(), self.rect.height())) / self.metre / 2
        corners = self.centre + (reach * ((-1, -1), (-1, 1), (1, 1), (1, -1))) @ self._turn.T
        with canvas.clipped(self.rect):
            self._tracks(canvas, float(np.hypot(*reach)))
            names = self._obstacles(canvas, corners)
            self._compass(canvas)
            self._lines_of_sight(canvas)
            self._draw_signals(canvas)
            for name, (x, y) in names:
                canvas.label(canvas.shortened(name, 10 * canvas.em), [(x, y)], palette.faint)

    def _xy(self, points: np.ndarray) -> np.ndarray:
        middle = self.rect.center()
        return (points - self.centre) @ self._turn * self.metre + (middle.x(), middle.y())

    def _tracks(self, canvas: Canvas, reach: float) -> None:
        network, palette = self.section.scene.network, canvas.palette
        for _, (track, s, _) in network.near(self.centre, reach):
            for start, end, part in track.spans():
                start, end = max(start, s - 3 * reach), min(end, s + 3 * reach)
                if start < end:
                    line = self._xy(TrackPath([Leg(track, start, end, 1)]).polyline())
                    if part.traits.tunnel:
                        width = 2 * self.section.scene.settings.tunnel_half_width * self.metre / canvas.stroke
                        canvas.line(line, mixed(palette.paper, palette.tunnel, 0.3), width)
                    canvas.line(line, palette.faint, 1.2, dashed=part.traits.tunnel)

    def _obstacles(self, canvas: Canvas, corners: np.ndarray) -> list[tuple[str, np.ndarray]]:
        obstacles, palette, names = self.section.scene.obstacles, canvas.palette, []
        for obstacle in obstacles.around(corners) if obstacles else ():
            edges = self._xy(obstacle.edges)
            if obstacle.solid:  # each edge is joined to one corner, so that courtyards stay open
                canvas.area([xy for a, b in edges for xy in (edges[0, 0], a, b)], palette.obstacle)
            for edge in edges:
                canvas.line(edge, mixed(palette.obstacle, palette.ink, 0.4), 0.8 if obstacle.solid else 2)
            middle = edges.mean(axis=(0, 1))
            if self.rect.contains(*middle) and obstacle.id != self.section.view.blocked_by:
                names.append((obstacle.id, middle))
        return names

    def _lines_of_sight(self, canvas: Canvas) -> None:
        section, view, palette, em = self.section, self.section.view, canvas.palette, canvas.em
        lamp, rays = self._xy(view.lamp), view.rays
        wanted = np.linspace(0, self._shown, _LINES_OF_SIGHT + 1)[1:]
        for ray in np.unique(np.minimum(np.searchsorted(rays.distance, wanted), len(rays.distance) - 1)):
            state, eye = Visibility(rays.state[ray]), self._xy(view.lamp + rays.to_eye[ray])
            stop = lamp + (eye - lamp) * rays.share[ray] * (state is Visibility.HIDDEN)
            canvas.line([eye, stop], palette.of_state(state), 0.45)
        for start, end, state, _ in view.parts:
            line = self._xy(view.approach.cut(start, end).polyline())
            canvas.line(
                line, palette.of_state(state), 3.5 if state is Visibility.SEEN else 2.5, dashed=state > Visibility.SEEN
            )

        if obstruction := view.obstruction:
            x, y = self._xy(obstruction.xy)
            if self.rect.contains(x, y):
                draw_obstruction(canvas, x, y, palette.hidden)
                places = [(x, y + row * em) for row in (1.3, -1.3)]
                canvas.label(cause_name(obstruction.name), places, palette.hidden, bold=True, backed=True)
        ticks = [(section.required, required_text(section.required or 0), -1)]
        ticks.append((view.seen, seen_text(view, view.seen), 1))
        for distance, text, side in ticks:
            if distance and distance <= self._shown:
                x, y = self._xy(view.approach.position(distance).point())
                canvas.line([(x, y), (x, y + side * 1.6 * em)], palette.ink)
                canvas.label(text, [(x, y + side * row * em) for row in (2.1, 3.2)], backed=True)

    def _draw_signals(self, canvas: Canvas) -> None:
        own, em = self.section.view.signal, canvas.em
        for signal in (own, *(other for other in self._signals if other.id != own.id)):
            x, y = self._xy(signal.mast(self.section.scene.settings))
            if self.rect.contains(x, y):
                east, south = signal.position.heading() @ self._turn
                colour = canvas.palette.ink if signal is own else canvas.palette.faint
                draw_signal(canvas, signal.kind, x, y, math.atan2(south, east), 1.7 * em, colour)
                name = canvas.shortened(signal.title, 9 * em, signal is own)
                side = -1 if (signal.side == "right") == (east < 0) else 1
                canvas.label(name, [(x + east * em, y + side * 1.1 * em)], colour, signal is own, backed=True)

    def _compass(self, canvas: Canvas) -> None:
        em, ink, north = canvas.em, canvas.palette.ink, self._turn[1]
        metres = round_step(4 * em / self.metre)
        left, y = self.rect.left() + em, self.rect.bottom() - 0.9 * em
        right = left + metres * self.metre
        canvas.line([(left, y - 0.3 * em), (left, y), (right, y), (right, y - 0.3 * em)], ink)
        canvas.label(f"{metres:g} m", [((left + right) / 2, y - 0.7 * em)], backed=True)
        middle, aside = np.array((self.rect.left() + 2 * em, self.rect.top() + 2 * em)), left_of(north)
        arrow = [0.7 * north, 0.35 * aside - 0.7 * north, -0.35 * north, -0.35 * aside - 0.7 * north]
        canvas.area(middle + em * np.array(arrow), ink)
        canvas.label(tr("N"), [middle + 1.3 * em * north])
