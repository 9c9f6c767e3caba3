import random

import pytest

from signal_siting.plugin.progress import Cancelled, Progress
from signal_siting.plugin.rules import BUILT_IN
from signal_siting.plugin.rules.derogations import Derogation

from .bench import Bench, line


def crowded(**more):
    """More signals than make a batch, of several kinds and in no order."""
    railway, chance = line(), random.Random(8)
    places = chance.sample(range(-5000, 8000, 50), 130)
    kinds = chance.choices(["main", "distant", "combined", "repeater", "attention"], k=len(places))
    signals = [railway.signal(f"S{x}", kind, x, function="home") for kind, x in zip(kinds, places, strict=True)]
    return Bench(railway, *signals, **more)


def told(findings):
    return [(one.signal, one.rule, one.other, one.verdict, one.message, one.derogation) for one in findings]


@pytest.mark.parametrize("book", BUILT_IN)
@pytest.mark.parametrize("rules", [None, ["sighting"]])
def test_all_at_once_is_the_same_as_one_by_one(book, rules):
    bench, shown = crowded(book=book), []
    together = bench.checker.check_all(rules, Progress(lambda fraction, text: shown.append(fraction)))
    alone = [one for signal in bench.layout.signals.values() for one in bench.checker.check(signal, rules)]
    assert alone
    assert told(together) == told(alone)
    assert shown == sorted(shown)
    assert 0.5 < shown[-1] < 1


def test_of_two_tables_with_one_id_the_worse_finding_holds():
    railway = line()
    # It is on the proper side, which one table passes; the other forbids the distant.
    signal = railway.signal("A", "main", -20, function="block", imperative=True, side="right")
    bench = Bench(railway, signal, railway.signal("D", "distant", -1200), marks=[railway.mark("P", "block_joint", 0)])
    found = bench.checker.check_all(["block_joint"], Progress())
    assert [(one.other, one.verdict) for one in found] == [(None, "fail"), ("P", "pass")]


def test_a_derogation_holds_when_all_are_checked_at_once():
    railway = line()
    signals = railway.signal("A", "combined", 0), railway.signal("B", "main", 500)
    bench = Bench(railway, *signals, derogations=[Derogation("A", "main_spacing", "B", "DT 12/3")])
    finding = bench.checker.check_all(["main_spacing"], Progress())[0]
    assert (finding.signal, finding.verdict, finding.derogation) == ("A", "warning", "DT 12/3")


def test_a_cancel_stops_the_check_before_the_next_signal():
    answers = iter([False] * 5 + [True])
    shown = []
    with pytest.raises(Cancelled):
        crowded().checker.check_all(None, Progress(lambda *_: shown.append(_), lambda: next(answers)))
    assert len(shown) == 5
