"""Permanent boards. The lines run along the x axis, so a board's x is its place."""

import numpy as np
import pytest

from signal_siting.plugin.sight.obstacles import Obstacle, circle, edges_of

from ..lines import Railway, arc, grade, loop, post, straight, track
from .boards import BRAKES, Boards, braking, double, junction, single

BOTH_WAYS = pytest.mark.parametrize("way", [1, -1])
CIRCUM = "circumvesuviana-2011"


def station(**traits):
    return single(track(loop(4000, 5000), speed=60), **traits)


@BOTH_WAYS
def test_countdown_boards_count_down_on_the_signals_side(way):
    line = single()
    found = Boards(line, line.signal("A", "distant", 5000, eastward=way > 0, side="right"))
    assert found.texts("countdown_distant", way) == {5000 - way * 100 * n: str(n) for n in (1, 2, 3)}
    assert {board.side for board in found.all} == {"right"}
    assert "countdown_spacing 100 m" in found.all[0].message


def test_the_settings_change_count_and_spacing():
    line = single()
    found = Boards(line, line.signal("A", "main", 5000), countdown_boards=2, countdown_spacing=75)
    assert found.xs("countdown_main") == [4850, 4925]


def test_distances_are_along_the_track_through_a_km_jump():
    line = single(posts=[post(0, 0), post("5+350", 4850, back="4+850"), post("10+500", 10_000)])
    found = Boards(line, line.signal("A", "main", 5000))
    assert sorted(str(board.at.km) for board in found.all) == ["4+700.0", "4+800.0", "5+400.0"]


def test_each_leg_of_a_junction_has_its_countdown_and_the_shared_track_only_one():
    line = junction()
    found = Boards(line, line.signal("A", "main", 5150))
    assert found.xs("countdown_main") == [4850, 4950, 5050]
    assert found.on_the_branch("countdown_main") == [50, 150]


def test_a_countdown_does_not_reach_past_the_signal_before():
    line = single()
    found = Boards(
        line, line.signal("A", "main", 5000), line.signal("B", "repeater", 4950), line.signal("C", "main", 4750)
    )
    assert [board.text for board in found.all if board.serves == ("A",)] == ["1", "2"]


def test_only_the_through_tracks_departure_signal_has_a_countdown():
    line = station()
    signals = [line.signal(name, "main", 4900, y, function="departure") for name, y in (("main", 0), ("loop", 4.5))]
    assert {board.serves for board in Boards(line, *signals).of("countdown_main")} == {("main",)}
    assert not Boards(line, *signals, book=CIRCUM).of("countdown")


@pytest.mark.parametrize(("way", "last"), [(1, 400), (-1, 800)])
def test_the_last_board_before_a_second_category_signal_is_at_the_attention_distance(way, last):
    line = single(gradient=12)
    signal = line.signal("A", "second_category", 5000, eastward=way > 0)
    texts = Boards(line, signal).texts("countdown_second_category", way)
    assert texts == {5000 - way * (last + 100 * n): str(n + 1) for n in range(3)}
    assert not Boards(line, signal, line.signal("B", "attention", 5000 - way * 800, eastward=way > 0)).all


def test_the_edge_of_the_data_is_reported_once():
    line = single()
    found = Boards(line, line.signal("A", "main", 150), line.signal("B", "distant", 9950, eastward=False))
    assert found.xs("countdown_main") == [50]
    (message,) = found.messages
    assert "edge of the data" in message and message.endswith("For: A, B.")


def test_circumvesuviana_counts_down_from_500_m():
    line = single()
    found = Boards(line, line.signal("A", "main", 5000, function="home"), book=CIRCUM, countdown_boards=5)
    assert found.xs("countdown") == [4500, 4600, 4700, 4800, 4900]


@pytest.mark.parametrize(("electrified", "masts", "reports"), [(True, 7, 0), (False, 0, 0), (None, 0, 1)])
def test_seven_masts_are_painted_on_an_electrified_line(electrified, masts, reports):
    line = single(electrified=electrified)
    found = Boards(line, line.signal("A", "main", 5000), book="fs-32", mast_spacing=60)
    assert found.xs("masts_main") == [5000 - 60 * n for n in range(masts, 0, -1)]
    assert len(found.messages) == reports


@BOTH_WAYS
@pytest.mark.parametrize(("speed", "whistle"), [(30, 200), (120, 500), (200, 700), (None, 700)])
def test_an_open_crossing(way, speed, whistle):
    line = single(speed=speed)
    found = Boards(line, marks=[line.mark("X", "level_crossing", 5000, width=10, barriers=False)])
    assert found.texts("crossing_km", way) == {5000 - way * 55: "PL 5+000"}
    assert found.xs("crossing_whistle", way) == [5000 - way * (5 + whistle)]
    assert ("longer distance" in found.of("crossing_whistle")[0].message) == (speed is None)


def test_a_road_drawn_as_two_points_is_one_crossing():
    line = single()
    found = Boards(line, marks=[line.mark(str(x), "level_crossing", x) for x in (5000, 5012)])
    assert found.texts("crossing_km", 1) | found.texts("crossing_km", -1) == {4950: "PL 5+000", 5062: "PL 5+000"}
    assert not found.of("crossing_whistle")
    assert "barriers" in found.messages[0]


@BOTH_WAYS
@pytest.mark.parametrize(("speed", "sighting"), [(89, 150), (90, 200)])
def test_attention_before_an_open_crossings_signal(way, speed, sighting):
    line = single(speed=speed)
    signal = line.signal("S", "crossing", 5000, eastward=way > 0)
    found = Boards(line, signal, marks=[line.mark("X", "level_crossing", 5000 + way * 600, barriers=False)])
    assert found.xs("crossing_attention", way) == [5000 - way * sighting]
    assert found.xs("crossing_countdown", way) == sorted(5000 - way * (sighting + n) for n in (100, 200, 300))


@pytest.mark.parametrize(("signal", "far"), [(3000, False), (2999, True)])
def test_a_crossing_over_2000_m_from_its_signal(signal, far):
    line = single()
    marks = [line.mark("X", "level_crossing", 5000, barriers=True)]
    found = Boards(line, line.signal("S", "main", signal), marks=marks, **BRAKES)
    assert found.xs("crossing_far") == [round(4950 - braking(100))] * far


@BOTH_WAYS
def test_circumvesuvianas_crossing_attention_is_at_braking_distance_from_the_crossing(way):
    line = single(speed=70)
    signal = line.signal("S", "crossing", 5000 - way * 20, eastward=way > 0)
    found = Boards(line, signal, marks=[line.mark("X", "level_crossing", 5000)], book=CIRCUM, **BRAKES)
    assert found.xs("crossing_attention", way) == [round(5000 - way * braking(70))]
    assert len(found.of("crossing_countdown")) == 3
    assert not found.messages


@BOTH_WAYS
@pytest.mark.parametrize("speed", [90, 91])
@pytest.mark.parametrize("drawn", ["ends", "centre"])
def test_a_halt(way, speed, drawn):
    line = single(speed=speed, gradient=10)
    ends = [line.mark(str(x), "platform_end", x) for x in (4900, 5100)]
    found = Boards(line, marks=ends if drawn == "ends" else [line.mark("H", "halt", 5000, length=200)], **BRAKES)
    end = 5000 + way * 100
    warning = round(end - way * braking(speed, gradient=10 * way))
    assert found.xs("halt", way) == [end]
    assert found.xs("halt_warning", way) == [warning]
    assert found.xs("halt_early_warning", way) == [warning - way * 200] * (speed > 90)


def test_a_halt_behind_a_home_signal_has_no_warning():
    line = single()
    home = line.signal("A", "main", 4500, function="home")
    found = Boards(line, home, marks=[line.mark("H", "halt", 5000, length=200)], **BRAKES)
    assert [board.at.way for board in found.of("halt_warning")] == [-1]


@pytest.mark.parametrize(
    ("line", "settings", "cause"),
    [({}, {}, "deceleration"), ({"speed": None}, BRAKES, "line speed"), ({"gradient": None}, BRAKES, "gradient")],
)
def test_a_braking_distance_is_never_guessed(line, settings, cause):
    line = single(**line)
    found = Boards(line, marks=[line.mark(str(x), "halt", x) for x in (3000, 6000)], book="ch-r300", **settings)
    assert not found.of("halt_warning")
    (message,) = [message for message in found.messages if "5.5.1" in message]
    assert cause in message and "3000, 6000" in message


def test_braking_distance_follows_each_approachs_speed():
    line = junction(branch_speed=60, speed=60)
    found = Boards(line, marks=[line.mark("H", "halt", 5100)], book="ch-r300", **BRAKES)
    assert found.xs("halt_warning") == [round(5100 - braking(60))]
    assert found.on_the_branch("halt_warning") == [round(braking(60) - 100)]


@pytest.mark.parametrize(("book", "train"), [("rfi-2005", 660), ("fs-1954", 550)])
def test_shunting_limits(book, train):
    line = station()
    signals = line.signal("W", "main", 3800, function="home"), line.signal("E", "second_category", 6000, eastward=False)
    found = Boards(line, *signals, book=book, max_axles=100)
    assert found.xs("shunting_limit", -1) == [3900]
    assert found.xs("shunting_limit_second_category", 1) == [6000 - train - 100]
    assert any("max_axles" in message for message in Boards(line, *signals, book=book).messages)


def test_a_given_shunting_limit_wins_and_one_beyond_the_toe_stands_on_each_leg():
    line = station()
    signals = [line.signal(str(x), "main", x, eastward=x < 4000, function="home") for x in (3700, 5080)]
    found = Boards(line, *signals, marks=[line.mark("L", "shunting_limit", 3950)])
    assert found.xs("shunting_limit_given", -1) == [3950]
    assert [round(board.at.point()[0]) for board in found.of("shunting_limit")] == [4980, 4980]
    assert all("beyond the first switch" in board.message for board in found.of("shunting_limit"))


def test_a_junction_has_no_shunting_limit():
    line = junction()
    assert not Boards(line, line.signal("A", "main", 4700, function="home")).of("shunting_limit")


def test_the_shunting_stop_is_150_m_from_the_fouling_point():
    found = Boards(junction(service="yard"))
    fouling = 3.555 / np.sin(np.arctan(0.1))
    assert found.on_the_branch("shunting_stop") == [round(150 + fouling)]


def test_a_station_without_home_signals():
    line = station()
    assert (Boards(line).xs("indicator_post", 1), Boards(line).xs("indicator_post", -1)) == ([3900], [5100])
    found = Boards(line, line.signal("A", "main", 3800, function="home"), book="ch-r300", **BRAKES)
    assert (found.xs("no_home", 1), found.xs("no_home", -1)) == ([], [round(5000 + braking(100))])
    assert found.xs("home_warning") == [round(3800 - braking(100))]


def test_the_board_for_a_missing_distant_stands_only_on_the_approach_that_lacks_one():
    line = junction()
    signals = line.signal("A", "main", 5200, function="home"), line.signal("A*", "distant", 4200)
    found = Boards(line, *signals, book="ch-r300", **BRAKES)
    assert found.xs("home_warning") == []
    assert found.on_the_branch("home_warning") == [round(braking(100) - 200)]


def speeds(*parts, gradient=0):
    tracks = [track(straight(start, end), speed=speed) for start, end, speed in parts]
    return Railway(*tracks, posts=[post(0, 0), post(10, 10_000)], grades=[grade(0, 10_000, gradient)])


@BOTH_WAYS
@pytest.mark.parametrize("book", ["rfi-2005", CIRCUM, "ch-r300"])
def test_a_lower_line_speed(way, book):
    line = speeds((0, 4000, 120), (4000, 6000, 60), (6000, 10_000, 120), gradient=8)
    found = Boards(line, book=book, **BRAKES)
    assert found.texts("lower_speed", way) == {round(5000 - way * (1000 + braking(120, 60, 8 * way))): "60"}
    assert found.xs("lower_speed_end" if book == "ch-r300" else "higher_speed", way) == [5000 + way * 1000]


def test_no_higher_speed_is_shown_after_the_board_for_a_lower_one():
    found = Boards(speeds((0, 4000, 80), (4000, 4100, 100), (4100, 10_000, 40)), **BRAKES)
    assert found.xs("lower_speed") == [round(4100 - braking(100, 40))]
    assert found.xs("higher_speed") == []


def test_rack_boards():
    line = single()
    found = Boards(line, marks=[line.mark("R", "rack_start", 5000, both_ways=False)], book="ch-r300")
    assert (found.xs("rack_warning"), found.xs("rack_start"), found.xs("rack_end", -1)) == ([4850], [5000], [5000])


def test_kilometre_boards_stand_once_on_the_outside_of_a_double_line():
    found = Boards(double(), book="ch-r300")
    assert sorted(int(board.text) for board in found.of("kilometre")) == list(range(11))
    assert len(found.of("hectometre")) == 90
    assert all(abs(board.at.point(1 if board.side == "left" else -1)[1] - 2) > 2 for board in found.of("kilometre"))


@pytest.mark.parametrize(
    ("posts", "expected"),
    [
        ([post("3+500", 2500, back="2+500"), post(11, 10_000)], {2000: "2", 3000: "4"}),
        ([post("1+500", 2500, back="2+500"), post(9, 10_000)], {2000: "2", 3000: "2"}),
        ([post(1, 1000), post(2, 2300), post("9+700", 10_000)], {2300: "2", 3300: "3"}),
    ],
    ids=["forward jump", "backward jump", "long km"],
)
def test_kilometre_boards_follow_the_km(posts, expected):
    found = Boards(single(posts=[post(0, 0), *posts]), book="ch-r300").texts("kilometre", 1)
    assert {x: text for x, text in found.items() if 1500 < x < 3500} == expected


def test_gradient_posts_stand_at_changes_of_2_per_mille_once_for_the_line():
    grades = [grade(0, 2000, 0), grade(2000, 3000, 10, radius=10_000), grade(3000, 4000, 11), grade(4000, 10_000, 9)]
    found = Boards(double(grades=grades), book="ch-r300")
    assert found.texts("gradient", 1) == {2000: "+10.5‰ 2000 m", 4000: "+9‰ 6000 m"}
    assert found.texts("gradient", -1) == {2000: "0‰ 2000 m", 4000: "-10.5‰ 2000 m"}
    assert len(found.of("gradient")) == 4


@pytest.mark.parametrize(("length", "expected"), [(499, 0), (500, 1)])
def test_a_straight_tunnel_has_whistle_boards_from_500_m(length, expected):
    parts = (0, 4000, False), (4000, 4200, True), (4200, 4000 + length, True), (4000 + length, 9000, False)
    found = Boards(Railway(*(track(straight(a, b), tunnel=tunnel) for a, b, tunnel in parts)), book=CIRCUM)
    assert (found.xs("whistle_tunnel", 1), found.xs("whistle_tunnel", -1)) == ([4000] * expected, [4500] * expected)


def curve(tunnel=False):
    xy = arc(300, 300)
    onward = [xy[-1], xy[-1] + 1000 * np.array((np.cos(1), np.sin(1)))]
    return Railway(track(straight(-1000, 0)), track(xy, tunnel=tunnel), track(onward), grades=[grade(0, 2300, 0)])


def pillar(name, x, y, radius, **more):
    return Obstacle(name, edges_of([circle(np.array((x, y)), radius)]), True, 10.0, **more)


def test_a_short_curved_tunnel_has_whistle_boards():
    assert sorted(round(board.at.s) for board in Boards(curve(True), book=CIRCUM).of("whistle_tunnel")) == [1000, 1300]


@pytest.mark.parametrize(("inside", "blind"), [(10, True), (25, False)])
def test_a_curve_has_whistle_boards_if_something_hides_the_line(inside, blind):
    # A chord of 200 m passes 16.5 m inside this curve.
    x, y = (300 - inside) * np.sin(0.5), 300 - (300 - inside) * np.cos(0.5)
    found = Boards(curve(), book=CIRCUM, obstacles=[pillar("barn", x, y, 3)], ground="level")
    entries = sorted(board.at.s for board in found.of("whistle_curve"))
    assert len(entries) == 2 * blind
    assert not blind or (940 <= entries[0] <= 1000 and 1300 <= entries[1] <= 1360)
    assert not found.messages


def test_a_curve_on_unknown_ground_is_reported():
    found = Boards(curve(), book=CIRCUM)
    assert not found.all
    assert "ground" in found.messages[0]


def test_obstacles_under_a_metre_and_a_half_from_the_rail_are_marked():
    def wall(name, x, y, **more):
        return Obstacle(name, edges_of([np.array(straight(x, x + 5, y), float)]), False, 10.0, **more)

    obstacles = [wall("near", 100, -1.97), wall("far", 200, 1.98), wall("deck", 300, 1, bottom=6.0)]
    (board,) = Boards(single(), book=CIRCUM, obstacles=obstacles).all
    assert (board.serves, board.side, board.at.direction) == (("near",), "right", "increasing")
