"""Have release 0.1.0, which is commit b3e772a, write the files of this folder. They are never renewed.

This calls the private modules of that release, so it keeps their names of that day. With the release checked out
as FOLDER/signal_siting:

    PYTHONPATH=FOLDER QT_QPA_PLATFORM=offscreen .venv/bin/python tests/promises/0.1.0/write.py EMPTY_FOLDER
"""

import json
import os
import runpy
import sys
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsSettings, QgsVectorLayer

from signal_siting.plugin.cli import main
from signal_siting.plugin.map.desk.setup import Link, Setup
from signal_siting.plugin.map.loading import load_layers

NAMES = Path(__file__).resolve().parents[1] / "names.py"

RULEBOOK = """\
format = 1
extends = "rfi-2005"
title = "Valley line"

settings.max_axles = 80
groups.rows.group_2.a = 1100
rules.distant_distance.derogation = true
rules.side.enabled = false
rules.sighting.rows.valley = { speed_from = 125, distance = 275 }

[rules.crossing_gap]
check = "protection"
clause = "Local instruction 4"
kinds = ["distant"]
points = ["level_crossing"]
distance = 30
miss = "warning"
"""
TABLES = {
    "gradients": "line,km_from,km_to,gradient,elevation\nV,10+000,14+000,0,100\n",
    "signals": (
        "id,kind,line,where,direction,side,remark\n"
        "D,distant,V,11+000,increasing,left,Più vicino\n"
        "M,main,V,12+000,increasing,left,\n"
    ),
    "points": "id,kind,line,km,width\nLC,level_crossing,V,11+500,8\n",
    "derogations": "signal,rule,other,reference\nD,distant_distance,M,Letter 12/34\n",
}


def geometry(kind: str, *metres: float) -> dict:
    """Northwards along the central meridian, where a metre of ground is 0.9996 of the grid's."""
    points = [[500_000, 5_000_000 + 0.9996 * each] for each in metres]
    return {"type": kind, "coordinates": points[0] if kind == "Point" else points}


def write_inputs() -> None:
    Path("valley.toml").write_text(RULEBOOK, encoding="utf-8")
    for name, text in TABLES.items():
        Path(f"{name}.csv").write_text(text, encoding="utf-8")
    layers = {
        "tracks": [({"line": "V", "track": "1", "speed": 130}, geometry("LineString", 0, 4000))],
        "km_posts": [({"line": "V", "km": f"{10 + km}+000"}, geometry("Point", 1000 * km)) for km in (0, 4)],
    }
    for name, rows in layers.items():
        features = [{"type": "Feature", "properties": values, "geometry": shape} for values, shape in rows]
        crs = {"type": "name", "properties": {"name": "EPSG:32632"}}
        Path(f"{name}.geojson").write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))


def write_results() -> None:
    command = (
        "check --tracks tracks.geojson --km-posts km_posts.geojson --gradients gradients.csv --signals signals.csv "
        "--points points.csv --derogations derogations.csv --field signals.km=where --rulebook valley.toml "
        "--set eye_height=2.7 -o results.gpkg"
    )
    assert main(command.split()) == 0
    Path("derogations.csv").unlink()  # from now on only the GeoPackage holds it


def write_project() -> None:
    QgsSettings().setValue("core/projects/anonymize_saved_projects", True)
    QgsSettings().setValue("core/projects/anonymize_new_projects", True)
    project, results = QgsProject(), str(Path("results.gpkg").resolve())
    project.setFileName(str(Path("valley.qgz").resolve()))
    setup = Setup(
        fields={"signals": {"km": "where"}},
        rulebook_file=str(Path("valley.toml").resolve()),
        settings={"eye_height": "2.7"},
        output=results,
        written=results,
        automatic=False,
    )
    for file in map(Path, ("tracks.geojson", "km_posts.geojson", "gradients.csv", "signals.csv", "points.csv")):
        layer = project.addMapLayer(QgsVectorLayer(str(file.resolve()), f"Valley {file.stem}"))
        setup.layers[file.stem] = [Link.to(layer)]
    project.setCrs(project.mapLayersByName("Valley tracks")[0].crs())
    load_layers(project, results, {"signals": 1, "findings": 1, "derogations": 1}, "Results")
    setup.store(project)
    assert project.write()


def write_names() -> None:
    names = runpy.run_path(str(NAMES))
    Path("names.txt").write_text(names["as_text"](names["public_names"]()), encoding="utf-8")


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    os.environ.update(LANGUAGE="en", LC_ALL="C.UTF-8")
    application = QgsApplication([], False)
    application.initQgis()
    write_inputs()
    write_results()
    write_project()
    write_names()
