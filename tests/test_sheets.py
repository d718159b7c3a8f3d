import csv
import datetime
import io

import pytest
import xlsxwriter

from routelock import InputError
from support.files import data_in, said

SHEETS = {
    "nodes": [["name", "type"], ["Nyugat", "line"], ["Bak", "buffer"]],
    "tracks": [["name", "from", "to", "length"], ["fővágány", "Nyugat", "Bak", 1234.5]],
    "signals": [
        ["name", "type", "track", "at", "facing", "chainage"],
        ["Kőszegi ű", "main", "fővágány", 300.25, "forward", "12+34"],
        ["010", "shunting", "fővágány", 900, "backward", ""],
    ],
}
SIGNALS = {
    "Kőszegi ű": {"type": "main", "at": 300.25, "facing": "forward", "chainage": 1234},
    "010": {"type": "shunting", "at": 900, "facing": "backward"},
}


def as_csv(folder, sheets=SHEETS, encoding="utf-8", delimiter=",", end="\n", edit=lambda r: r):
    for name, rows in sheets.items():
        text = io.StringIO()
        rows = [
            [str(c).replace(".", ",") if delimiter == ";" else c for c in row] for row in edit(rows)
        ]
        csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
        (folder / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return folder


def as_workbook(folder, sheets=SHEETS):
    with xlsxwriter.Workbook(folder / "book.xlsx", {"default_date_format": "d-mmm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return folder / "book.xlsx"


def with_cell(column, value):
    header, first, second = SHEETS["signals"]
    first = [value if title == column else cell for title, cell in zip(header, first, strict=True)]
    return {**SHEETS, "signals": [header, first, second]}


def assert_whole(path):
    data = data_in(path)
    assert data["tracks"] == {"fővágány": {"from": "Nyugat", "to": "Bak", "length": 1234.5}}
    assert data["signals"] == {n: {**s, "track": "fővágány"} for n, s in SIGNALS.items()}


def shouted(rows):
    keywords = ("line", "buffer", "main", "shunting", "forward", "backward")
    body = [[c.upper() if c in keywords else c for c in row] for row in rows[1:]]
    return [[f" {title.title()} " for title in rows[0]], *body]


EDITS = {
    "clean": lambda rows: rows,
    "title": lambda rows: [["Állomás, objektumlista"], [], *rows],
    "empty rows": lambda rows: [row for each in rows for row in (each, [], [""] * len(each))],
    "letter case": shouted,
    "header on each page": lambda rows: [*rows[:2], rows[0], *rows[2:]],
    "remarks": lambda rows: [[*rows[0], "Megjegyzés"], *([*row, "régi"] for row in rows[1:])],
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("edit", EDITS)
def test_csv_as_people_save_it(encoding, delimiter, edit, tmp_path):
    assert_whole(as_csv(tmp_path, SHEETS, encoding, delimiter, "\r\n", EDITS[edit]))
    assert ("Windows-1250" in said(tmp_path).get("signals", "")) == (encoding == "cp1250")


@pytest.mark.parametrize("edit", EDITS)
def test_a_workbook_as_people_keep_it(edit, tmp_path):
    assert_whole(as_workbook(tmp_path, {n.upper(): EDITS[edit](r) for n, r in SHEETS.items()}))


@pytest.mark.parametrize("text", ["12+34", "1,234", "1234", "1+234"])
def test_chainage(text, tmp_path):
    assert_whole(as_csv(tmp_path, with_cell("chainage", text)))


def test_a_name_that_became_a_whole_number_is_read_with_a_note(tmp_path):
    path = as_workbook(tmp_path, with_cell("name", 7))
    assert "7" in data_in(path)["signals"] and "leading zeros" in said(path)["sheet signals"]


@pytest.mark.parametrize("cell", [datetime.datetime(2026, 2, 4), 1.1])
def test_a_name_that_became_a_date_or_a_fraction_is_refused(cell, tmp_path):
    with pytest.raises(InputError, match=r"signals row 2.*Excel made.*as text"):
        data_in(as_workbook(tmp_path, with_cell("name", cell)))


def test_a_name_saved_as_a_date_is_doubted(tmp_path):
    assert (
        "looks like a date" in said(as_csv(tmp_path, with_cell("name", "04.febr")))["name 04.febr"]
    )


def test_a_number_that_may_be_thousands_is_refused(tmp_path):
    with pytest.raises(InputError, match="thousands or a decimal"):
        data_in(as_csv(tmp_path, with_cell("at", "1,100")))


@pytest.mark.parametrize("other, at", [("900", None), ("900,5", None), ("900.5", 1.1)])
def test_a_point_before_three_digits_goes_by_the_rest_of_the_sheet(other, at, tmp_path):
    rows = "name;type;track;at;facing\nA;main;fővágány;1.100;forward\n"
    rows += f"B;main;fővágány;{other};forward"
    (as_csv(tmp_path) / "signals.csv").write_text(rows, "utf-8")
    if at:
        assert data_in(tmp_path)["signals"]["A"]["at"] == at
    else:
        with pytest.raises(InputError, match="thousands or a decimal"):
            data_in(tmp_path)


def test_a_file_that_a_failed_export_left_empty_is_a_warning(tmp_path):
    (as_csv(tmp_path) / "signals.csv").write_bytes(b"")
    assert said(tmp_path)["sheet signals"].startswith("warning: it is empty")


def test_nothing_is_dropped_in_silence(tmp_path):
    assert (
        "signals" in said(as_csv(tmp_path, {**SHEETS, "signls": [["name"], ["B"]]}))["sheet signls"]
    )
    rows = SHEETS["signals"]
    for changed, words in (
        ([[*rows[0], "sigth"], [*rows[1], 400]], "unknown heading 'sigth'"),
        ([rows[0], [*rows[1], "stray"]], "'stray'"),
        ([*rows, rows[1]], r"row 4.*repeated \(first in signals row 2\)"),
        ([rows[0], ["", *rows[1][1:]]], "has no name"),
    ):
        with pytest.raises(InputError, match=words):
            data_in(as_workbook(tmp_path, {**SHEETS, "signals": changed}))


def test_one_far_cell_does_not_ask_for_all_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet("nodes")
        sheet.write(0, 0, "name")
        sheet.write(1_048_575, 16_383, "x")
    with pytest.raises(InputError, match=r"book\.xlsx"):
        data_in(tmp_path / "book.xlsx")
