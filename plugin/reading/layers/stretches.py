"""Layers of stretches, drawn or by km, such as tunnels and speeds."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from shapely.geometry import LineString, Point, Polygon

from ...data.input_layer import InputLayer, InputRow, report
from ...i18n import tr
from ...problems import Problems
from ...track.addresses import Addresses, NoSuchPlace
from ...track.network import Network, Track
from ...track.polyline import dot, points_at, run_lengths, stretches, unit
from ...track.spans import NamedSpan
from .shapes import ShapePart, in_plane, parts_of

Stretch = tuple[Track, float, float]

_LINE_REACH = 30.0  # a drawn line is looked for this far from the tracks
_SAME_BORE = 6.0  # and serves the nearest track, and any this little further off
_MAST_REACH = 3.0  # an area this near a centreline is where a mast would stand
_STEP = 5.0
_PARALLEL = 0.8
_HIGHER_RANKS = ("speed_b", "speed_c")


def stretches_of(
    layer: InputLayer, network: Network, addresses: Addresses, problems: Problems
) -> Iterator[tuple[InputRow, list[Stretch]]]:
    """Each row that lies on a track."""
    shapes = in_plane(layer, network.plane, problems)
    for row in layer.rows:
        values = row.values
        try:
            if row.index in shapes:
                found = [one for part in shapes[row.index] for one in _drawn(part, network, row)]
                if not found:
                    raise NoSuchPlace(tr("It does not run along any track, and is left out."))
                yield row, found
            elif {"km_from", "km_to"} <= values.keys() and not row.unreadable & {"line", "track"}:
                yield (
                    row,
                    addresses.stretch(values.get("line"), (values["km_from"], values["km_to"]), values.get("track")),
                )
        except NoSuchPlace as error:
            report(problems, layer, row, str(error))


def read_no_go(layer: InputLayer, network: Network, addresses: Addresses, problems: Problems) -> list[NamedSpan]:
    rows = stretches_of(layer, network, addresses, problems)
    return [NamedSpan(row.values.get("name", row.label), *stretch) for row, found in rows for stretch in found]


def apply_tunnels(layer: InputLayer, network: Network, addresses: Addresses, problems: Problems) -> None:
    for _, found in stretches_of(layer, network, addresses, problems):
        for track, low, high in found:
            track.restate(low, high, tunnel=True)


def apply_speeds(layer: InputLayer, network: Network, addresses: Addresses, problems: Problems) -> None:
    """Where rows overlap the higher speed holds, except that a row for one track beats a row for the line."""
    claims: dict[Track, list[tuple[float, float, InputRow]]] = defaultdict(list)
    for row, found in stretches_of(layer, network, addresses, problems):
        for track, low, high in found:
            claims[track].append((low, high, row))
    for track, rows in claims.items():
        ends = np.array([claim[:2] for claim in rows])
        for low, high in pairwise(np.unique(ends).tolist()):
            here = [rows[number][2] for number in np.flatnonzero((ends[:, 0] <= low) & (ends[:, 1] >= high))]
            here = [row for row in here if "track" in row.values] or here
            # A line's speed is not its sidings'.
            if not here or ("track" not in here[0].values and track.section_at((low + high) / 2).traits.service):
                continue
            if len(here) > 1 and high - low > 1:
                message = tr("It overlaps row {other}: the higher speed is used.", other=here[0].label)
                report(problems, layer, here[1], message, track.points((low + high) / 2))
            known = all("speed" in row.values and row.unreadable.isdisjoint(_HIGHER_RANKS) for row in here)
            speeds = {"speed": max(row.values["speed"] for row in here) if known else None}
            for rank in layer.matched.keys() & _HIGHER_RANKS:
                speeds[rank] = max((row.values[rank] for row in here if rank in row.values), default=None)
            track.restate(low, high, **speeds)


def _drawn(part: ShapePart, network: Network, row: InputRow) -> list[Stretch]:
    rings = [xy[:, :2] for xy in part.lines]
    if part.kind != "Polygon":
        return _along(rings[0], network, row)
    return [(track, low, high) for track, low, high in _within(rings, network) if _names(row, track, (low + high) / 2)]


def _names(row: InputRow, track: Track, s: float) -> bool:
    """Whether its line and track could be this one. Either may go unnamed."""
    pairs = (row.values.get("line"), track.line), (row.values.get("track"), track.section_at(s).traits.track)
    return all(given is None or own in (given, None) for given, own in pairs)


def _along(xy: np.ndarray, network: Network, row: InputRow) -> list[Stretch]:
    along = run_lengths(xy)
    at = np.linspace(0, along[-1], int(along[-1] / _STEP) + 2)
    heading = unit(points_at(xy, along, at + 1) - points_at(xy, along, at - 1))
    near = network.index.lines_within(points_at(xy, along, at), _LINE_REACH)
    parallel = np.abs(dot(heading[near.point], unit(network.index.step[near.segment]))) >= _PARALLEL
    named = [_names(row, network.tracks[line], s) for line, s in zip(near.line, near.along.tolist(), strict=True)]
    near = near.take(parallel & np.array(named, bool))
    least = np.full(len(at), np.inf)
    np.minimum.at(least, near.point, near.distance)
    near = near.take(near.distance <= least[near.point] + _SAME_BORE)
    found = []
    for number in sorted(set(near.line.tolist())):
        own = near.along[near.line == number]
        for first, end in stretches(np.abs(np.diff(own)) < 2 * _LINE_REACH):
            found.append((network.tracks[number], float(own[first : end + 1].min()), float(own[first : end + 1].max())))
    return found


def _within(rings: list[np.ndarray], network: Network) -> list[Stretch]:
    area = Polygon(rings[0], rings[1:]).buffer(_MAST_REACH)
    low, high = np.reshape(area.bounds, (2, 2))
    found = []
    for _, at in network.near((low + high) / 2, float(np.hypot(*(high - low))) / 2):
        track, plan = at.track, LineString(at.track.xy)
        for part in parts_of(plan.intersection(area)):
            ends = [plan.project(Point(xy)) for xy in part.lines[0][[0, -1]]]
            s = np.interp(ends, run_lengths(track.xy), track.s)
            found.append((track, float(s.min()), float(s.max())))
    return found
