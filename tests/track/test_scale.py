import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from signal_siting.plugin.track.addresses import NoSuchPlace
from signal_siting.plugin.track.km import Km, parse_km

from ..lines import Railway, arc, loop, post, straight, track


def x_of(railway, km, name=None, line="L"):
    return railway.addresses.find(line, parse_km(km), name)[0].point()[0]


def line_with(*posts, backwards=False):
    return Railway(track(straight(0, 5000)[:: -1 if backwards else 1]), posts=posts)


both_ways = pytest.mark.parametrize("backwards", [False, True])


@both_ways
def test_a_km_is_stretched_between_posts_and_runs_on_beyond_them(backwards):
    railway = line_with(post(10, 1000), post(11, 2040), backwards=backwards)
    assert [x_of(railway, km) for km in ("9+200", "10+500", "12+000")] == approx([200, 1520, 3040], abs=0.01)
    assert railway.messages("km_posts") == []
    with pytest.raises(NoSuchPlace, match=r"9\+000\.0 to 13\+960\.0"):
        x_of(railway, "14+000")


@both_ways
def test_a_long_kilometre_has_addresses_of_its_own(backwards):
    railway = line_with(post(1, 1000), post(2, 2000), post(3, 3150), post(4, 4150), backwards=backwards)
    kms = ("2+500", "2+999.9", "2+1080", "3+000", "3+080")
    assert [x_of(railway, km) for km in kms] == approx([2500, 2999.9, 3080, 3150, 3230], abs=0.01)
    assert str(railway.at(3080).km) == "2+1080.0"
    assert "+150 m" in railway.messages("km_posts")[0]
    with pytest.raises(NoSuchPlace, match="not that long"):
        x_of(railway, "2+1200")


def test_the_end_of_a_short_kilometre_does_not_exist():
    railway = line_with(post(1, 1000), post(2, 1900))
    assert x_of(railway, "1+800") == approx(1800, abs=0.01)
    with pytest.raises(NoSuchPlace, match="jump over"):
        x_of(railway, "1+950")


@both_ways
@pytest.mark.parametrize("jump", [[post("1+300", 1500, back="1+500")], [post("1+300", 1500), post("1+500", 1500)]])
def test_a_km_inside_a_backward_jump_is_ambiguous(jump, backwards):
    railway = line_with(post(0, 0), *jump, post(3, 3200), backwards=backwards)
    assert [x_of(railway, km) for km in ("1+200", "1+600")] == approx([1200, 1800], abs=0.01)
    with pytest.raises(NoSuchPlace, match="ambiguous"):
        x_of(railway, "1+400")
    assert railway.messages("km_posts") == []


@both_ways
def test_two_posts_in_one_place_can_be_a_forward_jump(backwards):
    railway = line_with(post(0, 0), post("1+700", 1500), post("1+500", 1500), post(3, 2800), backwards=backwards)
    assert [x_of(railway, km) for km in ("1+500", "1+700", "2+000")] == approx([1500, 1500, 1800], abs=0.01)


@pytest.mark.parametrize("wrong", range(5))
@pytest.mark.parametrize("error", [-20, 20])
def test_a_post_out_of_order_is_reported_and_moves_no_other_km(wrong, error):
    railway = line_with(*(post(30 + n + error * (n == wrong), 1000 * n) for n in range(5)))
    assert railway.messages("km_posts")
    assert [x_of(railway, km) for km in ("31+200", "32+800")] == approx([1200, 2800], abs=0.01)


def test_posts_repeated_for_each_track_are_one():
    posts = [post(km, 1000 * km + shift, y) for km in (1, 2, 3) for shift, y in ((0, -2), (3, 7))]
    railway = Railway(track(straight(0, 4100), track="1"), track(straight(0, 4000, 4), track="2"), posts=posts)
    assert [x_of(railway, "1+500", name) for name in "12"] == approx([1500, 1500], abs=0.01)
    assert list(railway.problems) == []


def test_parallel_tracks_share_their_km_through_a_curve_and_a_jump():
    inner, outer = arc(400, 1200, step=1), arc(400, 1200, step=1, inset=-4)
    posts = [post(0, *inner[0]), post("0+800", *inner[600], back="0+600"), post("1+400", *inner[1200])]
    railway = Railway(track(outer[::-1], track="2"), track(inner, track="1"), posts=posts)
    for km, vertex in (("0+250", 250), ("0+810", 610), ("1+399", 1199)):
        assert railway.addresses.find("L", parse_km(km), "2")[0].point() == approx(outer[vertex], abs=0.05)
    with pytest.raises(NoSuchPlace):
        x_of(railway, "0+700", "2")


def test_a_nameless_loop_takes_the_km_of_the_line_beside_it():
    railway = Railway(track(loop(1000, 2000), None), track(straight(0, 3000)), posts=[post(50, 0), post(47, 3000)])
    assert (railway.at(1500, 4.5).line, str(railway.at(1500, 4.5).km)) == ("L", "48+500.0")
    assert railway.at(1500, 4.5).direction == "decreasing"


def test_the_km_cross_a_gap_in_the_data():
    railway = Railway(track(straight(0, 2000)), track(straight(4000, 2010)), posts=[post(0, 0), post(1, 1000)])
    assert x_of(railway, "3+000") == approx(3000, abs=0.01)


def test_the_two_legs_of_a_hairpin_keep_their_own_km():
    posts = [post(0, 0), post(1, 1000), post("2+000", 1000, 50), post("2+500", 500, 50), post(3, 0, 50)]
    railway = Railway(track(straight(0, 1000)), track(straight(0, 1000, 50)), posts=posts)
    assert [str(railway.at(300, y).km) for y in (0, 50)] == ["0+300.0", "2+700.0"]


@pytest.mark.parametrize("unit", [1, 0.001])
def test_m_values_serve_without_posts_in_metres_or_km(unit):
    pieces = [[(0, 0, np.nan, 9000 * unit), (1000, 0, np.nan, 8000 * unit)]]
    pieces.append([(1000, 0, np.nan, 7500 * unit), (2000, 0, np.nan, 6500 * unit)])
    railway = Railway(*map(track, pieces))
    assert [x_of(railway, km) for km in ("8+750", "7+000")] == approx([250, 1500], abs=0.01)


def test_without_posts_or_m_the_km_count_from_the_start_and_that_is_said():
    railway = Railway(track(straight(3000, 1000)), track(loop(1500, 2500)))
    assert x_of(railway, "0+500") == approx(2500, abs=0.01)
    assert len(railway.messages("tracks")) == 1


def test_a_km_on_two_lines_needs_its_line():
    railway = Railway(track(straight(0, 1000)), track(straight(0, 1000, 500), "B"))
    with pytest.raises(NoSuchPlace, match="several lines"):
        x_of(railway, "0+500", line=None)


@given(
    st.lists(st.tuples(st.floats(850, 1200), st.sampled_from([0, 0, 0, 300])), min_size=1, max_size=6),
    st.lists(st.floats(0, 1), min_size=1, max_size=10),
    st.booleans(),
)
def test_point_to_km_to_point_to_km_returns(spans, shares, backwards):
    posts, x, km = [post(0, 0)], 0.0, 0
    for length, skipped in spans:
        x, km = x + length, km + 1
        posts.append(post(str(Km(km * 1000 + skipped)), x, back=str(Km(km * 1000)) if skipped else None))
        x -= skipped
    end = posts[-1].xy[0]
    railway = Railway(track(straight(0, end)[:: -1 if backwards else 1]), posts=posts)
    for share in shares:
        written = str(railway.at(share * end).km)
        (found,) = railway.addresses.find("L", parse_km(written))
        assert found.point()[0] == approx(share * end, abs=0.11)
        assert str(found.km) == written or found.point()[0] in [approx(one.xy[0], abs=0.11) for one in posts]
