"""Trace lines of sight from one lamp to the driver's eye at any distances along one approach.

A ray that is hidden keeps its first cause, so the order of the tests here decides what is named.
"""

from collections.abc import Iterable

import numpy as np

from ..track.paths import TrackPath, straight_on
from ..track.polyline import cross, dot
from ..track.trackside import Signal
from .corridor import Corridor
from .heads import Head
from .hidden_by_cloud import CloudNearby
from .hidden_by_ground import against_ground, against_profile, over_rounded_summits
from .hidden_by_obstacles import against_obstacles, outlines_around
from .hidden_by_terrain import against_surface
from .hidden_by_tunnel import against_tunnel
from .obstacles import Outlines
from .rays import Rays
from .scene import Scene


class Tracer:
    """Traces lines of sight from one lamp to the driver's eye, at any distances along one approach."""

    def __init__(self, scene: Scene, signal: Signal, approach: TrackPath, heads: Iterable[Head] = ()) -> None:
        """`approach` runs back from the signal. `heads` are those of other signals."""
        self.corridor = Corridor(scene, signal, approach)
        self.outlines: Outlines | None = outlines_around(self.corridor, heads)
        self._cloud = CloudNearby(self.corridor, scene.cloud) if scene.cloud else None

    def trace(self, distances: np.ndarray, required: float) -> Rays:
        corridor, settings = self.corridor, self.corridor.settings
        climb = corridor.rail_at(distances) + settings.eye_height - corridor.lamp_height
        rays = Rays.clear(distances, corridor.to_eyes(distances), climb)
        levelled = distances <= corridor.known_up_to
        if not levelled.all():
            rays.doubt(np.flatnonzero(~levelled), 1.0, "gradient")
        if corridor.signal.lamp_unknown:
            rays.doubt(np.arange(len(distances)), 0.0, "lamp")
            return rays
        (suspects,) = (~corridor.keeps_within(rays)).nonzero()
        pierced = corridor.pierce(rays, suspects) if len(suspects) else None
        if pierced and corridor.has_tunnel:
            against_tunnel(corridor, rays, pierced, levelled)
        if pierced:
            against_profile(corridor, rays, pierced, levelled)
        if self.outlines:
            against_obstacles(corridor, rays, self.outlines, levelled)
        if self._cloud:
            self._cloud.test(rays, levelled)
        if pierced:
            against_ground(corridor, rays, pierced, levelled)
            over_rounded_summits(corridor, rays, pierced)
        if terrain := corridor.scene.terrain:
            against_surface(corridor, rays, levelled, terrain)
        if settings.beam_angle:
            _against_beam(corridor, rays, settings.beam_angle, required)
        return rays


def _against_beam(corridor: Corridor, rays: Rays, beam_angle: float, required: float) -> None:
    """The lamp is aimed as well as it can be along its own track, whichever way this approach goes."""
    own, close_up = straight_on(corridor.signal.position.reversed(), required), corridor.settings.close_up
    points = own.points(np.linspace(min(close_up, own.length), own.length, 50)) - corridor.lamp
    bearings = np.arctan2(cross(points[-1], points), dot(points[-1], points))
    aim = (bearings.min() + bearings.max()) / 2
    angle = np.abs(np.arctan2(cross(points[-1], rays.to_eye), dot(points[-1], rays.to_eye)) - aim)
    outside = np.flatnonzero((np.degrees(angle) > beam_angle / 2) & (rays.distance > close_up))
    rays.hide(outside, np.ones(len(outside)), np.zeros(len(outside)), "beam")
