import math

import numpy as np
import pytest
from pytest import approx

from signal_siting.plugin.track.paths import Ending
from signal_siting.plugin.track.switches import switch_points
from signal_siting.plugin.track.walking import every_path, walk

from ..lines import Railway, arc, grade, loop, straight, track


def destinations(railway, x, y=0.0, eastward=True):
    routes = walk(railway.at(x, y, eastward), 20_000)
    return sorted(tuple(route.position(route.length).point().round()) for route in routes)


def test_pieces_in_any_order_and_direction_make_one_track():
    railway = Railway(track(straight(2000, 1000)), track(straight(2000, 3000)), track(straight(0, 1000)))
    assert [one.length for one in railway.network.tracks] == [approx(3000, abs=0.001)]


@pytest.mark.parametrize(("gap", "reached"), [(0.49, 2000), (-0.4, 2000), (0.6, 1000)])
def test_ends_join_within_half_a_metre(gap, reached):
    railway = Railway(track(straight(0, 1000)), track(straight(1000 + gap, 2000)))
    (route,) = walk(railway.at(0), 9999)
    assert route.length == approx(reached, abs=0.001)
    assert any("too far to join" in message for message in railway.messages("tracks")) == (reached == 1000)


@pytest.mark.parametrize("miss", [0, 0.4])
def test_an_end_on_the_middle_of_a_line_is_a_switch_in_which_no_train_reverses(miss):
    railway = Railway(track(straight(0, 2000)), track([(1000, miss), (2000, 100)], "B"))
    assert destinations(railway, 100) == [(2000, 0), (2000, 100)]
    assert destinations(railway, 1900, 90, eastward=False) == [(0, 0)]
    assert destinations(railway, 1900, eastward=False) == [(0, 0)]


def test_two_legs_without_their_trunk_do_not_join_up():
    railway = Railway(track(straight(0, 1000)), track([(0, 0), (1000, 100)]))
    assert destinations(railway, 900, eastward=False) == [(0, 0)]


DIAMONDS = {
    "two lines": [straight(0, 2000), [(0, -100), (2000, 100)]],
    "a shared vertex": [[(0, 0), (1000, 0), (2000, 0)], [(0, -100), (1000, 0), (2000, 100)]],
    "one cut": [straight(0, 2000), [(0, -100), (1000, 0)], [(1000, 0), (2000, 100)]],
    "cut beside it": [straight(0, 2000), [(0, -100), (1003, 0.3)], [(1003, 0.3), (2000, 100)]],
    "four ends": [straight(0, 1000), straight(2000, 1000), [(0, -100), (1000, 0)], [(1000, 0), (2000, 100)]],
}


@pytest.mark.parametrize("lines", DIAMONDS.values(), ids=DIAMONDS)
def test_a_train_goes_straight_over_a_diamond_which_has_fouling_points(lines):
    railway = Railway(*map(track, lines))
    assert destinations(railway, 100) == [(2000, 0)]
    assert destinations(railway, 100, -90) == [(2000, 100)]
    ((distance, _),) = railway.layout().marks_on(walk(railway.at(0), 9999)[0], ["toe", "fouling_point"])
    assert distance == approx(1000 - 3.555 / math.sin(math.atan(0.1)), abs=0.01)


def test_a_slip_lets_trains_turn_off():
    railway = Railway(*map(track, DIAMONDS["four ends"]), slips=[(1000, 0)])
    assert destinations(railway, 100) == [(2000, 0), (2000, 100)]


def test_a_flyover_has_no_fouling_point():
    one, other = DIAMONDS["two lines"]
    assert Railway(track(one), track(other, bridge=True)).layout().marks == []
    levels = [grade(0, 2000, 0, 100), grade(0, 2100, 0, 107, line="B")]
    assert Railway(track(one), track(other, "B"), grades=levels).layout().marks == []


def test_two_switches_toe_to_toe_are_no_diamond():
    railway = Railway(track(straight(0, 2000)), track([(0, 100), (1000, 0)]), track([(1000, 0), (2000, 100)]))
    assert destinations(railway, 100) == destinations(railway, 100, 90) == [(2000, 0), (2000, 100)]


def test_cutting_both_legs_just_past_a_toe_makes_no_second_switch():
    branch = arc(500, 200)
    pieces = [straight(-500, 10), straight(10, 500), branch[:6], branch[5:]]
    railway = Railway(*map(track, pieces))
    assert [tuple(node.legs[0].point().round(2)) for node in railway.network.nodes] == [(0, 0)]


def test_fouling_points_lie_where_each_centreline_is_the_spacing_from_the_other():
    railway = Railway(track(straight(-500, 500)), track(arc(500, 200, step=0.5), "B"))
    found = {(p.kind, p.position.track.line): p.position.point() for p in switch_points(railway.layout().marks)}
    assert found["toe", "L"] == approx((0, 0), abs=0.001)
    assert found["fouling_point", "L"] == approx((math.sqrt(503.555**2 - 500**2), 0), abs=0.02)
    assert found["fouling_point", "B"] == approx((math.sqrt(500**2 - 496.445**2), 3.555), abs=0.02)


def test_the_users_fouling_point_takes_precedence():
    railway = Railway(track(straight(0, 3000)), track(loop(1000, 2000)))
    layout = railway.layout(marks=[railway.mark("TL", "fouling_point", 1950)])
    through = walk(railway.at(1500), 9999)[0]
    assert [(round(at), mark.id) for at, mark in layout.marks_on(through, ["fouling_point"])] == [(450, "TL")]


def test_a_signal_past_the_fouling_point_finds_it_at_a_negative_distance():
    railway = Railway(track(straight(0, 3000)), track(loop(1000, 2000)))
    ((distance, _),) = railway.layout().marks_on(walk(railway.at(1990), 9999)[0], ["fouling_point"])
    assert distance == approx(10 - 3.555 / math.sin(math.atan(0.1)), abs=0.01)


@pytest.mark.parametrize("twins", [[straight(2000, 0)], [straight(0, 700), straight(700, 2000)], [straight(500, 900)]])
def test_a_line_drawn_twice_is_one_track_at_the_higher_speed(twins):
    railway = Railway(track(straight(0, 2000), speed=100), *(track(twin, speed=140) for twin in twins))
    (route,) = walk(railway.at(0), 9999)
    assert (route.length, route.speed()) == (approx(2000, abs=0.001), (140, 140))
    assert any("on top of" in message for message in railway.messages("tracks"))


def test_a_balloon_loop_turns_a_train_round_and_a_ring_does_not_trap_the_walk():
    turn = np.linspace(-2.2, 2.2, 40)
    balloon = [(0, 0), (1000, 0), *np.column_stack((1500 + 200 * np.cos(turn), 200 * np.sin(turn))), (1000, 0)]
    assert destinations(Railway(track(balloon)), 100) == [(0, 0), (0, 0)]
    ring = Railway(track(arc(300, 2 * math.pi * 300)))
    assert [route.length for route in walk(ring.at(10), 5000)] == [approx(5000)]


def test_a_throat_of_many_crossovers_does_not_explode_and_keeps_the_fastest_route():
    crossovers = [[(x, 4.5 * (n % 2)), (x + 45, 4.5 * (1 - n % 2))] for n, x in enumerate(range(100, 4100, 100))]
    tracks = [track(straight(0, 5000), speed=60), track(straight(0, 5000, 4.5), speed=60)]
    railway = Railway(*tracks, *(track(line, speed=160 if n == 20 else 60) for n, line in enumerate(crossovers)))
    routes = walk(railway.at(0), 9999)
    whole = [route for route in routes if route.ending is Ending.EDGE]
    assert len(routes) < 500
    assert min(route.length for route in whole) == approx(5000, abs=0.01)
    assert max(route.speed().high for route in whole) == 160
    assert every_path(railway.at(0), 9999, 64) is None


def test_a_speed_counts_only_where_the_route_covers_it():
    railway = Railway(
        track(straight(0, 1000), speed=160), track(straight(1000, 2000), speed=80), track(straight(2000, 3000))
    )
    assert walk(railway.at(1000), 1000)[0].speed() == (80, 80)
    assert walk(railway.at(999), 1000)[0].speed() == (160, 160)
    assert walk(railway.at(1001), 1000)[0].speed() == (80, math.inf)
