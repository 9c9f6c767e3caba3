"""What holds of the plan of any layout."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest

from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.study import Study
from signal_siting.plugin.writing.handover.plan.schematic import Schematic

from .plans import added_crossings, drawings, false_flyovers, overprinted, random_layout, sheets

SEEDS = range(14)


@cache
def drawn(seed):
    signalling = random_layout(seed)
    return signalling, drawings(signalling)


def out_of_order(schematic):
    """At each place along the sheet, the tracks of which the upper one does not lie to the left on the ground."""
    wrong, compared = [], 0
    for along in np.linspace(0, schematic.scale.width, 60)[1:-1]:
        x = schematic.scale.x_at(along)
        here = sorted(
            (schematic.point(e, x)[1], n, e) for n, e in enumerate(schematic.courses) if e.left.x < x < e.right.x
        )
        places = [edge.track.part.link.path.position(edge.track.along_at(x)) for _, _, edge in here]
        for (first, upper), (_, lower) in combinations(zip(here, places, strict=True), 2):
            east, north = upper.heading() * first[2].track.way
            apart = upper.point() - lower.point()
            compared += 1
            # A flyover is drawn where the tracks have parted, which is a few metres from where they cross.
            if east * apart[1] - north * apart[0] < -2 and abs(apart @ (east, north)) < 20:
                wrong.append((upper, lower))
    return wrong, compared


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tracks_keep_their_order(seed):
    results = [out_of_order(drawing.schematic) for drawing in drawn(seed)[1]]
    assert [pair for wrong, _ in results for pair in wrong] == []
    assert sum(compared for _, compared in results) > 10


@pytest.mark.parametrize("seed", SEEDS)
def test_tracks_cross_only_where_they_do_on_the_ground(seed):
    for drawing in drawn(seed)[1]:
        assert added_crossings(drawing.schematic) == []
        assert added_crossings(Schematic(drawing.schematic.straight)) == []  # with no symbols to stretch it
        assert false_flyovers(drawing.schematic, 20) == []


def test_the_layouts_do_have_flyovers_and_diamonds():
    nodes = [node for seed in SEEDS for drawing in drawn(seed)[1] for node in drawing.schematic.order.nodes]
    assert sum(node.kind == "flyover" for node in nodes) > 10
    assert sum(node.kind == "switch" and len(node.left + node.right) == 4 for node in nodes) > 10


@pytest.mark.parametrize("seed", SEEDS)
def test_every_signal_and_switch_is_drawn_and_no_label_overprints_another(seed):
    signalling, own = drawn(seed)
    assert {name for drawing in own for name in drawing.signals} == set(signalling.layout.signals)
    switches = {node.number for drawing in own for node in drawing.schematic.order.nodes if node.kind == "switch"}
    assert switches >= set(signalling.stations.of_node)
    assert [pair for drawing in own for pair in overprinted(drawing.figure)] == []


def test_heidelberg(shared):
    files = {role: shared / f"data/heidelberg/{role}.geojson" for role in ("tracks", "km_posts", "signals", "points")}
    signalling = Study(Inputs(**files)).signalling
    own = drawings(signalling)
    for drawing in own:
        assert added_crossings(drawing.schematic) == []
        assert false_flyovers(drawing.schematic, 60) == []
    assert {name for drawing in own for name in drawing.signals} == set(signalling.layout.signals)
    assert [pair for sheet in sheets(signalling) for pair in overprinted(sheet.figure)] == []
    main_station = max(own, key=lambda drawing: len(drawing.schematic.courses))
    numbers = [str(number) for number in range(1, 11)]
    tags = [text for text in main_station.figure.texts if text.layer == "TRACK_TEXT" and text.text in numbers]
    assert list(dict.fromkeys(text.text for text in sorted(tags, key=lambda text: text.y))) in (numbers, numbers[::-1])
