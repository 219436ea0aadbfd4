"""Expected values are the frame's own numbers, or the table that the same file gives by its path."""

import io
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import escgoal
from data.examples import examples
from data.files.source import Source
from data.options import ReadOptions
from escgoal import InputError
from escgoal.stocks.study import table_of

PATH = examples()["tahltan"].path
YEARS = tuple(range(1990, 2002))


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    return pd.DataFrame({"year": YEARS, "spawners": rng.uniform(1e3, 9e3, 12), "recruits": rng.uniform(1e3, 4e4, 12)})


def numbers(table):
    return table.kind, table.years, table.columns


@pytest.mark.parametrize("key", ["tahltan", "tahltan-by-age", "chilkat", "chilkat-2010", "alsek", "pws-pink"])
def test_a_frame_gives_the_table_of_its_file(key):
    entry = examples()[key]
    frame = pd.read_csv(entry.path)
    assert numbers(escgoal.read(frame, stock=entry.stock)) == numbers(escgoal.read(entry.path, stock=entry.stock))


def test_every_bit_of_a_float_is_kept_and_none_is_taken_for_thousands_or_a_year(frame):
    frame["spawners"] = [1.985 + at for at in range(12)]
    frame["cov_flow"] = [0.1 + 0.2, -1e-9, 1.234, -12.345, 1 / 3, 2.5e-5, 0.0, 7.0, 1.001, 2.002, 123.456, 1e11]
    frame["remark"] = "1,5"  # In a file, this would speak for a decimal comma.
    table = escgoal.read(frame)
    assert table.years == YEARS
    assert table.columns == {name: tuple(frame[name]) for name in ("spawners", "recruits", "cov_flow")}


@pytest.mark.parametrize("dtype", ["float64", "float32", "Int64", "Float64", "object", "category", "string"])
def test_a_missing_value_of_any_type_stays_missing(frame, dtype):
    frame["recruits"] = pd.Series([None, *range(5001, 5011), None], dtype="Int64").astype(dtype)
    table = escgoal.read(frame)
    assert (table.years, table.columns["recruits"]) == (YEARS, (None, *range(5001, 5011), None))


def test_a_database_s_decimals_are_numbers(frame):
    frame["spawners"] = [Decimal("1.250")] * 11 + [Decimal(7)]
    assert escgoal.read(frame).columns["spawners"] == (*[1.25] * 11, 7)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda f: f.set_index("year"),
        lambda f: f.set_index("year", drop=False),
        lambda f: f.set_index("year").rename_axis(None),
        lambda f: f.set_index("year").T,
        lambda f: f.set_axis(range(1900, 1912)),  # Row numbers that look like years, as after filtering a long table.
        lambda f: f.sample(frac=1, random_state=1),
        lambda f: f.astype({"year": float}),
        lambda f: f.astype({"year": "category"}),
        lambda f: f.assign(year=pd.to_datetime(f.year.astype(str), format="%Y")),
        lambda f: f.assign(year=pd.to_datetime(f.year.astype(str), format="%Y").dt.tz_localize("America/Anchorage")),
        lambda f: f.drop(columns="year").set_axis(pd.period_range("1990", periods=12, freq="Y", name="year")),
        lambda f: f.assign(remark='a tab\t, a "quote" and\na line'),
    ],
)
def test_the_years_are_found_however_the_frame_holds_them(frame, arrange):
    columns = {name: tuple(frame[name]) for name in ("spawners", "recruits")}
    assert numbers(escgoal.read(arrange(frame))) == ("brood", YEARS, columns)


def test_stocks_in_an_index_are_asked_about_or_all_read(frame):
    both = pd.concat({"Alder": frame, "Birch": frame.assign(spawners=frame.spawners * 2)}, names=["stock", None])
    with pytest.raises(InputError, match="Alder, Birch"):
        escgoal.read(both)
    assert escgoal.read(both, stock="Birch").columns["spawners"] == tuple(frame.spawners * 2)
    assert list(escgoal.region.read_region(both).tables) == ["Alder", "Birch"]


def test_a_frame_joins_a_file_by_year():
    table = escgoal.read(PATH, pd.DataFrame({"year": [1990, 1992], "cov_flow": [0.5, -2.0]}))
    flows = dict(zip(table.years, table.columns["cov_flow"], strict=True))
    assert (flows[1990], flows[1991], flows[1992]) == (0.5, None, -2)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.assign(spawners=f.spawners.mask(f.year == 1992, np.inf)), "row 4, column 'spawners': 'inf'"),
        (lambda f: f.assign(spawners=-f.spawners), "negative"),
        (lambda f: f.assign(year=f.year.mask(f.year == 1995)), "row 7, column 'year'"),
        (lambda f: f.assign(year=f.year.replace(1991, 1990)), "repeats the year"),
        (lambda f: f.assign(year=pd.to_datetime(f.year.astype(str) + "-07-04")), "'1990-07-04' is not a year"),
        (lambda f: f[["year"]].assign(spawners="1.234", recruits="2.345"), "decimal mark or a thousands separator"),
        (lambda f: pd.concat({"a": f}, axis=1), "2 levels of names"),
        (lambda f: f[:0], "empty: it has 0 rows"),
        (lambda f: f.spawners, r"got Series. Call its to_frame\(\)"),
        (lambda f: f.to_numpy(), "an open file or a pandas DataFrame; got ndarray"),
        (lambda f: f.to_dict(), "got dict"),
        (lambda f: [f, f], "separate arguments"),
        (lambda f: f.to_csv().encode(), "io.BytesIO"),
        (lambda f: None, "got NoneType"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(frame, spoil, message):
    with pytest.raises(InputError, match=message):
        escgoal.read(spoil(frame))


def test_a_last_row_with_no_year_is_named_in_the_notes(frame):
    table = escgoal.read(frame.assign(year=frame.year.mask(frame.year == 2001)))
    assert table.years == YEARS[:-1]
    assert all("with no year: row 13" in shown for shown in (repr(table), table._repr_html_()))


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_open_file_is_read_as_its_path_is_and_left_open(mode):
    with PATH.open(mode) as file:
        assert escgoal.read(file) == escgoal.read(PATH)
        assert not file.closed
    with pytest.raises(InputError, match="must be open for reading"):
        escgoal.read(file)


def test_files_in_memory(frame):
    frame, book = frame.round(), io.BytesIO()
    frame.to_excel(book, index=False)
    with pytest.raises(InputError, match=r"seek\(0\)"):
        escgoal.read(book)
    book.seek(0)
    text = frame.to_csv(index=False)
    for file in (book, io.StringIO(text), io.BytesIO(text.encode("utf-16"))):
        assert escgoal.read(file).columns == {name: tuple(frame[name]) for name in ("spawners", "recruits")}
    with pytest.raises(InputError, match="Open it with 'rb'"):
        escgoal.read(io.TextIOWrapper(io.BytesIO(book.getvalue()), encoding="utf-8"))
    with pytest.raises(InputError, match="too large"):
        escgoal.read(io.BytesIO(bytes(20_000_001)))


def test_an_earlier_file_s_encoding_does_not_garble_text(frame):
    assert escgoal.read(frame.assign(stock="Rivière"), like=ReadOptions(encoding="cp1252")).name == "Rivière"


def test_a_study_made_from_a_frame_reopens(frame, saved, tmp_path):
    table = escgoal.read(frame)
    study = escgoal.Study.of_fit(replace(saved["ar1"].record, table=table), (Source.of(frame),))
    escgoal.save_study(study, tmp_path / "river.escgoal")
    opened = escgoal.open_study(tmp_path / "river.escgoal")
    assert opened.fit().record.table == table == table_of(opened)


def test_results_and_a_path_import_no_heavy_library():
    code = (
        "import sys, escgoal.fits.results, escgoal.reading as r; r.read(sys.argv[1]);"
        "print(*{'pandas', 'plotly', 'arviz', 'xarray', 'escgoal.notebook'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code, PATH], capture_output=True, check=True).stdout.split() == []
