import math
import sqlite3
import struct
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely.geometry import LineString, Point

from signal_siting.plugin.data.input_layer import Features
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.reading.input_reader import has_layer

from .inputs import column, geojson, losses, read, read_text

UTM = "EPSG:32632"
AXIS = LineString([(500_000, 5_000_000), (501_000, 5_000_000)])
LINE = {"type": "LineString", "coordinates": [list(xy) for xy in AXIS.coords]}


def curve_wkb(code, vertices):
    return struct.pack("<BII", 1, code, len(vertices)) + np.array(vertices, "<f8").tobytes()


def package_of(path, wkb):
    """A GeoPackage with a geometry that geopandas cannot write."""
    gpd.GeoDataFrame({"line": ["L"]}, geometry=[AXIS], crs=UTM).to_file(path, layer="tracks", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE tracks SET geom = ?", [b"GP\0\1" + struct.pack("<i", 32632) + wkb])
        database.execute("UPDATE gpkg_geometry_columns SET geometry_type_name = 'GEOMETRY', z = 2, m = 2")
    return path


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_each_format_keeps_the_users_values(tmp_path, suffix):
    columns = {"Linea": [10000.0] * 2, "V": pd.array([140, None], "Int64"), "codice": ["007", "8"], "luogo": "Forlì"}
    path = tmp_path / f"binari.{suffix}"
    gpd.GeoDataFrame(columns, geometry=[AXIS] * 2, crs=UTM).to_file(path, encoding="utf-8")
    layer, messages = read(path, "tracks", crs="EPSG:2056")
    assert [row.values for row in layer.rows] == [
        {"id": "007", "line": "10000", "speed": 140},
        {"id": "8", "line": "10000"},
    ]
    assert (layer.crs.to_epsg(), layer.rows[0].geometry, messages) == (32632, AXIS, [])
    assert list(layer.table) == list(columns)
    assert (layer.table["V"].dtype, layer.table["luogo"][0]) == ("Int64", "Forlì")


def test_a_layer_is_chosen_by_name(tmp_path):
    path = tmp_path / "all.gpkg"
    for name in ("Binari", "roads"):
        gpd.GeoDataFrame({"line": [name]}, geometry=[AXIS], crs=UTM).to_file(path, layer=name)
    assert column(read(path, "tracks")[0], "line") == ["Binari"]
    assert column(read(f"{path}|layername=roads", "tracks")[0], "line") == ["roads"]
    with pytest.raises(InputError, match=r"several layers \(Binari, roads\)"):
        read(path, "signals")
    with pytest.raises(InputError, match="no layer 'x'; it has: Binari, roads"):
        read(f"{path}|layername=x", "tracks")
    assert has_layer(path, "roads")
    assert not has_layer(path, "tunnels")


@pytest.mark.parametrize("name", ["junk.gpkg", "junk.xlsx", "junk.geojson", "junk.shp", "missing.gpkg"])
def test_a_file_that_cannot_be_read(tmp_path, name):
    if name.startswith("junk"):
        (tmp_path / name).write_bytes(b"\1junk" * 100)
    assert not has_layer(tmp_path / name, "tracks")
    with pytest.raises(InputError, match=name):
        read(tmp_path / name, "tracks")


@pytest.mark.parametrize("part", ["shp", "dbf"])
def test_a_shapefile_that_is_cut_short_is_not_taken_for_whole(tmp_path, part):
    gpd.GeoDataFrame({"line": ["L"] * 50}, geometry=[AXIS] * 50, crs=UTM).to_file(tmp_path / "t.shp")
    data = (tmp_path / f"t.{part}").read_bytes()
    (tmp_path / f"t.{part}").write_bytes(data[: len(data) // 2])
    try:
        layer, messages = read(tmp_path / "t.shp", "tracks")
    except InputError as error:
        assert "t.shp cannot be read" in str(error)
    else:
        assert len(layer.rows) == 50 and messages


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_a_layer_without_a_crs_takes_the_users(tmp_path, suffix):
    path = tmp_path / f"t.{suffix}"
    gpd.GeoDataFrame({"line": ["L"]}, geometry=[AXIS]).to_file(path)
    with pytest.raises(InputError, match="--crs"):
        read(path, "tracks")
    with pytest.raises(InputError, match="not degrees"):
        read(path, "tracks", crs="EPSG:4326")
    with pytest.raises(InputError, match="'utm' is not the CRS"):
        read(path, "tracks", crs="utm")
    assert read(path, "tracks", crs=UTM)[0].crs.to_epsg() == 32632


def test_wrong_geometry(tmp_path):
    point = {"type": "Point", "coordinates": [1, 2]}
    dot = {"type": "LineString", "coordinates": [[1, 2], [1, 2]]}
    layer, messages = read(geojson(tmp_path / "t.geojson", [LINE, point, None, dot], epsg=32632), "tracks")
    assert [row.geometry for row in layer.rows] == [AXIS, None, None, None]
    assert [row.unreadable for row in layer.rows] == [set()] + [{"geometry"}] * 3
    assert messages[0] == "t.geojson, row 2: it is a Point, but tracks takes lines."
    with pytest.raises(InputError, match="holds points, but tracks takes lines"):
        read(geojson(tmp_path / "p.geojson", [point]), "tracks")


@pytest.mark.parametrize("vertex", [(math.nan, 1, 0), (math.inf, 1, 0), (1, 1, math.inf), (1e300, 1, 0)])
def test_a_coordinate_that_is_not_finite(vertex):
    wkb = [curve_wkb(1002, [(0, 0, 0), vertex, (2, 2, 0)]), AXIS.wkb[:-3], AXIS.wkb]
    layer, messages = read(Features("t", UTM, {}, wkb), "tracks")
    assert ([row.geometry for row in layer.rows], len(messages)) == ([None, None, AXIS], 2)


def test_a_multipoint_of_one_is_a_point(tmp_path):
    shapes = [{"type": "MultiPoint", "coordinates": points} for points in ([[7, 44]], [[7, 44], [8, 44]])]
    layer, _ = read(geojson(tmp_path / "k.geojson", shapes, {"km": 1}), "km_posts")
    assert [row.geometry for row in layer.rows] == [Point(7, 44), None]


def test_a_geodataframe_may_mix_points_and_km():
    columns = {"id": ["a", "b"], "kind": "halt", "km": [None, 1.5]}
    frame = gpd.GeoDataFrame(columns, geometry=[Point(7, 44, 3), None], crs=4326).set_index("id")
    layer, messages = read(frame, "points")
    assert [(row.label, row.geometry) for row in layer.rows] == [("a", Point(7, 44, 3)), ("b", None)]
    assert (column(layer, "km"), list(layer.table), messages) == ([None, 1500], ["id", "kind", "km"], [])


def test_a_layer_without_features(tmp_path):
    assert read(geojson(tmp_path / "s.geojson", []), "signals")[0].rows == []


def test_measures_survive(tmp_path):
    wkb = curve_wkb(2002, [(0, 0, 12.0), (1000, 0, 13.0)])
    layers = [
        read(Features("t", UTM, {}, [wkb]), "tracks")[0],
        read(package_of(tmp_path / "t.gpkg", wkb), "tracks")[0],
        read_text(tmp_path, "tracks", 'WKT\n"LINESTRING M (0 0 12, 1000 0 13)"', crs=UTM)[0],
    ]
    for layer in layers:
        assert layer.rows[0].geometry.wkt == "LINESTRING (0 0, 1000 0)"
        assert [part.tolist() for part in layer.rows[0].measures] == [[12, 13]]


def test_measures_of_a_shapefile_survive(tmp_path):
    path = tmp_path / "t.shp"
    gpd.GeoDataFrame({"line": ["L"]}, geometry=[AXIS], crs=UTM).to_file(path)
    # A PolyLineM of two parts.
    record = struct.pack("<i4d4i8d6d", 23, 0, 0, 30, 0, 2, 4, 0, 2, 0, 0, 10, 0, 20, 0, 30, 0, 1, 4, 1, 2, 3, 4)
    words = len(record) // 2
    for suffix, body in ((".shp", struct.pack(">2i", 1, words) + record), (".shx", struct.pack(">2i", 50, words))):
        header = struct.pack(">i20xi", 9994, 50 + len(body) // 2) + struct.pack("<2i64x", 1000, 23)
        path.with_suffix(suffix).write_bytes(header + body)
    row = read(path, "tracks")[0].rows[0]
    assert row.geometry.wkt == "MULTILINESTRING ((0 0, 10 0), (20 0, 30 0))"
    assert [part.tolist() for part in row.measures] == [[1, 2], [3, 4]]


def assert_on_circle(line, radius, angle):
    vertices = np.array(line.coords)[:, :2]
    assert np.hypot(*vertices.T) == pytest.approx(radius, abs=1e-4)
    assert np.hypot(*((vertices[1:] + vertices[:-1]) / 2).T).min() > radius - 0.0101
    assert line.length == pytest.approx(radius * angle, abs=0.02)


@pytest.mark.parametrize("radius", [150, 7000])
@pytest.mark.parametrize("sense", [1, -1])
def test_an_arc_is_followed_within_a_centimetre(tmp_path, radius, sense):
    through = [(radius * math.cos(angle), sense * radius * math.sin(angle), angle, angle) for angle in (0, 0.2, 1)]
    compound = struct.pack("<BII", 1, 3009, 1) + curve_wkb(3008, through)
    row = read(package_of(tmp_path / "t.gpkg", compound), "tracks")[0].rows[0]
    assert_on_circle(row.geometry, radius, 1)
    x, y, z = np.array(row.geometry.coords).T
    assert z == pytest.approx(np.arctan2(sense * y, x))
    assert row.measures[0] == pytest.approx(z)


def test_a_drawing(tmp_path):
    arc = "0 ARC 8 Binari 10 0 20 0 30 0 40 3000 50 0 51 90"
    bulge = f"0 LWPOLYLINE 8 Binari 90 2 10 3000 20 0 42 {math.tan(math.pi / 8)} 10 0 20 3000"
    frame = "0 LINE 8 Cornice 10 0 20 0 30 0 11 5 21 0 31 0"
    path = tmp_path / "plan.dxf"
    path.write_text(f"0 SECTION 2 ENTITIES {arc} {bulge} {frame} 0 ENDSEC 0 EOF ".replace(" ", "\n"))
    layer, _ = read(path, "tracks", crs=UTM)
    assert len(layer.rows) == 2
    for row in layer.rows:
        assert not row.geometry.has_z
        assert_on_circle(row.geometry, 3000, math.pi / 2)
    assert len(read(f"{path}|layername=Binari,Cornice", "tracks", crs=UTM)[0].rows) == 3
    with pytest.raises(InputError, match=r"several layers \(Binari, Cornice\)"):
        read(path, "tunnels", crs=UTM)


@pytest.mark.parametrize(("role", "count"), [("tracks", 330), ("signals", 96), ("km_posts", 102)])
def test_a_real_network_reads_without_complaint(shared, role, count):
    layer, messages = read(shared / "data" / "heidelberg" / f"{role}.geojson", role)
    assert (len(layer.rows), messages) == (count, [])


def test_a_layer_that_is_passed_over_is_reported_and_one_like_the_input_is_a_loss(tmp_path):
    path = tmp_path / "all.gpkg"
    for name in ("edifici", "muri", "fiumi", "binari", "findings"):
        gpd.GeoDataFrame({"name": [name]}, geometry=[AXIS], crs=UTM).to_file(path, layer=name)
    remark, loss = read(path, "obstacles")[1]
    assert (remark.endswith(": fiumi."), "in muri, which" in loss, losses(path, "obstacles")) == (True, True, [loss])
    assert read(f"{path}|layername=edifici", "obstacles")[1] == []


def test_a_shapefile_without_one_of_its_parts_says_which(tmp_path):
    gpd.GeoDataFrame({"height": [9]}, geometry=[AXIS], crs=UTM).to_file(tmp_path / "o.shp")
    (tmp_path / "o.dbf").unlink()
    assert [".dbf" in loss for loss in losses(tmp_path / "o.shp", "obstacles")] == [True]
    (tmp_path / "o.shx").unlink()
    with pytest.raises(InputError, match=r"^o\.shp cannot be read without its \.shx file: copy all its parts\.$"):
        read(tmp_path / "o.shp", "obstacles")


@pytest.mark.parametrize(
    ("role", "title", "field"),
    [
        ("obstacles", "altezza_li", "clearance"),
        ("obstacles", "LICHTE_HOE", "clearance"),
        ("tracks", "velocita_m", "speed"),
    ],
)
def test_a_synonym_cut_to_ten_letters_is_found_and_said(role, title, field):
    layer, messages = read(gpd.GeoDataFrame({title: [6]}, geometry=[AXIS], crs=UTM), role)
    assert (layer.rows[0].values, ["cut short" in message for message in messages]) == ({field: 6}, [True])


def test_a_cut_name_that_could_mean_two_fields_is_not_guessed():
    layer, messages = read(gpd.GeoDataFrame({"velocita_r": [90]}, geometry=[AXIS], crs=UTM), "tracks")
    assert (layer.rows[0].values, ["could mean speed, speed_b" in message for message in messages]) == ({}, [True])


@pytest.mark.parametrize("form", ["<trk><trkseg>{}</trkseg></trk>", "<rte>{}</rte>"])
def test_the_elevations_of_a_gpx_line_are_its_z(tmp_path, form):
    tag = form[1:4] + "pt"
    points = "".join(f'<{tag} lon="{9 + n}" lat="44"><ele>{300 - n}</ele></{tag}>' for n in range(2))
    path = tmp_path / "ride.gpx"
    path.write_text(f'<?xml version="1.0"?><gpx version="1.1" creator="t">{form.format(points)}</gpx>')
    layer, messages = read(path, "tracks")
    assert "(9 44 300, 10 44 299)" in layer.rows[0].geometry.wkt and messages == []


def test_one_bad_coordinate_in_geojson_loses_only_its_row(tmp_path):
    bad = {"type": "LineString", "coordinates": [[1, 2], [3, "x"]]}
    layer, messages = read(geojson(tmp_path / "t.geojson", [bad, LINE], epsg=32632), "tracks")
    assert ([row.geometry for row in layer.rows], messages) == ([None, AXIS], ["t.geojson, row 1: it has no geometry."])


def test_geos_does_not_speak_to_the_user(tmp_path):
    (tmp_path / "t.csv").write_text('WKT\n"LINESTRING (0 0, 900 0)"\n"LINESTRING (0 0)"\n')
    code = "import signal_siting as s; print(*s.measure('t.csv', 't.csv', crs='EPSG:3857')['input_problems'].message)"
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "row 3: 'LINESTRING (0 0)' is not" in run.stdout and run.stderr == ""
