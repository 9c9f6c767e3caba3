"""Try a signal somewhere, and find what the checks object to."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TypeVar, cast

from ..rules.checker import Checker
from ..rules.derogations import Derogation
from ..rules.finding import Finding
from ..rules.partial import VISUAL_RULES, CheckPart, KeptFindings
from ..rules.rule_types import (
    Announcement,
    ByRows,
    DoubleTrack,
    Mast,
    Rule,
    SameSide,
    Side,
    Sighting,
    SignalRule,
    StoppingPlace,
    WarningDistance,
)
from ..rules.rulebook import Rulebook
from ..rules.verdict import Verdict
from ..sight.scene import Scene
from ..signalling.kept_work import KeptWork
from ..signalling.model import Signalling
from ..signalling.routes import Route
from ..track.layout_looks import Look
from ..track.trackside import MAIN_KINDS, Signal
from .mast_clearance import MastClearance
from .scan import Objection

Found = TypeVar("Found")

_FAR_STEP = 20.0  # lengths are rounded up to this, so that a few checkers serve all signals


class Trials:
    """Puts a signal into the layout for a moment, and checks it there."""

    def __init__(
        self,
        signalling: Signalling,
        scene: Scene,
        rulebook: Rulebook,
        derogations: list[Derogation],
        masts: MastClearance,
        kept: KeptFindings | None = None,
    ) -> None:
        self.signalling, self.layout, self.settings = signalling, signalling.layout, scene.settings
        self.rulebook, self.masts = rulebook, masts
        # Only the verdict is wanted here, so the view is followed no further than is required.
        scene = replace(scene, settings=replace(scene.settings, sight_search=1.0))
        self.checker = Checker(signalling, scene, rulebook, derogations)
        # For where its messages are not shown. An eye stands at the required distance, so what passes is the same.
        self.quick_checker = Checker(signalling, replace(scene, to_the_step=True), rulebook, derogations)
        self._derogations, self.kept = derogations, kept or KeptFindings(self.checker)
        self.sighting, self.announcing = self.rules_of(Sighting), self.rules_of(Announcement)
        self.visual = self.rules_of(*VISUAL_RULES)
        linked = (rule for rule in rulebook.rules.values() if isinstance(rule, SignalRule) and not rule.is_alone)
        self.between_signals = frozenset(rule.id for rule in linked) - self.visual
        self.sideways = self.rules_of(Side, SameSide, DoubleTrack, Mast)  # the tracks beside the signal decide them
        self._searches: KeptWork[Hashable, object] = KeptWork(signalling)
        self._far_checkers: dict[float, Checker] = {}
        self.gradient_limits = _gradient_limits(rulebook)
        self._stopping = self.rules_of(StoppingPlace)

    def rules_of(self, *checks: type[Rule]) -> frozenset[str]:
        """The ids that this rulebook gives to these kinds of check."""
        return frozenset(rule.id for rule in self.rulebook.rules.values() if isinstance(rule, checks))

    def searched(self, key: Hashable, signal: Signal, places: Collection[Look], search: Callable[[], Found]) -> Found:
        """The result of a search that tries the signal at these places. It is kept until a change can alter it."""
        if not self.kept.is_whole:
            return search()
        state = self.kept.state_at([Look.at(signal), *places])
        return cast(Found, self._searches.result((key, signal.id, state), signal, search))

    def far_checker(self, length: float) -> Checker:
        """A quick checker that follows each view at least so far."""
        if (length := _FAR_STEP * math.ceil(length / _FAR_STEP)) not in self._far_checkers:
            scene = replace(self.quick_checker.scene, settings=replace(self.settings, sight_search=length))
            self._far_checkers[length] = Checker(self.signalling, scene, self.rulebook, self._derogations)
        return self._far_checkers[length]

    def checker_with(self, cleared: Mapping[str, float]) -> Checker:
        """A quick checker for whom so many metres have been taken off each of these obstructions."""
        scene = replace(self.quick_checker.scene, cleared=dict(cleared))
        return Checker(self.signalling, scene, self.rulebook, self._derogations)

    def placed(self, signal: Signal) -> AbstractContextManager[None]:
        """The signal is in the layout, in place of any with its id, for as long as this lasts."""
        return self.layout.trying(signal)

    def earlier(self, signal: Signal) -> list[Signal]:
        """Those that a train passes from the last main signal on. Their findings may measure to this one."""
        return self._passed(signal, self.signalling.routes.behind(signal, MAIN_KINDS))

    def around(self, signal: Signal) -> list[str]:
        """The ids of those, and of the signals up to the next main one."""
        return [
            other.id
            for other in (
                *self.earlier(signal),
                *self._passed(signal, self.signalling.routes.ahead(signal, MAIN_KINDS)),
            )
        ]

    def looking_at(
        self, signal: Signal, places: Collection[Look], ends: Iterable[Signal]
    ) -> dict[CheckPart, list[Look]]:
        """The checks of other signals that can change if this one enters or leaves these places, or any between.

        Without a whole check, they are sought among the signals around it, here and at `ends`.
        """
        for there in (signal, *ends) if not self.kept.is_whole else ():
            with self.placed(there):
                names = self.around(there)
            for name in names:
                self.kept.of(name)
        found = self.kept.looking_at(places)
        return {part: found[part] for part in sorted(found, key=_by_name) if part.signal != signal.id}

    def _passed(self, signal: Signal, found: list[Route]) -> list[Signal]:
        passed = {other.id: other for one in found for _, other in self.layout.signals_on(one.path)}
        return [other for other in passed.values() if other.id != signal.id]

    def concerning(self, signal: Signal) -> list[Finding]:
        """The kept findings of a signal that stands in the layout, and those of others that measure to it."""
        others = (one for other in self.earlier(signal) for one in self.kept.of(other.id) if one.other == signal.id)
        return [*self.kept.of(signal.id), *others]

    def findings(self, signal: Signal, rules: Collection[str] | None = None, sight: bool = True) -> Iterator[Finding]:
        """All that concern a signal that is in the layout, the cheapest first."""
        yield from self.checker.check(signal, rules, self.visual)
        between = self.between_signals if rules is None else self.between_signals.intersection(rules)
        for other in self.earlier(signal) if between and signal.kind not in ("distant", "repeater") else ():
            yield from (one for one in self.checker.check(other, between) if one.other == signal.id)
        if sight and (rules is None or self.sighting.intersection(rules)):
            yield from self.checker.check(signal, self.sighting)

    def blocks_nothing(self, findings: list[Finding]) -> Objection | None:
        """For a signal that is free to stand elsewhere: its train should keep off roads and neutral sections."""
        missed = (one for one in findings if one.rule in self._stopping and one.verdict is not Verdict.PASS)
        return next(map(Objection.of, missed), None)

    def objects(self, finding: Finding) -> bool:
        """A fail; or a shortfall in the worst case, for a distant or before a point: it can stand where it passes."""
        short = finding.margin is not None and finding.margin < 0
        owner = self.layout.signals.get(finding.signal or "")
        in_doubt = finding.verdict is Verdict.NOT_ASSESSED and short and not finding.views
        is_distant = owner is not None and owner.kind == "distant"
        return finding.verdict is Verdict.FAIL or (in_doubt and (is_distant or not finding.other_is_signal))


def _by_name(part: CheckPart) -> tuple[str, list[str]]:
    return part.signal, sorted(part.rules)


def _gradient_limits(rulebook: Rulebook) -> set[float]:
    """The mean gradients at which a required distance can jump."""
    rules = rulebook.rules.values()
    rows = [row for rule in rules if isinstance(rule, ByRows) for row in (rule.rows or {}).values()]
    limits = {row.gradient_from for row in (*rows, *(rulebook.groups.rows.values() if rulebook.groups else ()))}
    limits |= {rule.departure_gradient_from for rule in rules if isinstance(rule, WarningDistance)}
    return {limit for limit in limits if limit is not None}
