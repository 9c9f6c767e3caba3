import pytest

from signal_siting.plugin.data import limits
from signal_siting.plugin.problems import InputError
from signal_siting.plugin.progress import Cancelled, Progress

from .samples import Map, alignment, landxml, load, lz4_block


def railway():
    osm = Map()
    for north in (0, 5j, 10j):
        osm.rail([north, north + 100])
    return osm


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"PK\3\4", "neither"),
        ("<html/>", "neither"),
        ("<LandXML/>", "no alignment"),
        ("<LandXML>\n<Units>", "not sound XML at line 2"),
        ('<?xml version="1.0" encoding="Shift_JIS"?><LandXML/>', "encoding"),
        ('<?xml version="1.0" encoding="nothing"?><LandXML/>', "encoding"),
        (landxml(alignment()).replace("meter", "cubit"), "cubit"),
        ("<LandXML>" + "<a>" * 200, "nested"),
        ("<osm/>", "no railway"),
        ('{"elements": []}', "not GeoJSON"),
        ('{"features": [', "not sound JSON"),
        ('{"features": [3, {"properties": {"line": 1}}]}', "no railway"),
        (railway().pbf() + lz4_block(), "compressed"),
        (railway().pbf()[:-9], "damaged"),
        (railway().pbf().replace(b"OsmSchema", b"Osm\xffchema"), "damaged"),
    ],
)
def test_a_file_is_refused_with_its_name_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"sample .*{cause}"):
        load(tmp_path, content)


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="no file"):
        load(tmp_path / "absent.xml")


@pytest.mark.parametrize("root", ["LandXML", "osm"])
@pytest.mark.parametrize("declaration", ['[<!ENTITY e "x">]', '[<!ENTITY e SYSTEM "{uri}">]', 'SYSTEM "{uri}"'])
def test_no_entity_is_resolved(tmp_path, root, declaration):
    (other := tmp_path / "other.txt").write_text("x")
    with pytest.raises(InputError, match="DOCTYPE"):
        load(tmp_path, f"<!DOCTYPE {root} {declaration.format(uri=other.as_uri())}><{root}>&e;</{root}>")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(limits.FILE_MB * 1_000_000 + 1)
    with pytest.raises(InputError, match="larger than 500 MB"):
        load(tmp_path / "huge")


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("XML_ELEMENTS", landxml(alignment())),
        ("VERTICES", landxml(alignment())),
        ("OSM_OBJECTS", railway().xml()),
        ("OSM_OBJECTS", railway().pbf()),
        ("OSM_XML_OBJECTS", railway().xml()),
    ],
    ids=lambda value: str(value[:12]),
)
def test_limits_on_counts(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="more than 2 "):
        load(tmp_path, content)


@pytest.mark.parametrize(
    "content", [landxml(alignment()), railway().xml(), railway().pbf()], ids=["land", "osm", "pbf"]
)
def test_progress_rises_to_the_end_and_can_be_cancelled(tmp_path, content):
    shown = []
    load(tmp_path, content, progress=Progress(lambda fraction, text: shown.append(round(fraction, 9))))
    assert shown == sorted(shown)
    assert shown[-1] == 1
    shown.clear()
    with pytest.raises(Cancelled):
        load(tmp_path, content, progress=Progress(lambda fraction, text: shown.append(fraction), lambda: bool(shown)))
