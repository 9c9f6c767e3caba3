"""Stations and junctions, with their entries and their tracks. They do not depend on the signals."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from ..progress import Progress
from ..settings import Settings
from ..track.layout import Layout
from ..track.network import Position, Track
from ..track.paths import Ending, Leg, TrackPath
from ..track.spans import SpanIndex
from ..track.trackside import Mark
from .grouping import STOPS, Grouping, group_switches
from .links import Link, Links
from .undrawn_stations import given_switches, undrawn_stations


class StationArea(NamedTuple):
    """A station as the user gives it. It overrides what the switches show."""

    id: str
    name: str | None
    kind: str | None
    stretches: list[tuple[Track, float, float]]


@dataclass(eq=False)
class Station:
    """A group of switches with its tracks: a station if trains can stop or pass there, else a junction."""

    id: str
    name: str | None = None
    kind: str = "junction"
    is_given: bool = False
    entries: list["Entry"] = field(default_factory=list, repr=False)
    tracks: list["StationTrack"] = field(default_factory=list, repr=False)
    extent: list[TrackPath] = field(default_factory=list, repr=False)  # all the track that lies in it

    @property
    def title(self) -> str:
        return self.name or self.id


@dataclass(frozen=True, eq=False)
class Entry:
    """Where a running track comes into a station: at the first toe or fouling point on that track itself."""

    station: Station
    link: Link
    mark: Mark
    may_be_inside: bool  # the link may be a track of the station, for all that the data show
    along: float  # its distance along the link

    @property
    def approach(self) -> TrackPath:
        """Back from the entry, as far as the track is clear of the switch behind."""
        return self.link.path.cut(self.link.clear_span[0], self.along).reversed()

    @property
    def place(self) -> Position:
        return self.link.path.position(self.along)


@dataclass(frozen=True, eq=False)
class StationTrack:
    """The part of a link on which a train stands in a station, for one direction."""

    station: Station
    link: Link
    near: float  # distances along the link
    far: float

    @property
    def length(self) -> float:
        return self.far - self.near

    @property
    def from_far_end(self) -> TrackPath:
        """Against the trains."""
        return self.link.path.cut(self.near, self.far).reversed()


class Stations:
    """All the stations and junctions of a layout, in the order of their switches, which is by line and km."""

    def __init__(
        self,
        layout: Layout,
        links: Links,
        for_trains: frozenset[Link],
        areas: Sequence[StationArea],
        settings: Settings,
        progress: Progress,
    ) -> None:
        self._layout, self._links, self._settings = layout, links, settings
        self._inside: SpanIndex[Station] = SpanIndex()
        self._at_end_of: dict[Link, Station] = {}
        self.entry_of: dict[Link, Entry] = {}
        self._undrawn: dict[Link, list[Entry]] = defaultdict(list)  # of stations whose switches are only points
        self.track_of: dict[Link, StationTrack] = {}
        own_ids = {area.id for area in areas}
        self._free_ids = (name for number in count(1) if (name := f"S{number}") not in own_ids)
        self.all = [self._given(area) for area in areas]
        numbers = {station: number for number, station in enumerate(self.all)}
        given = {link.node: numbers[one] for link in for_trains if link.node and (one := self.at(link.end))}
        grouping = group_switches(layout, links, for_trains, given, settings, progress)

        of_group = {grouping.group[node]: self.all[number] for node, number in given.items()}
        for root in sorted(set(grouping.group.values()) - of_group.keys()):
            of_group[root] = self._new()
        self.of_node = {node: of_group[root] for node, root in grouping.group.items()}
        for link in links.both_ways:
            if link.node in self.of_node:
                self._at_end_of[link] = self.of_node[link.node]
            elif link.path.ending is Ending.BUFFER and not link.service and link not in grouping.inner:
                self._add_terminus(link)
        for link in progress.each(links.both_ways):
            if link in for_trains:
                self._add_link(link, grouping)
        for link in links.one_way:
            for near, far in (
                undrawn_stations(layout, link, settings) if link in for_trains and not link.service else ()
            ):
                self._add_undrawn(link, near, far)
        self._add_yards(for_trains)
        self._name_and_classify(areas)

    def at(self, place: Position) -> Station | None:
        """The one that a place lies in."""
        return next(iter(self._inside.at(place)), None)

    def near(self, place: Position, reach: float) -> Station | None:
        """The one that it lies in; else the nearer of those at the ends of its link, if within reach."""
        if station := self.at(place):
            return station
        link, along = self._links.at(place)
        gap, end = min((link.path.length - along, link), (along, link.reverse), key=lambda one: one[0])
        return self._at_end_of.get(end) if gap <= reach else None

    def ahead_of(self, link: Link) -> Station | None:
        """The one whose switch or buffer stop it leads to."""
        return self._at_end_of.get(link)

    def entry_at(self, mark: Mark, place: Position) -> Entry | None:
        """The one that a toe or fouling point makes for a train which passes it at this place."""
        link = self._links.at(mark.position if mark.at_node else place)[0]
        entries = [self.entry_of.get(link)] if mark.at_node else self._undrawn.get(link, ())
        return next((entry for entry in entries if entry and (mark.at_node or entry.mark is mark)), None)

    def undrawn_ahead(self, place: Position) -> Station | None:
        """The next one on its link whose switches are only points, within a station's length."""
        link, along = self._links.at(place)
        ahead = [one for one in self._undrawn.get(link, ()) if 0 <= one.along - along <= self._settings.station_length]
        return min(ahead, key=lambda one: one.along).station if ahead else None

    def _add_undrawn(self, link: Link, near: float, far: float) -> None:
        extent = link.path.cut(near, far)
        station = self.at(extent.position(0)) or self.at(extent.position(extent.length))
        if station and not station.is_given:
            return
        station = station or self._new()
        self._extend(station, extent)
        if far - near >= self._settings.shortest_track:
            station.kind = "station"
        length = link.path.length
        for way, start, end in ((link, near, far), (link.reverse, length - far, length - near)):
            own = [one for one in given_switches(self._layout, way.path) if start - 0.01 <= one[0] <= end + 0.01]
            is_from_a_buffer = way.reverse.path.ending is Ending.BUFFER and start < self._settings.station_gap
            for along, mark in () if is_from_a_buffer else own[:1]:
                self._undrawn[way].append(Entry(station, way, mark, False, along))
                station.entries.append(self._undrawn[way][-1])

    def _given(self, area: StationArea) -> Station:
        station = Station(area.id, area.name, is_given=True)
        for track, low, high in area.stretches:
            self._extend(station, TrackPath([Leg(track, low, high, 1)]))
        return station

    def _new(self) -> Station:
        self.all.append(Station(next(self._free_ids)))
        return self.all[-1]

    def _extend(self, station: Station, path: TrackPath) -> None:
        if path.length:
            station.extent.append(path)
        self._inside.add_path(path, station)

    def _add_terminus(self, link: Link) -> None:
        """At the end of a line, where there may be no switch."""
        length = link.path.length
        if link.reverse.node and length < self._settings.station_gap:  # a short dead end of the station before
            return
        if not (station := self.at(link.end)):
            station = self._new()
            self._extend(station, link.path.cut(length - self._settings.shortest_track, length))
        station.kind, self._at_end_of[link] = "station", station

    def _add_link(self, link: Link, grouping: Grouping) -> None:
        ahead, behind = self.of_node.get(link.node or 0), self.of_node.get(link.reverse.node or 0)
        station, spans = ahead or behind, grouping.standing.get(link, [])
        is_stub = not link.is_between_switches and Ending.EDGE not in (link.path.ending, link.reverse.path.ending)
        if station and (link in grouping.inner or (is_stub and link.path.length < self._settings.station_gap)):
            if link.is_first_of_pair:
                self._extend(station, link.path)
            if spans and link.clear_length >= self._settings.shortest_track:
                self._add_track(station, link, *link.clear_span)
            return
        if behind:
            self._add_way_out(behind, link, spans)
        if ahead and link.limit and not link.service:
            self.entry_of[link] = Entry(
                ahead, link, link.limit, self._may_be_inside(link, ahead is behind), link.clear_span[1]
            )
            ahead.entries.append(self.entry_of[link])

    def _add_way_out(self, station: Station, link: Link, spans: list[tuple[float, float]]) -> None:
        """A through track may have no switch at the far end of the station."""
        near = link.clear_span[0]
        self._extend(station, link.path.cut(0, near))
        reach = min(self._settings.station_length, link.path.length - self._settings.station_gap * bool(link.node))
        beside = [far for start, far in spans if start < self._settings.station_gap and far <= reach]
        if beside and beside[-1] - near >= self._settings.shortest_track:
            self._add_track(station, link, near, beside[-1])

    def _add_track(self, station: Station, link: Link, near: float, far: float) -> None:
        self.track_of[link] = StationTrack(station, link, near, far)
        station.tracks.append(self.track_of[link])
        if not self.at(link.path.position(far)):
            self._extend(station, link.path.cut(near, far))

    def _may_be_inside(self, link: Link, is_from_the_same: bool) -> bool:
        length = link.path.length
        if link.reverse.path.ending is Ending.EDGE:
            return length < self._settings.station_gap
        has_stop = bool(self._layout.marks_on(link.path, STOPS))
        return length <= self._settings.station_length and (is_from_the_same or has_stop)

    def _add_yards(self, for_trains: frozenset[Link]) -> None:
        """A track for shunting belongs to the station from which the fewest switches lead to it."""
        at_node: dict[int, list[Link]] = defaultdict(list)
        for link in self._links.both_ways:
            if link not in for_trains and link.reverse.node:
                at_node[link.reverse.node].append(link)
        reached, done = list(self.of_node.items()), set()
        for node, station in reached:
            for link in at_node.pop(node, ()):
                if link.reverse not in done:
                    done.add(link)
                    self._inside.add_path(link.path, station)
                    reached.append((link.node or 0, station))

    def _name_and_classify(self, areas: Sequence[StationArea]) -> None:
        names: dict[Station, Counter[tuple[bool, str]]] = defaultdict(Counter)
        for station, mark in self._stops():
            station.kind = "station"
            if name := mark.name or (mark.id if mark.kind == "station" else None):
                names[station][mark.kind == "station", name] += 1
        for station in self.all:
            station.kind = "station" if station.tracks else station.kind
            if counts := names[station]:  # a station point before a platform's
                station.name = station.name or max(counts, key=lambda one: (one[0], counts[one], one[1]))[1]
        for station, area in zip(self.all, areas, strict=False):
            has_switch = station in self.of_node.values()
            station.name, station.kind = area.name, area.kind or (station.kind if has_switch else "station")

    def _stops(self) -> Iterator[tuple[Station, Mark]]:
        for mark in self._layout.marks:
            reach = self._settings.station_gap if mark.kind == "station" else self._settings.shortest_track
            if mark.kind in STOPS and (station := self.near(mark.position, reach)):
                yield station, mark
