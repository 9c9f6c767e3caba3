"""What a verdict rests on, and what it waits for."""

import pandas as pd
import pytest
from pytest import approx

from signal_siting import check
from signal_siting.plugin import study
from signal_siting.plugin.inputs import Inputs

from ..layers import found, line, points, problems, signals, tracks
from ..lines import straight

PAIR = (("Ad", "distant", 1000), ("A", "main", 2100, {"function": "block"}))


def bare(**traits):
    return {"tracks": tracks((straight(0, 6000), {"id": "plain"} | traits)), "km_posts": line(6000)["km_posts"]}


def crossings(*rows):
    return pd.DataFrame([{"kind": "level_crossing", "line": "L", "width": 8} | row for row in rows])


def test_a_finding_names_the_settings_that_stood_in_for_its_data_and_no_others():
    settings = {"speed": 100, "gradient": 0}
    assumed = found(check(**bare(), signals=signals(*PAIR), settings=settings), "Ad", "distant_distance")
    assert (assumed.verdict, assumed.rests_on) == ("pass", "gradient, speed")
    known = check(**line(6000, speed=100), signals=signals(*PAIR), settings=settings)
    assert found(known, "Ad", "distant_distance").rests_on is None


def test_the_assumed_gradient_rises_as_the_km_grow():
    rows = signals(
        *PAIR, ("Bd", "distant", 5000, {"direction": "decreasing"}), ("B", "main", 3900, {"direction": "decreasing"})
    )
    layers = check(**bare(speed=100), signals=rows, settings={"gradient": 12})
    assert [found(layers, name, "distant_distance").gradient for name in ("Ad", "Bd")] == [12, -12]


def test_each_need_is_drawn_where_it_is_with_its_track_and_the_setting_that_can_stand_in():
    layers = check(**bare(), signals=signals(*PAIR))
    needs, waiting = layers["data_needs"], layers["findings"].query("verdict == 'not_assessed'")
    assert set(needs.missing) == set(waiting.missing) and list(needs.findings) == sorted(needs.findings, reverse=True)
    speed = needs.set_index("setting").loc["speed"]
    assert (speed.layer, speed.feature) == ("tracks", "plain")
    assert speed.findings == sum(waiting.missing == speed.missing) and 1000 <= speed.geometry.x <= 2100


def test_an_edge_of_the_data_is_drawn_at_the_end_of_the_track():
    needs = check(**line(6000), signals=signals(("A", "main", 500, {"function": "block"})))["data_needs"]
    assert [shape.x for shape in needs[needs.missing.str.contains("edge")].geometry] == [approx(0, abs=0.01)]


def test_a_thousand_rows_of_one_cause_are_one_need_and_one_line():
    lost = crossings(*({"id": f"P{number}", "km": f"{number}+O0O"} for number in range(1000)))
    result = study.check(Inputs(**line(6000), signals=signals(*PAIR), points=lost))
    (need,) = result.layers["data_needs"].query("layer == 'points'").itertuples()
    assert need.feature == "P0, P1, P2 and 997 more" and need.findings > 0
    assert len([told for told in result.summary if "1000 rows like this" in told]) == 1


@pytest.mark.parametrize(
    ("row", "verdict"),
    [
        ({"km": "2+l20"}, "not_assessed"),  # anywhere on its line
        ({"km": "21+200"}, "not_assessed"),  # a slip of the pen, far beyond the line
        ({"km": "6+200"}, "pass"),  # just beyond the tracks
        ({"km": "2+120", "line": "l."}, "not_assessed"),
        ({"km": "2+120", "track": "9"}, "not_assessed"),
        ({"km": "2+120", "kind": "#REF!"}, "not_assessed"),
        ({"km": "4+000", "kind": "#REF!"}, "pass"),  # too far off to matter, whatever it is
        ({"km": "2+190", "width": "wide"}, "not_assessed"),
    ],
)
def test_a_row_that_cannot_be_used_puts_in_doubt_only_where_it_may_lie(row, verdict):
    layers = check(
        **line(6000), signals=signals(*PAIR), points=crossings({"id": "good", "km": "3+000"}, {"id": "bad"} | row)
    )
    assert set(layers["findings"].query("signal == 'A' and rule == 'level_crossing'").verdict) == {verdict}
    assert found(layers, "Ad", "distant_distance").verdict != "not_assessed"


def test_the_rows_of_a_line_that_is_not_drawn_put_nothing_in_doubt():
    others = [{"id": f"M{number}", "line": "M", "km": "2+120"} for number in range(3)]
    layers = check(**line(6000), signals=signals(*PAIR), points=crossings({"id": "good", "km": "3+000"}, *others))
    assert found(layers, "A", "level_crossing").verdict == "pass" and len(problems(layers, "points")) == 3


def test_a_lost_distant_may_be_the_one_that_a_signal_lacks():
    rows = signals(("Ad", "distant", 0), ("A", "main", 4100, {"function": "block"})).astype({"km": object})
    assert found(check(**line(6000), signals=rows[1:]), "A", "announcement").verdict == "warning"
    rows.loc[0, "km"] = "3+OOO"
    assert found(check(**line(6000), signals=rows), "A", "announcement").verdict == "not_assessed"


def test_the_setting_does_not_stand_in_for_a_lost_row_of_the_gradient_table():
    table = pd.DataFrame({"line": "L", "km_from": [0, "1+OOO"], "km_to": [1, 6], "gradient": [0, -30]})
    layers = check(**bare(speed=100), gradients=table, signals=signals(*PAIR), settings={"gradient": 0})
    assert found(layers, "Ad", "distant_distance").gradient != 0
    assert layers["data_needs"].query("findings > 0").iloc[0].layer == "gradients"


def test_a_post_that_cannot_be_read_matters_only_to_rows_by_km():
    posts = points(*(((x, 0), {"line": "L", "km": km}) for x, km in ((0, "0"), (2000, "2+OOO"), (6000, "6"))))
    drawn = points(*(((x, 2.5), {"id": id, "kind": kind, "direction": "increasing"}) for id, kind, x, *_ in PAIR))
    verdicts = [
        found(
            check(
                **line(6000, speed=100) | {"km_posts": posts, "gradients": None}, signals=rows, settings={"gradient": 0}
            ),
            "Ad",
            "distant_distance",
        ).verdict
        for rows in (drawn, signals(*PAIR))
    ]
    assert verdicts == ["pass", "not_assessed"]


def test_on_one_axis_a_route_from_the_line_to_a_stations_track_cannot_fail():
    rows = signals(
        ("H", "combined", 2000, {"track": "V1", "function": "home"}),
        ("X", "main", 2300, {"track": "3", "function": "departure"}),
    )
    spacing = found(check(**bare(speed=100), signals=rows, settings={"gradient": 0}), "H", "main_spacing")
    assert (spacing.verdict, spacing.missing) == ("not_assessed", "a centreline for each track")


def test_a_distant_that_may_be_out_of_service_announces_nothing_for_sure():
    rows = signals(("Ad", "distant", 1000, {"out_of_service": "perhaps"}), PAIR[1])
    assert found(check(**line(6000), signals=rows), "A", "announcement").verdict == "not_assessed"


@pytest.mark.parametrize("flaw", [{"direction": None}, {"height": "4..5", "dwarf": "yes"}])
def test_a_signal_whose_row_is_spoilt_may_still_hide_another(flaw):
    lamp = {"offset": 2.5, "height": 4.5}
    verdicts = [
        found(
            check(**line(6000), signals=signals(("A", "main", 2100, lamp), ("B", "main", 2090, other))), "A", "sighting"
        ).verdict
        for other in (lamp, lamp | flaw)
    ]
    assert verdicts == ["fail", "not_assessed"]


def test_a_lamp_height_of_zero_is_an_empty_cell():
    layers = check(**line(6000), signals=signals(("A", "main", 2100, {"height": 0})))
    assert "lamp_height" in found(layers, "A", "sighting").rests_on


def test_a_run_of_zeros_among_the_elevations_of_a_low_line_is_not_level_track():
    crest = [(x, 0, 0 if 1800 < x < 2040 else 7 - min(abs(x - 1920), 100) * 0.068) for x in range(0, 3001, 20)]
    layers = check(tracks((crest, {"speed": 120})), signals(("A", "main", 2000)))
    assert found(layers, "A", "sighting").missing == "the gradient"


def test_an_assumed_offset_stays_assumed_when_the_schedule_is_checked_again_until_the_mast_is_moved():
    schedule = check(**line(6000), signals=signals(*PAIR))["signals"]
    again = check(**line(6000), signals=schedule)
    assert again["signals"].offset.isna().all() and "lamp_offset" in found(again, "A", "sighting").rests_on
    moved = check(**line(6000), signals=schedule.set_geometry(schedule.translate(0, 0.5)))
    assert list(moved["signals"].offset) == [3, 3]
