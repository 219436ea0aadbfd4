"""Columns, kinds, stocks, joins and corrections. Expected values are those typed into each small file."""

import pickle
from pathlib import Path

import pytest

import data
from data.errors import InputError
from data.files.source import Source
from data.options import CellEdit, ReadOptions
from data.reader import inspect, read_stock, read_stocks

EXAMPLES = Path(data.__file__).parent / "examples"
LONG = "system,yr,spawn,rec,rec_part\nNorth,2001,10,30,1\nNorth,2002,20,40,2\nSouth,2001,50,70,3\nsouth ,2002,60,x,4\n"


def files(**texts):
    return [Source.from_text(f"{name}.csv", text) for name, text in texts.items()]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.csv")), ids=lambda path: path.stem)
def test_examples_read_as_the_kind_in_their_name(path):
    tables = read_stocks([Source.from_path(path)])
    assert all(f"_{table.kind}" in path.stem for table in tables.values())


@pytest.mark.parametrize(
    ("header", "role", "candidates"),
    [
        ("year,spawn,recruit25,recruit50", "recruits", ("recruit25", "recruit50")),
        ("year,wild_spawners,total_spawners,recruits", "spawners", ("wild_spawners", "total_spawners")),
        ("year,escapement,spawners,recruits", "spawners", ("escapement", "spawners")),
        ("year,escapement,Catch,Catch", "harvest", ("Catch", "Catch (2)")),
        ("year,escapement,rec_catch,other", "harvest", ("rec_catch",)),
        ("year,escapement,Catch (lbs),other", "harvest", ("Catch (lbs)",)),
        ("year,escapement,N,other", "run", ("N",)),
        ("year,harvest,AUC,max_run", "spawners", ("AUC", "max_run")),
    ],
)
def test_a_doubtful_role_is_asked_about(header, role, candidates):
    sources = files(a=f"{header}\n2001,10,20,30\n2002,11,21,31\n")
    reading = inspect(sources)
    assert (reading.table, reading.questions[0].role, reading.questions[0].candidates) == (None, role, candidates)
    assert all(name in str(reading.error) for name in candidates)
    assert inspect(sources, ReadOptions(roles={role: candidates[-1]})).table is not None


def test_any_column_can_be_mapped_or_ignored(read):
    text = "year,weir,weir_cv,SST,catch,sonar\n2001,100,10,-1.5,7,90\n2002,200,20,2,8,180\n"
    table = read(text, roles={"escapement": "WEIR", "cov_sea": "SST", "index_sonar": "sonar"}, ignored=("catch",))
    assert table.columns == {
        "escapement": (100, 200),
        "escapement_cv": (0.1, 0.2),
        "cov_sea": (-1.5, 2),
        "index_sonar": (90, 180),
    }
    assert "in percent" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roles": {"fish": "a"}}, "not a role"),
        ({"roles": {"spawners": "z"}}, "no column 'z'. The columns are year, a, escapement"),
        ({"roles": {"spawners": "a", "recruits": "a"}}, "both"),
        ({"roles": {"spawners": "a", "escapement": "escapement"}}, "Two columns"),
        ({"stock": "a"}, "no stock 'a'"),
        ({"sheet": "one"}, "only a workbook"),
        ({"edits": (CellEdit(file="river.csv", row=9, column="a", text="1"),)}, "no such cell"),
    ],
)
def test_options_that_do_not_fit_the_file(read, options, message):
    with pytest.raises(InputError, match=message):
        read("year,a,escapement\n2001,1,2\n", **options)


def test_the_r_apps_formats(read):
    run = read("Yr,Esc,Run,a1.2,a2.1,a1.3,cv_N,cv_E,cv_H,efn\n2001,50,80,20,5,75,0.2,,0.02,0\n")
    assert run.kind == "run"
    assert run.columns["age4"] == (25,)
    assert (run.columns["run_cv"], run.columns["harvest_cv"], run.columns["age_sample_size"]) == ((0.2,), (0.02,), (0,))
    assert read("Year,Spawner,Recruit,cv_E\n2001,5,9,0.3\n").columns["spawners_cv"] == (0.3,)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("t,u,v\n2001,50,80\n", {"spawners": (50,), "recruits": (80,)}),
        ("2001,50,80\n", {"spawners": (50,), "recruits": (80,)}),
        ("t,u,v,A3,A4\n2001,50,80,1,3\n", {"escapement": (50,), "run": (80,), "age3": (1,), "age4": (3,)}),
    ],
)
def test_reading_by_position_is_offered_and_never_assumed(read, text, columns):
    assert "by_position" in [question.option for question in inspect(files(a=text)).questions]
    assert read(text, by_position=True).columns == columns


@pytest.mark.parametrize(
    "ages",
    ["1.2,2.1,1.3", "a1.2,a2.1,a1.3", "X1.2,X2.1,X1.3", "-1.2,−2.1,1.3ᵃ", "age12,age21,age13", "r4_2,r4_3,r5_2"],
)
def test_age_classes_are_summed_by_total_age(read, ages):
    table = read(f"brood year,spawners,{ages},4,5\n2001,100,30,4,200,15%,85%\n")
    assert (table.kind, table.columns) == ("brood", {"spawners": (100,), "age4": (34,), "age5": (200,)})


@pytest.mark.parametrize("ages", ["age4,age5", "A4,A5", "x4,x5", "Age-4,Age 5", "4,5", "age_4 (%),age_5 (%)"])
def test_names_of_total_ages(read, ages):
    table = read(f"year,escapement,catch,{ages}\n2001,900,50,30,70\n2002,800,60,0,0\n2003,700,70,,100\n")
    assert (table.kind, table.columns["age4"], table.columns["age5"]) == ("run", (30, None, 0), (70, None, 100))


def test_a_column_with_a_role_keeps_its_position(read):
    table = read("t,u,v,w\n2001,50,80,7\n", by_position=True, roles={"spawners": "u"})
    assert table.columns == {"spawners": (50,), "recruits": (80,)}


def test_ages_under_a_spanning_label(read):
    table = read("Brood Year,Escapement,Age class,,Return\n,,1.2,1.3,\n2001,100,30,200,230\n")
    assert table.columns == {"spawners": (100,), "recruits": (230,), "age4": (30,), "age5": (200,)}


def test_a_blank_in_the_main_class_leaves_its_age_unknown(read):
    table = read("brood_year,spawners,1.3,2.2\n2001,100,200,\n2002,100,,5\n")
    assert table.columns["age5"] == (200, None)


def test_age_shares_beside_recruits_are_not_returns(read):
    table = read(
        "year,escapement,total_run,age_3,age_4,rec_E,rec_2\n2001,90,150,0.8,0.2,400,410\n", roles={"recruits": "rec_E"}
    )
    assert (table.kind, table.columns) == ("brood", {"recruits": (400,), "spawners": (90,)})


def test_a_return_that_is_escapement_plus_harvest_is_the_run(read):
    table = read("year,escapement,harvest,total return\n2001,10,20,30\n2002,15,25,40\n")
    assert (table.kind, table.columns["run"]) == ("run", (30, 40))
    assert read("year,escapement,harvest,total return\n2001,10,20,70\n2002,15,25,12\n").kind == "brood"


def test_the_kind_can_be_stated(read):
    text = "year,escapement,age4,age5\n2001,300,150,250\n"
    assert (read(text).kind, read(text, kind="run").kind) == ("brood", "run")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,escapement,run\n2001,9,1\n2002,9,2\n2003,9,3\n", "less than its escapement in 3 years"),
        ("year,escapement,harvest,age4,age5\n2001,9,1,-2,50\n", "'age4': '-2' is negative"),
        ("brood_year,spawners,age4,age5\n2001,9,-999,50\n", "'age4': '-999' is negative, and large"),
        ("year,escapement,escapement_cv\n2001,9000,850\n", "standard error"),
    ],
)
def test_impossible_values(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_long_file_keeps_each_stocks_fault_to_itself():
    tables = read_stocks(files(bay=LONG))
    assert tables["North"].columns == {"spawners": (10, 20), "recruits": (30, 40)}
    assert "row 5, column 'rec': 'x'" in str(pickle.loads(pickle.dumps(tables["South"])))
    assert inspect(files(bay=LONG)).questions[0].candidates == ("North", "South")
    assert read_stock(files(bay=LONG), ReadOptions(stock="north")) == tables["North"]


def test_stocks_under_merged_cells_or_an_unknown_name():
    text = "{},year,escapement\nA,2001,1\n,2002,2\nB,2001,3\n,2002,4\n"
    assert read_stocks(files(a=text.format("River")))["B"].columns == {"escapement": (3, 4)}
    assert read_stocks(files(a=text.format("Unit")))["B"].columns == {"escapement": (3, 4)}
    question = inspect(files(a="Unit,year,escapement\n7,2001,1\n7,2002,2\n9,2001,3\n9,2002,4\n")).questions[0]
    assert (question.role, question.candidates) == ("stock", ("Unit",))


def test_wide_files():
    tables = read_stocks(files(a="year,East,Catch Creek,West,West CV\n2001,10,20,30,0.1\n"))
    assert list(tables) == ["East", "Catch Creek", "West"]
    assert tables["West"].columns == {"escapement": (30,), "escapement_cv": (0.1,)}
    tables = read_stocks(files(a="year,East_spawners,East_recruits,West_spawners,West_recruits\n2001,1,2,3,4\n"))
    assert tables["West"].columns == {"spawners": (3,), "recruits": (4,)}
    with_total = files(a="year,East,West,Total escapement\n2001,10,20,30\n")
    assert read_stock(with_total, ReadOptions(stock="West")).columns == {"escapement": (20,)}


def test_files_are_joined_by_year():
    sources = files(
        elk_esc="year,escapement\n2001,100\n2002,200\n",
        elk_catch="Year;Catch\n2003;30\n2002;20\n",
        elk_age="yr,age4,age5\n2001,3,4\n",
    )
    table = read_stock(sources)
    assert (table.name, table.kind, table.years) == ("elk", "run", (2001, 2002, 2003))
    assert (table.columns["escapement"], table.columns["harvest"]) == ((100, 200, None), (None, 20, 30))


def test_files_that_disagree_are_asked_about():
    sources = files(a="year,escapement\n2001,100\n", b="year,escapement\n2001,101\n")
    question = inspect(sources).questions[0]
    assert question.candidates == ("a.csv:escapement", "b.csv:escapement")
    table = read_stock(sources, ReadOptions(roles={question.role: question.candidates[1]}))
    assert table.columns == {"escapement": (101,)}


def test_a_faulty_cell_is_shown_and_can_be_corrected():
    sources = files(a="Weir counts\nyear,escapement,remark\n2022,449,\n203,756,late\nMean,602,\n")
    reading = inspect(sources)
    cell, file = reading.faulty_cell, reading.files[0]
    assert (cell.file, cell.row, cell.column, cell.text) == ("a.csv", 4, "year", "203")
    assert [row.number for row in file.rows] == [3, 4]
    assert [(row.number, row.reason) for row in file.skipped] == [(1, "above the header"), (5, "a summary")]

    options = ReadOptions(edits=(CellEdit(file=cell.file, row=cell.row, column=cell.column, text="2023"),))
    reading = inspect(sources, ReadOptions.model_validate_json(options.model_dump_json()))
    assert reading.table.years == (2022, 2023)
    assert "Corrected row 4, column 'year' from '203' to '2023'." in reading.table.notes
    assert reading.files[0].roles == {"year": "year", "escapement": "escapement"}
    assert {"harvest", "cov_remark"} <= set(reading.roles_on_offer("remark"))


@pytest.mark.parametrize(
    ("text", "stocks"),
    [
        (
            "species,stock,year,esc\npink,Elk,2001,1\nchum,Elk,2001,2\nchum,Owl,2001,3\n",
            ["Elk pink", "Elk chum", "Owl"],
        ),
        ("river,year,esc\nElk,2001,1\nOwl,2002,2\n", ["Elk", "Owl"]),
        ("year,Upper Elk escapement,Owl escapement\n2001,1,2\n", ["Upper Elk", "Owl"]),
        ("System,Lower,2001,2002,2003,2004,2005\nElk,9,5,6,7,8,9\nOwl,9,7,NS,5,3,2\n", ["Elk", "Owl"]),
    ],
)
def test_stocks_are_kept_apart(text, stocks):
    tables = read_stocks(files(a=text))
    assert [table.name for table in tables.values()] == stocks


def test_three_numbered_returns_in_a_row_are_ages(read):
    table = read("brood_year,spawners,rec3,rec4,rec5\n2001,100,30,200,40\n")
    assert table.columns == {"spawners": (100,), "age3": (30,), "age4": (200,), "age5": (40,)}


def test_a_misnamed_age_is_not_lost(read):
    text = "brood_year,spawners,1.2,1..3,1.4\n2001,100,30,200,40\n"
    with pytest.raises(InputError, match="lies among the ages"):
        read(text)
    assert read(text, roles={"age1.3": "1..3"}).columns["age5"] == (200,)
