"""Boards that belong to the line and not to one track: kilometres and gradients; and the marks on obstacles."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...i18n import tr
from ...rules.board_types import Gradients, Kilometres, NearObstacles
from ...sight.obstacles import Obstacle
from ...track.km import Km
from ...track.network import Position, Track
from ...track.polyline import counted, cross
from ...track.profile import Profile
from ...track.scale import KmScale
from ...track.trackside import OPPOSITE
from .board import Board, place_name
from .context import BoardContext

Extents = list[tuple[float, float]]

_ROUNDING = 0.05
_SHORTEST_GRADIENT = 10.0  # shorter pieces of the profile are the chords of a vertical curve
_OBSTACLE_STEP = 0.25
_OBSTACLES_AT_ONCE = 1000


def kilometres(site: BoardContext, rule: Kilometres) -> Iterator[Board]:
    for track, scale, taken in _lines(site):
        found: dict[tuple[int, float], tuple[float, Km]] = {}
        for run in scale.runs:
            first, last = (run.chainage[0] - _ROUNDING) / rule.every, (run.chainage[-1] + _ROUNDING) / rule.every
            chainage = np.arange(math.ceil(first), math.floor(last) + 1) * rule.every
            if rule.but_every:
                chainage = chainage[chainage % rule.but_every != 0]
            for value, t in zip(chainage.tolist(), np.interp(chainage, run.chainage, run.t).tolist(), strict=True):
                # The 2+1000 of a long kilometre is no whole km: that is the 3+000 further on.
                km = scale.km_at(scale.sense * t)
                is_whole = value % 1000 == 0 and km.long_km is not None
                if not is_whole and not _within(taken, value):
                    found[round(t), value] = scale.sense * t, Km(value, run.long_km if value % 1000 else None)
        places = list(found.values())
        for (s, km), side in zip(places, _outer_sides(site, track, scale, [s for s, _ in places]), strict=True):
            text = km.text(0).removesuffix("+000")
            yield Board(rule, Position(track, s, scale.sense), side, rule.text or text, (), "")


def gradients(site: BoardContext, rule: Gradients) -> Iterator[Board]:
    for track, scale, taken in _lines(site):
        if track.profile.source != "table":
            at = Position(track, track.length / 2)
            site.omissions.lacking(tr("a gradient table"), rule, scale.line or place_name(at), at)
            continue
        for part in track.profile.known_parts():
            ends = np.clip(track.profile.s[part][[0, -1]], 0, track.length).tolist()
            changes, heights = _changes(track.profile, part, rule.change)
            s = [ends[0], *changes, ends[1]]
            rise = [float(track.profile.rise_at(ends[0])), *heights, float(track.profile.rise_at(ends[1]))]
            for number, side in enumerate(_outer_sides(site, track, scale, changes), 1):
                if _within(taken, scale.km_at(s[number]).chainage):
                    continue
                for way in (1, -1):
                    length = abs(s[number + way] - s[number])
                    mean = round((rise[number + way] - rise[number]) / length * 1000, 1)
                    text = f"{mean:+g}‰ {length:.0f} m" if mean else f"0‰ {length:.0f} m"
                    is_last = number + way in (0, len(s) - 1)
                    why = tr("Its length counts only as far as the gradient is known.") if is_last else ""
                    stands = side if way == scale.sense else OPPOSITE[side]
                    yield Board(rule, Position(track, s[number], way), stands, rule.text or text, (), why)


def near_obstacles(site: BoardContext, rule: NearObstacles) -> Iterator[Board]:
    if not site.scene.obstacles:
        return
    distance = site.settings.close_obstacle if rule.distance is None else rule.distance
    reach, index = distance + rule.gauge / 2, site.network.index
    corners = np.concatenate((index.start, index.start + index.step))
    obstacles = site.scene.obstacles.around(np.array((corners.min(axis=0) - reach, corners.max(axis=0) + reach)))
    for start in range(0, len(obstacles), _OBSTACLES_AT_ONCE):
        some = obstacles[start : start + _OBSTACLES_AT_ONCE]
        points, owner = _outlines(some)
        near = index.lines_within(points, reach)
        nearest = {}
        for number in np.argsort(-near.distance, kind="stable").tolist():
            nearest[int(owner[near.point[number]]), int(near.line[number])] = number
        for (own, line), number in sorted(nearest.items()):
            track, obstacle = site.network.tracks[line], some[own]
            at = Position(track, float(near.along[number]), track.scale.sense if track.scale else 1)
            gap = round(float(near.distance[number]) - rule.gauge / 2, 3)
            if gap < distance and _is_beside(site, obstacle, at):
                side = "left" if cross(at.heading(), points[near.point[number]] - at.point()) > 0 else "right"
                why = tr("The obstacle is {gap:.2f} m from the rail.", gap=gap)
                yield Board(
                    rule, at, side, rule.text, (obstacle.id,), why if gap > 0 else tr("It is drawn over the track.")
                )


def _lines(site: BoardContext) -> Iterator[tuple[Track, KmScale, Extents]]:
    """Each running track that has km of its own to show, and those that an earlier track of its line shows."""
    taken: dict[object, Extents] = defaultdict(list)
    scaled = [(track, track.scale) for track in site.network.tracks if track.scale]
    origins: dict[int, int] = {}
    for track, scale in sorted(scaled, key=lambda pair: pair[1].rank):
        origins[track.index] = origins.get(scale.follows[0], track.index) if scale.follows else track.index
        if track.is_mostly_service() or (scale.borrowed and scale.line is not None):
            continue
        # Tracks that name no line are one line only if they share their km.
        earlier, (low, high) = taken[scale.line or origins[track.index]], scale.extent()
        if not any(start - _ROUNDING <= low and high <= end + _ROUNDING for start, end in earlier):
            yield track, scale, earlier
            earlier.append((low, high))


def _within(extents: Extents, chainage: float) -> bool:
    return any(low - _ROUNDING <= chainage <= high + _ROUNDING for low, high in extents)


def _outer_sides(site: BoardContext, track: Track, scale: KmScale, s: list[float]) -> list[str]:
    """Facing the growing km: the usual side, unless only the other is free of tracks."""
    if not s:
        return []
    points, index = track.points(np.array(s)), site.network.index
    near = index.lines_within(points, site.settings.track_spacing)
    near = near.take(near.line != track.index)
    left = cross(index.step[near.segment], points[near.point] - index.start[near.segment]) < 0
    heading = scale.sense * track.headings(np.array(s))
    left = left == ((index.step[near.segment] * heading[near.point]).sum(axis=1) > 0)
    usual = left == (site.usual_side == "left")
    moved = set(near.point[usual].tolist()) - set(near.point[~usual].tolist())
    return [OPPOSITE[site.usual_side] if number in moved else site.usual_side for number in range(len(s))]


def _changes(profile: Profile, part: slice, least: float) -> tuple[list[float], list[float]]:
    """Where the straight gradients meet, in the middle of any vertical curve, and at what height."""
    s, rise = profile.s[part], profile.rise[part]
    slope = np.diff(rise) / np.diff(s)
    places, heights = [], []
    for one, other in pairwise(np.flatnonzero(np.diff(s) >= _SHORTEST_GRADIENT).tolist()):
        if round(abs(slope[other] - slope[one]) * 1000, 2) >= least:
            gap = s[other] - s[one + 1]
            along = (rise[other] - rise[one + 1] - slope[other] * gap) / (slope[one] - slope[other])
            along = min(max(along, 0.0), gap)
            places.append(float(s[one + 1] + along))
            heights.append(float(rise[one + 1] + slope[one] * along))
    return places, heights


def _outlines(obstacles: list[Obstacle]) -> tuple[np.ndarray, np.ndarray]:
    """Points along their edges, and the obstacle of each."""
    edges = np.concatenate([one.edges for one in obstacles])
    owner = np.repeat(np.arange(len(obstacles)), [len(one.edges) for one in obstacles])
    step = edges[:, 1] - edges[:, 0]
    parts = (np.hypot(*step.T) / _OBSTACLE_STEP).astype(int) + 1
    edge, rank = counted(parts + 1)
    return edges[edge, 0] + step[edge] * (rank / parts[edge])[:, None], owner[edge]


def _is_beside(site: BoardContext, obstacle: Obstacle, at: Position) -> bool:
    """Not over a tunnel, and not a deck that trains pass under."""
    rail = float(at.track.profile.elevation(at.s)) if obstacle.bottom_is_elevation else 0.0
    return not at.traits.tunnel and not obstacle.bottom - rail >= site.settings.train_height
