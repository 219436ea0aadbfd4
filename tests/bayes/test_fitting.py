"""What every fit promises, on stocks whose truth is known."""

import numpy as np
import pytest

import escgoal
from escgoal import Covariate, Goal, InputError, ModelSpec, Results, Sampler, YearSelection
from escgoal.fits.fitting import start_jax
from escgoal.fits.ranges import suggested_goal
from escgoal.reports.topics.curve import spawner_recruit_chart
from escgoal.reports.topics.goals import goal_sentence
from escgoal.settings import Settings
from models.bayes.fast.brood import brood_problem
from models.bayes.nuts.runner import Runner
from models.bayes.sampling import sample_posterior
from models.structures.brood import select_broods
from tests.stocks import brood, ricker_stock


def agree(first, second, names):
    """Posterior means within four Monte Carlo standard errors of their difference."""
    error = np.sqrt(1 / first.diagnostics.ess_min + 1 / second.diagnostics.ess_min)
    for name, scale in names.items():
        ours, theirs = first.flat(name), second.flat(name) * scale
        assert ours.mean() == pytest.approx(theirs.mean(), abs=4 * error * ours.std())


def runner(spec, **options):
    return Runner(spec, start_jax(Settings.load()), lambda stage, share: None, **options)


def test_the_same_seed_gives_the_same_numbers():
    first, again, other = (escgoal.fit(ricker_stock(), ModelSpec(seed=seed)).posterior for seed in (7, 7, 8))
    assert all(np.array_equal(first.draws[name], again.draws[name]) for name in first.draws)
    assert not np.array_equal(first.draws["beta"], other.draws["beta"])


@pytest.mark.parametrize("unit", [1024.0, 1 / 128])
def test_results_scale_with_the_unit_of_fish(unit):
    """A power of two changes no rounding, so even the draws are the same."""
    table = ricker_stock()
    base, scaled = (Results(escgoal.fit(brood(table.spawners * u, table.values("recruits") * u))) for u in (1, unit))
    for name, power in {"ln_alpha": 0, "phi": 0, "U_msy": 0, "beta": -1, "S_msy": 1, "MSY": 1}.items():
        assert scaled.draws[name] == pytest.approx(base.draws[name] * unit**power, rel=1e-9)
    assert scaled.goal_range(90, 70) == pytest.approx(np.multiply(base.goal_range(90, 70), unit))


@pytest.mark.parametrize("errors", ["independent", "ar1", "random-walk"])
def test_padding_changes_neither_the_density_nor_its_gradient(errors):
    import jax
    from numpyro.infer.util import potential_energy

    spec = ModelSpec(errors=errors, years=YearSelection(excluded=(1985, 1986)))

    def at(size):
        problem, _ = brood_problem(select_broods(ricker_stock(), spec), spec, size)
        point = {name: 0.1 * (i + 1) for i, name in enumerate(problem.start)}
        slope = jax.value_and_grad(lambda z: potential_energy(problem.model, problem.data, problem.options, z))
        return np.array(jax.tree.leaves(jax.jit(slope)(point)))

    assert at(64) == pytest.approx(at(28), rel=1e-10)


def test_a_new_stock_prior_or_setting_compiles_nothing():
    escgoal.fit(ricker_stock())
    stages = []
    priors = {"alpha": escgoal.Prior.parse("uniform(1, 30)"), "S_max": escgoal.Prior.parse("lognormal(25000, 1)")}
    spec = ModelSpec(ar1_start="free", priors=priors, sampler=Sampler(chains=3, warmup=333, draws=777), seed=5)
    record = escgoal.fit(ricker_stock(years=47, seed=3), spec, progress=lambda stage, share: stages.append(stage))
    assert "Sampling" in stages
    assert "Compiling the model" not in stages
    assert record.posterior.draws["beta"].shape[0] == 3


def test_vectorised_chains_agree_with_the_default_path():
    spec, table = ModelSpec(), ricker_stock()
    threaded, vectorised = (sample_posterior(table, spec, runner(spec, vectorised=v)) for v in (False, True))
    assert vectorised.diagnostics.converged
    agree(threaded, vectorised, dict.fromkeys(spec.parameters, 1))


def test_a_covariate_is_recovered_and_held_at_its_reference():
    table, fry = ricker_stock(sigma=0.1, years=40), np.random.default_rng(5).uniform(0, 2e6, 40)
    planted = brood(table.spawners, table.values("recruits") * np.exp(5e-7 * fry), cov_fry=[None, *fry[1:]])
    for covariate, ln_alpha in (
        (Covariate.named("cov_fry"), 1.6),
        (Covariate(column="cov_fry"), 1.6 + 5e-7 * fry[1:].mean()),
    ):
        results = Results(escgoal.fit(planted, ModelSpec(covariates=[covariate])))
        for name, truth in (("gamma_fry", 5e-7), ("ln_alpha", ln_alpha)):
            assert results.summary[name]["mean"] == pytest.approx(truth, abs=3 * results.summary[name]["sd"])
        assert results.summary["ln_alpha"]["sd"] < 0.1
        assert "Left out for a missing covariate: 1980." in results.notes


def test_only_the_chosen_years_are_fitted():
    record = escgoal.fit(ricker_stock(), ModelSpec(years=YearSelection(first=1985, last=2000, excluded=(1990,))))
    assert list(record.posterior.brood_years) == [*range(1985, 1990), *range(1991, 2001)]


def test_a_pink_line_steps_two_years_at_a_time():
    table = ricker_stock()
    yearly, odd = (
        escgoal.fit(brood(table.spawners, table.values("recruits"), range(1951, 1951 + 30 * k, k))) for k in (1, 2)
    )
    assert np.array_equal(yearly.posterior.draws["phi"], odd.posterior.draws["phi"])


def test_a_stock_that_does_not_replace_itself_has_no_sustainable_yield():
    results = Results(escgoal.fit(ricker_stock(np.log(0.8), beta=0, sigma=0.2)))
    assert "no sustainable yield" in results.alerts[0]
    assert results.summary["S_msy"]["median"] == 0
    assert results.goal_range(70, 50) is None
    assert suggested_goal(results) is None
    assert "no sustainable yield" in goal_sentence(results, Goal(lower=5_000))


def test_without_density_dependence_s_msy_is_not_bounded():
    results = Results(escgoal.fit(ricker_stock(beta=0)))
    assert "S_msy is not bounded by the data" in results.alerts[0]
    assert suggested_goal(results) is None
    assert "do not bound S_msy" in spawner_recruit_chart(results).sentence


def test_a_short_run_continues_until_it_converges():
    diagnostics = escgoal.fit(ricker_stock(), ModelSpec(sampler=Sampler(draws=100))).diagnostics
    assert diagnostics.converged
    assert diagnostics.retries[0] == "Continued to 200 draws a chain."


def test_divergences_bring_a_retry_with_a_smaller_step():
    spec = ModelSpec(errors="random-walk", sampler=Sampler(target_accept=0.5))
    diagnostics = escgoal.fit(escgoal.example("tahltan")[0], spec).diagnostics
    assert "smaller step" in diagnostics.retries[0]
    assert diagnostics.converged


def test_out_of_time_a_fit_warns_on_every_output(example_results):
    from dataclasses import replace

    from escgoal.reports.topics.goals import goal_range_table

    record = example_results("tahltan").record
    spec = record.spec.but(sampler=Sampler(draws=100))
    results = Results(replace(record, posterior=sample_posterior(record.table, spec, runner(spec, retry_seconds=0))))
    assert results.to_dict()["diagnostics"]["converged"] is False
    assert "has not converged" in results.to_dict()["warnings"][0]
    assert "has not converged" in goal_range_table(results).to_csv().decode()
    assert "has not converged" in spawner_recruit_chart(results).alerts[0]


@pytest.mark.parametrize(
    ("table", "spec", "cause"),
    [
        (ricker_stock(years=4), {}, "at least 5 brood years"),
        (brood([900] * 9, range(1000, 1009)), {}, "Spawners are 900 in every year"),
        (ricker_stock(), {"covariates": [{"column": "cov_sst"}]}, "no covariate 'cov_sst'"),
        (
            brood(range(1, 9), range(2, 10), cov_x=[3] * 8),
            {"covariates": [{"column": "cov_x"}]},
            "cov_x is 3 in every year",
        ),
        (ricker_stock(), {"curve": "hockey"}, "ricker, beverton-holt, hockey-stick; got 'hockey'"),
        (ricker_stock(), {"sampler": {"draws": 5}}, "greater than or equal to 100; got 5"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_cause(table, spec, cause):
    with pytest.raises(InputError, match=cause):
        escgoal.fit(table, ModelSpec.of(**spec))
