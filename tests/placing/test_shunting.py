"""Proposals of dwarf signals, common departure signals and the signals of level crossings."""

import pytest

from signal_siting import place

from ..layers import line, points, signals, station

CIRCUM = "circumvesuviana-2011"
YARD = [(2500, 6), (2940, 6), (3000, 0)], {"speed": 25, "service": "yard", "track": "9"}


def of_kind(layers, **wanted):
    rows = layers["signals"]
    for name, value in wanted.items():
        rows = rows[rows[name] == value]
    return rows


def test_a_dwarf_is_proposed_before_the_fouling_point_of_a_yard_track_only_on_request():
    inputs = line(6000, YARD)
    assert of_kind(place(**inputs), kind="shunting").empty
    layers = place(**inputs, settings={"shunting_signals": True})
    (dwarf,) = of_kind(layers, kind="shunting").itertuples()
    assert (dwarf.track, dwarf.direction, dwarf.side, dwarf.dwarf, dwarf.verdict) == (
        "9",
        "increasing",
        "left",
        True,
        "pass",
    )
    assert dwarf.chainage == pytest.approx(3000 - 35.7 - 1, abs=1)


def test_no_second_dwarf_is_proposed():
    given = signals(("M", "shunting", 2950, {"track": "9"}))
    layers = place(**line(6000, YARD), signals=given, settings={"shunting_signals": True})
    assert list(of_kind(layers, kind="shunting").id) == ["M"]


@pytest.mark.parametrize(
    ("loops", "count"), [([station(4000, 5000)], 1), ([station(4000, 5000), station(4100, 4900, -6, "3")], 3)]
)
def test_a_common_departure_signal_is_proposed_where_the_rulebook_allows_one(loops, count):
    layers = place(**line(10_000, *loops), settings={"common_departures": True, "max_axles": 60})
    departures = of_kind(layers, function="departure", direction="increasing")
    assert len(departures) == count
    assert all(5000 < at < 5050 for at in departures.chainage) == (count == 1)
    assert "fail" not in set(layers["findings"].verdict)
    assert ("departure_indicator" in set(layers["equipment"].kind)) == (count == 1)


def test_the_circumvesuviana_gets_one_signal_each_way_for_a_group_of_crossings():
    crossings = points(
        *(((x, 0), {"kind": "level_crossing", "width": 8, "own_signal": True}) for x in (2000, 2300, 4000))
    )
    layers = place(**line(6000, speed=70), points=crossings, rulebook=CIRCUM)
    assert sorted(of_kind(layers, kind="crossing").chainage.round(-2)) == [2000, 2300, 4000, 4000]
    findings = layers["findings"]
    assert set(findings[findings.rule.isin(["own_signal", "crossing_signal"])].verdict) == {"pass"}


def test_a_dwarf_stands_further_back_on_the_left_rather_than_on_the_right():
    """17.1.1.2. The main line lies on the left of this yard track, which draws away from it at 1 in 10."""
    yard = [(2500, -12), (2880, -12), (3000, 0)], YARD[1]
    (dwarf,) = of_kind(place(**line(6000, yard), settings={"shunting_signals": True}), kind="shunting").itertuples()
    assert dwarf.side == "left" and 2900 < dwarf.chainage < 2960
