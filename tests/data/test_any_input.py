"""Whatever the input, the reader gives a table or an InputError, and what follows takes any table it gives."""

import contextlib
import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from data.checks.table import check, overview
from data.errors import InputError
from data.files.source import Source
from data.goals import read_current_goals, read_goal_history
from data.options import ReadOptions
from data.prepare.ages import age_samples, run_totals
from data.prepare.brood import brood_table, year_status
from data.reader import inspect, read_stock, read_stocks
from data.table import AgeOptions, StockTable, YearSelection
from data.templates import TEMPLATES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(
    derandomize=True, database=None, deadline=None, max_examples=300, suppress_health_check=[HealthCheck.too_slow]
)

NAMES = ["year", "Brood Year", "stock", "spawners", "escapement", "recruits", "Return", "harvest", "run", "age3", "A4"]
NAMES += ["1.2", "1.3", "harvest_age4", "cv_E", "CV", "efn", "index_a", "cov_b", "", "Elk", "Elk catch", "lower"]
NAMES += ["escp", "S.tot", "N", "SE", "ER", "R/S", "Series", "Value", "age", "Weir", "Sport catch", "H_com"]
ODD = ["", "NA", "0", "-3", "1,234", "1.234", "0,5", "50%", "1e400", "1e-320", "203", "2001a", "Mean", '"', "year", "#"]
ODD += ["-", "c", "-99", "07", "Escapement", "c A note"]

names = st.sampled_from(NAMES)
odd_cells = st.sampled_from(ODD + NAMES) | st.text(max_size=4)
formulas = st.sampled_from(["[spawners] - [year] / 2", "SUM(spawners, 1)", "1 / spawners"]) | st.lists(
    st.sampled_from(["[spawners]", "year", "0", "2.5", *"+-*/(),[]", "SUM(", "IFBLANK("]), max_size=7
).map(" ".join)
options = st.just(ReadOptions()) | st.builds(
    ReadOptions,
    roles=st.dictionaries(st.sampled_from(["year", "stock", "spawners", "run", "age4", "cov_x"]), names, max_size=1),
    return_age=st.sampled_from([None, 2]),
    by_position=st.booleans(),
    kind=st.sampled_from([None, "brood", "run", "escapement"]),
    decimal=st.sampled_from([None, ","]),
    formulas=st.dictionaries(
        st.sampled_from(["spawners", "harvest", "age4", "cov_x", "harvest_rate"]), formulas, max_size=1
    ),
    block=st.sampled_from([None, None, 2]),
    stock=st.sampled_from([None, None, "Elk"]),
    years=st.sampled_from([YearSelection(), YearSelection(first=2003, last=2008)]),
)


def with_block_below(rows):
    return [*rows, [""], ["Workings"], ["Year", "Weir"], *(row[:2] for row in rows[1:4])]


def with_block_beside(rows):
    return [[*row, "", *other] for row, other in zip(rows, [rows[0], *rows[:0:-1]], strict=True)]


def under_labels(rows):
    blanks = [""] * (len(rows[0]) - 2)
    return [["", "Elk", *blanks, "Owl", *blanks], *([*row, *row[1:]] for row in rows)]


def in_rows(rows):
    cells = ([name, row[0], cell] for row in rows[1:] for name, cell in zip(rows[0][1:], row[1:], strict=True))
    return [["Series", "Year", "Value"], *cells]


@st.composite
def tables(draw):
    header = ["year", *draw(st.lists(st.just("spawners"), max_size=1)), *draw(st.lists(names, max_size=6, unique=True))]
    numbers = st.sampled_from(["", "0", "1"]) | st.integers(0, 9999).map(str)
    rows = [header] + [[str(2000 + i), *(draw(numbers) for _ in header[1:])] for i in range(draw(st.integers(0, 12)))]
    rows = draw(
        st.sampled_from([lambda rows: rows] * 3 + [with_block_below, with_block_beside, under_labels, in_rows])
    )(rows)
    for _ in range(draw(st.integers(0, 3))):
        row = draw(st.sampled_from(rows))
        at = draw(st.integers(0, len(row)))
        row[at : at + draw(st.sampled_from([1, 1, 1, 0, 9]))] = [draw(odd_cells)]
    delimiter = draw(st.sampled_from(",;\t "))
    return "\n".join(delimiter.join(row) for row in rows).encode(draw(st.sampled_from(["utf-8", "utf-16"])))


@st.composite
def damaged_templates(draw):
    content = draw(st.sampled_from([template.text for template in TEMPLATES.values()])).encode()
    at = draw(st.integers(0, len(content)))
    return content[:at] + draw(st.binary(max_size=6)) + content[at + draw(st.integers(0, 20)) :]


def table_or_error(contents, read_options):
    sources = [Source(f"{i}.csv", content) for i, content in enumerate(contents)]
    reading = inspect(sources, read_options)
    assert (reading.table is None) != (reading.error is None)
    with contextlib.suppress(InputError):
        assert read_stocks(sources, read_options)
    for read_goals in (read_goal_history, read_current_goals):
        with contextlib.suppress(InputError):
            read_goals(sources[0])
    if table := reading.table:
        assert StockTable.model_validate_json(table.model_dump_json()) == table
        assert len(year_status(table)) == len(table.years)
        json.dumps([overview(table), *(finding.message for finding in check(table))], allow_nan=False)
        for ages in (AgeOptions(), AgeOptions(incomplete="prorate"), AgeOptions(oldest=4, outer="drop")):
            with contextlib.suppress(InputError):
                age_samples(table, "age", ages)
                check(brood_table(table, ages))
    else:
        assert str(reading.error)


@seeded
@given(st.lists(tables(), min_size=1, max_size=2), options)
def test_tables_with_faults(contents, read_options):
    table_or_error(contents, read_options)


@seeded
@given(damaged_templates() | st.binary() | st.text("12.,;\t\n\"' ayer#").map(str.encode), options)
def test_any_bytes(content, read_options):
    table_or_error([content], read_options)


counts = st.lists(st.integers(5000, 900_000), min_size=8, max_size=8, unique=True)


@settings(seeded, max_examples=120)
@given(
    counts,
    counts,
    st.sampled_from(["Escapement", "Escap.", "escp", "Spn", "S_obs"]),
    st.sampled_from(["Harvest", "Catch", "hvst", "H_tot"]),
    st.sampled_from([list, with_block_below, with_block_beside, under_labels, in_rows]),
    st.sampled_from(["{}", "{:,}"]),
    st.booleans(),
)
def test_every_layout_gives_the_numbers_that_were_put_in(spawners, harvest, escapement, catch, layout, form, derived):
    rows = [["Year", escapement, catch]]
    rows += [[str(1995 + i), *map(form.format, pair)] for i, pair in enumerate(zip(spawners, harvest, strict=True))]
    source = Source.from_text("elk.txt", "\n".join("\t".join(row) for row in layout(rows)))
    formulas = {"run": f"[{escapement}] + 2 * [{catch}] - [{catch}]"} if derived else {}
    options = ReadOptions(stock="Owl" if layout is under_labels else None, block=1, formulas=formulas)
    table = read_stock([source], options)
    assert table.years == tuple(range(1995, 2003))
    assert [column.tolist() for column in run_totals(table)] == [spawners, harvest, np.add(spawners, harvest).tolist()]
