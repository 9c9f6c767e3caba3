import numpy as np
from shapely.geometry import LineString, MultiPolygon, Point, box

from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.writing import packed_geometry


def test_lines_packed_from_coordinates_are_those_that_shapely_writes():
    random = np.random.default_rng(1)
    vertices = [random.uniform(-1e6, 1e6, (count, 2)) for count in (2, 7, 3, 40)]
    shapes = packed_geometry.lines(np.asfortranarray(np.concatenate(vertices)), list(map(len, vertices)))
    for shape, line in zip(shapes, map(LineString, vertices), strict=True):
        west, south, east, north = line.bounds
        assert (shape.wkb, shape.bounds) == (line.wkb, (west, east, south, north))


def test_a_point_is_its_own_bounds():
    (shape,) = packed_geometry.points(np.array([[3.0, -4.0]]))
    assert (shape.wkb, shape.bounds) == (Point(3, -4).wkb, (3, 3, -4, -4))


def test_what_lies_nowhere_has_no_geometry_and_spares_its_neighbours():
    xy = np.array([[0, 0], [np.nan, 1], [2, 2], [3, 3], [4, np.inf], [5, 5]], float)
    assert [shape is None for shape in packed_geometry.points(xy)] == [False, True, False, False, True, False]
    assert [shape is None for shape in packed_geometry.lines(xy, [2, 2, 2])] == [True, False, True]


def test_geometries_come_back_as_they_went_in():
    geometries = [Point(1, 2), None, MultiPolygon([box(0, 0, 1, 1)]), LineString([(0, 0), (1, 1)]), Point(1, 2)]
    assert packed_geometry.unpack(packed_geometry.pack(geometries, UNWATCHED)) == geometries
    assert packed_geometry.unpack([]) == []
