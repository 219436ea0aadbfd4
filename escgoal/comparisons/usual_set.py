"""The usual set of models: each usual curve, and the one on screen, with every error process."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import product

from data.errors import InputError
from data.identity import same_table
from escgoal.checks.refits import in_order, run_all
from escgoal.fits.differences import settings_of
from escgoal.fits.fitting import Progress
from escgoal.fits.record import FitRecord
from escgoal.stocks.study import MAX_FITS, NamedFit, Study, add_fit
from escgoal.workers.worker import fit_job
from models.spec.curves import CURVES
from models.spec.errors import ERROR_PROCESSES
from models.spec.model_spec import ModelSpec
from models.structures.brood import select_broods


def missing_specs(base: FitRecord, fits: Sequence[NamedFit]) -> list[ModelSpec]:
    """The usual set on the data and settings of `base`, less the models that are among `fits`."""
    fitted = [(f.record.spec.years, settings_of(f.record.spec)) for f in fits if same_table(f.record.table, base.table)]
    plain = _without_lags(base)
    models = [plain.but(curve=name) for name, curve in CURVES.items() if curve.is_usual or name == plain.curve]
    if base.spec.lags:
        models.append(base.spec)
    specs = (model.but(errors=errors) for model, errors in product(models, ERROR_PROCESSES))
    return [spec for spec in specs if (spec.years, settings_of(spec)) not in fitted]


def _without_lags(base: FitRecord) -> ModelSpec:
    """Its model with no brood interaction, kept to the same broods so that the two can be scored together."""
    if not base.spec.lags:
        return base.spec
    spec = base.spec.with_lags(0)
    lost = set(select_broods(base.table, spec).years.tolist()) - set(base.posterior.brood_years.tolist())
    return spec.but(years=spec.years.but(excluded=sorted({*spec.years.excluded, *lost}))) if lost else spec


def usual_fits(
    base: FitRecord, fits: Sequence[NamedFit], executor: Executor | None = None, progress: Progress | None = None
) -> Iterator[FitRecord | str]:
    """Each missing fit as it is made, or a sentence on why it could not be."""
    base.spec.require_alone()
    specs = missing_specs(base, fits)
    if len(fits) + len(specs) > MAX_FITS:
        raise InputError(
            f"A study holds at most {MAX_FITS} fits; this one has {len(fits)}, and the usual set adds {len(specs)}. "
            "Remove some first."
        )
    outcomes = run_all(fit_job, [(base.table, spec) for spec in specs], "fits", executor, progress)
    for index, outcome in in_order(outcomes):
        yield f"{specs[index].title} could not be fitted. {outcome}" if isinstance(outcome, InputError) else outcome


def fit_usual_set(
    study: Study,
    name: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    keep: Callable[[Study], None] | None = None,
) -> tuple[Study, list[str]]:
    """The `study` with the usual set around the fit of this `name` (default: the active one), and any failures.

    The fits run on `executor` (default: in this process). `progress` is told each stage and the share that is done.
    `keep` is given the study so far after each fit, so that an interruption need lose none.
    """
    study, failures = study.choosing(active=study.fit().name), []
    for outcome in usual_fits(study.fit(name).record, study.fits, executor, progress):
        if isinstance(outcome, str):
            failures.append(outcome)
            continue
        study = replace(study, fits=add_fit(study.fits, outcome))
        if keep:
            keep(study)
    return study, failures
