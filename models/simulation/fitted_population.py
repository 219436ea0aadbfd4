"""From a fit of any structure to the population that a simulation starts from."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from data.errors import InputError
from data.limits import MAX_AGE
from data.prepare.ages import run_totals
from data.prepare.brood import brood_table
from data.prepare.returns import known_returns
from data.table import StockTable, YearSelection, format_years, placed_on
from data.values import Floats, Ints
from models.numbers import percent
from models.posterior.draws import Posterior
from models.posterior.reference_points import Production
from models.posterior.residuals import residuals
from models.simulation.population import Population, estimate_maturity
from models.spec.errors import ERROR_PROCESSES
from models.spec.errors.base import Values
from models.spec.model_spec import ModelSpec

_ASK = "Give a maturity schedule"


class MaturityNeeded(InputError):
    """The table does not say at what ages fish return."""

    @property
    def reason(self) -> str:
        """The message without its advice on how to write a schedule as text."""
        return str(self).partition(_ASK)[0].strip()


def fitted_population(
    table: StockTable,
    spec: ModelSpec,
    posterior: Posterior,
    productivity_years: tuple[int, int] | None = None,
    maturity: Mapping[int, float] | None = None,
    concentration: float | None = None,
) -> tuple[Population, list[str]]:
    """The population, and notes on how it was found. `maturity` and `concentration` replace the stock's own."""
    step = 2 if spec.years.line else posterior.broods.years_a_step
    years, escapements = _latest_escapements(table, spec.years, posterior)
    last_year, last_brood = int(years[-1]), int(posterior.brood_years[-1])
    schedule, maturity_note = _maturity(table, spec, posterior, maturity)
    if concentration is not None:
        schedule["concentration"] = concentration
    process, process_notes = _process(spec, posterior, productivity_years, step)

    history = max(MAX_AGE // step, max(schedule["ages"]) // step + spec.lags) if spec.lags else MAX_AGE // step
    start = last_year - step * np.arange(history)[::-1]
    recruits = posterior.abundance("recruits")
    beta, beta_lags, lag_notes = _density_dependence(spec, posterior)
    population = Population(
        curve=spec.curve,
        beta=beta,
        beta_lags=beta_lags,
        residual_lag=(last_year - last_brood) // step,
        last_year=last_year,
        escapements=placed_on(start, years, escapements),
        recruits=placed_on(start, posterior.brood_years, recruits),
        step=step,
        **process,
        **schedule,
    )
    first = start[-population.lifetime :]
    notes = [f"The projection starts from the escapements of {format_years(first)}.", maturity_note, *process_notes]
    notes += lag_notes
    if (empty := np.isin(years, first) & (escapements == 0).all(axis=0)).any():
        notes.append(f"Escapement is 0 in {format_years(years[empty])}, so no fish return from then.")
    return population, notes


def _density_dependence(spec: ModelSpec, posterior: Posterior) -> tuple[Floats, Floats, list[str]]:
    """β, and its lags [draw, lag] with none negative. A negative lag lets one large run feed the next without limit."""
    betas = np.transpose([posterior.flat(name) for name in ("beta", *spec.lag_parameters)])
    if not (negative := (betas < 0).any(axis=1)).any():
        return betas[:, 0], betas[:, 1:], []
    kept = np.maximum(betas, 0)
    kept *= (betas.sum(axis=1) / kept.sum(axis=1))[:, None]
    note = (
        f"In {percent(negative.mean())} of the draws a lag's β is negative, which could make runs grow without limit. "
        "There it is set to 0, and every β is scaled to keep their sum, so a constant escapement has the same yield."
    )
    return kept[:, 0], kept[:, 1:], [note]


def _latest_escapements(table: StockTable, chosen: YearSelection, posterior: Posterior) -> tuple[Ints, Floats]:
    """Years, and escapements [draw, year]: the model's where it estimates them, else the counts.

    Counts go on to the table's end, since a range of years is chosen for the broods whose returns are in.
    """
    if posterior.runs:
        return posterior.runs.years, posterior.flat("escapement").astype(np.float64)
    counts = run_totals(table)[0]
    counted = chosen.but(last=None).keeps(table.year_array) & ~np.isnan(counts)
    years, counts = table.year_array[counted], counts[None, counted]
    estimated = placed_on(years, posterior.brood_years, posterior.abundance("spawners"))
    return years, np.where(np.isnan(estimated), counts, estimated)


def _process(
    spec: ModelSpec, posterior: Posterior, productivity_years: tuple[int, int] | None, step: int
) -> tuple[dict[str, Any], list[str]]:
    """Productivity and its errors, for one step of the simulation."""
    process, ln_alpha = spec.process, posterior.flat("ln_alpha")
    noise: Values = {name: posterior.flat(name) for name in process.parameters}
    notes = []
    if productivity_years:
        # Years within the period differ by the walk too, which the reference points also count.
        held = Production.of(posterior, spec, "median", productivity_years)
        process, noise = ERROR_PROCESSES["independent"], {"sigma": np.sqrt(held.variance)}
        ln_alpha = held.ln_alpha_median
        notes.append("Productivity is held at its mean over {}–{}.".format(*productivity_years))
    elif process.moves_productivity:
        ln_alpha = posterior.flat("ln_alpha_by_year")[:, -1]
        notes.append(
            f"Productivity walks on from its value in {posterior.brood_years[-1]}, whereas the reference points "
            "hold it at an average over years."
        )
    # A line taken from a table of every year was fitted by the year, and a generation is two of those steps.
    if step > posterior.broods.years_a_step:
        noise = process.over_two_steps(noise)
    for covariate, value in zip(spec.covariates, posterior.broods.covariates.reference, strict=True):
        name = covariate.column.removeprefix("cov_")
        notes.append(f"The covariate {name} is held at {value:,.6g} for every brood whose return is simulated.")
    last_residual = residuals(posterior, spec)[:, -1]
    return {"process": process, "ln_alpha": ln_alpha, "noise": noise, "last_residual": last_residual}, notes


def _maturity(
    table: StockTable, spec: ModelSpec, posterior: Posterior, given: Mapping[int, float] | None
) -> tuple[dict[str, Any], str]:
    if given:
        ages = tuple(sorted(given))
        return _schedule(ages, np.array([given[age] for age in ages]), None, "as given")
    if posterior.runs:
        fitted = posterior.flat("D") if "D" in posterior.draws else None
        return _schedule(posterior.runs.ages, posterior.flat("mean_maturity"), fitted, "as fitted")
    if age := table.return_age or (2 if spec.years.line else None):
        return _schedule((age,), np.ones(1), None, "fixed")
    broods = brood_table(table, spec.ages)
    lacking = f"{table.name} does not say at what ages its fish return."
    if broods.ages():
        ages, returns, _ = known_returns(broods)
        returns = returns[np.isin(broods.year_array, posterior.brood_years)]
        # A return found by subtraction, as of hatchery fish, can be a little under 0.
        source = "from the complete broods" + (", with negative returns as 0" if (returns < 0).any() else "")
        try:
            return _schedule(ages, *estimate_maturity(np.maximum(returns, 0)), source)
        except InputError as error:
            lacking = str(error)
    example = "2=100" if table.year_step == 2 else "4=20, 5=65, 6=15"
    raise MaturityNeeded(f"{lacking} {_ASK}: the percent that return at each age, like {example}.")


def _schedule(
    ages: tuple[int, ...], shares: Floats, concentration: Floats | float | None, source: str
) -> tuple[dict[str, Any], str]:
    means = zip(ages, np.atleast_2d(shares).mean(axis=0), strict=True)
    text = ", ".join(f"{percent(share, decimals=1)} at age {age}" for age, share in means)
    return {"ages": ages, "maturity": shares, "concentration": concentration}, f"Maturity is {source}: {text}."
