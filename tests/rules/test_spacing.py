import pytest

from .bench import BRAKES, FS54, RFI, SWISS, Bench, around, line, pair


@pytest.mark.parametrize(
    ("traits", "least", "normal"),
    [({"gradient": 10}, 600, 800), ({}, 600, 1000), ({"speed": 140}, 600, 1200), ({"cab_signalling": True}, 900, 1150)],
)
def test_main_spacing(traits, least, normal):
    railway = line(**traits)
    for distance, verdict in around(least, "fail", "warning") + around(normal, "warning"):
        found = pair(railway, "combined", "main", distance).one("A", "main_spacing")
        assert (found.verdict, found.required) == (verdict, normal)
        assert found.margin == pytest.approx(distance - (least if verdict == "fail" else normal))


@pytest.mark.parametrize(("distance", "band"), [(1000, "b"), (999.8, "c"), (800, "c"), (799.8, "d"), (600, "d")])
def test_a_reduced_distance_names_its_band(distance, band):
    found = pair(line(speed=140), "combined", "main", distance).one("A", "main_spacing")
    assert f"reduced distance {band}," in found.message


def test_under_350_m_there_is_no_derogation():
    for distance, derogable in around(350, False, True):
        assert pair(line(), "combined", "main", distance).one("A", "main_spacing").derogable is derogable


@pytest.mark.parametrize(
    ("traits", "semaphore", "functions", "least", "normal"),
    [
        ({"category": "B", "gradient": 10}, False, ("block", "block"), 350, 600),
        ({"category": "B", "gradient": 10}, True, ("block", "block"), 350, 700),
        ({"category": "A"}, True, ("home", "departure"), 600, 800),
        ({"category": "A"}, True, ("block", "home"), 600, 1200),
        ({"category": "A"}, False, ("block", "home"), 600, 600),
        ({"category": "A", "cab_signalling": True}, False, ("block", "home"), 700, 700),
    ],
)
def test_main_spacing_in_1954(traits, semaphore, functions, least, normal):
    railway = line(**traits)
    for distance in (least - 0.2, least, normal - 0.2, normal):
        bench = pair(railway, "combined", "main", distance, functions, book=FS54)
        bench.layout.put(railway.signal("Ad", "distant", -1400, semaphore=semaphore))
        found = bench.one("A", "main_spacing")
        assert found.verdict == ("fail" if distance < least else "warning" if distance < normal else "pass")
        assert found.derogable


def test_a_distant_beyond_the_data_may_be_a_semaphore():
    found = pair(line(category="A"), "combined", "main", 900, book=FS54).one("A", "main_spacing")
    assert found.verdict == "not_assessed"


def test_swiss_main_signals_within_braking_distance():
    for distance, verdict in around(440, "warning"):
        bench = pair(line(speed=72), "combined", "main", distance, book=SWISS, **BRAKES)
        assert bench.one("A", "main_spacing").verdict == verdict


@pytest.mark.parametrize(("book", "too_far"), [(RFI, "warning"), (FS54, "fail")])
def test_coupling(book, too_far):
    railway = line()
    for kind, distance, verdict in [
        ("main", 1499.8, "fail"),
        ("main", 1500, "fail"),
        ("main", 1500.2, "pass"),
        ("combined", 1000, "pass"),
        ("combined", 2000, "pass"),
        ("combined", 2000.2, too_far),
    ]:
        found = pair(railway, kind, "main", distance, book=book).one("A", "coupling")
        assert (found.verdict, found.other, found.margin >= 0) == (verdict, "B", verdict == "pass")


@pytest.mark.parametrize(("rule", "limit"), [("main_spacing", 1000), ("coupling", 1500)])
def test_the_next_signal_may_stand_just_beyond_the_data(rule, limit):
    for end, verdicts in [(limit - 1, {None: "not_assessed"}), (limit + 1, {})]:
        railway = line(end=end)
        assert Bench(railway, railway.signal("A", "main", 0)).verdicts("A", rule) == verdicts


def test_coded_length():
    railway = line(cab_signalling=True)
    for length, verdict in around(450, "fail"):
        bench = Bench(railway, railway.signal("A", "main", 0, coded_length=length))
        assert bench.one("A", "coded_length").verdict == verdict
