"""The rule by which a simulated fishery is managed for a goal."""

import math
from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from data.harvest_lines import Points
from data.values import Bools, Floats, Value
from models.posterior.goals import Goal


class HarvestRule(Value):
    """Fish for an escapement target, or else at a fixed `harvest_rate` or along a `line`. The limits apply to all."""

    target: Literal["lower", "middle", "upper"] = "middle"
    harvest_rate: float | None = Field(default=None, ge=0, lt=1)
    harvest_floor: float = Field(default=0, ge=0)
    """Fish taken even when the fishery is closed, as for subsistence."""
    harvest_cap: float | None = Field(default=None, ge=0)
    max_harvest_rate: float = Field(default=1, gt=0, le=1)
    """It overrides the floor."""
    forecast_cv: float = Field(default=0.15, ge=0, le=2)
    implementation_cv: float = Field(default=0.10, ge=0, le=2)
    line: Points = Field(default=(), max_length=500)
    """Forecast runs in rising order, each with its harvest rate. It is straight between them, and level beyond."""
    name: str = Field(default="", max_length=80)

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

    @model_validator(mode="after")
    def _valid_line(self) -> Self:
        if self.line and self.harvest_rate is not None:
            raise ValueError("A harvest rule has a fixed rate or a line, not both.")
        if len(self.line) == 1:
            raise ValueError("A line needs at least 2 points, each a run and a harvest rate.")
        for run, rate in self.line:
            if not (0 <= run <= 1e12 and 0 <= rate < 1):
                raise ValueError(
                    "A line's runs must be 0 or more, and its harvest rates from 0% to under 100%; "
                    f"got {100 * rate:g}% at a run of {run:,.10g}."
                )
        for (before, _), (run, _) in pairwise(self.line):
            if run <= before:
                raise ValueError(f"A line's runs must rise from point to point; got {run:,.10g} after {before:,.10g}.")
        return self

    @property
    def aims_at_goal(self) -> bool:
        return self.harvest_rate is None and not self.line

    def following(self, **plan: Any) -> Self:
        """A rule with these limits and errors, and the `target`, `harvest_rate` or `line` of `plan`."""
        return self.but(**{"target": "middle", "harvest_rate": None, "line": (), "name": "", **plan})

    def aim(self, candidate: Goal) -> float:
        """The escapement target for the goal `candidate`. A lower-bound goal has only its bound to aim for."""
        if self.line:
            return math.nan  # It has no target.
        upper = candidate.lower if candidate.upper is None else candidate.upper
        return {"lower": candidate.lower, "middle": (candidate.lower + upper) / 2, "upper": upper}[self.target]

    def fish(self, run: Floats, aim: Floats, forecast_z: Floats, implementation_z: Floats) -> tuple[Floats, Bools]:
        """The harvest of `run` for the target `aim`, and whether the fishery is closed. The errors `forecast_z` and
        `implementation_z` are standard normal.

        The manager sets a harvest rate from the forecast, and the fleet misses the fishing mortality that it implies.
        Errors on a catch quota instead would now and then take a whole large run, which no fishery does.
        """
        if self.line:
            runs, rates = np.transpose(self.line)
            survival = 1 - np.interp(run * _unbiased_error(self.forecast_cv, forecast_z), runs, rates)
        elif self.harvest_rate is None:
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
