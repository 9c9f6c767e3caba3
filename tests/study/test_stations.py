"""The layers `stations` and `routes`, and the stations that a user gives."""

import geopandas as gpd
import pandas as pd
import pytest
from pytest import approx
from shapely.geometry import Point, box

from signal_siting import check

from ..layers import found, line, points, problems, signals, station
from ..lines import TRUE_GRID

SIGNALS = (
    ("H", "main", 1700),
    ("X1", "main", 2700, {"track": "1"}),
    ("X2", "main", 2700, {"track": "2"}),
    ("B", "main", 5500),
)
NAMED = ((2400, 0), {"kind": "station", "name": "Alta"})


def checked(*marks, rows=None, **more):
    rows = signals(*SIGNALS) if rows is None else rows
    return check(**line(9000, station(2000, 2800)), signals=rows, points=points(NAMED, *marks), **more)


def routes(layers):
    return {(row.signal, row.to): row for row in layers["routes"].itertuples()}


def test_a_station_is_drawn_around_its_tracks_and_named_on_signals_and_findings():
    layers = checked()
    (row,) = layers["stations"].itertuples()
    assert (row.name, row.kind, row.line, row.km_from, row.km_to) == ("Alta", "station", "L", "2+000.0", "2+800.0")
    assert row.geometry.contains(Point(2400, 3)) and not row.geometry.contains(Point(1900, 0))
    assert dict(layers["signals"][["id", "station"]].values) == {"H": "Alta", "X1": "Alta", "X2": "Alta", "B": None}
    assert found(layers, "H", "protection").station == "Alta"


def test_a_route_diverges_through_a_facing_or_a_trailing_switch_and_has_its_lowest_speed():
    facts = {key: (row.diverging, row.speed, row.switches, row.ends_at) for key, row in routes(checked()).items()}
    assert facts == {
        ("H", "X1"): (False, 140, "SW1", "signal"),
        ("H", "X2"): (True, 60, "SW1", "signal"),
        ("X1", "B"): (False, 140, "SW2", "signal"),
        ("X2", "B"): (True, 60, "SW2", "signal"),
        ("B", None): (False, 140, None, "edge"),
    }
    assert routes(checked())["H", "X1"].length == approx(1000, abs=0.1)


@pytest.mark.parametrize(("toe", "slowed"), [(2000, ("H", "X2")), (2800, ("X2", "B"))])
def test_the_speed_of_a_toe_holds_only_for_its_diverging_track(toe, slowed):
    speeds = {key: row.speed for key, row in routes(checked(((toe, 0), {"kind": "toe", "speed": 30}))).items()}
    assert [key for key, speed in speeds.items() if speed == 30] == [slowed]


@pytest.mark.parametrize(
    "given",
    [
        pd.DataFrame([{"nome": "Bivio Sud", "tipo": "bivio", "da": "1+950", "a": "2+850"}]),
        gpd.GeoDataFrame(
            [{"name": "Bivio Sud", "kind": "junction", "geometry": box(1953, -9, 2847, 9)}], crs=TRUE_GRID
        ),
    ],
)
def test_a_given_station_overrides_the_one_that_is_found(given):
    layers = checked(stations=given)
    (row,) = layers["stations"].itertuples()
    assert (row.name, row.kind, row.source, row.km_from) == ("Bivio Sud", "junction", "given", "1+950.0")
    assert found(layers, "H", "protection").station == "Bivio Sud"


def test_a_function_that_the_layout_contradicts_is_reported():
    layers = checked(rows=signals(("H", "main", 1990, {"function": "block"}), *SIGNALS[1:]))
    assert "block, but it stands where a home signal does" in problems(layers, "signals")["H"]
    assert found(layers, "H", "protection").verdict == "fail"


@pytest.mark.parametrize("column", ["station", "Station"])
def test_the_users_own_station_column_keeps_its_name_and_values_from_check_to_check(column):
    rows = signals(*SIGNALS).assign(**{column: "mine"})
    for _ in range(2):
        rows = checked(rows=rows)["signals"]
        assert set(rows[column]) == {"mine"} and rows.set_index("id").station_result["H"] == "Alta"
        assert len([name for name in rows.columns if name.lower().startswith("station")]) == 2


def test_our_station_column_is_renewed_when_a_schedule_is_checked_again():
    again = checked(rows=checked()["signals"].assign(station="old"))["signals"]
    assert "station_result" not in again and again.set_index("id").station["H"] == "Alta"


@pytest.mark.parametrize("overwrite", [False, True])
def test_the_users_own_layer_with_a_new_name_stays(tmp_path, overwrite):
    file = tmp_path / "line.gpkg"
    points(((0, 0), {"note": "mine"})).to_file(file, layer="routes")
    for _ in range(2):
        checked(output=file, overwrite=overwrite)
        assert list(gpd.read_file(file, layer="routes").note) == ["mine"]
        assert len(gpd.read_file(file, layer="routes_result")) == 5
