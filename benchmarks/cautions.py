"""Whether the warnings and the regimes can be trusted, on simulated stocks fitted as a user would fit them.

Run `python -m benchmarks.cautions [STUDY ...]`. Results go to cautions.json beside this file as they come, and a
second run resumes from there; `--fresh` starts the scenarios again.
"""

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import escgoal
from benchmarks.calibration_stocks import Fishery, at_escapement, at_rate, managed_broods
from benchmarks.calibration_tables import Columns
from benchmarks.markdown import table
from benchmarks.trials import Trials
from escgoal import ModelSpec, Results, methods
from escgoal.fits.alerts import BRIEFS


@dataclass(frozen=True)
class Scenario:
    title: str
    fishery: Fishery
    ln_alpha: float = 1.5
    errors: str = "ar1"
    """Of the stock, not of the fit."""
    broods: int = 30


FISHERIES = {
    "light": Scenario("0.5 × U_msy", at_rate(0.5)),
    "moderate": Scenario("0.8 × U_msy", at_rate(0.8)),
    "full": Scenario("U_msy", at_rate(1.0)),
    "heavy": Scenario("1.2 × U_msy", at_rate(1.2)),
    "productive": Scenario("Productive (ln α 2.1), U_msy", at_rate(1.0), 2.1),
    "unproductive": Scenario("Unproductive (ln α 0.7), 0.6 × U_msy", at_rate(0.6), 0.7),
    "unproductive-heavy": Scenario("Unproductive, 1.2 × U_msy", at_rate(1.2), 0.7),
    "fixed": Scenario("Escapement held near S_msy", at_escapement(1.0)),
    "fixed-high": Scenario("Escapement held near 1.5 × S_msy", at_escapement(1.5)),
}
WALKS = {
    "constant": Scenario("Constant, independent errors", at_rate(0.7), errors="independent"),
    "constant-ar1": Scenario("Constant, AR1 errors (φ 0.35)", at_rate(0.7)),
    "walking": Scenario("A random walk (σ_w 0.15)", at_rate(0.7), errors="random-walk"),
}
SHORT = {"short": Scenario("Ten broods, φ 0", at_rate(0.7), errors="independent", broods=10)}
SCENARIOS = FISHERIES | WALKS | SHORT
CUTOFFS = (5, 10)
_OF_THE_FISHERY = {BRIEFS["heavily_fished"], BRIEFS["contrast"]}


def trial(key: str, number: int) -> dict[str, int]:
    scenario, rng = SCENARIOS[key], np.random.default_rng([zlib.crc32(key.encode()), number])
    stock = managed_broods(rng, scenario.errors, scenario.fishery, scenario.ln_alpha, scenario.broods)
    results = Results(escgoal.fit(stock.table, ModelSpec(errors="random-walk" if key in WALKS else "ar1", seed=number)))
    spawners, recruits = stock.table.spawners, stock.table.values("recruits")
    if key in WALKS:
        low, high = results.production.single_brood_limits(spawners, (0.05, 0.95))
        regimes = {f"regimes_{n}": len(methods.productivity(results, cutoff=n).shifts.regimes) for n in CUTOFFS}
        return regimes | {"in_band": int(np.sum((low <= recruits) & (recruits <= high)))}
    if key in SHORT:
        return {"phi_alert": int(any("φ" in alert for alert in results.alerts))}
    low, median, high = np.quantile(results.draws["S_msy"], (0.05, 0.5, 0.95))
    briefs, truth = set(results.briefs.values()), stock.truth["S_msy"]
    return {
        "harvest_rate": round(1000 * (1 - spawners.sum() / recruits.sum())),
        "ratio": round(1000 * median / truth),
        "covered": int(low <= truth <= high),
        "warned": int(bool(briefs)),
        "warned_otherwise": int(bool(briefs - _OF_THE_FISHERY)),
    }


TRIALS = Trials(Path(__file__).with_suffix(".json"), trial, dict.fromkeys(SCENARIOS, 150))


def _coverage(columns: Columns, chosen: np.ndarray) -> list[str]:
    """The number of the chosen fits, their coverage with its binomial error, and their median estimate/truth."""
    if (count := int(chosen.sum())) < 10:
        return [str(count), "", ""]
    covered, ratio = np.mean(np.array(columns["covered"])[chosen]), np.median(np.array(columns["ratio"])[chosen]) / 1000
    return [str(count), f"{100 * covered:.0f} ± {100 * np.sqrt(covered * (1 - covered) / count):.0f}", f"{ratio:.2f}"]


def tables() -> dict[str, str]:
    """The stored results as Markdown."""
    stored = TRIALS.load()

    def row(columns: Columns, among: np.ndarray | bool = True) -> list[str]:
        warned, otherwise = (np.array(columns[name]) > 0 for name in ("warned", "warned_otherwise"))
        return [*_coverage(columns, among & ~warned), *_coverage(columns, among & warned & ~otherwise)]

    groups = ("No warning", "Coverage", "Estimate/truth", "Only harvest or contrast", "Coverage", "Estimate/truth")
    fished = {key: stored[key] for key in FISHERIES if key in stored}
    by_fishery = [
        [FISHERIES[key].title, f"{np.median(columns['harvest_rate']) / 1000:.0%}", *row(columns)]
        for key, columns in fished.items()
    ]
    pooled = {name: [x for columns in fished.values() for x in columns[name]] for name in next(iter(fished.values()))}
    rates = np.array(pooled["harvest_rate"]) / 1000
    bands = {
        "Under 30%": (-9, 0.3),
        "30–50%": (0.3, 0.5),
        "50–60%": (0.5, 0.6),
        "60–70%": (0.6, 0.7),
        "70% up": (0.7, 1),
    }
    by_rate = []
    for title, (low, high) in bands.items():
        among = (low <= rates) & (rates < high)
        by_rate.append([title, int(among.sum()), *row(pooled, among)])
    regimes = [
        [
            scenario.title,
            len(stored[key]["in_band"]),
            *(f"{np.mean(np.array(stored[key][f'regimes_{n}']) > 1):.1%}" for n in CUTOFFS),
            f"{np.mean(stored[key]['in_band']) / scenario.broods:.1%}",
        ]
        for key, scenario in WALKS.items()
        if key in stored
    ]
    short = [
        [s.title, len(stored[k]["phi_alert"]), f"{np.mean(stored[k]['phi_alert']):.1%}"]
        for k, s in SHORT.items()
        if k in stored
    ]
    shifts = (f"A shift at cut-off {n}" for n in CUTOFFS)
    return {
        "by-fishery": table(["Fishery", "Harvest rate", *groups], by_fishery),
        "by-harvest-rate": table(["Harvest rate", "Stocks", *groups], by_rate),
        "shifts": table(["True productivity", "Stocks", *shifts, "Broods in the 90% band"], regimes),
        "phi-alert": table(["Stock", "Stocks", "Warned about φ"], short),
    }


if __name__ == "__main__":
    TRIALS.main(__doc__, tables)
