"""The tracks of a drawing: their lines, switches, ends, numbers and useful lengths."""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from ....i18n import tr
from ....signalling.links import Link
from ....track.centreline import Traits
from ....track.paths import Ending
from ....track.profile import HEADROOM
from ...styles.strokes import GREY, INK
from .content import PlanContent, station_title
from .figure import LETTERS, XY, Box, Figure, shortened, text_width
from .graph import PlanEdge, PlanNode
from .labels import LabelPlacer
from .schematic import Footprint, Schematic
from .signals import SMALL
from .straight_tracks import PlanPlace, StraightTracks
from .symbols import TUNNEL, draw_end, draw_switch

RUNNING, OTHER, SHUNTING = 0.7, 0.45, 0.25  # the widths of their lines
_WORTH_A_NAME = 100.0  # m of track
_UNDERPASS = 1.4  # mm left out on each side of the track that passes over
_WIDEST = 40.0


class TrackTag(NamedTuple):
    """A track's number and useful length, and where they go."""

    footprint: Footprint
    label: Figure


def track_tags(content: PlanContent, straight: StraightTracks) -> Iterator[TrackTag]:
    for track in straight.tracks:
        link, low, high = track.part
        low, high = max(low, link.clear_span[0]), min(high, link.clear_span[1])
        if high - low < _WORTH_A_NAME or not (place := straight.place_on(link, (low + high) / 2)):
            continue
        label, x = Figure(), 0.0
        if name := shortened(link.path.position((low + high) / 2).traits.track or "", _WIDEST / 2, bold=True):
            x = text_width(name, bold=True) + 2.2
            label.text("TRACK_TEXT", name, (0.7, 0), bold=True)
            label.frame("TRACK_TEXT", Box(0, -1.3, x - 0.8, 1.3))
        if _has_useful_length(content, straight, link):
            label.text("TRACK_TEXT", f"{math.floor(link.clear_length + 0.05)} m", (x, 0), SMALL)
        if label.texts:
            half = label.bounds().width / 2 + 0.5
            yield TrackTag(Footprint(straight.apart(place), 1, half, half, is_tall=False), label)


def _has_useful_length(content: PlanContent, straight: StraightTracks, link: Link) -> bool:
    station = straight.scope.station
    is_closed = all(one.limit or one.path.ending is Ending.BUFFER for one in (link, link.reverse))
    stations = content.signalling.stations
    is_for_standing = (
        link in stations.track_of or link.reverse in stations.track_of or link.service not in (None, "crossover")
    )
    return bool(station and is_closed and is_for_standing and stations.at(link.middle) is station)


def draw_tracks(figure: Figure, content: PlanContent, schematic: Schematic) -> None:
    parts = [(edge, *part) for edge in schematic.order.edges for part in _by_traits(schematic, edge)]
    for _, course, traits in parts:
        if traits.tunnel:
            figure.line("STRUCTURES", course, TUNNEL, 2.2)
        elif traits.bridge:
            for side in (-0.9, 0.9):
                figure.line("STRUCTURES", [(x, y + side) for x, y in course], GREY)
    for edge, course, traits in parts:
        link = edge.track.part.link
        is_minor = link.service or link.middle.track in content.side_tracks
        width = SHUNTING if link.start in content.signalling.routes.barred else OTHER if is_minor else RUNNING
        for node, way in ((edge.left, 1), (edge.right, -1)):
            if _passes_under(edge, node) and course[::way][0] == schematic.node_at(node):
                course = _trimmed(course[::way])[::way]
        figure.line("TRACKS", course, INK, width, dashed=traits.tunnel)
    with_toes = {mark.node for mark in content.signalling.layout.marks if mark.kind == "toe"}
    for node in schematic.order.nodes:
        if node.kind == "switch" and node.number in with_toes:
            draw_switch(figure, schematic.node_at(node))
        elif node.kind in ("end", "cut"):
            kind = "buffer_stop" if _outward(node).path.ending is Ending.BUFFER else "edge"
            draw_end(figure, kind if node.kind == "end" else "cut", schematic.node_at(node), 1 if node.left else -1)


def _by_traits(schematic: Schematic, edge: PlanEdge) -> Iterator[tuple[list[XY], Traits]]:
    """Its course, cut where a tunnel or a bridge begins or ends."""
    track, path = edge.track, edge.track.part.link.path
    low, high = sorted(track.along_at(node.x) for node in (edge.left, edge.right))
    cuts = [low, *(at for at in path.distances_of(lambda one: one.section_starts).tolist() if low < at < high), high]
    spans = [(a, b, path.position((a + b) / 2).traits) for a, b in pairwise(cuts[:: track.way])]
    groups = [list(group) for _, group in groupby(spans, lambda span: (span[2].tunnel, span[2].bridge))]
    xs = [edge.left.x, *(track.x_at(group[0][0]) for group in groups[1:]), edge.right.x]
    for (left, right), group in zip(pairwise(xs), groups, strict=True):
        yield schematic.course(edge, left, right), group[0][2]


def _passes_under(edge: PlanEdge, node: PlanNode) -> bool:
    """Where the data do not say which does, it is the one that goes down the sheet."""
    if node.kind != "flyover":
        return False
    rising, falling = (one.track.part.link.path.position(one.track.along_at(node.x)) for one in node.left)
    levels = [at.traits.bridge - at.traits.tunnel for at in (rising, falling)]
    above = float(falling.track.profile.elevation(falling.s) - rising.track.profile.elevation(rising.s))
    is_rising_under = levels[0] < levels[1] or (levels[0] == levels[1] and above > HEADROOM)
    return edge.track is node.left[0 if is_rising_under else 1].track


def _trimmed(course: list[XY]) -> list[XY]:
    (x0, y0), (x1, y1) = course[:2]
    share = min(_UNDERPASS / max(math.hypot(x1 - x0, y1 - y0), 1e-9), 1)
    return [(x0 + share * (x1 - x0), y0 + share * (y1 - y0)), *course[1:]]


def _outward(end: PlanNode) -> Link:
    """The link along which a train leaves the drawing there."""
    track = (end.left or end.right)[0].track
    return track.part.link if (track.way > 0) == bool(end.left) else track.part.link.reverse


def destination(content: PlanContent, straight: StraightTracks, end: PlanNode) -> list[str]:
    """Where a track that leaves the drawing leads, and its line."""
    link, stations = _outward(end), content.signalling.stations
    ahead = stations.ahead_of(link)
    place = station_title(ahead) if ahead and ahead is not straight.scope.station else None
    place = place or content.switch_names.get(link.node or 0)
    line = None if link.service or (end.kind == "end" and link.path.ending is Ending.BUFFER) else link.middle.track.line
    lines = [place if end.kind == "cut" or link.onward else None, line and tr("Line {line}", line=line)]
    return [shortened(text, _WIDEST, SMALL) for text in lines if text]


def end_footprints(content: PlanContent, straight: StraightTracks) -> Iterator[Footprint]:
    """Beyond an end there is room for its label only at the edge of the drawing."""
    for node in straight.order.nodes:
        if node.kind in ("cut", "end") and (lines := destination(content, straight, node)):
            edge, width = (node.left or node.right)[0], text_width(" · ".join(lines), SMALL)
            place = straight.apart(PlanPlace(edge, node.x, 1))
            left, right = (width, -2.0) if node.left else (-2.0, width)
            yield Footprint(place, -1, left, right, is_tall=False)


def draw_track_labels(placer: LabelPlacer, content: PlanContent, schematic: Schematic, tags: list[TrackTag]) -> None:
    for footprint, label in tags:
        x, y = schematic.point(*footprint.place[:2])
        placer.put(label, [(x + aside, y + down) for down in (-2.3, 2.3, -3.2) for aside in (0, -4, 4, -8, 8)], (x, y))
    for node in schematic.order.nodes:
        (x, y), label = schematic.node_at(node), Figure()
        if node.kind == "switch":
            name = shortened(content.switch_names.get(node.number or 0, ""), _WIDEST / 2, SMALL)
            label.text("SWITCH_TEXT", name, (0, 0), SMALL)
            half = text_width(name, SMALL) / 2
            places = [
                (x + aside, y + way * down)
                for down in (1.9, 3.2)
                for aside in (0, -half, half, -half - 2, half + 2)
                for way in (1, -1)
            ]
        elif node.kind != "flyover":
            text, way = " · ".join(destination(content, schematic.straight, node)), 1 if node.left else -1
            label.text("TRACK_TEXT", text, (0, 0), SMALL, GREY)
            half = text_width(text, SMALL) / 2
            places = [(x - way * half, y + down) for down in (LETTERS, -LETTERS, 3)] + [(x + way * (half + 3), y)]
        if label.texts:
            placer.put(label, places, (x, y))
