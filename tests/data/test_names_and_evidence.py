"""Shortened names, and roles that the numbers settle."""

import numpy as np
import pytest

from data.files.source import Source
from data.options import ReadOptions
from data.reader import read_stocks
from modules.widgets.questions import answered
from tests.data.sheets import HARVEST, RECRUITS, RUN, SPAWNERS, YEARS, reading, said, text_of

OTHER = (700, 2200, 650, 1300, 3900, 1250, 400, 3000)


@pytest.mark.parametrize(
    "names",
    [
        *("Escap.,Recruits", "escp,RTRN", "Spn,Rec", "S_obs,R_obs", "S.tot,R.tot", "Escmt,Rtn", "spwnrs,rcrts"),
        *("totesc,totret", "S_med,R_med", "Total_Spawners_BroodYear,Total_Recruits", "Esc. est.,Recr."),
    ],
)
def test_shortened_names(read, names):
    assert read(text_of(f"year,{names}", SPAWNERS, RECRUITS)).columns == {"spawners": SPAWNERS, "recruits": RECRUITS}


@pytest.mark.parametrize(
    "name", ["est", "spr", "span", "res", "hat", "hrs", "sar", "R_hat", "cat", "S_lwr", "esc_upr", "prev_return"]
)
def test_look_alikes_get_no_role(read, name):
    assert read(text_of(f"year,escapement,{name}", SPAWNERS, OTHER)).columns == {"escapement": SPAWNERS}


def test_bounds_are_no_rivals(read):
    table = read(text_of("year,S_lwr,S_med,S_upr,R_med", OTHER, SPAWNERS, RUN, RECRUITS))
    assert table.columns == {"spawners": SPAWNERS, "recruits": RECRUITS}


def test_adfgs_own_format_loads_unchanged(read):
    fives = [run - 100 for run in RUN]
    table = read(text_of('"yr","S","N","A4","A5"', SPAWNERS, RUN, [100] * 8, fives))
    assert (table.kind, table.columns["run"], table.columns["age5"]) == ("run", RUN, tuple(fives))


def test_an_n_below_the_escapement_may_be_a_sample():
    assert reading(text_of("yr,S,N", SPAWNERS, HARVEST)).questions[0].candidates == ("N",)


@pytest.mark.parametrize(
    ("header", "columns", "reason"),
    [
        ("year,weir_esc,aerial_esc,catch,run", (SPAWNERS, OTHER, HARVEST, RUN), "run = escapement + harvest"),
        ("year,xq,xz,catch,run", (OTHER, SPAWNERS, HARVEST, RUN), "run = escapement + harvest"),
        (
            "year,old_spawners,new_spawners,recruits,R/S",
            (OTHER, SPAWNERS, RECRUITS, np.round(np.divide(RECRUITS, SPAWNERS), 1)),
            "is R ÷ S",
        ),
        (
            "year,old_spawners,new_spawners,recruits,ln(R/S)",
            (OTHER, SPAWNERS, RECRUITS, np.round(np.log(np.divide(RECRUITS, SPAWNERS)), 2)),
            "is R ÷ S",
        ),
        (
            "year,wild_spawners,hatchery_spawners,total_spawners",
            (np.subtract(SPAWNERS, OTHER), OTHER, SPAWNERS),
            "it is their sum",
        ),
        ("year,Escapement_Jack,Escapement_Adult", (OTHER, SPAWNERS), "jacks are not counted"),
        ("year,spawners,escapement", (np.add(SPAWNERS, 0.0), SPAWNERS), "the same numbers"),
        ("year,Weir", (SPAWNERS,), "way of counting"),
        ("year,ObsE,xq,catch,run", (OTHER, SPAWNERS, HARVEST, RUN), "run = escapement + harvest"),
        ("year,Tags in escapement,Wild escapement", (OTHER, SPAWNERS), "not used: Tags"),
        ("# Total = escapement above the weir\nyear,Total,Days", (SPAWNERS, OTHER), "a line above the header"),
    ],
)
def test_the_numbers_settle_a_role_and_the_note_says_how(read, header, columns, reason):
    table = read(text_of(header, *columns))
    assert tuple(table.spawners) == SPAWNERS
    assert reason in said(table)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("year,weir_esc,aerial_esc,catch,run", (SPAWNERS, OTHER, HARVEST, RECRUITS)),
        ("year,esc_count,esc_expanded", (OTHER, SPAWNERS)),
        ("year,wild_spawners,hatchery_spawners,total_spawners", (OTHER, HARVEST, SPAWNERS)),
        ("year,Weir,Sonar", (SPAWNERS, OTHER)),
        ("year,Wild,Hatchery,Total", (SPAWNERS, HARVEST, RUN)),
        ("year,Adults,Smolts", (SPAWNERS, RECRUITS)),
        ("year,EFS", (SPAWNERS,)),
        ("year,hor_spwn,nor_spwn", (SPAWNERS, OTHER)),
    ],
)
def test_what_the_numbers_leave_open_is_asked_and_never_as_a_choice_of_stock(header, columns):
    asked = reading(text_of(header, *columns)).questions
    assert asked[0].role == "spawners"
    assert "stock" not in [question.option for question in asked]


def test_columns_beside_a_column_of_stocks_are_no_stocks():
    text = text_of("year,population,Recommended,Visits", ["Elk"] * 8, SPAWNERS, OTHER)
    assert reading(text).questions[0].role == "spawners"


def test_a_lone_count_is_not_taken_from_a_file_of_catches():
    text = text_of("year,Count", HARVEST)
    assert reading(text, "elk.csv").table.columns == {"escapement": HARVEST}
    assert reading(text, "elk_catch.csv").questions[0].role == "spawners"


def test_catches_of_different_fisheries_are_added_and_others_may_be(read):
    parts = np.subtract(HARVEST, 100), [100] * 8
    table = read(text_of("year,escapement,H_com,Subsistence catch", SPAWNERS, *parts))
    assert (table.columns["harvest"], table.formulas) == (HARVEST, {"harvest": "[H_com] + [Subsistence catch]"})
    text = text_of("year,escapement,June catch,July catch", SPAWNERS, *parts)
    (question,) = reading(text).questions
    options = answered(ReadOptions(), {"formula": question.summed, "role": question.role})
    assert read(text, **dict(options)).columns["harvest"] == HARVEST


def test_a_recreational_harvest_is_no_recruits(read):
    table = read(text_of("year,spwn,rec_har,total_har,run", SPAWNERS, OTHER, HARVEST, RUN))
    assert table.columns == {"escapement": SPAWNERS, "harvest": HARVEST, "run": RUN}


def test_numbered_stocks_whose_years_do_not_overlap():
    assert reading(text_of("year,PopID,spawners", [1] * 4 + [2] * 4, SPAWNERS)).questions[0].candidates == ("1", "2")


def test_no_sum_is_made_that_might_leave_a_fishery_out():
    text = text_of("year,escapement,H.com,H.sub,H.test", SPAWNERS, HARVEST, OTHER, [7] * 8)
    assert reading(text).questions[0].role == "harvest"


def test_a_measure_that_is_asked_for_as_a_stock_is_still_given(read):
    text = text_of("year,hor_spawners,nor_spawners", OTHER, SPAWNERS)
    assert read(text, stock="nor").columns == {"escapement": SPAWNERS}


def test_an_inriver_catch_is_no_inriver_run(read):
    assert "inriver_run" not in read(text_of("year,escapement,catch,Inriver", SPAWNERS, HARVEST, OTHER)).columns


def test_a_question_says_what_its_answers_do_and_can_be_declined(read):
    text = text_of("year,spawners,recruit25,recruit50", SPAWNERS, RECRUITS, OTHER)
    (question,) = reading(text).questions
    assert "is read as all the fish that each year's spawners produced" in question.message
    assert "--without recruits" in question.message
    options = answered(ReadOptions(), {"without": question.role})
    assert read(text, **dict(options)).columns == {"escapement": SPAWNERS}


def test_declining_the_spawners_or_the_stocks_leads_to_another_question():
    text = text_of("year,Elk,Owl", SPAWNERS, OTHER)
    question = reading(text).questions[0]
    assert (question.option, question.role, bool(question.declined)) == ("stock", "stock", True)
    assert reading(text, roles={"stock": ""}).questions[0].role == "spawners"
    last = reading(text, roles={"spawners": ""}).questions[0]
    assert ("formula" in last.message, last.declined) == (True, "")


@pytest.mark.parametrize("name", ["Stocks", "nwr_stock_name", "COMMON_POPULATION_NAME", "Management Group"])
def test_names_of_a_column_of_stocks(name):
    labels = ["Elk"] * 8 + ["Owl"] * 8
    text = text_of(f"year,id,{name},spawners", [7] * 8 + [9] * 8, labels, SPAWNERS + OTHER, years=YEARS * 2)
    stocks = read_stocks([Source.from_text("a.csv", text)])
    assert {name: tuple(table.spawners) for name, table in stocks.items()} == {"Elk": SPAWNERS, "Owl": OTHER}


def test_a_second_column_tells_stocks_of_one_name_apart():
    rivers, timing = ["Elk"] * 16 + ["Owl"] * 8, ["spring"] * 8 + ["fall"] * 16
    text = text_of("year,river,timing,esc", rivers, timing, SPAWNERS + OTHER + RUN, years=YEARS * 3)
    assert reading(text).questions[0].candidates == ("Elk spring", "Elk fall", "Owl")
    assert tuple(reading(text, stock="Elk fall").table.spawners) == OTHER


def test_the_brood_year_goes_with_recruits(read):
    later = [year + 2 for year in YEARS]
    assert read(text_of("return_year,brood_year,S,R", YEARS, SPAWNERS, RECRUITS, years=later)).years == YEARS
    assert reading(text_of("return_year,brood_year,S", YEARS, SPAWNERS, years=later)).questions[0].role == "year"
