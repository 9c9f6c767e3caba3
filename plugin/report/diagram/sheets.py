"""The straight-line signalling diagram, cut into bands that each take the scale their signals need."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations

from ...drawings import LIGHT
from ...drawings.canvas import Canvas
from ...drawings.symbols import draw_badge, draw_crossing, draw_signal
from ...i18n import tr
from ...progress import Progress
from ...track.layout import Layout
from ...track.trackside import NEAR_MISS
from ...writing.handover.wording import vocabulary
from ..pages import FOOT, MARGIN, MM, SHORT, TOP, Sheet, lettered
from .band import SYMBOL, Band, DiagramSignal
from .ruler import WIDTH
from .straight_line import StraightLine, straight_lines

_SCALES = (20_000, 10_000, 5000, 2500)
_LEGEND = 34
_ROOM = SHORT - TOP - FOOT - _LEGEND
_ROOMY_LANES = 5  # more tracks than this side by side want a larger scale


def diagram_sheets(layout: Layout, verdicts: Mapping[str, str], progress: Progress) -> list[Sheet]:
    sheets: list[Sheet] = []
    legend, used = partial(_legend, {signal.kind for signal in layout.signals.values()}), math.inf
    for line in progress.each(straight_lines(layout)):
        for band in bands_of(line, layout, verdicts):
            if used + band.height > _ROOM:
                sheets.append(Sheet(tr("Signalling diagram"), [legend], landscape=True))
                used = 0
            sheets[-1].strokes.append(partial(band.paint, TOP + used))
            used += band.height
    return sheets


def bands_of(line: StraightLine, layout: Layout, verdicts: Mapping[str, str]) -> Iterator[Band]:
    """Every signal is on exactly one of them."""
    waiting = [
        DiagramSignal(signal, place, verdicts.get(signal.id))
        for signal in layout.signals.values()
        if signal.position.line == line.line and (place := line.place(signal.position))
    ]
    marks = [
        (mark, place)
        for mark in layout.marks
        if mark.kind not in ("fouling_point", NEAR_MISS) and (place := line.place(mark.position))
    ]
    start = 0.0
    while start < line.spine.length or waiting:
        for scale in _SCALES:
            span = WIDTH / MM * scale / 1000
            here = [one for one in waiting if one.place.x <= start + span]
            band = Band(line, start, scale, here, marks, _ROOM)
            fits_larger = line.spine.length <= span / 2
            if not fits_larger and _is_clear(band, scale):
                break
        yield band
        start, waiting = start + span, [one for one in waiting if one.place.x > start + span]


def _is_clear(band: Band, scale: int) -> bool:
    """Whether the symbols keep off one another. Those that stand together would do so at any scale."""
    if band.lanes > _ROOMY_LANES * (1 if scale == _SCALES[0] else 2 if scale == _SCALES[1] else math.inf):
        return False
    for a, b in combinations(band.signals, 2):
        gap = abs(a.place.x - b.place.x) * 1000 * MM
        if a.row == b.row and abs(band.middle_of(a) - band.middle_of(b)) < SYMBOL < gap / _SCALES[-1]:
            return False
    return band.label_rows <= 1 or scale <= _SCALES[2]


def _legend(kinds: set[str], canvas: Canvas) -> None:
    canvas, words = lettered(canvas, 9), vocabulary()
    x, y = float(MARGIN), SHORT - FOOT - _LEGEND + 14
    named = {kind: word for kind, word in words["kind"].items() if kind in kinds}
    for kind, word in (named | ({"": tr("Other signal")} if kinds - set(named) else {})).items():
        draw_signal(canvas, kind, x, y, 0, SYMBOL, LIGHT.ink)
        canvas.text(word, x + SYMBOL + 4, y, align=0)
        x += SYMBOL + 20 + canvas.width(word)
    draw_crossing(canvas, x + 5, y)
    canvas.text(tr("Level crossing"), x + 14, y, align=0)
    x, y = MARGIN, y + 16
    for verdict, word in words["verdict"].items():
        if verdict:
            draw_badge(canvas, verdict, x + 6, y, 13)
            canvas.text(word, x + 16, y, align=0)
            x += 30 + canvas.width(word)
    note = tr(
        "A signal's head points the way its trains run; with no badge it was not checked. "
        "The strips are those of the heaviest track; + rises to the right."
    )
    canvas.text(note, x, y, LIGHT.faint, align=0)
