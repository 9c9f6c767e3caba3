"""The demo railway: 18 km of single track through two stations and a tunnel, with a branch.

Positions are in metres of track.
"""

from itertools import pairwise

import numpy as np
import pandas as pd
import pyproj
from shapely.geometry import LineString, Point

from ..progress import UNWATCHED
from ..track.km import Km
from ..writing.output_layer import Output, PackedLayer
from ..writing.packed_geometry import pack
from .alignment import DemoAlignment

CRS = "EPSG:32632"
JUNCTION, TUNNEL = 7200, (10_500, 11_300)
_JUMP, _SKIPPED = 9400, 200  # a realignment took 200 m out of the line
_STATIONS = ((2900, 3900), (14_300, 15_500))

MAIN = DemoAlignment(
    np.array((670_000.0, 4_880_000.0)),
    0.35,
    18_000,
    [
        (1300, 1900, -800),
        (4500, 5000, 700),
        (5600, 6100, -600),
        (7900, 8700, 900),
        (10_100, 11_000, -900),
        (11_700, 12_300, 1200),
        (12_700, 13_300, 1500),
        (16_200, 16_900, -1000),
    ],
)
BRANCH = DemoAlignment(MAIN.point(JUNCTION), MAIN.heading(JUNCTION), 2600, [(0, 150, -400), (700, 1200, 900)])

# Where each gradient begins, the gradient, and the radius of the vertical curve there.
GRADIENTS = (
    (0, 6, None),
    (2600, 1, 10_000),
    (4200, 12, 10_000),
    (6800, 2, 10_000),
    (8000, 14, 10_000),
    (11_500, -11, 8000),
    (13_900, 0, 10_000),
    (15_800, -8, 10_000),
)
_BRANCH_GRADIENTS = ((0, 2, None), (800, -6, 5000))
_FIRST_ELEVATION = 210.0

# Id, kind, function, track, position; all on the left but where a side is given.
_EASTBOUND = (
    ("VA-W", "distant", None, None, 1690),  # fault: a barn inside the curve hides it
    ("VA-1", "combined", "home", None, 2750),
    ("VA-3", "main", "departure", "1", 3830, "right"),
    ("VA-5", "main", "departure", "2", 3830),
    ("BI-W", "distant", None, None, 6050),  # fault, where laspy can read the scan: trees hide it
    ("BI-1", "main", "home", None, 7080),
    ("RO-W", "distant", None, None, 13_020),  # fault: 1,130 m is too short at 130 km/h downhill
    ("RO-1", "combined", "home", None, 14_150),
    ("RO-3", "main", "departure", "1", 15_430, "right"),
    ("RO-5", "main", "departure", "2", 15_430),
)
_WESTBOUND = (
    ("RO-E", "distant", None, None, 16_850),
    ("RO-2", "combined", "home", None, 15_580),  # fault: 80 m from the toe
    ("RO-4", "main", "departure", "1", 14_370),
    ("RO-6", "main", "departure", "2", 14_370, "right"),
    ("GA-E", "distant", None, None, 11_750),
    ("GA-2", "main", "block", None, 10_440),  # fault: just out of a curved tunnel
    ("BI-E", "distant", None, None, 8650),
    ("BI-2", "main", "home", None, 7400),
    ("VA-E", "distant", None, None, 5100),
    ("VA-2", "combined", "home", None, 4050),
    ("VA-4", "main", "departure", "1", 2970),
    ("VA-6", "main", "departure", "2", 2970, "right"),
)
_TO_THE_QUARRY = (("QU", "stop", None, None, BRANCH.s[-1] - 5),)
_FROM_THE_BRANCH = (("BI-B", "distant", None, None, 1300), ("BI-4", "main", "home", None, 200))


def rail_level(s: np.ndarray | float, on_branch: bool = False) -> np.ndarray:
    starts, gradients, _ = zip(*(_BRANCH_GRADIENTS if on_branch else GRADIENTS), strict=True)
    knots = np.append(starts, (BRANCH if on_branch else MAIN).s[-1])
    first = rail_level(JUNCTION) if on_branch else _FIRST_ELEVATION
    return np.interp(s, knots, first + np.append(0, np.cumsum(np.diff(knots) * gradients / 1000)))


def layers() -> dict[str, Output]:
    return {
        "tracks": drawn(_tracks()),
        "km_posts": drawn(_posts()),
        "gradients": pd.DataFrame(_gradients()),
        "signals": drawn(_signals()),
        "points": drawn(_points()),
    }


def drawn(rows: list[dict]) -> PackedLayer:
    fields = [{name: value for name, value in row.items() if name != "geometry"} for row in rows]
    return PackedLayer(pd.DataFrame(fields), pack([row["geometry"] for row in rows], UNWATCHED), pyproj.CRS(CRS))


def _km(s: float) -> str:
    return str(Km(s + _SKIPPED * (s >= _JUMP)))


def _tracks() -> list[dict]:
    def row(xy: np.ndarray, speed: int, line: str = "A", track: str | None = None, tunnel: bool = False) -> dict:
        return {"line": line, "track": track, "speed": speed, "tunnel": tunnel, "geometry": LineString(xy)}

    rows, cuts = [row(BRANCH.xy, 70, "B")], [0, *_STATIONS[0], _JUMP, *TUNNEL, *_STATIONS[1], MAIN.s[-1]]
    for ends in pairwise(cuts):
        speed, name = 100 if ends[0] < _JUMP else 130, "1" if ends in _STATIONS else None
        rows.append(row(MAIN.between(*ends), speed, track=name, tunnel=ends == TUNNEL))
    for start, end in _STATIONS:
        loop = MAIN.point(np.array((start, start + 50, end - 50, end)), np.array((0, 5, 5, 0)))
        rows.append(row(loop, 60, track="2"))
    return rows


def _posts() -> list[dict]:
    main = [*range(0, _JUMP, 1000), _JUMP, *range(10_000 - _SKIPPED, int(MAIN.s[-1]), 1000)]
    rows = [
        {"line": "A", "km": _km(s), "km_back": str(Km(s)) if s == _JUMP else None, "geometry": Point(MAIN.point(s, -4))}
        for s in main
    ]
    return rows + [{"line": "B", "km": _km(s), "geometry": Point(BRANCH.point(s, -4))} for s in (0, 1000, 2000)]


def _gradients() -> list[dict]:
    rows = []
    for line, alignment, table in (("A", MAIN, GRADIENTS), ("B", BRANCH, _BRANCH_GRADIENTS)):
        ends = [*(start for start, _, _ in table[1:]), alignment.s[-1]]
        for (start, gradient, radius), end in zip(table, ends, strict=True):
            elevation = None if start else round(float(rail_level(0, line == "B")), 2)
            row = {"line": line, "km_from": _km(start), "km_to": _km(end), "gradient": gradient}
            rows.append(row | {"elevation": elevation, "radius": radius})
    return rows


def _signals() -> list[dict]:
    rows = []
    for line, way, signals in (
        ("A", 1, _EASTBOUND),
        ("A", -1, _WESTBOUND),
        ("B", -1, _FROM_THE_BRANCH),
        ("B", 1, _TO_THE_QUARRY),
    ):
        for name, kind, function, track, s, *given in signals:
            side = given[0] if given else "left"
            left = 5 * (track == "2") + way * (2.5 if side == "left" else -2.5)
            row = {"id": name, "kind": kind, "function": function, "line": line, "track": track, "side": side}
            row["direction"] = "increasing" if way > 0 else "decreasing"
            rows.append(row | {"geometry": Point((MAIN if line == "A" else BRANCH).point(s, left))})
    return rows


def _points() -> list[dict]:
    rows: list[dict] = []
    for name, (start, end) in zip(("Valle", "Rocca"), _STATIONS, strict=True):
        middle = (start + end) / 2
        rows.append({"id": name, "kind": "station", "geometry": Point(MAIN.point(middle))})
        ends = [Point(MAIN.point(middle + half, left)) for left in (0, 5) for half in (-125, 125)]
        rows += [{"id": f"{name} {n}", "kind": "platform_end", "geometry": at} for n, at in enumerate(ends, 1)]
    return [
        *rows,
        {"id": "PL 1", "kind": "level_crossing", "width": 8.0, "barriers": True, "geometry": Point(MAIN.point(2830))},
        {"id": "Quarry", "kind": "buffer_stop", "geometry": Point(BRANCH.xy[-1])},
    ]
