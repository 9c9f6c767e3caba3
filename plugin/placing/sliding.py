"""Slide a signal along the track, to the nearest whole metre at which nothing objects."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..progress import Progress
from ..track.layout import Layout
from ..track.paths import TrackPath, straight_on
from ..track.trackside import MAIN_KINDS, SWITCH_POINTS, Signal
from .mast_clearance import Objection

# What a rule requires can fall as the signal moves, when the gradient or the speed under it changes. So only the part
# of a shortfall that nothing can change is jumped. Then the track is tried this often; a shorter opening can be missed.
_STEP = 10
_STRIDE = 40  # an objection with the same cause at two places this far apart is taken to hold between them
APART = 3.0  # metres from the next signal

Judge = Callable[[Signal, Objection | None], Objection | None]
"""What objects to a signal there, if anything. It is told the last objection, which is the likeliest."""


class Slide(NamedTuple):
    """The way that a signal may be moved."""

    signal: Signal
    route: TrackPath
    back: bool  # the route runs against the trains

    def at(self, metres: float) -> Signal:
        position = self.route.position(metres)
        return replace(self.signal, position=position.reversed() if self.back else position)


class Outcome(NamedTuple):
    metres: int | None  # None if there is no such place
    objections: list[Objection]  # the last word of each rule that objected on the way; the last is what fixed it there


def nearest(slide: Slide, judge: Judge, start: int, limit: float, progress: Progress) -> Outcome:
    end = math.floor(min(limit, slide.route.length))
    heard: dict[str, Objection] = {}
    last: Objection | None = None
    bad, metres, strode, looked_to = start - 1, start, False, start
    while metres <= end:
        progress.stop_if_cancelled()
        objection = judge(slide.at(metres), last)
        if strode and last and not (objection and objection.cause == last.cause):
            metres, strode, looked_to = min(bad + _step(last), end), False, metres
            continue
        if objection is None:
            if last:
                metres, last = boundary(slide, judge, bad, metres, last, progress)
                heard.pop(last.rule, None)
                heard[last.rule] = last
            return Outcome(metres, list(heard.values()))
        heard[objection.rule] = objection
        if objection.everywhere or metres == end:
            break
        last, bad, step = objection, metres, _step(objection)
        strode = bool(last.cause) and metres >= looked_to and step < _STRIDE < (last.shortfall or math.inf)
        metres = min(metres + (_STRIDE if strode else step), end)
    return Outcome(None, list(heard.values()))


def _step(objection: Objection) -> int:
    return max(min(math.ceil(objection.shortfall or _STEP), _STEP), math.floor(objection.least_move))


def boundary(
    slide: Slide, judge: Judge, bad: int, good: int, objection: Objection, progress: Progress
) -> tuple[int, Objection]:
    """The last good metre towards the bad one, and what objects just beyond it."""
    # A step of the shortfall lands on the very limit, so try that first.
    middle = good + (1 if bad > good else -1) if objection.shortfall else (good + bad) // 2
    while abs(good - bad) > 1:
        progress.stop_if_cancelled()
        if found := judge(slide.at(middle), objection):
            bad, objection = middle, found
        else:
            good = middle
        middle = (good + bad) // 2
    return good, objection


def free_slide(layout: Layout, signal: Signal, back: bool, reach: float) -> Slide:
    """As far as it stays the same signal: it passes no other, and a main signal passes no switch."""
    route = straight_on(signal.position.reversed() if back else signal.position, reach)
    passed = layout.signals_on(route.reversed() if back else route)
    ends = [
        (route.length - along if back else along) - APART
        for along, other in passed
        if other.id != signal.id and (other.kind in MAIN_KINDS or other.kind == signal.kind)
    ]
    if signal.kind in MAIN_KINDS:
        ends += [along + mark.setback for along, mark in layout.marks_on(route, SWITCH_POINTS)]
    return Slide(signal, route.cut(0, max(min(ends, default=math.inf), 0)), back)
