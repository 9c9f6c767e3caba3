import math

import pytest

from signal_siting.plugin.rules.functions import infer_functions

from ..lines import loop
from .bench import CIRCUM, FS54, RFI, Bench, around, buffer_stop, graded, line, parallel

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
        (found,) = bench.checker.check_layout()
        assert (found.signal, found.rule, found.other, found.verdict) == (None, "terminus", "buffer", verdict)


def test_insulated_joint():
    railway = line(graded([(0, 0), (1000, 100)], line="B"))
    fouling = 3.07 / math.sin(math.atan(0.1))
    for distance, verdict in [(-5, "fail"), *around(2.5, "fail")]:
        marks = [railway.mark("J", "insulated_joint", fouling + distance), railway.mark("K", "insulated_joint", -1)]
        (found,) = Bench(railway, marks=marks, book=CIRCUM).checker.check_layout()
        assert (found.other, found.verdict) == ("J", verdict)


def test_functions_are_inferred_from_the_switches():
    railway = line(graded(loop(0, 700)), graded([(5000, 0), (8000, 600)], line="B"))
    places = {
        (-3000, 0, True): "block",
        (-150, 0, True): "home",
        (600, 0, True): "departure",
        (600, 4.5, True): "departure",
        (100, 0, False): "departure",
        (850, 0, False): "home",
        (1500, 0, True): "block",
        (4850, 0, True): "home",
        (5300, 60, False): "home",
        (8900, 0, True): "home",  # a switch may lie just beyond the data
    }
    signals = [railway.signal(place, "main", *place) for place in places]
    bench = Bench(railway, *signals, railway.signal("given", "main", -100, function="block", eastward=False))
    infer_functions(bench.layout, bench.settings)
    given = bench.layout.signals.pop("given")
    assert (given.function, given.function_inferred) == ("block", False)
    assert {place: signal.function for place, signal in bench.layout.signals.items()} == places
    assert all(signal.function_inferred for signal in bench.layout.signals.values())


def test_a_crossover_or_a_siding_beside_a_signal_makes_no_station():
    railway = line(parallel(4), graded([(-30, 0), (30, 4)]), graded([(-400, -5), (150, -5), (200, 0)], line="S"))
    bench = Bench(railway, railway.signal("A", "main", 0))
    infer_functions(bench.layout, bench.settings)
    assert bench.layout.signals["A"].function == "home"


@pytest.mark.parametrize(("earlier", "function"), [("home", "departure"), (None, "departure"), ("departure", "home")])
def test_between_two_crossovers_the_signal_before_decides(earlier, function):
    railway = line(parallel(4), graded([(0, 0), (60, 4)]), graded([(700, 4), (760, 0)]))
    bench = Bench(railway, railway.signal("A", "main", -150, function=earlier), railway.signal("B", "main", 680))
    infer_functions(bench.layout, bench.settings)
    assert bench.layout.signals["B"].function == function
