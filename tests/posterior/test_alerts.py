"""The warnings that can change a fit's answer, and the routine prompts that cannot."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import escgoal
from escgoal import Covariate, Goal, ModelSpec, Prior, Results, methods
from escgoal.fits.labels import verdict_of
from escgoal.reports.topics import curve
from escgoal.reports.topics.goals import candidate_table, goal_range_table
from escgoal.reports.topics.parameters import parameter_table
from models.posterior.prior_checks import PriorAndPosterior, priors_and_posteriors
from models.spec.terms import DEFAULTS
from tests.reports.studies import unconverged
from tests.stocks import brood, ricker_stock

TABLES = Path(__file__).parents[1] / "tables"


def fitted(table, **spec):
    return Results(escgoal.fit(table, ModelSpec(**spec)))


def briefs(results):
    return list(results.briefs.values())


def test_a_heavily_fished_stock_is_warned_of_by_its_harvest_rate():
    """The stock was simulated with an S_msy of 59,500. Its spawners sum to 35% of its recruits."""
    results = fitted(escgoal.read(TABLES / "overfished.csv"))
    assert results.summary["S_msy"]["q95"] < 59_500
    assert briefs(results) == ["heavily fished, so the goal may be too low"]
    assert "harvest rate of 65%" in goal_range_table(results).alerts[0]
    assert verdict_of(results).endswith("It carries 1 warning: heavily fished, so the goal may be too low.")


def test_a_sound_fit_has_prompts_but_no_alert():
    table = ricker_stock()
    recruits = table.values("recruits")
    recruits[7] = np.nan
    results = fitted(brood(table.spawners, [None if np.isnan(r) else r for r in recruits]))
    assert results.alerts == []
    assert results.warnings == results.prompts == results.cautions == results.to_dict()["prompts"]
    assert "no usable data for 1987" in " ".join(results.prompts)


def test_poor_contrast_stands_beside_the_number():
    rng = np.random.default_rng(0)
    spawners = np.linspace(20_000, 50_000, 30)
    results = fitted(brood(spawners, spawners * np.exp(1.6 - 4e-5 * spawners + 0.1 * rng.standard_normal(30))))
    assert "poor contrast" in briefs(results)


def test_power_scaling_foretells_a_refit_with_the_prior_squared():
    """The square of a half-normal is a half-normal whose SD is smaller by √2."""
    table = escgoal.example("tahltan")[0]
    base = fitted(table, curve="beverton-holt")
    refit = fitted(table, curve="beverton-holt", priors={"beta_scaled": DEFAULTS["beta_scaled"].but(b=10 / np.sqrt(2))})
    moved = refit.production.s_msy / base.production.s_msy - 1
    on_beta = priors_and_posteriors(base.record.posterior, base.record.spec)[1]
    # Each median has a Monte Carlo error of about 1%.
    assert on_beta.influence_on(base.draws["S_msy"]).median == pytest.approx(moved, abs=0.04)
    assert moved > 0.08
    assert "the prior on β twice its weight would raise S_msy" in base.alerts[0]


def test_a_prior_that_sets_s_msy_by_itself_is_warned_of():
    priors = {"S_max": Prior.parse("lognormal(25000, 0.01)"), "ln_alpha": Prior.parse("normal(1.6, 0.001)")}
    assert "would narrow the interval of S_msy" in " ".join(fitted(ricker_stock(), priors=priors).alerts)


@pytest.mark.parametrize(
    ("term", "shape", "bound"),
    [("phi", (1, 1), None), ("phi", (1.5, 1), None), ("phi", (9, 1), 0.98), ("ln_alpha", (1, 1), -0.98)],
)
def test_a_flat_posterior_of_phi_is_not_a_pressed_one(term, shape, bound):
    """A beta(a, 1) has a times its prior's density at the upper bound. A flat ln α is all prior, so it is warned of."""
    draws = 1.96 * np.random.default_rng(0).beta(*shape, 20_000) - 0.98
    assert PriorAndPosterior(term, DEFAULTS["phi"], draws).pressed_bound == bound


@pytest.mark.parametrize(
    ("column", "values", "reference"),
    [
        ("cov_fry", [0, 3], 0),
        ("cov_smolts_released", [0, 3], 0),
        ("cov_fry", [2, 3], "mean"),
        ("cov_sst_at_release", [0, 3], "mean"),
        ("cov_fry_length", [0, 3], "mean"),
        ("cov_pdo", [0, 3], "mean"),
    ],
)
def test_a_name_alone_never_holds_a_covariate_outside_its_data(column, values, reference):
    assert Covariate.named(column, brood([1, 2], [3, 4], **{column: values})).reference == reference


def test_a_covariate_held_outside_its_data_is_warned_of():
    table = escgoal.read(TABLES / "cov_sst_at_release.csv")
    usual = fitted(table, covariates=(Covariate.named("cov_sst_at_release"),))
    ln_alpha = np.linalg.lstsq(
        np.column_stack(
            [np.ones(len(table.years)), table.spawners, (x := table.values(table.covariates[0])) - x.mean()]
        ),
        np.log(table.values("recruits") / table.spawners),
    )[0][0]
    assert usual.summary["ln_alpha"]["median"] == pytest.approx(ln_alpha, abs=usual.summary["ln_alpha"]["sd"])
    assert "covariate held outside its data" not in briefs(usual)
    at_zero = Covariate(column="cov_sst_at_release", reference=0)
    assert (
        f"held at 0, but its values run from {x.min():g} to {x.max():g}"
        in fitted(table, covariates=(at_zero,)).alerts[0]
    )
    assert "held outside the values" in methods.mle(table, covariate=at_zero).warnings[0]


def test_a_probability_that_looks_like_a_fraction_warns(example_results):
    with pytest.warns(UserWarning, match="0.7 asks for a chance of 0.7%. For 70%, pass 70"):
        example_results("tahltan").goal_range(90, 0.7)


@pytest.mark.parametrize(
    ("basis", "name", "meaning"), [("median", "Median-year", "in a median year"), ("mean", "Expected", "on average")]
)
def test_only_the_mean_is_called_expected(example_results, basis, name, meaning):
    results = Results(example_results("tahltan").record, basis)
    measures = [row[0] for row in candidate_table(results, [Goal(lower=9000)], yield_target=100).rows]
    assert {f"{name} yield", f"{name} run", f"Chance of a yield of 100 or more {meaning}"} <= set(measures)
    assert curve.yield_chart(results).title == f"{name} yield"
    assert next(row for row in parameter_table(results).rows if row[0] == "MSY")[-1].endswith(meaning)


def test_the_residuals_are_tested_on_true_pairs():
    """Ten pairs of adjacent broods, each pair alike, with two years between one pair and the next.

    The lag-1 correlation is near 0.4, which is within 1.96/√20 but beyond 1.96·√(10/(20·22)).
    """
    rng, years = np.random.default_rng(0), np.add.outer(1980 + 4 * np.arange(10), [0, 1]).ravel()
    spawners = rng.uniform(3_000, 60_000, 20)
    residuals = np.repeat([0.4, -0.4] * 5, 2) + np.tile([0.14, -0.14], 10)
    table = brood(spawners, spawners * np.exp(1.6 - 4e-5 * spawners + residuals), years.tolist())
    sentence = curve.residual_chart(fitted(table, errors="independent")).sentence
    assert sentence.startswith("Good and poor broods come in runs")
    assert 0.30 < float(sentence.split("autocorrelation ")[1][:4]) < 0.43
    assert "from 10 pairs" in sentence


def test_a_remedy_changes_only_what_its_warning_is_about_and_cures_it(example_results):
    record = example_results("chilkat-2010").record
    stocked = fitted(record.table, covariates=(Covariate(column="cov_fry", reference="mean"),))
    (remedy,) = (stocked.remedies[text] for text, brief in stocked.briefs.items() if brief == "stocked fish included")
    spec = remedy.applied_to(stocked.record.spec.but(seed=5), stocked.record.spec)
    assert (remedy.label, spec.seed, spec.covariates[0].reference) == ("Refit with it held at 0", 5, 0)
    assert "stocked fish included" not in briefs(Results(escgoal.fit(record.table, spec)))


def test_incomplete_broods_come_with_a_refit_that_lacks_them():
    table = ricker_stock()
    results = fitted(brood(table.spawners, table.values("recruits") * ([1] * 28 + [0.05] * 2)))
    (remedy,) = (results.remedies[text] for text, brief in results.briefs.items() if brief == "incomplete broods")
    assert remedy.spec.years.excluded == (2008, 2009)


def test_a_longer_run_is_offered_only_once(example_results):
    record = unconverged(example_results("tahltan").record)
    first = next(iter(Results(record).remedies.values()))
    assert first.spec.sampler.draws > record.diagnostics.draws / record.spec.sampler.chains
    assert next(iter(Results(replace(record, spec=first.spec)).remedies.values())).look_at == "priors"
