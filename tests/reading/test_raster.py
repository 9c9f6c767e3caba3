import subprocess
import sys

import numpy as np
import pytest
from osgeo import gdal

from signal_siting import InputError
from signal_siting.plugin.reading.formats import raster
from signal_siting.plugin.reading.formats.raster import RasterFile, write_geotiff

PLACE = (500_000, 2, 0, 5_000_000, 0, -3)


@pytest.fixture
def file(tmp_path):
    path = str(tmp_path / "ground.tif")
    write_geotiff(path, np.array([[10, 20, -32768], [40, 0, 60]]), PLACE, "EPSG:32632")
    return path


@pytest.fixture(params=["gdal", "rasterio"])
def reader(request, monkeypatch):
    if request.param == "rasterio":
        monkeypatch.setattr(raster, "_Gdal", raster._Rasterio)


def test_scale_offset_units_and_nodata_declared_or_not(file, reader):
    dataset = gdal.Open(file, gdal.GA_Update)
    band = dataset.GetRasterBand(1)
    band.SetNoDataValue(0), band.SetScale(2), band.SetOffset(100), band.SetUnitType("ft")
    del band, dataset
    ground = RasterFile(file)
    assert (ground.size, ground.transform, ground.crs.to_epsg()) == ((3, 2), PLACE, 32632)
    np.testing.assert_allclose(ground.read(1, 0, 2, 2), 0.3048 * np.array([[140, np.nan], [np.nan, 220]]), rtol=1e-6)


@pytest.mark.parametrize(
    ("bands", "place", "word"), [(3, PLACE, "colour picture"), (1, None, "georeferenced"), (1, PLACE, "CRS")]
)
def test_what_is_no_terrain_is_refused(tmp_path, reader, bands, place, word):
    dataset = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "odd.tif"), 2, 2, bands)
    if place:
        dataset.SetGeoTransform(place)
    del dataset
    with pytest.raises(InputError, match=word):
        RasterFile(tmp_path / "odd.tif")


def test_a_terrain_that_outlives_qgis_does_not_crash_it(file, tmp_path):
    code = f"""
from qgis.core import QgsApplication
from signal_siting.plugin.reading.formats.raster import RasterFile
application = QgsApplication([], False)
application.initQgis()
ground = RasterFile({file!r})
application.exitQgis()
del ground
"""
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0


def test_a_raster_that_vanishes_between_openings_is_refused_each_time(tmp_path, monkeypatch):
    monkeypatch.setattr(raster, "_PIXELS_BETWEEN_OPENINGS", 1)
    monkeypatch.setattr(raster, "_KEPT_WHOLE", 1)
    file = tmp_path / "gone.tif"
    write_geotiff(str(file), np.ones((4, 4)), (0, 1, 0, 4, 0, -1), "EPSG:32632")
    ground = RasterFile(file)
    file.unlink()
    for _ in range(2):
        with pytest.raises(InputError, match=r"gone\.tif"):
            ground.read(0, 0, 2, 2)
