"""A check against a long, dense point cloud, beside the time that laspy needs only to read it."""

import json
from collections.abc import Iterator
from pathlib import Path

import laspy
import numpy as np
from pyproj import CRS

from ..plugin.demo.alignment import DemoAlignment
from .timing import Row, command_line, in_own_process

_CRS = "EPSG:32632"
_LENGTH, _SIGNALS, _STRIP = 10_000, 20, 50.0
_LINE = DemoAlignment(
    np.array((500_000.0, 5_000_000.0)),
    0.4,
    _LENGTH,
    [(start, start + 700, radius) for start, radius in zip(range(300, _LENGTH, 1000), (600, -600) * 5, strict=True)],
)
_READ = """import laspy
with laspy.open(sys.argv[1]) as reader:
    for chunk in reader.chunk_iterator(1_000_000):
        pass"""


def rows(folder: Path, sizes: tuple[int, int] = (5_000_000, 50_000_000)) -> Iterator[Row]:
    files, runs = _write_railway(folder), []
    for count in sizes:
        _write_cloud(folder / "corridor.laz", count)
        runs.append(command_line("check", files | {"point_cloud": folder / "corridor.laz"}, folder / f"{count}.gpkg"))
    (small, large), reading = runs, in_own_process(_READ, folder / "corridor.laz")
    work = f"`check` of {_SIGNALS} signals on 10 km, with {sizes[1] / 1e6:g} million points in LAZ"
    ours = f"{large.cpu:.1f} s, {large.cpu / reading.cpu:.1f} times"
    yield Row(work, ours, f"laspy reads them in {reading.cpu:.1f} s", "at most 2 times", large.cpu <= 2 * reading.cpu)
    ours = f"{large.memory:.0f} MB; {small.memory:.0f} MB with {sizes[0] / 1e6:g} million"
    yield Row("Its memory", ours, "", "under 2 GB, and at most twice", large.memory <= min(2000, 2 * small.memory))


def _write_railway(folder: Path) -> dict[str, Path]:
    def layer(name: str, features: list[tuple[str, object, dict]]) -> Path:
        rows = [
            {"type": "Feature", "geometry": {"type": kind, "coordinates": xy}, "properties": fields}
            for kind, xy, fields in features
        ]
        crs = {"type": "name", "properties": {"name": _CRS}}
        (file := folder / f"{name}.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "crs": crs, "features": rows})
        )
        return file

    line = np.column_stack((_LINE.xy, _rail(_LINE.s))).tolist()
    ways = ("forward", "backward") * (_SIGNALS // 2)
    signals = [
        ("Point", _LINE.point(s).tolist(), {"id": f"S{s:.0f}", "kind": "main", "direction": way, "side": "left"})
        for s, way in zip(np.linspace(500, _LENGTH - 500, _SIGNALS), ways, strict=True)
    ]
    return {"tracks": layer("tracks", [("LineString", line, {"speed": 100})]), "signals": layer("signals", signals)}


def _write_cloud(path: Path, count: int) -> None:
    """In the order of a scan from a train: ground, a tree every 25 m on each side, and a contact wire."""
    header = laspy.LasHeader(version="1.4", point_format=7)
    header.offsets, header.scales = np.append(_LINE.xy[0], 0), np.full(3, 0.001)
    header.add_crs(CRS(_CRS))
    random, each = np.random.default_rng(0), int(count * _STRIP / _LENGTH)
    with laspy.open(path, "w", header=header) as writer:
        for start in np.arange(0, _LENGTH, _STRIP):
            s = np.sort(random.uniform(start, start + _STRIP, each))
            kind = random.choice((2, 5, 1), each, p=(0.6, 0.39, 0.01))
            left, up = random.uniform(-30, 30, each), random.normal(-0.3, 0.02, each)
            tree, way = kind == 5, random.normal(size=(3, (kind == 5).sum()))
            crown = way / np.linalg.norm(way, axis=0) * 3 * random.uniform(0.5, 1, tree.sum())
            s[tree] = s[tree] // 25 * 25 + 12 + crown[0]
            left[tree], up[tree] = np.sign(left[tree]) * (9 + start // _STRIP % 7) + crown[1], 5 + 1.5 * crown[2]
            left[kind == 1], up[kind == 1] = 0.2, 5.5
            points = laspy.ScaleAwarePointRecord.zeros(each, header=header)
            (points.x, points.y), points.z = _LINE.point(s, left).T, _rail(s) + up
            points.classification, points.gps_time = kind, start + np.arange(each) * 1e-5
            points.intensity, points.red, points.green, points.blue = random.integers(60, 160, (4, each)) << 8
            writer.write_points(points)


def _rail(s: np.ndarray) -> np.ndarray:
    return 100 + 0.004 * s
