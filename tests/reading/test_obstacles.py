import math

import numpy as np
import pandas as pd
import pytest
from pyproj import CRS
from pytest import approx
from shapely.geometry import LineString, MultiPolygon, Polygon

from signal_siting.plugin.data.input_layer import InputLayer, InputRow
from signal_siting.plugin.problems import Problems
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.reading.input_reader import read_layer
from signal_siting.plugin.reading.layers.obstacles import read_obstacles
from signal_siting.plugin.settings import Settings
from signal_siting.plugin.sight.rays import Assumed
from signal_siting.plugin.sight.terrain import Terrain

from ..lines import TRUE_GRID, Railway, grade, straight, track
from ..sight.scenes import Grid


def read(shape, ground=None, unreadable=(), crs=TRUE_GRID, **values):
    """Beside a track at 100 m."""
    railway = Railway(track(straight(0, 1000)), grades=[grade(0, 1000, 0, 100)])
    row = InputRow(0, "1", values, shape, unreadable=frozenset(unreadable))
    layer = InputLayer("obstacles", "walls", crs, [row], pd.DataFrame())
    terrain = ground and Terrain(Grid(ground, (2, 2)), railway.plane)
    found = read_obstacles(layer, railway.network, terrain, Settings(), railway.problems, UNWATCHED)
    return found, " ".join(railway.messages("obstacles"))


def wall(*z):
    return LineString([(100 * number, 10, height) for number, height in enumerate(z)])


@pytest.mark.parametrize("zeros", [{"height": 0}, {"top": 0, "bottom": 0}, {"height": 0, "clearance": 0, "top": 0}])
def test_a_0_is_an_empty_cell(zeros):
    (one,), said = read(wall(0, 0), **zeros)
    assert (one.top, one.top_is_elevation, one.bottom, one.assumed) == (10, False, -math.inf, Assumed.OBSTACLE_HEIGHT)
    assert "is 0" in said


def test_a_top_of_0_leaves_the_height_to_count():
    (one,), said = read(wall(0, 0), top=0, height=4)
    assert (one.top, one.top_is_elevation, said) == (4, False, "")


def test_an_unreadable_underside_is_unknown():
    assert math.isnan(read(wall(0, 0), unreadable=["clearance"], height=8)[0][0].bottom)


@pytest.mark.parametrize(
    ("z", "ground", "top", "is_elevation", "said"),
    [
        ((112, 112), lambda x, y: 92, 112, True, "as their top"),
        ((104, 104), None, 104, True, "foot or top"),
        ((92.1, 92.1), lambda x, y: 92, 102.1, True, "obstacle_height"),
        ((60, 60), None, 10, False, "obstacle_height"),
        ((103, 103), lambda x, y: 100 + x / 10, 10, False, "obstacle_height"),
        ((-9999, 104), None, 10, False, "NoData"),
        ((341.2, 341.2), None, 10, False, "another unit"),
    ],
    ids=["top", "top over the rail", "foot", "underground", "one elevation on a slope", "NoData", "feet"],
)
def test_z_is_the_top_only_where_it_is_clearly_above_the_ground(z, ground, top, is_elevation, said):
    (one,), message = read(wall(*z), ground)
    assert (one.top, one.top_is_elevation) == (approx(top), is_elevation) and said in message


def test_on_a_terrain_a_given_height_comes_before_z():
    (one,), _ = read(wall(112, 112), lambda x, y: 100, height=3)
    assert (one.top, one.top_is_elevation) == (3, False)


@pytest.mark.parametrize(
    ("z", "cells", "sure", "possible"),
    [(101.5, {}, 101.5, 111.5), (104, {"height": 2}, 106, 106), (102.5, {"height": 2.5}, 102.5, 105)],
    ids=["foot or top", "on a bank", "just its height above the rail"],
)
def test_without_a_terrain_z_may_be_a_foot_on_a_bank(z, cells, sure, possible):
    (one,), _ = read(wall(z, z), **cells)
    assert (one.top, one.top + one.maybe_higher, one.top_is_elevation) == (sure, possible, True)


@pytest.mark.parametrize(
    ("cells", "top", "underside"),
    [
        ({"top": 8}, True, False),
        ({"top": -999}, True, False),
        ({"top": 354, "bottom": 328}, True, True),
        ({"clearance": 999}, False, True),
        ({"height": 5, "clearance": 8}, True, True),
        ({"top": 100, "bottom": 108}, True, True),
        ({"top": 103, "clearance": 5}, True, True),
        ({"height": 2, "bottom": 106}, True, True),
        ({"top": 96}, False, False),
        ({"top": 108, "bottom": 97, "height": 11}, False, False),
        ({"height": 8, "bottom": 106}, False, False),
    ],
    ids=str,
)
def test_levels_that_cannot_be_true_are_unknown(cells, top, underside):
    (one,), said = read(wall(0, 0), **cells)
    assert (math.isnan(one.top), math.isnan(one.bottom), "unknown" in said) == (top, underside, top or underside)


@pytest.mark.parametrize(("ground", "possible"), [(None, 108), (lambda x, y: 93, 101)])
def test_a_height_that_reaches_above_the_top_may_be_the_true_one(ground, possible):
    (one,), _ = read(wall(0, 0), ground, height=8, top=101)
    assert (one.top, one.top + one.maybe_higher) == (101, possible)


def test_a_sloping_top_is_never_lowered_and_raised_by_at_most_25_cm():
    pieces, _ = read(wall(102, 106))
    assert sum(np.ptp(one.edges[..., 0], axis=1).sum() for one in pieces) == approx(100)
    above = np.concatenate([one.top - 102 - 0.04 * one.edges[..., 0].ravel() for one in pieces])
    assert above.min() > -1e-6 and above.max() <= 0.25


def test_a_solid_with_a_floor_and_a_roof_reaches_to_its_roof():
    faces = [Polygon([(0, 10, z), (9, 10, z), (9, 19, z)]) for z in (100, 106)]
    assert max(one.top for one in read(MultiPolygon(faces))[0]) == 106


def test_z_is_in_the_unit_of_the_crs():
    feet = CRS.from_proj4("+proj=sterea +lat_0=45 +lon_0=10 +ellps=GRS80 +units=ft")
    (one,), _ = read(wall(104 / 0.3048, 104 / 0.3048), crs=feet)
    assert (one.top, one.top_is_elevation) == (approx(104), True)


def test_wkt_that_is_not_ascii_prints_nothing_and_may_have_a_no_break_space(capfd):
    table = pd.DataFrame({"wkt": ["POINT(5\u00a07)", "caffè"], "height": [3, 3]})
    problems = Problems()
    layer = read_layer(table, "obstacles", problems, crs="EPSG:32632")
    assert [row.geometry and row.geometry.coords[0] for row in layer.rows] == [(5, 7), None]
    assert any("caffè" in one.message for one in problems) and not capfd.readouterr().err
