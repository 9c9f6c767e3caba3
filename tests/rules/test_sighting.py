import pytest

from ..lines import Railway, loop, track
from .bench import BRAKES, CIRCUM, FS32, FS54, RFI, SWISS, Bench, buffer_stop, graded, line, screen


def sighted(railway, distance, *others, kind="main", **more):
    """The signal S at the origin, seen from that far."""
    signal = railway.signal("S", kind, 0, function="home" if kind == "main" else None)
    return Bench(railway, signal, *others, obstacles=[screen(-distance - 0.01)], **more).one("S", "sighting")


@pytest.mark.parametrize(
    ("book", "kind", "traits", "required", "miss"),
    [
        *((book, "main", {"speed": 89}, 150, "fail") for book in (RFI, FS54)),
        *((book, "distant", {"speed": 90}, 200, "fail") for book in (RFI, FS54)),
        (RFI, "attention", {"speed": 60}, 150, "fail"),
        (RFI, "crossing", {"speed": 160}, 200, "fail"),
        (FS32, "main", {"speed": 89}, 100, "fail"),
        (FS32, "combined", {"speed": 90}, 150, "fail"),
        *((book, "second_category", {"gradient": 10}, 400, "fail") for book in (RFI, FS54, FS32)),
        *((book, "second_category", {"gradient": 9.99}, 600, "fail") for book in (RFI, FS54, FS32)),
        *((book, "second_category", {"gradient": -3}, 600, "fail") for book in (RFI, FS54)),
        *((book, "second_category", {"gradient": -3.01}, 800, "fail") for book in (RFI, FS54)),
        (FS32, "second_category", {"gradient": -5}, 600, "fail"),
        (FS32, "second_category", {"gradient": -5.01}, 800, "fail"),
        (CIRCUM, "main", {"speed": 72}, 440, "warning"),
        (CIRCUM, "stop", {}, 100, "fail"),
        (SWISS, "distant", {"speed": 90}, 250, "fail"),
    ],
)
def test_required_view(book, kind, traits, required, miss):
    railway = line(**traits)
    for distance, verdict in [(required - 1, miss), (required, "pass"), (required + 1, "pass")]:
        found = sighted(railway, distance, kind=kind, book=book, sighting_time=10, **BRAKES)
        assert (found.verdict, found.required) == (verdict, required)
        assert found.actual == pytest.approx(distance, abs=0.5)
        assert "'screen' hides it" in found.message


def test_each_row_takes_the_gradient_of_its_own_length():
    # The last 400 m are level, the last 600 m fall 6.7 per mille, and the last 800 m are level again.
    heights = [(-2000, 500), (-800, 500), (-600, 504), (-400, 500), (500, 500)]
    railway = Railway(track([(x, 0, z) for x, z in heights], speed=60))
    assert sighted(railway, 100, kind="second_category").required == 800


def test_the_speed_counts_over_the_longest_distance_of_the_table():
    for change, required in [(-199, 200), (-201, 150)]:
        railway = Railway(graded([(-2000, 0), (change, 0)], speed=100), graded([(change, 0), (500, 0)], speed=60))
        assert sighted(railway, 300).required == required


def test_unknown_speed():
    for distance, verdict in [(149, "fail"), (150, "not_assessed"), (199, "not_assessed"), (200, "pass")]:
        assert sighted(line(speed=None), distance).verdict == verdict


@pytest.mark.parametrize(("traits", "missing"), [({"gradient": None}, "gradient"), ({"start": -120}, "edge")])
def test_an_unknown_view_never_passes(traits, missing):
    found = sighted(line(**traits), 1000)
    assert found.verdict == "not_assessed"
    assert missing in found.missing


def test_in_view_from_the_buffer_stop_is_enough():
    railway = line(start=-120)
    buffer_stop(railway, -120, eastward=False)
    assert sighted(railway, 1000).verdict == "pass"


@pytest.mark.parametrize(("book", "missing"), [(SWISS, "sighting_time"), (CIRCUM, "deceleration")])
def test_without_its_setting_the_view_is_still_measured(book, missing):
    found = sighted(line(), 300, book=book)
    assert (found.verdict, found.required, round(found.actual)) == ("not_assessed", None, 300)
    assert missing in found.missing


def test_cab_signalling_warns_from_500_m():
    assert sighted(line(speed=72, cab_signalling=True), 100, book=CIRCUM, **BRAKES).verdict == "pass"
    assert sighted(line(speed=90, cab_signalling=True), 100, book=CIRCUM, **BRAKES).verdict == "warning"


@pytest.mark.parametrize(("book", "mended"), [(RFI, "pass"), (FS54, "pass"), (FS32, "fail")])
def test_an_attention_signal_makes_up_for_a_short_view(book, mended):
    railway = line(speed=60)
    for distance, verdict in [(599.8, "fail"), (600, mended), (700, mended)]:
        attention = railway.signal("T", "attention", -distance)
        assert sighted(railway, 100, attention, kind="second_category", book=book).verdict == verdict


@pytest.mark.parametrize(("book", "verdict"), [(RFI, "fail"), (SWISS, "pass")])
def test_a_repeater_is_named_and_mends_only_where_the_rulebook_says(book, verdict):
    railway = line(speed=90)
    # The screen is in front of the repeater too, so only one that stands right at it carries the view on.
    found = sighted(railway, 100, railway.signal("R", "repeater", -100.5), book=book, sighting_time=8)
    assert (found.verdict, found.other) == (verdict, None)
    assert "repeater R" in found.message
    for x in (-50, -120):
        assert sighted(railway, 100, railway.signal("R", "repeater", x), book=book, sighting_time=8).verdict == "fail"


def test_every_approach_is_searched_or_it_does_not_pass():
    railway = line(graded(loop(-180, -20), speed=100))
    found = sighted(railway, 1000)
    assert (found.verdict, len(found.views)) == ("pass", 2)
    assert sighted(railway, 1000, max_routes=1).verdict == "not_assessed"
    assert sighted(railway, 10, max_routes=1).verdict == "fail"
