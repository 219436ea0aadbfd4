import numpy as np
import pytest
from scipy import stats

from data.errors import InputError
from models.classical.productivity import stars, supported_regimes

YEARS = np.arange(1980, 2010)
RIPPLE = np.tile([0.1, -0.1], 15)


def spans(shifts):
    return [(regime.first_year, regime.last_year) for regime in shifts.regimes]


def test_a_planted_shift_and_its_index():
    shifts = stars(YEARS, RIPPLE - (YEARS >= 1996), cutoff=4)
    assert spans(shifts) == [(1980, 1995), (1996, 2009)]
    assert [regime.mean for regime in shifts.regimes] == pytest.approx([0, -1])
    # Rodionov's (2004) steps 2 and 6, written out.
    values = RIPPLE - (YEARS >= 1996)
    sd = np.sqrt(np.mean([np.sum((values[i : i + 4] - values[i : i + 4].mean()) ** 2) / 4 for i in range(27)]))
    difference = stats.t.ppf(0.975, 6) * sd * np.sqrt(2 / 4)
    assert shifts.regimes[1].rsi == pytest.approx(-(1 - difference) / sd)
    assert "down in 1996" in shifts.why


def test_a_shift_of_3_sd_is_nearly_always_found_in_noise():
    series = np.random.default_rng(0).normal(size=(200, 30)) + 3 * (YEARS >= 1995)
    detected = [any(abs(regime.first_year - 1995) <= 1 for regime in stars(YEARS, row).regimes) for row in series]
    assert np.mean(detected) > 0.85


@pytest.mark.parametrize("values", [RIPPLE, np.full(30, 1.7), np.zeros(30), RIPPLE + 0.5 * (YEARS == 1990)])
def test_no_shift_in_a_flat_series(values):
    assert spans(stars(YEARS, values)) == [(1980, 2009)]


def test_tahltan_regimes():
    # α by year and its regimes, from table 6 of Miller et al. (2024), who do not give their cut-off length.
    alpha = [2.23, 2.78, 5.36, 9.45, 15.46, 20.32, 21.05, 13.10, 16.47, 9.26, 6.03, 5.16, 3.14, 3.11, 3.89, 7.69]
    alpha += [13.39, 17.09, 9.97, 8.80, 5.96, 8.62, 6.24, 6.78, 3.64, 3.81, 4.15, 5.03, 7.29, 5.07, 2.43, 3.48]
    shifts = stars(range(1983, 2015), np.log(alpha), cutoff=10)
    assert spans(shifts) == [(1983, 2006), (2007, 2014)]
    assert shifts.regimes[1].mean == pytest.approx(1.43, abs=0.01)


def test_a_late_shift_is_provisional_and_missing_years_are_named():
    shifts = stars(YEARS, np.where(YEARS == 1985, np.nan, RIPPLE + (YEARS >= 2008)))
    assert [(regime.first_year, regime.provisional) for regime in shifts.regimes] == [(1980, False), (2008, True)]
    assert "1985" in shifts.notes[0]
    assert "provisional" in shifts.notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"cutoff": 30}, "at least 31 years; got 30"), ({"cutoff": 1}, "got 1"), ({"p": 5}, "got 5")],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        stars(YEARS, RIPPLE, **options)


def test_a_shift_is_kept_only_with_the_probability_that_it_needs():
    """The mean falls by 1 in 1990 and by 1 again in 2000. The first fall has an SD of 0.4, and the second of 1."""
    first, second = np.random.default_rng(0).normal(1, [0.4, 1], (40_000, 2)).T[..., None]
    draws = RIPPLE / 10 - first * (YEARS >= 1990) - second * (YEARS >= 2000)
    assert [regime.first_year for regime in stars(YEARS, draws.mean(axis=0)).regimes] == [1980, 1990, 2000]
    shifts = supported_regimes(YEARS, draws)
    assert spans(shifts) == [(1980, 1989), (1990, 2009)]
    # Once joined, the later years lie lower by the first fall and half of the second.
    assert [regime.probability for regime in shifts.regimes] == [
        None,
        pytest.approx(stats.norm.cdf(1.5 / np.hypot(0.4, 0.5)), abs=0.002),
    ]
    assert shifts.regimes[1].mean == pytest.approx(-1.5, abs=0.02)
    assert shifts.why == "Productivity fell in 1990 (probability 99%)."
    assert "proposed in 2000 fell short" in shifts.notes[1]
