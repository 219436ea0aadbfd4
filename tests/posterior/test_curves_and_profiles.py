"""Reference points and profiles against numerical searches on the curves' plain formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from escgoal import Goal, InputError
from models.posterior.goals import expected_outcome, goal_chances, rules_of_thumb, target_chances
from models.posterior.profiles import profiles
from models.posterior.reference_points import Production
from models.spec.curves import CURVES

FORMULAS = {
    "ricker": lambda s, ln_alpha, beta: np.exp(ln_alpha) * s * np.exp(-beta * s),
    "beverton-holt": lambda s, ln_alpha, beta: np.exp(ln_alpha) * s / (1 + beta * s),
    "hockey-stick": lambda s, ln_alpha, beta: np.minimum(np.exp(ln_alpha) * s, np.exp(ln_alpha) / beta),
}
curves = pytest.mark.parametrize("name", CURVES)
ln_alphas, betas = st.floats(0.01, 6), st.floats(-8, -1).map(lambda power: 10**power)


def production(name, basis="median", count=400):
    rng = np.random.default_rng(0)
    ln_alpha, beta = rng.normal(1.2, 0.7, count), rng.lognormal(np.log(4e-5), 0.3, count)
    assert (ln_alpha < 0).any()
    return Production(CURVES[name], basis, ln_alpha, beta, rng.uniform(0.2, 0.6, count))


@curves
@given(ln_alphas, betas)
def test_reference_points_are_what_their_names_say(name, ln_alpha, beta):
    curve = CURVES[name]
    s_gen, s_msy, s_eq = (float(point(ln_alpha, beta)) for point in (curve.s_gen, curve.s_msy, curve.s_eq))

    def recruits(spawners):
        return FORMULAS[name](spawners, ln_alpha, beta)

    assert 0 < s_gen < s_msy < s_eq
    best = minimize_scalar(lambda s: s - recruits(s), bounds=(0, s_eq), options={"xatol": 1e-9 * s_eq})
    assert s_msy == pytest.approx(best.x, rel=1e-4)
    assert curve.msy(ln_alpha, beta) == pytest.approx(-best.fun)
    assert recruits(s_eq) == pytest.approx(s_eq)
    assert recruits(s_gen) == pytest.approx(s_msy)
    assert curve.u_msy(ln_alpha) == pytest.approx(1 - s_msy / recruits(s_msy))


@curves
@given(ln_alphas, betas, st.floats(0.01, 0.999))
def test_a_yield_interval_ends_where_yield_is_that_fraction(name, ln_alpha, beta, fraction):
    curve = CURVES[name]
    ends = np.array(curve.yield_interval(ln_alpha, beta, fraction))
    assert ends[0] < curve.s_msy(ln_alpha, beta) < ends[1]
    assert FORMULAS[name](ends, ln_alpha, beta) - ends == pytest.approx(fraction * curve.msy(ln_alpha, beta), rel=1e-6)


@curves
@pytest.mark.parametrize("basis", ["median", "mean"])
@pytest.mark.parametrize("percent", [70, 90, 97.5])
def test_profiles_agree_with_a_brute_force_grid(name, basis, percent):
    drawn = production(name, basis)
    ln_alpha = drawn.ln_alpha_median + (basis == "mean") * drawn.variance / 2
    grid = np.geomspace(10, 2e7, 8000)[:, None]
    recruits = FORMULAS[name](grid, ln_alpha, drawn.beta)
    yields = recruits - grid
    # A grid steps over the hockey stick's corner, so each draw's own is tried too.
    best = np.maximum(yields.max(axis=0), FORMULAS[name](1 / drawn.beta, ln_alpha, drawn.beta) - 1 / drawn.beta)
    enough = (yields >= percent / 100 * best) & (ln_alpha > 0)
    most = recruits.max(axis=0) if name == "ricker" else np.exp(ln_alpha) / drawn.beta
    expected = {
        "yield": enough.mean(axis=1),
        "recruitment": (recruits >= percent / 100 * most).mean(axis=1),
        "overfishing": (~np.maximum.accumulate(enough, axis=0)).mean(axis=1),
    }
    for kind, profile in profiles(drawn, percent).items():
        # The grid's own maximum is a little low, which can move one draw across a point.
        assert profile.at(grid[:, 0]) == pytest.approx(expected[kind], abs=1.01 / 400)
        assert profile.mean(8_000, 30_000) == pytest.approx(
            profile.at(np.linspace(8_000, 30_000, 20_001)).mean(), abs=1e-4
        )
        if kind != "overfishing":
            assert profile.peak()[0] == pytest.approx(expected[kind].max(), abs=2.01 / 400)


@curves
@pytest.mark.parametrize("kind", ["yield", "recruitment"])
def test_a_goal_range_is_the_outermost_escapements_that_reach_the_probability(name, kind):
    profile = profiles(production(name), 80)[kind]
    lower, upper = profile.range_for(0.5)
    grid = np.arange(1, 1e6, 5)
    reached = grid[profile.at(grid) >= 0.5]
    assert lower == pytest.approx(reached[0], abs=5)
    assert upper == (np.inf if name != "ricker" and kind == "recruitment" else pytest.approx(reached[-1], abs=5))
    assert profiles(production(name), 99)["yield"].range_for(0.95) is None


@curves
def test_a_draw_that_cannot_replace_itself_is_kept_and_counts_against_every_goal(name):
    drawn = Production(CURVES[name], "median", np.array([-0.5, 0.0, 2.0, 2.0]), np.full(4, 1e-4), np.zeros(4))
    for point in ("S_msy", "S_eq", "U_msy", "MSY"):
        assert list(drawn.points[point] > 0) == [False, False, True, True]
    assert drawn.share_without_yield == 0.5
    chances = goal_chances(Goal(lower=float(drawn.points["S_msy"][2]), upper=1e9), profiles(drawn, 90))
    assert (chances["yield_at_lower"], chances["overfishing_at_upper"], chances["overfishing_mean"]) == (0.5, 0.5, 0.5)


@curves
def test_a_huge_mean_correction_overflows_nothing(name):
    drawn = Production(CURVES[name], "mean", np.array([1.0, 1.0]), np.full(2, 1e-4), np.array([0.5, 1e9]))
    with np.errstate(over="raise", invalid="raise"):
        assert all(np.isfinite(values).all() for values in drawn.points.values())
        assert np.isfinite(profiles(drawn, 90)["yield"].ends).all()
    assert drawn.share_capped == 0.5


def test_outcomes_and_targets_agree_with_simulation():
    drawn, goal, rng = production("ricker"), Goal(lower=10_000, upper=30_000), np.random.default_rng(1)
    spawners = np.linspace(10_000, 30_000, 2001)[:, None]
    recruits = FORMULAS["ricker"](spawners, drawn.ln_alpha, drawn.beta)
    expected_yield, expected_run = expected_outcome(goal, drawn)
    assert expected_run.median == pytest.approx(np.median(recruits.mean(axis=0)), rel=1e-3)
    assert expected_yield.high == pytest.approx(np.quantile((recruits - spawners).mean(axis=0), 0.95), rel=1e-3)
    single = recruits * np.exp(np.sqrt(drawn.variance) * rng.standard_normal(recruits.shape)) - spawners
    expected = np.mean((recruits - spawners).mean(axis=0) >= 15_000), np.mean(single >= 15_000)
    assert target_chances(goal, drawn, 15_000, is_yield=True) == pytest.approx(expected, abs=0.003)


def test_hilborns_approximation_and_the_rules_of_thumb():
    drawn = Production(CURVES["ricker"], "median", np.full(3, 1.5), np.full(3, 1e-4), np.zeros(3))
    assert drawn.points["S_msy_hilborn"][0] == pytest.approx(15_000 * 0.395)
    _, eggers, alaska = rules_of_thumb(drawn)
    assert np.array([eggers.lower, eggers.upper, alaska.lower, alaska.upper]) / drawn.s_msy == pytest.approx(
        [0.8, 1.6, 0.68, 1.42]
    )


def test_bad_goals_and_percents_are_refused():
    with pytest.raises(InputError, match="above its lower bound; got 9,000–5,000"):
        Goal.of(lower=9_000, upper=5_000)
    with pytest.raises(InputError, match="got 100"):
        profiles(production("ricker"), 100)
