"""What the rules say of a signal that is being moved, before the layer knows of it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ..placing.trials import Trials
from ..placing.windows import Window, windows_of
from ..progress import Progress
from ..rules.finding import Finding, sighting_among
from ..rules.verdict import Verdict, worst
from ..signalling.model import Signalling
from ..study import Study
from ..track.layout import Layout
from ..track.trackside import SIGHTING_AIDS, Signal


class MovePreview(NamedTuple):
    """The findings that a signal and its neighbours would have, were it put at one place."""

    signal: Signal
    own: list[Finding]
    others: list[Finding]  # of its neighbours: those that measure to it, and those that the move makes worse
    obstacle: str | None  # why no mast can stand there, whatever the rules say
    is_whole: bool  # every neighbour has been asked

    @property
    def verdict(self) -> Verdict | None:
        """None if no rule applies; or if it does not fail so far, but a neighbour may yet make it."""
        verdict = worst(one.verdict for one in [*self.own, *self.misses])
        return verdict if self.is_whole or verdict is Verdict.FAIL else None

    @property
    def misses(self) -> list[Finding]:
        """All that does not pass, the worst first."""
        found = [one for one in (*self.own, *self.others) if one.verdict is not Verdict.PASS]
        return sorted(found, key=lambda one: one.severity)

    @property
    def sighting(self) -> Finding | None:
        return sighting_among(self.own)


class MovePreviewer:
    """Previews one signal in many places while the others stay. It leaves the layout as it finds it."""

    def __init__(self, study: Study, signal_id: str) -> None:
        self._study, self._trials = study, study.trials
        self._original = study.layout.signals.get(signal_id)
        self._failing_neighbours: set[str] = set()  # they are asked first
        self._before: dict[str, dict[tuple, Verdict]] = {}

    def previews(self, signal: Signal) -> Iterator[MovePreview]:
        """First on the signal alone, then with one more neighbour each time: a station throat has dozens."""
        study, layout, room = self._study, self._study.layout, self._trials.masts
        if signal.function_inferred and signal is not self._original:
            signal = replace(signal, function=None, function_inferred=False)
        with self._trials.placed(signal):
            study.signalling.infer_functions([signal])
            signal = layout.signals[signal.id]
            own = study.checker.check(signal)
        objection = room.objection(signal, room.clearance(self._original) if self._original else None)
        preview = MovePreview(signal, own, [], objection.message if objection else None, is_whole=False)
        yield preview

        with self._trials.placed(signal):
            names = dict.fromkeys([*self._trials.around(signal), *self._former_neighbours])
        affects_sighting = any(one and one.kind in SIGHTING_AIDS for one in (signal, self._original))
        for name in sorted(names, key=lambda name: name not in self._failing_neighbours):
            yield preview
            with self._trials.placed(signal):
                theirs = self._check(name, affects_sighting)
            others = [one for one in theirs if one.other == signal.id or self._is_worse(one, affects_sighting)]
            if any(one.verdict is Verdict.FAIL for one in others):
                self._failing_neighbours.add(name)
            preview = preview._replace(others=preview.others + others)
        yield preview._replace(is_whole=True)

    @cached_property
    def _former_neighbours(self) -> list[str]:
        return self._trials.around(self._original) if self._original else []

    def _is_worse(self, finding: Finding, sight: bool) -> bool:
        if finding.verdict is Verdict.PASS:
            return False
        name = str(finding.signal)
        if name not in self._before:
            self._before[name] = {(one.rule, one.other): one.verdict for one in self._check(name, sight)}
        before = self._before[name].get((finding.rule, finding.other), Verdict.PASS)
        return worst((before, finding.verdict)) is not before

    def _check(self, name: str, sight: bool) -> list[Finding]:
        return self._trials.checker.check(self._study.layout.signals[name], skip=() if sight else self._trials.sighting)


def find_windows(study: Study, signal: Signal, progress: Progress) -> list[Window]:
    """On a layout of its own, since the study's may change whenever `progress` is asked."""
    layout = Layout(
        study.layout.network, study.layout.marks, [*study.layout.signals.values(), signal], study.layout.gaps
    )
    signalling = Signalling(layout, study.signalling.infrastructure)
    signalling.infer_functions([signal])
    trials = Trials(signalling, study.survey.scene, study.rulebook, study.derogations, study.trials.masts)
    return windows_of(trials, layout.signals[signal.id], progress) if trials.checker.checks(signal) else []
