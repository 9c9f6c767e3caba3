"""The layers `equipment` and `boards`, from the inputs that a user gives."""

import pandas as pd
import pytest
from pytest import approx

from signal_siting import check
from signal_siting.plugin import study
from signal_siting.plugin.inputs import Inputs

from ..layers import line, signals, station

BRAKES = {"deceleration": 0.7, "reaction_time": 3}


@pytest.mark.parametrize(("book", "kind"), [("ch-r300", "fouling_marker"), ("rfi-2005", "indicator")])
def test_a_board_between_two_close_tracks_stands_midway(book, kind):
    """At the fouling point the centrelines are 3.555 m apart."""
    common = signals(("C", "main", 5020, {"function": "departure"}))
    boards = check(**line(10_000, station(4000, 5000)), signals=common, rulebook=book)["boards"]
    assert min(point.y for point in boards[boards.kind == kind].geometry) == approx(3.555 / 2, abs=0.03)


def with_a_lost_crossing(system, *more):
    rows = [{"id": f"P{km}", "kind": "level_crossing", "line": "L", "km": km, "barriers": True} for km in more]
    lost = {"id": "Lost", "kind": "level_crossing", "line": "L", "km": "3+O0O"}
    block = signals(("B", "main", 2000, {"function": "block"}))
    settings = BRAKES | {"block_system": system}
    return study.check(Inputs(**line(8000), signals=block, points=pd.DataFrame([lost, *rows]), settings=settings))


def doubted(layer):
    return set(layer[layer.message.str.contains("could not be used", na=False)].text)


def test_a_plate_and_a_board_say_that_a_lost_crossing_may_change_them():
    assert doubted(with_a_lost_crossing("automatic").layers["equipment"]) == {"P"}
    assert doubted(with_a_lost_crossing("axle_counter", "5+000").layers["boards"]) >= {"PL 1 5+000", "PL"}


def test_the_summary_names_a_signal_whose_plate_may_be_missing():
    assert any("may change the equipment of B" in told for told in with_a_lost_crossing("axle_counter").summary)


def test_a_plate_says_that_a_lost_signal_may_change_it():
    rows = signals(
        *((name, "combined", at, {"function": "home"}) for name, at in (("H1", 2600), ("H2", 3300), ("H3", 3800)))
    )
    rows["km"] = ["2+600", "3+3OO", "3+800"]
    assert doubted(check(**line(10_000, station(4000, 5000)), signals=rows)["equipment"]) >= {"EST.", "INT."}


@pytest.mark.parametrize("field", ["kind", "function"])
def test_the_italian_names_of_outer_and_inner_signals_give_the_function(field):
    names = {"Protezione esterna": 2800, "Protezione interna": 3800, "Partenza interna": 4900, "Partenza esterna": 5800}
    rows = signals(*((name, "main", at, {field: name, "track": "1"}) for name, at in names.items()))
    items = check(**line(10_000, station(4000, 5000)), signals=rows)["equipment"].query("kind == 'plate'")
    assert dict(zip(items.signal, items.text, strict=True)) == {
        name: f"{name.split()[1][:3].upper()}." for name in names
    }
    assert list(items.clause) == ["3.5.2.1", "3.5.2.1", "3.6.2.5", "3.6.2.5"]
