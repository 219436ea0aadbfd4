import io
import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from data import limits
from data.errors import InputError
from data.files.source import Source
from data.options import ReadOptions
from data.reader import inspect, read_stock

MESSY = [
    ["Elk River sockeye"],
    [],
    [None, "Brood Year", "Escapement", 1.2, 1.3],
    [None, 2001, 46.441, "1,200", 3000],
    [None, "2002a", 980, "n/a", 4000],
    [None, "Mean", 513.2, 1200, 3500],
]


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.write(r, c, value)
    return saved(book)


def ods(sheets, repeat=1):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for values in rows:
            row = TableRow(numberrowsrepeated=repeat)
            for value in values or [None]:
                if isinstance(value, str):
                    cell = TableCell(valuetype="string")
                    cell.addElement(P(text=value))
                else:
                    cell = TableCell() if value is None else TableCell(valuetype="float", value=value)
                row.addElement(cell)
            table.addElement(row)
        book.spreadsheet.addElement(table)
    return saved(book)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_messy_workbook(write):
    reading = inspect([Source("elk", write({"About": [["Counts by the weir crew"]], "Brood": MESSY}))])
    assert reading.table.columns == {"spawners": (46.441, 980), "age4": (1200, None), "age5": (3000, 4000)}
    assert reading.sheets == ("About", "Brood")
    assert [row.number for row in reading.files[0].rows] == [4, 5]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_choice_of_sheet(write):
    sources = [Source("elk", write({"Brood": MESSY, "Weir": [["year", "escapement"], [2001, 5]]}))]
    assert inspect(sources).questions[0].candidates == ("Brood", "Weir")
    assert read_stock(sources, ReadOptions(sheet="weir")).columns == {"escapement": (5,)}
    with pytest.raises(InputError, match="no sheet 'Other'"):
        read_stock(sources, ReadOptions(sheet="Other"))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_damaged_workbook(read, write):
    with pytest.raises(InputError, match="cannot be opened"):
        read(write({"Brood": MESSY})[:700])


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_laid_out(read):
    book = openpyxl.Workbook()
    book.active["A1"] = "year"
    book.active["XFD1048576"] = 1
    with pytest.raises(InputError, match="row 1,048,576 and column 16,384"):
        read(saved(book))
    with pytest.raises(InputError, match="too large"):
        read(ods({"Brood": MESSY}, repeat=1_000_000))


def test_a_workbook_that_unpacks_too_far(read, monkeypatch):
    monkeypatch.setattr("data.files.workbook.MAX_UNPACKED_BYTES", 1_000_000)
    file = io.BytesIO(xlsx({"Brood": MESSY}))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/padding", bytes(2_000_000))
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        read(file.getvalue())


def test_limits_of_text_files(read):
    with pytest.raises(InputError, match="row 100,001"):
        read("year,escapement\n" + "2001,5\n" * limits.MAX_ROWS)
    with pytest.raises(InputError, match="column 501"):
        read("year" + ",a" * limits.MAX_COLUMNS + "\n2001,5\n")
    with pytest.raises(InputError, match="20 MB"):
        read(bytes(limits.MAX_BYTES + 1))
    with pytest.raises(InputError, match="300 years"):
        read("year,escapement\n1800,5\n2100,5\n")
    assert read("year,escapement\n1800,5\n2099,5\n").years == (1800, 2099)


def test_paths(tmp_path):
    with pytest.raises(InputError, match="no file"):
        Source.from_path(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        Source.from_path(tmp_path)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="20,000,001 bytes"):
        Source.from_path(tmp_path / "huge.csv")


def test_importing_the_reader_loads_no_heavy_library():
    code = (
        "import sys, data.reader, data.checks.table; print({'pandas', 'python_calamine', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
