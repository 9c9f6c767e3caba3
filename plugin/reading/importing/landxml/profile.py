"""The profiles of a LandXML alignment."""

import math
from typing import NamedTuple

from ....i18n import tr
from ..alignments.flaws import Report, UnusableAlignment, unknown_curve
from ..alignments.profile import OVERLAP, ProfileVertex, report_uncovered, slope_between
from ..alignments.stationing import SAME, Stationing
from ..safe_xml import XmlNode
from .values import GONE, ValueReader, label, numbers

TWIN = 0.01  # m between two writings of one point


class VerticalCurve(NamedTuple):
    """The curve that rounds a change of gradient, as vertices of the profile."""

    vertices: list[ProfileVertex]
    back: float = 0.0  # m that it reaches from its corner
    ahead: float = 0.0


def read_profiles(
    alignment: XmlNode, stations: Stationing, values: ValueReader, report: Report
) -> list[list[ProfileVertex]]:
    """In order along the alignment, none over another."""
    taken: list[list[ProfileVertex]] = []
    names: list[str] = []
    for node, vertices in _profiles(alignment, stations, values, report):
        low, high = max(vertices[0].station, stations.start), min(vertices[-1].station, stations.end)
        rivals = [
            name
            for name, other in zip(names, taken, strict=True)
            if other[0].station < high - OVERLAP and low + OVERLAP < other[-1].station
        ]
        if high - low <= OVERLAP:
            report(tr("{element} is left out: it lies beyond the end.", element=label(node)))
        elif rivals:
            message = tr(
                "{element} is left out, and {other} used for the same stretch: check that it is the rail's.",
                element=label(node),
                other=rivals[0],
            )
            report(message)
        else:
            taken.append(vertices)
            names.append(label(node))
    report_uncovered(taken, stations, report)
    return sorted(taken)


def _profiles(
    alignment: XmlNode, stations: Stationing, values: ValueReader, report: Report
) -> list[tuple[XmlNode, list[ProfileVertex]]]:
    """The likeliest to be the rail's first: ditches and the line as it was are profiles too. ProfSurf is the ground."""
    found = []
    for profile in alignment.all("Profile"):
        for node in profile.all("ProfAlign"):
            state = node.get("state") or profile.get("state")
            try:
                if state in GONE:
                    raise UnusableAlignment(tr("Its state is '{state}'.", state=state))
                vertices = _vertices(node, values, report)
                if stations.miscounts(vertices[0].station, vertices[-1].station):
                    raise UnusableAlignment(
                        tr("Its stations seem not to be internal ones, which run on unbroken from staStart.")
                    )
            except UnusableAlignment as flaw:
                report(tr("{element} is left out. {cause}", element=label(node), cause=flaw))
                continue
            is_other_state = state not in ("", alignment.get("state") or "proposed")
            cover = min(vertices[-1].station, stations.end) - max(vertices[0].station, stations.start)
            rank = is_other_state, node.get("name") != alignment.get("name"), -round(cover)
            found.append((rank, node, vertices))
    return [(node, vertices) for _, node, vertices in sorted(found, key=lambda each: each[0])]


def _vertices(profile: XmlNode, values: ValueReader, report: Report) -> list[ProfileVertex]:
    if values.rival_unit:
        # The schema means it for attributes only, and its default is metres even in a file of feet.
        message = tr(
            "Its elevations may be in the linearUnit or in '{unit}': if in the first, remove the file's elevationUnit.",
            unit=values.rival_unit,
        )
        raise UnusableAlignment(message)
    nodes: list[XmlNode] = []
    corners: list[ProfileVertex] = []
    for node in profile.children:
        if node.tag == "Feature":
            continue
        if node.tag not in ("PVI", "CircCurve", "ParaCurve", "UnsymParaCurve"):
            raise unknown_curve(node.tag)
        found = numbers(node.text, node)
        if len(found) != 2:
            raise UnusableAlignment(tr("{element} needs a station and an elevation.", element=label(node)))
        corner = ProfileVertex(found[0] * values.unit, found[1] * values.unit)
        if corners and math.dist(corner, corners[-1]) <= TWIN and "PVI" in (node.tag, nodes[-1].tag):
            if node.tag != "PVI":
                nodes[-1], corners[-1] = node, corner
            continue
        if corners and corner.station - corners[-1].station <= abs(corner.elevation - corners[-1].elevation) + 1e-6:
            raise UnusableAlignment(tr("{element} is out of order, or makes a step.", element=label(node)))
        nodes.append(node)
        corners.append(corner)
    if len(corners) < 2:
        raise UnusableAlignment(tr("A profile needs at least two points."))
    for node in (nodes[0], nodes[-1]):
        if any(values.optional(node, name) for name in ("length", "lengthIn", "lengthOut")):
            report(tr("{element} has a gradient on one side only, so it is not rounded.", element=label(node)))

    vertices, reached = [corners[0]], corners[0].station
    for node, before, corner, after in zip(nodes[1:], corners, corners[1:], corners[2:], strict=False):
        curves = _readings(node, corner, slope_between(before, corner), slope_between(corner, after), values)
        fitting = [
            curve
            for curve in curves
            if corner.station - curve.back > reached - OVERLAP
            and corner.station + curve.ahead < after.station + OVERLAP
            and vertices[-1].station < curve.vertices[0].station
            and curve.vertices[-1].station < after.station
        ]
        curve = fitting[0] if fitting else VerticalCurve([corner])
        if not fitting:
            report(
                tr("{element} is too long for the gradients beside it, so they meet unrounded.", element=label(node))
            )
        elif not math.isclose(curves[0].back, curves[-1].back, rel_tol=0.02, abs_tol=OVERLAP):
            message = tr(
                "The radius and the length of {element} disagree. A radius of {radius:.0f} m is used.",
                element=label(node),
                radius=curve.vertices[0].radius,
            )
            report(message)
        vertices += curve.vertices
        reached = corner.station + curve.ahead
    return [*vertices, corners[-1]]


def _readings(
    node: XmlNode, corner: ProfileVertex, before: float, after: float, values: ValueReader
) -> list[VerticalCurve]:
    """The curve as the file gives it. A circle is given twice: by its radius, and then by its length."""
    change = abs(after - before)
    if node.tag == "PVI" or change < 1e-9:
        return [VerticalCurve([corner])]
    if node.tag == "UnsymParaCurve":
        back, ahead = abs(values.required(node, "lengthIn")), abs(values.required(node, "lengthOut"))
        if min(back, ahead) <= SAME:
            return [VerticalCurve([corner])]
        # Two plain parabolas, which share a tangent at the corner's station.
        radius = (back + ahead) / change
        first = corner.moved(-back / 2, before, radius * back / ahead)
        return [VerticalCurve([first, corner.moved(ahead / 2, after, radius * ahead / back)], back, ahead)]
    stated = values.optional(node, "radius") if node.tag == "CircCurve" else None
    radii = [abs(stated)] if stated else []
    if not stated or values.optional(node, "length"):
        radii.append(abs(values.required(node, "length")) / change)
    return [
        VerticalCurve([corner._replace(radius=radius)], radius * change / 2, radius * change / 2) for radius in radii
    ]
