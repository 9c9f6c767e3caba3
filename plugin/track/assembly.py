"""Build the network: decide where trains can go at each node, and string the edges into tracks."""

from bisect import insort
from collections import defaultdict
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from ..i18n import tr, translatable
from ..problems import Problems
from ..progress import Progress
from .centreline import Centreline
from .joining import JOIN, Edge, join
from .network import Network, Node, Position, Section, Track
from .plane import Plane
from .polyline import cross, distances_to

Port = tuple[Edge, int]  # an edge, by its start (0) or its end (1)

_AT_NODE = 5.0  # over which a leg's direction is taken
_BEYOND_NODE = 40.0  # by when the two legs of a switch, tangent at its toe, have parted
_FLATTEST_DIAMOND = 1 / 50  # legs that part more gently than this are tangent, as at a toe
_SLIP_REACH = 5.0
_GAP_BESIDE = 2.0  # no two real tracks are this close
_FOUL = 3.5  # a track that ends this near another, and is closing in on it, can only be a switch
_GAP_AHEAD = 25.0


def build_network(
    plane: Plane, centrelines: list[Centreline], slips: np.ndarray, problems: Problems, progress: Progress
) -> Network:
    """`slips` are the places where what is drawn as a diamond lets trains turn off."""
    edges = join(_cut_at(slips, centrelines), problems, progress.part(0, 0.5))
    ports: dict[int, list[Port]] = defaultdict(list)
    for edge in edges:
        for end in (0, 1):
            ports[edge.nodes[end]].append((edge, end))
    moves = {node: _moves(legs, slips) for node, legs in progress.part(0.5, 0.7).each(ports.items())}
    through: dict[Port, Port] = {}
    for node, legs in progress.part(0.7, 0.8).each(ports.items()):
        through.update(_straight_on(legs, moves[node]))

    chains = _chains(edges, through)
    tracks, leaving = _tracks(plane, chains, progress.part(0.8, 1))
    nodes = []
    for node, legs in ports.items():
        positions = [leaving[port] for port in legs]
        _link(positions, moves[node])
        if len(legs) > 2:
            nodes.append(Node(positions, moves[node]))
    network = Network(plane, tracks, nodes)
    progress.stop_if_cancelled()
    _find_gaps(network, problems)
    crossings = np.array([node.legs[0].point() for node in nodes if len(node.legs) > 2]).reshape(-1, 2)
    for slip in slips:
        is_at_a_node = (np.hypot(*(crossings - slip).T) <= _SLIP_REACH).any()
        if not is_at_a_node and len(network.near(slip, _GAP_BESIDE)) > 1:
            problems.add_loss("tracks", None, tr("A slip is given where the tracks have no vertex in common."), slip)
    progress.stop_if_cancelled()
    return network


def _cut_at(slips: np.ndarray, centrelines: list[Centreline]) -> list[Centreline]:
    """Lines that only cross do not join, but at a slip they do."""
    if not len(slips):
        return centrelines
    pieces = []
    for line in centrelines:
        gaps = np.linalg.norm(line.xy[:, None] - slips, axis=2)
        cuts = sorted({0, len(line.xy) - 1, *gaps.argmin(axis=0)[gaps.min(axis=0) <= _SLIP_REACH].tolist()})
        parts = (slice(first, last + 1) for first, last in pairwise(cuts))
        pieces += [replace(line, xy=line.xy[part], z=line.z[part], m=line.m[part]) for part in parts]
    return pieces


def _moves(legs: list[Port], slips: np.ndarray) -> set[tuple[int, int]]:
    if len(legs) < 2:
        return set()
    headings = [edge.heading(end, _AT_NODE) for edge, end in legs]
    pairs = [(a, b) for a, b in combinations(range(len(legs)), 2) if headings[a] @ headings[b] <= 1e-9]
    if len(legs) == 4:
        edge, end = legs[0]
        if not (np.hypot(*(slips - edge.points[-end, :2]).T) <= _SLIP_REACH).any():
            pairs = _diamond(legs) or pairs
    return {*pairs, *((b, a) for a, b in pairs)}


def _diamond(legs: list[Port]) -> list[tuple[int, int]]:
    """The two ways over a diamond; none if the four legs are two switches toe to toe."""
    headings = np.array([edge.heading(end, _AT_NODE) for edge, end in legs])
    a, b, c, d = np.argsort(np.arctan2(headings[:, 1], headings[:, 0])).tolist()
    crossing, angle = [(a, c), (b, d)], abs(cross(headings[a], headings[b]))
    bend = max(np.hypot(*(headings[i] + headings[j])) for i, j in crossing)
    return crossing if angle > _FLATTEST_DIAMOND and bend < angle / 2 else []


def _straight_on(legs: list[Port], moves: set[tuple[int, int]]) -> dict[Port, Port]:
    """Pair the legs that are one track running through the node."""

    def unlikeness(move: tuple[int, int]) -> tuple[bool, bool, float]:
        (one, one_end), (other, other_end) = legs[move[0]], legs[move[1]]
        bend = one.heading(one_end, _BEYOND_NODE) @ other.heading(other_end, _BEYOND_NODE)
        return one.traits.service != other.traits.service, one.traits.track != other.traits.track, bend

    choices = sorted((a, b) for a, b in moves if a < b and legs[a][0].source.line == legs[b][0].source.line)
    through: dict[Port, Port] = {}
    for a, b in sorted(choices, key=unlikeness) if len(choices) > 1 else choices:
        if legs[a] not in through and legs[b] not in through:
            through[legs[a]], through[legs[b]] = legs[b], legs[a]
    return through


def _chains(edges: list[Edge], through: dict[Port, Port]) -> list[list[Port]]:
    """Each track's edges in order, each with the end by which it is entered."""
    chains, used = [], set()
    for edge in edges:
        if edge in used:
            continue
        used.add(edge)
        halves: list[list[Port]] = [[], []]
        for out in (1, 0):  # onwards first, so that a ring starts where its first feature does
            port = through.get((edge, out))
            while port and port[0] not in used:
                used.add(port[0])
                halves[out].append(port)
                port = through.get((port[0], 1 - port[1]))
        chain = [*_turned(halves[0]), (edge, 0), *halves[1]]
        as_drawn = sum((-1 if end else 1) * one.length for one, end in chain)
        chains.append(chain if as_drawn >= 0 else _turned(chain))
    return chains


def _turned(chain: list[Port]) -> list[Port]:
    return [(edge, 1 - end) for edge, end in reversed(chain)]


def _tracks(plane: Plane, chains: list[list[Port]], progress: Progress) -> tuple[list[Track], dict[Port, Position]]:
    tracks: list[Track] = []
    leaving = {}
    for chain in progress.each(chains):
        parts = [edge.points[:: -1 if end else 1] for edge, end in chain]
        starts, ends = np.concatenate([p[:-1] for p in parts]), np.concatenate([p[1:] for p in parts])
        xy = np.concatenate((starts[:1, :2], ends[:, :2]))
        s = np.concatenate(([0.0], np.cumsum(plane.lengths(xy))))
        z = np.append(starts[:, 2], np.nan)
        z[1:] = np.where(np.isnan(z[1:]), ends[:, 2], z[1:])
        joints = s[np.cumsum([0, *(len(part) - 1 for part in parts)])].tolist()
        sections = [Section(edge.traits, edge.source.label, edge.source.row, -1 if end else 1) for edge, end in chain]
        m = np.column_stack((starts[:, 3], ends[:, 3]))
        track = Track(xy, s, len(tracks), chain[0][0].source.line, z, m, joints[:-1], sections)
        for number, (edge, end) in enumerate(chain):
            leaving[edge, end] = Position(track, joints[number], 1)
            leaving[edge, 1 - end] = Position(track, joints[number + 1], -1)
        tracks.append(track)
    return tracks, leaving


def _link(legs: list[Position], moves: set[tuple[int, int]]) -> None:
    for entry, exit_ in sorted(moves):
        arrival = legs[entry].reversed()
        if legs[exit_] != arrival:
            arrival.track.turnouts.setdefault((arrival.s, arrival.way), []).append(legs[exit_])
            if arrival.s not in arrival.track.node_s:
                insort(arrival.track.node_s, arrival.s)


def _find_gaps(network: Network, problems: Problems) -> None:
    """Dead ends that look as if they were meant to join something."""
    ends = [Position(t, t.end(way), way) for t in network.tracks for way in (-1, 1) if t.is_dead_end(way)]
    if not ends:
        return
    points = np.array([end.point() for end in ends])
    nearby = network.near_each(points, _GAP_AHEAD)
    # A track that turns back on itself is nearest to its own end, which hides the part that it may be meant to join.
    near = network.index.within(points, _GAP_BESIDE)
    own_track, own_s = np.array([(end.track.index, end.s) for end in ends])[near.point].T
    near = near.take((near.line == own_track) & (np.abs(near.along - own_s) > _GAP_AHEAD)).nearest()
    for number, along, gap in zip(near.point, near.along.tolist(), near.distance.tolist(), strict=True):
        nearby[number].append((gap, Position(ends[number].track, along)))

    for end, xy, others in zip(ends, points, nearby, strict=True):
        messages = []
        for gap, other in others:
            if other.track is end.track and abs(other.s - end.s) <= _GAP_AHEAD:
                continue
            towards = other.point() - xy
            at_its_end = other.s in (0.0, other.track.length)
            in_line = at_its_end and towards @ end.heading() > 0 and abs(cross(end.heading(), towards)) < _GAP_BESIDE
            is_short = gap < _GAP_BESIDE or (gap < _FOUL and not at_its_end and _closes_in(end, other, gap))
            if gap > JOIN and is_short and not in_line:
                network.near_misses.append((end, other))
            label = other.track.section_at(other.s).label
            if gap <= JOIN:
                messages.append(tr("It meets track feature {other} at an angle that no train can take.", other=label))
            elif is_short or (in_line and not messages):
                text = translatable(
                    "It ends {gap:.1f} m from track feature {other}, too far to join: no train passes here."
                )
                messages.append(tr(text, gap=gap, other=label))
        if messages:
            problems.add("tracks", end.track.section_at(end.s).label, " ".join(messages), xy)


def _closes_in(end: Position, other: Position, gap: float) -> bool:
    """Else they are two tracks that are drawn too close, and one of them just stops."""
    before = end._replace(s=end.s - end.way * _GAP_AHEAD).point()
    return float(distances_to(before[None], other.track.xy)[0]) > gap + JOIN
