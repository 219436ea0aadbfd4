"""Larkin and hockey-stick fits, from the table to the report. Only the Larkin fit compiles a program of its own."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import escgoal
from data.files.source import Source
from escgoal import Goal, InputError, ModelSpec, Prior, Results, Study, YearSelection
from escgoal.checks.refits import on_years
from escgoal.checks.variations import variations
from escgoal.comparisons.scores import _forecast_jobs, comparable, forecast_job
from escgoal.comparisons.usual_set import missing_specs
from escgoal.reports.documents.methods_text import model_text, prior_text, reference_text
from escgoal.reports.topics.curve import spawner_recruit_chart
from escgoal.reports.topics.parameters import parameter_table
from escgoal.stocks.draws import draws_csv, read_previous
from escgoal.stocks.files.archive import open_study
from models.posterior.residuals import residuals
from models.simulation.closed_loop import simulate
from models.simulation.fitted_population import fitted_population
from models.simulation.harvest_rule import HarvestRule
from models.simulation.population import Population
from models.spec.errors import ERROR_PROCESSES
from models.spec.presets import PRESETS
from models.structures.brood import select_broods
from tests.stocks import as_csv, brood, ricker_stock

SPEC = ModelSpec(errors="independent", lags=2)
BETAS = np.array([2e-5, 1.5e-5, 1e-5])
NAMES = ("beta", "beta_lag1", "beta_lag2")
rng = np.random.default_rng(0)
SPAWNERS = rng.uniform(3_000, 60_000, 50).round()
DESIGN = np.column_stack([SPAWNERS[2:], SPAWNERS[1:-1], SPAWNERS[:-2]])
RECRUITS = (SPAWNERS * np.exp(np.r_[1, 1, 2 - DESIGN @ BETAS] + rng.normal(0, 0.25, 50))).round()
LN_RS = np.log(RECRUITS / SPAWNERS)[2:]


@pytest.fixture(scope="module")
def larkin():
    return Results(escgoal.fit(brood(SPAWNERS, RECRUITS), SPEC))


def predicted(draws, design):
    return draws["ln_alpha"][:, None] - np.column_stack([draws[name] for name in NAMES]) @ design.T


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"curve": "hockey-stick"}, "needs the Ricker curve"),
        ({"structure": "state-space"}, "needs the brood structure"),
        ({"structure": "measurement-error"}, "needs the brood structure"),
        ({"lags": 4}, "less than or equal to 3"),
        ({"priors": {"beta_lag3": Prior.parse("uniform(0, 1)")}}, "that lag is not in the model"),
        ({"priors": {"beta": Prior.parse("uniform(-1, 1)")}}, "must lie between 0"),
    ],
)
def test_lags_are_refused_where_they_do_not_apply(choices, words):
    with pytest.raises(InputError, match=words):
        SPEC.but(**choices)


def test_an_unknown_count_costs_the_broods_after_it_and_an_excluded_year_only_itself():
    years = [year for year in range(2000, 2021) if year != 2005]
    spawners = [{2010: None, 2018: 0}.get(year, year) for year in years]
    broods = select_broods(brood(spawners, [5000] * 20, years), SPEC.but(years=YearSelection(excluded=(2015,))))
    assert broods.years.tolist() == [2002, 2003, 2004, 2008, 2009, 2013, 2014, 2016, 2017, 2019, 2020]
    assert broods.earlier_spawners[[0, 7, 9]].tolist() == [[2001, 2000], [2015, 2014], [0, 2017]]
    assert "2000–2001, 2006–2007, 2011–2012" in broods.notes[0]
    assert "spawners of 2015 are not among the chosen years" in broods.notes[1]


@pytest.mark.parametrize(("every", "line"), [(2, None), (1, "odd")])
def test_a_pink_line_interacts_with_its_own_broods(every, line):
    years = range(1981, 2011, every)
    broods = select_broods(brood(years, [5000] * len(years), years), SPEC.but(years=YearSelection(line=line)))
    assert broods.years[0] == 1985
    assert (broods.earlier_spawners == broods.years[:, None] - [2, 4]).all()


def test_the_fit_is_the_regression_and_s_msy_is_for_a_constant_escapement(larkin):
    ln_alpha, *betas = np.linalg.lstsq(np.column_stack([np.ones(48), -DESIGN]), LN_RS)[0]
    assert larkin.record.diagnostics.converged and larkin.record.spec.title == "Larkin (2 lags), independent"
    assert [larkin.summary[name]["median"] for name in ("ln_alpha", *NAMES)] == approx([ln_alpha, *betas], rel=0.02)
    first = {name: values[:1] for name, values in larkin.draws.items()}
    best = optimize.minimize_scalar(
        lambda s: s - s * np.exp(predicted(first, np.full((1, 3), s)).item()), bounds=(0, 1e5)
    )
    assert (first["S_msy"][0], first["MSY"][0]) == approx((best.x, -best.fun), rel=1e-5)
    assert residuals(larkin.record.posterior, SPEC) == approx(LN_RS - predicted(larkin.draws, DESIGN))


def test_a_forecast_uses_the_earlier_spawners_and_other_broods_are_not_ranked(larkin):
    table, spec, broods = _forecast_jobs(larkin.record, set())[0][-1]
    draws = Results(escgoal.fit(table, spec)).draws
    density = stats.norm.pdf(LN_RS[-1], predicted(draws, DESIGN[-1:])[:, 0], draws["sigma"]).mean()
    assert forecast_job(table, spec, broods).log_density == approx(np.log(density))

    study = Study.of_fit(larkin.record)
    usual = missing_specs(larkin.record, study.fits)
    assert [(spec.curve, spec.lags) for spec in usual[::3]] == [("ricker", 0), ("beverton-holt", 0), ("ricker", 2)]
    study = study.with_fit(escgoal.fit(table, SPEC.with_lags(0))).with_fit(escgoal.fit(table, usual[0]))
    assert "they differ in 1980–1981" in comparable(study.fits)[1]["Ricker, independent"]
    best, other = escgoal.cross_validate(study).ranked
    assert best.name == SPEC.title and other.clearly_worse


def test_only_a_positive_lag_that_is_in_doubt_is_warned_of():
    positive = SPEC.but(priors=PRESETS["positive-lags"].priors)
    one_lag = brood(SPAWNERS, RECRUITS * np.exp(np.r_[0, 0, BETAS[2] * DESIGN[:, 2]]))

    def of_lags(table, spec):
        return [pair for pair in Results(escgoal.fit(table, spec)).remedies.items() if "lag" in pair[0]]

    assert of_lags(brood(SPAWNERS, RECRUITS), positive) == of_lags(one_lag, SPEC) == []
    ((alert, remedy),) = of_lags(one_lag, positive)
    assert "do not clearly show brood interaction at lag 2." in alert
    assert remedy.spec == SPEC


@pytest.fixture(scope="module")
def needless():
    """Lags on a stock that has none, and so little density dependence that the cut at a sum of 0 matters."""
    table = ricker_stock(beta=8e-6, sigma=0.5)
    return Results(escgoal.fit(table, SPEC))


def test_signed_lags_have_the_posterior_of_a_regression_that_is_cut_to_a_positive_sum(needless):
    """Draws of the regression under flat priors, weighted by the stated ones."""
    broods, rng = needless.record.posterior.broods, np.random.default_rng(0)
    x = np.column_stack([np.ones(28), -np.c_[broods.spawners, broods.earlier_spawners] / broods.spawners.max()])
    best, (squares,), *_ = np.linalg.lstsq(x, np.log(broods.recruits / broods.spawners))
    sigma = np.sqrt(squares / rng.chisquare(28 - 4 - 1, 400_000))
    drawn = best + sigma[:, None] * rng.multivariate_normal(np.zeros(4), np.linalg.inv(x.T @ x), len(sigma))
    total = drawn[:, 1:].sum(axis=1)
    assert np.mean(total < 0) > 0.05
    weights = stats.norm.pdf(np.c_[drawn, sigma], [1.5, 0, 0, 0, 0], [2, 10, 2, 2, 2]).prod(axis=1)
    weights *= (drawn[:, 1] > 0) & (total > 0)
    for name, expected in (("beta_total", total), ("beta_lag2", drawn[:, 3])):
        limits = np.quantile(expected, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
        own = np.quantile(needless.draws[name] * broods.spawners.max(), [0.05, 0.5, 0.95])
        assert own == approx(limits, abs=0.1 * expected.std())
    assert needless.draws["beta_total"].min() > 0


def test_negative_lags_are_simulated_as_0_with_the_same_sum(needless):
    record = needless.record
    population, notes = fitted_population(record.table, SPEC, record.posterior, maturity={4: 1.0})
    assert (needless.draws["beta_lag1"] < 0).any()
    assert population.beta + population.beta_lags.sum(axis=1) == approx(needless.draws["beta_total"])
    assert any("a lag's β is negative" in note for note in notes)
    made = simulate(population, [Goal(lower=1000)], HarvestRule(harvest_rate=0.05), years=200)
    # No brood can exceed the peak of its own Ricker curve, by more than its process error.
    peak = np.exp(population.ln_alpha - 1) / population.beta * np.exp(6 * needless.draws["sigma"])
    assert (made.run[0].max(axis=1) < peak[made.draws]).all()


def test_priors_that_allow_no_positive_sum_are_refused():
    priors = {"beta_scaled": Prior.parse("uniform(0, 1)"), "beta_lag_scaled": Prior.parse("uniform(-5, -3)")}
    with pytest.raises(InputError, match="sum of β and its lags"):
        escgoal.fit(brood(SPAWNERS, RECRUITS), SPEC.but(priors=priors))


def test_a_fit_saved_with_positive_lags_keeps_them(tmp_path):
    old = open_study(Path(__file__).parents[1] / "studies" / "version-5.escgoal")
    escgoal.save_study(old, tmp_path / "again.escgoal")
    for study in (old, open_study(tmp_path / "again.escgoal")):
        record = study.fits[0].record
        assert record.spec.priors == PRESETS["positive-lags"].priors
        assert record.is_fit_of(record.table, study.choices.spec)
        assert study.choices.unit == "index"
    again = escgoal.fit(record.table, record.spec)
    assert Results(again).production.s_msy == approx(Results(record).production.s_msy, rel=0.03)


def test_refits_keep_the_priors_of_the_lags(larkin):
    prior = on_years(larkin.record, YearSelection(last=2000)).priors["beta_lag2"]
    assert prior.b == approx(2 / SPAWNERS[2:].max())
    assert any("weak brood interaction" in variation.label for variation in variations(larkin.record, ["priors"]))


def test_a_saved_fit_and_its_exported_draws_give_the_same_answer(larkin, tmp_path):
    source = Source.from_text("stock.csv", as_csv(larkin.record.table))
    escgoal.save_study(Study.of_fit(larkin.record, (source,)), tmp_path / "stock.escgoal")
    opened = open_study(tmp_path / "stock.escgoal").results()
    assert opened.summary == larkin.summary
    assert (opened.record.posterior.broods.earlier_spawners == DESIGN[:, 1:]).all()
    previous = read_previous(Source("draws.csv", draws_csv(larkin)), 1)
    assert previous.production("median").s_msy == approx(larkin.production.s_msy)


def test_the_report_states_the_lags_and_the_band_holds_its_broods(larkin):
    text = " ".join(part.text for part in (*model_text(larkin.record), *reference_text(larkin)))
    assert "βS_{y} − β_{1}S_{y−1} − β_{2}S_{y−2}" in text and "the sum of β and its lags" in text
    assert "for β lag 2 × the largest escapement" in prior_text(SPEC)
    held = int(spawner_recruit_chart(larkin).sentence.partition("band holds ")[2].split()[0])
    assert held >= stats.binom.ppf(0.01, 48, 0.9)


def test_a_hockey_stick_is_described_as_one_and_joins_the_usual_set_only_on_screen(larkin):
    ricker = escgoal.fit(larkin.record.table, SPEC.with_lags(0))
    # Any draws serve for the wording. These put the breakpoint under the smallest escapement in a tenth of them.
    beta = ricker.posterior.draws["beta"].copy()
    beta[:, ::10] = 2 / SPAWNERS.min()
    posterior = replace(ricker.posterior, draws=ricker.posterior.draws | {"beta": beta})
    hockey = Results(replace(ricker, spec=ricker.spec.but(curve="hockey-stick"), posterior=posterior))
    assert "breakpoint" in {row[0]: row[-1] for row in parameter_table(hockey).rows}["S_max"]
    assert len(missing_specs(ricker, ())) == 6 and len(missing_specs(hockey.record, ())) == 9
    with pytest.raises(InputError, match="another curve"):
        read_previous(Source("draws.csv", draws_csv(hockey)), 1)
    beta[beta < 1 / SPAWNERS.max()] = 1 / SPAWNERS.mean()
    posterior = replace(posterior, draws=posterior.draws | {"beta": beta})
    assert "S_msy may be below the data" in Results(replace(hockey.record, posterior=posterior)).briefs.values()


def test_the_simulation_follows_the_lagged_recursion():
    history = [9_000, np.nan, 40_000, 2_000, 15_000, 30_000]
    population = Population(
        curve="ricker",
        ln_alpha=2.0,
        beta=BETAS[0],
        beta_lags=BETAS[1:],
        process=ERROR_PROCESSES["independent"],
        noise={"sigma": 0.0},
        last_year=2020,
        escapements=history,
        ages=(4,),
        maturity=[1.0],
    )
    rule = HarvestRule(harvest_rate=0.4, forecast_cv=0, implementation_cv=0)
    made = simulate(population, [Goal(lower=1), Goal(lower=2)], rule, years=20, replicates=2)
    spawners = list(np.nan_to_num(history, nan=np.nanmean(history)))
    for _ in range(20):
        spawners.append(0.6 * spawners[-4] * np.exp(2 - BETAS @ [spawners[-4], spawners[-5], spawners[-6]]))
    assert made.escapement[1, 0] == approx(spawners[6:])
    assert "no escapement for 2016" in made.notes[0]


def test_a_fitted_stock_is_simulated_with_its_own_beta_and_its_lags(larkin):
    record = larkin.record
    population, _ = fitted_population(record.table, SPEC, record.posterior, maturity={4: 1.0})
    drawn = np.transpose([larkin.draws[name] for name in NAMES])
    is_positive = (drawn > 0).all(axis=1)
    assert is_positive.mean() > 0.99
    assert (drawn == np.column_stack([population.beta, population.beta_lags]))[is_positive].all()
