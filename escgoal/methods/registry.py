"""The methods, each the `PART` of a module here, and what they give together: settings, support and ranges."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Self

from pydantic import create_model

from data.errors import InputError
from data.table import ALL_AGES, ALL_YEARS, AgeOptions, StockTable, YearSelection
from data.values import Value
from escgoal.methods.part import Method, MethodRange, fit_range
from escgoal.methods.series import is_fitted_to
from escgoal.methods.support import Support, check_fit, weigh_support
from escgoal.results import Results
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

    @classmethod
    def of_sections(cls, sections: Mapping[str, Any]) -> Self:
        """From the `sections` of a study's choices."""
        return read_section(cls, {name: sections[name] for name in METHODS if name in sections})


def supported_methods(
    table: StockTable, years: YearSelection = ALL_YEARS, *, ages: AgeOptions = ALL_AGES, results: Results | None = None
) -> Support:
    """What the `table` supports, with these `years` and `ages`. A fit's `results` settle whether it bounds S_msy."""
    spec = ModelSpec(structure=default_structure(table), years=years, ages=ages)
    refusals = {"fit": _refusal(check_fit, table, spec)}
    for method in sorted(METHODS.values(), key=lambda method: not method.reads_fit):
        if method.check:
            refusals[method.name] = _refusal(method.check, table, spec)
    return weigh_support(refusals, table, spec, results)


def _refusal(check: Callable[[StockTable, ModelSpec], object], table: StockTable, spec: ModelSpec) -> str | None:
    try:
        check(table, spec)
    except InputError as error:
        return str(error)
    return None


def goal_ranges(
    table: StockTable,
    spec: ModelSpec | None = None,
    *,
    basis: Basis = "median",
    settings: MethodSettings | None = None,
    fits: Mapping[str, Results] | None = None,
) -> list[MethodRange]:
    """The range from each of the named `fits`, and from each method that the `table` supports, with its `settings`.

    `spec` gives the years, ages and any covariate, and `basis` the recruitment, so each method sees what a fit sees.
    """
    spec, settings = spec or ModelSpec(), settings or MethodSettings()
    ranges = []
    for name, results in (fits or {}).items():
        span = fit_range(name, results)
        if not is_fitted_to(results.record, table, spec.years):
            span = replace(span, warnings=("It was fitted to other data or other years.", *span.warnings))
        ranges.append(span)
    for method in sorted(METHODS.values(), key=lambda method: method.range_rank):
        if method.goal_range is None or (method.needs_adults and settings.mle.stage == "smolts"):
            continue
        chosen = getattr(settings, method.name)
        try:
            ranges.append(method.goal_range(table, spec, basis, chosen))
        except InputError as error:
            # A method that the data cannot support has no row. One that its own settings defeat says so.
            if chosen != method.settings():
                ranges.append(MethodRange(method.title, str(error)))
    return ranges
