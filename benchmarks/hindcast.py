"""How well the first broods of a real stock foretold its later broods and its later S_msy, and what does better.

Run `python -m benchmarks.hindcast FILE`, where the file has many stocks. It prints the tables of docs/little-data.md.
`--write` also rewrites the summary that the app quotes. Fits are kept on disk, so a second run resumes.
"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.hindcast_candidates import AVERAGES, COMPARED_LENGTHS, DEFAULT, MODELS, PRIORS, Candidates
from benchmarks.hindcast_fits import LENGTHS, Stock, fitted, read_stocks
from benchmarks.hindcast_scores import interval_score, later_broods, mean_and_error, on_log_scale, s_msy_quantiles
from benchmarks.markdown import table
from escgoal.reports.topics.s_msy import MEASURED

WIDENED = "Default, with a rescaled interval"
FACTORS = np.arange(0.5, 3.01, 0.1)


def by_length(stocks: Sequence[Stock], length: int) -> dict[str, float]:
    """Of the default model. S_msy is scored where the short record quotes it, whatever the whole record then said."""
    tested = [stock for stock in stocks if stock.can_judge(length)]
    quoted = [stock for stock in tested if (fit := fitted(stock, length)).is_quoted and fit.converged]
    low, median, high = np.transpose([s_msy_quantiles([fitted(stock, length)]) for stock in quoted])
    later = np.array([s_msy_quantiles([fitted(stock)])[1] for stock in quoted])
    moves = np.abs(later / median - 1)
    measured = {
        "coverage": np.mean((low <= later) & (later <= high)),
        "above": np.mean(later > high),
        "median_move": np.median(moves),
        "move_q90": np.quantile(moves, 0.9),
        "brood_coverage": np.mean([later_broods([fitted(stock, length)], stock, length)[1] for stock in tested]),
    }
    return {"tested": len(tested), "stocks": len(quoted)} | {key: round(float(x), 3) for key, x in measured.items()}


def length_table(summary: dict[int, dict[str, float]]) -> str:
    def cells(row: dict[str, float]) -> list[object]:
        error = np.sqrt(row["coverage"] * (1 - row["coverage"]) / row["stocks"])
        shares = (f"{row[key]:.0%}" for key in ("above", "median_move", "move_q90", "brood_coverage"))
        return [row["tested"], row["stocks"], f"{row['coverage']:.0%} ± {100 * error:.0f}", *shares]

    header = ["Broods", "Stocks", "S_msy quoted", "Interval held the later S_msy", "Later S_msy above it"]
    header += ["Median move", "90th percentile of moves", "Later broods in their interval"]
    return table(header, ([length, *cells(row)] for length, row in summary.items()))


def scores(stocks: Sequence[Stock]) -> pd.DataFrame:
    """One row for each candidate, stock and length, with an interval score for each model's whole-record S_msy."""
    candidates = Candidates(stocks)
    cases = [(stock, length) for stock in stocks for length in COMPARED_LENGTHS if stock.can_judge(length)]
    later = {
        (stock, n): on_log_scale([s_msy_quantiles([fitted(stock, None, *m)])[1] for m in MODELS.values()], stock, n)
        for stock, n in cases
    }

    def row(name: str, stock: Stock, length: int, factor: float = 1) -> dict[str, object]:
        fits, targets = candidates.fits(name, stock, length), later[stock, length]
        points = on_log_scale(s_msy_quantiles(fits), stock, length)
        low, _, high = points[1] + factor * (points - points[1])
        by_target = interval_score(low, high, targets)
        return {
            "candidate": name,
            "stock": stock.name,
            "half": stock.half,
            "length": length,
            "quoted": fitted(stock, length).is_quoted,
            "converged": all(fit.converged for fit in fits),
            "score": by_target.mean(),
            **dict(zip(MODELS, by_target, strict=True)),
            "coverage": np.mean((low <= targets) & (targets <= high)),
            "log_score": later_broods(fits, stock, length)[0],
        }

    def best_factor(half: int) -> float:
        own = [case for case in cases if case[0].half == half]
        points = [on_log_scale(s_msy_quantiles([fitted(*case)]), *case) for case in own]
        totals = [
            sum(
                interval_score(*(p[1] + f * (p[::2] - p[1])), later[c]).mean() for p, c in zip(points, own, strict=True)
            )
            for f in FACTORS
        ]
        return float(FACTORS[np.argmin(totals)])

    factors = {half: best_factor(1 - half) for half in (0, 1)}
    print(f"The interval was rescaled by {factors[0]:.1f} in half A and by {factors[1]:.1f} in half B.\n")
    rows = [row(name, *case) for name in (*MODELS, *AVERAGES, *PRIORS) for case in cases]
    rows += [row(DEFAULT, stock, n, factors[stock.half]) | {"candidate": WIDENED} for stock, n in cases]
    return pd.DataFrame(rows)


def change(rows: pd.DataFrame, name: str, column: str = "score", decimals: int = 2) -> str:
    """From the default. A stock's lengths are averaged first, so that the standard error is over stocks."""
    by_stock = rows.pivot_table(column, "stock", "candidate")
    return mean_and_error(by_stock[name] - by_stock[DEFAULT], decimals)


def comparison_tables(rows: pd.DataFrame) -> list[str]:
    names = [name for name in rows["candidate"].unique() if name != DEFAULT]
    parts = {"Half A": rows[rows["half"] == 0], "Half B": rows[rows["half"] == 1], "All": rows}
    parts["Where the default is quoted"] = rows[rows["quoted"]]
    default, coverage = rows[rows["candidate"] == DEFAULT], rows.groupby("candidate")["coverage"].mean()
    own = [
        f"{part[part['candidate'] == DEFAULT].groupby('stock')['score'].mean().mean():.2f}" for part in parts.values()
    ]
    overall = table(
        [
            "Candidate",
            *(f"{title} ({part['stock'].nunique()})" for title, part in parts.items()),
            "Coverage",
            "Log score of later broods",
        ],
        [[DEFAULT, *own, f"{coverage[DEFAULT]:.0%}", f"{default['log_score'].mean():.3f}".replace("-", "−")]]
        + [
            [
                name,
                *(change(part, name) for part in parts.values()),
                f"{coverage[name]:.0%}",
                change(rows, name, "log_score", 3),
            ]
            for name in names
        ],
    )
    by_target = table(
        ["Candidate", *MODELS, *(f"{length} broods" for length in COMPARED_LENGTHS)],
        (
            [name, *(change(rows, name, model) for model in MODELS)]
            + [change(rows[rows["length"] == length], name) for length in COMPARED_LENGTHS]
            for name in names
        ),
    )
    single = rows[rows["candidate"].isin([*MODELS, *PRIORS])]
    return [overall, by_target, f"{(~single['converged']).sum()} of these {len(single)} short fits did not converge."]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="With the columns stock, species, brood_year, spawners and recruits.")
    parser.add_argument("--write", action="store_true", help="Rewrite the summary that the app quotes.")
    parser.add_argument("--default-only", action="store_true", help="Leave out the other models and priors.")
    arguments = parser.parse_args()
    stocks = read_stocks(arguments.file)
    summary = {length: by_length(stocks, length) for length in LENGTHS}
    print(length_table(summary), end="\n\n", flush=True)
    if arguments.write:
        MEASURED.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
    if not arguments.default_only:
        print(*comparison_tables(scores(stocks)), sep="\n\n")


if __name__ == "__main__":
    main()
