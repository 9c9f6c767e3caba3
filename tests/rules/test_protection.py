import math

import pytest

from signal_siting.plugin.rules.uncertainty.unchecked import unchecked_notes

from ..lines import loop
from .bench import BRAKES, FS32, FS54, RFI, Bench, around, buffer_stop, graded, line, pair

TRAINS = [(RFI, 1.1 * (11 * 50 + 50)), (FS54, 10 * 50 + 50)]  # of 100 axles
BOOKS = [RFI, FS54]


def home(railway, x, **more):
    return railway.signal("A", "main", x, function="home", **more)


@pytest.mark.parametrize("book", BOOKS)
def test_only_the_first_facing_toe_is_reported(book):
    railway = line(graded(loop(0, 700)))
    for distance, verdict in around(100, "fail"):
        found = Bench(railway, home(railway, -distance), book=book).one("A", "protection")
        assert (found.verdict, found.required, found.actual) == (verdict, 100, pytest.approx(distance))


@pytest.mark.parametrize("book", BOOKS)
def test_a_trailing_switch_is_protected_from_its_fouling_point(book):
    railway = line(graded([(-1000, 100), (0, 0)], line="B"))
    fouling = 3.555 / math.sin(math.atan(0.1))
    for distance, verdict in [*around(100, "fail"), (-10, "fail")]:
        found = Bench(railway, home(railway, -fouling - distance), book=book).one("A", "protection")
        assert (found.verdict, found.actual) == (verdict, pytest.approx(distance, abs=0.1))


@pytest.mark.parametrize(("book", "train"), TRAINS)
@pytest.mark.parametrize(("kind", "rule"), [("shunting_limit", "protection"), ("level_crossing", "level_crossing")])
def test_points(book, train, kind, rule):
    railway = line()
    marks = [railway.mark("P", kind, 5, width=10)]
    for signal, required in [("main", 100 if rule == "protection" else 50), ("second_category", train + 100)]:
        for distance, verdict in around(required, "fail"):
            bench = Bench(railway, railway.signal("A", signal, -distance), marks=marks, book=book, max_axles=100)
            assert bench.verdicts("A", rule) == {"P": verdict}


def test_points_beyond_the_next_main_signal_are_not_its_concern():
    assert not pair(line(graded(loop(60, 700))), "main", "main", 50).all("A", "protection")


def test_a_switch_may_lie_just_beyond_the_data():
    railway = line(end=99)
    assert Bench(railway, home(railway, 0)).verdicts("A", "protection") == {None: "not_assessed"}


@pytest.mark.parametrize(("book", "train"), TRAINS)
def test_the_longest_train(book, train):
    railway = line()
    for distance, verdict in around(train + 100, "fail"):
        for function in ("home", "block"):
            bench = pair(railway, "main", "main", distance, (function, None), book=book, max_axles=100)
            assert bench.verdicts("A", "train_length") == {"B": verdict}
        stop = railway.mark("P", "stopping_point", distance)
        bench = pair(railway, "main", "main", 2000, ("home", None), marks=[stop], book=book, max_axles=100)
        assert bench.verdicts("A", "train_length") == {"P": verdict}
    for distance, verdict in around(2 * train + 100, "fail"):
        bench = pair(railway, "second_category", "main", distance, book=book, max_axles=100)
        assert bench.verdicts("A", "protection") == {"B": verdict}


def test_a_train_also_stands_at_a_terminus():
    railway = line(end=700)
    buffer_stop(railway, 700)
    assert Bench(railway, home(railway, 0), max_axles=100).one("A", "train_length").verdict == "fail"


@pytest.mark.parametrize(
    ("book", "function", "excused"),
    [(RFI, "home", "pass"), (RFI, "block", "pass"), (FS54, "home", "fail"), (FS54, "block", "pass")],
)
def test_an_overlap(book, function, excused):
    railway = line()
    for overlap, verdict in around(100, "fail", excused):
        first = railway.signal("A", "main", 0, function=function, overlap=overlap)
        bench = Bench(railway, first, railway.signal("B", "main", 400), book=book, max_axles=100)
        assert bench.one("A", "train_length").verdict == verdict


def test_a_missing_setting_is_told_once_for_a_signal():
    railway = line(graded(loop(200, 900)))
    signals = home(railway, 0), railway.signal("B", "main", 800), railway.signal("C", "main", 800, 4.5)
    found = Bench(railway, *signals).one("A", "train_length")
    assert (found.verdict, found.missing) == ("not_assessed", "the setting max_axles")


def test_circular_32_has_lost_its_distances():
    found = pair(line(graded(loop(500, 900))), "main", "main", 800, book=FS32).one("A", "protection")
    assert found.verdict == "not_assessed"
    assert "drawings" in found.message
    for distance, verdict in around(1.2 * 50 * 8.5 + 40, "fail", "not_assessed"):
        assert (
            pair(line(), "main", "main", distance, ("home", None), book=FS32, max_axles=100)
            .one("A", "train_length")
            .verdict
            == verdict
        )


@pytest.mark.parametrize(
    ("places", "barriers", "settings", "verdict"),
    [
        ([0, 100, 200, 2000], True, {}, "pass"),
        ([0, 100, 200, 2000.2], True, {}, "warning"),
        ([0, 100, 200, 300, 2000], True, {}, "fail"),
        ([0, 440, 880], False, BRAKES, "pass"),
        ([0, 440, 880.2], False, BRAKES, "warning"),
        ([0, 100, 200, 300], False, BRAKES, "fail"),
        ([0, 100], False, {}, "not_assessed"),
        ([0, 100], None, BRAKES, "pass"),
        ([0, 100, 200, 300], None, BRAKES, "not_assessed"),
    ],
)
def test_crossings_under_one_signal(places, barriers, settings, verdict):
    railway = line(speed=72)
    marks = [railway.mark(f"P{x}", "level_crossing", x, width=8, barriers=barriers) for x in places]
    bench = Bench(railway, railway.signal("A", "crossing", -54), marks=marks, **settings)
    assert bench.verdicts("A", "level_crossing") == {"P0": "pass", None: verdict}


def test_what_the_data_do_not_list_is_told_once():
    railway = line()
    checker = Bench(railway, home(railway, 0), marks=[railway.mark("P", "level_crossing", 500)], max_axles=60).checker
    lines = unchecked_notes(checker, checker.layout.signals.values())
    assert [told.split(",")[0].split(" no ")[1] for told in lines] == [
        "shunting limits",
        "sectioning portals",
        "buffer stops",
    ]
