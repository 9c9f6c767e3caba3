"""Whatever is spoilt in an input, no finding that did not pass may pass or vanish."""

import random

import numpy as np
import pandas as pd
import pytest

from signal_siting.plugin import study
from signal_siting.plugin.inputs import ABOUT, Inputs
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.reading.layers import gaps
from signal_siting.plugin.rules import rule_types
from signal_siting.plugin.rules.uncertainty import lost_rows

from ..layers import points, signals, station, tracks
from ..lines import arc, straight

# Names and ids are left out: any text is a valid one.
FREE_TEXT = {"id", "name", "signal", "rule", "reference"}


def faulty_railway():
    """Each row of each input causes a miss somewhere, so that losing it would show."""
    bend = arc(400, 1000, 20) + np.array((9000, 0))
    track = {"speed": 100, "track": "1", "electrified": "yes", "tunnel": "no", "bridge": "no"}
    return {
        "tracks": tracks((straight(0, 9000), track), (bend, track), station(3000, 3900)),
        "km_posts": points(*(((x, 0), {"line": "L", "km": x / 1000}) for x in (0, 3000, 6000, 9000))),
        "gradients": pd.DataFrame(
            {"line": "L", "km_from": [0, 6, 7.5], "km_to": [6, 7.5, 10], "gradient": [0, -25, 0]}
        ).assign(elevation=[100, None, None]),
        "speeds": pd.DataFrame([{"line": "L", "km_from": 1, "km_to": 2.9, "speed": 160}]),
        "tunnels": pd.DataFrame([{"line": "L", "km_from": 9.1, "km_to": 9.9}]),
        "restrictions": pd.DataFrame([{"kind": "neutral_section", "line": "L", "km_from": 7.2, "km_to": 7.3}]),
        "points": pd.DataFrame(
            [
                {"id": "road", "kind": "level_crossing", "km": 7.45, "width": 60},
                {"id": "gantry", "kind": "portal", "km": 2.9},
                {"id": "board", "kind": "stopping_point", "km": 3.83, "track": "1"},
                {"id": "limit", "kind": "shunting_limit", "km": 2.99},
            ]
        ).assign(line="L"),
        "obstacles": [points(((5500, 2), {"height": 9, "radius": 0.4}))],
        "signals": signals(
            ("Hd", "distant", 1900),
            ("H", "main", 2950, {"function": "home"}),
            ("X1", "main", 3800, {"track": "1", "function": "departure", "coded_length": 100}),
            ("X2", "main", 3880, {"track": "2", "screen": "square"}),
            ("A", "combined", 5550, {"function": "block", "offset": 2.5, "height": 4}),
            ("Bd", "distant", 6400, {"offset": 1}),
            ("B", "main", 7400, {"function": "block", "semaphore": "yes"}),
            ("C", "main", 7700, {"function": "block"}),
            ("T", "main", 9600, {"function": "block"}),
        ),
    }


def misses(given, **settings):
    opened = study.Study(Inputs(**given, settings={"max_axles": 60} | settings))
    findings = opened.findings(UNWATCHED)
    checked = {finding.signal for finding in findings}
    return {(one.signal, one.rule) for one in findings if one.verdict != "pass"}, checked


def cells():
    for role, layer in faulty_railway().items():
        table = layer[0] if role == "obstacles" else layer
        for row in range(len(table)):
            yield from ((role, row, name) for name in table if name not in FREE_TEXT and pd.notna(table[name][row]))
            yield role, row, None


def spoilt(role, row, column, chance):
    given = faulty_railway()
    table = given[role][0] if role == "obstacles" else given[role]
    for name in [column] if column else [name for name in table if name != "id"]:
        text = str(table[name][row])
        if name == "geometry":
            table.loc[row, name] = None
        elif not (role == "tracks" and name in ("line", "track")):  # a track may have any name
            table[name] = table[name].astype(object)
            table.loc[row, name] = chance.choice(["#REF!", text + "O?x", text[:1] + "%$" + text[1:] + "q"])
    return given


@pytest.mark.parametrize("role", list(faulty_railway()))
def test_a_spoilt_cell_or_row_lets_no_miss_pass_or_vanish(role):
    chance, (before, _) = random.Random(role), misses(faulty_railway(), gradient=0, speed=60)
    assert len(before) > 15
    for _, row, column in (cell for cell in cells() if cell[0] == role):
        try:
            after, checked = misses(spoilt(role, row, column, chance), gradient=0, speed=60)
        except InputError:
            continue
        assert {(signal, rule) for signal, rule in before - after if signal in checked} == set(), (row, column)


def test_each_input_and_each_kind_of_rule_says_what_it_bears_on():
    assert set(ABOUT) <= set(gaps._HIDDEN_BY)
    assert set(rule_types.CHECKS.values()) <= {*lost_rows._READS, *lost_rows._OF_THE_LAYOUT}
