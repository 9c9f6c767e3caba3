"""Stations and junctions, as the switches reveal them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from ..settings import Settings
from ..track.layout import Layout
from ..track.neighbours import Course
from ..track.network import Position, Track
from ..track.paths import Ending, Leg, TrackPath
from ..track.polyline import distances_to
from ..track.trackside import Mark

_ABREAST = 40.0  # a through track this near a loop is a station track too
_FOR_TRAINS = (None, "siding")  # OpenStreetMap calls a passing loop a siding; yards and spurs are for shunting


class Run(NamedTuple):
    """Plain track from one switch to the next, in one direction."""

    back: TrackPath  # from the switch that a train comes to, against the train
    limit: Mark  # that switch's toe or fouling point
    origin: int | None  # the node that it comes from; None at a track's end
    origin_setback: float

    @property
    def clear_length(self) -> float:
        return self.back.length - self.limit.setback - self.origin_setback

    @property
    def middle(self) -> Position:
        return self.back.position(self.back.length / 2)

    @property
    def before_limit(self) -> TrackPath:
        """Back from the limit, as far as the track is clear of the switch behind."""
        return self.back.cut(self.limit.setback, self.back.length - self.origin_setback)


@dataclass
class Place:
    """A station if it has tracks, else a junction."""

    number: int = 0
    entries: list[Run] = field(default_factory=list)
    tracks: list[Run] = field(default_factory=list)


def find_places(layout: Layout, settings: Settings, progress: Progress) -> list[Place]:
    """In the order of their switches, which is by line and km."""
    runs = _runs(layout, progress)
    group = _groups(runs, settings, progress)
    places: dict[int, Place] = defaultdict(Place)
    for run in progress.each(runs):
        place, services = places[group[run.limit.node]], {traits.service for traits in run.back.traits()}
        is_short = run.back.length <= settings.station_length
        is_bay = run.back.ending is Ending.BUFFER and run.back.length < settings.station_length / 2
        if is_bay or (run.origin is not None and group[run.origin] == group[run.limit.node] and is_short):
            wanted = {None} if is_bay else set(_FOR_TRAINS)
            if run.clear_length >= settings.shortest_track and services <= wanted:
                place.tracks.append(run)
        elif None in services:
            place.entries.append(run)
    found = [place for _, place in sorted(places.items()) if place.entries or place.tracks]
    for number, place in enumerate(progress.each(found), 1):
        place.number, place.tracks = number, _station_tracks(place.tracks, settings)
    return found


def _station_tracks(runs: list[Run], settings: Settings) -> list[Run]:
    """Loops and bays, and the running lines beside them. The line between two crossovers is neither."""
    loops = [run for run in runs if run.origin is None or not Course.of(run.middle, settings).is_running]
    lines = [run.back.polyline() for run in loops]

    def is_beside_a_loop(run: Run) -> bool:
        samples = run.back.points(np.linspace(0.1, 0.9, 17) * run.back.length)
        abreast = ((distances_to(samples, line) <= _ABREAST).mean() * run.back.length for line in lines)
        return any(length >= settings.shortest_track * 0.8 for length in abreast)

    return [run for run in runs if run in loops or is_beside_a_loop(run)]


def _runs(layout: Layout, progress: Progress) -> list[Run]:
    limits: dict[Position, Mark] = {}
    for mark in layout.marks:
        if mark.at_node and (mark.position not in limits or mark.setback > limits[mark.position].setback):
            limits[mark.position] = mark
    stops: dict[tuple[Track, int], list[float]] = defaultdict(list)
    for track, s, way in sorted(limits, key=lambda at: at.s):
        stops[track, way].append(s)

    runs = []
    for arrival, limit in progress.each(limits.items()):
        legs, (track, s, way), origin = [], arrival.reversed(), None
        while True:
            ahead = stops[track, way]
            number = bisect_right(ahead, s) if way > 0 else bisect_left(ahead, s) - 1
            end = ahead[number] if 0 <= number < len(ahead) else track.end(way)
            legs.append(Leg(track, s, end, way))
            origin, onward = limits.get(Position(track, end, way)), track.turnouts.get((end, way), [])
            if origin or len(onward) != 1 or legs[-1] in legs[:-1]:
                break
            track, s, way = onward[0]
        ending = Ending.TARGET if origin else Ending.BUFFER if way in track.buffered else Ending.EDGE
        runs.append(Run(TrackPath(legs, ending), limit, origin and origin.node, origin.setback if origin else 0.0))
    return runs


def _groups(runs: list[Run], settings: Settings, progress: Progress) -> dict[int, int]:
    """Each node's place, named after its lowest node."""
    parent = {run.limit.node: run.limit.node for run in runs}

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    def unite(a: int, b: int) -> None:
        low, high = sorted((root(a), root(b)))
        parent[high] = low

    links = [(run.limit.node, run.origin, run) for run in runs if run.origin is not None]
    for a, b, run in progress.each(links):
        length = round(run.back.length)
        # Further apart, they are one station only if a loop joins them; two running lines are just double track.
        if length < settings.station_gap or (
            length <= settings.station_length and not Course.of(run.middle, settings).is_running
        ):
            unite(a, b)
    return {node: root(node) for node in parent}
