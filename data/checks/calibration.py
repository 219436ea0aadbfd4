"""Checks of the escapements that a calibration has filled."""

from collections.abc import Iterator

import numpy as np

from data.findings import Advice, Finding, about
from data.prepare.calibration import Overlap, index_name
from data.table import StockTable, YearSelection
from data.values import Bools

ENOUGH_PAIRS = 8
WEAK_R2 = 0.5
FAR_OUTSIDE = 1.5
"""An index this many times above the largest of the paired years, or below the smallest, is far outside them."""
LARGE_FILLED_SHARE = 0.5
IMPRECISE_CV = 0.5
SIGNIFICANT = 0.05
SAME_RATIO, SAME_RATIO_YEARS = 2e-4, 3
"""Two independent counts do not keep their ratio this closely in this many years."""


def calibration_findings(table: StockTable, selection: YearSelection, used: Bools) -> Iterator[Finding]:
    """`used` are the years that the analysis takes. If none of them is filled, the regression has no bearing on it."""
    if table.filled is None:
        return
    overlap = Overlap.of(table)
    filled = overlap.index_only & used
    yield from _copies(overlap)
    yield from _regression(overlap, bool(filled.any()))
    if filled.any():
        yield from _extrapolation(overlap, filled)
        yield from _filled_years(table, filled, used)
        yield from _doubtful_pairs(table, overlap, selection)
    yield from _old_units(table, overlap, used)


def _copies(overlap: Overlap) -> Iterator[Finding]:
    rows = overlap.paired & (overlap.index > 0) & (overlap.escapement > 0)
    ratios = overlap.escapement[rows] / overlap.index[rows]
    alike = max((np.isclose(ratios, ratio, SAME_RATIO, 0) for ratio in ratios), key=np.sum, default=ratios > 0)
    if alike.sum() >= SAME_RATIO_YEARS:
        yield from about(
            "calibration_copies",
            overlap.years[rows][alike],
            f"In {{years}}, the escapement is exactly {ratios[alike][0]:.4g} times the "
            f"{index_name(overlap.calibration)}, so it may have been worked out from it. Such years bend the "
            "calibration and hide its error." + Advice.BLANK_COPIES,
            changes_answer=True,
        )


def _regression(overlap: Overlap, fills: bool) -> Iterator[Finding]:
    regression, name = overlap.regression(), index_name(overlap.calibration)
    if regression.pairs < ENOUGH_PAIRS:
        message = (
            f"The calibration of the {name} rests on {regression.pairs} years, where {ENOUGH_PAIRS} or more are needed "
            "for a dependable line." + Advice.MORE_PAIRS
        )
        yield Finding(code="calibration_few_pairs", level="warning", message=message, changes_answer=fills)
    if regression.r2 < WEAK_R2:
        message = (
            f"The {name} is a weak guide to escapement: R² of the {regression.form} line is {regression.r2:.2f}, under "
            f"{WEAK_R2}." + Advice.CHECK_CALIBRATION
        )
        yield Finding(code="calibration_weak", level="warning", message=message, changes_answer=fills)
    linear = overlap.regression("linear")
    if regression.form == "proportional" and linear.intercept_p is not None and linear.intercept_p < SIGNIFICANT:
        message = (
            f"Escapement may not be proportional to the {name}: the linear form has an intercept of "
            f"{linear.intercept:,.0f} (p under {SIGNIFICANT})." + Advice.BOTH_FORMS
        )
        yield Finding(code="calibration_intercept", level="warning", message=message)


def _extrapolation(overlap: Overlap, filled: Bools) -> Iterator[Finding]:
    (low, high), index = overlap.index_range, overlap.index
    far = filled & ((index > FAR_OUTSIDE * high) | (index < low / FAR_OUTSIDE))
    near = filled & ~far & ((index > high) | (index < low))
    lead = f"In {{years}}, the {index_name(overlap.calibration)} is"
    span = f"the range of the years with both counts ({low:,.10g} to {high:,.10g})"
    yield from about(
        "calibration_far_outside",
        overlap.years[far],
        f"{lead} far outside {span}, so the filled escapement rests on the form of the line alone."
        + Advice.WITHOUT_FAR_YEARS,
        changes_answer=True,
    )
    yield from about(
        "calibration_outside",
        overlap.years[near],
        f"{lead} outside {span}, so the filled escapement is an extrapolation.",
    )


def _filled_years(table: StockTable, filled: Bools, used: Bools) -> Iterator[Finding]:
    if filled.sum() > LARGE_FILLED_SHARE * used.sum():
        yield from about(
            "calibration_large_share",
            table.year_array[filled],
            f"Of {used.sum()} years, {filled.sum()} have escapements that are filled from an index "
            "({years}). They all share any error in the line, which the intervals of a result do not allow for."
            + Advice.BOTH_CALIBRATIONS,
            changes_answer=True,
        )
    cv = table.values("spawners_cv" if table.kind == "brood" else "escapement_cv")
    yield from about(
        "calibration_imprecise",
        table.year_array[filled & (cv > IMPRECISE_CV)],
        f"The filled escapements of {{years}} have CVs over {IMPRECISE_CV}. Only the measurement-error and state-space "
        "models allow for that; the other methods take them as exact.",
    )


def _doubtful_pairs(table: StockTable, overlap: Overlap, selection: YearSelection) -> Iterator[Finding]:
    yield from about(
        "calibration_switched_off",
        overlap.years[overlap.paired & np.isin(overlap.years, selection.excluded)],
        "The counts of {years} are left out of the analysis, but the calibration still rests on them."
        + Advice.DROP_UNSOUND,
    )
    yield from about(
        "calibration_subtracted",
        overlap.years[overlap.paired & np.isnan(table.spawners)],
        "In {years}, the calibration takes the escapement to be the total run less the harvest." + Advice.DROP_DERIVED,
    )


def _old_units(table: StockTable, overlap: Overlap, used: Bools) -> Iterator[Finding]:
    """Recruits and runs that come with the file hold escapements, and filling a column does not change them."""
    name, filled = index_name(overlap.calibration), overlap.years[overlap.index_only]
    if table.kind == "brood" and len(filled) and used.any() and table.year_array[used][0] <= filled[-1]:
        yield from about(
            "calibration_old_units",
            filled,
            f"The spawners of {{years}} are filled, but the recruits are as the file gives them. If they include "
            f"escapements in the units of the {name}, productivity and S_msy are wrong." + Advice.NEW_RECRUITS,
            changes_answer=True,
        )
    if table.kind == "run":
        has_run = ~np.isnan(table.values("run")) | ~np.isnan(table.values("inriver_run"))
        yield from about(
            "calibration_old_units",
            overlap.years[overlap.index_only & used & has_run],
            f"The escapements of {{years}} are filled, but their runs are as the file gives them. If those include the "
            f"{name}, they are in the old units." + Advice.GIVE_HARVEST,
            changes_answer=True,
        )
