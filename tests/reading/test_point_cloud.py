import struct
import sys
import zipfile

import numpy as np
import pytest
from pyproj import CRS, Transformer
from pytest import approx

import signal_siting
from signal_siting.plugin import libraries
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import UNWATCHED
from signal_siting.plugin.reading.layers import point_cloud
from signal_siting.plugin.reading.layers.point_cloud import read_cloud
from signal_siting.plugin.reading.layers.point_cloud_tiles import open_cloud

from ..layers import found, gradients, signals, tracks
from ..lines import TRUE_GRID, Railway, arc, straight, track
from ..sight.clouds import bent, lattice, write_las

pytest.importorskip("laspy")

WALL = lattice((100, 140), 6.3, (100, 103), 0.5)
FOOT = 1200 / 3937


def read(*sources, crs=None):
    railway = Railway(track(straight(0, 1000)))
    scan = read_cloud(open_cloud(sources, crs), railway.network, railway.problems, UNWATCHED)
    return scan and scan.cloud, list(railway.problems)


def points_of(cloud):
    parts = [cloud.sample(tile, 10**6) for tile in cloud.summaries]
    points = np.concatenate([np.column_stack((part.xy, part.z)) for part in parts])
    return points[np.lexsort((points[:, 2].round(1), points[:, 0].round(1)))]


@pytest.mark.parametrize(
    ("name", "crs", "version", "unit", "scale"),
    [
        ("a.las", "EPSG:32632", "1.2", 1, 0.001),
        ("a.laz", "EPSG:4326", "1.4", 1, 1e-8),
        ("A.LAZ", "+proj=utm +zone=32 +ellps=GRS80 +units=us-ft", "1.4", FOOT, 0.001),
        ("a.copc.laz", "EPSG:32632+6360", "1.4", FOOT, 0.001),
    ],
    ids=["metres", "degrees", "feet", "heights alone in feet"],
)
def test_points_come_into_the_plane_from_any_crs_and_unit(tmp_path, name, crs, version, unit, scale):
    x, y = Transformer.from_crs(TRUE_GRID, crs.removesuffix("+6360"), always_xy=True).transform(*WALL.T[:2])
    file = write_las(tmp_path / name, np.column_stack((x, y, WALL[:, 2] / unit)), 1, CRS(crs), version, scale)
    assert points_of(read(file)[0]) == approx(WALL, abs=0.02)


def test_a_folder_gives_its_tiles_and_only_the_corridor_is_kept(tmp_path):
    (tmp_path / "east").mkdir()
    write_las(tmp_path / "1.las", np.vstack((WALL[:70], WALL[:70] + np.array((0, 200, 0)))))
    write_las(tmp_path / "east" / "2.laz", WALL[70:])
    write_las(tmp_path / "3.laz", WALL + np.array((0, 9000, 0)))
    (tmp_path / "notes.txt").write_text("flown in March")
    assert points_of(read(tmp_path)[0]) == approx(WALL, abs=0.02)


def test_noise_wires_and_withheld_points_are_left_out(tmp_path):
    file = write_las(tmp_path / "a.las", WALL[:6], [7, 18, 13, 14, 5, 5], withheld=[0, 0, 0, 0, 1, 0])
    assert points_of(read(file)[0]) == approx(WALL[5:6], abs=0.02)


@pytest.mark.parametrize("full", [255, 65535])
def test_colours_of_8_and_of_16_bits(tmp_path, full):
    cloud, _ = read(write_las(tmp_path / "a.las", WALL[:1], red=full, green=0, blue=full // 2))
    assert cloud.sample(next(iter(cloud.summaries)), 1).colour.tolist() == [31 << 10 | 15]


def test_a_file_is_read_again_only_when_it_has_changed(tmp_path):
    file = write_las(tmp_path / "a.las", WALL)
    first = read(file)[0]
    assert read(file)[0] is first
    assert len(points_of(read(write_las(file, WALL[:9]))[0])) == 9


def test_a_cloud_of_another_district_is_a_loss(tmp_path):
    cloud, (*_, problem) = read(write_las(tmp_path / "a.las", WALL + np.array((0, 9000, 0))))
    assert cloud is None and problem.is_loss and "CRS" in problem.message


def test_a_file_without_a_crs_takes_the_given_one(tmp_path):
    file = write_las(tmp_path / "a.las", WALL, crs=None)
    with pytest.raises(InputError, match=r"a\.las has no CRS"):
        read(file)
    assert len(points_of(read(file, crs=TRUE_GRID.to_wkt())[0])) == len(WALL)


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
@pytest.mark.parametrize("kept", [0.01, 0.2, 0.9])
def test_a_file_that_is_cut_off_is_refused(tmp_path, name, kept):
    file = write_las(tmp_path / name, lattice((0, 100), (0, 9), 100, 0.5) ** 1.01)
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    with pytest.raises(InputError, match=f"{name} is cut off"):
        read(file)


def test_what_is_no_cloud_is_refused_with_the_cause(tmp_path):
    with pytest.raises(InputError, match="holds no LAS or LAZ file"):
        read(tmp_path)
    with pytest.raises(InputError, match="does not exist"):
        read(tmp_path / "a.las")
    (tmp_path / "a.las").write_text("x,y,z")
    with pytest.raises(InputError, match="is not a LAS, LAZ or COPC file"):
        read(tmp_path)


def test_a_cloud_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(point_cloud, "MOST_POINTS", len(WALL) - 1)
    with pytest.raises(InputError, match="check the line in parts"):
        read(write_las(tmp_path / "a.las", WALL))


@pytest.mark.parametrize(("platform", "where"), [("win32", "OSGeo4W Shell"), ("linux", "terminal")])
def test_without_laspy_the_message_says_what_to_install(qgis_app, monkeypatch, platform, where):
    monkeypatch.setitem(sys.modules, "laspy", None)
    advice = libraries.pip_advice_for(["laspy", "lazrs"], platform)
    assert "-m pip install --user --no-deps laspy" in advice and where in advice


def test_a_check_fails_behind_a_scanned_hedge_and_the_remedy_cuts_it(tmp_path):
    ground, hedge = lattice((280, 720), (-5, 45), 99.8, 1), lattice((560, 680), 5, (100, 105))
    file = write_las(tmp_path / "a.laz", bent(np.vstack((ground, hedge)), 500), [2] * len(ground) + [5] * len(hedge))
    inputs = {"tracks": tracks((arc(500, 1000), {"speed": 100})), "gradients": gradients((1000, 0))}
    layers = signal_siting.check(**inputs, signals=signals(("A", "main", 700)), point_cloud=file)
    assert found(layers, "A", "sighting").verdict == "fail"
    assert layers["signals"].blocked_by.tolist() == ["point_cloud"]
    assert "clear" in layers["remedies"].kind.tolist()


@pytest.mark.parametrize(("name", "version"), [("a.las", "1.4"), ("a.laz", "1.4"), ("b.laz", "1.2")])
def test_a_damaged_header_or_chunk_table_is_refused_or_read_and_never_crashes(tmp_path, name, version):
    whole = write_las(tmp_path / name, WALL, crs=CRS(32632), version=version).read_bytes()
    first_point, random, refused = int.from_bytes(whole[96:100], "little"), np.random.default_rng(0), 0
    places = np.r_[4:227, first_point - 60 : first_point + 8, len(whole) - 16 : len(whole)]
    for place in random.choice(places, 40):
        (file := tmp_path / f"{place}-{name}").write_bytes(whole[:place] + b"\xff" + whole[place + 1 :])
        try:
            read(file)
        except InputError as error:
            refused += file.name in str(error)
    assert refused


def losses(source):
    return [problem.feature for problem in read(source)[1] if problem.is_loss]


def test_a_tile_in_a_wrong_crs_is_a_loss_and_one_further_along_is_not(tmp_path):
    in_utm = np.column_stack(
        (*Transformer.from_crs(TRUE_GRID, 32632, always_xy=True).transform(*WALL.T[:2]), WALL[:, 2])
    )
    in_utm[0, 1] += 1
    for name, shift, crs in (("a", 0, 32632), ("b", 9000, 32632), ("c", 0, 32633), ("d", 0, 32633), ("e", 4e5, 32632)):
        write_las(tmp_path / f"{name}.las", in_utm + np.array((shift, 0, 0)), crs=CRS(crs))
    assert losses(tmp_path) == ["c.las", "d.las", "e.las"]


def test_an_archive_is_a_loss_unless_its_tiles_lie_unpacked_beside_it(tmp_path):
    write_las(tmp_path / "a.las", WALL)
    for name, member in (("1.zip", "tiles/a.las"), ("2.zip", "b.laz"), ("3.zip", "notes.pdf")):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr(member, "")
    for name in ("a.las.gz", "c.las.gz", "d.7z", "a.lax"):
        (tmp_path / name).touch()
    assert losses(tmp_path) == ["2.zip", "c.las.gz", "d.7z"]


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
def test_a_header_that_counts_too_few_points_is_a_loss(tmp_path, name):
    file = write_las(tmp_path / name, WALL)
    assert losses(file) == []
    whole = file.read_bytes()
    file.write_bytes(whole[:247] + struct.pack("<Q", len(WALL) - 1) + whole[255:])
    assert losses(file) == [name]


def test_a_layer_that_is_longer_than_its_chunk_is_refused_before_it_is_unpacked(tmp_path):
    whole = write_las(tmp_path / "a.laz", WALL).read_bytes()
    first_layer = int.from_bytes(whole[96:100], "little") + 8 + 36 + 4  # after the table's place, a point and a count
    (tmp_path / "a.laz").write_bytes(whole[:first_layer] + b"\xff" * 4 + whole[first_layer + 4 :])
    (tile,) = open_cloud([tmp_path], None).tiles
    with pytest.raises(InputError, match="is damaged") as refusal:
        next(tile.chunks())
    assert type(refusal.value.__cause__) is ValueError
