"""Checks of a table before a fit, each with the years concerned and what to do."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from data.checks.broods import FEWEST_YEARS, brood_findings, odd_ratios
from data.checks.calibration import calibration_findings
from data.errors import InputError
from data.findings import Advice, Finding, about
from data.prepare.ages import AGE_PREFIXES, ROUNDING, age_matrix, age_unit, run_totals
from data.prepare.brood import ABUNDANCES, brood_table, observed, paired, recruits_of, usable
from data.prepare.composition import paired_with_harvest, sampled_prefixes
from data.table import ALL_AGES, ALL_YEARS, AgeOptions, StockTable, YearSelection, format_years
from data.values import Bools, Floats

POOR_CONTRAST, HIGH_CONTRAST = 4, 8
FAR_FROM_MEDIAN = 10
FEWEST_FISH = 20


def overview(table: StockTable, selection: YearSelection = ALL_YEARS, ages: AgeOptions = ALL_AGES) -> dict[str, Any]:
    """The kind of table, its usable years and its usable broods.

    With no usable year, the first and last year are None. With no brood table, so are the broods and their recruits.
    """
    used = usable(table, selection, ages)
    years = table.year_array[used].tolist()
    try:
        broods = brood_table(table, ages)
        recruits = broods.values("recruits")[paired(broods, selection)]
    except InputError:
        recruits = None
    return {
        "kind": table.kind,
        "n_years": len(years),
        "first_year": min(years, default=None),
        "last_year": max(years, default=None),
        "sum_spawners": float(run_totals(table)[0][used].sum()),
        "n_broods": None if recruits is None else len(recruits),
        "sum_recruits": None if recruits is None else float(recruits.sum()),
    }


def is_escapement_series(table: StockTable) -> bool:
    """Whether the table has escapements, and perhaps harvests, but no ages from which any model could find recruits."""
    if table.kind != "run":
        return table.kind == "escapement"
    return not (table.return_age or any(map(table.ages, AGE_PREFIXES)) or np.isnan(run_totals(table)[0]).all())


def check(table: StockTable, selection: YearSelection = ALL_YEARS, ages: AgeOptions = ALL_AGES) -> list[Finding]:
    """What to look at before trusting a fit to the `selection` of years of `table` under `ages`, warnings first."""
    selected, used = selection.keeps(table.year_array), usable(table, selection, ages)
    recruits = recruits_of(table, ages)
    # The state-space model also learns from years that have only an index or a harvest.
    indirect = table.kind == "run" and (bool(table.indices) or table.has("inriver_run"))
    informative = selected & observed(table) if indirect else used
    findings = [
        *(Finding(**dict(doubt), level="warning", changes_answer=True) for doubt in table.doubts),
        *_enough(table, informative),
        *_no_escapement(table, used),
        *_contrast(table, selected if indirect else used),
        *_outliers(table, recruits, selected),
        *_zeros(table, selected),
        *_gaps(table, selection, informative),
        *_lines(table, used),
        *_absent_ages(table),
        *_suspect_values(table, selected, used),
        *calibration_findings(table, selection, used),
    ]
    if table.kind == "brood":
        findings += brood_findings(table, ages, recruits, selected, used)
    elif table.kind == "run":
        findings += [
            *_totals(table, selected),
            *_age_samples(table, selected),
            *_broods_of_run(table, selection, ages, indirect),
        ]
    return sorted(findings, key=lambda finding: finding.level != "warning")


def _enough(table: StockTable, used: Bools, code: str = "few_years") -> Iterator[Finding]:
    if used.sum() < FEWEST_YEARS:
        what = "spawner-recruit pairs" if table.kind == "brood" else "years of data"
        years = table.year_array[used]
        listed = f" ({format_years(years)})" if len(years) else ""
        message = (
            f"Too few {what}: {len(years)}{listed}, where {FEWEST_YEARS} or more are needed for a dependable result."
            + Advice.ADD_YEARS
        )
        yield Finding(code=code, level="warning", years=tuple(years.tolist()), message=message, changes_answer=True)


def _no_escapement(table: StockTable, used: Bools) -> Iterator[Finding]:
    if table.kind == "run" and not used.any() and not table.indices and not table.has("tributary_run"):
        message = (
            "No year that is used has an escapement, or an index of one. If a column that was not used holds such "
            "counts, give it its role."
        )
        yield Finding(code="no_escapement", level="warning", message=message)


def _contrast(table: StockTable, used: Bools) -> Iterator[Finding]:
    series = {"spawners" if table.kind == "brood" else "escapement": run_totals(table)[0]}
    if table.kind == "run":
        series |= {role: table.values(role) for role in (*table.indices, "tributary_run")}
    role = max(series, key=lambda role: int(np.sum(used & (series[role] > 0))))
    counted = used & (series[role] > 0)
    values, years = series[role][counted], table.year_array[counted]
    if len(values) < 2:
        return
    contrast = values.max() / values.min()
    low, high = int(years[values.argmin()]), int(years[values.argmax()])
    if contrast < POOR_CONTRAST:
        advice = Advice.TEST_PRIORS.removesuffix(".")
        verdict = f"poor (under {POOR_CONTRAST}). Such data say little about density dependence{advice}"
    elif contrast > HIGH_CONTRAST:
        verdict = f"high (over {HIGH_CONTRAST}), which helps to define the curve"
    else:
        verdict = f"moderate ({POOR_CONTRAST} to {HIGH_CONTRAST})"
    message = (
        f"Contrast in {role} is {contrast:,.1f}, from {values.min():,.0f} in {low} to {values.max():,.0f} in {high}: "
        f"{verdict}."
    )
    is_poor = bool(contrast < POOR_CONTRAST)
    yield Finding(
        code="contrast",
        level="warning" if is_poor else "info",
        years=tuple(sorted({low, high})),
        message=message,
        # A curve fitted to such data is often too steep, so that its S_msy is too low.
        changes_answer=is_poor and table.kind != "escapement",
    )


def _outliers(table: StockTable, recruits: Floats, selected: Bools) -> Iterator[Finding]:
    for role in ("spawners", "recruits", *ABUNDANCES, *table.indices):
        values = recruits if role == "recruits" else table.values(role)
        positive = selected & (values > 0)
        if positive.sum() < 3:
            continue
        median = np.median(values[positive])
        far = positive & ((values >= FAR_FROM_MEDIAN * median) | (values <= median / FAR_FROM_MEDIAN))
        yield from about(
            "outlier",
            table.year_array[far],
            f"In {{years}}, the value of {role} is ten times or more above or below its median of {median:,.0f}."
            + Advice.CHECK_OUTLIER,
            column=role,
        )


def _zeros(table: StockTable, selected: Bools) -> Iterator[Finding]:
    if table.kind == "brood":
        advice = {
            "spawners": "Spawners are 0 in {years}, and the model cannot use those broods." + Advice.BLANK_SPAWNERS,
        }
    else:
        advice = {
            role: f"In {{years}}, {role} is 0, which methods on the log scale cannot use." + Advice.BLANK_COUNT
            for role in ("escapement", "run", "inriver_run", "tributary_run", *table.indices)
        }
    for role, message in advice.items():
        yield from about("zeros", table.year_array[selected & (table.values(role) == 0)], message, column=role)


def _gaps(table: StockTable, selection: YearSelection, used: Bools) -> Iterator[Finding]:
    years = table.year_array[used]
    if len(years) > 1:
        step = table.year_step if len(set(years % 2)) == 1 else 1
        absent = np.setdiff1d(np.arange(years[0], years[-1], step), years)
        yield from about(
            "gaps",
            absent[selection.keeps(absent)],
            "The series has no usable data for {years}. The years on either side of a gap are not treated as "
            "neighbors.",
        )


def _lines(table: StockTable, used: Bools) -> Iterator[Finding]:
    if table.return_age == 2 and len(set(table.year_array[used] % 2)) == 2:
        message = "With a return age of 2, odd and even years are separate lines." + Advice.CHOOSE_LINE
        yield Finding(code="two_lines", level="warning", message=message, changes_answer=True)


def _suspect_values(table: StockTable, selected: Bools, used: Bools) -> Iterator[Finding]:
    years, spawners = table.year_array, run_totals(table)[0][used]
    yield from about(
        "future",
        years[used & (years > date.today().year)],
        "There are counts for years still to come: {years}." + Advice.CHECK_YEARS,
        changes_answer=True,
    )
    if len(spawners) and np.median(spawners) < FEWEST_FISH and np.any(spawners % 1):
        message = (
            f"Spawners are small fractions (median {np.median(spawners):.3g}). If they are in thousands or millions, "
            "so is every result" + Advice.ADD_UNITS
        )
        yield Finding(code="units", level="warning", message=message, changes_answer=True)
    for role in table.covariates:
        yield from about(
            "missing_code",
            years[selected & np.isin(table.values(role), (-99, -999, -9999))],
            f"In {{years}}, {role} looks like a code for a missing value, but is read as a number." + Advice.BLANK_CODE,
            column=role,
            changes_answer=True,
        )


def _absent_ages(table: StockTable) -> Iterator[Finding]:
    for prefix in AGE_PREFIXES:
        if absent := [f"{prefix}{age}" for age in age_matrix(table, prefix)[0] if age not in table.ages(prefix)]:
            message = (
                f"There is no column {', '.join(absent)}, though there are younger and older ages. "
                "No fish are taken to return at that age" + Advice.ADD_AGE
            )
            unused = table.kind == "brood" and table.has("recruits")
            yield Finding(code="absent_age", level="warning", message=message, changes_answer=not unused, column=prefix)


def _totals(table: StockTable, selected: Bools) -> Iterator[Finding]:
    escapement, harvest, run = (table.values(role) for role in ("escapement", "harvest", "run"))
    harvest = harvest + np.nan_to_num(table.values("inriver_harvest"))
    short = (run < escapement) | (run < harvest)
    yield from about(
        "run_too_small",
        table.year_array[selected & short],
        "The total run is less than the escapement or the harvest in {years}." + Advice.CORRECT_YEARS,
        changes_answer=True,
    )
    yield from about(
        "totals_differ",
        table.year_array[selected & ~short & (np.abs(escapement + harvest - run) > 0.01 * run + 2)],
        "Escapement and harvest do not add up to the total run in {years}." + Advice.CORRECT_TOTALS,
    )


def _age_samples(table: StockTable, selected: Bools) -> Iterator[Finding]:
    other = paired_with_harvest(sampled_prefixes(table))
    fished = run_totals(table)[1] != 0
    in_brood_table = "a brood table lacks the broods concerned unless they are prorated"
    if other:
        in_brood_table = "a brood table takes them from that year's other sample, if there is one"
    for prefix in filter(table.ages, AGE_PREFIXES):
        sums = np.nansum(age_matrix(table, prefix)[1], axis=1)
        label = "escapement age" if prefix == other == "age" else prefix.replace("_", " ")
        yield from about(
            "unsampled",
            table.year_array[selected & (sums == 0) & (fished | (prefix != "harvest_age"))],
            f"There is no {label} sample for {{years}}. The state-space model estimates those ages; {in_brood_table}.",
            "info",
        )
        if whole := {"percents": 100, "proportions": 1}.get(age_unit(table, prefix)):
            yield from about(
                "ages_differ",
                table.year_array[selected & (sums > 0) & (np.abs(sums / whole - 1) > ROUNDING)],
                f"The ages of {{years}} do not add up to {whole}. They are rescaled" + Advice.CHECK_AGES,
            )


def _broods_of_run(table: StockTable, selection: YearSelection, ages: AgeOptions, indirect: bool) -> Iterator[Finding]:
    try:
        broods = brood_table(table, ages)
    except InputError as error:
        if not indirect:
            yield Finding(code="no_broods", level="info", message=str(error))
        return
    used = paired(broods, selection)
    if used.any():
        years = broods.year_array[used]
        message = f"The table gives {len(years)} usable broods for a brood-table fit: {{years}}."
        yield from about("broods", years, message, "info")
    yield from odd_ratios(broods, broods.values("recruits"), used)
    if not indirect and usable(table, selection).sum() >= FEWEST_YEARS:
        yield from _enough(broods, used, "few_pairs")
