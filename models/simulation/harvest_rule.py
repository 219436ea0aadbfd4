"""The rule by which a simulated fishery is managed for a goal."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from data.values import Bools, Floats, Value
from models.posterior.goals import Goal


class HarvestRule(Value):
    """Fish for an escapement target, or at `harvest_rate` if that is given. The limits apply to both."""

    target: Literal["lower", "middle", "upper"] = "middle"
    harvest_rate: float | None = Field(default=None, ge=0, lt=1)
    harvest_floor: float = Field(default=0, ge=0)
    """Fish taken even when the fishery is closed, as for subsistence."""
    harvest_cap: float | None = Field(default=None, ge=0)
    max_harvest_rate: float = Field(default=1, gt=0, le=1)
    """It overrides the floor."""
    forecast_cv: float = Field(default=0.15, ge=0, le=2)
    implementation_cv: float = Field(default=0.10, ge=0, le=2)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.harvest_cap is not None and self.harvest_floor > self.harvest_cap:
            raise ValueError(
                f"The harvest floor, {self.harvest_floor:,.0f}, is above the cap, {self.harvest_cap:,.0f}."
            )
        if self.harvest_rate is not None and self.harvest_rate > self.max_harvest_rate:
            raise ValueError(
                f"The harvest rate, {self.harvest_rate:g}, is above the maximum, {self.max_harvest_rate:g}."
            )
        return self

    def aim(self, candidate: Goal) -> float:
        """The escapement target for the goal `candidate`. A lower-bound goal has only its bound to aim for."""
        upper = candidate.lower if candidate.upper is None else candidate.upper
        return {"lower": candidate.lower, "middle": (candidate.lower + upper) / 2, "upper": upper}[self.target]

    def fish(self, run: Floats, aim: Floats, forecast_z: Floats, implementation_z: Floats) -> tuple[Floats, Bools]:
        """The harvest of `run` for the target `aim`, and whether the fishery is closed. The errors `forecast_z` and
        `implementation_z` are standard normal.

        The manager sets a harvest rate from the forecast, and the fleet misses the fishing mortality that it implies.
        Errors on a catch quota instead would now and then take a whole large run, which no fishery does.
        """
        if self.harvest_rate is None:
            survival = aim / np.maximum(run * _unbiased_error(self.forecast_cv, forecast_z), aim)
        else:
            survival = np.full(run.shape, 1 - self.harvest_rate)
        harvest = run * (1 - survival ** _unbiased_error(self.implementation_cv, implementation_z))
        harvest = np.clip(harvest, self.harvest_floor, self.harvest_cap)
        harvest = np.minimum(harvest, self.max_harvest_rate * run)
        return harvest, (survival == 1) | (harvest == 0)


def _unbiased_error(cv: float, z: Floats) -> Floats:
    """A lognormal multiplier with mean 1."""
    variance = np.log1p(cv**2)
    return np.exp(np.sqrt(variance) * z - variance / 2)
