"""What follows from the latent states of a state-space fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from data.prepare.ages import age_shares
from data.values import Floats, Ints
from models.posterior.draws import Posterior
from models.posterior.fitted_data import ObservedRuns, Reconstruction


@dataclass(frozen=True)
class RunEstimates:
    """Draws [draw, year, ...], in fish or as shares."""

    posterior: Posterior

    def __getitem__(self, name: str) -> Floats:
        return self.posterior.flat(name).astype(np.float64)

    @property
    def observed(self) -> ObservedRuns:
        assert self.posterior.runs, "Only a state-space fit estimates runs."
        return self.posterior.runs

    @property
    def first_stage(self) -> Reconstruction:
        assert self.posterior.reconstruction, "This fit reconstructed no run."
        return self.posterior.reconstruction

    @property
    def years(self) -> Ints:
        return self.observed.years

    @property
    def ages(self) -> list[int]:
        return list(self.observed.ages)

    @cached_property
    def run(self) -> Floats:
        return self["escapement"] + self["harvest"]

    @property
    def harvest_rate(self) -> Floats:
        return self["harvest"] / self.run

    @property
    def brood_years(self) -> Ints:
        """Every brood with a return in the years, those spawned before the first year too."""
        return np.concatenate([self.observed.early_brood_years, self.posterior.brood_years])

    @cached_property
    def recruits(self) -> Floats:
        return np.concatenate([self["early_recruits"], self["recruits"]], axis=1)

    @cached_property
    def sampled(self) -> dict[str, Floats]:
        """Fish [draw, year, age] of each part of the run that has age samples."""
        at_age = self["run_at_age"]
        if "harvest_at_age" not in self.posterior.draws:
            return {"run": at_age}
        return {"inriver": np.maximum(at_age - self["harvest_at_age"], 0), "harvest": self["harvest_at_age"]}

    def sample_shares(self, part: str) -> Floats:
        """The ages [year, age] in the samples; NaN in a year with none."""
        return age_shares(self.observed.samples[part])

    @property
    def maturity(self) -> Floats:
        """The share of each brood that returned at each age; NaN where that is outside the years."""
        return _by_brood(self["run_at_age"]) / self.recruits[..., None]

    @property
    def sampled_maturity(self) -> Floats:
        """Maturity [brood, age] if each year's estimated total had just the ages of its sample."""
        at_age = np.zeros(self.posterior.draws["run_at_age"].shape[2:])
        for part, fish in self.sampled.items():
            total = np.median(fish.sum(axis=2), axis=0)[:, None]
            at_age += np.where(total > 0, total * self.sample_shares(part), 0)
        return age_shares(_by_brood(at_age))


def _by_brood(at_age: Floats) -> Floats:
    """[..., year, age] as [..., brood, age]."""
    *others, years, ages = at_age.shape
    returns = np.full((*others, years + ages - 1, ages), np.nan)
    for age in range(ages):
        returns[..., ages - 1 - age : ages - 1 - age + years, age] = at_age[..., age]
    return returns


def cv(draws: Floats) -> Floats:
    """Posterior SD over mean; 0 for a count that is exactly 0."""
    return draws.std(axis=0) / np.maximum(draws.mean(axis=0), np.finfo(float).tiny)
