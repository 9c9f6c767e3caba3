"""The tables are typed here from the regulations, not read from the rulebooks."""

import pytest

from .bench import BRAKES, FS54, RFI, SWISS, Bench, line

SHOWS = {RFI: ["clear", "100", "60", "30", "stop"], FS54: ["clear", "60", "30", "stop"]}
ALT, TOG, FIX = "Gx./Vx.", "Gx/Vx", "G/V"
V, G, GX, GG = "V", "G", "Gx", "G*"

TABLE_3A = {
    "a": {"clear": [V] * 5, "100": [ALT] * 4 + [TOG], "60": [TOG] * 5, "30": [FIX] * 5},
    "b": {"clear": [V] + [GX] * 4, "100": [ALT] * 4 + [TOG], "60": [TOG] * 5, "30": [FIX] * 5},
    "c": {"clear": [V] + [GX] * 4, "100": [ALT, ALT, TOG, TOG, TOG], "60": [TOG] * 5, "30": [FIX] * 5},
    "d": {"clear": [V] + [GX] * 4, "100": [ALT, ALT, TOG, FIX, FIX], "60": [TOG] * 3 + [FIX] * 2, "30": [FIX] * 5},
    "under": {
        "clear": [V, G, G, G, GG],
        "100": [ALT, ALT, TOG, FIX, GG],
        "60": [TOG] * 3 + [FIX, GG],
        "30": [FIX] * 4 + [GG],
    },
}


def shown(railway, distance, book=RFI, semaphore=None, functions=("block", "block"), coded=None, first="combined"):
    signals = (
        railway.signal("A", "distant", -1400, semaphore=semaphore),
        railway.signal("B", first, 0, function=functions[0]),
        railway.signal("C", "main", distance, function=functions[1], coded_length=coded),
    )
    table = {}
    for aspect in Bench(railway, *signals, book=book).checker.aspects(signals[0]):
        assert (aspect.signal, aspect.first, aspect.second, aspect.distance) == ("A", "B", "C", pytest.approx(distance))
        table.setdefault(aspect.route, {})[aspect.second_shows] = aspect.aspect
    return {route: [cells[shows] for shows in SHOWS[book]] for route, cells in table.items()}


@pytest.mark.parametrize(
    ("traits", "bands"),
    [
        ({"gradient": 10}, {"a": 800, "b": 700, "c": 600}),
        ({}, {"a": 1000, "b": 900, "c": 800, "d": 600}),
        ({"speed": 140, "gradient": 10}, {"a": 1000, "b": 900, "c": 800, "d": 600}),
        ({"speed": 140}, {"a": 1200, "b": 1000, "c": 800, "d": 600}),
        ({"speed": 140, "cab_signalling": True}, {"a": 1350, "b": 1100, "c": 900}),
    ],
)
def test_table_3a(traits, bands):
    railway = line(**traits)
    for (band, start), below in zip(bands.items(), [*list(bands)[1:], "under"], strict=True):
        assert shown(railway, start) == TABLE_3A[band]
        assert shown(railway, start - 0.2) == TABLE_3A[below]


def test_table_3b():
    limited = {"100": [G] * 5, "60": [G] * 5, "30": [G] * 5}
    assert shown(line(), 1000, semaphore=True) == {"clear": [V] * 5, **limited}
    assert shown(line(), 999.8, semaphore=True) == {"clear": [V, G, G, G, G], **limited}


def test_table_4():
    railway = line(speed=140, cab_signalling=True)
    for coded in (None, 900, 899, 600):
        assert shown(railway, 1400, coded=coded) == TABLE_3A["a"]
    short = {"100": [ALT, ALT, ALT, TOG, FIX], "60": [TOG] * 4 + [FIX]}
    assert shown(railway, 1400, coded=599) == TABLE_3A["a"] | short
    # The more restrictive of the two tables, cell by cell.
    assert shown(railway, 950, coded=599)["100"] == [ALT, ALT, TOG, TOG, FIX]
    assert shown(line(speed=140), 1400, coded=599) == TABLE_3A["a"]


def test_an_arrival_on_uncoded_track_follows_the_common_rules():
    table = shown(line(speed=140, cab_signalling=True), 850, functions=("home", "departure"), coded=0)
    assert table == TABLE_3A["d"] | {"clear": TABLE_3A["under"]["clear"]}


def test_an_unknown_takes_the_most_restrictive_aspect():
    assert shown(line(speed=None), 1100) == TABLE_3A["b"]


def test_a_main_signal_that_announces_nothing_has_no_table():
    assert shown(line(), 3000, first="main") == {}


@pytest.mark.parametrize(
    ("traits", "a", "b", "c"),
    [
        ({"category": "B", "gradient": 10}, 700, 600, 350),
        ({"category": "B"}, 1000, 800, 600),
        ({"category": "A"}, 1200, 800, 600),
    ],
)
def test_the_1954_tables(traits, a, b, c):
    railway = line(**traits)
    for x in (limit - short for limit in (a, b, c, 600) for short in (0, 0.2)):
        assert shown(railway, x, FS54) == {
            "clear": [V] + [V if x >= a else GX if x >= 600 else G] * 3,
            "60": [TOG, TOG, TOG if x >= b else FIX, TOG if x >= b else FIX if x >= c else G],
            "30": [FIX, FIX, FIX, FIX if x >= c else G],
        }
        for functions, enough in [(("block", "home"), a), (("home", "departure"), b)]:
            assert shown(railway, x, FS54, True, functions) == {
                "clear": [V] + [V if x >= enough else G] * 3,
                "60": [G] * 4,
                "30": [G] * 4,
            }


def test_swiss_short_sections():
    railway = line(speed=72)
    for distance, expected in [(440, []), (439.8, [("A", "preavvertimento"), ("B", "corsa breve")])]:
        places = [("A", "distant", -900), ("B", "combined", 0), ("C", "main", distance)]
        signals = [railway.signal(*place) for place in places]
        checker = Bench(railway, *signals, book=SWISS, **BRAKES).checker
        assert [(one.signal, one.aspect) for signal in signals for one in checker.aspects(signal)] == expected
