"""Level crossings, platforms, fouling points and the other points of a drawing."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ....signalling.links import Link
from ....track.trackside import NEAR_MISS, SWITCH_POINTS, Mark
from ...styles.strokes import GREY, INK
from .figure import Figure, shortened, text_width
from .labels import LabelPlacer
from .schematic import Footprint, Schematic
from .signals import SMALL
from .straight_tracks import PlanPlace, StraightTracks
from .symbols import PLATFORM, draw_point

_NOT_DRAWN = ("buffer_stop", "platform", "platform_end", "station", NEAR_MISS)
_WORTH_FOULING_POINTS = 100.0  # m of clear track
_ONE_ROAD = 8.0  # m
_WIDEST = 40.0


class PlanPoint(NamedTuple):
    """A point at its place in a drawing."""

    mark: Mark
    place: PlanPlace

    @property
    def footprints(self) -> list[Footprint]:
        half = 1.5 if self.mark.kind == "level_crossing" else 0.0
        sides = (1, -1) if half or self.mark.kind == "fouling_point" else (1,)
        return [Footprint(self.place, side, half, half, is_tall=False) for side in sides]


def plan_points(straight: StraightTracks) -> list[PlanPoint]:
    points: list[PlanPoint] = []
    for mark in straight.signalling.layout.marks:
        # On a line that is drawn as one axis, a switch is only a point.
        is_of_drawn_switch = mark.kind in SWITCH_POINTS and mark.at_node
        if mark.kind not in _NOT_DRAWN and not is_of_drawn_switch and (place := straight.place(mark.position)):
            # A road is often mapped with a point on each track, and each of them concerns both tracks.
            same = (one.place for one in points if one.mark.kind == mark.kind == "level_crossing")
            shared = next((one for one in same if one.edge is place.edge and abs(one.x - place.x) < _ONE_ROAD), None)
            points.append(PlanPoint(mark, shared or straight.apart(place)))
    for link in dict.fromkeys(track.part.link for track in straight.tracks):
        for limit, along in zip((link.reverse.limit, link.limit), link.clear_span, strict=True):
            is_wanted = limit and limit.kind == "fouling_point" and link.clear_length >= _WORTH_FOULING_POINTS
            if limit and is_wanted and straight.scope.station and (place := straight.place_on(link, along)):
                points.append(PlanPoint(limit, straight.apart(place)))
    return points


def draw_platforms(figure: Figure, schematic: Schematic) -> None:
    """On both sides of their track, since the data do not say on which."""
    platforms = defaultdict(list)
    for link, low, high in _platforms(schematic.straight):
        platforms[link].append((low, high))
    for edge in schematic.order.edges:
        for span in platforms[edge.track.part.link]:
            left, right = sorted(map(edge.track.x_at, span))
            if left < edge.right.x and right > edge.left.x and left < right:
                figure.line("PLATFORMS", schematic.course(edge, left, right), PLATFORM, 2.2)


def _platforms(straight: StraightTracks) -> Iterator[tuple[Link, float, float]]:
    """About each platform, halt or stopping point that has a length, and between each two platform ends on a track."""
    signalling, ends = straight.signalling, defaultdict(list)
    spans = []
    for mark in signalling.layout.marks:
        if mark.kind == "platform_end":
            ends[mark.position.track].append(mark.position.s)
        elif mark.kind in ("halt", "stopping_point", "platform") and mark.length:
            spans.append((mark.position.track, mark.position.s - mark.length / 2, mark.position.s + mark.length / 2))
    for track, places in ends.items():
        places.sort()
        while len(places) > 1:
            if places[1] - places[0] <= signalling.settings.station_gap:
                spans.append((track, places.pop(0), places[0]))
            places.pop(0)
    for link in dict.fromkeys(track.part.link for track in straight.tracks):
        for leg, before in zip(link.path.legs, link.path.starts, strict=True):
            for track, low, high in spans:
                if track is leg.track and (low := max(low, leg.span[0])) < (high := min(high, leg.span[1])):
                    first, last = sorted(before + abs(s - leg.start) for s in (low, high))
                    yield link, first, last


def draw_points(figure: Figure, schematic: Schematic, points: list[PlanPoint]) -> None:
    for mark, place in points:
        draw_point(figure, mark.kind, schematic.point(place.edge, place.x))


def draw_point_labels(placer: LabelPlacer, schematic: Schematic, points: list[PlanPoint]) -> None:
    """A point that lies across several tracks is named once. A stopping point is named only on the open line."""
    named: dict[str, list[PlanPoint]] = defaultdict(list)
    for point in points:
        kind, name = point.mark.kind, point.mark.name
        if kind == "stopping_point" and name and not schematic.straight.scope.station:
            named[name].append(point)
        elif kind != "stopping_point" and not (kind == "fouling_point" and point.mark.at_node):
            named[name if name and kind == "halt" else point.mark.id].append(point)
    for own in named.values():
        mark, label = own[0].mark, Figure()
        at = sorted((schematic.point(*point.place[:2]) for point in own), key=lambda xy: xy[1])
        name = shortened(mark.name or mark.id, _WIDEST, SMALL, bold=True)
        colour = INK if mark.kind in ("level_crossing", "halt", "stopping_point", "toe") else GREY
        label.text("POINT_TEXT", name, (0, 0), SMALL, colour, bold=True, align=0.5)
        label.text("POINT_TEXT", str(mark.position.km or ""), (0, 2), SMALL, colour, align=0.5)
        aside = text_width(name, SMALL, bold=True) / 2 + 2
        places = [
            (x + shift, y + down) for shift in (0, aside, -aside) for (x, y), down in ((at[0], -5.6), (at[-1], 5.6))
        ]
        if label.texts:
            placer.put(label, places, at[0])
