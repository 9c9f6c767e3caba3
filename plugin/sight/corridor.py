"""An approach cut into cross-sections, with the lamp as the origin and the rail at the signal as the level 0.

Where a line of sight pierces a cross-section, its offset and its height above the rail settle the crest, the tunnel
and the formation at once.
"""

import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..track.paths import TrackPath
from ..track.polyline import as_complex, as_pairs
from ..track.trackside import Signal
from .bores import bore_along
from .eye import lean_along
from .rays import Rays
from .scene import Scene
from .terrain_on_track import TerrainError

_SECTION_STEP = 5.0
_CORNER = 0.01  # radians: a vertex that turns more than this has a cross-section of its own
_GLANCING = 0.25  # cosine: a line that meets a cross-section more obliquely is crossing a hairpin
_SHORT = 30.0  # such angles are natural this near the signal
_SHEER_STEP = 1.5  # the smoothed profile is this far from the raster only beside a step
_STEP_REACH = 40.0  # smoothing spreads a step this far
_AROUND = np.array([[-1.0], [0.0], [1.0]])  # a heading is taken from a metre before a place to a metre after


class Piercings(NamedTuple):
    """Where lines of sight pass through the cross-sections of a corridor.

    Matrices with a row for each of some rays, and a column for each cross-section.
    """

    ray: np.ndarray  # the number of each row's
    passes: np.ndarray  # the section lies between the lamp and the eye
    share: np.ndarray
    offset: np.ndarray  # from the centreline; infinite across a hairpin
    left: np.ndarray  # the same with its sign, looking back from the signal; 0 across a hairpin
    height: np.ndarray  # above the rail

    def rays_of(self, cells: np.ndarray) -> np.ndarray:
        """The ray of each cell that is True, in the order in which they index a matrix."""
        return self.ray[cells.ravel().nonzero()[0] // cells.shape[1]]


class Corridor:
    """An approach cut into cross-sections, with the lamp as the origin.

    Points of the plan are complex numbers in here: one call interpolates both axes, and a product turns them.
    """

    def __init__(self, scene: Scene, signal: Signal, approach: TrackPath) -> None:
        """`approach` runs back from the signal."""
        self.scene, self.settings, self.signal, self.approach = scene, scene.settings, signal, approach
        self.lamp, self.lamp_height = signal.mast(self.settings), signal.lamp_height(self.settings)

        self._vertices = approach.distances_of(lambda track: track.s)
        self._line = as_complex(approach.points(self._vertices) - self.lamp)
        self.has_tunnel = any(traits.tunnel for traits in approach.traits())
        rail = approach.rail()
        self.sections = self._section_distances(rail.distance)
        self._centre, self.headings = self._placed(self.sections)
        own_axes = self._centre * self.headings.conj()
        self._ahead, self._aside = own_axes.real, own_axes.imag  # from the lamp, along and across each section's track
        self.rail, blind = rail.at(self.sections)
        self.rounding = approach.rounding(self.sections)
        self.known_up_to = self.sections[blind.searchsorted(0.05) - 1]
        self.tunnel = self._in_tunnel() if self.has_tunnel else np.zeros(len(self.sections), bool)

    @cached_property
    def datum(self) -> float:
        """The elevation of the level 0; NaN if it is unknown."""
        return float(self.signal.position.track.profile.elevation(self.signal.position.s))

    @property
    def centres(self) -> np.ndarray:
        """Of the cross-sections, in the working plane."""
        return self.lamp + as_pairs(self._centre)

    @cached_property
    def bore(self) -> np.ndarray:
        """[least or most, right wall or left (looking back from the signal) or crown, cross-section]"""
        return bore_along(self.approach, self.sections, self.scene.widened_bores, self.settings)

    @cached_property
    def terrain_error(self) -> TerrainError:
        """At each cross-section."""
        if not (on_track := self.scene.terrain_on_track):
            return TerrainError(*np.zeros((3, len(self.sections))))
        return on_track.along(self.approach, self.sections)

    @cached_property
    def raised_stretch(self) -> tuple[float, float] | None:
        """Where a fine raster stands above the formation."""
        on_track = self.scene.terrain_on_track
        return on_track.raised_stretch(self.approach) if on_track else None

    @cached_property
    def near_a_step(self) -> np.ndarray:
        """The cross-sections whose rail was read off a fine raster, near a sheer step in it such as a deck's edge."""
        terrain = self.scene.terrain
        sources = {leg.track.profile.source for leg in self.approach.legs}
        if not (terrain and terrain.may_be_a_surface and "terrain" in sources):
            return np.zeros(len(self.sections), bool)
        steps = self.sections[np.maximum(*self.terrain_error[:2]) > _SHEER_STEP]
        return steps.searchsorted(self.sections - _STEP_REACH) < steps.searchsorted(self.sections + _STEP_REACH)

    def terrain_error_at(self, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How much too high, and how much too low, the terrain may be there."""
        too_high, too_low, _ = self.terrain_error
        return np.interp(distances, self.sections, too_high), np.interp(distances, self.sections, too_low)

    def near_a_tunnel(self, distances: np.ndarray, margin: float) -> np.ndarray:
        """Whether each place is in one, or within the margin of a portal."""
        tunnel = self.sections[self.tunnel]
        inside = np.interp(distances, self.sections, self.tunnel) > 0.999
        return inside | (tunnel.searchsorted(distances - margin) < tunnel.searchsorted(distances + margin, "right"))

    def to_eyes(self, distances: np.ndarray) -> np.ndarray:
        """The distances must be rising."""
        lean = lean_along(self.approach, distances, self.settings.eye_height)
        if not self.settings.eye_offset:
            return as_pairs(np.interp(distances, self._vertices, self._line)) + lean
        centres, headings = self._placed(distances)
        return as_pairs(centres - self.settings.eye_offset * 1j * headings) + lean  # headings face the train

    def rail_at(self, distances: np.ndarray) -> np.ndarray:
        return np.interp(distances, self.sections, self.rail)

    def places(self, rays: Rays, ray: np.ndarray, share: np.ndarray) -> np.ndarray:
        return self.lamp + share[:, None] * rays.to_eye[ray]

    def heights(self, rays: Rays, ray: np.ndarray, share: np.ndarray) -> np.ndarray:
        return self.lamp_height + share * rays.climb[ray]

    def keeps_within(self, rays: Rays) -> np.ndarray:
        """Whether each ray surely stays over the formation, above the rail and inside any bore. Most do."""
        right, left, lowest, highest = self._funnel[:, self.sections[1:].searchsorted(rays.distance)]
        eyes = as_complex(rays.to_eye) / self.headings[0]
        bearing, slope = np.arctan2(eyes.imag, eyes.real), rays.climb / np.maximum(np.abs(eyes), 1e-9)
        return (bearing > right) & (bearing < left) & (slope > lowest) & (slope < highest)

    def pierce(self, rays: Rays, ray: np.ndarray) -> Piercings:
        distance, to_eye, heading = rays.distance[ray], rays.to_eye[ray], self.headings
        forward = to_eye @ np.array((heading.real, heading.imag))
        share = np.clip(self._ahead / np.maximum(forward, 1e-9), 0, 1)
        left = share * (to_eye @ np.array((-heading.imag, heading.real))) - self._aside
        offset = np.abs(left)
        least = np.where(distance > _SHORT, _GLANCING * np.hypot(*to_eye.T), -np.inf)
        if (hairpin := forward < least[:, None]).any():
            left[hairpin], offset[hairpin] = 0, np.inf
        height = share * rays.climb[ray, None] + (self.lamp_height - self.rail)
        return Piercings(ray, self.sections < distance[:, None], share, offset, left, height)

    @cached_property
    def _funnel(self) -> np.ndarray:
        """From the lamp each cross-section is a window between two bearings and two slopes.

        These are the narrowest limits so far: a ray within those of the last section before its eye passes them all.
        """
        settings, ahead, aside = self.settings, np.maximum(self._ahead, 1e-9), self._aside
        # The assumed bore will do: a line in a wider one is merely tested in full.
        half = np.where(self.tunnel, settings.tunnel_half_width, settings.formation)
        turned, widest = np.angle(self.headings / self.headings[0]), math.acos(_GLANCING)
        right = np.maximum.accumulate(turned + np.maximum(np.arctan2(aside - half, ahead), -widest))
        left = np.minimum.accumulate(turned + np.minimum(np.arctan2(aside + half, ahead), widest))
        # A ray meets the window somewhere between `ahead` and this, and the worse of the two must do.
        furthest = np.minimum(np.hypot(ahead, np.abs(aside) + half), ahead / _GLANCING)
        sill = self.rail - self.lamp_height
        top = sill if self.rounding is None else sill + self.rounding - self.rounding.min()
        lowest = np.maximum.accumulate(np.maximum(top / ahead, top / furthest))
        highest = np.full(len(sill), np.inf)
        if self.has_tunnel:
            crown = np.where(self.tunnel, sill + settings.tunnel_height, np.inf)
            highest = np.minimum.accumulate(np.minimum(crown / ahead, crown / furthest))
        return np.array((right, left, lowest, highest))

    def _section_distances(self, knots: np.ndarray) -> np.ndarray:
        steps = self._line[1:] - self._line[:-1]
        turns = steps[1:] * steps[:-1].conj()
        corners = self._vertices[1:-1][np.abs(turns.imag) > _CORNER * np.abs(turns)]
        ends = self._portals if self.has_tunnel else [*self.approach.starts, self.approach.length]
        return np.unique(np.concatenate((np.arange(0, self.approach.length, _SECTION_STEP), corners, knots, ends)))

    def _in_tunnel(self) -> np.ndarray:
        """A portal is part of its tunnel."""
        inside = np.zeros(len(self.sections), bool)
        for start, end in pairwise(self._portals.tolist()):
            track, s, _ = self.approach.position((start + end) / 2)
            if track.section_at(s).traits.tunnel:
                inside[slice(*self.sections.searchsorted((start - 0.01, end + 0.01)))] = True
        return inside

    @cached_property
    def _portals(self) -> np.ndarray:
        """And every other place where the track's traits can change, and both ends."""
        return self.approach.distances_of(lambda track: track.section_starts)

    def _placed(self, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The centreline there, and its heading."""
        before, centres, after = np.interp(distances + _AROUND, self._vertices, self._line)
        chords = after - before
        return centres, chords / np.maximum(np.abs(chords), 1e-12)
