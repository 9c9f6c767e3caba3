"""The signals of level crossings."""

import pytest

from .bench import BRAKES, CIRCUM, RFI, SWISS, Bench, line
from .test_equipment import station


def crossing(railway, x, **more):
    return railway.mark(f"P{x}", "level_crossing", x, width=8, **more)


@pytest.mark.parametrize(
    ("book", "x", "verdict"), [(CIRCUM, -104, "pass"), (CIRCUM, -105, "warning"), (SWISS, -900, "pass")]
)
def test_only_the_circumvesuviana_wants_it_as_near_as_it_can_be(book, x, verdict):
    railway = line()
    finding = Bench(railway, railway.signal("A", "crossing", x), marks=[crossing(railway, 0)], book=book).one(
        "A", "crossing_signal"
    )
    assert (finding.verdict, finding.other, finding.actual) == (verdict, "P0", -x - 4)


@pytest.mark.parametrize("book", [CIRCUM, SWISS])
@pytest.mark.parametrize(("x", "verdict"), [(50, "warning"), (8950, "not_assessed")])
def test_a_signal_with_no_crossing_beyond_it(book, x, verdict):
    railway = line()
    bench = Bench(railway, railway.signal("A", "crossing", x), marks=[crossing(railway, 0)], book=book)
    assert bench.one("A", "crossing_signal").verdict == verdict


def covered(bench):
    return {one.other: one.verdict for one in bench.checker.check_layout(["own_signal"])}


@pytest.mark.parametrize(("book", "miss"), [(CIRCUM, "fail"), (RFI, "warning"), (SWISS, "warning")])
def test_a_crossing_that_asks_for_a_signal_has_one_from_each_side(book, miss):
    railway = line()
    marks = [crossing(railway, 0, own_signal=True), crossing(railway, 5000)]
    east, west = railway.signal("E", "crossing", -60), railway.signal("W", "crossing", 60, eastward=False)
    assert covered(Bench(railway, east, marks=marks, book=book)) == {"P0": miss}
    assert covered(Bench(railway, east, west, marks=marks, book=book)) == {"P0": "pass"}


@pytest.mark.parametrize(
    ("gap", "settings", "verdict"), [(500, {}, "pass"), (501, {}, "fail"), (440, BRAKES, "pass"), (441, BRAKES, "fail")]
)
def test_crossings_share_a_signal_if_a_train_cannot_stop_between_them(gap, settings, verdict):
    railway = line(speed=72)
    marks = [crossing(railway, x, own_signal=True) for x in (0, gap)]
    signals = railway.signal("E", "crossing", -20), railway.signal("W", "crossing", gap + 20, eastward=False)
    assert set(covered(Bench(railway, *signals, marks=marks, book=CIRCUM, **settings)).values()) == {verdict}


@pytest.mark.parametrize(("x", "verdict"), [(-100, "pass"), (-300, "fail")])
def test_between_a_stations_signals_they_cover_the_crossing(x, verdict):
    railway = station()
    signals = (
        railway.signal("H", "main", -200, function="home"),
        *(railway.signal(f"X{y}", "main", 70, y, eastward=False, function="departure") for y in (0, 4.5)),
    )
    bench = Bench(railway, *signals, marks=[crossing(railway, x, own_signal=True)], book=CIRCUM)
    assert covered(bench) == {f"P{x}": verdict}
