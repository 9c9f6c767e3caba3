import math

import numpy as np
import pytest
from pytest import approx

from signal_siting.plugin.sight import basis
from signal_siting.plugin.sight.cloud.packing import TILE, PointKind, packed, unpacked

from ..lines import Railway, arc, grade, track
from .clouds import bent, cloud_of, lattice, view_in
from .scenes import Grid, block
from .test_view import R, curve, level_line, round_a_wall

BESIDE_THE_STRAIGHT = lattice((620, 920), (-8, 8), 99.8, 1)
INSIDE_THE_CURVE = lattice((420, 720), (-5, 25), 99.8, 1)
NO_POINTS = np.empty((0, 3))


def in_the_curve(*others, ground=INSIDE_THE_CURVE, kind=PointKind.OTHER, **more):
    return view_in(cloud_of(*(bent(one, R) for one in (ground, *others)), kind=kind), *curve(), **more)


def on_the_straight(*others, ground=BESIDE_THE_STRAIGHT, obstacles=(), **signal):
    return view_in(cloud_of(ground, *others), *level_line(**signal), obstacles=obstacles)


def test_a_packed_point_keeps_its_place_to_a_centimetre():
    random = np.random.default_rng(0)
    xy, z = random.uniform(0, TILE, (500, 2)) + np.multiply((-3, 7), TILE), random.uniform(-400, 8000, 500)
    colour, kind = random.integers(0, 2**15, 500), random.integers(0, 4, 500)
    back = unpacked(packed(*xy.T, z, colour, kind), (-3, 7))
    assert max(np.abs(back.xy - xy).max(), np.abs(back.z - z).max()) < 0.008
    assert (back.colour == colour).all() and (back.kind == kind).all()


@pytest.mark.parametrize("step", [0.07, 0.2, 0.35])
def test_a_hedge_is_thickened_by_up_to_30_cm_and_never_thinned(step):
    view = in_the_curve(lattice((600, 680), 5, (100, 105), step))
    assert round_a_wall(4.7) - 0.3 <= view.seen == view.possible <= round_a_wall(5)
    assert view.blocked_by == "point_cloud"


@pytest.mark.parametrize("is_classified", [True, False])
def test_the_clouds_ground_is_the_terrain_and_is_unknown_2_m_beyond_its_last_point(is_classified):
    def view(ground):
        return in_the_curve(ground=ground) if is_classified else in_the_curve(ground, ground=NO_POINTS)

    assert view(INSIDE_THE_CURVE).seen == approx(260)
    narrow = view(lattice((420, 720), (-5, 8), 99.8, 1))
    assert round_a_wall(8) < narrow.seen < round_a_wall(11) and (narrow.missing, narrow.possible) == (
        "ground",
        math.inf,
    )


def test_a_sparse_bank_hides_as_a_terrain_does():
    bank = lattice((420, 720), (-6, 26), 99.8, 2)
    bank[:, 2] += np.clip(bank[:, 1] - 6, 0, 8)
    view = in_the_curve(ground=bank)
    assert (view.blocked_by, view.possible) == ("point_cloud", approx(round_a_wall(6 + 3.8), abs=12))


def test_wires_stray_points_and_a_train_hide_nothing():
    random = np.random.default_rng(0)
    wires = [lattice((620, 899), 0, level, 0.1) for level in (105.5, 106.2)]
    droppers = [lattice(x, 0, (105.5, 106.2), 0.1) for x in range(620, 899, 9)]
    train = [lattice((800, 830), side, (101, 104.2)) for side in (-1.5, 1.5)] + [
        lattice(800, (-1.5, 1.5), (101, 104.2))
    ]
    strays = random.uniform((700, -1, 102), (895, 1, 107), (150, 3))
    scanned = np.concatenate([*wires, *droppers, *train])
    view = on_the_straight(scanned + random.normal(0, 0.01, scanned.shape), strays, side="above", height=6.5)
    assert view.seen == approx(260)


@pytest.mark.parametrize("across", [2.4, (2.3, 2.5)], ids=["one line of points", "two"])
def test_a_mast_hides_but_the_signals_own_does_not(across):
    assert on_the_straight(lattice(890, across, (100, 107))).blocked_by == "point_cloud"
    assert on_the_straight(lattice((899.6, 900), (2.2, 2.8), (100, 105))).seen == approx(260)


@pytest.mark.parametrize("along", [0.1, 0.5], ids=["evenly", "in profiles"])
def test_a_deck_that_was_scanned_from_below_hides_only_a_high_lamp(along):
    deck = np.concatenate([lattice(x, (-8, 8), 105, 0.1) for x in np.arange(830, 840.01, along)])
    assert 60 * 4.5 / 2.3 <= on_the_straight(deck, side="above", height=7).possible <= 60 * 4.5 / 2
    assert on_the_straight(deck).seen == approx(260)


def test_a_deck_that_was_scanned_from_the_air_proves_only_the_room_that_trains_need():
    ground = BESIDE_THE_STRAIGHT[np.abs(BESIDE_THE_STRAIGHT[:, 0] - 835) > 5]
    top = lattice((830, 840), (-8, 8), 108)
    assert on_the_straight(top, ground=ground).seen == approx(260)
    high = on_the_straight(top, ground=ground, side="above", height=7)
    assert (high.missing, high.possible, high.seen) == ("beneath", math.inf, approx(60 * 4.5 / 2.7, abs=4))
    deck = [block(830, -20, 840, 20, 8, bottom=6.5)]
    assert on_the_straight(top, ground=ground, obstacles=deck, side="above", height=7).seen == approx(260)


@pytest.mark.parametrize("step", [0.25, 1.8])
@pytest.mark.parametrize("grid", [None, Grid(lambda x, y: 99.8)], ids=["alone", "with a terrain"])
def test_nobody_is_taken_to_see_through_a_house_of_which_only_the_roof_was_scanned(step, grid):
    ground = INSIDE_THE_CURVE[(np.abs(INSIDE_THE_CURVE[:, 0] - 620) > 8) | (np.abs(INSIDE_THE_CURVE[:, 1] - 11) > 5)]
    view = in_the_curve(lattice((612, 628), (6, 16), 108, step), ground=ground, grid=grid)
    assert (view.missing, view.seen) == ("beneath", approx(round_a_wall(6), abs=12))


@pytest.mark.parametrize(
    ("across", "top", "kind", "is_in_doubt"),
    [
        (5, 106, PointKind.OTHER, True),
        ((5, 5.5), 106, PointKind.OTHER, True),
        (3.5, 106, PointKind.OTHER, True),
        (3.5, 107, PointKind.STRUCTURE, True),
        (3.5, 107, PointKind.OTHER, False),
        (5, 115, PointKind.OTHER, False),
    ],
    ids=["thin", "thick", "on the formation", "high and classed", "a feeder wire", "a power line"],
)
def test_the_top_of_a_wall_that_was_scanned_from_the_air_is_not_taken_for_a_wire(across, top, kind, is_in_doubt):
    ground = lattice((420, 720), (-5, 25), 99.8, 0.25)
    view = in_the_curve(lattice((500, 690), across, top, 0.25), ground=ground, kind=kind)
    assert (view.missing, view.possible) == ("beneath" if is_in_doubt else None, math.inf)
    assert view.seen <= round_a_wall(np.min(across)) if is_in_doubt else view.seen == approx(260)


def test_a_row_of_points_that_are_classed_as_a_building_is_no_wire():
    row = lattice(620, (4, 20), 103.5, 0.1)
    assert in_the_curve(row).blocked_by is None
    assert in_the_curve(row, kind=PointKind.STRUCTURE).blocked_by == "point_cloud"


@pytest.mark.parametrize(("length", "blocked_by"), [(1, "point_cloud"), (15, None)], ids=["cabinet", "wagon"])
def test_just_outside_the_gauge_only_what_is_long_is_a_train(length, blocked_by):
    thing = lattice((880 - length, 880), (1.7, 1.9), (100, 102), 0.1)
    assert on_the_straight(thing, offset=2, height=0.8).blocked_by == blocked_by


@pytest.mark.parametrize("shift", [-48, 48, 2])
def test_a_cloud_on_another_height_datum_proves_nothing(shift):
    view = on_the_straight(ground=BESIDE_THE_STRAIGHT + np.array((0, 0, shift)))
    assert (view.seen, view.possible, view.missing) == (0, math.inf, "cloud_datum")


def test_a_finding_says_how_dense_the_cloud_was_and_how_much_it_covered():
    def told(ground):
        view = on_the_straight(ground=ground)
        return basis.tested_against(view.scene, view)[-1]

    assert told(lattice((690, 910), (-4, 4), 99.8, 0.25)) == "a point cloud of 16 points/m²"
    assert "1 points/m² (too sparse to show a mast" in told(BESIDE_THE_STRAIGHT)
    assert "over 100 m" in told(lattice((800, 920), (-8, 8), 99.8, 1))
    assert "does not cover" in told(lattice((0, 50), (-8, 8), 99.8, 1))


@pytest.mark.parametrize("seed", range(12))
def test_random_clouds_agree_with_a_plain_tracer(seed):
    """It measures from every point of the solid things to every line of sight, and knows no index and no voxel."""
    random = np.random.default_rng(seed)
    radius, gradient = random.choice([-1, 1]) * random.uniform(250, 900), random.uniform(-20, 20)

    def placed(points):
        x, y, z = bent(points * (1, np.sign(radius), 1), abs(radius)).T
        return np.column_stack((x, y * np.sign(radius), z + 100 + points[:, 0] * gradient / 1000))

    inward, solids = np.sign(radius), []
    for _ in range(7):
        middle = random.uniform((480, 4.5, 1), (670, 13, 7)) * (1, inward, 1)
        shell = random.normal(size=(2500, 3))
        solids.append(middle + shell / np.linalg.norm(shell, axis=1)[:, None] * random.uniform(0.7, 1.8, 3))
    solids = placed(np.concatenate(solids))
    wire = placed(lattice((430, 700), 6 * inward, 3.5, 0.15))
    wire = wire[np.array([np.abs(solids[::20] - one).max(axis=1).min() for one in wire]) > 2]
    ground = placed(lattice((420, 720), (-45, 45), -0.2, 0.7))
    railway = Railway(track(arc(abs(radius), 1000) * (1, inward)), grades=[grade(0, 1000, gradient, 100)])
    signal = railway.signal(
        "S", "main", *placed(np.array([(700.0, 0, 0)]))[0, :2], side=random.choice(["left", "right"])
    )
    if signal.position.way < 0:
        signal = railway.signal("S", "main", *signal.position.point(), side=signal.side, eastward=False)
    lamp = np.append(signal.position.point(2.5 if signal.side == "left" else -2.5), 104.5 + 0.7 * gradient)

    def first_within(reach):
        return next((distance for distance, gap in gaps if gap <= reach), 260)

    gaps = []
    for distance in np.arange(20, 260, 0.5):
        line = placed(np.array([(700 - distance, 0, 2.5)]))[0] - lamp
        along = np.clip((solids - lamp) @ line / (line @ line), 0, 1)
        gaps.append((distance, np.linalg.norm(solids - lamp - along[:, None] * line, axis=1).min()))
    view = view_in(cloud_of(ground, solids, wire), railway, signal)
    assert first_within(0.3) - 1 <= min(view.possible, 260) <= first_within(0.05) + 0.5
    assert view.seen <= first_within(0.05) + 0.5
