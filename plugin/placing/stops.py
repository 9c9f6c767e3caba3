"""The places along a slide at which a search must ask again, because something begins or ends there.

Between two stops, all that a rule measures and all that it requires changes one way only.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from shapely.geometry import LineString

from ..rules.finding import Finding
from ..signalling.routes import ONE_MAST
from ..track.neighbours import changes_beside
from ..track.paths import TrackPath
from ..track.trackside import Signal
from .scan import Answer
from .trials import Trials

_LEVEL = 0.01  # metres: a smaller hump in the profile changes no mean gradient by a figure that is shown
# No list gives the places where a view changes, so it is looked at this often, and more often where it nearly does.
_VIEW_STRIDE = 25.0
_HIDDEN_STRIDE = 50.0


class SlideStops:
    """The stops of one signal's slide. Those of each kind are worked out only if an answer depends on them."""

    def __init__(self, trials: Trials, signal: Signal, path: TrackPath, back: bool) -> None:
        self._trials, self._signal, self._path, self._back = trials, signal, path, back

    def __call__(self, at: int, answer: Answer) -> float:
        stops = [_after(self._along_the_track, at)]
        if answer.objection and answer.objection.rule == "clearance":
            stops.append(_after(self._beside, at))
        for finding in answer.deciding:
            if finding.views:
                stops.append(at + _stride(finding))
            elif finding.gradient is not None:
                stops.append(_after(self._of_the_profile, at))
            elif finding.rule in self._trials.sideways and self._signal.id in (finding.signal, finding.other):
                stops.append(_after(self._beside, at))
        return min(stops)

    def for_the_mast(self, at: int, answer: Answer) -> float:
        return min(_after(self._along_the_track, at), _after(self._beside, at))

    @cached_property
    def _along_the_track(self) -> list[int]:
        path, layout = self._path, self._trials.layout
        places = [*path.starts[1:], *self._trials.masts.edges_on(path), *layout.gaps.edges_on(path), *_new_traits(path)]
        for way, distance in ((path, lambda along: along), (path.reversed(), lambda along: path.length - along)):
            marks = layout.marks_on(way, sorted(layout.mark_kinds))
            places += [distance(along + beyond) for along, mark in marks for beyond in (0, mark.doubt, mark.setback)]
            if (way is path) != self._back:
                others = (along for along, other in layout.signals_on(way) if other.id != self._signal.id)
                places += [distance(along + beyond) for along in others for beyond in (-ONE_MAST, 0, ONE_MAST)]
        return _just_past(places)

    @cached_property
    def _of_the_profile(self) -> list[int]:
        """The mean gradient up to a fixed place changes one way along each even gradient."""
        distance, rise, _ = self._path.rail()
        if len(distance) <= 2:
            return []
        corners = LineString(np.column_stack((distance, rise))).simplify(_LEVEL, preserve_topology=False).coords
        return _just_past(along for along, _ in corners[1:-1])

    @cached_property
    def _beside(self) -> list[int]:
        """The middle of each stretch along which the same tracks lie beside the signal."""
        settings, network = self._trials.settings, self._trials.layout.network
        left = self._signal.left(settings) * (-1 if self._back else 1)
        gaps = settings.train_width / 2, self._trials.masts.clearance(self._signal), settings.mast_clearance
        changes = [0, *changes_beside(network, self._path, left, settings.track_spacing, gaps), self._path.length]
        return [math.floor((first + end) / 2) for first, end in pairwise(changes)] if len(changes) > 2 else []


def _after(stops: list[int], at: int) -> float:
    number = bisect_right(stops, at)
    return stops[number] if number < len(stops) else math.inf


def _just_past(places: Iterable[float]) -> list[int]:
    return sorted({math.floor(place) + 1 for place in places})


def _new_traits(path: TrackPath) -> Iterator[float]:
    """Where the speed or the like changes. A track is often drawn in many features that are alike."""
    for leg, before in zip(path.legs, path.starts, strict=True):
        starts, sections, (low, high) = leg.track.section_starts, leg.track.sections, leg.span
        for number in range(bisect_right(starts, low, 1), bisect_right(starts, high)):
            if sections[number].traits != sections[number - 1].traits:
                yield before + abs(starts[number] - leg.start)


def _stride(finding: Finding) -> float:
    """A view that ends at an obstruction grows no faster than the lamp's distance from that."""
    view = finding.views[0]
    if not view.obstruction or view.possible >= view.required:
        return _VIEW_STRIDE
    return min(view.obstruction.before * (view.required / max(view.possible, 1.0) - 1), _HIDDEN_STRIDE)
