"""The plan of the demo, as the command line writes it."""

import hashlib
from xml.etree import ElementTree

import geopandas as gpd
import pytest

from signal_siting.plugin import demo
from signal_siting.plugin.cli import main


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    demo.write_inputs(folder / "demo.gpkg")
    return folder / "demo-inputs.gpkg"


def plan(package, target, *more):
    inputs = [word for role in ("tracks", "km-posts", "signals", "points") for word in (f"--{role}", str(package))]
    return main(["plan", *inputs, "-o", str(target), *more])


def test_the_svg_has_a_title_block_and_text_stays_text(package, tmp_path):
    assert plan(package, tmp_path / "plan.svg", "--project", "<a> & \x07b", "--only-signals", "VA-1") == 0
    said = [one.text for one in ElementTree.parse(tmp_path / "plan.svg").iter("{http://www.w3.org/2000/svg}text")]
    assert {"<a> & b", "VA-1", "76 m to PL 1", hashlib.sha256(package.read_bytes()).hexdigest()[:16]} <= set(said)
    assert "RO-2" not in said


def test_gdal_reads_the_dxf(package, tmp_path):
    assert plan(package, tmp_path / "plan.dxf") == 0
    read = gpd.read_file(tmp_path / "plan.dxf")
    assert {"TRACKS", "SIGNALS", "ROUTES", "TITLE_BLOCK"} <= set(read.Layer)
    assert {"RO-2", "80 m to SW5", "9+400 = 9+600"} <= set(read.Text)


@pytest.mark.parametrize(
    ("target", "more", "message"),
    [
        ("plan.pdf", (), "QGIS prints the plan as a PDF"),
        ("plan.svg", ("--only-stations", "Nowhere"), "There is no station Nowhere"),
        ("plan.svg", ("--only-signals", "VA-1; Z9"), "no signal with the id Z9"),
        ("plan.svg", ("--earlier-issue", "gone.gpkg"), "gone.gpkg does not exist"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_nothing(package, tmp_path, capsys, target, more, message):
    assert plan(package, tmp_path / target, *more) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
