"""Lines of sight against obstacles, standing trains and the heads of other signals."""

from collections.abc import Iterable

import numpy as np

from .corridor import Corridor
from .formation import within_a_gauge
from .heads import Head
from .hidden_by_terrain import footing
from .obstacles import EYE_REACH, Outlines
from .rays import Assumed, Rays

_OF_ONE_OBSTACLE = ("in_tunnel", "obstacle", "underside")


def outlines_around(corridor: Corridor, heads: Iterable[Head]) -> Outlines | None:
    scene, obstacles = corridor.scene, [head.obstacle(corridor.settings) for head in heads]
    if scene.obstacles:
        eyes = corridor.centres
        obstacles += scene.obstacles.around(np.vstack((eyes - EYE_REACH, eyes + EYE_REACH, corridor.lamp)))
    if scene.settings.adjacent_train:
        obstacles += scene.standing_trains(corridor.approach)
    return Outlines(obstacles, corridor.lamp, corridor.centres) if obstacles else None


def against_obstacles(corridor: Corridor, rays: Rays, outlines: Outlines, levelled: np.ndarray) -> None:
    first, ray, number, share = outlines.passages(rays.to_eye)
    if not len(ray):
        return
    described = [
        (
            one.top,
            one.bottom,
            one.maybe_higher,
            corridor.scene.cleared.get(one.id, 0.0),
            one.assumed,
            one.top_is_elevation,
            one.bottom_is_elevation,
            one.on_rail,
            one.spans_a_track,
            one.fits_a_tunnel,
        )
        for one in outlines.obstacles
    ]
    top, bottom, maybe_higher, cleared, assumed, *flags = np.array(described, float)[number].T
    fixed_top, fixed_bottom, on_rail, spanning, fits = (flag > 0 for flag in flags)
    along = share * rays.distance[ray]
    rail, height = corridor.rail_at(along), corridor.heights(rays, ray, share)
    low, high, is_level = footing(corridor, rays, ray, share)
    # Whatever the unknown gradient, nobody sees over a wall that is higher than both the eye and the lamp.
    towering = ~fixed_top & np.isinf(bottom) & (top > max(corridor.lamp_height, corridor.settings.eye_height))
    decided = levelled[ray] | towering
    # What stands on the ground stands above a tunnel, not in it, unless it would fit there.
    counts = ~((np.interp(along, corridor.sections, corridor.tunnel) > 0.999) & ~on_rail & ~fixed_bottom)
    guessed = (assumed.astype(int) & int(Assumed.OBSTACLE_HEIGHT) > 0) * corridor.settings.obstacle_height
    least = top - guessed - np.where(fixed_top, corridor.datum + rail, 0)
    inside = ~counts & fits & ~(least > corridor.settings.tunnel_height)
    counts |= inside
    maybe_above = inside & ~fixed_top
    at_rail = on_rail | inside | (~levelled[ray] & ~np.isnan(low))
    low, high = np.where(at_rail, rail, low), np.where(at_rail, rail, high)
    # What hangs above the driver's eye is cleared by raising its underside.
    overhead = bottom + np.where(fixed_bottom, -corridor.datum, high) > rail + corridor.settings.eye_height
    top, bottom = top - cleared * ~overhead, bottom + cleared * overhead

    def below_top(ground: np.ndarray) -> np.ndarray:
        return top + np.where(fixed_top, -corridor.datum, ground) - height

    def above_bottom(ground: np.ndarray) -> np.ndarray:
        return np.where(np.isinf(bottom), 1, height - bottom - np.where(fixed_bottom, -corridor.datum, ground))

    if spanning.any():  # nothing stands where trains run
        counts[spanning] &= ~within_a_gauge(
            corridor, corridor.places(rays, ray[spanning], share[spanning]), height[spanning], along[spanning]
        )
    passage = np.searchsorted(first, np.arange(len(ray)), "right") - 1

    def in_one_passage(under_the_top: np.ndarray, over_the_bottom: np.ndarray) -> np.ndarray:
        """A line that enters above and leaves below has gone through it, though no sample lies inside."""
        under_the_top = under_the_top & counts
        return under_the_top & np.logical_or.reduceat(over_the_bottom & counts, first)[passage]

    names = np.array([one.id for one in outlines.obstacles], object)[number]
    struck = in_one_passage(below_top(low) >= 0, above_bottom(high) >= 0) & decided & ~maybe_above
    excess = np.where(overhead, above_bottom(low), below_top(low))
    rests_on = assumed.astype(int) | np.where(is_level & ~on_rail & ~fixed_top, int(Assumed.GROUND), 0)
    rays.assume(ray[counts], rests_on[counts])
    rays.hide(ray[struck], share[struck], excess[struck], names[struck], overhead[struck])
    maybe = in_one_passage(~(below_top(high) + maybe_higher < 0), ~(above_bottom(low) < 0))
    for lacking, cause in (
        (maybe_above, "in_tunnel"),
        (np.isnan(top) | (maybe_higher > 0), "obstacle"),
        (np.isnan(bottom), "underside"),
        ((fixed_top | fixed_bottom) & np.isnan(corridor.datum), "elevation"),
        (np.isnan(low), "ground"),
        (high > low, "error"),
    ):
        some = maybe & lacking
        rays.doubt(ray[some], share[some], cause, names[some] if cause in _OF_ONE_OBSTACLE else None)
