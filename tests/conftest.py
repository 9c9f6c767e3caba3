import os
from pathlib import Path

import pytest
from hypothesis import settings

# Tests expect English, from our command line and from any QGIS that they start.
os.environ.update(LANGUAGE="en", LC_ALL="C.UTF-8")
# Nor may any QGIS that they start fetch news or fonts, or leave statistics beside a raster.
os.environ.update(QGIS_GLOBAL_SETTINGS_FILE=str(Path(__file__).parent / "release/offline.ini"), GDAL_PAM_ENABLED="NO")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real lines and reference cases, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("the real lines and reference cases are not beside the checkout, in ../shared")
    return SHARED
