import sqlite3
from contextlib import closing

import pytest

from signal_siting.plugin import study
from signal_siting.plugin.cli import main

from ..layers import line, signals


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inputs = line(6000)
    for role in ("tracks", "km_posts"):
        inputs[role].to_crs(32632).to_file(f"{role}.geojson")
    inputs["tracks"].to_crs(32632).to_file("bare.shp")
    (tmp_path / "bare.prj").unlink()
    inputs["gradients"].to_csv("gradients.csv", index=False)
    rows = signals(("Ad", "distant", 1000), ("A", "main", 2100))
    rows.to_csv("signals.csv", index=False)
    rows.rename(columns={"km": "where"}).to_csv("odd.csv", index=False)
    text = "check --tracks tracks.geojson --km-posts km_posts.geojson --gradients gradients.csv --signals signals.csv"
    return lambda more="": main(f"{text} -o out.gpkg {more}".split())


def test_a_run_says_what_failed_and_records_its_settings(command, capsys):
    assert command("--set eye_height=2,7 lamp_height=5") == 0
    assert "Ad, distant_distance: It stands 1100 m before A" in capsys.readouterr().out
    with closing(sqlite3.connect("out.gpkg")) as database:
        facts = dict(database.execute("SELECT name, value FROM run"))
    wanted = {"format_version": "1", "rulebook": "rfi-2005", "eye_height": "2.7", "signals": "signals.csv"}
    assert wanted.items() <= facts.items() and "lamp_height 5 m" in facts["assumptions"]


def test_strict_exits_with_1_only_on_a_fail(command):
    assert (command("--strict"), command("--strict --rulebook fs-32")) == (1, 0)


def test_a_crs_and_a_column_can_be_given(command):
    assert command("--strict --tracks bare.shp --crs EPSG:32632 --signals odd.csv --field signals.km=where") == 1


@pytest.mark.parametrize(
    ("more", "word"),
    [
        ("--signals nothing.csv", "nothing.csv"),
        ("--terrain nothing.tif", "nothing.tif"),
        ("--terrain tracks.geojson", "not a raster"),
        ("--tracks bare.shp", "no CRS"),
        ("--tracks km_posts.geojson", "points"),
        ("--signals odd.csv", "km"),
        ("--set eye_hieght=2", "eye_height"),
        ("--set eye_height=high", "number"),
        ("--set eye_height", "NAME=VALUE"),
        ("--rulebook rfi-2050", "rfi-2005"),
        ("--field km=PK", "INPUT.FIELD"),
        ("--field signals.colour=km", "colour"),
        ("-o no/such/folder.gpkg", "folder"),
        ("-o signals.csv", "signals.csv"),
    ],
)
def test_bad_input_gets_one_sentence_and_exit_2(command, capsys, more, word):
    assert command(more) == 2
    (sentence,) = capsys.readouterr().err.splitlines()
    assert word in sentence


def test_an_input_is_replaced_only_when_asked(command):
    assert [command(more) for more in ("", "--signals out.gpkg", "--signals out.gpkg --overwrite")] == [0, 2, 0]


def test_a_run_spares_the_file_that_another_created_while_it_worked(command, monkeypatch, capsys):
    check = study.check

    def overtaken(*arguments):
        monkeypatch.setitem(study.COMMANDS, "check", check)
        assert command("--rulebook fs-32") == 0
        return check(*arguments)

    monkeypatch.setitem(study.COMMANDS, "check", overtaken)
    assert command() == 2
    assert "Another run created out.gpkg" in capsys.readouterr().err
    with closing(sqlite3.connect("out.gpkg")) as database:
        assert dict(database.execute("SELECT name, value FROM run"))["rulebook"] == "fs-32"


def test_rules_lists_the_rulebooks_and_prints_one(capsys):
    assert (main(["rules"]), len(capsys.readouterr().out.splitlines())) == (0, 5)
    assert main(["rules", "fs-32"]) == 0
    assert "distant_distance" in capsys.readouterr().out
