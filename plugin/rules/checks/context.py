"""A signal under examination: what lies around it, worked out once for all the rules."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakValueDictionary

from ...i18n import figure, tr
from ...problems import DataNeed
from ...settings import Settings
from ...sight.alongside import signals_alongside
from ...sight.heads import Head
from ...sight.scene import Scene
from ...sight.view import View, look
from ...signalling.model import Signalling
from ...signalling.roles import Role, role_of
from ...signalling.routes import ONE_MAST, Route
from ...signalling.standing import Standing
from ...track.neighbours import Neighbour, neighbours, second_lines
from ...track.network import Position
from ...track.paths import Ending, Leg, TrackPath, straight_on
from ...track.trackside import STOP_KINDS, Mark, Signal, called
from ..finding import Finding
from ..required_distance import RequiredDistance
from ..rule_types import Rule
from ..rulebook import Rulebook
from ..uncertainty.missing_facts import unknown
from ..verdict import Verdict

_EARLIER = STOP_KINDS | {"distant", "attention"}
_VIEWS_KEPT = 512
_PLACES_KEPT = 4096


class CheckContext:
    """All that the checks need and that stays the same while signals are moved."""

    def __init__(self, signalling: Signalling, scene: Scene, rulebook: Rulebook) -> None:
        self.signalling, layout = signalling, signalling.layout
        self.layout, self.scene, self.rulebook, self.settings = layout, scene, rulebook, scene.settings
        self.beside: Callable[[Position, float], list[Neighbour]] = lru_cache(_PLACES_KEPT)(
            lambda at, radius: neighbours(layout.network, at, radius)
        )
        # A view is found again for as long as a finding holds it, or it is one of the latest.
        self._views: WeakValueDictionary[tuple, View] = WeakValueDictionary()
        self._latest: deque[View] = deque(maxlen=_VIEWS_KEPT)

    def view(self, signal: Signal, approach: TrackPath, required: float, heads: tuple[Head, ...] = ()) -> View:
        """`heads` are those of other signals. Since they move, a view is kept only together with them."""
        lamp = signal.position, signal.side, signal.offset, signal.height, signal.dwarf, signal.lamp_unknown
        key = *lamp, *approach.legs, approach.ending, required, heads
        if not (view := self._views.get(key)):
            view = self._views[key] = look(self.scene, signal, approach, required, heads)
            self._latest.append(view)
        return view if view.signal is signal else replace(view, signal=signal)

    def signals_alongside(self, path: TrackPath) -> list[Signal]:
        return signals_alongside(self.layout, path, self.scene.alongside)


class SignalContext:
    """One signal under check, with what lies around it. It lives for one check, so that nothing outlasts a move."""

    def __init__(self, shared: CheckContext, signal: Signal) -> None:
        self.shared, self.signal, self.signalling = shared, signal, shared.signalling
        self.layout, self.rulebook, self.settings = shared.layout, shared.rulebook, shared.settings

    @cached_property
    def standing(self) -> Standing:
        return self.signalling.standing(self.signal)

    @cached_property
    def role(self) -> Role:
        return role_of(self.signal, self.standing)

    @property
    def onward(self) -> list[Route]:
        """Each route to the next signal that can stop a train."""
        return self.signalling.routes_from(self.signal)

    @cached_property
    def earlier(self) -> list[Route]:
        """Each route from the last signal that could stop a train or warn of this one."""
        kinds = _EARLIER | {"crossing"} if self.signal.kind == "crossing" else _EARLIER
        return [one for one in self.signalling.routes.behind(self.signal, kinds) if one.ending is not Ending.MERGED]

    @cached_property
    def on_its_mast(self) -> set[str]:
        """The kinds of the other signals there. A distant on a main signal's mast refers to the next one."""
        track, s, way = self.signal.position
        around = TrackPath([Leg(track, s - way * ONE_MAST, s + way * ONE_MAST, way)])
        return {other.kind for _, other in self.layout.signals_on(around) if other.id != self.signal.id}

    @property
    def kind(self) -> str:
        """A main signal with a distant on its mast does the work of a combined one."""
        return "combined" if self.signal.kind == "main" and "distant" in self.on_its_mast else self.signal.kind

    @property
    def beside(self) -> list[Neighbour]:
        return self.shared.beside(self.signal.position, self.settings.track_spacing)

    @cached_property
    def second_lines(self) -> set[str]:
        return second_lines(self.signal.position, self.beside, self.settings)

    @property
    def train_length(self) -> float | None:
        return longest_train(self.rulebook, self.settings)

    def approach(self, length: float) -> TrackPath:
        return straight_on(self.signal.position.reversed(), length).reversed()

    def finding(self, rule: Rule, verdict: Verdict, *sentences: str | None, **more: Any) -> Finding:
        other = more.pop("other", None)
        more.setdefault("derogable", rule.derogation)
        if verdict is not Verdict.NOT_ASSESSED:
            more.pop("missing", None)
        elif isinstance(need := more.get("missing"), DataNeed):
            more |= {"missing": need.what, "need": need}
        message = " ".join(filter(None, sentences))
        return Finding(
            self.signal.id,
            rule.id,
            rule.clause,
            verdict,
            message,
            other and other.id,
            other_is_signal=isinstance(other, Signal),
            **more,
        )

    def measured(
        self, rule: Rule, need: RequiredDistance, actual: float, /, *sentences: str | None, **more: Any
    ) -> Finding:
        """A distance against its least. The requirement is told after the first sentence."""
        values = {
            "required": need.required,
            "actual": round(actual, 1) + 0.0,
            "margin": need.margin(actual),
            "speed": need.speed,
            "gradient": need.gradient,
            "missing": need.missing,
        }
        verdict = more.pop("verdict", None) or need.verdict(actual, rule.miss)
        return self.finding(rule, verdict, sentences[0], need.sentence(), *sentences[1:], **values | more)

    def lacking(self, rule: Rule, missing: str | DataNeed, **more: Any) -> Finding:
        what = missing.what if isinstance(missing, DataNeed) else missing
        message = tr("It cannot be assessed without {what}.", what=what)
        return self.finding(rule, Verdict.NOT_ASSESSED, message, missing=missing, **more)

    def cut_short(self, rule: Rule, route: Route, need: RequiredDistance) -> Iterator[Finding]:
        """Nothing is known of what stands beyond the edge of the data, which matters if that is too near."""
        path = route.path
        if route.ending is Ending.EDGE and round(path.length, 1) < round(need.required or need.low, 1):
            message = tr("The data end {distance} m beyond it on one route.", distance=figure(path.length))
            more = {"required": need.required, "stretch": path, "missing": unknown("edge")}
            yield self.finding(rule, Verdict.NOT_ASSESSED, message, need.sentence(), **more)


def longest_train(rulebook: Rulebook, settings: Settings) -> float | None:
    if rulebook.train and settings.max_axles:
        return rulebook.train.length(settings.max_axles)
    return settings.longest_train


def stands_before(distance: float, other: Signal | Mark) -> str:
    return tr("It stands {distance} m before {other}.", distance=figure(distance), other=called(other))


def is_station_pair(first: Signal, second: Signal) -> bool:
    return (first.function, second.function) == ("home", "departure")
