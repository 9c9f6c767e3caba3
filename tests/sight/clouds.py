"""Made-up point clouds, in the working plane and as files."""

from dataclasses import replace

import numpy as np

from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.sight.cloud.ground import CloudGround, CloudTerrain
from signal_siting.plugin.sight.cloud.packing import TILE, PointKind, packed
from signal_siting.plugin.sight.cloud.point_cloud import PointCloud
from signal_siting.plugin.sight.cloud.tile_store import TileStore
from signal_siting.plugin.sight.view import look
from signal_siting.plugin.track.paths import straight_on

from ..lines import TRUE_GRID
from .scenes import scene_of


def lattice(along, across, up, step=0.2):
    """Each of the three is a figure, or a range that is filled at that step."""
    ranges = [np.arange(one[0], one[1] + step / 2, step) if np.ndim(one) else [one] for one in (along, across, up)]
    return np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, 3).astype(float)


def bent(points, radius):
    """From a distance along `arc(radius, ...)` and one to its left, to x and y."""
    angle, inner = points[:, 0] / radius, radius - points[:, 1]
    return np.column_stack((inner * np.sin(angle), radius - inner * np.cos(angle), points[:, 2]))


def cloud_of(ground, *others, kind=PointKind.OTHER):
    points = np.concatenate([np.empty((0, 3)), ground, *others])
    kind = np.where(np.arange(len(points)) < len(ground), PointKind.GROUND, kind)
    keys, store = packed(*points.T, np.zeros(len(points)), kind), TileStore()
    tiles, number = np.unique(points[:, 0] // TILE + 1j * (points[:, 1] // TILE), return_inverse=True)
    for rank, tile in enumerate(tiles):
        store.add((int(tile.real), int(tile.imag)), keys[number == rank])
    return PointCloud("scan", store, UNWATCHED)


def view_in(cloud, railway, signal, grid=None, obstacles=(), search=260, **settings):
    scene, ground = scene_of(railway, grid, obstacles, **settings), CloudTerrain(CloudGround(cloud), railway.plane)
    scene = replace(scene, cloud=cloud, cloud_terrain=ground, terrain=scene.terrain or ground)
    return look(scene, signal, straight_on(signal.position.reversed(), search), 200)


def write_las(path, points, classes=1, crs=TRUE_GRID, version="1.4", scale=0.001, **fields):
    import laspy

    header = laspy.LasHeader(version=version, point_format=7 if version == "1.4" else 2)
    header.offsets, header.scales = points.min(axis=0).round(), (scale, scale, 0.001)
    if crs:
        header.add_crs(crs)
    las = laspy.LasData(header)
    las.x, las.y, las.z = points.T
    for name, values in (fields | {"classification": classes}).items():
        las[name] = np.broadcast_to(values, len(points))
    las.write(path)
    return path
