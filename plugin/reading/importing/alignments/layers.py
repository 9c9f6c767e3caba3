"""Each alignment becomes a track with its own km posts, gradients and cant."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

import pandas as pd
from shapely.geometry import LineString, Point

from ....data import limits
from ....i18n import tr
from ....problems import InputError, Problems
from ....progress import Progress
from ..typed_tables import Row, layer, table
from .cant import CantKnot, cant_rows
from .crs import MapGrid
from .flaws import UnusableAlignment
from .plan import AlignmentPlan
from .profile import ProfileVertex, gradient_rows
from .stationing import Stationing

Element = TypeVar("Element")


class Alignment(NamedTuple):
    """One alignment, in metres. Its plan begins at the first of its stations."""

    name: str
    plan: AlignmentPlan
    stations: Stationing
    profiles: list[list[ProfileVertex]]
    cant: list[CantKnot]

    def lines(self) -> list[tuple[str, Stationing]]:
        """The km of one line run one way, so an alignment whose km turn is several lines."""
        parts = enumerate(self.stations.parts(), 1)
        return [(self.name if number == 1 else f"{self.name} [{number}]", part) for number, part in parts]


def usable_alignments(
    file: Path,
    named: list[tuple[Element, str]],
    read: Callable[[Element, str], Alignment],
    problems: Problems,
    progress: Progress,
) -> list[Alignment]:
    """Those that `read` can make something of. The others are reported, and the file is refused if none is left."""
    if not named:
        raise InputError(tr("{file} holds no alignment.", file=file.name))
    found: list[Alignment] = []
    flaws: list[tuple[str, UnusableAlignment]] = []
    vertices = 0
    for (element, _), name in zip(progress.each(named), _names([name for _, name in named]), strict=True):
        try:
            found.append(read(element, name))
        except UnusableAlignment as flaw:
            flaws.append((name, flaw))
            problems.add("tracks", name, tr("The alignment is left out. {cause}", cause=flaw))
            continue
        vertices += len(found[-1].plan.points)
        limits.check_count(file, vertices, limits.VERTICES)
    if not found:
        name, cause = flaws[0]
        raise InputError(
            tr("Alignment {name} in {file} cannot be used. {cause}", name=name, file=file.name, cause=cause)
        )
    return found


def alignment_layers(alignments: list[Alignment], grid: MapGrid, problems: Problems) -> dict[str, pd.DataFrame]:
    tracks: list[Row] = []
    posts: list[Row] = []
    gradients: list[Row] = []
    cant: list[Row] = []
    for alignment in alignments:
        plan, start = alignment.plan, alignment.stations.start
        for line, stations in alignment.lines():
            if line != alignment.name:
                message = tr("Its km change direction, so it goes on as line {line}.", line=line)
                problems.add("tracks", alignment.name, message)
            centreline = LineString(grid.xy(plan.between(stations.start - start, stations.end - start)))
            tracks.append({"id": line, "line": line, "track": line, "geometry": centreline})
            for station in stations.posts():
                km, back = stations.post(station)
                point = Point(grid.xy(plan.at(station - start))[0])
                posts.append({"line": line, "km": km, "km_back": back, "geometry": point})
            gradients += [{"line": line, **row} for row in gradient_rows(alignment.profiles, stations)]
            cant += [{"line": line, **row} for row in cant_rows(alignment.cant, stations)]
    return {
        "tracks": layer(tracks, ("id", "line", "track"), grid.crs),
        "km_posts": layer(posts, ("line", "km", "km_back"), grid.crs),
        "gradients": table(gradients, ("line", "km_from", "km_to", "gradient", "elevation", "radius")),
        "cant": table(cant, ("line", "km", "cant")),
    }


def _names(given: list[str]) -> list[str]:
    """A line name for each alignment, which no reader can take for another's: `1`, `01` and `1.0` are one line."""

    def key(name: str) -> str:
        return str(float(name.replace(",", "."))) if re.fullmatch(r"\d+([.,]\d*)?", name) else name.casefold()

    written = [" ".join(name.split()) or str(number) for number, name in enumerate(given, 1)]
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
