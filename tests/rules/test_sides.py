import pytest

from ..lines import loop
from .bench import CIRCUM, FS54, RFI, SWISS, Bench, graded, line, parallel

PLACES = {
    "single": lambda: line(),
    "left-hand track": lambda: line(parallel(-4)),
    "right-hand track": lambda: line(parallel(4)),
    "loop on the left": lambda: line(graded(loop(-300, 300))),
    "loop on the right": lambda: line(graded(loop(-300, 300, -4.5))),
    "siding on the left": lambda: line(parallel(4, service="siding")),
    "branch on the left": lambda: line(graded([(-100, 0), (-50, 4), (200, 4), (3000, 900)], line="B")),
    "station on the right-hand track": lambda: line(parallel(4), graded(loop(-300, 300, -4.5))),
    "left-hand track in a tunnel": lambda: line(parallel(-4, tunnel=True), tunnel=True),
}


def side(railway, book=RFI, kind="main", **more):
    return Bench(railway, railway.signal("A", kind, 0, **more), book=book).one("A", "side").verdict


@pytest.mark.parametrize(
    ("place", "rfi_left", "rfi_right", "swiss_right", "double"),
    [
        ("single", "pass", "warning", "pass", False),
        ("left-hand track", "pass", "fail", "fail", True),
        ("right-hand track", "fail", "pass", "pass", True),
        ("loop on the left", "pass", "warning", "pass", False),
        ("loop on the right", "pass", "warning", "fail", False),
        ("siding on the left", "pass", "warning", "pass", False),
        ("branch on the left", "pass", "warning", "pass", False),
        ("station on the right-hand track", "fail", "pass", "fail", True),
        ("left-hand track in a tunnel", "pass", "fail", "pass", True),
    ],
)
def test_side(place, rfi_left, rfi_right, swiss_right, double):
    railway = PLACES[place]()
    for book, left, right in [(RFI, rfi_left, rfi_right), (FS54, "pass", "fail"), (SWISS, "pass", swiss_right)]:
        verdicts = [side(railway, book, side=one) for one in ("left", "right", "above", None)]
        assert verdicts == [left, right, "pass", "not_assessed"]
    assert [side(railway, kind="second_category", side=one) for one in ("left", "right")] == ["pass", "fail"]
    bench = Bench(railway, railway.signal("A", "main", 0, function="block"), book=CIRCUM)
    assert bench.one("A", "block").verdict == ("pass" if double else "fail")


def test_a_loop_of_a_double_line_is_no_running_line():
    railway = PLACES["station on the right-hand track"]()
    assert Bench(railway, railway.signal("A", "main", 0, -4.5)).one("A", "side").verdict == "pass"


@pytest.mark.parametrize("book", [RFI, FS54, SWISS])
def test_no_track_between(book):
    railway = PLACES["loop on the left"]()
    assert [side(railway, book, offset=offset) for offset in (4.4, 4.6, 20)] == ["pass", "fail", "fail"]


@pytest.mark.parametrize("book", [RFI, FS54])
def test_standing_starts_are_freer(book):
    assert side(line(), book, side="right", function="departure", standing_start=True) == "pass"
    assert side(line(), book, side="right", function="home", standing_start=True) != "pass"


def test_screens():
    right_hand = PLACES["right-hand track"]()
    assert [side(line(), screen=screen) for screen in ("round", "square")] == ["pass", "fail"]
    assert [side(right_hand, side="right", screen=screen) for screen in ("round", "square")] == ["fail", "pass"]


@pytest.mark.parametrize(("place", "miss"), [("single", "warning"), ("left-hand track", "fail")])
def test_a_distant_stands_on_its_main_signals_side(place, miss):
    railway = PLACES[place]()
    for main_side, verdict in [("left", None), ("above", None), ("right", miss)]:
        bench = Bench(railway, railway.signal("A", "distant", 0), railway.signal("B", "main", 1200, side=main_side))
        assert bench.verdicts("A", "side").get("B") == verdict


def test_a_crossover_may_lead_to_a_signal_on_the_other_side():
    railway = line(parallel(-4), graded([(500, 0), (560, -4)]))
    signals = railway.signal("A", "distant", 0), railway.signal("B", "main", 1200, -4, side="right")
    assert Bench(railway, *signals).verdicts("A", "side") == {None: "pass"}


@pytest.mark.parametrize(
    ("kind", "good", "bad"),
    [
        ("main", ["A", "C12"], ["12", "AB", "A*"]),
        ("distant", ["B2*"], ["B2", "C*", "B2**"]),
        ("repeater", ["B2**", "B2***"], ["B2*"]),
    ],
)
def test_swiss_names(kind, good, bad):
    railway = line()
    for name in good + bad:
        signals = railway.signal("A", kind, 0, name=name), railway.signal("B", "main", 900, name="B2")
        assert Bench(railway, *signals, book=SWISS).one("A", "naming").verdict == (
            "pass" if name in good else "warning"
        )
