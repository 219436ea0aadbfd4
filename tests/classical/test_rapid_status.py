"""Rapid status, against its definitions and the decision tree of DFO's worked examples."""

import numpy as np
import pytest
from scipy.stats import gmean

from data.errors import InputError
from models.classical.performance import capacity_status
from models.classical.rapid_status import Benchmarks, decide, rapid_status

YEARS = np.arange(1990, 2012)
COUNTS = np.round(20_000 * np.exp(np.sin(YEARS) - 0.03 * (YEARS - 1990)))
MARKS = Benchmarks(4_000, 20_000)


def test_the_metrics_use_only_the_years_so_far():
    rows = rapid_status(YEARS, COUNTS, 4).rows
    assert [rows[2].generation_mean, rows[10].percent_change, rows[13].long_term_trend] == [None] * 3
    for end in range(15, len(YEARS) + 1):
        row, mean = rows[end - 1], gmean(COUNTS[end - 4 : end])
        line = np.exp(np.polyval(np.polyfit(range(12), np.log(COUNTS[end - 12 : end]), 1), [0, 11]))
        expected = mean, 100 * mean / gmean(COUNTS[:end]), 100 * (line[1] / line[0] - 1)
        assert (row.generation_mean, row.long_term_trend, row.percent_change) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("mean", "trend", "change", "benchmarks", "absolute", "expected"),
    [
        (1_499, 500, 50, Benchmarks(10, 20), True, ("red", "high")),
        (1_499, 500, 50, Benchmarks(10, 20), False, ("green", "high")),
        (9_999, 500, 50, Benchmarks(10, 20), True, ("amber", "high")),
        (3_999, 500, 50, MARKS, True, ("red", "high")),
        (21_999, 10, -90, MARKS, True, ("amber", "high")),
        (22_000, 10, -90, MARKS, True, ("green", "high")),
        (5_000, 78, 0, None, True, ("red", "medium")),
        (5_000, 500, -90, None, True, ("amber", "medium")),
        (50_000, 500, -71, None, True, ("red", "medium")),
        (500, 233, -70, None, False, ("green", "low")),
        (50_000, 79, None, None, True, ("amber", "low")),
        (50_000, None, -90, None, True, (None, None)),
        (None, None, None, MARKS, True, (None, None)),
    ],
)
def test_each_end_of_the_tree(mean, trend, change, benchmarks, absolute, expected):
    assert decide(mean, trend, change, benchmarks, absolute)[:2] == expected


def test_a_generation_with_a_gap_has_no_status_and_a_zero_is_red():
    gap = rapid_status(np.delete(YEARS, 19), np.delete(COUNTS, 19), 4, MARKS)
    assert [row.year for row in gap.rows[3:] if row.status is None] == [2009, 2010, 2011]
    assert "no rapid status for 2011" in gap.why
    zero = rapid_status(YEARS, np.where(YEARS == 2005, 0, COUNTS), 4)
    assert [row.year for row in zero.rows if row.generation_mean == 0] == [2005, 2006, 2007, 2008]
    assert zero.rows[-1].long_term_trend == pytest.approx(100 * gmean(COUNTS[-4:]) / gmean(COUNTS[YEARS != 2005]))


def test_counts_on_a_threshold_meet_it_and_counts_in_millions_are_not_red_for_being_small():
    assert rapid_status(YEARS, np.full(22, 1_500), 5, Benchmarks(1_500, 9e3)).rows[-1].status == "amber"
    scaled = rapid_status(YEARS, COUNTS / 1e4, 4, Benchmarks(0.1, 0.2))
    assert scaled.rows[-1].status == "green"
    assert "thousands or millions" in scaled.warnings[0]


def test_a_pink_line_has_one_return_a_generation():
    assert rapid_status(YEARS[::2], COUNTS[::2], 2).rows[-1].generation_mean == pytest.approx(COUNTS[-2])
    with pytest.raises(InputError, match="generation of 2"):
        rapid_status(YEARS[::2], COUNTS[::2], 5)


def test_zones_at_20_and_40_percent_of_s_max():
    found = capacity_status([2000], [250], s_max=[500, 1000, 2000, 1000], s_msy=[200, 400, 800, 0])
    assert (found.lower_benchmark, found.upper_benchmark) == (200, 400)
    assert found.recent_probabilities == {"red": 0.5, "amber": 0.25, "green": 0.25}


CYCLE = np.tile([400_000.0, 40_000, 4_000, 400], 10)


def test_a_steady_cycle_falls_only_if_it_is_not_smoothed():
    plain, smoothed = (rapid_status(range(1980, 2020), CYCLE, 4, None, False, own).rows[-1] for own in ("none", "both"))
    assert (plain.status, smoothed.status) == ("red", "amber")
    assert (smoothed.long_term_trend, smoothed.percent_change) == pytest.approx((100, 0), abs=1e-9)


@pytest.mark.parametrize(("smooth", "generation", "span"), [("both", 4, 12), ("change", 3, 10)])
def test_smoothed_trends_are_those_of_the_running_geometric_mean(smooth, generation, span):
    counts = np.random.default_rng(0).lognormal(10, 1, 30)
    counts[8] = 0
    windows = [counts[end - generation : end] for end in range(generation, 31)]
    running = np.array([gmean(own[own > 0]) for own in windows])
    last = rapid_status(range(1990, 2020), counts, generation, None, False, smooth).rows[-1]
    slope = np.polyfit(range(span), np.log(running[-span:]), 1)[0]
    assert last.percent_change == pytest.approx(100 * (np.exp(slope * (span - 1)) - 1))
    series = running if smooth == "both" else counts
    assert last.long_term_trend == pytest.approx(100 * gmean(series[-generation:]) / gmean(series[series > 0]))


def test_only_a_cyclic_stock_with_benchmarks_is_warned_of():
    marks, noisy = Benchmarks(20_000, 80_000), np.random.default_rng(0).lognormal(10, 1, (200, 40))
    for generation in (4, 5):
        assert "4-year cycle" in rapid_status(range(1980, 2020), CYCLE, generation, marks).warnings[0]
    assert not rapid_status(range(1980, 2020), CYCLE, 4).warnings
    assert np.mean([bool(rapid_status(range(1980, 2020), own, 4, marks).warnings) for own in noisy]) < 0.05
