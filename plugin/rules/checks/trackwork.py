"""Rules about the track itself, whose findings belong to no signal."""

from collections.abc import Iterator

from ...i18n import figure, tr
from ...track.network import Position
from ...track.paths import straight_on
from ...track.trackside import MAIN_KINDS, SWITCH_POINTS, called
from ..finding import Finding
from ..required_distance import RequiredDistance
from ..rule_types import InsulatedJoint, Terminus
from ..verdict import Verdict
from .context import CheckContext

_SWITCH_LENGTH = 150.0  # a joint further than this from a switch is not one of its own


def terminus(site: CheckContext, rule: Terminus) -> Iterator[Finding]:
    """A reception track is any that ends at a buffer stop and has no `service`."""
    for track in site.layout.network.tracks:
        for way in sorted(track.buffered):
            end = Position(track, track.end(way), way)
            if end.traits.service:
                continue
            last = straight_on(end.reversed(), max(site.settings.track_end, 1.0)).reversed()
            signals = [signal for _, signal in site.layout.signals_on(last) if signal.kind in (*MAIN_KINDS, "stop")]
            buffers = site.layout.marks_on(last, ("buffer_stop",))
            message = (
                tr("The signal {name} stands at the end of this dead-end track.", name=called(signals[-1]))
                if signals
                else tr("No stop signal stands in the last {length} m of this track.", length=figure(last.length))
            )
            verdict, buffer = Verdict.PASS if signals else rule.miss, buffers[-1][1].id if buffers else None
            yield Finding(None, rule.id, rule.clause, verdict, message, buffer, stretch=last)


def insulated_joint(site: CheckContext, rule: InsulatedJoint) -> Iterator[Finding]:
    need = RequiredDistance(rule.distance, rule.distance)
    for joint in site.layout.marks:
        for start in (joint.position, joint.position.reversed()) if joint.kind == "insulated_joint" else ():
            route = straight_on(start, _SWITCH_LENGTH)
            for distance, mark in site.layout.marks_on(route, SWITCH_POINTS)[:1]:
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
                    stretch=route.cut(0, max(distance, 1.0)),
                    margin=need.margin(distance),
                )
