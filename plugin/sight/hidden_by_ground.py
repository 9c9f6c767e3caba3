"""Lines of sight against the ground: the formation at rail level, and beyond it the terrain."""

import numpy as np

from .corridor import Corridor, Piercings
from .formation import NearbyTracks, formation_under
from .rays import Rays, Visibility, confirmed
from .terrain import Terrain


def against_profile(corridor: Corridor, rays: Rays, pierced: Piercings, levelled: np.ndarray) -> None:
    """A crest of the approach itself."""
    under = pierced.passes & (pierced.height < 0)
    if under.any():
        reach = np.finfo(float).max if _is_flat(corridor) else corridor.settings.formation
        under &= levelled[pierced.ray, None] & ((pierced.offset <= reach) | corridor.tunnel)
        rays.hide(pierced.rays_of(under), pierced.share[under], -pierced.height[under], "profile")


def over_rounded_summits(corridor: Corridor, rays: Rays, pierced: Piercings) -> None:
    """A profile from the terrain may be too low at a summit, and too high under the eye or the lamp."""
    if (rounding := corridor.rounding) is not None:
        at_eye = np.interp(rays.distance[pierced.ray], corridor.sections, rounding)[:, None]
        height = pierced.height + rounding[0] + pierced.share * (at_eye - rounding[0])
        rays.doubt(pierced.rays_of(pierced.passes & (height < rounding)), "summit")


def against_ground(corridor: Corridor, rays: Rays, pierced: Piercings, levelled: np.ndarray) -> None:
    """What lies under the lines that stray off their own formation."""
    undecided = (levelled & ~rays.are(Visibility.HIDDEN))[pierced.ray, None]
    off = pierced.passes & (pierced.offset > corridor.settings.formation) & ~corridor.tunnel & undecided
    if not off.any():
        return
    nearby_tracks = NearbyTracks(corridor, pierced, off)
    _against_other_formations(corridor, rays, pierced, off & (pierced.height < nearby_tracks.lift()))
    if terrain := corridor.scene.terrain:
        _against_terrain(corridor, rays, pierced, off, terrain)
    elif _is_flat(corridor):
        rays.doubt(pierced.rays_of(off & np.isinf(pierced.offset)), "ground")
    else:
        _without_terrain(rays, pierced, off, nearby_tracks.widths())


def footing(corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray, rail: np.ndarray) -> np.ndarray:
    """What an obstacle stands on."""
    if not corridor.scene.terrain:
        return rail
    formation = formation_under(corridor, rays, ray, share, decks=False)
    terrain = corridor.scene.terrain.heights(corridor.places(rays, ray, share)) - corridor.datum
    return np.where(np.isnan(formation), terrain, formation)


def _is_flat(corridor: Corridor) -> bool:
    """Where only obstacles are given, the ground is at rail level."""
    return corridor.scene.obstacles is not None and corridor.scene.terrain is None


def _against_other_formations(corridor: Corridor, rays: Rays, pierced: Piercings, low: np.ndarray) -> None:
    """A line that has left its own formation can still strike another track's, at a crest or on a ramp."""
    if low.any():
        low &= np.isfinite(pierced.offset)
        ray, share = pierced.rays_of(low), pierced.share[low]
        depth = formation_under(corridor, rays, ray, share) - corridor.heights(rays, ray, share)
        struck = depth > 0
        rays.hide(ray[struck], share[struck], depth[struck], "profile")


def _against_terrain(corridor: Corridor, rays: Rays, pierced: Piercings, off: np.ndarray, terrain: Terrain) -> None:
    (rows,) = off.any(axis=1).nonzero()
    straying, off = pierced.ray[rows], off[rows]
    before, after = off.argmax(axis=1) - 1, off.shape[1] - off[:, ::-1].argmax(axis=1)
    hairpin = (off & np.isinf(pierced.offset[rows])).any(axis=1)
    start = np.where(hairpin | (before < 0), 0, pierced.share[rows, before])
    stop = np.where(hairpin, 1, pierced.share[rows, np.minimum(after, off.shape[1] - 1)])
    line, share, ground = terrain.along(corridor.lamp, corridor.lamp + rays.to_eye[straying], start, stop)
    ray = straying[line]
    depth = ground - corridor.datum - corridor.heights(rays, ray, share)

    (struck,) = (depth > 0).nonzero()
    if corridor.has_tunnel and corridor.scene.is_coarse:  # a large pixel beside a portal is partly the hill above it
        along = share[struck] * rays.distance[ray[struck]]
        struck = struck[
            np.abs(along[:, None] - corridor.sections[corridor.tunnel]).min(axis=1, initial=np.inf) > terrain.pixel
        ]
    struck = struck[_off_formation(corridor, rays, ray[struck], share[struck], depth[struck])]
    rays.hide(ray[struck], share[struck], depth[struck], "terrain")
    # Ground that cannot be relied on is a doubt wherever the line is over it.
    proves = terrain.trusted and not corridor.scene.is_coarse
    for doubtful, cause in ((np.isnan(depth), "ground"), (not proves, "coarse" if terrain.trusted else "datum")):
        if np.any(doubtful):
            some = np.flatnonzero(doubtful & rays.are(Visibility.SEEN)[ray])
            central = -np.abs(share[some] - ((start + stop) / 2)[line[some]])
            rays.doubt(ray[some[_off_formation(corridor, rays, ray[some], share[some], central)]], cause)


def _without_terrain(rays: Rays, pierced: Piercings, off: np.ndarray, widths: np.ndarray | None) -> None:
    """Nothing is known of the ground beyond the formation, however many tracks side by side have widened that."""
    if widths is not None:
        off = off & ((pierced.left < -widths[0]) | (pierced.left > widths[1]) | np.isinf(pierced.offset))
    rays.doubt(pierced.ray[off.any(axis=1)], "ground")


def _off_formation(
    corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray, promise: np.ndarray
) -> np.ndarray:
    return confirmed(ray, promise, lambda some: np.isnan(formation_under(corridor, rays, ray[some], share[some])))
