"""Priors as the user states them, their defaults, and their text form."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from data.errors import InputError
from data.values import Floats, Value

Family = Literal["uniform", "normal", "lognormal", "gamma_precision"]

ARGUMENTS: dict[str, tuple[str, str]] = {
    "uniform": ("lowest", "highest"),
    "normal": ("mean", "SD"),
    "lognormal": ("median", "log SD"),
    "gamma_precision": ("shape", "rate"),
}


class Prior(Value):
    """A family, its two `ARGUMENTS`, and optional truncation. `gamma_precision` is a gamma prior on 1/σ²."""

    family: Family
    a: float
    b: float
    lower: float | None = None
    upper: float | None = None

    @model_validator(mode="after")
    def _proper(self) -> Self:
        first, second = ARGUMENTS[self.family]
        if self.family != "uniform" and self.b <= 0:
            raise ValueError(f"The {second} of a {self.family} prior must be above 0; got {self.b:g}.")
        if self.family in ("lognormal", "gamma_precision") and self.a <= 0:
            raise ValueError(f"The {first} of a {self.family} prior must be above 0; got {self.a:g}.")
        low, high = self.bounds
        if low >= high:
            raise ValueError(f"A prior's lowest value must be under its highest; got {low:g} and {high:g}.")
        return self

    @property
    def bounds(self) -> tuple[float, float]:
        natural = {"uniform": (self.a, self.b), "normal": (-math.inf, math.inf)}.get(self.family, (0.0, math.inf))
        return (
            max(natural[0], -math.inf if self.lower is None else self.lower),
            min(natural[1], math.inf if self.upper is None else self.upper),
        )

    def quantile(self, probability: ArrayLike) -> Floats:
        from scipy import special

        p = np.asarray(probability, dtype=float)
        low, high = self.bounds
        if self.family == "uniform":
            return low + p * (high - low)
        with np.errstate(divide="ignore", over="ignore"):
            if self.family == "gamma_precision":
                under_low, under_high = special.gammaincc(self.a, self.b / np.square([low, high]))
                return np.sqrt(self.b / special.gammainccinv(self.a, under_low + p * (under_high - under_low)))
            if self.family == "normal":
                return self.a + self.b * _truncated_z(p, (low - self.a) / self.b, (high - self.a) / self.b)
            return self.a * np.exp(self.b * _truncated_z(p, *np.log(np.array([low, high]) / self.a) / self.b))

    def relative_density(self, values: Floats) -> Floats:
        """The density at these values, scaled to a peak of 1."""
        low, high = self.bounds
        inside = (values >= low) & (values <= high) & ((values > 0) | (self.family in ("uniform", "normal")))
        if not inside.any():
            return np.zeros_like(values)
        log_density = np.where(inside, log_kernel(self.coefficients, np.where(inside, values, 1.0)), -np.inf)
        return np.exp(log_density - log_density.max())

    @property
    def coefficients(self) -> tuple[float, float, float, float, float]:
        """The numbers that make `log_kernel` this prior, so that one compiled model serves every family."""
        if self.family == "normal":
            return self.a, 1 / self.b, 0.0, 0.0, 0.0
        if self.family == "lognormal":
            return math.log(self.a), 0.0, 1 / self.b, -1.0, 0.0
        if self.family == "gamma_precision":
            return 0.0, 0.0, 0.0, -2 * self.a - 1, self.b
        return 0.0, 0.0, 0.0, 0.0, 0.0

    def __str__(self) -> str:
        numbers = [self.a, self.b]
        if self.lower is not None or self.upper is not None:
            numbers += self.bounds
        return f"{self.family}({', '.join(f'{number:.10g}' for number in numbers)})"

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `normal(1.5, 2)`, or `normal(0, 10, 0, inf)` with bounds."""
        match = re.fullmatch(r"\s*([\w-]+)\s*\((.*)\)\s*", text)
        forms = ", ".join(f"{family}({first}, {second})" for family, (first, second) in ARGUMENTS.items())
        fault = InputError(
            f"{text!r} is not a prior. Write one of {forms}, with no thousands separators; "
            "two more numbers, such as 0, inf, truncate it."
        )
        if not match or (family := match[1].lower().replace("-", "_")) not in ARGUMENTS:
            raise fault
        parts = match[2].split(",")
        # 10,000 would otherwise pass as two arguments.
        if len(parts) not in (2, 4) or any(re.fullmatch(r"0\d\d", part) for part in parts):
            raise fault
        try:
            a, b, lower, upper = [*map(float, parts), -math.inf, math.inf][:4]
        except ValueError:
            raise fault from None
        return cls.of(
            family=family,
            a=a,
            b=b,
            lower=None if lower == -math.inf else lower,
            upper=None if upper == math.inf else upper,
        )


def log_kernel(coefficients: Any, value: Any, xp: Any = np) -> Any:
    """A prior's log density inside its bounds, up to a constant."""
    centre, precision, log_precision, power, rate = coefficients
    positive = xp.where(power != 0, value, 1.0)
    log_value = xp.log(positive)
    return (
        -0.5 * ((value - centre) * precision) ** 2
        - 0.5 * ((log_value - centre) * log_precision) ** 2
        + power * log_value
        - rate / positive**2
    )


def _truncated_z(p: Floats, low: float, high: float) -> Floats:
    from scipy.special import log_ndtr, ndtri_exp

    if low > 0:  # The lower tail keeps its precision.
        return -_truncated_z(1 - p, -high, -low)
    return ndtri_exp(np.logaddexp(np.log1p(-p) + log_ndtr(low), np.log(p) + log_ndtr(high)))


@dataclass(frozen=True)
class Term:
    """One way to state a prior: the model parameter that it governs, and the values that it can take."""

    parameter: str
    label: str
    lower: float = -math.inf
    upper: float = math.inf


TERMS = {
    "ln_alpha": Term("ln_alpha", "ln α, log recruits per spawner"),
    "alpha": Term("ln_alpha", "α, recruits per spawner at low abundance", 0),
    "beta_scaled": Term("beta", "β × the largest escapement", 0),
    "beta": Term("beta", "β, per fish", 0),
    "S_max": Term("beta", "capacity 1/β, in fish", 0),
    "sigma": Term("sigma", "σ, year-to-year noise", 0),
    "phi": Term("phi", "φ, carry-over between years", -1, 1),
    "sigma_w": Term("sigma_w", "σ_w, yearly drift in ln α", 0),
    "gamma": Term("gamma", "γ, effect per SD of a covariate"),
}

DEFAULTS = {
    "ln_alpha": Prior(family="normal", a=1.5, b=2),
    "beta_scaled": Prior(family="normal", a=0, b=10, lower=0),
    "sigma": Prior(family="normal", a=0, b=2, lower=0),
    "phi": Prior(family="uniform", a=-0.98, b=0.98),
    "sigma_w": Prior(family="normal", a=0, b=1, lower=0),
    "gamma": Prior(family="normal", a=0, b=2),
}


def term_of(name: str) -> Term:
    """The term for a prior's name; `gamma_fry` is the γ of the covariate `cov_fry`."""
    if name.startswith("gamma_"):
        return Term(name, f"γ, effect per SD of {name.removeprefix('gamma_')}")
    if name not in TERMS:
        raise InputError(f"There is no prior named {name!r}. Choose from {', '.join(TERMS)} or gamma_NAME.")
    return TERMS[name]


def checked(name: str, prior: Prior) -> Prior:
    """The prior, if it suits this term, with a normal or lognormal cut to the values that the term can take."""
    term = term_of(name)
    low, high = prior.bounds
    if prior.family == "gamma_precision" and name not in ("sigma", "sigma_w"):
        raise InputError(f"A gamma_precision prior is for sigma or sigma_w; got {name}.")
    outside = low < term.lower or high > term.upper
    if (outside and prior.family == "uniform") or high <= term.lower or low >= term.upper:
        raise InputError(f"The prior for {name} must lie between {term.lower:g} and {term.upper:g}; got {prior}.")
    return prior.but(
        lower=term.lower if low < term.lower else prior.lower, upper=term.upper if high > term.upper else prior.upper
    )


def prior_for(parameter: str, chosen: Mapping[str, Prior]) -> tuple[str, Prior]:
    """The term and prior in force for a model parameter: the user's, else the default."""
    wanted = (parameter, "gamma") if parameter.startswith("gamma_") else (parameter,)
    return next(
        (name, prior)
        for priors in (chosen, DEFAULTS)
        for target in wanted
        for name, prior in priors.items()
        if term_of(name).parameter == target
    )


def replacing(priors: Mapping[str, Prior], given: Mapping[str, Prior]) -> dict[str, Prior]:
    """The priors, with those given in place of any others on the same parameters."""
    replaced = {term_of(name).parameter for name in given}
    return {**{name: prior for name, prior in priors.items() if term_of(name).parameter not in replaced}, **given}


def to_term(name: str, values: Floats, largest_spawners: float) -> Floats:
    """A parameter (β per fish) in the units of a term."""
    with np.errstate(divide="ignore", over="ignore"):
        if name == "alpha":
            return np.exp(values)
        if name == "S_max":
            return 1 / values
    return values * largest_spawners if name == "beta_scaled" else values


def from_term(name: str, values: Floats, largest_spawners: float) -> Floats:
    """The inverse of `to_term`."""
    with np.errstate(divide="ignore"):
        return np.log(values) if name == "alpha" else to_term(name, values, 1 / largest_spawners)
