"""The sheets of a plan: one for each station, then the strips of open line."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ....data.schedule import Row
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
from .route_table import route_table
from .scope import line_scopes, station_scope
from .title_block import BLOCK_WIDTH, legend, title_block

_HEIGHTS, _FOLD = (297, 420, 594, 841), 210  # mm. A sheet is as long as it needs, in folds of A4
_BORDER, _MARGIN, _BETWEEN = 10.0, 16.0, 9.0
_ENLARGED = 1.35  # on paper, so that the smallest lettering is still easy to read
_LEAST_WIDTH = 255.0  # of the tracks, so that a small station fills an A3 sheet
_FOOT = 82.0  # about what the title block and the inputs take


class PlanSheet(NamedTuple):
    """One sheet of a plan, with its size in millimetres."""

    title: str
    width: float
    height: float
    figure: Figure


class _Body(NamedTuple):
    title: str
    parts: list[Figure]
    signals: list[str]
    routes: Sequence[Row] = ()


def plan_sheets(
    content: PlanContent,
    control: DocumentControl,
    progress: Progress,
    stations: Sequence[Station] = (),
    signals: Collection[str] = (),
) -> list[PlanSheet]:
    """With `stations` or `signals`, only the sheets of those stations and the sheets that show those signals."""
    signalling, bodies = content.signalling, []
    chosen = signalling.stations.all if signals or not stations else stations
    scopes = [station_scope(signalling, one) for one in progress.part(0, 0.2).each(chosen)]
    if signals or not stations:
        scopes += line_scopes(signalling, [part for scope in scopes for part in scope.parts])
    if signals:
        places = [signalling.links.at(signalling.layout.signals[name].position) for name in signals]
        scopes = [one for one in scopes if one.station in stations or any(one.holds(*place) for place in places)]
    strips: list[TrackDrawing] = []
    for scope in progress.part(0.2, 0.9).each(scopes):
        drawings = list(drawings_of(content, scope, _LEAST_WIDTH if scope.station else 0))
        if scope.station and drawings:
            bodies.append(_station_body(content, scope.station, drawings))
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


def _station_body(content: PlanContent, station: Station, drawings: list[TrackDrawing]) -> _Body:
    signalling, title = content.signalling, station_title(station)
    parts = [_headed(drawings[0].figure, title, 7)]
    for drawing in drawings[1:]:
        parts.append(
            _headed(drawing.figure, tr("{station}: tracks that run across the drawing above", station=title), 4)
        )
    shown = [name for drawing in drawings for name in drawing.signals]
    own = {name for name in shown if signalling.station_of(signalling.layout.signals[name]) is station}
    routes = [row for row in content.routes if row["signal"] in own]
    return _Body(title, parts, shown, sorted(routes, key=lambda row: content.signal_title(row["signal"])))


def _line_bodies(strips: list[TrackDrawing]) -> Iterator[_Body]:
    """By line and km, as many to a sheet as A3 holds."""

    def order(strip: TrackDrawing) -> tuple[bool, str, tuple[float, float]]:
        at = strip.schematic.straight.reference.position(0)
        return at.line is None, at.line or "", at.km.order() if at.km else (0, 0)

    body, used = _Body(tr("Open line"), [], []), 0.0
    for strip in sorted(strips, key=order):
        part = _headed(strip.figure, _strip_title(strip), 4)
        height = part.bounds().bottom - part.bounds().top + _BETWEEN
        if body.parts and used + height > _HEIGHTS[0] - _FOOT - _MARGIN:
            yield body
            body, used = _Body(body.title, [], []), 0.0
        body.parts.append(part)
        body.signals.extend(strip.signals)
        used += height
    if body.parts:
        yield body


def _strip_title(strip: TrackDrawing) -> str:
    reference = strip.schematic.straight.reference
    first, last = reference.position(0), reference.position(reference.length)
    title = tr("Line {line}", line=first.line) if first.line else tr("Unnamed line")
    if first.km and last.km and first.line == last.line:
        return tr("{line}, km {start} to {end}", line=title, start=first.km.text(0), end=last.km.text(0))
    return title


def _headed(figure: Figure, title: str, size: float) -> Figure:
    figure = figure.enlarged(_ENLARGED)
    box = figure.bounds()
    figure.text("TITLES", shortened(title, _LEAST_WIDTH, size, True), (box.left, box.top - 1.5 - size), size, bold=True)
    return figure


def _sheet(content: PlanContent, body: _Body, control: DocumentControl, number: int, count: int) -> PlanSheet:
    longest = max(part.bounds().right - part.bounds().left for part in body.parts)
    width = _FOLD * max(math.ceil((longest + 2 * _MARGIN) / _FOLD), 2)
    figure, y = Figure(), _MARGIN
    for part in (*body.parts, route_table(content, body.routes, (width - 2 * _MARGIN) / _ENLARGED).enlarged(_ENLARGED)):
        if part.texts:
            box = part.bounds()
            figure.add(part, _MARGIN - box.left, y - box.top)
            y += box.bottom - box.top + _BETWEEN
    block, key = title_block(control, body.title, number, count), legend(content, body.signals)
    needed = y + max(one.bounds().bottom - one.bounds().top for one in (block, key)) + _BORDER
    height = next((one for one in _HEIGHTS if one >= needed), math.ceil(needed / _HEIGHTS[0]) * _HEIGHTS[0])
    figure.frame("TITLE_BLOCK", Box(_BORDER, _BORDER, width - _BORDER, height - _BORDER), width=0.5)
    figure.add(block, width - _BORDER - BLOCK_WIDTH, height - _BORDER - block.bounds().bottom)
    figure.add(key, _MARGIN - 2, height - _BORDER - 3 - key.bounds().bottom)
    for fold in range(_FOLD, width, _FOLD):
        figure.line("TITLE_BLOCK", [(fold, height - _BORDER / 2), (fold, height)], GREY)
    return PlanSheet(body.title, width, height, figure)
