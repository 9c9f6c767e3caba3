"""The libraries that every run needs, and that some QGIS installers leave out."""

import sys

from ..files.libraries import advice_for

_NEEDED = ("numpy", "pandas", "shapely", "pyproj")


def installation_advice(platform: str = sys.platform) -> str | None:
    """What to install, or None if nothing is missing. It imports none of the libraries."""
    return advice_for(_NEEDED, platform)
