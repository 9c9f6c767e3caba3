"""What is written is what GDAL reads back."""

from datetime import UTC, date, datetime

import geopandas as gpd
import pandas as pd
import pytest
from pyproj import CRS
from shapely import wkt
from shapely.geometry import Point

from signal_siting.plugin.data.result_fields import LAYERS
from signal_siting.plugin.writing.geopackage import write_layers
from signal_siting.plugin.writing.output_layer import layer_of

from .samples import add_users_layer, result, sql

SHAPES = [
    "POINT (1 2)",
    "POINT Z (1 2 3)",
    "LINESTRING Z (0 0 5, 3 4 6)",
    "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))",
    "MULTIPOINT (1 2, -3 4)",
    "MULTILINESTRING Z ((0 0 1, 1 1 2), (5 5 3, 6 7 4))",
    "MULTIPOLYGON Z (((0 0 1, 9 0 1, 9 9 1, 0 0 1)), ((20 0 2, 29 0 2, 29 9 2, 20 0 2)))",
    "GEOMETRYCOLLECTION (POINT (8 8), LINESTRING (0 0, 1 1))",
]


def shapes(*texts, crs=32632):
    return gpd.GeoDataFrame(geometry=[text and wkt.loads(text) for text in texts], crs=crs)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "città #1.gpkg"


def test_the_file_meets_the_standard_when_new_and_when_rewritten(path):
    validator = pytest.importorskip("osgeo_utils.samples.validate_gpkg")
    layers = (
        {name: layer_of(name, [], 32632) for name in LAYERS} | result("a") | {"tracks": shapes(SHAPES[2], SHAPES[5])}
    )
    for _ in range(2):
        write_layers(path, layers)
        assert validator.check(str(path), abort_at_first_error=False, extra_checks=True) == []
        add_users_layer(path, "mine")


def test_in_a_file_of_version_1_4_the_index_follows_an_upsert(path):
    ogr = pytest.importorskip("osgeo.ogr")
    write_layers(path, result("a"))
    sql(path, "PRAGMA user_version = 10400")
    write_layers(path, {"obstacles": shapes("POINT (1 2)", None, "POINT (3 4)", "POINT (5 6)")})
    names = sql(path, "SELECT substr(name, 22) FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'obstacles'")
    assert {name for (name,) in names} == {"insert", "delete", *(f"update{number}" for number in (2, 4, 5, 6, 7))}

    file = ogr.Open(str(path), update=True)  # GDAL has the functions that the triggers call
    upsert = """INSERT INTO obstacles SELECT {}, geom FROM obstacles WHERE fid = 4
        ON CONFLICT (fid) DO UPDATE SET geom = excluded.geom"""
    for statement in (upsert.format(1), upsert.format(2), "UPDATE obstacles SET fid = 9 WHERE fid = 3"):
        file.ExecuteSQL(statement)
    del file
    assert sql(path, "SELECT id, minx FROM rtree_obstacles_geom ORDER BY id") == [(1, 5), (2, 5), (4, 5), (9, 3)]


@pytest.mark.parametrize("text", SHAPES)
def test_every_geometry_returns_and_is_indexed(path, text):
    write_layers(path, {"obstacles": shapes(text, None, "LINESTRING EMPTY")})
    shape = wkt.loads(text)
    assert [each and each.wkt for each in gpd.read_file(path, layer="obstacles").geometry] == [shape.wkt, None, None]
    assert sql(path, "SELECT id, minx, miny, maxx, maxy FROM rtree_obstacles_geom") == [(1, *shape.bounds)]
    assert sql(path, "SELECT min_x, min_y, max_x, max_y FROM gpkg_contents WHERE srs_id") == [shape.bounds]


def test_a_layer_takes_the_narrowest_type_that_holds_its_shapes(path):
    layers = {"obstacles": shapes(*SHAPES), "tracks": shapes(SHAPES[2], SHAPES[5]), "keep_clear": shapes(SHAPES[3])}
    write_layers(path, layers | {"findings": layer_of("findings", [], 32632)})
    assert sql(path, "SELECT table_name, geometry_type_name, z FROM gpkg_geometry_columns ORDER BY 1") == [
        ("findings", "LINESTRING", 0),
        ("keep_clear", "MULTIPOLYGON", 0),
        ("obstacles", "GEOMETRY", 2),
        ("tracks", "MULTILINESTRING", 1),
    ]
    assert gpd.read_file(path, layer="tracks").geometry[0].wkt == "MULTILINESTRING Z ((0 0 5, 3 4 6))"


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:4979", "EPSG:2056", "EPSG:25832+5783", "+proj=tmerc +lon_0=9.3 +x_0=1000 +ellps=GRS80"]
)
@pytest.mark.filterwarnings("ignore:CRS cannot be converted")
def test_the_crs_returns(path, crs):
    for _ in range(2):
        write_layers(path, {"points": shapes(SHAPES[0], crs=crs)})
    assert gpd.read_file(path, layer="points").crs.equals(CRS(crs), ignore_axis_order=True)
    assert len(sql(path, "SELECT 1 FROM gpkg_spatial_ref_sys")) == (3 if crs == "EPSG:4326" else 4)


def test_the_users_fields_come_through(path):
    own = pd.DataFrame({"FID": ["x", "x"], "geom": [7, 7], "Località": ["Forlì", None], 'a "b"; {c}?': [1.5, None]})
    write_layers(path, {"signals": layer_of("signals", [{"geometry": Point(1, 2)}] * 2, 32632, own)})
    read = gpd.read_file(path, layer="signals")
    assert read[own.columns].astype(object).where(read.notna(), "-").to_numpy().tolist() == [
        ["x", 7, "Forlì", 1.5],
        ["x", 7, "-", "-"],
    ]
    assert read.geometry[1].wkt == "POINT (1 2)"
    assert sql(path, "SELECT f_geometry_column FROM layer_styles") == [("geom_2",)]


@pytest.mark.parametrize(
    ("column", "declared", "stored"),
    [
        (pd.Series([True, None], dtype="boolean"), "BOOLEAN", [1, None]),
        (pd.Series([None], dtype="boolean"), "BOOLEAN", [None]),
        (pd.Series([2**60 + 1, None], dtype=object), "INTEGER", [2**60 + 1, None]),
        (pd.Series([2**70], dtype=object), "TEXT", [str(2**70)]),
        (pd.Series([1, 2.5], dtype=object), "REAL", [1, 2.5]),
        (pd.Series([1.5, None], dtype="Float64"), "REAL", [1.5, None]),
        (pd.Series(["007", 8, None]), "TEXT", ["007", "8", None]),
        (pd.Series(["a", None], dtype="category"), "TEXT", ["a", None]),
        (pd.Series(["caf\udce9"], dtype=object), "TEXT", ["caf\\udce9"]),
        (pd.Series([date(2024, 2, 29), None]), "DATE", ["2024-02-29", None]),
        (pd.Series([datetime(2024, 1, 2, 3, 4), None]), "DATETIME", ["2024-01-02T03:04:00.000", None]),
        (pd.Series([datetime(2024, 1, 2, 3, 4, tzinfo=UTC)]), "DATETIME", ["2024-01-02T03:04:00.000Z"]),
        (pd.Series([b"\0\1"]), "BLOB", [b"\0\1"]),
    ],
)
def test_values_keep_their_type(path, column, declared, stored):
    write_layers(path, {"gradients": pd.DataFrame({"value": column})})
    assert sql(path, "SELECT type FROM pragma_table_info('gradients') WHERE name = 'value'") == [(declared,)]
    assert [value for (value,) in sql(path, "SELECT value FROM gradients")] == stored
