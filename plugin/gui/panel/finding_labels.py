"""What the panel calls the findings of one check, and their stations and signals."""

from collections import defaultdict
from typing import TYPE_CHECKING

from ...i18n import tr
from ...project.background.check_run import CheckOutcome
from ...rules.finding import Finding
from ...titles import rule_titles
from ...track.km import Km
from ..wording import track_title

if TYPE_CHECKING:
    from ...study import Study


class FindingLabels:
    """The words for the findings of one check. Make it while the study is still as it was checked."""

    def __init__(self, checked: CheckOutcome, study: "Study") -> None:
        from ...writing.handover.plan.content import station_title  # the panel must open without numpy

        self.checked = checked
        self._rules = rule_titles(study.rulebook)
        self._stations = study.signalling.station_titles()
        self._unnamed = {one.id: station_title(one) for one in study.signalling.stations.all if not one.name}
        self._lines = {signal.id: signal.position.line for signal in study.layout.signals.values()}
        self._routes = _routes_of_twins(checked.findings, study)

    def rule(self, rule_id: str) -> str:
        return self._rules.get(rule_id, rule_id)

    def signal(self, signal_id: str) -> str:
        return self.checked.signals.get(signal_id, (signal_id,))[0]

    def km(self, finding: Finding) -> Km | None:
        """Of its signal; else of the end of its stretch."""
        if finding.signal in self.checked.signals:
            return self.checked.signals[finding.signal][1]
        return finding.stretch.position(finding.stretch.length).km if finding.stretch else None

    def place(self, finding: Finding) -> str:
        """Its station, or its open line."""
        if station := finding.station or self._stations.get(finding.signal or ""):
            return self._unnamed.get(station, station)
        line = self._lines.get(finding.signal or "")
        return tr("Open line {line}", line=line) if line else tr("Open line")

    def subject(self, finding: Finding) -> str:
        """Its rule, with what tells it from the signal's other findings under that rule."""
        text = self.rule(finding.rule)
        if finding.other:
            text += f" → {self.signal(finding.other) if finding.other_is_signal else finding.other}"
        return f"{text} ({route})" if (route := self._routes.get(id(finding))) else text


def _routes_of_twins(findings: list[Finding], study: "Study") -> dict[int, str]:
    """For the findings that would read alike, by their `id`: a switch that the others do not pass, or the track."""
    from ...signalling.route_facts import route_facts

    alike = defaultdict(list)
    for finding in findings:
        alike[finding.signal, finding.rule, finding.other].append(finding)
    routes = {}
    for twins in (each for each in alike.values() if len(each) > 1):
        paths = {id(one): one.stretch for one in twins if one.stretch}
        switches = {key: route_facts(study.layout, path).switches for key, path in paths.items()}
        for key, path in paths.items():
            others = {name for other, names in switches.items() if other != key for name in names}
            own = next((name for name in switches[key] if name not in others), None)
            routes[key] = tr("by {switch}", switch=own) if own else track_title(path.position(path.length / 2))
    return routes
