"""What lies around an approach, as four-sided faces in space. Heights count from the rail at the signal."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..track.polyline import counted, left_of, stretches, unit
from ..track.trackside import Signal
from .heads import head_of
from .long_section import LongSection, extent_of, ground_levels
from .obstacles import Obstacle

_STEP = 8.0
_MOST_STATIONS = 160
_OFF_FORMATION = np.array((1.0, 4, 9, 18, 35, 70, 130, 240))
_AROUND = 90.0  # tracks and obstacles this near are drawn
_HALF_GAUGE, _RAIL_HEAD, _BALLAST = 0.7175, 0.07, 1.9
_SLEEPER_SPACING, _SLEEPER_LENGTH, _SLEEPER_WIDTH = 0.75, 2.5, 0.26
_HEADWALL = 1.5
_WIDEST_BORE = 15.0


class Surface(IntEnum):
    """What a face of the surroundings is part of. Of faces that are equally far off, the later covers the earlier."""

    GROUND = 0
    TUNNEL_FLOOR = 1
    BALLAST = 2
    SLEEPER = 3
    RAIL = 4
    TUNNEL = 5
    PORTAL = 6
    OBSTACLE = 7
    SIGNAL = 8


class Faces(NamedTuple):
    """Four-sided faces in space, as parallel arrays."""

    corners: np.ndarray  # [face, corner, x y z]
    footing: np.ndarray  # [face, corner, x y]: what decides how far off it is; a sleeper's is that of its ballast
    surface: np.ndarray
    name: np.ndarray  # of the obstacle that it belongs to


class Surroundings:
    """What lies around an approach, as faces in space.

    Built once for a view, around cross-sections of its approach and of the line beyond the signal.
    """

    def __init__(self, section: LongSection) -> None:
        self._section, self._scene = section, section.scene
        beyond, route = section.beyond, section.route
        self._step = max(_STEP, route.length / _MOST_STATIONS)
        changes = route.distances_of(lambda track: track.section_starts)
        along = np.union1d(np.arange(0, route.length, self._step), changes)
        along = along[np.append(True, np.diff(along) > 0.01)]
        self._centre = route.points(along)
        self._aside = left_of(unit(route.points(along + 1) - route.points(along - 1)))
        rise, _ = route.rail().at(np.append(along, beyond.length))
        self._rail = rise[:-1] - rise[-1]
        self._tunnel = route.has("tunnel", (along[:-1] + along[1:]) / 2)
        self._own = {leg.track.index for leg in route.legs}
        self.has_unknown_ground = False

        self.other_lamps = self._other_lamps()
        lamps = {section.view.signal: np.append(section.view.lamp, section.lamp_height)} | self.other_lamps
        signals = [faces for signal, lamp in lamps.items() for faces in self._signal(signal, lamp)]
        parts = [*self._land(), *self._tracks(), *self._obstacles(), *signals]
        faces = Faces(*map(np.concatenate, zip(*parts, strict=True)))
        known = np.isfinite(faces.corners).all(axis=(1, 2))
        self.faces = Faces(*(column[known] for column in faces))

    def _across(self, offsets: np.ndarray, stations: slice = slice(None)) -> np.ndarray:
        """[station, offset, x y]"""
        return self._centre[stations, None] + self._aside[stations, None] * offsets[..., None]

    def _abreast(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each point is from the route, and the rail's level there."""
        gaps = np.hypot(*(points[:, None] - self._centre).transpose(2, 0, 1))
        two = np.argsort(gaps, axis=1)[:, :2]
        nearest = np.take_along_axis(gaps, two, axis=1)
        weights = 1 / (nearest + 1e-9)
        return nearest[:, 0], (self._rail[two] * weights).sum(axis=1) / weights.sum(axis=1)

    def _ground(self, points: np.ndarray, rail: np.ndarray) -> np.ndarray:
        rail = np.broadcast_to(rail, points.shape[:-1])
        return ground_levels(self._scene, points.reshape(-1, 2), rail.ravel(), self._section.datum).reshape(rail.shape)

    def _land(self) -> Iterator[Faces]:
        edge = self._scene.settings.formation
        side = np.append(edge - 0.05, edge + _OFF_FORMATION)
        offsets = np.concatenate((-side[::-1], side))
        for underground in (False, True):
            for first, end in stretches(self._tunnel == underground):
                stations = slice(first, end + 1)
                points = self._across(offsets, stations)
                # Just inside the stretch, so that a portal's own cross-section is taken for what the stretch is.
                points[[0, -1]] += (points[[1, -2]] - points[[0, -1]]) * 0.02
                heights = self._ground(points, self._rail[stations, None])
                if underground:
                    yield from self._bore(stations, offsets, heights)
                else:
                    self.has_unknown_ground |= bool(np.isnan(heights[:, 2:-2]).any())
                yield _faces(_mesh(_lifted(points, heights)), Surface.GROUND)

    def _bore(self, stations: slice, offsets: np.ndarray, hill: np.ndarray) -> Iterator[Faces]:
        """The tunnel's lining and its portals. `hill` is raised where it would not cover them."""
        rail = self._rail[stations]
        crown = rail + self._scene.settings.tunnel_height
        walls = np.column_stack([side * self._half_width(stations, side) for side in (-1, 1)])
        over = np.abs(offsets) <= np.abs(walls).max() + _OFF_FORMATION[1]
        hill[:, over] = np.maximum(hill[:, over], crown[:, None] + _HEADWALL)
        outline = self._across(walls[:, [0, 0, 1, 1, 0]], stations)
        lining = _mesh(_lifted(outline, np.column_stack((rail, crown, crown, rail, rail))))
        yield _faces(lining[np.arange(len(lining)) % 4 < 3], Surface.TUNNEL)
        yield _faces(lining[3::4], Surface.TUNNEL_FLOOR)
        for end, station in ((0, stations.start), (-1, stations.stop - 1)):
            if station == 0:  # the drawing ends here, not the tunnel
                yield _faces(_wall(outline[0, 1:3], rail[0], crown[0]), Surface.TUNNEL)
            elif station < len(self._centre) - 1:
                here, (right, left) = slice(station, station + 1), walls[end]
                top = np.fmax(hill[end], rail[end])
                yield _faces(
                    _wall(self._across(offsets, here)[0], rail[end], top)[~(over[1:] & over[:-1])], Surface.GROUND
                )
                outer = offsets[over][[0, -1]]
                across = np.array((outer[0], right, left, outer[1]))
                points, top = (
                    self._across(across, here)[0],
                    np.fmax(np.interp(across, offsets, top), crown[end] + _HEADWALL),
                )
                yield _faces(_wall(points, rail[end], top)[::2], Surface.PORTAL)
                yield _faces(_wall(points, crown[end], top)[1:2], Surface.PORTAL)

    def _half_width(self, stations: slice, side: int) -> np.ndarray:
        """Bores that overlap make one tunnel."""
        least = self._scene.settings.tunnel_half_width
        tried = np.arange(least, least + _WIDEST_BORE, 0.5)
        points = self._across(side * (tried + 0.25), stations)
        near = self._scene.tracks_near(points.reshape(-1, 2), least)
        hollow = np.bincount(near.point[near.tunnel], minlength=points.size // 2).reshape(-1, len(tried)) > 0
        return tried[hollow.argmin(axis=1)]

    def _tracks(self) -> Iterator[Faces]:
        near = self._scene.network.index.lines_within(self._centre, _AROUND)
        for number in sorted(set(near.line.tolist())):
            track, reached = self._scene.network.tracks[number], near.along[near.line == number]
            low, high = max(reached.min() - self._step, 0), min(reached.max() + self._step, track.length)
            s = np.linspace(low, high, int((high - low) / self._step) + 2)
            centre, aside = track.points(s), left_of(track.headings(s))
            gap, level = self._abreast(centre)
            if track.profile.source in ("table", "z"):
                surveyed = track.profile.elevation(s) - self._section.datum
                level = np.where(np.isnan(surveyed), level, surveyed)
            shown = (gap[1:] < _AROUND) & (~track.has("tunnel", s[1:]) | (gap[1:] < _WIDEST_BORE))

            def strip(middle: float, width: float) -> np.ndarray:
                edges = np.array((middle - width / 2, middle + width / 2))[:, None]
                return _mesh(_lifted(centre[:, None] + aside[:, None] * edges, level[:, None]))[shown]  # noqa: B023

            ballast = strip(0, 2 * _BALLAST)
            yield _faces(ballast, Surface.BALLAST)
            for middle in (-_HALF_GAUGE, _HALF_GAUGE):
                yield _faces(strip(middle, _RAIL_HEAD), Surface.RAIL, footing=ballast)
            if number in self._own:
                yield _sleepers(strip(0, _SLEEPER_LENGTH), s[1] - s[0], ballast)

    def _obstacles(self) -> Iterator[Faces]:
        scene, reach = self._scene, np.vstack((self._centre - _AROUND, self._centre + _AROUND))
        obstacles = scene.obstacles.around(reach) if scene.obstacles else []
        obstacles += scene.standing_trains(self._section.view.approach) if scene.settings.adjacent_train else []
        outlines = [(one, self._near_edges(one)) for one in obstacles]
        outlines = [(one, edges) for one, edges in outlines if len(edges)]
        if not outlines:
            return
        points = np.concatenate([edges for _, edges in outlines]).reshape(-1, 2)
        rail = self._abreast(points)[1]
        cuts = np.cumsum([2 * len(edges) for _, edges in outlines])[:-1]
        levels = zip(np.split(self._ground(points, rail), cuts), np.split(rail, cuts), strict=True)
        for (obstacle, edges), (ground, level) in zip(outlines, levels, strict=True):
            bottom, top = extent_of(obstacle, ground, level, self._section.datum)
            heights = np.stack((bottom.reshape(-1, 2), top.reshape(-1, 2)), axis=1)
            yield _faces(_mesh_pairs(_lifted(edges[:, None], heights)), Surface.OBSTACLE, obstacle.id)
            # One sees the underside of a deck and the top of a platform, but no roof.
            for lid, seen in ((bottom, np.isfinite(obstacle.bottom)), (top, (top - level < 4).all())):
                if obstacle.solid and seen:
                    yield _faces(_lifted(_slabs(obstacle.edges), np.median(lid)), Surface.OBSTACLE, obstacle.id)

    def _near_edges(self, obstacle: Obstacle) -> np.ndarray:
        """In pieces short enough to be sorted by their distance."""
        start, step = obstacle.edges[:, 0], obstacle.edges[:, 1] - obstacle.edges[:, 0]
        pieces = np.ceil(np.hypot(*step.T) / (2 * self._step)).astype(int)
        edge, rank = counted(pieces)
        shares = (rank[:, None] + (0, 1)) / pieces[edge, None]
        edges = start[edge, None] + step[edge, None] * shares[..., None]
        return edges[self._abreast(edges.mean(axis=1))[0] < _AROUND]

    def _other_lamps(self) -> dict[Signal, np.ndarray]:
        lamps, section = {}, self._section
        for other in section.neighbours:
            if head := head_of(other, section.view.approach, self._scene.settings):
                xy = np.array((head.xy.real, head.xy.imag))
                base = -section.datum if head.is_elevation else self._abreast(xy[None])[1][0]
                lamps[other] = np.append(xy, base + head.height)
        return lamps

    def _signal(self, signal: Signal, lamp: np.ndarray) -> Iterator[Faces]:
        settings, aside = self._scene.settings, left_of(signal.position.heading())
        rail, top = lamp[2] - signal.lamp_height(settings), lamp[2] + settings.head_height / 2

        def board(middle: float, width: float, bottom: float, top: float) -> Faces:
            ends = lamp[:2] + aside * np.array(((middle - width / 2,), (middle + width / 2,)))
            return _faces(_wall(ends, bottom, top), Surface.SIGNAL, signal.id)

        yield board(0, settings.head_width, max(top - settings.head_height, rail), top)
        if signal.side == "above":
            yield board(settings.lamp_offset / 2, settings.lamp_offset, top, top + 0.2)
            yield board(settings.lamp_offset, 0.2, rail, top + 0.2)
        else:
            yield board(0, 0.16, rail, lamp[2])


def _faces(corners: np.ndarray, surface: Surface, name: str | None = None, footing: np.ndarray | None = None) -> Faces:
    footing = corners if footing is None else footing
    return Faces(corners, footing[..., :2], np.full(len(corners), surface), np.full(len(corners), name, object))


def _lifted(points: np.ndarray, heights: np.ndarray | float) -> np.ndarray:
    return np.stack(np.broadcast_arrays(points[..., 0], points[..., 1], heights), axis=-1)


def _mesh(grid: np.ndarray) -> np.ndarray:
    """The cells of a grid of points."""
    return np.stack((grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]), axis=2).reshape(-1, 4, 3)


def _mesh_pairs(cells: np.ndarray) -> np.ndarray:
    """From [face, bottom or top, end, x y z]."""
    return cells.reshape(-1, 4, 3)[:, [0, 1, 3, 2]]


def _wall(points: np.ndarray, bottom: np.ndarray | float, top: np.ndarray | float) -> np.ndarray:
    return _mesh(np.stack((_lifted(points, bottom), _lifted(points, top))))


def _sleepers(strips: np.ndarray, length: float, ballast: np.ndarray) -> Faces:
    each = max(round(length / _SLEEPER_SPACING), 1)
    strip, rank = counted(np.full(len(strips), each))
    shares = rank[:, None] / each + np.array((0, 1, 1, 0)) * _SLEEPER_WIDTH / max(length, _SLEEPER_WIDTH)
    start, end = strips[strip][:, [0, 0, 3, 3]], strips[strip][:, [1, 1, 2, 2]]
    return _faces(start + (end - start) * shares[..., None], Surface.SLEEPER, footing=ballast[strip])


def _slabs(edges: np.ndarray) -> np.ndarray:
    """The area that the edges enclose, cut into trapezia at each vertex."""
    cuts = np.unique(edges[..., 0])
    (x0, y0), (x1, y1) = edges[:, 0].T, edges[:, 1].T
    middle = (cuts[:-1, None] + cuts[1:, None]) / 2
    slab, edge = np.nonzero((x0 <= middle) != (x1 <= middle))
    x = np.column_stack((cuts[slab], cuts[slab + 1]))
    y = y0[edge, None] + (x - x0[edge, None]) * ((y1 - y0)[edge] / (x1 - x0)[edge])[:, None]
    return np.stack((x, y), axis=-1)[np.lexsort((y.sum(axis=1), slab))].reshape(-1, 4, 2)[:, [0, 1, 3, 2]]
