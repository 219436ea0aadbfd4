"""New data for a stock. The expected tables are the rows that were typed, laid over one another."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import escgoal
from data.errors import InputError
from data.files.source import Source
from data.options import CellEdit, ReadOptions
from data.prepare.changes import with_new_years_only
from escgoal.stocks.files.archive import pack, unpack
from escgoal.stocks.new_data import new_data
from escgoal.stocks.study import table_of
from tests.data.sheets import HARVEST, RECRUITS, RUN, SPAWNERS, YEARS, text_of
from tests.stocks import brood

BROODS = text_of("year,spawners,recruits", SPAWNERS, [*RECRUITS[:7], ""])


def study_of(text, **options):
    return escgoal.Study((Source.from_text("elk.csv", text),)).choosing(read_options=ReadOptions(**options))


def offered(study, text, name="new.csv"):
    return new_data(study, (Source.from_text(name, text),))


def test_only_the_new_and_revised_rows():
    new = offered(study_of(BROODS), "Year,Spawners,Recruits\n2007,2850,\n2008,,8400\n2009,700,\n", "elk.csv")
    assert (new.table.name, new.table.years) == ("elk", (*YEARS, 2009))
    assert new.table.columns == {"spawners": (*SPAWNERS[:6], 2850, 3600, 700), "recruits": (*RECRUITS, None)}
    assert (new.changes.added_years, new.changes.completed_years) == ((2009,), (2008,))
    assert new.changes.revisions == ((2007, "spawners", 2800, 2850),)
    assert new.doubt is None


def test_a_whole_table_replaces_the_files_and_keeps_the_roles():
    def sheet(years):
        return text_of("year,spawners,low,best", *(c[: len(years)] for c in (SPAWNERS, HARVEST, RECRUITS)), years=years)

    new = offered(study_of(sheet(YEARS[:5]), roles={"recruits": "best"}), sheet(YEARS))
    assert ([source.name for source in new.sources], new.table.name) == (["new.csv"], "elk")
    assert (new.table.columns["recruits"], new.changes.added_years) == (RECRUITS, YEARS[5:])


@pytest.mark.parametrize(
    ("text", "options", "rows", "expected"),
    [
        (text_of("yr,S,N", SPAWNERS, RUN), {}, "yr,S,N\n2009,5,9", {"escapement": 5, "run": 9}),
        (
            text_of("year,Weir,Taken", RUN, HARVEST),
            {"formulas": {"spawners": "Weir - Taken"}},
            "year,Weir,Taken\n2009,9,4",
            {"escapement": 5},
        ),
        (
            text_of("year,Weir,Taken", RUN, HARVEST),
            {"formulas": {"spawners": "Weir - Taken"}},
            "year,escapement\n2009,5",
            {"escapement": 5},
        ),
        (text_of("year,Elk,Owl", SPAWNERS, RUN), {"stock": "Owl"}, "year,Elk,Owl\n2009,1,5", {"escapement": 5}),
        (
            text_of("year,stock,esc", ["Owl"] * 8, RUN),
            {},
            "year,stock,esc\n2009,Elk,1\n2009,owl,5",
            {"escapement": 5},
        ),
    ],
)
def test_a_few_rows_are_read_as_the_earlier_ones_were(text, options, rows, expected):
    study = study_of(text, **options)
    new = offered(study, rows)
    assert {role: values[-1] for role, values in new.table.columns.items()} == expected
    assert (new.changes.added_years, new.changes.revisions) == ((2009,), ())


@pytest.mark.parametrize("rows", ["year,stock,esc\n2009,Elk,1", "year,Elk,Pine\n2009,1,2", "year,note\n2009,late"])
def test_rows_that_hold_nothing_of_the_stock_are_refused(rows):
    with pytest.raises(InputError, match=r"has no stock 'Owl'|none of its columns"):
        offered(study_of(text_of("year,stock,esc", ["Owl"] * 8, RUN)), rows)


def test_a_correction_follows_its_cell_until_the_sheet_is_mended():
    faulty = BROODS.replace("2003,900", "2003,9OO")
    study = study_of(faulty, edits=(CellEdit(file="elk.csv", row=4, column="spawners", text="900"),))
    assert offered(study, f"Elk River, 2009\n\n{faulty}2009,700,\n").table.spawners[2] == 900
    mended = offered(study, BROODS.replace("2003,900", "2003,950"))
    assert (mended.table.spawners[2], mended.options.edits) == (950, ())
    assert "dropped, since their cells have changed: 1" in " ".join(mended.notes)


def test_another_stocks_numbers_are_doubted_and_refused_unless_vouched_for(tmp_path):
    (other := tmp_path / "elk.csv").write_text(text_of("year,spawners,recruits", HARVEST, RECRUITS))
    with pytest.raises(InputError, match="may be another stock's"):
        escgoal.update(study_of(BROODS), other)
    assert tuple(table_of(escgoal.update(study_of(BROODS), other, same_stock=True).study).spawners) == HARVEST


def test_years_beyond_the_chosen_ones_are_pointed_out():
    study = study_of(BROODS).choosing(spec=escgoal.ModelSpec(years=escgoal.YearSelection(last=2007)))
    assert "end in 2007, so 2009 " in " ".join(offered(study, "year,spawners\n2009,5").notes)


def test_a_completed_brood_is_new_and_a_changed_one_is_revised():
    before, after = brood([10, 20, 30], [50, 60, 0]), brood([11, 20, 31, 40], [50, 66, 70, None])
    assert with_new_years_only(before, after).columns == {"spawners": (10, 20, 31, 40), "recruits": (50, 60, 70, None)}


rows = st.dictionaries(st.integers(2001, 2012), st.tuples(st.integers(1, 9999), st.integers(1, 9999)), min_size=1)


@settings(max_examples=40)
@given(rows, st.lists(rows, max_size=4))
def test_any_run_of_updates_gives_the_latest_number_for_each_year(first, updates):
    def text(years):
        return "year,spawners,recruits\n" + "".join(f"{year},{s},{r}\n" for year, (s, r) in years.items())

    study, expected = study_of(text(first)), dict(first)
    for update in updates:
        new = offered(study, text(update), "elk.csv")
        assert set(new.changes.added_years) == update.keys() - expected.keys()
        study, expected = unpack(pack(new.applied_to(study))), expected | update
    table = table_of(study)
    assert dict(zip(table.years, zip(*table.columns.values(), strict=True), strict=True)) == expected
