import numpy as np
import pytest

from data.errors import InputError
from models.classical.split import split_goal

# The years of table 5 of Moffitt et al. (2014) that come before the example's series.
RIVER = [312646, 316333, 183347, 162650, 244383, 315573, 132678, 211982, 465622]
RIVER += [256305, 438228, 250465, 350305, 153848, 90766, 139496, 246808, 67456]
DELTA = [15247, 49880, 43830, 35670, 64590, 29550, 9920, 11360, 31100, 36712]


def test_copper_2014(example):
    table = example("copper-escapement")
    counts = {"river": [*RIVER, *table["Upper Copper River"].dropna()], "delta": [*DELTA, *table["Copper River Delta"]]}
    river, delta = split_goal(470_000, 1_000_000, range(1961, 2014), counts, {"delta": 2}).components
    # The report's share is 73.85%, which its table gives as 73.8%. It rounds its bounds to 5,000 fish.
    assert river.share == pytest.approx(0.7385, abs=0.001)
    assert (river.index_lower, river.index_upper) == pytest.approx((345_000, 740_000), abs=2500)
    assert (delta.index_lower, delta.index_upper) == pytest.approx((62_500, 130_000), abs=1250)
    assert (river.lower + delta.lower, river.upper + delta.upper) == pytest.approx((470_000, 1_000_000))


def test_a_lower_bound_goal_and_years_that_cannot_be_used():
    split = split_goal(100, None, range(2000, 2005), {"a": [1, 2, 3, 0, 9], "b": [9, 8, 7, 0, np.nan]})
    a = split.components[0]
    assert (a.lower, a.lowest_share, a.highest_share) == pytest.approx((20, 0.1, 0.3))
    assert a.upper is a.index_upper is None
    assert [note[:13] for note in split.notes] == ["Left out 2004", "Left out 2003"]


@pytest.mark.parametrize(
    ("upper", "counts", "expansions", "message"),
    [
        (50, {"a": [1] * 3, "b": [1] * 3}, None, "at least its lower bound"),
        (200, {"a": [1] * 3}, None, "at least 2 component stocks"),
        (200, {"a": [1] * 3, "b": [1, 1, np.nan]}, None, "at least 3 years"),
        (200, {"a": [1] * 3, "b": [1] * 3}, {"c": 2}, "expansion for 'c'"),
        (200, {"a": [1] * 3, "b": [1] * 3}, {"b": 0}, "above 0; got 0"),
    ],
)
def test_bad_input(upper, counts, expansions, message):
    with pytest.raises(InputError, match=message):
        split_goal(100, upper, range(3), counts, expansions)
