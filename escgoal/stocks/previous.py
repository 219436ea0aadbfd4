"""Which previous analysis a study's active fit is set against, and what that analysis is, in words."""

from data.errors import InputError
from data.table import format_years
from escgoal.stocks.recommendation import Recommendation, last_review, long_date
from escgoal.stocks.study import PreviousAnalysis, Study


def of_last_recommendation(study: Study) -> PreviousAnalysis | None:
    """The fit of the last recommendation that rests on an earlier fit than the active one, adopted or not."""
    found = (_behind(study, made) for made in reversed(study.choices.recommendations) if not made.withdrawn)
    return next(filter(None, found), None)


def of_last_review(study: Study) -> PreviousAnalysis | None:
    """The fit of the latest recommendation that the Board has acted on. A replaced draft is never the last review."""
    made = last_review(study.choices.recommendations, study.choices.goal_history)
    return _behind(study, made) if made else None


def _behind(study: Study, made: Recommendation) -> PreviousAnalysis | None:
    earlier = study.fits[: study.fits.index(study.fit())] if study.fits else ()
    name = f"the fit behind the recommendation of {long_date(made.date)}"
    found = (fit for fit in earlier if fit.key == made.grounds.fit)
    return next((PreviousAnalysis.of_fit("recommendation", name, fit.record, fit.key) for fit in found), None)


def require_last_recommendation(study: Study) -> PreviousAnalysis:
    if previous := of_last_recommendation(study):
        return previous
    if (made := study.recommendation) is None:
        raise InputError("This stock has no recommendation yet, so none can be the previous analysis.")
    if made.grounds.fit is None:
        raise InputError("The last recommendation does not rest on a spawner-recruit fit, so it has no curve to draw.")
    if made.grounds.fit == study.fit().key:
        raise InputError("The last recommendation rests on the active fit, so there is no earlier one to compare with.")
    if fit := next((fit for fit in study.fits if fit.key == made.grounds.fit), None):
        raise InputError(f"The last recommendation rests on “{fit.name}”, which is a later fit than the active one.")
    raise InputError("The fit that the last recommendation rests on could not be read.")


def previous_of(study: Study) -> PreviousAnalysis | None:
    """The one that was chosen, unless that is the active fit itself; or else that of the last review."""
    if (chosen := study.previous) and not (study.fits and chosen.fit == study.fit().key):
        return chosen
    return of_last_review(study)


def description(previous: PreviousAnalysis) -> str:
    """Sentences on its model and data, which begin with “It”."""
    if previous.published:
        return (
            f"It is a Ricker curve with {previous.published}. These values carry no measure of uncertainty, so they "
            "give no interval, profile, chance or goal range."
        )
    if (record := previous.record) is None:
        errors = "AR1" if previous.draws["phi"].any() else "independent"
        return f"It has {len(previous.draws['beta']):,} draws, read as a Ricker curve with {errors} errors."
    spec, posterior = record.spec, record.posterior
    said = [
        f"It is a {spec.curve_in_prose} with {spec.process.title} errors, fitted to the broods of "
        f"{format_years(posterior.brood_years)}{record.structure.qualifier}."
    ]
    for covariate, value in zip(spec.covariates, posterior.broods.covariates.reference, strict=True):
        at = f"its mean over those broods, {value:,.6g}" if covariate.reference == "mean" else f"{value:,.6g}"
        said.append(f"It holds {covariate.column.removeprefix('cov_')} at {at}.")
    if not record.diagnostics.converged:
        said.append("It did not converge, so it cannot be relied on.")
    return " ".join(said)
