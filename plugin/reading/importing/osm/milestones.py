"""Milestones. No tag says which line one counts for, and on the wrong line it would bend that line's km."""

import re
from collections import defaultdict
from typing import NamedTuple

from ....i18n import tr
from ....problems import Problems
from ....track.km import Km, parse_km
from ..typed_tables import Row
from .tags import KM_IN_MILE, OsmElement, parts, report_unread
from .ways import WayIndex, offset

REACH = 30.0  # m from a post to the lines that it may be for
SLACK = 60.0  # m: a board hangs on the mast nearest to its km
WINDING = 1.1  # length of track over the straight distance between neighbouring posts
NEIGHBOURHOOD = 3000.0  # m

_MILES = re.compile(r"mi:\s*(-?[\d.,]+)|(-?[\d.,]+)\s*mi")


class Milestone(NamedTuple):
    """An OpenStreetMap milestone, with the km that it may show and the lines that it may count for."""

    element: OsmElement
    values: list[Km]
    lines: list[str | None]  # None for a track without a line number
    is_sure: bool

    @property
    def place(self) -> complex:
        return complex(self.element.geometry.x, self.element.geometry.y)


class NearbyMilestone(NamedTuple):
    """Another milestone, against which a milestone's km is tested."""

    offset: complex
    chainage: float

    def fits(self, km: Km) -> bool:
        return abs(self.offset) - SLACK <= abs(km.chainage - self.chainage) <= abs(self.offset) * WINDING + SLACK


def post_rows(milestones: list[OsmElement], ways: WayIndex, problems: Problems) -> list[Row]:
    posts = [post for element in milestones if (post := _post(element, ways, problems))]
    sure: defaultdict[str | None, list[Milestone]] = defaultdict(list)
    for post in posts:
        if post.is_sure:
            sure[post.lines[0]].append(post)
    rows = []
    for post in posts:
        readings = [(post.lines[0], post.values[0], None)] if post.is_sure else _judge(post, sure, problems)
        for line, km, back in readings:
            row = {"id": post.element.id, "line": line, "km": km.text(3), "km_back": back.text(3) if back else None}
            if len(readings) > 1:
                row["id"] = f"{post.element.id}-{line}"
            rows.append({**row, "geometry": post.element.geometry})
    return rows


def _post(element: OsmElement, ways: WayIndex, problems: Problems) -> Milestone | None:
    on = [touch.way for touch in ways.on(element.geometry)]
    if on and all(way.left_out for way in on):
        return None
    # A siding has no km of its own, so a post on one is for a line beside it.
    found = [way for way in on if not way.left_out and (way.lines or "service" not in way.element.tags)]
    near = found or [touch.way for touch in ways.beside(element.geometry, REACH)]
    tracks = [way for way in near if not way.left_out]
    if not tracks:
        if not near:
            problems.add("km_posts", element.id, tr("It is left out: no track is within {reach:g} m.", reach=REACH))
        return None
    running = [way for way in tracks if way.lines or "service" not in way.element.tags] or tracks
    lines = list(dict.fromkeys(line for way in running for line in (way.line, *way.lines)))
    values = _values(element, problems)
    return (
        Milestone(element, values, lines, len(values) == len(lines) == 1 and not near[0].left_out) if values else None
    )


def _values(element: OsmElement, problems: Problems) -> list[Km]:
    for key in ("railway:position:exact", "railway:position"):
        try:
            if values := [_km(part, problems) for part in parts(element.tags.get(key, ""))]:
                return values
        except ValueError:
            report_unread(element, key, "km_posts", problems)
    problems.add("km_posts", element.id, tr("It is left out: it has no km."))
    return []


def _km(text: str, problems: Problems) -> Km:
    miles = _MILES.fullmatch(text)
    if not miles:
        return parse_km(text)
    problems.add("km_posts", None, tr("Positions in miles have been converted to km."))
    return parse_km(parse_km(miles[1] or miles[2]).chainage * KM_IN_MILE / 1000)


def _judge(
    post: Milestone, sure: dict[str | None, list[Milestone]], problems: Problems
) -> list[tuple[str | None, Km, Km | None]]:
    """Give each value to the one line whose undoubted posts agree with it: line, km, and the km before a jump."""
    around = {line: _neighbours(post, sure.get(line, [])) for line in post.lines}
    fitting = [
        (line, km)
        for line, neighbours in around.items()
        for km in post.values
        if neighbours and all(neighbour.fits(km) for neighbour in neighbours)
    ]
    if not fitting and len(post.lines) == 1 and (jump := _jump(post.values, around[post.lines[0]])):
        return [(post.lines[0], *jump)]
    taken = [(line, km) for line, km in fitting if sum(line == other or km == value for other, value in fitting) == 1]
    for km in post.values:
        if all(km != value for _, value in taken):
            message = tr(
                "km {km} is left out: the posts around do not show which line it counts for ({lines}).",
                km=km.text(3),
                lines=", ".join(line or "?" for line in post.lines),
            )
            problems.add("km_posts", post.element.id, message)
    return [(line, km, None) for line, km in taken]


def _neighbours(post: Milestone, others: list[Milestone]) -> list[NearbyMilestone]:
    """The nearest post on each side, else the nearest two; one alone would fit a km on either side of it."""
    found = (NearbyMilestone(complex(offset(post.place, other.place)), other.values[0].chainage) for other in others)
    near = sorted((each for each in found if SLACK < abs(each.offset) < NEIGHBOURHOOD), key=lambda n: abs(n.offset))
    rest = [each for each in near if abs(each.chainage - near[0].chainage) > SLACK]
    opposite = [each for each in rest if _are_opposite(each, near[0])]
    return [near[0], (opposite or rest)[0]] if rest else []


def _are_opposite(one: NearbyMilestone, other: NearbyMilestone) -> bool:
    return (one.offset * other.offset.conjugate()).real < 0


def _jump(values: list[Km], neighbours: list[NearbyMilestone]) -> tuple[Km, Km] | None:
    """The km ahead and back, if one value goes on from the posts on one side and the other from those on the other."""
    if len(values) != 2 or not neighbours or not _are_opposite(*neighbours):
        return None
    readings = {
        (ahead, back)
        for before, after in (neighbours, neighbours[::-1])
        for back, ahead in (values, values[::-1])
        if before.fits(back) and after.fits(ahead)
        if before.chainage < back.chainage and ahead.chainage < after.chainage
    }
    return readings.pop() if len(readings) == 1 else None
