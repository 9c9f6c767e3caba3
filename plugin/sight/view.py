"""What a driver sees of one signal along one approach."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..i18n import translatable
from ..track.paths import NO_TRAIN_BEYOND, Ending, TrackPath
from ..track.polyline import cross, dot, stretches
from ..track.trackside import Signal
from .heads import Head
from .rays import Assumed, Rays, Visibility
from .scene import Scene
from .straight_approach import is_plainly_in_view
from .tracing import Tracer

_EYE_STEP = 2.0
_EYE_STEP_IN_A_CLOUD = 1.0  # so that no point slips between two lines of sight in a sharp curve
_REFINEMENT = np.arange(1, 8) / 8  # each change between seen and hidden is then narrowed to an eighth of a step
_MOST_REFINED = 24
_NOTHING = Assumed(0)

UNKNOWNS = {
    "gradient": translatable("the gradient"),
    "summit": translatable("a surveyed profile over the summit"),
    "ground": translatable("the ground beyond the formation"),
    "coarse": translatable("a terrain model fine enough to prove the view"),
    "datum": translatable("a terrain model on the rail's height datum"),
    "error": translatable("a terrain model that agrees better with the rail"),
    "surface": translatable("the underside of what the terrain model shows over the track"),
    "beneath": translatable("what lies beneath a scanned roof or tree"),
    "cloud_datum": translatable("a profile that agrees with the ground of the point cloud"),
    "underside": translatable("the underside of an obstacle over the track"),
    "obstacle": translatable("the height of an obstacle"),
    "in_tunnel": translatable("the elevation of an obstacle that may stand in the tunnel or above it"),
    "bore": translatable("the size of a tunnel that is larger at a signal than assumed"),
    "elevation": translatable("the rail's elevation"),
    "lamp": translatable("the lamp's side, offset or height"),
    "edge": translatable("the track beyond the edge of the data"),
}


class ViewStretch(NamedTuple):
    """A stretch of an approach along which the lamp is seen, hidden or in doubt."""

    start: float  # metres before the signal
    end: float
    state: Visibility
    cause: str | None  # what hides it, or a key of UNKNOWNS


class Obstruction(NamedTuple):
    """What ends the view of a signal, and where it is."""

    name: str  # profile, terrain, tunnel, train, beam, or an obstacle's id
    xy: np.ndarray
    before: float  # about how far before the signal it is
    excess: float  # how far it reaches into the line of sight
    is_overhead: bool = False  # it reaches down into it


class ViewDoubt(NamedTuple):
    """What keeps a view from being proven further, and where it is."""

    key: str  # of UNKNOWNS
    xy: np.ndarray
    obstacle: str | None = None


@dataclass(frozen=True, eq=False)
class View:
    """What a driver sees of one signal along one approach."""

    scene: Scene
    signal: Signal
    approach: TrackPath  # back from the signal, as far as was searched
    required: float
    lamp: np.ndarray
    eye: np.ndarray  # where the unbroken view begins
    parts: list[ViewStretch]
    seen: float  # it is surely in view, without a break, from this far
    possible: float  # and surely not from further; infinite if nothing was found to hide it
    doubt: ViewDoubt | None  # what lies between the two
    obstruction: Obstruction | None
    assumed: Assumed  # on the lines of sight that decide the required distance
    heads: tuple[Head, ...]  # those of other signals, as they stood when it was traced

    @cached_property
    def rays(self) -> Rays:
        """Traced again for whoever draws them: those of a whole network would fill the memory."""
        return _traced(self.scene, self.signal, self.approach, self.required, self.heads)

    @property
    def missing(self) -> str | None:
        """A key of UNKNOWNS."""
        return self.doubt.key if self.doubt else None

    @property
    def is_whole(self) -> bool:
        """In view from the buffer stop: no train can be further off."""
        return self.approach.ending in NO_TRAIN_BEYOND and self.seen >= self.approach.length

    @property
    def glimpse(self) -> float:
        """The furthest that it is seen from at all."""
        return max((part.end for part in self.parts if part.state is Visibility.SEEN), default=0.0)

    @property
    def seconds(self) -> float | None:
        """In view without a break, at the highest speed over that length."""
        speed = self.approach.cut(0, self.seen).top_speed()
        return self.seen / (speed.high / 3.6) if speed.is_known else None

    @property
    def blocked_by(self) -> str | None:
        return self.obstruction.name if self.obstruction else None

    @property
    def hiding_head(self) -> Head | None:
        """That of the other signal which ends the view, if one does."""
        return next((head for head in self.heads if head.id == self.blocked_by), None)

    def limiting_line(self) -> np.ndarray:
        """From the eye to the lamp, where the unbroken view begins."""
        return np.array((self.eye, self.lamp))


def look(scene: Scene, signal: Signal, approach: TrackPath, required: float, heads: tuple[Head, ...] = ()) -> View:
    """`approach` runs back from the signal, as far as is to be searched. `required` is sampled exactly."""
    lamp = signal.mast(scene.settings)
    seen, possible, doubt, obstruction, assumed = approach.length, math.inf, _at_the_end(approach), None, _NOTHING
    if not heads and is_plainly_in_view(scene, signal, approach):
        eye = approach.position(seen).point(-scene.settings.eye_offset)
        parts = [ViewStretch(0.0, seen, Visibility.SEEN, None)]
    else:
        rays = _traced(scene, signal, approach, required, heads)
        if rays.state.any():
            state = _without_short_breaks(rays, scene.settings.ignore_interruptions)
            unseen, hidden = (_first(state >= int(least)) for least in (Visibility.UNKNOWN, Visibility.HIDDEN))
            if unseen is not None:
                seen = _before(rays, unseen)
                doubt = None if unseen == hidden else _doubt(rays, seen, lamp)
            if hidden is not None:
                possible, obstruction = _before(rays, hidden), _obstruction(rays, hidden, required, lamp)
        if rays.assumed.any():
            deciding = min(rays.distance.searchsorted(required), rays.distance.searchsorted(possible, "right"))
            assumed = Assumed(int(np.bitwise_or.reduce(rays.assumed[: deciding + 1])))
        eye, parts = lamp + rays.to_eye[min(rays.distance.searchsorted(seen), len(rays.distance) - 1)], _parts(rays)
    return View(scene, signal, approach, required, lamp, eye, parts, seen, possible, doubt, obstruction, assumed, heads)


def _traced(scene: Scene, signal: Signal, approach: TrackPath, required: float, heads: tuple[Head, ...]) -> Rays:
    length = approach.length
    if length < 0.1:
        return Rays.clear(np.zeros(1), (signal.position.point() - signal.mast(scene.settings))[None], np.zeros(1))
    tracer = Tracer(scene, signal, approach, heads)
    step = min(_EYE_STEP, max(scene.terrain.pixel * 2, 0.5)) if scene.terrain else _EYE_STEP
    step = min(step, _EYE_STEP_IN_A_CLOUD) if scene.cloud else step
    distances = np.unique(np.concatenate((np.arange(step, length, step), (min(required, length) or length, length))))
    if tracer.outlines and len(middles := tracer.outlines.middles()):
        distances = np.union1d(distances, _aimed_through(middles, tracer, distances))
    rays = tracer.trace(distances, required)
    changed = rays.state[1:] != rays.state[:-1]
    if not scene.settings.ignore_interruptions:  # else the length of every break counts
        if scene.to_the_step:
            return rays
        # Where only doubt ends a view that is long enough, the last eye that surely sees the lamp will do.
        hidden = rays.are(Visibility.HIDDEN)
        changed &= hidden[1:] | hidden[:-1] | (distances[:-1] < required)
    changes = changed.nonzero()[0][:_MOST_REFINED, None]
    if not len(changes):
        return rays
    finer = distances[changes] + (distances[changes + 1] - distances[changes]) * _REFINEMENT
    return rays.merged(tracer.trace(finer.ravel(), required))


def _first(mask: np.ndarray) -> int | None:
    return int(mask.argmax()) if mask.any() else None


def _before(rays: Rays, number: int) -> float:
    return float(rays.distance[number - 1]) if number else 0.0


def _parts(rays: Rays) -> list[ViewStretch]:
    state, cause = rays.state, rays.cause
    changes = ((state[1:] != state[:-1]) | (cause[1:] != cause[:-1])).nonzero()[0] + 1 if state.any() else ()
    return [
        ViewStretch(_before(rays, first), _before(rays, end), Visibility(state[first]), cause[first])
        for first, end in pairwise([0, *changes, len(state)])
    ]


def _at_the_end(approach: TrackPath) -> ViewDoubt | None:
    return ViewDoubt("edge", approach.position(approach.length).point()) if approach.ending is Ending.EDGE else None


def _aimed_through(points: np.ndarray, tracer: Tracer, distances: np.ndarray) -> np.ndarray:
    """The distances at which the line of sight sweeps over each point."""
    distances = np.append(0.0, distances)
    to_eyes = tracer.corridor.to_eyes(distances)
    side = cross(to_eyes[:, None], points)
    eye, point = np.nonzero((side[:-1] > 0) != (side[1:] > 0))
    share = side[eye, point] / (side[eye, point] - side[eye + 1, point])
    aimed = distances[eye] + share * (distances[eye + 1] - distances[eye])
    return aimed[(dot(to_eyes[eye], points[point]) > 0) & (aimed > 0)]


def _without_short_breaks(rays: Rays, longest: float) -> np.ndarray:
    """A break counts from the last place seen to the next, and only if the view does come back."""
    if not longest:
        return rays.state
    state = rays.state.copy()
    before = np.concatenate(([0.0], rays.distance))
    # One that may be short or long, as an unknown stretch beside it turns out, is itself unknown.
    for broken, becomes in (
        (rays.are(Visibility.HIDDEN), Visibility.UNKNOWN),
        (~rays.are(Visibility.SEEN), Visibility.SEEN),
    ):
        for first, end in stretches(broken):
            if end < len(state) and rays.distance[end] - before[first] < longest:
                state[first:end] = becomes
    return state


def _doubt(rays: Rays, seen: float, lamp: np.ndarray) -> ViewDoubt:
    ray = int((rays.are(Visibility.UNKNOWN) & (rays.distance > seen)).argmax())
    return ViewDoubt(rays.cause[ray], lamp + rays.share[ray] * rays.to_eye[ray], rays.feature[ray])


def _obstruction(rays: Rays, first: int, required: float, lamp: np.ndarray) -> Obstruction:
    """Where it reaches furthest into the required view. At the very limit of the view a crest would reach 0 m."""
    same = rays.are(Visibility.HIDDEN) & (rays.cause == rays.cause[first]) & (rays.distance <= required)
    same[:first], same[first] = False, True
    worst = first if rays.cause[first] in ("tunnel", "beam") else int(np.argmax(np.where(same, rays.excess, -np.inf)))
    share = float(rays.share[worst])
    xy = lamp + share * rays.to_eye[worst]
    before = share * float(rays.distance[worst])
    return Obstruction(rays.cause[first], xy, before, float(rays.excess[worst]), bool(rays.overhead[worst]))
