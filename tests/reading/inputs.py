"""Short ways to write an input and read it back."""

import json

from signal_siting.plugin.problems import Problems
from signal_siting.plugin.reading.input_reader import read_layer


def read(source, role, **options):
    problems = Problems()
    return read_layer(source, role, problems, **options), [problem.message for problem in problems]


def losses(source, role, **options):
    problems = Problems()
    read_layer(source, role, problems, **options)
    return [problem.message for problem in problems if problem.is_loss]


def read_text(folder, role, text, encoding="utf-8", **options):
    path = folder / f"{role}.csv"
    path.write_bytes(text.encode(encoding))
    return read(path, role, **options)


def column(layer, name):
    values = [row.values.get(name) for row in layer.rows]
    return [getattr(value, "chainage", value) for value in values]


def geojson(path, geometries, properties=None, epsg=None):
    features = [{"type": "Feature", "properties": properties or {}, "geometry": each} for each in geometries]
    crs = {"crs": {"type": "name", "properties": {"name": f"EPSG:{epsg}"}}} if epsg else {}
    path.write_text(json.dumps({"type": "FeatureCollection", **crs, "features": features}))
    return path
