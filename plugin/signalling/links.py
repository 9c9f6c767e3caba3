"""The network cut at its switches and diamonds into links of plain track."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..progress import Progress
from ..track.layout import Layout
from ..track.network import Position, Track
from ..track.paths import Ending, Leg, TrackPath, dead_end
from ..track.trackside import Mark

_AT_THE_END = 1e-6
_LEAST_LINE = 150.0  # a link with this much track that has no service is not a siding, whatever the rest is


@dataclass(eq=False)
class Link:
    """Plain track from one switch, diamond or track end to the next, in one direction."""

    path: TrackPath  # its ending is TARGET at a switch
    limit: Mark | None  # the toe or fouling point that a train comes to; None at a track's end
    service: str | None
    is_first_of_pair: bool = False
    reverse: "Link" = field(init=False, repr=False)
    onward: list["Link"] = field(default_factory=list, repr=False)

    @property
    def start(self) -> Position:
        track, s, _, way = self.path.legs[0]
        return Position(track, s, way)

    @property
    def end(self) -> Position:
        return self.path.legs[-1].last

    @property
    def node(self) -> int | None:
        """The number of the switch or diamond that it leads to."""
        return self.limit.node if self.limit else None

    @property
    def is_between_switches(self) -> bool:
        return bool(self.limit and self.reverse.limit)

    @property
    def clear_span(self) -> tuple[float, float]:
        """The distances between which a train is clear of the switches at both ends."""
        behind, ahead = self.reverse.limit, self.limit
        return behind.setback if behind else 0.0, self.path.length - (ahead.setback if ahead else 0.0)

    @property
    def clear_length(self) -> float:
        start, end = self.clear_span
        return end - start

    @property
    def middle(self) -> Position:
        return self.path.position(self.path.length / 2)

    def legs_from(self, place: Position) -> list[Leg]:
        """From a place on it to its end."""
        track, s, way = place
        for number, leg in enumerate(self.path.legs):
            if leg.track is track and leg.way == way and leg.span[0] <= s <= leg.span[1]:
                return [Leg(track, s, leg.end, way), *self.path.legs[number + 1 :]]
        return [Leg(track, s, s, way)]


class Links:
    """All the links of a layout, in both directions. They do not depend on the signals."""

    def __init__(self, layout: Layout, progress: Progress) -> None:
        self._limits: dict[Position, Mark] = {}
        for mark in layout.marks:
            if mark.at_node and mark.setback >= self._limits.setdefault(mark.position, mark).setback:
                self._limits[mark.position] = mark
        self._cuts: dict[Track, list[float]] = {}
        on_track = defaultdict(set)
        for track, s, _ in self._limits:
            on_track[track].add(s)
        for track in layout.network.tracks:
            self._cuts[track] = sorted({0.0, track.length, *track.node_s, *on_track[track]})

        self._of_piece: dict[Position, tuple[Link, float]] = {}  # by where a piece between two cuts starts
        self.both_ways: list[Link] = []
        self.one_way: list[Link] = []  # one of each pair
        for track in progress.each(layout.network.tracks):
            for s in self._cuts[track][:-1]:
                if Position(track, s, 1) not in self._of_piece:
                    self._add(Position(track, s, 1))
        for link in self.both_ways:
            link.onward = [self._of_piece[at][0] for at in _ways_on(link.end)]

    def at(self, place: Position) -> tuple[Link, float]:
        """The link that a train has come along to this place, and how far along it that is."""
        track, s, way = place
        cuts = self._cuts[track]
        if way > 0:
            start = cuts[bisect_left(cuts, s, 1, len(cuts) - 1) - 1]
        else:
            start = cuts[bisect_right(cuts, s, 1, len(cuts) - 1)]
        link, before = self._of_piece[Position(track, start, way)]
        return link, before + abs(s - start)

    def starting_at(self, place: Position) -> Link:
        return self._of_piece[place][0]

    def entered_on(self, leg: Leg) -> Iterator[Link]:
        """Those that start on the leg, though not at its end, in its order."""
        cuts, (low, high) = self._cuts[leg.track], leg.span
        for s in cuts[bisect_left(cuts, low) : bisect_right(cuts, high)][:: leg.way]:
            if s != leg.end:
                link, before = self._of_piece[Position(leg.track, s, leg.way)]
                if not before:
                    yield link

    def are_within_one(self, *places: Position) -> bool:
        """Whether they all lie on one link, and none at either of its ends."""
        found = [self.at(place) for place in places]
        return all(
            link is found[0][0] and _AT_THE_END < along < link.path.length - _AT_THE_END for link, along in found
        )

    def _add(self, inside: Position) -> None:
        *_, first = self._pieces(self._piece(inside).reversed_start())  # back to where it starts
        pieces = list(self._pieces(first.reversed_start()))
        link, reverse = self._link(pieces), self._link([piece.reversed() for piece in reversed(pieces)])
        link.reverse, reverse.reverse, link.is_first_of_pair = reverse, link, True
        self.one_way.append(link)
        self.both_ways += link, reverse

    def _link(self, pieces: list[Leg]) -> Link:
        track, _, s, way = pieces[-1]
        end = Position(track, s, way)
        path = TrackPath(pieces, Ending.TARGET if _ways_on(end) else dead_end(track, way))
        link = Link(path, self._limits.get(end), _service(path))
        for (track, s, _, way), before in zip(pieces, path.starts, strict=True):
            self._of_piece[Position(track, s, way)] = link, before
        return link

    def _piece(self, start: Position) -> Leg:
        track, s, way = start
        cuts = self._cuts[track]
        return Leg(track, s, cuts[bisect_left(cuts, s) + way], way)

    def _pieces(self, start: Position) -> Iterator[Leg]:
        """Up to the next switch or track end, or once round a ring."""
        at = start
        while True:
            yield (piece := self._piece(at))
            end = Position(piece.track, piece.end, piece.way)
            onward = _ways_on(end)
            if end in self._limits or len(onward) != 1 or onward[0] == start:
                return
            at = onward[0]
            if at.reversed() in self._limits or _ways_on(at.reversed()) != [end.reversed()]:
                return


def _ways_on(at: Position) -> list[Position]:
    track, s, way = at
    onward = (at, *track.turnouts.get((s, way), ()))
    return [one for one in onward if one.s != one.track.end(one.way)]


def _service(path: TrackPath) -> str | None:
    """That of most of its length."""
    if len(services := {traits.service for traits in path.traits()}) == 1:
        return services.pop()
    lengths: dict[str | None, float] = defaultdict(float)
    for leg in path.legs:
        low, high = leg.span
        for start, end, section in leg.track.spans():
            lengths[section.traits.service] += max(min(end, high) - max(start, low), 0.0)
    return None if lengths[None] >= _LEAST_LINE else max(lengths, key=lengths.__getitem__)
