"""From a fit to a population. Expected values are worked by hand from posteriors whose draws are all the same."""

import numpy as np
import pytest

import escgoal
from data.errors import InputError
from data.table import StockTable, YearSelection
from escgoal.checks.simulation import Scenario, goals_to_project, parse_maturity, population_of, simulate
from escgoal.reports.topics.simulation import simulation_table
from models.numbers import number
from models.posterior.draws import Posterior
from models.simulation.closed_loop import simulate as project
from models.simulation.fitted_population import MaturityNeeded, fitted_population
from models.simulation.harvest_rule import HarvestRule
from models.spec.model_spec import Covariate, ModelSpec
from models.structures.brood import select_broods

LN_ALPHA, BETA = 1.5, 1e-4
SPAWNERS = (3000.0, 9000, 5000, 12000, 4000, 7000, 6000, 8000, 2000, 10000, 5500, 6500)
RECRUITS = (9000.0, 15000, 14000, 16000, 11000, 15500, 14500, 20000, None, None, None, None)
SCHEDULE = {4: 0.4, 5: 0.6}
GOAL = escgoal.Goal(lower=4000, upper=8000)


def stock(return_age=None, **columns):
    columns = {"spawners": SPAWNERS, "recruits": RECRUITS} | columns
    return StockTable(name="Elk", kind="brood", years=range(2001, 2013), columns=columns, return_age=return_age)


def posterior(table, spec, walk_years=None, **values):
    broods = select_broods(table, spec)
    values = {"ln_alpha": LN_ALPHA, "beta": BETA, "sigma": 0.0, "phi": 0.0} | values
    draws = {name: np.broadcast_to(value, (2, 3, *np.shape(value))) for name, value in values.items()}
    return Posterior(draws, broods, 12000, None, walk_years=walk_years)


def population(table, spec=None, maturity=SCHEDULE, years=None, **values):
    spec = spec or ModelSpec()
    return fitted_population(table, spec, posterior(table, spec, **values), years, maturity)


def first_runs(start, years=6):
    rule = HarvestRule(forecast_cv=0, implementation_cv=0)
    return project(start, [GOAL], rule, years=years, replicates=2).run[0, 0]


@pytest.mark.parametrize(
    ("curve", "crowding"), [("ricker", lambda s: BETA * s), ("beverton-holt", lambda s: np.log1p(BETA * s))]
)
def test_first_runs_come_from_the_latest_escapements_and_the_last_residual(curve, crowding):
    start, notes = population(stock(), ModelSpec(curve=curve), phi=0.5)
    residual = np.log(20000 / 8000) - LN_ALPHA + crowding(8000)
    r2009, r2010 = (s * np.exp(LN_ALPHA - crowding(s) + 0.5**lag * residual) for lag, s in ((1, 2000), (2, 10000)))
    assert first_runs(start)[:2] == pytest.approx([0.6 * 20000 + 0.4 * r2009, 0.6 * r2009 + 0.4 * r2010])
    assert "escapements of 2008–2012" in notes[0]


def test_a_range_of_brood_years_does_not_move_the_start_but_a_year_left_out_is_not_used():
    start, _ = population(stock(), ModelSpec(years=YearSelection(last=2006, excluded=(2011,))))
    assert (start.last_year, start.residual_lag) == (2012, 6)
    np.testing.assert_array_equal(start.escapements[0, -3:], [10000, np.nan, 6500])


def test_a_covariate_is_taken_out_of_the_residual_and_held_at_its_reference():
    table = stock(cov_fry=(0.0, 1, 0, 2, 0, 1, 0, 3, 9, 9, 9, 9))
    start, notes = population(table, ModelSpec(covariates=(Covariate.named("cov_fry"),)), gamma_fry=0.2)
    assert start.last_residual == pytest.approx(np.log(20000 / 8000) - LN_ALPHA + 0.8 - 0.2 * 3)
    assert first_runs(start)[0] == pytest.approx(0.6 * 20000 + 0.4 * 2000 * np.exp(LN_ALPHA - 0.2))
    assert "The covariate fry is held at 0" in notes[-1]


def test_a_random_walk_goes_on_from_its_last_year_unless_years_are_chosen():
    walk = {"ln_alpha_by_year": np.arange(8) / 4, "sigma_w": 0.1, "walk_years": np.arange(2001, 2009)}
    spec = ModelSpec(errors="random-walk")
    free, held = (population(stock(), spec, years=years, **walk)[0] for years in (None, (2002, 2004)))
    assert (free.ln_alpha[0], free.noise["sigma_w"][0]) == (1.75, 0.1)
    assert (held.ln_alpha[0], held.process.name) == (0.5, "independent")


def test_measurement_error_starts_from_the_estimates_where_there_are_any():
    start, _ = population(stock(), spawners=np.full(8, 7777.0), recruits=np.full(8, 22222.0))
    assert start.escapements[0, -5:].tolist() == [7777, 2000, 10000, 5500, 6500]
    assert start.recruits[0, -5] == 22222


@pytest.mark.parametrize(("return_age", "phi", "sigma"), [(2, 0.5, 0.4), (None, 0.25, 0.4 * np.sqrt(1.25))])
def test_a_pink_line_steps_by_generations(return_age, phi, sigma):
    """With no return age the fit steps by the year, and two AR1 steps have φ² and variance σ²(1 + φ²)."""
    table = stock(return_age, recruits=(*RECRUITS[:8], 9000.0, 9000.0, None, None))
    start, _ = population(table, ModelSpec(years=YearSelection(line="odd")), None, phi=0.5, sigma=0.4)
    assert (start.step, start.ages, start.last_year, start.residual_lag) == (2, (2,), 2011, 1)
    assert (start.noise["phi"][0], start.noise["sigma"][0], start.escapements[0, -1]) == pytest.approx(
        (phi, sigma, 5500)
    )


def test_maturity_comes_from_the_returns_by_age():
    shares = np.array([0.2, 0.4] * 4)
    totals, blank = np.array(RECRUITS[:8]), (None,) * 4
    start, _ = population(stock(age4=(*totals * shares, *blank), age5=(*totals * (1 - shares), *blank)), maturity=None)
    assert start.ages == (4, 5)
    assert start.maturity == pytest.approx([0.3, 0.7])
    assert start.concentration == pytest.approx(0.3 * 0.7 / shares.var(ddof=1) - 1)


def test_maturity_is_never_guessed():
    with pytest.raises(MaturityNeeded, match="Elk does not say at what ages"):
        population(stock(), maturity=None)


def test_a_state_space_fit_starts_from_its_own_draws(example_results):
    results = example_results("chilkat")
    start, _ = population_of(results)
    flat = results.record.posterior.flat
    assert (start.ages, start.last_year, start.residual_lag) == ((4, 5, 6), 2016, 4)
    np.testing.assert_array_equal(start.escapements[:, -6:], flat("escapement")[:, -6:])
    np.testing.assert_array_equal(start.recruits[:, -6:-4], flat("recruits")[:, -2:])
    np.testing.assert_array_equal(start.concentration, flat("D"))


def test_a_fitted_stock_returns_its_mean_recruitment():
    """With independent errors and one age, the expected run is S·exp(ln α′ − βS) of five years before."""
    table, spec, _ = escgoal.example("tahltan")
    results = escgoal.Results(escgoal.fit(table, spec.but(errors="independent")))
    made = simulate(results, [escgoal.Goal(lower=18_000, upper=30_000)], Scenario(maturity={5: 1})).simulation
    ln_alpha, beta = (results.draws[name][made.draws, None] for name in ("ln_alpha_mean", "beta"))
    spawners = made.escapement[0, :, :-5]
    ratio = made.run[0, :, 5:] / (spawners * np.exp(ln_alpha - beta * spawners))
    assert ratio.mean() == pytest.approx(1, abs=4 * ratio.std() / np.sqrt(ratio.size))


def test_the_basis_plays_no_part(example_results):
    record = example_results("chilkat").record
    median, mean = (simulate(escgoal.Results(record, basis), [GOAL]) for basis in ("median", "mean"))
    assert median.simulation.outcomes == mean.simulation.outcomes


def test_goals_with_the_same_bounds_are_projected_once():
    other = escgoal.Goal(lower=9000, name="Option A")
    goals = goals_to_project(GOAL, GOAL.but(name="Current goal"), [other])
    assert goals == [GOAL.but(name="Candidate = Current goal"), other]


@pytest.mark.parametrize("text", ["4=40, 5=60", "5:60%; 4:40%", "4=0.4 5=.6"])
def test_ways_to_write_maturity(text):
    assert parse_maturity(text) == SCHEDULE


@pytest.mark.parametrize(
    ("text", "message"), [("4=40,5=50", "got 90"), ("4=50,4=50", "once"), ("1.3=100", "total age"), ("4=1%", "got 1")]
)
def test_bad_maturity(text, message):
    with pytest.raises(InputError, match=message):
        parse_maturity(text)


def test_a_median_year_msy_is_reconciled_with_the_average_harvest(example_results):
    median, mean = (escgoal.Results(example_results("chilkat").record, basis) for basis in ("median", "mean"))
    note = simulation_table(simulate(median, [GOAL])).note
    assert f"MSY of {number(median.summary['MSY']['median'])} is for a median year" in note
    assert note.endswith(f"against is {number(mean.summary['MSY']['median'])}.")
    assert simulate(mean, [GOAL]).against_msy == ""
