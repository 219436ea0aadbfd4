"""The table and verdict of a cross-validation."""

from data.table import format_years
from escgoal.comparisons.scores import SMALL_DIFFERENCE, Scores, by_reason
from escgoal.reports.table import Cell, Column, Table

TITLES = {"loo": "Each year from all the others (PSIS-LOO)", "one-step": "Each year from those before it"}


def score_sentence(scores: Scores) -> str:
    best, others = scores.ranked[0], scores.ranked[1:]
    worse = [score.name for score in others if score.clearly_worse]
    if not worse:
        text = f"The data cannot tell these fits apart: {best.name} scores highest, but not clearly."
    elif len(worse) == len(others):
        text = f"{best.name} predicts clearly better than {'the other fit' if len(worse) == 1 else 'every other fit'}."
    else:
        text = f"{best.name} scores highest. Clearly worse: {'; '.join(worse)}. The rest are too close to call."
    if any(score.unreliable_years or not score.converged for score in scores.ranked):
        text += " Some scores are not reliable, as the warnings explain."
    return text


def left_out_notes(scores: Scores) -> list[str]:
    return [f"Not scored: {'; '.join(names)}. {why}" for why, names in by_reason(scores.left_out).items()]


def score_table(scores: Scores) -> Table:
    loo = scores.method == "loo"
    rows: list[list[Cell]] = []
    for rank, score in enumerate(scores.ranked):
        verdict = "clearly worse" if score.clearly_worse else "too close to call" if rank else "highest"
        if score.unreliable_years or not score.converged:
            verdict += "; not reliable"
        figures = (score.elpd, score.se, score.difference, score.difference_se)
        k = [max(p.pareto_k or 0.0 for p in score.pointwise)] if loo else []
        rows.append([score.name, *figures, f"{score.inside_90} of {len(scores.years)}", *k, verdict])
    titles = ["Score", "SE", "Difference", "Its SE", "In 90% interval", *(["Worst Pareto k"] if loo else [])]
    caveat = (
        "A year's neighbors on both sides help to predict it, which suits AR1 and random-walk errors. "
        "A Pareto k above 0.7 (less with under 2,200 draws) makes a score unreliable."
        if loo
        else "Each year is predicted by a refit to the broods before it."
    )
    return Table(
        TITLES[scores.method],
        [Column("Fit", "text"), *map(Column, titles), Column("Verdict", "text")],
        rows,
        f"The score (elpd) sums the log predictive density of ln R in {format_years(scores.years)}; higher is better. "
        f"A difference is clear when it is over {SMALL_DIFFERENCE:g} and over twice its SE. {caveat}",
        scores.warnings,
    )
