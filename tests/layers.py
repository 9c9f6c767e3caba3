"""Made-up railways as the data frames that a user would pass, on the grid of `lines`."""

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely.geometry import LineString, Point

from .lines import TRUE_GRID, loop, straight


def tracks(*rows):
    """Each row is its points and its fields."""
    return gpd.GeoDataFrame([{"line": "L", **fields, "geometry": LineString(xy)} for xy, fields in rows], crs=TRUE_GRID)


def points(*rows):
    return gpd.GeoDataFrame([{**fields, "geometry": Point(xy)} for xy, fields in rows], crs=TRUE_GRID)


def signals(*rows):
    """Each row is id, kind, metres, and perhaps more fields. They face increasing km, on the left."""
    usual = {"line": "L", "direction": "increasing", "side": "left"}
    return pd.DataFrame(
        [{"id": id, "kind": kind, "km": at / 1000} | usual | dict(*more) for id, kind, at, *more in rows]
    )


def gradients(*rows):
    """Each row is where it ends, in metres, and its gradient."""
    starts = [0, *(end for end, _ in rows)]
    table = [{"km_from": a / 1000, "km_to": b / 1000, "gradient": g} for a, (b, g) in zip(starts, rows, strict=False)]
    return pd.DataFrame(table).assign(line="L", elevation=[100] + [None] * (len(rows) - 1))


def line(length, *more_tracks, speed=140, gradient=0):
    """The inputs for a straight line along the x axis."""
    return {
        "tracks": tracks((straight(0, length), {"speed": speed, "track": "1"}), *more_tracks),
        "km_posts": points(((0, 0), {"line": "L", "km": 0}), ((length, 0), {"line": "L", "km": length / 1000})),
        "gradients": gradients((length, gradient)),
    }


def station(start, end, y=6.0, name="2"):
    return loop(start, end, y, 10 * abs(y)), {"speed": 60, "track": name}


def random_line(seed):
    """Single or double track over hills and round curves, with stations, a junction, and crossings."""
    random = np.random.default_rng(seed)
    length, double = 24_000, random.random() < 0.4
    s = np.arange(0, length + 1, 20.0)
    curvature = np.repeat(random.choice([0, 0, 1, -1], 41) / random.uniform(800, 3000, 41), 30)[: len(s)]
    heading = np.cumsum(curvature) * 20
    axis = np.cumsum(20 * np.column_stack((np.cos(heading), np.sin(heading))), axis=0)
    left = np.column_stack((-np.sin(heading), np.cos(heading)))

    def at(along, offset=0.0):
        return np.array([np.interp(along, s, c) for c in axis.T]).T + np.array(
            [np.interp(along, s, c) for c in left.T]
        ).T * np.reshape(offset, (*np.shape(offset), 1))

    rows, speeds = [], random.choice([70, 90, 100, 120], 4)
    category = {"category": random.choice(["A", "B"])}
    for part, speed in zip(np.split(s[:-1], 4), speeds, strict=True):
        part = np.append(part, part[-1] + 20)
        rows.append((at(part), {"speed": speed, "track": "1"} | category))
        if double:
            rows.append((at(part, -4.0), {"speed": speed, "track": "2"} | category))
    for start in 20 * np.round((np.array([4000, 11_000, 18_000]) + random.uniform(-500, 500, 3)) / 20):
        along = np.arange(start, start + 20 * random.integers(35, 70) + 1, 20)
        offset = np.minimum(random.choice([4.6, 6.0]), np.minimum(along - along[0], along[-1] - along) / 10)
        rows.append((at(along, offset), {"speed": 60, "track": "3"} | category))
        if double:
            rows.append((at(np.array([start - 100, start - 60]), np.array([-4.0, 0.0])), {"speed": 30} | category))
    along = np.arange(7800, 10_400, 20.0)
    rows.append((at(along, np.minimum((along - 7800) / 10, 300)), {"speed": 60, "line": "B"} | category))
    profile = gradients(*((end, round(random.uniform(-15, 15), 1)) for end in range(1500, length + 1, 1500)))
    crossings = [(at(along), {"kind": "level_crossing", "width": 8}) for along in random.uniform(500, 23_500, 3)]
    return {
        "tracks": tracks(*rows),
        "km_posts": points(
            *((at(along), {"line": "L", "km": along / 1000}) for along in s[::50]),
            *((rows[-1][0][n], {"line": "B", "km": n / 50}) for n in (0, 10)),
        ),
        "gradients": pd.concat([profile.assign(radius=8000), gradients((4000, 0)).assign(line="B")], ignore_index=True),
        "points": points(*crossings),
    }


def found(layers, signal, rule, other=None):
    """The one finding of that signal and rule; with no signal, the one about `other`."""
    findings = layers["findings"]
    subject = findings.signal == signal if signal else findings.other == other
    (row,) = findings[subject & (findings.rule == rule)].itertuples()
    return row


def problems(layers, layer):
    rows = layers["input_problems"]
    return dict(zip(*rows[rows.layer == layer][["feature", "message"]].values.T, strict=True))
