import datetime

import pytest

pytest.importorskip("qgis.core")

from qgis.core import NULL, QgsCoordinateReferenceSystem, QgsRasterLayer, QgsRasterRange, QgsVectorLayer
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

from signal_siting.plugin.problems import InputError, Problems
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.project.layers.origins import origin_of
from signal_siting.plugin.project.layers.snapshot_reader import read_features
from signal_siting.plugin.project.layers.snapshots import source_of, terrain_of
from signal_siting.plugin.reading.input_reader import read_layer

from .samples import line, memory, point, stored

pytestmark = pytest.mark.usefixtures("qgis_app")


def read(layer, **options):
    return read_features(source_of(layer, **options), UNWATCHED)


def test_cells_become_plain_values():
    columns = ["n:integer", "day:date", "at:datetime", "hour:time", "flag:boolean", "list:string[]"]
    day, hour = QDate(2024, 2, 29), QTime(7, 5)
    full = (None, 0, day, QDateTime(day, hour), hour, False, ["à", "b"])
    features = read(memory("t", "None", columns, [full, (None, NULL, QDate(), QDateTime(), QTime(), NULL, NULL)]))
    assert features.wkb is None
    assert features.columns == {
        "n": [0, None],
        "day": [datetime.date(2024, 2, 29), None],
        "at": [datetime.datetime(2024, 2, 29, 7, 5), None],
        "hour": ["07:05:00", None],
        "flag": [False, None],
        "list": ['["à", "b"]', None],
    }


def test_an_arc_keeps_its_length_its_z_and_its_m():
    arc = "CIRCULARSTRING ZM (500000 5000000 1 0, 501000 5001000 2 50, 502000 5000000 3 100)"
    (row,) = read_layer(read(memory("t", "CompoundCurveZM", [], [(arc,)])), "tracks", Problems()).rows
    assert row.geometry.length == pytest.approx(3141.59, abs=0.02)
    assert [row.geometry.coords[at][2] for at in (0, -1)] == [1, 3]
    assert [row.measures[0][at] for at in (0, -1)] == [0, 100]


def test_a_snapshot_has_the_filter_and_the_edits_of_its_moment(tmp_path):
    rows = [(point(0), name) for name in "ABC"]
    layer = stored(memory("s", "Point", ["id:string"], rows), tmp_path / "s.gpkg", "s")
    layer.setSubsetString("id != 'C'")
    layer.startEditing()
    layer.changeAttributeValue(1, 1, "edited")
    snapshot = source_of(layer)
    layer.rollBack()
    del layer
    assert read_features(snapshot, UNWATCHED).columns == {"id": ["edited", "B"]}


def test_fid_is_a_column_only_if_it_is_the_users_or_is_chosen(tmp_path):
    own = memory("s", "Point", ["fid:integer"], [(point(0), 7)])
    layer = stored(own, tmp_path / "s.gpkg", "s")
    assert [read(own).columns, read(layer).columns, read(layer, chosen=["fid"]).columns] == [
        {"fid": [7]},
        {},
        {"fid": [7]},
    ]


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_a_plain_table_goes_by_its_path_until_the_project_changes_it(tmp_path, provider):
    file = tmp_path / "però 1.csv"
    file.write_text("id,km\nA,1+000\nB,2+000\n")
    layer = QgsVectorLayer(str(file) if provider == "ogr" else f"{file.as_uri()}?geomType=none", "t", provider)
    assert source_of(layer) == str(file)
    layer.setSubsetString("id = 'B'")
    assert read(layer).columns["km"] == ["2+000"]


def test_a_layer_opened_by_number_is_known_by_name(tmp_path):
    file = tmp_path / "line.gpkg"
    for name in ("one", "two"):
        stored(line()["SIGNALS"], file, name)
    assert [origin_of(QgsVectorLayer(f"{file}{tail}")).name for tail in ("", "|layerid=1")] == ["one", "two"]


def test_an_unavailable_layer_is_refused_rather_than_read_as_empty(tmp_path):
    with pytest.raises(InputError, match="walls is unavailable"):
        source_of(QgsVectorLayer(str(tmp_path / "gone.shp"), "walls"))


@pytest.fixture
def ground(tmp_path):
    file = tmp_path / "t.asc"
    file.write_text("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 5\n1 2\n")
    file.with_suffix(".prj").write_text(QgsCoordinateReferenceSystem("EPSG:32632").toWkt())
    layer = QgsRasterLayer(str(file), "ground")
    assert terrain_of(layer) == str(file)
    return layer


def test_a_terrain_whose_crs_the_project_overrides_is_refused(ground):
    ground.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
    with pytest.raises(InputError, match="another CRS"):
        terrain_of(ground)


def test_a_hole_that_only_the_project_knows_is_not_taken_for_low_ground(ground):
    ground.dataProvider().setUserNoDataValue(1, [QgsRasterRange(1, 1)])
    with pytest.raises(InputError, match="NoData"):
        terrain_of(ground)


@pytest.mark.parametrize("setter", ["setZScale", "setZOffset"])
def test_heights_that_the_project_changes_are_refused(ground, setter):
    if ground.elevationProperties() is None:
        pytest.skip("this QGIS has no elevation properties for a raster")
    getattr(ground.elevationProperties(), setter)(2)
    with pytest.raises(InputError, match="a scale or an offset"):
        terrain_of(ground)


def test_a_sheet_goes_by_its_path_and_name(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for sheet in (book.active, book.create_sheet("Segnali")):
        for row in (["List of signals"], ["id", "km"], ["A", "1+000"]):
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    source = source_of(QgsVectorLayer(f"{tmp_path}/t.xlsx|layername=Segnali"))
    assert source == f"{tmp_path}/t.xlsx|layername=Segnali"
    assert [row.label for row in read_layer(source, "table", Problems()).rows] == ["A"]
