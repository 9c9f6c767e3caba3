"""From the user's rows to the schedule."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from shapely.geometry import LineString, Polygon, box

from signal_siting import InputError, check, locate, measure
from signal_siting.plugin import demo, study
from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.reading.formats.raster import write_geotiff

from ..layers import found, gradients, line, points, problems, signals, station, tracks
from ..lines import TRUE_GRID, arc, straight

PAIR = ("Ad", "distant", 1000), ("A", "main", 2100)
SECOND_TRACK = straight(0, 6000, -4), {"speed": 140, "track": "2"}
EAST = {"kind": "main", "direction": "increasing"}


def schedule(layers):
    return layers["signals"].set_index("id")


def test_the_schedule_holds_the_mast_and_the_worst_verdict():
    row = schedule(check(**line(6000, gradient=5), signals=signals(*PAIR))).loc["Ad"]
    assert (row.km, row.chainage, row.x, row.y, row.z) == ("1+000.0", 1000, approx(1000), approx(2.5), approx(105))
    assert (row.bearing, row.speed, row.verdict) == (90, 140, "fail")
    assert (row.sight_required, row.sight_actual, row.sight_seconds) == (200, 400, approx(400 / (140 / 3.6), abs=0.1))


def test_a_schedule_is_a_valid_input_that_keeps_the_users_fields(tmp_path):
    inputs, first, second = line(6000, SECOND_TRACK), tmp_path / "first.gpkg", tmp_path / "second.gpkg"
    rows = signals(*PAIR, ("B", "main", 3000, {"track": "2"}), ("Sh", "board", 500))
    rows = rows.assign(Località="Forlì", fid="007", verdict="mine", track=rows.track.fillna("1"))
    before = check(**inputs, signals=rows, output=first)["signals"]
    again = check(**inputs, signals=first, output=second)
    assert problems(again, "signals") == {}
    kept = ["id", "kind", "track", "km", "side", "verdict", "Località", "fid", "verdict_input"]
    pd.testing.assert_frame_equal(again["signals"][kept], before[kept], check_dtype=False)
    assert list(again["signals"].columns) == list(before.columns)
    assert (schedule(again).loc["B", "track"], schedule(again).loc["Sh", "verdict"]) == ("2", None)


def test_a_point_beats_a_km_and_a_side_and_the_disagreements_are_told():
    layers = check(**line(6000), signals=points(((1000, -3), EAST | {"id": "A", "km": "1+200", "side": "left"})))
    assert list(schedule(layers).loc["A", ["km", "side", "offset"]]) == ["1+000.0", "right", 3]
    assert len(layers["input_problems"].query("feature == 'A'")) == 2


def test_a_signal_between_two_tracks_goes_by_its_side_or_is_doubted():
    rows = ((1000, -2.5), EAST | {"id": "A", "side": "right"}), ((2000, -2.1), EAST | {"id": "B"})
    layers = check(**line(6000, SECOND_TRACK), signals=points(*rows))
    assert schedule(layers).loc["A", "track"] == "1"
    assert list(problems(layers, "signals")) == ["B"]


def test_forward_is_the_way_the_feature_was_drawn():
    inputs = line(6000) | {"tracks": tracks((straight(0, 3000), {}), (straight(6000, 3000), {}))}
    rows = [((x, 0), {"id": str(x), "kind": "main", "direction": "forward"}) for x in (1000, 4000)]
    assert list(check(**inputs, signals=points(*rows))["signals"].direction) == ["increasing", "decreasing"]


def test_by_km_a_signal_with_no_track_goes_on_the_through_track_or_the_outer_one():
    looped = check(**line(6000, station(2000, 3000)), signals=signals(("A", "main", 2500)))
    assert (schedule(looped).track["A"], "through track" in problems(looped, "signals")["A"]) == ("1", True)
    rows = signals(("A", "main", 2500), ("B", "main", 3500, {"direction": "decreasing"}))
    assert list(check(**line(6000, SECOND_TRACK), signals=rows)["signals"].track) == ["1", "2"]


def test_a_bad_row_is_reported_and_the_rest_is_checked():
    bad = ("Far", "main", 9000), ("Line", "main", 500, {"line": "X"}), ("Way", "main", 500, {"direction": "up-ish"})
    layers = check(**line(6000), signals=signals(*PAIR, *bad, ("A", "main", 5000)))
    assert set(problems(layers, "signals")) == {"Far", "Line", "Way", "A"}
    assert list(layers["signals"].id) == ["Ad", "A", "A (2)"]


def test_a_cell_that_cannot_be_read_never_passes_on_a_default():
    layers = check(**line(6000), signals=signals(("A", "main", 2100, {"height": "tall"})))
    assert (found(layers, "A", "sighting").verdict, schedule(layers).height_input["A"]) == ("not_assessed", "tall")
    layers = check(**line(6000, speed="fast"), signals=signals(*PAIR), settings={"speed": 80})
    assert found(layers, "Ad", "distant_distance").verdict == "not_assessed"


@pytest.mark.parametrize("flaw", [{"direction": "up-ish"}, {"kind": None}, {"kind": "mian"}, {"kind": "main+distant"}])
def test_nothing_passes_across_a_signal_that_could_not_be_read(flaw):
    layers = check(
        **line(6000), signals=signals(("Ad", "distant", 800), ("X", "main", 1300, flaw), ("A", "main", 2100))
    )
    assert (found(layers, "Ad", "distant_distance").verdict, list(problems(layers, "signals"))) == (
        "not_assessed",
        ["X"],
    )


def test_a_kind_that_is_plainly_another_thing_is_told_once_and_doubts_nothing():
    rows = signals(("Ad", "distant", 800), ("X", "telefono", 1300), ("Y", "telefono", 1400), ("A", "main", 2100))
    layers = check(**line(6000), signals=rows, points=points(((2150, 0), {"id": "P", "kind": "level_crosing"})))
    assert found(layers, "Ad", "distant_distance").verdict == "pass"
    assert "telefono (2)" in problems(layers, "signals")[None] and "level_crossing" in problems(layers, "points")["P"]


@pytest.mark.parametrize(
    ("ahead", "width", "verdict"),
    [(49, None, "fail"), (50, None, "not_assessed"), (59, "1O", "not_assessed"), (60, None, "pass"), (-2, 12, "fail")],
)
def test_a_crossings_near_edge_is_never_guessed_in_its_favour(ahead, width, verdict):
    crossing = points(((2100 + ahead, 0), {"kind": "level_crossing", "width": width}))
    assert found(check(**line(6000), signals=signals(*PAIR), points=crossing), "A", "level_crossing").verdict == verdict


@pytest.mark.parametrize(("middle", "verdict"), [([(2200, 0)], "fail"), ([], "not_assessed")])
def test_lines_that_cross_without_a_common_vertex_may_be_a_flyover(middle, verdict):
    rows = ([(0, 0), *middle, (6000, 0)], {}), ([(1200, -100), *middle, (3200, 100)], {"line": "B"})
    layers = check(**line(6000) | {"tracks": tracks(*rows)}, signals=signals(*PAIR))
    assert found(layers, "A", "protection").verdict == verdict


@pytest.mark.parametrize(("south", "north", "verdict"), [(-3, 8, "not_assessed"), (-3, 1, "fail"), (-10, 8, "pass")])
def test_a_signal_with_no_side_must_be_seen_on_either(south, north, verdict):
    hut = gpd.GeoDataFrame(
        {"height": [9, 9]}, geometry=[box(2070, y, 2080, y + 2) for y in (south, north)], crs=TRUE_GRID
    )
    layers = check(**line(6000), signals=signals(("A", "main", 2100, {"side": None})), obstacles=hut)
    assert found(layers, "A", "sighting").verdict == verdict


def test_obstacles_of_another_district_are_reported():
    inputs = {"tracks": tracks((arc(500, 1000), {"speed": 100})), "gradients": gradients((1000, 0))}
    for x, is_reported in ((1000, False), (50_000, True)):
        layers = check(**inputs, signals=signals(("A", "main", 700)), obstacles=points(((x, 0), {"height": 3})))
        assert found(layers, "A", "sighting").verdict == "not_assessed"
        assert bool(problems(layers, "obstacles")) == is_reported


def test_sighting_goes_by_the_faster_rank():
    inputs = line(6000) | {"tracks": tracks((straight(0, 6000), {"speed": 85, "speed_b": 95}))}
    assert found(check(**inputs, signals=signals(*PAIR)), "A", "sighting").required == 200


def test_speeds_by_km_override_the_tracks_and_an_overlap_takes_the_higher():
    speeds = pd.DataFrame({"km_from": [0, 1.5], "km_to": [3, 1.6], "speed": [100, 130]})
    assert (
        found(check(**line(6000), signals=signals(*PAIR), speeds=speeds[:1]), "Ad", "distant_distance").required == 1000
    )
    assert found(check(**line(6000), signals=signals(*PAIR), speeds=speeds), "Ad", "distant_distance").speed == 130


@pytest.mark.parametrize(
    "tunnels",
    [
        pd.DataFrame({"km_from": ["0+900"], "km_to": ["0+300"]}),
        gpd.GeoDataFrame(geometry=[LineString(arc(500, 900, inset=1)[150:])], crs=TRUE_GRID),
    ],
)
def test_tunnels_come_by_km_or_as_lines(tunnels):
    inputs = {"tracks": tracks((arc(500, 1000), {"speed": 80})), "gradients": gradients((1000, 0))}
    layers = check(**inputs, tunnels=tunnels, signals=signals(("A", "main", 700)))
    assert list(schedule(layers).loc["A", ["sight_actual", "blocked_by"]]) == [approx(77.2, abs=1), "tunnel"]
    assert layers["centrelines"].length[layers["centrelines"].tunnel].sum() == approx(600, abs=0.1)


def test_a_table_of_elevations_gives_the_gradients():
    table = pd.DataFrame({"km": [6, 0, 3], "elevation": [100, 100, 136]})
    assert (
        found(check(**line(6000) | {"gradients": table}, signals=signals(*PAIR)), "Ad", "distant_distance").gradient
        == 12
    )


def test_a_building_drawn_with_a_twisted_outline_and_no_height_still_hides():
    twisted = gpd.GeoDataFrame(geometry=[Polygon([(2060, 1), (2080, 9), (2060, 9), (2080, 1)])], crs=TRUE_GRID)
    layers = check(**line(6000), signals=signals(*PAIR), obstacles=twisted)
    assert found(layers, "A", "sighting").verdict == "fail"
    assert "10 m" in problems(layers, "obstacles")[None]


def test_a_mosaic_in_another_crs_gives_the_profile(tmp_path):
    from osgeo import gdal

    inputs = line(6000) | {"gradients": None}
    west, south, east, north = inputs["tracks"].to_crs(4326).total_bounds + np.array((-0.01, -0.01, 0.01, 0.01))
    pixel = (east - west) / 1000
    metres = (np.arange(1000) + 0.5) * pixel * 6000 / (east - west - 0.02)
    for half in (0, 1):
        tile = np.tile(100 + 0.012 * metres[half * 500 : half * 500 + 500], (400, 1))
        place = (west + half * 500 * pixel, pixel, 0, north, 0, (south - north) / 400)
        write_geotiff(str(tmp_path / f"{half}.tif"), tile, place, "EPSG:4326")
    gdal.BuildVRT(str(tmp_path / "all.vrt"), [str(tmp_path / f"{half}.tif") for half in (0, 1)])
    rows = signals(("Ad", "distant", 2500), ("A", "main", 3600))
    finding = found(check(**inputs, signals=rows, terrain=tmp_path / "all.vrt"), "Ad", "distant_distance")
    assert (finding.gradient, finding.verdict) == (approx(12, abs=0.05), "pass")


def test_a_derogation_survives_a_re_check_and_lapses_when_things_get_worse(tmp_path):
    def run(at, **more):
        rows = signals(("A", "main", at, {"function": "home"}))
        layers = check(**line(8000, station(3000, 4200)), signals=rows, output=tmp_path / "out.gpkg", **more)
        return found(layers, "A", "protection").verdict, *layers["derogations"][["actual", "state"]].values[0]

    granted = pd.DataFrame([{"signal": "A", "rule": "protection", "reference": "2026/14"}])
    assert run(2920, derogations=granted) == run(2920) == run(2910) == ("warning", 80, "applied")
    assert run(2930) == run(2930, derogations=granted) == ("fail", 80, "lapsed")


def test_locate_and_measure_undo_each_other():
    inputs = {name: line(6000)[name] for name in ("tracks", "km_posts")}
    table = pd.DataFrame({"id": ["a", "b"], "km": ["1+250", "7+000"], "offset": 3, "side": "right", "note": "é"})
    layers = locate(**inputs, table=table)
    (row,) = layers["located"].itertuples()
    assert (row.x, row.y, row.note, list(problems(layers, "table"))) == (approx(1250), approx(-3), "é", ["b"])
    (row,) = measure(**inputs, features=layers["located"][["id", "geometry"]])["measured"].itertuples()
    assert (row.id, row.km, row.chainage, row.offset, row.side) == ("a", "1+250.0", 1250, 3, "right")


def test_braking_starts_where_the_formula_says():
    inputs = Inputs(**line(6000, speed=120, gradient=-15), signals=signals(("A", "main", 3000)))
    with pytest.raises(InputError, match="deceleration"):
        study.braking(inputs)
    settings = {"deceleration": 0.7, "reaction_time": 3}
    (row,) = study.braking(Inputs(**vars(inputs) | {"settings": settings})).layers["braking"].itertuples()
    v = 120 / 3.6
    assert (row.distance, row.start_km) == (approx(3 * v + v**2 / (2 * (0.7 - 9.81 * 0.015)), abs=0.1), "1+895.1")


def test_the_demo_has_just_its_five_faults_and_each_has_a_fix(tmp_path):
    pytest.importorskip("laspy")
    layers = demo.run(tmp_path / "demo.gpkg").layers
    failing = layers["findings"].query("verdict == 'fail'")
    assert set(zip(failing.signal, failing.rule, strict=True)) == {
        ("VA-W", "sighting"),
        ("BI-W", "sighting"),
        ("GA-2", "sighting"),
        ("RO-W", "distant_distance"),
        ("RO-2", "protection"),
    }
    assert failing.fix_shift.notna().all()
    assert list(schedule(layers).blocked_by[["VA-W", "BI-W", "GA-2"]]) == ["barn", "point_cloud", "tunnel"]
    assert layers["input_problems"].empty
    assert "not_assessed" not in set(layers["findings"].verdict)


@pytest.mark.parametrize(
    ("joint", "far_end", "unsure"),
    [
        (2190, 3190, True),
        (2210, 3210, False),
        # At 1 in 10 it clears the main line 26 m before its end.
        (2220, 1220, True),
        (2235, 1235, False),
    ],
)
def test_a_track_that_just_misses_the_line_may_be_a_switch(joint, far_end, unsure):
    branch = [(joint, 1), (far_end, 101)], {"line": "B"}
    findings = check(**line(6000, branch), signals=signals(*PAIR))["findings"].query("rule == 'protection'")
    assert list(zip(findings.verdict, findings.missing, strict=True)) == unsure * [
        ("not_assessed", "whether two tracks join")
    ]


def test_a_signal_too_near_a_switch_fails_whatever_its_function():
    # The loop leaves at 3+000 and rejoins at 4+200, at 1 in 10: its fouling points lie 36 m inside.
    rows = signals(
        ("Far", "main", 2890, {"function": "block"}),
        ("Near", "main", 2950, {"function": "block"}),
        ("Clear", "main", 4150, {"function": "departure"}),
        ("Foul", "main", 4180, {"function": "departure"}),
    )
    layers = check(**line(6000, station(3000, 4200)), signals=rows)
    assert (found(layers, "Near", "protection").verdict, found(layers, "Foul", "fouling").verdict) == ("fail", "fail")
    assert found(layers, "Clear", "fouling").verdict == "pass"


def test_the_schedule_shows_the_worst_of_two_sighting_rules(tmp_path):
    rulebook = tmp_path / "long.toml"
    rulebook.write_text(
        'format = 1\nextends = "rfi-2005"\ntitle = "Long"\n[rules.long_view]\ncheck = "sighting"\nclause = "1"\n'
        'kinds = ["main"]\nbasis = "rows"\nrows.all = { distance = 3000 }\n'
    )
    layers = check(**line(6000), signals=signals(("A", "main", 2100)), rulebook=rulebook)
    assert found(layers, "A", "sighting").verdict == "pass"
    assert layers["signals"].sight_required.tolist() == [3000]


@pytest.mark.parametrize(
    "others",
    [
        [[(2170, -1), (2230, -6), (2700, -6)], [(2170, -1), (2230, -11), (2700, -60)]],
        [[(2170, -1), (2230, -6), (2700, -6)], [(2170, -1.7), (2230, -11), (2700, -60)]],
        [[(6000, 0), (6200, -100), (6200, -300), (6000, -400), (2270, -10), (2170, -1)]],
    ],
    ids=["two that meet each other", "two that miss each other", "a turning loop"],
)
def test_a_near_miss_is_not_hidden_by_a_nearer_track(others):
    layers = check(**line(6000, *((xy, {}) for xy in others)), signals=signals(*PAIR))
    assert (found(layers, "A", "protection").verdict, found(layers, "A", "protection").actual) == ("not_assessed", 70)
    assert "1.0 m from track feature" in " ".join(problems(layers, "tracks").values())


@pytest.mark.parametrize(
    ("far_end", "doubted"),
    [(1000, {("A", "sighting"), ("A", "announcement")}), (3000, {("Ad", "distant_distance"), ("A", "side")})],
)
def test_a_near_miss_doubts_what_a_route_through_it_could_change(far_end, doubted):
    rows = signals(("Ad", "distant", 500), ("A", "main", 2100, {"function": "block"}))
    findings = check(**line(6000, ([(2000, 1), (far_end, 101)], {"line": "B"})), signals=rows)["findings"]
    unsure = findings[findings.missing == "whether two tracks join"]
    assert set(zip(unsure.signal, unsure.rule, strict=True)) == doubted | {(None, "home_signal")}


def test_a_tunnel_drawn_for_one_track_leaves_the_next_in_the_open():
    inputs = line(6000, ([(0, -4), (6000, -4)], {"speed": 140, "track": "2"}))
    tunnel = tracks(([(1000, -2), (2000, -2)], {"track": "2"}))
    centrelines = check(**inputs, signals=signals(*PAIR), tunnels=tunnel)["centrelines"]
    assert centrelines[centrelines.tunnel].track.tolist() == ["2"]


def test_braking_goes_by_the_faster_rank():
    inputs = line(6000) | {"tracks": tracks(([(0, 0), (6000, 0)], {"speed": 72, "speed_b": 108}))}
    settings = {"deceleration": 0.5, "reaction_time": 2}
    layers = check(**inputs, signals=signals(*PAIR), rulebook="ch-r300", settings=settings)
    assert found(layers, "Ad", "distant_distance").required == 30 * 2 + 30**2 / (2 * 0.5)


def test_a_signal_out_of_service_keeps_the_users_flag_and_kind():
    rows = signals(("A", "main", 2100, {"out_of_service": "yes"}), ("B", "main", 4100))
    row = schedule(check(**line(6000), signals=rows)).loc["A"]
    assert (row.kind, row.kind_input, row.out_of_service) == ("out_of_use", "main", "yes")
