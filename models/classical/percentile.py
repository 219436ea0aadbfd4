"""The percentile approach: a goal range from the escapements already seen.

The tiers are those of Bue and Hasbrouck, as Moffitt et al. (2014) give them, and of Clark et al. (2014).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from data.errors import InputError
from data.findings import Advice, Remark
from data.values import Floats, Ints
from models.series.annual import positive_escapements, require_choice

Tiers = Literal["clark", "bue-hasbrouck"]
MeasurementError = Literal["low", "high"]

TIERS: Tiers = "clark"
TIER_TITLES = {"clark": "Clark et al. 2014", "bue-hasbrouck": "Bue and Hasbrouck"}
FEWEST_YEARS = 5
ADVISED_YEARS = 10
HIGH_HARVEST_RATE = 0.40
# Bue and Hasbrouck put no number on "exploited"; this one is ours, and `exploited` overrides it.
EXPLOITED_RATE = 0.25


@dataclass(frozen=True)
class PercentileGoal:
    lower: float
    upper: float
    percentiles: tuple[float, float]
    contrast: float
    tiers: Tiers
    custom: bool
    why: str
    recommended: bool
    """False where Clark et al. (2014) advise against the approach; `warnings` says why."""
    years: Ints
    escapement: Floats
    notes: tuple[str, ...]
    warnings: tuple[Remark, ...]


@dataclass(frozen=True)
class _Tier:
    percentiles: tuple[float, float]
    reason: str
    assumed: tuple[str, ...] = ()


def percentile_goal(
    years: ArrayLike,
    escapement: ArrayLike,
    *,
    tiers: Tiers = TIERS,
    measurement_error: MeasurementError | None = None,
    harvest_rate: float | None = None,
    exploited: bool | None = None,
    percentiles: tuple[float, float] | None = None,
) -> PercentileGoal:
    """The range between two percentiles of escapement. For pink salmon, pass the years of one line.

    `percentiles`, from 0 to 100, replaces the tier's. What is left as None is assumed, and the notes say how.
    """
    require_choice("The tier system", tiers, TIER_TITLES)
    if measurement_error is not None:
        require_choice("Measurement error", measurement_error, ("low", "high"))
    if harvest_rate is not None and not 0 <= harvest_rate <= 1:
        raise InputError(f"The harvest rate must be from 0 to 1; got {harvest_rate:g}.")
    if percentiles is not None and not 0 <= percentiles[0] < percentiles[1] <= 100:
        raise InputError(
            f"Percentiles must be from 0 to 100, the lower first; got {percentiles[0]:g} and {percentiles[1]:g}."
        )
    series = positive_escapements(years, escapement, "the percentile approach", FEWEST_YEARS)
    contrast = float(series.values.max() / series.values.min())

    if tiers == "clark":
        tier = _clark(contrast, measurement_error)
    else:
        tier = _bue_hasbrouck(contrast, harvest_rate, exploited)
    why = (
        f"Contrast is {contrast:,.2f}, {tier.reason}, so the {TIER_TITLES[tiers]} tiers give {_span(tier.percentiles)}."
    )
    if percentiles is not None:
        why = f"You chose {_span(percentiles)}. {why}"
    used = percentiles or tier.percentiles
    lower, upper = np.percentile(series.values, used)

    objections, unchecked = _suitability(contrast, measurement_error, harvest_rate)
    warnings = list(objections)
    if len(series.years) < ADVISED_YEARS:
        warnings.append(
            Remark(
                "short_series",
                f"Only {len(series.years)} years: one more escapement could move either bound a long way.",
            )
        )
    if lower == upper:
        warnings.append(Remark("equal_bounds", "So many escapements are equal that the two bounds are the same."))
    return PercentileGoal(
        lower=float(lower),
        upper=float(upper),
        percentiles=used,
        contrast=contrast,
        tiers=tiers,
        custom=percentiles is not None,
        why=why,
        recommended=not objections,
        years=series.years,
        escapement=series.values,
        notes=series.notes + tier.assumed + unchecked,
        warnings=tuple(warnings),
    )


def _clark(contrast: float, error: MeasurementError | None) -> _Tier:
    if contrast <= 8:
        return _Tier((5, 65), "which is 8 or less")
    if error == "low":
        return _Tier((15, 65), "which is above 8, and measurement error is low")
    assumed = "Measurement error was not given and is taken as high (aerial or foot surveys). Weirs and towers are low."
    return _Tier((20, 60), "which is above 8, and measurement error is high", () if error else (assumed,))


def _bue_hasbrouck(contrast: float, harvest_rate: float | None, exploited: bool | None) -> _Tier:
    if contrast < 4:
        return _Tier((15, 100), "which is under 4")
    if contrast <= 8:
        return _Tier((15, 85), "which is from 4 to 8")
    assumed: tuple[str, ...] = ()
    if exploited is None and harvest_rate is None:
        exploited = True
        assumed = ("With no harvest rate, the stock is taken as exploited, which gives the more cautious lower bound.",)
    elif exploited is None and harvest_rate is not None:
        exploited = harvest_rate >= EXPLOITED_RATE
        assumed = (f"A harvest rate of {EXPLOITED_RATE} or more is taken as exploited; the tiers name no number.",)
    if exploited:
        return _Tier((25, 75), "which is above 8, and the stock is exploited", assumed)
    return _Tier((15, 75), "which is above 8, and exploitation is low", assumed)


def _suitability(
    contrast: float, error: MeasurementError | None, harvest_rate: float | None
) -> tuple[tuple[Remark, ...], tuple[str, ...]]:
    """Clark et al.'s objections to the approach, and those that cannot be checked."""
    objections, unchecked = [], []
    high_harvest = f"The percentile approach is not recommended at a harvest rate of {HIGH_HARVEST_RATE:.2f} or more"
    if harvest_rate is None:
        unchecked.append(f"{high_harvest}; no rate was given, so this was not checked.")
    elif harvest_rate >= HIGH_HARVEST_RATE:
        objections.append(
            Remark(
                "not_advised",
                f"{high_harvest}; this stock's is {harvest_rate:.2f}.",
                "harvest_rate",
                brief="percentiles not advised",
            )
        )
    low_contrast = "The percentile approach is not recommended at a contrast of 4 or less with high measurement error"
    if contrast <= 4 and error == "high":
        objections.append(
            Remark(
                "not_advised",
                f"{low_contrast}; this stock's contrast is {contrast:.2f}.",
                "contrast",
                brief="percentiles not advised",
            )
        )
    elif contrast <= 4 and error is None:
        objections.append(
            Remark(
                "not_advised",
                f"{low_contrast}; this stock's contrast is {contrast:.2f}. The error was not given, and is taken as "
                "high" + Advice.STATE_ERROR,
                "contrast",
                brief="percentiles not advised",
            )
        )
    return tuple(objections), tuple(unchecked)


def _span(percentiles: tuple[float, float]) -> str:
    low, high = (_ordinal(value) for value in percentiles)
    return f"the {low} percentile to the maximum" if percentiles[1] == 100 else f"the {low} to {high} percentiles"


def _ordinal(value: float) -> str:
    suffixes: dict[float, str] = {} if 10 < value < 14 else {1: "st", 2: "nd", 3: "rd"}
    return f"{value:g}{suffixes.get(value % 10, 'th')}"
