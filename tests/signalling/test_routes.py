"""Routes run over the tracks for trains, and are searched again only where a signal has moved."""

import random
from dataclasses import replace

import pytest

from signal_siting.plugin.signalling.model import Signalling
from signal_siting.plugin.track.layout import Layout
from signal_siting.plugin.track.paths import Ending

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


def test_a_move_renews_only_the_routes_from_and_to_that_signal():
    railway = line()
    signalling = railway.signalling(*(railway.signal(f"B{x}", "main", x) for x in range(-5000, 9000, 1000)))
    layout = signalling.layout

    def searches():
        before = signalling.routes.searches
        for signal in layout.signals.values():
            signalling.routes_from(signal)
        return signalling.routes.searches - before

    searches()
    assert searches() == 0
    layout.put(replace(layout.signals["B0"], position=railway.at(100)))
    assert searches() == 2


@pytest.mark.parametrize("seed", range(10))
def test_remembered_routes_are_those_of_a_fresh_search(seed):
    rng, station = random.Random(seed), random_station(seed)
    signalling = station.railway.signalling(*station.scattered_signals(rng, 14))
    layout = signalling.layout

    def all_routes(one):
        return [
            [(route.path.legs, route.signal, route.ending) for route in routes]
            for signal in layout.signals.values()
            for routes in (one.routes_from(signal), one.routes.behind(signal, frozenset({"main", "distant"})))
        ]

    for _ in range(25):
        all_routes(signalling)
        name = rng.choice(list(layout.signals))
        if rng.random() < 0.15:
            layout.remove(name)
        else:
            layout.put(replace(station.scattered_signals(rng, 1)[0], id=name))
        fresh = Signalling(Layout(layout.network, layout.marks, layout.signals.values()), signalling.infrastructure)
        assert all_routes(signalling) == all_routes(fresh)
