"""The short proof of a view, against the lines of sight that it spares."""

import numpy as np
import pytest

from signal_siting.plugin.sight.straight_approach import is_plainly_in_view
from signal_siting.plugin.sight.tracing import Tracer
from signal_siting.plugin.track.paths import straight_on

from ..lines import Railway, grade, track
from .scenes import mast, scene_of

LEVEL = [grade(0, 1000, 0, 100)]


def proved(railway, signal=None, **given):
    signal = signal or railway.signal("S", "main", 800, 0)
    return is_plainly_in_view(scene_of(railway, **given), signal, straight_on(signal.position.reversed(), 400))


def test_a_straight_on_one_gradient_needs_no_tracing():
    assert proved(Railway(track([(0, 0), (1000, 0)]), grades=[grade(0, 1000, 25, 100)]))


@pytest.mark.parametrize(
    "given", [{"obstacles": [mast((700, 2), 0.2, 9)]}, {"adjacent_train": True}, {"beam_angle": 5}]
)
def test_it_says_nothing_where_more_than_the_track_could_hide_the_lamp(given):
    assert not proved(Railway(track([(0, 0), (1000, 0)]), grades=LEVEL), **given)


def test_it_says_nothing_of_a_tunnel_an_unknown_gradient_or_a_lamp_off_the_formation():
    straight = [(0, 0), (1000, 0)]
    assert not proved(Railway(track(straight, tunnel=True), grades=LEVEL))
    assert not proved(Railway(track(straight), grades=[grade(500, 1000, 0, 100)]))
    railway = Railway(track(straight), grades=LEVEL)
    assert not proved(railway, railway.signal("S", "main", 800, 0, offset=4.1))
    assert not proved(railway, railway.signal("S", "main", 800, 0, lamp_unknown=True))


def test_what_it_proves_the_tracer_sees():
    random, outcomes = np.random.default_rng(3), []
    for _ in range(150):
        x = np.sort(np.append(random.uniform(0, 1000, random.integers(2, 30)), (0, 800, 1000)))
        y = random.uniform(0, 3) * np.sin(x / random.uniform(30, 300) + random.uniform(0, 6))
        summit, mean, change = round(random.uniform(450, 750)), random.uniform(-60, 60), random.uniform(-25, 25)
        grades = [grade(0, summit, mean + change, 100), grade(summit, 1100, mean - change)]
        railway = Railway(track(np.column_stack((x, y))), grades=grades)
        lamp = {
            "side": random.choice(["left", "right"]),
            "offset": random.uniform(0, 4),
            "height": random.uniform(1, 5),
        }
        signal = railway.signal("S", "main", 800, np.interp(800, x, y), **lamp)
        scene = scene_of(railway, eye_offset=random.choice([0, 0, 0.5, -0.8]))
        approach = straight_on(signal.position.reversed(), 400)
        rays = Tracer(scene, signal, approach).trace(np.arange(1.0, 401), 200)
        outcomes.append((is_plainly_in_view(scene, signal, approach), not rays.state.any()))
    assert (True, False) not in outcomes
    assert min(outcomes.count((True, True)), outcomes.count((False, False))) >= 10
