"""The shortcut for lines of sight that keep within the formation must never change an answer."""

import numpy as np
import pytest

from signal_siting.plugin.sight.corridor import Corridor

from ..lines import Railway, grade, track
from .scenes import mast, view_of


def winding(seed):
    random = np.random.default_rng(seed)
    step = random.choice([2.0, 25.0])
    bends = np.repeat(random.normal(0, 1 / random.choice([60, 600, 3000]), 4), int(150 / step))
    heading = np.cumsum(bends) * step
    xy = np.vstack(((0, 0), np.cumsum(step * np.column_stack((np.cos(heading), np.sin(heading))), axis=0)))
    summit, (first, second) = 10 * int(random.uniform(20, 50)), random.uniform(-40, 40, 2)
    grades = [grade(0, summit, first, 100), grade(summit, 600, second)]
    railway = Railway(track(xy, tunnel=bool(seed % 3 == 0)), grades=grades)
    lamp = {"side": random.choice(["left", "right", "above"]), "height": random.uniform(0.3, 7)}
    signal = railway.signal("S", "main", *xy[-2], **lamp)
    if signal.position.way < 0:
        signal = railway.signal("S", "main", *xy[-2], eastward=False, **lamp)
    return railway, signal, {"eye_offset": random.uniform(-2, 2), "formation": random.uniform(2, 8)}


def test_it_gives_what_testing_every_cross_section_gives(monkeypatch):
    worlds = [winding(seed) for seed in range(120)]
    quick = [view_of(railway, signal, **settings).rays for railway, signal, settings in worlds]
    monkeypatch.setattr(Corridor, "keeps_within", lambda self, rays: np.zeros(len(rays.distance), bool))
    for rays, (railway, signal, settings) in zip(quick, worlds, strict=True):
        assert list(rays.cause) == list(view_of(railway, signal, **settings).rays.cause)
    assert {cause for rays in quick for cause in rays.cause} == {None, "profile", "tunnel", "bore", "ground"}


@pytest.mark.parametrize("side", [1, -1])
def test_a_mast_in_front_of_an_offset_eye_hides_the_lamp(side):
    """The eye is 2 m to one side and the lamp is over the track, so 100 m off it looks through 1.5 m at 75 m."""
    railway = Railway(track([(0, 0), (500, 0)]), grades=[grade(0, 500, 0, 100)])
    signal = railway.signal("S", "main", 450, 0, side="above")
    view = view_of(railway, signal, obstacles=[mast((375, 1.5 * side), 0.05, 9)], eye_offset=2 * side)
    assert view.blocked_by == "mast"
    assert view.seen == pytest.approx(2 * 75 / 1.55, abs=2)
