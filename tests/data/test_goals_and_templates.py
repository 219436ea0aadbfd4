import pytest

from data.errors import InputError
from data.files.source import Source
from data.goals import UNDATED, GoalPeriod, read_current_goals, read_goal_history
from data.templates import TEMPLATES


def source(text):
    return Source.from_text("goals.csv", text)


@pytest.mark.parametrize("name", ["brood", "brood_by_age", "run", "escapement"])
def test_table_templates_read_with_every_column(read, name):
    text = TEMPLATES[name].text
    table = read(text)
    assert name.startswith(table.kind)
    assert set(table.columns) == set(text.split()[0].split(",")[1:])


def test_goal_templates():
    assert read_goal_history(source(TEMPLATES["goal_history"].text)) == (
        GoalPeriod(year=1995, lower=20000),
        GoalPeriod(year=2010, lower=25000, upper=55000),
    )
    goals = read_current_goals(source(TEMPLATES["current_goals"].text))
    assert goals == {
        "First River": GoalPeriod(year=2010, lower=25000, upper=55000, type="BEG"),
        "Second River": GoalPeriod(year=UNDATED, lower=8000, type="lower-bound SEG"),
    }


def test_messy_goal_files():
    text = "Goals\n\nYear adopted\tLower bound\tUpper bound\n2010a\t25,000\t55,000\n1995\t20,000\t---\na Revised\n"
    assert read_goal_history(source(text)) == read_goal_history(source(TEMPLATES["goal_history"].text))
    text = "System;Goal lower;Goal upper\nSockeye;;\nLower Elk;1 500;3 000\nLow Creek;NA;NA\n"
    assert read_current_goals(source(text)) == {"Lower Elk": GoalPeriod(year=UNDATED, lower=1500, upper=3000)}
    text = "Stock,Lower,Goal type,Year adopted,Last review year\nElk,5,LB SEG,2002,2020\nOwl,6,interim,1990s,2020\n"
    assert [(goal.type, goal.year) for goal in read_current_goals(source(text)).values()] == [
        ("lower-bound SEG", 2002),
        (None, UNDATED),
    ]


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_goal_history, "year,lower,upper\n2001,9,5\n", "row 2, column 'upper': '5' is below"),
        (read_goal_history, "year,lower,upper\n2001,,5\n", "row 2, column 'lower'"),
        (read_goal_history, "year,lower\n2001,1\n2001,2\n", "repeats the year"),
        (read_goal_history, "year,goal\n2001,1\n", "no column 'lower'"),
        (read_goal_history, "year,lower,top\n2001,1,5\n", "no column 'upper'"),
        (read_current_goals, "stock,lower\nElk,1\nelk,2\n", "already has a goal"),
        (read_current_goals, "stock,lower\nElk,many\nOwl,2\n", "'many' is not a number"),
    ],
)
def test_faulty_goal_files(reader, text, message):
    with pytest.raises(InputError, match=message):
        reader(source(text))
