import random
from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

from signal_siting import check
from signal_siting.plugin import study
from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.placing.fixes import with_fixes
from signal_siting.plugin.placing.remedies import find_remedies
from signal_siting.plugin.placing.sliding import shifted
from signal_siting.plugin.progress import UNWATCHED

from ..layers import found, gradients, line, signals, station
from .test_random_stations import Designer, disturbed

HOME = {"function": "home"}


def test_a_short_distant_is_moved_back_by_its_shortfall():
    rows = signals(("Ad", "distant", 1000), ("A", "main", 2100), ("Bd", "distant", 5000), ("B", "main", 3900.5))
    rows.loc[2:, "direction"] = "decreasing"
    layers = check(**line(6000), signals=rows)
    fixes = [found(layers, name, "distant_distance") for name in ("Ad", "Bd")]
    assert [(f.fix_signal, f.fix_shift, f.fix_km) for f in fixes] == [("Ad", -100, "0+900.0"), ("Bd", -101, "5+101.0")]
    assert layers["findings"].query("verdict != 'fail'").fix_shift.isna().all()


def test_the_smallest_move_may_be_forward_off_a_descent():
    # From 1+990 the mean is (1080 x 10.2 - 20 x 30) / 1100 = 9.5; from 2+005 it is 10.01, and 1,000 m are enough.
    inputs = line(6000) | {"gradients": gradients((2010, -30), (6000, 10.2))}
    layers = check(**inputs, signals=signals(("Ad", "distant", 1990), ("A", "main", 3090)))
    assert found(layers, "Ad", "distant_distance").fix_shift == 15


def test_a_fix_goes_past_a_no_go_stretch():
    no_go = pd.DataFrame([{"line": "L", "km_from": 0.8505, "km_to": 0.95}])
    layers = check(**line(6000), no_go=no_go, signals=signals(("Ad", "distant", 1000), ("A", "main", 2100)))
    assert found(layers, "Ad", "distant_distance").fix_shift == -150


def test_no_fix_is_offered_that_breaks_another_rule():
    inputs = line(8000, station(3000, 4200))
    for distant, shift in ((1700, -20), (1715, None)):
        layers = check(**inputs, signals=signals(("Ad", "distant", distant), ("A", "main", 2920, HOME)))
        fix = found(layers, "A", "protection").fix_shift
        assert fix == shift or (shift is None and pd.isna(fix))


def test_no_fix_takes_a_distant_from_its_main_signal():
    """To be over 1,500 m from B, A would have to go back past its distant at 2,700 m. So B moves."""
    rows = signals(("Ad", "distant", 1000), ("Bd", "distant", 2700), ("A", "main", 3000), ("B", "main", 3900))
    finding = found(check(**line(8000), signals=rows), "A", "coupling")
    assert (finding.fix_signal, finding.fix_shift) == ("B", 601)


def test_a_distant_with_no_room_is_mended_by_moving_its_main_signal():
    no_go = pd.DataFrame([{"line": "L", "km_from": 0, "km_to": 0.999}])
    layers = check(**line(6000), no_go=no_go, signals=signals(("Ad", "distant", 1000), ("A", "main", 2100)))
    finding = found(layers, "Ad", "distant_distance")
    assert (finding.fix_signal, finding.fix_shift) == ("A", 100)


def test_applying_the_fixes_mends_a_copy_and_says_what_moved():
    rows = signals(("Ad", "distant", 1000, {"owner": "me"}), ("A", "main", 2100))
    layers = study.fix(Inputs(**line(6000), signals=rows)).layers
    moved = layers["signals"].set_index("id").loc["Ad"]
    assert (moved.chainage, moved.owner, "-100 m" in moved.reason) == (approx(900), "me", True)
    assert "fail" not in set(layers["findings"].verdict)
    assert list(rows.km) == [1.0, 2.1]


def test_a_window_names_the_rule_at_each_end():
    rows = signals(("Ad", "distant", 1400), ("A", "main", 2800, HOME))
    windows = study.windows(Inputs(**line(8000, station(3000, 4200)), signals=rows)).layers["windows"]
    ends = {row.signal: (row.km_from, row.km_to, row.opened_by, row.closed_by) for row in windows.itertuples()}
    assert ends == {
        "Ad": ("0+900.0", "1+600.0", "move_search", "distant_distance"),
        "A": ("2+600.0", "2+900.0", "distant_distance", "protection"),
    }


def test_a_window_says_when_something_within_it_is_not_assessed():
    inputs = line(6000) | {"gradients": None, "signals": signals(("Ad", "distant", 1400), ("A", "main", 2800))}
    assert set(study.windows(Inputs(**inputs)).layers["windows"].verdict) == {"not_assessed"}


@pytest.mark.parametrize("seed", range(6))
def test_fixes_and_remedies_after_a_move_are_those_of_a_whole_new_search(seed):
    def told(designer):
        findings = with_fixes(designer.trials, designer.trials.kept.all(UNWATCHED), UNWATCHED)
        remedies = find_remedies(designer.trials, findings, UNWATCHED)
        return {(one.signal, one.rule, one.other, one.fix_signal, one.fix_shift) for one in findings} | {
            one[:4] for one in remedies
        }

    rng, designer = random.Random(seed), disturbed(seed)
    for _ in range(6):
        told(designer)
        signal = rng.choice(list(designer.layout.signals.values()))
        designer.layout.put(replace(shifted(signal, rng.uniform(-150, 150)), side=rng.choice(("left", "right"))))
        assert told(designer) == told(Designer(designer.station, *designer.layout.signals.values(), move_search=200))


def test_a_move_far_away_searches_for_no_fix_again():
    rows = signals(("Ad", "distant", 1000), ("A", "main", 2100), ("B", "main", 6000), ("C", "main", 9000))
    opened = study.Study(Inputs(**line(12_000), signals=rows))
    opened.judged(UNWATCHED)
    opened.layout.put(shifted(opened.layout.signals["C"], 50))
    opened.layout.listeners.append(lambda old, new: pytest.fail("a signal was tried at another place"))
    assert {one.fix_shift for one in opened.judged(UNWATCHED)} == {None, -100}
