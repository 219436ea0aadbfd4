"""Figures of a run reconstruction's first stage. They are of the whole river, whichever stock was fitted."""

import numpy as np

from data.values import Ints
from escgoal.fits.results import Results
from escgoal.reports.chart import BLUE, GOLD, INK, ORANGE, PURPLE, Axis, Chart, Panel, series_style
from models.numbers import number, percent
from models.posterior.fitted_data import Counts, Reconstruction
from models.posterior.run_estimates import RunEstimates
from models.structures.reconstruction import VARIANT_TITLES

Z_90 = 1.645
RATES = {"catchability": "Catchability per unit of effort", "share": "Tributary's share of the run"}


def add_measured(panel: Panel, years: Ints, counts: Counts, name: str, colour: str, symbol: str = "circle") -> None:
    """Observations with their 90% intervals, if there are any."""
    if (seen := counts.value > 0).any():
        values, spread = counts.value[seen], np.exp(Z_90 * counts.log_sd[seen])
        panel.points(years[seen], values, name, colour, symbol, y_limits=(values / spread, values * spread))


def variant_titles(stage: Reconstruction) -> list[str]:
    return [
        f"{VARIANT_TITLES[variant]}{' (used)' if variant == stage.chosen else ''}{'' if sound else ' (not converged)'}"
        for variant, sound in zip(stage.variants, stage.converged, strict=True)
    ]


def reconstruction_chart(results: Results) -> Chart:
    estimates = RunEstimates(results.record.posterior)
    years, stage = estimates.years, estimates.first_stage
    quantiles, chosen = stage.inriver_by_variant, stage.variants.index(stage.chosen)
    sentence = (
        f"The whole river's in-river run was measured in {np.sum(stage.measured.value > 0)} of {len(years)} years, "
        f"and is reconstructed at {number(stage.estimates['inriver'][0].mean())} fish on average"
    )
    if len(quantiles) > 1:
        apart = quantiles[:, 1].max(axis=0) / quantiles[:, 1].min(axis=0) - 1
        sentence += f"; the variants differ most in {years[apart.argmax()]}, by {percent(apart.max())}"
    chart = Chart("Run reconstruction", f"{sentence}.", alerts=results.alerts)
    panel = chart.panel(Axis("Year", "year"), Axis("In-river run"))
    panel.band(years, quantiles[chosen, 0], quantiles[chosen, 2], "90% credible interval")
    titles = variant_titles(stage)
    for place, k in enumerate(sorted(range(len(titles)), key=lambda k: k != chosen)):
        panel.line(years, quantiles[k, 1], titles[k], width=2 if place else 3, **series_style(place))
    for name, colour, symbol in (("catchability", PURPLE, "triangle-up-open"), ("share", GOLD, "square-open")):
        if name in stage.constants:
            panel.points(years, stage.constants[name][1], f"Constant {name}", colour, symbol)
    add_measured(panel, years, stage.measured, "Measured", INK)
    return chart


def calibration_chart(results: Results) -> Chart:
    estimates = RunEstimates(results.record.posterior)
    years, stage = estimates.years, estimates.first_stage
    measured = stage.measured.value > 0
    chart = Chart("What the reconstruction rests on", "", share_x=True, alerts=results.alerts)
    phrases = []
    for name, title in RATES.items():
        if name not in stage.estimates:
            continue
        mean, sd = stage.estimates[name]
        if name == "share":
            phrases.append(f"the tributary made up {percent(np.nanmin(mean))} to {percent(np.nanmax(mean))} of the run")
        else:
            phrases.append(f"catchability varied {np.nanmax(mean) / np.nanmin(mean):.1f}-fold")
        y = Axis(name.capitalize(), "percent" if name == "share" else "number")
        panel = chart.panel(Axis("Year", "year"), y, title)
        for rows, label, colour, symbol in (
            (measured, "Run measured (mean ± SD)", ORANGE, "diamond"),
            (~measured, "Run reconstructed", BLUE, "circle"),
        ):
            limits = (mean - sd)[rows], (mean + sd)[rows]
            panel.points(years[rows], mean[rows], label, colour, symbol, y_limits=limits)
        panel.rule("y", stage.constants[name][0], f"Constant {name}")
    chart.sentence = f"From year to year, {' and '.join(phrases)}; the simple estimates ignore that variation."
    return chart
