"""Boards for the table of restrictions, and the rulebook's part in boards."""

import re

import geopandas as gpd
import pandas as pd
import pytest
from shapely.geometry import LineString

from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.placing.boards.restrictions import Restriction
from signal_siting.plugin.placing.boards.subjects import PERMANENT
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.rules.board_types import KINDS, RESTRICTION_SUBJECTS, SUBJECTS
from signal_siting.plugin.rules.rulebook import load_rulebook
from signal_siting.plugin.study import Study
from signal_siting.plugin.track.km import Km
from signal_siting.plugin.writing.output_layer import as_frame
from signal_siting.plugin.writing.styles import style_of

from ..lines import TRUE_GRID, grade, loop, post, straight, track
from .boards import BRAKES, Boards, braking, double, junction, single

BOTH_WAYS = pytest.mark.parametrize("way", [1, -1])
CIRCUM = "circumvesuviana-2011"


def row(line, start, end=None, speed=None, kind="speed_restriction", name=None):
    if end is None:
        stretches = [(at.track, at.s, at.s) for at in line.addresses.find("L", Km(start), name)]
    else:
        stretches = line.addresses.stretch("L", (Km(start), Km(end)), name)
    return Restriction(f"R{start}", kind, stretches, speed)


@BOTH_WAYS
@pytest.mark.parametrize(
    ("speed", "speed_b", "distance"), [(100, 110, 1000), (101, None, 1200), (100, 115, 1200), (None, None, 1200)]
)
def test_a_speed_restriction(way, speed, speed_b, distance):
    line = single(speed=speed, speed_b=speed_b)
    found = Boards(line, rows=[row(line, 4800, 5200, 30)])
    start = 5000 - way * 200
    warning = start - way * distance
    assert found.texts("speed_warning", way) == {warning: "30"}
    assert found.texts("speed_countdown", way) == {warning - way * 100 * n: str(n) for n in (1, 2, 3)}
    assert (found.xs("speed_start", way), found.xs("speed_end", way)) == ([start], [5000 + way * 200])
    assert ("longer distance" in found.of("speed_warning")[0].message) == (speed is None)


def test_a_warning_is_measured_along_the_track_through_a_km_jump():
    line = single(posts=[post(0, 0), post(5, 4500, back="4+500"), post("10+500", 10_000)])
    found = Boards(line, rows=[row(line, 5200, 5400, 30)])
    assert sorted(str(board.at.km) for board in found.of("speed_warning")) == ["3+700.0", "6+400.0"]


def test_each_leg_of_a_junction_is_warned_at_its_own_distance():
    line = junction(branch_speed=120)
    found = Boards(line, rows=[row(line, 5300, 5600, 30)])
    assert (found.xs("speed_warning"), found.on_the_branch("speed_warning")) == ([4300], [900])


def test_a_branch_that_joins_within_a_restriction_has_all_three_boards():
    line = junction()
    found = Boards(line, rows=[row(line, 4500, 5600, 30)])
    assert [found.on_the_branch(name) for name in ("speed_warning", "speed_start", "speed_end")] == [[1000], [0], [0]]


def test_a_loop_within_a_restriction_adds_no_board():
    line, plain = single(track(loop(4000, 5000), speed=60)), single()
    found = Boards(line, rows=[row(line, 3500, 5500, 30)])
    temporary = [board for board in found.all if board.serves == ("R3500",)]
    assert len(temporary) == len(Boards(plain, rows=[row(plain, 3500, 5500, 30)]).all) == 12


def test_a_restriction_that_starts_in_a_station_has_one_warning_and_a_start_on_each_track():
    line = single(track(loop(4000, 5000), speed=60))
    found = Boards(line, rows=[row(line, 4500, 5500, 30)])
    assert found.xs("speed_warning") == [3500]
    assert len(found.xs("speed_countdown")) == 3
    assert found.xs("speed_start") == found.xs("speed_start", y=4.5) == [4500]


def test_a_restriction_on_a_loop_alone_has_only_start_boards():
    line = single(track(loop(4000, 5000), speed=60, track="2"))
    found = Boards(line, rows=[row(line, 4300, 4600, 10, name="2")])
    assert [board.rule.name for board in found.all if board.serves == ("R4300",)] == ["speed_start"] * 2


@pytest.mark.parametrize("gap", [0, 399])
def test_adjoining_restrictions_share_one_warning_and_one_end(gap):
    line = single()
    found = Boards(line, rows=[row(line, 4000, 4500, 60), row(line, 4500 + gap, 5500, 30)])
    assert (found.texts("speed_warning", 1), found.texts("speed_warning", -1)) == ({3000: "60 / 30"}, {6500: "30 / 60"})
    assert found.texts("speed_start", 1) == {4000: "60", 4500 + gap: "30"}
    assert (found.xs("speed_end", 1), found.xs("speed_end", -1)) == ([5500], [4000])
    assert len(found.messages) == bool(gap)


@pytest.mark.parametrize(("gap", "countdowns"), [(400, 3), (999, 3), (1000, 6)])
def test_the_warning_of_a_close_restriction_stands_on_the_end_of_the_first(gap, countdowns):
    line = single()
    found = Boards(line, rows=[row(line, 4000, 4500, 60), row(line, 4500 + gap, 6000, 30)])
    assert found.texts("speed_warning", 1) == {3000: "60", 4500: "30"}
    assert found.texts("speed_warning", -1) == {7000: "30", 4500 + gap: "60"}
    assert found.xs("speed_end") == [4500, 6000]
    assert len(found.xs("speed_countdown")) == countdowns


def test_where_restrictions_overlap_the_lower_speed_holds():
    line = single()
    found = Boards(line, rows=[row(line, 4000, 6000, 60), row(line, 4500, 5000, 30)])
    assert found.texts("speed_start") == {4000: "60", 4500: "30", 5000: "60"}
    assert found.texts("speed_warning") == {3000: "60 / 30 / 60"}
    assert found.xs("speed_end") == [6000]


def test_a_swiss_warning_of_a_higher_speed_waits_for_the_end_of_the_lower():
    line = single()
    found = Boards(line, rows=[row(line, 4000, 4500, 30), row(line, 4500, 5500, 60)], book="ch-r300", **BRAKES)
    assert found.texts("speed_warning", 1) == {round(4000 - braking(100, 30)): "30", 4500: "60"}
    assert found.texts("speed_warning", -1) == {
        round(5500 + braking(100, 60)): "60",
        round(4500 + braking(100, 30)): "30",
    }
    assert found.xs("speed_end") == [5500]


@BOTH_WAYS
@pytest.mark.parametrize(("book", "distance"), [("rfi-2005", 1000), (CIRCUM, 500)])
def test_a_notified_stop(way, book, distance):
    line = single()
    found = Boards(line, rows=[row(line, 5000, kind="notified_stop")], book=book)
    assert (found.xs("stop", way), found.xs("stop_warning", way)) == ([5000], [5000 - way * distance])
    assert not found.messages


def test_a_stop_that_a_summit_hides_is_reported():
    line = single(grades=[grade(0, 4950, 70), grade(4950, 10_000, -70)])
    found = Boards(line, rows=[row(line, 5000, kind="notified_stop")])
    assert ["100 m are required" in board.message for board in found.of("stop")].count(True) == 1
    assert "blocked" in found.messages[0]


def test_a_worksite_board_on_the_right_stands_further_off_on_a_fast_line():
    line = double(speed=140)
    found = Boards(line, rows=[row(line, 4800, 5200, kind="worksite")])
    assert (found.xs("worksite", 1, y=4), found.xs("worksite", 1, y=0)) == ([3800], [3600])
    assert (found.xs("worksite", -1, y=0), found.xs("worksite", -1, y=4)) == ([6200], [6400])
    assert found.xs("worksite_end") == [5200]
    assert not found.of("worksite_whistle")


@BOTH_WAYS
@pytest.mark.parametrize("end", [5000, None])
def test_work_on_one_track_puts_whistle_boards_on_the_other(way, end):
    line = single(track(straight(0, 10_000, 4), speed=100, track="2"), track="1")
    found = Boards(line, rows=[row(line, 4000, end, kind="worksite", name="1")], book=CIRCUM)
    expected = [3700 if way > 0 else (end or 4000) + 300]
    assert found.xs("worksite", way) == found.xs("worksite_whistle", way, y=4) == expected
    assert len(found.all) == 4


@BOTH_WAYS
def test_pantograph_and_neutral_section_boards(way):
    line = single()
    rows = [row(line, 4900, 5100, kind="lowered_pantograph"), row(line, 7950, 8050, kind="neutral_section")]
    found = Boards(line, rows=rows)
    expected = {"pantograph_warning": -650, "pantograph_lower": -150, "pantograph_raise": 100}
    assert {name: (x - 5000) * way for name in expected for x in found.xs(name, way)} == expected
    assert found.xs("neutral_section", way) + found.xs("neutral_section_end", way) == [8000 - way * 50, 8000 + way * 50]


def test_a_lost_distance_and_a_kind_without_boards_are_reported():
    line = single()
    rows = [row(line, 4900, 5100, kind="lowered_pantograph")]
    assert "boards.pantograph_warning.distance" in Boards(line, rows=rows, book=CIRCUM).messages[0]
    assert Boards(line, rows=rows, book="fs-32").messages == [
        "The rulebook fs-32 has no boards for the kind lowered_pantograph."
    ]


def test_a_restriction_that_runs_off_the_data_has_no_end_there():
    line = single()
    found = Boards(line, rows=[row(line, 9000, 11_000, 30)])
    assert (found.xs("speed_start", 1), found.xs("speed_end", 1), found.xs("speed_start", -1)) == ([9000], [], [])
    assert "edge of the data" in found.messages[0]


def test_from_the_table_to_the_layer():
    tracks = gpd.GeoDataFrame({"speed": [100]}, geometry=[LineString(straight(0, 10_000))], crs=TRUE_GRID)
    rows = [
        ("stop", "fermata notificata", "5+000", None),
        ("no end", "rallentamento", "2+000", None),
        ("far", "worksite", "40+000", "41+000"),
        ("odd end", "worksite", "3+000", "soon"),
        ("odd kind", "picnic", "3+000", "3+100"),
    ]
    study = Study(Inputs(tracks=tracks, restrictions=pd.DataFrame(rows, columns=["id", "kind", "km_from", "km_to"])))
    layer = as_frame(study.boards(study.railway_facts(), UNWATCHED))
    layer = layer[layer["kind"] != "kilometre"]
    assert set(layer.serves) == {"stop"}
    warnings = layer[layer.kind == "stop_warning"]
    assert warnings[["km", "direction", "side", "clause"]].values.tolist() == [
        ["4+000.0", "increasing", "left", "13.1.1.1"],
        ["6+000.0", "decreasing", "left", "13.1.1.1"],
    ]
    assert warnings.geometry.y.round(1).tolist() == [2.5, -2.5]
    assert layer.chainage.is_monotonic_increasing and layer.id.is_unique
    refused = {problem.feature for problem in study.survey.problems if problem.layer == "restrictions"}
    assert refused == {"no end", "far", "odd end", "odd kind"}


@pytest.fixture
def own(tmp_path):
    def write(text):
        (tmp_path / "mine.toml").write_text(f'extends = "rfi-2005"\n{text}', encoding="utf-8")
        return tmp_path / "mine.toml"

    return write


def test_a_user_changes_adds_and_drops_boards(own):
    book = own(
        "boards.stop_warning.distance = 900\nboards.speed_warning.enabled = false\n"
        'boards.early = { place = "distance", kind = "other", clause = "9", before = "stop_warning", distance = 450 }'
    )
    line = single()
    found = Boards(line, rows=[row(line, 5000, kind="notified_stop"), row(line, 8000, 8100, 30)], book=book)
    assert (found.xs("stop_warning"), found.xs("early"), found.xs("speed_countdown")) == ([4100], [3650], [])


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("boards = 1", "boards"),
        ("boards.stpo.distance = 1", "boards.stpo.place"),
        ("boards.stop.distanse = 1", "boards.stop.distanse"),
        ("boards.stop.distance = -1", "boards.stop.distance"),
        ("boards.stop.kind = 'flag'", "boards.stop.kind"),
        ("boards.stop.unless = ['raining']", "boards.stop.unless"),
        ("boards.stop.before = 'halt'", "boards.stop"),
        ("boards.stop.closest = 5", "boards.stop.closest"),
        ("boards.stop.fast_distance = 5", "boards.stop.fast_distance"),
        ("boards.stop_warning.distance = 1500", "boards.stop_warning.fast_distance"),
        ("boards.halt_warning.before = 'halt_warning'", "boards.halt_warning.before"),
        ("boards.crossing_attention.rule = 'sigthing'", "boards.crossing_attention.rule"),
        ("boards.countdown_main.count = 1000", "boards.countdown_main.count"),
    ],
)
def test_a_mistake_in_a_board_names_the_key(own, text, key):
    with pytest.raises(InputError, match=rf"mine\.toml.*'{re.escape(key)}'"):
        load_rulebook(own(text))


def test_every_kind_has_a_symbol_and_every_subject_a_source():
    assert [kind for kind in KINDS if f"'{kind}'" not in style_of("boards").replace("&#x27;", "'")] == ["other"]
    assert set(SUBJECTS) == set(PERMANENT).union(*RESTRICTION_SUBJECTS.values())
