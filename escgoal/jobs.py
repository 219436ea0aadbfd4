"""The pages' heavy work besides fits, as jobs that show their progress and stop when they are cancelled."""

from collections.abc import Sequence

from data.errors import InputError
from escgoal.projection import ProjectionSummary, Scenario, simulate
from escgoal.record import FitRecord
from escgoal.reports.documents.formats import report
from escgoal.results import Results
from escgoal.studies.study import Study
from escgoal.workers import worker
from models.posterior.goals import Goal
from models.spec.model_spec import Basis


def simulation_job(
    record: FitRecord,
    basis: Basis,
    productivity_years: tuple[int, int] | None,
    goals: Sequence[Goal],
    scenario: Scenario,
) -> ProjectionSummary | InputError:
    """A refusal is returned, not raised: it holds as long as a result would, which a fault of the pool's does not."""
    try:
        return simulate(Results(record, basis, productivity_years), goals, scenario, progress=worker.report).summary()
    except InputError as error:
        return error


def report_job(study: Study, format: str) -> bytes:
    worker.report("Writing the report", 0)
    return report(study, format, progress=worker.report)
