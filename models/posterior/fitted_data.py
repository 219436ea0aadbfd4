"""The data as a model was given them. Each value can turn itself into named arrays, which is how a study saves it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from data.values import Bools, Floats, Ints

Arrays = Mapping[str, Any]


@dataclass(frozen=True)
class Covariates:
    centred: Floats
    """[brood, k], less each covariate's reference value."""
    reference: Floats
    sd: Floats

    @property
    def standardised(self) -> Floats:
        return self.centred / self.sd


@dataclass(frozen=True)
class Broods:
    years: Ints
    steps: Ints
    spawners: Floats
    recruits: Floats
    covariates: Covariates
    notes: tuple[str, ...] = ()
    lagged: Floats | None = None
    """Only with brood interaction; read it as `earlier_spawners`."""

    @property
    def earlier_spawners(self) -> Floats:
        """[brood, lag], the spawners 1, 2, ... broods before. It has no columns without brood interaction."""
        return np.zeros((len(self.years), 0)) if self.lagged is None else self.lagged

    @property
    def years_a_step(self) -> int:
        return int(np.ptp(self.years) // np.ptp(self.steps))

    def arrays(self) -> Arrays:
        covariates = self.covariates.centred, self.covariates.reference, self.covariates.sd
        arrays = dict(zip(_OF_BROODS, (self.years, self.steps, self.spawners, self.recruits, *covariates), strict=True))
        return arrays if self.lagged is None else arrays | {"earlier_spawners": self.lagged}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        years, steps, spawners, recruits, *covariates = (arrays[name] for name in _OF_BROODS)
        return cls(years, steps, spawners, recruits, Covariates(*covariates), lagged=arrays.get("earlier_spawners"))


_OF_BROODS = ("brood_year", "step", "spawners", "recruits", "covariates", "covariate_reference", "covariate_sd")


class BroodCounts(NamedTuple):
    spawners: Floats
    recruits: Floats


class Counts(NamedTuple):
    """By year; NaN where there is none."""

    value: Floats
    log_sd: Floats


@dataclass(frozen=True)
class ObservedRuns:
    years: Ints
    ages: tuple[int, ...]
    early_brood_years: Ints
    inriver_harvest: Floats
    counts: dict[str, Counts]
    """Of the `escapement`, `inriver` run, `harvest` and total `run`, and of each index by its role."""
    samples: dict[str, Floats]
    """Ages [year, age] of the `run`, or of the `inriver` run and the `harvest`."""

    def arrays(self) -> Arrays:
        return {
            "year": self.years,
            "age": self.ages,
            "early_brood_year": self.early_brood_years,
            "inriver_harvest": self.inriver_harvest,
            **{f"observed_{role}": counts.value for role, counts in self.counts.items()},
            **{f"log_sd_{role}": counts.log_sd for role, counts in self.counts.items()},
            **{f"sample_{part}": counts for part, counts in self.samples.items()},
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        counts = {role: Counts(arrays[f"observed_{role}"], sd) for role, sd in _prefixed(arrays, "log_sd_").items()}
        years, early, ages = arrays["year"], arrays["early_brood_year"], tuple(arrays["age"].tolist())
        return cls(years, ages, early, arrays["inriver_harvest"], counts, _prefixed(arrays, "sample_"))


@dataclass(frozen=True)
class Reconstruction:
    """The first stage of a run reconstruction, for the whole river."""

    variants: tuple[str, ...]
    chosen: str
    converged: Bools
    inriver_by_variant: Floats
    """[variant, quantile, year], at 5%, 50% and 95%."""
    measured: Counts
    estimates: dict[str, Floats]
    """The chosen variant's means and SDs [2, year] of `inriver`, `harvest`, `tributary`, `catchability` and `share`."""
    constants: dict[str, tuple[float, Floats]]
    """The simple estimates: a constant `catchability` or `share`, and the in-river runs that it gives."""

    def arrays(self) -> Arrays:
        return {
            "variant": self.variants,
            "chosen_variant": self.chosen,
            "variant_converged": self.converged,
            "variant_inriver": self.inriver_by_variant,
            "measured_inriver": self.measured,
            **{f"constant_{name}": rate for name, (rate, _) in self.constants.items()},
            **{f"inriver_at_constant_{name}": runs for name, (_, runs) in self.constants.items()},
            **{f"stage_1_{name}": values for name, values in self.estimates.items()},
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        rates = _prefixed(arrays, "constant_")
        return cls(
            tuple(arrays["variant"].tolist()),
            str(arrays["chosen_variant"]),
            arrays["variant_converged"],
            arrays["variant_inriver"],
            Counts(*arrays["measured_inriver"]),
            _prefixed(arrays, "stage_1_"),
            {name: (float(rate), arrays[f"inriver_at_constant_{name}"]) for name, rate in rates.items()},
        )


def _prefixed(arrays: Arrays, prefix: str) -> dict[str, Any]:
    return {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}
