"""Expected values are counted directly from the short series shown."""

import numpy as np
import pytest

from data.errors import InputError
from data.goals import GoalPeriod
from models.classical.performance import benchmark_status, goal_performance, kobe


def test_each_year_meets_the_goal_then_in_force():
    goals = [GoalPeriod(year=2005, lower=30), GoalPeriod(year=2001, lower=10, upper=20)]
    record = goal_performance(range(2000, 2010), [5, 10, 20, 25, 0, 25, np.nan, 29, 30, 900], goals)
    outcomes = [None, "within", "within", "above", "below", "below", "below", "within", "within"]
    assert [row.outcome for row in record.rows] == outcomes
    assert (record.below, record.within, record.above, record.longest_run_below) == (3, 4, 1, 2)
    assert [row.moving_mean for row in record.rows] == [None] * 4 + [12, 16] + [None] * 3
    assert record.notes == ("No goal was in force before 2001.",)


def test_a_pink_line_averages_its_own_returns():
    record = goal_performance(range(2001, 2011, 2), [1, 2, 3, 4, 5], [GoalPeriod(year=2000, lower=4)])
    assert (record.rows[-1].moving_mean, record.longest_run_below) == (3, 3)


def test_no_goal_and_bad_histories():
    assert goal_performance([2000], [5], []).why.startswith("No goal")
    with pytest.raises(InputError, match="Two goals take effect in 1990"):
        goal_performance([2000], [5], [GoalPeriod(year=1990, lower=1)] * 2)
    with pytest.raises(InputError, match="at least 1 year"):
        goal_performance([2000], [np.nan], [])


def test_kobe_quadrants():
    plot = kobe(range(2000, 2006), [200, 200, 50, 50, 0, 70], [100, 600, 0, 150, 0, np.nan], [100], [0.5])
    assert plot.quadrant == ("healthy", "overfishing", "depleted", "depleted and overfishing")
    assert plot.escapement_ratio == pytest.approx([2, 2, 0.5, 0.5])
    assert plot.harvest_ratio == pytest.approx([2 / 3, 1.5, 0, 1.5])
    assert "2004" in plot.notes[0]


def test_kobe_pairs_draws_and_keeps_those_with_no_yield():
    plot = kobe([2000], [[90], [90], [300], [90]], [30], [80, 100, 200, 0], [0.5, 0.5, 0.5, 0])
    assert [share[0] for share in plot.probabilities.values()] == [0.5, 0, 0.25, 0.25]
    assert plot.notes[0].startswith("25.0% of draws")


def test_status_zones():
    status = benchmark_status(range(2000, 2004), [10, 25, np.nan, 100], [20, 20, 30, 0], [100, 100, 200, 0], 3)
    assert status.probabilities["red"] == pytest.approx([1, 0.5, 0.25])
    assert status.probabilities["green"] == pytest.approx([0, 0, 0.5])
    assert (status.lower_benchmark, status.upper_benchmark, status.zone[-1]) == (20, 80, "green")
    assert status.recent_escapement == pytest.approx(50)
    assert status.recent_probabilities == {"red": 0.25, "amber": 0.75, "green": 0}


def test_red_wins_where_s_gen_is_above_the_upper_benchmark():
    status = benchmark_status([2000], [85], [90], [100])
    assert status.zone == ("red",)
    assert "S_gen is above" in status.notes[0]


def test_bad_draws():
    with pytest.raises(InputError, match="no sustainable yield in 50%"):
        kobe([2000], [1], [1], [0, 5], [0, 0.5])
    with pytest.raises(InputError, match="both escapement and harvest"):
        kobe([2000], [1], [np.nan], [5], [0.5])
    with pytest.raises(InputError, match="the same number of each"):
        benchmark_status([2000], [1], [1, 2], [5])
