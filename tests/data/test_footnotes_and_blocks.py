"""Footnote marks that could join a number, and titled blocks that could merge into one stock."""

import io
from pathlib import Path

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.style import Style, TextProperties
from odf.table import Table, TableCell, TableRow
from odf.text import P, Span
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import escgoal
from data.files.source import Source
from data.layouts.blocks import AS_ONE_STOCK
from data.options import CellEdit
from data.questions import CellError, ChoiceError
from data.reader import read_stocks

TABLES = Path(__file__).parent / "tables"
# A pair is a text and its raised mark.
MARKED = [
    ["year", ("spawners", "1"), "recruits"],
    [("2001", "2"), ("5174", "1"), ("9,000", "1,2")],
    ["2002", ("300", "e"), ("NA", "b")],
]


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(rows, position="superscript"):
    book, font = openpyxl.Workbook(), InlineFont(vertAlign=position)
    for row in rows:
        book.active.append([c if isinstance(c, str) else CellRichText(c[0], TextBlock(font, c[1])) for c in row])
    return saved(book)


def ods(rows):
    book, table, style = OpenDocumentSpreadsheet(), Table(name="Broods"), Style(name="T1", family="text")
    style.addElement(TextProperties(textposition="33% 58%"))
    book.automaticstyles.addElement(style)
    for values in rows:
        table.addElement(row := TableRow())
        for value in values:
            row.addElement(cell := TableCell(valuetype="string"))
            cell.addElement(text := P(text=value if isinstance(value, str) else value[0]))
            if not isinstance(value, str):
                text.addElement(Span(stylename=style, text=value[1]))
    book.spreadsheet.addElement(table)
    return saved(book)


def test_a_workbook_saved_with_shared_strings():
    table = escgoal.read(TABLES / "footnote_digit.xlsx")
    assert table.columns["spawners"][table.years.index(2017)] == 5174
    assert "Footnote marks in column 'Spawners' are set aside in 2017." in table.notes


@pytest.mark.parametrize("write", [xlsx, ods])
def test_raised_text_is_a_footnote(read, write):
    table = read(write(MARKED))
    assert (table.years, table.columns) == ((2001, 2002), {"spawners": (5174, 300), "recruits": (9000, None)})


def test_choices_saved_for_a_name_with_its_mark_joined_still_apply(read):
    edit = CellEdit(file="river.csv", row=3, column="spawners1", text="310")
    assert read(xlsx(MARKED), roles={"spawners": "spawners1"}, edits=(edit,)).columns["spawners"] == (5174, 310)


def test_lowered_digits_are_gilbert_rich_ages(read):
    rows = [["brood year", "spawners", ("4", "2"), ("5", "2"), ("5", "3")], ["2001", "90", "100", "200", "50"]]
    assert read(xlsx(rows, "subscript")).columns == {"spawners": (90,), "age4": (100,), "age5": (250,)}


def test_an_xls_number_in_two_fonts_is_refused(read):
    book, font = xlwt.Workbook(), xlwt.easyfont("escapement superscript")
    sheet = book.add_sheet("Broods")
    for r, row in enumerate([["year", "spawners"], [2001, "300"], [2002]]):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    sheet.write_rich_text(2, 1, ["5174", ("1", font)])
    with pytest.raises(CellError, match=r"row 3, column 'spawners': '5174\^1' is not a number"):
        read(saved(book))


@pytest.mark.parametrize("text", ["5174¹", "5174 ¹²", "5174⁽¹⁾", '"5174¹,²"', "5174ⁱ"])
def test_unicode_marks_are_set_aside(read, text):
    assert read(f"year,spawners\n2001,{text}\n2002,300\n").spawners[0] == 5174


@pytest.mark.parametrize("text", ["5174₁", "5174①", "¹5174", "51¹74"])
def test_other_small_digits_never_join_a_number(read, text):
    with pytest.raises(CellError, match="is not a number"):
        read(f"year,spawners\n2001,{text}\n2002,300\n")


def test_a_mark_on_a_stocks_name_makes_no_second_stock(read):
    assert read("stock,year,spawners\nElk,2001,5\nElk¹,2002,6\n").years == (2001, 2002)


def test_titled_blocks_are_stocks_unless_joined():
    with pytest.raises(ChoiceError, match="Quillback Creek, Tamarack Slough"):
        escgoal.read(TABLES / "blocks.csv")
    assert escgoal.read(TABLES / "blocks.csv", stock="tamarack slough").years == tuple(range(2010, 2019))
    joined = escgoal.read(TABLES / "blocks.csv", stock=AS_ONE_STOCK)
    assert (joined.name, joined.years) == ("blocks", tuple(range(2001, 2019)))


HEAD, EARLY, LATE = "year,spawners\n", "2001,10\n2002,20\n", "2003,30\n2004,40\n"
TWO = {"Elk": (10, 20), "Fox": (30, 40)}
ONE = {"river": (10, 20, 30, 40)}
LAYOUTS = {
    "no second header": (f"Elk\n{HEAD}{EARLY}\nFox\n{LATE}", TWO),
    "titles under the header": (f"{HEAD}Elk\n{EARLY}Fox\n{LATE}", TWO),
    "the same years": (f"Elk\n{HEAD}{EARLY}Fox\n{HEAD}2001,30\n2002,40\n", TWO),
    "comments": (f"# Elk\n{HEAD}{EARLY}# Fox\n{HEAD}{LATE}", TWO),
    "headings and footers": (f"Appendix B\nElk\n{HEAD}{EARLY}Mean,15\nSource: weir\n\nFox\n\n{HEAD}{LATE}", TWO),
    "a shared line": (f"Elk\nSockeye\n{HEAD}{EARLY}\nFox\nSockeye\n{HEAD}{LATE}", TWO),
    "title in the header": (f"Elk\n{HEAD}{EARLY}Fox,spawners\n{LATE}", TWO),
    "no first title": (f"{HEAD}{EARLY}\nFox\n{HEAD}{LATE}", {"river": (10, 20), "Fox": (30, 40)}),
    "stocks side by side": (
        "Coho\nyear,Elk,Fox\n2001,10,30\n\nPink\nyear,Elk,Fox\n2002,20,40\n",
        {"Coho Elk": (10,), "Coho Fox": (30,), "Pink Elk": (20,), "Pink Fox": (40,)},
    ),
    "a new page": (f"Table 3. Elk\n{HEAD}{EARLY}-continued-\n\nTable 3. Page 2 of 2.\n{HEAD}{LATE}", ONE),
    "the title again": (f"Elk\n{HEAD}{EARLY}\nElk\n{HEAD}{LATE}", ONE),
    "a note in the series": (f"{HEAD}{EARLY}The weir was moved\n{LATE}", ONE),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_blocks(layout):
    text, expected = LAYOUTS[layout]
    stocks = read_stocks([Source("river.csv", text.encode())])
    assert {name: table.columns["escapement"] for name, table in stocks.items()} == expected
