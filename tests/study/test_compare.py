"""The changes between two checks. The distant D needs 1,200 m before the main signal M."""

import geopandas as gpd
import pytest
from pytest import approx
from shapely.geometry import box

from signal_siting.plugin import study
from signal_siting.plugin.cli import main
from signal_siting.plugin.documents import CheckedDesign, DocumentOptions, compare
from signal_siting.plugin.inputs import Inputs

from ..layers import line, signals

D, M, W = ("D", "distant", 1000), ("M", "main", 2000), ("W", "main", 3500, {"direction": "decreasing"})


def checked(path, *rows, tracks=None, **more):
    given = line(4000) | {"signals": signals(*rows)} | more
    study.check(Inputs(**given | {"tracks": tracks(given["tracks"]) if tracks else given["tracks"]})).write(path)
    return path


def changes(old, new):
    table = compare(old, new).layers["changes"]
    return [tuple(row) for row in table[["signal", "change", "field", "before", "after"]].to_numpy()]


@pytest.fixture
def old(tmp_path):
    return checked(tmp_path / "old.gpkg", D, M, W)


def test_each_kind_of_change_is_listed(old, tmp_path):
    new = checked(tmp_path / "new.gpkg", ("D", "distant", 700), (*M, {"height": 6.0}), ("X", *W[1:]))
    found = changes(old, new)
    assert [one for one in found if one[1] not in ("verdict", "finding")] == [
        ("D", "moved", None, "1+000.0", "0+700.0"),
        ("M", "altered", "height", None, "6"),
        ("X", "added", None, None, "3+500.0"),
        ("W", "removed", None, "3+500.0", None),
    ]
    assert [(one[0], one[3]) for one in found if one[1] == "verdict"] == [("D", "fail")]
    moved = compare(old, new).layers["changes"].iloc[0]
    assert (moved["distance"], moved.geometry.x) == approx((300, 700), abs=0.1)


def test_another_crs_is_no_change(old, tmp_path):
    assert changes(old, checked(tmp_path / "new.gpkg", D, M, W, tracks=lambda tracks: tracks.to_crs(4326))) == []


def test_a_schedule_that_is_checked_again_has_not_changed(old, tmp_path):
    study.check(Inputs(**line(4000), signals=old)).write(tmp_path / "new.gpkg")
    assert changes(old, tmp_path / "new.gpkg") == []


def test_the_other_side_is_no_move(old, tmp_path):
    found = changes(old, checked(tmp_path / "new.gpkg", D, M, (*W[:3], W[3] | {"side": "right"})))
    assert [one for one in found if one[1] not in ("verdict", "finding")] == [("W", "altered", "side", "left", "right")]


def test_the_command_can_write_into_the_later_schedule_which_still_exports(old, tmp_path, capsys):
    new = checked(tmp_path / "new.gpkg", D, M)
    assert main(["compare", str(old), str(new), "-o", str(new)]) == 0
    assert "removed 1" in capsys.readouterr().out
    assert list(gpd.read_file(new, layer="changes").signal) == ["W"]
    assert main(["export", str(new), "-o", str(tmp_path / "new.csv")]) == 0


def test_what_is_no_schedule_is_refused(old, tmp_path, capsys):
    assert main(["compare", str(old), str(tmp_path / "gone.gpkg"), "-o", str(tmp_path / "out.gpkg")]) == 2
    assert "gone.gpkg does not exist" in capsys.readouterr().err
    assert not (tmp_path / "out.gpkg").exists()


def test_a_second_failure_is_listed_though_the_worst_verdict_stays(old, tmp_path):
    """D is too near M in both checks. In the later one a wall across the track hides it too."""
    given = line(4000) | {"signals": signals(D, M, W)}
    wall = gpd.GeoDataFrame({"height": [20.0]}, geometry=[box(950, 0.5, 990, 20)], crs=given["tracks"].crs)
    inputs = Inputs(**given, obstacles=[wall])
    study.check(inputs).write(tmp_path / "new.gpkg")
    ((signal, change, rule, before, after),) = changes(old, tmp_path / "new.gpkg")
    assert (signal, change, rule, after) == ("D", "finding", "sighting", "fail") and before != "fail"
    assert CheckedDesign(inputs, DocumentOptions(earlier_issue=old)).content.changed == {"D"}
