"""The libraries that some QGIS installers leave out, and how to get them."""

import importlib.util
import sys

from ..i18n import tr

_NEEDED = ("numpy", "pandas", "shapely", "pyproj", "geopandas")


def installation_advice(platform: str = sys.platform) -> str | None:
    """What to install, or None if nothing is missing. It imports none of the libraries."""
    missing = [name for name in _NEEDED if importlib.util.find_spec(name) is None]
    if not missing:
        return None
    names, packages = ", ".join(missing), " ".join(f"python3-{name}" for name in missing)
    if platform == "win32":
        return tr(
            "Signal Siting needs {names}: run OSGeo4W Setup, choose Advanced Install, select {packages}, "
            "and restart QGIS.",
            names=names,
            packages=packages,
        )
    if platform == "darwin":
        return tr(
            "Signal Siting needs {names}: run '{command}' in Terminal, and restart QGIS.",
            names=names,
            command=f'"{sys.prefix}/bin/python3" -m pip install {" ".join(missing)}',
        )
    return tr(
        "Signal Siting needs {names}: on Debian or Ubuntu run '{command}', elsewhere install the same from your "
        "system's packages, and restart QGIS.",
        names=names,
        command=f"sudo apt install {packages}",
    )
