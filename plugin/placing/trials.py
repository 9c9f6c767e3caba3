"""Try a signal somewhere, and hear what the checks have to say."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..rules.checker import Checker
from ..rules.derogations import Derogation
from ..rules.finding import Finding
from ..rules.rule_types import Announcement, Rule, Sighting
from ..rules.rulebook import Rulebook
from ..rules.verdict import Verdict
from ..sight.scene import Scene
from ..track.layout import Layout, Reached
from ..track.trackside import Signal, another_main
from .mast_clearance import MastClearance, Objection

_GRADUAL = {"profile", "tunnel", "ground"}
_NEARLY = 0.85  # a view that nearly does may do so a few metres on


class Trials:
    def __init__(
        self, layout: Layout, scene: Scene, rulebook: Rulebook, derogations: list[Derogation], masts: MastClearance
    ) -> None:
        self.layout, self.settings, self.rulebook, self.masts = layout, scene.settings, rulebook, masts
        # Only the verdict is wanted here, so the view is followed no further than is required.
        scene = replace(scene, settings=replace(scene.settings, sight_search=1.0))
        self.checker = Checker(layout, scene, rulebook, derogations)
        # For where its messages are not shown. An eye stands at the required distance, so what passes is the same.
        self.quick_checker = Checker(layout, replace(scene, to_the_step=True), rulebook, derogations)
        self.sighting, self.announcing = self.rules_of(Sighting), self.rules_of(Announcement)

    def rules_of(self, check: type[Rule]) -> frozenset[str]:
        """The ids that this rulebook gives to a kind of check."""
        return frozenset(rule.id for rule in self.rulebook.rules.values() if isinstance(rule, check))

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
        return self._passed(signal, self.layout.behind)

    def around(self, signal: Signal) -> list[str]:
        """The ids of those, and of the signals up to the next main one."""
        return [other.id for other in (*self.earlier(signal), *self._passed(signal, self.layout.ahead))]

    def _passed(self, signal: Signal, search: Callable[..., list[Reached]]) -> list[Signal]:
        found = search(signal.position, another_main(signal), self.settings.route_search)
        passed = {other.id: other for one in found for _, other in self.layout.signals_on(one.route)}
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
        last: Objection | None,
        *,
        sight: bool = True,
        waived: Collection[str] = (),
        clearance: float | None = None,
    ) -> tuple[Objection | None, list[Finding]]:
        """The first objection to a signal there; or none, and all its findings. The last objector is asked first."""
        findings = []
        with self.placed(signal):
            again = self.findings(signal, [last.rule], sight) if last and last.owner else ()
            if objection := next(filter(None, map(self._objection, again)), None) or self.masts.objection(
                signal, clearance
            ):
                return objection, []
            for finding in self.findings(signal, sight=sight):
                if finding.rule not in waived and (objection := self._objection(finding)):
                    return objection, []
                findings.append(finding)
        return None, findings

    def _objection(self, finding: Finding) -> Objection | None:
        """A fail; or a shortfall in the worst case, for a distant or before a point: it can stand where it passes."""
        short = finding.margin is not None and finding.margin < 0
        owner = self.layout.signals.get(finding.signal or "")
        in_doubt = finding.verdict is Verdict.NOT_ASSESSED and short and not finding.views
        if finding.verdict is Verdict.FAIL or (
            in_doubt and (not finding.other_is_signal or (owner and owner.kind == "distant"))
        ):
            return objection_of(finding)
        return None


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
