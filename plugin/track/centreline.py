"""A centreline as the user drew it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

FOR_SHUNTING = ("yard", "spur")  # values of `service`


class Traits(NamedTuple):
    """What a stretch of track is like. None is unknown."""

    track: str | None = None
    speed: float | None = None
    speed_b: float | None = None
    tunnel: bool = False
    bridge: bool = False
    service: str | None = None
    electrified: bool | None = None
    cab_signalling: bool | None = False
    category: str | None = None
    speed_c: float | None = None
    block_system: str | None = None
    assumed: frozenset[str] = frozenset()  # those of the above that a setting gives


@dataclass(eq=False)
class Centreline:
    """One drawn line of the tracks layer, before it is joined to the others."""

    label: str
    row: int
    line: str | None
    traits: Traits
    xy: np.ndarray  # in the working plane, with no repeated vertex
    z: np.ndarray  # NaN where there is none, and so is m
    m: np.ndarray
