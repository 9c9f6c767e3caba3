"""Propose the signals that a layout lacks.

Each kind is placed after those that it is measured to: departures, homes, block signals, and last the distants.
"""

import math
from collections import Counter
from dataclasses import replace
from itertools import chain, count

from ..i18n import tr
from ..problems import Problems
from ..progress import Progress
from ..rules.finding import Finding, Verdict
from ..rules.schema import Terminus
from ..track.network import Position
from ..track.routes import Ending, Route, straight_on
from ..track.trackside import MAIN_KINDS, Signal
from .names import give_names
from .room import Objection
from .search import Slide
from .siting import Sited, Siting, clash_text
from .stations import Place, Run, find_places
from .trial import Trials, objection_of

_SAME_TRACK = 300.0  # station tracks with less than this of switches between them are one track
_LONGEST_LINE = 3e6
_APART = 3.0
_WARNERS = ("distant", "attention", *MAIN_KINDS)


def propose(trials: Trials, problems: Problems, progress: Progress) -> list[Signal]:
    """The new signals are put into the layout too. What could not be done goes to `problems`."""
    return _Proposal(trials, problems, progress).make()


class _Proposal:
    def __init__(self, trials: Trials, problems: Problems, progress: Progress) -> None:
        self.trials, self.problems, self.progress = trials, problems, progress
        self.layout, self.settings, self.checker = trials.layout, trials.settings, trials.checker
        self.siting = Siting(trials, progress)
        self.places: dict[str, int] = {}  # each new signal's place, or 0 on the open line
        self.track_lengths: dict[str, float] = {}
        self.serials: Counter[str] = Counter()
        self.reported: set[str] = set()

    def make(self) -> list[Signal]:
        part, places = self.progress.part, find_places(self.layout, self.settings)
        for place in part(0, 0.25).each(places):
            for run in sorted(place.tracks, key=_furthest_on_first):
                self._departure(place, run)
        for place in part(0.25, 0.5).each(places):
            for run in place.entries:
                self._home(place, run)
        if self.settings.block_length:
            for back in part(0.5, 0.6).each(self._open_lines(places)):
                self._blocks(back, self.settings.block_length)
        self._stop_signals()
        self._uncouple()
        for signal in part(0.6, 0.9).each([one for one in self.layout.signals.values() if one.kind in MAIN_KINDS]):
            self._announce(signal)
        self._crossing_signals()
        give_names(self.layout, self.trials.rulebook, self.places, self.settings.route_search)
        for name in part(0.9, 1).each(list(self.places)):
            self._report_fails(self.layout.signals[name])
        return [self.layout.signals[name] for name in self.places]

    def _departure(self, place: Place, run: Run) -> None:
        back = run.before_limit
        if self._mains_on(back) or self._is_followed_on_its_track(back.position(0).reversed()):
            return
        signal = self._new(f"S{place.number}-D", "combined", back, "departure")
        why = tr("It stands at the end of its track, at {name}.", name=run.limit.id)
        if self._site(Slide(signal, back, back=True), 0, why, place.number):
            self.track_lengths[signal.id] = run.back.length

    def _is_followed_on_its_track(self, at: Position) -> bool:
        """A siding's switch in the middle of a station track does not make it two."""
        ahead = self.layout.ahead(at, lambda other: other.kind in MAIN_KINDS, self.settings.station_length)
        for_trains = [one for one in ahead if one.signal or not _is_for_shunting(one.route, one.ending)]
        return bool(for_trains) and all(
            signal and route.length - self.track_lengths.get(signal.id, math.inf) < _SAME_TRACK
            for route, signal, ending in for_trains
            if ending is not Ending.MERGED
        )

    def _home(self, place: Place, run: Run) -> None:
        back = run.before_limit
        if self._mains_on(back.cut(0, self.settings.station_length)):
            return
        signal = self._new(f"S{place.number}-H", "combined", back, "home")
        with self.trials.standing(signal):
            findings = self.checker.check(signal, skip=self.trials.sighting)
        has_limit = any(finding.other == run.limit.id and finding.margin is not None for finding in findings)
        why = tr(
            "The rulebook gives no distance to {name}: the setting home_distance, {metres:g} m, is assumed.",
            name=run.limit.id,
            metres=self.settings.home_distance,
        )
        start = 0 if has_limit else math.ceil(self.settings.home_distance)
        self._site(Slide(signal, back, back=True), start, why, place.number, omit=run.back.ending is Ending.EDGE)

    def _open_lines(self, places: list[Place]) -> list[Route]:
        """Each running line between places, once for each direction, back from where trains leave it."""
        lines = [run.before_limit for place in places for run in place.entries]
        ends = [
            Position(t, t.end(way), -way) for t in self.layout.network.tracks for way in (-1, 1) if t.is_dead_end(way)
        ]
        for end in ends:
            route = straight_on(end, _LONGEST_LINE)
            switches = self.layout.marks_on(route, ("toe", "fouling_point"))
            route = route.cut(0, switches[0][0]) if switches else route
            if not any(traits.service for traits in route.traits()):
                lines.append(route)
        return lines

    def _blocks(self, back: Route, length: float) -> None:
        """Equal sections, as few as keep each within the block length."""
        standing = sorted(back.length - along for along, _ in self._mains_on(back))
        for near, far in zip([0.0, *standing], [*standing, back.length], strict=True):
            sections = math.ceil((far - near) / length - 1e-6)
            for number in range(1, sections):
                self._block(back.cut(near + _APART, far - _APART), (far - near) * number / sections - _APART)

    def _block(self, back: Route, metres: float) -> None:
        signal = self._new("B", "combined", back, "block")
        why = tr("It divides the line into equal sections of at most {length:g} m.", length=self.settings.block_length)
        reach = self.settings.move_search
        slides = (
            Slide(signal, back.cut(metres, metres + reach), True),
            Slide(signal, back.cut(metres - reach, metres).reversed(), False),
        )
        slide = next((one for one in slides if not self.siting.site(one, 0, why).clash), slides[0])
        self._site(slide, 0, why, 0, omit=True)

    def _stop_signals(self) -> None:
        rules = self.trials.rules_of(Terminus)
        for finding in self.checker.check_layout():
            if finding.rule in rules and finding.verdict is not Verdict.PASS and finding.stretch:
                signal = self._new("T", "stop", finding.stretch.reversed(), None)
                reason = tr("Fixed by {rule} ({clause}).", rule=finding.rule, clause=finding.clause)
                self._put(replace(signal, side="above", height=1.5, reason=reason), 0)

    def _uncouple(self) -> None:
        """All were placed as combined, which nothing forbids. Each becomes plain unless the checks think worse of that.

        Where they allow either, a home signal stays combined: that spares a distant on each track of its station.
        """
        for name in self.places:
            if (combined := self.layout.signals[name]).kind == "combined":
                plain = replace(combined, kind="main")
                ahead = self.layout.ahead(
                    plain.position, lambda other: other.function == "departure", self.settings.station_length
                )
                useful = self.trials.announcing and plain.function == "home" and any(one.signal for one in ahead)
                as_plain, as_combined = self._misses(plain), self._misses(combined)
                if as_plain < as_combined if useful else as_plain[0] <= as_combined[0]:
                    self.layout.put(plain)

    def _announce(self, main: Signal) -> None:
        rules = self.trials.announcing
        tried = set()
        while any(finding.verdict is not Verdict.PASS for finding in self.checker.check(main, rules)):
            approaches = self.layout.behind(
                main.position, lambda other: other.kind in _WARNERS and other.id != main.id, self.settings.route_search
            )
            silent = [
                (route.reversed(), earlier)
                for route, earlier, ending in approaches
                if (earlier.kind == "main" if earlier else not _is_for_shunting(route, ending))
                and ending is not Ending.MERGED
                and tuple(route.reversed().legs) not in tried
            ]
            if not silent:
                return
            back, earlier = max(silent, key=lambda one: one[0].length)
            tried.add(tuple(back.legs))
            self._distant(main, back, earlier)

    def _distant(self, main: Signal, back: Route, earlier: Signal | None) -> None:
        no_distance = tr("The rulebook gives it no distance.")

        def at_its_distance(findings: list[Finding]) -> Objection | None:
            measured = [one for one in findings if one.other == main.id and one.actual is not None]
            if unproven := next((one for one in measured or findings if one.verdict is Verdict.NOT_ASSESSED), None):
                return objection_of(unproven)._replace(owner=None, everywhere=True)
            return None if measured else Objection("distant_distance", no_distance, everywhere=True)

        name = self._free(f"{main.id}d")
        signal = Signal(name, "distant", back.position(0).reversed(), side="left")
        slide = Slide(signal, back.cut(0, min(back.length - _APART, self.settings.station_length * 2)), back=True)
        can_couple = earlier is not None and earlier.id in self.places
        sited = self.siting.site(slide, int(_APART), "", at_its_distance)
        if earlier and can_couple and sited.clash and back.length <= self.settings.station_length:
            self.layout.put(replace(earlier, kind="combined"))
        else:
            self._keep(sited, name, slide, self.places.get(main.id, 0), omit=True)

    def _crossing_signals(self) -> None:
        """In order along the way, so that one signal can cover the crossings that follow it."""
        asking = [mark for mark in self.layout.marks if mark.kind == "level_crossing" and mark.own_signal]
        approaches = [(mark, at) for mark in asking for at in (mark.position, mark.position.reversed())]
        for mark, at in sorted(approaches, key=lambda one: one[1].s * one[1].way):
            if at.traits.service or self._is_covered(at):
                continue
            back = straight_on(at.reversed(), self.settings.station_length).cut(mark.setback, math.inf)
            why = tr("It stands as near {name} as it can.", name=mark.id)
            self._site(Slide(self._new(f"{mark.id}-", "crossing", back, None), back, back=True), 0, why, 0)

    def _is_covered(self, at: Position) -> bool:
        """On every approach it is the first crossing after a crossing's signal, or one of those that that covers."""
        kinds = ("crossing", *MAIN_KINDS)
        for route, signal, _ in self.layout.behind(at, lambda other: other.kind in kinds, self.settings.route_search):
            if not signal or signal.kind != "crossing":
                return False
            edge = self.layout.marks_on(route, ("level_crossing",))[-1][0]
            findings = self.checker.check(signal, skip=self.trials.sighting)
            covering = (one for one in findings if one.verdict is not Verdict.NOT_ASSESSED)
            if not any(one.stretch and one.stretch.length >= edge - 0.1 for one in covering):
                return False
        return True

    def _site(self, slide: Slide, start: int, why: str, place: int, omit: bool = False) -> bool:
        return self._keep(self.siting.site(slide, start, why), slide.signal.id, slide, place, omit)

    def _keep(self, sited: Sited, name: str, slide: Slide, place: int, omit: bool) -> bool:
        """With `omit`, one that meets no distance is left out; one that only cannot be seen is always kept."""
        signal = None if omit and not sited.meets_distances else sited.signal
        if sited.clash:
            message = sited.clash if signal else f"{sited.clash} {tr('It is left out.')}"
            self.problems.add("proposal", name, message, (signal or slide.signal).position.point())
            self.reported.add(name)
        if signal:
            self._put(signal, place)
        return signal is not None

    def _report_fails(self, signal: Signal) -> None:
        """A signal placed later can spoil one that was placed before it."""
        failing = [one for one in self.trials.findings(signal) if one.verdict is Verdict.FAIL]
        if failing and signal.id not in self.reported:
            clash = clash_text([objection_of(finding) for finding in failing])
            self.problems.add("proposal", signal.id, clash, signal.position.point())
            self.layout.put(replace(signal, reason=f"{signal.reason} {clash}"))

    def _misses(self, signal: Signal) -> tuple[int, int]:
        """Its fails and its warnings."""
        with self.trials.standing(signal):
            verdicts = Counter(one.verdict for one in self.checker.check(signal, skip=self.trials.sighting))
        return verdicts[Verdict.FAIL], verdicts[Verdict.WARNING]

    def _mains_on(self, back: Route) -> list[tuple[float, Signal]]:
        return [one for one in self.layout.signals_on(back.reversed()) if one[1].kind in MAIN_KINDS]

    def _new(self, stem: str, kind: str, back: Route, function: str | None) -> Signal:
        self.serials[stem] += 1
        name = self._free(f"{stem}{self.serials[stem]}")
        return Signal(name, kind, back.position(0).reversed(), function=function, side="left")

    def _free(self, wanted: str) -> str:
        names = chain([wanted], (f"{wanted}.{number}" for number in count(2)))
        return next(name for name in names if name not in self.layout.signals and name not in self.reported)

    def _put(self, signal: Signal, place: int) -> None:
        self.layout.put(signal)
        self.places[signal.id] = place


def _furthest_on_first(run: Run) -> float:
    arrival = run.limit.position
    km = (
        arrival.km.chainage * (1 if arrival.direction == "increasing" else -1)
        if arrival.km
        else arrival.s * arrival.way
    )
    return -round(km)


def _is_for_shunting(route: Route, ending: Ending) -> bool:
    return ending is Ending.BUFFER or any(traits.service in ("yard", "spur") for traits in route.traits())
