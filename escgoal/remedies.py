"""What can be done about a fit's warning: another fit, another basis, or a look at some part of the study."""

from dataclasses import dataclass
from typing import Literal

from escgoal.record import FitRecord
from models.spec.model_spec import Basis, Covariate, ModelSpec

LONG_WARMUP, LONG_DRAWS, SMALL_STEPS = 2000, 5000, 0.98


@dataclass(frozen=True)
class Remedy:
    label: str
    spec: ModelSpec | None = None
    """A model to fit in place of the one that was warned of."""
    basis: Basis | None = None
    look_at: Literal["data", "priors", "checks"] | None = None

    def applied_to(self, form: ModelSpec, fitted: ModelSpec) -> ModelSpec:
        """The `form` with just what this changes in the `fitted` model, so that other entries are not lost."""
        return form.but(**{name: value for name, value in self.spec or () if value != getattr(fitted, name)})


SEE_DATA = Remedy("Go to the data", look_at="data")
SEE_PRIORS = Remedy("Go to the priors", look_at="priors")
GIVE_CAPACITY = Remedy("Give a prior for capacity", look_at="priors")
TEST_PRIORS = Remedy("Test other priors", look_at="checks")
OTHER_MODELS = Remedy("Try other models", look_at="checks")
MEDIAN_BASIS = Remedy("Use the median basis", basis="median")


def longer_run(record: FitRecord) -> Remedy:
    """If a long run with small steps has failed already, the trouble is in the model."""
    sampler = record.spec.sampler
    longer = sampler.but(
        warmup=max(sampler.warmup or 0, LONG_WARMUP),
        draws=max(sampler.draws or 0, LONG_DRAWS),
        target_accept=max(sampler.target_accept, SMALL_STEPS),
    )
    if longer == sampler or record.spec.pool:
        return SEE_PRIORS
    return Remedy("Refit with a longer run", record.spec.but(sampler=longer))


def holding(record: FitRecord, covariate: Covariate, at: float | Literal["mean"]) -> Remedy:
    held = tuple(own.but(reference=at) if own == covariate else own for own in record.spec.covariates)
    return Remedy(
        f"Refit with it held at {'its mean' if at == 'mean' else f'{at:g}'}", record.spec.but(covariates=held)
    )


def random_walk(record: FitRecord) -> Remedy:
    return Remedy("Refit with a random walk", record.spec.but(errors="random-walk"))


def without_years(record: FitRecord, years: tuple[int, ...]) -> Remedy:
    chosen = record.spec.years
    fewer = chosen.but(excluded=tuple(sorted({*chosen.excluded, *years})))
    return Remedy("Refit without those broods", record.spec.but(years=fewer))
