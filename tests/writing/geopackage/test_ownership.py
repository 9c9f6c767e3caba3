"""Only our layers are replaced, and no input unasked."""

import geopandas as gpd
import pytest

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.writing.geopackage import write_layers

from .samples import add_users_layer, content, result, sql


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "line.gpkg"
    add_users_layer(path, "tracks")
    write_layers(path, result("old"))
    return path


def test_the_users_layers_stay(path):
    write_layers(path, result("new", 5), inputs=[path.with_name("signals.csv"), f"{path}|layername=tracks"])
    assert content(path) == ("new", 5)
    assert list(gpd.read_file(path, layer="tracks").note) == ["mine"]
    assert sql(path, "SELECT f_table_name FROM layer_styles ORDER BY 1") == [("findings",), ("signals",)]


@pytest.mark.parametrize("name", ["signals", "SIGNALS"])
def test_a_users_layer_with_one_of_our_names_is_replaced_only_when_asked(tmp_path, name):
    path = tmp_path / "mine.gpkg"
    add_users_layer(path, name)
    with pytest.raises(InputError, match=r"signals.*did not write.*--overwrite"):
        write_layers(path, result("new"))
    assert list(gpd.read_file(path).note) == ["mine"]
    write_layers(path, result("new"), overwrite_inputs=True)
    assert content(path) == ("new", 3)
    assert len(gpd.read_file(path, layer="signals")) == 3


def test_a_layer_that_the_user_puts_in_the_place_of_ours_is_theirs(path):
    add_users_layer(path, "signals")
    with pytest.raises(InputError, match="did not write"):
        write_layers(path, result("new"))


@pytest.mark.parametrize("source", ["line.gpkg", "./line.gpkg|layername=Signals|subset=1", "link.gpkg|layerid=1"])
def test_an_input_is_replaced_only_when_asked(path, source, monkeypatch):
    monkeypatch.chdir(path.parent)
    path.with_name("link.gpkg").symlink_to(path)
    with pytest.raises(InputError, match=r"signals.*input of this run.*--overwrite"):
        write_layers(path, result("new"), inputs=[source])
    assert content(path) == ("old", 3)
    write_layers(path, result("new"), inputs=[source], overwrite_inputs=True)
    assert content(path) == ("new", 3)


def test_the_only_layer_is_the_input_whatever_its_role(tmp_path):
    path, layers = tmp_path / "one.gpkg", {"located": result("old")["signals"]}
    write_layers(path, layers)
    with pytest.raises(InputError, match="input of this run"):
        write_layers(path, layers, inputs=[f"{path}|layername=features"])


def test_a_newer_format_is_never_overwritten(path):
    sql(path, "UPDATE gpkg_contents SET description = replace(description, 'format 1', 'format 2')")
    with pytest.raises(InputError, match="newer"):
        write_layers(path, result("new"), overwrite_inputs=True)
    assert content(path) == ("old", 3)


def test_what_is_not_a_geopackage_is_left_alone(tmp_path):
    text, database = tmp_path / "notes.gpkg", tmp_path / "other.gpkg"
    text.write_text("km;name\n" * 100)
    sql(database, "CREATE TABLE mine (a)", mode="rwc")
    for path in (text, database):
        before = path.read_bytes()
        with pytest.raises(InputError, match="not a GeoPackage"):
            write_layers(path, result("new"), overwrite_inputs=True)
        assert path.read_bytes() == before


@pytest.mark.parametrize(("name", "cause"), [("no/out.gpkg", "does not exist"), (".", "folder"), ("a.shp", "end in")])
def test_an_impossible_name_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_layers(tmp_path / name, result("new"))
    assert list(tmp_path.iterdir()) == []
