"""A GeoPackage read with nothing of ours."""

import sqlite3
from contextlib import closing

# The release's own check, but for its signals and its output.
LINE = "--tracks tracks.geojson --km-posts km_posts.geojson"
CHECK = f"check {LINE} --gradients gradients.csv --points points.csv --rulebook valley.toml --set eye_height=2.7"
SIGNALS = "--signals signals.csv --field signals.km=where"


def rows(file, table):
    with closing(sqlite3.connect(f"file:{file}?mode=ro", uri=True)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(f'SELECT * FROM "{table}"')]


def layers(file):
    return [row["table_name"] for row in rows(file, "gpkg_contents") if row["table_name"] != "layer_styles"]


def columns(file):
    """Each as its layer, its name and its type."""
    with closing(sqlite3.connect(f"file:{file}?mode=ro", uri=True)) as database:
        query = "SELECT name, type FROM pragma_table_info(?)"
        return {(layer, *column) for layer in layers(file) for column in database.execute(query, [layer])}


def facts(file):
    return {row["name"]: row["value"] for row in rows(file, "run")}


def finding(file, signal, rule):
    (found,) = (row for row in rows(file, "findings") if (row["signal"], row["rule"]) == (signal, rule))
    return found
