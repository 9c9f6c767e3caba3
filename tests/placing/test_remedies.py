"""Expected values come from similar triangles: the eye is 2.5 m above the rail, and 200 m must be in view."""

import geopandas as gpd
import pandas as pd
import pytest
from pytest import approx
from shapely.geometry import box

from signal_siting import check

from ..layers import found, line, signals
from ..lines import TRUE_GRID, straight

AT = 1000


def block(name, before, south, north, **fields):
    """An obstacle 1 m thick, whose far face is so far before the signal."""
    return {"id": name, "geometry": box(AT - before, south, AT - before + 1, north)} | fields


def checked(*obstacles, more_tracks=(), rulebook=None, settings=None, others=(), **fields):
    drawn = gpd.GeoDataFrame(list(obstacles), crs=TRUE_GRID) if obstacles else None
    rows = signals(("S", "main", AT, fields), *others)
    return check(**line(3000, *more_tracks), signals=rows, obstacles=drawn, rulebook=rulebook, settings=settings)


def remedies(*obstacles, **more):
    rows = checked(*obstacles, **more)["remedies"]
    return {row.kind: row for row in rows.itertuples() if row.signal == "S"}


DECK = block("deck", 61, -20, 20, clearance=5, height=8)
HUT = block("hut", 40, 1.8, 3.0, height=4.6)


def test_a_lamp_behind_a_deck_is_lowered_until_the_furthest_eye_sees_it_under_the_deck():
    # 60 x (h - 2.5) / (h - 5) = 200 gives h = 6.07
    rows = remedies(DECK, side="above", height=7)
    assert rows["height"].value == approx(6.05)
    assert rows["shift"].value == 29  # (60 + 29) x 4.5 / 2 is just over 200


def test_a_lamp_over_the_track_is_not_lowered_into_the_trains():
    low_deck = DECK | {"clearance": 4.4, "geometry": box(AT - 11, -20, AT - 10, 20)}
    assert remedies(low_deck, side="above", height=7)["height"].value == approx(4.5, abs=0.05)
    assert "height" not in remedies(low_deck, side="above", height=7, settings={"lowest_lamp": 4.6})


def test_a_lamp_that_is_already_below_the_lowest_is_raised_no_more_than_it_needs():
    # For the eye at 139 m, as below: h - (h - 2.5) x 39 / 139 = 1.9 gives h = 1.67; for that at 200 m, 1.75.
    assert remedies(HUT | {"height": 1.9}, offset=2.5, height=1.0)["height"].value == approx(1.8, abs=0.051)


def test_each_way_round_a_hut_is_the_least_that_works():
    rows = remedies(HUT, offset=2.5)
    # The line from 2.5 m out passes the hut's inner face, at 1.8 m, for eyes beyond 39 / (1 - 1.8 / 2.5) = 139 m.
    # Over its roof, for the eye at 139 m: h - (h - 2.5) x 39 / 139 = 4.6 gives h = 5.42.
    assert rows["height"].value == approx(5.45, abs=0.051)
    assert rows["offset"].value == approx(2.2)  # 1.8 / (1 - 39 / 200) = 2.24
    assert (rows["side"].side, pd.isna(rows["side"].value)) == ("above", True)  # the right would be a warning
    # The line to that eye is 4.5 - 2 x 39 / 139 = 3.94 m high there.
    assert (rows["clear"].blocked_by, rows["clear"].value) == ("hut", approx(0.7))
    assert rows["clear"].geometry.distance(HUT["geometry"]) < 0.01


@pytest.mark.parametrize("kind", ["height", "offset"])
def test_the_remedy_passes_a_new_check_and_a_step_less_does_not(kind):
    given = {"offset": 2.5, "height": 4.5}
    value = remedies(HUT, **given)[kind].value
    short = value + (0.05 if value < given[kind] else -0.05)
    verdicts = [found(checked(HUT, **given | {kind: one}), "S", "sighting").verdict for one in (value, short)]
    assert verdicts == ["pass", "fail"]


@pytest.mark.parametrize(("spacing", "side"), [(5.0, "left"), (4.0, "above")])
def test_no_remedy_puts_a_mast_by_another_track(spacing, side):
    """On the left the mast would be 2.5 m from its own track, and must be 2.2 m from the siding."""
    siding = (straight(0, 3000, spacing), {"speed": 30, "line": "Y", "service": "yard"})
    hut = block("hut", 40, -3.0, -1.8, height=4.6)
    assert remedies(hut, offset=2.5, side="right", more_tracks=[siding])["side"].side == side


def test_what_stands_behind_the_first_obstacle_is_cleared_too():
    message = remedies(HUT, block("shed", 20, 2.0, 3.0, height=6), offset=2.5)["clear"].message
    assert "'hut'" in message and "'shed'" in message


def test_a_repeater_is_offered_only_where_the_rulebook_counts_it():
    assert "repeater" not in remedies(DECK, side="above", height=7)
    more = {"side": "above", "height": 7, "rulebook": "ch-r300", "settings": {"sighting_time": 6}}
    repeater = remedies(DECK, **more)["repeater"]
    assert 61 < repeater.value <= 135  # beyond the deck, and no further than 60 x 4.5 / 2
    added = ("R", "repeater", AT - repeater.value, {"side": repeater.side, "height": 5.5})
    assert found(checked(DECK, others=[added], **more), "S", "sighting").verdict == "pass"


def test_a_mast_within_the_gauge_is_moved_out_and_a_signal_on_the_wrong_side_across():
    assert remedies(offset=1.0)["offset"].value == approx(2.2)
    second = (straight(0, 3000, -8.0), {"speed": 140, "track": "2"})
    assert remedies(side="right", track="1", more_tracks=[second])["side"].side == "left"


def test_the_search_can_be_switched_off():
    layers = checked(DECK, side="above", height=7, settings={"skip_fixes": True})
    assert found(layers, "S", "sighting").verdict == "fail"
    assert layers["remedies"].empty and layers["findings"].fix_shift.isna().all()


def test_a_deck_is_cleared_by_raising_its_underside():
    # 60 m from the lamp, the line from 200 m is at 7 - 4.5 x 60 / 200 = 5.65 m
    row = remedies(DECK, side="above", height=7)["clear"]
    assert row.value == approx(0.7) and row.message.startswith("Raise the underside of 'deck'")


def test_a_dwarf_is_not_hung_over_its_track():
    huts = HUT, block("other hut", 40, -3.0, -1.8, height=4.6)
    assert "over its track" in remedies(*huts, height=1)["side"].message
    assert "side" not in remedies(*huts, height=1, dwarf=True)


def facing_back(at, height):
    return [("T", "main", at, {"direction": "decreasing", "side": "above", "height": height})]


def test_no_remedy_puts_a_head_in_front_of_another_lamp():
    assert "over its track" in remedies(HUT, others=facing_back(AT + 10, 5.5), offset=2.5, height=4.5)["side"].message
    assert "side" not in remedies(HUT, others=facing_back(AT - 10, 5.5), offset=2.5, height=4.5)


def test_no_fix_moves_a_head_in_front_of_another_lamp():
    def shift(other):
        return remedies(DECK, others=facing_back(other, 7), side="above", height=7)["shift"].value

    assert shift(AT + 300) == 29
    # It must get behind the deck, or so far on that the lines to the other lamp pass under its head.
    assert not 20 < shift(AT + 20) < 40
