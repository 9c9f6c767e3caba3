import math

import geopandas as gpd
import pandas as pd
import pytest
from pytest import approx
from shapely.geometry import box

from signal_siting import check, place
from signal_siting.plugin.rules import BUILT_IN

from ..layers import gradients, line, points, problems, random_line, signals, station, tracks
from ..lines import TRUE_GRID, arc, straight

FOULING = 3.555 / math.sin(math.atan(0.1))
BRAKES = {"deceleration": 0.8, "reaction_time": 3, "sighting_time": 8, "max_axles": 80}


def proposed(layers, **wanted):
    rows = layers["signals"]
    for name, value in ({"direction": "increasing"} | wanted).items():
        rows = rows[rows[name] == value]
    return rows


def only(layers, **wanted):
    (row,) = proposed(layers, **wanted).itertuples()
    return row


def test_a_passing_loop_gets_each_signal_at_its_limit():
    layers = place(**line(8000, station(3000, 4200), gradient=12))
    home, distant = only(layers, function="home"), only(layers, kind="distant")
    assert (home.kind, home.chainage, distant.chainage) == ("combined", approx(2900, abs=0.1), approx(1900, abs=0.1))
    assert only(layers, kind="distant", direction="decreasing").chainage == approx(4300 + 1200, abs=0.1)
    assert "protection (5.2.2.1)" in home.reason and "distant_distance" in distant.reason
    # The loop's mast is on the outside; the through track's must wait until the loop is 2.2 m from it.
    assert only(layers, function="departure", track="2").chainage == approx(4200 - FOULING, abs=0.3)
    assert only(layers, function="departure", track="1").chainage == approx(4200 - 25 - 22.1 - 0.5, abs=0.6)
    assert "fail" not in set(layers["findings"].verdict)


def test_a_distant_takes_the_nearest_place_although_its_requirement_grows_further_back():
    # From 1,000 to 1,012 m back the mean gradient is 10 per mille or more, and again only from 1,200 m is enough.
    inputs = line(8000, station(3000, 4200)) | {"gradients": gradients((1900, -30), (8000, 10.5))}
    assert only(place(**inputs), kind="distant").chainage == approx(1900, abs=0.1)
    inputs["gradients"] = gradients((1950, -30), (8000, 10.5))
    assert only(place(**inputs), kind="distant").chainage == approx(1700, abs=0.1)


def test_an_unknown_speed_puts_the_distant_where_it_passes_whatever_the_speed():
    assert only(place(**line(8000, station(3000, 4200), speed=None)), kind="distant").chainage == approx(1700, abs=0.1)


def test_the_longest_train_moves_a_home_back():
    layers = place(**line(8000, station(3000, 3600)), settings={"max_axles": 140})
    home, train = only(layers, function="home"), 1.1 * (11 * 70 + 50)
    assert proposed(layers, function="departure").chainage.min() - home.chainage == approx(train + 100.5, abs=0.5)
    assert "train_length" in home.reason


def test_a_distant_moves_back_only_as_far_as_sighting_needs():
    deck = gpd.GeoDataFrame({"id": ["deck"], "height": [8], "clearance": [3.5]}, geometry=[box(1640, -9, 1650, 9)])
    distant = only(place(**line(8000, station(3000, 4200)), obstacles=deck.set_crs(TRUE_GRID)), kind="distant")
    assert (distant.chainage, distant.side) == (approx(1639.5, abs=0.6), "left")
    assert "sighting" in distant.reason


def test_no_go_stretches_and_crossings_are_kept_clear():
    no_go = pd.DataFrame([{"id": "viaduct", "line": "L", "km_from": "1+500", "km_to": "1+750"}])
    crossing = points(((1497, 0), {"kind": "level_crossing", "width": 10}))
    inputs = line(8000, station(3000, 4200))
    assert only(place(**inputs, no_go=no_go), kind="distant").chainage == approx(1499.5, abs=0.6)
    assert only(place(**inputs, no_go=no_go, points=crossing), kind="distant").chainage == approx(1490.5, abs=0.6)
    area = gpd.GeoDataFrame(geometry=[box(1503, -50, 1750, 50)], crs=TRUE_GRID)
    assert only(place(**inputs, no_go=area), kind="distant").chainage == approx(1499.5, abs=0.6)


def test_existing_signals_stay_as_they_are_and_get_what_they_lack():
    mine = signals(("Mine", "combined", 2700, {"function": "home", "depot": "Nord"}))
    layers = place(**line(8000, station(3000, 4200)), signals=mine)
    home = only(layers, function="home")
    assert (home.id, home.chainage, home.depot) == ("Mine", approx(2700), "Nord")
    assert only(layers, kind="distant").chainage == approx(1500, abs=0.1)


def test_a_junction_gets_three_homes_and_no_departures():
    layers = place(**line(8000, ([(4000, 0), (8000, 400)], {"line": "B", "speed": 80})))
    assert layers["signals"].function.value_counts().to_dict() == {"home": 3}
    assert only(layers, function="home", direction="decreasing", line="L").chainage == approx(4100 + FOULING, abs=0.1)


@pytest.mark.parametrize("gap", [700, 900])
def test_two_stations_close_together_each_get_their_homes(gap):
    layers = place(**line(10_000, station(3000, 4000), station(4000 + gap, 5000 + gap)))
    assert list(proposed(layers, function="home").chainage) == approx([2900, 3900 + gap], abs=0.1)
    assert set(proposed(layers, function="departure").kind[:2]) == {"combined"}
    assert "fail" not in set(layers["findings"].verdict)


def test_a_siding_in_the_middle_of_a_loop_makes_no_second_departure():
    siding = [(3500, 6), (3550, 11), (3800, 11)], {"service": "spur"}
    layers = place(**line(8000, station(3000, 4200), siding))
    for direction in ("increasing", "decreasing"):
        assert len(proposed(layers, function="departure", direction=direction)) == 2


def test_on_double_track_signals_stand_outside():
    second = straight(0, 8000, -4), {"speed": 140, "track": "2"}
    layers = place(**line(8000, second, ([(4000, -4), (4040, 0)], {"speed": 60})))
    assert {(row.track, row.side) for row in proposed(layers).itertuples()} == {("1", "left"), ("2", "right")}


def test_block_signals_divide_the_line_and_are_coupled_when_close():
    blocks = proposed(place(**line(9000), settings={"block_length": 3000}), function="block")
    assert (list(blocks.chainage), set(blocks.kind)) == (approx([3000, 6000], abs=0.1), {"main"})
    blocks = proposed(place(**line(8400), settings={"block_length": 1400}), function="block")
    assert list(blocks.kind) == ["combined"] * 4 + ["main"]


def test_one_signal_covers_two_crossings_that_ask_for_one():
    fields = {"kind": "level_crossing", "width": 10, "barriers": True}
    crossings = points(*(((x, 0), fields | {"own_signal": x < 4000}) for x in (2000, 2600, 5000)))
    layers = place(**line(8000), points=crossings)
    assert only(layers, kind="crossing").chainage == approx(1945, abs=0.1)
    assert only(layers, kind="crossing", direction="decreasing").chainage == approx(2655, abs=0.1)


def test_where_no_position_exists_the_clash_and_a_remedy_are_told():
    bore = arc(250, 1500)
    last, ahead = bore[-1], (bore[-1] - bore[-2]) / 2
    legs = ([last, last + 30 * ahead], {}), ([last, last + 30 * ahead + (0, 4)], {"line": "B"})
    layers = place(tracks((bore, {"speed": 100, "tunnel": True}), *legs), gradients=gradients((1600, 0)))
    home = only(layers, function="home", line="L")
    assert home.verdict == "fail"
    assert all(word in problems(layers, "proposal")[home.id] for word in ("[protection]", "[sighting]", "repeater"))


def test_swiss_signals_are_named_and_circumvesuviana_has_no_distants():
    inputs = line(8000, station(3000, 4200), speed=80) | {"settings": BRAKES}
    swiss = place(**inputs, rulebook="ch-r300")
    assert only(swiss, kind="distant").name == only(swiss, function="home").name + "*"
    assert {name[1:] for name in proposed(swiss, function="departure").name} == {"1", "2"}
    assert set(swiss["findings"].query("rule == 'naming'").verdict) == {"pass"}
    assert set(place(**inputs, rulebook="circumvesuviana-2011")["signals"].kind) == {"main"}


def test_without_braking_settings_no_swiss_distant_is_guessed():
    layers = place(**line(8000, station(3000, 4200)), rulebook="ch-r300")
    assert "distant" not in set(layers["signals"].kind)
    assert any("deceleration" in message for message in problems(layers, "proposal").values())


def test_a_users_own_figure_moves_the_proposal(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('format = 1\nextends = "rfi-2005"\n[rules.protection]\ndistance = 175\n')
    assert only(place(**line(8000, station(3000, 4200)), rulebook=own), function="home").chainage == approx(
        2825, abs=0.1
    )


def unreported_fails(inputs, rulebook, settings):
    """Those of a fresh check of the written proposal."""
    layers = place(**inputs, rulebook=rulebook, settings=settings | {"move_search": 200})
    assert len(layers["signals"]) >= 20
    findings = check(**inputs, signals=layers["signals"], rulebook=rulebook, settings=settings)["findings"]
    reported = set(problems(layers, "proposal"))
    excused = reported | {name.split(".")[0].removesuffix("d") for name in reported}
    failing = findings[findings.verdict == "fail"]
    return [row.message for row in failing.itertuples() if not {row.signal, row.other} & excused]


@pytest.mark.parametrize("rulebook", BUILT_IN)
@pytest.mark.parametrize("seed", [0, 2])
def test_a_proposal_has_no_fail_but_those_it_reported(seed, rulebook):
    assert unreported_fails(random_line(seed), rulebook, BRAKES | {"block_length": 2500}) == []


def test_the_same_input_gives_the_same_proposal():
    first, second = (place(**random_line(1), settings={"move_search": 50})["signals"] for _ in range(2))
    pd.testing.assert_frame_equal(first, second)
