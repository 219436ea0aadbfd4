"""Figures of a run reconstruction's first stage. They are of the whole river, whichever stock was fitted."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from data.values import Floats, Ints
from escgoal.reports.chart import BLUE, GOLD, INK, ORANGE, PURPLE, Axis, Chart, Panel, series_style
from escgoal.reports.table import number
from escgoal.results import Results
from models.chances import percent
from models.reconstruction import VARIANT_TITLES

Z_90 = 1.645
RATES = {"catchability": "Catchability per unit of effort", "share": "Tributary's share of the run"}


def add_measured(
    panel: Panel, years: Ints, values: Floats, log_sd: Floats, name: str, colour: str, symbol: str = "circle"
) -> None:
    """Observations with their 90% intervals, if there are any."""
    if (seen := values > 0).any():
        values, spread = values[seen], np.exp(Z_90 * log_sd[seen])
        panel.points(years[seen], values, name, colour, symbol, y_limits=(values / spread, values * spread))


def variant_titles(known: Mapping[str, Any]) -> list[str]:
    return [
        VARIANT_TITLES[variant]
        + " (used)" * (variant == str(known["chosen_variant"]))
        + " (not converged)" * (not sound)
        for variant, sound in zip(known["variant"].tolist(), known["variant_converged"].tolist(), strict=True)
    ]


def reconstruction_chart(results: Results) -> Chart:
    known = results.record.posterior.known
    years, quantiles, measured = known["year"], known["variant_inriver"], known["measured_inriver"]
    chosen = known["variant"].tolist().index(str(known["chosen_variant"]))
    sentence = (
        f"The whole river's in-river run was measured in {np.sum(measured[0] > 0)} of {len(years)} years, and is "
        f"reconstructed at {number(known['stage_1_inriver'][0].mean())} fish on average"
    )
    if len(quantiles) > 1:
        apart = quantiles[:, 1].max(axis=0) / quantiles[:, 1].min(axis=0) - 1
        sentence += f"; the variants differ most in {years[apart.argmax()]}, by {percent(apart.max())}"
    chart = Chart("Run reconstruction", f"{sentence}.", alerts=results.alerts)
    panel = chart.panel(Axis("Year", "year"), Axis("In-river run"))
    panel.band(years, quantiles[chosen, 0], quantiles[chosen, 2], "90% credible interval")
    titles = variant_titles(known)
    for place, k in enumerate(sorted(range(len(titles)), key=lambda k: k != chosen)):
        panel.line(years, quantiles[k, 1], titles[k], width=2 if place else 3, **series_style(place))
    for name, colour, symbol in (("catchability", PURPLE, "triangle-up-open"), ("share", GOLD, "square-open")):
        if f"constant_{name}" in known:
            panel.points(years, known[f"inriver_at_constant_{name}"], f"Constant {name}", colour, symbol)
    add_measured(panel, years, measured[0], measured[1], "Measured", INK)
    return chart


def calibration_chart(results: Results) -> Chart:
    known = results.record.posterior.known
    years, measured = known["year"], known["measured_inriver"][0] > 0
    chart = Chart("What the reconstruction rests on", "", share_x=True, alerts=results.alerts)
    phrases = []
    for name, title in RATES.items():
        if f"stage_1_{name}" not in known:
            continue
        mean, sd = known[f"stage_1_{name}"]
        if name == "share":
            phrases.append(f"the tributary made up {percent(np.nanmin(mean))} to {percent(np.nanmax(mean))} of the run")
        else:
            phrases.append(f"catchability varied {np.nanmax(mean) / np.nanmin(mean):.1f}-fold")
        panel = chart.panel(
            Axis("Year", "year"), Axis(name.capitalize(), "percent" if name == "share" else "number"), title
        )
        for rows, label, colour, symbol in (
            (measured, "Run measured (mean ± SD)", ORANGE, "diamond"),
            (~measured, "Run reconstructed", BLUE, "circle"),
        ):
            panel.points(
                years[rows], mean[rows], label, colour, symbol, y_limits=((mean - sd)[rows], (mean + sd)[rows])
            )
        panel.rule("y", known[f"constant_{name}"], f"constant {name}")
    chart.sentence = f"From year to year, {' and '.join(phrases)}; the simple estimates ignore that variation."
    return chart
