"""A proposal as it grows: the new signals, their ids, and what could not be done."""

from collections import Counter
from dataclasses import replace
from itertools import chain, count

from ..i18n import tr
from ..problems import Problems
from ..progress import Progress
from ..rules.verdict import Verdict
from ..track.centreline import FOR_SHUNTING
from ..track.paths import Ending, TrackPath
from ..track.trackside import Signal
from .position_search import FoundPosition, PositionSearch, clash_text
from .sliding import Slide
from .trials import Trials, objection_of


class ProposalDraft:
    def __init__(self, trials: Trials, problems: Problems, progress: Progress) -> None:
        self.trials, self.problems = trials, problems
        self.layout, self.settings, self.checker = trials.layout, trials.settings, trials.checker
        self.search = PositionSearch(trials, progress)
        self.places: dict[str, int] = {}  # each new signal's place, or 0 on the open line
        self.track_lengths: dict[str, float] = {}
        self.serials: Counter[str] = Counter()
        self.reported: set[str] = set()

    def site(self, slide: Slide, start: int, why: str, place: int, omit: bool = False) -> bool:
        return self.keep(self.search.site(slide, start, why), slide.signal.id, slide, place, omit)

    def keep(self, sited: FoundPosition, name: str, slide: Slide, place: int, omit: bool) -> bool:
        """With `omit`, one that meets no distance is left out; one that only cannot be seen is always kept."""
        signal = None if omit and not sited.meets_distances else sited.signal
        if sited.clash:
            message = sited.clash if signal else f"{sited.clash} {tr('It is left out.')}"
            self.problems.add("proposal", name, message, (signal or slide.signal).position.point())
            self.reported.add(name)
        if signal:
            self.put(signal, place)
        return signal is not None

    def new(self, stem: str, kind: str, back: TrackPath, function: str | None) -> Signal:
        self.serials[stem] += 1
        name = self.free(f"{stem}{self.serials[stem]}")
        return Signal(name, kind, back.position(0).reversed(), function=function, side="left")

    def free(self, wanted: str) -> str:
        names = chain([wanted], (f"{wanted}.{number}" for number in count(2)))
        return next(name for name in names if name not in self.layout.signals and name not in self.reported)

    def put(self, signal: Signal, place: int) -> None:
        self.layout.put(signal)
        self.places[signal.id] = place

    def report_fails(self, signal: Signal) -> None:
        """A signal placed later can spoil one that was placed before it."""
        failing = [one for one in self.trials.findings(signal) if one.verdict is Verdict.FAIL]
        if failing and signal.id not in self.reported:
            clash = clash_text([objection_of(finding) for finding in failing])
            self.problems.add("proposal", signal.id, clash, signal.position.point())
            self.layout.put(replace(signal, reason=f"{signal.reason} {clash}"))


def is_for_shunting(route: TrackPath, ending: Ending) -> bool:
    return ending is Ending.BUFFER or any(traits.service in FOR_SHUNTING for traits in route.traits())
