"""Tables of a fit's parameters, priors and diagnostics."""

from escgoal.labels import basis_of, describe_on, label
from escgoal.record import FitRecord
from escgoal.reports.table import Cell, Column, Table
from escgoal.results import Results
from models.spec.model_spec import ModelSpec
from models.spec.priors import Prior
from models.spec.terms import DEFAULTS, prior_for, term_of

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
