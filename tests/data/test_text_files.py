"""Encodings, delimiters, numbers and layout. Expected values are those typed into each small file."""

import pytest

from data.errors import InputError
from data.files.cells import parse_number, parse_year
from data.files.source import Source
from data.layouts.text_table import read_text_table

TIDY = "year,spawners,recruits\n2001,46441,120500\n2002,980,7200\n2003,1250000,\n"
COLUMNS = {"spawners": (46441, 980, 1250000), "recruits": (120500, 7200, None)}

SAME_TABLE = {
    "byte-order mark": TIDY.encode("utf-8-sig"),
    "utf-16": TIDY.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": TIDY.encode("utf-16-be"),
    "old Mac line ends": TIDY.replace("\n", "\r"),
    "declared delimiter": "sep=|\n" + TIDY.replace(",", "|"),
    "quoted thousands": 'Year,Spawners,Recruits\n2001,"46,441","120,500"\n2002,980,"7,200"\n2003,"1,250,000",ND\n',
    "pasted": "Year\tSpawners\tRecruits\r\n2001\t46,441\t120,500\r\n2002\t980\t7,200\r\n2003\t1,250,000\t#N/A\r\n",
    "continental": "Year;Spawners;Recruits\n2001;46.441,0;120.500\n2002;980;7.200\n2003;1.250.000;---\n",
    "spaced thousands": "year;spawners;recruits\n2001;46 441;120\u202f500\n2002;980;7\xa0200\n2003;1 250 000;n/a\n",
    "aligned": "year  spawners  recruits\n2001    46,441   120,500\n2002       980     7,200\n2003 1,250,000  NA\n",
    "loose": " BROOD YEAR , ESCAPEMENT , Total Return\n2001 , 46441,120500\n2002,980 ,7200\n2003,1.25E+06,NA \n",
    "unsorted, with marks": "year,spawners,recruits\n2003*,1250000,\n2001 a,46441ᵇ,120500\n2002¹,980 c,7200\n",
    "row numbers": '"","year","S","R"\n"1",2001,46441,120500\n"2",2002,980,7200\n"3",2003,1250000,NA\n',
    "R row names": "year spawners recruits\n1 2001 46441 120500\n2 2002 980 7200\n3 2003 1250000 NA\n",
    "short last row": TIDY.replace("1250000,", "1250000"),
    "title and footer": (
        "Table 4. Returns by brood year,,\nUpdated:,2024,\n,,\nyear,spawners,recruits\n2001,46441,120500\n,,\n"
        "2002,980,7200\n2003,1250000,\nAverage,432474,63850\n2001-2003,1,2\n,5,6\n1,Weir washed out,\nSource: us\n"
    ),
    "stacked names": "Brood,,Total\nYear,Escapement,Return\n,(fish),(fish)\n" + TIDY.split("\n", 1)[1],
    "repeated header": TIDY.replace("2003", "year,spawners,recruits\n2003"),
    "comments": "# made 2020, by script\n" + TIDY + "#2004,5,6\n",
    "statistics of the year too": (
        "label,year,spawners,recruits\n,2001,46441,120500\n"
        ",2002,980,7200\n,2003,1250000,\nMean,2002,1,2\nTotal,6006,3,4"
    ),
    "remarks": "year,spawners,recruits,notes\n2001,46441,120500,high, muddy\n2002,980,7200,\n2003,1250000,,\n",
    "years across": "Year,2001,2002,2003,2004,2005\nSpawners,46441,980,1250000,,\nRecruits,120500,7200,,,\n",
    "units": "year,Spawners (thousands),Recruits (000s)\n2001,46.441,120.5\n2002,0.98,7.2\n2003,1250,\n",
    "a million empty rows": TIDY + ",,\n" * 1_000_000,
}


@pytest.mark.parametrize("quirk", SAME_TABLE)
def test_quirks_give_the_same_table(read, quirk):
    table = read(SAME_TABLE[quirk])
    assert (table.kind, table.years[:3]) == ("brood", (2001, 2002, 2003))
    assert {role: values[:3] for role, values in table.columns.items()} == COLUMNS
    assert not any(values[3:] and any(values[3:]) for values in table.columns.values())


@pytest.mark.parametrize(
    ("quirk", "said"),
    [
        ("title and footer", "above the header: row 1"),
        ("title and footer", "a summary: row 9 ('Average'), 10"),
        ("title and footer", "with no year: row 11"),
        ("unsorted, with marks", "'2003*' as 2003"),
        ("unsorted, with marks", "sorted by year"),
        ("unsorted, with marks", "Footnote marks in column 'spawners'"),
        ("continental", "decimal mark is a comma"),
        ("quoted thousands", "read as missing: 'ND'"),
        ("row numbers", "not used: column 1"),
        ("units", "multiplied by 1,000"),
        ("years across", "turned"),
    ],
)
def test_decisions_are_noted(read, quirk, said):
    assert said in " ".join(read(SAME_TABLE[quirk]).notes)


def test_a_tidy_file_needs_no_notes(read):
    assert read(TIDY).notes == ()


def test_code_pages(read):
    text = "stock,year,escapement\nRivière à l'Ours,2001,5\n"
    table = read(text.encode("cp1252"))
    assert table.name == "Rivière à l'Ours"
    assert "cp1252" in table.notes[0]
    assert read("stock,year,escapement\nОзерная,2001,5\n".encode("cp1251"), encoding="cp1251").name == "Озерная"
    with pytest.raises(InputError, match="--encoding"):
        read(text.encode("cp1252"), encoding="utf-8")
    with pytest.raises(InputError, match="no such encoding"):
        read(text, encoding="klingon")


@pytest.mark.parametrize(
    "text",
    [
        "year;escapement\n2001;46.441\n2002;12.300\n",
        "year;escapement\n2001;46,441\n2002;12,300\n",
        "year\tescapement\n2001\t46,441\n2002\t12,300\n2003\t8,100\n2004\t9,200\n2005\t7,10\n",
    ],
)
def test_a_doubtful_mark_is_asked_about(read, text):
    with pytest.raises(InputError, match="--decimal"):
        read(text)


def test_the_decimal_option_settles_it(read):
    text = "year;escapement\n2001;46.441\n"
    assert read(text, decimal=",").columns["escapement"] == (46441,)
    assert read(text, decimal=".").columns["escapement"] == (46.441,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TIDY.replace("2003", "203"), "row 4, column 'year': '203' is not a year"),
        (TIDY.replace("2003", "2O03"), "row 4, column 'year': '2O03' is not a year"),
        (TIDY.replace("2002", ""), "row 3, column 'year': '' is not a year"),
        (TIDY.replace("2003", "2001"), "row 4, column 'year': '2001' repeats the year of row 2"),
        (TIDY.replace("980", "-980"), "row 3, column 'spawners': '-980' is negative"),
        (TIDY.replace("980", "about 980"), "row 3, column 'spawners': 'about 980' is not a number"),
        (TIDY.replace("980", "1e99"), "'1e99' is too large"),
        (TIDY.replace("980", "9%"), "is a percentage"),
        (TIDY.replace("46441", "46,441"), "row 2 has 4 cells for 3 columns"),
        (TIDY.replace("1250000", "1,250"), "row 4 has 4 cells for 3 columns"),
        (TIDY.replace("46441", '"46441'), "row 2: .*quotation mark"),
        (TIDY + "year,harvest,run\n2004,1,2\n", "holds 2 tables"),
        ("year spawners recruits\n2001 5 6\n2002 7\n2003 8 9\n", "row 3 has 2 cells"),
        ("year,spawners,recruits\n", "no rows of data"),
        (" \n,,\n", "is empty"),
        ("%PDF-1.7 and so on", "not a table"),
        ("year,spawners\n2001,\n2002,NA\n", "no counts"),
    ],
)
def test_faults_name_their_place(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "value"), [("−17", -17), ("(17)", -17), ("12%", 12), ("1'234.5", 1234.5), (".5", 0.5), ("N/A", None)]
)
def test_numbers(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,23", "12,3456", "inf", "1e999", "1_000", "12 k", "<5", "1²3", "#REF!", "1 2"])
def test_text_that_only_looks_like_a_number(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


@pytest.mark.parametrize(
    ("text", "year"),
    [("1999.0", 1999), ("1999/00", 1999), ("BY1999", 1999), ("1999 (prelim)", 1999), ("1990s", None), ("99", None)],
)
def test_years(text, year):
    assert parse_year(text) == year


def test_a_table_with_no_years_can_be_read_as_text():
    table = read_text_table(Source.from_text("draws", "# sampler: NUTS\nlnalpha;beta\n1,5;2e-5\n1,25;3e-5\n"))
    table.settle_decimal(table.header)
    assert table.header == ["lnalpha", "beta"]
    assert [(row.number, table.number(row, 0)) for row in table.rows] == [(3, 1.5), (4, 1.25)]
