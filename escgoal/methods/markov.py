"""The Markov yield table, which needs spawners and recruits but assumes no curve."""

from dataclasses import replace

from data.table import ALL_AGES, ALL_YEARS, AgeOptions, StockTable, YearSelection
from data.values import Value
from escgoal.fits.record import FitRecord
from escgoal.methods.method import Fish, Method, MethodRange, by_year
from escgoal.methods.series import chosen_table, disclosed, selected_broods
from models.classical.markov import MarkovTable, markov_table


class MarkovSettings(Value):
    width: Fish | None = None
    step: Fish | None = None


def markov(
    table: StockTable,
    years: YearSelection = ALL_YEARS,
    *,
    width: float | None = None,
    step: float | None = None,
    ages: AgeOptions = ALL_AGES,
    fit: FitRecord | None = None,
) -> MarkovTable:
    """The yield of the `table`'s broods in `years`, in intervals of escapement `width` fish wide and `step` apart.

    `ages` says how a run table's recruits are summed.
    A state-space `fit` of this table and these years lends its estimates in place of the counts.
    """
    table = chosen_table(table, years, fit, ages)
    broods, rows, notes = selected_broods(table, years, ages)
    yields = markov_table(
        broods.year_array[rows], broods.spawners[rows], broods.values("recruits")[rows], width=width, step=step
    )
    return disclosed(replace(yields, notes=notes + yields.notes), table)


def markov_range(yields: MarkovTable) -> MethodRange:
    found = MethodRange(
        PART.title,
        yields.why,
        warnings=yields.warnings,
        notes=yields.notes,
        spawners=by_year(yields.years, yields.spawners),
    )
    if yields.best_range is None:
        return found
    lower, upper = yields.best_range
    return replace(
        found, rests_on="Intervals with 90% of the highest mean yield", lower=lower, upper=upper, method=PART.name
    )


PART: Method[MarkovSettings] = Method(
    name="markov",
    rank=3,
    title="Markov yield table",
    settings=MarkovSettings,
    check=lambda table, spec: markov(table, spec.years, ages=spec.ages),
    goal_range=lambda table, spec, _, chosen: markov_range(markov(table, spec.years, ages=spec.ages, **dict(chosen))),
    range_rank=2,
    needs_adults=True,  # Smolts less spawners is no yield.
    takes_estimates=True,
    called="The Markov yield table",
)
