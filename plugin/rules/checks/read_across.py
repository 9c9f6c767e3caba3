"""Could a driver take the signal of another track for this one?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...i18n import figure, tr
from ...sight.basis import settings_relied_on
from ...sight.view import View
from ...track.network import Position
from ...track.paths import TrackPath, straight_on
from ...track.polyline import cross, dot, unit
from ...track.trackside import Signal, called
from ..finding import Finding
from ..rule_types import ReadAcross
from .context import CheckContext, SignalContext

_STEP = 5.0
_PARALLEL = 0.9  # the cosine between two tracks that a driver takes for one way
_LEAST_RANGE = 20.0  # a signal nearer the eye than this is plainly beside the train
_CLEARLY_NEARER = 0.8  # of the own signal's angle, for one on the same side
_ACROSS_NEARER = 0.5  # of its distance from the line, for one on the side where this driver does not look for it
_ONE_PLACE = 1.0  # lamps nearer each other than this look like one signal
_CLEARLY_FIRST = 20.0  # metres of travel


class _Rival(NamedTuple):
    signal: Signal
    lamp: np.ndarray
    abreast: Position  # on the driver's own track
    beyond: float  # the driver's own signal; negative if it stands before that


def read_across(subject: SignalContext, rule: ReadAcross) -> Iterator[Finding]:
    """A finding only where there is a risk. It follows the approach that keeps to the signal's own track."""
    signal, reach = subject.signal, subject.settings.read_across_distance
    if signal.side is None or signal.lamp_unknown or not (rivals := _rivals(subject, rule, reach)):
        return
    back = straight_on(signal.position.reversed(), 2 * reach)
    for risk in (_in_one_place, _nearer_the_line, _seen_first):
        for rival in rivals:
            if (found := risk(subject, rival, back)) and not _is_on_a_route(subject, rival.signal):
                told, rests_on = found
                yield subject.finding(rule, rule.miss, told, stretch=back.cut(0, reach).reversed(), rests_on=rests_on)
                return


def _rivals(subject: SignalContext, rule: ReadAcross, reach: float) -> list[_Rival]:
    """The like signals that face the same way on tracks beside this one."""
    signal, settings = subject.signal, subject.settings
    before = straight_on(signal.position.reversed(), reach).reversed()
    path = TrackPath([*before.legs, *straight_on(signal.position, reach).legs])
    own = {leg.track for leg in path.legs}
    others = [
        other
        for other in subject.shared.signals_alongside(path)
        if other.kind in rule.kinds and other.position.track not in own and other.side and not other.lamp_unknown
    ]
    if not others:
        return []
    along = np.linspace(0, path.length, int(path.length / _STEP) + 2)
    points, rivals = path.points(along), []
    for other in others:
        foot = other.position.point()
        nearest = int(np.hypot(*(points - foot).T).argmin())
        heading = path.position(float(along[nearest])).heading()
        distance = float(along[nearest] + dot(foot - points[nearest], heading))
        is_beside = (
            0 <= distance <= path.length and abs(cross(heading, foot - points[nearest])) <= settings.track_spacing
        )
        if is_beside and dot(heading, other.position.heading()) > _PARALLEL:
            rivals.append(_Rival(other, other.mast(settings), path.position(distance), distance - before.length))
    return rivals


def _is_on_a_route(subject: SignalContext, other: Signal) -> bool:
    """Then it is the driver's own next signal, or the last one."""
    return any(route.signal and route.signal.id == other.id for route in (*subject.onward, *subject.earlier))


def shares_its_place(shared: CheckContext, signal: Signal) -> Signal | None:
    """A signal for another track, facing the same way, whose head is where this one's would be."""
    if signal.side == "above":
        return None
    reach, mast = _ONE_PLACE + 1, signal.mast(shared.settings)
    abreast = straight_on(straight_on(signal.position.reversed(), reach).position(reach).reversed(), 2 * reach)
    for other in shared.signals_alongside(abreast):
        is_alike = other.side and other.position.track is not signal.position.track and other.kind != "shunting"
        is_near = is_alike and math.dist(mast, other.mast(shared.settings)) < _ONE_PLACE
        if is_near and dot(signal.position.heading(), other.position.heading()) > _PARALLEL:
            return other
    return None


def _in_one_place(subject: SignalContext, rival: _Rival, back: TrackPath) -> tuple[str, tuple[str, ...]] | None:
    if math.dist(subject.signal.mast(subject.settings), rival.lamp) >= _ONE_PLACE:
        return None
    told = tr("{other} of another track stands in the same place.", other=called(rival.signal))
    return told, ("lamp_offset",) * (subject.signal.offset is None or rival.signal.offset is None)


def _nearer_the_line(subject: SignalContext, rival: _Rival, back: TrackPath) -> tuple[str, tuple[str, ...]] | None:
    """The driver looks along the own track to the place of the own signal."""
    signal, settings = subject.signal, subject.settings
    for distance in (min(settings.read_across_distance * share, back.length) for share in (1, 0.5)):
        if min(distance, distance + rival.beyond) < _LEAST_RANGE:
            continue
        eye = back.position(distance).point()
        ahead = unit(signal.position.point() - eye)
        (own, own_range), (its, its_range) = (
            (float(cross(ahead, lamp - eye)), float(dot(ahead, lamp - eye)))
            for lamp in (signal.mast(settings), rival.lamp)
        )
        if own * its > 0:
            is_nearer = abs(its) * own_range < _CLEARLY_NEARER * abs(own) * its_range
        else:
            is_nearer = abs(its) < _ACROSS_NEARER * abs(own)
        if is_nearer and _view_of(subject, rival, back, distance).possible >= distance + rival.beyond:
            told = tr(
                "From {distance} m before it, {other} of another track is nearer the driver's line of sight.",
                distance=figure(distance),
                other=called(rival.signal),
            )
            return told, ("lamp_offset",) * (signal.offset is None or rival.signal.offset is None)
    return None


def _seen_first(subject: SignalContext, rival: _Rival, back: TrackPath) -> tuple[str, tuple[str, ...]] | None:
    """Only what is proven counts: the own lamp is surely hidden from where the other is surely in view."""
    scene = subject.shared.scene
    if not (scene.terrain or scene.obstacles or any(traits.tunnel for traits in back.traits())):
        return None
    own = subject.shared.view(subject.signal, back, back.length / 2)  # most often the one that `sighting` has
    first = max(own.possible, own.glimpse, _LEAST_RANGE - rival.beyond) + _CLEARLY_FIRST
    if first > back.length:
        return None
    view = _view_of(subject, rival, back, first)
    if view.seen < first + rival.beyond - 0.01:
        return None
    told = tr(
        "{other} of another track is seen first: it is in view {distance} m before this signal, which is hidden there.",
        other=called(rival.signal),
        distance=figure(first),
    )
    return told, (*settings_relied_on(own), *settings_relied_on(view))


def _view_of(subject: SignalContext, rival: _Rival, back: TrackPath, distance: float) -> View:
    """The other lamp, as seen from the driver's own track up to that far before the own signal."""
    left = float(cross(rival.abreast.heading(), rival.lamp - rival.abreast.point()))
    lamp = replace(rival.signal, position=rival.abreast, side="left" if left > 0 else "right", offset=abs(left))
    if rival.beyond > 0:
        beyond = straight_on(subject.signal.position, rival.beyond).reversed()
        approach = TrackPath([*beyond.legs, *back.cut(0, distance).legs])
    else:
        approach = back.cut(-rival.beyond, distance)
    return subject.shared.view(lamp, approach, approach.length)
