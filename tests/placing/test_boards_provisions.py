"""Boards at points, zones and the parts of a station. Each case gives the eastbound boards of one row."""

from pathlib import Path

import numpy as np
import pytest

from signal_siting.plugin.rules.board_types import KINDS
from signal_siting.plugin.sight.obstacles import Obstacle, edges_of
from signal_siting.plugin.track.spans import NamedSpan

from ..lines import Railway, arc, grade, loop, post, straight, track
from ..rules.bench import CIRCUM, RFI, SWISS, buffer_stop
from .boards import BRAKES, Boards, braking, double, junction, single
from .test_boards_restrictions import row

CLEAR = 36  # from a toe of `loop` to its fouling point: 3.555 m at 1 in 10


def station(*more, **traits):
    return single(track(loop(4000, 5000), speed=60, track="2"), *more, track="1", **traits)


def homes(book, **settings):
    line = station(track(straight(0, 10_000, -4), speed=100))
    signals = [line.signal(name, "combined", x, function="home") for name, x in (("Outer", 3000), ("Inner", 3800))]
    return Boards(line, line.signal("D", "distant", 1800), *signals, book=book, **settings)


def common(book):
    line = station()
    return Boards(line, line.signal("C", "main", 5020, function="departure"), book=book)


def branch(book):
    line = station(track([(5100, 0), (9000, -700)], line="B", speed=60))
    return Boards(line, line.signal("X", "main", 4930, function="departure"), book=book)


def yard(book, length=400, service="yard", **settings):
    """A dead end leaves eastward at x = 2000, and another comes in from the west at x = 7000."""
    tracks = [[(2000, 0), (2045, 4.5), (2000 + length, 4.5)], [(6500, 4.5), (6955, 4.5), (7000, 0)]]
    line = single(*(track(points, speed=25, service=service) for points in tracks))
    return Boards(line, marks=[buffer_stop(line, 2000 + length, 4.5)], book=book, all_boards=True, **settings)


def requested(book):
    return Boards(station(), book=book, all_boards=True)


def coded(book, **settings):
    """Cab signalling from 1000 to 9000, but for a gap from 4000 to 4500. The speed falls at 7000."""
    ends = [
        (0, False, 100),
        (1000, True, 100),
        (4000, False, 100),
        (4500, True, 100),
        (7000, True, 80),
        (9000, False, 80),
    ]
    pieces = zip(ends, [*ends[1:], (10_000,)], strict=True)
    tracks = [track(straight(start, end), speed=speed, cab_signalling=cab) for (start, cab, speed), (end, *_) in pieces]
    line = Railway(*tracks, posts=[post(0, 0), post(10, 10_000)], grades=[grade(0, 10_000, 0)])
    marks = [line.mark("Halt", "halt", 6000), line.mark("Other", "halt", 9900)]
    return Boards(line, marks=marks, rows=[row(line, 8500, 8600, 30)], book=book, **BRAKES | settings)


def crossings(book, barriers=True, zone=None, **settings):
    """A crossing's signal at 2900 covers the first two. A block signal stands before the third."""
    line = single(block_system="automatic")
    signals = line.signal("L", "crossing", 2900), line.signal("B", "main", 6000, function="block")
    marks = [line.mark(f"P{x}", "level_crossing", x, width=8, barriers=barriers) for x in (3000, 3300, 7000)]
    rows = [row(line, 6500, 7500, kind=zone)] if zone else []
    return Boards(line, *signals, marks=marks, rows=rows, book=book, **BRAKES | settings)


def points(book):
    line = station()
    marks = [line.mark(f"T{x}", "portal", x) for x in (3850, 3900, 5100, 5150)]
    marks += [line.mark(f"S{x}", "stopping_point", x, length=x - 4400) for x in (4600, 4700)]
    marks += [line.mark("J", "insulated_joint", 4100)]
    marks += [line.mark("R", "rack_start", 8000)._replace(both_ways=False)]
    marks += [line.mark("Q", "rack_start", 9000)._replace(position=line.at(9000, eastward=False), both_ways=False)]
    return Boards(line, marks=marks, rows=[row(line, 4650, 4800, 30)], book=book, **BRAKES)


def far_crossings(book, system="axle_counter", signal=2000):
    line = single(block_system=system)
    marks = [line.mark(f"P{x}", "level_crossing", x, barriers=True) for x in (4500, 5300)]
    return Boards(line, line.signal("B", "main", signal, function="block"), marks=marks, book=book, **BRAKES)


def stops(book):
    """Only the second lies between the warning of the restriction and its start."""
    line = single()
    stopping = ((4000, 50), (4500, 150), (5200, 250))
    marks = [line.mark(f"S{x}", "stopping_point", x, length=length) for x, length in stopping]
    return Boards(line, marks=marks, rows=[row(line, 4800, 5000, 30)], book=book, **BRAKES)


def ranks(book):
    slow = track(straight(4000, 6000), speed=60, speed_b=70, speed_c=75)
    tracks = track(straight(0, 4000), speed=100), slow, track(straight(6000, 10_000), speed=100)
    line = Railway(*tracks, posts=[post(0, 0), post(10, 10_000)], grades=[grade(0, 10_000, 0)])
    return Boards(line, book=book, **BRAKES)


def zone(book, kind, is_double=False):
    line = double() if is_double else single()
    return Boards(line, rows=[row(line, 5000, 5400, kind=kind)], book=book)


def beyond_a_junction(book, kind):
    """Eastbound trains can turn off at 4900, just before the stretch."""
    line = single(track([(4900, 0), (8900, -400)], line="B", speed=60))
    return Boards(line, rows=[row(line, 5050, 5400, 30, kind)], book=book, **BRAKES)


def tunnel(book):
    tracks = [track(straight(a, b), speed=100, tunnel=a == 3000) for a, b in ((0, 3000), (3000, 3500), (3500, 5000))]
    return Boards(Railway(*tracks), book=book)


def continuous(book):
    tracks = [
        track(straight(a, b), speed=speed) for a, b, speed in ((0, 4000, 80), (4000, 6000, 50), (6000, 10_000, 80))
    ]
    line = Railway(*tracks, posts=[post(0, 0), post(10, 10_000)], grades=[grade(0, 10_000, 0)])
    return Boards(line, rows=[row(line, 1000, 9000, kind="continuous_signing")], book=book, **BRAKES)


def at(*xs, text=None):
    return dict.fromkeys(xs, text)


def kind(name):
    return {"kind": name}


ALL = {"all_boards": True}
CASES = {
    RFI: [
        ("low_departure_indicator", common, {}, at(5000 - CLEAR)),
        ("coded_start", coded, {}, at(1000)),
        ("coded_start_warning", coded, {}, at(800)),
        ("coded_start_warning", coded, {"board_distance": 350}, at(650)),
        ("coded_end", coded, {}, at(9000)),
        ("coded_end_warning", coded, {}, at(8800)),
        ("uncoded_start", coded, {}, at(4000)),
        ("uncoded_start_warning", coded, {}, at(3800)),
        ("code_before_restriction", coded, ALL, at(8500 - 1000 - 1350, text="180")),
        ("code_before_lower_speed", coded, ALL, at(7000 - 1350, text="180")),
        ("code_before_lower_speed", coded, {}, {}),
        ("branch_names", branch, {}, {5100: "B / L"}),
        ("crossing_stripes", crossings, {}, at(2796, 3096)),
        ("crossing_stripes_permissive", crossings, {}, at(6796)),
        ("crossing_km", crossings, {}, {}),
        ("crossing_count", crossings, {"barriers": False}, {2700: "2"}),
        ("crossing_stop", crossings, {"zone": "freight_only"}, {6996: "7+000"}),
        ("crossing_km", far_crossings, {}, {4450: "PL 2 4+500", 5250: "PL 1 5+300"}),
        ("crossing_km", far_crossings, {"system": None}, {4450: "PL 4+500", 5250: "PL 5+300"}),
        ("crossing_far", far_crossings, {}, {round(4450 - braking(100)): "PL 2"}),
        ("crossing_far", far_crossings, {"signal": 2600}, {}),  # the first is within 2,000 m
        ("stopping", points, {}, at(4600, 4700)),
        ("stopping_warning", points, {}, at(4500)),
        ("whistle_tunnel", tunnel, {}, {3000: "F"}),
        ("portal_1", points, {}, {3850: "I"}),
        ("portal_2", points, {}, {3900: "II"}),
        ("portal_3", points, {}, {5100: "III"}),
        ("portal_4", points, {}, {5150: "IV"}),
        ("yard_speed", yard, {}, {2000 + CLEAR: "25"}),
        ("imperative_disc", yard, {}, at(2000)),
        ("switch_indicator", requested, {}, {4000: "SW1"}),
        ("fouling_marker", requested, {}, at(5000 - CLEAR)),
        ("fouling_marker", points, {}, {}),
        ("rockfall_end", zone, kind("rockfall"), {5400: "ZONA CADUTA MASSI"}),
        ("rack_start", points, {}, {8000: "E"}),
        ("rack_end", points, {}, {9000: "U"}),
        ("restricted_bridge", zone, kind("restricted_bridge"), {4000: "a 1000 m. ponte km 5+000"}),
        ("kilometre", points, {}, {1000 * km: str(km) for km in range(11)}),
        ("joint_post", points, {}, at(4100)),
    ],
    CIRCUM: [
        ("crossing_whistle", crossings, {}, at(2579, 2879, 6579, text="F")),  # 15 s at 100 km/h
        ("switch_indicator", requested, {}, at(4000)),
        ("fouling_marker", points, {}, at(5000 - CLEAR)),
        ("crossing_count", crossings, {}, {round(2996 - braking(100)): "2"}),
        ("crossing_number", crossings, {}, {2996: "P.L. 1/2", 3296: "P.L. 2/2"}),
        ("stop_mark", points, {}, at(4700)),
        ("joint_post", points, {}, at(4100)),
    ],
    SWISS: [
        ("barring_signal", yard, {"length": 80}, at(2000)),
        ("barring_signal", yard, {}, {}),
        ("dead_end_signal", yard, {}, at(2000)),
        ("track_end", yard, {}, at(2400)),
        ("control_light_warning", crossings, {}, at(2700)),
        ("crossing_whistle", crossings, ALL | {"barriers": False}, at(2579, 2879, 6579)),
        ("continuous_speed", continuous, {}, {6000: "80"}),
        ("lower_speed_start", continuous, {}, {}),
        ("lower_speed_end", continuous, {}, {}),
        ("speed_cancel", beyond_a_junction, kind("speed_restriction"), at(4900 + CLEAR)),
        ("speed_repeater", points, {}, at(4700)),
        ("yard_speed", yard, {}, {2000 + CLEAR: "25"}),
        ("switch_signal", requested, {}, at(4000)),
        ("fouling_marker", points, {}, at(5000 - CLEAR)),
        ("detection_post", points, {}, at(4100)),
        ("station_start", homes, {"signal_system": "N"}, {3000: "S1"}),
        ("station_start", homes, {}, {}),
        ("station_start_l", homes, ALL, {3000: "S1"}),
        ("crossing_number", crossings, {}, {2996: "P3000", 3296: "P3300", 6996: "P7000"}),
        ("crossing_chain", zone, kind("crossing_chain"), at(5000)),
        ("siding_start", yard, {"service": "spur"}, at(2000 + CLEAR)),
        ("siding_end", yard, {"service": "spur"}, at(7000 - CLEAR)),
        ("siding_end", yard, {}, {}),
        ("tramway_warning", zone, kind("tramway"), at(4800)),
        ("tramway", zone, kind("tramway"), at(5000)),
        ("tramway_end", zone, kind("tramway"), at(5400)),
        ("group_stop", common, {}, at(5000 - CLEAR)),
        ("speed_threshold", homes, ALL, at(1800)),
        ("stopping", points, {}, {4600: "2", 4700: "3"}),
        ("stopping", stops, {}, {4000: "05", 4500: "15", 5200: "25"}),
        ("speed_warning_repeater", stops, {}, at(4500)),
        ("crossing_number_lights", crossings, {"barriers": False}, {2996: "P3000", 3296: "P3300"}),
        ("crossing_number_lights", crossings, {}, {}),
        ("lower_speed", continuous, {}, {}),
        ("continuous_lower_speed", continuous, {}, {4000: "50"}),
        ("lower_speed", ranks, {}, {round(4000 - braking(100, 60)): "60/70"}),
        ("lower_speed_start", ranks, {}, at(4000)),
        ("lower_speed_end", ranks, {}, at(6000)),
        ("cab_start", coded, {}, at(1000, 4500, text="CAB")),
        ("cab_end", coded, {}, at(4000, 9000, text="CAB")),
        ("maintenance_sector", zone, kind("maintenance_sector"), {5000: "R5000"}),
        ("maintenance_sector_end", zone, kind("maintenance_sector"), {5400: "R5000"}),
        ("etcs_halt", coded, {}, {round(6000 - braking(100)): "Halt"}),
        ("halt_warning", coded, {}, {round(9900 - braking(80)): "H"}),
        ("pantograph_warning", zone, kind("lowered_pantograph"), at(4800)),
        ("pantograph_lower", zone, kind("lowered_pantograph"), at(5000)),
        ("pantograph_raise", zone, kind("lowered_pantograph"), at(5400)),
        ("pantograph_cancel", beyond_a_junction, kind("lowered_pantograph"), at(4900 + CLEAR)),
        ("neutral_section_warning", zone, kind("neutral_section"), at(4800)),
        ("neutral_section", zone, kind("neutral_section"), at(5000)),
        ("neutral_section_end", zone, kind("neutral_section"), at(5400)),
        ("sectioning", points, {}, at(5100)),
        ("voltage_change_warning", zone, kind("voltage_change"), at(4800)),
        ("voltage_change", zone, kind("voltage_change"), at(5000)),
        ("voltage_change_end_single", zone, kind("voltage_change"), at(5400)),
        ("voltage_change_end", zone, kind("voltage_change") | {"is_double": True}, at(5400)),
        ("snow_obstacle", zone, kind("snow_obstacle"), at(5000)),
        ("snow_obstacle_end", zone, kind("snow_obstacle"), at(5400)),
        ("groundwater", zone, kind("groundwater"), at(5000)),
        ("groundwater_end", zone, kind("groundwater"), at(5400)),
    ],
}


def facing(boards, name, way=1):
    return {round(one.at.point()[0]): one.text for one in boards.of(name) if one.at.heading()[0] * way > 0}


@pytest.mark.parametrize(
    ("book", "name", "layout", "arguments", "expected"),
    [pytest.param(book, *case, id=f"{book}-{case[0]}") for book, cases in CASES.items() for case in cases],
)
def test_a_provision(book, name, layout, arguments, expected):
    assert facing(layout(book, **arguments), name) == expected


def test_the_departure_route_ends_level_with_the_opposing_outer_home_on_both_tracks():
    boards = homes(RFI).of("departure_route_end")
    assert sorted(tuple(one.at.point().round()) for one in boards) == [(3000, -4), (3000, 0)]
    assert all(one.at.heading()[0] < 0 for one in boards)


def test_the_end_of_a_swiss_station_is_on_the_back_of_its_home_signal():
    (board,) = homes(SWISS, all_boards=True).of("station_end")
    assert (round(board.at.point()[0]), board.at.heading()[0] < 0, board.side) == (3000, True, "right")


def test_sides_that_a_clause_fixes():
    assert [(one.side, round(one.at.point()[1])) for one in common(RFI).of("low_departure_indicator")] in (
        [("left", 0), ("left", 4)],
        [("left", 4), ("left", 0)],
    )
    assert {one.side for one in zone(SWISS, "voltage_change").of("voltage_change_end_single")} == {"right"}


def test_a_call_on_signal_stands_on_the_right_at_a_wrong_line_entry_with_no_home():
    line = station(track(straight(0, 10_000, -4), speed=100))
    found = Boards(line, line.signal("H", "main", 3800, function="home"), all_boards=True).of("wrong_line_call_on")
    assert [(round(one.at.point()[0]), one.side) for one in found] == [(5000, "right")]


def test_each_station_track_has_its_number_just_beyond_the_switches():
    found = {
        (round(one.at.point()[0]), one.text) for one in requested(RFI).of("track_number") if one.at.heading()[0] > 0
    }
    assert found == {(4000 + CLEAR, "1"), (4000 + CLEAR, "2")}


def test_a_fouling_marker_stands_between_the_tracks():
    assert [0 < one.at.point(2)[1] < 3.6 for one in points(SWISS).of("fouling_marker")] == [True, True]


def test_a_line_speed_board_shows_three_ranks():
    tracks = track(straight(0, 5000), speed=80), track(straight(5000, 9000), speed=100, speed_b=110, speed_c=115)
    assert facing(Boards(Railway(*tracks)), "higher_speed") == {5000: "100/110/115"}


def test_an_italian_whistle_board_at_a_blind_curve_and_a_mark_on_a_close_wall():
    line = Railway(track(np.column_stack((arc(200, 600), np.full(301, 100.0))), speed=50))
    wall = Obstacle("wall", edges_of([arc(200, 600, inset=2.0)]), False, 6.0)
    found = Boards(line, obstacles=[wall], ground="level", all_boards=True)
    assert len(found.of("whistle_curve")) == 2
    assert [one.serves for one in found.of("obstacle")] == [("wall",)]
    assert not Boards(line, obstacles=[wall], ground="level", all_boards=True, close_obstacle=1.2).of("obstacle")


@pytest.mark.parametrize(("name", "kind"), [("speed_warning", "speed_restriction"), ("worksite", "worksite")])
def test_arrows_where_a_crossover_leads_onto_the_stretch(name, kind):
    other = track(straight(0, 10_000, 4), speed=100, track="2")
    line = single(other, track([(4500, 4), (4540, 0)], speed=60, service="crossover"), track="1")
    found = Boards(line, rows=[row(line, 5000, 5400, 30, kind, "1")]).of(name)
    arrows = {
        (round(one.at.point()[1]), one.at.heading()[0] > 0): one.message.partition("points ")[2].split(":")[0]
        for one in found
    }
    assert arrows == {(0, True): "up", (4, True): "right", (0, False): ""}
    both = Boards(line, rows=[row(line, 5000, 5400, 30, kind)]).of(name)
    assert not any("arrow" in one.message for one in both)


def no_go(line, start, end):
    return [NamedSpan("viaduct", line.at(0).track, *sorted(line.at(x).s for x in (start, end)))]


def test_a_board_is_moved_back_off_a_switch():
    line = junction()
    found = Boards(line, line.signal("A", "main", 5090))
    assert found.xs("countdown_main") == [4790, 4890, round(5000 - 35.7 - 1)]
    assert "clear of SW1" in dict(found.on_the_axis("countdown_main", 1, 0))[4963].message


def test_a_row_of_boards_keeps_its_order_out_of_a_no_go_stretch():
    line = single()
    found = Boards(line, line.signal("A", "main", 5000), no_go=no_go(line, 4750, 4920))
    assert found.texts("countdown_main") == {4749: "1", 4699: "2", 4649: "3"}


def test_a_warning_is_only_moved_further_off_and_a_start_board_stays():
    line = single()
    found = Boards(line, rows=[row(line, 5000, 5400, 30)], no_go=no_go(line, 3900, 4100) + no_go(line, 4950, 5050))
    assert (found.xs("speed_warning"), found.xs("speed_start")) == ([3899], [5000])


def test_a_board_that_finds_no_clear_place_is_reported():
    line = single()
    found = Boards(line, rows=[row(line, 5000, 5400, 30)], no_go=no_go(line, 3000, 4100))
    assert found.xs("speed_warning") == [4000] and found.xs("speed_countdown") == []
    assert any("no place clear" in message for message in found.messages)


def test_an_engineer_adds_a_board_before_a_kind_of_point_of_their_own(tmp_path):
    (book := tmp_path / "mine.toml").write_text(
        'extends = "rfi-2005"\n[boards.radio]\nplace = "distance"\nkind = "other"\nclause = "7"\n'
        'subject = "point"\npoint = "radio"\ndistance = 150\ntext = "Channel {name}"\nunless = ["tunnel"]'
    )
    line = single()
    assert Boards(line, marks=[line.mark("R", "radio", 3000, name="4")], book=book).texts("radio") == {
        2850: "Channel 4"
    }


def test_an_older_rulebooks_own_board_may_have_the_name_of_a_new_one(tmp_path):
    (book := tmp_path / "mine.toml").write_text(
        'format = 1\nextends = "rfi-2005"\n'
        '[boards.stopping]\nplace = "distance"\nkind = "other"\nclause = "7"\n'
        'subject = "halt"\ndistance = 30\ntext = "{H}"'
    )
    line = single()
    assert Boards(line, marks=[line.mark("H", "halt", 3000)], book=book).texts("stopping") == {2970: "{H}"}


def test_the_manual_lists_every_kind_of_board():
    page = (Path(__file__).parents[2] / "docs/boards.md").read_text(encoding="utf-8")
    assert [kind for kind in KINDS if f"`{kind}`" not in page] == []


@pytest.mark.parametrize(
    ("kind", "book", "name"), [("main", RFI, "crossing_km"), ("crossing", SWISS, "crossing_number_lights")]
)
def test_a_crossing_has_its_boards_though_its_signal_stands_on_the_road(kind, book, name):
    line = single()
    marks = [line.mark("P", "level_crossing", 3000, width=12, barriers=False)]
    assert len(facing(Boards(line, line.signal("S", kind, 3002), marks=marks, book=book, **BRAKES), name)) == 1
