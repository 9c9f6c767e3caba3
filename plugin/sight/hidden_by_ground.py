"""Lines of sight against the ground: the formation at rail level, and what lies beyond it."""

import numpy as np

from .corridor import Corridor, Piercings
from .formation import NearbyTracks, formation_under
from .hidden_by_terrain import against_terrain
from .rays import Assumed, Rays, Visibility


def against_profile(corridor: Corridor, rays: Rays, pierced: Piercings, levelled: np.ndarray) -> None:
    """A crest of the approach itself."""
    under = pierced.passes & (pierced.height < 0)
    if under.any():
        under &= levelled[pierced.ray, None]
        beyond = under & (pierced.offset > corridor.settings.formation) & ~corridor.tunnel
        if corridor.scene.is_level and not corridor.scene.terrain:
            under &= np.isfinite(pierced.offset) | corridor.tunnel
            rays.assume(pierced.ray[beyond.any(axis=1)], Assumed.GROUND)
        else:
            under &= ~beyond
        under = _less_false_summits(corridor, rays, pierced, under)
        rays.hide(pierced.rays_of(under), pierced.share[under], -pierced.height[under], "profile")


def _less_false_summits(corridor: Corridor, rays: Rays, pierced: Piercings, under: np.ndarray) -> np.ndarray:
    """A profile from a surface model climbs over a wide deck. What such a summit hides is only in doubt."""
    doubted = under & corridor.near_a_step
    rays.doubt(pierced.rays_of(doubted), pierced.share[doubted], "summit")
    return under & ~doubted


def over_rounded_summits(corridor: Corridor, rays: Rays, pierced: Piercings) -> None:
    """A profile from the terrain may be too low at a summit, and too high under the eye or the lamp."""
    if (rounding := corridor.rounding) is not None:
        at_eye = np.interp(rays.distance[pierced.ray], corridor.sections, rounding)[:, None]
        height = pierced.height + rounding[0] + pierced.share * (at_eye - rounding[0])
        low = pierced.passes & (height < rounding)
        rays.doubt(pierced.rays_of(low), pierced.share[low], "summit")


def against_ground(corridor: Corridor, rays: Rays, pierced: Piercings, levelled: np.ndarray) -> None:
    """What lies under the lines that stray off their own formation."""
    undecided = (levelled & ~rays.are(Visibility.HIDDEN))[pierced.ray, None]
    off = pierced.passes & (pierced.offset > corridor.settings.formation) & ~corridor.tunnel & undecided
    if not off.any():
        return
    nearby_tracks = NearbyTracks(corridor, pierced, off)
    _against_other_formations(corridor, rays, pierced, off & (pierced.height < nearby_tracks.lift()))
    if terrain := corridor.scene.terrain:
        against_terrain(corridor, rays, pierced, off, terrain)
    else:
        _without_terrain(corridor, rays, pierced, off, nearby_tracks.widths())


def _against_other_formations(corridor: Corridor, rays: Rays, pierced: Piercings, low: np.ndarray) -> None:
    """A line that has left its own formation can still strike another track's, at a crest or on a ramp."""
    if low.any():
        low &= np.isfinite(pierced.offset)
        ray, share, depth = pierced.rays_of(low), pierced.share[low], np.zeros(low.shape)
        depth[low] = formation_under(corridor, rays, ray, share) - corridor.heights(rays, ray, share)
        struck = _less_false_summits(corridor, rays, pierced, depth > 0)
        rays.hide(pierced.rays_of(struck), pierced.share[struck], depth[struck], "profile")


def _without_terrain(
    corridor: Corridor, rays: Rays, pierced: Piercings, off: np.ndarray, widths: np.ndarray | None
) -> None:
    """Nothing is known of the ground beyond the formation, however many tracks side by side have widened that."""
    hairpin = off & np.isinf(pierced.offset)
    if widths is not None:
        off = off & ((pierced.left < -widths[0]) | (pierced.left > widths[1]) | hairpin)
    if corridor.scene.is_level:
        rays.assume(pierced.ray[off.any(axis=1)], Assumed.GROUND)
        off = hairpin  # between two arms of the line, no one rail gives the level
    (rows,) = off.any(axis=1).nonzero()
    rays.doubt(
        pierced.ray[rows], pierced.share[rows, (off[rows] * np.abs(pierced.left[rows])).argmax(axis=1)], "ground"
    )
