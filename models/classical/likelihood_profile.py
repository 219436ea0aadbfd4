"""Likelihood profiles of a maximum-likelihood model's reference points (Hilborn and Mangel 1997).

At each value of the reference point, −ln L is minimised over everything else: γ and σ exactly, φ on a grid, and the
curve's remaining parameter by a search.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtri

from data.errors import InputError
from data.values import Bools, Floats
from models.classical.ar1_regression import PHI_LIMIT, whiten
from models.classical.mle import Hierarchy
from models.numbers import stated_percent
from models.series.annual import require_choice

Quantity = Literal["S_msy", "U_msy", "S_max"]

SEARCHED = 40
DRAWN = 120


@dataclass(frozen=True)
class LikelihoodProfile:
    model: str
    quantity: Quantity
    estimate: float
    values: Floats
    nll: Floats
    relative_likelihood: Floats
    """1 at the estimate."""
    level: float
    cutoff: float
    """The relative likelihood at the ends of the interval."""
    lower: float | None
    upper: float | None
    """With `lower`, the interval. An end is None where the data give no bound."""
    why: str


def likelihood_profile(hierarchy: Hierarchy, model: str, quantity: Quantity, level: float = 0.95) -> LikelihoodProfile:
    """The profile of a `quantity` in one `model` of the `hierarchy`, with its interval at the confidence `level`."""
    require_choice("The model", model, hierarchy.models)
    require_choice("The quantity", quantity, ("S_max",) if hierarchy.stage == "smolts" else ("S_msy", "U_msy", "S_max"))
    if not 0 < level < 1:
        raise InputError(f"The confidence level must be between 0 and 1; got {level:g}.")
    fit = hierarchy.models[model]
    estimate = getattr(fit.points, quantity.lower())
    if estimate is None:
        raise InputError(f"The {fit.title} model has no {quantity} to profile.")

    profile = _profile(hierarchy, model, quantity)
    allowed, largest = float(chdtri(1, 1 - level) / 2), hierarchy.broods.spawners.max()
    if quantity == "U_msy":
        searched = np.linspace(min(1e-3, estimate / 2), max(0.999, (1 + estimate) / 2), SEARCHED)
    else:
        searched = np.geomspace(min(estimate, largest) / 1000, max(estimate, largest) * 10, SEARCHED)
    searched = np.union1d(searched, [estimate])
    inside = profile(searched) <= fit.nll + allowed
    lower = _end(profile, fit.nll + allowed, searched, inside)
    upper = _end(profile, fit.nll + allowed, searched[::-1], inside[::-1])

    # Draw half as far again as the interval reaches.
    first = searched[0] if lower is None else 1.5 * lower - estimate / 2
    last = max(3 * estimate, largest) if upper is None else 1.5 * upper - estimate / 2
    values = np.union1d(np.linspace(max(first, searched[0]), min(last, searched[-1]), DRAWN), [estimate])
    nll = profile(values)
    relative = np.exp(np.minimum(fit.nll - nll, 0))
    why = _sentence(quantity, estimate, level, lower, upper)
    return LikelihoodProfile(
        model, quantity, estimate, values, nll, relative, level, float(np.exp(-allowed)), lower, upper, why
    )


def _profile(hierarchy: Hierarchy, model: str, quantity: Quantity) -> Callable[[Floats], Floats]:
    """The least −ln L as a function of the quantity."""
    # S_max is the same on either basis.
    nll = _curve_likelihood(hierarchy, model, mean_basis=hierarchy.basis == "mean" and quantity != "S_max")
    largest, ln_alpha = hierarchy.broods.spawners.max(), hierarchy.models[model].ln_alpha

    def at(value: Floats, free: Floats) -> Floats:
        # `free`, in (0, 1), stands for the curve's other parameter. At MSY, ln α = U − ln(1 − U) and β = U/S.
        if quantity == "S_msy":
            return nll(free - np.log1p(-free), free / value * largest)
        if quantity == "U_msy":
            return nll(value - np.log1p(-value), free / (1 - free))
        return nll(ln_alpha + np.tan(np.pi * (free - 0.5)), largest / value)

    return lambda values: _least(lambda free: at(values[:, None, None], free))


def _curve_likelihood(hierarchy: Hierarchy, model: str, mean_basis: bool) -> Callable[[Floats, Floats], Floats]:
    """−ln L of a curve (ln α on the basis, β·max S) at the best γ and σ, with φ along the next-to-last axis."""
    broods, best_phi = hierarchy.broods, hierarchy.models[model].phi
    n, columns = len(broods.years), np.column_stack([broods.log_ratio, broods.design(model)])
    # The grid is finest towards ±1, where the bias correction changes fast.
    grid = np.tanh(np.arctanh(PHI_LIMIT) * np.linspace(-1, 1, 161))
    phis = np.zeros(1) if best_phi is None else np.append(grid, best_phi)
    products, penalties = [], []
    for phi in phis:
        white, penalty = whiten(broods.years, columns, phi)
        curve, covariate = white[:, :3], white[:, 3:]
        curve = curve - covariate @ np.linalg.lstsq(covariate, curve)[0]
        products.append(curve.T @ curve)
        penalties.append([penalty])
    # Sums of products of the response (y), the column of ones (o) and the spawners' column (s).
    (yy, yo, ys), (_, oo, os), (_, _, ss) = np.stack(products, axis=-1)[..., None]
    # On the mean basis the median curve lies k·σ² lower.
    k = mean_basis / (2 * (1 - phis[:, None] ** 2))

    def nll(a: Floats, b: Floats) -> Floats:
        squares = yy + a * (a * oo - 2 * yo) + b * (b * ss - 2 * ys + 2 * a * os)
        total = yo - a * oo - b * os
        # Setting the derivative in σ² to 0 gives a quadratic.
        variance = 2 * squares / (n + np.sqrt(n**2 + 4 * k**2 * oo * squares))
        misfit = squares / variance + 2 * k * total + k**2 * oo * variance
        return (n * np.log(2 * np.pi * variance) + misfit) / 2 + np.array(penalties)

    return nll


def _least(function: Callable[[Floats], Floats]) -> Floats:
    """The minimum over (0, 1) and over φ, for every value at once, by grids that close in on the lowest point."""
    centre, reach = np.array(0.5), 0.5
    for _ in range(7):
        grid = np.clip(centre + reach * np.linspace(-1, 1, 9), 1e-9, 1 - 1e-9)
        heights = function(grid)
        centre = np.take_along_axis(np.broadcast_to(grid, heights.shape), heights.argmin(-1, keepdims=True), -1)
        reach /= 4
    return heights.min(axis=(1, 2))


def _end(profile: Callable[[Floats], Floats], height: float, values: Floats, inside: Bools) -> float | None:
    """Where the profile first falls to this height; None if it starts under it."""
    from scipy.optimize import brentq

    i = int(np.argmax(inside))
    return brentq(lambda x: profile(np.array([x]))[0] - height, values[i - 1], values[i], rtol=1e-6) if i else None


def _sentence(quantity: Quantity, estimate: float, level: float, lower: float | None, upper: float | None) -> str:
    style = ".2f" if quantity == "U_msy" else ",.0f"
    opening, interval = f"{quantity} is most likely {estimate:{style}}", f"{stated_percent(level)} interval"
    if lower is not None and upper is not None:
        return f"{opening}; its {interval} is {lower:{style}}–{upper:{style}}."
    if lower is not None:
        return f"{opening}, but its {interval} runs up from {lower:{style}}: the data give no upper bound."
    if upper is not None:
        return f"{opening}, but its {interval} runs down from {upper:{style}}: the data give no lower bound."
    return f"{opening}, but the data bound its {interval} on neither side."
