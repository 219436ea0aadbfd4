"""Figures of the fitted curve and of how well it fits."""

from typing import Any

import numpy as np

from data.values import Floats
from escgoal.labels import basis_of, on_basis
from escgoal.reports.chart import BLUE, GREY, NO_HOVER, ORANGE, SKY, Axis, Chart, Panel
from escgoal.results import Results
from models.numbers import number
from models.posterior.residuals import residuals
from models.series.autocorrelation import FEWEST_PAIRS, Correlogram, correlogram

BAND = (0.05, 0.5, 0.95)


def spawner_limit(results: Results) -> float:
    """The right end of an escapement axis: past the data and, within reason, past S_msy."""
    largest = results.largest_spawners
    return 1.08 * min(max(largest, 2 * results.production.s_msy), 3 * largest)


def spawner_grid(results: Results, points: int = 60) -> Floats:
    """Escapements along the axis, closer together near 0, where curves bend most."""
    return spawner_limit(results) * np.linspace(0, 1, points) ** 1.5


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


def mark_s_msy(panel: Panel, results: Results, label: str = "S_msy") -> None:
    if results.has_s_msy:
        panel.rule("x", results.production.s_msy, label, dash="dot")


def spawner_recruit_chart(results: Results) -> Chart:
    production, broods = results.production, results.record.posterior.broods
    grid = spawner_grid(results)
    curves = production.recruits(grid)
    low, middle, high = np.quantile(curves, BAND, axis=1)
    fewest, most = production.single_brood_limits(grid, BAND[::2])
    band_name, band_sentence = _single_broods(results)
    chart = Chart(
        "Spawners and recruits",
        f"Each point is a brood year. Based on {basis_of(results)}, {s_msy_phrase(results)}. {band_sentence}",
        goal_axis="x",
        alerts=results.alerts,
    )
    top = 1.15 * max(broods.recruits.max(), min(high.max(), 2 * broods.recruits.max()))
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), Axis("Recruits", range=(0, top)))
    panel.band(grid, fewest, most, band_name, SKY, 0.14)
    panel.band(grid, low, high, "90% credible band")
    sampled = curves[:, :: max(1, curves.shape[1] // 25)].T
    apart = np.column_stack([sampled, np.full(len(sampled), np.nan)])  # A gap between one curve and the next.
    x = np.tile(np.append(grid, np.nan), len(sampled))
    panel.line(x, apart.ravel(), "Sampled curves", GREY, width=0.6, opacity=0.4, **NO_HOVER)
    panel.line(grid, middle, "Fitted curve")
    panel.line(grid, grid, "Replacement", ORANGE, "dash", 1.5)
    _add_broods(panel, results, less_spawners=False)
    mark_s_msy(panel, results)
    return chart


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
    inside = ((low <= recruits) & (recruits <= high))[(first <= years) & (years <= last)]
    return name, f"The widest band holds {inside.sum()} of the {len(inside)} {broods}."


def yield_chart(results: Results) -> Chart:
    broods, grid = results.record.posterior.broods, spawner_grid(results)
    bands = np.quantile(results.production.recruits(grid), (0.05, 0.25, 0.5, 0.75, 0.95), axis=1) - grid
    observed = broods.recruits - broods.spawners
    chart = Chart(
        on_basis("yield", results.basis),
        f"Yield is recruits less spawners. Based on {basis_of(results)}, {s_msy_phrase(results)}.",
        goal_axis="x",
        alerts=results.alerts,
    )
    top, bottom = max(observed.max(), min(bands.max(), 2 * broods.recruits.max()), 0), min(observed.min(), 0)
    margin = 0.1 * (top - bottom)
    panel = chart.panel(
        Axis("Spawners", range=(0, grid[-1])), Axis("Yield (fish)", range=(bottom - margin, top + margin))
    )
    panel.band(grid, bands[0], bands[4], "90% credible band", opacity=0.13)
    panel.band(grid, bands[1], bands[3], "50% credible band")
    panel.line(grid, bands[2], chart.title)
    _add_broods(panel, results, less_spawners=True)
    mark_s_msy(panel, results)
    return chart


def _add_broods(panel: Panel, results: Results, less_spawners: bool) -> None:
    """The broods by year; with 90% intervals on both axes where their abundance is estimated."""
    posterior = results.record.posterior
    spawners, recruits = posterior.abundance("spawners"), posterior.abundance("recruits")
    x, y = np.quantile(spawners, BAND, axis=0), np.quantile(recruits - spawners * less_spawners, BAND, axis=0)
    latent = "spawners" in posterior.draws
    panel.points(
        x[1],
        y[1],
        "Broods, with 90% intervals" if latent else "Broods",
        labels=posterior.brood_years.tolist(),
        show_labels=True,
        x_limits=(x[0], x[2]) if latent else None,
        y_limits=(y[0], y[2]) if latent else None,
    )


def residual_chart(results: Results) -> Chart:
    record, years = results.record, results.record.posterior.brood_years
    low, middle, high = np.quantile(residuals(record.posterior, record.spec), BAND, axis=0)
    correlations = correlogram(years, middle)
    chart = Chart(
        "Residuals and their autocorrelation",
        f"{_serial_pattern(correlations, record.spec.errors)} The best brood for its spawners was "
        f"{years[middle.argmax()]} and the worst {years[middle.argmin()]}.",
        alerts=results.alerts,
        legend=False,
    )
    by_year = chart.panel(Axis("Brood year", "year"), Axis("Residual of ln(R/S)", "number"))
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
        pattern += ", which independent errors ignore: try AR1" if errors == "independent" else ""
    return f"{pattern} (lag-1 autocorrelation {correlations.acf[0]:.2f}, from {correlations.pairs[0]} pairs)."


def observed_fitted_chart(results: Results) -> Chart:
    record, broods = results.record, results.record.posterior.broods
    observed = broods.recruits
    fitted = observed * np.exp(-np.median(residuals(record.posterior, record.spec), axis=0))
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
    panel.points(fitted, observed, "Broods", labels=broods.years.tolist(), show_labels=True)
    return chart
