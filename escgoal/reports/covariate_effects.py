"""A covariate's effect in fish, which its γ does not convey."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from escgoal.labels import basis_of
from escgoal.reports.table import Column, Table
from escgoal.results import Results
from models.numbers import number
from models.posterior.goals import Estimate


class Effect(NamedTuple):
    covariate: str
    level: str
    value: float
    reference: float
    recruits: float
    change: Estimate
    """In recruits, against those at the reference."""


def usual_spawners(results: Results) -> float:
    return float(np.median(results.record.posterior.broods.spawners))


def covariate_effects(results: Results) -> Iterator[Effect]:
    """At the median escapement, with each covariate in turn at the lowest, mean and highest of its fitted values."""
    posterior = results.record.posterior
    (held,) = results.production.recruits(np.array([usual_spawners(results)]))
    fitted = posterior.broods.covariates
    for covariate, reference, offsets in zip(
        results.record.spec.covariates, fitted.reference, fitted.centred.T, strict=True
    ):
        name = covariate.column.removeprefix("cov_").replace("_", " ")
        for level, offset in (("Lowest", offsets.min()), ("Mean", offsets.mean()), ("Highest", offsets.max())):
            offset = 0 if abs(offset) < 1e-9 * np.ptp(offsets) else offset  # The mean, less itself.
            recruits = held * np.exp(posterior.flat(covariate.parameter) * offset)
            value, change = float(reference + offset), Estimate.of(recruits - held)
            yield Effect(name, level, value, float(reference), float(np.median(recruits)), change)


def effect_sentence(results: Results) -> str:
    said = []
    for effect in (effect for effect in covariate_effects(results) if effect.level == "Highest"):
        change = effect.change
        doubt = ", though the 90% interval includes no effect" if change.low <= 0 <= change.high else ""
        said.append(
            f"With {effect.covariate} at its highest value instead of {_signed(effect.reference)}, a usual escapement "
            f"gives about {number(abs(change.median))} {'fewer' if change.median < 0 else 'more'} recruits{doubt}."
        )
    return " ".join(said)


def effect_table(results: Results) -> Table:
    rows = [
        [
            *(own.covariate, own.level, own.value, own.recruits, own.change.median),
            f"{_signed(own.change.low)} to {_signed(own.change.high)}" if own.value != own.reference else None,
        ]
        for own in covariate_effects(results)
    ]
    names = [Column("Covariate", "text"), Column("Level", "text")]
    return Table(
        "Effect of each covariate, in fish",
        [*names, *map(Column, ("Value", "Recruits", "Change in recruits", "90% interval of the change"))],
        rows,
        f"Recruits are for the median escapement of {number(usual_spawners(results))}, based on {basis_of(results)}. "
        "The change is from the value at which the reference points hold the covariate. It is an association, and need "
        "not be a cause.",
        results.alerts,
    )


def _signed(value: float) -> str:
    return number(value).replace("-", "−", value < 0)
