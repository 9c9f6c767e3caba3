"""Inputs that hold less than they seem to, through the whole check."""

import geopandas as gpd
import pytest
from shapely.geometry import box

from signal_siting import check
from signal_siting.plugin.reading.layers import survey

from ..layers import found, gradients, problems, signals, tracks
from ..lines import TRUE_GRID, arc, straight
from .scenes import Grid


def in_a_curve(**more):
    inputs = {"tracks": tracks((arc(500, 1000), {"speed": 100})), "gradients": gradients((1000, 0))}
    return check(**inputs, signals=signals(("A", "main", 700)), settings={"ground": "level"}, **more)


@pytest.fixture
def terrain(monkeypatch):
    def of(grid):
        monkeypatch.setattr(survey, "RasterFile", lambda *_: grid)
        return "terrain.tif"

    return of


@pytest.mark.parametrize(
    ("level", "west", "verdict"),
    [(100, -200, "pass"), (53, -200, "not_assessed"), (100, 90_000, "not_assessed")],
    ids=["right", "another datum", "another place"],
)
def test_level_ground_does_not_stand_in_for_a_misplaced_terrain(terrain, level, west, verdict):
    layers = in_a_curve(terrain=terrain(Grid(lambda x, y: level, west=west)))
    assert found(layers, "A", "sighting").verdict == verdict


@pytest.mark.parametrize(("east", "verdict"), [(0, "pass"), (90_000, "not_assessed"), (3e6, "not_assessed")])
def test_a_misplaced_layer_of_obstacles_is_not_hidden_by_a_good_one(east, verdict):
    def houses(x):
        return gpd.GeoDataFrame({"height": [8, 8]}, geometry=[box(x, 50, x + 9, 59)] * 2, crs=TRUE_GRID)

    layers = in_a_curve(obstacles=[houses(0), houses(east)])
    assert found(layers, "A", "sighting").verdict == verdict
    assert len(problems(layers, "obstacles")) == bool(east)


@pytest.mark.parametrize(
    ("height", "verdict"),
    [(lambda x, y: 100 + 7 * (abs(x - 650) < 40), "not_assessed"), (lambda x, y: 100 - 0.06 * abs(x - 600), "fail")],
    ids=["deck", "summit"],
)
def test_a_wide_deck_in_a_surface_model_is_no_summit(terrain, height, verdict):
    line, grid = tracks((straight(0, 1000), {"speed": 100})), Grid(height)
    layers = check(tracks=line, signals=signals(("A", "main", 700)), terrain=terrain(grid))
    assert found(layers, "A", "sighting").verdict == verdict
