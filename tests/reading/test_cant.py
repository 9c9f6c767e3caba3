import numpy as np
import pandas as pd
import pytest
from pytest import approx

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.reading.input_reader import read_layer
from signal_siting.plugin.reading.layers.cant import apply_cant

from ..lines import Railway, loop, post, straight, track
from .inputs import column, read_text

NAN = float("nan")


def canted(rows, *tracks, posts=None):
    """Each row is a km, a cant, and perhaps more fields."""
    railway = Railway(*(tracks or [track(straight(0, 2000))]), posts=posts or [post(0, 0), post(2, 2000)])
    table = pd.DataFrame([{"line": "L", "km": km, "cant": cant} | dict(*more) for km, cant, *more in rows])
    apply_cant(read_layer(table, "cant", railway.problems), railway.network, railway.addresses, railway.problems)
    return railway


def cant_at(railway, *xs, y=0.0):
    return approx([float(at.track.cant.at(at.s)) for at in (railway.at(x, y) for x in xs)], abs=0.01, nan_ok=True)


@pytest.mark.parametrize("drawn", [straight(0, 2000), straight(2000, 0)])
@pytest.mark.parametrize("order", [1, -1])
def test_cant_is_straight_between_rows_and_unknown_beyond_them(drawn, order):
    railway = canted([(0.5, 0), (0.6, 120), (1, 120), (1, 80), (1.2, 80)][::order], track(drawn))
    assert cant_at(railway, 400, 525, 999, 1001, 1300) == [NAN, 30, 120, 80, NAN]


def test_signed_cant_passes_through_nought_between_reverse_curves():
    assert cant_at(canted([(0, -100), (1, 100)]), 250, 500, 750) == [50, 0, 50]


def test_rows_beyond_the_track_give_the_cant_up_to_its_very_ends():
    only = canted([(-1, 0), (3, 160)]).network.tracks[0]
    assert sorted(only.cant.at(np.array([0, only.length]))) == approx([40, 120], abs=0.01)


def test_a_cant_that_cannot_be_read_is_unknown_as_far_as_its_neighbours():
    railway = canted([(0, 50), (0.5, 50), (1, "9o"), (1.5, 50), (2, 50)])
    assert cant_at(railway, 400, 600, 1400, 1600) == [50, NAN, NAN, 50]


def test_a_track_s_rows_beat_its_line_s_and_a_siding_has_neither():
    rows = [(0.8, 20, {"track": "2"}), (1, 20, {"track": "2"}), (0, 100), (2, 100)]
    main, second = track(straight(0, 2000), track="1"), track(straight(0, 2000, -4), track="2")
    railway = canted(rows, main, second, track(loop(500, 1500), service="siding"))
    assert cant_at(railway, 900) == [100]
    assert cant_at(railway, 700, 900, 1100, y=-4) == [100, 20, 100]
    assert cant_at(railway, 900, y=4.5) == [NAN]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(5, 10), (6, 10)], "lies on no track"),
        ([(0, 10, {"line": "X"}), (1, 10, {"line": "X"})], "No track belongs to line X"),
        ([(1, 10)], "only row"),
    ],
)
def test_rows_that_give_no_cant_are_reported(rows, cause):
    railway = canted(rows)
    assert not railway.network.tracks[0].cant
    assert [cause in message for message in railway.messages("cant")] == [True] * len(rows)


def test_cant_takes_a_unit_and_is_refused_where_it_seems_to_be_metres(tmp_path):
    assert column(read_text(tmp_path, "cant", "Progressiva;Sopraelevazione (m)\n1;0,15\n")[0], "cant") == [150]
    with pytest.raises(InputError, match="seems to hold metres"):
        read_text(tmp_path, "cant", "km,cant\n1,0.15\n2,0\n")
