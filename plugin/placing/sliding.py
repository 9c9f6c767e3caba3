"""Slide a signal along the track, to the nearest whole metre at which nothing objects."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..progress import Progress
from ..signalling.danger_points import DANGER_POINTS
from ..signalling.model import Signalling
from ..track.layout_looks import Look
from ..track.paths import Ending, TrackPath, straight_on
from ..track.trackside import HOLDING_KINDS, Signal
from .scan import Answer, Objection, scan
from .stops import SlideStops
from .trials import Trials

APART = 3.0  # metres from the next signal
_ENDED_BY = {"toe": "switch", "fouling_point": "switch", "level_crossing": "crossing", "buffer_stop": "track_end"}

Judge = Callable[[Signal, Objection | None], Answer]
"""What objects to a signal there, if anything. Given an objection, it asks only whether that rule still objects."""


class Slide(NamedTuple):
    """The way that a signal may be moved."""

    signal: Signal
    path: TrackPath
    back: bool  # the path runs against the trains
    ended_by: str = "track_end"

    def at(self, metres: float) -> Signal:
        position = self.path.position(metres)
        return replace(self.signal, position=position.reversed() if self.back else position)

    def places(self) -> list[Look]:
        """All at which the signal can stand on it."""
        return Look.along(self.path.reversed() if self.back else self.path, self.signal.kind)


class Outcome(NamedTuple):
    """Where a search along a slide ended."""

    metres: int | None  # None if there is no such place
    objections: list[Objection]  # the last word of each rule that objected on the way; the last is what fixed it there


def nearest(trials: Trials, slide: Slide, judge: Judge, start: int, limit: float, progress: Progress) -> Outcome:
    """Each objection is followed to where it ends. Only there are all the other rules asked."""
    end = math.floor(min(limit, slide.path.length))
    stops = SlideStops(trials, slide.signal, slide.path.cut(0, end), slide.back)
    objections: dict[str, Objection] = {}

    def ask(about: Objection | None, metres: int) -> Answer:
        progress.stop_if_cancelled()
        return judge(slide.at(metres), about)

    def end_of(about: Objection, first: int) -> int:
        for metres, (objection, _) in scan(partial(ask, about), first, end, stops.of_objection(about), Answer(about)):
            if not objection:
                return metres
            objections.pop(objection.rule, None)
            objections[objection.rule] = objection
        return end + 1

    metres = start
    while metres <= end and (objection := ask(None, metres).objection):
        metres = end_of(objection, metres)
    return Outcome(metres if metres <= end else None, list(objections.values()))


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
            ahead = signalling.duties(signal)
            marks = [one for one in marks if not (one[1].id in ahead and one[1].kind == "level_crossing")]
        ends += [(along, _ENDED_BY.get(mark.kind, mark.kind)) for along, mark in marks]
    length, ended_by = min(ends)
    return Slide(signal, path.cut(0, max(length, 0)), back, ended_by)
