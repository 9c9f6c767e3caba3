"""A bundle of lines of sight to one lamp, and what has been found on each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from ..track.polyline import least_of_each


class Visibility(IntEnum):
    """Whether the lamp is seen along a line of sight."""

    SEEN = 0
    UNKNOWN = 1
    HIDDEN = 2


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
    share: np.ndarray  # where it is hidden, from the lamp (0) to the eye (1)
    excess: np.ndarray  # by how much
    cleared: Mapping[str, float] = field(default_factory=dict)  # as the scene has it

    @staticmethod
    def clear(distance: np.ndarray, to_eye: np.ndarray, climb: np.ndarray) -> "Rays":
        count = len(distance)
        return Rays(distance, to_eye, climb, np.zeros(count, np.int8), np.empty(count, object), *np.zeros((2, count)))

    def are(self, state: Visibility) -> np.ndarray:
        return self.state == int(state)  # numpy is slow to take an enum

    def merged(self, other: "Rays") -> "Rays":
        order = np.argsort(np.concatenate((self.distance, other.distance)), kind="stable")
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Rays(*(np.concatenate(pair)[order] if isinstance(pair[0], np.ndarray) else pair[0] for pair in pairs))  # type: ignore[arg-type]

    def hide(self, ray: np.ndarray, share: np.ndarray, excess: np.ndarray, cause: str | np.ndarray) -> None:
        """Of several entries for one ray the greatest counts. A ray that is already hidden keeps its cause."""
        for name, metres in self.cleared.items():
            left = (cause != name) | (excess > metres)
            ray, share, excess = ray[left], share[left], excess[left]
            cause = cause if isinstance(cause, str) else cause[left]
        if not len(ray):
            return
        worst = least_of_each(ray, -excess)
        worst = worst[~self.are(Visibility.HIDDEN)[ray[worst]]]
        ray = ray[worst]
        self.state[ray], self.share[ray], self.excess[ray] = Visibility.HIDDEN, share[worst], excess[worst]
        self.cause[ray] = cause if isinstance(cause, str) else cause[worst]

    def doubt(self, ray: np.ndarray, cause: str) -> None:
        ray = ray[self.are(Visibility.SEEN)[ray]]
        self.state[ray], self.cause[ray] = Visibility.UNKNOWN, cause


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
