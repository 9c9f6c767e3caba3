"""How the centrelines happen to be drawn must change no verdict."""

from functools import cache

import geopandas as gpd
import numpy as np
import pytest
from pytest import approx
from shapely.geometry import LineString
from shapely.ops import substring

from signal_siting import check, place

from ..layers import random_line

SETTINGS = {"max_axles": 100, "move_search": 10}


def reversed_and_shuffled(tracks, random):
    turned = [LineString(line.coords[:: random.choice([1, -1])]) for line in tracks.geometry]
    return tracks.set_geometry(turned, crs=tracks.crs).sample(frac=1, random_state=1)


def cut(tracks, random):
    rows = []
    for row in tracks.to_dict("records"):
        ends = [0, *sorted(random.uniform(0, row["geometry"].length, 4)), row["geometry"].length]
        rows += [row | {"geometry": substring(row["geometry"], *ends[n : n + 2])} for n in range(5)]
    return gpd.GeoDataFrame(rows, crs=tracks.crs)


def reprojected(tracks, random):
    return tracks.to_crs(int(random.choice([4326, 3857, 32632, 3035])))


def all_three(tracks, random):
    return reprojected(reversed_and_shuffled(cut(tracks, random), random), random)


@cache
def example(seed):
    """A proposal with its signals pushed about, so that many rules pass and many fail."""
    inputs = random_line(seed)
    signals = place(**inputs, settings=SETTINGS | {"block_length": 2500})["signals"]
    signals = signals[["id", "kind", "line", "track", "direction", "side", "chainage"]]
    shifts = np.random.default_rng(seed).uniform(-150, 150, len(signals))
    inputs["signals"] = signals.assign(km=(signals.chainage + shifts).round() / 1000).drop(columns="chainage")
    return inputs, results(inputs)


def results(inputs):
    findings = check(**inputs, settings=SETTINGS)["findings"].fillna({"other": "", "actual": -1})
    return {(row.signal, row.rule, row.other): (row.verdict, row.actual) for row in findings.itertuples()}


@pytest.mark.parametrize("change", [reversed_and_shuffled, cut, reprojected, all_three])
@pytest.mark.parametrize("seed", range(4))
def test_redrawing_the_centrelines_changes_no_verdict(seed, change):
    inputs, before = example(seed)
    assert {"pass", "fail"} <= {verdict for verdict, _ in before.values()}
    after = results(inputs | {"tracks": change(inputs["tracks"], np.random.default_rng(seed))})
    assert after == {key: (verdict, approx(actual, abs=2)) for key, (verdict, actual) in before.items()}
