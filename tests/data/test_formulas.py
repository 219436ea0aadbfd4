"""Derived columns. Copper River and Alsek are checked against the shipped examples, which follow their reports."""

import pytest

import escgoal
from data.errors import InputError
from data.files.source import Source
from data.options import ReadOptions
from data.reader import read_stock, read_stocks
from data.roles.formulas import MAX_TOKENS, parse, reference
from data.table import YearSelection
from tests.data.sheets import HARVEST, RUN, SPAWNERS, TABLES, YEARS, said, text_of

TEXT = "year,A,B c,Share\n2001,10,4,50%\n2002,20,,25%\n2003,,6,10%\n2004,,,\n"


def test_copper_river_spawners(example):
    table = escgoal.read(TABLES / "copper_components.csv", formulas={"spawners": "[UCR] + 2 * [CRD index]"})
    assert table.spawners.tolist() == example("copper").dropna().spawners.tolist()
    assert table.formulas == {"spawners": "[UCR] + 2 * [CRD index]"}


@pytest.mark.parametrize("formulas", [{}, {"harvest": "[Commercial catch] + [Subsistence catch]"}])
def test_alsek_harvest(example, formulas):
    table = escgoal.read(TABLES / "alsek_two_catches.csv", formulas=formulas)
    assert table.values("harvest").tolist() == example("alsek").harvest.tolist()
    assert table.columns["inriver_run_cv"][5] == 5218 / 55662


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("[A] + 2 * [B c]", (18, None, None, None)),
        ("=(a − [b C]) × 3 ÷ 2", (9, None, None, None)),
        ("A - -1 - 2", (9, 19, None, None)),
        ("sum([A], [B c])", (14, 20, 6, None)),
        ("[A] - IFBLANK([B c]; 0)", (6, 20, None, None)),
        ("IFBLANK([A], 1.5e1 * [B c])", (10, 20, 90, None)),
        ("[A] * [Share]", (5, 5, None, None)),
    ],
)
def test_arithmetic_and_blanks(read, formula, expected):
    assert read(TEXT, formulas={"escapement": formula}).columns == {"escapement": expected}


def test_the_notes_name_the_years_with_blanks(read):
    assert "leaves it unknown in 2002–2003" in said(read(TEXT, formulas={"spawners": "[A] + [B c]"}))
    assert "passes over a blank in 2002–2003" in said(read(TEXT, formulas={"spawners": "SUM(A, [B c])"}))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("__import__('os').getcwd()", "no function here"),
        ("[A] ** 2", "misplaces a sign"),
        ("[A] ^ 2", "cannot be read from '\\^ 2'"),
        ("[A].real", "cannot be read from"),
        ("[A] if 1 else 2", "misplaces a sign"),
        ("SUM(*[A])", "misplaces a sign"),
        ("([A], 1)", "misplaces a sign"),
        ("IFBLANK([A])", "misplaces a sign"),
        ("2 ([A])", "misplaces a sign"),
        ("B c + 1", "square brackets"),
        ("[A", "cannot be read from"),
        ("SUM([A], 1,000)", "comma between digits"),
        ("2 + 2", "names no column"),
        ("", "names no column"),
        ("[A] * 1e999", "too large"),
        ("-" * MAX_TOKENS + "A", "the limit is 200"),
        ("[A] + " * 400, "the limit is 2,000"),
        ("[Z]", "names 'Z', but there is no such column. The columns are year, A"),
        ("[A] / ([B c] - 4)", "divides by 0 in 2001"),
        ("1 / ([A] / 0)", "divides by 0 in 2001–2002"),
        ("[A] - 15", "negative number in 2001"),
        ("[A] * 1e12", "gives more than"),
    ],
)
def test_refusals_name_the_cause(read, formula, message):
    with pytest.raises(InputError, match=message):
        read(TEXT, formulas={"spawners": formula})


def test_the_deepest_formula_that_is_allowed(read):
    depth = (MAX_TOKENS - 1) // 2
    assert read(TEXT, formulas={"spawners": "(" * depth + "A" + ")" * depth}).spawners[0] == 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formulas": {"year": "[A]"}}, "cannot come from a formula"),
        ({"formulas": {"spawners": "A", "escapement": "A"}}, "Two formulas"),
        ({"formulas": {"spawners": "A"}, "roles": {"escapement": "A"}}, "Both a column and a formula"),
    ],
)
def test_formulas_that_clash(read, options, message):
    with pytest.raises(InputError, match=message):
        read(TEXT, **options)


def test_a_fault_outside_the_years_used_leaves_that_year_unknown(read):
    table = read(TEXT, formulas={"spawners": "[A] - 15"}, years=YearSelection(first=2002))
    assert table.columns == {"escapement": (None, 5, None, None)}
    assert "negative number in 2001, outside the years used" in said(table)


def test_a_part_of_a_formula_takes_no_role_unless_it_bears_that_name(read):
    text = text_of("year,Sonar,Harvest above sonar", RUN, HARVEST)
    assert read(text, formulas={"spawners": "Sonar - [Harvest above sonar]"}).columns == {"escapement": SPAWNERS}
    table = read(text_of("year,Escapement,All", SPAWNERS, RUN), formulas={"harvest": "[All] - [Escapement]"})
    assert table.columns == {"escapement": SPAWNERS, "harvest": HARVEST}


def test_a_unit_in_a_name_counts_once(read):
    text = "year,Weir (thousands),Below\n2001,2.5,40\n"
    assert read(text, formulas={"spawners": "[Weir (thousands)] + Below"}).spawners[0] == 2540
    with pytest.raises(InputError, match="already multiplied by 1,000"):
        read(text, formulas={"spawners": "1000 * [Weir (thousands)] + Below"})


def test_columns_of_several_files_and_of_each_stock():
    weir = Source.from_text("weir.csv", "stock,year,count\nElk,2001,10\nElk,2002,20\nOwl,2001,30\nOwl,2002,40\n")
    take = Source.from_text("take.csv", "year,count\n2002,3\n2001,1\n")
    tables = read_stocks([weir, take], ReadOptions(formulas={"spawners": "[weir.csv:count] - [take.csv:count]"}))
    assert [table.columns["escapement"] for table in tables.values()] == [(9, 17), (29, 37)]
    with pytest.raises(InputError, match=r"write it as \[weir.csv:count\]"):
        read_stock([weir, take], ReadOptions(formulas={"spawners": "[count]"}))


def test_any_name_can_be_written():
    assert parse(f"{reference('Catch [fish]')} + 1").columns == ("Catch [fish]",)


def test_a_saved_formula_is_applied_to_new_data(tmp_path):
    options = ReadOptions(formulas={"spawners": "Weir - Broodstock"})
    old = Source.from_text("2006.csv", text_of("year,Weir,Broodstock", RUN[:6], HARVEST[:6], years=YEARS[:6]))
    escgoal.save_study(escgoal.Study((old,)).choosing(read_options=options), tmp_path / "elk.escgoal")
    (tmp_path / "new.csv").write_text(text_of("year,Broodstock,Weir", HARVEST, RUN))
    saved = escgoal.open_study(tmp_path / "elk.escgoal").choices.read_options
    assert escgoal.read(tmp_path / "new.csv", like=saved).columns == {"escapement": SPAWNERS}
