"""Rules about the track itself, whose findings belong to no signal."""

from collections.abc import Iterator

from ...i18n import figure, tr
from ...track.paths import Ending, straight_on
from ...track.trackside import SWITCH_POINTS, called
from ..finding import Finding
from ..required_distance import RequiredDistance
from ..rule_types import InsulatedJoint, Terminus
from ..verdict import Verdict
from .context import CheckContext

_SWITCH_LENGTH = 150.0  # a joint further than this from a switch is not one of its own


def terminus(shared: CheckContext, rule: Terminus) -> Iterator[Finding]:
    """A reception track is any that ends at a buffer stop and has no `service`, unless it is too short for a train."""
    signalling, length = shared.signalling, max(shared.settings.track_end, 1.0)
    for link in signalling.links.both_ways:
        is_trap = link.reverse.node and link.clear_length <= length
        if link.path.ending is not Ending.BUFFER or link.end.traits.service or is_trap:
            continue
        last = straight_on(link.end.reversed(), length).reversed()
        signals = [signal for _, signal in shared.layout.signals_on(last) if signal.kind == "stop"]
        buffers = shared.layout.marks_on(last, ("buffer_stop",))
        message = (
            tr("The signal {name} stands at the end of this dead-end track.", name=called(signals[-1]))
            if signals
            else tr("No stop signal stands in the last {length} m of this track.", length=figure(last.length))
        )
        verdict, buffer = Verdict.PASS if signals else rule.miss, buffers[-1][1].id if buffers else None
        station = signalling.stations.at(link.end)
        yield Finding(
            None,
            rule.id,
            rule.clause,
            verdict,
            message,
            buffer,
            stretch=last,
            station=station.title if station else None,
        )


def insulated_joint(shared: CheckContext, rule: InsulatedJoint) -> Iterator[Finding]:
    need = RequiredDistance(rule.distance, rule.distance)
    for joint in shared.layout.marks:
        for start in (joint.position, joint.position.reversed()) if joint.kind == "insulated_joint" else ():
            path = straight_on(start, _SWITCH_LENGTH)
            for distance, mark in shared.layout.marks_on(path, SWITCH_POINTS)[:1]:
                if mark.kind != "fouling_point":
                    continue
                told = tr(
                    "The joint {joint} lies {distance} m beyond the fouling point of {switch}.",
                    joint=called(joint),
                    distance=figure(distance),
                    switch=called(mark),
                )
                yield Finding(
                    None,
                    rule.id,
                    rule.clause,
                    need.verdict(distance, rule.miss),
                    f"{told} {need.sentence()}",
                    joint.id,
                    rule.distance,
                    round(distance, 1),
                    stretch=path.cut(0, max(distance, 1.0)),
                    margin=need.margin(distance),
                )
