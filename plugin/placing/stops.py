"""The places along a slide at which a search must ask again, because something begins or ends there.

Between two stops, all that a rule measures and all that it requires changes one way only.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence, Set
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from shapely.geometry import LineString

from ..rules.finding import Finding
from ..rules.verdict import Verdict
from ..signalling.routes import ONE_MAST
from ..track.layout_looks import Look
from ..track.neighbours import changes_beside
from ..track.paths import TrackPath
from ..track.polyline import within
from ..track.trackside import Signal
from .scan import Answer, Objection, Stops
from .trials import Trials

_LEVEL = 0.01  # metres: a smaller hump in the profile changes no mean gradient by a figure that is shown
# No list gives the places where a view changes, so it is looked at this often, and more often where it nearly does.
_VIEW_STRIDE = 25.0
_LEAST_STRIDE = 10.0
_HIDDEN_STRIDE = 50.0
_RIVAL_STRIDE = 50.0  # for reading across, which is only good practice and costs two long views


class SlideStops:
    """The stops of one signal's slide. Those of each kind are worked out only if a question depends on them.

    `home` is the metre at which the signal stands now.
    """

    def __init__(self, trials: Trials, signal: Signal, path: TrackPath, back: bool, home: int = 0) -> None:
        self._trials, self._signal, self._path, self._back, self._home = trials, signal, path, back, home

    def of_rules(self, owner: str, rules: Set[str], looks: Sequence[Look] = ()) -> Stops:
        trials, is_own = self._trials, owner == self._signal.id
        if rules <= trials.visual:
            stride = _VIEW_STRIDE if rules <= trials.sighting else _RIVAL_STRIDE
            is_its_view = is_own and rules <= trials.sighting
            stops = self._for_its_view if is_its_view else partial(_every, stride, self._within(looks))
            return lambda at, answer: min(stops(at, answer), self.from_home(at, answer))
        # The stretch from another signal to this one only grows or shrinks, whatever lies on it.
        fixed = self._along_the_track if is_own else [self._home]
        fixed = sorted({*fixed, *self._beside}) if rules <= trials.sideways else fixed
        return lambda at, answer: min(_after(fixed, at), self._for_gradients(at, answer))

    def of_objection(self, objection: Objection) -> Stops:
        if objection.owner:
            return self.of_rules(objection.owner, {objection.rule})
        stops = self._beside if objection.rule == "clearance" else self._along_the_track
        return lambda at, answer: _after(stops, at)

    def for_the_mast(self, at: int, answer: Answer) -> float:
        return min(_after(self._along_the_track, at), _after(self._beside, at))

    def from_home(self, at: int, answer: Answer) -> float:
        """For what can only be lost by moving away, in either direction."""
        return _after([self._home], at)

    def _for_its_view(self, at: int, answer: Answer) -> float:
        strides = (self._stride(one, bool(answer.objection)) for one in answer.deciding if one.views)
        return min(at + min(strides, default=_VIEW_STRIDE), _after(self._of_the_traits, at))

    def _stride(self, finding: Finding, objects: bool) -> float:
        """A view that ends at an obstruction grows no faster than the lamp's distance from that.

        And where the ground hides a lamp, it hides one further on from the same eye. So a view with length to spare is
        long enough from as many metres back.
        """
        view = finding.views[0]
        if view.obstruction and view.possible < view.required:
            return min(view.obstruction.before * (view.required / max(view.possible, 1.0) - 1), _HIDDEN_STRIDE)
        if objects or not self._back:
            return _VIEW_STRIDE
        is_sure = finding.verdict is Verdict.PASS
        spare = (
            min(one.seen if is_sure else one.possible, one.approach.length) - one.required for one in finding.views
        )
        return within(min(spare), _LEAST_STRIDE, math.inf if self._is_open_ground else _VIEW_STRIDE)

    def _within(self, looks: Sequence[Look]) -> list[tuple[float, float]]:
        """The parts of the slide that were looked at; all of it, if that is not known."""
        spans = []
        for leg, before in zip(self._path.legs, self._path.starts, strict=True):
            for look in (one for one in looks if one.track is leg.track):
                first, last = sorted((s - leg.start) * leg.way for s in (look.low, look.high))
                spans.append((before + max(first, 0), before + min(last, leg.length)))
        return spans if looks else [(0, self._path.length)]

    def _for_gradients(self, at: int, answer: Answer) -> float:
        """As far as no mean gradient to or from the signal can reach a limit of the rulebook; else to the next knot."""
        stop = math.inf
        for finding in answer.deciding:
            if finding.gradient is not None and finding.stretch and self._signal.id in (finding.signal, finding.other):
                mean, (knots, steepest) = finding.stretch.gradient(), self._of_the_profile
                spare = min(
                    (abs(end - limit) for end in mean for limit in self._trials.gradient_limits), default=1000.0
                )
                safe = finding.stretch.length * spare / (steepest + max(map(abs, mean)) + spare or 1.0)
                stop = min(stop, max(at + safe if math.isfinite(safe) else at, _after(knots, at)))
        return stop

    @cached_property
    def _is_open_ground(self) -> bool:
        """Nothing stands free of the ground, so no lamp is hidden from an eye that sees one further on."""
        scene = self._trials.checker.scene
        return not (scene.obstacles or scene.cloud or scene.settings.adjacent_train or scene.settings.beam_angle)

    @cached_property
    def _of_the_traits(self) -> list[int]:
        return _just_past([*_new_traits(self._path), *self._trials.layout.gaps.edges_on(self._path)])

    @cached_property
    def _along_the_track(self) -> list[int]:
        path, layout = self._path, self._trials.layout
        places = [*path.starts[1:], *self._trials.masts.edges_on(path)]
        for way, distance in ((path, lambda along: along), (path.reversed(), lambda along: path.length - along)):
            marks = layout.marks_on(way, sorted(layout.mark_kinds))
            places += [distance(along + beyond) for along, mark in marks for beyond in (0, mark.doubt, mark.setback)]
            if (way is path) != self._back:
                others = (along for along, other in layout.signals_on(way) if other.id != self._signal.id)
                places += [distance(along + beyond) for along in others for beyond in (-ONE_MAST, ONE_MAST)]
        return sorted({*_just_past(places), *self._of_the_traits, self._home})

    @cached_property
    def _of_the_profile(self) -> tuple[list[int], float]:
        """Its knots, between which a mean gradient changes one way only; and its steepest gradient, in per mille."""
        distance, rise, _ = self._path.rail()
        if len(distance) < 2:
            return [], 0.0
        line = LineString(np.column_stack((distance, rise))).simplify(_LEVEL, preserve_topology=False)
        distance, rise = np.array(line.coords).T
        return _just_past(distance[1:-1]), float(np.abs(np.diff(rise) / np.diff(distance)).max()) * 1000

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


def _every(stride: float, spans: list[tuple[float, float]], at: int, answer: Answer) -> float:
    return min((max(at + stride, first) for first, last in spans if last > at), default=math.inf)
