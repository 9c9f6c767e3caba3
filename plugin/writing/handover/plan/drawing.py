"""One drawing, whole: the distances, the tracks with all that stands along them, and the ruler."""

from collections.abc import Iterator
from typing import NamedTuple

from . import lineside, signals, trackwork
from .content import PlanContent
from .distances import distance_rows
from .figure import Figure
from .labels import LabelPlacer
from .ruler import ruler
from .schematic import Schematic
from .scope import PlanScope
from .straight_tracks import StraightTracks

_BETWEEN = 5.0
_STATION_WIDTH, _STRIP_SCALE = 245.0, 0.042  # the least, in mm and in mm to a metre: about the length of an A3 sheet


class TrackDrawing(NamedTuple):
    """A finished drawing, with the layout that it was made from and the signals that it shows."""

    figure: Figure
    schematic: Schematic
    signals: list[str]


def drawings_of(content: PlanContent, scope: PlanScope) -> Iterator[TrackDrawing]:
    """Mostly one. Switches on track that runs across it, as on the third side of a triangle, get another."""
    while scope.parts:
        straight = StraightTracks(content.signalling, scope)
        yield _draw(content, straight, _STATION_WIDTH if scope.station else _STRIP_SCALE * straight.reference.length)
        nodes = scope.nodes - {node.number for node in straight.order.nodes}
        drawn = {track.part.link for track in straight.tracks}
        parts = [part for part in scope.parts if nodes.intersection(part.nodes) or part.link not in drawn]
        if (len(parts), nodes) == (len(scope.parts), scope.nodes):
            return
        scope = PlanScope(parts, nodes, scope.station)


def _draw(content: PlanContent, straight: StraightTracks, least_width: float) -> TrackDrawing:
    placed, points = signals.plan_signals(content, straight), lineside.plan_points(straight)
    tags = list(trackwork.track_tags(content, straight))
    footprints = [
        *(one.footprint for one in placed),
        *(tag.footprint for tag in tags),
        *(footprint for point in points for footprint in point.footprints),
        *trackwork.end_footprints(content, straight),
    ]
    schematic, figure = Schematic(straight, footprints, least_width), Figure()
    lineside.draw_platforms(figure, schematic)
    trackwork.draw_tracks(figure, content, schematic)
    lineside.draw_points(figure, schematic, points)
    signals.draw_symbols(figure, schematic, placed)
    placer = LabelPlacer(figure)
    signals.draw_labels(placer, content, schematic, placed)
    trackwork.draw_track_labels(placer, content, schematic, tags)
    lineside.draw_point_labels(placer, schematic, points)

    above, below = (distance_rows(content, schematic, placed, way) for way in (1, -1))
    figure.add(above, 0, figure.bounds().top - _BETWEEN - above.bounds().bottom)
    for part in (below, ruler(content, schematic)):
        figure.add(part, 0, figure.bounds().bottom + _BETWEEN - part.bounds().top)
    return TrackDrawing(figure, schematic, [one.signal.id for one in placed])
