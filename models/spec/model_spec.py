"""The model spec: everything besides the data that decides a fit."""

import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from data.errors import InputError
from data.table import AgeOptions, StockTable, YearSelection
from data.values import Value
from models.spec.curves import CURVES
from models.spec.errors import ERROR_PROCESSES, ErrorProcess
from models.spec.pool import Pool
from models.spec.priors import Prior
from models.spec.terms import DEFAULTS, LAGS, checked, own_term, prior_for, term_of

StructureName = Literal["brood", "measurement-error", "state-space"]
"""Each is a module of `models.structures`."""
Basis = Literal["median", "mean"]

DEFAULT_WARMUP = 400
_STOCKING = re.compile(r"fry|plant|stocking|stocked|release")
_CONDITIONS = re.compile(
    r"sst|temp|flow|discharge|salinity|size|length|weight|mass|surviv|condition|timing|anomal"
    r"|(?<![a-z])(at|date|day|doy|week|pdo|npgo|ln|log)(?![a-z])"
)


class Covariate(Value):
    column: str
    reference: float | Literal["mean"] = "mean"
    """The value at which ln α and the reference points hold it."""

    @classmethod
    def named(cls, column: str, table: StockTable | None = None) -> Self:
        """The `column` with the usual reference: 0 for stocking, which gives the wild stock, else its mean.

        Given the `table`, stocking is held at 0 only if some year had none, so a name cannot lead outside the data.
        """
        covariate = cls.of(column=column)
        has_wild_years = table is None or (table.values(column) == 0).any()
        return covariate.but(reference=0.0) if covariate.counts_stocked_fish and has_wild_years else covariate

    @property
    def counts_stocked_fish(self) -> bool:
        """By its name. The size of the fry, or the sea's temperature at their release, is no such count."""
        name = self.column.removeprefix("cov_").lower()
        return bool(_STOCKING.search(name) and not _CONDITIONS.search(name))

    @property
    def parameter(self) -> str:
        return "gamma_" + self.column.removeprefix("cov_")


class Observations(Value):
    """What stands in where a table gives no CV or age sample size."""

    escapement_cv: float = Field(default=0.1, gt=0, le=3)
    harvest_cv: float = Field(default=0.1, gt=0, le=3)
    index_cv: float = Field(default=0.2, gt=0, le=3)
    age_sample_size: float = Field(default=100.0, gt=0, le=100_000)


class Sampler(Value):
    """Iterations are per chain; None takes the structure's default."""

    chains: int = Field(default=4, ge=2, le=8)
    warmup: int | None = Field(default=None, ge=100, le=10_000)
    draws: int | None = Field(default=None, ge=100, le=20_000)
    target_accept: float = Field(default=0.8, ge=0.5, le=0.999)


class ModelSpec(Value):
    structure: StructureName = "brood"
    curve: str = "ricker"
    lags: int = Field(default=0, ge=0, le=len(LAGS))
    """Brood interaction (Larkin): how many earlier broods' spawners also lower a brood's recruits."""
    errors: str = "ar1"
    ar1_start: Literal["stationary", "free"] = "stationary"
    covariates: tuple[Covariate, ...] = Field(default=(), max_length=6)
    priors: dict[str, Prior] = Field(default_factory=dict)
    """Only the priors that differ from the defaults or have a source, by term."""
    years: YearSelection = YearSelection()
    ages: AgeOptions = AgeOptions()
    observations: Observations = Observations()
    component: Literal["total", "tributary"] = "total"
    reconstruction: Literal["effort", "tributary", "both"] | None = None
    """What a run reconstruction rests on; None uses all that the table has."""
    sampler: Sampler = Sampler()
    seed: int = Field(default=1, ge=0, lt=2**32)
    pool: Pool | None = None
    """The stocks that it was fitted together with. Only `escgoal.pool` sets it."""

    @field_validator("priors")
    @classmethod
    def _one_each(cls, priors: dict[str, Prior]) -> dict[str, Prior]:
        seen: dict[str, str] = {}
        for name in priors:
            if (other := seen.setdefault(term_of(name).parameter, name)) != name:
                raise ValueError(f"{other} and {name} are priors on the same parameter. Give one of them.")
        return {name: checked(name, prior) for name, prior in priors.items()}

    @model_validator(mode="after")
    def _known(self) -> Self:
        _ = CURVES[self.curve], self.process  # Each refuses a name that it does not know.
        gammas = [covariate.parameter for covariate in self.covariates]
        if len(set(gammas)) < len(gammas):
            raise ValueError("A covariate is named twice.")
        for name in self.priors:
            if name.startswith("gamma_") and name not in gammas:
                raise ValueError(f"There is a prior for {name}, but that covariate is not in the model.")
        return self

    @model_validator(mode="after")
    def _lags_apply(self) -> Self:
        if self.lags and self.curve != "ricker":
            raise ValueError(f"Brood interaction (lags) needs the Ricker curve; got {self.curve}.")
        if self.lags and self.structure != "brood":
            raise ValueError(
                f"Brood interaction (lags) needs the brood structure; got {self.structure}. Choose that structure "
                "(on the command line, --structure brood), or no lags."
            )
        for name in self.priors:
            if term_of(name).parameter in LAGS[self.lags :]:
                raise ValueError(f"There is a prior for {name}, but that lag is not in the model.")
        return self

    @property
    def lag_parameters(self) -> tuple[str, ...]:
        return LAGS[: self.lags]

    @property
    def positive_lags(self) -> tuple[str, ...]:
        """The lags whose priors allow no negative value."""
        return tuple(lag for lag in self.lag_parameters if prior_for(lag, self.priors)[1].bounds[0] >= 0)

    def preferring(self, structure: StructureName) -> Self:
        """The spec with this `structure`, unless its brood interaction needs the one that it has."""
        return self if self.lags else self.but(structure=structure)

    def with_lags(self, lags: int) -> Self:
        """The spec with this many `lags`, and without any priors on later ones."""
        priors = {name: prior for name, prior in self.priors.items() if term_of(name).parameter not in LAGS[lags:]}
        return self.but(lags=lags, priors=priors)

    @property
    def process(self) -> ErrorProcess:
        """The error process that `errors` names."""
        return ERROR_PROCESSES[self.errors]

    @property
    def parameters(self) -> tuple[str, ...]:
        """The spawner-recruit parameters, each of which has a prior."""
        gammas = (covariate.parameter for covariate in self.covariates)
        return ("ln_alpha", "beta", *self.lag_parameters, *self.process.parameters, *gammas)

    @property
    def stated_parameters(self) -> tuple[str, ...]:
        """Those whose priors are its own `priors` or the defaults. A pool has other priors for all but β."""
        return ("beta",) if self.pool else self.parameters

    def require_alone(self) -> None:
        """Raise before any refit of one stock, if this is the spec of a pooled fit."""
        if self.pool:
            raise InputError(
                "A pooled fit cannot be made again for one stock. Use its separate fit, or pool the stocks anew."
            )

    def uses(self, parameter: str) -> bool:
        """Whether the model has this `parameter`; `gamma` stands for every covariate's, `beta_lag` for every lag's."""
        return bool({"gamma": self.covariates, "beta_lag": self.lags}.get(parameter, parameter in self.parameters))

    def with_source(self, term: str, source: str) -> Self:
        """The spec with this `source` for the prior in force on a `term`, such as `S_max`, even if it is a default."""
        stated_on, prior = prior_for(term_of(term).parameter, self.priors)
        if own_term(term_of(term).parameter, stated_on) not in (term, "gamma"):
            raise InputError(f"There is a source for a prior on {term}, but that prior is stated on {stated_on}.")
        return self.but(priors={**self.priors, term: prior.but(source=source)})

    def with_sources_of(self, other: "ModelSpec") -> Self:
        """The spec with the sources that the `other` gives for the very same priors, as when written after a fit."""
        spec = self
        for term, prior in other.priors.items():
            stated_on, own = prior_for(term_of(term).parameter, self.priors)
            if prior.source is not None and (stated_on, own.without_source()) == (term, prior.without_source()):
                spec = spec.with_source(term, prior.source)
        return spec

    def fits_like(self, other: "ModelSpec") -> bool:
        """Whether it and the `other` differ in nothing but their priors' sources, and so give the same fit."""
        return self._without_sources() == other._without_sources()

    def _without_sources(self) -> Self:
        priors = {term: prior.without_source() for term, prior in self.priors.items()}
        return self.model_copy(update={"priors": {t: prior for t, prior in priors.items() if prior != DEFAULTS.get(t)}})

    @property
    def curve_title(self) -> str:
        """Such as `Ricker`, or `Larkin (2 lags)`."""
        return f"Larkin ({self.lags} lag{'s' * (self.lags > 1)})" if self.lags else CURVES[self.curve].title

    @property
    def curve_in_prose(self) -> str:
        """Such as `Ricker curve`, to follow "a" in a sentence."""
        return self.curve_title.replace(" (", " curve (") if self.lags else CURVES[self.curve].in_prose

    @property
    def title(self) -> str:
        parts = [self.curve_title, "pooled" if self.pool else self.process.title]
        if self.structure != ModelSpec.model_fields["structure"].default:
            parts.append(self.structure)
        return ", ".join(parts) + "".join(f" + {c.column.removeprefix('cov_')}" for c in self.covariates)
