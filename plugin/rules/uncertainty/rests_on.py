"""Which settings stood in for missing data in a finding."""

from collections.abc import Iterator

from ...track.paths import TrackPath
from .. import rule_types
from ..finding import Finding

_BY_THE_LINE = (rule_types.ByRows, rule_types.Spacing, rule_types.Attention, rule_types.SpeedLimit)


def rests_on(finding: Finding, rule: rule_types.Rule) -> tuple[str, ...]:
    """Those that its check has named, and those of the track over which it measures."""
    names = set(finding.rests_on)
    for path in measured_over(finding):
        if finding.speed is not None or isinstance(rule, _BY_THE_LINE):
            names.update(*(traits.assumed for traits in path.traits()))
        if (finding.gradient is not None or finding.views) and path.has_assumed_gradient():
            names.add("gradient")
    return tuple(sorted(names))


def measured_over(finding: Finding) -> Iterator[TrackPath]:
    """In the direction of travel."""
    if finding.stretch:
        yield finding.stretch
    yield from (view.approach.cut(0, view.required).reversed() for view in finding.views)
