import math

import numpy as np
import pytest
from pytest import approx

from signal_siting.plugin.sight.long_section import LongSection
from signal_siting.plugin.sight.perspective import Perspective
from signal_siting.plugin.sight.rays import Visibility
from signal_siting.plugin.sight.surroundings import Surface
from signal_siting.plugin.sight.view import look
from signal_siting.plugin.track.paths import straight_on

from ..lines import Railway, arc, grade, straight, track
from .scenes import Grid, block, mast, scene_of

LEVEL = [grade(0, 1000, 0, 100)]


def section_of(railway, signal, grid=None, obstacles=(), **settings):
    scene = scene_of(railway, grid, obstacles, **settings)
    return LongSection(scene, look(scene, signal, straight_on(signal.position.reversed(), 400), 200), 200)


def level_line(*more, at=900, **given):
    railway = Railway(track(straight(0, 1000)), *more, grades=LEVEL)
    return section_of(railway, railway.signal("S", "main", at), **given)


def curve(**given):
    railway = Railway(track(arc(500, 1000)), grades=LEVEL)
    return section_of(railway, railway.signal("S", "main", *arc(500, 700)[-1]), **given)


@pytest.mark.parametrize(("x", "eastward", "gradients"), [(600, True, [20, -15]), (400, False, [15, -20])])
def test_gradients_are_as_the_train_meets_them(x, eastward, gradients):
    railway = Railway(track(straight(0, 1000)), grades=[grade(0, 500, 20, 100), grade(500, 1000, -15)])
    grades = section_of(railway, railway.signal("S", "main", x, eastward=eastward)).grades()
    assert np.array(grades) == approx(np.array([(400, 100, gradients[0]), (100, 0, gradients[1])]), abs=0.01)


def test_an_unknown_gradient_is_not_called_level():
    railway = Railway(track(straight(0, 1000)), grades=[grade(800, 1000, 0)])
    assert [one.gradient for one in section_of(railway, railway.signal("S", "main", 900)).grades()] == [None, 0]


def test_a_deck_is_cut_where_the_line_of_sight_passes_under_it():
    section = level_line(obstacles=[block(790, -20, 800, 20, 8, bottom=6)])
    (deck,) = section.blocks(sight := section.sight(200))
    assert sight.state is Visibility.SEEN
    assert (deck.distance[0], deck.distance[-1], deck.bottom[0], deck.top[0]) == approx((100, 110, 6, 8), abs=0.01)


def test_the_ground_is_unknown_off_the_formation_until_there_is_a_terrain():
    for grid, middle in ((None, math.nan), (Grid(lambda x, y: 97), -3)):
        section = curve(grid=grid)
        distance, ground = section.ground(section.sight(200))
        assert (ground[0], np.interp(100, distance, ground), ground[-1]) == approx((0, middle, 0), nan_ok=True)
        assert Perspective(section).surroundings.has_unknown_ground == (grid is None)


def test_no_place_is_shown_better_than_the_view_has_it():
    section = curve(obstacles=[mast(arc(500, 660, inset=inset)[-1], 0.2, 9) for inset in (3, 5, 8)], ground="level")
    stretches = section.view.parts
    assert sum(stretch.state is Visibility.HIDDEN for stretch in stretches) == 3
    for start, end, state, _ in stretches:
        assert all(section.sight(eye).state >= state for eye in np.linspace(start, end, 6)[1:])


def test_the_lamp_stands_where_perspective_puts_it():
    frame = Perspective(level_line()).frame(200, 600, 400)
    assert frame.horizon - frame.lamp[1] == approx((4.5 - 2.5) * frame.metre)
    assert frame.metre == approx(300 / math.tan(math.radians(frame.field / 2)) / 200, rel=0.001)
    assert frame.lamp[0] < 300


def test_a_neighbouring_track_is_on_its_own_side():
    def rightmost_rail(*more):
        patches = Perspective(level_line(*more)).frame(200, 600, 400).patches
        return max(x for one in patches if one.surface == Surface.RAIL and one.depth > 40 for x, _ in one.outline)

    assert rightmost_rail(track(straight(0, 1000, 4))) == approx(rightmost_rail())
    assert rightmost_rail(track(straight(0, 1000, -4))) > rightmost_rail() + 50


@pytest.mark.parametrize("at", [0, 1, 30, 1000])
def test_the_lamp_stays_in_the_picture_even_at_the_ends_of_the_track(at):
    perspective = Perspective(level_line(at=at))
    for eye in (0, 5, 50, 9999):
        frame = perspective.frame(eye, 600, 400)
        assert 0 < frame.lamp[0] < 600
        assert 0 < frame.lamp[1] < 400
