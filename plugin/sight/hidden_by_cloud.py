"""Lines of sight against a point cloud."""

from typing import NamedTuple

import numpy as np

from ..track.polyline import as_complex, counted, firsts
from .cloud.length import is_as_long_as_a_vehicle, ridge_through
from .cloud.packing import HIGHEST, LOWEST, CloudPoints, PointKind
from .cloud.point_cloud import ColumnFigure, PointCloud, columns_of, numbered, spread, with_neighbours
from .cloud.width import has_width
from .corridor import Corridor
from .formation import formation_under, within_a_gauge
from .hidden_by_terrain import under_a_deck
from .rays import Rays, Visibility

# A point hides what passes this near it. That closes a surface scanned every 40 cm, and makes up for thinning it to
# one point in a voxel, whose diagonal is 22 cm.
POINT_RADIUS = 0.28
OWN_HEAD = 1.0  # what the scan shows this near the lamp, in plan, is the signal itself
GAUGE_MARGIN = 0.4  # for a centreline that is a little off, and for the tallest European vehicles
_RAIL_ABOVE_GROUND = (-0.6, 1.2)  # beyond these, the cloud and the profile do not agree
_SAMPLES_AT_ONCE = 400_000
_TRIED_FIRST = 6  # points for each line of sight. Nearly always one of them has width
_WELL_SCANNED = 2.0  # points for each metre of a column's height
_WELL_COVERED = 4  # points in a column of open ground
_HIGHEST_WALL = 10.0  # a ridge that is higher above the ground is a wire
_HIGHEST_BARRIER = 6.5  # above the rail. On a formation, what is higher is a wire of the overhead line
_SHOWS_FACES = 100.0  # points to the square metre. Such a scan is from the track or from a drone
_SAME_TOP, _UNDER_A_RIDGE = 1.0, 7  # of 3 by 3 columns, a ridge gives no more than these their top
_ALONG = 0.8  # the cosine of the angle to the line of sight
_MIDDLE = 4  # of 3 by 3 columns


class _Samples(NamedTuple):
    """Places on lines of sight, a metre apart, as parallel arrays."""

    ray: np.ndarray
    share: np.ndarray
    column: np.ndarray
    z: np.ndarray

    def take(self, which: np.ndarray) -> "_Samples":
        return _Samples(*(column[which] for column in self))


class _Pairs(NamedTuple):
    """Lines of sight, and the points that would hide them or put them in doubt."""

    ray: np.ndarray
    share: np.ndarray
    point: np.ndarray  # its number


class CloudNearby:
    """The part of a cloud that lies between one lamp and its approach."""

    def __init__(self, corridor: Corridor, cloud: PointCloud) -> None:
        self._corridor, self._cloud = corridor, cloud
        ends = columns_of(np.vstack((corridor.centres, corridor.lamp)))
        self._corner = ends.min(axis=0) - 5  # for an eye that is off the centreline
        highest = cloud.window(ColumnFigure.HIGHEST, self._corner, ends.max(axis=0) + 6 - self._corner)
        self._highest_around = spread(highest, np.fmax)
        self._is_empty = bool(np.isnan(highest).all())

    def test(self, rays: Rays, levelled: np.ndarray) -> None:
        corridor = self._corridor
        (undecided,) = (levelled & ~rays.are(Visibility.HIDDEN)).nonzero()
        if self._is_empty or not len(undecided):
            return
        if np.isnan(corridor.datum):
            rays.doubt(undecided, 0.0, "elevation")
        elif not self._agrees_with_the_rail():
            rays.doubt(undecided, 0.0, "cloud_datum")
        else:
            batches = int(rays.distance[undecided].sum() // _SAMPLES_AT_ONCE) + 1
            for some in np.array_split(undecided, batches):
                if len((samples := self._below_some_point(rays, some)).ray):
                    self._hide(rays, some, samples)
                    self._doubt(rays, samples.take(rays.are(Visibility.SEEN)[samples.ray]))

    def _agrees_with_the_rail(self) -> bool:
        corridor, ground = self._corridor, self._corridor.scene.cloud_terrain
        is_open = ~corridor.tunnel & ~corridor.approach.has("bridge", corridor.sections)
        if not (ground and is_open.any()):
            return True
        above = (corridor.rail + corridor.datum)[is_open] - ground.heights(corridor.centres[is_open])
        return np.isnan(above).all() or _RAIL_ABOVE_GROUND[0] <= np.nanmedian(above) <= _RAIL_ABOVE_GROUND[1]

    def _below_some_point(self, rays: Rays, some: np.ndarray) -> _Samples:
        """A line that is above every point in its column and the next ones meets nothing there."""
        corridor = self._corridor
        steps = np.ceil(np.hypot(*rays.to_eye[some].T)).astype(int)
        line, rank = counted(steps)
        ray, share = some[line], (rank + 0.5) / steps[line]
        column, z = columns_of(corridor.places(rays, ray, share)), corridor.heights(rays, ray, share) + corridor.datum
        east, north = (column - self._corner).T
        return _Samples(ray, share, column, z).take(self._highest_around[north, east] >= z - 2 * POINT_RADIUS)

    def _hide(self, rays: Rays, some: np.ndarray, samples: _Samples) -> None:
        corridor = self._corridor
        columns, low, high = _ranges(samples.column, samples.z, samples.z)
        columns, low, high = _ranges(with_neighbours(columns, 1), low.repeat(9), high.repeat(9))
        points = self._cloud.points_in(columns, low - 2 * POINT_RADIUS, high + 2 * POINT_RADIUS)
        points = points.take(np.hypot(*(points.xy - corridor.lamp).T) > OWN_HEAD)
        pairs = self._passing_near(rays, some, points)
        top = self._cloud.figures(columns_of(points.xy[pairs.point]))[ColumnFigure.HIGHEST]
        excess = top + POINT_RADIUS - corridor.datum - corridor.heights(rays, pairs.ray, pairs.share)
        excess -= corridor.scene.cleared.get("point_cloud", 0.0)
        hiding = self._with_width(rays, points, pairs, excess > 0)
        rays.hide(pairs.ray[hiding], pairs.share[hiding], excess[hiding], "point_cloud")

    def _passing_near(self, rays: Rays, some: np.ndarray, points: CloudPoints) -> _Pairs:
        """All the lines leave the lamp, so those near a point are found by their bearing."""
        corridor, back = self._corridor, self._corridor.headings[0]
        eyes, places = as_complex(rays.to_eye[some]) / back, as_complex(points.xy - corridor.lamp) / back
        order = np.angle(eyes).argsort()
        bearings, bearing, half = np.angle(eyes)[order], np.angle(places), np.arcsin(POINT_RADIUS / np.abs(places))
        start = bearings.searchsorted(bearing - half)
        point, rank = counted(bearings.searchsorted(bearing + half) - start)
        line = order[start[point] + rank]
        local = places[point] / eyes[line]
        above = points.z[point] - corridor.datum - corridor.heights(rays, some[line], local.real)
        is_near = (local.real <= 1) & ((local.imag * np.abs(eyes[line])) ** 2 + above**2 <= POINT_RADIUS**2)
        return _Pairs(some[line[is_near]], local.real[is_near], point[is_near])

    def _doubt(self, rays: Rays, samples: _Samples) -> None:
        """A scan from the air shows roofs, crowns and the tops of walls, and little or nothing of what is beneath."""
        samples, is_unscanned, is_like_a_wall = self._beneath(rays, samples)
        if not len(samples.ray):
            return
        corridor = self._corridor
        columns, low, _ = _ranges(samples.column, samples.z, samples.z)
        points = self._cloud.points_in(columns, low, np.full(len(low), np.inf))
        # The highest point of each column stands for what is there.
        column = numbered(columns_of(points.xy))
        points = points.take(np.lexsort((-points.z, column)))
        points = points.take(firsts(np.sort(column)))
        pairs = _Pairs(samples.ray, samples.share, numbered(columns).searchsorted(numbered(samples.column)))
        above = samples.z - corridor.datum - formation_under(corridor, rays, samples.ray, samples.share)
        is_open = above <= corridor.settings.train_height  # a formation has room for trains
        covered = self._with_width(rays, points, pairs, is_unscanned & ~is_open)
        rays.doubt(pairs.ray[covered], pairs.share[covered], "beneath")
        walls = self._under_a_ridge(rays, points, pairs, is_like_a_wall & rays.are(Visibility.SEEN)[pairs.ray])
        walls = walls[~self._has_a_face(samples.take(walls))]
        rays.doubt(pairs.ray[walls], pairs.share[walls], "beneath")

    def _beneath(self, rays: Rays, samples: _Samples) -> tuple[_Samples, np.ndarray, np.ndarray]:
        """Those that pass under a point.

        For each, also whether the scanner saw too little to show that the way is open, and whether it may be a wall.
        """
        corridor, cloud = self._corridor, self._cloud
        along = samples.share * rays.distance[samples.ray]
        top = cloud.figures(samples.column)[ColumnFigure.HIGHEST] - corridor.scene.cleared.get("point_cloud", 0.0)
        is_beneath = (top > samples.z) & (along > 2 * OWN_HEAD)
        if corridor.has_tunnel:
            is_beneath &= ~corridor.near_a_tunnel(along, 1.0)
        is_beneath[is_beneath] = ~under_a_deck(corridor, samples.column[is_beneath] + 0.5, 1.0)
        samples, height = samples.take(is_beneath), (top - corridor.datum - corridor.rail_at(along))[is_beneath]
        if not len(height):
            return samples, is_beneath[:0], is_beneath[:0]
        _, lowest, highest, count = cloud.figures_around(samples.column, 1)
        is_thin = count.max(axis=1) < _WELL_SCANNED * height
        saw_below = lowest < samples.z[:, None]
        # A column without a low point means little where the open ground beside it has few points too.
        is_telling = ((highest < samples.z[:, None]) & (count >= _WELL_COVERED)).any(axis=1)
        is_blind = np.where(is_telling, ~saw_below[:, _MIDDLE], ~saw_below.any(axis=1))
        top = top[is_beneath]
        is_narrow = (np.abs(highest - top[:, None]) <= _SAME_TOP).sum(axis=1) <= _UNDER_A_RIDGE
        return samples, is_thin | is_blind, is_narrow & (top - np.fmin.reduce(lowest, axis=1) <= _HIGHEST_WALL)

    def _under_a_ridge(self, rays: Rays, points: CloudPoints, pairs: _Pairs, counts: np.ndarray) -> np.ndarray:
        """The pairs whose point may be the top of a wall. From the air that looks just like a wire."""
        corridor, is_over_a_formation = self._corridor, np.zeros(len(points.z), bool)
        is_over_a_formation[corridor.scene.tracks_near(points.xy, corridor.settings.formation).point] = True
        height = points.z[pairs.point] - corridor.datum - corridor.rail_at(pairs.share * rays.distance[pairs.ray])
        is_dense = self._cloud.density(points.xy) >= _SHOWS_FACES
        is_a_wire = (is_over_a_formation & (points.kind != PointKind.STRUCTURE))[pairs.point]
        (some,) = (counts & ~(is_a_wire & ((height > _HIGHEST_BARRIER) | is_dense[pairs.point]))).nonzero()
        if not len(some):
            return some
        ray, point = pairs.ray[some], pairs.point[some]
        tried, which = np.unique(point, return_inverse=True)
        ways = np.array([ridge_through(self._cloud, _place(points, number)) for number in tried])[which]
        # A wall on a formation runs along the track, clear of the trains. What runs across is a gantry.
        line, along = (
            as_complex(rays.to_eye[ray]) / np.hypot(*rays.to_eye[ray].T),
            pairs.share[some] * rays.distance[ray],
        )
        is_met = np.abs((as_complex(points.xy[point] - corridor.lamp) / line).imag) <= POINT_RADIUS
        is_met &= np.abs((ways / line).real) > _ALONG
        is_met &= ~within_a_gauge(corridor, points.xy[point], corridor.rail_at(along), along, GAUGE_MARGIN)
        return some[(ways != 0) & (is_met | ~is_over_a_formation[point])]

    def _has_a_face(self, samples: _Samples) -> np.ndarray:
        """Whether the scan shows something just below the line in its column. Those points then decide."""
        if not len(samples.ray):
            return np.zeros(0, bool)
        columns, low, high = _ranges(samples.column, samples.z, samples.z)
        points = self._cloud.points_in(columns, low - 2 * POINT_RADIUS, high)
        points = points.take(points.kind != PointKind.GROUND)
        # One rising scale for all the columns, so that one search serves them.
        rank, span = numbered(columns).searchsorted, HIGHEST - LOWEST
        found = np.sort(rank(numbered(columns_of(points.xy))) * span + points.z)
        line = rank(numbered(samples.column)) * span + samples.z
        return found.searchsorted(line - 2 * POINT_RADIUS) < found.searchsorted(line)

    def _with_width(self, rays: Rays, points: CloudPoints, pairs: _Pairs, counts: np.ndarray) -> np.ndarray:
        """The pairs of the rays that have some point with width, less those whose point was found to have none.

        A point near the lamp lies on many lines, so those are tried first.
        """
        corridor, cloud = self._corridor, self._cloud
        settings, network = corridor.settings, corridor.scene.network
        at_the_gauge, roof = np.zeros(len(points.z), bool), np.zeros(len(points.z))
        (order,) = counts.nonzero()
        order = order[np.lexsort((pairs.share[order], pairs.ray[order]))]
        rank = counted(np.diff(np.append(firsts(pairs.ray[order]).nonzero()[0], len(order))))[1]
        is_settled, is_void = np.zeros(len(rays.distance), bool), np.zeros(len(points.z), bool)
        for band in (order[rank < _TRIED_FIRST], order[rank >= _TRIED_FIRST]):
            band = band[~is_settled[pairs.ray[band]]]
            point, first = np.unique(pairs.point[band], return_index=True)
            along = (pairs.share * rays.distance[pairs.ray])[band[first]]
            height = points.z[point] - corridor.datum
            is_void[point] |= within_a_gauge(corridor, points.xy[point], height, along, higher=GAUGE_MARGIN)
            at_the_gauge[point] = within_a_gauge(corridor, points.xy[point], height, along, GAUGE_MARGIN, GAUGE_MARGIN)
            roof[point] = corridor.rail_at(along) + settings.train_height - height
            while len(band := band[~is_settled[pairs.ray[band]] & ~is_void[pairs.point[band]]]):
                number = pairs.point[band[-1]]
                place, reach = _place(points, number), settings.train_width / 2 + GAUGE_MARGIN
                is_a_train = at_the_gauge[number] and is_as_long_as_a_vehicle(
                    cloud, network, place, reach, roof[number]
                )
                if not is_a_train and has_width(cloud, network, place, points.kind[number]):
                    is_settled[pairs.ray[order[pairs.point[order] == number]]] = True
                else:
                    is_void[number] = True
        return counts & is_settled[pairs.ray] & ~is_void[pairs.point]


def _place(points: CloudPoints, number: int) -> np.ndarray:
    return np.append(points.xy[number], points.z[number])


def _ranges(columns: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each column once, in the order of their numbers, with the least `low` and the greatest `high` given for it."""
    if not len(columns):
        return columns, low, high
    order = numbered(columns).argsort()
    (starts,) = firsts(numbered(columns)[order]).nonzero()
    return columns[order[starts]], np.minimum.reduceat(low[order], starts), np.maximum.reduceat(high[order], starts)
