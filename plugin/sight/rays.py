"""A bundle of lines of sight to one lamp, and what has been found on each."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum, IntFlag, auto

import numpy as np

from ..track.polyline import least_of_each


class Visibility(IntEnum):
    """Whether the lamp is seen along a line of sight."""

    SEEN = 0
    UNKNOWN = 1
    HIDDEN = 2


class Assumed(IntFlag):
    """The settings that can stand in for missing data along a line of sight, each under its own name."""

    GROUND = auto()
    OBSTACLE_HEIGHT = auto()
    OBSTACLE_CLEARANCE = auto()
    OBSTACLE_RADIUS = auto()


@dataclass(eq=False)
class Rays:
    """A bundle of lines of sight to one lamp, and what has been found on each.

    Parallel arrays, by rising distance. Heights count from the rail at the signal.
    """

    distance: np.ndarray  # along the track, back from the signal
    to_eye: np.ndarray  # from the lamp, in plan
    climb: np.ndarray  # the eye's height less the lamp's
    state: np.ndarray
    cause: np.ndarray  # what hides it, or what is unknown
    share: np.ndarray  # where it is hidden or in doubt, from the lamp (0) to the eye (1)
    excess: np.ndarray  # by how much
    overhead: np.ndarray  # that is measured down to an underside, and not up to a top
    feature: np.ndarray  # the obstacle of which something is unknown
    assumed: np.ndarray  # flags of Assumed

    @staticmethod
    def clear(distance: np.ndarray, to_eye: np.ndarray, climb: np.ndarray) -> "Rays":
        count = len(distance)
        (state, assumed), (cause, feature) = np.zeros((2, count), np.int8), np.empty((2, count), object)
        share, excess = np.zeros((2, count))
        return Rays(distance, to_eye, climb, state, cause, share, excess, np.zeros(count, bool), feature, assumed)

    def are(self, state: Visibility) -> np.ndarray:
        return self.state == int(state)  # numpy is slow to take an enum

    def merged(self, other: "Rays") -> "Rays":
        order = np.argsort(np.concatenate((self.distance, other.distance)), kind="stable")
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Rays(*(np.concatenate(pair)[order] for pair in pairs))

    def hide(
        self,
        ray: np.ndarray,
        share: np.ndarray,
        excess: np.ndarray,
        cause: str | np.ndarray,
        overhead: np.ndarray | None = None,
    ) -> None:
        """Of several entries for one ray the greatest counts. A ray that is already hidden keeps its cause."""
        if not len(ray):
            return
        worst = least_of_each(ray, -excess)
        worst = worst[~self.are(Visibility.HIDDEN)[ray[worst]]]
        ray = ray[worst]
        self.state[ray], self.share[ray], self.excess[ray] = Visibility.HIDDEN, share[worst], excess[worst]
        self.cause[ray] = cause if isinstance(cause, str) else cause[worst]
        if overhead is not None:
            self.overhead[ray] = overhead[worst]

    def doubt(self, ray: np.ndarray, share: np.ndarray | float, cause: str, feature: np.ndarray | None = None) -> None:
        """Only a ray that is seen so far takes the doubt."""
        if not len(ray):
            return
        seen = self.are(Visibility.SEEN)[ray]
        ray = ray[seen]
        self.state[ray], self.cause[ray] = Visibility.UNKNOWN, cause
        self.share[ray] = share[seen] if isinstance(share, np.ndarray) else share
        if feature is not None:
            self.feature[ray] = feature[seen]

    def assume(self, ray: np.ndarray, flags: np.ndarray | Assumed) -> None:
        flags = np.broadcast_to(np.asarray(flags, np.int8), len(ray))
        for flag in map(int, Assumed):
            self.assumed[ray[flags & flag > 0]] |= flag


def confirmed(ray: np.ndarray, promise: np.ndarray, holds: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Which suspects pass a costly test, when one is enough for each ray. The most promising are tried first."""
    if not len(ray):
        return ray
    first = least_of_each(ray, -promise)
    found = first[holds(first)]
    settled = np.zeros(ray.max() + 1, bool)
    settled[ray[found]] = True
    untried = ~settled[ray]
    untried[first] = False
    (rest,) = untried.nonzero()
    return np.concatenate((found, rest[holds(rest)])) if len(rest) else found
