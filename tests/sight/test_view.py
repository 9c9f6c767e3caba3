import math
from functools import partial

import numpy as np
import pytest
from pytest import approx
from shapely.geometry import Point

from signal_siting.plugin.problems import Problems
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.sight.keep_clear import area_to_keep_clear
from signal_siting.plugin.sight.rays import Visibility
from signal_siting.plugin.sight.scene import examine_terrain
from signal_siting.plugin.sight.terrain import Terrain
from signal_siting.plugin.sight.view import look
from signal_siting.plugin.track.paths import straight_on

from ..lines import Railway, arc, grade, straight, track
from .scenes import Grid, block, mast, scene_of, view_of, wall

R = 500
LEVEL = [grade(0, 1000, 0, 100)]


def curve(*more, grades=LEVEL, **traits):
    railway = Railway(track(arc(R, 1000), **traits), *more, grades=grades)
    return railway, railway.signal("S", "main", *arc(R, 700)[-1])


def level_line(*more, **signal):
    railway = Railway(track(straight(0, 1000), speed=90), *more, grades=LEVEL)
    return railway, railway.signal("S", "main", 900, **signal)


def round_a_wall(inside, lamp=2.5, radius=R):
    return radius * (math.acos((radius - inside) / radius) + math.acos((radius - inside) / (radius - lamp)))


def inside_the_curve(x, y):
    return R - np.hypot(x, y - R)


def test_a_summit_hides_a_signal_and_the_obstruction_is_the_summit():
    railway = Railway(track(straight(0, 4000)), grades=[grade(0, 2000, 20, 100), grade(2000, 4000, -15)])
    view = view_of(railway, railway.signal("S", "main", 2200), search=1000, required=600)
    assert view.seen == view.possible == approx(200 + 2.5 / (0.035 - 4.5 / 200), abs=0.3)
    assert (view.blocked_by, view.obstruction.xy[0]) == ("profile", approx(2000, abs=0.01))
    eye, lamp = 140 - 400 * 0.02 + 2.5, 140 - 200 * 0.015 + 4.5
    assert view.obstruction.excess == approx(140 - (lamp + (eye - lamp) / 3), abs=0.01)


def test_a_clear_straight_is_seen_throughout():
    view = view_of(*level_line())
    assert (view.seen, view.possible, view.missing, view.seconds) == (approx(400), math.inf, None, approx(16))


def test_an_unknown_gradient_or_lamp_proves_nothing():
    railway = Railway(track(straight(0, 1000)), grades=[grade(800, 1000, 0)])
    view = view_of(railway, railway.signal("S", "main", 900))
    assert (view.seen, view.possible, view.missing) == (approx(100, abs=0.3), math.inf, "gradient")
    assert view_of(*level_line(lamp_unknown=True)).seen == 0


def test_the_edge_of_the_data_is_unknown_and_a_buffer_stop_is_not():
    railway, _ = level_line()
    signal = railway.signal("S", "main", 80)
    assert (view_of(railway, signal).missing, view_of(railway, signal).is_whole) == ("edge", False)
    railway.network.tracks[0].buffered.add(-1)
    assert view_of(railway, signal).is_whole


def test_off_the_formation_the_ground_is_unknown_but_another_track_widens_it():
    alone, double = view_of(*curve()), view_of(*curve(track(arc(R, 1000, inset=4), "M")))
    assert (alone.seen, alone.possible, alone.missing) == (approx(round_a_wall(4), abs=1), math.inf, "ground")
    assert double.seen == approx(round_a_wall(8), abs=1)


@pytest.mark.parametrize(
    ("others", "width"),
    [
        ([(4, {}), (9.5, {})], 13.5),
        ([(9, {})], 4),
        ([(4, {}), (13, {})], 8),
        ([(-4, {})], 4),
        ([(4, {"tunnel": True})], 4),
    ],
    ids=["three tracks", "a gap", "a gap further out", "outside the curve", "underground"],
)
def test_the_formation_is_as_wide_as_it_runs_unbroken(others, width):
    beside = [track(arc(R, 1000, inset=inset), f"M{inset}", **traits) for inset, traits in others]
    view = view_of(*curve(*beside), required=400)
    assert (view.seen, view.missing) == (approx(round_a_wall(width), abs=1), "ground")


def test_the_far_end_of_a_ramp_drawn_as_one_segment_hides_a_signal():
    """It climbs from beside the line towards the centre of the curve, from 160 m before the signal."""
    outward = np.array((math.sin(540 / R), -math.cos(540 / R)))
    ramp = [(*((0, R) + (R - inset) * outward), level) for inset, level in ((5, 100), (55, 110))]
    view = view_of(*curve(track(ramp, "M")), Grid(lambda x, y: 100))

    def clearance(distance):
        lamp, eye = (R - 2.5) * np.exp(160j / R), R * np.exp(1j * (160 - distance) / R)
        share = lamp.imag / (lamp - eye).imag
        return 4.5 - 2 * share - 0.2 * (R - 5 - (lamp + share * (eye - lamp)).real)

    hidden = next(distance for distance in range(200, 400) if clearance(distance) < 0)
    assert (view.seen, view.blocked_by) == (approx(hidden, abs=2), "profile")


@pytest.mark.parametrize(("inset", "search"), [(12, 400), (70, 690)])
def test_a_higher_track_inside_a_curve_hides_the_signal_and_a_lower_does_not(inset, search):
    def view(level):
        inner = arc(R, 1000, inset=inset)
        return view_of(*curve(track(np.insert(inner, 2, level, axis=1), "M")), search=search)

    higher = view(106.0)
    assert (higher.possible, higher.blocked_by) == (approx(round_a_wall(inset - 4), abs=1), "profile")
    assert view(101.0).possible == math.inf


def test_the_higher_turn_of_a_spiral_hides_a_signal_on_the_same_track():
    angle = np.arange(0, 2 * math.pi + 1.6, 2 / R)
    climbed = np.clip((angle - 1.8) / 4, 0, 1)
    radius = R - 12 * climbed
    railway = Railway(track(np.column_stack((radius * np.sin(angle), R - radius * np.cos(angle), 100 + 6 * climbed))))
    view = view_of(railway, railway.signal("S", "main", *arc(R, 700)[-1]), Grid(lambda x, y: 100))
    assert (view.seen, view.blocked_by) == (approx(round_a_wall(12 - 4), abs=1), "profile")


def test_a_wall_inside_a_curve():
    view = view_of(*curve(), obstacles=[wall(arc(R, 1000, inset=6), 8)], ground="level")
    assert (view.seen, view.blocked_by) == (approx(round_a_wall(6), abs=0.5), "wall")
    assert view_of(*curve(), obstacles=[wall(arc(R, 1000, inset=6), 2)], ground="level").seen == approx(400)


def test_a_high_wall_hides_whatever_the_gradient_and_one_of_unknown_height_only_may():
    assert view_of(*curve(grades=[]), obstacles=[wall(arc(R, 1000, inset=6), 8)], ground="level").possible == approx(
        round_a_wall(6), abs=0.5
    )
    view = view_of(*curve(), obstacles=[wall(arc(R, 1000, inset=6), math.nan)], ground="level")
    assert (view.seen, view.possible, view.missing) == (approx(round_a_wall(6), abs=0.5), math.inf, "obstacle")


@pytest.mark.parametrize(
    "deck",
    [
        block(830, -20, 840, 20, 8, bottom=5),
        block(830, -20, 840, 20, 108, bottom=105, top_is_elevation=True, bottom_is_elevation=True),
    ],
)
def test_one_sees_below_a_deck(deck):
    assert view_of(*level_line(side="above", height=7), obstacles=[deck]).seen == approx(60 * 4.5 / 2, abs=0.3)
    assert view_of(*level_line(), obstacles=[deck]).seen == approx(400)


def test_an_elevation_says_nothing_where_the_rail_has_none():
    railway = Railway(track(straight(0, 1000)), grades=[grade(0, 1000, 0)])
    deck = block(830, -20, 840, 20, 108, bottom=105, top_is_elevation=True, bottom_is_elevation=True)
    assert view_of(railway, railway.signal("S", "main", 900), obstacles=[deck]).missing == "elevation"


@pytest.mark.parametrize("eye", [520.3, 521, 521.7])
def test_a_thin_mast_does_not_slip_between_samples_but_can_be_ignored(eye):
    railway, signal = curve()
    eye_xy, lamp = railway.network.tracks[0].points(eye), signal.position.point(2.5)
    thin = [mast(eye_xy + 0.15 * (lamp - eye_xy), 0.02, 9)]
    view = view_of(railway, signal, obstacles=thin, ground="level")
    assert (view.seen, view.blocked_by, view.glimpse) == (approx(700 - eye, abs=0.5), "mast", approx(400))
    assert [stretch.state for stretch in view.parts] == [Visibility.SEEN, Visibility.HIDDEN, Visibility.SEEN]
    assert view_of(railway, signal, obstacles=thin, ground="level", ignore_interruptions=5).seen == approx(400)


def test_a_tunnels_wall_hides_and_the_hill_and_houses_above_it_do_not():
    hill, house = Grid(lambda x, y: 200), block(-1000, -1000, 1000, 1000, 10)
    view = view_of(*curve(tunnel=True), hill, [house])
    assert (view.seen, view.blocked_by) == (approx(round_a_wall(3), abs=0.5), "tunnel")
    twin = track(arc(R, 1000, inset=4), "M", tunnel=True)
    assert view_of(*curve(twin, tunnel=True), hill).seen == approx(round_a_wall(7), abs=0.5)


def test_a_portals_crown_hides_a_high_lamp():
    railway = Railway(track(straight(0, 840), tunnel=True), track(straight(840, 1000)), grades=LEVEL)
    view = view_of(railway, railway.signal("S", "main", 900, side="above", height=8))
    assert (view.seen, view.blocked_by) == (approx(60 * 5.5 / 2, abs=0.3), "tunnel")


def test_the_formation_is_at_rail_level_whatever_large_pixels_say():
    assert view_of(*level_line(), Grid(lambda x, y: 130, (10, 10))).seen == approx(400)
    assert view_of(*curve(), Grid(lambda x, y: 130, (10, 10))).seen == approx(round_a_wall(4), abs=1)


def test_a_fence_one_pixel_thick_in_a_surface_model_is_met_at_full_height():
    fence = Grid(lambda x, y: 100 + 4.6 * (np.abs(x - 439) < 0.5) * (inside_the_curve(x, y) > 5))
    assert view_of(*curve(), fence).blocked_by == "terrain"


def test_nodata_and_coarse_pixels_prove_nothing_beyond_the_formation():
    holed = view_of(*curve(), Grid(lambda x, y: np.where(inside_the_curve(x, y) > 10, np.nan, 100)))
    assert holed.missing == "ground" and round_a_wall(7) < holed.seen < round_a_wall(10)
    coarse = view_of(*curve(), Grid(lambda x, y: 100, (30, 30)))
    assert (coarse.seen, coarse.missing) == (approx(round_a_wall(4), abs=1), "coarse")
    assert view_of(*curve(), Grid(lambda x, y: 100)).seen == approx(400)


@pytest.mark.parametrize(("bridge", "missing"), [(False, "datum"), (True, None)])
def test_terrain_far_below_the_rail_is_distrusted_unless_the_track_is_a_viaduct(bridge, missing):
    railway, signal = curve(bridge=bridge)
    scene, problems = scene_of(railway, Grid(lambda x, y: 52)), Problems()
    examine_terrain(scene, problems, UNWATCHED)
    assert ["two height datums" in problem.message for problem in problems] == [True] * (not bridge)
    assert look(scene, signal, straight_on(signal.position.reversed(), 400), 200).missing == missing


def test_a_track_on_a_bank_inside_the_curve_has_the_banks_height():
    bank = Grid(lambda x, y: 100 + 10 * (np.abs(inside_the_curve(x, y) - 8) < 3.9), (1, 1))
    railway = Railway(
        track(arc(R, 1000)), track(arc(R, 1000, inset=8), "M"), grades=LEVEL, ground=partial(Terrain, bank)
    )
    view = view_of(railway, railway.signal("S", "main", *arc(R, 700)[-1]), bank)
    assert view.possible == approx(round_a_wall(4), abs=2)


def test_a_coarse_pixel_beside_a_portal_is_not_blamed():
    bends = arc(R, 1000)
    railway = Railway(track(bends[:298], tunnel=True), track(bends[297:]), grades=LEVEL)
    signal = railway.signal("S", "main", *bends[350])
    cutting = Grid(lambda x, y: 100 + 30 * (np.abs(inside_the_curve(x, y)) > 3), (1, 1))
    assert view_of(railway, signal, cutting).blocked_by == "terrain"
    assert view_of(railway, signal, Grid(lambda x, y: 130, (100, 100))).blocked_by == "tunnel"


def test_a_house_under_a_viaduct_stands_on_the_valley_floor():
    railway = Railway(track(straight(0, 1000), bridge=True), grades=LEVEL)
    view = view_of(railway, railway.signal("S", "main", 900), Grid(lambda x, y: 70), [block(800, -10, 820, 10, 12)])
    assert view.seen == approx(400)


def test_a_train_on_the_inner_track_hides_a_low_signal():
    railway, _ = curve(track(arc(R, 1000, inset=4), "M"))
    signal = railway.signal("S", "main", *arc(R, 700)[-1], side="right", height=3)
    view = view_of(railway, signal, adjacent_train=True)
    assert (view.seen, view.blocked_by) == (approx(round_a_wall(4 - 1.6, lamp=-2.5), abs=1), "train")


def test_a_narrow_beam_is_left_in_a_curve_but_not_on_a_straight():
    railway, _ = curve()
    signal = railway.signal("S", "main", *arc(R, 700)[-1], side="above")
    view = view_of(railway, signal, Grid(lambda x, y: 100), beam_angle=12)
    # The eye at d is d / 2R off the tangent, and the lamp is aimed midway between 50 and 200 m.
    assert (view.seen, view.blocked_by) == (approx(125 + math.radians(6) * 2 * R, abs=0.5), "beam")
    assert view_of(*level_line(), beam_angle=4).seen == approx(400)


def test_the_eye_offset_is_to_the_drivers_left():
    inner = view_of(*curve(), obstacles=[wall(arc(R, 1000, inset=6), 8)], ground="level", eye_offset=1)
    assert inner.seen == approx(R * (math.acos(494 / 499) + math.acos(494 / 497.5)), abs=0.5)


def test_a_view_across_a_hairpin_is_tested_on_the_terrain():
    railway = Railway(track(arc(80, 480)), grades=LEVEL)
    signal = railway.signal("S", "main", *arc(80, 450)[-1])
    knoll = Grid(lambda x, y: 100 + 30 * (np.hypot(x, y - 80) < 10), (1, 1), north=300, width=500)
    seen = 80 * (math.acos(10 / 80) + math.acos(10 / 77.5))
    assert view_of(railway, signal, knoll).seen == approx(seen, abs=2)
    assert view_of(railway, signal, Grid(lambda x, y: 100)).seen == approx(400)


def test_the_terrain_is_read_in_windows_and_is_unknown_outside():
    grid = Grid(lambda x, y: 0.01 * x + 0.02 * y, (0.5, 0.4))
    terrain = Terrain(grid, level_line()[0].plane)
    points = np.column_stack((np.linspace(-199, 1199, 500), np.linspace(-199, 1199, 500)))
    assert terrain.heights(points) == approx(0.03 * points[:, 0], abs=0.001)
    assert grid.largest < grid.values.size / 4
    assert np.isnan(terrain.heights(np.array([(-201, 0), (1199.9, -199.9)]))).tolist() == [True, False]


def test_the_area_to_keep_clear_reaches_the_chord_of_the_required_view():
    railway, _ = curve()
    signal = railway.signal("S", "main", *arc(R, 700)[-1], side="above")
    area, lowest = area_to_keep_clear(scene_of(railway), [view_of(railway, signal)], 200)
    versine = R * (1 - math.cos(100 / R))
    assert [area.contains(Point(arc(R, 600, inset=inset)[-1])) for inset in (-1, 1, versine, versine + 1)] == [
        0,
        1,
        1,
        0,
    ]
    assert lowest == approx(102.5)


@pytest.mark.parametrize("pixel", [2.0, 5.0, 10.0])
def test_a_summit_that_smoothing_has_rounded_lies_between_the_sure_and_the_possible_view(pixel):
    grid = Grid(lambda x, y: 100 - 0.035 * abs(x - 501), (pixel, pixel), west=-199 - pixel / 2, north=700)
    railway = Railway(track(straight(0, 1000)), ground=lambda plane: Terrain(grid, plane))
    view = view_of(railway, railway.signal("S", "main", 631), grid)
    true = 130 + 2.5 / (0.07 - 4.5 / 130)
    assert true - 15 < view.seen <= true < view.possible
    assert view.missing == "summit"


def on_terrain(height, pixel, signal, search=400):
    grid = Grid(height, (pixel, pixel), west=-1000, north=3000, width=6000)
    railway = Railway(track(straight(0, 4000)), ground=lambda plane: Terrain(grid, plane))
    return view_of(railway, railway.signal("S", "main", signal), grid, search=search)


@pytest.mark.parametrize(
    ("pixel", "flank", "gradient", "past"),
    [(25, 300, 20, 175), (90, 400, 15, 250), (30, 250, 40, 100), (25, 300, 35, 110)],
)
def test_a_hump_that_smoothing_flattens_still_ends_the_proven_view(pixel, flank, gradient, past):
    view = on_terrain(lambda x, y: gradient / 1000 * np.maximum(flank - abs(x - 2000), 0), pixel, 2000 + past, 1600)
    assert past < view.seen <= past + 2.5 / (2 * gradient / 1000 - 4.5 / past) + pixel / 4


def test_a_signal_on_the_very_top_of_a_climb_is_in_view():
    assert on_terrain(lambda x, y: 100 - 0.02 * abs(x - 2000), 90, 2000).seen == approx(400)
