"""Where a signal stands in relation to the stations, switches and platforms around it."""

from functools import cached_property

from ..settings import Settings
from ..track.layout import Layout
from ..track.paths import Ending, straight_on
from ..track.trackside import HOLDING_ENDS, NEAR_MISS, STOP_KINDS, SWITCH_POINTS, Signal
from .grouping import STOPS
from .links import Links
from .routes import RouteTable
from .stations import Entry, Stations

# Both are shares of a station's length.
_NEAR_THE_EDGE = 0.25  # a home signal stands about this near its switches, or nearer
_PLATFORM = 0.25  # a departure signal stands no further beyond its stopping point


class Standing:
    """The facts from which a signal's role and function follow. They hold until a signal is moved."""

    def __init__(
        self, signal: Signal, layout: Layout, links: Links, stations: Stations, routes: RouteTable, settings: Settings
    ) -> None:
        self.signal, self.layout, self.stations, self.routes = signal, layout, stations, routes
        self.links, self.settings = links, settings
        self.link, self.along = links.at(signal.position)
        self.to_switch = self.link.clear_span[1] - self.along  # or to the end of the track
        self.station_ahead = stations.ahead_of(self.link)

    def of(self, other: Signal) -> "Standing":
        return Standing(other, self.layout, self.links, self.stations, self.routes, self.settings)

    @cached_property
    def entry(self) -> Entry | None:
        """The one that it is the last main or second-category signal before."""
        entry = self.stations.entry_of.get(self.link)
        if not entry or self.signal.kind not in STOP_KINDS or round(self.to_switch, 1) > self.settings.station_length:
            return None
        rest = self.layout.signals_on(self.link.path.cut(self.along, self.along + self.to_switch))
        others = (gap for gap, other in rest if other.kind in STOP_KINDS and other.id != self.signal.id)
        return None if any(gap > 0.05 for gap in others) else entry

    @property
    def may_be_an_outer_home(self) -> bool:
        return self.link in self.stations.entry_of and self.to_switch <= self.settings.station_length

    @property
    def is_on_a_station_track(self) -> bool:
        track = self.stations.track_of.get(self.link)
        is_beside = track is not None and self.along <= track.far + self.settings.shortest_track
        return is_beside or self.link.service not in (None, "crossover")

    @property
    def is_in_a_throat(self) -> bool:
        """Between two switches of one station or junction, and not on a track where trains stand."""
        return bool(self.link.node) and self.link not in self.stations.entry_of and not self.is_on_a_station_track

    @cached_property
    def is_at_a_platform(self) -> bool:
        back = straight_on(self.signal.position.reversed(), _PLATFORM * self.settings.station_length)
        return bool(self.layout.marks_on(back, STOPS))

    @cached_property
    def has_a_switch_ahead(self) -> bool:
        """Or the shunting limit of one: before the next signal, and within a station's length."""
        paths = (one.path.cut(0, self.settings.station_length) for one in self.routes.ahead(self.signal, HOLDING_ENDS))
        return any(self.layout.marks_on(path, (*SWITCH_POINTS, NEAR_MISS, "shunting_limit")) for path in paths)

    @cached_property
    def is_near_an_end(self) -> bool:
        """Of the line, or so near the edge of the data that a station may begin just beyond."""
        length = self.settings.station_length
        return any(
            path.length < _NEAR_THE_EDGE * length
            if ending is Ending.EDGE
            else path.length <= length and (ending is Ending.BUFFER or (signal and signal.kind == "stop"))
            for path, signal, ending in self.routes.ahead(self.signal, HOLDING_ENDS)
        )
