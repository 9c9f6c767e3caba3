"""Made-up railways of any size, written as the files that a designer would bring.

A line is a row of sections, each a station and the open line to the next. Positions are in metres along the line.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely.geometry import LineString, Point, box

CRS = "EPSG:32632"
ORIGIN = np.array((500_000.0, 5_000_000.0))

STEP = 25.0  # between vertices
_SECTION = 5300
_LOOP = (2300, 3000)  # within its section
_CROSSOVERS = ((2175, 2250), (3125, 3050))
_CURVES = ((100, 900), (1200, 2000), (4300, 5100))
_TUNNEL = (4400, 5000)
_JUNCTION, _BRANCH = 3900, 3000
_SECTIONS_OF_A_LINE = 10
_SIGNALS_PER_KM = 2
_BETWEEN_LINES = 12_000.0
_BETWEEN_TRACKS, _TO_THE_LOOP = 4.0, 5.5

Guide = Callable[[float], np.ndarray]
"""Roughly where a line should be after so many metres."""


@dataclass(frozen=True)
class Plan:
    km: float  # at least this much track: a double line counts twice
    short_distants: float = 0.15  # the share that stand too near their main signal
    one_line: bool = False
    signalled: float = 1.0  # the share of sections that have signals
    obstacles_per_km: float = 0.0


class Axis:
    """The centreline of a line's first track."""

    def __init__(self, start: np.ndarray, headings: np.ndarray) -> None:
        steps = STEP * np.column_stack((np.cos(headings), np.sin(headings)))
        self.x, self.y = np.ascontiguousarray((start + np.vstack(((0, 0), np.cumsum(steps, axis=0)))).T)
        self.s = STEP * np.arange(len(self.x))
        self.headings = np.concatenate((headings[:1], (headings[1:] + headings[:-1]) / 2, headings[-1:]))

    def at(self, s: np.ndarray | float, left: np.ndarray | float = 0.0) -> np.ndarray:
        x, y, heading = (np.interp(s, self.s, column) for column in (self.x, self.y, self.headings))
        return np.array((x - left * np.sin(heading), y + left * np.cos(heading))).T

    def between(self, start: float, end: float, left: float = 0.0) -> np.ndarray:
        return self.at(np.arange(start, end + 1, STEP), left)


class Railway:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.random = plan, np.random.default_rng(1)
        self.rows: dict[str, list[dict]] = defaultdict(list)
        self.metres = 0.0
        if plan.one_line:
            self._line("1", _spiral, math.ceil(plan.km * 1000 / (2 * (_SECTION + _LOOP[1] - _LOOP[0]))), double=True)
        number = 0
        while self.metres < plan.km * 1000 or (not plan.one_line and self._lacks_signals()):
            row, column = divmod(number, 8)
            start = np.add(ORIGIN, ((column - 4) * (_SECTION + 500) * _SECTIONS_OF_A_LINE, row * _BETWEEN_LINES))
            number += 1
            self._line(str(number), partial(_eastwards, start), _SECTIONS_OF_A_LINE, double=number % 2 == 0)

    def write(self, folder: Path) -> dict[str, str]:
        """Returns the file of each input."""
        folder.mkdir(parents=True, exist_ok=True)
        files = {role: str(folder / (f"{role}.csv" if role == "gradients" else f"{role}.gpkg")) for role in self.rows}
        for role, rows in self.rows.items():
            if role == "gradients":
                pd.DataFrame(rows).to_csv(files[role], index=False)
            else:
                gpd.GeoDataFrame(rows, crs=CRS).to_file(files[role], layer=role)
        return files

    def _lacks_signals(self) -> bool:
        return self.plan.signalled == 1 and len(self.rows["signals"]) < _SIGNALS_PER_KM * self.plan.km

    def _line(self, line: str, guide: Guide, sections: int, double: bool) -> None:
        axis = self._winding(guide, sections)
        tracks = {"1": 0.0, "2": -_BETWEEN_TRACKS} if double else {"1": 0.0}
        speed = int(self.random.choice((130, 150) if double else (80, 100, 120)))
        knots, levels = self._reference(line, axis, 200.0)
        for number in range(sections):
            zero = number * _SECTION
            for name, left in tracks.items():
                for start, end in pairwise((0, *_LOOP, *(_TUNNEL if number % 10 == 7 else ()), _SECTION)):
                    xy = axis.between(zero + start, zero + end, left)
                    self._track(line, name, speed, xy, tunnel=(start, end) == _TUNNEL)
                self._loop(line, name, axis, zero, left)
                if math.floor((number + 1) * self.plan.signalled) > math.floor(number * self.plan.signalled):
                    self._signals(line, name, axis, zero, left, double)
            for ends in _CROSSOVERS if double else ():
                self._track(line, None, 60, axis.at(zero + np.array(ends), np.array((0, -_BETWEEN_TRACKS))))
            if number % 3 == 1:
                self._point("level_crossing", axis.at(zero + 600), width=8.0)
            if number % 10 == 4:
                self._branch(f"{line}/{number}", axis, zero + _JUNCTION, np.interp(zero + _JUNCTION, knots, levels))
        for s in self.random.uniform(0, axis.s[-1], int(self.plan.obstacles_per_km * axis.s[-1] / 1000)):
            x, y = axis.at(s, self.random.choice((-1, 1)) * self.random.uniform(16, 80))
            house = {"height": round(self.random.uniform(3, 12), 1), "geometry": box(x - 5, y - 4, x + 5, y + 4)}
            self.rows["obstacles"].append(house)

    def _winding(self, guide: Guide, sections: int) -> Axis:
        """Three curves to a section: two at random, and one that turns back towards the guide."""
        xy, headings = guide(0), []
        heading = math.atan2(*(guide(_SECTION) - xy)[::-1])
        s = np.arange(0, _SECTION, STEP)
        for number in range(sections):
            towards = math.atan2(*(guide((number + 2) * _SECTION) - xy)[::-1])
            first, second = self.random.uniform(-0.5, 0.5, 2)
            back = np.clip((towards - heading - first - second + math.pi) % math.tau - math.pi, -1.2, 1.2)
            turned = np.repeat(heading + np.cumsum((0, first, second, back)), 2)[1:-1]
            headings.append(np.interp(s, np.ravel(_CURVES), turned))
            xy = xy + STEP * np.array((np.cos(headings[-1]).sum(), np.sin(headings[-1]).sum()))
            heading = turned[-1]
        return Axis(guide(0), np.concatenate(headings))

    def _reference(self, line: str, axis: Axis, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Km posts a few metres out of place, and a gradient table. Returns the profile."""
        for km in range(int(axis.s[-1] // 1000) + 1):
            xy = axis.at(1000 * km + self.random.uniform(-3, 3), 3.0)
            self.rows["km_posts"].append({"line": line, "km": f"{km}+000", "geometry": Point(xy)})
        knots = np.cumsum(self.random.integers(40, 160, int(axis.s[-1] / 400)) * 10)
        knots = np.concatenate(([0], knots[knots < axis.s[-1] - 300], axis.s[-1:]))
        gradients = self.random.uniform(-12, 12, len(knots) - 1).round(1)
        for (start, end), gradient in zip(pairwise(knots), gradients, strict=True):
            row = {"line": line, "km_from": start / 1000, "km_to": end / 1000, "gradient": gradient, "radius": 10_000}
            self.rows["gradients"].append(row | {"elevation": None if start else level})
        return knots, level + np.append(0, np.cumsum(np.diff(knots) * gradients / 1000))

    def _loop(self, line: str, track: str, axis: Axis, zero: float, left: float) -> None:
        s = np.arange(_LOOP[0], _LOOP[1] + 1, STEP)
        aside = np.interp(s, (s[0], s[2], s[-3], s[-1]), (0, _TO_THE_LOOP, _TO_THE_LOOP, 0))
        self._track(line, f"{track}a", 60, axis.at(zero + s, left + (-aside if left else aside)))

    def _signals(self, line: str, track: str, axis: Axis, zero: float, left: float, double: bool) -> None:
        """Every track is signalled both ways: a block signal and a home signal with their distants, and departures."""
        outward = -1 if left else 1
        for way in (1, -1):
            home, block = 2000 + self.random.uniform(-40, 20), 4900 + self.random.uniform(-40, 40)
            side = outward * way if double else 1
            for kind, function, s, name in (
                ("distant", None, home - self._warning(), track),
                ("combined", "home", home, track),
                ("main", "departure", _LOOP[1] - 70, track),
                ("main", "departure", _LOOP[1] - 70, f"{track}a"),
                ("distant", None, block - self._warning(), track),
                ("main", None, block, track),
            ):
                across = left + (name != track) * outward * _TO_THE_LOOP + way * side * 2.5
                xy = axis.at(zero + (s if way > 0 else _SECTION - s), across)
                self._signal(line, name, kind, function, way, xy)

    def _warning(self) -> float:
        is_short = self.random.random() < self.plan.short_distants
        return self.random.uniform(550, 790) if is_short else self.random.uniform(1210, 1300)

    def _branch(self, line: str, trunk: Axis, junction: float, level: float) -> None:
        turn = np.interp(np.arange(0, _BRANCH, STEP), (-STEP / 2, 400), (0, 0.9))
        axis = Axis(trunk.at(junction), np.interp(junction, trunk.s, trunk.headings) + turn)
        self._track(line, "1", 70, axis.between(0, _BRANCH))
        self._reference(line, axis, round(level, 2))
        self._point("buffer_stop", axis.at(_BRANCH))
        self._signal(line, "1", "main", "home", -1, axis.at(250, -2.5))
        self._signal(line, "1", "distant", None, -1, axis.at(250 + self._warning(), -2.5))

    def _track(self, line: str, name: str | None, speed: int, xy: np.ndarray, tunnel: bool = False) -> None:
        shape = LineString(xy[:: self.random.choice((-1, 1))])
        self.metres += shape.length
        self.rows["tracks"].append({"line": line, "track": name, "speed": speed, "tunnel": tunnel, "geometry": shape})

    def _signal(self, line: str, track: str, kind: str, function: str | None, way: int, xy: np.ndarray) -> None:
        row = {"id": f"S{len(self.rows['signals']) + 1}", "kind": kind, "function": function, "line": line}
        row |= {"track": track, "direction": "increasing" if way > 0 else "decreasing", "geometry": Point(xy)}
        self.rows["signals"].append(row)

    def _point(self, kind: str, xy: np.ndarray, width: float | None = None) -> None:
        name = f"P{len(self.rows['points']) + 1}"
        self.rows["points"].append({"id": name, "kind": kind, "width": width, "geometry": Point(xy)})


def _eastwards(start: np.ndarray, s: float) -> np.ndarray:
    return np.add(start, (s, 0))


def _spiral(s: float) -> np.ndarray:
    radius = math.sqrt(20_000**2 + s * 2 * _BETWEEN_LINES / math.pi)
    angle = math.pi * radius / _BETWEEN_LINES
    return ORIGIN + radius * np.array((math.cos(angle), math.sin(angle)))
