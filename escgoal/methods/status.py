"""A stock's status: by Alaska's stock-of-concern screen, Canada's rapid status, and a fit's reference points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from data.errors import InputError
from data.goals import GoalPeriod
from data.names import species_in
from data.prepare.ages import run_totals
from data.prepare.brood import brood_table
from data.prepare.returns import known_returns
from data.table import ALL_YEARS, UNITS, StockTable, Unit, YearSelection, format_years, year_step
from data.values import Floats, Ints
from escgoal.fits.labels import basis_of
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from escgoal.methods.performance import PerformanceSettings
from escgoal.methods.series import best_known, is_fitted_to
from models.classical import performance as against_fit
from models.classical import rapid_status as statistics
from models.classical.concern import ConcernScreen, concern_screen
from models.classical.performance import BENCHMARKS, GENERATION, SHARES_OF_S_MAX, BenchmarkKind, BenchmarkStatus, Kobe
from models.classical.rapid_status import SMOOTHINGS, Benchmarks, RapidStatus, Smoothing
from models.series.annual import require_choice
from models.series.concern_rule import MISSES, SPAN, ConcernRule

DFO_SMOOTHING: dict[str, Smoothing] = {"Sockeye": "both", "Coho": "change", "Chinook": "none"}
NO_RUN = "The table does not give each year's run, so only the escapement is screened."


@dataclass(frozen=True)
class StockStatus:
    """Both rules under a study's settings. Where the data do not support one, its place holds the reason."""

    concern: ConcernScreen | str
    rapid: RapidStatus | str
    benchmarks_from_fit: bool = False


def concern(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    goals: Sequence[GoalPeriod],
    misses: int = MISSES,
    span: int = SPAN,
    fit: FitRecord | None = None,
) -> ConcernScreen:
    """Whether the `table`'s escapement, and its run, were under the lower bound in `misses` of `span` of the `years`.

    Each year is judged by the one of `goals` then in force. A state-space `fit` lends its estimates.
    """
    rule = ConcernRule.of(misses=misses, span=span)
    calendar, escapement, run, notes = _record(table, years, fit)
    screen = concern_screen(calendar, escapement, goals, run, rule)
    return replace(screen, notes=(*notes, *screen.notes, *([] if screen.run else [NO_RUN])))


def rapid_status(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    generation: int | None = None,
    benchmarks: tuple[float, float] | BenchmarkKind | None = None,
    relative: bool = False,
    results: Results | None = None,
    smooth: Smoothing | None = None,
    species: str = "",
    unit: Unit = "fish",
) -> RapidStatus:
    """Canada's rapid status in each of the `table`'s `years`, with the rule that decided it.

    `generation` is in years, and by default is the stock's commonest age at return. `benchmarks` are a lower and an
    upper, or `"s_msy"` or `"s_max"` for those of a fit's `results`. The counts' `unit` is fish, thousands or index,
    and `relative` also says that they are an index. A state-space fit's `results` lend their estimates of escapement.
    `smooth` is none, change or both. By default it is as DFO has it for the `species`, or for that in the stock's name.
    """
    calendar, escapement, _, notes = _record(table, years, results.record if results else None)
    if generation is None:
        generation, source = _generation(table, calendar[~np.isnan(escapement)], results)
    else:
        source = f"The generation is {generation} years, as given."
    marks = _fitted(benchmarks, results) if isinstance(benchmarks, str) else _given(benchmarks)
    require_choice("The unit", unit, UNITS)
    absolute, scale = not relative and unit != "index", 1000 if unit == "thousands" else 1
    judge = partial(statistics.rapid_status, calendar, escapement, generation, marks, absolute, fish_per_count=scale)
    species = species_in(species) or ("" if species else species_in(table.name))
    found = judge(smooth=smooth or DFO_SMOOTHING.get(species, "none"))
    why = "as given" if smooth else f"as DFO has it for {species} salmon" if species in DFO_SMOOTHING else "by default"
    counts = f"all of the stock's spawners, in {UNITS[unit]}" if found.absolute else "an index"
    said = (source, f"The escapements are taken to be {counts}.", f"{SMOOTHINGS[found.smooth]}, {why}.")
    doubts = (
        () if smooth or species in DFO_SMOOTHING else _if_smoothed(found, judge(smooth="change"), judge(smooth="both"))
    )
    notes = (*said, *_benchmark_note(marks), *notes, *found.notes)
    return replace(found, notes=notes, warnings=(*found.warnings, *doubts))


def _if_smoothed(plain: RapidStatus, *smoothed: RapidStatus) -> tuple[str, ...]:
    differing = {
        row.year
        for other in smoothed
        for row, own in zip(plain.rows, other.rows, strict=True)
        if row.status != own.status
    }
    if not differing:
        return ()
    return (
        f"Smoothing the escapements would change the status of {format_years(sorted(differing))}. DFO smooths those "
        "of sockeye and coho salmon, and not those of Chinook. Give the stock's species, or choose the smoothing.",
    )


def stock_status(
    table: StockTable,
    years: YearSelection,
    goals: Sequence[GoalPeriod],
    settings: PerformanceSettings,
    results: Results | None,
    species: str = "",
    unit: Unit = "fish",
) -> StockStatus:
    """What the page, the report and a review all show. `years` are those of the analysis.

    A year that the analysis leaves out still had an escapement, and the latest years matter most, so all are used.
    """
    if results and not is_fitted_to(results.record, table, years):
        results = None
    every_year, remarks = YearSelection(line=years.line), []
    escapement = run_totals(table)[0]
    unused = table.year_array[every_year.keeps(table.year_array) & ~years.keeps(table.year_array) & (escapement >= 0)]
    lender = results if results and results.record.diagnostics.converged else None
    if len(unused) and not (lender and lender.record.posterior.runs):
        remarks.append(f"The escapements of {format_years(unused)} are used here, though the analysis leaves them out.")

    screen: ConcernScreen | str
    try:
        fit = lender.record if lender else None
        screen = concern(table, every_year, goals=goals, misses=settings.misses, span=settings.span, fit=fit)
        screen = replace(screen, notes=(*screen.notes, *remarks))
    except InputError as error:
        screen = str(error)

    benchmarks, lacking = _chosen_benchmarks(settings, results)
    try:
        rapid = rapid_status(
            table,
            every_year,
            generation=settings.rapid_generation,
            benchmarks=benchmarks,
            relative=settings.relative,
            results=lender,
            smooth=settings.smooth,
            species=species,
            unit=unit,
        )
    except InputError as error:
        return StockStatus(screen, str(error))
    rapid = replace(rapid, notes=(*lacking, *rapid.notes, *remarks))
    return StockStatus(screen, rapid, isinstance(benchmarks, str))


def _chosen_benchmarks(
    settings: PerformanceSettings, results: Results | None
) -> tuple[tuple[float, float] | BenchmarkKind | None, tuple[str, ...]]:
    """Benchmarks that cannot be had leave the status to the trends, with the reason."""
    without = "The status therefore rests on abundance and trends alone."
    if settings.benchmarks == "none":
        return None, ()
    if settings.benchmarks == "given":
        if settings.lower_benchmark is None or settings.upper_benchmark is None:
            return None, (f"A lower and an upper benchmark have not both been given. {without}",)
        return (settings.lower_benchmark, settings.upper_benchmark), ()
    if results is None:
        return None, (f"There is no fit of these data to give benchmarks. {without}",)
    try:
        _fitted(settings.benchmarks, results)
    except InputError as error:
        return None, (f"{error} {without}",)
    return settings.benchmarks, ()


def _given(bounds: tuple[float, float] | None) -> Benchmarks | None:
    if bounds is None:
        return None
    lower, upper = bounds
    if not 0 < lower < upper < math.inf:
        raise InputError(f"The lower benchmark must be above 0 and under the upper; got {lower:,g} and {upper:,g}.")
    return Benchmarks(float(lower), float(upper))


def _fitted(kind: BenchmarkKind, results: Results | None) -> Benchmarks:
    if results is None:
        raise InputError("Benchmarks from a fit need that fit's results.")
    if not results.record.diagnostics.converged:
        raise InputError("The fit did not converge, so it gives no benchmarks.")
    lower, upper = benchmark_draws(results, kind)
    if not results.has_yield:
        raise InputError("The fit shows no sustainable yield, so it gives no benchmarks.")
    source = f"the fit's median {' and '.join(BENCHMARKS[kind])}"
    if kind == "s_msy":
        source += f", based on {basis_of(results)}"
    return Benchmarks(float(np.median(lower)), float(np.median(upper)), source)


def _benchmark_note(benchmarks: Benchmarks | None) -> tuple[str, ...]:
    if benchmarks is None:
        return ()
    lower, upper = (f"{at:,.0f}" if at >= 100 else f"{at:.3g}" for at in (benchmarks.lower, benchmarks.upper))
    return (f"The benchmarks for every year are {lower} and {upper}, {benchmarks.source}.",)


def _record(
    table: StockTable, years: YearSelection, fit: FitRecord | None
) -> tuple[Ints, Floats, Floats, tuple[str, ...]]:
    """Years, escapements, runs and notes. A brood table's harvests need not be by calendar year, so it has no runs."""
    series, (counts, _, runs) = best_known(table, years, fit), run_totals(table)
    selected = years.keeps(table.year_array)
    if fit is None or fit.posterior.runs is None:
        run = runs[selected] if table.kind == "run" else np.full(len(series.years), np.nan)
        return series.years, series.escapement, run, series.notes
    # Status is about the latest years, so counts take over where the estimates end.
    later = selected & (table.year_array > fit.posterior.runs.years[-1]) & (counts >= 0)
    later &= fit.spec.component != "tributary"
    notes = [f"Those of {format_years(table.year_array[later])}, after the fit's years, are counts."] * bool(
        later.any()
    )
    return (
        np.append(series.years, table.year_array[later]),
        np.append(series.median_escapement, counts[later]),
        np.append(np.median(series.escapement + series.harvest, axis=0), runs[later]),
        (*series.notes, *notes),
    )


def _generation(table: StockTable, counted: Ints, results: Results | None) -> tuple[int, str]:
    age = 2 if year_step(counted) == 2 else table.return_age or _commonest_age(table, results)
    if age:
        return age, f"The generation is {age} years, the commonest age at return."
    return GENERATION, f"The generation is assumed to be {GENERATION} years, because the data give no ages."


def _commonest_age(table: StockTable, results: Results | None) -> int | None:
    if results and (runs := results.record.posterior.runs):
        return int(runs.ages[np.argmax(results.record.posterior.flat("mean_maturity").mean(axis=0))])
    try:
        broods = brood_table(table)
    except InputError:
        return None
    if not broods.ages():
        return None
    ages, returns, _ = known_returns(broods)
    totals = returns[~np.isnan(returns).any(axis=1)].sum(axis=0)
    return int(ages[np.argmax(totals)]) if totals.any() else None


def status(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    results: Results,
    generation: int = GENERATION,
    benchmarks: BenchmarkKind = "s_msy",
) -> BenchmarkStatus:
    """The `table`'s `years`, and its last `generation` years, against the S_gen and 80% of S_msy of `results`.

    With `benchmarks="s_max"`, they are set against 20% and 40% of S_max instead.
    """
    benchmark_draws(results, benchmarks)  # Refuses those that the fit lacks or does not bound.
    series, draws = best_known(table, years, results.record), results.draws
    judge, point = (
        (against_fit.capacity_status, "S_max") if benchmarks == "s_max" else (against_fit.benchmark_status, "S_gen")
    )
    zones = judge(series.years, series.escapement, draws[point], draws["S_msy"], generation)
    return replace(zones, notes=series.notes + zones.notes)


def benchmark_draws(results: Results, kind: BenchmarkKind) -> tuple[Floats, Floats]:
    """The lower and the upper benchmark."""
    require_choice("The benchmarks", kind, BENCHMARKS)
    if kind == "s_msy":
        _require_bounded(results)
        return results.draws["S_gen"], results.draws["S_msy_80"]
    if (s_max := results.draws.get("S_max")) is None:
        raise InputError("This curve has no peak, so it has no S_max to take benchmarks from.")
    if results.production.curve.has_breakpoint:
        raise InputError(
            "A hockey stick's S_max is only its breakpoint, which is also its S_msy. Benchmarks of 20% and 40% of it "
            "would be far too low, so use S_gen and 80% of S_msy."
        )
    # The test that S_msy must pass, too.
    if np.quantile(s_max, 0.95) > 2 * results.largest_spawners:
        raise InputError("The data do not bound S_max, so it is no guide to status.")
    return SHARES_OF_S_MAX[0] * s_max, SHARES_OF_S_MAX[1] * s_max


def kobe(table: StockTable, years: YearSelection = ALL_YEARS, *, results: Results) -> Kobe:
    """The `table`'s escapements and known harvest rates in `years`, against the S_msy and U_msy of `results`."""
    _require_bounded(results)
    series, draws = best_known(table, years, results.record), results.draws
    if table.kind == "brood":
        raise InputError(NO_HARVEST)
    quadrants = against_fit.kobe(series.years, series.escapement, series.harvest, draws["S_msy"], draws["U_msy"])
    return replace(quadrants, notes=series.notes + quadrants.notes)


def _require_bounded(results: Results) -> None:
    if results.has_yield and not results.s_msy_is_bounded:
        raise InputError("The data do not bound S_msy, so it is no guide to status.")


NO_HARVEST = "A Kobe plot needs each calendar year's harvest, which a brood table lacks. Use a run table."
