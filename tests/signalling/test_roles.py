"""What each main signal is there for, and whose rules it answers to."""

from dataclasses import replace

import pytest

from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.study import Study, import_layers

from ..lines import loop
from ..rules.bench import CIRCUM, Bench, graded, line, parallel

BRANCH = [(5000, 0), (8000, 600)]


def test_functions_are_inferred_from_the_layout():
    railway = line(graded(loop(0, 700)), graded(BRANCH, line="B"))
    places = {
        (-3000, 0, True): "block",
        (-900, 0, True): "home",  # an outer one
        (-150, 0, True): "home",
        (600, 0, True): "departure",
        (600, 4.5, True): "departure",
        (100, 0, False): "departure",
        (850, 0, False): "home",
        (1500, 0, True): "block",
        (4850, 0, True): "block",  # a junction's home signal that is one of a row
        (8900, 0, True): "home",  # a switch may lie just beyond the data
    }
    signals = [railway.signal(place, "main", *place) for place in places]
    found = railway.signalling(*signals, railway.signal("given", "main", -100, function="block", eastward=False))
    given = found.layout.signals.pop("given")
    assert (given.function, given.function_inferred) == ("block", False)
    assert {place: signal.function for place, signal in found.layout.signals.items()} == places
    assert all(signal.function_inferred for signal in found.layout.signals.values())


def test_a_crossover_or_a_siding_beside_a_signal_makes_no_station():
    railway = line(parallel(4), graded([(-30, 0), (30, 4)]), graded([(-400, -5), (150, -5), (200, 0)], line="S"))
    assert railway.signalling(railway.signal("A", "main", 0)).layout.signals["A"].function == "home"


def test_between_two_crossovers_it_is_a_departure_signal():
    railway = line(parallel(4), graded([(0, 0), (60, 4)]), graded([(700, 4), (760, 0)]))
    assert railway.signalling(railway.signal("B", "main", 680)).layout.signals["B"].function == "departure"


@pytest.mark.parametrize("function", [None, "home", "block", "intermediate", "departure"])
def test_the_last_signal_before_an_entry_answers_to_the_home_signals_rules(function):
    railway = line(graded(BRANCH, line="B"))
    bench = Bench(railway, railway.signal("A", "main", 4990, function=function), railway.signal("B", "main", 7000))
    assert (bench.one("A", "protection").verdict, bench.one("A", "protection").actual) == ("fail", 10)
    contradicted = bench.signalling.role(bench.layout.signals["A"]).contradicted_by
    assert contradicted == (None if function in (None, "home") else "home")


def test_a_declared_function_keeps_its_own_rules_too():
    railway = line(graded(BRANCH, line="B"))
    bench = Bench(railway, railway.signal("A", "main", 4800, function="block"), book=CIRCUM)
    assert bench.one("A", "block").verdict == "fail"
    assert bench.all("A", "sighting")


@pytest.mark.parametrize(("function", "verdict"), [(None, "not_assessed"), ("home", "fail"), ("departure", None)])
def test_a_function_that_could_be_another_causes_no_fail(function, verdict):
    """In the throat it may be an inner home signal, or a departure signal for several tracks."""
    railway = line(graded([(-300, 0), (-250, -5), (-100, -5)], service="yard"), graded(loop(0, 700)))
    signals = railway.signal("H", "main", -1000, function="home"), railway.signal("A", "main", -50, function=function)
    assert set(Bench(railway, *signals).verdicts("A", "protection").values()) == {verdict} - {None}


def test_on_a_line_drawn_without_switches_no_signal_is_surely_a_block_signal():
    railway = line()
    assert Bench(railway, railway.signal("A", "main", 0), book=CIRCUM).one("A", "block").verdict == "not_assessed"


@pytest.mark.parametrize("network", ["erfurt-halle", "cologne-east"])
def test_nine_in_ten_real_signals_get_the_mappers_function(shared, tmp_path, network):
    file = tmp_path / "imported.gpkg"
    import_layers(shared / "data" / network / "railway.osm.pbf").write(file)
    study = Study(Inputs(tracks=file, points=file, signals=file))
    tagged = {one.id: one.function for one in study.layout.signals.values() if not one.function_inferred}
    for signal in list(study.layout.signals.values()):
        study.layout.put(replace(signal, function=None, function_inferred=False))
    study.signalling.infer_functions()
    counted = {name: function for name, function in tagged.items() if function in ("home", "departure", "block")}
    right = sum(study.layout.signals[name].function == function for name, function in counted.items())
    assert len(counted) > 150
    assert right >= 0.9 * len(counted)
