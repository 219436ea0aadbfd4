"""How the probabilities that a short record stated for a goal compare with those that the whole record gave.

Run `python -m benchmarks.hindcast_chances FILE`, where the file has many stocks. It prints tables of
docs/real-stocks.md. `--write` also rewrites the values of k that the app uses. It shares the hindcast's fits on disk.
"""

import argparse
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import get_args

import numpy as np

from benchmarks.hindcast_control import twin
from benchmarks.hindcast_fits import Fit, Stock, fitted, read_stocks
from benchmarks.markdown import table
from data.values import Floats
from escgoal.fits.adjustment import MEASURED, MOST_BROODS
from escgoal.fits.curve_draws import CurveDraws
from escgoal.fits.ranges import Standard, rounded_goal, strictest_range
from models.posterior.adjusted import AdjustedProfiles
from models.posterior.goals import Goal, goal_chances
from models.spec.model_spec import Basis

LENGTHS = (10, 15, 20, 25, 30, 35, 40)
ERRORS = {"ar1": "AR1", "independent": "Independent"}
KS = np.arange(1, 71) / 100
KEYS = ("yield_at_lower", "yield_at_upper", "yield_mean", "overfishing_at_lower")
SHOWN = (2, 3)
"""The places in `KEYS` of the two chances that the app's sentence gives."""
STANDARDS = [Standard(*pair) for pair in ((90, 50), (90, 70), (90, 90), (80, 70), (80, 90), (70, 70), (70, 90))]


class Reading(CurveDraws):
    """A stored fit, which is read by the rules that the app applies."""

    def __init__(self, fit: Fit, basis: Basis, spawners: Floats) -> None:
        self._fit, self.largest_spawners = fit, float(spawners.max())
        self.production = replace(fit.production, basis=basis)

    @property
    def converged(self) -> bool:
        return self._fit.converged


@dataclass(frozen=True)
class Case:
    """One stock's range from one short record. Each array ends with the chances of `KEYS`."""

    stock: Stock
    stated: Floats
    later: Floats
    adjusted: Floats
    """For each of `KS`."""


def cases(
    stocks: Sequence[Stock], length: int, errors: str, basis: Basis, standard: Standard | None = None
) -> Iterator[Case]:
    """Of the range that the app suggests, or else of that for a `standard`, whatever the whole record then said."""
    for stock in (stock for stock in stocks if stock.can_judge(length)):
        early = Reading(fitted(stock, length, errors=errors), basis, stock.spawners[:length])
        if met := _range(early, standard):
            (percent, _), goal = met
            whole = Reading(fitted(stock, errors=errors), basis, stock.spawners)
            chances = [goal_chances(goal, own.profiles(percent)) for own in (early, whole)]
            chances += [AdjustedProfiles.of(early.profiles(percent)["yield"], k).chances(goal) for k in KS]
            rows = np.array([[own[key] for key in KEYS] for own in chances])
            yield Case(stock, rows[0], rows[1], rows[2:])


def _range(early: Reading, standard: Standard | None) -> tuple[Standard, Goal] | None:
    if standard is None:
        return strictest_range(early)
    bounds = None if early.withheld else early.goal_range(*standard)
    return (standard, goal) if bounds and (goal := rounded_goal(*bounds)) else None


def best(found: Sequence[Case], half: int | None = None) -> int:
    """The place in `KS` of the k with the least squared error in the four chances, in one half or in both."""
    errors = [np.square(case.adjusted - case.later).sum(axis=1) for case in found if half in (None, case.stock.half)]
    return int(np.mean(errors, axis=0).argmin())


def held_out(found: Sequence[Case], setting: Sequence[Case]) -> Floats:
    """[case, stated or adjusted or later, chance]. Each case is adjusted by the k of the other half of `setting`."""
    places = best(setting, 1), best(setting, 0)
    return np.array([[case.stated, case.adjusted[places[case.stock.half]], case.later] for case in found])


def _chances(rows: Floats) -> list[str]:
    return [" / ".join(f"{100 * chance:.0f}" for chance in rows[:, :, key].mean(axis=0)) for key in SHOWN]


def _gaps(rows: Floats) -> Floats:
    """In points, the mean gap between adjusted and later: the largest for a chance of yield, and for overfishing."""
    gaps = 100 * np.abs((rows[:, 1] - rows[:, 2]).mean(axis=0))
    return np.array([gaps[:3].max(), gaps[3]])


def length_row(found: Sequence[Case]) -> list[object]:
    rows, halves = held_out(found, found), np.array([case.stock.half for case in found])
    ks = "{:.2f} ({:.2f}, {:.2f})".format(*KS[[best(found), best(found, 0), best(found, 1)]])
    gaps = _gaps(rows), np.maximum(_gaps(rows[halves == 0]), _gaps(rows[halves == 1]))
    return [len(found), ks, *_chances(rows), *("{:.0f}, {:.0f}".format(*own) for own in gaps)]


def control_row(found: Sequence[Case]) -> list[object]:
    pairs = np.array([[case.stated, case.later] for case in found])
    return [len(found), f"{KS[best(found)]:.2f}", *_chances(pairs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="With the columns stock, species, brood_year, spawners and recruits.")
    parser.add_argument("--write", action="store_true", help="Rewrite the values of k that the app uses.")
    arguments = parser.parse_args()
    stocks = [stock for stock in read_stocks(arguments.file) if stock.can_judge(LENGTHS[0])]
    bases, used = get_args(Basis), [length for length in LENGTHS if length <= MOST_BROODS]
    found = {(e, b, n): list(cases(stocks, n, e, b)) for e, b, n in product(ERRORS, bases, LENGTHS)}
    header = ["Errors", "Basis", "Broods", "Stocks", "k (half A, half B)", "Yield", "Overfishing"]
    rows = ([ERRORS[e], b.capitalize(), n, *length_row(own)] for (e, b, n), own in found.items())
    print(table([*header, "Gaps", "Gaps in the worse half"], rows), end="\n\n", flush=True)

    twins = list(filter(None, map(twin, stocks)))
    rows = ([b.capitalize(), n, *control_row(list(cases(twins, n, "ar1", b)))] for b, n in product(bases, LENGTHS))
    print(table(["Basis", "Broods", "Stocks", "k", "Yield", "Overfishing"], rows), end="\n\n", flush=True)

    def standard_row(standard: Standard) -> list[object]:
        own = [(list(cases(stocks, n, "ar1", "median", standard)), found["ar1", "median", n]) for n in used]
        judged = np.concatenate([held_out(*pair) for pair in own if pair[0]])
        return [str(standard), len(judged), *_chances(judged), "{:.0f}, {:.0f}".format(*_gaps(judged))]

    print(table(["Range", "Ranges", "Yield", "Overfishing", "Gaps"], map(standard_row, STANDARDS)))
    if arguments.write:
        ks = {e: {b: {n: float(KS[best(found[e, b, n])]) for n in used} for b in bases} for e in ERRORS}
        MEASURED.write_text(json.dumps(ks, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
