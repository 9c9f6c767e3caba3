"""A run shares its process with QGIS or a user's program, and leaves that process's settings alone."""

import csv
import gc
import locale
import os
import sys
import warnings

import numpy as np
import pytest

from signal_siting.plugin import demo
from signal_siting.plugin.progress import Progress
from signal_siting.plugin.study import export_schedule

from ..reading.inputs import read_text

gdal = pytest.importorskip("osgeo.gdal")


def process_settings():
    return {
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "interpreter": (sys.getrecursionlimit(), sys.getswitchinterval()),
        "warnings": list(warnings.filters),
        "locale": locale.setlocale(locale.LC_ALL),
        "folder": os.getcwd(),  # noqa: PTH109
        "csv": csv.field_size_limit(),
        "numpy": np.geterr(),
        "gdal": gdal.GetCacheMax(),
    }


def test_no_setting_changes_during_a_run_or_after_it(tmp_path):
    path = tmp_path / "demo.gpkg"
    demo.write_inputs(path)  # the libraries' own imports may add warning filters
    before, changed = process_settings(), set()

    def look():
        changed.update(name for name, value in process_settings().items() if value != before[name])
        return False

    progress = Progress(is_cancelled=look)
    demo.run(path, progress).write(path, progress=progress)
    export_schedule(path, tmp_path / "schedule.csv", progress)
    look()
    assert not changed


def test_a_long_cell_is_read_without_raising_the_limit_of_the_csv_module(tmp_path):
    name = "x" * 200_000
    layer, _ = read_text(tmp_path, "signals", f"name,kind,km,direction\n{name},main,1+000,increasing\n")
    assert len(layer.rows) == 1
    assert csv.field_size_limit() < len(name)
