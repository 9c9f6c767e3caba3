"""All that can hide a signal, and what the tracks themselves make of the ground."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..i18n import tr
from ..problems import Problems
from ..progress import Progress
from ..settings import Settings
from ..track.levelling import open_ground_offsets
from ..track.network import Network, Track
from ..track.paths import TrackPath
from ..track.polyline import left_of, stretches
from ..track.segments import Near
from .alongside import TracksAlongside
from .bores import Widening
from .cloud.point_cloud import PointCloud
from .obstacles import Obstacle, Obstacles, edges_of
from .terrain import Terrain
from .terrain_on_track import ComparedBlocks, TerrainOnTrack

# A line runs in cuttings about as much as on banks, so the middle value of rail less terrain is small. The geoid and
# the ellipsoid, the usual pair of datums, are 40 to 55 m apart in Italy and Switzerland.
_DATUMS_DOUBTED = 3.0
_DATUMS_DIFFER = 15.0
_ADJACENT = 15.0
_TRAIN_STEP = 5.0


class TrackNear(NamedTuple):
    """Pairs of a point and a track that passes near it, as parallel arrays."""

    point: np.ndarray
    track: np.ndarray
    distance: np.ndarray
    elevation: np.ndarray  # of its rail; NaN if only a coarse terrain gives it, or nothing
    tunnel: np.ndarray
    bridge: np.ndarray


@dataclass(frozen=True, eq=False)
class Scene:
    """All that can hide a signal: the tracks' own profile, the terrain, the obstacles and a point cloud."""

    network: Network
    settings: Settings
    terrain: Terrain | None = None
    obstacles: Obstacles | None = None
    to_the_step: bool = False  # the end of a view is not narrowed between two eyes, which halves the work
    cloud: PointCloud | None = None
    cloud_terrain: Terrain | None = None  # its ground, which is `terrain` too where no raster is given
    cleared: Mapping[str, float] = field(default_factory=dict)  # by `blocked_by`: metres that a remedy takes off it
    widened_bores: dict[Track, list[Widening]] = field(default_factory=dict)
    # What has been worked out so far. They are fields, so that copies of the scene share them.
    compared: ComparedBlocks = field(default_factory=dict)
    alongside: TracksAlongside = field(default_factory=dict)

    @property
    def is_level(self) -> bool:
        """Whether the user takes the ground to be at rail level, where no terrain proves it."""
        return self.settings.ground == "level"

    @cached_property
    def terrain_on_track(self) -> TerrainOnTrack | None:
        return TerrainOnTrack(self.terrain, self.settings.formation, self.compared) if self.terrain else None

    @property
    def is_coarse(self) -> bool:
        return bool(self.terrain and self.terrain.pixel > self.settings.coarse_pixel * 1.01)

    def tracks_near(self, points: np.ndarray, radius: float) -> TrackNear:
        return self.described(self.network.index.lines_within(points, radius))

    def described(self, near: Near) -> TrackNear:
        elevation = np.full(len(near.point), np.nan)
        tunnel, bridge = np.zeros((2, len(near.point)), bool)
        for number in set(near.line.tolist()):
            track, own = self.network.tracks[number], near.line == number
            s = near.along[own]
            nearby = [section.traits for section in track.sections_over(s.min() - 1, s.max() + 1)]
            if any(traits.tunnel or traits.bridge for traits in nearby):
                tunnel[own], bridge[own] = track.has("tunnel", s), track.has("bridge", s)
            if track.profile.source != "terrain" or not self.is_coarse:
                elevation[own] = track.profile.elevation(s)
        return TrackNear(near.point, near.line, near.distance, elevation, tunnel, bridge)

    def standing_trains(self, approach: TrackPath) -> list[Obstacle]:
        """A train on each track beside the approach, wherever it would stand clear of it."""
        width = self.settings.train_width
        near = self.network.index.lines_within(approach.points(np.arange(0, approach.length, _TRAIN_STEP)), _ADJACENT)
        trains = []
        for number in sorted(set(near.line.tolist())):
            track, own = self.network.tracks[number], near.take(near.line == number)
            clear = np.zeros(own.point.max() + 1, bool)
            clear[own.point] = own.distance >= width
            for first, end in stretches(clear):
                s = own.along[(own.point >= first) & (own.point < end)]
                if np.ptp(s) >= _TRAIN_STEP:
                    middle, side = track.points(s), left_of(track.headings(s)) * width / 2
                    ring = np.vstack((middle + side, (middle - side)[::-1], middle[0] + side[0]))
                    trains.append(Obstacle("train", edges_of([ring]), True, self.settings.train_height, on_rail=True))
        return trains


def examine_terrain(scene: Scene, problems: Problems, progress: Progress) -> None:
    """Say if the terrain cannot prove a view, and stop trusting one that lies far below the rail."""
    if not (terrain := scene.terrain):
        return
    if scene.is_coarse:
        message = tr(
            "Its pixels of {pixel:.0f} m are too coarse to prove a view beyond the formation (the setting "
            "coarse_pixel is {limit:g} m). It can still show that a view is blocked.",
            pixel=terrain.pixel,
            limit=scene.settings.coarse_pixel,
        )
        problems.add(terrain.cause, terrain.name, message)
    offsets, covered = [], []
    for track in progress.each(scene.network.tracks):
        ground = open_ground_offsets(track, track.profile, terrain, 0.0, track.length)
        covered += [not np.isnan(ground).all()] if len(ground) else []
        if track.profile.source in ("table", "z") and not np.isnan(track.profile.datum).all():
            offsets.append(np.nanmedian(track.profile.datum) - ground)
    for void in terrain.voids:
        message = tr("It drops sheer to exactly {value:g} m under a track, so that is taken as NoData.", value=void)
        problems.add(terrain.cause, terrain.name, message)
    if covered and not any(covered):
        terrain.trusted = False
        problems.add(terrain.cause, terrain.name, tr("It has no height under any of the tracks: is its CRS right?"))
    above = np.concatenate([np.empty(0), *offsets])
    if np.isnan(above).all() or abs(usual := float(np.nanmedian(above))) <= _DATUMS_DOUBTED:
        return
    terrain.trusted = usual <= _DATUMS_DIFFER
    message = (
        tr("The rail is typically {gap:+.1f} m from the terrain: they may use two height datums.", gap=usual)
        if terrain.trusted
        else tr(
            "The rail is typically {gap:.1f} m above the terrain, which suggests two height datums, or viaducts not "
            "marked as bridges. The terrain is not taken as proof of a view.",
            gap=usual,
        )
    )
    problems.add(terrain.cause, terrain.name, message)
