import sqlite3
from contextlib import closing

import geopandas as gpd
from shapely.geometry import Point

from signal_siting.plugin.writing.output_layer import layer_of


def result(run, count=3):
    """Three layers, every row of which says which run wrote it."""
    signals = [{"id": run, "reason": "x" * 1000, "geometry": Point(500_000 + n, 5e6)} for n in range(count)]
    return {
        "signals": layer_of("signals", signals, 32632),
        "findings": layer_of("findings", [{"signal": run}] * count, 32632),
        "run": layer_of("run", [{"name": run}], None),
    }


def sql(path, statement, *values, mode="rw"):
    with closing(sqlite3.connect(f"{path.as_uri()}?mode={mode}", uri=True)) as database, database:
        return database.execute(statement, values).fetchall()


def content(path):
    """The run that the file holds and its number of signals, read as a viewer would: without the right to repair."""
    assert sql(path, "PRAGMA integrity_check", mode="ro") == [("ok",)]
    runs = "SELECT id FROM signals UNION SELECT signal FROM findings UNION SELECT name FROM run"
    counts = " UNION ".join(f"SELECT count(*) FROM {table}" for table in ("signals", "findings", "rtree_signals_geom"))
    [(run,)], [(count,)] = sql(path, runs, mode="ro"), sql(path, counts, mode="ro")
    return run, count


def add_users_layer(path, name):
    layer = gpd.GeoDataFrame({"note": ["mine"]}, geometry=[Point(9, 45)], crs=4326)
    layer.to_file(path, layer=name, driver="GPKG")
