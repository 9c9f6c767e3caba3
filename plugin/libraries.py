"""Libraries that may be missing, and how to get them. Nothing here imports one."""

import importlib.util
import sys
from collections.abc import Iterable
from pathlib import Path

from .i18n import tr, translatable
from .problems import InputError

_NEEDED = ("numpy", "pandas", "shapely", "pyproj")


def require(name: str) -> None:
    """Call it before importing a library that only some work needs."""
    if advice := advice_for([name], sys.platform):
        raise InputError(advice)


def require_from_pip(*names: str) -> None:
    """The same for libraries that neither QGIS's installers nor Debian offer."""
    if advice := pip_advice_for(names, sys.platform):
        raise InputError(advice)


def pip_advice_for(libraries: Iterable[str], platform: str) -> str | None:
    missing = [name for name in libraries if importlib.util.find_spec(name) is None]
    if not missing or not is_in_qgis() or platform == "darwin":
        return advice_for(missing, platform)
    names, install = ", ".join(missing), f"-m pip install --user --no-deps {' '.join(missing)}"
    if platform == "win32":
        text = translatable("Signal Siting needs {names}: run '{command}' in the OSGeo4W Shell, and restart QGIS.")
        return tr(text, names=names, command=f"python {install}")
    text = translatable("Signal Siting needs {names}: run '{command}' in a terminal, and restart QGIS.")
    return tr(text, names=names, command=f"python3 {install} --break-system-packages")


def advice_for(libraries: Iterable[str], platform: str) -> str | None:
    """What to install, or None if none of them is missing."""
    missing = [name for name in libraries if importlib.util.find_spec(name) is None]
    if not missing:
        return None
    names, packages = ", ".join(missing), " ".join(f"python3-{name}" for name in missing)
    if not is_in_qgis():
        return tr("Signal Siting needs {names}: run '{command}'.", names=names, command=pip_command(missing, platform))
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
            command=pip_command(missing, platform),
        )
    return tr(
        "Signal Siting needs {names}: on Debian or Ubuntu run '{command}', elsewhere install the same from your "
        "system's packages, and restart QGIS.",
        names=names,
        command=f"sudo apt install {packages}",
    )


def pip_command(libraries: Iterable[str], platform: str) -> str:
    python = _python_of_mac_bundle() if platform == "darwin" and is_in_qgis() else sys.executable
    return f'"{python}" -m pip install {" ".join(libraries)}'


def is_in_qgis() -> bool:
    return "qgis.core" in sys.modules


def _python_of_mac_bundle() -> Path:
    """Inside QGIS `sys.executable` is QGIS itself. The bundle's name holds its version, and it may have been moved."""
    bundles = (folder for path in (sys.executable, sys.prefix) for folder in Path(path).parents)
    bundle = next((folder for folder in bundles if folder.suffix == ".app"), Path("/Applications/QGIS.app"))
    return bundle / "Contents/MacOS/python"


def installation_advice(platform: str = sys.platform) -> str | None:
    """What to install, or None if nothing is missing. It imports none of the libraries."""
    return advice_for(_NEEDED, platform)
