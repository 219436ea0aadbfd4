"""How a command takes a saved fit's estimates in place of the counts."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from data.errors import InputError
from data.table import ALL_AGES, AgeOptions, StockTable, YearSelection
from escgoal.fits.record import FitRecord
from escgoal.methods.method import Method
from escgoal.methods.series_choice import CAN_BE_ESTIMATED, fit_would_help, refusal_of
from escgoal.stocks.files.archive import open_study
from models.spec.model_spec import ModelSpec

EstimatesStudy = Annotated[
    Path | None, Option("--study", help="A study with a state-space fit of this table, to use its estimates.")
]
FitName = Annotated[str | None, Option("--fit", help="Which of the study's fits. [default: the active one]")]
HOW_TO_ESTIMATE = (
    "To use a fit's estimates, run `escgoal fit FILE --structure state-space --save STUDY` with the same years, "
    "and add --study STUDY to this command."
)


def saved_fit(study: Path | None, name: str | None) -> FitRecord | None:
    if study is None and name is not None:
        raise InputError("--fit names a fit of a study, so it needs --study.")
    return open_study(study).fit(name).record if study else None


@contextmanager
def pointing_to_estimates(
    method: Method[Any], table: StockTable, years: YearSelection, ages: AgeOptions = ALL_AGES
) -> Iterator[None]:
    """When it is the counts that fall short, and not an option, say how a fit could make up for them."""
    try:
        yield
    except InputError as error:
        spec = ModelSpec(years=years, ages=ages)
        if fit_would_help(table, spec) and str(error) == refusal_of(method.check, table, spec):
            raise InputError(f"{error} {CAN_BE_ESTIMATED} {HOW_TO_ESTIMATE}") from None
        raise
