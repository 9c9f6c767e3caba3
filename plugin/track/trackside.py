"""What stands along the track: signals, and the points that they protect."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..settings import Settings
from .network import Position

MAIN_KINDS = frozenset({"main", "combined"})
STOP_KINDS = MAIN_KINDS | {"second_category"}
ROUTE_ENDS = MAIN_KINDS | {"stop"}
HOLDING_ENDS = STOP_KINDS | {"stop"}
HOLDING_KINDS = HOLDING_ENDS | {"crossing"}  # all at which a train may have to wait
OPPOSITE = {"left": "right", "right": "left"}
SWITCH_POINTS = ("toe", "fouling_point")
NEAR_MISS = "near_miss"  # the kind of a mark where a track ends so near another that a switch may be meant

_HIGHEST_DWARF = 2.0


@dataclass(frozen=True, eq=False)
class Signal:
    """A signal on its track, with what the schedule says of it."""

    id: str
    kind: str
    position: Position  # its way is that of the trains it governs
    name: str | None = None
    function: str | None = None
    function_inferred: bool = False
    side: str | None = None
    offset: float | None = None
    height: float | None = None
    overlap: float | None = None
    coded_length: float | None = None
    semaphore: bool | None = None
    standing_start: bool | None = None
    imperative: bool | None = None
    dwarf: bool | None = None
    screen: str | None = None
    signal_system: str | None = None  # L or N, in Switzerland
    lamp_unknown: bool = False  # its side, offset or height was given but could not be read
    axis_track: str | None = None  # the track that it names, where the centreline does not have that name
    row: int | None = None  # in the user's table; None for a proposal
    reason: str | None = None  # why a proposal stands here

    @property
    def title(self) -> str:
        """What a map or a form calls it."""
        return self.name or self.id

    @property
    def high(self) -> bool:
        """Whether it is known to be no dwarf."""
        return (self.height or 0) > _HIGHEST_DWARF if self.dwarf is None else not self.dwarf

    @property
    def is_low(self) -> bool:
        """A shunting signal is taken for a dwarf unless it is known to be high."""
        return bool(self.dwarf) or (self.kind == "shunting" and not self.high)

    def left(self, settings: Settings) -> float:
        """How far the lamp is to the driver's left. With no side given it is taken to be on the left."""
        if self.side == "above":
            return 0.0
        offset = settings.lamp_offset if self.offset is None else self.offset
        return -offset if self.side == "right" else offset

    def mast(self, settings: Settings) -> np.ndarray:
        return self.position.point(self.left(settings))

    def lamp_height(self, settings: Settings) -> float:
        if self.height is not None:
            return self.height
        return settings.dwarf_height if self.is_low else settings.lamp_height


class Mark(NamedTuple):
    """A point on one track: a level crossing, a toe, a fouling point, a portal. One point may mark several tracks."""

    id: str
    kind: str
    position: Position
    both_ways: bool = True  # else it concerns only trains going the way of its position
    # A train reaches it this far before `position`. A fouling point is marked at its switch, and a crossing's near
    # edge at its middle, so that a signal standing between the two still finds it ahead.
    setback: float = 0.0
    node: int = 0  # the number of the switch or diamond that it belongs to, if any
    computed: bool = False  # from the centrelines, not given by the user
    name: str | None = None
    width: float | None = None
    length: float | None = None
    barriers: bool | None = None
    maybe_flyover: bool = False  # of lines that cross with no vertex in common, so that no diamond is certain
    own_signal: bool = False  # a level crossing that asks for one
    doubt: float = (
        0.0  # a computed fouling point may lie this much nearer its switch, if the tracks are drawn too close
    )
    speed: float | None = None  # over the diverging track of a toe

    @property
    def at_node(self) -> bool:
        """If so, it concerns only the leg that it is on."""
        return self.node > 0

    @property
    def least_setback(self) -> float:
        return self.setback - self.doubt

    @property
    def approaches(self) -> tuple[Position, ...]:
        """Its place, facing each way that it concerns."""
        return (self.position, self.position.reversed()) if self.both_ways else (self.position,)


def name_other_tracks(one: Signal, other: Signal) -> bool:
    return bool(one.axis_track and other.axis_track) and one.axis_track != other.axis_track


def called(thing: Signal | Mark) -> str:
    """In a sentence: its name, and its id too if that differs."""
    return f"{thing.name} ({thing.id})" if thing.name and thing.name != thing.id else thing.id
