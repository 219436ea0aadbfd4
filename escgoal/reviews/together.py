"""A review's stocks taken together: which can be pooled, their pooled and separate fits, and their common fishery."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from data.errors import InputError
from data.table import StockTable
from escgoal.fits.labels import some_names
from escgoal.fits.results import Results
from escgoal.reviews.fishery import Benchmark, Line, TradeOff, trade_off
from escgoal.reviews.pooling import pooled_inputs
from escgoal.reviews.stock_list import name_of
from escgoal.reviews.summary import lacks_fit
from escgoal.stocks.study import NamedFit, Study, table_in
from models.spec.model_spec import Basis, ModelSpec
from models.spec.pool import PoolSettings
from models.structures.brood import select_broods


class Pair(NamedTuple):
    pooled: Results
    separate: Results | None


def by_name(studies: Iterable[Study]) -> dict[str, Study]:
    """Two stocks of one name are told apart by their places in the review."""
    named: dict[str, Study] = {}
    for place, study in enumerate(studies, 1):
        name = name_of(study)
        named[f"{name} (row {place})" if name in named else name] = study
    return named


def poolable(study: Study) -> tuple[StockTable, ModelSpec] | None:
    """Its table and its form, if they give enough whole broods."""
    with suppress(InputError):
        table, spec = table_in(study), study.choices.spec
        select_broods(table, ModelSpec(years=spec.years, ages=spec.ages))
        return table, spec
    return None


def own_fit(study: Study) -> NamedFit | None:
    """The latest fit of the stock by itself, with its present data and settings."""
    table = table_in(study)
    return next((fit for fit in reversed(study.fits) if fit.record.is_fit_of(table, study.choices.spec)), None)


def with_own_fit(study: Study) -> Study:
    if not (study.fits and study.fit().record.spec.pool):
        return study
    if (fit := own_fit(study)) is None:
        raise InputError("It has no separate fit of its present data and settings. Open it and press Fit.")
    return study.choosing(active=fit.name)


@dataclass(frozen=True)
class Together:
    stocks: Mapping[str, Study]
    basis: Basis

    @cached_property
    def poolable(self) -> dict[str, tuple[StockTable, ModelSpec]]:
        return {name: own for name, study in self.stocks.items() if (own := poolable(study))}

    @cached_property
    def fitted(self) -> dict[str, Study]:
        """Those whose fit on screen is of their present data."""

        def is_fitted(study: Study) -> bool:
            with suppress(InputError):
                return not lacks_fit(study, table_in(study))
            return False

        return {name: study for name, study in self.stocks.items() if is_fitted(study)}

    def pairs(self) -> dict[str, Pair]:
        """For each stock that shows a pooled fit, that one and its own."""
        pairs = {}
        for name, study in self.fitted.items():
            if study.fit().record.spec.pool:
                own = own_fit(study)
                separate = Results(own.record, self.basis) if own else None
                pairs[name] = Pair(Results(study.fit().record, self.basis), separate)
        return pairs

    def pooling_warnings(self) -> list[str]:
        pools = {name: pair.pooled.record.spec.pool for name, pair in self.pairs().items()}
        if not (pool := next(iter(pools.values()), None)):
            return []
        warnings, now = [], None
        with suppress(InputError):
            settings = PoolSettings(preset=pool.preset, shared_years=pool.shared_years)
            _, specs, _ = pooled_inputs(self.poolable, settings, ModelSpec())
            now = specs[0].pool
        if now is None or {own and own.digest for own in pools.values()} != {now.digest}:
            warnings.append(
                "The review's stocks, or their data or priors, have changed since they were pooled. Pool them again."
            )
        if others := [name for name in pool.stocks if name in self.stocks and name not in pools]:
            warnings.append(f"These were pooled, but no longer use that fit: {some_names(others)}.")
        if len(species := {self.stocks[name].choices.species for name in pools} - {""}) > 1:
            warnings.append(f"Stocks of different species were pooled ({', '.join(sorted(species))}), as if alike.")
        return warnings

    def trade_off(self, benchmark: Benchmark, line: Line | None = None) -> TradeOff:
        fitted = self.fitted
        fits = {name: study.choosing(basis=self.basis).results() for name, study in fitted.items()}
        goals = {name: study.current_goal for name, study in fitted.items()}
        units = {name: study.choices.unit for name, study in fitted.items()}
        made = trade_off(fits, benchmark, goals, units=units, line=line)
        if lacking := [name for name in self.stocks if name not in fitted]:
            left_out = f"{len(lacking)} of the review's stocks {'has' if len(lacking) == 1 else 'have'} no fit"
            return replace(made, warnings=(f"{left_out} and no part in this: {some_names(lacking)}.", *made.warnings))
        return made
