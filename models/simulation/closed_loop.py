"""Closed-loop simulation: what managing for each candidate goal would do to the run, the escapement and the harvest.

A replicate is one posterior draw with errors of its own. Every candidate meets the same replicates, so what differs
between candidates is the goal alone.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from data.errors import InputError
from data.findings import Remark
from data.table import format_years
from data.values import Bools, Floats, Ints
from models.numbers import percent, stated_percent
from models.posterior.goals import Goal
from models.series.annual import require_choice, require_enough, require_whole
from models.simulation.harvest_rule import HarvestRule
from models.simulation.population import Population
from models.spec.curves import CURVES

FAN = (5, 25, 50, 75, 95)
LOW_YEARS_RUNNING = 3
COLLAPSED_UNDER = 0.05
"""The level of collapse, as a share of the stock's median recent escapement. It is the same for every goal."""
COLLAPSE_WARNED_FROM = 0.05
MOST_CELLS = 10_000_000
"""It bounds the memory: a cell takes about 40 bytes, and nothing else grows much."""
# An escapement that lands on a bound must not fall either side of it by rounding.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Outcome:
    """One candidate's row of the table. Shares of years are over all replicates."""

    candidate: Goal
    target: float | None
    """The escapement aimed for; None under a fixed harvest rate."""
    mean_harvest: float
    mean_harvest_se: float
    """The simulation's own sampling error."""
    harvest_low: float
    harvest_median: float
    harvest_high: float
    """With the two above, the 5th, 50th and 95th percentiles of the replicates' mean harvests."""
    harvest_cv: float | None
    """The median over replicates of the year-to-year CV; None if nothing is ever caught."""
    mean_run: float
    mean_escapement: float
    years_closed: float
    years_below: float
    years_above: float | None
    three_below: float
    """The chance of 3 returns running under the lower bound at some time in the projection."""
    chance_of_collapse: float
    """The share of replicates whose last generation of escapements averages under the level of collapse."""


@dataclass(frozen=True)
class Difference:
    """One candidate's mean harvest against another's, replicate by replicate."""

    harvest_change: float | None
    """The median of their ratio, less 1; None if the other mostly catches nothing and this does."""
    chance_of_more_harvest: float


@dataclass(frozen=True)
class Simulation:
    years: Ints
    run: Floats = field(repr=False)
    escapement: Floats = field(repr=False)
    harvest: Floats = field(repr=False)
    closed: Bools = field(repr=False)
    """This and the three above are [candidate, replicate, year]."""
    draws: Ints = field(repr=False)
    """The posterior draw behind each replicate."""
    outcomes: tuple[Outcome, ...]
    rule: HarvestRule
    seed: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def fan(self, quantity: Literal["run", "escapement", "harvest"], percentiles: Sequence[float] = FAN) -> Floats:
        """Percentiles over replicates, as [candidate, percentile, year]."""
        require_choice("The quantity", quantity, ("run", "escapement", "harvest"))
        return np.percentile(getattr(self, quantity), percentiles, axis=1).swapaxes(0, 1)

    def difference(self, index: int, baseline: int) -> Difference:
        """Far surer than either candidate's own harvest, since the two share their draws and errors."""
        own, other = self.harvest[[index, baseline]].mean(axis=2)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = float(np.median(np.where(own == other, 1, own / other)))
        return Difference(ratio - 1 if np.isfinite(ratio) else None, float(np.mean(own > other)))


def simulate(
    population: Population,
    candidates: Sequence[Goal],
    rule: HarvestRule,
    *,
    years: int = 50,
    replicates: int = 1000,
    seed: int = 1,
    progress: Callable[[str, float], None] = lambda stage, share: None,
) -> Simulation:
    """Project every candidate from the population's latest escapements. The errors depend on neither goal nor rule.

    `progress` is called before each year and each candidate's outcome, and may raise to stop the work.
    """
    require_whole("The number of years", years, LOW_YEARS_RUNNING * population.step, 500)
    require_whole("The number of replicates", replicates, 2, 100_000)
    require_whole("The seed", seed, 0, 2**32 - 1)
    require_enough("A simulation", 1, "candidate goal", len(candidates))
    if (cells := len(candidates) * replicates * years) > MOST_CELLS:
        raise InputError(f"Candidates × replicates × years must be at most {MOST_CELLS:,}; got {cells:,}.")

    choosing, surviving, maturing, fishing = np.random.default_rng(seed).spawn(4)
    draws = np.resize(choosing.permutation(population.draws), replicates)
    # Time runs along the first axis: the broods still at sea, then the projected years.
    past, steps = population.lifetime, years // population.step
    productivity = _productivity(population, draws, steps, surviving)
    maturity = _maturity(population, draws, maturing)
    curve, beta = CURVES[population.curve], population.parameter("beta", draws)
    aims = np.array([[rule.aim(candidate)] for candidate in candidates])

    first_recruits, last_spawners, notes = _broods_at_sea(population, draws, productivity[:past])
    beta_lags, earlier = population.rows("beta_lags", draws).T, deque(last_spawners, maxlen=population.lags)
    # Only the broods still at sea are held, each as its recruits and their shares by age.
    at_sea = deque(((recruits, next(maturity)) for recruits in first_recruits), maxlen=past)
    run, harvest = np.empty((2, steps, len(candidates), replicates))
    closed = np.empty(run.shape, dtype=bool)
    for t in range(steps):
        progress("Simulating", t / steps)
        broods = [at_sea[-(age // population.step)] for age in population.ages]
        run[t] = sum(recruits * shares[:, i] for i, (recruits, shares) in enumerate(broods))
        harvest[t], closed[t] = rule.fish(run[t], aims, *fishing.standard_normal((2, replicates)))
        spawners = run[t] - harvest[t]
        interaction = sum(lag * fish for lag, fish in zip(beta_lags, reversed(earlier), strict=True))
        at_sea.append((curve.recruits(spawners, productivity[past + t] - interaction, beta), next(maturity)))
        earlier.append(spawners)

    run, harvest, closed = np.moveaxis(run, 0, -1), np.moveaxis(harvest, 0, -1), np.moveaxis(closed, 0, -1)
    outcomes: tuple[Outcome, ...] = ()
    for i, goal in enumerate(candidates):
        progress("Summarizing each goal", i / len(candidates))
        outcomes += (_outcome(goal, rule, population, run[i], harvest[i], closed[i]),)
    return Simulation(
        years=population.last_year + population.step * np.arange(1, steps + 1),
        run=run,
        escapement=run - harvest,
        harvest=harvest,
        closed=closed,
        draws=draws,
        outcomes=outcomes,
        rule=rule,
        seed=seed,
        notes=notes + _notes(population, candidates, rule),
        warnings=_warnings(population, rule, outcomes),
    )


def _productivity(population: Population, draws: Ints, steps: int, rng: np.random.Generator) -> Floats:
    """ln α plus process error, [brood, replicate], spreading both ways in time from the last residual."""
    noise = {name: population.parameter(name, draws) for name in population.noise}
    history = max(population.lifetime, population.residual_lag + 1)
    known = history - 1 - population.residual_lag
    z = rng.standard_normal((history + steps, 2, len(draws)))
    residual, level = np.empty((2, history + steps, len(draws)))
    residual[known] = population.parameter("last_residual", draws)
    level[known] = population.parameter("ln_alpha", draws)
    # Every process looks the same backwards, which serves earlier broods whose return is unknown.
    for t in (*range(known + 1, history + steps), *range(known - 1, -1, -1)):
        nearer = t - 1 if t > known else t + 1
        level[t], residual[t] = population.process.step(level[nearer], residual[nearer], noise, z[t])
    return (level + residual)[history - population.lifetime :]


def _maturity(population: Population, draws: Ints, rng: np.random.Generator) -> Iterator[Floats]:
    """For one brood after another, the share that returns at each age, [replicate, age]."""
    weights = mean = population.rows("maturity", draws)
    while True:
        if population.concentration is not None:
            weights = rng.standard_gamma(mean * population.parameter("concentration", draws)[:, None])
        yield weights / weights.sum(axis=-1, keepdims=True)


def _broods_at_sea(population: Population, draws: Ints, productivity: Floats) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Recruits [brood, replicate] of the escapements already past, the last of those escapements that will bear on
    later broods, and a note on any that had to be filled in."""
    past, lags = population.lifetime, population.lags
    known = population.rows("recruits", draws).T[-past:]
    spawners = np.vstack([np.full((lags, len(draws)), np.nan), population.rows("escapements", draws).T])[-past - lags :]
    # A count is needed for each brood whose return is unknown, and at its lags and those of the broods to come.
    unknown = np.r_[np.zeros(lags, dtype=bool), np.isnan(known).any(axis=1), np.ones(lags, dtype=bool)]
    missing = np.isnan(spawners).any(axis=1) & sliding_window_view(unknown, lags + 1).any(axis=1)
    spawners = np.where(np.isnan(spawners), np.nanmean(spawners, axis=0), spawners)
    for k, lag in enumerate(population.rows("beta_lags", draws).T, 1):
        productivity = productivity - lag * spawners[lags - k : -k]
    predicted = CURVES[population.curve].recruits(spawners[lags:], productivity, population.parameter("beta", draws))
    years = (population.last_year + population.step * np.arange(1 - past - lags, 1))[missing]
    note = f"There is no escapement for {format_years(years)}; the mean of the other starting years stands in."
    return np.where(np.isnan(known), predicted, known), spawners[past:], (note,) if len(years) else ()


def _outcome(
    candidate: Goal, rule: HarvestRule, population: Population, run: Floats, harvest: Floats, closed: Bools
) -> Outcome:
    escapement, means = run - harvest, harvest.mean(axis=1)
    below, fished = escapement < candidate.lower * (1 - ROUNDING), means > 0
    low_runs = sliding_window_view(below, LOW_YEARS_RUNNING, axis=1).min(axis=2)
    low, median, high = np.percentile(means, (5, 50, 95))
    return Outcome(
        candidate=candidate,
        target=rule.aim(candidate) if rule.harvest_rate is None else None,
        mean_harvest=float(means.mean()),
        mean_harvest_se=float(means.std(ddof=1) / np.sqrt(len(means))),
        harvest_low=float(low),
        harvest_median=float(median),
        harvest_high=float(high),
        harvest_cv=float(np.median(harvest[fished].std(axis=1, ddof=1) / means[fished])) if fished.any() else None,
        mean_run=float(run.mean()),
        mean_escapement=float(escapement.mean()),
        years_closed=float(closed.mean()),
        years_below=float(below.mean()),
        years_above=None if candidate.upper is None else float(np.mean(escapement > candidate.upper * (1 + ROUNDING))),
        three_below=float(np.mean(low_runs.max(axis=1))),
        chance_of_collapse=float(np.mean(escapement[:, -population.lifetime :].mean(axis=1) <= _collapse(population))),
    )


def _collapse(population: Population) -> float:
    return COLLAPSED_UNDER * float(np.nanmedian(np.asarray(population.escapements, dtype=np.float64)))


def _notes(population: Population, candidates: Sequence[Goal], rule: HarvestRule) -> tuple[str, ...]:
    notes = [
        f"The stock has collapsed in a replicate if its last generation averages under {_collapse(population):,.0f} "
        f"spawners, which is {stated_percent(COLLAPSED_UNDER)} of its median escapement in the latest years."
    ]
    if rule.harvest_rate is not None:
        notes.append("A fixed harvest rate ignores the goal: candidates differ only in how escapement is judged.")
    elif at_bound := [goal.name or str(goal) for goal in candidates if rule.aim(goal) == goal.lower]:
        notes.append(
            f"The target is the lower bound for {', '.join(at_bound)}. With any forecast or implementation error, "
            "escapement falls under it in about half of the years even when runs are strong."
        )
    if population.lags:
        notes.append(
            "Each brood's recruits also depend on the escapements before it, so runs may cycle, whereas the reference "
            "points are for a constant escapement."
        )
    if rule.harvest_floor > 0:
        notes.append("The harvest floor is taken in closed years too.")
    if population.concentration is None and len(population.ages) > 1:
        notes.append("Every brood matures on the same schedule, so runs vary a little less than real ones.")
    return tuple(notes)


def _warnings(population: Population, rule: HarvestRule, outcomes: tuple[Outcome, ...]) -> tuple[str, ...]:
    warnings: list[str] = []
    if at_risk := [outcome for outcome in outcomes if outcome.chance_of_collapse >= COLLAPSE_WARNED_FROM]:
        chances = ", and ".join(f"{percent(o.chance_of_collapse)} with a goal of {o.candidate}" for o in at_risk)
        cause = ""
        if rule.harvest_floor:
            cause = f"A harvest floor of {rule.harvest_floor:,.0f} fish is taken even from the smallest runs. "
        elif rule.harvest_rate:
            cause = "A fixed harvest rate is taken even from the smallest runs. "
        warnings.append(Remark("collapse", f"{cause}The chance that the stock collapses is {chances}."))
    if population.process.moves_productivity:
        warnings.append(
            "Productivity follows a random walk, so in later years it drifts far outside what has been seen."
        )
    if any(outcome.mean_harvest > 1.5 * outcome.harvest_median for outcome in outcomes):
        warnings.append(
            "A few very productive replicates pull up the overall mean harvest and the mean run. The typical harvest "
            "is a median, and is not affected in this way."
        )
    return tuple(warnings)
