"""Tables and figures of the abundance and ages that a model with latent states estimates."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter
from typing import TypeVar

import numpy as np

from data.prepare.ages import age_shares
from data.prepare.composition import unharvested_part
from data.values import Floats, Ints
from escgoal.fits.labels import basis_of
from escgoal.fits.results import Results
from escgoal.reports.chart import BLUE, COLOURS, INK, ORANGE, SYMBOLS, Axis, Chart, Panel, nth, series_style
from escgoal.reports.filled import mark_filled, with_filled_column
from escgoal.reports.table import Cell, Column, Style, Table
from escgoal.reports.topics.curve import BAND, add_estimate, mark_s_msy
from escgoal.reports.topics.reconstruction import add_measured, calibration_chart, reconstruction_chart, variant_titles
from models.numbers import number, percent
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Counts
from models.posterior.residuals import residuals
from models.posterior.run_estimates import RunEstimates, cv

Output = TypeVar("Output")
YEAR, BROOD_YEAR = Axis("Year", "year"), Axis("Brood year", "year")
_PARTS = {"run": "Total run", "inriver": "In-river run", "harvest": "Harvest"}


def escapement_chart(results: Results) -> Chart:
    posterior = results.record.posterior
    estimates = RunEstimates(posterior)
    counts = estimates.observed.counts
    years, middle = estimates.years, np.median(estimates["escapement"], axis=0)
    sentence = f"Escapement {_extremes(years, middle)}"
    if results.has_s_msy:
        under = np.sum(middle < results.production.s_msy)
        sentence += f", and was under S_msy ({basis_of(results)}) in {under} of {len(years)} years"
    chart = Chart("Escapement and its counts", f"{sentence}.", goal_axis="y", alerts=results.alerts)
    panel = chart.panel(YEAR, Axis("Spawners"))
    add_estimate(panel, years, estimates["escapement"])
    mark_filled(panel, results.record.table.filled, years, years, counts["escapement"].value)
    add_measured(panel, years, counts["escapement"], "Count", INK)
    if not np.isnan(inriver := counts["inriver"].value).all():
        name = f"{'Reconstructed' if posterior.reconstruction else 'Counted'} in-river run less its harvest"
        panel.points(years, inriver - estimates.observed.inriver_harvest, name, INK, "circle-open")
    indices = [name.removeprefix("q_") for name in posterior.scalars if name.startswith("q_")]
    for k, index in enumerate(indices, 1):
        q = float(np.median(posterior.draws[f"q_{index}"]))
        values, log_sd = counts[f"index_{index}"]
        name = f"{index.replace('_', ' ').capitalize()} index ÷ {number(q)}"
        add_measured(panel, years, Counts(values / q, log_sd), name, nth(COLOURS, k), nth(SYMBOLS, k))
    mark_s_msy(panel, results, axis="y")
    return chart


def total_run_chart(results: Results) -> Chart:
    estimates = RunEstimates(results.record.posterior)
    years, middle = estimates.years, np.median(estimates.run, axis=0)
    chart = Chart(
        "Total run", f"The run, harvest and spawners together, {_extremes(years, middle)}.", alerts=results.alerts
    )
    panel = chart.panel(YEAR, Axis("Fish"))
    add_estimate(panel, years, estimates.run, "Total run")
    panel.line(years, np.median(estimates["harvest"], axis=0), "Harvest", ORANGE, "dash", 1.5)
    return chart


def harvest_rate_chart(results: Results) -> Chart:
    estimates = RunEstimates(results.record.posterior)
    years, rates = estimates.years, estimates.harvest_rate
    middle, u_msy = np.median(rates, axis=0), float(np.median(results.draws["U_msy"]))
    sentence = f"The harvest took {percent(middle.mean())} of the run on average"
    if results.has_yield:
        sentence += (
            f", and more than U_msy ({percent(u_msy)}, {basis_of(results)}) in {np.sum(middle > u_msy)} of "
            f"{len(years)} years"
        )
    chart = Chart("Harvest rate", f"{sentence}.", alerts=results.alerts)
    panel = chart.panel(YEAR, Axis("Share of the run harvested", "percent", (0, 1)))
    add_estimate(panel, years, rates)
    if results.has_yield:
        panel.rule("y", u_msy, "U_msy", dash="dot", role="reference point")
    return chart


def recruitment_chart(results: Results) -> Chart:
    record, estimates = results.record, RunEstimates(results.record.posterior)
    years, middle = estimates.brood_years, np.median(estimates.recruits, axis=0)
    unfinished = years[years + estimates.ages[-1] > estimates.years[-1]]
    sentence = f"Recruitment {_extremes(years, middle)}"
    if len(unfinished):
        sentence += f"; broods from {unfinished[0]} on are not all back, so the model supplies the rest"
    chart = Chart("Recruitment and residuals", f"{sentence}.", share_x=True, alerts=results.alerts)
    add_estimate(chart.panel(BROOD_YEAR, Axis("Recruits")), years, estimates.recruits)
    below = chart.panel(BROOD_YEAR, Axis("Residual of ln(R/S)", "number"))
    add_estimate(below, record.posterior.brood_years, residuals(record.posterior, record.spec))
    return chart


def maturity_chart(results: Results) -> Chart:
    estimates = RunEstimates(results.record.posterior)
    usual, maturity = estimates["mean_maturity"].mean(axis=0), estimates.maturity
    main = int(usual.argmax())
    by_brood = np.median(maturity[..., main], axis=0)
    chart = Chart(
        "Age at maturity by brood",
        f"Age {estimates.ages[main]} is the commonest, at {percent(usual[main])} of a usual brood and from "
        f"{percent(np.nanmin(by_brood))} to {percent(np.nanmax(by_brood))} of single broods; lines and 90% bands are "
        "fitted, and points come from the samples of complete broods.",
        alerts=results.alerts,
    )
    panel = chart.panel(BROOD_YEAR, Axis("Share of the brood", "percent"))
    _add_ages(panel, estimates.brood_years, estimates.ages, maturity, estimates.sampled_maturity)
    return chart


def age_composition_chart(results: Results) -> Chart:
    estimates = RunEstimates(results.record.posterior)
    fitted = {part: age_shares(fish) for part, fish in estimates.sampled.items()}
    gap = np.nanmean([np.abs(x.mean(axis=0) - estimates.sample_shares(part)) for part, x in fitted.items()])
    chart = Chart(
        "Age composition, observed and fitted",
        f"The fitted shares (lines, with 90% bands) differ from the samples (points) by {100 * gap:.1f} percentage "
        "points on average.",
        share_x=True,
        alerts=results.alerts,
    )
    titles = _PARTS | {"inriver": unharvested_part(results.record.table).capitalize()}
    for part, draws in fitted.items():
        panel = chart.panel(YEAR, Axis("Share", "percent"), titles[part])
        _add_ages(panel, estimates.years, estimates.ages, draws, estimates.sample_shares(part))
    return chart


def measured_broods_chart(results: Results) -> Chart:
    posterior = results.record.posterior
    counted, years = posterior.counted_broods, posterior.brood_years
    moved = np.abs(posterior.broods.spawners / counted.spawners - 1)
    chart = Chart(
        "Counted and estimated abundance",
        f"Allowing for measurement error moves the spawners by {percent(moved.mean())} on average, and most in "
        f"{years[moved.argmax()]} ({percent(moved.max())}).",
        share_x=True,
        alerts=results.alerts,
    )
    for name, counts in counted._asdict().items():
        if cv(draws := posterior.flat(name).astype(float)).max() > 1e-9 or name == "spawners":
            panel = chart.panel(BROOD_YEAR, Axis(name.capitalize()))
            low, middle, high = np.quantile(draws, BAND, axis=0)
            panel.points(years, middle, "Median and 90% interval", BLUE, y_limits=(low, high))
            if name == "spawners":
                mark_filled(panel, results.record.table.filled, years, years, counts)
            panel.points(years, counts, "Count", ORANGE, "x-thin-open")
    mark_s_msy(chart.panels[0], results, axis="y")
    return chart


def _extremes(years: Ints, values: Floats) -> str:
    low, high = values.argmin(), values.argmax()
    return f"ranged from about {number(values[low])} in {years[low]} to {number(values[high])} in {years[high]}"


def _add_ages(panel: Panel, years: Ints, ages: list[int], draws: Floats, observed: Floats) -> None:
    for k, age in enumerate(ages):
        # Plotly fills straight across a gap, so years with no estimate are left out.
        shown = ~np.isnan(draws[0, :, k])
        low, middle, high = np.quantile(draws[:, shown, k], BAND, axis=0)
        style, name = series_style(k), f"Age {age}"
        panel.band(years[shown], low, high, "", style["colour"], 0.15)
        panel.line(years[shown], middle, name, width=2, **style)
        panel.points(years, observed[:, k], f"{name} sampled", style["colour"], nth(SYMBOLS, k))


Needs = Callable[[Posterior], object]
RUNS, RECONSTRUCTION, BROOD_COUNTS = attrgetter("runs"), attrgetter("reconstruction"), attrgetter("counts")


def has_ages(posterior: Posterior) -> bool:
    return bool(posterior.runs and len(posterior.runs.ages) > 1)


_CHARTS: dict[str, tuple[Callable[[Results], Chart], Needs]] = {
    "escapement": (escapement_chart, RUNS),
    "total_run": (total_run_chart, RUNS),
    "harvest_rate": (harvest_rate_chart, RUNS),
    "recruitment": (recruitment_chart, RUNS),
    "maturity": (maturity_chart, has_ages),
    "age_composition": (age_composition_chart, has_ages),
    "reconstruction": (reconstruction_chart, RECONSTRUCTION),
    "calibration": (calibration_chart, RECONSTRUCTION),
    "measured_broods": (measured_broods_chart, BROOD_COUNTS),
}
"""Each figure, and what it needs of a posterior."""

RUN_CHARTS = tuple(_CHARTS)


def run_charts(results: Results) -> dict[str, Callable[[], Chart]]:
    """The figures among `RUN_CHARTS` that apply to this fit, each made when called."""
    return applicable(_CHARTS, results)


def applicable(
    outputs: dict[str, tuple[Callable[[Results], Output], Needs]], results: Results
) -> dict[str, Callable[[], Output]]:
    return {name: partial(make, results) for name, (make, needs) in outputs.items() if needs(results.record.posterior)}


Series = tuple[Column, Floats]
_ESTIMATES = "Estimates are posterior medians, and a CV is the posterior SD over the posterior mean."


def abundance_table(results: Results) -> Table:
    estimates = RunEstimates(results.record.posterior)
    years = np.union1d(estimates.brood_years, estimates.years)

    def placed(at: Ints, series: list[Series]) -> list[Series]:
        columns = np.full((len(series), len(years)), np.nan)
        columns[:, np.searchsorted(years, at)] = [values for _, values in series]
        return [(column, values) for (column, _), values in zip(series, columns, strict=True)]

    yearly = [
        *_with_cv("Total run", estimates.run),
        *_with_cv("Escapement", estimates["escapement"]),
        *_with_cv("Harvest", estimates["harvest"]),
        (Column("Harvest rate", "percent"), np.median(estimates.harvest_rate, axis=0)),
    ]
    series = placed(estimates.years, yearly) + placed(estimates.brood_years, _with_cv("Recruits", estimates.recruits))
    table = _table(results, "Annual abundance", years, series, f"{_ESTIMATES} Recruits are listed by brood year.")
    return with_filled_column(table, results.record.table.filled)


def run_by_age_table(results: Results) -> Table:
    estimates = RunEstimates(results.record.posterior)
    by_age = zip(estimates.ages, np.moveaxis(estimates["run_at_age"], 2, 0), strict=True)
    series = [pair for age, draws in by_age for pair in _with_cv(f"Age {age}", draws)]
    return _table(results, "Total run by age", estimates.years, series, _ESTIMATES)


def maturity_table(results: Results) -> Table:
    estimates = RunEstimates(results.record.posterior)
    draws = estimates["mean_maturity"]
    quantiles = {"Median": 0.5, "5%": 0.05, "95%": 0.95, "2.5%": 0.025, "97.5%": 0.975}
    series = [(Column(title), np.quantile(draws, at, axis=0)) for title, at in quantiles.items()]
    series.insert(1, (Column("CV"), cv(draws)))
    note = "π is the share of a brood that is expected to return at each age."
    return _table(results, "Mean age at maturity (π)", np.array(estimates.ages), series, note, "Age")


def reconstruction_table(results: Results) -> Table:
    estimates = RunEstimates(results.record.posterior)
    titles: dict[str, tuple[str, Style]] = {
        "inriver": ("In-river run", "fish"),
        "harvest": ("Harvest", "fish"),
        "tributary": ("Tributary run", "fish"),
        "catchability": ("Catchability", "number"),
        "share": ("Tributary share", "number"),
    }
    series = [
        (Column(title + suffix, style), values)
        for name, (title, style) in titles.items()
        if name in estimates.first_stage.estimates
        for suffix, values in zip(("", " SD"), estimates.first_stage.estimates[name], strict=True)
    ]
    note = "Posterior means and SDs of the first stage, for the whole river. Catchability is per unit of effort."
    return _table(results, "Run reconstruction", estimates.years, series, note)


def variants_table(results: Results) -> Table:
    estimates = RunEstimates(results.record.posterior)
    stage = estimates.first_stage
    columns = {
        "Measured": stage.measured.value,
        **dict(zip(variant_titles(stage), stage.inriver_by_variant[:, 1], strict=True)),
        **{f"Constant {name}": runs for name, (_, runs) in stage.constants.items()},
    }
    series = [(Column(title, "fish"), values) for title, values in columns.items()]
    note = "The variants are posterior medians. A constant share gives no estimate where it leaves no in-river run."
    return _table(results, "In-river run by each method", estimates.years, series, note)


def measured_broods_table(results: Results) -> Table:
    posterior = results.record.posterior
    series: list[Series] = []
    for name, counts in posterior.counted_broods._asdict().items():
        series.append((Column(f"Counted {name}", "fish"), counts))
        series += _with_cv(name.capitalize(), posterior.flat(name).astype(float))
    table = _table(results, "Counted and estimated abundance", posterior.brood_years, series, _ESTIMATES, "Brood year")
    return with_filled_column(table, results.record.table.filled)


def _with_cv(title: str, draws: Floats) -> list[Series]:
    return [(Column(title, "fish"), np.median(draws, axis=0)), (Column(f"{title} CV", "percent"), cv(draws))]


def _table(results: Results, title: str, keys: Ints, series: Sequence[Series], note: str, key: str = "Year") -> Table:
    cells = zip(keys.tolist(), *(values.tolist() for _, values in series), strict=True)
    rows: list[list[Cell]] = [[None if np.isnan(cell) else cell for cell in row] for row in cells]
    return Table(title, [Column(key, "year"), *(column for column, _ in series)], rows, note, results.alerts)


_TABLES: dict[str, tuple[Callable[[Results], Table], Needs]] = {
    "annual_abundance": (abundance_table, RUNS),
    "run_by_age": (run_by_age_table, has_ages),
    "mean_maturity": (maturity_table, has_ages),
    "reconstructed_runs": (reconstruction_table, RECONSTRUCTION),
    "reconstruction_variants": (variants_table, RECONSTRUCTION),
    "brood_abundance": (measured_broods_table, BROOD_COUNTS),
}
"""Each table, and what it needs of a posterior."""

RUN_TABLES = tuple(_TABLES)


def run_tables(results: Results) -> dict[str, Callable[[], Table]]:
    """The tables among `RUN_TABLES` that apply to this fit, each made when called."""
    return applicable(_TABLES, results)
