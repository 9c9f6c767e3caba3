"""Run the benchmarks, and print the manual's table."""

import argparse
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

import numpy
import pyproj
import shapely
from osgeo import gdal
from qgis.core import Qgis

from . import loading, networks, point_cloud, referencing, sighting
from .timing import Row

PARTS = {
    "referencing": referencing.rows,
    "sighting": sighting.rows,
    "national": networks.national_rows,
    "growth": networks.growth_rows,
    "mosaic": sighting.mosaic_rows,
    "cloud": point_cloud.rows,
    "loading": loading.rows,
}
_PAGE = Path(__file__).resolve().parents[1] / "docs/performance.md"
_FIGURES = re.compile(r"(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)", re.DOTALL)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description="Exits with 1 if a target is missed.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"Some of {', '.join(PARTS)}; by default all.")
    parser.add_argument("--docs", action="store_true", help="Also put the table into docs/performance.md.")
    options = parser.parse_args()
    if not set(options.parts) <= set(PARTS) or (options.docs and options.parts):
        parser.error(f"the parts are {', '.join(PARTS)}, and --docs takes them all")
    lines = [_machine(), "", "| Work | Signal Siting | Peers | Target | |", "|---|---|---|---|---|"]
    print(*lines, sep="\n")
    missed = False
    for part in options.parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            for row in PARTS[part](Path(folder)):
                lines.append(_markdown(row))
                print(lines[-1], flush=True)
                missed |= row.met is not None and not row.met
    if options.docs:
        _PAGE.write_text(_FIGURES.sub(lambda _: "\n".join(lines) + "\n", _PAGE.read_text("utf-8")), "utf-8")
    return int(missed)


def _markdown(row: Row) -> str:
    return "| " + " | ".join((*row[:4], "" if row.met is None else "met" if row.met else "**missed**")) + " |"


def _machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB, "
        f"with a load of {os.getloadavg()[0]:.1f} at the start. {platform.freedesktop_os_release()['PRETTY_NAME']}:\n"
        f"Python {platform.python_version()}, QGIS {Qgis.version().partition('-')[0]}, GDAL {gdal.__version__}, "
        f"shapely {shapely.__version__}, pyproj {pyproj.__version__}, numpy {numpy.__version__}."
    )


if __name__ == "__main__":
    sys.exit(main())
