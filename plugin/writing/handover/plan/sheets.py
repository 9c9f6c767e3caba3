"""The sheets of a plan: one for each station, then the strips of open line."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ....i18n import tr
from ....problems import InputError
from ....progress import Progress
from ....rules.terms import some_of
from ....signalling.model import Signalling
from ....signalling.stations import Station
from ...styles.strokes import GREY
from ..control import DocumentControl
from .content import PlanContent, station_title
from .drawing import TrackDrawing, drawings_of
from .figure import Box, Figure, shortened
from .route_table import route_table, routes_of
from .scope import line_scopes, station_scope
from .signals import equipment_key
from .title_block import BLOCK_WIDTH, legend, title_block

_HEIGHTS, _FOLD = (297, 420, 594, 841), 210  # mm. A sheet is as long as it needs, in folds of A4
_BORDER, _MARGIN, _BETWEEN = 10.0, 16.0, 9.0
_ENLARGED = 1.1, 1.4  # the least and the most: a drawing is enlarged to fill the length of its sheet
_WIDEST_TITLE = 245.0
_FOOT = 108.0  # about what the margins, the title block, the inputs and the key to the equipment take


class PlanSheet(NamedTuple):
    """One sheet of a plan, with its size in millimetres."""

    title: str
    width: float
    height: float
    figure: Figure


class _Part(NamedTuple):
    figure: Figure
    signals: Sequence[str] = ()


class _Body(NamedTuple):
    """What one sheet holds, before it is enlarged."""

    title: str
    parts: list[_Part]
    width: int
    factor: float


def plan_sheets(
    content: PlanContent,
    control: DocumentControl,
    progress: Progress,
    stations: Sequence[Station] = (),
    signals: Collection[str] = (),
) -> list[PlanSheet]:
    """With `stations` or `signals`, only the sheets of those stations and the sheets that show those signals."""
    signalling = content.signalling
    bodies: list[_Body] = []
    chosen = signalling.stations.all if signals or not stations else stations
    scopes = [station_scope(signalling, one) for one in progress.part(0, 0.2).each(chosen)]
    if signals or not stations:
        scopes += line_scopes(signalling, [part for scope in scopes for part in scope.parts])
    if signals:
        places = [signalling.links.at(signalling.layout.signals[name].position) for name in signals]
        scopes = [one for one in scopes if one.station in stations or any(one.holds(*place) for place in places)]
    strips: list[TrackDrawing] = []
    for scope in progress.part(0.2, 0.9).each(scopes):
        drawings = list(drawings_of(content, scope))
        if scope.station and drawings:
            bodies += _station_bodies(content, scope.station, drawings)
        elif drawings:
            strips += drawings
    bodies += _line_bodies(strips)
    numbered = list(enumerate(bodies, 1))
    return [
        _sheet(content, body, control, number, len(bodies)) for number, body in progress.part(0.9, 1).each(numbered)
    ]


def find_station(signalling: Signalling, name: str) -> list[Station]:
    """By id, or else all that have this name."""
    every = signalling.stations.all
    found = [one for one in every if one.id == name] or [one for one in every if one.title.lower() == name.lower()]
    if not found:
        names = some_of(sorted({one.title for one in every})) or "–"
        raise InputError(tr("There is no station {name}. The stations are: {names}.", name=name, names=names))
    return found


def _station_bodies(content: PlanContent, station: Station, drawings: list[TrackDrawing]) -> Iterator[_Body]:
    title = station_title(station)
    further = tr("{station}: the tracks that run across its first drawing", station=title)
    parts = [_headed(one, further if number else title, 3 if number else 5) for number, one in enumerate(drawings)]
    routes = routes_of(content, station, [name for drawing in drawings for name in drawing.signals])
    width, factor = _size(parts, _ENLARGED[1])
    if routes:
        parts.append(_Part(route_table(content, routes, (width - 2 * _MARGIN) / factor)))
    return (_Body(title, each, width, factor) for each in _paged(parts, (_HEIGHTS[-1] - _FOOT) / factor))


def _line_bodies(strips: list[TrackDrawing]) -> Iterator[_Body]:
    """By line and km, as many to a sheet as the height of A3 holds."""

    def order(strip: TrackDrawing) -> tuple[bool, str, tuple[float, float]]:
        at = strip.schematic.straight.reference.position(0)
        return at.line is None, at.line or "", at.km.order() if at.km else (0, 0)

    parts = [_headed(strip, _strip_title(strip), 3) for strip in sorted(strips, key=order)]
    for each in _paged(parts, (_HEIGHTS[0] - _FOOT) / _ENLARGED[0]):
        yield _Body(tr("Open line"), each, *_size(each, _ENLARGED[0]))


def _size(parts: list[_Part], most: float) -> tuple[int, float]:
    """The width of the sheet, and by how much the parts are enlarged on it."""
    longest = max(part.figure.bounds().width for part in parts)
    width = _FOLD * max(math.ceil((longest * _ENLARGED[0] + 2 * _MARGIN) / _FOLD), 2)
    return width, min((width - 2 * _MARGIN) / longest, most)


def _paged(parts: list[_Part], height: float) -> list[list[_Part]]:
    pages: list[list[_Part]] = []
    used = math.inf
    for part in parts:
        own = part.figure.bounds().height + _BETWEEN
        if used + own > height:
            pages, used = [*pages, []], 0.0
        pages[-1].append(part)
        used += own
    return pages


def _strip_title(strip: TrackDrawing) -> str:
    reference = strip.schematic.straight.reference
    first, last = reference.position(0), reference.position(reference.length)
    title = tr("Line {line}", line=first.line) if first.line else tr("Unnamed line")
    if first.km and last.km and first.line == last.line:
        return tr("{line}, km {start} to {end}", line=title, start=first.km.text(0), end=last.km.text(0))
    return title


def _headed(drawing: TrackDrawing, title: str, size: float) -> _Part:
    figure, box = drawing.figure, drawing.figure.bounds()
    figure.text("TITLES", shortened(title, _WIDEST_TITLE, size, True), (box.left, box.top - 1 - size), size, bold=True)
    return _Part(figure, drawing.signals)


def _sheet(content: PlanContent, body: _Body, control: DocumentControl, number: int, count: int) -> PlanSheet:
    _, parts, width, factor = body
    figure, y, signals = Figure(), _MARGIN, [name for part in parts for name in part.signals]
    for part in (*(part.figure for part in parts), equipment_key(content, signals, (width - 2 * _MARGIN) / factor)):
        if part.texts:
            box = (enlarged := part.enlarged(factor)).bounds()
            figure.add(enlarged, _MARGIN - box.left, y - box.top)
            y += box.height + _BETWEEN
    block, key = title_block(control, body.title, number, count), legend(content, signals)
    needed = y + max(one.bounds().height for one in (block, key)) + _BORDER
    height = next((one for one in _HEIGHTS if one >= needed), math.ceil(needed / _HEIGHTS[0]) * _HEIGHTS[0])
    figure.frame("TITLE_BLOCK", Box(_BORDER, _BORDER, width - _BORDER, height - _BORDER), width=0.5)
    figure.add(block, width - _BORDER - BLOCK_WIDTH, height - _BORDER - block.bounds().bottom)
    figure.add(key, _MARGIN - 2, height - _BORDER - 3 - key.bounds().bottom)
    for fold in range(_FOLD, width, _FOLD):
        figure.line("TITLE_BLOCK", [(fold, height - _BORDER / 2), (fold, height)], GREY)
    return PlanSheet(body.title, width, height, figure)
