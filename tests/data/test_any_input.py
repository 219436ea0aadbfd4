"""Whatever the input, the reader gives a table or an InputError, and what follows takes any table it gives."""

import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.ages import age_samples
from data.brood import brood_table, year_status
from data.checks import check, overview
from data.errors import InputError
from data.goals import read_current_goals, read_goal_history
from data.options import ReadOptions
from data.reader import inspect
from data.source import Source
from data.table import AgeOptions, StockTable
from data.templates import TEMPLATES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)

NAMES = ["year", "Brood Year", "stock", "spawners", "escapement", "recruits", "Return", "harvest", "run", "age3", "A4"]
NAMES += ["1.2", "1.3", "harvest_age4", "cv_E", "CV", "efn", "index_a", "cov_b", "", "Elk", "Elk catch", "lower"]
ODD = ["", "NA", "0", "-3", "1,234", "1.234", "0,5", "50%", "1e400", "1e-320", "203", "2001a", "Mean", '"', "year", "#"]

names = st.sampled_from(NAMES)
odd_cells = st.sampled_from(ODD + NAMES) | st.text(max_size=4)
options = st.just(ReadOptions()) | st.builds(
    ReadOptions,
    roles=st.dictionaries(st.sampled_from(["year", "stock", "spawners", "run", "age4", "cov_x"]), names, max_size=1),
    return_age=st.sampled_from([None, 2]),
    by_position=st.booleans(),
    kind=st.sampled_from([None, "brood", "run", "escapement"]),
    decimal=st.sampled_from([None, ","]),
)


@st.composite
def tables(draw):
    header = ["year", *draw(st.lists(st.just("spawners"), max_size=1)), *draw(st.lists(names, max_size=6, unique=True))]
    numbers = st.sampled_from(["", "0", "1"]) | st.integers(0, 9999).map(str)
    rows = [header] + [[str(2000 + i), *(draw(numbers) for _ in header[1:])] for i in range(draw(st.integers(0, 12)))]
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
