import pytest

from ..lines import Railway, loop
from .bench import BRAKES, FS32, FS54, RFI, SWISS, Bench, around, buffer_stop, graded, line, pair

NORMAL_DISTANCES = [
    (RFI, {"speed": 110, "gradient": 10}, 800),
    (RFI, {"speed": 110, "gradient": 9.99}, 1000),
    (RFI, {"speed": 111, "gradient": 10}, 1000),
    (RFI, {"speed": 111, "gradient": -20}, 1200),
    (RFI, {"speed": 110, "speed_b": 120}, 1000),
    (RFI, {"speed": 110, "speed_b": 121}, 1200),
    (RFI, {"speed": 160, "category": "B"}, 1200),
    (RFI, {"speed": 160, "cab_signalling": True}, 1350),
    (FS54, {"category": "B", "gradient": 10}, 700),
    (FS54, {"category": "B", "gradient": 9.99}, 1000),
    (FS54, {"category": "A", "gradient": 10}, 1000),
    (FS54, {"category": "A"}, 1200),
    (FS54, {"category": "A", "cab_signalling": True}, 1350),
    (FS32, {"speed": 70, "gradient": 10}, 400),
    (FS32, {"speed": 40, "gradient": 9.99}, 700),
    (FS32, {"speed": 70, "gradient": -5}, 700),
    (FS32, {"speed": 70, "gradient": -5.01}, 1000),
    (FS32, {"speed": 75, "gradient": 10}, 500),
    (FS32, {"speed": 80}, 850),
    (FS32, {"speed": 85, "gradient": -6}, 1150),
    (FS32, {"speed": 90, "gradient": 10}, 800),
    (FS32, {"speed": 120}, 1000),
    (FS32, {"speed": 120, "gradient": -6}, 1200),
    (SWISS, {"speed": 72}, 440),
]


@pytest.mark.parametrize(("book", "traits", "required"), NORMAL_DISTANCES)
def test_distant_distance(book, traits, required):
    railway = line(**traits)
    for distance, verdict in around(required, "fail"):
        found = pair(railway, "distant", "main", distance, book=book, **BRAKES).one("A", "distant_distance")
        assert (found.verdict, found.required, found.other) == (verdict, required, "B")
        assert (found.actual, found.margin) == pytest.approx((distance, distance - required))


@pytest.mark.parametrize(
    ("book", "traits", "low", "high", "missing"),
    [
        (RFI, {"speed": None}, 1000, 1200, "the line speed"),
        (RFI, {"gradient": None}, 800, 1000, "the gradient"),
        (RFI, {"cab_signalling": None}, 1000, 1150, "whether there is cab signalling"),
        (FS54, {"speed": 160}, 1000, 1200, "the line's category"),
        (FS32, {"speed": 80, "gradient": None}, 600, 1100, "the gradient"),
    ],
)
def test_an_unknown_passes_only_in_its_worst_case(book, traits, low, high, missing):
    railway = line(**traits)
    for distance, verdict in [(low - 0.2, "fail"), (low, "not_assessed"), *around(high, "not_assessed")]:
        found = pair(railway, "distant", "main", distance, book=book).one("A", "distant_distance")
        assert (found.verdict, found.required) == (verdict, high)
        assert found.missing == (missing if verdict == "not_assessed" else None)


@pytest.mark.parametrize(
    ("book", "traits", "settings"),
    [
        (FS32, {"speed": 121}, {}),
        (FS32, {"speed": None}, {}),
        (SWISS, {}, {"deceleration": 1}),
        (SWISS, {"speed": None}, BRAKES),
        (SWISS, {"gradient": None}, BRAKES),
    ],
)
def test_a_requirement_without_a_bound_never_passes(book, traits, settings):
    found = pair(line(**traits), "distant", "main", 5000, book=book, **settings).one("A", "distant_distance")
    assert (found.verdict, found.required) == ("not_assessed", None)
    assert found.missing


def test_the_message_says_why_that_row_applies():
    found = pair(line(speed=140, gradient=-12), "distant", "main", 1100).one("A", "distant_distance")
    assert found.message == (
        "It stands 1100 m before B. Required: 1200 m (group 4, category A, 140 km/h, mean gradient -12‰)."
    )


@pytest.mark.parametrize(("gradient", "required"), [(-2, 850), (-2.01, 1000), (10, 800)])
def test_circular_32_lets_a_departure_signals_distant_stand_closer(gradient, required):
    for distance, verdict in around(required, "fail"):
        bench = pair(line(gradient=gradient), "combined", "main", distance, ("home", "departure"), book=FS32)
        assert bench.one("A", "distant_distance").verdict == verdict


def test_an_inferred_function_earns_no_relief():
    railway = line(graded(loop(300, 1000), speed=100))
    main = railway.signal("B", "main", 900)
    assert Bench(railway, railway.signal("A", "distant", 0), main, book=FS32).verdicts("A", "distant_distance") == {
        "B": "not_assessed"
    }


def test_the_worst_of_two_routes_governs():
    railway = line(graded(loop(200, 800), speed=140))
    found = pair(railway, "distant", "main", 1100).one("A", "distant_distance")
    assert (found.verdict, found.speed) == ("fail", 140)


def test_a_route_that_leaves_the_data_too_soon_is_not_assessed():
    railway = line(graded([(200, 0), (300, 10), (600, 40)], speed=100, line="B"))
    assert pair(railway, "distant", "main", 1100).verdicts("A", "distant_distance") == {
        "B": "pass",
        None: "not_assessed",
    }


def test_a_distant_with_no_main_signal_is_not_assessed():
    assert pair(line(), "distant", "repeater", 1100).verdicts("A", "distant_distance") == {None: "not_assessed"}


@pytest.mark.parametrize(("barriers", "verdicts"), [(True, {"X": "fail"}), (None, {"X": "not_assessed"}), (False, {})])
def test_a_distant_is_measured_to_the_signal_of_a_barrier_crossing_on_the_way(barriers, verdicts):
    railway = line()
    signals = [railway.signal("A", "distant", 0), railway.signal("X", "crossing", 500)]
    assert Bench(railway, *signals).verdicts("A", "distant_distance") == {"X": "fail"}
    marks = [railway.mark("PL", "level_crossing", 600, width=8, barriers=barriers)]
    bench = Bench(railway, *signals, railway.signal("B", "main", 1000), marks=marks)
    assert bench.verdicts("A", "distant_distance") == {"B": "pass"} | verdicts


@pytest.mark.parametrize(("barriers", "verdicts"), [(True, ["warning"]), (None, ["not_assessed"]), (False, [])])
def test_a_barrier_crossings_signal_is_announced(barriers, verdicts):
    railway = line()
    marks, own = (
        [railway.mark("PL", "level_crossing", 100, width=8, barriers=barriers)],
        railway.signal("X", "crossing", 0),
    )
    assert [one.verdict for one in Bench(railway, own, marks=marks).all("X", "announcement")] == verdicts
    announced = Bench(railway, own, railway.signal("D", "distant", -1000), marks=marks).all("X", "announcement")
    assert [one.verdict for one in announced] == ["pass"] * len(verdicts)


def test_a_distant_is_measured_to_a_stop_signal():
    for distance, verdict in around(1000, "fail"):
        assert pair(line(), "distant", "stop", distance).verdicts("A", "distant_distance") == {"B": verdict}


@pytest.mark.parametrize(
    ("others", "departure", "verdict"),
    [
        ([loop(0, 800)], True, "pass"),
        ([loop(0, 800)], False, "warning"),
        ([loop(0, 800), [(-6000, -4), (9000, -4)]], True, "warning"),  # a double line
        ([], True, "warning"),  # a block signal
    ],
)
def test_an_attention_signal_stands_in_only_at_a_crossing_station(others, departure, verdict):
    railway = line(*(graded(points, speed=100) for points in others))
    signals = [railway.signal("A", "attention", -1000), railway.signal("H", "combined", -150)]
    bench = Bench(railway, *signals, *[railway.signal("X", "main", 700)] * departure)
    assert bench.one("H", "announcement").verdict == verdict


def test_a_distant_on_a_main_signals_mast_refers_to_the_next():
    railway = line()
    signals = railway.signal("A", "main", 0), railway.signal("Bd", "distant", 0), railway.signal("B", "main", 1200)
    bench = Bench(railway, *signals)
    assert bench.verdicts("Bd", "distant_distance") == bench.verdicts("A", "coupling") == {"B": "pass"}
    assert bench.one("B", "announcement").verdict == "pass"


def test_a_train_that_cannot_stop_fails():
    bench = pair(line(gradient=-60), "distant", "main", 5000, book=SWISS, **BRAKES)
    found = bench.one("A", "distant_distance")
    assert (found.verdict, found.required) == ("fail", None)
    assert "cannot stop" in found.message


@pytest.mark.parametrize(("book", "miss"), [(RFI, "warning"), (FS54, "warning"), (SWISS, "fail")])
def test_announcement(book, miss):
    for earlier, verdict in [("distant", "pass"), ("combined", "pass"), ("main", miss), ("repeater", miss)]:
        bench = pair(line(), earlier, "main", 1200, book=book, route_search=3000)
        assert bench.verdicts("B", "announcement") == {None: verdict}


def test_each_approach_needs_its_announcement():
    railway = line(graded([(-4000, 400), (400, 10), (500, 0)], speed=100, line="B"))
    assert pair(railway, "distant", "main", 1200, route_search=3000).one("B", "announcement").verdict == "warning"
    # The branch's data end 5.2 km back: too far for a distant to stand beyond them, unless the setting says it may.
    for furthest, verdict in ((5000, "warning"), (5500, "not_assessed")):
        assert (
            pair(railway, "distant", "main", 1200, furthest_distant=furthest).one("B", "announcement").verdict
            == verdict
        )


def test_trains_that_start_at_a_buffer_stop_need_no_announcement():
    railway = line(start=-300)
    buffer_stop(railway, -300, eastward=False)
    assert not Bench(railway, railway.signal("A", "main", 0)).all("A", "announcement")


def test_a_swiss_board_announces_a_home_signal_from_braking_distance():
    for distance, verdict in around(440, "fail"):
        bench = pair(line(speed=72), "attention", "main", distance, (None, "home"), book=SWISS, **BRAKES)
        assert (bench.one("A", "announcement").verdict, bench.one("B", "announcement").verdict) == (verdict, "pass")
    bench = pair(line(), "attention", "main", 900, (None, "block"), book=SWISS)
    assert bench.one("B", "announcement").verdict == "fail"


@pytest.mark.parametrize("traits", [{"speed": 81}, {"speed": 110}, {"speed": 80, "speed_b": 91}])
def test_attention_before_a_second_category_signal(traits):
    railway = line(**traits)
    for distance, verdict in around(1000, "fail"):
        bench = pair(railway, "attention", "second_category", distance)
        assert (bench.verdicts("A", "attention"), bench.verdicts("B", "attention")) == ({"B": verdict}, {None: verdict})
    assert pair(railway, "repeater", "second_category", 1000).one("B", "attention").verdict == "fail"


@pytest.mark.parametrize(
    ("traits", "earlier", "verdict"),
    [
        ({"speed": 80, "speed_b": 90}, "repeater", "pass"),
        ({"speed": 111}, "attention", "fail"),
        ({"speed": None}, "attention", "not_assessed"),
        ({"speed": None, "category": "B"}, "attention", "pass"),
        ({"speed": None, "category": "B"}, "repeater", "not_assessed"),
    ],
)
def test_where_a_second_category_signal_may_stand(traits, earlier, verdict):
    assert pair(line(**traits), earlier, "second_category", 1000).one("B", "attention").verdict == verdict


def test_attention_before_a_main_signal():
    for distance, verdict in around(800, "warning"):
        assert pair(line(), "attention", "main", distance).verdicts("A", "attention") == {"B": verdict}


@pytest.mark.parametrize(("book", "rule"), [(FS54, "attention"), (FS32, "second_category")])
def test_the_circulars_keep_second_category_signals_below_90(book, rule):
    for speed, verdict in [(89, "pass"), (90, "fail"), (91, "fail"), (None, "not_assessed")]:
        assert pair(line(speed=speed), "attention", "second_category", 900, book=book).one("B", rule).verdict == verdict


def test_dwarf_signals_up_to_40():
    for speed, verdict in [(39, "pass"), (40, "pass"), (41, "fail"), (None, "not_assessed")]:
        railway = line(speed=speed)
        bench = Bench(railway, railway.signal("A", "main", 0, dwarf=True), railway.signal("B", "main", 99), book=SWISS)
        assert (bench.one("A", "dwarf").verdict, bench.all("B", "dwarf")) == (verdict, [])


def test_a_moved_signal_is_judged_where_it_now_stands():
    railway = Railway(graded([(-2000, 0), (3000, 0)], speed=100))
    bench = pair(railway, "distant", "main", 900)
    assert bench.one("A", "distant_distance").verdict == "fail"
    bench.layout.put(railway.signal("B", "main", 1000))
    assert bench.one("A", "distant_distance").verdict == "pass"
