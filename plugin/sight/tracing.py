"""Trace lines of sight from one lamp to the driver's eye at any distances along one approach.

The approach is cut into cross-sections. Where a line of sight pierces one, its offset and its height above the rail
settle the crest, the tunnel and the formation at once. Only what strays off the formation is tested on the terrain.
"""

from typing import NamedTuple

import numpy as np

from ..track.polyline import cross, dot, left_of, unit
from ..track.routes import Route, straight_on
from ..track.trackside import Signal
from .obstacles import Outlines
from .rays import Rays, State, confirmed
from .scene import Scene

_SECTION_STEP = 5.0
_CORNER = 0.01  # radians: a vertex that turns more than this has a cross-section of its own
_GLANCING = 0.25  # cosine: a line that meets a cross-section more obliquely is crossing a hairpin
_SHORT = 30.0  # such angles are natural this near the signal
_HEADROOM = 3.0


class Piercings(NamedTuple):
    """Matrices of ray by cross-section."""

    passes: np.ndarray  # the section lies between the lamp and the eye
    share: np.ndarray
    offset: np.ndarray  # from the centreline; infinite across a hairpin
    height: np.ndarray  # above the rail


class Tracer:
    def __init__(self, scene: Scene, signal: Signal, approach: Route) -> None:
        """`approach` runs back from the signal."""
        self.scene, self.settings, self.signal, self.approach = scene, scene.settings, signal, approach
        self.lamp, self.lamp_height = signal.mast(self.settings), signal.lamp_height(self.settings)
        self.datum = float(signal.position.track.profile.elevation(signal.position.s))
        self.outlines: Outlines | None = None

        self._vertices = approach.distances_of(lambda track: track.s)
        self._line = approach.points(self._vertices) - self.lamp
        self._sections = self._section_distances()
        self._centre, self._heading = self._on_track(self._sections)
        self._rail, blind = approach.heights(self._sections)
        self._known_up_to = self._sections[np.searchsorted(blind, 0.05) - 1]
        self._tunnel = np.zeros(len(self._sections), bool)
        if any(traits.tunnel for traits in approach.traits()):
            for side in (-0.01, 0.01):  # a portal is part of its tunnel
                self._tunnel |= approach.has("tunnel", np.clip(self._sections + side, 0.001, approach.length))

        eyes = self._centre + self.lamp
        obstacles = scene.obstacles.around(np.vstack((eyes - 2, eyes + 2, self.lamp))) if scene.obstacles else []
        obstacles += scene.standing_trains(approach) if self.settings.adjacent_train else []
        if obstacles:
            self.outlines = Outlines(obstacles, self.lamp, eyes)

    def to_eyes(self, distances: np.ndarray) -> np.ndarray:
        if not self.settings.eye_offset:
            return self._along(distances)
        centre, heading = self._on_track(distances)
        return centre - self.settings.eye_offset * left_of(heading)  # the heading is against the train

    def trace(self, distances: np.ndarray, required: float) -> Rays:
        eye_height = np.interp(distances, self._sections, self._rail) + self.settings.eye_height
        rays = Rays.clear(distances, self.to_eyes(distances), eye_height - self.lamp_height)
        rays.doubt(np.flatnonzero(distances > self._known_up_to), "gradient")
        levelled = rays.state == State.SEEN
        if self.signal.lamp_unknown:
            rays.doubt(np.arange(len(distances)), "lamp")
            return rays
        pierced = self._pierce(rays)
        if self._tunnel.any():
            self._against_tunnel(rays, pierced, levelled)
        off = pierced.passes & (pierced.offset > self.settings.formation) & ~self._tunnel
        flat = self.scene.obstacles is not None and self.scene.terrain is None
        ray, section = np.nonzero(pierced.passes & (pierced.height < 0) & levelled[:, None])
        on_rail = ~off[ray, section] | (flat & np.isfinite(pierced.offset[ray, section]))
        ray, section = ray[on_rail], section[on_rail]
        rays.hide(ray, pierced.share[ray, section], -pierced.height[ray, section], "profile")
        if self.outlines:
            self._against_obstacles(rays, self.outlines, levelled)
        off &= (levelled & (rays.state != State.HIDDEN))[:, None]
        if off.any():
            self._against_other_formations(rays, pierced, off)
            if self.scene.terrain:
                self._against_terrain(rays, pierced, off)
            else:
                self._without_terrain(rays, pierced, off & ~np.isfinite(pierced.offset) if flat else off)
        if self.settings.beam_angle:
            self._against_beam(rays, self.settings.beam_angle, required)
        return rays

    def _section_distances(self) -> np.ndarray:
        steps = unit(self._line[1:] - self._line[:-1])
        corners = self._vertices[1:-1][np.abs(cross(steps[:-1], steps[1:])) > _CORNER]
        knots = self.approach.distances_of(lambda track: track.profile.s)
        portals = self.approach.distances_of(lambda track: track.section_starts)
        return np.unique(np.concatenate((np.arange(0, self.approach.length, _SECTION_STEP), corners, knots, portals)))

    def _along(self, distances: np.ndarray) -> np.ndarray:
        return np.array([np.interp(distances, self._vertices, column) for column in self._line.T]).T

    def _on_track(self, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._along(distances), unit(self._along(distances + 1) - self._along(distances - 1))

    def _pierce(self, rays: Rays) -> Piercings:
        passes = self._sections < rays.distance[:, None]
        normal = left_of(self._heading)
        forward = rays.to_eye @ self._heading.T
        share = np.clip(dot(self._centre, self._heading) / np.maximum(forward, 1e-9), 0, 1)
        offset = np.abs(share * (rays.to_eye @ normal.T) - dot(self._centre, normal))
        least = np.where(rays.distance > _SHORT, _GLANCING * np.hypot(*rays.to_eye.T), -np.inf)
        offset[forward < least[:, None]] = np.inf
        return Piercings(passes, share, offset, share * rays.climb[:, None] + (self.lamp_height - self._rail))

    def _against_tunnel(self, rays: Rays, pierced: Piercings, levelled: np.ndarray) -> None:
        half_width, crown = self.settings.tunnel_half_width, self.settings.tunnel_height
        inside = pierced.passes & self._tunnel
        ray, section = np.nonzero(inside & (pierced.offset > half_width + 1e-6))
        share, offset, height = (matrix[ray, section] for matrix in pierced[1:])

        def in_no_other_bore(some: np.ndarray) -> np.ndarray:
            near = self.scene.tracks_near(self._places(rays, ray[some], share[some]), half_width)
            other_level = np.abs(near.elevation - self.datum - self._rail[section[some]][near.point]) > _HEADROOM
            return ~_any(near.point[near.tunnel & ~other_level], len(some))

        wall = confirmed(ray, offset, in_no_other_bore)
        rays.hide(ray[wall], share[wall], crown - height[wall], "tunnel")
        ray, section = np.nonzero(inside & (pierced.height > crown) & levelled[:, None])
        rays.hide(ray, pierced.share[ray, section], pierced.height[ray, section] - crown, "tunnel")

    def _against_other_formations(self, rays: Rays, pierced: Piercings, off: np.ndarray) -> None:
        """A line that has left its own formation can still strike another track's, at a crest or on a ramp."""
        every = slice(None, None, 4)
        reach = min(float(pierced.offset[off].max()), 200.0) + self.settings.formation + 2 * _SECTION_STEP
        near = self.scene.tracks_near(self._centre[every] + self.lamp, reach)
        lift = np.nan_to_num(near.elevation - self.datum - self._rail[every][near.point])[~near.tunnel].max(initial=0)
        ray, section = np.nonzero(off & (pierced.height < lift) & np.isfinite(pierced.offset))
        if len(ray):
            share = pierced.share[ray, section]
            depth = self._formation(rays, ray, share) - self._heights(rays, ray, share)
            struck = depth > 0
            rays.hide(ray[struck], share[struck], depth[struck], "profile")

    def _against_terrain(self, rays: Rays, pierced: Piercings, off: np.ndarray) -> None:
        if not (terrain := self.scene.terrain):
            return
        straying = np.flatnonzero(off.any(axis=1))
        off = off[straying]
        before, after = off.argmax(axis=1) - 1, off.shape[1] - off[:, ::-1].argmax(axis=1)
        hairpin = (off & np.isinf(pierced.offset[straying])).any(axis=1)
        start = np.where(hairpin | (before < 0), 0, pierced.share[straying, before])
        stop = np.where(hairpin, 1, pierced.share[straying, np.minimum(after, off.shape[1] - 1)])
        line, share, ground = terrain.along(self.lamp, self.lamp + rays.to_eye[straying], start, stop)
        ray = straying[line]
        depth = ground - self.datum - self._heights(rays, ray, share)

        struck = np.flatnonzero(depth > 0)
        struck = struck[self._off_formation(rays, ray[struck], share[struck], depth[struck])]
        rays.hide(ray[struck], share[struck], depth[struck], "terrain")
        # Ground that cannot be relied on is a doubt wherever the line is over it.
        proves = terrain.trusted and not self.scene.is_coarse
        for doubtful, cause in ((np.isnan(depth), "ground"), (not proves, "coarse" if terrain.trusted else "datum")):
            if np.any(doubtful):
                some = np.flatnonzero(doubtful & (rays.state[ray] == State.SEEN))
                central = -np.abs(share[some] - ((start + stop) / 2)[line[some]])
                rays.doubt(ray[some[self._off_formation(rays, ray[some], share[some], central)]], cause)

    def _without_terrain(self, rays: Rays, pierced: Piercings, off: np.ndarray) -> None:
        ray, section = np.nonzero(off)
        offset = pierced.offset[ray, section]
        rays.doubt(ray[np.isinf(offset)], "ground")
        rays.doubt(ray[self._off_formation(rays, ray, pierced.share[ray, section], offset)], "ground")

    def _against_obstacles(self, rays: Rays, outlines: Outlines, levelled: np.ndarray) -> None:
        first, ray, number, share = outlines.passages(rays.to_eye)
        if not len(ray):
            return
        described = [
            (one.top, one.bottom, one.top_is_elevation, one.bottom_is_elevation, one.on_rail)
            for one in outlines.obstacles
        ]
        top, bottom, *flags = np.array(described)[number].T
        fixed_top, fixed_bottom, on_rail = (flag > 0 for flag in flags)
        along = share * rays.distance[ray]
        rail = np.interp(along, self._sections, self._rail)
        ground = np.where(on_rail, rail, self._ground(rays, ray, share, rail))
        # Whatever the unknown gradient, nobody sees over a wall that is higher than both the eye and the lamp.
        towering = ~fixed_top & np.isinf(bottom) & (top > max(self.lamp_height, self.settings.eye_height))
        decided = levelled[ray] | towering
        ground = np.where(levelled[ray], ground, rail)

        height = self._heights(rays, ray, share)
        below_top = top + np.where(fixed_top, -self.datum, ground) - height
        above_bottom = np.where(np.isinf(bottom), 1, height - bottom - np.where(fixed_bottom, -self.datum, ground))
        # What stands on the ground stands above a tunnel, not in it.
        overhead = (np.interp(along, self._sections, self._tunnel) > 0.999) & ~on_rail & ~fixed_bottom
        below_top[overhead] = -1

        passage = np.searchsorted(first, np.arange(len(ray)), "right") - 1
        low_enough, high_enough = (np.logical_or.reduceat(gap >= 0, first) for gap in (below_top, above_bottom))
        struck = np.flatnonzero((low_enough & high_enough)[passage] & (below_top >= 0) & decided)
        names = np.array([one.id for one in outlines.obstacles], object)
        rays.hide(ray[struck], share[struck], below_top[struck], names[number[struck]])
        open_ = ~(below_top < 0) & ~(above_bottom < 0) & np.isnan(below_top + above_bottom)
        rays.doubt(ray[open_ & np.isnan(ground)], "ground")
        rays.doubt(ray[open_ & np.isnan(top)], "obstacle")
        rays.doubt(ray[open_], "elevation")

    def _against_beam(self, rays: Rays, beam_angle: float, required: float) -> None:
        """The lamp is aimed as well as it can be along its own track, whichever way this approach goes."""
        own = straight_on(self.signal.position.reversed(), required)
        points = own.points(np.linspace(min(self.settings.close_up, own.length), own.length, 50)) - self.lamp
        bearings = np.arctan2(cross(points[-1], points), dot(points[-1], points))
        aim = (bearings.min() + bearings.max()) / 2
        angle = np.abs(np.arctan2(cross(points[-1], rays.to_eye), dot(points[-1], rays.to_eye)) - aim)
        outside = np.flatnonzero((np.degrees(angle) > beam_angle / 2) & (rays.distance > self.settings.close_up))
        rays.hide(outside, np.ones(len(outside)), np.zeros(len(outside)), "beam")

    def _ground(self, rays: Rays, ray: np.ndarray, share: np.ndarray, rail: np.ndarray) -> np.ndarray:
        """What an obstacle stands on."""
        if not self.scene.terrain:
            return rail
        formation = self._formation(rays, ray, share, decks=False)
        terrain = self.scene.terrain.heights(self._places(rays, ray, share)) - self.datum
        return np.where(np.isnan(formation), terrain, formation)

    def _off_formation(self, rays: Rays, ray: np.ndarray, share: np.ndarray, promise: np.ndarray) -> np.ndarray:
        return confirmed(ray, promise, lambda some: np.isnan(self._formation(rays, ray[some], share[some])))

    def _formation(self, rays: Rays, ray: np.ndarray, share: np.ndarray, decks: bool = True) -> np.ndarray:
        """The rail level under points of the rays, NaN off the formation. A track of unknown height is at ours."""
        along = share * rays.distance[ray]
        near = self.scene.tracks_near(self._places(rays, ray, share), self.settings.formation)
        rail = np.interp(along, self._sections, self._rail)[near.point]
        level = np.where(np.isnan(near.elevation - self.datum), rail, near.elevation - self.datum)
        own = np.isin(near.track, [leg.track.index for leg in self.approach.legs]) & (np.abs(level - rail) < _HEADROOM)
        underground = np.interp(along, self._sections, self._tunnel)[near.point] > 0
        overhead = near.bridge & (level > rail + _HEADROOM)
        counts = (own | (near.tunnel == underground)) & ~overhead & (decks | ~near.bridge)
        levels = np.full(len(ray), np.nan)
        furthest_first = np.flatnonzero(counts)[np.argsort(-near.distance[counts])]
        levels[near.point[furthest_first]] = level[furthest_first]
        return levels

    def _places(self, rays: Rays, ray: np.ndarray, share: np.ndarray) -> np.ndarray:
        return self.lamp + share[:, None] * rays.to_eye[ray]

    def _heights(self, rays: Rays, ray: np.ndarray, share: np.ndarray) -> np.ndarray:
        return self.lamp_height + share * rays.climb[ray]


def _any(numbers: np.ndarray, count: int) -> np.ndarray:
    return np.bincount(numbers, minlength=count) > 0
