"""All that the plugin shows on the map and is in no layer."""

import numpy as np
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QObject, QRectF
from qgis.PyQt.QtGui import QPainter, QPolygonF

from ...drawings import LIGHT
from ...drawings.canvas import Canvas
from ...i18n import tr
from ...project.move_preview import MovePreview
from ...project.open_study import OpenStudy
from ...project.signal_selection import PreviewUpdater, SignalSelection
from ...project.state import ProjectState
from ...rules.finding import Finding
from ...rules.verdict import Verdict
from ...sight.long_section import SightLine
from ...sight.view import Obstruction
from ...track.trackside import Signal
from ...writing.styles.strokes import DARK_GREEN, GREY, INK, VERMILION, WHITE
from ..panel.widgets import smaller
from ..wording import COLOURS, heading, in_brief, titles_of
from . import symbols
from .km_ticks import Tick, Ticks
from .projection import Projection
from .symbols import ScreenSignal

_HIGHLIGHT = "#ffd900"
_MOST_LINES, _MOST_NAMES = 4, 150
_SAME_KM = 250  # pixels


class Overlay(QgsMapCanvasItem):
    """Draws over the map what is in no layer: the selected signal, its windows, its view, and the km ticks."""

    def __init__(self, canvas: QgsMapCanvas, state: ProjectState, selection: SignalSelection, owner: QObject) -> None:
        super().__init__(canvas)
        self._canvas, self._state, self._selection = canvas, state, selection
        self.finding: Finding | None = None  # whose stretch is highlighted
        self.hover_updater = PreviewUpdater(state, owner)  # on the signal that a click would place
        self.remedy_updater = PreviewUpdater(state, owner)  # on a signal as the chosen remedy would leave it
        self.to_clear: Obstruction | None = None  # by the chosen remedy
        self.hovered: Signal | None = None
        self.sight: SightLine | None = None  # from where the long section and the driver's view look
        self.is_editing = False
        self.projection: Projection | None = None
        self._open_study: OpenStudy | None = None
        self._ticks: Ticks | None = None
        self._in_view: tuple[list[Tick], list[ScreenSignal]] | None = None
        self._signals: list[Signal] = []
        self._places = np.empty((0, 2, 2))  # of each signal: its mast, and its heading
        self.setZValue(50)
        self.follow()

    @property
    def hover_preview(self) -> MovePreview | None:
        return self.hover_updater.preview

    def follow(self) -> None:
        """Take up the signals as they now are."""
        self._open_study = open_study = self._state.open_study
        self.hovered = None
        self.hover_updater.update_from(None)
        if open_study is None:
            self.projection = self._ticks = None
        elif self._ticks is None or self._ticks.network is not open_study.network:
            self.projection, self._ticks = Projection(self._canvas, open_study.plane), Ticks(open_study.network)
        self._signals = list(open_study.layout.signals.values()) if open_study else []
        self._places = np.array([self._place(signal) for signal in self._signals]).reshape(-1, 2, 2)
        self.updatePosition()

    def signal_at(self, pixel: np.ndarray, reach: float) -> Signal | None:
        nearest = min(self._view()[1], key=lambda mast: mast.distance_to(pixel), default=None)
        return nearest.signal if nearest and nearest.distance_to(pixel) <= reach else None

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self._in_view = None
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self._canvas.width(), self._canvas.height())

    def paint(self, painter: QPainter, *_: object) -> None:
        if self.projection is None:
            return
        painter.setFont(smaller(self._canvas.font(), 1))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        canvas, state, preview = Canvas(painter, self.boundingRect(), LIGHT), self._state, self._selection.preview
        taken: list[QRectF] = []
        if self.finding and self.finding.stretch and state.has_current_findings:
            symbols.band(canvas, self._pixels(self.finding.stretch.polyline()), _HIGHLIGHT, 14, 0.55)
        self._windows(canvas, taken)
        if state.is_dragging or not state.is_current:
            self._all_signals(canvas, taken)
        if state.setup.ticks:
            self._km_ticks(canvas, taken)
        for shown in filter(None, (preview, self.hover_preview)):
            self._view_of(canvas, shown)
        if (remedy := self.remedy_updater.preview) and state.has_current_findings:
            self._remedy(canvas, remedy)
        if self.to_clear and state.has_current_findings:
            x, y = self._pixels(self.to_clear.xy[None])[0].tolist()
            canvas.disc(x, y, 12, None, WHITE, 4)
            canvas.disc(x, y, 12, None, DARK_GREEN, 2)
        if self.sight and preview and preview.sighting:
            line = self._pixels(np.array((self.sight.eye_xy, preview.sighting.views[0].lamp)))
            symbols.cased(canvas, line, LIGHT.of_state(self.sight.state), 1.2, dashed=True)
            x, y = line[0].tolist()
            canvas.disc(x, y, 5, WHITE, INK, 2)
        if self.hovered:
            symbols.ring(canvas, self._mast(self.hovered), INK, 1.2)
        if self.is_editing and (told := self.hover_preview or preview):
            self._tag(canvas, told)

    def _windows(self, canvas: Canvas, taken: list[QRectF]) -> None:
        for window in self._selection.windows or ():
            stretch = window.stretch
            symbols.band(canvas, self._pixels(stretch.polyline()), COLOURS[window.verdict], 22, 0.3)
            for metres, cause in ((0.0, window.opened_by), (stretch.length, window.closed_by)):
                if cause == "move_search":  # not a limit: the search went no further
                    continue
                end = stretch.position(metres)
                middle, left = self._pixels(np.array((end.point(), end.point(1.0))))
                across = (middle - left) / max(np.hypot(*(middle - left)), 1e-9)
                symbols.cased(canvas, np.array((middle - 13 * across, middle + 13 * across)), DARK_GREEN, 1.8)
                if end.km:
                    text = end.km.text(0)
                    symbols.haloed(canvas, text, symbols.beside(canvas, text, middle, across, 16), DARK_GREEN, taken)

    def _remedy(self, canvas: Canvas, preview: MovePreview) -> None:
        mast = self._mast(preview.signal)
        if self._open_study and (now := self._open_study.layout.signals.get(preview.signal.id)):
            symbols.arrow(canvas, self._mast(now), mast, DARK_GREEN)
        self._view_of(canvas, preview)
        if not self.is_editing:  # the tool has a note of its own
            self._tag(canvas, preview)

    def _all_signals(self, canvas: Canvas, taken: list[QRectF]) -> None:
        """Without verdicts, in place of the schedule's layer, which is off while it is out of date."""
        masts = [mast for mast in self._view()[1] if mast.signal.id != self._selection.signal_id]
        for mast in masts:
            symbols.signal_symbol(canvas, mast, GREY)
        for mast in masts if len(masts) <= _MOST_NAMES else ():
            name = canvas.shortened(mast.signal.title, 8 * canvas.em)
            outward = np.array((-mast.ahead[1], mast.ahead[0])) * (1 if mast.signal.side == "right" else -1)
            symbols.haloed(canvas, name, symbols.beside(canvas, name, mast.head, outward, 9), INK, taken)

    def _km_ticks(self, canvas: Canvas, taken: list[QRectF]) -> None:
        labels = self._labels()
        taken = taken + [box for _, box in labels]
        written = {text.removesuffix(".0"): np.array((box.x(), box.y())) for text, box in labels}
        for pixel, across, label in self._view()[0]:
            size = 7 if label else 3.5
            tick = [(pixel - size * across).tolist(), (pixel + size * across).tolist()]
            canvas.line(tick, WHITE, 2.2)
            canvas.line(tick, INK, 1.2 if label else 0.8)
            # Lines that run side by side often share their km, and a km post has a label of its own.
            if label and (label not in written or np.hypot(*(pixel - written[label])) > _SAME_KM):
                written[label] = pixel
                symbols.haloed(canvas, label, symbols.beside(canvas, label, pixel, across, 10), GREY, taken)

    def _labels(self) -> list[tuple[str, QRectF]]:
        """The layers' own labels and their places, which matter more than a tick's."""
        results, to_pixel = self._canvas.labelingResults(), self._canvas.getCoordinateTransform().transform
        labels = results.labelsWithinRect(self._canvas.extent()) if results else ()
        return [
            (one.labelText, QPolygonF([to_pixel(corner).toQPointF() for corner in one.cornerPoints]).boundingRect())
            for one in labels
        ]

    def _view_of(self, canvas: Canvas, preview: MovePreview) -> None:
        if sighting := preview.sighting:
            view = sighting.views[0]
            symbols.cased(canvas, self._pixels(view.limiting_line()), COLOURS[sighting.verdict], 2)
            if view.obstruction:
                x, y = self._pixels(view.obstruction.xy[None])[0].tolist()
                canvas.cross(x, y, 5, WHITE, 4.5)
                canvas.cross(x, y, 4.5, VERMILION if sighting.verdict is Verdict.FAIL else GREY)
        mast = self._mast(preview.signal)
        if preview is not self.hover_preview:
            symbols.ring(canvas, mast, COLOURS[preview.verdict], 2)
        if preview is not self._selection.preview or self._state.is_dragging or not self._state.is_current:
            symbols.signal_symbol(canvas, mast, INK)

    def _tag(self, canvas: Canvas, preview: MovePreview) -> None:
        if self._open_study is None:
            return
        signal, misses, study = preview.signal, preview.misses, self._open_study.study
        name = titles_of("kind")[signal.kind] if preview is self.hover_preview else signal.title
        title = heading(canvas.shortened(name, 10 * canvas.em), preview)
        if preview is self.remedy_updater.preview:
            title = tr("With the remedy: {signal}", signal=title)
        listed = misses[:_MOST_LINES] or [one for one in [self._of_interest(preview)] if one]
        lines: list[tuple[Verdict | None, str]] = [(one.verdict, in_brief(one, signal.id, study)) for one in listed]
        if len(misses) > _MOST_LINES:
            lines.append((None, tr("and {count} more", count=len(misses) - _MOST_LINES)))
        if preview.obstacle:
            lines.insert(0, (None, preview.obstacle))
        if self._selection.windows == [] and preview is self._selection.preview and preview.own:
            lines.append((None, tr("It has no permitted window near here.")))
        mast = self._mast(signal)
        if canvas.rect.contains(*mast.pixel.tolist()):
            along = mast.pixel + np.array([0, *range(-240, 241, 15)])[:, None] * mast.ahead
            # Beside a remedy the signal still has its label on the map.
            gap = (3.8 if preview is self.remedy_updater.preview else 1.6) * canvas.em
            symbols.tag(canvas, title, lines, COLOURS[preview.verdict], along, gap)

    def _of_interest(self, preview: MovePreview) -> Finding | None:
        """What to quote where everything passes: the finding that a remedy is for, else the view."""
        if preview is self.remedy_updater.preview and (chosen := self.finding):
            alike = (one for one in (*preview.own, *preview.others) if one.rule == chosen.rule)
            return next((one for one in alike if (one.signal, one.other) == (chosen.signal, chosen.other)), None)
        return preview.sighting

    def _view(self) -> tuple[list[Tick], list[ScreenSignal]]:
        if self.projection is None or self._ticks is None:
            return [], []
        if self._in_view is None:
            centre, _, radius = self.projection.view()
            near = np.flatnonzero(np.hypot(*(self._places[:, 0] - centre).T) <= radius)
            masts = self._masts([self._signals[number] for number in near], self._places[near])
            self._in_view = self._ticks.in_view(self.projection), masts
        return self._in_view

    def _place(self, signal: Signal) -> np.ndarray:
        at = signal.position
        return np.array(
            (signal.mast(self._open_study.settings) if self._open_study and signal.side else at.point(), at.heading())
        )

    def _mast(self, signal: Signal) -> ScreenSignal:
        return self._masts([signal], self._place(signal)[None])[0]

    def _masts(self, signals: list[Signal], places: np.ndarray) -> list[ScreenSignal]:
        pixels = self._pixels(places[:, 0])
        ahead = self._pixels(places.sum(axis=1)) - pixels
        return list(map(ScreenSignal, signals, pixels, ahead / np.maximum(np.hypot(*ahead.T), 1e-12)[:, None]))

    def _pixels(self, xy: np.ndarray) -> np.ndarray:
        # What the map's CRS cannot show is drawn off the screen.
        return np.nan_to_num(self.projection.to_pixels(xy), nan=-1e4) if self.projection else xy
