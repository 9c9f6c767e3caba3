"""Stations, their entries and their tracks, from the shape of the tracks alone."""

import pytest

from signal_siting.plugin.signalling.stations import StationArea

from ..lines import loop
from ..rules.bench import buffer_stop, graded, line, parallel


def stations(railway, **more):
    return railway.signalling(**more).stations.all


def entries(station):
    """Where each is, and whether trains come in eastward there."""
    ends = (entry.link.end for entry in station.entries)
    return sorted((*(round(one) for one in end.point()), bool(end.heading()[0] > 0)) for end in ends)


def tracks(station):
    """The y of each, once for each direction."""
    return sorted(round(track.link.path.position(track.far - 50).point()[1]) for track in station.tracks)


def test_a_loop_makes_a_station_and_a_branch_a_junction():
    junction, station = stations(line(graded(loop(0, 900, y=5)), graded([(5000, 0), (8000, 600)], line="B")))
    assert (station.kind, entries(station), tracks(station)) == (
        "station",
        [(0, 0, True), (900, 0, False)],
        [0, 0, 5, 5],
    )
    assert (junction.kind, len(junction.entries), junction.tracks) == ("junction", 3, [])


def test_a_track_of_a_double_line_enters_at_its_own_first_switch():
    crossover = graded([(1100, 0), (1160, -4)], service="crossover")
    (station,) = stations(line(parallel(-4), graded(loop(0, 900, y=5)), crossover))
    assert entries(station) == [(0, 0, True), (1100, 0, False), (1160, -4, False), (1160, -4, True)]


def test_loops_on_both_sides_of_a_double_line_are_one_station_without_a_crossover():
    south = [(x, -4 - y) for x, y in loop(100, 1000, y=5)]
    (station,) = stations(line(parallel(-4), graded(loop(0, 900, y=5)), graded(south)))
    assert tracks(station) == [-9, -9, -4, -4, 0, 0, 5, 5]


@pytest.mark.parametrize(("apart", "kind"), [(120, "junction"), (600, "station")])
def test_trains_can_pass_between_crossovers_that_are_far_enough_apart(apart, kind):
    crossovers = graded([(0, 0), (60, 4)]), graded([(apart, 4), (apart + 60, 0)])
    assert [station.kind for station in stations(line(parallel(4), *crossovers))] == [kind]


def test_a_chord_between_two_lines_is_no_loop():
    others = graded([(-6000, 60), (9000, 60)], line="B"), graded([(0, 0), (100, 10), (400, 50), (500, 60)], line="C")
    assert [station.kind for station in stations(line(*others))] == ["junction"]


def test_a_terminus_needs_no_switch():
    railway = line(end=0)
    marks = [buffer_stop(railway, 0), railway.mark("P", "station", -100, name="Fondovalle")]
    (station,) = stations(railway, marks=marks)
    assert (station.kind, station.name, station.entries) == ("station", "Fondovalle", [])


def test_the_name_comes_from_a_station_point_before_a_platform():
    railway = line(graded(loop(0, 900)))
    marks = [railway.mark(f"P{x}", "stopping_point", x, name="Platform") for x in (300, 600)]
    assert stations(railway, marks=marks)[0].name == "Platform"
    assert stations(railway, marks=[*marks, railway.mark("S", "station", 950, name="Valdoro")])[0].name == "Valdoro"


def area(railway, name, start, end):
    near = [(at.track, at.s) for x in (start, end) for at in [railway.at(x, -1)]]
    return StationArea(name, name, None, [(near[0][0], *sorted(s for _, s in near))])


def test_the_users_stations_part_and_join_what_is_found():
    railway = line(graded(loop(0, 600)), graded(loop(1000, 1600)), graded(loop(4000, 4600)), graded(loop(5500, 6100)))
    assert len(stations(railway)) == 3
    areas = [area(railway, "A", -100, 700), area(railway, "B", 900, 1700), area(railway, "C", 3900, 6200)]
    found = {station.name: entries(station) for station in stations(railway, areas=areas)}
    assert found == {
        "A": [(0, 0, True), (600, 0, False)],
        "B": [(1000, 0, True), (1600, 0, False)],
        "C": [(4000, 0, True), (6100, 0, False)],
    }
