import math

import numpy as np
import pytest
from pytest import approx

from signal_siting.plugin.track.gradients import Grade
from signal_siting.plugin.track.km import Km
from signal_siting.plugin.track.paths import straight_on

from ..lines import Railway, grade, loop, post, straight, track

UNKNOWN = (-math.inf, math.inf)


def gradient(railway, start, end, y=0.0):
    return straight_on(railway.at(start, y, end > start), abs(end - start)).gradient()


def elevation(railway, x, y=0.0):
    at = railway.at(x, y)
    return float(at.track.profile.elevation(at.s))


def ground(height, pixel=2.0):
    return lambda plane: type("Ground", (), {"pixel": pixel, "heights": staticmethod(lambda xy: height(xy[:, 0]))})


@pytest.mark.parametrize("backwards", [False, True])
def test_the_mean_gradient_is_signed_for_the_train(backwards):
    line = track(straight(0, 3000)[:: -1 if backwards else 1])
    railway = Railway(line, posts=[post(0, 0), post(3, 3000)], grades=[grade(0, 1000, 20, 100), grade(1000, 3000, -4)])
    assert gradient(railway, 500, 1500) == (8, 8)
    assert gradient(railway, 1500, 500) == (-8, -8)
    assert elevation(railway, 2000) == approx(116)


def test_a_gradient_applies_per_metre_of_track_not_of_km():
    posts = [post(0, 0), post(2, 1000, back="1+000"), post(3, 2040)]
    railway = Railway(track(straight(0, 2040)), posts=posts, grades=[grade(0, 3000, 10, 0)])
    assert elevation(railway, 2040) == approx(20.4, abs=0.001)


def test_a_vertical_curve_lowers_the_summit_by_its_middle_ordinate():
    railway = Railway(track(straight(0, 2000)), grades=[grade(0, 1000, 20, 0), grade(1000, 2000, -15, radius=8000)])
    half = 8000 * 0.035 / 2
    assert elevation(railway, 1000) == approx(20 - half**2 / (2 * 8000), abs=0.001)
    assert elevation(railway, 1000 - half) == approx(0.02 * (1000 - half), abs=0.001)


@pytest.mark.parametrize(("second", "word"), [(grade(1200, 3000, 10), "No row"), (grade(800, 3000, 5), "overlaps")])
def test_a_gap_or_a_contradiction_is_unknown_and_reported(second, word):
    railway = Railway(track(straight(0, 3000)), grades=[grade(0, 1000, 10, 0), second])
    assert gradient(railway, 500, 1500) == UNKNOWN
    assert gradient(railway, 0, 800) == (10, 10)
    assert [word in message for message in railway.messages("gradients")] == [True]


def test_rows_split_at_a_backward_jump_leave_nothing_unknown():
    posts = [post(0, 0), post("1+300", 1500, back="1+500"), post(3, 3200)]
    railway = Railway(track(straight(0, 3200)), posts=posts, grades=[grade(0, 1500, 10, 0), grade(1300, 3000, 0)])
    assert gradient(railway, 1000, 2000) == (5, 5)


def test_elevations_alone_give_the_gradient():
    rows = [Grade("1", "L", None, (Km(0), Km(2000)), None, (100, 130))]
    assert gradient(Railway(track(straight(0, 2000)), grades=rows), 0, 1000) == (15, 15)


def test_an_elevation_that_contradicts_the_gradients_is_reported():
    railway = Railway(track(straight(0, 2000)), grades=[grade(0, 1000, 10, 100), grade(1000, 2000, 0, 90)])
    assert "-20.00 m" in railway.messages("gradients")[0]


def test_a_loop_has_the_level_of_its_line_but_a_nameless_branch_does_not():
    tracks = track(straight(0, 9000)), track(loop(5000, 6000)), track([(7000, 0), (9000, 400)], None)
    railway = Railway(*tracks, grades=[grade(0, 1000, 0, 100), grade(1000, 9000, 10)])
    assert elevation(railway, 5500, 4.5) == approx(145, abs=0.01)
    assert gradient(railway, 8000, 8500, y=200) == UNKNOWN


def test_z_serves_without_a_table_unless_it_is_a_flat_drawing():
    assert gradient(Railway(track([(1000, 0, 112), (0, 0, 100)])), 0, 1000) == (12, 12)
    assert gradient(Railway(track([(0, 0, 0), (1000, 0, 0)])), 0, 1000) == UNKNOWN
    assert gradient(Railway(track([(0, 0, 300), (1000, 0, 300), (1100, 0, 0)])), 500, 1100) == UNKNOWN


def test_the_terrain_is_carried_straight_through_a_tunnel_and_over_a_bridge():
    def height(x):
        return 100 + 0.012 * x + 80 * (np.abs(x - 1500) < 500) - 40 * (np.abs(x - 3250) < 250)

    ends = [0, 1000, 2000, 3000, 3500, 5000]
    lines = [track(straight(*ends[n : n + 2]), "LMLLL"[n], tunnel=n == 1, bridge=n == 3) for n in range(5)]
    railway = Railway(*lines, ground=ground(height))
    assert [elevation(railway, x) for x in (1500, 3250)] == approx([118, 139], abs=0.01)
    assert gradient(railway, 900, 3300) == (12, 12)


def test_a_rough_terrain_gives_a_range_of_gradients_and_a_hole_none():
    rough = Railway(track(straight(0, 3000)), ground=ground(lambda x: 0.01 * x + 2 * np.sin(x / 20), pixel=25))
    low, high = gradient(rough, 1000, 2000)
    assert 5 < low < 9 and 11 < high < 15
    holed = Railway(track(straight(0, 3000)), ground=ground(lambda x: np.where(np.abs(x - 1500) < 50, np.nan, 0.0)))
    assert (gradient(holed, 1000, 2000), gradient(holed, 0, 1000)) == (UNKNOWN, (0, 0))


@pytest.mark.parametrize("depth", [6, -7])
def test_a_road_cut_or_a_deck_in_the_terrain_keeps_the_true_gradient_in_the_range(depth):
    railway = Railway(track(straight(0, 3000)), ground=ground(lambda x: 0.009 * x - depth * (np.abs(x - 1000) < 10)))
    low, high = gradient(railway, 1000, 1900)
    assert low <= 9.01 and high >= 8.99


def test_smoothing_does_not_lower_a_vertical_curve():
    railway = Railway(track(straight(0, 2000)), ground=ground(lambda x: 100 - (x - 1000) ** 2 / 4000, pixel=10))
    assert elevation(railway, 1000) == approx(100, abs=0.005)


def test_a_table_without_elevations_is_fitted_to_the_terrain():
    railway = Railway(track(straight(0, 2000)), grades=[grade(0, 2000, 10)], ground=ground(lambda x: 250 + 0.01 * x))
    assert elevation(railway, 1000) == approx(260, abs=0.01)
