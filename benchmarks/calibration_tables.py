"""Coverage and rank uniformity, from the ranks that `benchmarks.calibration` stores."""

import numpy as np
from scipy import stats

from benchmarks.markdown import SYMBOLS, table

RANKS = 1000
"""A rank is the thousandths of the posterior that lie below the true value."""
LAGS = {f"beta_lag{k}": f"β lag {k}" for k in (1, 2, 3)}
LABELS = SYMBOLS | LAGS | {"gamma_sst": "γ"}
RANKED = ("S_msy", "ln_alpha", "beta", "sigma", "phi", "sigma_w", "D", "q_aerial", *LAGS, "gamma_sst")

Columns = dict[str, list[int]]


def coverage_table(studies: dict[str, Columns]) -> str:
    header = [
        "Model",
        "Stocks",
        "Converged",
        "50%",
        "90%",
        "95%",
        "Truth below, above the 90%",
        "Median estimate/truth",
    ]
    rows = []
    for title, columns in studies.items():
        ranks = (np.array(columns["S_msy"]) + 0.5) / RANKS
        covered = [np.mean(np.abs(ranks - 0.5) < level / 2) for level in (0.5, 0.9, 0.95)]
        ratios = np.array(columns["median_S_msy"]) / np.maximum(columns["true_S_msy"], 1)
        rows.append(
            [
                title,
                len(ranks),
                sum(columns["converged"]),
                *(f"{100 * p:.1f} ± {100 * np.sqrt(p * (1 - p) / len(ranks)):.1f}" for p in covered),
                f"{np.mean(ranks < 0.05):.1%}, {np.mean(ranks > 0.95):.1%}",
                f"{np.median(ratios):.2f}",
            ]
        )
    return table(header, rows)


def rank_table(studies: dict[str, Columns]) -> str:
    """The p-value of a Kolmogorov-Smirnov test that each parameter's ranks are uniform."""

    def p_value(ranks: list[int]) -> str:
        p = stats.kstest((np.array(ranks) + 0.5) / RANKS, "uniform").pvalue
        return f"{p:.2f}" if p >= 0.01 else f"{p:.1g}"

    ranked = [name for name in RANKED if any(name in columns for columns in studies.values())]
    rows = [
        [title, *(p_value(columns[name]) if name in columns else "" for name in ranked)]
        for title, columns in studies.items()
    ]
    return table(["Model", *(LABELS[name] for name in ranked)], rows)
