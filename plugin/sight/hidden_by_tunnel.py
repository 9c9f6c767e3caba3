"""Lines of sight against a tunnel's walls and crown."""

import numpy as np

from ..track.profile import HEADROOM
from .corridor import Corridor, Piercings
from .rays import Rays, confirmed


def against_tunnel(corridor: Corridor, rays: Rays, pierced: Piercings, levelled: np.ndarray) -> None:
    least, most = corridor.bore
    rays.hide(*_outside(corridor, rays, pierced, most, levelled), "tunnel")
    if (least < most).any():
        ray, share, _ = _outside(corridor, rays, pierced, least, levelled)
        rays.doubt(ray, share, "bore")


def _outside(
    corridor: Corridor, rays: Rays, pierced: Piercings, bore: np.ndarray, levelled: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where lines leave this bore, through a wall or else the crown: the ray, the share and the excess."""
    half_width, (right, left, crown) = corridor.settings.tunnel_half_width, bore
    inside = pierced.passes & corridor.tunnel
    beyond = inside & (pierced.offset > np.where(pierced.left > 0, left, right) + 1e-6)
    row, section = beyond.nonzero()
    ray, share = pierced.ray[row], pierced.share[beyond]

    def in_no_other_bore(some: np.ndarray) -> np.ndarray:
        near = corridor.scene.tracks_near(corridor.places(rays, ray[some], share[some]), half_width)
        other_level = np.abs(near.elevation - corridor.datum - corridor.rail[section[some]][near.point]) > HEADROOM
        return np.bincount(near.point[near.tunnel & ~other_level], minlength=len(some)) == 0

    wall = confirmed(ray, pierced.offset[beyond], in_no_other_bore)
    above = inside & (pierced.height > crown) & levelled[pierced.ray, None]
    above[row[wall]] = False
    return (
        np.concatenate((ray[wall], pierced.rays_of(above))),
        np.concatenate((share[wall], pierced.share[above])),
        np.concatenate(((crown - pierced.height)[beyond][wall], (pierced.height - crown)[above])),
    )
