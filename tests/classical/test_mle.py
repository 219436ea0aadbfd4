"""The Chilkat data are table 5 of Eggers et al. (2010). Its table 9 does not follow from them, so expected values come
from separate SciPy fits and from the dense-covariance likelihood below."""

import numpy as np
import pytest
from scipy import optimize, stats

from data.errors import InputError
from models.classical.likelihood_profile import likelihood_profile
from models.classical.mle import fit_hierarchy


def chilkat(table, **options):
    return fit_hierarchy(table.year, table.spawners, table.recruits, table.cov_fry, covariate_at=0, **options)


def dense_nll(table, ln_alpha, beta, gamma, phi, sigma):
    """−ln L with every residual written as a sum of the shocks of all years since the first."""
    lags = np.subtract.outer(table.year.to_numpy(), np.arange(table.year.min(), table.year.max() + 1))
    weights = sigma * np.tril(np.ones((lags.shape[1],) * 2))[lags[:, 0]] * phi ** np.abs(lags)
    residuals = np.log(table.recruits / table.spawners) - ln_alpha + beta * table.spawners - gamma * table.cov_fry
    return -stats.multivariate_normal.logpdf(residuals, cov=weights @ weights.T)


def test_chilkat_hierarchy(example):
    hierarchy = chilkat(example("chilkat-2010"))
    expected = {"linear": 25.77, "ricker": 22.84, "ricker_covariate": 22.81, "ar1": 20.13, "ar1_covariate": 19.96}
    assert {name: fit.nll for name, fit in hierarchy.models.items()} == pytest.approx(expected, abs=0.005)
    assert [fit.n_parameters for fit in hierarchy.models.values()] == [2, 3, 4, 4, 5]
    full = hierarchy.models["ar1_covariate"]
    assert (full.ln_alpha, full.phi) == pytest.approx((0.889, 0.495), abs=0.001)
    assert (full.capacity, full.points.s_eq) == pytest.approx((251_000, 251_000), abs=500)
    assert full.aic == pytest.approx(2 * 19.96 + 10, abs=0.01)
    assert hierarchy.best == "ar1"  # As in the report.
    serial = next(test for test in hierarchy.tests if (test.simpler, test.fuller) == ("ricker", "ar1"))
    assert serial.p == pytest.approx(stats.chi2.sf(2 * (22.84 - 20.13), 1), abs=0.001)


def test_both_parameterisations_give_the_same_curve(example):
    table = example("chilkat-2010")
    fit = chilkat(table).models["ar1_covariate"]
    exponent = fit.ln_alpha * (1 - table.spawners / fit.capacity - fit.relative_gamma * table.cov_fry)
    assert fit.fitted == pytest.approx(table.spawners * np.exp(exponent))


def test_the_mean_basis_changes_reference_points_only(example):
    median, mean = (chilkat(example("chilkat-2010"), basis=basis).models["ar1"] for basis in ("median", "mean"))
    assert (mean.nll, mean.ln_alpha) == (median.nll, median.ln_alpha)
    spawners = np.arange(1, 400_000, 10)
    corrected = mean.ln_alpha + mean.sigma**2 / (2 * (1 - mean.phi**2))
    yields = spawners * np.expm1(corrected - mean.beta * spawners)
    assert mean.points.s_msy == pytest.approx(spawners[yields.argmax()], abs=10)
    assert mean.points.yield_range == pytest.approx(spawners[yields >= 0.9 * yields.max()][[0, -1]], abs=10)


def test_gaps_follow_the_dense_likelihood(example):
    table = example("chilkat-2010").query("year not in (1984, 1990, 1991)")
    fit = chilkat(table).models["ar1_covariate"]
    assert fit.nll == pytest.approx(dense_nll(table, fit.ln_alpha, fit.beta, fit.gamma, fit.phi, fit.sigma))


def test_a_pink_line_steps_two_years(example):
    table = example("chilkat-2010")
    assert chilkat(table.assign(year=2 * table.year + 1)).models["ar1"].phi == chilkat(table).models["ar1"].phi


@pytest.mark.parametrize(("basis", "quantity"), [("median", "S_msy"), ("mean", "S_msy"), ("mean", "U_msy")])
def test_profile_ends_match_a_general_optimiser(example, basis, quantity):
    table = example("chilkat-2010")
    hierarchy = chilkat(table, basis=basis)
    profile = likelihood_profile(hierarchy, "ar1_covariate", quantity)
    assert profile.values[profile.nll.argmin()] == profile.estimate

    def nll(free, fixed):
        other, gamma, phi, sigma = free
        s_msy, u_msy = (fixed, other) if quantity == "S_msy" else (1e5 * other / (1 - other), fixed)
        ln_alpha = u_msy - np.log(1 - u_msy) - (basis == "mean") * sigma**2 / (2 * (1 - phi**2))
        return dense_nll(table, ln_alpha, u_msy / s_msy, gamma * 1e-7, phi, sigma)

    for end in (profile.lower, profile.upper):
        bounds = [(0.001, 0.99), (-5, 5), (-0.98, 0.98), (0.1, 2)]
        best = optimize.minimize(nll, [0.4, 0, 0.5, 0.5], args=(end,), bounds=bounds)
        assert best.fun - hierarchy.models["ar1_covariate"].nll == pytest.approx(1.9207, abs=0.005)


def test_smolts_have_s_max_and_no_yield(example):
    table = example("chilkat-2010")
    hierarchy = fit_hierarchy(table.year, table.spawners, 20 * table.recruits, stage="smolts")
    line = stats.linregress(table.spawners, np.log(table.recruits / table.spawners))
    assert list(hierarchy.models) == ["linear", "ricker", "ar1"]
    points = hierarchy.models["ricker"].points
    assert (points.s_max, points.s_msy, points.yield_range) == (pytest.approx(-1 / line.slope), None, None)
    # In a linear regression, the likelihood interval of a slope is its estimate ± t·SE with n·ln(1 + t²/(n − 2)) = χ².
    t = np.sqrt(22 * np.expm1(stats.chi2.ppf(0.95, 1) / 24))
    profile = likelihood_profile(hierarchy, "ricker", "S_max")
    assert (profile.lower, profile.upper) == pytest.approx(1 / (np.array([t, -t]) * line.stderr - line.slope), rel=1e-4)
    with pytest.raises(InputError, match="one of S_max"):
        likelihood_profile(hierarchy, "ricker", "S_msy")


def scattered(beta, ln_alpha=1.0):
    spawners = np.linspace(100, 200, 20)
    return fit_hierarchy(
        range(20), spawners, spawners * np.exp(ln_alpha - beta * spawners + np.tile([1, -1, -1, 1], 5) / 2)
    )


def test_weak_density_dependence_leaves_the_interval_open():
    hierarchy = scattered(0.001)
    profile = likelihood_profile(hierarchy, "ricker", "S_msy")
    assert profile.upper is None
    assert "no upper bound" in profile.why
    assert "hardly bound" in hierarchy.warnings[0]


@pytest.mark.parametrize(("beta", "ln_alpha", "message"), [(-0.01, 1, "does not fall"), (0.01, -0.5, "replace itself")])
def test_curves_with_no_s_msy(beta, ln_alpha, message):
    hierarchy = scattered(beta, ln_alpha)
    assert hierarchy.models["ricker"].points.s_msy is None
    assert any(message in warning for warning in hierarchy.warnings)
    with pytest.raises(InputError, match="no S_msy"):
        likelihood_profile(hierarchy, "ricker", "S_msy")


def test_broods_left_out_are_named_and_the_covariate_is_held_at_its_mean(example):
    table = example("chilkat-2010")
    recruits, fry = table.recruits.mask(table.year == 1980, 0), table.cov_fry.mask(table.year == 1985)
    hierarchy = fit_hierarchy(table.year, table.spawners, recruits, fry)
    assert [note[:13] for note in hierarchy.notes[:2]] == ["Left out 1980", "Left out 1985"]
    assert len(hierarchy.models["linear"].residuals) == 22
    assert hierarchy.broods.covariate.mean() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("spawners", "covariate", "message"),
    [
        (range(8), None, "at least 8 broods .* got 7"),
        ([5] * 8, None, "Every brood has 5 spawners"),
        (range(1, 9), [2] * 8, "The covariate is 2 in every brood"),
        (range(1, 9), range(8), "follows spawners exactly"),
        ([3, 1, 4, 1, 5, 9, 2, 6], None, "no scatter"),
    ],
)
def test_bad_input(spawners, covariate, message):
    with pytest.raises(InputError, match=message):
        fit_hierarchy(range(8), spawners, [6, 2, 8, 2, 10, 18, 4, 12], covariate)
