"""The maximum-likelihood hierarchy of Ricker models of Eggers et al. (2010).

    ln(R/S) = ln α − βS + γ(x − x₀) + ω,    ω = φ·ω₋₁ + N(0, σ),    and the first ω is N(0, σ).

That report writes the same curve as ln(R/S) = a(1 − S/b − c·x): a = ln α, b = ln α/β and c = −γ/ln α.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from data.errors import InputError
from data.findings import Remark
from data.values import Floats, Ints
from models.classical.ar1_regression import PHI_LIMIT, regress, regress_ar1
from models.series.annual import checked_counts, checked_numbers, checked_years, left_out, line_note, require_choice
from models.spec.curves import CURVES
from models.spec.model_spec import Basis

Stage = Literal["adults", "smolts"]
STAGE: Stage = "adults"

RICKER = CURVES["ricker"]
FEWEST_BROODS = 8
ADVISED_BROODS = 15
NEAR_BEST = 0.9
TITLES = {
    "linear": "Linear",
    "ricker": "Ricker",
    "ricker_covariate": "Ricker + covariate",
    "ar1": "AR1 Ricker",
    "ar1_covariate": "AR1 Ricker + covariate",
}
NESTED = (
    ("linear", "ricker", "density dependence"),
    ("ricker", "ricker_covariate", "the covariate"),
    ("ricker", "ar1", "serial correlation"),
    ("ar1", "ar1_covariate", "the covariate"),
    ("ricker_covariate", "ar1_covariate", "serial correlation"),
)


@dataclass(frozen=True)
class Broods:
    years: Ints
    spawners: Floats
    recruits: Floats
    covariate: Floats | None
    """Measured from the value at which the reference points hold it."""

    @property
    def log_ratio(self) -> Floats:
        return np.log(self.recruits / self.spawners)

    def design(self, name: str) -> Floats:
        """The columns for ln α, β·max(S) and γ·SD(x) that the model has. Scaling keeps least squares accurate."""
        columns = [np.ones(len(self.years))]
        if name != "linear":
            columns.append(-self.spawners / self.spawners.max())
        if name.endswith("_covariate") and self.covariate is not None:
            columns.append(self.covariate / self.covariate.std())
        return np.column_stack(columns)


@dataclass(frozen=True)
class ReferencePoints:
    """None where a point does not exist: with no density dependence or no surplus, and all yields for smolts."""

    s_max: float | None = None
    max_recruits: float | None = None
    recruitment_range: tuple[float, float] | None = None
    """The escapements that give 90% of maximum recruitment."""
    s_msy: float | None = None
    u_msy: float | None = None
    s_eq: float | None = None
    msy: float | None = None
    yield_range: tuple[float, float] | None = None
    """The escapements that give 90% of MSY."""


@dataclass(frozen=True)
class ModelFit:
    """One model. A parameter that it lacks is None."""

    name: str
    title: str
    ln_alpha: float
    ln_alpha_mean: float
    beta: float | None
    gamma: float | None
    phi: float | None
    sigma: float
    capacity: float | None
    """b of the form a(1 − S/b − c·x), in fish and never bias-corrected."""
    relative_gamma: float | None
    """c of that form."""
    nll: float
    n_parameters: int
    """Counting σ."""
    aic: float
    aicc: float
    points: ReferencePoints
    fitted: Floats = field(repr=False)
    """Each brood's median recruits from its spawners and covariate."""
    residuals: Floats = field(repr=False)
    innovations: Floats = field(repr=False)
    """The residuals with serial correlation taken out."""


@dataclass(frozen=True)
class RatioTest:
    simpler: str
    fuller: str
    term: str
    statistic: float
    p: float


@dataclass(frozen=True)
class Hierarchy:
    models: dict[str, ModelFit]
    tests: tuple[RatioTest, ...]
    best: str
    """The model with the lowest AIC."""
    why: str
    basis: Basis
    stage: Stage
    broods: Broods = field(repr=False)
    notes: tuple[str, ...]
    warnings: tuple[Remark, ...]

    def delta_aic(self, name: str) -> float:
        return self.models[name].aic - self.models[self.best].aic


def fit_hierarchy(
    years: ArrayLike,
    spawners: ArrayLike,
    recruits: ArrayLike,
    covariate: ArrayLike | None = None,
    *,
    covariate_at: float | Literal["mean"] = "mean",
    basis: Basis = "median",
    stage: Stage = STAGE,
) -> Hierarchy:
    """Fit every model to the same broods. ln α and the reference points hold the covariate at `covariate_at`."""
    require_choice("The basis", basis, ("median", "mean"))
    require_choice("The recruits' stage", stage, ("adults", "smolts"))
    years = checked_years(years)
    spawners, recruits = checked_counts("Spawners", spawners, years), checked_counts("Recruits", recruits, years)
    x = None if covariate is None else checked_numbers("The covariate", covariate, years)
    broods, notes = _usable_broods(years, spawners, recruits, x, covariate_at)
    names = [name for name in TITLES if covariate is not None or not name.endswith("_covariate")]
    models = {name: _fit(name, broods, basis, stage) for name in names}
    tests = []
    for simpler, fuller, term in NESTED:
        if fuller in models:
            statistic = max(2 * (models[simpler].nll - models[fuller].nll), 0.0)
            tests.append(RatioTest(simpler, fuller, term, statistic, float(chdtrc(1, statistic))))

    best = min(models.values(), key=lambda model: model.aic)
    why = f"The {best.title} model has the lowest AIC, {best.aic:.1f}."
    if rivals := [model.title for model in models.values() if model is not best and model.aic - best.aic < 2]:
        why += f" Within 2 of it, and so about as well supported: {'; '.join(rivals)}."
    if stage == "smolts":
        notes += ("The recruits are smolts, so yield has no meaning and the reference point is S_max.",)
    warnings = _warnings(models, tests[0], broods, stage)
    return Hierarchy(models, tuple(tests), best.name, why, basis, stage, broods, notes, warnings)


def _usable_broods(
    years: Ints, spawners: Floats, recruits: Floats, x: Floats | None, covariate_at: float | Literal["mean"]
) -> tuple[Broods, tuple[str, ...]]:
    usable = (spawners > 0) & (recruits > 0)
    notes = left_out(years, ~usable & ~np.isnan(spawners + recruits), "ln(R/S) needs spawners and recruits above 0")
    if x is not None:
        lacking = usable & np.isnan(x)
        notes += left_out(years, lacking, "the covariate is missing, and every model must use the same broods")
        usable &= ~lacking
    if usable.sum() < FEWEST_BROODS:
        raise InputError(
            f"Maximum likelihood needs at least {FEWEST_BROODS} broods with spawners and recruits above 0; "
            f"got {usable.sum()}."
        )
    if np.ptp(spawners[usable]) == 0:
        raise InputError(f"Every brood has {spawners[usable][0]:,.0f} spawners; a curve needs escapements that vary.")
    if x is not None:
        x = x[usable]
        if np.ptp(x) == 0:
            raise InputError(f"The covariate is {x[0]:,g} in every brood, so its effect cannot be estimated.")
        if np.corrcoef(x, spawners[usable])[0, 1] ** 2 > 1 - 1e-9:
            raise InputError("The covariate follows spawners exactly, so their effects cannot be told apart.")
        held = x.mean() if covariate_at == "mean" else covariate_at
        if not np.isfinite(held):
            raise InputError(f"The covariate must be held at a number or at its mean; got {held}.")
        notes += (f"ln α and the reference points hold the covariate at {held:,g}.",)
        x = x - held
    return Broods(years[usable], spawners[usable], recruits[usable], x), notes + line_note(years[usable])


def _fit(name: str, broods: Broods, basis: Basis, stage: Stage) -> ModelFit:
    design, serial = broods.design(name), name.startswith("ar1")
    fit = (regress_ar1 if serial else regress)(broods.years, broods.log_ratio, design)
    if fit.sigma < 1e-9:
        raise InputError("Recruits follow from spawners exactly, with no scatter, so the likelihood has no maximum.")
    ln_alpha, *slopes = (float(value) for value in fit.coefficients)
    beta = slopes[0] / float(broods.spawners.max()) if slopes else None
    gamma = slopes[1] / float(broods.covariate.std()) if len(slopes) > 1 and broods.covariate is not None else None
    ln_alpha_mean = ln_alpha + fit.sigma**2 / (2 * (1 - fit.phi**2))
    predicted = design @ fit.coefficients
    n, k = len(broods.years), design.shape[1] + serial + 1
    return ModelFit(
        name=name,
        title=TITLES[name],
        ln_alpha=ln_alpha,
        ln_alpha_mean=ln_alpha_mean,
        beta=beta,
        gamma=gamma,
        phi=fit.phi if serial else None,
        sigma=fit.sigma,
        capacity=ln_alpha / beta if beta else None,
        relative_gamma=-gamma / ln_alpha if gamma is not None and ln_alpha else None,
        nll=fit.nll,
        n_parameters=k,
        aic=2 * fit.nll + 2 * k,
        aicc=2 * fit.nll + 2 * k * n / (n - k - 1),
        points=_points(ln_alpha_mean if basis == "mean" else ln_alpha, beta, stage),
        fitted=broods.spawners * np.exp(predicted),
        residuals=broods.log_ratio - predicted,
        innovations=fit.innovations,
    )


def _points(ln_alpha: float, beta: float | None, stage: Stage) -> ReferencePoints:
    if beta is None or beta <= 0:
        return ReferencePoints()
    low, high = RICKER.recruitment_interval(beta, NEAR_BEST)
    peak = 1 / beta, float(RICKER.recruits(1 / beta, ln_alpha, beta)), (float(low), float(high))
    if stage == "smolts" or RICKER.s_msy(ln_alpha, beta) == 0:
        return ReferencePoints(*peak)
    low, high = RICKER.yield_interval(ln_alpha, beta, NEAR_BEST)
    return ReferencePoints(
        *peak,
        s_msy=float(RICKER.s_msy(ln_alpha, beta)),
        u_msy=float(RICKER.u_msy(ln_alpha)),
        s_eq=float(RICKER.s_eq(ln_alpha, beta)),
        msy=float(RICKER.msy(ln_alpha, beta)),
        yield_range=(float(low), float(high)),
    )


def _warnings(models: dict[str, ModelFit], density: RatioTest, broods: Broods, stage: Stage) -> tuple[Remark, ...]:
    warnings = []
    if broods.covariate is not None and not broods.covariate.min() <= 0 <= broods.covariate.max():
        warnings.append(
            Remark(
                "covariate_outside",
                "The covariate is held outside the values that it has taken, so the reference points of the models "
                "that use it are an extrapolation.",
            )
        )
    if len(broods.years) < ADVISED_BROODS:
        warnings.append(
            Remark(
                "short_series",
                f"Only {len(broods.years)} broods: the tests and intervals assume more, and are too confident.",
            )
        )
    if density.p >= 0.05:
        warnings.append(
            Remark(
                "no_density_dependence",
                f"Density dependence is not significant (p = {density.p:.2f}), so the data hardly bound the curve.",
            )
        )
    for model in models.values():
        target = model.points.s_max if stage == "smolts" else model.points.s_msy
        if model.beta is not None and model.beta <= 0:
            warnings.append(
                Remark(
                    "no_reference_points",
                    f"{model.title}: return per spawner does not fall with spawners, so it has no reference points.",
                    model.title,
                )
            )
        elif model.beta is not None and target is None:
            warnings.append(
                Remark(
                    "no_yield",
                    f"{model.title}: the stock does not replace itself, so it has no sustainable yield.",
                    model.title,
                )
            )
        elif target is not None and target > broods.spawners.max():
            warnings.append(
                Remark(
                    "above_data",
                    f"{model.title}: the best escapement is above any seen, so it is an extrapolation.",
                    model.title,
                )
            )
        if model.phi is not None and abs(model.phi) > PHI_LIMIT - 0.001:
            warnings.append(
                Remark(
                    "no_steady_mean",
                    f"{model.title}: φ is at its limit of ±{PHI_LIMIT}; productivity has no steady mean.",
                    model.title,
                )
            )
    return tuple(warnings)
