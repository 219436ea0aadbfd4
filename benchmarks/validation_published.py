"""Published values beside those of fresh analyses of the examples, as Markdown tables."""

from collections.abc import Iterator
from functools import cache

import numpy as np

import escgoal
from benchmarks.markdown import SYMBOLS, number, table
from data.examples import examples
from escgoal import Covariate, Goal, Results, StockTable, YearSelection, methods
from models.numbers import percent

Row = tuple[str, str, str]
"""The quantity, its published value and ours."""
CHILKAT_GOAL = Goal(lower=70_000, upper=150_000)


@cache
def fitted(key: str, **changes: object) -> Results:
    """An example with its report's settings, apart from these changes."""
    stock, spec, basis = escgoal.example(key)
    record = escgoal.fit(stock, spec.but(**changes))
    if not record.diagnostics.converged:
        raise SystemExit(f"{stock.name}: {record.diagnostics.verdict}")
    return Results(record, basis)


def _medians(results: Results, **published: str) -> Iterator[Row]:
    for name, value in published.items():
        yield SYMBOLS[name], value, number(np.median(results.draws[name]))


def _span(bounds: tuple[float, float] | None) -> str:
    return "not attainable" if bounds is None else "–".join(map(number, bounds))


def _interval(results: Results, level: int, published: str) -> Row:
    low, high = np.percentile(results.draws["S_msy"], [50 - level / 2, 50 + level / 2])
    return f"S_msy, {level}% interval", published, _span((low, high))


def _goal_range(results: Results, probability: int, published: str) -> Row:
    quantity = f"90% of MSY with probability {probability}%, {results.basis} basis"
    return quantity, published, _span(results.goal_range(90, probability))


def _chilkat() -> Iterator[Row]:
    results = fitted("chilkat")
    yield from _medians(results, S_msy="98,370")
    yield _interval(results, 95, "66,765–223,966")
    yield from _medians(results, ln_alpha="1.10", beta="5.38e-6", phi="0.42", sigma="0.56", D="29.9")
    yield from _medians(results, q_mark_recapture="1.58", q_weir="0.73")
    chances = results.chances(CHILKAT_GOAL)
    for quantity, name, published in (
        ("P(90% of MSY) at 70,000", "yield_at_lower", "0.62"),
        ("P(90% of MSY) at 150,000", "yield_at_upper", "0.34"),
        ("P(90% of MSY), mean over the goal", "yield_mean", "0.65"),
        ("P(90% of MSY), peak", "yield_peak", "0.84"),
        ("P(90% of maximum recruitment), mean over the goal", "recruitment_mean", "0.76"),
    ):
        yield quantity, published, f"{chances[name]:.2f}"
    for spawners, published in ((65_000, "0.48"), (70_000, "0.38"), (75_000, "0.30")):
        yield f"P(overfishing) at {spawners:,}", published, f"{results.profiles(90)['overfishing'].at(spawners):.2f}"
    with_fry = fitted("chilkat", covariates=(Covariate.named("cov_fry"),))
    yield "S_msy with fry plants", "101,895", number(with_fry.production.s_msy)
    yield "γ per fry, in escgoal's sign", "5.69e-8", number(np.median(with_fry.draws["gamma_fry"]))


def _tahltan() -> Iterator[Row]:
    results = fitted("tahltan")
    yield from _medians(results, S_msy="18,053")
    yield _interval(results, 90, "13,572–25,560")
    yield from _medians(results, ln_alpha="1.88", beta="3.72e-5", phi="0.43", sigma="0.87")
    yield _goal_range(results, 70, "12,900–23,300")
    yield _goal_range(results, 90, "15,400–20,500")
    yield "P(90% of MSY), peak", "over 0.90", f"{results.profiles(90)['yield'].peak()[0]:.2f}"


def _mainstem() -> Iterator[Row]:
    results = fitted("stikine-mainstem")
    yield from _medians(results, S_msy="21,048")
    yield _interval(results, 90, "16,694–26,308")
    yield from _medians(results, ln_alpha="1.51", beta="2.79e-5", phi="0.53", sigma="0.51")
    yield _goal_range(results, 70, "16,000–30,500")
    yield _goal_range(Results(results.record, "mean"), 70, "")


def _walk(key: str) -> dict[int, float]:
    """The posterior mean of ln α by year."""
    posterior = fitted(key, errors="random-walk").record.posterior
    return dict(zip(posterior.walk_years.tolist(), posterior.flat("ln_alpha_by_year").mean(axis=0), strict=True))


def _tahltan_walk() -> Iterator[Row]:
    for year, published in ((1983, "2.23"), (1989, "21.05"), (2000, "17.09"), (2013, "2.43")):
        yield f"α in {year}", published, number(np.exp(_walk("tahltan")[year]))


def _alsek() -> Iterator[Row]:
    known = fitted("alsek").record.posterior.known
    yield "Stage 1, mean in-river run", "51,792", number(known["stage_1_inriver"][0].mean())
    yield "Stage 1, mean tributary share", "0.235", f"{known['stage_1_share'][0].mean():.3f}"
    yield from _medians(fitted("alsek"), S_msy="28,190")


def _stock(key: str, name: str) -> tuple[StockTable, YearSelection]:
    return escgoal.read(examples()[key].path, stock=name), escgoal.example(key)[1].years


def _percentiles() -> Iterator[Row]:
    for key, name, species, published in (
        ("copper-escapement", "Upper Copper River", "sockeye", "375,000–955,000"),
        ("copper-escapement", "Copper River Delta", "sockeye", "55,000–105,000"),
        ("copper-bering-coho", "Copper River Delta", "coho", "32,000–64,000"),
        ("copper-bering-coho", "Bering River District", "coho", "18,000–32,000"),
    ):
        goal = methods.percentile(*_stock(key, name), tiers="bue-hasbrouck")
        yield f"{name} {species}", published, f"{goal.lower:,.0f}–{goal.upper:,.0f}"


def _risks() -> Iterator[Row]:
    for name, goal, drop, unwarranted, missed in (
        ("Coghill", 8000, 0.95, "1%", "2%"),
        ("Northwestern", 5000, 0.9, None, "11%"),
        ("Eastern", 50_000, 0.9, "2%", "4%"),
    ):
        risk = methods.risk(*_stock("pws-chum", name))
        label = f"{name}{' (AR1)' * (risk.errors == 'ar1')} at {goal:,}"
        if unwarranted:
            yield f"{label}: unwarranted concern", unwarranted, f"{risk.unwarranted_concern(goal):.1%}"
        yield f"{label}: missed drop of {drop:.0%}", missed, f"{risk.missed_drop(goal, drop):.1%}"


def _markov() -> Iterator[Row]:
    intervals = methods.markov(escgoal.example("copper")[0], width=200_000, step=100_000).intervals
    interval = next(interval for interval in intervals if interval.lower == 500_000)
    yield "Broods of 500,000–700,000 spawners", "25", str(interval.n)
    yield "Their mean yield", "1.19 million", f"{interval.mean_yield:,.0f}"


def _likelihood() -> Iterator[Row]:
    stock = escgoal.example("chilkat-2010")[0]
    models = methods.mle(stock, covariate="cov_fry").models
    for name, published in (
        ("linear", "28.41"),
        ("ricker", "21.38"),
        ("ricker_covariate", "20.82"),
        ("ar1", "19.13"),
        ("ar1_covariate", "18.92"),
    ):
        yield f"−ln L, {models[name].title}", published, f"{models[name].nll:.2f}"
    full = models["ar1_covariate"]
    yield "ln α of the last", "0.87", f"{full.ln_alpha:.3f}"
    yield "φ of the last", "0.483", f"{full.phi:.3f}"
    yield "S_eq of the last", "253,000", number(full.points.s_eq)
    yield "S_msy of the last, median basis", "105,000", number(full.points.s_msy)
    yield "Its range for 90% of MSY", "69,000–147,000", _span(full.points.yield_range)
    on_mean = methods.mle(stock, covariate="cov_fry", basis="mean").models["ar1_covariate"]
    yield "S_msy of the last, mean basis", "", number(on_mean.points.s_msy)


def _table(analyses: dict[str, Iterator[Row]]) -> str:
    rows = [(title * (k == 0), *row) for title, found in analyses.items() for k, row in enumerate(found)]
    return table(["Analysis", "Quantity", "Published", "escgoal"], rows)


def _regimes() -> str:
    def shifts(key: str, cutoff: int) -> str:
        regimes = escgoal.methods.productivity(fitted(key, errors="random-walk"), cutoff=cutoff).shifts.regimes
        return ", ".join(f"{regime.first_year} ({percent(regime.probability)})" for regime in regimes[1:]) or "none"

    rows = [[f"Cut-off {n}", shifts("tahltan", n), shifts("stikine-mainstem", n)] for n in (5, 8, 9, 10, 11)]
    return table(["First years of new regimes", "Tahltan", "Mainstem"], [["Published", "2007", "2002, 2013"], *rows])


def tables() -> dict[str, str]:
    stationary = fitted("tahltan", ar1_start="stationary")
    bayesian = {
        "Chilkat 2018: state-space, AR1, mean basis": _chilkat(),
        "Tahltan 2024: AR1, free start": _tahltan(),
        "Tahltan: AR1, stationary start": _medians(stationary, S_msy="", ln_alpha="", phi=""),
        "Tahltan 2024: random walk": _tahltan_walk(),
        "Stikine mainstem 2024: AR1, free start": _mainstem(),
        "Copper 2014: independent errors": _medians(fitted("copper"), S_msy="713,200", alpha="4.66", sigma="0.377"),
        "Alsek 2011: two stages, AR1, mean basis": _alsek(),
        "Klukshu 2011: the same": _medians(fitted("klukshu"), S_msy="9,102", phi="0.58"),
    }
    others = {
        "Bue–Hasbrouck ranges, 2014": _percentiles(),
        "Chum risk analysis, 2014": _risks(),
        "Copper Markov table, 2014": _markov(),
        "Chilkat 2010, maximum likelihood": _likelihood(),
    }
    return {"published": _table(bayesian), "other-methods": _table(others), "regimes": _regimes()}
