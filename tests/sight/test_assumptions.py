"""What a view rests on, and how each assumption yields to the data."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from signal_siting.plugin.settings import Settings
from signal_siting.plugin.sight.basis import settings_relied_on
from signal_siting.plugin.sight.bores import widenings
from signal_siting.plugin.sight.in_tunnels import marked_in_tunnels
from signal_siting.plugin.sight.spanning import opened_over_tracks
from signal_siting.plugin.sight.terrain import Terrain
from signal_siting.plugin.sight.view import look
from signal_siting.plugin.track.cant import Cant
from signal_siting.plugin.track.paths import straight_on

from ..lines import Railway, arc, grade, straight, track
from .scenes import Grid, block, mast, scene_of, view_of, wall
from .test_view import LEVEL, R, curve, inside_the_curve, level_line, round_a_wall


def test_only_the_user_assumes_the_ground():
    for obstacles in ([mast((0, 300), 1, 10)], [wall(arc(R, 1000, inset=6), 8)]):
        view = view_of(*curve(), obstacles=obstacles)
        assert (view.seen, view.possible, view.missing) == (approx(round_a_wall(4), abs=1), math.inf, "ground")
        assert inside_the_curve(*view.doubt.xy) == approx(4, abs=0.2)
    assert view_of(*curve(), ground="level").seen == approx(400)


def test_a_view_names_only_the_settings_that_stood_in_within_the_required_distance():
    assert settings_relied_on(view_of(*curve(), ground="level")) == ["ground", "lamp_height", "lamp_offset"]
    assert "ground" not in settings_relied_on(view_of(*curve(), ground="level", required=100))
    assert "ground" not in settings_relied_on(view_of(*curve(), Grid(lambda x, y: 100), ground="level"))
    assert settings_relied_on(view_of(*level_line(offset=3, height=4), ground="level")) == []
    assert settings_relied_on(view_of(*level_line(side="above", dwarf=True))) == ["dwarf_height"]
    assert "tunnel_half_width" in settings_relied_on(view_of(*curve(tunnel=True)))


def test_level_ground_stands_in_for_a_coarse_terrain_but_not_against_it():
    flat = view_of(*curve(), Grid(lambda x, y: 100, (25, 25)), ground="level")
    assert (flat.seen, settings_relied_on(flat)[0]) == (approx(400), "ground")
    high = view_of(*curve(), Grid(lambda x, y: 110, (25, 25)), ground="level")
    assert (high.seen, high.possible, high.missing) == (approx(round_a_wall(4), abs=1), math.inf, "coarse")


def opened(railway, obstacles, **settings):
    return opened_over_tracks(obstacles, railway.network, Settings(**settings))


@pytest.mark.parametrize(
    "across",
    [block(830, -20, 840, 20, 15, "shed"), wall([(840, -20), (840, 20)], 15, "shed"), mast((835, 3), 5, 15, "shed")],
    ids=["roof", "wall", "tree"],
)
def test_what_is_drawn_across_the_track_has_an_unknown_underside_above_the_gauge(across):
    railway, high = level_line(side="above", height=7)
    view = view_of(railway, high, obstacles=opened(railway, [across]))
    # The line of sight meets it 60 m before the signal, and rises above the train's 4.3 m.
    assert (view.seen, view.possible) == (approx(60 * 4.5 / 2.7, abs=2.5), math.inf)
    assert (view.missing, view.doubt.obstacle) == ("underside", "shed")
    view = view_of(railway, high, obstacles=opened(railway, [across], obstacle_clearance=5))
    assert view.possible == approx(60 * 4.5 / 2, abs=2.5) and "obstacle_clearance" in settings_relied_on(view)


def test_a_wall_is_open_only_near_the_track_that_it_crosses():
    railway, signal = curve()
    long = wall([(0, -10), *arc(R, 1000, inset=6)], 8)
    view = view_of(railway, signal, obstacles=opened(railway, [long]), ground="level")
    assert view.possible == approx(round_a_wall(6), abs=0.5)


@pytest.mark.parametrize(("tunnel", "spans"), [(True, False), (False, True)])
def test_a_house_over_a_tunnel_is_solid(tunnel, spans):
    railway = Railway(track(straight(0, 1000), tunnel=tunnel))
    houses = [block(100, -5, 120, 5, 9), block(-50, -50, 1050, 50, 9)]
    assert [one.spans_a_track for one in opened(railway, houses)] == [spans] * 2


def test_a_surveyed_mast_widens_the_bore_on_its_own_side():
    railway, _ = curve(tunnel=True)
    inner, outer = (railway.signal("S", "main", *arc(R, 700)[-1], side=side, offset=3.4) for side in ("left", "right"))
    assert view_of(railway, inner).possible == approx(round_a_wall(3.4 + 0.35, lamp=3.4), abs=1)
    assert view_of(railway, outer).possible == approx(round_a_wall(3, lamp=-3.4), abs=1)


def test_a_mast_drawn_far_off_its_track_widens_nothing():
    railway = Railway(track(straight(0, 1000), tunnel=True), grades=LEVEL)
    assert view_of(railway, railway.signal("S", "main", 900, offset=30)).blocked_by == "tunnel"


def test_a_surveyed_lamp_raises_the_crown():
    railway = Railway(track(straight(0, 1000), tunnel=True), grades=LEVEL)
    assert view_of(railway, railway.signal("S", "main", 900, side="above", height=7)).seen == approx(400)


@pytest.mark.parametrize(
    ("error", "bank", "hides", "proves"),
    [(0, 5, True, False), (6, 5, True, False), (6, 1, False, False), (0, 2, False, True), (-6, 5, False, False)],
)
def test_a_terrain_decides_only_by_more_than_its_error_on_the_track(error, bank, hides, proves):
    """The lines of sight are 2.5 to 4.5 m above the rail, and the bank counts from the terrain on the track."""
    grid = Grid(lambda x, y: 100 + error + bank * (inside_the_curve(x, y) > 16), (8, 8))
    view = view_of(*curve(), grid)
    assert (view.possible < 400, view.seen == approx(400)) == (hides, proves)


def test_a_sheer_drop_to_0_is_a_void_and_the_sea_beside_a_coastal_line_is_not():
    def view(rail):
        return view_of(*curve(grades=[grade(0, 1000, 0, rail)]), Grid(lambda x, y: rail * (inside_the_curve(x, y) < 8)))

    assert (view(100).missing, view(100).seen < round_a_wall(10)) == ("ground", True)
    assert view(6).seen == approx(400)


@pytest.mark.parametrize(("ground", "is_void"), [(100, True), (2, False)])
def test_a_void_under_the_track_gives_no_profile(ground, is_void):
    railway = Railway(track(straight(0, 1000)))
    terrain = Terrain(Grid(lambda x, y: ground * (x < 300)), railway.plane)
    terrain.look_for_voids(railway.network)
    assert np.isnan(terrain.heights(np.array([(100.0, 0), (800, 0)]))).tolist() == [False, is_void]


def test_a_bridge_in_a_surface_model_leaves_the_view_open_until_its_underside_is_given():
    surface = Grid(lambda x, y: 100 + 7 * (np.abs(x - 835) < 5), (1, 1))
    view = view_of(*level_line(), surface)
    assert (view.seen, view.possible, view.missing) == (approx(60, abs=1), math.inf, "surface")
    assert view_of(*level_line(), surface, [block(830, -20, 840, 20, 7, bottom=5.5)]).seen == approx(400)
    assert view_of(*level_line(), Grid(lambda x, y: 100 + 2 * (np.abs(x - 835) < 5), (1, 1))).seen == approx(400)


def test_a_dwarf_is_hidden_by_a_fence_that_a_mast_signal_is_seen_over():
    railway, signal = curve()
    fence, dwarf = [wall(arc(R, 1000, inset=3.5), 2.2)], railway.signal("S", "main", *arc(R, 700)[-1], dwarf=True)
    assert view_of(railway, dwarf, obstacles=fence).possible == approx(round_a_wall(3.5), abs=0.5)
    assert view_of(railway, signal, obstacles=fence).possible == math.inf


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_eye_leans_into_the_curve_by_the_cant(mirrored):
    flip = (1, -1 if mirrored else 1)
    railway = Railway(track(arc(R, 1000) * flip), grades=LEVEL)
    railway.network.tracks[0].cant = Cant(np.array((0.0, 1000)), np.array((150.0, 150)))
    signal = railway.signal("S", "main", *arc(R, 700)[-1] * flip, side="above")
    view = view_of(railway, signal, obstacles=[wall(arc(R, 1000, inset=3) * flip, 8)])
    assert view.possible == approx(R * (math.acos(497 / (R - 2.5 * 150 / 1500)) + math.acos(497 / R)), abs=0.4)


def test_a_top_that_may_be_higher_hides_below_it_and_is_in_doubt_above():
    def view(top):
        return view_of(*curve(), obstacles=[wall(arc(R, 1000, inset=6), top, maybe_higher=10)], ground="level")

    assert (view(1.5).missing, view(1.5).possible) == ("obstacle", math.inf)
    assert view(1.5).seen == approx(view(8).possible, abs=0.5) == approx(round_a_wall(6), abs=0.5)


@pytest.mark.parametrize(
    ("obstacle", "missing", "blocked_by"),
    [
        (block(880, 1.8, 882, 2.9, 3), "in_tunnel", None),
        (block(880, 1.8, 882, 2.9, 103, top_is_elevation=True), None, "block"),
        (block(880, 1.8, 882, 2.9, 133, top_is_elevation=True), None, None),
        (block(880, 1.8, 890, 9, 3), None, None),
        (wall([(880, -3), (880, 3)], 3), None, None),
        (mast((880, 2.3), 0.5, 15), None, None),
    ],
    ids=["cabinet", "with an elevation", "on the hill", "house", "fence across", "tree"],
)
def test_only_what_would_fit_a_tunnel_may_stand_in_it(obstacle, missing, blocked_by):
    railway = Railway(track(straight(0, 1000), tunnel=True), grades=LEVEL)
    marked = marked_in_tunnels([obstacle], railway.network, Settings())
    view = view_of(railway, railway.signal("S", "main", 900, height=1), obstacles=marked)
    assert (view.missing, view.blocked_by) == (missing, blocked_by)


def test_far_from_the_mast_that_widens_a_tunnel_its_width_is_in_doubt():
    railway, signal = curve(tunnel=True)
    far = railway.signal("F", "main", *arc(R, 100)[-1], offset=5)
    scene = replace(scene_of(railway), widened_bores=widenings([far], Settings()))
    view = look(scene, signal, straight_on(signal.position.reversed(), 400), 200)
    assert (view.seen, view.possible) == approx((round_a_wall(3), round_a_wall(5.35)), abs=1)
    assert view.missing == "bore"


@pytest.mark.parametrize(("land", "void"), [(100, -99), (100, -1), (5, -1), (12, 0)])
def test_a_sheer_drop_to_a_usual_no_data_value_is_a_void(land, void):
    grid = Grid(lambda x, y: np.where(inside_the_curve(x, y) < 8, land, void))
    assert view_of(*curve(grades=[grade(0, 1000, 0, land)]), grid).missing == "ground"
