import numpy as np
import pytest

from signal_siting.plugin.rules import BUILT_IN

from ..lines import Railway, arc, track
from ..sight.scenes import wall
from .bench import Bench, line, parallel

R = 600


def risks(bench, name="S"):
    return [(one.verdict, one.clause) for one in bench.all(name, "read_across")]


def double_curve(inset, stagger, **more):
    """S on the track of radius R, and O so much further on, on the track that far inside it."""
    tracks = (np.insert(arc(R, 1200, inset=one), 2, 100, axis=1) for one in (0, inset))
    railway = Railway(*(track(points, name, speed=90) for points, name in zip(tracks, "LM", strict=True)))
    own = railway.signal("S", "main", *arc(R, 700)[-1])
    return Bench(railway, own, railway.signal("O", "main", *arc(R, 700 + stagger, inset=inset)[-1]), **more)


@pytest.mark.parametrize("stagger", [0, 60, -150])
def test_signals_on_the_left_of_straight_tracks_are_not_confused(stagger):
    railway = line(parallel(4.5))
    bench = Bench(railway, railway.signal("S", "main", 0), railway.signal("O", "main", stagger, 4.5))
    assert risks(bench) == risks(bench, "O") == []


@pytest.mark.parametrize("book", BUILT_IN)
def test_a_signal_that_stands_between_the_track_and_its_own_is_a_risk_in_every_rulebook(book):
    railway = line(parallel(5))
    own, other = railway.signal("S", "main", 0, offset=7.5), railway.signal("O", "main", 0, 5, side="right")
    assert risks(Bench(railway, own, other, book=book)) == [("warning", "good practice")]
    back = railway.signal("O", "main", 0, 5, eastward=False)
    assert risks(Bench(railway, own, back, book=book)) == []


def test_in_a_curve_a_staggered_signal_swings_into_the_line_of_sight():
    # From 200 m, a lamp b further on moves inwards by b x (200 + b) / 2R: 2 m for b = 12.
    assert risks(double_curve(-4.5, 0)) == []
    assert "nearer the driver's line of sight" in double_curve(-4.5, 12).one("S", "read_across").message


def test_the_outer_signal_comes_round_a_wall_first():
    hidden = double_curve(-9, 0, obstacles=[wall(arc(R, 1200, inset=4), 9)], ground="level")
    assert "O of another track is seen first" in hidden.one("S", "read_across").message
    assert risks(hidden, "O") == risks(double_curve(-9, 0, ground="level")) == []
