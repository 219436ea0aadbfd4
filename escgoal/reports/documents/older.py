"""The documents of a recommendation that has none saved, because it is from before format 6 or they are damaged."""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement

from data.findings import Remark
from escgoal.answers.answer import FIT, Answer
from escgoal.answers.making import make_answer
from escgoal.fits.record import FitRecord
from escgoal.fits.results import read_fit
from escgoal.reports.documents.subject import ReportedStock, Subject
from escgoal.stocks.recommendation import Recommendation
from escgoal.stocks.study import NamedFit, Study


def as_recorded(study: Study, made: Recommendation) -> ReportedStock:
    """Only the recorded numbers; or those of its fit too, if that still gives the recorded ones."""
    old = made.grounds
    why = "This recommendation's documents were not saved with it"
    if made.pages:
        why = "This recommendation's saved documents are damaged"
    fit = next((fit for fit in study.fits if fit.key == old.fit), None)
    if fit and (again := _reproduced(old, fit)):
        text = (
            f"{why}. Its S_msy, probabilities and cautions are as recorded; the rest is recomputed from its saved fit."
        )
        remark = Remark("recomputed", text, brief="recomputed from the saved fit, which gives the recorded numbers")
        return Subject(Study(fits=(fit,)), again, made, remark)
    text = f"{why}, so these give only the data and the numbers that it recorded."
    return ReportedStock(Study(), old, made, Remark("as_recorded", text, brief="only the recorded numbers are given"))


def _reproduced(old: Answer, fit: NamedFit) -> Answer | None:
    if old.s_msy is None:
        return None
    for period in _periods(old, fit.record):
        if math.isclose(read_fit(fit.record, old.basis, period).production.s_msy, old.s_msy[0], rel_tol=1e-6):
            again = make_answer(FIT, old.table, old.settings.but(productivity_years=period), fit, old.proposal)
            pairs = [*zip(old.s_msy, again.s_msy or (), strict=False)]
            pairs += [(value, again.chances.get(key) or 0) for key, value in old.chances.items() if value is not None]
            if again.s_msy and all(math.isclose(then, now, rel_tol=1e-6, abs_tol=1e-9) for then, now in pairs):
                return again.but(analysis=old.analysis, cautions=old.cautions)
    return None


def _periods(old: Answer, record: FitRecord) -> Iterator[tuple[int, int] | None]:
    """An older record does not say over which years a random walk was averaged, so each span is tried."""
    yield old.settings.productivity_years
    if not old.is_whole and (walked := record.posterior.walk_years) is not None:
        yield from ((first, last) for last, first in combinations_with_replacement(walked[::-1].tolist(), 2))
