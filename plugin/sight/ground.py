"""Lines of sight against the ground: the formation at rail level, and beyond it the terrain."""

import numpy as np

from ..track.profile import HEADROOM
from .corridor import Corridor, Piercings
from .rays import Rays, State, confirmed
from .terrain import Terrain

_WIDEST_STRAY = 200.0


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
    undecided = (levelled & (rays.state != State.HIDDEN))[pierced.ray, None]
    off = pierced.passes & (pierced.offset > corridor.settings.formation) & ~corridor.tunnel & undecided
    if not off.any():
        return
    _against_other_formations(corridor, rays, pierced, off)
    if terrain := corridor.scene.terrain:
        _against_terrain(corridor, rays, pierced, off, terrain)
    else:
        _without_terrain(corridor, rays, pierced, off & np.isinf(pierced.offset) if _is_flat(corridor) else off)


def footing(corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray, rail: np.ndarray) -> np.ndarray:
    """What an obstacle stands on."""
    if not corridor.scene.terrain:
        return rail
    formation = _formation(corridor, rays, ray, share, decks=False)
    terrain = corridor.scene.terrain.heights(corridor.places(rays, ray, share)) - corridor.datum
    return np.where(np.isnan(formation), terrain, formation)


def _is_flat(corridor: Corridor) -> bool:
    """Where only obstacles are given, the ground is at rail level."""
    return corridor.scene.obstacles is not None and corridor.scene.terrain is None


def _against_other_formations(corridor: Corridor, rays: Rays, pierced: Piercings, off: np.ndarray) -> None:
    """A line that has left its own formation can still strike another track's, at a crest or on a ramp."""
    reach = min(float(pierced.offset[off].max()), _WIDEST_STRAY) + corridor.settings.formation
    low = off & (pierced.height < corridor.lift(reach))
    if low.any():
        low &= np.isfinite(pierced.offset)
        ray, share = pierced.rays_of(low), pierced.share[low]
        depth = _formation(corridor, rays, ray, share) - corridor.heights(rays, ray, share)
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
            some = np.flatnonzero(doubtful & (rays.state[ray] == State.SEEN))
            central = -np.abs(share[some] - ((start + stop) / 2)[line[some]])
            rays.doubt(ray[some[_off_formation(corridor, rays, ray[some], share[some], central)]], cause)


def _without_terrain(corridor: Corridor, rays: Rays, pierced: Piercings, off: np.ndarray) -> None:
    """One point off every formation is enough for a ray. The furthest from its own nearly always is one."""
    rows = (off.any(axis=1) & (rays.state[pierced.ray] == State.SEEN)).nonzero()[0]
    ray, share, off = pierced.ray[rows], pierced.share[rows], off[rows]
    offset = np.where(off, pierced.offset[rows], 0)
    furthest = np.arange(len(rows)), offset.argmax(axis=1)
    unknown = np.isinf(offset[furthest]) | np.isnan(_formation(corridor, rays, ray, share[furthest]))
    rays.doubt(ray[unknown], "ground")
    if not unknown.all():
        off[unknown] = False
        ray = ray[off.nonzero()[0]]
        rays.doubt(ray[np.isnan(_formation(corridor, rays, ray, share[off]))], "ground")


def _off_formation(
    corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray, promise: np.ndarray
) -> np.ndarray:
    return confirmed(ray, promise, lambda some: np.isnan(_formation(corridor, rays, ray[some], share[some])))


def _formation(corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray, decks: bool = True) -> np.ndarray:
    """The rail level under points of the rays, NaN off the formation. A track of unknown height is at ours."""
    levels = np.full(len(ray), np.nan)
    near = corridor.scene.tracks_near(corridor.places(rays, ray, share), corridor.settings.formation)
    if not len(near.point):
        return levels
    along = (share * rays.distance[ray])[near.point]
    rail, level = corridor.rail_at(along), near.elevation - corridor.datum
    level = np.where(np.isnan(level), rail, level)
    followed = (near.track[:, None] == [leg.track.index for leg in corridor.approach.legs]).any(axis=1)
    own = followed & (np.abs(level - rail) < HEADROOM)
    underground = corridor.has_tunnel and np.interp(along, corridor.sections, corridor.tunnel) > 0
    overhead = near.bridge & (level > rail + HEADROOM)
    (counting,) = ((own | (near.tunnel == underground)) & ~overhead & (decks | ~near.bridge)).nonzero()
    furthest_first = counting[(-near.distance[counting]).argsort()]
    levels[near.point[furthest_first]] = level[furthest_first]
    return levels
