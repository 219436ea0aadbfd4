"""Expected values are analytic: equilibria of the curves, and moments of the error processes."""

import numpy as np
import pytest

from data.errors import InputError
from models.posterior.goals import Goal
from models.simulation.closed_loop import simulate
from models.simulation.harvest_rule import HarvestRule
from models.simulation.population import Population, estimate_maturity
from models.spec.errors import ERROR_PROCESSES

LN_ALPHA, BETA = 1.5, 1e-4
GOAL = Goal(name="A", lower=4000, upper=8000)
EXACT = HarvestRule(forecast_cv=0, implementation_cv=0)
RECRUITS = {
    "ricker": lambda s: s * np.exp(LN_ALPHA - BETA * s),
    "beverton-holt": lambda s: s * np.exp(LN_ALPHA) / (1 + BETA * s),
}


def stock(sigma=0, **changes):
    noise = {"sigma": sigma} | {name: changes.pop(name) for name in ("phi", "sigma_w") if name in changes}
    process = next(process for process in ERROR_PROCESSES.values() if set(process.parameters) == set(noise))
    fields = {"curve": "ricker", "ln_alpha": LN_ALPHA, "beta": BETA, "last_year": 2020}
    fields |= {"process": process, "noise": noise}
    return Population(**fields | {"escapements": [3000] * 6, "ages": (4, 5, 6), "maturity": [0.2, 0.5, 0.3]} | changes)


def annual(**changes):
    """A stock whose run is last year's recruits."""
    return stock(**{"ages": (1,), "maturity": [1]} | changes)


def settled(curve, **rule):
    result = simulate(stock(curve=curve), [GOAL], EXACT.but(**rule), years=400, replicates=2)
    return result.escapement[0, 0, -1], result.harvest[0, 0, -1]


def errors(result):
    """ln R less the curve, for a stock that returns at age 1."""
    return np.log(result.run[0, :, 1:] / RECRUITS["ricker"](result.escapement[0, :, :-1]))


def close_to(expected, standard_error):
    return pytest.approx(expected, abs=4 * standard_error)


def test_a_difference_is_taken_replicate_by_replicate():
    """Three draws that start at their targets' recruits, so each year's harvest is the curve's surplus."""
    ln_alpha, goals = np.array([1.0, 1.5, 3.0]), [Goal(lower=4000), Goal(lower=7000)]
    result = simulate(annual(ln_alpha=ln_alpha, escapements=[7000]), goals, EXACT, years=500, replicates=3)
    low, high = (s * np.expm1(ln_alpha - BETA * s) for s in (4000, 7000))
    difference = result.difference(1, 0)
    assert difference.harvest_change == pytest.approx(np.median(high / low) - 1, abs=0.002)
    assert difference.chance_of_more_harvest == np.mean(high > low) == 2 / 3
    closed = simulate(annual(), [goals[0], Goal(lower=1e6), Goal(lower=2e6)], EXACT, replicates=2)
    assert [closed.difference(index, 2).harvest_change for index in (0, 1)] == [None, 0]


@pytest.mark.parametrize("curve", RECRUITS)
class TestWithNoNoise:
    @pytest.mark.parametrize(("target", "spawners"), [("lower", 4000), ("middle", 6000), ("upper", 8000)])
    def test_an_escapement_target(self, curve, target, spawners):
        assert settled(curve, target=target) == pytest.approx((spawners, RECRUITS[curve](spawners) - spawners))

    @pytest.mark.parametrize("rule", [{"harvest_rate": 0.3}, {"max_harvest_rate": 0.3}])
    def test_a_harvest_rate(self, curve, rule):
        surplus = LN_ALPHA + np.log(0.7)
        spawners = (surplus if curve == "ricker" else np.expm1(surplus)) / BETA
        assert settled(curve, **rule) == pytest.approx((spawners, spawners * 0.3 / 0.7))

    def test_a_cap(self, curve):
        spawners, harvest = settled(curve, harvest_cap=2000)
        assert (harvest, RECRUITS[curve](spawners) - spawners) == pytest.approx((2000, 2000))
        assert spawners > 6000

    def test_a_floor_is_taken_from_a_closed_fishery(self, curve):
        goal = Goal(name="Out of reach", lower=1e6)
        result = simulate(stock(curve=curve), [goal], EXACT.but(harvest_floor=500), years=400, replicates=2)
        spawners, outcome = result.escapement[0, 0, -1], result.outcomes[0]
        assert RECRUITS[curve](spawners) - spawners == pytest.approx(500)
        assert (outcome.years_closed, outcome.years_below, outcome.three_below, outcome.years_above) == (1, 1, 1, None)


def test_landing_on_a_bound_is_not_missing_it():
    for target in ("lower", "upper"):
        outcome = simulate(stock(), [GOAL], EXACT.but(target=target), replicates=2).outcomes[0]
        assert (outcome.years_below, outcome.years_above, outcome.years_closed, outcome.three_below) == (0, 0, 0, 0)


def test_the_first_run_comes_from_the_right_broods():
    spawners, known = [9, 1000, np.nan, 3000, 4000, 5000, 2000], [9, 7000, *[np.nan] * 5]
    result = simulate(stock(escapements=spawners, recruits=known), [GOAL], EXACT, replicates=2)
    curve = RECRUITS["ricker"]
    assert result.run[0, 0, 0] == pytest.approx(0.3 * 7000 + 0.5 * curve(3000) + 0.2 * curve(3000))
    assert result.run[0, 0, 1] == pytest.approx(0.3 * curve(3000) + 0.5 * curve(3000) + 0.2 * curve(4000))
    assert (result.years[0], result.years[-1]) == (2021, 2070)
    assert "no escapement for 2016" in result.notes[0]


@pytest.mark.parametrize("lag", [0, 2, 9])
def test_the_last_residual_fades_from_its_own_brood(lag):
    result = simulate(annual(phi=0.8, last_residual=1, residual_lag=lag), [GOAL], EXACT, replicates=2)
    assert np.log(result.run[0, 0, 0] / RECRUITS["ricker"](3000)) == pytest.approx(0.8**lag)
    assert errors(result)[0, :3] == pytest.approx(0.8 ** (lag + np.arange(1, 4)))


def test_a_pink_line_returns_every_second_year():
    options = {"sigma": 0.5, "phi": 0.4, "escapements": [3000]}
    pink = simulate(annual(ages=(2,), step=2, **options), [GOAL], HarvestRule())
    assert list(pink.years) == list(range(2022, 2071, 2))
    assert np.array_equal(pink.run, simulate(annual(**options), [GOAL], HarvestRule(), years=25).run)


def test_ar1_errors_have_their_moments_and_replicates_are_independent():
    residuals = errors(simulate(annual(sigma=0.4, phi=0.6), [GOAL], HarvestRule(), replicates=4000))
    assert residuals[:, -1].std() == close_to(0.5, 0.5 / 8000**0.5)
    assert np.corrcoef(residuals[:, -1], residuals[:, -2])[0, 1] == close_to(0.6, 0.64 / 4000**0.5)
    # Errors shared between replicates would not average out.
    assert residuals.mean(axis=0) == close_to(np.zeros(49), 0.5 / 4000**0.5)


def test_a_random_walk_spreads_with_time():
    result = simulate(annual(sigma=0.2, sigma_w=0.05, residual_lag=3), [GOAL], EXACT, replicates=4000)
    expected = np.sqrt(0.2**2 + 0.05**2 * np.array([4, 52]))
    assert errors(result)[:, [0, -1]].std(axis=0) == pytest.approx(expected, rel=4 / 8000**0.5)
    assert "random walk" in result.warnings[0]


def test_maturity_is_dirichlet_and_loses_no_fish():
    one_brood = stock(recruits=[0, 0, 0, 0, 0, 1000], concentration=20)
    returns = simulate(one_brood, [GOAL], EXACT, replicates=4000).run[0, :, :4]
    assert returns[:, :3].max() == 0
    assert returns[:, 3].mean() == close_to(200, 87 / 4000**0.5)
    assert returns[:, 3].std() == pytest.approx(1000 * np.sqrt(0.2 * 0.8 / 21), rel=0.06)
    two_ages = stock(ages=(2, 3), maturity=[0.4, 0.6], recruits=[0] * 5 + [1000], concentration=5)
    assert simulate(two_ages, [GOAL], EXACT).run[0, :, :3].sum(axis=1) == pytest.approx(1000)


def test_forecast_and_implementation_errors_are_unbiased_with_the_stated_cv():
    forecast = simulate(annual(), [GOAL], HarvestRule(target="lower", implementation_cv=0))
    fleet = simulate(annual(), [GOAL], HarvestRule(harvest_rate=0.5))
    assert forecast.closed.mean() < 1e-4
    for error, cv in ((4000 / forecast.escapement, 0.15), (np.log2(fleet.run / fleet.escapement), 0.10)):
        assert (error.mean(), error.std()) == close_to((1, cv), cv / 50_000**0.5)


def test_candidates_share_their_errors_and_the_seed_decides_them():
    noisy = stock(ln_alpha=np.linspace(1, 2, 700), sigma=0.6, phi=0.4, concentration=15)
    other = Goal(name="B", lower=9000)
    together = simulate(noisy, [other, GOAL], HarvestRule(), replicates=500)
    assert np.array_equal(together.harvest[1], simulate(noisy, [GOAL], HarvestRule(), replicates=500).harvest[0])
    assert np.array_equal(together.run[0, :, :4], together.run[1, :, :4])
    assert not np.array_equal(together.run[1], simulate(noisy, [GOAL], HarvestRule(), replicates=500, seed=2).run[0])
    assert len(set(together.draws)) == 500
    assert together.outcomes[0].years_closed > together.outcomes[1].years_closed
    assert (together.escapement > 0).all()
    assert together.fan("run")[1, 2] == pytest.approx(np.median(together.run[1], axis=0))


def test_each_replicate_keeps_its_own_draw():
    ln_alpha, spawners = np.array([1.0, 2.0]), np.array([[1000.0], [5000.0]])
    result = simulate(annual(ln_alpha=ln_alpha, escapements=spawners), [GOAL], EXACT, replicates=4)
    assert sorted(result.draws) == [0, 0, 1, 1]
    assert result.run[0, :, 0] == pytest.approx(
        (spawners[:, 0] * np.exp(ln_alpha - BETA * spawners[:, 0]))[result.draws]
    )


def test_the_table_follows_from_the_arrays():
    result = simulate(stock(sigma=0.8, phi=0.5), [GOAL], HarvestRule(), replicates=200)
    outcome, harvest = result.outcomes[0], result.harvest[0]
    marks = ["".join("x" if count < 4000 else "." for count in row) for row in result.escapement[0]]
    assert 0 < outcome.three_below == np.mean(["xxx" in row for row in marks]) < 1
    assert outcome.years_below == "".join(marks).count("x") / 10_000
    assert (outcome.mean_harvest, outcome.years_closed) == pytest.approx((harvest.mean(), np.mean(harvest == 0)))
    assert outcome.harvest_cv == pytest.approx(np.median([row.std(ddof=1) / row.mean() for row in harvest]))


def test_a_floor_can_end_a_stock_unless_the_rate_is_limited():
    rule = HarvestRule(harvest_floor=1e6)
    assert simulate(stock(), [GOAL], rule).run[..., -1].max() == 0
    limited = simulate(stock(), [GOAL], rule.but(max_harvest_rate=0.5), replicates=2)
    assert limited.harvest == pytest.approx(limited.run / 2)


def test_maturity_is_recovered_from_returns_by_age():
    returns = 500 * np.random.default_rng(0).dirichlet([4, 10, 6], 5000)
    mean, concentration = estimate_maturity(np.vstack([returns, [9, 9, np.nan]]))
    assert (*mean, concentration) == pytest.approx((0.2, 0.5, 0.3, 20), rel=0.06)
    assert estimate_maturity([[1, 3], [2, 6], [3, 9]])[1] is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"maturity": [20, 50, 30]}, "sum to 1; got 20, 50, 30"),
        ({"maturity": [1]}, "each of the 3 ages"),
        ({"ages": ()}, "needs the ages"),
        ({"step": 2}, "even ages"),
        ({"escapements": [1] * 5}, "last 6 escapements"),
        ({"escapements": [np.nan] * 6}, "6 years up to 2020"),
        ({"phi": [0.5, 1]}, "between −1 and 1; got 1"),
        ({"beta": [1, 2], "sigma": [1, 2, 3]}, "same number of draws"),
    ],
)
def test_bad_populations(changes, message):
    with pytest.raises(InputError, match=message):
        stock(**changes)


def test_bad_rules_and_sizes():
    with pytest.raises(InputError, match="floor, 9, is above the cap, 5"):
        HarvestRule.of(harvest_floor=9, harvest_cap=5)
    with pytest.raises(InputError, match="above its lower bound"):
        GOAL.but(upper=10)
    with pytest.raises(InputError, match="at least 1 candidate"):
        simulate(stock(), [], EXACT)
    with pytest.raises(InputError, match="at most 10,000,000"):
        simulate(stock(), [GOAL], EXACT, years=500, replicates=100_000)


def test_the_chance_of_collapse_is_the_share_of_stocks_that_cannot_bear_the_floor():
    """MSY is about 1,040 fish at an ln α of 0.6, and 8,700 at 1.5; a floor of 2,000 empties only the first."""
    population = annual(ln_alpha=[0.6, 1.5, 1.5, 1.5])
    floored, spared = (simulate(population, [GOAL], EXACT.but(harvest_floor=n), replicates=4) for n in (2000, 0))
    assert [made.outcomes[0].chance_of_collapse for made in (floored, spared)] == [0.25, 0]
    assert "The chance that the stock collapses is 25% with a goal of 4,000–8,000" in floored.warnings[0]
    assert spared.warnings == ()
