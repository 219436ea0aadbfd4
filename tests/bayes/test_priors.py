"""Priors against SciPy's distributions, and whole posteriors against numerical integration."""

import numpy as np
import pytest
from scipy import stats

import escgoal
from escgoal import InputError, ModelSpec, Prior, Results
from models.spec.presets import PRESETS
from tests.stocks import ricker_stock

SCIPY = {
    "uniform(2, 9)": stats.uniform(2, 7),
    "normal(1.5, 2)": stats.norm(1.5, 2),
    "normal(0, 10, 0, inf)": stats.halfnorm(scale=10),
    "normal(0, 1, 9, 10)": stats.truncnorm(9, 10),
    "lognormal(30000, 0.5)": stats.lognorm(0.5, scale=30_000),
}


@pytest.mark.parametrize("text", SCIPY)
def test_quantiles_densities_and_text(text):
    prior, probabilities = Prior.parse(text), np.linspace(0.01, 0.99, 9)
    values = SCIPY[text].ppf(probabilities)
    assert prior.quantile(probabilities) == pytest.approx(values)
    assert prior.relative_density(values) == pytest.approx(SCIPY[text].pdf(values) / SCIPY[text].pdf(values).max())
    assert str(prior) == text


def test_a_gamma_prior_on_precision():
    assert Prior.parse("gamma_precision(3, 2)").quantile([0.1, 0.7]) == pytest.approx(
        stats.gamma(3, scale=0.5).ppf([0.9, 0.3]) ** -0.5
    )


def sigma_of_gamma_precision(sigma):
    return stats.gamma(2, scale=1 / 0.5).pdf(sigma**-2.0) * 2 * sigma**-3.0


# Each prior as a density on the grid's own coordinates: ln α, β and σ.
CASES = {
    "defaults": (
        {},
        lambda a, b, s, top: (
            stats.norm(1.5, 2).pdf(a) * stats.halfnorm(scale=10).pdf(b * top) * stats.halfnorm(scale=2).pdf(s)
        ),
    ),
    "a biologist's terms": (
        {"alpha": "lognormal(3, 0.2)", "S_max": "normal(40000, 6000)", "sigma": "gamma_precision(2, 0.5)"},
        lambda a, b, s, top: (
            stats.norm(np.log(3), 0.2).pdf(a)
            * stats.norm(40_000, 6_000).pdf(1 / b)
            / b**2
            * sigma_of_gamma_precision(s)
        ),
    ),
    "bounds that bind": (
        {"alpha": "uniform(1, 4)", "beta": "lognormal(2e-5, 0.4)", "sigma": "uniform(0.5, 2)"},
        lambda a, b, s, top: (
            np.exp(a) * ((a > 0) & (a < np.log(4))) * stats.lognorm(0.4, scale=2e-5).pdf(b) * (s > 0.5) * (s < 2)
        ),
    ),
}


@pytest.mark.parametrize("curve", ["ricker", "beverton-holt"])
@pytest.mark.parametrize("case", CASES)
def test_the_posterior_agrees_with_integration_on_a_grid(case, curve):
    table, (priors, prior_density) = ricker_stock(years=10, sigma=0.4), CASES[case]
    spawners, ln_rs = table.spawners, np.log(table.values("recruits") / table.spawners)
    # Cell midpoints, with each bound on a cell's edge.
    a, b, s = np.ix_(
        np.log(4) / 40 * (np.arange(-40, 160) + 0.5), 2e-6 * (np.arange(400) + 0.5), 0.025 * (np.arange(100) + 0.5)
    )
    crowding = (lambda x: x) if curve == "ricker" else np.log1p
    squares = sum((y - a + crowding(b * x)) ** 2 for x, y in zip(spawners, ln_rs, strict=True))
    weights = prior_density(a, b, s, spawners.max()) * s**-10 * np.exp(-squares / (2 * s**2))
    weights /= weights.sum()

    spec = ModelSpec(curve=curve, errors="independent", priors={k: Prior.parse(v) for k, v in priors.items()})
    record = escgoal.fit(table, spec)
    assert record.diagnostics.converged
    for name, values in (("ln_alpha", a), ("beta", b), ("sigma", s)):
        mean = (weights * values).sum()
        sd = np.sqrt((weights * (values - mean) ** 2).sum())
        drawn, error = record.posterior.flat(name), 1 / np.sqrt(record.diagnostics.ess_min)
        assert drawn.mean() == pytest.approx(mean, abs=4 * error * sd)
        assert drawn.std() == pytest.approx(sd, rel=6 * error)
    assert any("presses on" in alert for alert in Results(record).alerts) == (case == "bounds that bind")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("alpha", "uniform(5, 2)", "got 5 and 2"),
        ("alpha", "normal(3, 0)", "SD of a normal prior must be above 0"),
        ("S_max", "uniform(10,000, 50,000)", "no thousands separators"),
        ("phi", "uniform(-2, 1)", "between -1 and 1"),
        ("sigma", "normal(0, 1, -3, -1)", "between 0 and inf"),
        ("beta", "gamma_precision(1, 1)", "for sigma"),
        ("tau", "normal(0, 1)", "no prior named 'tau'"),
        ("gamma_fry", "normal(0, 1)", "not in the model"),
        ("alpha", "cauchy(0, 1)", "is not a prior"),
        ("alpha", "normal(nan, 1)", "finite"),
    ],
)
def test_a_bad_prior_names_its_fault(name, text, cause):
    with pytest.raises(InputError, match=cause):
        ModelSpec.of(priors={name: Prior.parse(text)})


def test_one_parameter_takes_one_prior():
    with pytest.raises(InputError, match="same parameter"):
        ModelSpec.of(priors={"beta": Prior.parse("uniform(0, 1)"), "S_max": Prior.parse("uniform(1, 9)")})


@pytest.mark.parametrize("preset", PRESETS)
def test_a_spec_survives_json(preset):
    spec = ModelSpec(priors=PRESETS[preset].priors)
    assert ModelSpec.model_validate_json(spec.model_dump_json()) == spec
