"""Published values are from Moffitt et al. (2014); the rest follow from an evenly spaced series."""

import numpy as np
import pytest

from data.errors import InputError
from models.classical.percentile import percentile_goal

YEARS = np.arange(1990, 2011)


def even_spread(contrast, **options):
    return percentile_goal(YEARS, np.linspace(1000, 1000 * contrast, len(YEARS)), **options)


@pytest.mark.parametrize(
    ("stock", "contrast", "lower", "upper", "published"),
    [
        ("Upper Copper River", 3.79, 377_369, 953_756, (375_000, 955_000)),
        ("Copper River Delta", 6.03, 55_917, 105_016, (55_000, 105_000)),
    ],
)
def test_copper_sockeye(example, stock, contrast, lower, upper, published):
    table = example("copper-escapement")
    goal = percentile_goal(table.year, table[stock], tiers="bue-hasbrouck")
    assert goal.contrast == pytest.approx(contrast, abs=0.01)
    assert (goal.lower, goal.upper) == pytest.approx((lower, upper), abs=2)
    assert (round(goal.lower / 5000) * 5000, round(goal.upper / 5000) * 5000) == published


@pytest.mark.parametrize(
    ("contrast", "options", "expected"),
    [
        (8, {}, (5, 65)),
        (8.1, {"measurement_error": "high"}, (20, 60)),
        (8.1, {"measurement_error": "low"}, (15, 65)),
        (3.9, {"tiers": "bue-hasbrouck"}, (15, 100)),
        (4, {"tiers": "bue-hasbrouck"}, (15, 85)),
        (8, {"tiers": "bue-hasbrouck"}, (15, 85)),
        (9, {"tiers": "bue-hasbrouck", "harvest_rate": 0.1}, (15, 75)),
        (9, {"tiers": "bue-hasbrouck", "harvest_rate": 0.3}, (25, 75)),
        (9, {"tiers": "bue-hasbrouck", "harvest_rate": 0.3, "exploited": False}, (15, 75)),
        (9, {"percentiles": (12.5, 82)}, (12.5, 82)),
    ],
)
def test_tiers(contrast, options, expected):
    goal = even_spread(contrast, **options)
    assert goal.percentiles == expected
    assert (goal.lower, goal.upper) == pytest.approx([1000 + 10 * (contrast - 1) * p for p in expected])


def test_it_says_why_and_what_it_assumed():
    goal = even_spread(9, percentiles=(11, 82))
    assert goal.why.startswith("You chose the 11th to 82nd percentiles. Contrast is 9.00, which is above 8")
    assert "taken as high" in goal.notes[0]
    assert "not checked" in goal.notes[1]
    assert even_spread(9, measurement_error="high", harvest_rate=0.2).notes == ()


@pytest.mark.parametrize(
    ("contrast", "error", "rate", "recommended"),
    [
        (6, "high", 0.39, True),
        (6, "low", 0.40, False),
        (4, "high", 0.1, False),
        (4, "low", 0.1, True),
        (3, None, 0.1, False),
    ],
)
def test_when_the_approach_is_not_recommended(contrast, error, rate, recommended):
    goal = even_spread(contrast, measurement_error=error, harvest_rate=rate)
    assert goal.recommended is recommended
    assert any("not recommended" in warning for warning in goal.warnings) is not recommended


def test_zeros_are_left_out_by_name_and_a_short_series_warns():
    goal = percentile_goal(YEARS[:7], [10, 0, 20, np.nan, 30, 40, 50])
    assert goal.contrast == 5
    assert goal.notes[0].startswith("Left out 1991:")
    assert "Only 5 years" in goal.warnings[0]


@pytest.mark.parametrize(
    ("years", "counts", "options", "message"),
    [
        (YEARS[:5], [1, 2, 3, 4, 0], {}, "at least 5 years of escapement above 0; got 4"),
        (YEARS[:5], [7] * 5, {}, "Every escapement is 7"),
        (YEARS[:5], [1, 2, -3, 4, 5], {}, "got -3 in 1992"),
        (YEARS[:5], [1, 2, np.inf, 4, 5], {}, "infinite in 1992"),
        (YEARS[:5], [1, 2], {}, "each of the 5 years; got 2"),
        (YEARS[::-1], YEARS, {}, "rising order"),
        (YEARS, YEARS, {"harvest_rate": 40}, "from 0 to 1; got 40"),
        (YEARS, YEARS, {"percentiles": (60, 20)}, "got 60 and 20"),
        (YEARS, YEARS, {"tiers": "other"}, "clark, bue-hasbrouck"),
    ],
)
def test_bad_input(years, counts, options, message):
    with pytest.raises(InputError, match=message):
        percentile_goal(years, counts, **options)
