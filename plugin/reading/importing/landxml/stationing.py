"""The station equations of a LandXML alignment, and the km posts of Inframodel."""

import re
from dataclasses import replace
from itertools import pairwise

from ....i18n import tr
from ..alignments.flaws import Report, UnusableAlignment
from ..alignments.stationing import CLOSE, SAME, EquationStretch, Stationing
from ..safe_xml import XmlNode
from .values import ValueReader, label

_KM_NUMBER = re.compile(r"(?:km\s*)?(-?\d{1,5})", re.ASCII | re.IGNORECASE)


def read_stations(
    alignment: XmlNode, length: float, is_inframodel: bool, values: ValueReader, report: Report
) -> Stationing:
    start = values.optional(alignment, "staStart")
    if start is None:
        start = 0.0
        report(tr("It has no staStart, so its km count from 0."))
    equations = alignment.all("StaEquation")
    is_inframodel = is_inframodel or any(map(_has_post, equations))
    if is_inframodel and equations and all(_is_km_post(node, values) for node in equations):
        stretches = _km_posts(equations, values, report)
    else:
        stretches = _equations(equations, start, start + length, values, report)
    if stretches[0].station > start:
        stretches.insert(0, replace(stretches[0], station=start, chainage=stretches[0].chainage_at(start)))
    return Stationing(stretches, start, start + length)


def _is_km_post(node: XmlNode, values: ValueReader) -> bool:
    """Inframodel writes a km post as an equation that changes nothing, with the km's number as its description."""
    internal, ahead = values.optional(node, "staInternal"), values.optional(node, "staAhead")
    return _has_post(node) or (internal is not None and (ahead is None or abs(ahead - internal) <= SAME))


def _has_post(node: XmlNode) -> bool:
    return any(feature.get("code") == "IM_kmPostCoords" for feature in node.all("Feature"))


def _km_posts(equations: list[XmlNode], values: ValueReader, report: Report) -> list[EquationStretch]:
    posts = []
    for node in equations:
        if number := _KM_NUMBER.fullmatch(node.get("desc")):
            posts.append((values.required(node, "staInternal"), int(number[1]), values.optional(node, "staBack")))
        else:
            report(tr("{element} is left out: '{text}' is no km number.", element=label(node), text=node.get("desc")))
    if not posts:
        raise UnusableAlignment(tr("None of its km posts has a km number."))
    posts.sort(key=lambda post: post[0])
    stretches = []
    for (station, km, _), (_, next_km, _) in pairwise(posts):
        if next_km <= km:
            raise UnusableAlignment(tr("Its km post {next} comes after km post {km}.", next=next_km, km=km))
        stretches.append(EquationStretch(station, km * 1000, km=km if next_km == km + 1 else None))
    # staBack is the length of the kilometre before, which places the post that the file leaves out.
    station, km, before = posts[0]
    if before and 0 < before < 2000:
        stretches.insert(0, EquationStretch(station - before, (km - 1) * 1000, km=km - 1))
    return [*stretches, EquationStretch(posts[-1][0], posts[-1][1] * 1000)]


def _equations(
    equations: list[XmlNode], start: float, end: float, values: ValueReader, report: Report
) -> list[EquationStretch]:
    if all(values.optional(node, "staInternal") is not None for node in equations):
        equations = sorted(equations, key=lambda node: values.required(node, "staInternal"))
    stretches: list[EquationStretch] = []
    last = EquationStretch(start, start)
    for node in equations:
        station, back = values.optional(node, "staInternal"), values.optional(node, "staBack")
        if station is None:
            station = last.station + last.sense * (values.required(node, "staBack") - last.chainage)
            if station < last.station - SAME:
                raise UnusableAlignment(tr("{element} lies before the equation that it follows.", element=label(node)))
        elif back is not None and abs(start) > CLOSE and abs(back - last.chainage_at(start + station)) <= CLOSE:
            station += start
            report(tr("{element} is placed by its staBack: its staInternal leaves out staStart.", element=label(node)))
        if not start - CLOSE <= station <= end + SAME:
            report(tr("{element} is left out: it lies beyond the end.", element=label(node)))
            continue
        if station > start + SAME and back is not None and abs(back - last.chainage_at(station)) > CLOSE:
            message = tr(
                "{element} has staBack {back:.3f} m, but staInternal puts it at {reached:.3f} m, which is used.",
                element=label(node),
                back=back,
                reached=last.chainage_at(station),
            )
            report(message)
        sense = -1 if node.get("staIncrement").lower() == "decreasing" else 1
        last = EquationStretch(station, values.required(node, "staAhead"), sense)
        stretches.append(last)
    is_named = stretches and stretches[0].station <= start
    return stretches if is_named else [EquationStretch(start, start), *stretches]
