"""LandXML and Inframodel: the file, its units, and its alignments."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from pyproj import CRS

from ....data import limits
from ....i18n import tr
from ....problems import InputError, Problems
from ....progress import Progress
from ..alignments.crs import MapGrid
from ..alignments.flaws import UnusableAlignment
from ..alignments.layers import Alignment, alignment_layers, usable_alignments
from ..safe_xml import XmlNode, read_branches
from .cant import read_cant
from .crs import choose_crs
from .plan import read_plan
from .profile import read_profiles
from .stationing import read_stations
from .values import GONE, METRES_IN, ValueReader

_BRANCHES = ("Units", "CoordinateSystem", "CgPoints", "Alignments", "FeatureDictionary")
_POINTS = ("CgPoint", "Start", "End", "Center", "PI")


def landxml_layers(file: Path, crs: CRS | None, problems: Problems, progress: Progress) -> dict[str, pd.DataFrame]:
    root = _document(file, progress.part(0, 0.5, tr("Reading {file}", file=file.name)))
    values = _values(file, root, problems)
    alignments = _alignments(file, root, values, problems, progress.part(0.5, 1))
    report = partial(problems.add, "tracks", None)
    crs = choose_crs(file.name, root.first("CoordinateSystem"), crs, alignments[0].plan.at(0), report)
    layers = alignment_layers(alignments, MapGrid.of(crs, values.unit), problems)
    progress.reach(1)
    return layers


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
    rival_unit = "" if math.isclose(unit, METRES_IN[vertical.lower()], rel_tol=1e-5) else vertical
    return ValueReader(unit, rival_unit, points, is_imperial=units is not None and units.tag == "Imperial")


def _alignments(
    file: Path, root: XmlNode, values: ValueReader, problems: Problems, progress: Progress
) -> list[Alignment]:
    marks = [*root.attributes.values(), *(node.get("name") for node in root.all("FeatureDictionary"))]
    is_inframodel = any("inframodel" in mark.lower() for mark in marks)
    nodes = [node for group in root.all("Alignments") for node in group.all("Alignment")]
    for group in root.all("Alignments"):
        for node in group.children:
            node.attributes.setdefault("state", group.get("state"))

    def read(node: XmlNode, name: str) -> Alignment:
        if node.get("state") in GONE:
            raise UnusableAlignment(tr("Its state is '{state}'.", state=node.get("state")))
        plan = read_plan(node, values, partial(problems.add, "tracks", name))
        stations = read_stations(node, plan.length, is_inframodel, values, partial(problems.add, "km_posts", name))
        profiles = read_profiles(node, stations, values, partial(problems.add, "gradients", name))
        return Alignment(
            name, plan, stations, profiles, read_cant(node, stations, values, partial(problems.add, "cant", name))
        )

    return usable_alignments(file, [(node, node.get("name")) for node in nodes], read, problems, progress)
