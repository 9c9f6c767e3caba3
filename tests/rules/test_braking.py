import math

import numpy as np
import pytest

from signal_siting.plugin.rules.braking import braking_distances
from signal_siting.plugin.settings import Settings

from ..lines import Railway, track
from .bench import BRAKES, buffer_stop, graded, line

SETTINGS = Settings().changed(BRAKES)


def braking(railway, settings=SETTINGS):
    (found,) = braking_distances(railway.at(0), settings)
    return found


@pytest.mark.parametrize("gradient", [-40, -15, 0, 25])
def test_on_a_constant_gradient(gradient):
    expected = 20 * 2 + 20**2 / (2 * (0.5 + 9.81 * gradient / 1000))
    found = braking(line(speed=72, gradient=gradient))
    assert (*found.distance, found.path.length) == pytest.approx((expected,) * 3)
    assert found.path.position(found.path.length).point() == pytest.approx((0, 0))


@pytest.mark.parametrize("seed", range(5))
def test_a_train_run_forward_over_the_profile_stops_at_the_point(seed):
    x = np.arange(-4000.0, 401, 200)
    z = 500 + np.cumsum(np.random.default_rng(seed).uniform(-5, 5, len(x)))
    found = braking(Railway(track(np.column_stack((x, 0 * x, z)), speed=108)))
    at, v, step = -found.distance.high + 30 * 2, 30.0, 0.005
    while v > 0:
        v -= (0.5 + 9.81 * (np.interp(at + 0.01, x, z) - np.interp(at, x, z)) / 0.01) * step
        at += v * step
    assert at == pytest.approx(0, abs=1)


def test_a_faster_stretch_within_the_distance_counts():
    for change, speed in [(-430, 108), (-450, 72)]:
        railway = Railway(graded([(-4000, 0), (change, 0)], speed=108), graded([(change, 0), (100, 0)], speed=72))
        assert braking(railway).speed == (speed, speed)


def test_each_approach_has_its_own_and_the_worst_is_first():
    railway = line(graded([(-3000, 300), (-100, 0)], speed=108, line="B"), speed=72)
    assert [one.distance.high for one in braking_distances(railway.at(0), SETTINGS)] == pytest.approx([960, 440])


def test_a_descent_that_beats_the_brakes():
    assert braking(line(gradient=-51)).distance == (math.inf, math.inf)


@pytest.mark.parametrize(
    ("traits", "missing"), [({"speed": None}, "speed"), ({"gradient": None}, "gradient"), ({"start": -200}, "edge")]
)
def test_an_unknown_leaves_it_open(traits, missing):
    found = braking(line(**traits))
    assert math.isfinite(found.distance.low)
    assert math.isinf(found.distance.high)
    assert missing in found.missing


def test_no_train_comes_from_behind_a_buffer_stop():
    railway = line(start=-200)
    buffer_stop(railway, -200, eastward=False)
    assert braking(railway).distance == pytest.approx((200, 200))


def test_without_its_settings():
    assert braking(line(), Settings(deceleration=1)).missing == "the setting reaction_time"


@pytest.mark.parametrize("speed", [78, 79, 80, 81, 82])
def test_a_doubtful_profile_widens_it_on_both_sides(speed):
    railway = line(speed=speed)
    railway.network.tracks[0].profile.doubt[:] = 1.0
    v, spread = speed / 3.6, 9.81 * 2 / 0.5
    assert braking(railway).distance == pytest.approx((2 * v + v * v - spread, 2 * v + v * v + spread))
