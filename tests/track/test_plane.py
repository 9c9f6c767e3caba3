import numpy as np
import pytest
from pyproj import CRS, Geod, Transformer
from pytest import approx

from signal_siting.plugin.track.plane import Plane
from signal_siting.plugin.track.polyline import distances_to, run_lengths
from signal_siting.plugin.track.segments import SegmentIndex


@pytest.mark.parametrize("code", ["4326", "3857", "32632", "2056", "27572", "4807", "3003", "32632+5773", "2263"])
def test_length_is_on_the_ellipsoid_in_any_crs(code):
    start = (-74.0, 40.7) if code == "2263" else (7.0, 46.0)
    end = Geod(ellps="WGS84").fwd(*start, 60, 1000)[:2]
    crs = CRS(f"EPSG:{code}")
    xy = np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*zip(start, end, strict=True)))
    plane = Plane(crs, xy)
    inside = plane.project(xy, crs)
    assert plane.lengths(inside) == approx([1000], abs=0.04)
    assert plane.unproject(inside) == approx(xy, abs=1e-8 if crs.is_geographic else 0.002)


def test_a_point_on_the_other_side_of_the_world_is_not_placed():
    plane = Plane(CRS(4326), np.array([(7.0, 46.0)]))
    assert np.isnan(plane.project(np.array([(46.0, 7.0), (7.0, 46.1)]), CRS(4326))[:, 0]).tolist() == [True, False]


def test_the_index_finds_what_brute_force_finds():
    random = np.random.default_rng(1)
    lines = [np.cumsum(random.normal(0, 60, (30, 2)), axis=0) for _ in range(8)]
    points = random.uniform(-1500, 1500, (400, 2))
    gaps = np.array([distances_to(points, line) for line in lines])
    index = SegmentIndex(lines, [run_lengths(line) for line in lines])
    nearest, near = index.nearest(points, 5000), index.lines_within(points, 70)
    assert nearest.distance[np.argsort(nearest.point)] == approx(gaps.min(axis=0))
    assert sorted(zip(near.line, near.point, strict=True)) == sorted(zip(*np.nonzero(gaps <= 70), strict=True))
