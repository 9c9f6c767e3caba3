import geopandas as gpd
import numpy as np
import pytest
from pytest import approx
from shapely.geometry import LineString, MultiLineString, Point

from signal_siting.plugin.problems import Problems
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.reading.input_reader import read_layer
from signal_siting.plugin.reading.layers.track_layers import centrelines, plane_of
from signal_siting.plugin.settings import Settings

NAN = float("nan")


def elevations(heights, crs="EPSG:32632"):
    axis = LineString([(500_000 + 100 * n, 200_000, z) for n, z in enumerate(heights)])
    return elevations_in(gpd.GeoDataFrame(geometry=[axis], crs=crs))


def elevations_in(source):
    problems = Problems()
    layer = read_layer(source, "tracks", problems)
    (line,) = centrelines(layer, plane_of(layer), Settings(), problems, UNWATCHED)
    return list(line.z), [problem.message for problem in problems]


@pytest.mark.parametrize("bad", [-9999, -999, 9999, -32768, 0, 3010])
@pytest.mark.parametrize("count", [1, 3])
def test_a_z_that_no_rail_can_have_is_unknown_and_reported(bad, count):
    z, messages = elevations([303, 302, *[bad] * count, 300, 299])
    assert z == approx([303, 302, *[NAN] * count, 300, 299], nan_ok=True)
    assert [f"such as {bad} " in message for message in messages] == [True]


def test_a_line_down_to_the_sea_keeps_its_noughts():
    assert elevations([2, 1, 0, 0, -1]) == ([2, 1, 0, 0, -1], [])


@pytest.mark.parametrize(
    ("crs", "metres", "remarks"),
    [
        ("EPSG:2263+6360", 1200 / 3937, 0),
        ("EPSG:2263+5703", 1, 0),
        ("EPSG:32618+6360", 1200 / 3937, 0),
        ("EPSG:2263", 1200 / 3937, 1),
    ],
)
def test_z_is_in_the_unit_of_its_crs(crs, metres, remarks):
    z, messages = elevations([100, 101], crs)
    assert (z, len(messages)) == (approx(np.array([100, 101]) * metres), remarks)


@pytest.mark.parametrize("heights", [[5, 6, NAN, NAN, 7], [NAN, 6, 7], [5, 6, NAN]])
def test_a_gpx_point_with_no_elevation_is_not_at_sea_level(tmp_path, heights):
    points = [f'<trkpt lon="9.00{n}" lat="44">{f"<ele>{z}</ele>" * (z > 0)}</trkpt>' for n, z in enumerate(heights)]
    path = tmp_path / "ride.gpx"
    path.write_text(f'<gpx version="1.1" creator="t"><trk><trkseg>{"".join(points)}</trkseg></trk></gpx>')
    z, messages = elevations_in(path)
    assert z == approx(heights, nan_ok=True)
    assert ["missing or 0" in message for message in messages] == [True]


def test_an_upright_line_among_obstacles_is_a_pole():
    pole, wall = [(5, 6, 100), (5, 6, 109), (5, 6, 104)], [(0, 0, 103), (9, 0, 103)]
    frame = gpd.GeoDataFrame(geometry=[LineString(pole), MultiLineString([pole, wall])], crs=32632)
    alone, both = (row.geometry for row in read_layer(frame, "obstacles", Problems()).rows)
    assert (alone, list(both.geoms)) == (Point(5, 6, 109), [Point(5, 6, 109), LineString(wall)])
