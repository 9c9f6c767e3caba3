"""Toes, fouling points and diamonds, worked out from the centrelines."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from .network import Network, Node, Position, Track
from .paths import TrackPath, straight_on
from .polyline import cross, distances_to
from .profile import HEADROOM
from .trackside import NEAR_MISS, SWITCH_POINTS, Mark

_FOULING_REACH = (150.0, 600.0)  # the first is enough for most switches, and much quicker
USUAL_SWITCH, LONGEST_SWITCH = 60.0, 150.0  # from the toe to the fouling point
_PARTING = 3.0  # tracks that go on parting are clear within twice the distance at which they are half clear
_STEP = 2.0
_EIGHTHS = np.arange(9) / 8
_GIVEN_TOE_REACH = 60.0
_ONE_PLACE = 1.0


class SwitchPoint(NamedTuple):
    """A row of the `switches` layer."""

    id: str
    kind: str  # toe, fouling_point or diamond
    position: Position
    given: bool = False


def switch_marks(network: Network, spacing: float, given: list[Mark], progress: Progress) -> list[Mark]:
    """All the marks: the user's, and each switch's toe and fouling points, for which the user's own take precedence."""
    crossings = _flat_crossings(network, progress)
    uncertain = {node.legs[0] for node in crossings if not all(map(_is_on_a_vertex, node.legs))}
    nodes = sorted((*network.nodes, *crossings), key=_order)
    marks = []
    for number, node in enumerate(progress.each(nodes), 1):
        exits = [sum(entry == leg for entry, _ in node.moves) for leg in range(len(node.legs))]
        name = f"SW{number}" if max(exits) > 1 else f"X{number}"
        for leg, ways_on in zip(node.legs, exits, strict=True):
            arrival = Mark(name, "toe", leg.reversed(), both_ways=False, node=number, computed=True)
            if ways_on > 1:
                marks.append(arrival)
            if rivals := _converging(node, leg):
                setback = max(_fouling_distance(leg, rival, spacing) for rival in rivals)
                maybe_flyover = node.legs[0] in uncertain
                doubt = _doubt(leg, rivals, setback, spacing)
                marks.append(
                    arrival._replace(kind="fouling_point", setback=setback, maybe_flyover=maybe_flyover, doubt=doubt)
                )
    return _with_given(marks, given) + [mark for pair in network.near_misses for mark in _near_miss(*pair, spacing)]


def _near_miss(end: Position, beside: Position, spacing: float) -> list[Mark]:
    """Where the toe and the fouling points would be. They are named after the feature that ends there."""
    if end.way in end.track.buffered:
        return []
    leg = end.reversed()
    rival = beside if beside.heading() @ leg.heading() > 0 else beside.reversed()
    toe = Mark(end.track.section_at(end.s).label, NEAR_MISS, rival, both_ways=False, computed=True)
    pairs = (leg, rival), (rival, leg)
    return [toe, *(toe._replace(position=a.reversed(), setback=_fouling_distance(a, b, spacing)) for a, b in pairs)]


def switch_points(marks: Iterable[Mark]) -> list[SwitchPoint]:
    """Where those marks lie on the ground."""
    points, diamonds = [], set()
    for mark in marks:
        if mark.kind not in SWITCH_POINTS:
            continue
        given = not mark.computed
        if not given and mark.id.startswith("X") and mark.id not in diamonds:
            diamonds.add(mark.id)
            points.append(SwitchPoint(mark.id, "diamond", mark.position))
        start = mark.position.reversed() if mark.setback >= 0 else mark.position
        there = straight_on(start, abs(mark.setback)).position(abs(mark.setback))
        points.append(SwitchPoint(mark.id, mark.kind, there.reversed() if mark.setback >= 0 else there, given))
    return points


def _order(node: Node) -> tuple:
    """By line and km, so that a switch keeps its number however the tracks were drawn."""
    return min((leg.line or "", round(leg.km.chainage) if leg.km else 0, *leg.point().round()) for leg in node.legs)


def _converging(node: Node, leg: Position) -> list[Position]:
    """The legs from which another train could strike one on this leg: those on its side, and any that cross it."""
    own = node.legs.index(leg)
    others = [other for number, other in enumerate(node.legs) if number != own and (own, number) not in node.moves]
    heading = leg.heading()
    return [other for other in others if other.heading() @ heading > -0.1]


def _fouling_distance(leg: Position, rival: Position, spacing: float) -> float:
    """How far from the node the leg's centreline comes to lie `spacing` from the nearest point of the rival's."""
    for reach in _FOULING_REACH:
        own = straight_on(leg, reach)
        if (clear := _clears(own, straight_on(rival, reach + 2 * spacing), spacing)) is not None:
            return clear
    # A crossover between tracks closer than the spacing never clears them. It is foul from end to end.
    clear = _clears(own, TrackPath(straight_on(rival, reach).legs[:1]), spacing)
    return own.legs[0].length if clear is None else clear


def _doubt(leg: Position, rivals: list[Position], setback: float, spacing: float) -> float:
    """Tracks that are drawn too close stay foul long after they have parted. Only the parting is certain then."""
    if setback <= USUAL_SWITCH:
        return 0.0
    half_way = max(_fouling_distance(leg, rival, spacing / 2) for rival in rivals)
    is_far = setback > LONGEST_SWITCH or setback > _PARTING * half_way
    return setback - min(half_way, LONGEST_SWITCH) if is_far else 0.0


def _clears(own: TrackPath, rival: TrackPath, spacing: float) -> float | None:
    line = rival.polyline()
    along = np.append(np.arange(0, own.length, _STEP), own.length)
    clear = np.flatnonzero(distances_to(own.points(along), line) >= spacing)
    if not len(clear):
        return None
    foul, first = along[max(clear[0] - 1, 0)], along[clear[0]]
    along = foul + (first - foul) * _EIGHTHS
    return float(np.interp(spacing, distances_to(own.points(along), line), along))


def _flat_crossings(network: Network, progress: Progress) -> list[Node]:
    """Lines that only cross do not join; but unless one is carried over the other, their trains can still collide."""
    seen: dict[tuple[int, int], list[float]] = defaultdict(list)
    for node in network.nodes:
        for a, b in combinations(sorted(node.legs, key=lambda leg: leg.track.index), 2):
            seen[a.track.index, b.track.index] += [a.s, b.s] if a.track is b.track else [a.s]
    nodes = []
    for one, s, other, other_s in network.index.crossings(progress):
        a, b = Position(network.tracks[one], s), Position(network.tracks[other], other_s)
        if any(abs(s - known) < _ONE_PLACE for known in seen[one, other]) or not _cross_on_the_level(a, b):
            continue
        seen[one, other].append(s)
        nodes.append(Node([a, a.reversed(), b, b.reversed()], {(0, 1), (1, 0), (2, 3), (3, 2)}))
    return nodes


def _is_on_a_vertex(at: Position) -> bool:
    return bool(np.abs(at.track.s - at.s).min() < 0.01)


def _cross_on_the_level(a: Position, b: Position) -> bool:
    if any(min(at.s, at.track.length - at.s) < _ONE_PLACE for at in (a, b)):
        return False
    if abs(cross(a.heading(), b.heading())) < 0.02:  # the legs of a switch, drawn a little over one another
        return False
    if (a.traits.tunnel, a.traits.bridge) != (b.traits.tunnel, b.traits.bridge):
        return False
    surveyed = all(at.track.profile.source in ("table", "z") for at in (a, b))
    return not (surveyed and abs(a.track.profile.elevation(a.s) - b.track.profile.elevation(b.s)) > HEADROOM)


def _with_given(computed: list[Mark], given: list[Mark]) -> list[Mark]:
    by_track: dict[tuple[Track, str], list[int]] = defaultdict(list)
    for number, mark in enumerate(computed):
        by_track[mark.position.track, mark.kind].append(number)
    marks, replaced, taken = list(computed), set(), set()
    matches = []
    for own in given:
        options = []
        for number in by_track.get((own.position.track, own.kind), ()):
            mark = computed[number]
            setback = mark.position.way * (mark.position.s - own.position.s)
            plausible = abs(setback) <= _GIVEN_TOE_REACH if own.kind == "toe" else 0 < setback <= _FOULING_REACH[-1]
            if plausible:
                options.append((abs(setback - mark.setback), number, setback))
        matches += [(min(options), own)] if options else []
    # A toe lies on the diverging track too, where it must not be taken for that of the next switch.
    best = {own.id: match[0] for match, own in sorted(matches, key=lambda pair: -pair[0][0]) if own.kind == "toe"}
    for (error, number, setback), own in matches:
        if error <= best.get(own.id, error) + _ONE_PLACE:
            if number not in replaced or setback > marks[number].setback:
                # A fouling point cannot be where the tracks have hardly parted.
                least = computed[number].least_setback
                doubt = least - setback if own.kind == "fouling_point" and setback < least / 2 else 0.0
                marks[number] = computed[number]._replace(
                    id=own.id,
                    name=own.name,
                    setback=setback + doubt,
                    computed=False,
                    maybe_flyover=False,
                    doubt=doubt,
                    speed=own.speed,
                )
            replaced.add(number)
            taken.add(own.id)
    return [*marks, *(own for own in given if own.id not in taken)]
