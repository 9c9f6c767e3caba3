"""After any change, the kept findings are those of a whole new check."""

import random
from dataclasses import replace

import pytest

from signal_siting.plugin.placing.sliding import shifted
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.rules import BUILT_IN
from signal_siting.plugin.rules.partial import KeptFindings

from ..random_stations import random_station
from .bench import BRAKES, Bench, line

KINDS = ("main", "combined", "distant", "repeater", "second_category", "attention", "crossing", "stop")


def told(findings):
    return sorted((one.signal, one.rule, one.other or "", one.verdict, one.message) for one in findings)


@pytest.mark.parametrize("book", BUILT_IN)
@pytest.mark.parametrize("seed", range(4))
def test_a_partial_check_gives_the_findings_of_a_whole_one(seed, book):
    rng, station = random.Random(f"{seed} {book}"), random_station(seed)
    more = {"book": book, "marks": station.marks, "max_axles": 60, "sighting_time": 6} | BRAKES
    bench = Bench(station.railway, *station.scattered_signals(rng, 16), **more)
    layout, kept = bench.layout, KeptFindings(bench.checker)
    for step in range(14):
        kept.all(UNWATCHED)
        signal, choice = rng.choice(list(layout.signals.values())), rng.random()
        if choice < 0.1:
            layout.remove(signal.id)
        elif choice < 0.25:
            layout.put(replace(station.scattered_signals(rng, 1)[0], id=f"new{step}", kind=rng.choice(KINDS)))
        elif choice < 0.45:
            layout.put(replace(signal, kind=rng.choice(KINDS), side=rng.choice(("left", "right")), name="B"))
        else:
            layout.put(shifted(signal, rng.uniform(-400, 400)))
        bench.signalling.infer_functions()
        fresh = Bench(station.railway, *layout.signals.values(), **more)
        assert told(kept.all(UNWATCHED)) == told(fresh.checker.check_all(None, UNWATCHED))


def test_only_the_neighbours_of_a_moved_signal_are_checked_again():
    railway = line()
    bench = Bench(railway, *(railway.signal(f"B{x}", "combined", x) for x in range(-5000, 9000, 1000)))
    kept = KeptFindings(bench.checker)
    before = kept.all(UNWATCHED)
    bench.layout.put(shifted(bench.layout.signals["B0"], 50))
    known = set(map(id, before))
    assert {one.signal for one in kept.all(UNWATCHED) if id(one) not in known} == {"B-1000", "B0", "B1000"}


def test_a_signal_that_is_put_back_costs_nothing():
    railway = line()
    bench = Bench(railway, railway.signal("A", "main", 0), railway.signal("B", "main", 1000))
    kept, signal = KeptFindings(bench.checker), bench.layout.signals["B"]
    kept.all(UNWATCHED)
    checks = kept.checks
    bench.layout.put(shifted(signal, 50))
    bench.layout.put(replace(signal, row=7))
    kept.all(UNWATCHED)
    assert kept.checks == checks
