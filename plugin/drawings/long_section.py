"""The long section. The train runs from left to right, and the heights are exaggerated."""

import math
from itertools import groupby

import numpy as np
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QPainter

from ..i18n import figure, tr
from ..sight.long_section import LongSection, SectionObstacle, SightLine
from ..sight.rays import Visibility
from ..track.polyline import stretches
from .canvas import Canvas, round_step
from .cloud_colours import point_colour
from .palette import LIGHT, Palette, mixed
from .symbols import draw_obstruction
from .wording import STATES, caption, cause_name, gradient_text, required_text, seen_text

_HEADROOM = 6.0  # metres shown above the highest line of sight


class SectionDrawing:
    """A drawing of an approach's long section. `x_of` and `distance_at` refer to where it was last painted."""

    def __init__(self, section: LongSection) -> None:
        self.section = section
        self._reach = max(section.length, section.required or 0, 10.0)
        self._grades = section.grades()
        self._plot, self._low, self._high = QRectF(0, 0, 1, 1), 0.0, 1.0

    def x_of(self, distance: np.ndarray | float) -> np.ndarray | float:
        return self._plot.right() - distance / self._reach * self._plot.width()

    def distance_at(self, x: float) -> float:
        """Before the signal, and within the approach."""
        return min(max((self._plot.right() - x) / self._plot.width() * self._reach, 0.0), self.section.length)

    def paint(
        self,
        painter: QPainter,
        rect: QRectF,
        palette: Palette = LIGHT,
        eye: float | None = None,
        cursor: float | None = None,
    ) -> None:
        """`eye` and `cursor` are distances before the signal. The eye is by default at the required distance."""
        canvas, section = Canvas(painter, QRectF(rect), palette), self.section
        em = canvas.em
        plot = canvas.rect.adjusted(3 * em, 2.8 * em, -1.6 * em, -5 * em)
        with canvas.clipped(canvas.rect):
            canvas.box(canvas.rect, palette.paper)
            if min(plot.width(), plot.height()) < em:
                return
            sight = section.sight(section.usual_eye if eye is None else eye)
            (distance, ground), blocks = section.ground(sight), section.blocks(sight)
            self._plot = plot
            self._fit()
            self._heights(canvas)
            with canvas.clipped(plot):
                self._ground(canvas, distance, ground)
                self._structures(canvas)
                self._scanned(canvas, sight)
                for block in blocks:
                    self._block(canvas, block, sight)
                self._rail(canvas)
            self._required(canvas)
            self._sight(canvas, sight)
            self._names(canvas, blocks, sight)
            self._bands(canvas)
            self._axis(canvas)
            if cursor is not None:
                self._cursor(canvas, cursor)

    def _y(self, height: np.ndarray | float) -> np.ndarray | float:
        return self._plot.bottom() - (height - self._low) / (self._high - self._low) * self._plot.height()

    def _xy(self, distance: np.ndarray, height: np.ndarray | float) -> list[list[float]]:
        return np.column_stack(np.broadcast_arrays(self.x_of(distance), self._y(height))).tolist()

    def _between(self, distance: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float) -> list[list[float]]:
        return self._xy(distance, upper) + self._xy(distance, lower)[::-1]

    def _fit(self) -> None:
        """The scale does not follow the eye, so that the drawing holds still under a slider."""
        section, settings = self.section, self.section.scene.settings
        above = max(settings.eye_height, settings.tunnel_height if section.spans("tunnel") else 0)
        self._low = float(section.rail.min()) - 2
        self._high = max(float(section.rail.max()) + above, section.lamp_height) + _HEADROOM

    def _heights(self, canvas: Canvas) -> None:
        plot, datum, faint = self._plot, self.section.datum, canvas.palette.faint
        datum = 0.0 if math.isnan(datum) else datum
        step = round_step(max((self._high - self._low) * 1.6 * canvas.em / plot.height(), 1))
        for level in np.arange(math.ceil((self._low + datum) / step) * step, self._high + datum, step):
            y = float(self._y(level - datum))
            canvas.line([(plot.left(), y), (plot.right(), y)], canvas.palette.rule, 0.7)
            canvas.text(f"{level + 0:.0f}", plot.left() - 0.3 * canvas.em, y, faint, align=1)

    def _ground(self, canvas: Canvas, distance: np.ndarray, ground: np.ndarray) -> None:
        palette, section = canvas.palette, self.section
        canvas.area(
            self._between(section.distance, self._low, section.rail), mixed(palette.paper, palette.ballast, 0.2)
        )
        for first, end in stretches(np.isfinite(ground)):
            part = slice(first, end)
            canvas.area(self._between(distance[part], self._low, ground[part]), palette.ground)
            canvas.line(self._xy(distance[part], ground[part]), mixed(palette.ground, palette.ink, 0.4))
        on_structure = section.view.approach.has("tunnel", distance) | section.view.approach.has("bridge", distance)
        for first, end in stretches(np.isnan(ground) & ~on_structure):
            ends = distance[[first, end - 1]]
            canvas.hatch(self._between(ends, self._low, self._high), mixed(palette.paper, palette.unknown, 0.45))
            if abs(np.diff(self.x_of(ends))[0]) > canvas.width(text := tr("ground unknown")):
                canvas.label(
                    text, [(self.x_of(ends.mean()), self._plot.top() + canvas.em)], palette.unknown, backed=True
                )

    def _structures(self, canvas: Canvas) -> None:
        palette, section = canvas.palette, self.section
        for trait, low, high in (("tunnel", 0, section.scene.settings.tunnel_height), ("bridge", -1, 0)):
            for start, end in section.spans(trait):
                distance = section.distance[(section.distance >= start) & (section.distance <= end)]
                rail = section.rail_at(distance)
                canvas.area(
                    self._between(distance, rail + low, rail + high), mixed(palette.paper, palette.tunnel, 0.25)
                )
                canvas.line(self._xy(distance, rail + (high or low)), palette.faint, 3)
                middle = (start + 3 * end) / 4
                name = tr("tunnel crown") if trait == "tunnel" else tr("bridge")
                y = self._y(section.rail_at(middle) + (high or low)) + (-0.8 if high else 0.7) * canvas.em
                canvas.label(name, [(self.x_of(middle), y)])

    def _scanned(self, canvas: Canvas, sight: SightLine) -> None:
        """One point for each square of the size in which it is drawn."""
        distance, points = self.section.scanned(sight, self._low, self._high)
        if not len(distance):
            return
        size, places = 0.16 * canvas.em, np.array(self._xy(distance, points.z - self.section.datum))
        shown = np.unique(places // size, axis=0, return_index=True)[1]
        for (x, y), colour, kind in zip(*(one[shown].tolist() for one in (places, *points[2:])), strict=True):
            canvas.painter.fillRect(
                QRectF(x - size / 2, y - size / 2, size, size), point_colour(canvas.palette, colour, kind)
            )

    def _block(self, canvas: Canvas, block: SectionObstacle, sight: SightLine) -> None:
        palette = canvas.palette
        edge = palette.hidden if sight.obstruction and block.name == sight.cause else palette.faint
        bottom, top = np.nan_to_num(block.bottom, nan=self._low), np.nan_to_num(block.top, nan=self._high)
        outline = self._between(block.distance, bottom, top)
        if np.isnan(block.top + block.bottom).any():
            canvas.hatch(outline, palette.unknown, 0.3)
            canvas.area(outline, None, palette.unknown)
        else:
            canvas.area(outline, palette.obstacle, edge, 1.5)

    def _rail(self, canvas: Canvas) -> None:
        section = self.section
        for known, colour in ((True, canvas.palette.ink), (False, canvas.palette.unknown)):
            for first, end in stretches(section.levelled == known):
                part = slice(first, end + 1)
                canvas.line(self._xy(section.distance[part], section.rail[part]), colour, 2, dashed=not known)

    def _required(self, canvas: Canvas) -> None:
        if not (required := self.section.required):
            return
        em, ink, plot = canvas.em, canvas.palette.ink, self._plot
        left, right, y = self.x_of(required), plot.right(), plot.top() - 0.6 * em
        canvas.line([(left, y - 0.4 * em), (left, plot.bottom() + 1.3 * em)], ink, 0.8, dashed=True)
        canvas.line([(left, y), (right, y)], ink)
        for x, way in ((left, 0.6 * em), (right, -0.6 * em)):
            canvas.area([(x, y), (x + way, y - 0.2 * em), (x + way, y + 0.2 * em)], ink)
        canvas.label(required_text(required), [((left + right) / 2, y)], backed=True)

    def _sight(self, canvas: Canvas, sight: SightLine) -> None:
        em, palette, colour = canvas.em, canvas.palette, canvas.palette.of_state(sight.state)
        eye, lamp = self._xy(np.array((sight.eye, 0)), np.array((sight.eye_height, self.section.lamp_height)))
        text = canvas.shortened(caption(sight), canvas.rect.width() - em, bold=True)
        canvas.label(text, [(canvas.rect.right(), canvas.rect.top() + 0.8 * em)], colour, bold=True)
        title = tr("Height (m)") if math.isnan(self.section.datum) else tr("Elevation (m)")
        canvas.label(title, [(canvas.rect.left(), self._plot.top() - row * em) for row in (0.8, 2)], palette.faint)
        canvas.line([(eye[0], self._y(self.section.rail_at(sight.eye))), eye], palette.faint)
        canvas.line([(lamp[0], self._y(0)), lamp], palette.ink, 2)
        if sight.obstruction:
            x, y = np.add(lamp, np.subtract(eye, lamp) * sight.obstruction.before / max(sight.eye, 0.1))
            canvas.line([eye, (x, y)], colour, 1.8)
            canvas.line([(x, y), lamp], colour, 1.2, dashed=True)
            draw_obstruction(canvas, x, y, colour)
            name = cause_name(sight.obstruction.name)
            if sight.cause not in ("tunnel", "beam"):
                # From the usual eye it is the finding's own figure: the most, over the required distance.
                worst, is_usual = self.section.view.obstruction, sight.eye == self.section.usual_eye
                shown = worst if worst and is_usual and worst.name == sight.obstruction.name else sight.obstruction
                name = tr("{name}, by {excess} m", name=name, excess=figure(max(shown.excess, 0.1)))
            canvas.label(name, [(x, y + row * em) for row in (-1.2, 1.2, -2.3)], colour, bold=True, backed=True)
        else:
            canvas.line([eye, lamp], colour, 1.8, dashed=sight.state is Visibility.UNKNOWN)
        canvas.disc(eye[0], eye[1], 0.22 * em, palette.paper, palette.ink, 1.5)
        canvas.disc(lamp[0], lamp[1], 0.33 * em, palette.lamp, palette.ink, 1.5)
        signal = self.section.view.signal
        canvas.label(
            canvas.shortened(signal.title, 9 * em, True),
            [(lamp[0], lamp[1] - 1.1 * em)],
            bold=True,
            backed=True,
        )
        canvas.label(tr("eye"), [(eye[0] - canvas.width(tr("eye")) / 2 - 0.5 * em, eye[1])], palette.faint)

    def _names(self, canvas: Canvas, blocks: list[SectionObstacle], sight: SightLine) -> None:
        for block in blocks:
            if block.name != sight.cause:
                y = max(self._y(np.nan_to_num(block.top, nan=self._high).max()), self._plot.top() + 1.3 * canvas.em)
                name = canvas.shortened(cause_name(block.name), 10 * canvas.em)
                canvas.label(name, [(self.x_of(block.distance.mean()), y - 0.7 * canvas.em)])

    def _bands(self, canvas: Canvas) -> None:
        """What is seen from where, and the gradients."""
        palette, height, top = canvas.palette, 1.2 * canvas.em, self._plot.bottom() + 0.1 * canvas.em

        def band(far: float, near: float, y: float, text: str, fill: str | None, colour: str) -> None:
            box = QRectF(self.x_of(far), y, self.x_of(near) - self.x_of(far), height)
            canvas.box(box, fill, fill or palette.faint, 0.7)
            if canvas.width(text) < box.width():
                canvas.text(text, box.center().x(), box.center().y(), colour)

        for state, group in groupby(self.section.view.parts, lambda stretch: stretch.state):
            parts = list(group)
            far, near, text = parts[-1].end, parts[0].start, tr(STATES[state])
            if state is Visibility.SEEN and not near:
                text = seen_text(self.section.view, far)
            band(far, near, top, text, palette.of_state(state), palette.paper)
        for far, near, gradient in self._grades:
            band(far, near, top + height + 0.15 * canvas.em, gradient_text(gradient), None, palette.ink)

    def _axis(self, canvas: Canvas) -> None:
        em, faint, approach = canvas.em, canvas.palette.faint, self.section.view.approach
        y = self._plot.bottom() + 2.65 * em
        step = round_step(max(self._reach * 5 * em / self._plot.width(), 1))
        for distance in np.arange(0, self._reach + 0.01, step).tolist():
            x = self.x_of(distance)
            canvas.line([(x, y), (x, y + 0.3 * em)], faint)
            canvas.label(f"{distance:.0f} m", [(x, y + 0.8 * em)])
            if distance <= approach.length + 0.01 and (km := approach.position(distance).km):
                canvas.label(km.text(0), [(x, y + 1.82 * em)], faint)

    def _cursor(self, canvas: Canvas, distance: float) -> None:
        x, km = self.x_of(distance), self.section.view.approach.position(distance).km
        canvas.line([(x, self._plot.top()), (x, self._plot.bottom() + 2.65 * canvas.em)], canvas.palette.ink)
        text = f"{distance:.0f} m · {km.text(0)}" if km else f"{distance:.0f} m"
        places = [(x, self._plot.top() + row * canvas.em) for row in (0.6, 1.7, 2.8)]
        canvas.label(text, places, bold=True, backed=True)
