"""What is done for many places at once, or for one without numpy, agrees with the general way."""

import numpy as np
from pyproj import CRS
from pytest import approx

from signal_siting.plugin.track.addresses import NoSuchPlace
from signal_siting.plugin.track.km import Km
from signal_siting.plugin.track.places import NOWHERE
from signal_siting.plugin.track.polyline import floats, value_at
from signal_siting.plugin.track.posts import Post
from signal_siting.plugin.track.scale import km_arrays

from ..lines import Railway, track


def station():
    """Line A has a loop, and jumps back 200 m at km 2. Line B has the same km, far off."""
    posts = [Post(f"A{x}", "A", np.array((x, -3.0)), Km(km), back) for x, km, back in (
        (0, 0, None), (1000, 1000, None), (2000, 1800, Km(2000)), (3000, 2800, None)
    )]  # fmt: skip
    return Railway(
        track([(0, 0), (3000, 0)], line="A", track="1"),
        track([(500, 0), (560, 5), (1140, 5), (1200, 0)], line="A", track="2"),
        track([(0, 900), (800, 900)], line="B"),
        posts=posts,
    )


def test_plain_places_are_those_found_one_by_one():
    addresses, kms = station().addresses, [Km(metres) for metres in np.arange(-95.0, 3000, 10)]
    for line, name, least in (("A", None, 250), ("A", "2", 60), (None, None, 170), ("B", "1", 0), ("C", None, 0)):
        places = addresses.plain_places(line, *km_arrays(kms), name)
        assert (places.track != NOWHERE).sum() >= least
        for number, found in enumerate(addresses.find_all([(line, km, name) for km in kms])):
            if places.track[number] != NOWHERE:
                assert not isinstance(found, NoSuchPlace)
                assert places.position(number) == found[0]
                assert places.points()[number] == approx(found[0].point())


def test_the_tracks_near_one_point_are_those_found_for_many():
    network, random = station().network, np.random.default_rng(0)
    start = network.tracks[0].xy[0]
    points = start + random.uniform((-50, -40), (1300, 40), (200, 2))
    for radius in (3, 30, 1000):
        for xy, expected in zip(points, network.near_each(points, radius), strict=True):
            found = {at.track: (gap, at.s) for gap, at in network.near(xy, radius)}
            assert found == {at.track: approx((gap, at.s)) for gap, at in expected}


def test_one_value_is_interpolated_as_numpy_does():
    knots, values = np.array((0.0, 1, 3, 4, 7)), np.array((2, 5, np.nan, 1, -1))
    places = np.arange(-1, 9, 0.5)
    found = [value_at(at, floats(knots), floats(values)) for at in places]
    np.testing.assert_array_equal(found, np.interp(places, knots, values))


def test_coordinates_lie_within_a_millimetre_of_the_converted_points():
    railway = station()
    railway.plane.crs = CRS(4326)  # where a straight of 3 km is bent most
    places = railway.addresses.plain_places("A", *km_arrays([Km(metres) for metres in range(0, 1700, 7)]), None)
    left = np.arange(len(places.s)) % 3 - 1.0
    assert places.coordinates(left) == approx(railway.plane.unproject(places.points(left)), abs=1e-8)
