"""Each curve, basis, pink salmon line and unit, against status, simulation, the trade-off and an update.

The expected values come from the curves as they are written here, by search or by running the generations.
"""

from functools import cache
from io import BytesIO
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.stats import gmean

import escgoal
from data.files.source import Source
from data.reader import read_stock
from escgoal import Goal, HarvestRule, InputError, ModelSpec, Results, Scenario, Study, methods
from escgoal.reviews.together import Together

CURVES = {
    "ricker": {},
    "beverton-holt": {"curve": "beverton-holt"},
    "hockey-stick": {"curve": "hockey-stick"},
    "larkin": {"lags": 2},
}
STOCKS = {"annual": (1, 1), "pink": (2, 1), "thousands": (1, 1000), "millions": (1, 1e6)}
"""The years from one brood to the next, and the fish in one count."""
every_cell = pytest.mark.parametrize(
    ("curve", "kind", "basis"), list(product(CURVES, [*STOCKS][:3], ("median", "mean")))
)


def survival(curve, x):
    """R/(αS), at βS = x."""
    return {"beverton-holt": 1 / (1 + x), "hockey-stick": 1 / np.maximum(x, 1)}.get(curve, np.exp(-x))


def csv(curve, kind, broods=36, first=1941):
    (step, scale), rng = STOCKS[kind], np.random.default_rng(0)
    spawners = rng.uniform(3_000, 90_000, 36)
    recruits = 4 * spawners * survival(curve, 4e-5 * spawners) * rng.lognormal(0, 0.4, 36)
    rows = zip(range(first, first + step * broods, step), spawners / scale, recruits / scale, strict=False)
    return Source.from_text(
        "stock.csv", "year,spawners,recruits\n" + "".join(f"{y},{s:.4f},{r:.4f}\n" for y, s, r in rows)
    )


@cache
def study(curve, kind, broods=36, first=1941):
    source = csv(curve, kind, broods, first)
    record = escgoal.fit(read_stock([source]), ModelSpec(errors="independent", **CURVES[curve]))
    return Study.of_fit(record, (source,), unit="thousands" if kind == "thousands" else "fish")


def parameters(results):
    """ln α with no correction and on the basis, and the sum of the β."""
    draws = {name: values[::5] for name, values in results.draws.items()}
    beta = sum(draws.get(name, 0) for name in ("beta", "beta_lag1", "beta_lag2"))
    return draws["ln_alpha"], draws["ln_alpha"] + (results.basis == "mean") * draws["sigma"] ** 2 / 2, beta


def s_msy_and_s_gen(curve, results):
    _, ln_alpha, beta = parameters(results)
    x = np.geomspace(0.005, 20, 3000)[:, None]
    recruits = np.exp(ln_alpha) * x * survival(curve, x)
    x_msy = x[(recruits - x).argmax(axis=0), 0]
    return np.median(x_msy / beta), np.median(x[(recruits >= x_msy).argmax(axis=0), 0] / beta)


@every_cell
def test_status(curve, kind, basis):
    own, (step, scale) = study(curve, kind).choosing(basis=basis), STOCKS[kind]
    results = own.results()
    asked = {"generation": 4 // step, "results": results, "unit": own.choices.unit}
    found = methods.rapid_status(results.record.table, benchmarks="s_msy", **asked)
    s_msy, s_gen = s_msy_and_s_gen(curve, results)
    assert (found.benchmarks.lower, found.benchmarks.upper) == approx((s_gen, 0.8 * s_msy), rel=0.02)
    length, counts = 4 // step**2, results.record.table.spawners
    for end, row in list(enumerate(found.rows, 1))[length:]:
        mean, marks = gmean(counts[end - length : end]), found.benchmarks
        is_green = mean >= 1.1 * marks.upper and mean * scale >= 10_000
        assert row.status == ("red" if mean < marks.lower or mean * scale < 1500 else "green" if is_green else "amber")
    if curve in ("beverton-holt", "hockey-stick"):
        with pytest.raises(InputError, match="S_max"):
            methods.rapid_status(results.record.table, benchmarks="s_max", **asked)
    else:
        marks = methods.rapid_status(results.record.table, benchmarks="s_max", **asked).benchmarks
        assert marks.upper == approx(0.4 * np.median(1 / parameters(results)[2]), rel=0.02)


@every_cell
def test_simulation(curve, kind, basis):
    """With escapement held at a goal that the run nearly always meets, the mean run is the mean recruitment."""
    results, (step, scale) = study(curve, kind).choosing(basis=basis).results(), STOCKS[kind]
    rule, spawners = HarvestRule(forecast_cv=0, implementation_cv=0), 8_000 / scale
    scenario = Scenario(rule=rule, maturity={2 if step == 2 else 4: 1.0}, replicates=4000, years=40)
    made = escgoal.simulate(results, [Goal(lower=spawners)], scenario)
    _, ln_alpha, beta = parameters(Results(results.record, "mean"))
    expected = np.mean(np.exp(ln_alpha) * spawners * survival(curve, beta * spawners))
    assert made.simulation.run[0, :, -10:].mean() == approx(expected, rel=0.03)
    assert np.diff(made.years).tolist() == [step] * (40 // step - 1)


@every_cell
def test_trade_off(curve, kind, basis):
    own = study(curve, kind)
    made = Together({"A": own, "B": own}, basis).trade_off("S_gen")
    uncorrected, ln_alpha, beta = parameters(own.choosing(basis=basis).results())
    lost = [np.mean((1 - at / 100) * np.exp(uncorrected) <= 1) for at in range(96)]
    assert made.outcomes.chance_lost[0] == approx(lost, abs=0.04)
    x, left = np.full(len(beta), 0.5), 0.6
    for _ in range(300):  # Half steps, so that a cycling stock settles too.
        x *= np.sqrt(left * np.exp(ln_alpha) * survival(curve, x))
    spawners = np.where(left * np.exp(uncorrected) <= 1, 0, x / beta)
    total = (spawners + np.random.default_rng(0).permutation(spawners)) * 0.4 / left
    assert made.outcomes.total_yield[0, 40] == approx(np.median(total), rel=0.02)
    assert made.unit == own.choices.unit


@every_cell
def test_update(curve, kind, basis):
    done = escgoal.update(study(curve, kind, 30).choosing(basis=basis), BytesIO(csv(curve, kind).content))
    fits = (study(curve, kind, broods).choosing(basis=basis).results() for broods in (30, 36))
    before, after = (s_msy_and_s_gen(curve, results)[0] for results in fits)
    assert [step.s_msy[0] for step in done.changes.steps] == approx([before, after, after, after], rel=0.02)
    assert [step.refitted for step in done.changes.steps[1:]] == [True, False, False]
    assert done.study.choices.unit == study(curve, kind).choices.unit


def test_the_trade_off_adds_no_two_lines_of_pink_salmon():
    stocks = {"Annual": study("ricker", "annual"), "Odd": study("ricker", "pink")}
    both = Together(stocks | {"Even": study("ricker", "pink", first=1940)}, "median")
    with pytest.raises(InputError, match="never return in the same year"):
        both.trade_off("S_gen")
    made = both.trade_off("S_gen", "odd")
    assert (made.outcomes.total_yield == Together(stocks, "median").trade_off("S_gen").outcomes.total_yield).all()
    assert "return in the other years: Even." in made.warnings[0]


@pytest.mark.parametrize(
    ("kind", "unit", "words"),
    [
        ("thousands", "thousands", "only these are in thousands: B"),
        ("millions", "fish", "small fractions"),
        ("annual", "index", "index"),
    ],
)
def test_the_trade_off_adds_no_unlike_units(kind, unit, words):
    stocks = {"A": study("ricker", "annual"), "B": study("ricker", kind).choosing(unit=unit)}
    with pytest.raises(InputError, match=words):
        Together(stocks, "median").trade_off("S_gen")


def test_habitat_gives_no_goal_for_counts_that_are_not_fish():
    sections = {"habitat": {"watershed_km2": 3173, "life_history": "ocean"}}
    found = escgoal.answer(study("ricker", "thousands").choosing(sections=sections), "habitat")
    assert (found.goal, found.withheld) == (None, "refused")
    assert "thousands of fish" in found.rests_on
