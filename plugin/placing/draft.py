"""A proposal as it grows: the new signals, their ids, and what could not be done."""

from collections import Counter
from dataclasses import replace
from itertools import chain, count

from ..i18n import tr
from ..problems import Problems
from ..progress import Progress
from ..rules.verdict import Verdict
from ..signalling.stations import Station
from ..track.network import Position
from ..track.paths import TrackPath
from ..track.trackside import Signal
from .position_search import FoundPosition, PositionSearch, clash_text
from .scan import Objection
from .sliding import Slide
from .trials import Trials


class ProposalDraft:
    """The signals proposed so far. It puts each into the layout, and reports each that it cannot place."""

    def __init__(self, trials: Trials, problems: Problems, progress: Progress) -> None:
        self.trials, self._problems = trials, problems
        self.signalling, self.layout, self.settings = trials.signalling, trials.layout, trials.settings
        self.checker = trials.checker
        self.search = PositionSearch(trials, progress)
        self.stations: dict[str, Station | None] = {}  # of each new signal; None on the open line
        self._serials: Counter[str] = Counter()
        self._reported: set[str] = set()

    def keep(self, found: FoundPosition, slide: Slide, station: Station | None) -> Signal | None:
        """One that meets no distance is left out. One that only cannot be seen is kept."""
        signal = found.signal
        if found.clash:
            message = found.clash if signal else f"{found.clash} {tr('It is left out.')}"
            self.explain(slide.signal.id, message, (signal or slide.signal).position)
        if signal:
            self.put(signal, station)
        return signal

    def explain(self, name: str, message: str, at: Position) -> None:
        self._problems.add("proposal", name, message, at.point())
        self._reported.add(name)

    def new(self, stem: str, kind: str, back: TrackPath, function: str | None) -> Signal:
        """With the lowest number that is free."""
        number = self._serials[stem] + 1
        while self._is_taken(f"{stem}{number}"):
            self._serials[stem], number = number, number + 1
        return Signal(f"{stem}{number}", kind, back.position(0).reversed(), function=function, side="left")

    def withdraw(self, name: str) -> None:
        del self.stations[name]
        self.layout.remove(name)
        self._serials.pop(name.rstrip("0123456789"), None)

    def free(self, wanted: str) -> str:
        names = chain([wanted], (f"{wanted}.{number}" for number in count(2)))
        return next(name for name in names if not self._is_taken(name))

    def _is_taken(self, name: str) -> bool:
        return name in self.layout.signals or name in self._reported

    def put(self, signal: Signal, station: Station | None) -> None:
        self.layout.put(signal)
        self.stations[signal.id] = station

    def report_fails(self, signal: Signal) -> None:
        """A signal placed later can spoil one that was placed before it."""
        failing = [one for one in self.trials.concerning(signal) if one.verdict is Verdict.FAIL]
        if failing and signal.id not in self._reported:
            clash = clash_text([Objection.of(finding) for finding in failing])
            self.explain(signal.id, clash, signal.position)
            self.layout.put(replace(signal, reason=f"{signal.reason} {clash}"))
