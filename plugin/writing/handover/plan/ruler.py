"""The foot of a drawing: the km, speeds and gradients of its reference track."""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ....i18n import decimal, tr
from ....sight.long_section import grades_of
from ....track.km import Km
from ....track.paths import TrackPath
from ...styles.strokes import BLUE, GREY
from .content import PlanContent
from .figure import Box, Figure, shortened, text_width
from .labels import LabelPlacer
from .schematic import Schematic
from .signals import SMALL
from .symbols import TUNNEL

_STRIP = 4.2
_LEAST_JUMP = 1.0
_SHORTEST_GRADE = 9.0  # mm


class _Run(NamedTuple):
    """A stretch over which the km do not jump."""

    x: np.ndarray
    chainage: np.ndarray
    long_km: int | None
    line: str | None


def ruler(content: PlanContent, schematic: Schematic) -> Figure:
    """Its top is at 0, but for the km, which stand above."""
    scale, reference, figure = schematic.scale, schematic.straight.reference, Figure()
    start, end = max(scale.start, 0.0), min(scale.end, reference.length)
    if end <= start:
        return figure
    path, left = reference.cut(start, end), scale.at(start) - 1.5

    def cell(low: float, high: float, row: int, texts: list[str], slope: float = 0) -> None:
        box = Box(scale.at(start + low), row * _STRIP, scale.at(start + high), (row + 1) * _STRIP)
        if slope:
            figure.area("RULER", [(box.right if slope > 0 else box.left, box.top), *box.corners[2:]], TUNNEL)
        figure.frame("RULER", box, GREY, 0.13)
        text = next((text for text in texts if text_width(text, SMALL) < box.right - box.left - 0.4), "")
        figure.text("RULER", text, ((box.left + box.right) / 2, (row + 0.5) * _STRIP), SMALL, align=0.5)

    sections = pairwise(path.distances_of(lambda track: track.section_starts).tolist())
    for speed, group in groupby(sections, lambda span: path.position(sum(span) / 2).traits.speed):
        spans = list(group)
        cell(spans[0][0], spans[-1][1], 0, [tr("not known"), "?"] if speed is None else [decimal(f"{speed:g}")])
    for low, high, gradient in grades_of(path, _SHORTEST_GRADE * path.length / scale.width):
        if gradient is None:
            is_estimated = path.position((low + high) / 2).track.profile.source == "terrain"
            estimated = [tr("not surveyed: only estimated from the terrain")] * is_estimated
            cell(low, high, 1, [*estimated, tr("not known"), "?"])
        else:
            cell(
                low,
                high,
                1,
                [decimal(f"{gradient:+.1f}").replace("-", "−") if round(gradient, 1) else "0"],
                round(gradient, 1),
            )
    runs = list(_runs(reference, start, end))
    title = tr("km of line {line}", line=runs[0].line) if runs and runs[0].line else tr("km")
    for row, text in enumerate((shortened(title, 30, SMALL), tr("Speed (km/h)"), tr("Gradient (‰)")), -1):
        figure.text("RULER", text, (left - 4 * (row < 0), (row + 0.5) * _STRIP), SMALL, GREY, align=1)
    _kilometres(figure, schematic, runs)
    _jumps(LabelPlacer(figure), content, schematic, runs)
    return figure


def _runs(reference: TrackPath, start: float, end: float) -> Iterator[_Run]:
    for leg, before in zip(reference.legs, reference.starts, strict=True):
        if scale := leg.track.scale:
            for run in scale.runs[:: leg.way * scale.sense]:
                way = leg.way * scale.sense
                x, chainage = (before + way * run.t - leg.way * leg.start)[::way], run.chainage[::way]
                low, high = max(before, start), min(before + leg.length, end)
                if low < high and len(kept := np.unique(np.clip(x, low, high))) > 1:
                    yield _Run(kept, np.interp(kept, x, chainage), run.long_km, scale.line)


def _kilometres(figure: Figure, schematic: Schematic, runs: list[_Run]) -> None:
    """A tick at every 100 m, and as many of their km as there is room for, the roundest first."""
    ticks = []
    for x, chainage, long_km, _ in runs:
        way = 1 if chainage[-1] > chainage[0] else -1
        for number in range(math.ceil(chainage.min() / 100 - 1e-6), math.floor(chainage.max() / 100 + 1e-6) + 1):
            along = schematic.scale.at(float(np.interp(100 * number, chainage[::way], x[::way])))
            ticks.append((bool(number % 10) + bool(number % 5), along, Km(100 * number, long_km).text(0)))
    taken: list[tuple[float, float]] = []
    for rank, along, text in sorted(ticks):
        half = text_width(text, SMALL, not rank) / 2 + 1
        is_named = all(abs(along - other) > half + width for other, width in taken)
        figure.line("RULER", [(along, 0), (along, -1.5 if is_named else -0.7)], GREY, 0.13)
        if is_named:
            taken.append((along, half))
            figure.text("RULER", text, (along, -2.7), SMALL, bold=not rank, align=0.5)


def _jumps(placer: LabelPlacer, content: PlanContent, schematic: Schematic, runs: list[_Run]) -> None:
    """Only a jump that a post states is given in figures. Any other may be no more than a misplaced post."""
    for before, after in pairwise(runs):
        back, ahead = Km(float(before.chainage[-1]), before.long_km), Km(float(after.chainage[0]), after.long_km)
        if before.line != after.line:
            text = tr("km of line {line}", line=after.line or "?")
        elif abs(ahead.chainage - back.chainage) < _LEAST_JUMP:
            continue
        elif any(abs(km.chainage - back.chainage) < _LEAST_JUMP for km in content.stated_jumps):
            text = f"{back.text(0)} = {ahead.text(0)}"
        else:
            text = tr("km in doubt")
        x, label = schematic.scale.at(float(after.x[0])), Figure()
        label.text("RULER", shortened(text, 40, SMALL), (0, 0), SMALL, BLUE)
        placer.figure.area("RULER", [(x, 0), (x - 0.8, -1.5), (x + 0.8, -1.5)], BLUE)
        placer.put(label, [(x, -5.2), (x, -7.6)], (x, -1.5))
