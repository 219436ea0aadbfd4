import numpy as np
import pytest

from data.errors import InputError
from models.classical.markov import markov_table


def test_copper_table_7(example):
    # Moffitt et al. (2014), in millions. The yield to the fish is from a separate calculation.
    broods = example("copper")
    table = markov_table(broods.year, broods.spawners, broods.recruits)
    assert (table.width, table.step) == (200_000, 100_000)
    rows = table.intervals[:7]
    assert [row.n for row in rows] == [2, 8, 11, 9, 15, 25, 18]
    assert [round(row.mean_yield / 1e6, 2) for row in rows] == [0.57, 0.72, 0.90, 0.83, 1.09, 1.19, 1.18]
    assert [round(row.recruits_per_spawner, 2) for row in rows] == [4.55, 4.31, 4.11, 3.18, 3.06, 3.01, 2.76]
    assert round(rows[1].sd_yield / 1e6, 2) == 0.32
    assert (rows[5].lower, rows[5].mean_yield) == pytest.approx((500_000, 1_185_484), abs=2)


def test_a_small_table_worked_out_directly():
    table = markov_table(range(7), [0, 10, 12, 14, 20, 40, 15], [5, 20, 32, 44, 0, 50, np.nan], width=10, step=10)
    assert [row.n for row in table.intervals] == [0, 3, 1, 0, 1]
    empty, three, failed = table.intervals[:3]
    assert empty.mean_yield is None
    assert (three.mean_yield, three.sd_yield, three.min_yield, three.max_yield) == (20, 10, 10, 30)
    assert three.mean_yield_high == pytest.approx(20 + 4.303 * 10 / 3**0.5, abs=0.01)
    assert (failed.mean_yield, failed.sd_yield) == (-20, None)
    assert table.best_range is None
    assert "0 spawners" in table.notes[0]


@pytest.mark.parametrize(
    ("yields", "best", "warned"),
    [([50, 95, 100, 60], (10, 30), False), ([10, 20, 30, 40], (30, 40), True), ([-1, -1, -1, -1], None, False)],
)
def test_the_range_of_high_yields(yields, best, warned):
    spawners = np.repeat([5, 15, 25, 35], 3)
    table = markov_table(range(12), spawners, spawners + np.repeat(yields, 3), width=10, step=10)
    assert table.best_range == best
    assert any("no upper bound" in warning for warning in table.warnings) is warned


@pytest.mark.parametrize(
    ("spawners", "options", "message"),
    [
        ([1, 2, 3, 4, 0], {}, "at least 5 broods"),
        ([3] * 5, {}, "Every brood has 3 spawners"),
        ([1, 2, 3, 4, 5], {"width": 1, "step": 2}, "at most the width"),
        ([1, 2, 3, 4, 5], {"width": 0}, "above 0; got 0"),
        ([1, 2, 3, 4, 5e6], {"width": 1}, "the most is 200"),
    ],
)
def test_bad_input(spawners, options, message):
    with pytest.raises(InputError, match=message):
        markov_table(range(5), spawners, [9] * 5, **options)
