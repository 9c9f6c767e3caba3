"""What the rules say of a signal that is being moved, before the layer knows of it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..placing.sliding import free_slide
from ..placing.trials import Trials
from ..placing.windows import Window, windows_of
from ..progress import Progress
from ..rules.finding import Finding, sighting_among
from ..rules.partial import CheckPart
from ..rules.verdict import RANK, Verdict, worst
from ..signalling.model import Signalling
from ..study import Study
from ..track.layout import Layout
from ..track.layout_looks import Look
from ..track.trackside import Signal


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
        self._failing: set[CheckPart] = set()  # they are asked first

    def previews(self, signal: Signal) -> Iterator[MovePreview]:
        """First on the signal alone, then with one more check each time: a station throat has dozens of neighbours."""
        study, trials = self._study, self._trials
        if signal.function_inferred and signal is not self._original:
            signal = replace(signal, function=None, function_inferred=False)
        later = trials.visual - trials.sighting  # what it is mistaken for: that costs views, and is never a fail
        with trials.placed(signal):
            study.signalling.infer_functions([signal])
            signal = study.layout.signals[signal.id]
            own = study.checker.check(signal, skip=later)
        objection = trials.masts.objection(signal, trials.masts.clearance(self._original) if self._original else None)
        preview = MovePreview(signal, own, [], objection.message if objection else None, is_whole=False)
        yield preview

        places = [Look.at(one) for one in (signal, self._original) if one]
        parts = trials.looking_at(self._original or signal, places, [signal])
        for part in sorted(parts, key=lambda part: (part not in self._failing, part.rules <= trials.visual)):
            yield preview
            others = self._others(part, signal)
            if any(one.verdict is Verdict.FAIL for one in others):
                self._failing.add(part)
            preview = preview._replace(others=preview.others + others)
        yield preview
        with trials.placed(signal):
            own = own + study.checker.check(signal, later)
        yield preview._replace(own=own, is_whole=True)

    def _others(self, part: CheckPart, signal: Signal) -> list[Finding]:
        """Of a neighbour's findings, those that measure to the signal and those that its move makes worse."""
        trials = self._trials
        before = {(one.rule, one.other): one.verdict for one in trials.kept.of(part.signal)}
        with trials.placed(signal):
            after = trials.kept.checker.check(trials.layout.signals[part.signal], part.rules)
        return [
            one
            for one in after
            if one.other == signal.id or RANK[one.verdict] < RANK[before.get((one.rule, one.other), Verdict.PASS)]
        ]


def find_windows(study: Study, signal: Signal, progress: Progress) -> list[Window]:
    """On a layout of its own, since the study's may change whenever `progress` is asked."""
    layout = Layout(
        study.layout.network, study.layout.marks, [*study.layout.signals.values(), signal], study.layout.gaps
    )
    signalling = Signalling(layout, study.signalling.infrastructure)
    signalling.infer_functions([signal])
    trials = Trials(signalling, study.survey.scene, study.rulebook, study.derogations, study.trials.masts)
    if not trials.checker.checks(signal):
        return []
    # The study knows which signals of other tracks see this one, which the routes alone do not tell.
    slides = (free_slide(signalling, signal, back, study.settings.move_search) for back in (True, False))
    for part in study.kept.looking_at([look for slide in slides for look in slide.places()]):
        progress.stop_if_cancelled()
        trials.kept.of(part.signal)
    return windows_of(trials, layout.signals[signal.id], progress)
