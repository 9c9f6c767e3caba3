"""Windows of a terrain raster: through GDAL where QGIS is, through rasterio where it is not."""

import importlib.util
import math
import os
import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...i18n import tr
from ...libraries import require
from ...problems import InputError

# GDAL keeps the blocks it has read until they fill a twentieth of the machine's memory. Reopening lets them go.
_PIXELS_BETWEEN_OPENINGS = 1_000_000
_KEPT_WHOLE = 25_000_000  # pixels. A smaller raster is never reopened, which is slow for one in a text format
_REAL_HEIGHTS = (-500.0, 9000.0)  # beyond these a value is a NoData that the file does not declare
_METRES = {"ft": 0.3048, "foot": 0.3048, "feet": 0.3048, "us survey foot": 1200 / 3937, "cm": 0.01, "dm": 0.1}


class RasterFile:
    """A terrain raster on disk, read a window at a time."""

    def __init__(self, path: str | os.PathLike[str], crs: str | None = None) -> None:
        """`crs` serves a raster that has none."""
        self._path = os.fspath(path)
        self.name = Path(self._path).name
        if not Path(self._path).exists() and ":" not in self._path[2:] and not self._path.startswith("/vsi"):
            raise InputError(tr("{file} does not exist.", file=self._path))
        self._reader = _Gdal if importlib.util.find_spec("osgeo") else _Rasterio
        self._band, self._pixels_read = self._open(), 0
        self.size: tuple[int, int] = self._band.size
        self.transform: tuple[float, ...] = self._band.transform
        if self._band.is_picture:
            raise InputError(tr("{file} is a colour picture, not a terrain model.", file=self.name))
        if self.transform == (0, 1, 0, 0, 0, 1):
            raise InputError(tr("{file} is not georeferenced.", file=self.name))
        try:
            self.crs = CRS.from_user_input(self._band.crs or crs)
        except CRSError:
            raise InputError(
                tr("{file} has no CRS: give one with --crs, such as EPSG:32632.", file=self.name)
            ) from None

    def read(self, column: int, row: int, columns: int, rows: int) -> np.ndarray:
        self._pixels_read += columns * rows
        if self._pixels_read > _PIXELS_BETWEEN_OPENINGS and math.prod(self.size) > _KEPT_WHOLE:
            self._band = None  # first, or a mosaic's list of tiles would be held twice
            self._band, self._pixels_read = self._open(), columns * rows
        try:
            values, valid = self._band.read(column, row, columns, rows)
        except (OSError, RuntimeError) as error:
            raise InputError(tr("{file} cannot be read: {cause}.", file=self.name, cause=error)) from error
        metres = _METRES.get(self._band.unit.lower(), 1.0)
        with np.errstate(over="ignore", invalid="ignore"):
            heights = (values.astype(np.float32) * self._band.scale + self._band.offset) * metres
        heights[~(valid & (heights > _REAL_HEIGHTS[0]) & (heights < _REAL_HEIGHTS[1]))] = math.nan
        return heights

    def _open(self) -> Any:
        try:
            return self._reader(self._path)
        except (OSError, RuntimeError, IndexError) as error:
            raise InputError(tr("{file} is not a raster that GDAL can read.", file=self.name)) from error


class _Gdal:
    """QGIS leaves GDAL's exceptions off and other plugins switch them on, so either may be the case."""

    def __init__(self, path: str) -> None:
        from osgeo import gdal

        self._gdal = gdal
        self._dataset: Any = None
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            # From 3.7 GDAL warns unless it is told whether to raise. This tells it for our thread alone.
            with gdal.ExceptionMgr(useExceptions=False) if hasattr(gdal, "ExceptionMgr") else nullcontext():
                self._dataset = gdal.OpenEx(path, gdal.OF_RASTER)
        finally:
            gdal.PopErrorHandler()
        if self._dataset is None or not self._dataset.RasterCount:
            raise OSError(path)
        self._band = band = self._dataset.GetRasterBand(1)
        self.size = self._dataset.RasterXSize, self._dataset.RasterYSize
        self.transform, self.crs = self._dataset.GetGeoTransform(), self._dataset.GetProjection()
        self.scale, self.offset, self.unit = band.GetScale() or 1.0, band.GetOffset() or 0.0, band.GetUnitType() or ""
        self.is_picture = self._dataset.RasterCount >= 3 and band.DataType == gdal.GDT_Byte

    def __del__(self) -> None:
        # Leaving QGIS shuts GDAL down and closes every dataset. Closing ours a second time would crash.
        if self._dataset is not None and not self._gdal.GetDriverCount():
            self._dataset.thisown = False

    def read(self, *window: int) -> tuple[np.ndarray, np.ndarray]:
        gdal = self._gdal
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            # ReadRaster rather than ReadAsArray, which needs the very numpy that GDAL was built with.
            values = self._band.ReadRaster(*window, buf_type=gdal.GDT_Float32)
            mask = values and self._band.GetMaskBand().ReadRaster(*window, buf_type=gdal.GDT_Byte)
        finally:
            gdal.PopErrorHandler()
        if not mask:
            raise OSError(gdal.GetLastErrorMsg())
        shape = window[3], window[2]
        return np.frombuffer(values, np.float32).reshape(shape), np.frombuffer(mask, np.uint8).reshape(shape) > 0


class _Rasterio:
    def __init__(self, path: str) -> None:
        require("rasterio")
        import rasterio

        with warnings.catch_warnings(action="ignore"):
            self._dataset = data = rasterio.open(path)
        self.size, self.transform = (data.width, data.height), data.transform.to_gdal()
        self.crs = data.crs.to_wkt() if data.crs else None
        self.scale, self.offset, self.unit = data.scales[0], data.offsets[0], data.units[0] or ""
        self.is_picture = data.count >= 3 and data.dtypes[0] == "uint8"

    def read(self, column: int, row: int, columns: int, rows: int) -> tuple[np.ndarray, np.ndarray]:
        window = (row, row + rows), (column, column + columns)
        return self._dataset.read(1, window=window), self._dataset.read_masks(1, window=window) > 0


def write_geotiff(path: str, heights: np.ndarray, transform: tuple[float, ...], crs: str) -> None:
    rows, columns = heights.shape
    try:
        if importlib.util.find_spec("osgeo"):
            from osgeo import gdal

            options = ["COMPRESS=DEFLATE", "TILED=YES"]
            dataset = gdal.GetDriverByName("GTiff").Create(path, columns, rows, 1, gdal.GDT_Float32, options)
            if dataset is None:
                raise OSError(gdal.GetLastErrorMsg())
            dataset.SetGeoTransform(transform)
            dataset.SetProjection(CRS(crs).to_wkt())
            dataset.GetRasterBand(1).WriteRaster(0, 0, columns, rows, heights.astype(np.float32).tobytes())
            dataset.FlushCache()
        else:
            require("rasterio")
            import rasterio

            place = {"crs": crs, "transform": rasterio.Affine.from_gdal(*transform)}
            with rasterio.open(
                path, "w", "GTiff", columns, rows, 1, dtype="float32", compress="deflate", **place
            ) as file:
                file.write(heights, 1)
    except (OSError, RuntimeError) as error:
        raise InputError(tr("{file} cannot be written: {cause}.", file=path, cause=error)) from error
