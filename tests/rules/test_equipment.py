"""What signals carry. Each case gives, from its clause, every signal that has the item and what is written on it."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.rules import BUILT_IN
from signal_siting.plugin.rules.checks.context import CheckContext
from signal_siting.plugin.rules.conditions import vocabulary
from signal_siting.plugin.rules.conditions.circumstances import RailwayFacts
from signal_siting.plugin.rules.conditions.place_facts import OF_PLACES
from signal_siting.plugin.rules.conditions.signal_facts import OF_ROUTES, OF_SIGNALS
from signal_siting.plugin.rules.equipment import list_equipment
from signal_siting.plugin.rules.rulebook import load_rulebook
from signal_siting.plugin.sight.obstacles import Obstacle, edges_of
from signal_siting.plugin.titles import value_titles
from signal_siting.plugin.track.spans import NamedSpan

from ..lines import loop
from .bench import CIRCUM, RFI, SWISS, Bench, graded, line, parallel

AUTOMATIC, AXLES, MANUAL = ({"block_system": one} for one in ("automatic", "axle_counter", "manual"))


def facts_of(bench, zones=()):
    return RailwayFacts(CheckContext(bench.signalling, bench.checker.scene, bench.checker.rulebook), zones)


def station(*more, loop_speed=60, **traits):
    """A loop from x = 0 to 1000."""
    return line(graded(loop(0, 1000), speed=loop_speed, track="2", **traits), *more, track="1", **traits)


def signalled(railway, *more, home="combined"):
    return (
        railway.signal("D", "distant", -1500),
        railway.signal("H", home, -200, function="home"),
        railway.signal("X1", "main", 930, function="departure"),
        railway.signal("X2", "main", 930, 4.5, function="departure"),
        *more,
    )


def branch(start=1100, y=0.0, to=-900, speed=60):
    return graded([(start, y), (start + 5000, to)], line="B", speed=speed)


def plain(book, loop_speed=60, **traits):
    return facts_of(Bench(railway := station(loop_speed=loop_speed, **traits), *signalled(railway), book=book))


def branching(book, speed=60):
    return facts_of(Bench(railway := station(branch(speed=speed)), *signalled(railway), book=book))


def track_fixes_the_line(book):
    """Track 2 does not come back: it is the start of the branch."""
    railway = line(graded([(0, 0), (45, 4.5), (1000, 4.5), (6000, 900)], line="B", speed=60), track="1")
    marks = [railway.mark("P", "stopping_point", 500, y) for y in (0, 4.5)]
    return facts_of(Bench(railway, *signalled(railway), marks=marks, book=book))


def junction(book, **traits):
    railway = line(branch(0), **traits)
    return facts_of(Bench(railway, railway.signal("J", "main", -200, function="block"), book=book))


def several(book, count):
    """So many home signals before the station, and as many departure signals."""
    railway = station()
    homes = [railway.signal(f"H{n}", "combined", -200 - 600 * n, function="home") for n in range(count)]
    outer = [railway.signal(f"E{n}", "combined", 800 + 400 * n, function="departure") for n in range(1, count)]
    return facts_of(Bench(railway, *homes, *signalled(railway)[2:], *outer, book=book))


def far_out(book, block_between=False):
    """The first home signal is 2,100 m before the switches, and the last departure signal 800 m beyond them."""
    railway = station()
    signals = [railway.signal(f"H{n}", "combined", x, function="home") for n, x in enumerate((-200, -1000, -2100))]
    signals += [railway.signal("B", "main", 1400, function="block")] * block_between
    outer = railway.signal("E", "main", 1800, function="departure")
    return facts_of(Bench(railway, *signals, *signalled(railway)[2:], outer, book=book))


def unnamed(book):
    railway = line(graded(loop(0, 1000), speed=60))
    return facts_of(Bench(railway, railway.signal("C", "main", 1020, function="departure"), book=book))


def common(book, side="left", **more):
    railway = station()
    signal = railway.signal("C", "main", 1020, function="departure", side=side, **more)
    return facts_of(Bench(railway, *signalled(railway)[:2], signal, book=book))


def hidden(book):
    """A deck over both tracks hides the high X1 from the stopping point, and not the low X2."""
    railway = station()
    outline = np.array([(900, -10), (905, -10), (905, 15), (900, 15), (900, -10)], float)
    deck = Obstacle("deck", edges_of([outline]), True, 9.0, 5.5)
    signals = [railway.signal("X1", "main", 930, function="departure", side="above", height=7), signalled(railway)[3]]
    marks = [railway.mark(f"P{y}", "stopping_point", 780, y) for y in (0, 4.5)]
    return facts_of(Bench(railway, *signals, marks=marks, obstacles=[deck], book=book, ground="level"))


def repeaters(book, **settings):
    railway = station()
    more = [railway.signal("R1", "repeater", 700), railway.signal("R2", "repeater", 700, 4.5)]
    return facts_of(
        Bench(railway, *signalled(railway, *more, railway.signal("R", "repeater", -400)), book=book, **settings)
    )


def blocks(book, zone=None, **traits):
    """B0 covers two crossings, B1 one and B2 none. B2 announces the home signal."""
    railway = station(**traits)
    signals = [railway.signal(f"B{n}", "combined", -5000 + 1400 * n, function="block") for n in range(3)]
    marks = [
        railway.mark(f"P{x}", "level_crossing", x, width=8, barriers=True) for x in (-4700, -4690, -4100, -3000, -100)
    ]
    zones = [NamedSpan(zone, signals[0].position.track, *sorted(railway.at(x).s for x in (-3300, -3200)))] * bool(zone)
    return facts_of(Bench(railway, *signals, *signalled(railway)[1:], marks=marks, book=book), zones)


def sidings(book, **traits):
    """A spur leaves the line 350 m beyond B0, and another 351 m beyond B1."""
    spurs = [graded([(x, 0), (x + 300, 30)], service="spur") for x in (350, 4351)]
    railway = line(*spurs, **traits)
    return facts_of(
        Bench(railway, *(railway.signal(f"B{n}", "main", 4000 * n, function="block") for n in (0, 1)), book=book)
    )


def sides(book, double=False):
    railway = line(*[parallel(4)] * double)
    signals = [
        railway.signal("Left", "main", 0),
        railway.signal("Right", "distant", 2000, side="right"),
        railway.signal("Arm", "main", 4000, side="right", semaphore=True),
        railway.signal("DwarfLeft", "shunting", 100, dwarf=True, name="12A"),
        railway.signal("DwarfRight", "shunting", 200, side="right", dwarf=True),
        railway.signal("High", "shunting", 300, side="right", dwarf=False),
        railway.signal("Old", "out_of_use", 400),
    ]
    return facts_of(Bench(railway, *signals, book=book))


def foggy(book, speed, **traits):
    railway = line(speed=speed, **traits)
    kinds = {"D": "distant", "Announced": "main", "Alone": "main", "Second": "second_category", "Clear": "distant"}
    signals = [railway.signal(name, kind, -4000 + 1900 * n) for n, (name, kind) in enumerate(kinds.items())]
    fog = NamedSpan("fog", signals[0].position.track, *sorted(railway.at(x).s for x in (-5000, 3000)))
    return facts_of(Bench(railway, *signals, book=book), [fog])


def crossings(book, zone=None):
    """L3 covers three crossings and has a repeater; L1 covers one."""
    railway = line()
    signals = [
        railway.signal("L3", "crossing", -60),
        railway.signal("L1", "crossing", 4940),
        railway.signal("R", "repeater", -30),
    ]
    marks = [railway.mark(f"P{x}", "level_crossing", x, width=8, barriers=True) for x in (0, 300, 600, 3500, 5000)]
    zones = [NamedSpan(zone, signals[0].position.track, 0, 20_000)] * bool(zone)
    return facts_of(Bench(railway, *signals, marks=marks, book=book), zones)


def without_text(names):
    return dict.fromkeys(names.split())


# The row, the layout with its arguments, and the text on each signal that has the item.
CASES = {
    RFI: [
        ("out_of_service", sides, {}, {"Old": None}),
        ("mast_main", sides, {}, {"Left": None}),
        ("mast_distant", sides, {}, {"Right": None}),
        ("screen_round", sides, {}, {"Left": "round"}),
        ("screen_square", sides, {}, {"Right": "square"}),
        ("screen_common_from_rest", common, {"side": "right", "standing_start": True}, {"C": "round"}),
        ("screen_common_round", common, {}, {"C": "round"}),
        ("screen_common_square", common, {"side": "right"}, {"C": "square"}),
        ("screen_common_square", common, {"side": "right", "standing_start": True}, {}),
        ("arrow", sides, {}, {"Right": None}),
        ("timetable_right", sides, {}, {"Right": None}),
        ("timetable_right", sides, {"double": True}, {}),
        ("timetable_right_semaphore", sides, {}, {"Arm": None}),
        ("timetable_right_semaphore_common", common, {"side": "right", "semaphore": True}, {"C": None}),
        ("outer_home", several, {"count": 1}, {}),
        ("outer_home", far_out, {}, {"H2": "EST."}),
        ("inner_homes", far_out, {}, {"H1": "INT. N° 2", "H0": "INT. N° 1"}),
        ("outer_departure", far_out, {}, {"E": "EST."}),
        ("inner_departure", far_out, {}, {"X1": "INT.", "X2": "INT."}),
        ("outer_departure", far_out, {"block_between": True}, {}),
        ("outer_home", several, {"count": 3}, {"H2": "EST."}),
        ("inner_home", several, {"count": 2}, {"H0": "INT."}),
        ("inner_homes", several, {"count": 3}, {"H1": "INT. N° 2", "H0": "INT. N° 1"}),
        ("outer_departure", several, {"count": 2}, {"E1": "EST."}),
        ("inner_departure", several, {"count": 2}, {"X1": "INT.", "X2": "INT."}),
        ("inner_departures", several, {"count": 3}, {"X1": "INT. N° 2", "X2": "INT. N° 2", "E1": "INT. N° 1"}),
        ("direction_indicator", branching, {}, {"X1": "2", "X2": "2"}),
        ("direction_indicator", plain, {}, {}),
        ("direction_indicator_home", junction, {}, {"J": "2"}),
        ("bracket", junction, {}, {"J": "clear | 60"}),
        ("triangle_30", plain, {"loop_speed": 59}, {"X2": None}),
        ("triangle_60", plain, {}, {"X2": "60"}),
        ("triangle_60", branching, {}, {"X2": "60"}),
        ("triangle_60", plain, {"loop_speed": 100}, {}),
        ("triangle_30", branching, {"speed": 30}, {}),  # from X2 the main line allows 60
        ("triangle_60", branching, {"speed": 30}, {}),
        ("rappel", plain, {}, {"H": "60", "X2": "60"}),
        ("rappel", plain, {"loop_speed": 100}, {"H": "100", "X2": "100"}),
        ("rappel", plain, {"loop_speed": 30}, {}),
        ("high_departure_indicator", hidden, {}, {"X1": None}),
        ("low_departure_indicator", common, {}, {"C": "1, 2"}),
        ("low_departure_indicator", unnamed, {}, {"C": None}),
        ("low_departure_indicator", several, {"count": 2}, {}),
        ("route_continuation", several, {"count": 2}, without_text("X1 X2")),
        ("repeater", repeaters, {}, {"R1": "RIP.", "R2": "RIP."}),
        ("repeater_triangle", repeaters, {}, {"R2": None}),
        ("repeater_timetable", repeaters, {}, {"R1": "230 m", "R2": "230 m"}),
        ("repeater_continuation", repeaters, {}, without_text("R1 R2")),
        ("call_on_home", plain, {}, {"H": None}),
        ("call_on_departure", several, {"count": 2}, without_text("X1 X2")),
        ("start", plain, {}, without_text("X1 X2")),
        ("start", common, {}, {}),
        ("start_outer", several, {"count": 2}, {"E1": None}),
        ("start_junction", junction, {}, {"J": None}),
        ("permissive", blocks, AUTOMATIC, {"B2": "P"}),
        ("permissive", blocks, AXLES, {}),
        ("permissive", junction, AUTOMATIC, {}),
        ("permissive", sidings, AUTOMATIC, {}),
        ("permissive_crossings", blocks, AUTOMATIC, {"B0": "P 2 PL", "B1": "P PL"}),
        ("lit_p", plain, AUTOMATIC, dict.fromkeys(("H", "X1", "X2"), "P")),
        ("lit_p_siding", sidings, AUTOMATIC, {"B0": "P", "B1": "P"}),
        ("lit_p_rockfall", blocks, AUTOMATIC | {"zone": "rockfall"}, {"B1": "P"}),
        ("lit_d", plain, MANUAL, {"H": "D"}),
        ("lit_a_departure", plain, AXLES, {"X1": "A", "X2": "A"}),
        ("lit_a_junction", junction, AXLES, {"J": "A"}),
        ("lit_a_manual", sidings, MANUAL, {"B0": "A", "B1": "A"}),
        ("lit_a_axle_counter", blocks, AXLES, {"B0": "A", "B1": "A", "B2": "A"}),
        ("block_post_number", sidings, AXLES, {"B0": "B0", "B1": "B1"}),
        ("crossings_axle_counter", blocks, AXLES, {"B0": "2 PL", "B1": "PL"}),
        ("crossings_manual", blocks, MANUAL, {"B0": "2 PL", "B1": "PL"}),
        ("crossings_station", blocks, MANUAL, {"H": "PL"}),
        ("siding_near", sidings, AXLES, {"B0": None}),
        ("siding_far", sidings, AXLES, {"B1": None}),
        ("yellow_band", blocks, AUTOMATIC, {"B2": None}),
        ("fog_distant", foggy, {"speed": 91}, {"D": None}),
        ("fog_distant", foggy, {"speed": 90}, {}),
        ("fog_distant_rank_b", foggy, {"speed": 90, "speed_b": 101}, {"D": None}),
        ("fog_distant_rank_b", foggy, {"speed": 90, "speed_b": 100}, {}),
        ("fog_unannounced", foggy, {"speed": 90}, {"Alone": None}),
        ("fog_other", foggy, {"speed": 90}, {"Second": None}),
        ("code_180", plain, {"cab_signalling": True}, {"H": "180: 2700 m", "X1": "180: 2700 m"}),
        ("crossing_count", crossings, {}, {"L3": "3"}),
        ("dwarf_arrow", sides, {}, {"DwarfRight": None}),
        ("rockfall", blocks, {"zone": "rockfall"}, {"B1": "ZONA CADUTA MASSI"}),
    ],
    CIRCUM: [
        ("direction_indicator", branching, {}, {"X1": "2", "X2": "2"}),
        ("direction_indicator_home", track_fixes_the_line, {}, {"H": None}),
        ("direction_indicator_home", branching, {}, {}),
        ("direction_indicator_home", plain, {}, {}),
        ("permissive", blocks, {}, {"B0": "P", "B1": "P", "B2": "P"}),
        ("block_number", sidings, {}, {"B0": "B0 6+000", "B1": "B1 10+000"}),
        ("call_on", plain, {}, {"H": None}),
        ("dwarfs", common, {}, {"C": "1, 2"}),
        ("crossing_count", crossings, {}, {"L3": "3"}),
        ("crossing_repeater", crossings, {}, {"L3": None}),
    ],
    SWISS: [
        ("crossing_count", crossings, {}, {"L3": "3"}),
        ("crossing_count", crossings, {"zone": "crossing_chain"}, {}),
        ("shunting_arrow", sides, {}, without_text("DwarfRight High")),
        ("name", sides, {}, {"DwarfLeft": "12A"}),
        ("repeater", repeaters, {}, {}),
        ("repeater", repeaters, {"signal_system": "N"}, dict.fromkeys(("R", "R1", "R2"), "**")),
        ("occupied_track", plain, {}, {"H": None}),
        ("direction_indicator", branching, {}, {"X1": "2", "X2": "2"}),
        ("track_indicator", common, {}, {"C": "1, 2"}),
        ("track_indicator", common, {"signal_system": "N"}, {}),
        ("group_arrow", common, {}, {"C": None}),
        ("proceed_indicator", common, {}, {"C": "1, 2"}),
        ("next_is_home", repeaters, {"signal_system": "N"}, {"D": None}),
        ("departure_permission", plain, {}, without_text("X1 X2")),
        (
            "etcs_marker",
            plain,
            {"cab_signalling": True},
            {"H": "S1 1 increasing", "X1": "S1 1 increasing", "X2": "S1 2 increasing"},
        ),
        ("auxiliary", plain, {}, without_text("H X1 X2")),
        ("faulty_crossings", blocks, {}, {"B0": "2"}),
        ("not_valid", sides, {}, {"Old": None}),
    ],
}


@cache
def listed(book, layout, arguments):
    return list_equipment(layout(book, **dict(arguments)), UNWATCHED)[0]


@pytest.mark.parametrize(
    ("book", "row", "layout", "arguments", "expected"),
    [pytest.param(book, *case, id=f"{book}-{case[0]}") for book, cases in CASES.items() for case in cases],
)
def test_a_provision(book, row, layout, arguments, expected):
    items = listed(book, layout, tuple(arguments.items()))
    assert {item.signal.id: item.text for item in items if item.rule.name == row} == expected


@pytest.mark.parametrize("book", BUILT_IN)
def test_every_row_has_a_case_and_its_kind_a_name(book):
    rows = load_rulebook(book).equipment
    assert set(rows) == {case[0] for case in CASES.get(book, ()) if case[-1]}
    assert {row.kind for row in rows.values()} <= value_titles("kind", "equipment").keys()


def test_the_two_tracks_of_a_double_line_are_one_direction():
    railway = station(parallel(-4), graded([(1100, 0), (1160, -4)], speed=60, service="crossover"))
    items, _ = list_equipment(facts_of(Bench(railway, *signalled(railway))), UNWATCHED)
    assert "direction_indicator" not in {item.rule.kind for item in items}
    assert {item.signal.id for item in items if item.rule.kind == "rappel"} == {"H", "X1", "X2"}


def test_what_an_unknown_keeps_off_the_list_is_told_once():
    _, (told,) = list_equipment(blocks(RFI), UNWATCHED)
    assert "block_system" in told and "3.8.1.1" in told
    assert list_equipment(blocks(RFI, **AUTOMATIC), UNWATCHED)[1] == []


def test_an_item_says_if_the_function_is_only_inferred():
    railway = station()
    items, _ = list_equipment(facts_of(Bench(railway, railway.signal("H", "main", -200))), UNWATCHED)
    assert {item.rule.name for item in items if "inferred" in (item.message or "")} == {"call_on_home"}


def own(tmp_path, text):
    (file := tmp_path / "mine.toml").write_text(f'extends = "rfi-2005"\n{text}', encoding="utf-8")
    return file


def test_an_engineer_adds_a_plate_and_drops_another(tmp_path):
    book = own(
        tmp_path,
        "equipment.rappel.enabled = false\n[equipment.telephone]\n"
        'kind = "telephone"\nclause = "20.1.1"\nkinds = ["main", "combined"]\nfunctions = ["home"]\n'
        'text = "T {station} {next_distance}"\nat_least = { line_speed = 100 }',
    )
    items = {item.rule.kind: (item.signal.id, item.text) for item in list_equipment(plain(book), UNWATCHED)[0]}
    assert items["telephone"] == ("H", "T S1 1130")
    assert "rappel" not in items


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("equipment = 1", "equipment"),
        ("equipment.rapel.text = '1'", "equipment.rapel.clause"),
        ("equipment.rappel.text = '{sped}'", "equipment.rappel.text"),
        ("equipment.rappel.need = 'maybe'", "equipment.rappel.need"),
        ("equipment.rappel.only = ['raining']", "equipment.rappel.only"),
        ("equipment.rappel.at_least = { colour = 1 }", "equipment.rappel.at_least"),
        ("equipment.rappel.at_least = { crossings = 'two' }", "equipment.rappel.at_least.crossings"),
        ("route_aspects.speeds = []", "route_aspects.speeds"),
        ("route_aspects.rows.straight.shows = '{table}'", "route_aspects.rows.straight.shows"),
        ("rules.no_distant.when = []", "rules.no_distant.when"),
        ("rules.no_distant.when = ['in_fog']", "rules.no_distant.when"),
    ],
)
def test_a_mistake_names_the_key(tmp_path, text, key):
    with pytest.raises(InputError, match=rf"mine\.toml.*'{re.escape(key)}'"):
        load_rulebook(own(tmp_path, text))


def test_every_fact_and_value_is_worked_out_and_is_in_the_manual():
    names = {*vocabulary.FACTS, *vocabulary.NUMBERS, *vocabulary.TEXTS}
    assert names == {*OF_PLACES, *OF_SIGNALS, *OF_ROUTES, *vocabulary.FACTS_OF_SUBJECTS, *vocabulary.VALUES_OF_SUBJECTS}
    page = (Path(__file__).parents[2] / "docs/equipment.md").read_text(encoding="utf-8")
    assert [name for name in sorted(names) if f"`{name}`" not in page] == []
