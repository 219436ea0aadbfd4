"""The methods, each the `PART` of a module here, and what they give together: settings, support and ranges."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from pydantic import create_model

from data.errors import InputError
from data.findings import Remark
from data.table import ALL_AGES, ALL_YEARS, AgeOptions, StockTable, YearSelection
from data.values import Value
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from escgoal.methods.method import Method, MethodRange, fit_range
from escgoal.methods.series import is_fitted_to
from escgoal.methods.series_choice import SERIES_SECTION, Estimates, SeriesSettings, advised, choose_series, refusal_of
from escgoal.methods.support import SettingsNeeded, Support, check_fit, weigh_support
from escgoal.unreadable import read_section
from models.registry import Registry
from models.spec.model_spec import Basis, ModelSpec
from models.structures import default_structure

# This imports every module of the package, so none of them can import this one.
METHODS: Registry[Method[Any]] = Registry("method", "escgoal.methods")
METHOD_TITLES = {"fit": "Spawner-recruit fit"} | {name: method.title for name, method in METHODS.items()}
_FIELDS: dict[str, Any] = {name: (method.settings, method.settings()) for name, method in METHODS.items()}


class MethodSettings(create_model("Sections", __base__=Value, **_FIELDS)):  # type: ignore[misc]
    """Each method's settings, under the name of its section of a study."""

    series: SeriesSettings = SeriesSettings()
    """Which methods take the counts, and which a fit's estimates."""

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        """From the `sections` of a study's choices."""
        return read_section(cls, {name: sections[name] for name in (*METHODS, SERIES_SECTION) if name in sections})


def supported_methods(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    ages: AgeOptions = ALL_AGES,
    results: Results | None = None,
    fit: FitRecord | None = None,
) -> Support:
    """What the `table` supports, with these `years` and `ages`. A fit's `results` settle whether it bounds S_msy.

    A state-space `fit` lends its estimates to the methods that the counts cannot support.
    """
    spec = ModelSpec(structure=default_structure(table), years=years, ages=ages)
    refusals, estimates, estimated = {"fit": refusal_of(check_fit, table, spec)}, Estimates.of(fit, table, spec), []
    for method in sorted(METHODS.values(), key=lambda method: not method.reads_fit):
        if method.check is None:
            continue
        refusal = refusal_of(method.check, table, spec)
        if refusal and method.takes_estimates:
            if estimates.table is None:
                refusal = advised(refusal, table, spec, estimates)
            elif (refusal := refusal_of(method.check, estimates.table, spec)) is None:
                estimated.append(method.name)
        refusals[method.name] = refusal
    return replace(weigh_support(refusals, table, spec, results), estimated=tuple(estimated))


def goal_ranges(
    table: StockTable,
    spec: ModelSpec | None = None,
    *,
    basis: Basis = "median",
    settings: MethodSettings | None = None,
    fits: Mapping[str, Results] | None = None,
    fit: FitRecord | None = None,
) -> list[MethodRange]:
    """The range from each of the named `fits`, and from each method that the `table` supports, with its `settings`.

    `spec` gives the years, ages and any covariate, and `basis` the recruitment, so each method sees what a fit sees.
    A state-space `fit` lends its estimates where the settings ask for them, or the counts cannot support a method.
    """
    spec, settings = spec or ModelSpec(), settings or MethodSettings()
    ranges = []
    for name, results in (fits or {}).items():
        span = fit_range(name, results)
        if not is_fitted_to(results.record, table, spec.years):
            span = replace(
                span, warnings=(Remark("other_data", "It was fitted to other data or other years."), *span.warnings)
            )
        ranges.append(span)
    methods = sorted(METHODS.values(), key=lambda method: method.range_rank)
    return [*ranges, *filter(None, (method_range(method, table, spec, basis, settings, fit) for method in methods))]


def method_range(
    method: Method[Any],
    table: StockTable,
    spec: ModelSpec,
    basis: Basis,
    settings: MethodSettings,
    fit: FitRecord | None,
) -> MethodRange | None:
    """None if the data cannot support the method, or it awaits its settings. If those defeat it, the result says so."""
    if method.goal_range is None or (method.needs_adults and settings.mle.stage == "smolts"):
        return None
    chosen, asked = getattr(settings, method.name), settings.series.by_method.get(method.name)
    estimates = Estimates.of(fit if method.takes_estimates else None, table, spec)
    series = choose_series(method, table, spec, estimates, asked)
    try:
        span = method.goal_range(series.table, spec, basis, chosen)
    except SettingsNeeded:
        return None
    except InputError as error:
        if chosen == method.settings() and not (asked and estimates.table):
            return None
        span = MethodRange(method.title, str(error))
    else:
        if series.name == "estimates":
            span = replace(span, rests_on=f"{span.rests_on.removesuffix('.')}; the fit's estimates", estimated=True)
    return replace(span, warnings=(series.warning, *span.warnings)) if series.warning else span
