"""A winding line on fine terrain where most signals fail: each with its fix and remedies, against a viewshed."""

import json
from collections.abc import Iterator
from pathlib import Path

from ..plugin.inputs import Inputs
from ..plugin.study import Study
from .railways import Plan, Railway
from .sighting import write_hills
from .timing import Row, Sources, in_own_process

_VIEWSHEDS = 5
# It runs in a process of its own, and uses only what the first release has too.
_MEASURE = """
import json
import numpy as np
from osgeo import gdal
from signal_siting.plugin.inputs import Inputs
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.study import Study, with_fixes

files, ratios = json.loads(sys.argv[1]), []
gdal.UseExceptions()
dataset = gdal.Open(files["terrain"])
band = dataset.GetRasterBand(1)
for _ in range(3):
    study = Study(Inputs(**files))
    masts = study.plane.unproject(np.array([one.mast(study.settings) for one in study.layout.signals.values()]))
    start = time.process_time()
    if hasattr(study, "judged"):
        findings = study.judged(UNWATCHED)
    else:
        findings = with_fixes(study.trials, study.findings(UNWATCHED), UNWATCHED)
    middle = time.process_time()
    for x, y in masts.tolist():
        gdal.ViewshedGenerate(band, "MEM", "", [], x, y, 4.5, 2.5, 255, 0, 0, 0, 0, gdal.GVM_Edge, 400)
    ratios.append((middle - start) / (time.process_time() - middle))
failing = {one.signal for one in findings if one.verdict == "fail" and one.signal}
print(json.dumps((sorted(ratios)[1], len(failing), len(masts))))
"""


def rows(folder: Path, sources: Sources) -> Iterator[Row]:
    railway = Railway(Plan(20, one_line=True, short_distants=1.0))
    railway.rows["signals"] = [row for row in railway.rows["signals"] if row["function"] != "departure"]
    files = railway.write(folder / "hills")
    write_hills(terrain := folder / "hills.tif", Study(Inputs(**files)))
    given = json.dumps(files | {"terrain": str(terrain)})
    ratio, failing, count = in_own_process(_MEASURE, given).answer()
    first = sources.first_release and in_own_process(_MEASURE, given, release=sources.first_release).answer()[0]
    work = f"Each of {count} signals with its fix and remedies; {failing} fail"
    theirs = f"first release {first:.1f}" if first else ""
    yield Row(work, f"{ratio:.1f} viewsheds of 400 m", theirs, f"at most {_VIEWSHEDS}", ratio <= _VIEWSHEDS)
