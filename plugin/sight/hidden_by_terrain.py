"""Lines of sight against a terrain or surface model."""

import numpy as np

from ..track.polyline import distances_to
from .corridor import Corridor, Piercings
from .formation import formation_under, off_formation
from .obstacles import encloses
from .rays import Assumed, Rays, Visibility
from .terrain import Terrain
from .terrain_on_track import PORTAL_PIXELS


def against_terrain(corridor: Corridor, rays: Rays, pierced: Piercings, off: np.ndarray, terrain: Terrain) -> None:
    """Where the lines stray `off` their own formation. The terrain decides only by more than its own error."""
    (rows,) = off.any(axis=1).nonzero()
    straying, off = pierced.ray[rows], off[rows]
    before, after = off.argmax(axis=1) - 1, off.shape[1] - off[:, ::-1].argmax(axis=1)
    hairpin = (off & np.isinf(pierced.offset[rows])).any(axis=1)
    start = np.where(hairpin | (before < 0), 0, pierced.share[rows, before])
    stop = np.where(hairpin, 1, pierced.share[rows, np.minimum(after, off.shape[1] - 1)])
    line, share, ground = terrain.along(corridor.lamp, corridor.lamp + rays.to_eye[straying], start, stop)
    ray = straying[line]
    depth = (
        ground - corridor.scene.cleared.get(terrain.cause, 0.0) - corridor.datum - corridor.heights(rays, ray, share)
    )

    scene, is_unknown = corridor.scene, np.isnan(depth)
    proves = terrain.trusted and not scene.is_coarse
    (close,) = (depth > (-corridor.terrain_error.too_low.max() if proves else 0)).nonzero()
    along = share[close] * rays.distance[ray[close]]
    too_high, too_low = corridor.terrain_error_at(along)
    is_struck = depth[close] > too_high
    if corridor.has_tunnel and scene.is_coarse:  # a large pixel beside a portal is partly the hill above it
        is_struck &= ~corridor.near_a_tunnel(along, terrain.pixel)
    struck = close[is_struck]
    struck = struck[off_formation(corridor, rays, ray[struck], share[struck], depth[struck])]
    rays.hide(ray[struck], share[struck], depth[struck], terrain.cause)

    def beyond_the_formation(some: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """One of these samples for each ray that is seen so far."""
        if not len(some := some[rays.are(Visibility.SEEN)[ray[some]]]):
            return some, np.empty(0)
        central = -np.abs(share[some] - ((start + stop) / 2)[line[some]])
        some = some[off_formation(corridor, rays, ray[some], share[some], central)]
        return ray[some], share[some]

    is_level = scene.is_level and terrain.trusted  # else the terrain may hold a hill that cannot be placed
    if proves or is_level:
        rays.doubt(*beyond_the_formation(close[depth[close] > -too_low]), "error" if proves else "coarse")
    if terrain.may_be_a_surface:  # over the formation of another track
        above = close[(depth[close] > 0) & rays.are(Visibility.SEEN)[ray[close]]]
        if len(above):
            _doubt_beneath(corridor, rays, ray[above], share[above], terrain)
    if is_level:
        (assumed,) = (is_unknown | (not proves)).nonzero()
        if len(assumed):
            ray_of, share_of = ray[assumed], share[assumed]
            is_low = corridor.heights(rays, ray_of, share_of) < corridor.rail_at(share_of * rays.distance[ray_of])
            rays.doubt(*beyond_the_formation(assumed[is_low]), "ground")
            rays.assume(beyond_the_formation(assumed)[0], Assumed.GROUND)
        return
    if is_unknown.any():
        rays.doubt(*beyond_the_formation(np.flatnonzero(is_unknown)), "ground")
    if not proves:
        rays.doubt(*beyond_the_formation(np.arange(len(ray))), "coarse" if terrain.trusted else "datum")


def against_surface(corridor: Corridor, rays: Rays, levelled: np.ndarray, terrain: Terrain) -> None:
    """A fine raster above a line of sight over the formation shows the top of something, and not what is beneath."""
    if not (stretch := corridor.raised_stretch):
        return
    (some,) = (levelled & rays.are(Visibility.SEEN) & (rays.distance > stretch[0])).nonzero()
    if not len(some):
        return
    # In a curve the line of sight is shorter than the track, so the stretch is only roughly where it is abreast.
    slack = np.abs(1 - np.hypot(*rays.to_eye[some].T) / rays.distance[some])
    start, stop = (
        np.clip(end / rays.distance[some] + way * slack, 0, 1) for end, way in zip(stretch, (-1, 1), strict=True)
    )
    line, share, top = terrain.along(corridor.lamp, corridor.lamp + rays.to_eye[some], start, stop)
    above = top - corridor.datum > corridor.heights(rays, some[line], share)
    _doubt_beneath(corridor, rays, some[line[above]], share[above], terrain)


def footing(
    corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What an obstacle stands on: the lowest and the highest that it may be, or NaN; and whether it is only assumed."""
    scene, along = corridor.scene, share * rays.distance[ray]
    low = high = np.full(len(ray), np.nan)
    if scene.terrain:
        ground = scene.terrain.heights(corridor.places(rays, ray, share)) - corridor.datum
        too_high, too_low = corridor.terrain_error_at(along)
        low, high = ground - too_high, ground + too_low
    formation = formation_under(corridor, rays, ray, share, decks=False)
    is_assumed = np.isnan(formation) & np.isnan(low) & scene.is_level
    exact = np.where(is_assumed, corridor.rail_at(along), formation)
    return np.where(np.isnan(exact), low, exact), np.where(np.isnan(exact), high, exact), is_assumed


def _doubt_beneath(corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray, terrain: Terrain) -> None:
    """Unless the raster shows the signal itself, the hill over a tunnel, or a deck whose underside is given."""
    blur, along = PORTAL_PIXELS * terrain.pixel, share * rays.distance[ray]
    counts = along > blur
    if corridor.has_tunnel:
        counts &= ~corridor.near_a_tunnel(along, blur)
    ray, share = ray[counts], share[counts]
    counts = ~under_a_deck(corridor, corridor.places(rays, ray, share), blur)
    rays.doubt(ray[counts], share[counts], "surface")


def under_a_deck(corridor: Corridor, points: np.ndarray, margin: float) -> np.ndarray:
    """Whether each point is within the margin of an obstacle that has an underside, which then answers for it."""
    found = np.zeros(len(points), bool)
    if len(points) and (obstacles := corridor.scene.obstacles):
        for deck in (one for one in obstacles.around(points) if np.isfinite(one.bottom)):
            corners = deck.edges.reshape(-1, 2)
            near = ((points >= corners.min(axis=0) - margin) & (points <= corners.max(axis=0) + margin)).all(axis=1)
            found[near] |= _within(deck.edges, deck.solid, points[near], margin)
    return found


def _within(edges: np.ndarray, solid: bool, points: np.ndarray, margin: float) -> np.ndarray:
    near = np.min([distances_to(points, edge) for edge in edges], axis=0) <= margin
    if solid:
        from_each = (edges - points[:, None, None]).reshape(-1, 2, 2)
        near[encloses(from_each, np.arange(len(points)).repeat(len(edges)))] = True
    return near
