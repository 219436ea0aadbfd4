"""Priors as the user states them, their defaults, and their text form."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

from data.errors import InputError
from data.values import Floats, Value

Family = Literal["uniform", "normal", "lognormal", "gamma_precision"]

ARGUMENTS: dict[str, tuple[str, str]] = {
    "uniform": ("lowest", "highest"),
    "normal": ("mean", "SD"),
    "lognormal": ("median", "log SD"),
    "gamma_precision": ("shape", "rate"),
}

MAX_SOURCE = 500


class Prior(Value):
    """A family, its two `ARGUMENTS`, and optional truncation. `gamma_precision` is a gamma prior on 1/σ²."""

    family: Family
    a: float
    b: float
    lower: float | None = None
    upper: float | None = None
    source: str | None = None
    """Where it comes from, in the user's words. No fit depends on it. Empty text is a source that was withdrawn."""

    @field_validator("source")
    @classmethod
    def _one_line(cls, source: str | None) -> str | None:
        if source and len(source := " ".join(source.split())) > MAX_SOURCE:
            raise ValueError(f"A prior's source may have up to {MAX_SOURCE} characters; got {len(source):,}.")
        return source

    @model_serializer(mode="wrap")
    def _source_only_if_given(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {name: value for name, value in write(self).items() if name != "source" or value is not None}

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

    def rounded(self) -> Self:
        """For print. Typed numbers stay, and those worked out from a low and a high value keep four figures."""
        a, b = (x if float(f"{x:.8g}") == x else float(f"{x:.4g}") for x in (self.a, self.b))
        return self if self.family == "uniform" else self.but(a=a, b=b)

    def without_source(self) -> Self:
        """The distribution alone, for comparing it with another."""
        return self.model_copy(update={"source": None})

    @property
    def bounds(self) -> tuple[float, float]:
        natural = {"uniform": (self.a, self.b), "normal": (-math.inf, math.inf)}.get(self.family, (0.0, math.inf))
        return (
            max(natural[0], -math.inf if self.lower is None else self.lower),
            min(natural[1], math.inf if self.upper is None else self.upper),
        )

    def quantile(self, probability: ArrayLike) -> Floats:
        """The values under which the prior has this `probability`, from 0 to 1."""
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
        """The density at these `values`, scaled to a peak of 1."""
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
    def parse(cls, text: str, source: str | None = None) -> Self:
        """Read a `text` such as `normal(1.5, 2)`, or `normal(0, 10, 0, inf)` with bounds, and give it any `source`."""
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
            source=source,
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
    default: Prior | None = None

    @property
    def symbol(self) -> str:
        return self.label.partition(",")[0]
