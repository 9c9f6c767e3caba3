import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from signal_siting.plugin.data import limits
from signal_siting.plugin.problems import InputError, Problems
from signal_siting.plugin.progress import Cancelled, Progress
from signal_siting.plugin.reading.fields.input_fields import ROLES
from signal_siting.plugin.reading.input_reader import read_layer
from signal_siting.plugin.track.km import Km

from .inputs import column, read, read_text

ITALIAN = (
    "Piano dei segnali;;\r\n;;\r\nSigla;Tipo;Progressiva;Senso;Lato;Altezza (m);Località\r\n"
    "007;1ª categoria;2+100,5;Crescente;SX;4,5;Forlì\r\n;;\r\n"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("delimiter", ";\t|")
def test_an_italian_table_in_any_encoding(tmp_path, encoding, delimiter):
    layer, messages = read_text(tmp_path, "signals", ITALIAN.replace(";", delimiter), encoding)
    ours = {"id": "007", "kind": "main", "km": Km(2100.5), "direction": "increasing", "side": "left", "height": 4.5}
    assert [row.values for row in layer.rows] == [ours]
    assert layer.table.loc[0, ["Sigla", "Località"]].tolist() == ["007", "Forlì"]
    assert not messages


@pytest.mark.parametrize("encoding", ["cp850", "mac_roman"])
def test_another_code_page_is_doubted(tmp_path, encoding):
    _, messages = read_text(tmp_path, "table", "km,luogo\n1,Forlì città\n", encoding)
    assert "unknown encoding" in messages[0]


def test_a_bad_cell_is_reported_and_its_row_kept(tmp_path):
    problems = Problems()
    (tmp_path / "s.csv").write_text("Title\n\nid,kind,PK,direction\nA,main,3+2o0,increasing\n,main,4,dispari\n")
    first, second = read_layer(tmp_path / "s.csv", "signals", problems).rows
    assert (first.unreadable, second.unreadable) == ({"km"}, {"direction"})
    assert first.values == {"id": "A", "kind": "main", "direction": "increasing"}
    assert [(each.layer, each.feature) for each in problems] == [("signals", "A"), ("signals", "5")]
    assert next(iter(problems)).message.startswith("s.csv, row 4, column 'PK': '3+2o0' is not a km")


@pytest.mark.parametrize(
    ("headers", "cells", "gradient"),
    [
        ("gradient", "-12,5", -12.5),
        ("gradient", "−12.5 ‰", -12.5),
        ("gradient", "1,2%", 12),
        ("gradient", "1:80", 12.5),
        ("gradient", "-1 in 200", -5),
        ("gradient", "level", 0),
        ("gradient", "12.345", 12.345),
        ("Pendenza (%)", "1,2", 12),
        ("Gradient (1 in)", "-80", -12.5),
        ("gradient (m/m)", "0.012", 12),
        ("Pendenza;Senso", "12;Discesa", -12),
        ("Pendenza;Senso", "12;salita", 12),
        ("Pendenza;Segno", "12;-", -12),
        ("Pendenza;Nota", "12;discesa", -12),
        ("Pendenza;Senso", "0;", 0),
        ("Pendenza;Senso", "12;", None),
        ("Pendenza;Senso", "-12;salita", None),
        ("Pendenza;Senso", "12;crescente", None),
        ("Steigung;Gefälle", ";8", -8),
        ("Rampe (%);Pente (%)", "0,8;0", 8),
        ("up;down", "3;8", None),
        ("gradient", "01:40:00", None),
        ("gradient", "12-mar", None),
        ("gradient", "900", None),
        ("gradient", "", None),
    ],
)
def test_gradients_come_in_per_mille_with_a_sign(tmp_path, headers, cells, gradient):
    layer, messages = read_text(tmp_path, "gradients", f"da;a;{headers}\n2;1;{cells}\n")
    expected = {"km_from": Km(2000), "km_to": Km(1000)} | ({} if gradient is None else {"gradient": gradient})
    assert layer.rows[0].values == expected
    assert layer.rows[0].unreadable == ({"gradient"} if gradient is None else set())
    assert len(messages) == (gradient is None)


def test_a_profile_of_levels(tmp_path):
    layer, _ = read_text(tmp_path, "gradients", "km,Quota,Raggio\n1,100.5,5000\n")
    assert layer.rows[0].values == {"km": Km(1000), "elevation": 100.5, "radius": 5000}


@pytest.mark.parametrize(
    ("text", "chainages"),
    [
        ("id;km\na;12.345\nb;12,345", [12345, 12345]),
        ("id;km (m)\na;12345,5\nb;1.234\nc;1'234\nd;1.234,5\ne;1+200", [12345.5, 1234, 1234, 1234.5, 1200]),
        ("id;Progressiva [m]\na;12.345\nb;850", [None, 850]),
        ('id,km (m)\na,"12,345.5"\nb,12.345', [12345.5, 12.345]),
        ('id,km (m)\na,"12,345"\nb,850', [None, 850]),
        ("id;km\n;[m]\na;1500", [1500]),
        ("id,km\na,2.5e+00\n-,-\nTotale,2.5", [2500, None]),
        ("id,chainage\na,1500\nb,20", [1500, 20]),
        ("id,km\na,1.5\nb,1500 m\nc,45363", [1500, 1500, None]),
        ("id,km\na,1201\nb,1230", [1_201_000, 1_230_000]),
        ("id,km (km)\na,1000\nb,5000", [1_000_000, 5_000_000]),
    ],
)
def test_km_and_metres(tmp_path, text, chainages):
    layer, messages = read_text(tmp_path, "table", text)
    assert column(layer, "km") == chainages
    assert len(messages) == chainages.count(None)


@pytest.mark.parametrize(
    ("role", "text", "cause"),
    [
        ("table", "km\n850\n2100\n5000", "'km' seems to hold metres"),
        ("table", "id;km\na;1.234,5\nb;12.400,0", "seems to hold metres"),
        ("gradients", "da km,a km,i\n0,6000,3", "seems to hold metres"),
        ("gradients", "from,to,i\n0,145,3\n145,400,2\n400,900,1", "seems to hold metres"),
        ("table", "chainage\n12.345", "km or metres"),
        ("table", "km (mi)\n3", "'mi' is not a unit for km"),
        ("gradients", "from,to,gradient\n0,1,0.012", "seems to hold ratios"),
        ("gradients", "from,to,gradient (°)\n0,1,1", "not a unit for gradient"),
        ("gradients", "from,to,pendenza,discesa\n0,1,1,x", "several columns that could be gradient"),
        ("gradients", "da,a,i,curva\n0,1,1,S\n1,2,3,D", "'curva' may say which gradients fall"),
        ("gradients", "from,to,discesa\n0,1,1", "no column for 'gradient'"),
        ("signals", "id,kind,km\nA,main,1", "no column for 'direction'; its columns are: id, kind, km"),
        ("signals", "id,kind,direction\nA,main,forward", "no column for 'km'"),
        ("table", "pk,progressiva\n1,2", r"could be km \(pk, progressiva\)"),
        ("table", "km,km\n1,2", "two columns named 'km'"),
        ("table", 'id,km\n"a,1\nb,2\n', "row 2: a quote is opened"),
        ("table", "\n\n", "is empty"),
        ("tracks", "line,speed\nL,100", "has no geometry"),
        ("features", "x,y\n500000,5000000", "has no CRS"),
    ],
)
def test_refusals_name_the_cause(tmp_path, role, text, cause):
    with pytest.raises(InputError, match=f"{role}.csv.*{cause}"):
        read_text(tmp_path, role, text)


@pytest.mark.parametrize("row", ["0,1,12,5,100", "0,1,12,5,"])
def test_an_unquoted_decimal_comma_does_not_shift_a_row(tmp_path, row):
    layer, messages = read_text(tmp_path, "gradients", f"from,to,gradient,elevation\n{row}\n1,2,3,\n")
    assert column(layer, "gradient") == [None, 3]
    assert "row 2: it has 5 cells but the header has 4" in messages[0]


def test_a_header_on_two_rows_and_repeated_on_each_page(tmp_path):
    header = "Progressiva;;Pendenza\nda;a;‰\n"
    layer, messages = read_text(tmp_path, "gradients", f"{header}0;1;5\n{header}1;2;6\n")
    assert (column(layer, "km_to"), column(layer, "gradient"), messages) == ([1000, 2000], [5, 6], [])


def test_the_users_choice_beats_our_name(tmp_path):
    layer, _ = read_text(tmp_path, "table", "km,dove\n1,2\n", fields={"km": "dove"})
    assert (column(layer, "km"), layer.matched) == ([2000], {"km": "dove"})
    with pytest.raises(InputError, match="no column for 'wo'"):
        read_text(tmp_path, "table", "km\n1\n", fields={"km": "wo"})


def test_one_line_however_it_is_typed():
    frame = pd.DataFrame({"line": [10000, 10000.0, "10000", " 10000.0", "10 000", "007", "1.10"], "km": 1})
    assert column(read(frame, "table")[0], "line") == ["10000"] * 5 + ["007", "1.10"]


@pytest.mark.parametrize(
    ("role", "name", "cell", "value"),
    [
        ("tracks", "speed", "100 mph", 160.9344),
        ("tracks", "speed", "120 km/h", 120),
        ("tracks", "speed", 0, ValueError),
        ("tracks", "speed", "100/120", ValueError),
        ("tracks", "speed", float("inf"), ValueError),
        ("tracks", "speed", True, ValueError),
        ("tracks", "bridge", "viaduct", True),
        ("tracks", "tunnel", 0.0, False),
        ("tracks", "tunnel", "Sì", True),
        ("tracks", "tunnel", "no?", ValueError),
        ("tracks", "electrified", "contact_line", True),
        ("tracks", "service", True, "siding"),
        ("tracks", "service", "main", None),
        ("tracks", "category", "b", "B"),
        ("signals", "kind", "Segnale di avviso", "distant"),
        ("signals", "kind", "Vorsignal", "distant"),
        ("signals", "kind", "Shunting", "shunting"),
        ("signals", "overlap", "yes", ValueError),
        ("signals", "height", "450 cm", 4.5),
        ("signals", "direction", "both", ValueError),
        ("points", "direction", "both", None),
        ("points", "kind", "P.L.", "level_crossing"),
    ],
)
def test_cells(role, name, cell, value):
    shape = "LINESTRING (0 0, 1 1)" if role == "tracks" else "POINT (0 0)"
    frame = pd.DataFrame([{"WKT": shape, "kind": "main", "direction": "forward", name: cell}])
    row = read(frame, role, crs="EPSG:32632")[0].rows[0]
    assert (ValueError if name in row.unreadable else row.values.get(name)) == value


def test_a_function_given_as_the_kind(tmp_path):
    layer, _ = read_text(tmp_path, "signals", "tipo,km,senso\nProtezione,1,crescente\n")
    assert (column(layer, "kind"), column(layer, "function")) == (["main"], ["home"])


def test_coordinates_make_points_unless_there_is_a_km_and_no_crs(tmp_path):
    layer, _ = read_text(tmp_path, "km_posts", "km;Est;Nord\n1;2'600'000,5;1'200'000\n", crs="EPSG:2056")
    assert (layer.rows[0].geometry.coords[0], layer.crs.to_epsg()) == ((2_600_000.5, 1_200_000), 2056)
    layer, _ = read_text(tmp_path, "features", "lat,lon\n43.7,7.2\n", crs="EPSG:2056")
    assert (layer.rows[0].geometry.coords[0], layer.crs.to_epsg()) == ((7.2, 43.7), 4326)
    layer, messages = read_text(tmp_path, "points", "kind,km,x,y\nhalt,1,5,6\n")
    assert (layer.rows[0].geometry, layer.crs, messages) == (None, None, [])
    for text, crs in (("x,y", "EPSG:2056"), ("lon,lat", None)):
        layer, _ = read_text(tmp_path, "points", f"kind,km,{text}\nhalt,1,5,6\n", crs=crs)
        assert layer.rows[0].geometry.coords[0] == (5, 6)


def test_the_apostrophe_that_guards_a_formula_is_not_part_of_a_name(tmp_path):
    assert column(read_text(tmp_path, "table", "id,km\n'=A,1\n'B,2\n")[0], "id") == ["=A", "'B"]


def test_the_old_excel_format_is_refused(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    with pytest.raises(InputError, match="save it as XLSX"):
        read(tmp_path / "old.xls", "table")


@pytest.mark.parametrize("limit", ["ROWS", "COLUMNS", "CELLS", "MEGABYTES"])
def test_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="which is the limit"):
        read_text(tmp_path, "table", "id,km\n" + f"{'a' * 400_000},1\n" * 3)


def test_cancel(tmp_path):
    with pytest.raises(Cancelled):
        read_text(tmp_path, "table", "km\n1\n", progress=Progress(is_cancelled=lambda: True))


FUZZ = settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
CELLS = st.text("0123456789.,+-:%‰ 'em/", max_size=8) | st.text(max_size=5) | st.sampled_from(["up", "down", "1:0"])


def assert_values_or_reported(source, role):
    try:
        layer, messages = read(source, role, crs="EPSG:32632")
    except InputError as error:
        assert "\n" not in str(error)
        return
    for row in layer.rows:
        assert not row.unreadable & row.values.keys()
        assert messages or not row.unreadable
        for name, value in row.values.items():
            field = ROLES[role].field(name)
            assert field.type != "number" or field.limits[0] <= value <= field.limits[1]


@FUZZ
@given(st.sampled_from(list(ROLES)), st.data())
def test_any_cells_give_values_or_a_clear_error(role, data):
    names = [field.name for field in ROLES[role].fields if field.name not in ("up", "down")] + ["x", "y"]
    cell = CELLS | st.floats() | st.integers() | st.booleans() | st.none() | st.dates() | st.just([1])
    rows = data.draw(st.lists(st.tuples(*[cell] * len(names)), min_size=1, max_size=3))
    assert_values_or_reported(pd.DataFrame(rows, columns=names, dtype=object), role)


@FUZZ
@given(st.binary(max_size=60) | st.text('01.,;"\n\r\t+ a', max_size=60).map(str.encode), st.booleans())
def test_any_bytes_give_values_or_a_clear_error(tmp_path, body, has_header):
    (tmp_path / "g.csv").write_bytes(b"from,to,gradient\n" * has_header + body)
    assert_values_or_reported(tmp_path / "g.csv", "gradients")
