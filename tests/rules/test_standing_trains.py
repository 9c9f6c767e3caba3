"""Where a train stands when a signal holds it, and where the mast itself stands."""

import math

import pytest

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.rules import BUILT_IN
from signal_siting.plugin.rules.rulebook import load_rulebook
from signal_siting.plugin.track.spans import NamedSpan

from ..lines import loop
from .bench import CIRCUM, FS32, RFI, SWISS, Bench, around, graded, line

TRAIN = 1.1 * (11 * 60 / 2 + 50)  # of 60 axles
CLEAR = 3.555 / math.sin(math.atan(0.1))  # from the toe of a loop to its fouling point


def verdicts(railway, rule, x, y=0, kind="main", signal=None, **more):
    bench = Bench(railway, railway.signal("A", kind, x, y, **(signal or {})), **more)
    return sorted(bench.verdicts("A", rule).values())


@pytest.mark.parametrize("book", BUILT_IN)
def test_a_signal_past_the_fouling_point_fails_under_every_rulebook(book):
    clear = CLEAR * (3.07 / 3.555 if book == CIRCUM else 1)
    for distance, verdict in around(clear, "fail"):
        assert verdicts(line(graded(loop(0, 800))), "fouling", 800 - distance, book=book) == [verdict]


def test_on_a_switch_a_diamond_or_a_crossing():
    railway = line(graded(loop(0, 800)), graded([(2000, -100), (3000, 0), (4000, 100)], line="X"))
    marks = [railway.mark("PL", "level_crossing", -500, width=10), railway.mark("Q", "level_crossing", -900)]
    expected = {
        -1: "pass",
        1: "fail",
        CLEAR + 1: "pass",
        -504: "fail",
        -496: "fail",
        -494: "pass",
        -895: "not_assessed",
    }
    assert {x: verdicts(railway, "fouling", x, marks=marks)[0] for x in expected} == expected
    assert verdicts(railway, "fouling", 3010) != ["pass"]
    assert verdicts(railway, "fouling", 1, kind="distant") == []


def test_a_fouling_point_far_from_its_toe_is_a_doubt():
    """The loop is drawn 3.2 m from the main line for its last 300 m."""
    railway = line(graded([(0, 0), (45, 4.5), (450, 4.5), (500, 3.2), (768, 3.2), (800, 0)]))
    assert [verdicts(railway, "fouling", x) for x in (400, 700, 790)] == [["pass"], ["not_assessed"], ["fail"]]
    marks = [railway.mark("TL", "fouling_point", 750)]
    assert [verdicts(railway, "fouling", x, marks=marks) for x in (700, 760)] == [["pass"], ["fail"]]


def test_fouling_cannot_be_switched_off_and_holds_in_a_rulebook_of_ones_own(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('extends = "rfi-2005"\nrules.fouling.enabled = false\n')
    with pytest.raises(InputError, match="cannot be switched off"):
        load_rulebook(own)
    own.write_text('[rules.double]\ncheck = "double_track"\nclause = "1"\nkinds = ["main"]\n')
    assert verdicts(line(graded(loop(0, 800))), "fouling", 790, book=own) == ["fail"]


def test_a_users_rule_keeps_its_name_when_a_built_in_one_takes_it(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('extends = "fs-32"\n[rules.mast]\ncheck = "double_track"\nclause = "1"\nkinds = ["main"]\n')
    assert verdicts(line(), "mast", 0, book=own) == ["fail"]


def test_the_longest_train_is_clear_of_the_fouling_point_behind_it():
    railway = line(graded(loop(0, 800)), graded([(300, 0), (250, -5), (100, -5)], service="yard"))
    for length, verdict in around(TRAIN, "warning"):
        assert verdicts(railway, "train_fits", CLEAR + length, max_axles=60) == [verdict]
    assert verdicts(railway, "train_fits", 400) == []
    assert verdicts(railway, "train_fits", 400, book=SWISS, longest_train=400) == ["warning"]


def test_a_waiting_train_keeps_off_roads_and_out_of_neutral_sections():
    railway = line()
    road = {"marks": [railway.mark("PL", "level_crossing", -5, width=10)]}
    section = {"neutral": [NamedSpan("N", railway.at(0).track, *sorted(railway.at(x).s for x in (-900, 0)))]}
    for given in (road, section):
        for distance, verdict in around(TRAIN, "warning"):
            assert verdicts(railway, "stopping_place", distance, max_axles=60, **given) == [verdict]
    assert verdicts(railway, "stopping_place", -100, **section) == ["warning"]


@pytest.mark.parametrize(
    ("offset", "book", "expected"),
    [
        (None, RFI, []),
        (2.5, RFI, ["pass"]),
        (1.2, RFI, ["fail"]),
        (3.2, RFI, ["fail"]),
        (3.2, FS32, ["warning"]),
        (40, RFI, ["fail"]),
    ],
)
def test_a_mast_stands_out_of_every_gauge_and_near_its_track(offset, book, expected):
    assert verdicts(line(graded(loop(0, 800))), "mast", 400, signal={"offset": offset}, book=book) == expected
