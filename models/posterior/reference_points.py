"""Reference points, draw by draw, on the median or the mean basis."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp, ndtr

from data.errors import InputError
from data.values import Floats
from models.posterior.draws import Posterior
from models.spec.curves import CURVES, Curve
from models.spec.curves.ricker import hilborn_s_msy
from models.spec.model_spec import Basis, ModelSpec

LN_ALPHA_CAP = 100.0
"""The mean correction explodes as φ nears 1. This cap, e^100 recruits per spawner, only keeps arithmetic finite."""


@dataclass(frozen=True, eq=False)
class Production:
    """Draws of a stock's curve, with what follows from them."""

    curve: Curve
    basis: Basis
    ln_alpha_median: Floats
    beta: Floats
    """With brood interaction, β + Σβ_k, which is the density dependence at a constant escapement."""
    variance: Floats
    """Variance of ln R about the curve, in a year of which nothing else is known."""
    mean_correction: Floats | None = None
    """ln of mean over median recruitment, where that is not half the variance."""

    @classmethod
    def of(cls, posterior: Posterior, spec: ModelSpec, basis: Basis, years: tuple[int, int] | None = None) -> Self:
        """Under a random walk, a year is any one of `years` (first and last), or of all of them."""
        process, curve, beta = spec.process, CURVES[spec.curve], posterior.flat("beta")
        beta = sum((posterior.flat(lag) for lag in spec.lag_parameters), beta)
        variance = process.variance({name: posterior.flat(name) for name in process.parameters})
        if (walked := posterior.walk_years) is None:
            if years:
                raise InputError("Productivity changes by year only in a fit with random-walk errors.")
            return cls(curve, basis, posterior.flat("ln_alpha"), beta, variance)
        first, last = years or (walked[0], walked[-1])
        if not (within := (walked >= first) & (walked <= last)).any():
            raise InputError(f"Productivity is estimated for {walked[0]}–{walked[-1]}; got {first}–{last}.")
        by_year = posterior.flat("ln_alpha_by_year")[:, within]
        ln_alpha = by_year.mean(axis=1)
        # The years differ by the walk as well as by σ, and the productive ones lift the mean.
        mean_correction = logsumexp(by_year, axis=1) - np.log(within.sum()) - ln_alpha + variance / 2
        return cls(curve, basis, ln_alpha, beta, variance + by_year.var(axis=1), mean_correction)

    @cached_property
    def ln_alpha_mean(self) -> Floats:
        return self.ln_alpha_median + (self.variance / 2 if self.mean_correction is None else self.mean_correction)

    @cached_property
    def ln_alpha(self) -> Floats:
        """On the chosen basis."""
        return np.minimum(self.ln_alpha_mean if self.basis == "mean" else self.ln_alpha_median, LN_ALPHA_CAP)

    @cached_property
    def points(self) -> dict[str, Floats]:
        curve, ln_alpha, beta = self.curve, self.ln_alpha, self.beta
        s_msy = curve.s_msy(ln_alpha, beta)
        return {
            "S_msy": s_msy,
            "S_msy_80": 0.8 * s_msy,
            **({"S_msy_hilborn": hilborn_s_msy(ln_alpha, beta)} if curve.name == "ricker" else {}),
            **({"S_max": curve.s_max(beta)} if curve.has_peak else {}),
            "S_eq": curve.s_eq(ln_alpha, beta),
            "S_gen": curve.s_gen(ln_alpha, beta),
            "U_msy": curve.u_msy(ln_alpha),
            "MSY": curve.msy(ln_alpha, beta),
        }

    @cached_property
    def s_msy(self) -> float:
        """The posterior median."""
        return float(np.median(self.points["S_msy"]))

    @property
    def share_without_yield(self) -> float:
        return float(np.mean(self.points["S_msy"] == 0))

    @property
    def has_yield(self) -> bool:
        return self.share_without_yield < 0.5

    def bounds_s_msy(self, largest_spawners: float) -> bool:
        return is_bounded(float(np.quantile(self.points["S_msy"], 0.95)), largest_spawners)

    @property
    def share_capped(self) -> float:
        return float(np.mean(self.ln_alpha == LN_ALPHA_CAP))

    def recruits(self, spawners: ArrayLike) -> Floats:
        """Median or mean recruits [escapement, draw], as the basis says."""
        return self.curve.recruits(np.reshape(spawners, (-1, 1)), self.ln_alpha, self.beta)

    def share_of_msy(self, spawners: ArrayLike) -> Floats:
        """By escapement, the mean over draws of yield as a share of MSY. No yield, or a loss, counts as 0."""
        gains, msy = np.maximum(self.recruits(spawners) - np.reshape(spawners, (-1, 1)), 0), self.points["MSY"]
        return np.divide(gains, msy, out=np.zeros_like(gains), where=msy > 0).mean(axis=1)

    def ln_median_recruits(self, spawners: ArrayLike) -> Floats:
        column = np.reshape(spawners, (-1, 1))
        with np.errstate(divide="ignore"):
            return np.log(column) + self.ln_alpha_median - self.curve.density_dependence(self.beta * column)

    def single_brood_limits(self, spawners: ArrayLike, shares: ArrayLike) -> Floats:
        """The recruits [share, escapement] that one brood falls short of with these probabilities."""
        noise = np.sqrt(self.variance) * np.random.default_rng(0).standard_normal(len(self.beta))
        with np.errstate(invalid="ignore"):  # With no spawners, every ln R is −∞.
            limits = np.quantile(self.ln_median_recruits(spawners) + noise, np.asarray(shares), axis=1)
        return np.exp(np.minimum(np.nan_to_num(limits, nan=-np.inf), LN_ALPHA_CAP))

    def chance_in_one_year(self, spawners: ArrayLike, recruits: ArrayLike) -> Floats:
        """By escapement, the chance that one brood returns at least these recruits. It has no basis."""
        needed = np.log(np.maximum(np.reshape(recruits, (-1, 1)), 1e-300))
        return ndtr((self.ln_median_recruits(spawners) - needed) / np.sqrt(self.variance)).mean(axis=1)

    def chance_on_average(self, spawners: ArrayLike, recruits: ArrayLike) -> Floats:
        """By escapement, the chance that median or mean recruits are at least these."""
        return (self.recruits(spawners) >= np.reshape(recruits, (-1, 1))).mean(axis=1)


def summarise(values: Floats) -> dict[str, float | None]:
    """Median, mean, SD, CV and the limits of the equal-tailed 90% and 95% intervals, over every draw."""
    mean, sd = float(values.mean()), float(values.std(ddof=1))
    limits = np.quantile(values, [0.025, 0.05, 0.5, 0.95, 0.975]).tolist()
    return {
        "median": limits.pop(2),
        "mean": mean,
        "sd": sd,
        "cv": sd / abs(mean) if mean else None,
        **dict(zip(("q2_5", "q5", "q95", "q97_5"), limits, strict=True)),
    }


def is_bounded(top_of_interval: float, largest_spawners: float) -> bool:
    """False when the 90% interval of S_msy runs past twice the largest escapement on record."""
    return top_of_interval <= 2 * largest_spawners
