"""Risk analysis for a lower-bound goal (Bernard et al. 2009, as Moffitt et al. 2014 apply it).

A concern is raised when k escapements running are under the threshold. It is unwarranted if the stock is as it has
always been, and a drop is missed if the mean has fallen and no concern is raised.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtr

from data.errors import InputError
from data.findings import Advice, Remark
from data.values import Floats, Ints
from models.classical.ar1_regression import regress_ar1
from models.series.annual import (
    Escapements,
    line_note,
    on_calendar,
    positive_escapements,
    require_choice,
    require_whole,
)
from models.series.autocorrelation import FEWEST_PAIRS, Correlogram, correlogram

Errors = Literal["auto", "independent", "ar1"]
LILLIEFORS_SAMPLES = 20_000

ERRORS: Errors = "auto"
LOW_YEARS = 3
SEED = 1
DROP = 0.9
DROPS = (0.80, 0.85, 0.90, 0.95)
FEWEST_YEARS = 8
ADVISED_YEARS = 20
SIGNIFICANCE = 0.05
SIMULATED_YEARS = 1_000_000
BURN_IN = 1_000


@dataclass(frozen=True)
class LogEscapement:
    """The model of ln(escapement), estimated from n years. `phi` is None if years are independent."""

    mean: float
    sigma: float
    phi: float | None
    n: int
    k: int = LOW_YEARS
    seed: int = SEED

    def concern(self, ln_threshold: ArrayLike) -> Floats:
        """The chance that k given years running are all under the threshold."""
        z = (np.asarray(ln_threshold) - self.mean) / (self.sigma * np.sqrt(1 + 1 / self.n))
        if self.phi is None:
            return stdtr(self.n - 1, z) ** self.k
        return np.searchsorted(self._window_peaks, z) / len(self._window_peaks)

    @cached_property
    def _window_peaks(self) -> Floats:
        """The sorted highs of every k-year window of one long series, so that any threshold is a binary search."""
        from scipy.signal import lfilter

        shocks = np.random.default_rng(self.seed).standard_t(self.n - 2, SIMULATED_YEARS + BURN_IN)
        series = lfilter([1], [1, -(self.phi or 0)], shocks)[BURN_IN:]
        return np.sort(sliding_window_view(series, self.k).max(axis=1))


@dataclass(frozen=True)
class Normality:
    statistic: float
    p: float
    """Kolmogorov-Smirnov, as the reports give it. It is lenient, as the mean and SD come from the same data."""
    lilliefors_p: float
    """The same statistic, with the estimation allowed for."""


@dataclass(frozen=True)
class Balance:
    """The threshold at which the two risks are equal."""

    drop: float
    threshold: float
    risk: float


@dataclass(frozen=True)
class Observed:
    """What the record shows at a threshold. Only k years running with no gap make a window."""

    years_below: int
    windows: int
    windows_below: int

    @property
    def frequency(self) -> float | None:
        return self.windows_below / self.windows if self.windows else None


@dataclass(frozen=True)
class RiskCurves:
    thresholds: Floats
    unwarranted_concern: Floats
    missed_drop: dict[float, Floats]
    balances: tuple[Balance, ...]


@dataclass(frozen=True)
class RiskAnalysis:
    years: Ints
    escapement: Floats
    errors: Literal["independent", "ar1"]
    why: str
    model: LogEscapement
    normality: Normality
    correlogram: Correlogram | None = field(repr=False)
    """Of ln(escapement); None if too few years are neighbors."""
    largest_drop: float
    """How far the lowest escapement is below the mean, a guide to the drop worth detecting."""
    notes: tuple[str, ...]
    warnings: tuple[Remark, ...]

    def unwarranted_concern(self, threshold: ArrayLike) -> Floats:
        return self.model.concern(_ln_threshold(threshold))

    def missed_drop(self, threshold: ArrayLike, drop: float) -> Floats:
        return 1 - self.model.concern(_ln_threshold(threshold) - _ln_remaining(drop))

    def balance(self, drop: float) -> Balance:
        from scipy.optimize import brentq

        shift, concern, mean, reach = _ln_remaining(drop), self.model.concern, self.model.mean, 100 * self.model.sigma
        root = brentq(lambda x: concern(x) + concern(x - shift) - 1, mean + shift - reach, mean + reach)
        return Balance(drop, float(np.exp(root)), float(concern(root)))

    def observed(self, threshold: float) -> Observed:
        _ln_threshold(threshold)
        peaks = sliding_window_view(on_calendar(self.years, self.escapement), self.model.k).max(axis=1)
        return Observed(
            years_below=int(np.sum(self.escapement < threshold)),
            windows=int(np.sum(~np.isnan(peaks))),
            windows_below=int(np.sum(peaks < threshold)),
        )

    def curves(self, drops: Sequence[float] = DROPS, up_to: float | None = None, points: int = 200) -> RiskCurves:
        """Both risks on a grid that by default reaches past the median escapement and every balance."""
        balances = tuple(self.balance(drop) for drop in drops)
        if up_to is None:
            up_to = 1.5 * max([np.exp(self.model.mean), *(balance.threshold for balance in balances)])
        thresholds = np.linspace(up_to / points, up_to, points)
        missed = {drop: self.missed_drop(thresholds, drop) for drop in drops}
        return RiskCurves(thresholds, self.unwarranted_concern(thresholds), missed, balances)


def risk_analysis(
    years: ArrayLike, escapement: ArrayLike, *, errors: Errors = ERRORS, k: int = LOW_YEARS, seed: int = SEED
) -> RiskAnalysis:
    """Test and model ln(escapement). The result gives both risks at any threshold without fitting again."""
    require_choice("The error model", errors, ("auto", "independent", "ar1"))
    require_whole("The number of low years running that raises a concern", k, 1, FEWEST_YEARS)
    require_whole("The seed", seed, 0, 2**32 - 1)
    series = positive_escapements(years, escapement, "risk analysis", FEWEST_YEARS)
    logs, n = np.log(series.values), len(series.years)
    correlations = correlogram(series.years, logs)
    use_ar1, why, warnings = _choose_errors(errors, correlations)
    if use_ar1:
        model, doubts = _ar1_model(series, k, seed)
        warnings += doubts
    else:
        model = LogEscapement(float(logs.mean()), float(logs.std(ddof=1)), None, n, k)

    normality = _normality(logs)
    notes = series.notes + line_note(series.years)
    if normality.p < SIGNIFICANCE:
        warnings.append(
            Remark(
                "not_lognormal",
                f"Escapements are not lognormal (Kolmogorov-Smirnov {_p(normality.p)}), as the risks assume.",
            )
        )
    elif normality.lilliefors_p < SIGNIFICANCE:
        notes += (
            f"The stricter Lilliefors test doubts that escapements are lognormal ({_p(normality.lilliefors_p)}).",
        )
    if np.isnan(on_calendar(series.years, logs)).any():
        notes += ("The series has gaps. Years on either side of one are not treated as neighbors.",)
    if n < ADVISED_YEARS:
        warnings.append(
            Remark("short_series", f"Only {n} years: the tests can detect little, and small risks are poorly known.")
        )
    return RiskAnalysis(
        years=series.years,
        escapement=series.values,
        errors="ar1" if use_ar1 else "independent",
        why=why,
        model=model,
        normality=normality,
        correlogram=correlations,
        largest_drop=float(1 - series.values.min() / series.values.mean()),
        notes=notes,
        warnings=tuple(warnings),
    )


def _choose_errors(errors: Errors, correlations: Correlogram | None) -> tuple[bool, str, list[Remark]]:
    """Whether to use AR1, the reason, and any warning."""
    if correlations is None:
        shortage = f"fewer than {FEWEST_PAIRS} pairs of years are neighbors"
        if errors == "ar1":
            raise InputError(f"AR1 errors cannot be estimated: {shortage}. Use independent errors.")
        return (
            False,
            "Years are treated as independent.",
            [Remark("correlation_untested", f"Serial correlation could not be tested: {shortage}.")],
        )
    significant = correlations.is_significant
    use_ar1 = significant if errors == "auto" else errors == "ar1"
    finding = (
        f"The lag-1 correlation of ln(escapement) is {correlations.acf[0]:.2f}, which is "
        f"{'' if significant else 'not '}significant ({_p(correlations.lag1_p)})"
    )
    treatment = "years are modeled as AR1" if use_ar1 else "years are treated as independent"
    why = f"{finding}, so {treatment}." if errors == "auto" else f"{finding}. As the analyst chose, {treatment}."
    ignored = Remark(
        "correlation_ignored",
        "Escapements are serially correlated, so risks that treat years as independent are unreliable."
        + Advice.USE_AR1,
    )
    return use_ar1, why, [ignored] if significant and not use_ar1 else []


def _ar1_model(series: Escapements, k: int, seed: int) -> tuple[LogEscapement, list[Remark]]:
    n = len(series.years)
    fit = regress_ar1(series.years, np.log(series.values), np.ones((n, 1)), stationary=True)
    warnings = []
    if abs(fit.phi) > 0.9:
        warnings.append(
            Remark(
                "no_steady_mean",
                f"φ is {fit.phi:.2f}: escapement trends or cycles, and has no steady mean to drop from.",
            )
        )
    left = correlogram(series.years, fit.innovations)
    if left and left.is_significant:
        warnings.append(
            Remark(
                "correlation_remains",
                f"Serial correlation remains after AR1 ({_p(left.lag1_p)}), so the risks are approximate.",
            )
        )
    sigma = fit.sigma * (n / (n - 2)) ** 0.5
    return LogEscapement(float(fit.coefficients[0]), sigma, fit.phi, n, k, seed), warnings


def _normality(logs: Floats) -> Normality:
    from scipy.stats import kstest

    test = kstest((logs - logs.mean()) / logs.std(ddof=1), "norm")
    reached = np.sum(_lilliefors_null(len(logs)) >= test.statistic)
    return Normality(float(test.statistic), float(test.pvalue), float((reached + 1) / (LILLIEFORS_SAMPLES + 1)))


@lru_cache(maxsize=32)
def _lilliefors_null(n: int) -> Floats:
    """The statistic of normal samples, each against its own mean and SD. It has no formula, so it is simulated."""
    x = np.sort(np.random.default_rng(n).standard_normal((LILLIEFORS_SAMPLES, n), np.float32), axis=1)
    heights = ndtr((x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, ddof=1, keepdims=True))
    return np.abs(heights - (np.arange(n) + 0.5) / n).max(axis=1) + 0.5 / n


def _ln_threshold(threshold: ArrayLike) -> Floats:
    values = np.asarray(threshold, dtype=np.float64)
    bad = ~(np.isfinite(values) & (values > 0))
    if bad.any():
        raise InputError(f"The threshold must be a number of fish above 0; got {values[bad][0]:,g}.")
    return np.log(values)


def _ln_remaining(drop: float) -> float:
    if not 0 < drop < 1:
        raise InputError(f"The drop must be between 0 and 1, such as 0.9 for 90%; got {drop:g}.")
    return float(np.log1p(-drop))


def _p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
