import os
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from pytest import approx

from signal_siting import check, locate, measure
from signal_siting.plugin import study
from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.rules import BUILT_IN

from ..layers import found, problems
from ..placing.test_proposal import BRAKES, unreported_fails


def files(shared, name, *roles):
    return {role: min((shared / "data" / name).glob(f"{role}.*")) for role in roles}


def imported(shared, file):
    layers = study.import_layers(shared / "data" / file).layers
    return {role: layer for role, layer in layers.items() if role not in ("run", "input_problems")}


@pytest.mark.parametrize(
    "group",
    [
        *(f"cases/{name}" for name in ("core", "sight", "rules", "files", "place")),
        "open-cases/stations",
        "open-cases/survey",
        "open-cases/equipment",
        "open-cases/files",
        "open-cases/doubt",
    ],
)
def test_reference_cases(shared, group):
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    command = [sys.executable, shared / "cases" / "run", shared / group]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_st_gallen_agrees_with_its_tables_and_the_fixes_clear_it(shared):
    inputs = files(shared, "st-gallen-wil", "tracks", "km_posts", "gradients", "signals")
    layers, expected = check(**inputs), pd.read_csv(shared / "data/st-gallen-wil/expected.csv")
    assert len(expected) == 16
    for row in expected.itertuples():
        ours = found(layers, row.signal, row.rule)
        assert (ours.other, ours.speed, ours.required, ours.verdict) == (
            row.other,
            row.speed,
            row.required,
            row.verdict,
        )
        assert (ours.gradient, ours.actual) == (approx(row.gradient, abs=0.05), approx(row.actual, abs=0.5))
    mended = study.fix(Inputs(**inputs)).layers["signals"]
    findings = check(**inputs | {"signals": mended})["findings"]
    assert list(findings[findings.rule == "distant_distance"].verdict) == ["pass"] * 16


def test_nice_breil_is_located_where_it_was_surveyed_and_measures_back(shared):
    inputs, folder = files(shared, "nice-breil", "tracks", "km_posts"), shared / "data/nice-breil"
    located = locate(**inputs, table=folder / "trackside.csv")["located"]
    surveyed = pd.read_csv(folder / "trackside_surveyed.csv")
    assert list(map(str, located.id)) == list(map(str, surveyed.id)) and len(located) == 150
    errors = Geod(ellps="WGS84").inv(located.x, located.y, surveyed.lon, surveyed.lat)[2]
    assert np.median(errors) <= 7
    measured = measure(**inputs, features=located[["id", "geometry"]])["measured"]
    assert list(measured.km) == list(located.km)


@pytest.mark.parametrize("tunnels", ["tunnels.csv", "tunnels.geojson"])
def test_no_signal_of_nice_breil_is_blamed_on_the_hill_above_a_tunnel(shared, tunnels):
    inputs = files(shared, "nice-breil", "tracks", "km_posts", "signals", "points", "terrain")
    layers = check(**inputs, tunnels=shared / "data/nice-breil" / tunnels)
    assert len(layers["signals"]) == 13 and layers["centrelines"].tunnel.sum() >= 20
    assert_no_hill_is_blamed(layers)


@pytest.mark.parametrize("rulebook", BUILT_IN)
def test_heidelberg_loses_no_signal_under_any_rulebook(shared, rulebook):
    inputs = files(shared, "heidelberg", "tracks", "km_posts", "signals", "points", "terrain")
    layers = check(**inputs, rulebook=rulebook)
    assert set(layers["signals"].id) | set(problems(layers, "signals")) >= set(gpd.read_file(inputs["signals"]).id)
    assert not layers["findings"].duplicated(["signal", "rule", "other"]).any()
    assert_no_hill_is_blamed(layers)


def assert_no_hill_is_blamed(layers):
    metric = layers["centrelines"].estimate_utm_crs()
    centrelines, obstructions = (layers[name].to_crs(metric) for name in ("centrelines", "obstructions"))
    for point in obstructions[obstructions.blocked_by == "terrain"].geometry:
        assert not centrelines.tunnel[centrelines.distance(point).idxmin()]


@pytest.mark.parametrize(
    ("file", "rulebook", "least"),
    [
        ("heidelberg/railway.osm.pbf", "rfi-2005", 75),
        ("geneva/geneva.osm.pbf", "ch-r300", 25),
        ("erfurt-halle/railway.osm.pbf", "rfi-2005", 500),
    ],
)
def test_what_is_imported_can_be_checked(shared, file, rulebook, least):
    inputs = imported(shared, file)
    layers = check(**inputs, rulebook=rulebook, settings=BRAKES)
    assert layers["signals"].verdict.notna().sum() >= least
    assert set(layers["signals"].id) | set(problems(layers, "signals")) >= set(inputs["signals"].id)


@pytest.mark.parametrize("rulebook", BUILT_IN)
def test_ventimiglia_is_placed_with_no_fail_but_those_reported(shared, rulebook):
    inputs = imported(shared, "ventimiglia/overpass-export.geojson")
    del inputs["signals"], inputs["obstacles"]
    assert unreported_fails(inputs, rulebook, BRAKES) == []
