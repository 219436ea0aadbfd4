"""Tables and figures of a fit's parameters, priors, covariates and diagnostics."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from data.errors import InputError
from data.values import Floats
from escgoal.fits.labels import basis_of, describe_on, label
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from escgoal.reports.chart import BLUE, COLOURS, GREY, ORANGE, Axis, Chart, density, nth
from escgoal.reports.table import Cell, Column, Table
from models.numbers import number
from models.posterior.fitted_data import Broods
from models.posterior.goals import Estimate
from models.posterior.prior_checks import priors_and_posteriors
from models.spec.curves import CURVES
from models.spec.model_spec import ModelSpec
from models.spec.priors import Prior
from models.spec.terms import DEFAULTS, from_term, prior_for, term_of

_STATISTICS = {
    "median": "Median",
    "mean": "Mean",
    "cv": "CV",
    "q5": "5%",
    "q95": "95%",
    "q2_5": "2.5%",
    "q97_5": "97.5%",
}


def parameter_table(results: Results) -> Table:
    rows: list[list[Cell]] = []
    for name, summary in results.summary.items():
        title, meaning = describe_on(name, results.basis, results.record.spec)
        if name in results.production.points and name != "U_msy" and results.has_yield and not results.s_msy_is_bounded:
            meaning += " (not bounded by the data)"
        rows.append([title, *(summary[key] for key in _STATISTICS), meaning])
    return Table(
        "Parameters and reference points",
        [Column("Quantity", "text"), *map(Column, _STATISTICS.values()), Column("Meaning", "text")],
        rows,
        f"Reference points rest on {basis_of(results)}. 5% to 95% is the 90% credible interval, and 2.5% to 97.5% the "
        f"95% interval, over all {results.record.diagnostics.draws:,} draws. Where the CV is near 1 or more, a few "
        "extreme draws sway the mean, so the median is the better guide.",
        results.alerts,
    )


def diagnostics_table(record: FitRecord) -> Table:
    diagnostics = record.diagnostics
    return Table(
        "Convergence diagnostics",
        [Column("Parameter", "text"), Column("R-hat", "ratio"), Column("Bulk ESS", "fish"), Column("Tail ESS", "fish")],
        [[label(p.name), p.rhat, p.ess_bulk, p.ess_tail] for p in diagnostics.parameters],
        f"{diagnostics.divergences:,} of {diagnostics.draws:,} draws diverged. A fit has converged when R-hat is under "
        "1.01, both effective sample sizes (ESS) are over 400, and under 0.5% of draws diverge. For a quantity with a "
        f"value each year, the worst year is shown. {' '.join(diagnostics.retries)}".strip(),
    )


def prior_table(spec: ModelSpec) -> Table:
    priors = [prior_for(parameter, spec.priors) for parameter in spec.stated_parameters]
    return Table(
        "Priors",
        [Column("Parameter", "text"), Column("Stated on", "text"), Column("Prior", "text"), Column("Source", "text")],
        [
            [label(parameter), term_of(term).label, str(prior.rounded()), _source(term, prior)]
            for parameter, (term, prior) in zip(spec.stated_parameters, priors, strict=True)
        ],
        "normal(mean, SD), lognormal(median, log SD), uniform(lowest, highest), gamma_precision(shape, rate) on 1/σ². "
        "Two more numbers are the bounds.",
    )


def _source(term: str, prior: Prior) -> str:
    if DEFAULTS.get(term) == prior.without_source():
        return f"default; {prior.source}" if prior.source else "default"
    return prior.source or "chosen"


_DENSITY = Axis("", "density")


def _axis(title: str, values: Floats) -> Axis:
    return Axis(title, "fish" if np.median(np.abs(values)) >= 1000 else "number", (values[0], values[-1]))


def posterior_chart(results: Results) -> Chart:
    chart = Chart(
        "Posterior densities",
        f"A narrow peak means that the data pin the value down. Dotted lines are medians; the middle 98% of draws is "
        f"shown. Reference points rest on {basis_of(results)}.",
        columns=4,
        alerts=results.alerts,
        legend=False,
    )
    for name in (*results.record.posterior.scalars, "S_msy", "S_eq", "U_msy", "MSY"):
        low, middle, high = np.quantile(results.draws[name], [0.01, 0.5, 0.99])
        x, y = density(results.draws[name], low, high)
        panel = chart.panel(_axis(label(name), x), _DENSITY)
        panel.line(x, y, label(name), width=2, fill=0.15)
        panel.rule("x", middle, dash="dot")
    return chart


def trace_chart(results: Results) -> Chart:
    posterior, diagnostics = results.record.posterior, results.record.diagnostics
    every = max(1, posterior.draws["beta"].shape[1] // 400)
    verdict = "these do" if diagnostics.converged else "these fall short"
    sentence = f"Chains that have converged overlap in a level band; {verdict}."
    if every > 1:
        sentence += f" One draw in {every} is shown."
    chart = Chart("Traces", sentence, columns=2, share_x=True)
    for name in posterior.scalars:
        panel = chart.panel(Axis("Draw", "year"), Axis(label(name), "number"))
        for chain, values in enumerate(posterior.draws[name]):
            iterations, colour = np.arange(0, len(values), every), nth(COLOURS, chain)
            panel.line(iterations + 1, values[iterations], f"Chain {chain + 1}", colour, width=0.7, opacity=0.75)
    return chart


def prior_posterior_chart(results: Results) -> Chart:
    pairs = priors_and_posteriors(results.record.posterior, results.record.spec)
    pressed = [label(term_of(pair.term).parameter) for pair in pairs if pair.pressed_bound is not None]
    chart = Chart(
        "Prior against posterior",
        f"The posterior of {' and '.join(pressed)} presses on a bound of its prior, which shapes the result."
        if pressed
        else "No posterior presses on a bound of its prior. Where it is much the narrower, the data decide.",
        columns=min(len(pairs), 4),
        alerts=results.alerts,
    )
    for pair in pairs:
        low, high = np.quantile(pair.draws, [0.002, 0.99])
        margin, (lowest, highest) = 0.4 * (high - low), pair.prior.bounds
        x, y = density(pair.draws, max(low - margin, lowest), min(high + margin, highest))
        panel = chart.panel(_axis(term_of(pair.term).symbol, x), _DENSITY)
        panel.line(x, pair.prior.relative_density(x), "Prior", ORANGE, "dash", 2)
        panel.line(x, y, "Posterior", width=2, fill=0.15)
        if pair.pressed_bound is not None:
            panel.rule("x", pair.pressed_bound, "The prior's bound", ORANGE, "solid")
    return chart


def prior_chart(term: str, prior: Prior) -> Chart:
    """One prior's density."""
    low, fifth, last_fifth, high = prior.quantile([0.001, 0.05, 0.95, 0.99])
    sentence = f"90% of this prior lies between {number(fifth)} and {number(last_fifth)}"
    if term == "ln_alpha" and last_fifth < 25:
        sentence += f", which is {number(np.exp(fifth))} to {number(np.exp(last_fifth))} recruits per spawner"
    if prior.family == "gamma_precision" and high > 10:
        low, high, sentence = 0, 3, "This vague prior is close to flat on the log scale"
    x = np.linspace(low - 0.06 * (high - low), high + 0.06 * (high - low), 240)
    chart = Chart(f"Prior on {term_of(term).label}", sentence + ".", legend=False)
    panel = chart.panel(_axis("", x), _DENSITY)
    panel.line(x, prior.relative_density(x), "Prior", ORANGE, width=2, fill=0.12)
    return chart


def prior_curves_chart(broods: Broods, spec: ModelSpec) -> Chart:
    """Curves drawn from the priors alone, over the data."""
    curve, largest, rng = CURVES[spec.curve], float(broods.spawners.max()), np.random.default_rng(0)
    priors = (prior_for(parameter, spec.priors) for parameter in ("ln_alpha", "beta", *spec.lag_parameters))
    drawn = np.array([from_term(term, prior.quantile(rng.uniform(size=2000)), largest) for term, prior in priors])
    if not (possible := drawn[1:].sum(axis=0) > 0).any():
        raise InputError("These priors make the sum of β and its lags negative, and it must be above 0.")
    ln_alpha, beta, *lags = drawn[:, possible]
    ln_alpha = np.minimum(ln_alpha, 100)
    # Each brood is judged with its own earlier spawners, and the curves are drawn for a constant escapement.
    interaction = sum(earlier[:, None] * lag for earlier, lag in zip(broods.earlier_spawners.T, lags, strict=False))
    low, high = np.quantile(
        curve.recruits(broods.spawners[:, None], ln_alpha - interaction, beta), [0.025, 0.975], axis=1
    )
    beta = sum(lags, beta)
    inside = int(np.sum((broods.recruits >= low) & (broods.recruits <= high)))
    chart = Chart(
        "Curves that the priors allow",
        f"Before it sees the data, the model thinks curves like these possible. {inside} of {len(low)} broods lie "
        "within the middle 95% of them; if few do, the priors are tight or at odds with the data.",
    )
    grid = np.append(1.08 * largest * np.linspace(0, 1, 50) ** 2, np.nan)
    panel = chart.panel(Axis("Spawners", range=(0, grid[-2])), Axis("Recruits", range=(0, 1.5 * broods.recruits.max())))
    curves = curve.recruits(grid, ln_alpha[:80, None], beta[:80, None])
    panel.line(np.tile(grid, 80), curves.ravel(), "Curves from the priors", BLUE, width=1, opacity=0.35)
    panel.line(grid, grid, "Replacement", GREY, "dash", 1.5)
    panel.points(broods.spawners, broods.recruits, "Broods", labels=broods.years.tolist())
    return chart


class Effect(NamedTuple):
    covariate: str
    level: str
    value: float
    reference: float
    recruits: float
    change: Estimate
    """In recruits, against those at the reference."""


def usual_spawners(results: Results) -> float:
    return float(np.median(results.record.posterior.broods.spawners))


def covariate_effects(results: Results) -> Iterator[Effect]:
    """At the median escapement, with each covariate in turn at the lowest, mean and highest of its fitted values."""
    posterior = results.record.posterior
    (held,) = results.production.recruits(np.array([usual_spawners(results)]))
    fitted = posterior.broods.covariates
    for covariate, reference, offsets in zip(
        results.record.spec.covariates, fitted.reference, fitted.centred.T, strict=True
    ):
        name = covariate.column.removeprefix("cov_").replace("_", " ")
        for level, offset in (("Lowest", offsets.min()), ("Mean", offsets.mean()), ("Highest", offsets.max())):
            offset = 0 if abs(offset) < 1e-9 * np.ptp(offsets) else offset  # The mean, less itself.
            recruits = held * np.exp(posterior.flat(covariate.parameter) * offset)
            value, change = float(reference + offset), Estimate.of(recruits - held)
            yield Effect(name, level, value, float(reference), float(np.median(recruits)), change)


def effect_sentence(results: Results) -> str:
    said = []
    for effect in (effect for effect in covariate_effects(results) if effect.level == "Highest"):
        change = effect.change
        doubt = ", though the 90% interval includes no effect" if change.low <= 0 <= change.high else ""
        said.append(
            f"With {effect.covariate} at its highest value instead of {_signed(effect.reference)}, a usual escapement "
            f"gives about {number(abs(change.median))} {'fewer' if change.median < 0 else 'more'} recruits{doubt}."
        )
    return " ".join(said)


def effect_table(results: Results) -> Table:
    rows = [
        [
            *(own.covariate, own.level, own.value, own.recruits, own.change.median),
            f"{_signed(own.change.low)} to {_signed(own.change.high)}" if own.value != own.reference else None,
        ]
        for own in covariate_effects(results)
    ]
    names = [Column("Covariate", "text"), Column("Level", "text")]
    return Table(
        "Effect of each covariate, in fish",
        [*names, *map(Column, ("Value", "Recruits", "Change in recruits", "90% interval of the change"))],
        rows,
        f"Recruits are for the median escapement of {number(usual_spawners(results))}, based on {basis_of(results)}. "
        "The change is from the value at which the reference points hold the covariate. It is an association, and need "
        "not be a cause.",
        results.alerts,
    )


def _signed(value: float) -> str:
    return number(value).replace("-", "−", value < 0)
