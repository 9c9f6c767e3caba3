"""The formation, where the ground is at rail level: of the approach itself, and of the other tracks around it."""

import numpy as np

from ..track.polyline import firsts
from ..track.profile import HEADROOM
from .corridor import Corridor, Piercings
from .rays import Rays, confirmed
from .scene import TrackNear

_NO_WIDER = 0.02  # less than this is ignored: a track widens its own formation a little at each vertex of a curve


def formation_under(
    corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray, decks: bool = True
) -> np.ndarray:
    """Its level under points of the rays; NaN off the formation."""
    levels = np.full(len(ray), np.nan)
    near = corridor.scene.tracks_near(corridor.places(rays, ray, share), corridor.settings.formation)
    if not len(near.point):
        return levels
    level, is_ground = _as_ground(corridor, near, (share * rays.distance[ray])[near.point])
    (counting,) = (is_ground & (decks | ~near.bridge)).nonzero()
    furthest_first = counting[(-near.distance[counting]).argsort()]
    levels[near.point[furthest_first]] = level[furthest_first]
    return levels


def off_formation(
    corridor: Corridor, rays: Rays, ray: np.ndarray, share: np.ndarray, promise: np.ndarray
) -> np.ndarray:
    """Of these points of the rays, at least one for each ray that has any off the formation of every track."""
    return confirmed(ray, promise, lambda some: np.isnan(formation_under(corridor, rays, ray[some], share[some])))


def within_a_gauge(
    corridor: Corridor,
    points: np.ndarray,
    height: np.ndarray,
    along: np.ndarray,
    wider: float = 0.0,
    higher: float = 0.0,
) -> np.ndarray:
    """Whether each point, so high and so far along the approach, lies where the trains of some track run."""
    settings = corridor.settings
    near = corridor.scene.tracks_near(points, settings.train_width / 2 + wider)
    level, counts = _as_ground(corridor, near, along[near.point])
    above = height[near.point] - level
    inside = counts & (above > -HEADROOM) & (above <= settings.train_height + higher)
    return np.bincount(near.point[inside], minlength=len(points)) > 0


class NearbyTracks:
    """The tracks in each cross-section, as far to either side as some lines of sight stray.

    One search for a cross-section serves all the lines that pierce it.
    """

    def __init__(self, corridor: Corridor, pierced: Piercings, off: np.ndarray) -> None:
        self._corridor, self._index = corridor, corridor.scene.network.index
        left = pierced.left * off
        self._strays = np.array((-left.min(axis=0), left.max(axis=0)))  # to the right, to the left
        (strayed,) = self._strays.any(axis=0).nonzero()
        reach = float(self._strays.max())
        centres, headings = corridor.centres[strayed], corridor.headings[strayed]
        self._found = self._index.abreast(centres, headings, reach, corridor.settings.formation)
        self._section = strayed[self._found.point]

    def lift(self) -> np.ndarray:
        """For each cross-section, the most that any of them can be higher than the approach."""
        corridor, section = self._corridor, self._section
        highest = np.full(len(corridor.sections), np.nan)
        (starts,) = firsts(section).nonzero()
        highest[section[starts]] = np.fmax.reduceat(corridor.scene.network.highest_rail[self._found.segment], starts)
        return np.fmax(highest - corridor.rail - corridor.datum, 0)

    def widths(self) -> np.ndarray | None:
        """How far the formation surely runs unbroken to the right and to the left; None if no track widens it."""
        corridor, formation, found = self._corridor, self._corridor.settings.formation, self._found
        share = np.clip(-found.start.real / (found.step.real + 1e-12), 0, 1)
        nearest = found.start + share * found.step  # to the cross-section
        side, middle = (nearest.imag > 0).astype(int), np.abs(nearest.imag)
        half = np.sqrt(np.maximum(formation**2 - nearest.real**2, 0))
        (some,) = ((middle + half > formation + _NO_WIDER) & (self._strays[side, self._section] > 0)).nonzero()
        if not len(some):
            return None
        places = self._index.places(self._section[some], found.segment[some], share[some], middle[some])
        near = corridor.scene.described(places)
        some = some[_as_ground(corridor, near, corridor.sections[near.point])[1]]
        where, inner, outer = (side[some], self._section[some]), (middle - half)[some], (middle + half)[some]
        widths = np.full(self._strays.shape, float(formation))
        while (joins := (inner <= widths[where]) & (outer > widths[where])).any():
            widths[where[0][joins], where[1][joins]] = outer[joins]
        return widths


def _as_ground(corridor: Corridor, near: TrackNear, along: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The level of tracks met so far along the approach, and whether each is ground to a line of sight there.

    A track of unknown height is at ours.
    """
    rail, level = corridor.rail_at(along), near.elevation - corridor.datum
    level = np.where(np.isnan(level), rail, level)
    followed = (near.track[:, None] == [leg.track.index for leg in corridor.approach.legs]).any(axis=1)
    own = followed & (np.abs(level - rail) < HEADROOM)
    underground = corridor.has_tunnel and np.interp(along, corridor.sections, corridor.tunnel) > 0
    overhead = near.bridge & (level > rail + HEADROOM)
    return level, (own | (near.tunnel == underground)) & ~overhead
