"""Each entry of a station or junction is protected."""

import pytest

from ..lines import loop
from .bench import FS32, FS54, RFI, SWISS, Bench, around, graded, line, parallel


def from_the_west(railway, *signals, y=0, **more):
    """The findings on the entries that eastbound trains come to on one track."""
    findings = Bench(railway, *signals, **more).checker.check_layout(["home_signal"])
    ends = [(one, one.stretch.position(one.stretch.length)) for one in findings]
    return [one.verdict for one, end in ends if end.heading()[0] > 0 and round(end.point()[1]) == y]


def test_the_home_signal_stands_within_a_stations_length():
    railway = line(graded(loop(0, 800)))
    for x, verdict in [(-2000.2, "fail"), (-2000, "pass"), (-0.1, "pass"), (0, "pass"), (0.2, "fail")]:
        assert from_the_west(railway, railway.signal("H", "main", x)) == [verdict]


@pytest.mark.parametrize(("kind", "verdict"), [("second_category", "pass"), ("distant", "fail"), ("crossing", "fail")])
def test_only_a_main_or_second_category_signal_protects(kind, verdict):
    railway = line(graded(loop(0, 800)))
    assert from_the_west(railway, railway.signal("H", kind, -500)) == [verdict]


@pytest.mark.parametrize(("book", "verdict"), [(RFI, "fail"), (FS54, "fail"), (FS32, "warning"), (SWISS, "warning")])
def test_without_a_clause_it_is_only_good_practice(book, verdict):
    assert from_the_west(line(graded(loop(0, 800))), book=book) == [verdict]


def test_the_signal_may_stand_beyond_the_edge_of_the_data():
    assert from_the_west(line(graded(loop(0, 800)), start=-1999)) == ["not_assessed"]


def test_the_departure_signal_of_the_station_before_is_no_home_signal():
    railway = line(graded(loop(-1800, -1000)), graded(loop(0, 800)))
    signals = [railway.signal("H", "main", -2000), *(railway.signal(f"X{y}", "main", -1100, y) for y in (0, 4.5))]
    assert from_the_west(railway, *signals) == ["pass", "fail"]


def test_an_indicator_post_counts_on_a_minor_line_where_the_rulebook_allows_it():
    def verdicts(distance, speed=60, **more):
        railway = line(graded(loop(0, 800)), speed=speed)
        return from_the_west(railway, marks=[railway.mark("P", "indicator_post", -distance)], **more)

    for distance, verdict in around(100, "fail"):
        assert verdicts(distance) == [verdict]
    assert verdicts(150, speed=140) == verdicts(150, book=FS54) == ["fail"]


def test_a_track_that_is_signalled_only_the_other_way_is_no_entry():
    railway = line(parallel(4), graded([(0, 0), (60, 4)]))
    eastbound, westbound = railway.signal("E", "main", -200, 4), railway.signal("W", "main", 300, eastward=False)
    assert from_the_west(railway, eastbound, westbound) == []
    assert from_the_west(railway, westbound, y=4) == from_the_west(railway, eastbound) == ["fail"]
    assert from_the_west(railway, eastbound, westbound, railway.signal("D", "distant", -1200)) == ["fail"]


def test_a_single_line_is_an_entry_however_it_is_signalled():
    railway = line(graded(loop(0, 800)))
    assert from_the_west(railway, railway.signal("W", "main", 1000, eastward=False)) == ["fail"]
