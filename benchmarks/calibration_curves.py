"""Simulated stocks of the other curves, or with a covariate. Nothing here comes from `models` either."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from benchmarks.calibration_stocks import (
    AGES,
    BURN_IN,
    MATURITY,
    Stock,
    Truth,
    as_stock,
    draw_parameters,
    draw_productivity,
)
from data.values import Floats

LAG_SD, GAMMA_SD = 4e-6, 0.3
"""Each lag's β is half-normal, per fish. γ is normal, per SD of its covariate."""
PRIORS = {"beta_lag": f"normal(0, {LAG_SD}, 0, inf)", "gamma": f"normal(0, {GAMMA_SD})"}
CYCLE, CYCLIC_MATURITY = (3.4, 0.4, 0.1, 0.1), np.array([0.96, 0.035, 0.005])
"""A cyclic stock's first escapements, as multiples of S_msy, and its shares by age."""


@dataclass(frozen=True)
class Relation:
    """How a simulated stock's recruits follow from its spawners."""

    curve: str = "ricker"
    lags: int = 0
    has_covariate: bool = False
    cycles: bool = False
    """Lags nearly as strong as β and one main age at return, under which one cycle line stays dominant."""

    def designed(self, rng: np.random.Generator, errors: str) -> Stock:
        """Spawners that owe nothing to past recruits, with a tenth of the inner years' recruits missing."""
        truth, length = self._parameters(rng, errors), rng.integers(20, 46)
        spawners, residuals = rng.lognormal(np.log(70_000), 0.6, length), draw_productivity(rng, truth, length)[1]
        seen = np.r_[True, rng.random(length - 2) >= 0.1, True]
        # The priors are on ln α at the covariate's mean, and on γ per SD, both over the broods that are fitted.
        x = rng.standard_normal(length)
        x = (x - x[seen].mean()) / x[seen].std(ddof=1)
        residuals += truth.get("gamma_sst", 0) * x
        recruits = np.array([self._recruits(truth, spawners[: y + 1]) for y in range(length)]) * np.exp(residuals)
        return self._stock(truth, spawners, np.where(seen, recruits, np.nan), x)

    def fished(self, rng: np.random.Generator, errors: str) -> Stock:
        """Spawners that a fishery left of earlier recruits, after a burn-in at 0.4 to 1.2 times U_msy."""
        truth, total = self._parameters(rng, errors), BURN_IN + rng.integers(20, 46)
        s_msy = self._s_msy(truth)
        usual = min(rng.uniform(0.4, 1.2) * (1 - s_msy / self._steady_recruits(truth, s_msy)), 0.85)
        rates, x = rng.beta(15 * usual, 15 * (1 - usual), total), rng.standard_normal(total)
        residuals = draw_productivity(rng, truth, total)[1] + truth.get("gamma_sst", 0) * x
        maturity = rng.dirichlet(100 * CYCLIC_MATURITY if self.cycles else 30 * MATURITY, total)
        spawners, recruits = s_msy * np.resize(CYCLE if self.cycles else 1.0, total), np.zeros(total)
        for y in range(total):
            if y >= AGES[-1]:
                spawners[y] = (1 - rates[y]) * recruits[y - AGES] @ maturity[y - AGES, range(len(AGES))]
            recruits[y] = self._recruits(truth, spawners[: y + 1]) * np.exp(residuals[y])
        return self._stock(truth, spawners[BURN_IN:], recruits[BURN_IN:], x[BURN_IN:])

    def _parameters(self, rng: np.random.Generator, errors: str) -> Truth:
        truth = draw_parameters(rng, errors)
        truth |= {f"beta_lag{k}": abs(rng.normal(0, LAG_SD)) for k in range(1, self.lags + 1)}
        if self.cycles:
            truth |= {f"beta_lag{k}": truth["beta"] * rng.uniform(0.7, 1.3) for k in range(1, self.lags + 1)}
        return truth | ({"gamma_sst": rng.normal(0, GAMMA_SD)} if self.has_covariate else {})

    def _recruits(self, truth: Truth, spawners: Floats) -> float:
        """The median recruits of the last of these escapements."""
        alpha, beta, own = np.exp(truth["ln_alpha"]), truth["beta"], spawners[-1]
        if self.curve == "hockey-stick":
            return min(alpha * own, alpha / beta)
        if self.curve == "beverton-holt":
            return alpha * own / (1 + beta * own)
        earlier = sum(truth[f"beta_lag{k}"] * spawners[-1 - k] for k in range(1, min(self.lags + 1, len(spawners))))
        return alpha * own * np.exp(-beta * own - earlier)

    def _steady_recruits(self, truth: Truth, spawners: float) -> float:
        return self._recruits(truth, np.full(self.lags + 1, spawners))

    def _s_msy(self, truth: Truth) -> float:
        """By a search for the constant escapement with the most yield."""
        bounds = (0, np.exp(truth["ln_alpha"]) / truth["beta"])
        return optimize.minimize_scalar(lambda s: s - self._steady_recruits(truth, s), bounds=bounds).x

    def _stock(self, truth: Truth, spawners: Floats, recruits: Floats, x: Floats) -> Stock:
        """The true ln α is that at the covariate's mean, where a fit holds it."""
        truth = truth | {"ln_alpha": truth["ln_alpha"] + truth.get("gamma_sst", 0) * x[~np.isnan(recruits)].mean()}
        columns = {"spawners": spawners, "recruits": recruits} | ({"cov_sst": x} if self.has_covariate else {})
        stock = as_stock("brood", columns, truth, np.full(len(spawners), truth["ln_alpha"]))
        return replace(stock, truth=truth | {"S_msy": self._s_msy(truth)})
