"""The distance from each signal to the next, as dimension lines in rows."""

from typing import NamedTuple

from ....i18n import figure as figure_text
from ....track.trackside import HOLDING_KINDS
from ...styles.strokes import GREY
from .content import PlanContent
from .figure import Figure, shortened, text_width
from .schematic import Schematic
from .signals import SMALL, PlanSignal

_MEASURED = {*HOLDING_KINDS, "distant", "repeater", "attention"}
_ROW = 3.8
_WIDEST_NAME = 24.0


class _Dimension(NamedTuple):
    start: float
    end: float
    text: str
    is_whole: bool  # else the next signal is beyond the drawing

    @property
    def extent(self) -> tuple[float, float]:
        middle, half = (self.start + self.end) / 2, text_width(self.text, SMALL) / 2 + 1
        return min(self.start, self.end, middle - half), max(self.start, self.end, middle + half)


def distance_rows(content: PlanContent, schematic: Schematic, signals: list[PlanSignal], way: int) -> Figure:
    """For the trains that run one way. Each signal gets that of its straightest route; the table has the others."""
    along = {one.signal.id: schematic.scale.at(one.place.x) for one in signals}
    dimensions = []
    for one in signals:
        routes = [(route.path, route.signal) for route in content.signalling.routes_from(one.signal) if route.signal]
        if one.place.way == way and one.signal.kind in _MEASURED and routes:
            path, target = min(routes, key=lambda route: (len({leg.track for leg in route[0].legs}), route[0].length))
            names = (shortened(signal.title, _WIDEST_NAME, SMALL) for signal in (one.signal, target))
            text = f"{' – '.join(names)}: {figure_text(path.length)} m"
            start = along[one.signal.id]
            beyond = start + way * (text_width(text, SMALL) + 4)
            dimensions.append(_Dimension(start, along.get(target.id, beyond), text, target.id in along))
    rows: list[float] = []  # how far each is filled
    figure = Figure()
    for dimension in sorted(dimensions, key=lambda dimension: dimension.extent):
        left, right = dimension.extent
        row = next((number for number, end in enumerate(rows) if end <= left + 1e-6), len(rows))
        rows[row : row + 1] = [right]
        _draw(figure, dimension, -way * row * _ROW)
    return figure


def _draw(figure: Figure, one: _Dimension, y: float) -> None:
    way = 1 if one.end > one.start else -1
    figure.line("DISTANCES", [(one.start, y), (one.end, y)], GREY, 0.13, dashed=not one.is_whole)
    figure.area("DISTANCES", [(one.end, y), (one.end - 1.6 * way, y - 0.4), (one.end - 1.6 * way, y + 0.4)], GREY)
    for x in (one.start, one.end)[: 1 + one.is_whole]:
        figure.line("DISTANCES", [(x, y - 0.5), (x, y + 1)], GREY, 0.13)
    figure.text("DISTANCES", one.text, ((one.start + one.end) / 2, y - 1.5), SMALL, align=0.5)
