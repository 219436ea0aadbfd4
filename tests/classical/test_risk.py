"""Published values are for the Prince William Sound chum of Moffitt et al. (2014): its text and tables 3 and 4."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, lilliefors
from statsmodels.tsa import stattools
from statsmodels.tsa.statespace.sarimax import SARIMAX

from data.errors import InputError
from models.classical.risk import LogEscapement, risk_analysis
from models.series.annual import on_calendar


@pytest.fixture(scope="module")
def chum(example):
    table = example("pws-chum")
    return {stock: risk_analysis(table.year, table[stock]) for stock in table.columns[1:]}


def test_independent_risks(chum):
    # Published as 1%, 2%, 11% and 3%; the first three to a further digit from a separate SciPy calculation.
    assert chum["Coghill"].unwarranted_concern(8000) == pytest.approx(0.012, abs=0.001)
    assert chum["Coghill"].missed_drop(8000, 0.95) == pytest.approx(0.019, abs=0.001)
    assert chum["Northwestern"].missed_drop(5000, 0.9) == pytest.approx(0.105, abs=0.002)
    assert chum["Northern"].missed_drop(20_000, 0.9) == pytest.approx(0.03, abs=0.005)


@pytest.mark.parametrize(
    ("stock", "goal", "drop", "phi", "unwarranted", "missed", "balanced"),
    [("Eastern", 50_000, 0.9, 0.45, 0.02, 0.04, 56_000), ("Southeastern", 8000, 0.95, 0.59, 0.06, 0.10, 9500)],
)
def test_ar1_risks(chum, stock, goal, drop, phi, unwarranted, missed, balanced):
    # The report simulated only 1,000 years, so its percentages are good to about a point.
    analysis = chum[stock]
    assert analysis.model.phi == pytest.approx(phi, abs=0.005)
    assert analysis.unwarranted_concern(goal) == pytest.approx(unwarranted, abs=0.01)
    assert analysis.missed_drop(goal, drop) == pytest.approx(missed, abs=0.01)
    assert analysis.balance(drop).threshold == pytest.approx(balanced, rel=0.05)


@pytest.mark.parametrize(
    ("stock", "n", "errors", "statistic", "largest_drop"),
    [
        ("Eastern", 41, "ar1", 0.13, 0.86),
        ("Northern", 41, "independent", 0.09, 0.92),
        ("Coghill", 41, "independent", 0.14, 0.95),
        ("Northwestern", 40, "independent", 0.09, 0.91),
        ("Southeastern", 41, "ar1", 0.08, 0.95),
    ],
)
def test_the_tests_agree_with_the_report(chum, stock, n, errors, statistic, largest_drop):
    analysis = chum[stock]
    assert (analysis.model.n, analysis.errors) == (n, errors)
    assert (analysis.normality.statistic, analysis.largest_drop) == pytest.approx((statistic, largest_drop), abs=0.005)


def test_observed_frequency_counts_only_unbroken_windows(chum):
    # Twice in the 37 years 1977–2013, which hold 35 windows. No earlier 3 years run unbroken.
    observed = chum["Southeastern"].observed(8000)
    assert (observed.windows_below, observed.windows, observed.frequency) == (2, 35, 2 / 35)
    assert chum["Eastern"].observed(50_000).windows_below == 0
    assert chum["Northwestern"].notes[0].startswith("Left out 1975:")


def test_simulation_agrees_with_the_closed_form_at_phi_0():
    thresholds = np.linspace(8, 12, 17)
    simulated = LogEscapement(10, 0.7, 0.0, 40).concern(thresholds)
    z = (thresholds - 10) / (0.7 * np.sqrt(1 + 1 / 40))
    assert LogEscapement(10, 0.7, None, 40).concern(thresholds) == pytest.approx(stats.t.cdf(z, 39) ** 3)
    # 4 standard errors of a million overlapping windows.
    assert simulated == pytest.approx(stats.t.cdf(z, 39) ** 3, abs=4 * np.sqrt(3 * 0.25 / 1e6))


def test_simulation_agrees_with_the_trivariate_normal_in_a_long_series():
    covariance = 0.6 ** np.abs(np.subtract.outer(range(3), range(3))) / (1 - 0.6**2)
    expected = stats.multivariate_normal(cov=covariance).cdf([-0.5] * 3)
    assert LogEscapement(0, 1, 0.6, 100_000).concern(-0.5) == pytest.approx(expected, abs=0.003)


def test_ar1_across_gaps_matches_a_kalman_filter(chum):
    analysis = chum["Eastern"]
    series = on_calendar(analysis.years, np.log(analysis.escapement))
    mean, phi, variance = SARIMAX(series, np.ones(len(series)), order=(1, 0, 0)).fit(disp=False).params
    model = analysis.model
    assert (model.mean, model.phi, model.sigma) == pytest.approx((mean, phi, np.sqrt(variance * 41 / 39)), abs=0.002)


def test_correlogram_matches_statsmodels_without_gaps(example):
    table = example("pws-chum").query("year >= 1977")
    correlations, logs = risk_analysis(table.year, table.Northern).correlogram, np.log(table.Northern)
    assert correlations.acf == pytest.approx(stattools.acf(logs, nlags=15)[1:])
    assert correlations.pacf == pytest.approx(stattools.pacf(logs, nlags=15, method="ywm")[1:])
    assert correlations.lag1_p == pytest.approx(acorr_ljungbox(logs, lags=1).lb_pvalue.item())


def test_correlogram_matches_statsmodels_across_gaps(example):
    table = example("pws-chum").query("year >= 1977")
    kept = table[~table.year.isin([1980, 1991, 1992])]
    logs = np.log(kept.set_index("year").Northern).reindex(table.year).to_numpy()
    expected = stattools.acf(logs, nlags=15, missing="conservative", fft=False)
    correlations = risk_analysis(kept.year, kept.Northern).correlogram
    assert correlations.acf == pytest.approx(expected[1:])
    assert correlations.pacf == pytest.approx(stattools.levinson_durbin(expected, nlags=15, isacov=True)[2][1:])


@pytest.mark.parametrize("district", ["Eastern", "Northern", "Coghill", "Northwestern", "Southeastern"])
def test_the_lilliefors_p_value_matches_statsmodels_table(example, district):
    table = example("pws-chum").query("year >= 1977")
    # Ours has a standard error of up to 0.004, and the table is read between its entries by straight lines.
    expected = lilliefors(np.log(table[district]))[1]
    assert risk_analysis(table.year, table[district]).normality.lilliefors_p == pytest.approx(expected, abs=0.02)


def test_a_pink_line_steps_two_years(example):
    line = example("pws-pink").query("year % 2 == 1")
    pink = risk_analysis(line.year, line.Eastern, errors="ar1")
    annual = risk_analysis(range(len(line)), line.Eastern, errors="ar1")
    assert pink.model == annual.model
    assert pink.observed(400_000) == annual.observed(400_000)
    assert list(pink.correlogram.lags[:2]) == [2, 4]
    assert "all odd" in pink.notes[0]


@pytest.mark.parametrize("stock", ["Coghill", "Eastern"])
def test_curves_cross_at_the_balance(chum, stock):
    curves = chum[stock].curves()
    assert (np.diff(curves.unwarranted_concern) >= 0).all()
    for balance in curves.balances:
        assert balance.threshold < curves.thresholds[-1]
        assert (np.diff(curves.missed_drop[balance.drop]) <= 0).all()
        assert chum[stock].missed_drop(balance.threshold, balance.drop) == pytest.approx(balance.risk, abs=1e-5)


def test_ignoring_correlation_warns(example):
    table = example("pws-chum")
    analysis = risk_analysis(table.year, table.Southeastern, errors="independent")
    assert "As the analyst chose" in analysis.why
    assert "serially correlated" in analysis.warnings[0]


def test_years_with_no_neighbours():
    years, counts = np.arange(1980, 2010, 3), [5, 9, 4, 7, 12, 6, 8, 3, 10, 7]
    analysis = risk_analysis(years, counts)
    assert (analysis.errors, analysis.correlogram, analysis.observed(6).frequency) == ("independent", None, None)
    assert "could not be tested" in analysis.warnings[0]
    with pytest.raises(InputError, match="AR1 errors cannot be estimated"):
        risk_analysis(years, counts, errors="ar1")


def test_bad_input(chum):
    with pytest.raises(InputError, match=r"at least 8 years .* got 7"):
        risk_analysis(range(8), range(8))
    with pytest.raises(InputError, match="Every escapement is 500"):
        risk_analysis(range(20), [500] * 20)
    with pytest.raises(InputError, match="got 90"):
        chum["Coghill"].missed_drop(8000, 90)
    with pytest.raises(InputError, match="above 0; got 0"):
        chum["Coghill"].unwarranted_concern(0)
