"""Drives that give every file the inode 0, as WebDAV and sshfs do on Windows."""

import os

import pytest

from signal_siting.plugin.cli import main
from signal_siting.plugin.writing.geopackage import write_layers
from signal_siting.plugin.writing.same_file import is_same_file

from ..layers import line, signals
from .geopackage.samples import result


@pytest.fixture(autouse=True)
def drive_without_inodes(tmp_path, monkeypatch):
    real_stat = os.stat

    def stat(path, **options):
        found = real_stat(path, **options)
        if not str(os.path.abspath(str(path))).startswith(str(tmp_path)):  # noqa: PTH100 - Path.resolve calls stat
            return found
        named = {name: getattr(found, name) for name in ("st_atime_ns", "st_mtime_ns", "st_ctime_ns")}
        return os.stat_result((found.st_mode, 0, *found[2:]), named)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "stat", stat)


def test_files_are_told_apart_by_their_real_names(tmp_path):
    one, other, link = (tmp_path / name for name in ("one", "other", "link"))
    one.touch()
    other.touch()
    link.symlink_to(one)
    assert one.samefile(other), "the drive should mislead the standard library"
    assert not is_same_file(one, other)
    assert is_same_file(one, link) and is_same_file(one, "./one")
    assert not is_same_file(one, "missing") and not is_same_file(one, "PG:dbname=\0")


def test_a_second_check_and_export_run_and_an_input_is_still_spared(capsys):
    for role in ("tracks", "km_posts"):
        line(4000)[role].to_crs(32632).to_file(f"{role}.geojson")
    signals(("A", "main", 2000)).to_csv("signals.csv", index=False)
    check = ["check", "--tracks", "tracks.geojson", "--km-posts", "km_posts.geojson", "-o", "out.gpkg", "--signals"]
    for _ in range(2):
        assert main([*check, "signals.csv"]) == 0
        assert main(["export", "out.gpkg", "-o", "schedule.csv"]) == 0
    assert main([*check, "out.gpkg"]) == 2
    assert "is an input of this run" in capsys.readouterr().err


def test_only_the_files_own_layers_count_as_open(tmp_path, request):
    core = pytest.importorskip("qgis.core")
    request.getfixturevalue("qgis_app")
    from signal_siting.plugin.project.layers.origins import open_layers

    project = core.QgsProject()
    for name in ("one", "other"):
        write_layers(f"{name}.gpkg", result(name))
        project.addMapLayer(core.QgsVectorLayer(f"{tmp_path / name}.gpkg|layername=signals", name))
    assert [layer.name() for _, layer in open_layers(project, "one.gpkg")] == ["one"]
