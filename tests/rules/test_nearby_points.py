import math

import pytest

from ..lines import loop
from .bench import CIRCUM, FS54, RFI, SWISS, Bench, around, buffer_stop, graded, line, parallel

both = pytest.mark.parametrize("book", [RFI, FS54])


def before(railway, function, kind, distance, *others, book=RFI, **more):
    """The signal A, that far before the point P."""
    signal = railway.signal("A", "main", -distance, function=function, **more)
    return Bench(railway, signal, *others, marks=[railway.mark("P", kind, 0)], book=book)


@both
def test_portal(book):
    for distance, verdict in [(-0.2, "fail"), (0, "fail"), (0.2, "pass")]:
        for electrified in (True, None):
            bench = before(line(electrified=electrified), "home", "portal", distance, book=book)
            assert bench.verdicts("A", "portal") == {"P": verdict}
    assert not before(line(electrified=False), "home", "portal", -50, book=book).all("A", "portal")


def test_a_station_without_its_portal_is_not_assessed():
    railway = line(electrified=True)
    departure = railway.signal("B", "main", -4000, function="departure")
    assert before(railway, "home", "portal", 5000, departure).one("A", "portal").verdict == "not_assessed"


@both
def test_departure_beyond_the_stopping_point(book):
    for distance, verdict in [(0.2, "fail"), (0, "pass"), (-0.2, "pass")]:
        assert before(line(), "departure", "stopping_point", distance, book=book).verdicts("A", "departure") == {
            "P": verdict
        }


@both
def test_departure_towards_a_dead_end(book):
    railway = line(graded([(0, 0), (32, 0.001 + 4), (36, 4.5)], line="S"))
    marks = [buffer_stop(railway, 36, 4.5)]
    spur = railway.at(36, 4.5).track.length
    for distance, verdict in around(50, "warning"):
        signal = railway.signal("A", "main", spur - distance, function="departure")
        assert Bench(railway, signal, marks=marks, book=book).verdicts("A", "departure") == {"buffer": verdict}


def test_a_departure_signal_on_the_dead_end_itself():
    railway = line(end=300)
    bench = Bench(railway, railway.signal("A", "main", 0, function="departure"), marks=[buffer_stop(railway, 300)])
    assert bench.one("A", "departure").verdict == "warning"


@both
def test_block_cabin_on_double_track(book):
    railway = line(parallel(-4))
    for distance, verdict in [(63.8, "warning"), (64, "pass"), (80, "pass"), (96, "pass"), (96.2, "warning")]:
        assert before(railway, "block", "block_cabin", distance, book=book).verdicts("A", "block_cabin") == {
            "P": verdict
        }


@both
def test_block_cabin_on_single_track(book):
    railway = line()
    opposing = railway.signal("B", "main", 50, eastward=False, function="block")
    for distance, verdict in [(-5, "warning"), (29.8, "warning"), (30, "pass"), (70, "pass"), (70.2, "warning")]:
        assert (
            before(railway, "block", "block_cabin", distance, opposing, book=book).one("A", "block_cabin").verdict
            == verdict
        )
    assert before(railway, "block", "block_cabin", 50, book=book).one("A", "block_cabin").verdict == "not_assessed"


def test_block_joint():
    railway = line()

    def verdicts(distance, *others, side="right"):
        bench = before(railway, "block", "block_joint", distance, *others, imperative=True, side=side)
        assert not bench.all("A", "announcement")
        return bench.verdicts("A", "block_joint")

    for distance, verdict in [*around(20, "fail"), (24, "pass"), (24.2, "fail")]:
        assert verdicts(distance) == {"P": verdict, None: "pass"}
    assert verdicts(20, side="left")[None] == "fail"
    assert verdicts(20, railway.signal("D", "distant", -1200))[None] == "fail"
    assert verdicts(3000) == {None: "not_assessed"}


def test_terminus():
    railway = line(graded([(-500, 0), (-450, 5), (-100, 5)], service="yard"), end=0)
    marks = [buffer_stop(railway, 0)]
    buffer_stop(railway, -100, 5)
    for x, eastward, verdict in [(0, True, "pass"), (-49.9, True, "pass"), (-50.2, True, "fail"), (-1, False, "fail")]:
        bench = Bench(railway, railway.signal("A", "stop", x, eastward=eastward), marks=marks, book=CIRCUM)
        (found,) = bench.checker.check_layout(["terminus"])
        assert (found.signal, found.rule, found.other, found.verdict) == (None, "terminus", "buffer", verdict)


def test_insulated_joint():
    railway = line(graded([(0, 0), (1000, 100)], line="B"))
    fouling = 3.07 / math.sin(math.atan(0.1))
    for distance, verdict in [(-5, "fail"), *around(2.5, "fail")]:
        marks = [railway.mark("J", "insulated_joint", fouling + distance), railway.mark("K", "insulated_joint", -1)]
        (found,) = Bench(railway, marks=marks, book=CIRCUM).checker.check_layout(["insulated_joint"])
        assert (found.other, found.verdict) == ("J", verdict)


def test_a_main_signal_does_not_close_a_dead_end_and_a_trap_needs_no_signal():
    railway = line(graded([(-500, 0), (-460, 5), (-430, 5)]), end=0)
    marks = [buffer_stop(railway, 0), buffer_stop(railway, -430, 5)]
    for book in (RFI, SWISS, CIRCUM):
        (found,) = Bench(railway, railway.signal("A", "main", -5), marks=marks, book=book).checker.check_layout(
            ["terminus"]
        )
        assert (found.verdict, found.stretch.position(50).point()[0]) == ("fail", pytest.approx(0, abs=0.1))


def test_each_portal_of_its_entry_counts_and_not_those_of_the_station_before():
    railway = line(graded(loop(-2300, -1500)), graded(loop(0, 800)), electrified=True)
    marks = [railway.mark(name, "portal", x) for name, x in (("before", -1350), ("I", -235), ("II", -175))]
    bench = Bench(railway, railway.signal("H", "main", -200), marks=marks)
    assert bench.verdicts("H", "portal") == {"I": "fail", "II": "pass"}


def test_an_outer_home_answers_for_the_portal_behind_the_inner_one():
    railway = line(graded(loop(0, 800)), electrified=True)
    signals = [railway.signal(name, "combined", x, function="home") for name, x in (("outer", -900), ("inner", -150))]
    bench = Bench(railway, *signals, marks=[railway.mark("I", "portal", -500)])
    assert (bench.verdicts("outer", "portal"), bench.verdicts("inner", "portal")) == ({"I": "pass"}, {})


def test_each_stopping_point_of_its_track_counts_and_not_the_next_halts():
    railway = line(graded(loop(0, 800)))
    marks = [railway.mark(name, "stopping_point", x) for name, x in (("short", 590), ("long", 700), ("halt", 1300))]
    bench = Bench(railway, railway.signal("X1", "main", 600), railway.signal("X2", "main", 600, 4.5), marks=marks)
    assert bench.verdicts("X1", "departure") == {"short": "pass", "long": "fail"}
    assert bench.verdicts("X2", "departure") == {}
