"""The files that make up a point cloud, and those of them that cannot be used as they are."""

import os
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

import numpy as np
from pyproj import CRS

from ...i18n import tr
from ...problems import InputError
from ...track.network import Network
from ..formats.las import LasFile
from ..formats.suffixes import POINT_CLOUDS

CORRIDOR = 100.0  # the cloud is kept this near a track
_ASTRAY = 50_000.0  # a tile this far from the tracks and from every other tile is not where it was scanned
_UNREAD = (".7z", ".rar", ".tar", ".tgz", ".zlas", ".e57")


class CloudFiles(NamedTuple):
    """The files of a cloud, and those beside them that may hold more of it but are not read."""

    tiles: list[LasFile]
    unread: list[Path]


def open_cloud(sources: Sequence[str | os.PathLike[str]], crs: str | None) -> CloudFiles | None:
    """The headers alone, so that a bad file is refused before any long work. A folder gives all that it holds."""
    paths: list[Path] = []
    others: list[Path] = []
    for source in map(Path, sources):
        if source.is_dir():
            found = sorted(path for path in source.rglob("*") if path.is_file() and not path.name.startswith("._"))
            if not (tiles := [path for path in found if path.suffix.lower() in POINT_CLOUDS]):
                raise InputError(tr("The folder {folder} holds no LAS or LAZ file.", folder=source))
            paths += tiles
            others += [path for path in found if path.suffix.lower() not in POINT_CLOUDS]
        elif source.exists():
            paths.append(source)
        else:
            raise InputError(tr("{file} does not exist.", file=source))
    names = set(map(_tile_name, paths))
    files = [LasFile(path, crs) for path in dict.fromkeys(path.resolve() for path in paths)]
    return CloudFiles(files, [path for path in others if _tiles_in(path) - names]) if files else None


def losses_of(files: CloudFiles, near: list[LasFile], network: Network) -> Iterator[tuple[str, str]]:
    """The name of each file whose points may be missing from the corridor, and why."""
    for path in files.unread:
        yield path.name, tr("{file} is not read: unpack it, or convert it to LAS or LAZ.", file=path.name)
    for file in near:
        if file.has_uncounted_points:
            yield file.name, tr("{file} holds more points than its header counts. Write it again.", file=file.name)
    systems, used = {file.crs.srs: file.crs for file in near}, set(near)
    middles = np.array([_corners(file, file.crs, network).mean(axis=0) for file in files.tiles] + [(0, 0)])
    for file, middle in zip(files.tiles, middles, strict=False) if near else ():
        if file in used or not file.count:
            continue
        is_astray = (np.hypot(*(middles - middle).T) < _ASTRAY).sum() < 2
        if is_astray or any(may_be_near(file, network, crs) for srs, crs in systems.items() if srs != file.crs.srs):
            yield file.name, tr("{file} does not lie with the other tiles: is its CRS right?", file=file.name)


def may_be_near(file: LasFile, network: Network, crs: CRS | None = None) -> bool:
    """By the bounds in its header, taken in its own CRS or in another. Some programs leave those empty."""
    (west, south), (east, north) = file.bounds
    if not (west < east and south < north):
        return True
    if np.isnan(corners := _corners(file, crs or file.crs, network)).any():
        return False
    middle = corners.mean(axis=0)
    return bool(len(network.index.nearest(middle[None], np.hypot(*(corners - middle).T).max() + CORRIDOR).point))


def _corners(file: LasFile, crs: CRS, network: Network) -> np.ndarray:
    (west, south), (east, north) = file.bounds
    return network.plane.project(np.array([(west, south), (east, south), (west, north), (east, north)]), crs)


def _tiles_in(path: Path) -> set[str]:
    """The names of those that an archive, or a file in another format, may hold."""
    suffixes = [suffix.lower() for suffix in path.suffixes]
    if suffixes[-1:] == [".zip"]:
        try:
            with zipfile.ZipFile(path) as archive:
                members = map(PurePath, archive.namelist())
        except (zipfile.BadZipFile, OSError):
            return {_tile_name(path)}
        return {_tile_name(one) for one in members if one.suffix.lower() in POINT_CLOUDS and one.name[:2] != "._"}
    is_packed = suffixes[-1:] in ([".gz"], [".bz2"], [".xz"]) and {*POINT_CLOUDS, ".tar"} & set(suffixes)
    return {_tile_name(path)} if is_packed or path.suffix.lower() in _UNREAD else set()


def _tile_name(path: PurePath) -> str:
    """Without the suffixes of its format and its archive."""
    while path.suffix.lower() in (*POINT_CLOUDS, *_UNREAD, ".copc", ".zip", ".gz", ".bz2", ".xz"):
        path = path.with_suffix("")
    return path.name
