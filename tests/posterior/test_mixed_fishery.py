"""One harvest rate on several stocks, against stocks that are fished generation by generation."""

import numpy as np
import pytest
from pytest import approx

from models.posterior.mixed_fishery import FishedStock, mixed_fishery
from models.spec.curves import CURVES


def known(ln_alpha, beta, benchmark=0.0, curve="ricker"):
    return FishedStock(CURVES[curve], *np.broadcast_arrays(np.atleast_1d(ln_alpha), beta, benchmark, ln_alpha))


@pytest.mark.parametrize("curve", CURVES)
@pytest.mark.parametrize("percent", [10, 45, 70])
def test_a_stock_settles_where_generations_of_that_harvest_take_it(curve, percent):
    stock, spawners = known(1.6, 1e-4, curve=curve), np.array([500.0])
    for _ in range(500):
        run = stock.curve.recruits(spawners, stock.ln_alpha, stock.beta)
        spawners = run * (1 - percent / 100)
    made = mixed_fishery([stock, stock])
    assert made.escapement[0, percent] == approx(spawners[0])
    assert made.total_yield[0, percent] == approx(2 * (run - spawners)[0])


def test_the_weak_stock_goes_under_its_benchmark_and_is_then_lost():
    # With α = 2, S = ln(2(1 − U))/β: under 3,000 from U = 1 − e^0.3/2 = 32.5%, and 0 from 50%.
    made = mixed_fishery([known(np.log(2) - 1e-9, 1e-4, 3000), known(np.log(10), 1e-4, 3000)])
    assert made.stocks_under[0, [32, 33, 50]].tolist() == [0, 1, 1]
    assert made.stocks_lost[0, [49, 50, 89, 91]].tolist() == [0, 1, 1, 2]
    assert made.best_yield.median < made.summed_msy.median


def test_alike_stocks_lose_nothing_by_sharing_a_fishery():
    made = mixed_fishery([known(1.5, 1e-4), known(1.5, 2e-5)])
    assert made.best_yield.median == approx(made.summed_msy.median, rel=1e-3)


def test_chances_and_intervals_are_over_the_draws():
    ln_alpha = np.linspace(0.0005, 1.9995, 2000)
    made = mixed_fishery([known(ln_alpha, 1e-4), known(ln_alpha[::-1], 1e-4)])
    assert made.chance_lost[:, 50] == approx(np.log(2) / 2, abs=1e-3)
    assert made.stocks_lost[:, 50].tolist() == [1, 0, 1]
    assert made.chance_any_lost[50] == approx(np.log(2), abs=1e-3)


def test_a_stock_that_only_its_mean_could_replace_dies_out_and_yields_nothing():
    """A median α of 3 cannot bear a harvest of 70%, though with σ = 1 its mean α is 4.9."""
    rng, spawners = np.random.default_rng(0), np.full(500, 10_000.0)
    for _ in range(2000):
        spawners = 0.3 * spawners * np.exp(np.log(3) - 1e-4 * spawners + rng.standard_normal(500))
    assert np.quantile(spawners, 0.95) < 1
    stock = known(np.log(3) + 0.5, 1e-4)._replace(ln_alpha_median=np.log([3.0]))
    made = mixed_fishery([stock, stock])
    assert (made.chance_lost[0, 70], made.total_yield[0, 70], made.chance_lost[0, 66]) == (1, 0, 0)
