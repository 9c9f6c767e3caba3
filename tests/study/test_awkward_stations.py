"""Stations that are drawn in a way which could hide a missing or misplaced signal."""

from itertools import combinations

import pandas as pd
import pytest
from shapely.geometry import LineString

from signal_siting import check, place

from ..layers import found, line, points, problems, signals, station, tracks
from ..lines import loop, straight

LOOP = station(4800, 5600, 5)
TOES = ((4800, 0), {"id": "t1", "kind": "toe"}), ((5600, 0), {"id": "t2", "kind": "toe"})
FOULING = ((4850, 0), {"id": "f1", "kind": "fouling_point"}), ((5550, 0), {"id": "f2", "kind": "fouling_point"})
FAR_OFF = ("Z", "main", 500)


def drawn(*rows):
    usual = {"kind": "main", "direction": "increasing", "side": "left"}
    return points(*((xy, {"id": name} | usual) for name, xy in rows))


def entries(layers):
    return sorted(layers["findings"].query("rule == 'home_signal'").verdict)


def test_where_a_double_line_becomes_single_the_home_signal_of_the_single_line_excuses_neither_track():
    second = [(5000, 0), (5060, -4), (10_000, -4)], {"speed": 140}
    assert entries(check(**line(10_000, second), signals=signals(("H", "main", 4850)))) == ["fail", "fail", "pass"]


def test_given_toes_make_a_station_with_entries_on_a_single_axis():
    layers = check(**line(10_000), signals=signals(("H", "main", 4801, {"function": "home"})), points=points(*TOES))
    assert entries(layers) == ["fail", "fail"] and list(layers["stations"].kind) == ["station"]
    assert list(layers["findings"].query("rule == 'protection' and other == 't1'").actual) == [-1]
    assert list(layers["signals"].verdict) == ["fail"]
    proposed = place(**line(10_000), points=points(*TOES))
    assert sorted(proposed["signals"].query("function == 'home'").chainage) == [4700, 5700]


@pytest.mark.parametrize(
    ("marks", "at", "verdict"),
    [
        ((*TOES, *FOULING), 5580, "fail"),
        ((*TOES, *FOULING), 5550, "pass"),
        (FOULING, 5580, "not_assessed"),
        (FOULING, 5540, "pass"),
        (TOES, 5580, "not_assessed"),
        (TOES, 5500, "pass"),
    ],
)
def test_a_switch_that_is_given_only_by_its_points_is_foul_between_them(marks, at, verdict):
    layers = check(**line(10_000), signals=signals(("X", "main", at)), points=points(*marks))
    assert found(layers, "X", "fouling").verdict == verdict


def test_a_home_signal_inside_the_shunting_limit_fails_and_none_is_proposed_there():
    inputs = line(10_000, LOOP) | {"points": points(((4350, 0), {"id": "limit", "kind": "shunting_limit"}))}
    finding = check(**inputs, signals=signals(("H", "main", 4400)))["findings"].query("other == 'limit'")
    assert (list(finding.verdict), list(finding.actual)) == (["fail"], [-50])
    assert place(**inputs)["signals"].query("function == 'home'").chainage.min() <= 4250


def test_a_slip_joins_two_lines_that_are_not_cut_at_it():
    rails = tracks(([(0, 0), (5000, 0), (9000, 0)], {}), ([(1000, -400), (5000, 0), (9000, 400)], {"line": "C"}))
    rows = drawn(("H", (4850, 0)), ("N", (5300, 30))).assign(direction="forward")
    assert "N" in set(check(rails, rows, points=points(((5000, 0), {"kind": "slip"})))["routes"].to)
    assert "N" not in set(check(rails, rows)["routes"].to)


def test_a_level_crossing_goes_on_across_every_track_of_a_wide_station():
    more = [(straight(4000, 6000, y), {}) for y in (5, 10, 15, 20, 40)]
    road = points(((5200, 0), {"kind": "level_crossing", "width": 10}))
    layers = check(**line(10_000, *more), signals=drawn(("On", (5200, 20)), ("Off", (5200, 40))), points=road)
    assert [found(layers, name, "fouling").verdict for name in ("On", "Off")] == ["fail", "pass"]


def test_two_stations_with_names_stay_apart_and_need_home_signals_between_them():
    names = points(*(((x, 0), {"kind": "station", "name": name}) for x, name in ((5200, "Alba"), (6600, "Bra"))))
    rows = signals(("A", "main", 4400), ("B", "main", 7200, {"direction": "decreasing"}))
    layers = check(**line(10_000, LOOP, station(6250, 7000, 5)), signals=rows, points=names)
    assert list(layers["stations"].name) == ["Alba", "Bra"] and entries(layers) == ["fail", "fail", "pass", "pass"]


@pytest.mark.parametrize(("gap", "traits"), [(0, {"service": "mian"}), (0.8, {})])
def test_a_branch_whose_junction_is_in_doubt_leaves_its_entries_not_assessed(gap, traits):
    branch = [(5000, gap), (5100, 6), (5400, 50), (9000, 1500)], {"id": "branch", "line": "B"} | traits
    layers = check(**line(10_000, branch), signals=signals(FAR_OFF))
    assert found(layers, None, "home_signal", other="branch").verdict == "not_assessed"
    assert "branch" in problems(layers, "tracks")


def test_a_fouling_point_where_the_tracks_have_hardly_parted_clears_no_signal():
    mark = points(((5590, 0), {"kind": "fouling_point"}))
    layers = check(**line(10_000, LOOP), signals=drawn(("X", (5585, 0))), points=mark)
    assert found(layers, "X", "fouling").verdict == "not_assessed"


def test_a_loop_that_just_misses_the_line_does_not_make_it_double_track():
    short = [(x, max(y, 0.8)) for x, y in loop(4800, 5600, 5, 60)], {}
    assert found(check(**line(10_000, short), signals=drawn(("X", (5500, 0)))), "X", "side").verdict == "not_assessed"


def test_an_entry_with_no_home_signal_can_have_a_derogation():
    allowed = pd.DataFrame([{"signal": "t1", "rule": "home_signal", "reference": "D/7"}])
    layers = check(**line(10_000, LOOP), signals=signals(FAR_OFF), points=points(*TOES), derogations=allowed)
    assert entries(layers) == ["fail", "warning"] and list(layers["derogations"].state) == ["applied"]


def test_the_signals_of_two_tracks_are_not_put_in_one_place_and_are_warned_of_there():
    second = straight(0, 10_000, -4), {"speed": 140, "track": "2"}
    outer = [(x, -4 - y) for x, y in loop(4800, 5600, 6, 60)], {"speed": 60, "track": "4"}
    inputs = line(10_000, second, station(4800, 5600, 6, "3"), outer)
    proposed = place(**inputs)["signals"].query("kind in ('main', 'combined') and direction == 'increasing'")
    assert min(one.distance(other) for one, other in combinations(proposed.geometry, 2)) >= 1
    rows = signals(
        ("A", "main", 5500, {"track": "1"}), ("B", "main", 5500, {"track": "3", "side": "right", "offset": 3.3})
    )
    assert "same place" in found(check(**inputs, signals=rows), "A", "read_across").message


def test_a_loop_that_is_entered_through_a_slip_makes_a_station():
    second = straight(0, 10_000, -4), {"speed": 140, "track": "2"}
    through_the_slip = [(4700, -4), (4760, 0), (4835, 5), (5500, 5), (5560, 0)], {"speed": 60, "track": "3"}
    rows = drawn(("H", (4400, 0)), ("X1", (5480, 0)), ("X3", (5480, 5)))
    inputs = line(10_000, second, through_the_slip)
    inputs["tracks"].loc[0, "geometry"] = LineString([(0, 0), (4760, 0), (10_000, 0)])
    layers = check(**inputs, signals=rows, points=points(((4760, 0), {"kind": "slip"})))
    assert list(layers["stations"].kind) == ["station"]
    assert dict(layers["signals"][["id", "function"]].values) == {"H": "home", "X1": "departure", "X3": "departure"}


def test_a_slip_where_no_tracks_join_puts_in_doubt_only_the_routes_through_it():
    crossing = [(4000, -100), (6000, 100)], {"line": "C"}
    rows = drawn(("Before", (4000, 0)), ("Beyond", (5400, 0)), ("Next", (7500, 0)))
    layers = check(**line(10_000, crossing), signals=rows, points=points(((5000, 0), {"kind": "slip"})))
    assert found(layers, "Beyond", "main_spacing").verdict == "pass"
    assert found(layers, "Before", "main_spacing").verdict == "not_assessed"
