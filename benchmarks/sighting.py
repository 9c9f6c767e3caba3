"""One signal on terrain against a viewshed, and a mosaic larger than memory."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
from osgeo import gdal

from ..plugin.inputs import Inputs
from ..plugin.reading.formats.raster import write_geotiff
from ..plugin.rules.checker import Checker
from ..plugin.sight.cloud.point_cloud import with_neighbours
from ..plugin.sight.view import look
from ..plugin.study import Study
from ..plugin.track.paths import straight_on
from ..plugin.track.polyline import groups
from .railways import CRS, Plan, Railway
from .timing import Row, command_line, side_by_side

_PIXEL, _RADIUS = 2.0, 400.0
_TILE = 2048  # pixels
_FLAT = 1.1
_FORMATION, _SLOPE, _EARTHWORKS = 4.0, 1.5, 30.0  # half widths, and the run of a slope for each metre of its rise


def rows(folder: Path) -> Iterator[Row]:
    railway = Railway(Plan(20, one_line=True))
    files = railway.write(folder / "hills")
    terrain = folder / "hills.tif"
    write_hills(terrain, Study(Inputs(**files)))
    study = Study(Inputs(**files, terrain=terrain, settings={"sight_search": _RADIUS}))
    scene, signals = study.survey.scene, list(study.layout.signals.values())
    masts = study.plane.unproject(np.array([signal.mast(study.settings) for signal in signals])).tolist()
    gdal.UseExceptions()
    dataset = gdal.Open(str(terrain))
    band = dataset.GetRasterBand(1)
    viewsheds = partial(_viewsheds, band, masts)

    def views() -> list:
        return [look(scene, one, straight_on(one.position.reversed(), _RADIUS), _RADIUS / 2) for one in signals]

    def checks() -> list:
        checker = Checker(study.signalling, scene, study.rulebook)  # a new one, which has kept no view
        return [checker.check(signal) for signal in signals]

    times = side_by_side({"peer": viewsheds, "view": views, "check": checks}, rounds=9)
    each = {name: seconds / len(signals) * 1000 for name, seconds in times.items()}
    hidden = mean(view.blocked_by == "terrain" for view in views())
    peer = f"`gdal.ViewshedGenerate` {each['peer']:.2f} ms"
    work = f"One signal's sighting over 400 m, 2 m terrain (mean of {len(signals)}; the ground hides {hidden:.0%})"
    yield _against(work, each["view"], each["peer"], peer, 2)
    yield _against("The signal's whole check", each["check"], each["peer"], "the same", 5)

    bends = [one for one, view in zip(signals, views(), strict=True) if _strays(view.rays.to_eye, study)]
    signals[:] = bends
    masts[:] = study.plane.unproject(np.array([signal.mast(study.settings) for signal in signals])).tolist()
    times = side_by_side({"peer": viewsheds, "view": views}, rounds=9)
    view, viewshed = (times[name] / len(bends) * 1000 for name in ("view", "peer"))
    work = f"Sighting, only the {len(bends)} whose lines of sight leave the formation"
    yield _against(work, view, viewshed, f"`gdal.ViewshedGenerate` {viewshed:.2f} ms", 2)


def _viewsheds(band: gdal.Band, masts: list[list[float]]) -> None:
    for x, y in masts:
        gdal.ViewshedGenerate(band, "MEM", "", [], x, y, 4.5, 2.5, 255, 0, 0, 0, 0, gdal.GVM_Edge, _RADIUS)


def mosaic_rows(folder: Path) -> Iterator[Row]:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    railway = Railway(Plan(600, short_distants=0))
    files = railway.write(folder / "mosaic")
    tile = folder / "tile.tif"
    noise = np.random.default_rng(1).normal(150, 0.1, (_TILE, _TILE))
    write_geotiff(str(tile), noise, (0, 1, 0, 0, 0, -1), CRS)
    corners = np.reshape([row["geometry"].bounds for row in railway.rows["tracks"]], (-1, 2))
    west, north = corners[:, 0].min() - 1000, corners[:, 1].max() + 1000
    across = int((corners[:, 0].max() + 1000 - west) / _TILE) + 1
    down = max(int((north - corners[:, 1].min() + 1000) / _TILE), int(2 * memory / (4 * _TILE**2) / across)) + 1
    peaks = {}
    for columns in (across // 10, across):
        mosaic = folder / f"mosaic_{columns}.vrt"
        mosaic.write_text(_mosaic(tile, west, north, columns, down))
        run = command_line("check", files | {"terrain": mosaic}, folder / f"mosaic_{columns}.gpkg")
        peaks[columns * down * 4 * _TILE**2 / 1e9] = run.memory
    ours = "; ".join(f"{peak:.0f} MB on {size:.0f} GB" for size, peak in peaks.items())
    small, large = peaks.values()
    work = f"A 1 m mosaic larger than memory ({memory / 1e9:.0f} GB), under a tenth of a network and under all"
    yield Row(work, ours, "", "flat: within 10%", large <= _FLAT * small)


def _against(work: str, ours: float, peer: float, peers: str, factor: int) -> Row:
    return Row(work, f"{ours:.2f} ms, {ours / peer:.1f} times", peers, f"at most {factor} times", ours <= factor * peer)


def _strays(to_eyes: np.ndarray, study: Study) -> bool:
    """The longest line of sight passes further from some nearer eye than the formation is wide."""
    east, north = to_eyes[-1] / np.hypot(*to_eyes[-1])
    return bool(np.abs(to_eyes @ (-north, east)).max() > study.settings.formation)


def write_hills(path: Path, study: Study) -> None:
    """The ground rises and falls around the line, and comes to the formation in cuttings and banks."""
    network = study.layout.network
    track = max(network.tracks, key=lambda track: track.length)
    xy, level = study.plane.unproject(track.xy), track.profile.elevation(track.s)
    low, high = xy.min(axis=0) - 2 * _RADIUS, xy.max(axis=0) + 2 * _RADIUS
    x, y = np.meshgrid(np.arange(low[0], high[0], _PIXEL), np.arange(high[1], low[1], -_PIXEL), sparse=True)
    axis = int(np.argmax(high - low))
    order = np.argsort(xy[:, axis])
    heights = np.interp((x, y)[axis], xy[order, axis], level[order]) + 5 * np.sin(x / 170) * np.cos(y / 130)

    along = np.concatenate([one.points(np.arange(0, one.length, 8 * _PIXEL)) for one in network.tracks])
    pixels = ((study.plane.unproject(along) - (low[0], high[1])) / (_PIXEL, -_PIXEL)).astype(int)
    column, row = np.unique(with_neighbours(pixels, int(_EARTHWORKS / _PIXEL)), axis=0).T
    centres = np.column_stack((x[0, column] + _PIXEL / 2, y[row, 0] - _PIXEL / 2))
    near = network.index.nearest(study.plane.project(centres, study.plane.crs), _EARTHWORKS)
    for number, own in groups(near.line):
        rail, slope = network.tracks[number].profile.elevation(near.along[own]), near.distance[own] - _FORMATION
        cells, room = (row[near.point[own]], column[near.point[own]]), np.maximum(slope, 0) / _SLOPE
        heights[cells] = np.clip(heights[cells], rail - room, rail + room)
    write_geotiff(str(path), heights, (low[0], _PIXEL, 0, high[1], 0, -_PIXEL), CRS)


def _mosaic(tile: Path, west: float, north: float, columns: int, rows: int) -> str:
    """Each tile is a link of its own to one file, so that GDAL opens and caches it as another."""
    sources = []
    for number in range(columns * rows):
        link = tile.with_name(f"tile_{number}.tif")
        if not link.exists():
            link.symlink_to(tile)
        row, column = divmod(number, columns)
        size = f'xSize="{_TILE}" ySize="{_TILE}"'
        sources.append(
            f"<SimpleSource><SourceFilename>{link}</SourceFilename>"
            f'<SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="{column * _TILE}" yOff="{row * _TILE}" {size}/>'
            "</SimpleSource>"
        )
    return (
        f'<VRTDataset rasterXSize="{columns * _TILE}" rasterYSize="{rows * _TILE}"><SRS>{CRS}</SRS>'
        f"<GeoTransform>{west}, 1, 0, {north}, 0, -1</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{"".join(sources)}</VRTRasterBand></VRTDataset>'
    )
