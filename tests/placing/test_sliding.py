import pytest

from signal_siting.plugin.placing.mast_clearance import Objection
from signal_siting.plugin.placing.sliding import Slide, nearest
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.track.paths import straight_on

from ..lines import Railway, straight, track


def search(opening, before, after):
    """The first place found, and how many were tried."""
    signal, tried = Railway(track(straight(0, 1000))).signal("S", "main", 0), []

    def judge(moved, last):
        tried.append(metres := round(moved.position.s))
        return None if metres in opening else before if metres < opening.start else after

    slide = Slide(signal, straight_on(signal.position, 500), back=False)
    return nearest(slide, judge, 1, 500, UNWATCHED).metres, len(tried)


@pytest.mark.parametrize("start", range(400, 490, 7))
def test_a_stride_does_not_pass_an_opening_between_two_causes(start):
    tunnel, summit = (Objection("sighting", "", cause=(name,)) for name in ("tunnel", "profile"))
    metres, tries = search(range(start, start + 10), tunnel, summit)
    assert metres == start and tries < 25


@pytest.mark.parametrize("start", range(400, 490, 7))
def test_an_objection_with_gaps_is_not_stridden_over(start):
    trees = Objection("sighting", "")
    assert search(range(start, start + 10), trees, trees)[0] == start
