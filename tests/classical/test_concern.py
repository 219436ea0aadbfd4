"""The stock-of-concern screen, against records worked by hand and against trying every missing year."""

from itertools import product

import numpy as np
import pytest

from data.errors import InputError
from data.goals import GoalPeriod
from models.classical.concern import concern_screen
from models.series.concern_rule import ConcernRule

GOAL = [GoalPeriod(year=2000, lower=100)]
COUNTS = {"x": 99, "o": 100, "?": np.nan}


def screen(record, step=1, goals=GOAL, **options):
    return concern_screen(2000 + step * np.arange(len(record)), [COUNTS[mark] for mark in record], goals, **options)


def test_a_stock_is_listed_after_4_misses_in_5_and_stays_so_until_it_meets_4_in_5():
    rows = screen("oxxoxxooxooo").escapement
    assert [row.year for row in rows if row.state == "listed"] == [2005, 2006, 2007, 2008, 2009]
    assert {row.year: row.change for row in rows if row.change} == {2005: "listing", 2010: "delisting"}
    assert [row.state for row in rows[:4]] == ["too few years"] * 3 + ["not listed"]
    assert "would stay listed" in screen("oxxoxxoo").why


def test_the_rule_can_be_set_and_a_pink_line_counts_its_own_returns():
    rows = screen("oxxoo", step=2, rule=ConcernRule(misses=2, span=3)).escapement
    assert {row.year: row.change for row in rows if row.change} == {2004: "listing", 2008: "delisting"}
    with pytest.raises(InputError, match="6 of 5"):
        ConcernRule.of(misses=6)


def test_each_year_is_judged_by_the_goal_then_in_force():
    goals = [GoalPeriod(year=2002, lower=100), GoalPeriod(year=2005, lower=50)]
    rows = screen("xxxxxxx", goals=goals).escapement
    assert [(row.year, row.missed) for row in rows] == [(2002 + k, k < 3) for k in range(5)]
    assert rows[-1].state == "not listed"
    with pytest.raises(InputError, match="No goal"):
        screen("xx", goals=[GoalPeriod(year=2010, lower=1)])


def test_a_missing_year_leaves_the_result_open_only_when_it_could_change_it():
    def listed(record):
        state = False
        for end in range(1, len(record) + 1):
            span = record[max(0, end - 5) : end]
            state = True if span.count("x") >= 4 else False if span.count("o") >= 4 else state
        return state

    for middle in product("xo?", repeat=6):
        record = f"x{''.join(middle)}o"
        possible = {listed("".join(own)) for own in product(*("xo" if mark == "?" else mark for mark in record))}
        expected = "undetermined" if len(possible) == 2 else "listed" if possible == {True} else "not listed"
        assert screen(record).escapement[-1].state == expected, record
    assert "2002 is not known" in screen("xx?xo").notes[0]


def test_a_miss_with_enough_fish_points_to_the_fishery():
    found = screen("xxxxo", run=[99, 150, 100, 99, np.nan])
    assert (found.escapement[-1].state, found.run[-1].state) == ("listed", "not listed")
    assert [row.missed for row in found.run] == [True, False, False, True, False]
    assert "In 2001–2002 the run was enough" in found.why
