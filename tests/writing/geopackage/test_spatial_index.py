import sqlite3
from contextlib import closing

import numpy as np
import pytest

from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.writing import packed_geometry
from signal_siting.plugin.writing.geopackage.catalogue import create_catalogue
from signal_siting.plugin.writing.geopackage.spatial_index import write_index

FOUND = "SELECT id FROM rtree_t_geom WHERE maxx >= ? AND minx <= ? AND maxy >= ? AND miny <= ?"


@pytest.fixture
def database():
    with closing(sqlite3.connect(":memory:")) as database:
        create_catalogue(database)
        database.execute("CREATE TABLE t (fid INTEGER PRIMARY KEY, geom BLOB)")
        yield database


def indexed(database, count):
    """Short lines, with a row that has no geometry before them."""
    random = np.random.default_rng(count)
    xy = random.uniform((-5e3, 5e6), (5e3, 5.01e6), (count, 2)).repeat(2, axis=0) + random.normal(0, 90, (2 * count, 2))
    shapes = [None, *(packed_geometry.lines(xy, [2] * count) if count else ())]
    write_index(database, "t", "fid", "geom", shapes, UNWATCHED)
    return {number: shape.bounds for number, shape in enumerate(shapes, 1) if shape}


def assert_true_to(database, boxes):
    assert database.execute("SELECT rtreecheck('rtree_t_geom')").fetchone() == ("ok",)
    stored = {number: box for number, *box in database.execute("SELECT * FROM rtree_t_geom")}
    assert stored.keys() == boxes.keys()
    for number, (west, east, south, north) in boxes.items():
        assert stored[number] == pytest.approx([west, east, south, north], abs=1.5)
        for x, y in (west, south), (east, north):
            assert (number,) in database.execute(FOUND, [x, x, y, y]).fetchall()


@pytest.mark.parametrize("count", [0, 1, 500])
def test_every_geometry_is_found_at_its_very_corners(database, count):
    assert_true_to(database, indexed(database, count))
