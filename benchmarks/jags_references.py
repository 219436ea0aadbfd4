"""The values that tests/bayes/test_published_broods.py takes from JAGS, where no report gives them.

Run `python -m benchmarks.jags_references`; it needs `jags` on the path. It rewrites jags/references.json. Only the
examples' tables come from escgoal: S_msy and the goal ranges are found from JAGS's draws on a grid of escapements.
"""

import json

import numpy as np

import escgoal
from benchmarks.against_jags import brood_data
from benchmarks.against_jags_driver import CHAINS, MODELS, run_jags
from data.values import Floats

STORE = MODELS / "references.json"
CASES = (("tahltan", "ar1"), ("tahltan", "ar1_free"), ("stikine-mainstem", "ar1_free"))
GRID = np.linspace(0, 3, 6001)[1:]
"""In units of the largest escapement."""


def from_draws(ln_alpha: Floats, beta: Floats, unit: float) -> dict[str, object]:
    """The median S_msy, and the escapements with a 70% chance of 90% of MSY."""
    s_msy, high_yield = [], np.zeros(len(GRID))
    for a, b in zip(ln_alpha, beta, strict=True):
        yields = GRID * np.expm1(a - b * GRID)
        s_msy.append(GRID[yields.argmax()] * (a > 0))
        high_yield += (yields >= 0.9 * yields.max()) & (a > 0)
    reached = GRID[high_yield >= 0.7 * len(beta)]
    bounds = [round(unit * reached[0]), round(unit * reached[-1])] if len(reached) else None
    return {"S_msy": round(unit * np.median(s_msy)), "range": bounds}


def reference(example: str, model: str) -> dict[str, object]:
    table = escgoal.example(example)[0]
    fitted = table.values("recruits") > 0
    if np.ptp(table.year_array[fitted]) + 1 != fitted.sum():
        raise SystemExit(f"The JAGS models need unbroken broods, and {example} has a gap.")
    unit = float(table.spawners[fitted].max())
    starts = [
        {"ln_alpha": 1 + x, "beta": 1 + x, "sigma": 0.4 + 0.4 * x, "phi": 0.6 * x} for x in np.linspace(0, 1, CHAINS)
    ]
    found = run_jags(model, brood_data(table, unit), starts, list(starts[0]))
    ln_alpha, beta, sigma, phi = (found.draws[name].ravel() for name in ("ln_alpha", "beta", "sigma", "phi"))
    return {
        "ln_alpha": round(float(np.median(ln_alpha)), 3),
        "phi": round(float(np.median(phi)), 3),
        "median": from_draws(ln_alpha, beta, unit),
        "mean": from_draws(np.minimum(ln_alpha + sigma**2 / (2 * (1 - phi**2)), 100), beta, unit),
    }


if __name__ == "__main__":
    text = json.dumps({f"{example}, {model}": reference(example, model) for example, model in CASES}, indent=1)
    STORE.write_text(text + "\n", encoding="utf-8")
    print(text)
