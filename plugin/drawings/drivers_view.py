"""The driver's view. It illustrates; whether the lamp is seen is the tracer's word alone."""

from functools import lru_cache

from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QBrush, QColor, QPainter, QPen

from ..i18n import tr
from ..sight.long_section import LongSection
from ..sight.perspective import Perspective, PerspectiveFrame
from ..sight.rays import Visibility
from ..sight.surroundings import Surface
from .canvas import Canvas, polygon
from .palette import LIGHT, Palette, mixed
from .wording import caption

_BLACK = "#101010"
_HAZE = 900.0  # metres at which half of a colour is lost
_SHADES = 40
_THIN = (Surface.RAIL, Surface.SLEEPER, Surface.SIGNAL)


class DriversView:
    """A drawing of what the driver sees from one place on the approach."""

    def __init__(self, section: LongSection) -> None:
        """The surroundings are gathered here, once, so that each frame is quick."""
        self.section, self._perspective = section, Perspective(section)

    def paint(self, painter: QPainter, rect: QRectF, palette: Palette = LIGHT, eye: float | None = None) -> None:
        """`eye` is a distance before the signal, by default the required one."""
        if rect.isEmpty():
            return
        canvas = Canvas(painter, QRectF(0, 0, rect.width(), rect.height()), palette)
        frame = self._perspective.frame(self.section.usual_eye if eye is None else eye, rect.width(), rect.height())
        with canvas.clipped(QRectF(rect)):
            painter.translate(rect.topLeft())
            self._backdrop(canvas, frame)
            self._patches(canvas, frame)
            self._lamp(canvas, frame)
            self._captions(canvas, frame)

    def _backdrop(self, canvas: Canvas, frame: PerspectiveFrame) -> None:
        palette, width, height = canvas.palette, canvas.rect.width(), canvas.rect.height()
        canvas.box(canvas.rect, palette.sky)
        below = [(0, frame.horizon), (width, frame.horizon), (width, height), (0, height)]
        if self._perspective.surroundings.has_unknown_ground:
            canvas.area(below, palette.paper)
            canvas.hatch(below, mixed(palette.paper, palette.unknown, 0.45))
        else:
            canvas.area(below, mixed(palette.ground, palette.sky, 0.6))

    def _patches(self, canvas: Canvas, frame: PerspectiveFrame) -> None:
        painter, palette = canvas.painter, canvas.palette
        culprit = frame.sight.obstruction.name if frame.sight.obstruction else ""
        # Smoothing would leave seams between faces. On paper the viewer smooths anyway, so there each gets an edge.
        on_paper = painter.paintEngine().type() != painter.paintEngine().Type.Raster
        no_pen = QPen(Qt.PenStyle.NoPen)
        for outline, surface, light, depth, name in frame.patches:
            haze = max(depth, 0) / (max(depth, 0) + (_HAZE / 15 if surface == Surface.TUNNEL else _HAZE))
            brush, pen = _paint(palette, surface, round(light * _SHADES), round(haze * _SHADES), name == culprit)
            thin = surface in _THIN
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, thin)
            painter.setPen(pen if on_paper and not thin else no_pen)
            painter.setBrush(brush)
            painter.drawPolygon(polygon(outline.tolist()))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _lamp(self, canvas: Canvas, frame: PerspectiveFrame) -> None:
        """Lit only where it is seen; else its place is marked."""
        palette, state, (x, y) = canvas.palette, frame.sight.state, frame.lamp
        radius = max(0.15 * frame.metre, 0.17 * canvas.em)
        ring, colour = radius + 0.55 * canvas.em, palette.of_state(state)
        canvas.disc(x, y, ring, None, palette.paper, 3.5)
        canvas.disc(x, y, ring, None, colour, 1.8)
        if state is Visibility.SEEN:
            canvas.disc(x, y, radius, palette.lamp, _BLACK)
        elif state is Visibility.HIDDEN:
            canvas.cross(x, y, 0.7 * ring, palette.paper, 3.5)
            canvas.cross(x, y, 0.7 * ring, colour, 1.8)
        else:
            canvas.disc(x, y, ring - 0.1 * canvas.em, palette.paper, None)
            canvas.text("?", x, y, colour, bold=True)

    def _captions(self, canvas: Canvas, frame: PerspectiveFrame) -> None:
        palette, em, scene = canvas.palette, canvas.em, self.section.scene
        canvas.label(caption(frame.sight), [(0, 0)], palette.of_state(frame.sight.state), bold=True, backed=True)
        notes = []
        if self._perspective.surroundings.has_unknown_ground:
            notes.append(tr("Hatched: the ground is unknown"))
        elif not scene.terrain:
            notes.append(tr("No terrain: the ground is taken at rail level"))
        if scene.terrain and (scene.is_coarse or not scene.terrain.trusted):
            notes.append(tr("The terrain proves nothing beyond the formation"))
        if not self.section.levelled[self.section.distance[:-1] < frame.sight.eye].all():
            notes.append(tr("Unknown gradients are drawn level"))
        for row, note in enumerate(notes):
            canvas.label(note, [(0, canvas.rect.bottom() - (row * 1.01 + 0.5) * em)], palette.unknown, backed=True)
        field = tr("{angle:.0f}° across", angle=frame.field)
        canvas.label(field, [(canvas.rect.right(), canvas.rect.bottom())], palette.faint, backed=True)


@lru_cache(maxsize=4096)
def _paint(palette: Palette, surface: int, light: int, haze: int, hides: bool) -> tuple[QBrush, QPen]:
    colour = {
        Surface.GROUND: palette.ground,
        Surface.TUNNEL_FLOOR: mixed(palette.ballast, palette.tunnel, 0.6),
        Surface.BALLAST: palette.ballast,
        Surface.SLEEPER: mixed(palette.ballast, _BLACK, 0.22),
        Surface.RAIL: mixed(palette.ballast, palette.ink, 0.85),
        Surface.TUNNEL: palette.tunnel,
        Surface.PORTAL: palette.ballast,
        Surface.OBSTACLE: mixed(palette.obstacle, palette.hidden, 0.35 * hides),
        Surface.SIGNAL: _BLACK,
    }[Surface(surface)]
    colour = mixed(colour, _BLACK, 0.45 * (1 - light / _SHADES))
    shade = QColor(mixed(colour, _BLACK if surface == Surface.TUNNEL else palette.sky, haze / _SHADES))
    return QBrush(shade), QPen(QBrush(shade), 0.6, join=Qt.PenJoinStyle.BevelJoin)
