import datetime
import random
import zipfile

import openpyxl
import pytest

from signal_siting.plugin.problems import InputError
from signal_siting.plugin.reading.input_reader import has_layer

from .inputs import column, losses, read


def workbook(path, sheets, formats=None, merged=()):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, code in (formats or {}).items():
        sheet[cell].number_format = code
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(path)
    return path


def ods(path, rows, prologue=""):
    table = f'<table:table table:name="Foglio1">{rows}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"{prologue}<office:document-content>{table}</office:document-content>")
    return path


def test_cells_are_read_as_the_sheet_shows_them(tmp_path):
    rows = [
        ["Livellette"],
        [],
        ["Linea", "Da km", "A km", "Pendenza", "Codice"],
        [10000, 0, 1250.5, 0.012, "007"],
        [None, 1.2505, datetime.date(2024, 3, 12), "=1+1", 7],
    ]
    path = workbook(tmp_path / "g.xlsx", {"Foglio": rows}, {"C4": '0"+"000.0', "D4": "0.0%"}, ["A4:A5"])
    layer, messages = read(path, "gradients")
    assert column(layer, "line") == ["10000", "10000"]
    assert (column(layer, "km_from"), column(layer, "km_to")) == ([0, 1250.5], [1250.5, None])
    assert column(layer, "gradient") == [12, None]
    assert layer.table["Codice"].tolist() == ["007", 7]
    assert "row 5, column 'A km': '2024-03-12 00:00:00' is a date" in messages[0]
    assert "'=1+1' is not a number" in messages[1]


def test_the_sheet_is_chosen_by_name(tmp_path):
    path = workbook(tmp_path / "w.xlsx", {"Note": [["km"], [1]], "Tabella": [["km"], [2]]})
    assert column(read(path, "table")[0], "km") == [2000]
    assert column(read(f"{path}|layername=note", "table")[0], "km") == [1000]
    assert has_layer(path, "Note") and not has_layer(path, "signals")
    with pytest.raises(InputError, match=r"several layers \(Note, Tabella\)"):
        read(path, "signals")


def test_a_sheet_of_notes_is_passed_over(tmp_path):
    path = workbook(tmp_path / "w.xlsx", {"Leggimi": [["Rilievo di marzo"]], "Foglio1": [["km"], [2]]})
    assert column(read(path, "table")[0], "km") == [2000]


def test_ods(tmp_path):
    def cell(text, attributes='office:value-type="string"'):
        return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"

    def row(*cells, times=1):
        return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'

    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    comment = "<office:annotation><text:p>check this</text:p></office:annotation>"
    rows = [
        row(padding, times=2),
        row(cell("da<text:s/>km"), cell(f"a <text:span>km</text:span>{comment}"), cell("pendenza"), padding),
        row(
            cell("1,2", 'office:value-type="float" office:value="1.234"'),
            cell("2+500", 'office:value-type="float" office:value="2500"'),
            cell("1,2%", 'office:value-type="percentage" office:value="0.012"'),
        ),
        row(padding, times=1_000_000),
    ]
    layer, messages = read(ods(tmp_path / "g.ods", "".join(rows)), "gradients")
    assert [column(layer, name) for name in ("km_from", "km_to", "gradient")] == [[1234], [2500], [12]]
    assert (layer.rows[0].label, list(layer.table), messages) == ("4", ["da km", "a km", "pendenza"], [])
    with pytest.raises(InputError, match="rows, which is the limit"):
        read(ods(tmp_path / "huge.ods", row(cell("km"), times=10**12)), "table")


def test_entities_are_not_resolved(tmp_path):
    with pytest.raises(InputError, match="not a workbook"):
        read(ods(tmp_path / "e.ods", "&a;", '<!DOCTYPE x [<!ENTITY a "b">]>'), "table")


def test_a_damaged_workbook_gives_its_rows_or_a_clear_error(tmp_path):
    path = workbook(tmp_path / "w.xlsx", {"a": [["km"], [1.5]]})
    whole, chance, refused = path.read_bytes(), random.Random(1), 0
    for _ in range(150):
        damaged = bytearray(whole)
        damaged[chance.randrange(len(whole))] = chance.randrange(256)
        path.write_bytes(damaged)
        try:
            assert column(read(path, "table")[0], "km") == [1500]
        except InputError:
            refused += 1
    assert refused


def test_what_a_workbook_hides_is_reported(tmp_path):
    rows = [["id", "km"], ["a", 1], ["b", 2]]
    book = openpyxl.load_workbook(workbook(tmp_path / "w.xlsx", {"Vecchio": rows[:2], "Nuovo": rows}))
    book["Vecchio"].sheet_state = "hidden"
    book["Nuovo"].row_dimensions[3].hidden = book["Nuovo"].column_dimensions["B"].hidden = True
    book.save(tmp_path / "w.xlsx")
    layer, messages = read(tmp_path / "w.xlsx", "table")
    assert column(layer, "km") == [1000, 2000]
    parts = ["hidden sheets are not read: Vecchio", "but they are used: 3.", "'km' is hidden"]
    assert [part in message for part, message in zip(parts, messages, strict=True)] == [True] * 3


def test_a_row_that_a_filter_hides_in_ods_is_reported(tmp_path):
    row = "<table:table-row {}><table:table-cell><text:p>{}</text:p></table:table-cell></table:table-row>".format
    path = ods(tmp_path / "t.ods", row("", "km") + row('table:visibility="filter"', "1+000") + row("", "2+000"))
    assert ["but they are used: 2." in message for message in read(path, "table")[1]] == [True]


def test_a_second_sheet_of_the_same_input_is_a_loss(tmp_path):
    rows = [["kind", "direction", "km"], ["main", "increasing", 1]]
    path = workbook(tmp_path / "w.xlsx", {"Segnali": rows, "Segnali (2)": rows, "Cippi": [["km"], [1]]})
    assert ["in Segnali (2), which" in loss for loss in losses(path, "signals")] == [True]
