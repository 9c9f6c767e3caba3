"""Run the benchmarks, and print the manual's table."""

import argparse
import os
import platform
import re
import sys
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy
import pyproj
import shapely
from osgeo import gdal
from qgis.core import Qgis

from . import dense_throats, failing_line, loading, networks, point_cloud, real_networks, referencing, sighting
from .timing import Row, Sources

_ROOT = Path(__file__).resolve().parents[1]
_PAGE = _ROOT / "docs/performance.md"
_HEAD = ("| Work | Signal Siting | Compared with | Target | |", "|---|---|---|---|---|")


def _parts(sources: Sources, km: float = networks.NATIONAL_KM) -> dict[str, Callable[[Path], Iterable[Row]]]:
    return {
        "real": partial(real_networks.rows, sources=sources),
        "throats": partial(dense_throats.rows, sources=sources),
        "failing": partial(failing_line.rows, sources=sources),
        "national": partial(networks.national_rows, sources=sources, km=km),
        "cancel": partial(networks.cancel_rows, km=km),
        "growth": networks.growth_rows,
        "referencing": referencing.rows,
        "sighting": sighting.rows,
        "mosaic": sighting.mosaic_rows,
        "cloud": point_cloud.rows,
        "loading": loading.rows,
    }


def main() -> int:
    options = _options()
    parts = _parts(Sources(options.first_release, options.data if options.data.is_dir() else None), options.km)
    print(_machine())
    missed = False
    for part in options.parts or parts:
        print("", f"{part}:", *_HEAD, sep="\n")
        lines, before = [*_HEAD], os.getloadavg()[0]
        with tempfile.TemporaryDirectory() as folder:
            for row in parts[part](Path(folder)):
                lines.append(_markdown(row))
                print(lines[-1], flush=True)
                missed |= row.met is not None and not row.met
        lines += ["", f"The machine's load was {before:.1f} at the start and {os.getloadavg()[0]:.1f} at the end."]
        print(lines[-1])
        if options.docs and len(lines) > len(_HEAD) + 2:
            _renew("machine", _machine())
            _renew(part, "\n".join(lines))
    return int(missed)


def _options() -> argparse.Namespace:
    names = list(_parts(Sources(None, None)))
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description="Exits with 1 if a target is missed.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"Some of {', '.join(names)}; by default all.")
    parser.add_argument("--docs", action="store_true", help="Also put the tables into docs/performance.md.")
    parser.add_argument("--first-release", type=Path, metavar="DIR", help="Also time the signal_siting in this folder.")
    parser.add_argument(
        "--data", type=Path, metavar="DIR", default=_ROOT.parent / "shared/data", help="The real networks."
    )
    parser.add_argument("--km", type=float, default=networks.NATIONAL_KM, help="The size of the national network.")
    options = parser.parse_args()
    if not set(options.parts) <= set(names):
        parser.error(f"the parts are {', '.join(names)}")
    if options.first_release and not (options.first_release / "signal_siting/plugin/cli.py").is_file():
        parser.error(f"{options.first_release} holds no folder signal_siting")
    return options


def _renew(name: str, text: str) -> None:
    between = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    _PAGE.write_text(between.sub(lambda _: text + "\n", _PAGE.read_text("utf-8")), "utf-8")


def _markdown(row: Row) -> str:
    return "| " + " | ".join((*row[:4], "" if row.met is None else "met" if row.met else "**missed**")) + " |"


def _machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GB. "
        f"{platform.freedesktop_os_release()['PRETTY_NAME']}:\n"
        f"Python {platform.python_version()}, QGIS {Qgis.version().partition('-')[0]}, GDAL {gdal.__version__}, "
        f"shapely {shapely.__version__}, pyproj {pyproj.__version__}, numpy {numpy.__version__}."
    )


if __name__ == "__main__":
    sys.exit(main())
