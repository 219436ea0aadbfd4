import pytest

import escgoal
from data.errors import InputError
from escgoal.checks.simulation import Scenario, maturity_of
from escgoal.reports.topics.simulation import deciding_table
from models.numbers import number
from models.posterior.goals import CURRENT


def test_percents_by_age_make_a_schedule():
    assert maturity_of({5: 80, 3: 0, 4: 20}) == {4: 0.2, 5: 0.8}
    assert maturity_of({}) == {}


@pytest.mark.parametrize("percents", [{4: 20}, {4: 0}, {4: 0.2, 5: 0.8}, {4: 110, 5: -10}, {4: 60, 5: 60}])
def test_percents_that_are_no_schedule_are_refused(percents):
    with pytest.raises(InputError, match="100"):
        maturity_of(percents)


def test_the_deciding_table_sets_each_harvest_against_the_current_goal(example_results):
    goals = [escgoal.Goal(lower=50_000, upper=60_000), escgoal.Goal(lower=18_000, upper=30_000, name=CURRENT)]
    made = escgoal.simulate(example_results("tahltan"), goals, Scenario(maturity={5: 1}))
    high, current = made.outcomes
    loss = -made.differences[0].harvest_change
    assert [row[1:] for row in deciding_table(made).rows] == [
        [f"{number(high.harvest_median)} (−{loss:.0%})", high.years_closed, high.years_below, high.chance_of_collapse],
        [current.harvest_median, current.years_closed, current.years_below, current.chance_of_collapse],
    ]
