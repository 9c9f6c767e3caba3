"""LandXML and Inframodel: each alignment becomes a track with its own km posts and gradients."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from pyproj import CRS
from shapely.geometry import LineString, Point

from ....data import limits
from ....i18n import tr
from ....problems import InputError, Problems
from ....progress import Progress
from ..safe_xml import XmlNode, read_branches
from ..typed_tables import Row, layer, table
from .crs import choose_crs, in_axes, metres_in
from .plan import AlignmentPlan, read_plan
from .profile import gradient_rows, read_profiles
from .stationing import Stationing, read_stations
from .values import GONE, METRES_IN, UnknownCurve, UnusableAlignment, ValueReader

_BRANCHES = ("Units", "CoordinateSystem", "CgPoints", "Alignments", "FeatureDictionary")
_POINTS = ("CgPoint", "Start", "End", "Center", "PI")


class Alignment(NamedTuple):
    """One alignment of a LandXML file: its plan, its stationing and its gradients."""

    name: str
    plan: AlignmentPlan
    start: float  # the station where the plan begins
    stations: Stationing
    gradients: list[Row]


def landxml_layers(file: Path, crs: CRS | None, problems: Problems, progress: Progress) -> dict[str, pd.DataFrame]:
    root = _document(file, progress.part(0, 0.5, tr("Reading {file}", file=file.name)))
    values = _values(file, root, problems)
    alignments = _alignments(file, root, values, problems, progress.part(0.5, 1))
    report = partial(problems.add, "tracks", None)
    crs = choose_crs(file.name, root.first("CoordinateSystem"), crs, alignments[0].plan.at(0), report)
    # A file in "foot" under a CRS in survey feet means the CRS's foot.
    unit = values.unit if math.isclose(values.unit, metres_in(crs), rel_tol=1e-5) else metres_in(crs)

    tracks: list[Row] = []
    posts: list[Row] = []
    gradients: list[Row] = []
    for name, plan, start, stations, rows in alignments:
        points = plan.between(stations.start - start, stations.end - start)
        centreline = LineString(np.column_stack(in_axes(crs, points / unit)))
        tracks.append({"id": name, "line": name, "track": name, "geometry": centreline})
        for station in stations.posts():
            km, back = stations.post(station)
            point = Point(in_axes(crs, plan.at(station - start) / unit))
            posts.append({"line": name, "km": km, "km_back": back, "geometry": point})
        gradients += [{"line": name, **row} for row in rows]
    progress.reach(1)
    return {
        "tracks": layer(tracks, ("id", "line", "track"), crs),
        "km_posts": layer(posts, ("line", "km", "km_back"), crs),
        "gradients": table(gradients, ("line", "km_from", "km_to", "gradient", "elevation", "radius")),
    }


def _document(file: Path, progress: Progress) -> XmlNode:
    branches: list[XmlNode] = []
    count = 0

    def take(branch: XmlNode) -> None:
        nonlocal count
        count += sum(1 for _ in _descendants(branch))
        limits.check_count(file, count, limits.XML_ELEMENTS)
        branches.append(branch)

    root = read_branches(file, _BRANCHES, take, progress)
    root.children = branches
    return root


def _descendants(node: XmlNode) -> Iterator[XmlNode]:
    yield node
    for child in node.children:
        yield from _descendants(child)


def _values(file: Path, root: XmlNode, problems: Problems) -> ValueReader:
    systems = (node for branch in root.all("Units") for node in branch.children)
    units = next((node for node in systems if node.get("linearUnit") or node.tag == "Imperial"), None)
    if units is None:
        problems.add("tracks", None, tr("The file states no unit of length, so metres are assumed."))
    linear = units.get("linearUnit") if units else "meter"
    vertical = (units.get("elevationUnit") if units else "") or linear
    for name in (linear, vertical):
        if name.lower() not in METRES_IN:
            raise InputError(tr("{file} is in an unknown unit, '{unit}'.", file=file.name, unit=name[:40]))
    points: defaultdict[str, list[XmlNode]] = defaultdict(list)
    for node in _descendants(root):
        if node.tag in _POINTS and node.get("name"):
            points[node.get("name")].append(node)
    unit = METRES_IN[linear.lower()]
    # elevationUnit has one word for both feet.
    return ValueReader(unit, "" if math.isclose(unit, METRES_IN[vertical.lower()], rel_tol=1e-5) else vertical, points)


def _alignments(
    file: Path, root: XmlNode, values: ValueReader, problems: Problems, progress: Progress
) -> list[Alignment]:
    marks = [*root.attributes.values(), *(node.get("name") for node in root.all("FeatureDictionary"))]
    is_inframodel = any("inframodel" in mark.lower() for mark in marks)
    nodes = [node for group in root.all("Alignments") for node in group.all("Alignment")]
    for group in root.all("Alignments"):
        for node in group.children:
            node.attributes.setdefault("state", group.get("state"))
    if not nodes:
        raise InputError(tr("{file} holds no alignment.", file=file.name))
    found: list[Alignment] = []
    flaws: list[tuple[str, UnusableAlignment]] = []
    vertices = 0
    for node, name in progress.each(list(zip(nodes, _names(nodes), strict=True))):
        try:
            if node.get("state") in GONE:
                raise UnusableAlignment(tr("Its state is '{state}'.", state=node.get("state")))
            plan = read_plan(node, values, partial(problems.add, "tracks", name))
            stations = read_stations(node, plan.length, is_inframodel, values, partial(problems.add, "km_posts", name))
            profiles = read_profiles(node, stations, values, partial(problems.add, "gradients", name))
        except UnknownCurve as curve:
            message = tr(
                "Alignment {name} in {file} has a curve of type '{kind}', which cannot be drawn.",
                name=name,
                file=file.name,
                kind=str(curve)[:40],
            )
            raise InputError(message) from None
        except UnusableAlignment as flaw:
            flaws.append((name, flaw))
            problems.add("tracks", name, tr("The alignment is left out. {cause}", cause=flaw))
            continue
        vertices += len(plan.points)
        limits.check_count(file, vertices, limits.VERTICES)
        for number, part in enumerate(stations.parts(), 1):
            line = name if number == 1 else f"{name} [{number}]"
            found.append(Alignment(line, plan, stations.start, part, gradient_rows(profiles, part)))
            if number > 1:
                problems.add("tracks", name, tr("Its km change direction, so it goes on as line {line}.", line=line))
    if not found:
        name, cause = flaws[0]
        raise InputError(
            tr("Alignment {name} in {file} cannot be used. {cause}", name=name, file=file.name, cause=cause)
        )
    return found


def _names(nodes: list[XmlNode]) -> list[str]:
    """A line name for each alignment, which no reader can take for another's: `1`, `01` and `1.0` are one line."""

    def key(name: str) -> str:
        return str(float(name.replace(",", "."))) if re.fullmatch(r"\d+([.,]\d*)?", name) else name.casefold()

    written = [" ".join(node.get("name").split()) or str(number) for number, node in enumerate(nodes, 1)]
    taken = Counter(map(key, written))
    suffixes: defaultdict[str, int] = defaultdict(int)
    names = []
    for name in written:
        unique = name
        while taken[key(unique)] > (unique == name):
            suffixes[key(name)] += 1
            unique = f"{name} ({suffixes[key(name)]})"
        names.append(unique)
    return names
