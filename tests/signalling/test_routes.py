"""Routes run over the tracks for trains, and are searched again only where a signal has moved."""

import random
from dataclasses import replace

import pytest

from signal_siting.plugin.placing.sliding import shifted
from signal_siting.plugin.track.paths import Ending
from signal_siting.plugin.track.trackside import MAIN_KINDS

from ..lines import loop
from ..random_stations import random_station
from ..rules.bench import graded, line

STUB = [(0, 0), (50, 5), (400, 5)]


def ends(railway, *others):
    signalling = railway.signalling(railway.signal("H", "main", -200), railway.signal("B", "main", 2000), *others)
    routes = signalling.routes_from(signalling.layout.signals["H"])
    return sorted(route.signal.id if route.signal else route.ending.value for route in routes)


@pytest.mark.parametrize(
    ("points", "service", "expected"),
    [
        (STUB, None, ["B", "edge"]),
        (STUB, "yard", ["B"]),
        (STUB, "siding", ["B"]),
        (loop(0, 700), "siding", ["B", "B"]),
        (loop(0, 700), "yard", ["B"]),
    ],
)
def test_no_route_leads_into_a_track_for_shunting(points, service, expected):
    assert ends(line(graded(points, service=service))) == expected


def test_a_signal_opens_the_yard_tracks_that_lead_to_it_and_no_others():
    railway = line(graded(STUB, service="yard"), graded([(100, 5), (150, 10), (400, 10)], service="yard"))
    assert ends(railway, railway.signal("Z", "stop", 390, 10)) == ["B", "Z"]


def test_a_line_that_runs_on_as_a_spur_has_no_edge_there():
    railway = line(graded([(500, 0), (800, 0)], service="spur"), end=500)
    signalling = railway.signalling(railway.signal("A", "main", 0))
    assert [route.ending for route in signalling.routes_from(signalling.layout.signals["A"])] == [Ending.SHUNTING]


def test_the_switches_are_searched_again_only_when_a_signal_enters_or_leaves_a_link():
    railway = line(graded(loop(0, 700)), graded(loop(4000, 4700)))
    signalling = railway.signalling(*(railway.signal(f"B{x}", "main", x) for x in (-300, 600, 3700, 4600, 7000)))
    layout = signalling.layout

    def searches():
        before = signalling.routes.searches
        for signal in layout.signals.values():
            signalling.routes_from(signal)
        return signalling.routes.searches - before

    assert (searches(), searches()) == (2, 0)  # the others find their next signal on their own link
    layout.put(replace(layout.signals["B600"], position=railway.at(500)))
    assert searches() == 0
    assert [round(route.path.length) for route in signalling.routes_from(layout.signals["B-300"])] == [800, 4000]
    layout.put(railway.signal("new", "main", 4600, 4.5))
    assert searches() == 2  # its own, and that of B3700


@pytest.mark.parametrize("seed", range(10))
def test_remembered_routes_are_those_of_a_plain_walk(seed):
    rng, station = random.Random(seed), random_station(seed)
    signalling = station.railway.signalling(*station.scattered_signals(rng, 14))
    layout = signalling.layout

    for _ in range(25):
        name = rng.choice(list(layout.signals))
        if (choice := rng.random()) < 0.15:
            layout.remove(name)
        elif choice < 0.6:
            layout.put(shifted(layout.signals[name], rng.uniform(-150, 150)))
        else:
            layout.put(replace(station.scattered_signals(rng, 1)[0], id=name))
        routes = signalling.routes
        for signal in layout.signals.values():
            kinds = frozenset({"distant"}) if signal.kind == "distant" else MAIN_KINDS
            assert told(routes.ahead(signal, kinds)) == told(routes.from_place(signal.position, kinds, 10_000))
            assert told(routes.behind(signal, kinds)) == told(routes.to_place(signal.position, kinds, 10_000))


def told(routes):
    return sorted(
        (
            [(leg.track.index, round(leg.start, 3), round(leg.end, 3)) for leg in path.legs],
            signal.id if signal else "",
            ending.value,
        )
        for path, signal, ending in routes
    )
