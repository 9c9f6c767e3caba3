"""The one object that checks, fixes, the placer and the map tool ask about stations, routes and roles."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from ..progress import UNWATCHED, Progress
from ..settings import Settings
from ..track.layout import Layout
from ..track.paths import Ending, TrackPath, straight_on
from ..track.spans import NamedSpan, SpanIndex
from ..track.trackside import HOLDING_ENDS, HOLDING_KINDS, MAIN_KINDS, ROUTE_ENDS, STOP_KINDS, Mark, Signal
from .danger_points import DANGER_POINTS, FoulZones
from .functions import likeliest_function
from .links import Link, Links
from .roles import Role, role_of
from .routes import Route, RouteTable
from .standing import Standing
from .stations import Entry, Station, StationArea, Stations
from .train_tracks import links_for_trains

_ROUNDING = 0.05


class Infrastructure:
    """All that follows from the tracks and points alone. It is worked out once, wherever the signals go."""

    def __init__(
        self,
        layout: Layout,
        settings: Settings,
        areas: Sequence[StationArea] = (),
        neutral_sections: Iterable[NamedSpan] = (),
        progress: Progress = UNWATCHED,
    ) -> None:
        self.settings = settings
        self.links = Links(layout, progress)
        self.for_trains = links_for_trains(self.links)
        self.stations = Stations(layout, self.links, self.for_trains, areas, settings, progress)
        self.train_legs = Counter(link.node for link in self.for_trains)  # at each switch
        self.foul_zones = FoulZones(layout, settings)
        self.neutral_sections: SpanIndex[str] = SpanIndex()
        for name, track, low, high in neutral_sections:
            self.neutral_sections.add(track, low, high, name)


class Signalling:
    """The infrastructure with its signals. It follows the layout: a move renews only the routes that it touches."""

    def __init__(self, layout: Layout, infrastructure: Infrastructure) -> None:
        self.layout, self.infrastructure, self.settings = layout, infrastructure, infrastructure.settings
        self.links, self.stations = infrastructure.links, infrastructure.stations
        self._on_sidings: dict[str, Link] = {}  # the signals that open a track for shunting to trains
        self._opened: frozenset[Link] | None = None
        self._is_current = False
        for signal in layout.signals.values():
            self._note(signal, True)
        layout.listeners.append(self._changed)

    @property
    def routes(self) -> RouteTable:
        self._renew()
        return self._routes

    def standing(self, signal: Signal) -> Standing:
        return Standing(signal, self.layout, self.links, self.stations, self.routes, self.settings)

    def role(self, signal: Signal) -> Role:
        return role_of(signal, self.standing(signal))

    def routes_from(self, signal: Signal) -> list[Route]:
        """To the next main or stop signal, a buffer stop, or the edge of the data."""
        return self.routes.ahead(signal, ROUTE_ENDS if signal.kind in (*MAIN_KINDS, "distant") else HOLDING_ENDS)

    def duties(self, signal: Signal) -> frozenset[object]:
        """What no move may take from it: its danger points, its entry, and the dead end that it closes.

        Its link stands for all the danger points beyond that, since no move takes it past another signal.
        """
        if signal.kind not in HOLDING_KINDS:
            return frozenset()
        standing, end = self.standing(signal), straight_on(signal.position, max(self.settings.track_end, 1.0))
        ahead = self.layout.marks_on(TrackPath(standing.link.legs_from(signal.position)), DANGER_POINTS)
        closes_an_end = signal.kind == "stop" and end.ending is Ending.BUFFER
        return frozenset({standing.link, *(mark.id for _, mark in ahead), standing.entry, closes_an_end})

    def approaches_to(self, entry: Entry) -> list[Route]:
        """Each route to an entry from the last main or second-category signal, within a station's length."""
        return self.routes.to_place(entry.place, STOP_KINDS, self.settings.station_length + _ROUNDING, including=True)

    def joins_train_tracks(self, mark: Mark) -> bool:
        """Whether trains use more than one way through its switch. A point that the user gives always counts."""
        return not mark.at_node or self.infrastructure.train_legs[mark.node] > 2

    def station_of(self, signal: Signal) -> Station | None:
        """The one that it stands in or protects; for a distant or the like, that of the signal which it announces."""
        if signal.kind in ("distant", "repeater", "attention"):
            found = {self.station_of(one.signal) for one in self.routes_from(signal) if one.signal}
            return found.pop() if len(found) == 1 else self.stations.at(signal.position)
        if signal.function == "home" and (station := self.stations.undrawn_ahead(signal.position)):
            return station
        link, along = self.links.at(signal.position)
        is_near = link.path.length - along <= self.settings.station_length
        if signal.kind in HOLDING_KINDS and is_near and (signal.function == "home" or self.standing(signal).entry):
            return self.stations.ahead_of(link) or self.stations.at(signal.position)
        near = self.stations.near(signal.position, self.settings.station_gap * (signal.function == "departure"))
        return near or self._station_of_an_outer(signal, link, along)

    def _station_of_an_outer(self, signal: Signal, link: Link, along: float) -> Station | None:
        """A declared home or departure signal may stand far out, if only its like stand between it and the switches."""
        if signal.function_inferred or signal.kind not in MAIN_KINDS or signal.function not in ("home", "departure"):
            return None
        is_home = signal.function == "home"
        path = link.path.cut(along, link.path.length) if is_home else link.path.cut(0, along)
        between = [(gap, one) for gap, one in self.layout.signals_on(path) if one.kind in MAIN_KINDS]
        steps = pairwise((0.0, *(gap for gap, _ in between), path.length))
        station = self.stations.ahead_of(link if is_home else link.reverse)
        is_in_a_row = all(one.function == signal.function for _, one in between) and all(
            far - near <= self.settings.station_length for near, far in steps
        )
        return station if is_in_a_row and station and (is_home or station.tracks) else None

    def station_titles(self, progress: Progress = UNWATCHED) -> dict[str, str]:
        """By the id of each signal that has a station."""
        signals = progress.each(self.layout.signals.values())
        return {signal.id: station.title for signal in signals if (station := self.station_of(signal))}

    def infer_functions(self, signals: Iterable[Signal] | None = None, progress: Progress = UNWATCHED) -> None:
        """Give the likeliest function to each main signal that has none of its own."""
        chosen = [
            signal
            for signal in (self.layout.signals.values() if signals is None else signals)
            if signal.kind in MAIN_KINDS and (signal.function is None or signal.function_inferred)
        ]
        functions = [likeliest_function(self.standing(signal)) for signal in progress.each(chosen)]
        for signal, function in zip(chosen, functions, strict=True):
            if function != signal.function:
                self.layout.put(replace(signal, function=function, function_inferred=True))

    def _changed(self, old: Signal | None, new: Signal | None) -> None:
        if old:
            self._note(old, False)
        if new:
            self._note(new, True)
        if self._opened is not None:
            self._routes.follow(old, new)

    def _note(self, signal: Signal, is_there: bool) -> None:
        link = self.links.at(signal.position)[0]
        if signal.kind in HOLDING_ENDS and link not in self.infrastructure.for_trains:
            self._is_current = False
            if is_there:
                self._on_sidings[signal.id] = link
            else:
                del self._on_sidings[signal.id]

    def _renew(self) -> None:
        """All routes are forgotten only when another set of tracks is open to trains."""
        if self._is_current:
            return
        self._is_current, opened = True, frozenset(self._on_sidings.values())
        if opened != self._opened:
            for_trains = links_for_trains(self.links, opened) if opened else self.infrastructure.for_trains
            barred = frozenset(link.start for link in self.links.both_ways if link not in for_trains)
            self._opened, self._routes = opened, RouteTable(self.layout, self.links, self.settings.route_search, barred)
