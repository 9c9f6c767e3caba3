"""The files of a point cloud, cut down to the corridor along the tracks."""

import hashlib
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from ...i18n import tr
from ...problems import InputError, Problems
from ...progress import Progress
from ...sight.cloud.ground import CloudGround
from ...sight.cloud.packing import HIGHEST, LOWEST, TILE, packed
from ...sight.cloud.point_cloud import PointCloud
from ...sight.cloud.tile_store import Tile, TileStore
from ...track.network import Network
from ...track.plane import Plane
from ...track.polyline import groups
from ..formats.las import LasChunk, LasFile
from .point_cloud_tiles import CORRIDOR, CloudFiles, losses_of, may_be_near

MOST_POINTS = 1_000_000_000  # within the corridor; they take 8 GB of temporary file
MOST_TILES = 50_000  # about 250 km of line, whose columns take 1 GB of memory
_FIT = 0.005  # how far the quick projection may be from the true one


class ScannedCorridor(NamedTuple):
    """A cloud that has been read, with its ground."""

    cloud: PointCloud
    ground: CloudGround


# The panel opens its study again whenever an input changes, and a large cloud takes minutes to read.
_last_read: dict[tuple, ScannedCorridor | None] = {}


def read_cloud(given: CloudFiles, network: Network, problems: Problems, progress: Progress) -> ScannedCorridor | None:
    """None if no point lies near the tracks."""
    name = given.tiles[0].name if len(given.tiles) == 1 else given.tiles[0].path.parent.name
    files = [file for file in given.tiles if may_be_near(file, network)]
    for lost, message in losses_of(given, files, network):
        problems.add_loss("point_cloud", lost, message)
    tracks = hashlib.sha256(network.index.start.tobytes() + network.index.step.tobytes()).digest()
    origin = network.plane.unproject(np.zeros((2, 2))).tobytes()
    stamps = [(file.path, file.path.stat().st_size, file.path.stat().st_mtime_ns, file.crs.srs) for file in files]
    key = tracks, origin, network.plane.crs.srs, *stamps
    if key in _last_read:
        found = _last_read[key]
    else:
        forget_cloud()
        found = _last_read[key] = _read(name, files, network, progress)
    if found is None:
        problems.add_loss("point_cloud", name, tr("None of its points lies near the tracks: is its CRS right?"))
    return found


def forget_cloud() -> None:
    """Let go of the one that was last read, and of its temporary file."""
    _last_read.clear()


def _read(name: str, files: list[LasFile], network: Network, progress: Progress) -> ScannedCorridor | None:
    files = [file for file in files if file.count]
    total, done, reading = sum(file.count for file in files), 0, progress.part(0, 0.8)
    is_near: dict[Tile, bool] = {}
    try:
        store = TileStore()
        for file in files:
            for chunk in file.chunks():
                done += len(chunk.x)
                reading.reach(done / total)
                _keep(chunk, file.crs, network, is_near, store)
                if store.count > MOST_POINTS or len(store.tiles) > MOST_TILES:
                    raise _too_large(name)
        if not store.count:
            return None
        cloud = PointCloud(name, store, progress.part(0.8, 1))
    except OSError as error:
        message = tr("{file} does not fit in the temporary folder: {cause}.", file=name, cause=error.strerror)
        raise InputError(message) from error
    return ScannedCorridor(cloud, CloudGround(cloud))


def _keep(chunk: LasChunk, crs: CRS, network: Network, is_near: dict[Tile, bool], store: TileStore) -> None:
    if not len(chunk.x):
        return
    x, y = _in_plane(chunk.x, chunk.y, crs, network.plane)
    chunk = chunk._replace(x=x, y=y)
    if not (is_real := np.isfinite(x) & (chunk.z > LOWEST) & (chunk.z < HIGHEST)).all():
        chunk = LasChunk(*(column[is_real] for column in chunk))
        if not is_real.any():
            return
    east, north = (np.floor(values / TILE).astype(np.int64) for values in (chunk.x, chunk.y))
    number = (east - east.min()) * (np.ptp(north) + 1) + north - north.min()
    # numpy sorts small whole numbers by their digits, which is several times quicker.
    parts = [own for _, own in groups(number.astype(np.min_scalar_type(number.max())))]
    tiles = [(int(east[own[0]]), int(north[own[0]])) for own in parts]
    if new := [tile for tile in tiles if tile not in is_near]:
        near = set(network.index.nearest((np.array(new) + 0.5) * TILE, CORRIDOR).point.tolist())
        is_near.update({tile: rank in near for rank, tile in enumerate(new)})
    if any(is_near[tile] for tile in tiles):
        keys = packed(*chunk)
        for tile, own in zip(tiles, parts, strict=True):
            if is_near[tile]:
                store.add(tile, keys[own])


def _in_plane(x: np.ndarray, y: np.ndarray, crs: CRS, plane: Plane) -> tuple[np.ndarray, np.ndarray]:
    """Projecting each point takes as long as reading it, so a quadratic is fitted over the chunk where it is exact."""
    low, span = np.array((x.min(), y.min())), np.array((np.ptp(x) or 1e-6, np.ptp(y) or 1e-6))
    grid = np.mgrid[0:1:5j, 0:1:5j].reshape(2, -1).T
    true, (u, v) = plane.project(low + grid * span, crs), grid.T
    if not np.isnan(true).any():
        terms = np.column_stack((u**0, u, v, u * u, u * v, v * v))
        fitted = np.linalg.lstsq(terms, true, rcond=None)[0]
        if np.abs(terms @ fitted - true).max() <= _FIT:
            u, v = (x - low[0]) / span[0], (y - low[1]) / span[1]
            east, north = (a + u * (b + d * u + e * v) + v * (c + f * v) for a, b, c, d, e, f in fitted.T)
            return east, north
    east, north = plane.project(np.column_stack((x, y)), crs).T
    return east, north


def _too_large(name: str) -> InputError:
    return InputError(
        tr(
            "{file} has over {points} million points, or {area:.0f} km², near the tracks: check the line in parts.",
            file=name,
            points=MOST_POINTS // 10**6,
            area=MOST_TILES * TILE**2 / 1e6,
        )
    )
