import gzip
import zipfile

import geopandas as gpd
import pytest
from shapely.geometry import LineString

from signal_siting.plugin.data import limits
from signal_siting.plugin.problems import InputError

from .inputs import column, losses, read

SIGNALS = "Sigla;Tipo;Senso;Progressiva\nS;Avviso;crescente;1,25\n"


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_a_zipped_table_reads_as_the_table_does(tmp_path):
    members = {"data/s.csv": SIGNALS, "README.txt": "notes", "__MACOSX/data/._s.csv": "\0", "map.pdf": ""}
    (tmp_path / "s.csv.gz").write_bytes(gzip.compress(SIGNALS.encode()))
    for path in (zipped(tmp_path / "open-data.zip", members), tmp_path / "s.csv.gz"):
        layer, messages = read(path, "signals")
        assert (column(layer, "kind"), column(layer, "km"), messages) == (["distant"], [1250], [])


def test_the_files_of_an_archive_are_its_layers(tmp_path):
    gpd.GeoDataFrame({"line": ["L"]}, geometry=[LineString([(7, 44), (8, 44)])], crs=4326).to_file(
        tmp_path / "binari.shp"
    )
    members = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    path = zipped(tmp_path / "all.zip", members | {"segnali.csv": SIGNALS, "segnali_sud.csv": SIGNALS})
    assert column(read(path, "tracks")[0], "line") == ["L"]
    assert ["segnali_sud" in loss for loss in losses(path, "signals")] == [True]
    assert losses(f"{path}|layername=segnali_sud.csv", "signals") == []


def test_a_member_cannot_be_written_outside_the_temporary_folder(tmp_path):
    path = zipped(tmp_path / "s.zip", {f"../../../../../..{tmp_path}/s.csv": SIGNALS})
    assert column(read(path, "signals")[0], "id") == ["S"]
    assert list(tmp_path.iterdir()) == [path]


def test_an_archive_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MEGABYTES", 1)
    (tmp_path / "s.csv.gz").write_bytes(gzip.compress(b" " * 2_000_000))
    for path in (zipped(tmp_path / "s.zip", {"s.csv": " " * 2_000_000}), tmp_path / "s.csv.gz"):
        with pytest.raises(InputError, match="more than 1 MB"):
            read(path, "signals")


def test_a_damaged_or_useless_archive_is_refused_with_the_cause(tmp_path):
    path = zipped(tmp_path / "s.zip", {"map.pdf": "x"})
    with pytest.raises(InputError, match=r"no table or layer; its files are: map\.pdf"):
        read(path, "signals")
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="cannot be unpacked"):
        read(path, "signals")


def test_an_archive_within_an_archive_is_a_loss_until_the_user_chooses(tmp_path):
    inner = zipped(tmp_path / "inner.zip", {"s.csv": SIGNALS})
    path = zipped(tmp_path / "all.zip", {"north.csv": SIGNALS, "south.zip": inner.read_bytes()})
    assert ["south.zip" in loss for loss in losses(path, "signals")] == [True]
    assert losses(f"{path}|layername=north", "signals") == []
