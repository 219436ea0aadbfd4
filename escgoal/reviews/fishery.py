"""The trade-off of one harvest rate on several stocks, from their fits, whether pooled or separate."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field

from data.errors import InputError
from data.table import UNITS, Unit, year_step
from data.values import Floats, Value
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from escgoal.unreadable import read_section
from models.posterior.goals import Goal
from models.posterior.mixed_fishery import RATES, FishedStock, MixedFishery, mixed_fishery
from models.prose import listed
from models.series.annual import require_choice
from models.spec.model_spec import Basis

SECTION = "fishery"
DRAWS = 4000
Benchmark = Literal["S_gen", "S_msy_80", "S_msy", "goal"]
Line = Literal["odd", "even"]
BENCHMARKS: dict[Benchmark, str] = {
    "S_gen": "S_gen",
    "S_msy_80": "80% of S_msy",
    "S_msy": "S_msy",
    "goal": "the current goal's lower bound",
}


class FisherySettings(Value):
    """Saved in a review's `sections`, under `SECTION`."""

    harvest_percent: int = Field(default=40, ge=0, le=round(100 * RATES[-1]))
    benchmark: Benchmark = "S_gen"
    in_memo: bool = False
    line: Line | None = None
    """The years that are fished, where the stocks include both lines of pink salmon."""

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        return read_section(cls, sections.get(SECTION, {}), "review")


@dataclass(frozen=True)
class TradeOff:
    """The `outcomes` of each whole percent of harvest for these `stocks`, each judged by its own `benchmark`."""

    stocks: tuple[str, ...]
    benchmark: Benchmark
    basis: Basis
    outcomes: MixedFishery
    warnings: tuple[str, ...]
    unit: Unit = "fish"

    def to_dict(self, harvest_percent: int) -> dict[str, Any]:
        """The JSON object that `escgoal trade-off --json` prints, with each stock at this `harvest_percent`."""
        made, at = self.outcomes, FisherySettings.of(harvest_percent=harvest_percent).harvest_percent
        curves = {name: getattr(made, name) for name in ("total_yield", "stocks_under", "stocks_lost")}
        by_stock = {name: getattr(made, name)[:, at] for name in ("escapement", "chance_under", "chance_lost")}
        points = ("best_rate", "best_yield", "best_escapement", "summed_s_msy", "summed_msy")
        return {
            "basis": self.basis,
            "benchmark": self.benchmark,
            "unit": self.unit,
            "harvest_rate": RATES[at],
            "chance_any_lost": float(made.chance_any_lost[at]),
            "rates": RATES.tolist(),
            **{name: dict(zip(("median", "low", "high"), own.tolist(), strict=True)) for name, own in curves.items()},
            **{name: vars(getattr(made, name)) for name in points},
            "stocks": {
                name: {key: float(own[j]) for key, own in by_stock.items()} for j, name in enumerate(self.stocks)
            },
            "warnings": list(self.warnings),
        }


def trade_off(
    fits: Mapping[str, Results],
    benchmark: Benchmark = "S_gen",
    goals: Mapping[str, Goal | None] | None = None,
    *,
    units: Mapping[str, Unit] | None = None,
    line: Line | None = None,
) -> TradeOff:
    """What each harvest rate, applied alike to the stocks of these `fits`, would do in the long run.

    The fits are named, and are read on one basis. The `benchmark` is S_gen, S_msy_80, S_msy, or goal for the lower
    bounds of the stocks' `goals`. A fit that has not converged is left out, with a warning. The stocks' `units`
    are fish unless given, and must be alike. With both lines of pink salmon, say which `line` of years is fished.
    """
    benchmark = FisherySettings.of(benchmark=benchmark, line=line).benchmark
    absent = _of_other_years(fits, line)
    used = {name: own for name, own in fits.items() if own.converged and name not in absent}
    if len(used) < 2:
        raise InputError(f"A mixed-stock fishery needs two stocks or more with a converged fit; got {len(used)}.")
    if len(bases := {results.basis for results in used.values()}) > 1:
        raise InputError("The stocks' yields can be added only on one basis, and these fits are on both.")
    if benchmark == "goal" and (lacking := [name for name in used if not (goals or {}).get(name)]):
        raise InputError(f"These stocks have no current goal to be judged by: {_some(lacking)}.")
    unit = _common_unit(used, units or {})
    rng, picks, stocks = np.random.default_rng(0), dict[Hashable, Any](), []
    for name, results in used.items():
        production, record = results.production, results.record
        # Stocks of one pooled fit keep their draws matched. Separate fits share a seed, so theirs are shuffled apart.
        group = (record.spec.pool, record.provenance.fitted_at, len(production.beta)) if record.spec.pool else name
        pick = picks.setdefault(group, np.resize(rng.permutation(len(production.beta)), DRAWS))
        goal = (goals or {}).get(name)
        level: Floats = np.array(goal.lower) if benchmark == "goal" and goal else production.points[benchmark][pick]
        ln_alpha, uncorrected = production.ln_alpha[pick], production.ln_alpha_median[pick]
        stocks.append(FishedStock(production.curve, ln_alpha, production.beta[pick], level, uncorrected))
    warnings = _warnings(fits, used, absent)
    return TradeOff(tuple(used), benchmark, bases.pop(), mixed_fishery(stocks), tuple(warnings), unit)


def line_of(record: FitRecord) -> Line | None:
    """None for a stock that returns in every year."""
    years = record.posterior.brood_years
    return None if year_step(years) == 1 else "odd" if years[0] % 2 else "even"


def _of_other_years(fits: Mapping[str, Results], line: Line | None) -> list[str]:
    lines = {name: own for name, results in fits.items() if (own := line_of(results.record))}
    if line is None and len(set(lines.values())) > 1:
        raise InputError(
            "Odd and even lines of pink salmon never return in the same year, so their yields cannot be added. Choose "
            "the years that are fished (on the command line, --line odd or --line even)."
        )
    return [name for name, own in lines.items() if line and own != line]


def _common_unit(fits: Mapping[str, Results], units: Mapping[str, Unit]) -> Unit:
    stated = {name: units.get(name, "fish") for name in fits}
    for unit in stated.values():
        require_choice("A stock's unit", unit, UNITS)
    advice = "A stock's unit is set in its Stock step, or by fit --unit."
    if indices := [name for name, unit in stated.items() if unit == "index"]:
        raise InputError(f"An index is no number of fish, so it cannot be added to another stock: {_some(indices)}.")
    scaled = [name for name, unit in stated.items() if unit == "thousands"]
    if scaled and len(scaled) < len(fits):
        raise InputError(f"Stocks in unlike units cannot be added, and only these are in thousands: {_some(scaled)}.")
    fractions = [name for name, own in fits.items() if any(alert.code == "units" for alert in own.alerts)]
    if not scaled and fractions and len(fractions) < len(fits):
        raise InputError(
            f"Stocks in unlike units cannot be added, and these have spawners that are small fractions, as if in "
            f"thousands or millions: {_some(fractions)}. {advice}"
        )
    return "thousands" if scaled else "fish"


def _warnings(fits: Mapping[str, Results], used: Mapping[str, Results], absent: list[str]) -> list[str]:
    unbounded = [name for name, own in used.items() if own.has_yield and not own.s_msy_is_bounded]
    named = {
        "These pink salmon lines are left out, because they return in the other years": absent,
        "These stocks are left out, because their fits did not converge": [
            name for name in fits if name not in used and name not in absent
        ],
        "The data do not bound these stocks' S_msy, so their part of the yield rests on the prior": unbounded,
        "These stocks' fits have warnings of their own": [
            n for n, own in used.items() if own.alerts and n not in unbounded
        ],
    }
    return [f"{what}: {_some(names)}." for what, names in named.items() if names]


def _some(names: list[str]) -> str:
    return listed(names if len(names) <= 12 else [*names[:12], f"{len(names) - 12} more"])
