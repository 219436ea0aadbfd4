"""The random walk on the two Stikine stocks, on default settings."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import escgoal
from data.errors import InputError
from data.prepare.brood import usable
from escgoal import Goal, ModelSpec, Results, Scenario, methods
from escgoal.reports.methods import productivity as report
from escgoal.reports.topics.curve import spawner_recruit_chart

# α for 1984–2014 in table 6 of Miller et al. (2024). Their 1983 does not follow from their model, and is left out.
PUBLISHED = {
    "tahltan": """2.78 5.36 9.45 15.46 20.32 21.05 13.10 16.47 9.26 6.03 5.16 3.14 3.11 3.89 7.69 13.39 17.09 9.97 8.80
        5.96 8.62 6.24 6.78 3.64 3.81 4.15 5.03 7.29 5.07 2.43 3.48""",
    "stikine-mainstem": """5.46 6.94 5.44 9.11 9.90 8.12 5.90 6.42 7.88 4.90 2.65 2.58 4.11 3.44 7.46 9.78 9.95 4.55
        3.36 2.58 3.50 4.04 4.69 4.88 4.77 4.14 3.81 3.95 2.65 1.78 2.29""",
}


def published(key):
    return np.array(PUBLISHED[key].split(), float)


@cache
def walk(key):
    return Results(escgoal.fit(escgoal.example(key)[0], ModelSpec(errors="random-walk")))


def exact_alpha(table):
    """exp E[ln α_y] with no sampler: given σ and σ_w the model is Gaussian, and those two are summed over a grid.

    β's half-normal prior is taken as normal, which changes nothing, as the data put β far above 0.
    """
    used = usable(table)
    spawners, y = (
        table.spawners[used] / table.spawners[used].max(),
        np.log(table.values("recruits") / table.spawners)[used],
    )
    steps, grid = np.arange(len(y)), np.arange(0.02, 2, 0.04)
    weights, means = [], []
    for sigma in grid:
        for sigma_w in grid:
            of_ln_alpha = 2**2 + sigma_w**2 * np.minimum.outer(steps, steps)
            covariance = of_ln_alpha + 10**2 * np.outer(spawners, spawners) + sigma**2 * np.eye(len(y))
            solved = np.linalg.solve(covariance, y - 1.5)
            weights.append(-(np.linalg.slogdet(covariance)[1] + (y - 1.5) @ solved + (sigma / 2) ** 2 + sigma_w**2) / 2)
            means.append(1.5 + of_ln_alpha @ solved)
    return np.exp(np.average(means, axis=0, weights=np.exp(weights - np.max(weights))))


@pytest.mark.parametrize("key", PUBLISHED)
def test_it_converges_on_the_exact_posterior(key):
    assert walk(key).record.diagnostics.converged
    # ln α has a posterior SD of up to 0.6 and thousands of effective draws.
    assert methods.productivity(walk(key)).alpha == pytest.approx(exact_alpha(walk(key).record.table), rel=0.04)


def test_the_mainstem_matches_its_published_alpha():
    assert methods.productivity(walk("stikine-mainstem")).alpha[1:] == pytest.approx(
        published("stikine-mainstem"), rel=0.12
    )


def test_tahltan_matches_its_published_alpha_under_the_reports_priors():
    """The report bounds the first year's ln α at 0, which Tahltan's poor 1983 brood presses on."""
    table, spec, _ = escgoal.example("tahltan")
    results = Results(escgoal.fit(table, spec.but(errors="random-walk")))
    assert methods.productivity(results).alpha[1:] == pytest.approx(published("tahltan"), rel=0.12)
    assert "presses on its prior's bound of 0" in results.alerts[0]


def test_each_period_averages_its_own_years_of_one_fit():
    results = walk("stikine-mainstem")
    trend, draws = methods.productivity(results, recent=4), results.record.posterior.flat("ln_alpha_by_year")
    whole, recent, *regimes = trend.periods
    assert (whole.results.summary, recent.title) == (results.summary, "Last 4, 2011–2014")
    assert [(p.first_year, p.last_year) for p in regimes] == [(r.first_year, r.last_year) for r in trend.shifts.regimes]
    for period in trend.periods:
        within = (trend.years >= period.first_year) & (trend.years <= period.last_year)
        assert period.results.record is results.record
        assert period.results.draws["ln_alpha"] == pytest.approx(draws[:, within].mean(axis=1))
    rows = report.periods_table(trend).rows
    assert rows[1][2] == recent.results.production.s_msy < rows[0][2]
    assert len(report.period_profiles_chart(trend).figure()["data"]) == len(trend.periods)


def test_refusals(example_results):
    with pytest.raises(InputError, match="random-walk errors; got ar1"):
        methods.productivity(example_results("tahltan"))
    with pytest.raises(InputError, match="from 1 to 32; got 33"):
        methods.productivity(walk("tahltan"), recent=33)


def simulated_broods(results, spawners, years=slice(None)):
    """Recruits [draw, year] of one brood in each year, from that year's own ln α."""
    ln_alpha, beta, sigma = (results.record.posterior.flat(name) for name in ("ln_alpha_by_year", "beta", "sigma"))
    noise = sigma[:, None] * np.random.default_rng(0).standard_normal(ln_alpha.shape)
    return (spawners * np.exp(ln_alpha - beta[:, None] * spawners + noise))[:, years]


@pytest.mark.parametrize(("period", "years"), [(None, slice(None)), ((1995, 2004), slice(12, 22))])
def test_the_mean_and_a_single_year_include_the_walk(period, years):
    results = Results(walk("tahltan").record, "mean", period)
    broods, production = simulated_broods(results, 20_000, years), results.production
    assert np.mean(broods / production.recruits(20_000).T) == pytest.approx(1, abs=0.01)
    # A normal with the same variance stands in for the mixture of years.
    limits = np.quantile(broods, [0.05, 0.95])
    assert production.chance_in_one_year([20_000] * 2, limits) == pytest.approx([0.95, 0.05], abs=0.02)


def test_the_band_for_single_broods_holds_them():
    chart = spawner_recruit_chart(walk("tahltan"))
    low, high, *_, broods = chart.figure()["data"]
    edges = [np.interp(broods["x"], edge["x"], edge["y"]) for edge in (low, high)]
    inside = np.sum((edges[0] <= broods["y"]) & (broods["y"] <= edges[1]))
    assert inside >= 26  # The 5th percentile of a binomial(32, 0.9).
    assert f"holds {inside} of the 32 broods" in chart.sentence


def test_constant_productivity_has_no_shift_and_tahltan_has_its_decline():
    constant = escgoal.read(Path(__file__).parents[1] / "tables" / "constant.csv")
    results = Results(escgoal.fit(constant, ModelSpec(errors="random-walk")))
    assert [len(methods.productivity(results, cutoff=n).shifts.regimes) for n in (5, 10)] == [1, 1]
    table, spec, _ = escgoal.example("tahltan")
    published = Results(escgoal.fit(table, spec.but(errors="random-walk")))
    before, after = methods.productivity(published, cutoff=10).shifts.regimes
    assert after.first_year == 2007  # As in Miller et al. (2024).
    assert after.mean < before.mean
    assert after.probability >= 0.95


def test_a_simulation_holds_recent_productivity_unless_it_is_told_to_drift():
    results, goals, scenario = walk("tahltan"), [Goal(lower=13_000, upper=23_000)], Scenario(maturity={5: 1})
    held, drifting = (escgoal.simulate(results, goals, scenario.but(drift=drift)) for drift in (False, True))
    assert "Productivity is held at its mean over 2010–2014." in held.notes
    largest_return = np.nanmax(results.record.table.values("recruits"))
    assert held.outcomes[0].harvest_high < largest_return < drifting.outcomes[0].harvest_high
    assert "the simulation on that of 2010–2014" in held.against_msy
