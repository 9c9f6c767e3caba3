"""Slide a signal along the track, to the nearest whole metre at which nothing objects."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..progress import Progress
from ..signalling.danger_points import DANGER_POINTS
from ..signalling.model import Signalling
from ..track.paths import Ending, TrackPath, straight_on
from ..track.trackside import HOLDING_KINDS, Signal
from .mast_clearance import Objection

# What a rule requires can fall as the signal moves, when the gradient or the speed under it changes. So only the part
# of a shortfall that nothing can change is jumped. Then the track is tried this often; a shorter opening can be missed.
_STEP = 10
_STRIDE = 40  # an objection with the same cause at two places this far apart is taken to hold between them
APART = 3.0  # metres from the next signal
_ENDED_BY = {"toe": "switch", "fouling_point": "switch", "level_crossing": "crossing", "buffer_stop": "track_end"}

Judge = Callable[[Signal, Objection | None], Objection | None]
"""What objects to a signal there, if anything. It is told the last objection, which is the likeliest."""


class Slide(NamedTuple):
    """The way that a signal may be moved."""

    signal: Signal
    path: TrackPath
    back: bool  # the path runs against the trains
    ended_by: str = "track_end"

    def at(self, metres: float) -> Signal:
        position = self.path.position(metres)
        return replace(self.signal, position=position.reversed() if self.back else position)


class Outcome(NamedTuple):
    """Where a search along a slide ended."""

    metres: int | None  # None if there is no such place
    objections: list[Objection]  # the last word of each rule that objected on the way; the last is what fixed it there


def nearest(slide: Slide, judge: Judge, start: int, limit: float, progress: Progress) -> Outcome:
    end = math.floor(min(limit, slide.path.length))
    objections: dict[str, Objection] = {}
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
                objections.pop(last.rule, None)
                objections[last.rule] = last
            return Outcome(metres, list(objections.values()))
        objections[objection.rule] = objection
        if objection.everywhere or metres == end:
            break
        last, bad, step = objection, metres, _step(objection)
        strode = bool(last.cause) and metres >= looked_to and step < _STRIDE < (last.shortfall or math.inf)
        metres = min(metres + (_STRIDE if strode else step), end)
    return Outcome(None, list(objections.values()))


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


def shifted(signal: Signal, metres: float) -> Signal:
    """Positive in the direction of travel."""
    start = signal.position if metres > 0 else signal.position.reversed()
    return Slide(signal, straight_on(start, abs(metres)), back=metres <= 0).at(abs(metres))


def free_slide(signalling: Signalling, signal: Signal, back: bool, reach: float) -> Slide:
    """As far as it stays the same signal: it passes no other, and one that holds trains passes no danger point."""
    layout = signalling.layout
    path = straight_on(signal.position.reversed() if back else signal.position, reach)
    with_the_trains = path.reversed() if back else path
    ends = [(path.length, "move_search" if path.ending is Ending.REACH else "track_end")]
    for along, other in layout.signals_on(with_the_trains):
        is_order_kept = other.kind == signal.kind or other.kind in HOLDING_KINDS
        if other.id != signal.id and is_order_kept:
            ends.append(((path.length - along if back else along) - APART, "signal"))
    if signal.kind in HOLDING_KINDS:
        marks = [(along + mark.setback, mark) for along, mark in layout.marks_on(path, DANGER_POINTS)]
        if back:  # it may leave backwards a crossing that it stands on, which is then still ahead of it
            facing = layout.marks_on(with_the_trains, DANGER_POINTS)
            marks += [(path.length - along - mark.setback, mark) for along, mark in facing if not mark.both_ways]
            ahead = signalling.danger_points(signal)
            marks = [one for one in marks if not (one[1].id in ahead and one[1].kind == "level_crossing")]
        ends += [(along, _ENDED_BY.get(mark.kind, mark.kind)) for along, mark in marks]
    length, ended_by = min(ends)
    return Slide(signal, path.cut(0, max(length, 0)), back, ended_by)
