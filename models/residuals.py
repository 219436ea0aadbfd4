"""What the curve leaves unexplained, by draw and brood year."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from data.values import Floats
from models.curves import CURVES
from models.posterior import Posterior
from models.spec import ModelSpec


def observed_level(draws: Mapping[str, Floats], known: Mapping[str, Any], spec: ModelSpec) -> Floats:
    """ln α + ω [..., brood]: ln(R/S) with crowding and the covariates taken out."""
    spawners, recruits = (draws.get(name, known[name]) for name in ("spawners", "recruits"))
    level = np.log(recruits / spawners) + CURVES[spec.curve].depression(draws["beta"][..., None] * spawners)
    for covariate, x in zip(spec.covariates, known["covariates"].T, strict=True):
        level = level - draws[covariate.parameter][..., None] * x
    return level


def residuals(posterior: Posterior, spec: ModelSpec) -> Floats:
    """ω [draw, brood]; under a random walk, about that year's own ln α."""
    draws, known = posterior.draws, posterior.known
    walks = "ln_alpha_by_year" in draws
    ln_alpha = draws["ln_alpha_by_year"][..., known["step"]] if walks else draws["ln_alpha"][..., None]
    return (observed_level(draws, known, spec) - ln_alpha).reshape(-1, len(known["step"]))
