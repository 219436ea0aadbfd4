"""Figures of the fitted curve and of how well it fits."""

from functools import partial
from typing import Any, Literal

import numpy as np

from data.values import Bools, Floats, Ints
from escgoal.comparisons.comparison import Analysis
from escgoal.fits.labels import basis_of, on_basis
from escgoal.fits.results import Results
from escgoal.reports.chart import BLUE, GREY, INK, ORANGE, PALE, SKY, Axis, Chart, Panel
from escgoal.reports.filled import mark_filled
from escgoal.reports.print_conventions import InPrint
from models.numbers import number
from models.posterior.residuals import residuals
from models.series.autocorrelation import FEWEST_PAIRS, Correlogram, correlogram

BAND = (0.05, 0.5, 0.95)


def spawner_limit(results: Results) -> float:
    """The right end of an escapement axis: past the data and, within reason, past S_msy."""
    largest = results.largest_spawners
    return 1.08 * min(max(largest, 2 * results.production.s_msy), 3 * largest)


def spawner_grid(results: Results) -> Floats:
    """Escapements along the axis, closer together near 0, where curves bend most."""
    return spawner_limit(results) * np.linspace(0, 1, 60) ** 1.5


def s_msy_phrase(results: Results) -> str:
    """S_msy in words, with no number where the data give none."""
    if not results.has_yield:
        return "the stock shows no sustainable yield"
    if not results.s_msy_is_bounded:
        return "the data do not bound S_msy, the escapement with the most yield"
    summary: Any = results.summary["S_msy"]
    return (
        f"yield is greatest at about {number(summary['median'])} spawners "
        f"(S_msy; 90% interval {number(summary['q5'])} to {number(summary['q95'])})"
    )


def mark_s_msy(panel: Panel, results: Results, axis: Literal["x", "y"] = "x") -> None:
    if results.has_s_msy:
        panel.rule(axis, results.production.s_msy, "S_msy", dash="dot", role="reference point")


def add_estimate(panel: Panel, years: Ints, draws: Floats, name: str = "Median") -> None:
    low, middle, high = np.quantile(draws, BAND, axis=0)
    panel.band(years, low, high, "90% credible interval")
    panel.line(years, middle, name)


def curve_chart(results: Results, as_yield: bool, in_print: InPrint | None = None) -> Chart:
    """The spawner-recruit curve over the broods, or the same less spawners: yield."""
    broods = results.record.posterior.broods
    grid = in_print.reach(spawner_limit(results)) * np.linspace(0, 1, 80) ** 1.5 if in_print else spawner_grid(results)

    def net(recruits: Floats, spawners: Floats) -> Floats:
        return recruits - spawners if as_yield else recruits

    curves, observed = results.production.recruits(grid), net(broods.recruits, broods.spawners)
    low, quarter, middle, three_quarters, high = net(np.quantile(curves, (0.05, 0.25, 0.5, 0.75, 0.95), axis=1), grid)
    top, bottom = max(observed.max(), min(high.max(), 2 * broods.recruits.max()), 0), min(observed.min(), 0)
    if as_yield:
        title, opening = on_basis("yield", results.basis), "Yield is recruits less spawners."
        margin = (top - bottom) / 10
        y = Axis("Yield" if in_print else "Yield (fish)", range=(bottom - margin, top + margin))
    else:
        title, opening = "Spawners and recruits", "Each point is a brood year."
        y = Axis("Recruits", range=(0, (1.1 if in_print else 1.15) * top))
    sentence = f"{opening} Based on {basis_of(results)}, {s_msy_phrase(results)}."
    if results.record.spec.lags:
        sentence += " A brood that followed smaller escapements than its own tends to lie above the curve."
    chart = Chart(title, sentence, goal_axis="x", alerts=results.alerts)
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), y)
    if in_print:
        panel.band(grid, low, high, "90% credible interval", INK, 0.06)
        for edge in (low, high):
            panel.line(grid, edge, "90% credible interval", INK, "dot", 1)
        panel.line(grid, net(grid, grid), "" if as_yield else "Replacement", GREY, width=1)
        in_print.add_curves(panel, grid, lambda fit, at: net(np.median(fit.production.recruits(at), axis=1), at))
    elif as_yield:
        panel.band(grid, low, high, "90% credible band", opacity=0.13)
        panel.band(grid, quarter, three_quarters, "50% credible band")
        panel.line(grid, middle, title, role="fitted curve")
    else:
        fewest, most = results.production.single_brood_limits(grid, BAND[::2])
        band_name, band_sentence = _single_broods(results)
        chart.sentence += f" {band_sentence}"
        panel.band(grid, fewest, most, band_name, SKY, 0.14)
        panel.band(grid, low, high, "90% credible band")
        _add_sampled_curves(panel, grid, curves)
        panel.line(grid, middle, "Fitted curve", role="fitted curve")
        panel.line(grid, grid, "Replacement", ORANGE, "dash", 1.5)
    _add_broods(panel, results, as_yield, in_print)
    if not in_print:
        mark_s_msy(panel, results)
    return chart


spawner_recruit_chart = partial(curve_chart, as_yield=False)
yield_chart = partial(curve_chart, as_yield=True)


def _add_sampled_curves(panel: Panel, grid: Floats, curves: Floats) -> None:
    sampled = curves[:, :: max(1, curves.shape[1] // 25)].T
    apart = np.column_stack([sampled, np.full(len(sampled), np.nan)])  # A gap between one curve and the next.
    x = np.tile(np.append(grid, np.nan), len(sampled))
    panel.line(x, apart.ravel(), "Sampled curves", GREY, width=0.6, opacity=0.4, hover=False)


def _single_broods(results: Results) -> tuple[str, str]:
    """The name of the band for single broods, and a count of the broods that it is meant to hold."""
    posterior, spec = results.record.posterior, results.record.spec
    years, recruits = posterior.brood_years, posterior.broods.recruits
    first, last = results.productivity_years or (years[0], years[-1])
    low, high = results.production.single_brood_limits(posterior.broods.spawners, BAND[::2])
    name, broods = "90% of single broods", "broods"
    if results.productivity_years:
        name, broods = f"{name}, {first}–{last}", f"broods of {first}–{last}"
    if spec.covariates:
        effects = [np.median(posterior.flat(covariate.parameter)) for covariate in spec.covariates]
        recruits = recruits * np.exp(-posterior.broods.covariates.centred @ effects)
        name, broods = f"{name}, covariates held", f"{broods}, once their covariates' effects are taken out"
    if spec.lags:
        effects = [np.median(posterior.flat(lag)) for lag in spec.lag_parameters]
        recruits = recruits * np.exp((posterior.broods.earlier_spawners - posterior.broods.spawners[:, None]) @ effects)
        broods += ", after adjusting each to a constant escapement"
    inside = ((low <= recruits) & (recruits <= high))[(first <= years) & (years <= last)]
    return name, f"The widest band holds {inside.sum()} of the {len(inside)} {broods}."


def _add_broods(panel: Panel, results: Results, as_yield: bool, in_print: InPrint | None) -> None:
    """The broods by year; with 90% intervals on both axes where their abundance is estimated."""
    posterior = results.record.posterior
    years, latent = posterior.brood_years, "spawners" in posterior.draws
    spawners, recruits = posterior.abundance("spawners"), posterior.abundance("recruits")
    x, y = (np.quantile(draws, BAND, axis=0) for draws in (spawners, recruits - spawners if as_yield else recruits))
    usual = "Broods, with 90% intervals" if latent and not in_print else "Broods"
    mark_filled(panel, results.record.table.filled, years, x[1], y[1])
    for rows, name, symbol in brood_groups(years, in_print.previous if in_print else None, usual):
        panel.points(
            x[1, rows],
            y[1, rows],
            name,
            symbol=symbol,
            labels=years[rows].tolist(),
            show_labels=True,
            x_limits=(x[0, rows], x[2, rows]) if latent else None,
            y_limits=(y[0, rows], y[2, rows]) if latent else None,
        )


def brood_groups(years: Ints, previous: Analysis | None, usual: str) -> list[tuple[Bools, str, str]]:
    """Rows, a name and a symbol for each group of broods. Those that the previous analysis had are hollow."""
    if previous is None or not (old := previous.had(years)).any():
        return [(np.ones(len(years), dtype=bool), usual, "circle")]
    last = years[old][-1]
    names = (f"Broods to {last}", f"Broods after {last}")
    if not old[years <= last].all():
        names = ("Broods of the previous analysis", "Other broods")
    return [group for group in ((old, names[0], "circle-open"), (~old, names[1], "circle")) if group[0].any()]


def walk_chart(results: Results) -> Chart:
    """A random walk's productivity by brood year."""
    years, draws = results.record.posterior.walk_years, results.record.posterior.flat("ln_alpha_by_year")
    assert years is not None, "Only a random walk has a productivity for each year."
    chart = Chart("Productivity by brood year", "", alerts=results.alerts)
    panel = chart.panel(Axis("Brood year", "year"), Axis("α (recruits per spawner, log scale)", "number", log=True))
    low, high = np.exp(np.quantile(draws, BAND[::2], axis=0))
    panel.band(years, low, high, "90% interval")
    panel.line(years, np.exp(draws.mean(axis=0)), "α")
    return chart


def residual_chart(results: Results) -> Chart:
    record, years = results.record, results.record.posterior.brood_years
    low, middle, high = np.quantile(residuals(record.posterior, record.spec), BAND, axis=0)
    correlations = correlogram(years, middle)
    chart = Chart(
        "Residuals and their autocorrelation",
        f"{_serial_pattern(correlations, record.spec.errors)} The best brood for its spawners was "
        f"{years[middle.argmax()]} and the worst {years[middle.argmin()]}.",
        alerts=results.alerts,
        legend=record.table.filled is not None,
    )
    by_year = chart.panel(Axis("Brood year", "year"), Axis("Residual of ln(R/S)", "number"))
    mark_filled(by_year, record.table.filled, years, years, middle)
    by_year.points(years, middle, "Median and 90% interval", BLUE, y_limits=(low, high))
    if correlations:
        by_lag = chart.panel(Axis("Lag in years", "year"), Axis("Autocorrelation", "number", (-1, 1)))
        by_lag.bars(correlations.lags, correlations.acf, "Autocorrelation", width=0.4)
        for sign in (1, -1):
            by_lag.line(correlations.lags, sign * correlations.band, "95% by chance", GREY, "dash", 1.5)
    return chart


def _serial_pattern(correlations: Correlogram | None, errors: str) -> str:
    if correlations is None:
        return f"Autocorrelation cannot be tested, because fewer than {FEWEST_PAIRS} pairs of broods are adjacent."
    if not correlations.is_significant:
        pattern = "One brood says little about the next"
    else:
        pattern = "Good and poor broods come in runs" if correlations.acf[0] > 0 else "Good and poor broods alternate"
        pattern += ", which independent errors ignore and AR1 errors would allow for" if errors == "independent" else ""
    return f"{pattern} (lag-1 autocorrelation {correlations.acf[0]:.2f}, from {correlations.pairs[0]} pairs)."


def observed_fitted_chart(results: Results) -> Chart:
    record, broods = results.record, results.record.posterior.broods
    observed = broods.recruits
    fitted = _fitted_recruits(results)
    close = int(np.sum(np.abs(np.log(observed / fitted)) <= np.log(2)))
    what = "Estimated" if "recruits" in record.posterior.draws else "Observed"
    chart = Chart(
        f"{what} against fitted recruits",
        f"{close} of {len(observed)} broods returned within a factor of two of the fitted median recruitment.",
        alerts=results.alerts,
    )
    ends = (0.75 * min(observed.min(), fitted.min()), 1.35 * max(observed.max(), fitted.max()))
    panel = chart.panel(Axis("Fitted recruits", range=ends, log=True), Axis(f"{what} recruits", range=ends, log=True))
    panel.line(ends, ends, "Perfect fit", ORANGE, "dash", 1.5)
    mark_filled(panel, record.table.filled, broods.years, fitted, observed)
    panel.points(fitted, observed, "Broods", labels=broods.years.tolist(), show_labels=True)
    return chart


def recruits_by_year_chart(results: Results) -> Chart:
    """Each brood's recruits beside those that the curve gives for its spawners and covariates."""
    record, broods = results.record, results.record.posterior.broods
    predicted = _fitted_recruits(results)
    what = "Estimated" if "recruits" in record.posterior.draws else "Observed"
    given = "spawners and covariates" if record.spec.covariates else "spawners"
    if record.spec.process.moves_productivity:
        given = f"productivity, {given}" if record.spec.covariates else "productivity and spawners"
    if record.spec.lags:
        given += ", and for the spawners before it"
    above = broods.recruits > predicted
    chart = Chart(
        f"{what} and predicted recruits by brood year",
        f"The prediction is the median recruitment for that year's {given}. Of the {len(above)} broods, "
        f"{above.sum()} returned more than that, as did {above[-5:].sum()} of the last {len(above[-5:])}.",
        alerts=results.alerts,
    )
    panel = chart.panel(Axis("Brood year", "year"), Axis("Recruits"))
    panel.bars(broods.years, broods.recruits, what, PALE, width=0.75, outlined=True)
    mark_filled(panel, record.table.filled, broods.years, broods.years, broods.recruits)
    panel.points(broods.years, predicted, "Predicted", BLUE, "diamond")
    return chart


def _fitted_recruits(results: Results) -> Floats:
    record = results.record
    return record.posterior.broods.recruits * np.exp(-np.median(residuals(record.posterior, record.spec), axis=0))
