"""The first promise: a program written against a release keeps working in every later one."""

import pytest

import signal_siting
from signal_siting.plugin.cli import main

from .names import breaks, from_text, public_names
from .tables import CHECK, LINE, SIGNALS, columns, facts, finding, rows


@pytest.fixture
def qgis(request):
    pytest.importorskip("qgis.core")
    return request.getfixturevalue("qgis_app")


def test_no_public_name_is_gone_and_nothing_more_is_required(release, qgis):
    assert breaks(from_text((release / "names.txt").read_text(encoding="utf-8")), public_names()) == []


@pytest.mark.parametrize(
    ("new", "found"),
    [
        ("command check: --tracks* --crs --cant\ncommand compare: old*", []),
        ("command check: --tracks --crs", []),
        ("command check: --tracks*", ["command check: --crs is gone"]),
        ("command check: --tracks* --crs*", ["command check: --crs* is newly required"]),
        ("command check: --tracks* --crs --cant*", ["command check: --cant* is newly required"]),
        ("command verify: --tracks* --crs", ["command check is gone"]),
    ],
)
def test_only_a_loss_or_a_new_demand_counts_as_a_break(new, found):
    assert breaks(from_text("command check: --tracks* --crs"), from_text(new)) == found


def test_the_same_check_writes_every_layer_field_and_fact_again(release):
    assert main(f"{CHECK} {SIGNALS} -o new.gpkg".split()) == 0
    assert columns("results.gpkg") - columns("new.gpkg") == set()
    assert facts("results.gpkg").keys() - facts("new.gpkg").keys() == {"derogations"}  # an input that is not given


def test_the_exit_codes_keep_their_meaning(release):
    assert main(f"{CHECK} {SIGNALS} --strict -o new.gpkg".split()) == 1
    assert main(f"{CHECK} --signals missing.csv -o new.gpkg".split()) == 2


def test_the_other_commands_run(release):
    assert main(f"place {LINE} {SIGNALS} -o placed.gpkg".split()) == 0
    assert {"D", "M"} <= {row["id"] for row in rows("placed.gpkg", "signals")}
    assert main(f"locate {LINE} --table points.csv -o located.gpkg".split()) == 0
    assert main(f"measure {LINE} --features located.gpkg|layername=located -o measured.gpkg".split()) == 0
    assert [row["km"] for row in rows("measured.gpkg", "measured")] == ["11+500.0"]


def test_the_functions_take_the_same_arguments_and_return_frames(release):
    line = {"km_posts": "km_posts.geojson"}
    given = line | {"fields": {"signals": {"km": "where"}}, "rulebook": "valley.toml", "settings": {"eye_height": 2.7}}
    checked = signal_siting.check("tracks.geojson", "signals.csv", output="new.gpkg", **given)
    assert list(checked["signals"].id) == [row["id"] for row in rows("new.gpkg", "signals")] == ["D", "M"]
    assert checked["signals"].crs.to_epsg() == 32632
    assert "windows" in signal_siting.place("tracks.geojson", "signals.csv", **given)
    located = signal_siting.locate("tracks.geojson", "points.csv", **line)["located"]
    assert list(signal_siting.measure("tracks.geojson", located, **line)["measured"].km) == ["11+500.0"]
    with pytest.raises(signal_siting.InputError, match=r"missing\.csv"):
        signal_siting.check("tracks.geojson", "missing.csv")


def test_an_algorithm_takes_the_same_parameters_and_gives_the_same_outputs(release, qgis):
    from qgis.core import QgsProcessingContext, QgsProcessingFeedback

    from signal_siting.processing.provider import Provider

    provider = Provider()
    provider.refreshAlgorithms()
    files = {"TRACKS": "tracks.geojson", "KM_POSTS": "km_posts.geojson", "SIGNALS": "signals.csv"}
    files |= {"GRADIENTS": "gradients.csv", "RULEBOOK_FILE": "valley.toml", "OUTPUT": "new.gpkg"}
    given = {name: str(release / file) for name, file in files.items()} | {"SIGNALS_KM_FIELD": "where"}
    outputs, succeeded = provider.algorithm("check").run(
        given | {"EYE_HEIGHT": 2.7}, QgsProcessingContext(), QgsProcessingFeedback(), catchExceptions=False
    )
    assert succeeded and outputs["OUTPUT"] == given["OUTPUT"]
    assert outputs["FINDINGS_COUNT"] == len(rows("new.gpkg", "findings"))
    assert facts("new.gpkg")["eye_height"] == "2.7"
    assert finding("new.gpkg", "D", "distant_distance")["actual"] == 1000
