from itertools import pairwise

import pytest
from pytest import approx

pytest.importorskip("qgis.core")

from signal_siting.plugin.report.diagram.labels import DiagramLabel, in_rows, spread
from signal_siting.plugin.report.diagram.ruler import WIDTH
from signal_siting.plugin.report.diagram.sheets import bands_of
from signal_siting.plugin.report.diagram.straight_line import straight_lines

from ..lines import Railway, loop, post, straight, track

pytestmark = pytest.mark.usefixtures("qgis_app")


@pytest.mark.parametrize("drawn", [1, -1])
def test_the_km_grow_to_the_right_and_signals_stand_on_their_own_side(drawn):
    railway = Railway(track(straight(0, 3000)[::drawn]), track(loop(1000, 2000)), posts=[post(0, 0), post(3, 3000)])
    east, west = railway.signal("E", "main", 1800, 4.5), railway.signal("W", "main", 1200, eastward=False)
    (line,) = straight_lines(layout := railway.layout(east, west))
    (band,) = bands_of(line, layout, {})
    assert [(*one.place, one.side) for one in band.signals] == [
        approx((1800, 1, 1, 1), abs=0.1),
        approx((1200, 0, -1, -1), abs=0.1),
    ]
    assert line.pieces[1].course[0] == approx((1000, 0), abs=0.1)


def test_a_km_jump_takes_no_length():
    railway = Railway(track(straight(0, 3000)), posts=[post(0, 0), post("1+700", 1500, back="1+500"), post(3, 2800)])
    (line,) = straight_lines(railway.layout())
    assert [(round(x), str(back), str(ahead)) for x, back, ahead in line.jumps()] == [(1500, "1+500.0", "1+700.0")]


def test_every_signal_is_drawn_even_off_the_end_of_the_longest_track():
    railway = Railway(track(straight(0, 12_000)), track(straight(-800, 9000, 4)))
    signals = [railway.signal(f"S{x}", "main", x) for x in range(0, 12_001, 500)] + [
        railway.signal("X", "main", -700, 4)
    ]
    layout = railway.layout(*signals)
    drawn = [
        one.signal.id for line in straight_lines(layout) for band in bands_of(line, layout, {}) for one in band.signals
    ]
    assert sorted(drawn) == sorted(["S0", *layout.signals])  # the second diagram overlaps the first a little


def test_labels_never_overlap():
    assert spread([100, 100, 500], [40, 40, 40], 0, 1000) == approx([80, 120, 500])
    rows = in_rows([DiagramLabel(10, 0, 0, f"Signal {number}", "1+000.0") for number in range(60)])
    assert sum(map(len, rows)) == 60
    for row in rows:
        middles = spread([one.x for one in row], [one.width for one in row], 0, WIDTH)
        edges = [x + side * one.width / 2 for x, one in zip(middles, row, strict=True) for side in (-1, 1)]
        assert all(a <= b + 1e-6 for a, b in pairwise([0, *edges, WIDTH]))
