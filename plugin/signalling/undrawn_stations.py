"""On a line that is drawn as one axis, the toes and fouling points that the user gives stand for its stations."""

from collections.abc import Iterator

from ..settings import Settings
from ..track.layout import Layout
from ..track.paths import TrackPath
from ..track.trackside import SWITCH_POINTS, Mark
from .links import Link

PlacedMark = tuple[float, Mark]  # with its distance along a path


def given_switches(layout: Layout, path: TrackPath) -> list[PlacedMark]:
    """Those that belong to no drawn switch, the nearest first."""
    return [(along, mark) for along, mark in layout.marks_on(path, SWITCH_POINTS) if not mark.at_node]


def undrawn_stations(layout: Layout, link: Link, settings: Settings) -> Iterator[tuple[float, float]]:
    """From where to where along a link each one lies. Points near a drawn switch are part of that one's station."""
    length, gap = link.path.length, settings.station_gap
    places = [along for along, _ in given_switches(layout, link.path)]
    places += [length - along for along, _ in given_switches(layout, link.reverse.path)]
    near, far = gap * bool(link.reverse.node), length - gap * bool(link.node)
    groups: list[list[float]] = []
    for along in sorted(one for one in places if near <= one <= far):
        # The throat at one end of a station belongs with the next, however long the tracks between them.
        is_one_throat = groups and groups[-1][-1] - groups[-1][0] < 2 * settings.shortest_track
        if groups and along - groups[-1][-1] <= (settings.station_length if is_one_throat else gap):
            groups[-1].append(along)
        else:
            groups.append([along])
    return ((group[0], group[-1]) for group in groups)
