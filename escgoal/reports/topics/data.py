"""Tables and figures of a stock's data, before any fit."""

from collections.abc import Collection
from itertools import groupby

import numpy as np

from data.errors import InputError
from data.prepare.ages import AGE_PREFIXES, age_matrix, age_shares, run_totals
from data.prepare.brood import YearStatus, paired, recruits_of, year_status
from data.prepare.composition import paired_with_harvest
from data.prepare.returns import known_returns
from data.table import ALL_AGES, AgeOptions, StockTable, YearSelection, format_years
from data.values import Floats
from escgoal.reports.chart import BLUE, COLOURS, GREY, INK, ORANGE, SYMBOLS, Axis, Chart, nth, series_style
from escgoal.reports.filled import mark_filled, with_filled_column, with_filled_sentence
from escgoal.reports.table import Cell, Column, Table
from models.numbers import fish, number, percent


def stock_table(table: StockTable, note: str = "") -> Table:
    """The table under its roles' names, so that its CSV reads back as it is."""
    columns = [Column("brood_year" if table.kind == "brood" else "year", "year")]
    for role, values in table.columns.items():
        counts = max((abs(value) for value in values if value is not None), default=0) >= 100
        columns.append(Column(role, "fish" if counts or role == "prorated" or not any(values) else "number"))
    rows = list(zip(table.years, *table.columns.values(), strict=True))
    return with_filled_column(Table(f"{table.kind.capitalize()} table", columns, rows, note), table.filled, "filled")


def year_table(
    table: StockTable, selection: YearSelection, ages: AgeOptions = ALL_AGES, fitted: Collection[int] | None = None
) -> Table:
    """Which years are used, which are not, and why. Given the brood years of a fit, just those count as used."""
    statuses = year_status(table, selection, ages)
    if fitted is not None:
        statuses = [_in_fit(status, status.year in fitted) for status in statuses]
    if table.filled:
        statuses = [_as_filled(status) if status.year in table.filled.years else status for status in statuses]
    statuses.sort(key=lambda status: (not status.used, status.reason))
    rows: list[list[Cell]] = []
    for (used, reason), group in groupby(statuses, key=lambda status: (status.used, status.reason)):
        years = [status.year for status in group]
        rows.append([format_years(years), len(years), "yes" if used else "no", reason])
    return Table(
        "Years", [Column("Years", "text"), Column("Count"), Column("Used", "text"), Column("Why", "text")], rows
    )


def _as_filled(status: YearStatus) -> YearStatus:
    return status._replace(reason="; ".join(filter(None, (status.reason, "escapement filled from an index"))))


def _in_fit(status: YearStatus, fitted: bool) -> YearStatus:
    if status.used == fitted:
        return status
    reason = f"in this saved fit; a new fit leaves it out ({status.reason})" if fitted else "a covariate is missing"
    return YearStatus(status.year, fitted, reason)


_PATTERNS = ("", "/", ".", "\\", "x", "-")


def _year_axis(table: StockTable) -> Axis:
    return Axis("Brood year" if table.kind == "brood" else "Year", "year")


def abundance_chart(table: StockTable, ages: AgeOptions = ALL_AGES) -> Chart:
    """Escapement, harvest, run and any index over time; for a brood table, spawners and recruits."""
    years, (escapement, harvest, run) = table.year_array, run_totals(table)
    brood = table.kind == "brood"
    bars = {"Spawners": table.spawners} if brood else {"Escapement": escapement, "Harvest": harvest}
    lines = {"Recruits": recruits_of(table, ages)} if brood else {"Run": run}
    others = (*table.indices, "inriver_run", "tributary_run")
    lines |= {role.replace("_", " ").replace("inriver", "in-river").capitalize(): table.values(role) for role in others}
    bars, lines = ({name: v for name, v in series.items() if not np.isnan(v).all()} for series in (bars, lines))
    if not bars and not lines:
        raise InputError("The table has no counts to plot.")
    name, first = next(iter((bars | lines).items()))
    chart = Chart(
        "Abundance over time",
        f"{name} ranged from {fish(np.nanmin(first))} in {years[np.nanargmin(first)]} to {fish(np.nanmax(first))} in "
        f"{years[np.nanargmax(first)]}.",
        goal_axis="y" if "Harvest" not in bars or "Escapement" in bars else None,
    )
    panel = chart.panel(_year_axis(table), Axis("Fish"))
    for name, values in bars.items():
        panel.bars(years, values, name, *((GREY, "/") if name == "Harvest" else (BLUE, "")))
    for index, (name, values) in enumerate(lines.items(), 1):
        panel.line(years, values, name, width=1.5, symbol=nth(SYMBOLS, index), symbol_size=5, **series_style(index))
    mark_filled(panel, table.filled, years, years, escapement)
    chart.sentence = with_filled_sentence(chart.sentence, table.filled, years)
    return chart


def _harvest_rates(table: StockTable) -> Floats:
    _, harvest, run = run_totals(table)
    return (harvest + np.nan_to_num(table.values("inriver_harvest"))) / np.where(run > 0, run, np.nan)


def has_harvest_rates(table: StockTable) -> bool:
    return table.kind == "run" and not np.isnan(_harvest_rates(table)).all()


def harvest_rate_chart(table: StockTable) -> Chart:
    if not has_harvest_rates(table):
        raise InputError("A harvest rate needs a run table with escapement and harvest in the same year.")
    rate = _harvest_rates(table)
    mean = float(np.nanmean(rate))
    chart = Chart(
        "Harvest rate",
        f"Fisheries took {percent(mean)} of the run on average, and at most {percent(np.nanmax(rate))}, "
        f"in {table.years[np.nanargmax(rate)]}.",
        legend=table.filled is not None,
    )
    panel = chart.panel(_year_axis(table), Axis("Harvest ÷ run", "percent", (0, 1)))
    panel.line(table.years, rate, "Harvest rate", symbol="circle")
    mark_filled(panel, table.filled, table.years, table.years, rate)
    return chart


def age_chart(table: StockTable) -> Chart:
    samples = {prefix: age_matrix(table, prefix) for prefix in AGE_PREFIXES if table.ages(prefix)}
    if table.kind == "brood" and age_matrix(table)[0]:
        samples["age"] = known_returns(table)[:2]
    shares = {prefix: (ages, _shares(counts, table.kind == "brood")) for prefix, (ages, counts) in samples.items()}
    shares = {prefix: (ages, values) for prefix, (ages, values) in shares.items() if not np.isnan(values).all()}
    if not shares:
        raise InputError("Age composition needs columns of ages, such as age4 or 1.2.")
    ages, first = next(iter(shares.values()))
    mean = np.nanmean(first, axis=0)
    chart = Chart(
        "Age composition",
        f"Age {ages[mean.argmax()]} is the most common, at {percent(mean.max())} of fish on average.",
        share_x=True,
    )
    plain = "Escapement" if paired_with_harvest(shares) == "age" else ""
    for prefix, (ages, values) in shares.items():
        title = {"age": plain, "harvest_age": "Harvest", "inriver_age": "In-river run"}[prefix]
        panel = chart.panel(_year_axis(table), Axis("Share", "percent", (0, 1)), title)
        for age, column in zip(ages, values.T, strict=True):
            panel.bars(table.years, column, f"Age {age}", nth(COLOURS, age), nth(_PATTERNS, age))
    return chart


def _shares(counts: Floats, whole_rows_only: bool) -> Floats:
    return age_shares(np.maximum(counts if whole_rows_only else np.nan_to_num(counts), 0))


def productivity_chart(broods: StockTable, selection: YearSelection) -> Chart:
    """Recruits per spawner by brood year."""
    pairs, used = paired(broods), paired(broods, selection)
    if not used.any():
        raise InputError("None of the chosen years has both spawners and recruits.")
    years = broods.year_array
    ratio = broods.values("recruits") / np.where(pairs, broods.spawners, np.nan)
    chart = Chart(
        "Recruits per spawner",
        f"A spawner typically left {number(float(np.median(ratio[used])))} recruits; {int(np.sum(ratio[used] < 1))} of "
        f"{used.sum()} broods did not replace themselves.",
    )
    panel = chart.panel(_year_axis(broods), Axis("R/S", "number", log=True))
    panel.line(years[pairs][[0, -1]], [1, 1], "Replacement", ORANGE, "dash", 1.5)
    mark_filled(panel, broods.filled, years[pairs], years[pairs], ratio[pairs])
    panel.points(years[used], ratio[used], "Used", INK)
    if (pairs & ~used).any():
        panel.points(years[pairs & ~used], ratio[pairs & ~used], "Left out", GREY, "circle-open")
    return chart
