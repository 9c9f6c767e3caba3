"""The driver's view. It illustrates; whether the lamp is seen is the tracer's word alone."""

from functools import lru_cache

from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QBrush, QColor, QPainter, QPen

from ..i18n import figure, tr
from ..sight.long_section import LongSection
from ..sight.perspective import Dot, OtherLamp, Perspective, PerspectiveFrame
from ..sight.rays import Visibility
from ..sight.surroundings import Surface
from .canvas import Canvas, polygon
from .cloud_colours import point_colour
from .palette import LIGHT, Palette, mixed
from .wording import caption

_BLACK = "#101010"
_HAZE = 900.0  # metres at which half of a colour is lost
_DOT_HAZE = 350.0  # the points of a cloud have no shade, so only this tells the near from the far
_SHADES = 40
_OTHER_LAMP = "#ff3b30"
_CLOSE_UP = 5.0  # metres across, at the lamp
_CLOSE_UP_SHARE = 0.34  # of the picture's height
_LAMP_RADIUS = 0.11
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
            self._close_up(canvas, frame)
            self._captions(canvas, frame)
            self._names(canvas, frame)

    def _close_up(self, canvas: Canvas, whole: PerspectiveFrame) -> None:
        """The head and what is near it in the picture, enlarged, where the head itself is only a few dots."""
        em, side = canvas.em, _CLOSE_UP_SHARE * canvas.rect.height()
        if side < 4 * em or side / _CLOSE_UP < 1.5 * whole.metre:
            return
        left = canvas.rect.right() - side - 0.3 * em if whole.lamp[0] < 0.65 * canvas.rect.width() else 0.3 * em
        box, inset = (
            QRectF(left, 1.3 * em, side, side),
            Canvas(canvas.painter, QRectF(0, 0, side, side), canvas.palette),
        )
        frame = self._perspective.frame(whole.sight.eye, side, side, _CLOSE_UP)
        with canvas.clipped(box):
            canvas.painter.translate(box.topLeft())
            self._backdrop(inset, frame)
            self._patches(inset, frame)
            self._lamp(inset, frame)
            times = f"×{frame.metre / whole.metre:.0f}"
            inset.label(times, [(side, side)], canvas.palette.faint, backed=True)
        canvas.box(box, None, canvas.palette.ink)
        canvas.reserve(box)

    def _names(self, canvas: Canvas, frame: PerspectiveFrame) -> None:
        """Of the other signals that face the driver, the nearest first."""
        canvas.reserve(QRectF(*(frame.lamp - 0.7 * canvas.em), 1.4 * canvas.em, 1.4 * canvas.em))
        for other in reversed(frame.others):
            if other.faces_the_driver or other.signal.id == frame.sight.cause:
                top = other.y - other.size * self.section.scene.settings.head_height / 2
                places = [(other.x, top - row * canvas.em) for row in (1.2, 2.3, 3.4)]
                canvas.line([(other.x, top), places[0]], canvas.palette.faint, 0.7)
                canvas.label(canvas.shortened(other.signal.title, 7 * canvas.em), places, backed=True)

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
        for patch in frame.patches:
            if isinstance(patch, Dot):
                x, y, size, depth, colour, kind = patch
                shade = point_colour(palette, colour, kind, round(depth / (depth + _DOT_HAZE) * _SHADES) / _SHADES)
                painter.fillRect(QRectF(x - size / 2, y - size / 2, max(size, 1), max(size, 1)), shade)
                continue
            if isinstance(patch, OtherLamp):
                if patch.faces_the_driver:
                    canvas.disc(patch.x, patch.y, max(_LAMP_RADIUS * patch.size, 0.07 * canvas.em), _OTHER_LAMP, None)
                continue
            outline, surface, light, depth, name = patch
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
        radius = max(_LAMP_RADIUS * frame.metre, 0.12 * canvas.em)
        # The ring goes round the head, which is drawn at its true size.
        ring = max(0.75 * self.section.scene.settings.head_height * frame.metre, 0.72 * canvas.em)
        colour = palette.of_state(state)
        canvas.disc(x, y, ring, None, palette.paper, 3.5)
        canvas.disc(x, y, ring, None, colour, 1.8)
        if state is Visibility.SEEN:
            canvas.disc(x, y, radius, palette.lamp, _BLACK)
        elif state is Visibility.HIDDEN:
            canvas.cross(x, y, 0.7 * ring, palette.paper, 3.5)
            canvas.cross(x, y, 0.7 * ring, colour, 1.8)
        else:
            canvas.disc(x, y, 0.62 * canvas.em, palette.paper, None)
            canvas.text("?", x, y, colour, bold=True)

    def _captions(self, canvas: Canvas, frame: PerspectiveFrame) -> None:
        palette, em, scene = canvas.palette, canvas.em, self.section.scene
        text = caption(frame.sight)
        if seconds := self.section.seconds_to_go(frame.sight.eye):
            text = tr("{caption} · {seconds} s to go", caption=text, seconds=figure(seconds))
        canvas.label(text, [(0, 0)], palette.of_state(frame.sight.state), bold=True, backed=True)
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
        Surface.SIGNAL: mixed(_BLACK, palette.hidden, 0.6 * hides),
    }[Surface(surface)]
    colour = mixed(colour, _BLACK, 0.45 * (1 - light / _SHADES))
    shade = QColor(mixed(colour, _BLACK if surface == Surface.TUNNEL else palette.sky, haze / _SHADES))
    return QBrush(shade), QPen(QBrush(shade), 0.6, join=Qt.PenJoinStyle.BevelJoin)
