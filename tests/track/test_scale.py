import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from signal_siting.plugin.track.addresses import NoSuchPlace
from signal_siting.plugin.track.km import Km, parse_km
from signal_siting.plugin.track.polyline import points_at, run_lengths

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


def test_posts_that_scatter_about_their_km_make_no_jump():
    errors = np.random.default_rng(1).uniform(-35, 35, 24)
    railway = line_with(*(post(n / 5, 200 * n + error) for n, error in enumerate(errors, 1)))
    assert len(railway.network.tracks[0].scale.runs) == 1
    assert [x_of(railway, km) for km in range(1, 5)] == approx([1000, 2000, 3000, 4000], abs=35)
    assert all("is not used" in message for message in railway.messages("km_posts"))


def test_a_true_jump_shows_through_the_scatter():
    errors = np.random.default_rng(1).uniform(-35, 35, 24)
    railway = line_with(*(post(n / 5 + (n > 12) * 0.4, 200 * n + error) for n, error in enumerate(errors, 1)))
    assert len(railway.network.tracks[0].scale.runs) == 2
    assert x_of(railway, 4) == approx(3600, abs=35)


@both_ways
def test_a_post_that_both_its_neighbours_contradict_is_not_used(backwards):
    railway = line_with(post(1, 1000), post(2, 2150), post(3, 3000), post(4, 4000), backwards=backwards)
    assert x_of(railway, "2+500") == approx(2500, abs=0.01)
    assert ["2+000.0 stands 150 m" in message for message in railway.messages("km_posts")] == [True]


@both_ways
@pytest.mark.parametrize("falling", [False, True])
@pytest.mark.parametrize("on_the_leg", [(0, 1000, 2000), (200, 600, 1000, 1400, 1800, 2200, 2600), (2000,)])
def test_the_km_go_on_along_the_other_leg_where_trains_reverse(on_the_leg, falling, backwards):
    """The headshunt ends at x = 3,500. The second leg leaves at 3,000, and runs beside the first for 1.5 km."""
    leg = np.array([(3000, 0), (2940, 5), (1500, 5), (0, 400)])
    along = run_lengths(leg)

    def km(travelled):
        return (20_000 - travelled if falling else travelled) / 1000

    posts = [post(km(x), x) for x in (0, 1000, 2000, 2500, 3500)]
    posts += [post(km(4000 + s), *points_at(leg, along, s)) for s in on_the_leg]
    railway = Railway(track(straight(0, 3500)), track(leg[:: -1 if backwards else 1]), posts=posts)
    for s in (100, 900, 2900):
        assert railway.at(*points_at(leg, along, s)).km.chainage == approx(1000 * km(4000 + s), abs=0.1)
    for x in (500, 2200, 3200):
        assert railway.at(x).km.chainage == approx(1000 * km(x), abs=0.1)
    assert railway.messages("km_posts") == []


def test_a_second_km_at_a_post_is_no_jump_if_the_posts_around_show_none():
    railway = line_with(post(1, 1000), post(2, 2000), post("2+200", 2000), post(3, 3000))
    assert x_of(railway, "2+100") == approx(2100, abs=0.01)
    assert ["2+200.0 stands beside" in message for message in railway.messages("km_posts")] == [True]
