"""A column that looks like an age is read rightly or asked about."""

from pathlib import Path

import pytest

import escgoal
from data.checks.table import overview
from data.errors import InputError
from data.questions import ChoiceError

POOLED = Path(__file__).parent / "tables" / "pooled_brood.csv"


def broods(ages):
    values = ",".join(str(100 * (i + 1)) for i in range(ages.count(",") + 1))
    return f"brood_year,spawners,{ages}\n2001,90,{values}\n2002,80,{values}\n"


def returns(table):
    return {age: table.columns[f"age{age}"][0] for age in table.ages()}


def test_a_pool_is_asked_about_and_then_read_with_the_other_ages():
    with pytest.raises(ChoiceError, match=r"'Age 3-4' .* pool several ages") as refusal:
        escgoal.read(POOLED)
    assert refusal.value.questions[0].roles == ("age3", "age4")
    table = escgoal.read(POOLED, roles={"age4": "Age 3-4"})
    assert returns(table) == {4: 8557, 5: 15687, 6: 4278}
    rows = [line.split(",") for line in POOLED.read_text().splitlines()[1:]]
    assert overview(table)["sum_recruits"] == sum(int(cell) for row in rows for cell in row[2:])


@pytest.mark.parametrize(
    ("ages", "asked"),
    [
        ("Ages 3 & 4,Age 5,Age 6", ["Ages 3 & 4"]),
        ("Age 3 to 4,Age 5", ["Age 3 to 4"]),
        ("Age 3/4,Age 5", ["Age 3/4"]),
        ("Age 3+4,Age 5", ["Age 3+4"]),
        ("age3_4,age5", ["age3_4"]),
        ("Age.3.4,Age.5,Age.6", ["Age.3.4"]),
        ("age34,age5,age6", ["age34"]),
        ("3–4,5,6", ["3–4"]),
        ("Age 3-4,Age 5-6", ["Age 3-4", "Age 5-6"]),
        ("Age 4,Age 5,Age 6-7", ["Age 6-7"]),
        ("Age 2+,Age 3+,Age 4+", ["Age 2+", "Age 3+", "Age 4+"]),
        ("1.2,1.3,Age 7+", ["Age 7+"]),
        ("1.2,1.3,Age 6", ["Age 6"]),
        ("age4,age5,6", ["6"]),
        ("4-Mar,Age 5,Age 6", ["4-Mar"]),
        ("Jacks,age4,age5", ["Jacks"]),
        ("1.2,1.3,Other ages", ["Other ages"]),
        ("age4,age5,Age six", ["Age six"]),
        ("2-ocean,3-ocean", ["2-ocean", "3-ocean"]),
        ("Age 4 wild,Age 5 wild", ["Age 4 wild", "Age 5 wild"]),
        ("42,52,53", ["42", "52", "53"]),
    ],
)
def test_what_is_asked(read, ages, asked):
    with pytest.raises(ChoiceError) as refusal:
        read(broods(ages))
    assert [column for question in refusal.value.questions for column in question.columns] == asked


@pytest.mark.parametrize(
    ("ages", "expected"),
    [
        ("Age 4,Age 5,Age 6+", {4: 100, 5: 200, 6: 300}),
        ("≤3,4,5,>5", {3: 100, 4: 200, 5: 300, 6: 400}),
        ("Age 3 and younger,Age 4,age_5_plus", {3: 100, 4: 200, 5: 300}),
        ("Age 1-2,Age 1-3", {4: 100, 5: 200}),
        ("1-2,2-2,2-3", {4: 100, 5: 200, 6: 300}),
        ("age11,age12", {3: 100, 4: 200}),
        ("4-2,5-2,5-3", {4: 100, 5: 500}),
        ("4₂,5₂,5₃", {4: 100, 5: 500}),
        ("age4,age5,age5_se,mean age,Age 4 length", {4: 100, 5: 200}),
    ],
)
def test_what_is_read(read, ages, expected):
    assert returns(read(broods(ages))) == expected


def test_an_answer_loses_no_other_column(read):
    assert returns(read(broods("1.2,2.4,Age 7+"), roles={"age7": "Age 7+"})) == {4: 100, 7: 500}
    assert returns(read(broods("Jacks,age4,age5"), ignored=("Jacks",))) == {4: 200, 5: 300}
    with pytest.raises(ChoiceError, match="'Age 4'"):
        read(broods("Age 3-4,Age 4,Age 5"), roles={"age4": "Age 3-4"})


def test_returns_in_the_harvest_are_not_dropped_from_a_brood_table(read):
    with pytest.raises(InputError, match="would lack the fish in 'harvest_age4', 'harvest_age5'"):
        read(broods("escapement_age4,escapement_age5,harvest_age4,harvest_age5"))
