from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
from shapely.geometry import Point

from signal_siting.plugin.data.result_fields import LAYERS
from signal_siting.plugin.writing.output_layer import as_frame, layer_of


def frame(*arguments):
    return as_frame(layer_of(*arguments))


@pytest.mark.parametrize("name", LAYERS)
def test_columns_and_types_do_not_depend_on_the_rows(name):
    sample = {"text": "a", "real": 1, "integer": 1, "boolean": True}
    fields = LAYERS[name].fields
    empty, blank, full = (
        frame(name, rows, 32632) for rows in ([], [{}], [{field.name: sample[field.type] for field in fields}])
    )
    drawn = LAYERS[name].geometry is not None
    assert list(empty.columns) == [field.name for field in fields] + ["geometry"] * drawn
    assert isinstance(empty, gpd.GeoDataFrame) == drawn
    assert list(empty.dtypes) == list(blank.dtypes) == list(full.dtypes)
    assert blank.isna().all(axis=None)


def test_numbers_that_are_not_finite_are_null():
    values = [float("inf"), float("-inf"), float("nan"), None, pd.NA, 0]
    findings = frame("findings", [{"actual": value} for value in values], 32632)
    assert list(findings.actual.isna()) == [True] * 5 + [False]


def test_the_users_columns_follow_ours_and_none_is_lost():
    names = ["Verdict", "verdict_input", "fid", "geom", "geometry", "Località", "note", "NOTE"]
    own = pd.DataFrame([range(8), range(10, 18)], columns=names, index=[7, 3])
    signals = frame("signals", [{"verdict": "fail", "geometry": Point(1, 2)}, {}], 32632, own)
    kept = ["Verdict_input_2", "verdict_input", "fid", "geom", "geometry_input", "Località", "note", "NOTE_2"]
    assert list(signals.columns[-9:]) == [*kept, "geometry"]
    assert signals[kept].to_numpy().tolist() == own.to_numpy().tolist()
    assert list(signals.verdict) == ["fail", None]


def test_a_value_with_no_column_is_not_dropped_in_silence():
    with pytest.raises(ValueError, match="verdikt"):
        frame("signals", [{"verdikt": "fail"}], 32632)
    with pytest.raises(ValueError, match="rows"):
        frame("signals", [{}], 32632, pd.DataFrame({"note": [1, 2]}))


@pytest.mark.parametrize("name", LAYERS)
def test_the_manual_lists_every_field(name):
    manual = (Path(__file__).parents[2] / "docs" / "geopackage.md").read_text(encoding="utf-8")
    [row] = [line for line in manual.splitlines() if line.startswith(f"| `{name}` |")]
    assert row.endswith("| " + ", ".join(f"`{field.name}`" for field in LAYERS[name].fields) + " |")
