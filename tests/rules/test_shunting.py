"""Shunting signals, and the provisions that are written as facts."""

import pytest

from signal_siting.plugin.rules.uncertainty.unchecked import unchecked_notes

from ..lines import loop
from .bench import BRAKES, CIRCUM, RFI, SWISS, Bench, graded, line, pair, parallel, screen
from .test_equipment import signalled, station


@pytest.mark.parametrize(("wall", "verdict"), [(-95, "fail"), (-105, "pass")])
@pytest.mark.parametrize("build", [{"dwarf": False}, {"height": 4.0}])
def test_a_high_shunting_signal_is_seen_from_100_m(wall, verdict, build):
    railway = line(speed=30)
    walls = [screen(wall)]
    bench = Bench(
        railway, railway.signal("A", "shunting", 0, **build), obstacles=walls, ground="level", obstacle_clearance=None
    )
    finding = bench.one("A", "sighting")
    assert (finding.required, finding.clause) == (100, "17.1.6.10")
    assert (finding.verdict == "pass") == (verdict == "pass")


@pytest.mark.parametrize(("dwarf", "is_told"), [(True, False), (None, True)])
def test_a_dwarf_has_no_sighting_distance(dwarf, is_told):
    railway = line()
    bench = Bench(railway, railway.signal("A", "shunting", 0, dwarf=dwarf))
    assert bench.all("A", "sighting") == []
    assert any("dwarfs" in one for one in unchecked_notes(bench.checker, bench.layout.signals.values())) == is_told


@pytest.mark.parametrize(("book", "miss"), [(RFI, "fail"), (CIRCUM, "warning"), (SWISS, "warning")])
def test_a_dwarf_stands_next_to_its_track_on_either_side(book, miss):
    railway = line(parallel(4))
    places = {"left": ("left", 2), "right": ("right", 2), "beyond": ("left", 6), "unknown": (None, None)}
    signals = [railway.signal(name, "shunting", 0, side=side, offset=offset) for name, (side, offset) in places.items()]
    bench = Bench(railway, *signals, book=book)
    found = {name: [one.verdict for one in bench.all(name, "side")] for name in places}
    assert found == {"left": ["pass"], "right": ["pass"], "beyond": [miss], "unknown": []}


@pytest.mark.parametrize(("name", "verdict"), [("12A", "pass"), ("R3", "pass"), ("12", "warning"), ("AB", "warning")])
def test_a_swiss_shunting_signal_has_a_letter_and_a_number(name, verdict):
    railway = line()
    assert (
        Bench(railway, railway.signal("A", "shunting", 0, name=name), book=SWISS).one("A", "naming").verdict == verdict
    )


@pytest.mark.parametrize(("others", "expected"), [(False, ["warning"]), (True, []), (None, [])])
def test_a_semaphore_among_light_signals(others, expected):
    railway = station()
    home = railway.signal("H", "main", -200, function="home", semaphore=True)
    bench = Bench(railway, home, railway.signal("X", "main", 930, function="departure", semaphore=others))
    assert [one.verdict for one in bench.all("H", "one_type")] == expected


@pytest.mark.parametrize(("before", "expected"), [("distant", ["fail"]), ("attention", [])])
def test_no_distant_precedes_a_second_category_signal(before, expected):
    railway = line(speed=60)
    bench = Bench(railway, railway.signal("A", before, 0), railway.signal("B", "second_category", 1000))
    assert [one.verdict for one in bench.all("B", "no_distant")] == expected


def test_all_of_several_signals_but_the_outer_departure_are_combined():
    railway = station()
    more = (
        railway.signal("Outer", "main", -1800, function="home"),
        railway.signal("E", "main", 1300, function="departure"),
    )
    bench = Bench(railway, *signalled(railway, *more)[1:])
    failed = {
        name
        for name in bench.layout.signals
        if any(one.verdict == "fail" for one in bench.all(name, "several_signals"))
    }
    assert failed == {"Outer", "X1", "X2"}


@pytest.mark.parametrize(("function", "verdict"), [("home", "fail"), (None, "not_assessed")])
def test_an_inner_signal_does_not_fail_by_the_inferred_function_of_the_outer(function, verdict):
    railway = station()
    bench = Bench(railway, *signalled(railway, railway.signal("Outer", "main", -800, function=function), home="main"))
    assert bench.one("H", "several_signals").verdict == verdict


@pytest.mark.parametrize(("train", "verdict"), [(920, "pass"), (935, "warning")])
def test_trains_wait_for_a_common_signal_on_the_tracks_that_it_serves(train, verdict):
    """The loop is 1,000 m between its toes, and 36 m less at each end between its fouling points."""
    railway = station()
    bench = Bench(railway, railway.signal("C", "main", 1020, function="departure"), longest_train=train)
    assert bench.one("C", "train_fits").verdict == verdict


@pytest.mark.parametrize(
    ("loops", "standing_start", "expected"),
    [([4.5], None, []), ([4.5, -4.5], None, ["warning"]), ([4.5, -4.5], True, [])],
)
def test_a_through_track_has_its_own_departure_signal_except_in_a_simple_station(loops, standing_start, expected):
    railway = line(*(graded(loop(60 * number, 1000 - 60 * number, y), speed=60) for number, y in enumerate(loops)))
    bench = Bench(railway, railway.signal("C", "main", 1020, function="departure", standing_start=standing_start))
    assert [one.verdict for one in bench.all("C", "common_departure")] == expected


@pytest.mark.parametrize(("x", "verdict"), [(700, "warning"), (900, "pass")])
def test_a_circumvesuviana_departure_signal_stands_beyond_the_stopping_point(x, verdict):
    railway = station()
    marks = [railway.mark("P", "stopping_point", 800)]
    bench = Bench(railway, railway.signal("X", "main", x, function="departure"), marks=marks, book=CIRCUM)
    assert bench.one("X", "departure").verdict == verdict


@pytest.mark.parametrize(
    ("gap", "system", "expected"), [(145, "L", ["fail"]), (146, "L", []), (145, "N", ["warning"]), (146, "N", [])]
)
def test_a_swiss_short_run_leaves_room_to_stop_from_40(gap, system, expected):
    """22.2 m of reaction and 123.5 m of braking."""
    bench = pair(line(), "combined", "main", gap, book=SWISS, signal_system=system, **BRAKES)
    assert [one.verdict for one in bench.all("A", "short_run")] == expected
