"""Lines of sight against obstacles and standing trains."""

import numpy as np

from .corridor import Corridor
from .hidden_by_ground import footing
from .obstacles import EYE_REACH, Outlines
from .rays import Rays


def outlines_around(corridor: Corridor) -> Outlines | None:
    scene, obstacles = corridor.scene, []
    if scene.obstacles:
        eyes = corridor.centres
        obstacles = scene.obstacles.around(np.vstack((eyes - EYE_REACH, eyes + EYE_REACH, corridor.lamp)))
    if scene.settings.adjacent_train:
        obstacles += scene.standing_trains(corridor.approach)
    return Outlines(obstacles, corridor.lamp, corridor.centres) if obstacles else None


def against_obstacles(corridor: Corridor, rays: Rays, outlines: Outlines, levelled: np.ndarray) -> None:
    first, ray, number, share = outlines.passages(rays.to_eye)
    if not len(ray):
        return
    described = [
        (one.top, one.bottom, one.top_is_elevation, one.bottom_is_elevation, one.on_rail) for one in outlines.obstacles
    ]
    top, bottom, *flags = np.array(described)[number].T
    fixed_top, fixed_bottom, on_rail = (flag > 0 for flag in flags)
    along = share * rays.distance[ray]
    rail = corridor.rail_at(along)
    ground = np.where(on_rail, rail, footing(corridor, rays, ray, share, rail))
    # Whatever the unknown gradient, nobody sees over a wall that is higher than both the eye and the lamp.
    towering = ~fixed_top & np.isinf(bottom) & (top > max(corridor.lamp_height, corridor.settings.eye_height))
    decided = levelled[ray] | towering
    ground = np.where(levelled[ray], ground, rail)

    height = corridor.heights(rays, ray, share)
    below_top = top + np.where(fixed_top, -corridor.datum, ground) - height
    above_bottom = np.where(np.isinf(bottom), 1, height - bottom - np.where(fixed_bottom, -corridor.datum, ground))
    # What stands on the ground stands above a tunnel, not in it.
    overhead = (np.interp(along, corridor.sections, corridor.tunnel) > 0.999) & ~on_rail & ~fixed_bottom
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
