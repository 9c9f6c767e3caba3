"""Which functions' rules a main signal answers to: what the layout proves, and what it leaves open."""

from collections.abc import Collection
from typing import NamedTuple

from ..track.paths import Ending, straight_on
from ..track.trackside import MAIN_KINDS, SWITCH_POINTS, Signal
from .standing import Standing
from .stations import Entry

HOME, DEPARTURE, INTERMEDIATE, BLOCK = "home", "departure", "intermediate", "block"


class Role(NamedTuple):
    """The functions whose rules a signal answers to."""

    sure: frozenset[str]
    possible: frozenset[str] = frozenset()  # their rules are applied, but cannot make it fail
    entry: Entry | None = None  # the one that it is the last signal before
    contradicted_by: str | None = None  # the function that the layout shows, if it is not the one declared
    unproven: frozenset[str] = frozenset()  # nothing suggests these, but the data could not show them

    def may_be(self, functions: Collection[str]) -> bool:
        return not (self.sure.isdisjoint(functions) and self.possible.isdisjoint(functions))

    def must_be(self, functions: Collection[str]) -> bool:
        """Whether it has one of these functions, whichever of the possible ones is meant."""
        return not self.sure.isdisjoint(functions) if self.sure else (self.possible | self.unproven).issubset(functions)


def role_of(signal: Signal, standing: Standing) -> Role:
    if signal.kind not in MAIN_KINDS:  # a second-category signal is always a home signal
        return Role(frozenset({HOME, signal.function or HOME}), entry=standing.entry)
    allowed = _allowed(standing)
    if signal.function and not signal.function_inferred:
        return _declared(signal.function, allowed, standing)
    if allowed == {BLOCK} and not (standing.link.node or standing.link.reverse.node):
        return Role(frozenset(), allowed, unproven=frozenset({HOME}))  # the line may be drawn without its stations
    if len(allowed) == 1:
        return Role(allowed, entry=standing.entry)
    return Role(frozenset(), allowed | {signal.function or HOME}, standing.entry)


def _allowed(standing: Standing) -> frozenset[str]:
    """All that the layout allows it to be."""
    if entry := standing.entry:
        return frozenset({HOME, DEPARTURE} if entry.may_be_inside else {HOME})
    if standing.is_on_a_station_track:
        return frozenset({DEPARTURE})
    if standing.is_in_a_throat:
        return frozenset({HOME, DEPARTURE})
    if _is_first_before_a_given_switch(standing):
        return frozenset({HOME})
    if standing.has_a_switch_ahead or standing.is_near_an_end:
        return frozenset({HOME, DEPARTURE, BLOCK})
    return frozenset({BLOCK, HOME} if standing.may_be_an_outer_home else {BLOCK})


def _declared(function: str, allowed: frozenset[str], standing: Standing) -> Role:
    own, entry = frozenset({function}), standing.entry
    if function == HOME:
        is_contradicted = allowed == {DEPARTURE}
        return Role(own | allowed, contradicted_by=DEPARTURE) if is_contradicted else Role(own, entry=entry)
    # A block signal stands on the open line, so for it any switch ahead is an entry.
    if allowed == {HOME} or (function == BLOCK and standing.has_a_switch_ahead):
        return Role(own | {HOME}, entry=entry, contradicted_by=DEPARTURE if allowed == {DEPARTURE} else HOME)
    if function == INTERMEDIATE and allowed == {BLOCK} and not (standing.link.node or standing.link.reverse.node):
        return Role(own, frozenset({BLOCK}))  # with no switch in the data, the station may only not be drawn
    if function == INTERMEDIATE and allowed == {BLOCK}:
        return Role(own | allowed, contradicted_by=BLOCK)
    in_doubt = HOME in allowed and (entry or function == INTERMEDIATE) and not standing.is_at_a_platform
    return Role(own, frozenset({HOME} if in_doubt else ()), entry)


def _is_first_before_a_given_switch(standing: Standing) -> bool:
    """On a line that is drawn as one axis, the user's toes and fouling points stand for the station."""
    if not standing.has_a_switch_ahead or standing.station_ahead:
        return False
    back = straight_on(standing.signal.position.reversed(), standing.settings.station_length)
    return back.ending is not Ending.BUFFER and not standing.layout.marks_on(back, SWITCH_POINTS)
