"""Pooled estimates beside separate ones."""

from collections.abc import Mapping
from dataclasses import astuple

import numpy as np

from data.errors import InputError
from escgoal.fits.results import Results
from escgoal.reports.chart import BLUE, GREY, Axis, Chart
from escgoal.reports.table import Cell, Column, Table
from escgoal.reviews.together import Pair
from models.numbers import number, percent
from models.posterior.goals import Estimate


def _estimate(results: Results | None, name: str) -> Estimate | None:
    """None where the fit gives no number to rely on."""
    if results is None or not results.converged or (name == "S_msy" and results.withheld):
        return None
    return Estimate.of(results.draws[name])


def pooling_sentence(pairs: Mapping[str, Pair]) -> str:
    first = next(iter(pairs.values())).pooled
    if not first.record.diagnostics.converged:
        return first.record.diagnostics.verdict
    count = len(pool.stocks) if (pool := first.record.spec.pool) else 0
    if len(pairs) != count or len({own.pooled.record.spec.pool for own in pairs.values()}) > 1:
        return f"{len(pairs)} of the review's stocks {'uses' if len(pairs) == 1 else 'use'} a pooled fit."
    medians = {name: _estimate(own.pooled, "alpha") for name, own in pairs.items()}
    alphas = sorted(estimate.median for estimate in medians.values() if estimate)
    said = [
        f"{count} stocks were fitted together. Their productivity runs from "
        f"{number(alphas[0])} to {number(alphas[-1])} recruits per spawner."
    ]
    if "sigma_shared" in first.draws:
        shares = [(own.pooled.draws["sigma_shared"] / own.pooled.draws["sigma"]) ** 2 for own in pairs.values()]
        share = Estimate.of(sum(shares[1:], shares[0]) / len(shares)).median
        said.append(f"Years that they share explain {percent(share)} of the average stock's process variance.")
    return " ".join(said)


def pooling_table(pairs: Mapping[str, Pair]) -> Table:
    def cells(results: Results | None) -> list[Cell]:
        ln_alpha, s_msy = _estimate(results, "ln_alpha"), _estimate(results, "S_msy")
        if s_msy is None:
            return [
                ln_alpha.median if ln_alpha else None,
                "not bounded" if ln_alpha and results and results.has_yield else None,
                None,
            ]
        return [ln_alpha.median if ln_alpha else None, s_msy.median, f"{number(s_msy.low)}–{number(s_msy.high)}"]

    rows = [
        [name, len(own.pooled.record.posterior.brood_years), *cells(own.pooled), *cells(own.separate)]
        for name, own in pairs.items()
    ]
    titles = [
        "Broods",
        *(f"{fit} {what}" for fit in ("Pooled", "Separate") for what in ("ln α", "S_msy", "90% interval")),
    ]
    models = dict.fromkeys(own.separate.record.spec.title for own in pairs.values() if own.separate)
    note = f"Posterior medians, based on {next(iter(pairs.values())).pooled.basis} recruitment."
    if models:
        note += (
            f" The pooled model has no autocorrelation. A separate fit is the stock's own model: {'; '.join(models)}."
        )
    shown = len(titles) + 1 if models else 5
    return Table(
        "Pooled and separate estimates",
        [Column("Stock", "text"), *map(Column, titles)][:shown],
        [row[:shown] for row in rows],
        note,
    )


def pooling_chart(pairs: Mapping[str, Pair]) -> Chart:
    """Productivity is what is pooled, and is on one scale for stocks of any size."""
    chart = Chart(
        "Pooled against separate productivity",
        "Each point is a stock, with 90% intervals. Pooling pulls a stock toward the others, and most where its own "
        "data say least. A stock on the dashed line is unchanged.",
    )
    both = {
        name: (_estimate(own.separate, "ln_alpha"), _estimate(own.pooled, "ln_alpha")) for name, own in pairs.items()
    }
    known = {name: (x, y) for name, (x, y) in both.items() if x and y}
    if not known:
        raise InputError("No stock has both a pooled and a separate fit that converged.")
    x, y = (np.array([astuple(own[k]) for own in known.values()]).T for k in (0, 1))
    ends = (min(x[1].min(), y[1].min()) - 0.1, max(x[2].max(), y[2].max()) + 0.1)
    panel = chart.panel(Axis("ln α from a separate fit", "number", ends), Axis("ln α from the pooled fit", "number"))
    panel.line(ends, ends, "No change", GREY, "dash", 1.5)
    limits = {"x_limits": (x[1], x[2]), "y_limits": (y[1], y[2])}
    panel.points(x[0], y[0], "Stock", BLUE, labels=list(known), show_labels=len(known) <= 25, **limits)  # type: ignore[arg-type]
    return chart
