"""Try a signal somewhere, and find what the checks object to."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from ..rules.checker import Checker
from ..rules.derogations import Derogation
from ..rules.finding import Finding
from ..rules.rule_types import Announcement, Rule, Sighting, SignalRule, StoppingPlace
from ..rules.rulebook import Rulebook
from ..rules.verdict import Verdict
from ..sight.scene import Scene
from ..signalling.model import Signalling
from ..signalling.routes import Route
from ..track.trackside import MAIN_KINDS, Signal
from .mast_clearance import MastClearance, Objection

_GRADUAL = {"profile", "tunnel", "ground"}
_NEARLY = 0.85  # a view that nearly does may do so a few metres on


class Trials:
    """Puts a signal into the layout for a moment, and checks it there."""

    def __init__(
        self,
        signalling: Signalling,
        scene: Scene,
        rulebook: Rulebook,
        derogations: list[Derogation],
        masts: MastClearance,
    ) -> None:
        self.signalling, self.layout, self.settings = signalling, signalling.layout, scene.settings
        self.rulebook, self.masts = rulebook, masts
        # Only the verdict is wanted here, so the view is followed no further than is required.
        scene = replace(scene, settings=replace(scene.settings, sight_search=1.0))
        self.checker = Checker(signalling, scene, rulebook, derogations)
        # For where its messages are not shown. An eye stands at the required distance, so what passes is the same.
        self.quick_checker = Checker(signalling, replace(scene, to_the_step=True), rulebook, derogations)
        self._derogations = derogations
        self.sighting, self.announcing = self.rules_of(Sighting), self.rules_of(Announcement)
        self.all_rules = self.rules_of(Rule)
        linked = (rule for rule in rulebook.rules.values() if isinstance(rule, SignalRule) and not rule.is_alone)
        self.between_signals = frozenset(rule.id for rule in linked) - self.sighting
        self._stopping = self.rules_of(StoppingPlace)

    def rules_of(self, check: type[Rule]) -> frozenset[str]:
        """The ids that this rulebook gives to a kind of check."""
        return frozenset(rule.id for rule in self.rulebook.rules.values() if isinstance(rule, check))

    def checker_with(self, cleared: Mapping[str, float]) -> Checker:
        """A quick checker for whom so many metres have been taken off each of these obstructions."""
        scene = replace(self.quick_checker.scene, cleared=dict(cleared))
        return Checker(self.signalling, scene, self.rulebook, self._derogations)

    @contextmanager
    def placed(self, signal: Signal) -> Iterator[None]:
        """The signal is in the layout, in place of any with its id, for as long as this lasts."""
        old = self.layout.signals.get(signal.id)
        self.layout.put(signal)
        try:
            yield
        finally:
            if old:
                self.layout.put(old)
            else:
                self.layout.remove(signal.id)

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

    def _passed(self, signal: Signal, found: list[Route]) -> list[Signal]:
        passed = {other.id: other for one in found for _, other in self.layout.signals_on(one.path)}
        return [other for other in passed.values() if other.id != signal.id]

    def findings(self, signal: Signal, rules: Collection[str] | None = None, sight: bool = True) -> Iterator[Finding]:
        """All that concern a signal that is in the layout, the cheapest first."""
        yield from self.checker.check(signal, rules, self.sighting)
        for other in self.earlier(signal) if signal.kind not in ("distant", "repeater") else ():
            yield from (one for one in self.checker.check(other, rules, self.sighting) if one.other == signal.id)
        if sight and (rules is None or self.sighting.intersection(rules)):
            yield from self.checker.check(signal, self.sighting)

    def first_objection(
        self,
        signal: Signal,
        try_first: Objection | None,
        *,
        sight: bool = True,
        is_waived: Callable[[Finding], bool],
    ) -> tuple[Objection | None, list[Finding]]:
        """The first objection to a signal there; or none, and all its findings."""
        findings = []
        with self.placed(signal):
            again = self.findings(signal, [try_first.rule], sight) if try_first and try_first.owner else ()
            again = (finding for finding in again if not is_waived(finding))
            if objection := next(filter(None, map(self._objection, again)), None) or self.masts.objection(signal):
                return objection, []
            for finding in self.findings(signal, sight=sight):
                if not is_waived(finding) and (objection := self._objection(finding)):
                    return objection, []
                findings.append(finding)
        return None, findings

    def blocks_nothing(self, findings: list[Finding]) -> Objection | None:
        """For a signal that is free to stand elsewhere: its train should keep off roads and neutral sections."""
        missed = (one for one in findings if one.rule in self._stopping and one.verdict is not Verdict.PASS)
        return next(map(objection_of, missed), None)

    def objects(self, finding: Finding) -> bool:
        """A fail; or a shortfall in the worst case, for a distant or before a point: it can stand where it passes."""
        short = finding.margin is not None and finding.margin < 0
        owner = self.layout.signals.get(finding.signal or "")
        in_doubt = finding.verdict is Verdict.NOT_ASSESSED and short and not finding.views
        is_distant = owner is not None and owner.kind == "distant"
        return finding.verdict is Verdict.FAIL or (in_doubt and (is_distant or not finding.other_is_signal))

    def _objection(self, finding: Finding) -> Objection | None:
        return objection_of(finding) if self.objects(finding) else None


def objection_of(finding: Finding) -> Objection:
    shortfall = -finding.margin if finding.margin and finding.margin < 0 and not finding.views else None
    return Objection(finding.rule, finding.message, shortfall, finding.signal, finding.least_move, _cause(finding))


def _cause(finding: Finding) -> tuple:
    """The track's own shape changes gradually. Obstacles and terrain have gaps."""
    breaks = {part.cause for view in finding.views for part in view.parts if part.cause}
    if finding.margin is None or not breaks <= _GRADUAL or (breaks and finding.views[0].scene.terrain):
        return ()
    if any(_NEARLY * view.required < view.seen < view.required for view in finding.views):
        return ()
    return finding.rule, finding.signal, finding.other, finding.required, finding.verdict, breaks
