"""pip's two ways in, into a venv that has the newest libraries and neither QGIS nor GDAL's own bindings."""

import ast
import os
import re
import sqlite3
import sys
import tomllib
import zipfile
from contextlib import closing

import pytest

from .checkout import ROOT, clone, run, tracked


class Venv:
    def __init__(self, folder):
        self.folder = folder
        run(sys.executable, "-m", "venv", folder / "venv", cwd=folder)
        foreign = ("PYTHON", "PROJ_", "GDAL_", "QGIS_", "LANG", "LC_")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
        self.environment |= {"PATH": f"{folder / 'venv/bin'}:{os.defpath}", "LANG": "C.UTF-8"}

    def run(self, *command):
        return run(*command, cwd=self.folder, env=self.environment)

    def install(self, requirement):
        self.run("pip", "uninstall", "--yes", "signal-siting")
        self.run("pip", "install", "--no-compile", requirement)

    def column(self, file, query):
        with closing(sqlite3.connect(self.folder / file)) as database:
            return [value for (value,) in database.execute(query)]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return clone(tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return Venv(tmp_path_factory.mktemp("bare"))


@pytest.fixture(scope="module")
def wheel(checkout, bare):
    bare.run("pip", "wheel", "--no-deps", checkout)
    (file,) = bare.folder.glob("*.whl")
    return file


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, bare, wheel, checkout):
    bare.install(wheel if request.param == "wheel" else f"git+{checkout.as_uri()}")
    bare.run("python", "-c", "from importlib.util import find_spec as f; assert not (f('qgis') or f('osgeo'))")
    return bare


def without_qgis(checkout):
    return tracked(
        checkout, "__init__.py", "plugin", *(f":!plugin/{part}" for part in ("drawings", "gui", "project", "report"))
    )


def test_it_holds_all_that_needs_no_qgis_and_nothing_else(checkout, wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    about = {name for name in names if ".dist-info/" in name}
    assert names - about == {f"signal_siting/{name}" for name in without_qgis(checkout)}
    assert any(name.endswith("/LICENSE") for name in about)


def test_the_dependencies_are_what_it_imports():
    imported = set()
    for file in ROOT.glob("plugin/**/*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = project["dependencies"] + project["optional-dependencies"]["point-clouds"]
    assert imported - sys.stdlib_module_names - {"qgis", "osgeo"} == {re.match(r"\w+", one)[0] for one in declared}


def test_it_checks_the_demo_and_exports_it(installed):
    installed.run("signal-siting", "demo", "-o", "demo.gpkg")
    assert {"fail", "pass"} <= set(installed.column("demo.gpkg", "SELECT verdict FROM signals"))
    for kind in ("xlsx", "csv", "dxf"):
        (installed.folder / f"schedule.{kind}").unlink(missing_ok=True)
        installed.run("signal-siting", "export", "demo.gpkg", "-o", f"schedule.{kind}")
        assert (installed.folder / f"schedule.{kind}").stat().st_size
    schedule = (installed.folder / "schedule.csv").read_text(encoding="utf-8-sig")
    assert all(km in schedule for km in installed.column("demo.gpkg", "SELECT km FROM signals"))


def test_it_checks_heidelberg_with_its_terrain(installed, shared):
    files = {role: f"{role.replace('-', '_')}.geojson" for role in ("tracks", "km-posts", "signals", "points")}
    options = [
        f"--{role}={shared / 'data/heidelberg' / file}" for role, file in (files | {"terrain": "terrain.tif"}).items()
    ]
    installed.run("signal-siting", "check", *options, "-o", "heidelberg.gpkg")
    # Without the terrain every rail would be at an unknown height, and no sighting could pass.
    heights = installed.column("heidelberg.gpkg", "SELECT z FROM signals WHERE z NOTNULL")
    assert heights and all(80 < height < 250 for height in heights)  # the Neckar is at about 110 m
    assert "pass" in installed.column("heidelberg.gpkg", "SELECT verdict FROM findings WHERE rule LIKE 'sight%'")


def test_it_passes_the_reference_cases(bare, wheel, shared):
    bare.install(wheel)
    assert re.search(r"^[1-9]\d* passed, 0 failed$", bare.run("python", shared / "cases/run"), re.MULTILINE)
