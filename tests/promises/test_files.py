"""The second promise: a GeoPackage, a rulebook or a project that a release wrote opens whole in every later one."""

import csv

import openpyxl
import pytest

from signal_siting.plugin.cli import main

from ..gui.window import in_window
from .tables import CHECK, SIGNALS, columns, facts, finding, layers, rows

REFERENCE = "Letter 12/34"


def assert_derogation_holds(file):
    (kept,) = rows(file, "derogations")
    granted = {"signal": "D", "rule": "distant_distance", "other": "M", "actual": 1000, "required": 1200}
    assert (granted | {"reference": REFERENCE, "state": "applied"}).items() <= kept.items()
    assert finding(file, "D", "distant_distance")["derogation"] == REFERENCE


def test_the_geopackage_is_exported_and_stays_unchanged(release):
    before = (release / "results.gpkg").read_bytes()
    for suffix in ("xlsx", "csv", "dxf"):
        assert main(["export", "results.gpkg", "-o", f"schedule.{suffix}"]) == 0
    cells = {cell for sheet in openpyxl.load_workbook("schedule.xlsx") for row in sheet.values for cell in row}
    assert {REFERENCE, "Più vicino", *(row["message"] for row in rows("results.gpkg", "findings"))} <= cells
    with (release / "schedule.csv").open(encoding="utf-8-sig") as table:
        assert [(row["id"], row["km"]) for row in csv.DictReader(table)] == [("D", "11+000.0"), ("M", "12+000.0")]
    assert "12+000" in (release / "schedule.dxf").read_text("cp1252")
    assert (release / "results.gpkg").read_bytes() == before


def test_a_new_check_into_the_geopackage_keeps_its_derogation_and_its_fields(release):
    before = columns("results.gpkg")
    assert main(f"{CHECK} {SIGNALS} -o results.gpkg".split()) == 0
    assert_derogation_holds("results.gpkg")
    assert before - columns("results.gpkg") == set()


def test_the_geopackages_signals_serve_as_an_input_and_bring_their_derogation(release):
    assert main(f"{CHECK} --signals results.gpkg -o new.gpkg".split()) == 0
    assert_derogation_holds("new.gpkg")
    kept = ("id", "kind", "line", "km", "direction", "side", "remark")
    old, new = (
        [[row[name] for name in kept] for row in rows(file, "signals")] for file in ("results.gpkg", "new.gpkg")
    )
    assert new == old


def test_the_geopackage_is_loaded_with_every_row(release, request):
    core = pytest.importorskip("qgis.core")
    request.getfixturevalue("qgis_app")
    from signal_siting.plugin.project.layers.result_layers import load_layers

    file, project = str(release / "results.gpkg"), core.QgsProject()
    counts = {name: count for name in layers(file) if (count := len(rows(file, name)))}
    loaded = load_layers(project, file, counts)
    assert {name: len(list(layer.getFeatures())) for name, layer in loaded.items()} == counts
    assert loaded["signals"].renderer().type() == "RuleRenderer"


def test_each_change_that_the_rulebook_makes_takes_effect(release, capsys):
    assert main(f"{CHECK} {SIGNALS} -o new.gpkg".split()) == 0
    assert {"rulebook_title": "Valley line", "max_axles": "80"}.items() <= facts("new.gpkg").items()
    assert finding("new.gpkg", "M", "sighting")["required"] == 275
    own = finding("new.gpkg", "D", "crossing_gap")
    assert (own["other"], own["required"], own["clause"]) == ("LC", 30, "Local instruction 4")
    capsys.readouterr()
    printed = {}
    for name in ("rfi-2005", "valley.toml"):
        assert main(["rules", name]) == 0
        printed[name] = capsys.readouterr().out
    assert "[rules.side]" in printed["rfi-2005"] and "[rules.side]" not in printed["valley.toml"]
    assert printed["valley.toml"].count("1100") == printed["rfi-2005"].count("1100") + 1


def test_the_project_opens_its_panel_and_is_checked_and_exported_as_it_was_set_up(release, tmp_path):
    steps = """
    import processing
    from signal_siting.tests.gui.designer import Designer

    me, results = Designer(), os.path.abspath("valley/results.gpkg")
    assert iface.addProject(os.path.abspath("valley/valley.qgz"))
    wait_for(lambda: me.controller)
    opened = set(project.mapLayers())
    assert len(opened) == 8 and all(layer.isValid() for layer in project.mapLayers().values())
    processing.run("signalsiting:export", {"FILE": results, "OUTPUT": os.path.abspath("schedule.csv")})

    me.click(me.panel.check)
    me.wait_for_check()
    assert opened <= set(project.mapLayers())
    assert len(project.mapLayersByName("findings")) == 1
    """
    in_window(tmp_path, steps)
    assert "Più vicino" in (tmp_path / "schedule.csv").read_text(encoding="utf-8-sig")
    run = facts("results.gpkg")
    assert "derogations" not in run, "the release's own run is still there"
    assert {"rulebook_title": "Valley line", "eye_height": "2.7"}.items() <= run.items()
    assert {"tracks", "km_posts", "gradients", "signals", "points"} <= run.keys()
    assert [row["km"] for row in rows("results.gpkg", "signals")] == ["11+000.0", "12+000.0"]
    assert_derogation_holds("results.gpkg")
