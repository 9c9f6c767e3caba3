import csv
import hashlib
import re
import sqlite3
import sys
from contextlib import closing
from dataclasses import replace
from itertools import combinations, takewhile

import geopandas as gpd
import openpyxl
import pytest
from pytest import approx
from shapely.geometry import LineString, Point, box

from signal_siting.plugin import demo, i18n, study
from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import Cancelled, Progress
from signal_siting.plugin.study import export_schedule
from signal_siting.plugin.writing.geopackage import write_layers
from signal_siting.plugin.writing.output_layer import layer_of

from ..layers import line, signals

HOSTILE = '=HYPERLINK("x")\x07 %%d \\U+0041'


def inputs(name="Forlì Łódź"):
    rows = ("D", "distant", 1000, {"name": name}), ("M", "main", 2000, {"name": HOSTILE, "@own": "+1"})
    return Inputs(**line(4000), signals=signals(*rows, ("W", "main", 3500, {"direction": "decreasing"})))


@pytest.fixture
def checked(tmp_path):
    study.check(inputs()).write(tmp_path / "checked.gpkg")
    return tmp_path / "checked.gpkg"


def exported(source, name):
    export_schedule(source, source.with_name(name))
    return source.with_name(name)


def entities(path):
    """Those of the drawing itself, each as its values by group code."""
    lines = path.read_text("cp1252").split("ENTITIES\n")[1].splitlines()
    found = []
    for code, value in zip(map(int, lines[::2]), lines[1::2], strict=True):
        found += [{}] * (code == 0)
        found[-1][code] = value
    return found


def test_the_workbook_is_formatted_and_holds_no_formula(checked):
    book = openpyxl.load_workbook(exported(checked, "out.XLSX"))
    sheet = book["Schedule"]
    rows = [dict(zip(next(sheet.values), row, strict=True)) for row in list(sheet.values)[1:]]
    assert (rows[0]["Name"], rows[0]["Km"], rows[0]["Verdict"]) == ("Forlì Łódź", "1+000.0", "Fail")
    assert (rows[1]["Name"], rows[1]["@own"]) == (HOSTILE.replace("\x07", " "), "+1")
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", sheet.dimensions)
    assert {cell.data_type for each in book for row in each for cell in row} == {"s", "n"}
    assert any({"D", "Fail", "Warning distance", 1000} <= set(row) for row in book["Findings"].values)
    assert ("Eye height", "2.5", "Driver's eye above the rail (m)", "eye_height") in book["Run"].values


def test_without_openpyxl_it_says_what_to_install(checked, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="needs openpyxl"):
        exported(checked, "out.xlsx")


@pytest.mark.parametrize(("mark", "delimiter"), [(".", ","), (",", ";")])
def test_the_table_holds_no_formula_and_reads_back(checked, monkeypatch, mark, delimiter):
    monkeypatch.setattr(i18n, "_decimal_mark", mark)
    file = exported(checked, "out.csv")
    assert file.read_bytes().startswith(b"\xef\xbb\xbf")
    cells = [cell for row in csv.reader(file.read_text("utf-8-sig").splitlines(), delimiter=delimiter) for cell in row]
    assert {"'@own", "'+1"} <= set(cells)
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]
    again = study.check(replace(inputs(), signals=file)).layers
    assert list(again["signals"].km) == ["1+000.0", "2+000.0", "3+500.0"]
    assert (again["signals"].name[0], again["signals"].verdict[0]) == ("Forlì Łódź", "fail")
    assert "signals" not in set(again["input_problems"].layer)


def test_the_drawing_has_a_layer_for_each_kind_and_symbols_that_face_their_trains(checked):
    board = {"kind": "attention", "text": "A", "bearing": 0.0, "geometry": gpd.points_from_xy([900], [3])[0]}
    write_layers(checked, {"boards": layer_of("boards", [board], inputs().tracks.crs)})
    file = exported(checked, "out.dxf")
    inserts = [
        (one[8], *(round(float(one[code]), 1) for code in (10, 20, 50))) for one in entities(file) if one[0] == "INSERT"
    ]
    assert inserts == [
        ("SIGNAL_DISTANT", 1000, 2.5, 0),
        ("SIGNAL_MAIN", 2000, 2.5, 0),
        ("SIGNAL_MAIN", 3500, -2.5, 180),
        ("BOARD_ATTENTION", 900, 3, 90),
    ]
    read = gpd.read_file(file)
    assert "Forlì \\U+0141ód\\U+017A" in file.read_text("cp1252")
    assert {"1+000.0", '=HYPERLINK("x") % %d \\ U+0041'} <= set(read.Text)
    assert read[read.Layer == "CENTRELINES"].length.sum() == approx(4000)
    assert approx(1000, abs=0.1) in list(read[read.Layer == "FAILING"].length)


def test_a_signal_is_a_block_with_attributes_at_its_elevation(tmp_path):
    given = inputs()
    sloping = given.tracks.set_geometry([LineString([(0, 0, 100), (4000, 0, 140)])], crs=given.tracks.crs)
    study.check(replace(given, tracks=sloping, gradients=None)).write(tmp_path / "checked.gpkg")
    found = entities(exported(tmp_path / "checked.gpkg", "out.dxf"))
    first = next(number for number, one in enumerate(found) if one[0] == "INSERT")
    attributes = {one[2]: one[1] for one in takewhile(lambda one: one[0] == "ATTRIB", found[first + 1 :])}
    assert float(found[first][30]) == approx(110)
    assert attributes.items() >= {"ID": "D", "KM": "1+000.0", "ELEVATION": "110", "KIND": "distant"}.items()


def test_labels_on_adjacent_tracks_keep_clear_of_one_another_and_of_the_tracks(tmp_path):
    crs, levels = inputs().tracks.crs, [4.5 * number for number in range(6)]
    tracks = gpd.GeoDataFrame(geometry=[LineString([(0, y), (2000, y)]) for y in levels], crs=crs)
    rows = [(f"Departure {y} {way}", way, Point(1000, y)) for y in levels for way in ("increasing", "decreasing")]
    masts = gpd.GeoDataFrame(rows, columns=["id", "direction", "geometry"], crs=crs).assign(kind="main", side="left")
    study.check(Inputs(tracks=tracks, signals=masts)).write(tmp_path / "checked.gpkg")
    shown = [
        one
        for one in entities(exported(tmp_path / "checked.gpkg", "out.dxf"))
        if (one[0] == "TEXT" and one[8] != "NOTES") or (one[0] == "ATTRIB" and one[70] == "0" and one[1])
    ]
    assert sum(one[1].startswith("Departure") and one[0] == "ATTRIB" for one in shown) == 12
    # No letter of Arial is narrower than 0.3 of the height of its capitals, and these texts average over 0.55.
    boxes = [
        box(x, y, x + 0.55 * height * len(one[1]), y + height)
        for one in shown
        for x, y, height in [[float(one[code]) for code in (10, 20, 40)]]
    ]
    assert not [pair for pair in combinations(boxes, 2) if pair[0].intersects(pair[1])]
    assert not [one for one in boxes if tracks.intersects(one).any()]


def test_the_workbook_has_the_new_layers_and_names_in_place_of_identifiers(tmp_path):
    demo.run(tmp_path / "demo.gpkg").write(tmp_path / "demo.gpkg")
    book = openpyxl.load_workbook(exported(tmp_path / "demo.gpkg", "out.xlsx"))
    assert {"Stations", "Routes", "Equipment", "Remedies"} <= set(book.sheetnames)
    facts = {row[3]: row[1] for row in book["Run"].values}
    checksum = hashlib.sha256((tmp_path / "demo-terrain.tif").read_bytes()).hexdigest()
    assert f"{checksum}  {tmp_path / 'demo-terrain.tif'}" in facts["checksums"].splitlines()
    cells = [cell for sheet in book if sheet.title != "Run" for row in sheet.values for cell in row]
    cells += [facts["assumptions"], *(row[0] for row in book["Run"].values)]
    assert {word for cell in cells if isinstance(cell, str) for word in re.findall(r"[a-z]+_[a-z_]+", cell)} == set()


def test_a_layer_of_the_users_is_not_taken_for_ours(checked):
    with closing(sqlite3.connect(checked)) as database, database:
        database.execute("UPDATE gpkg_contents SET description = '' WHERE table_name = 'routes'")
    assert "Routes" not in openpyxl.load_workbook(exported(checked, "out.xlsx")).sheetnames


def test_degrees_are_drawn_in_utm_and_turned_to_its_north(tmp_path):
    given = inputs()
    study.check(replace(given, tracks=given.tracks.to_crs(4326))).write(tmp_path / "degrees.gpkg")
    assert "EPSG:32632" in " ".join(export_schedule(tmp_path / "degrees.gpkg", tmp_path / "out.dxf"))
    first = next(one for one in entities(tmp_path / "out.dxf") if one[0] == "INSERT")
    mast = gpd.GeoSeries.from_xy([1000], [2.5], crs=given.tracks.crs).to_crs(32632)[0]
    assert (float(first[10]), float(first[20])) == approx((mast.x, mast.y), abs=0.02)
    assert float(first[50]) == approx(0.707, abs=0.06)  # 1° from the central meridian, times sin 45°


@pytest.mark.parametrize(
    ("name", "message"),
    [("out.pdf", "must end in"), ("gone/out.csv", "folder does not exist"), ("link.csv", "is an input")],
)
def test_a_bad_target_is_refused(checked, name, message):
    checked.with_name("link.csv").symlink_to(checked)
    with pytest.raises(InputError, match=message):
        export_schedule(checked, checked.parent / name)


def test_the_signals_that_were_checked_are_not_overwritten(checked):
    file = exported(checked, "signals.csv")
    study.check(replace(inputs(), signals=file)).write(checked)
    with pytest.raises(InputError, match="is an input"):
        exported(checked, "signals.csv")


def test_what_is_not_a_checked_schedule_is_refused(checked, tmp_path):
    write_layers(tmp_path / "tracks.gpkg", {"tracks": inputs().tracks})
    (tmp_path / "junk.gpkg").write_text("junk")
    for name, message in (("tracks", "not a checked schedule"), ("junk", "cannot be read"), ("gone", "does not exist")):
        with pytest.raises(InputError, match=message):
            exported(tmp_path / f"{name}.gpkg", "out.csv")
    with closing(sqlite3.connect(checked)) as database, database:
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.execute("UPDATE signals SET geom = (SELECT geom FROM signals WHERE id = 'M') WHERE id = 'D'")
    with pytest.raises(InputError, match="D was added or moved"):
        exported(checked, "out.csv")
    study.check_sighting(inputs()).write(checked)
    with pytest.raises(InputError, match="last written by 'sighting'"):
        exported(checked, "out.csv")


def test_a_cancelled_export_leaves_the_old_file(checked, tmp_path):
    (target := tmp_path / "out.csv").write_text("old")
    with pytest.raises(Cancelled):
        export_schedule(
            checked, target, Progress(is_cancelled=lambda: any(p.stat().st_size for p in tmp_path.glob("*.part")))
        )
    assert target.read_text() == "old"
    assert not list(tmp_path.glob("*.part"))


def test_a_rule_of_the_users_is_shown_by_its_title(tmp_path):
    book = tmp_path / "own.toml"
    book.write_text('format = 1\nextends = "rfi-2005"\ntitle = "Ours"\nrules.distant_distance.title = "Our warning"\n')
    study.check(replace(inputs(), rulebook=str(book))).write(checked := tmp_path / "checked.gpkg")
    findings = openpyxl.load_workbook(exported(checked, "out.xlsx"))["Findings"]
    assert any({"D", "Fail", "Our warning"} <= set(row) for row in findings.values)
    assert "D: Our warning" in [one.get(1) for one in entities(exported(checked, "out.dxf"))]


def test_a_crs_without_a_name_is_not_called_unknown(tmp_path):
    given = inputs()
    tracks = given.tracks.to_crs("+proj=tmerc +lat_0=44 +lon_0=8 +ellps=WGS84")
    study.check(replace(given, tracks=tracks)).write(checked := tmp_path / "checked.gpkg")
    assert "which has no name" in exported(checked, "out.dxf").read_text("cp1252")
