"""What a sheet says of a railway whose figures are known."""

import math
from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LineString

from signal_siting.plugin import i18n
from signal_siting.plugin.documents import CheckedDesign, DocumentOptions
from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.track.km import Km
from signal_siting.plugin.track.profile import Profile
from signal_siting.plugin.writing.handover.control import DocumentControl
from signal_siting.plugin.writing.handover.plan.content import PlanContent
from signal_siting.plugin.writing.handover.plan.schematic import Schematic
from signal_siting.plugin.writing.handover.plan.title_block import LEGEND_WIDTH, legend, title_block
from signal_siting.plugin.writing.handover.plan.trackwork import OTHER, RUNNING

from ... import layers
from ...lines import Railway, grade, loop, post, straight, track
from .plans import added_crossings, drawings, overprinted, sheets, texts


def passing_loop(drawn=1, **more):
    tracks = track(straight(0, 3000)[::drawn], speed=120, track="1"), track(loop(1000, 2000), speed=60, track="2")
    return Railway(*tracks, **{"posts": [post(0, 0), post(3, 3000)]} | more)


def place_of(sheet, text):
    return next((one.x, one.y) for one in sheet.figure.texts if one.text == text)


@pytest.mark.parametrize("drawn", [1, -1])
def test_the_km_grow_to_the_right_and_signals_stand_on_their_own_side(drawn):
    railway = passing_loop(drawn)
    east, west = railway.signal("E", "main", 1800, 4.5), railway.signal("W", "main", 1200, eastward=False)
    sheet = drawings(railway.signalling(east, west))[0]
    (east_x, east_y), (west_x, west_y) = place_of(sheet, "E"), place_of(sheet, "W")
    tracks = [line for line in sheet.figure.lines if line.layer == "TRACKS" and line.width in (RUNNING, OTHER)]
    level = sorted({y for line in tracks for _, y in line.points})
    assert west_x < east_x
    assert east_y < level[0] and west_y > level[-1]  # each is on its driver's left


def test_a_station_has_its_distances_and_useful_lengths():
    railway = passing_loop()
    signals = railway.signal("A", "distant", 100), railway.signal("H", "main", 850), railway.signal("D", "main", 1900)
    said = texts(sheets(railway.signalling(*signals))[0])
    assert {"A – H: 750 m", "H – D: 1050 m", "150 m to SW1", "0+850.0", "SW1", "SW2", "1", "2", "120"} <= set(said)
    # The loop leaves at 1 in 10, so the main track is 3.5 m from it at 35.2 m from each toe.
    spacing = railway.signalling().settings.fouling_spacing
    assert f"{math.floor(1000 - 2 * spacing * math.hypot(1, 10))} m" in said


def test_a_platform_lies_between_its_ends():
    railway = passing_loop()
    ends = [railway.mark(f"P{x}", "platform_end", x) for x in (1400, 1600)]
    before, after = railway.signal("B", "main", 1390), railway.signal("A", "main", 1610, eastward=False)
    drawing = drawings(railway.signalling(before, after, marks=ends))[0]
    (platform,) = (line for line in drawing.figure.lines if line.layer == "PLATFORMS")
    assert [
        drawing.schematic.scale.x_at(x) - drawing.schematic.straight.place(before.position).x
        for x, _ in platform.points
    ] == pytest.approx([10, 210], abs=0.5)


def test_only_surveyed_gradients_are_given_in_figures():
    railway = passing_loop(grades=[grade(0, 3000, 7.5)])
    assert "+7.5" in texts(sheets(railway.signalling())[0], "RULER")
    for one in railway.network.tracks:
        one.profile = replace(one.profile, source="terrain")
    said = texts(sheets(railway.signalling())[0], "RULER")
    assert "+7.5" not in said and "not surveyed: only estimated from the terrain" in said
    for one in railway.network.tracks:
        one.profile = Profile.of_elevations("", np.array([0, one.length]), np.full(2, np.nan)).assuming(0.0075)
    assert not {"+7.5", "−7.5"} & set(texts(sheets(railway.signalling())[0], "RULER"))


def test_only_a_km_jump_that_a_post_states_is_given_in_figures():
    railway = Railway(track(straight(0, 3000)), posts=[post(0, 0), post("1+700", 1500, back="1+500"), post(3, 2800)])
    assert "1+500 = 1+700" in texts(sheets(railway.signalling(), stated_jumps=[Km(1500)])[0])
    said = texts(sheets(railway.signalling())[0])
    assert "km in doubt" in said and not [text for text in said if " = " in text]


def test_a_signal_on_a_branch_that_turns_back_is_drawn_with_its_station():
    angles = np.linspace(0, math.pi, 100)
    branch = np.column_stack((2100 + 300 * np.sin(angles), 300 * np.cos(angles) - 300))
    railway = Railway(track(straight(0, 5000)), track(loop(1000, 2000)), track([*branch, (500, -600)], line="B"))
    home = railway.signal("H", "main", 2000, -600, function="home")
    station = drawings(railway.signalling(home))[0]
    assert station.signals == ["H"] and added_crossings(station.schematic) == []


def test_a_track_with_no_switch_is_drawn_beside_the_station():
    railway = Railway(track(straight(0, 3000)), track(loop(1000, 2000)), track(straight(0, 3000, -4), track="Down"))
    assert "Down" in texts(sheets(railway.signalling())[0])


def test_equipment_has_a_key_and_routes_a_table():
    railway = passing_loop()
    signalling = railway.signalling(railway.signal("H", "main", 850), railway.signal("D", "main", 1900, 4.5))
    equipment = [
        {"signal": "H", "kind": "plate", "text": "INT.", "need": "required"},
        {"signal": "H", "kind": "rappel", "text": "60", "need": "optional"},
    ]
    route = {"signal": "H", "to": "D", "ends_at": "signal", "length": 1050.2, "diverging": True, "speed": 60.0}
    sheet = sheets(signalling, equipment=equipment, routes=[route | {"switches": "SW1", "aspect": "R/G"}])[0]
    assert {"[INT.] (E1)", "E1", "Rappel: 60"} <= set(texts(sheet))
    assert texts(sheet, "ROUTES")[-7:] == ["H", "D", "1050.2", "yes", "60", "R/G", "SW1"]


def test_a_strip_shows_the_switch_at_which_its_two_tracks_meet():
    railway = Railway(track(straight(0, 9000)), track([(3000, 0), (3045, 4.5), (9000, 4.5)]))
    strips = [one for one in drawings(railway.signalling()) if not one.schematic.straight.scope.station]
    double = next(one for one in strips if len(one.schematic.courses) > 1)
    assert [text.text for text in double.figure.texts if text.layer == "SWITCH_TEXT"] == ["SW1"]


def test_a_ramp_passes_the_dead_ends_that_lie_inside_its_loop():
    outer = [(1000, 0), (1100, 25), (1900, 25), (2000, 0)]
    stubs = [[(1010 + 4 * y, y), (1850 - 20 * y, y), (1900 - 20 * y, y - 5)] for y in (5, 10, 15, 20)]
    railway = Railway(track(straight(0, 3000)), track(outer), *(track(stub, service="yard") for stub in stubs))
    # Without the symbols: a fouling point, which is drawn beyond the ramp, would make the room by itself.
    assert added_crossings(Schematic(drawings(railway.signalling())[0].schematic.straight)) == []


def double_line():
    tracks = track(straight(0, 3000), track="1"), track(straight(0, 3000, -4), track="2")
    outer = track([(1000, -4), (1060, -9), (1940, -9), (2000, -4)], track="3")
    return Railway(*tracks, outer, track([(800, 0), (870, -4)]), posts=[post(0, 0), post(3, 3000)])


def test_the_second_line_runs_straight_past_its_loop_and_is_heavier():
    lines = [line for line in drawings(double_line().signalling())[0].figure.lines if line.layer == "TRACKS"]
    heavy, light = ([line for line in lines if line.width == width] for width in (RUNNING, OTHER))
    assert len({y for line in heavy for _, y in line.points}) == 2
    assert len(light) == 2  # the loop and the crossover


def test_a_switch_that_is_only_a_point_is_drawn_and_named():
    railway = Railway(track(straight(0, 3000)), posts=[post(0, 0), post(3, 3000)])
    marks = [
        railway.mark("W1", "toe", 1000),
        railway.mark("F1", "fouling_point", 1060),
        railway.mark("W2", "toe", 1600),
    ]
    sheet = sheets(railway.signalling(marks=marks))[0]
    assert {"W1", "1+000.0", "F1", "1+060.0", "W2", "1+600.0"} <= set(texts(sheet, "POINT_TEXT"))


def test_a_distance_to_a_fouling_point_is_not_said_to_be_to_the_switch():
    railway = passing_loop()
    signalling = railway.signalling(railway.signal("D", "main", 1900))
    distance = 100 - signalling.settings.fouling_spacing * math.hypot(1, 10)
    assert f"{distance:.1f} m to f.p. SW2" in texts(sheets(signalling)[0])


def test_routes_over_the_same_switches_are_told_apart_by_their_tracks():
    shapes = [LineString(straight(0, 3000)), LineString(loop(1000, 2000))]
    given = layers.line(3000)
    tracks = given["tracks"].iloc[[0, 0]].reset_index(drop=True).assign(track=["1", "2"], geometry=shapes)
    inputs = Inputs(
        **given | {"tracks": tracks.set_crs(given["tracks"].crs)}, signals=layers.signals(("H", "main", 800))
    )
    said = texts(CheckedDesign(inputs, DocumentOptions()).sheets[0], "ROUTES")
    assert {"Tracks", "1", "1, 2, 1"} <= set(said) and said.count("SW1, SW2") == 2


def test_a_long_project_name_is_set_smaller_before_it_is_cut():
    name = "Raddoppio della linea Castelnuovo Berardenga – Monte Antico, secondo lotto funzionale, progetto esecutivo"
    assert name in [one.text for one in title_block(DocumentControl(name), "", 1, 1).texts]


def test_the_italian_legend_is_whole_and_fits():
    i18n.set_language("it")
    try:
        figure = legend(PlanContent(passing_loop().signalling(), {"A": "pass"}, changed=["A"]), [])
    finally:
        i18n.set_language("en")
    assert not [one.text for one in figure.texts if one.text.endswith("…")]
    assert figure.bounds().right <= LEGEND_WIDTH and overprinted(figure) == []
