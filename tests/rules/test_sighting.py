import math
from dataclasses import replace

import pytest

from ..lines import Railway, arc, grade, loop, track
from .bench import BRAKES, CIRCUM, FS32, FS54, RFI, SWISS, Bench, buffer_stop, graded, line, parallel, screen

SURVEYED = {"offset": 2.5, "height": 4.5}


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


def curved():
    railway = Railway(track(arc(500, 1000), speed=100), grades=[grade(0, 1000, 0, 100)])
    return railway, railway.signal("S", "main", *arc(500, 700)[-1], function="home")


def test_unknown_ground_is_a_need_that_a_setting_can_stand_in_for():
    found = Bench(*curved()).one("S", "sighting")
    assert (found.verdict, found.need.layer, found.need.setting) == ("not_assessed", "terrain", "ground")
    found = Bench(*curved(), ground="level").one("S", "sighting")
    assert (found.verdict, found.rests_on) == ("pass", ("ground", "lamp_height", "lamp_offset"))


def test_an_unknown_underside_is_a_need_that_names_the_obstacle():
    roof = replace(screen(-60), bottom=math.nan, spans_a_track=True)
    railway = line()
    need = Bench(railway, railway.signal("S", "main", 0), obstacles=[roof]).one("S", "sighting").need
    assert (need.layer, need.feature, need.setting) == ("obstacles", "screen", "obstacle_clearance")
    assert need.xy[0] == pytest.approx(-60)


@pytest.mark.parametrize(
    ("own", "other", "verdict"), [(SURVEYED, SURVEYED, "fail"), (SURVEYED, {}, "warning"), ({}, SURVEYED, "warning")]
)
def test_the_head_of_another_signal_hides_a_lamp_until_it_is_moved(own, other, verdict):
    railway = line()
    back = railway.signal("Back", "main", -8, eastward=False, side="right", **other)
    bench = Bench(railway, railway.signal("S", "main", 0, **own), back)
    found = bench.one("S", "sighting")
    # The line of sight passes the head 2.5 x 8 / d from its middle, and the head reaches 0.35 m.
    assert (found.verdict, found.views[0].blocked_by) == (verdict, "Back")
    assert found.actual == pytest.approx(2.5 * 8 / 0.35, abs=2)
    bench.layout.put(replace(back, position=railway.at(-100, eastward=False)))
    assert bench.one("S", "sighting").verdict == "pass"
    bench.layout.put(back)
    assert bench.one("S", "sighting").verdict == verdict


def test_a_head_of_the_next_track_hides_but_not_a_dwarf_or_one_on_the_same_mast():
    railway = line(parallel(5))
    signal = railway.signal("S", "main", 0, **SURVEYED)
    for other, verdict in [
        (railway.signal("O", "main", -8, 5, side="right", **SURVEYED), "fail"),
        (railway.signal("O", "shunting", -8, 5, side="right", offset=2.5, dwarf=True), "pass"),
        (railway.signal("O", "distant", -0.5, **SURVEYED), "pass"),
    ]:
        assert Bench(railway, signal, other).one("S", "sighting").verdict == verdict
