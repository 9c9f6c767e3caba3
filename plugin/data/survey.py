"""The inputs once they have been read into the model."""

from dataclasses import dataclass

from ..problems import Problems
from ..settings import Settings
from ..sight.scene import Scene
from ..track.addresses import Addresses
from ..track.layout import Layout
from ..track.network import Network, Position
from .input_layer import InputLayer


@dataclass(frozen=True, eq=False)
class LineSurvey:
    """The tracks and their km: all that `locate` and `measure` need."""

    layers: dict[str, list[InputLayer]]
    network: Network
    addresses: Addresses
    problems: Problems
    settings: Settings

    def layer(self, role: str) -> InputLayer | None:
        return self.layers[role][0] if role in self.layers else None


@dataclass(frozen=True, eq=False)
class Survey(LineSurvey):
    """Every input, read into the model: the tracks, what stands along them, and what can hide a signal."""

    layout: Layout
    scene: Scene


def facing(at: Position, direction: str) -> Position | None:
    """None if the direction is by km and the track has none."""
    if direction in ("increasing", "decreasing"):
        scale = at.track.scale
        return at._replace(way=scale.sense * (1 if direction == "increasing" else -1)) if scale else None
    # Where two features meet, it is the first in the layer that says which way is forward.
    section = min((at.track.section_at(at.s + step) for step in (-0.05, 0.05)), key=lambda section: section.row)
    return at._replace(way=section.drawn * (1 if direction == "forward" else -1))
