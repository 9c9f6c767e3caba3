"""LAS, LAZ and COPC files, read through laspy a chunk at a time."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...i18n import tr
from ...libraries import require_from_pip
from ...problems import InputError
from ...sight.cloud.packing import PointKind
from .las_chunks import LazChunks

if TYPE_CHECKING:
    import laspy

LIBRARIES = ("laspy", "lazrs")
_CHUNK = 250_000  # points
_LONGEST_RECORD = 1000  # bytes of one point
_COARSEST = 1000.0  # step of a coordinate
_LARGEST_LAZ_CHUNK = 5_000_000  # points; 50,000 is usual
_VLR_HEADER = 54
_VERTICAL_CRS, _VERTICAL_UNIT = 4096, 4099  # keys of GeoTIFF
_METRES = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}  # by the EPSG code of a unit

_LEFT_OUT = 255
_KINDS = np.full(256, PointKind.OTHER, np.uint8)  # by ASPRS class
_KINDS[[2, 8, 9, 10, 11]] = PointKind.GROUND  # with its key points, water, rail and road
_KINDS[[3, 4, 5]] = PointKind.VEGETATION
_KINDS[[6, 17]] = PointKind.STRUCTURE
_KINDS[[7, 13, 14, 18]] = _LEFT_OUT  # noise and wires
_CLASSES = (1, 2, 5, 6)  # by PointKind, for writing


class LasChunk(NamedTuple):
    """Points in the file's CRS, with heights in metres, as parallel arrays."""

    x: np.ndarray
    y: np.ndarray
    z: np.ndarray
    colour: np.ndarray
    kind: np.ndarray


class LasFile:
    """One file of a point cloud. Only its header is read at first."""

    def __init__(self, path: Path, crs: str | None = None) -> None:
        """`crs` serves a file that has none."""
        require_from_pip(*LIBRARIES)
        self.path, self.name, self._in_parallel = path, path.name, False
        self._laz: LazChunks | None = None
        with self._opened() as reader:
            header = reader.header
        self.count = int(header.point_count)
        self.bounds = np.array((header.mins[:2], header.maxs[:2]))
        is_scaled = all(0 < abs(scale) <= _COARSEST for scale in header.scales) and np.isfinite(header.offsets).all()
        if not is_scaled or header.point_format.size > _LONGEST_RECORD:
            raise self._damaged()
        with self._refusing():
            self.has_uncounted_points = self._count_held(header) > self.count
        try:
            self.crs = header.parse_crs() or CRS.from_user_input(crs)
        except (CRSError, ValueError):
            self.crs = self._given(crs)
        self._metres = _vertical_unit(header, self.crs)

    def chunks(self) -> Iterator[LasChunk]:
        """Less noise, wires and the points that are marked as withheld."""
        done = 0
        if self._laz:
            with self._refusing(), self.path.open("rb") as file:
                self._laz.check_layers(file)
        with self._opened() as reader:
            for points in reader.chunk_iterator(_CHUNK):
                done += len(points)
                kind = _KINDS[np.asarray(points.classification)]
                x, y, z = np.asarray(points.x), np.asarray(points.y), np.asarray(points.z) * self._metres
                chunk = LasChunk(x, y, z, _colours(points), kind)
                is_kept = (kind != _LEFT_OUT) & (np.asarray(points.withheld) == 0)
                yield chunk if is_kept.all() else LasChunk(*(column[is_kept] for column in chunk))
        if done < self.count:
            raise self._cut_off()

    @contextmanager
    def _opened(self) -> "Iterator[laspy.LasReader]":
        import laspy

        wanted = laspy.DecompressionSelection
        fields = wanted.XY_RETURNS_CHANNEL | wanted.Z | wanted.CLASSIFICATION | wanted.FLAGS | wanted.RGB
        backend = laspy.LazBackend.LazrsParallel if self._in_parallel else laspy.LazBackend.Lazrs
        with self._refusing():
            self._check_signature()
            with laspy.open(self.path, laz_backend=backend, decompression_selection=fields) as reader:
                yield reader

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except (InputError, GeneratorExit, KeyboardInterrupt, SystemExit):
            raise
        except EOFError as error:
            raise self._cut_off() from error
        except OSError as error:
            cause = error.strerror or error
            raise InputError(tr("{file} cannot be opened: {cause}.", file=self.path, cause=cause)) from error
        except BaseException as error:  # a damaged file raises errors of many types, and lazrs's are no Exception
            raise self._damaged() from error

    def _check_signature(self) -> None:
        """And the numbers of records, which laspy would follow however large they are."""
        with self.path.open("rb") as file:
            start = file.read(247)
        if not start.startswith(b"LASF"):
            raise InputError(tr("{file} is not a LAS, LAZ or COPC file.", file=self.name))
        size = self.path.stat().st_size
        if len(start) < 227:
            raise self._cut_off()
        first_point, records = struct.unpack_from("<II", start, 96)
        first_extended, extended = struct.unpack_from("<QI", start, 235) if start[25] >= 4 else (0, 0)
        if first_point > size or (extended and first_extended >= size):
            raise self._cut_off()
        if records * _VLR_HEADER > first_point or extended * _VLR_HEADER > size - first_extended:
            raise self._damaged()

    def _count_held(self, header: "laspy.LasHeader") -> int:
        """The least number of points that the file holds, whatever its header says."""
        size, start = self.path.stat().st_size, header.offset_to_point_data
        if not header.are_points_compressed:
            after = (header.start_of_first_evlr, header.start_of_waveform_data_packet_record)
            end = min(place for place in (*after, size) if place >= start)
            if start + self.count * header.point_format.size > size:
                raise self._cut_off()
            return int(end - start) // int(header.point_format.size)
        if not self.count and size < start + header.point_format.size:
            return 0
        record = header.vlrs.get("LasZipVlr")[0].record_data
        with self.path.open("rb") as file:
            self._laz = LazChunks(file, start, record, header.point_format.size)
            if sum(self._laz.points) < self.count:
                raise self._damaged()
            self._in_parallel = max(self._laz.points, default=0) <= _LARGEST_LAZ_CHUNK  # it holds whole chunks
            return self._laz.least_count(file)

    def _given(self, crs: str | None) -> CRS:
        try:
            return CRS.from_user_input(crs)
        except CRSError:
            message = tr("{file} has no CRS: give one with --crs, such as EPSG:32632.", file=self.name)
            raise InputError(message) from None

    def _cut_off(self) -> InputError:
        return InputError(tr("{file} is cut off: it ends before its last point. Copy it again.", file=self.name))

    def _damaged(self) -> InputError:
        return InputError(tr("{file} is damaged, and its points cannot be read.", file=self.name))


def _vertical_unit(header: "laspy.LasHeader", crs: CRS) -> float:
    """In metres. Where the file does not say, heights are in the unit of its map."""
    if upward := [axis for axis in crs.axis_info if axis.direction == "up"]:
        return float(upward[0].unit_conversion_factor)
    keys = {key.id: key.value_offset for record in header.vlrs.get("GeoKeyDirectoryVlr") for key in record.geo_keys}
    if keys.get(_VERTICAL_UNIT) in _METRES:
        return _METRES[keys[_VERTICAL_UNIT]]
    try:
        return float(CRS.from_epsg(keys.get(_VERTICAL_CRS, 0)).axis_info[0].unit_conversion_factor)
    except CRSError:
        return float(crs.axis_info[0].unit_conversion_factor) if crs.is_projected else 1.0


def _colours(points: "laspy.ScaleAwarePointRecord") -> np.ndarray:
    """The format asks for 16 bits, and many programs write 8."""
    if "red" not in points.point_format.dimension_names:
        return np.zeros(len(points), np.uint16)
    red, green, blue = (np.asarray(points[name]) for name in ("red", "green", "blue"))
    shift = 11 if (red | green | blue).max(initial=0) > 255 else 3
    return red >> shift << 10 | green >> shift << 5 | blue >> shift


def write_laz(path: str, points: LasChunk, crs: str) -> None:
    import laspy

    header = laspy.LasHeader(version="1.4", point_format=7)
    header.offsets, header.scales = np.floor([points.x.min(), points.y.min(), points.z.min()]), np.full(3, 0.01)
    header.add_crs(CRS(crs))
    las = laspy.LasData(header)
    las.x, las.y, las.z = points[:3]
    las.classification = np.array(_CLASSES)[points.kind]
    las.red, las.green, las.blue = ((points.colour >> shift & 31) << 11 for shift in (10, 5, 0))
    try:
        las.write(path)
    except OSError as error:
        raise InputError(tr("{file} cannot be written: {cause}.", file=path, cause=error)) from error
