"""What the curve leaves unexplained, by draw and brood year."""

from collections.abc import Mapping

import numpy as np

from data.values import Floats
from models.posterior.draws import Posterior
from models.posterior.fitted_data import Broods
from models.spec.curves import CURVES
from models.spec.model_spec import ModelSpec


def observed_level(draws: Mapping[str, Floats], broods: Broods, spec: ModelSpec) -> Floats:
    """ln α + ω [..., brood]: ln(R/S) with density dependence and the covariates taken out."""
    spawners, recruits = draws.get("spawners", broods.spawners), draws.get("recruits", broods.recruits)
    level = np.log(recruits / spawners) + CURVES[spec.curve].density_dependence(draws["beta"][..., None] * spawners)
    for lag, earlier in zip(spec.lag_parameters, broods.earlier_spawners.T, strict=True):
        level = level + draws[lag][..., None] * earlier
    for covariate, x in zip(spec.covariates, broods.covariates.centred.T, strict=True):
        level = level - draws[covariate.parameter][..., None] * x
    return level


def residuals(posterior: Posterior, spec: ModelSpec) -> Floats:
    """ω [draw, brood]; under a random walk, about that year's own ln α."""
    draws, broods = posterior.draws, posterior.broods
    walks = posterior.walk_years is not None
    ln_alpha = draws["ln_alpha_by_year"][..., broods.steps] if walks else draws["ln_alpha"][..., None]
    return (observed_level(draws, broods, spec) - ln_alpha).reshape(-1, len(broods.steps))
