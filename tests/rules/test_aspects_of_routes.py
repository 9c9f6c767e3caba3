"""What a signal shows for each real route, from the clauses and the tables."""

import pytest

from signal_siting.plugin.rules.aspects_of_routes import route_aspect

from ..lines import Railway, loop
from .bench import BRAKES, CIRCUM, FS32, FS54, RFI, SWISS, Bench, buffer_stop, graded, line
from .test_equipment import branch, facts_of, signalled, station


def aspects(bench, signal):
    """By the signal at the route's end; else by the y at which it ends."""
    facts, own = facts_of(bench), bench.layout.signals[signal]
    routes = facts.profile(own).routes
    ends = [one.end.id if one.end else round(one.path.position(one.path.length).point()[1]) for one in routes]
    return {end: route_aspect(facts, own, route) for end, route in zip(ends, routes, strict=True)}


def into_the_loop(speed, book=RFI, home="combined", **settings):
    railway = station(loop_speed=speed)
    return aspects(Bench(railway, *signalled(railway, home=home), book=book, **settings), "H")


@pytest.mark.parametrize(
    ("loop", "signalled_speed", "announced"),
    [(30, 30, "G/V"), (59, 30, "G/V"), (60, 60, "Gx/Vx"), (99, 60, "Gx/Vx"), (100, 100, "Gx./Vx.")],
)
def test_a_turnout_takes_the_next_lower_of_30_60_and_100(loop, signalled_speed, announced):
    """The home signal confirms its own limit with a red light, and announces that of the exit (4.2.1.17-19)."""
    found = into_the_loop(loop)
    assert found["X2"][:4] == (signalled_speed, f"R/{announced}", "R/G", announced)
    assert found["X1"][:4] == (None, "V", "G", "V")


def test_a_plain_main_signal_shows_red_over_green():
    assert into_the_loop(60, home="main")["X2"][:4] == (60, "R/V", "R/V", "Gx/Vx")


@pytest.mark.parametrize(("loop", "told"), [(None, "unknown"), (20, "only 20 km/h")])
def test_a_speed_that_is_unknown_or_too_low_is_told(loop, told):
    found = into_the_loop(loop)["X2"]
    assert (found.signalled_speed, found.announced_as) == (30, "G/V") and told in found.message


def test_the_setting_speed_says_nothing_of_a_turnout():
    railway = line(graded(loop(0, 1000), speed=100, assumed=frozenset({"speed"})))
    found = aspects(Bench(railway, *signalled(railway)), "H")["X2"]
    assert (found.signalled_speed, found.announced_as) == (30, "G/V") and "unknown" in found.message


def test_a_slow_stretch_far_beyond_the_turnout_does_not_lower_the_aspect():
    slow = graded([(5000, -900), (6000, -1080)], line="B", speed=20)
    railway = line(branch(0), slow)
    assert aspects(Bench(railway, railway.signal("J", "main", -200)), "J")[-1080].signalled_speed == 60


def test_a_signal_with_no_distant_is_not_announced():
    railway = station()
    assert aspects(Bench(railway, *signalled(railway)[1:]), "H")["X2"].announced_as is None


def test_a_semaphore_distant_warns_of_stop_before_any_turnout():
    railway = station()
    signals = [railway.signal("D", "distant", -1500, semaphore=True), *signalled(railway)[1:]]
    assert {to: one.announced_as for to, one in aspects(Bench(railway, *signals), "H").items()} == {
        "X1": "V",
        "X2": "G",
    }


@pytest.mark.parametrize(("length", "before_stop"), [(599, "G/G"), (600, "G")])
def test_two_yellows_before_a_signal_under_600_m_on(length, before_stop):
    railway = line()
    bench = Bench(railway, railway.signal("A", "combined", 0), railway.signal("B", "main", length))
    assert aspects(bench, "A")["B"].aspect_before_stop == before_stop


def test_the_only_way_on_from_the_next_signal_counts_as_its_clear_aspect():
    """700 m is between c and d, where table 3A gives Gx before a second signal that shows 30."""
    railway = Railway(
        graded([(-3000, 0), (800, 0), (3000, 0)], speed=100, track="1"),
        graded([(0, 4.5), (755, 4.5), (800, 0)], speed=30),
    )
    signals = [
        railway.signal("D", "distant", 5, 4.5),
        railway.signal("A", "combined", 20, 4.5),
        railway.signal("B", "main", 720, 4.5),
    ]
    assert aspects(Bench(railway, *signals), "A")["B"][:4] == (None, "G/V", "G", "Gx")


def bay(length, home=-500, book=RFI, **settings):
    railway = line(graded([(0, 0), (45, 4.5), (length, 4.5)], speed=60))
    signals = railway.signal("D", "distant", home - 1200), railway.signal("H", "combined", home, function="home")
    return aspects(Bench(railway, *signals, marks=[buffer_stop(railway, length, 4.5)], book=book, **settings), "H")[4]


def test_dead_end_tracks():
    assert bay(400)[:4] == (60, "R/G", None, "Gx/Vx")
    assert bay(200)[:4] == (30, "R/G/G", None, "G/V")  # 21.1.9
    assert bay(200, short_track=100).aspect == "R/G"
    assert bay(400, home=-150)[:4] == (30, "R/G/G", None, "G*")  # under 600 m in all


def test_1954_has_no_100():
    found = into_the_loop(100, FS54, category="B")
    assert [(one.signalled_speed, one.announced_as) for one in (found["X1"], found["X2"])] == [
        (None, "V"),
        (60, "Gx/Vx"),
    ]
    assert (found["X1"].aspect, found["X2"].aspect) == ("V", None)


def test_circolare_32_gives_no_aspects():
    assert not any(into_the_loop(60, FS32)["X2"])


def test_the_circumvesuvianas_home_is_green_only_for_a_straight_run_through():
    railway = station()
    bench = Bench(railway, *signalled(railway, home="main")[1:], book=CIRCUM)
    assert {to: one[:3] for to, one in aspects(bench, "H").items()} == {"X1": (None, "V", "G"), "X2": (30, "G", "G")}
    assert [aspects(bench, name)[0][:4] for name in ("X1", "X2")] == [(None, "V", None, "V"), (30, "V", None, "G")]
    assert bay(400, book=CIRCUM).aspect == "G"  # 42.3


@pytest.mark.parametrize(
    ("system", "loop", "speed"), [("L", 50, 40), ("L", 85, 60), ("L", 90, 90), ("N", 85, 80), ("N", 30, 30)]
)
def test_swiss_speed_aspects(system, loop, speed):
    found = into_the_loop(loop, SWISS, signal_system=system)
    assert (found["X2"].aspect, found["X2"].announced_as) == (
        f"esecuzione di velocità {speed}" + f", avviso di velocità {speed}" * (system == "L"),  # as the exit is
        f"avviso di velocità {speed}",
    )
    assert (found["X1"].aspect, found["X1"].announced_as) == (
        "via libera",
        "avviso di via libera" if system == "L" else "via libera",
    )


@pytest.mark.parametrize(
    ("length", "settings", "expected"), [(439, BRAKES, "corsa breve"), (440, BRAKES, "avvertimento"), (440, {}, None)]
)
def test_a_swiss_short_run_is_one_under_the_braking_distance(length, settings, expected):
    railway = line(speed=72)
    bench = Bench(
        railway, railway.signal("A", "combined", 0), railway.signal("B", "main", length), book=SWISS, **settings
    )
    assert aspects(bench, "A")["B"].aspect_before_stop == expected


def test_swiss_dead_ends_and_dwarfs():
    assert bay(200, book=SWISS)[:4] == (40, "corsa breve", None, "avviso di velocità 40")
    assert bay(400, book=SWISS).aspect == "esecuzione di velocità 60, avvertimento"
    railway = line(speed=40)
    assert (
        aspects(Bench(railway, railway.signal("A", "main", 0, dwarf=True), book=SWISS), "A")[0].aspect == "avvertimento"
    )


@pytest.mark.parametrize("system", ["L", "N"])
def test_a_swiss_combined_signal_announces_the_lower_speed_of_the_next(system):
    """5.2.1. The only way on from B is over a turnout at 40."""
    railway = Railway(
        graded([(-3000, 0), (2000, 0), (5000, 0)], speed=100), graded([(0, 4.5), (1955, 4.5), (2000, 0)], speed=40)
    )
    signals = railway.signal("A", "combined", 500, 4.5), railway.signal("B", "main", 1900, 4.5)
    found = aspects(Bench(railway, *signals, book=SWISS, signal_system=system), "A")["B"]
    assert found.aspect == "avviso di velocità 40"


def test_a_signal_of_system_n_warns_of_stop_without_a_speed():
    assert into_the_loop(60, SWISS, signal_system="N", **BRAKES)["X2"].aspect_before_stop == "avvertimento"
    assert bay(400, book=SWISS, signal_system="N")[:4] == (60, "avvertimento", None, "avviso di velocità 60")


def test_the_signalled_speed_is_the_one_that_is_announced():
    """4.1.1.5. Between d and c, table 3A announces a turnout for 60 as 30 if the train must stop, or go on at 30."""
    assert bay(400, home=-300)[:4] == (30, "R/G", None, "G/V")
    railway = line(graded([(0, 0), (45, 4.5), (600, 4.5)], speed=60), graded([(600, 4.5), (645, 0)], speed=30))
    signals = [railway.signal("H", "combined", -450), railway.signal("X", "main", 250, 4.5)]
    found = aspects(Bench(railway, railway.signal("D", "distant", -1700), *signals), "H")["X"]
    assert (found.signalled_speed, found.announced_as) == (30, "G/V")


def test_two_yellows_under_a_red_confirm_only_30():
    """4.2.1.16. With the next signal clear, the same route is signalled at 100."""
    railway = line(graded(loop(0, 400), speed=100))
    found = aspects(Bench(railway, railway.signal("H", "combined", -150), railway.signal("X", "main", 300, 4.5)), "H")
    assert (found["X"].signalled_speed, found["X"].aspect_before_stop) == (100, "R/G/G")
    assert "at stop, only 30 km/h" in found["X"].message
