"""Whether a stock's data support a fit, and the kind of goal that they point to."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from data.checks.broods import FEWEST_YEARS
from data.checks.table import POOR_CONTRAST
from data.errors import InputError
from data.table import StockTable
from data.values import Floats
from escgoal.fits.results import Results
from escgoal.methods.series import NO_RECRUITS
from models.spec.model_spec import ModelSpec
from models.structures import STRUCTURES, validate
from models.structures.brood import select_broods

GoalType = Literal["biological", "sustainable"]
ABBREVIATIONS: dict[GoalType, str] = {"biological": "BEG", "sustainable": "SEG"}


class SettingsNeeded(InputError):
    """A method has yet to be given what it works from. Until then it is in no list of ranges."""


@dataclass(frozen=True)
class Support:
    refusals: dict[str, str | None]
    """For the fit and each method that estimates a goal, None if the data support it, or else why not."""
    goal_type: GoalType | None
    """None if no method can set a goal."""
    why: str
    estimated: tuple[str, ...] = ()
    """The methods that the counts cannot support, but a fit's estimates do."""

    def supports(self, method: str) -> bool:
        return self.refusals[method] is None


def check_fit(table: StockTable, spec: ModelSpec, errors: str = "ar1") -> None:
    if table.kind == "escapement":
        raise InputError(NO_RECRUITS)
    validate(table, spec.but(errors=errors))


def weigh_support(
    refusals: dict[str, str | None], table: StockTable, spec: ModelSpec, results: Results | None
) -> Support:
    if all(refusals.values()):
        return Support(refusals, None, f"These data cannot set a goal. {refusals['percentile']}")
    if refusals["fit"]:
        doubt: str | None = "they do not show what each escapement produced, so MSY cannot be estimated"
    elif results:
        doubt = _doubt_of_fit(results) or _doubt_of_spawners(results.record.posterior.broods.spawners)
    elif STRUCTURES[spec.structure].takes_counts_as_exact:
        doubt = _doubt_of_spawners(select_broods(table, spec).spawners)
    else:
        doubt = None
    if doubt:
        return Support(refusals, "sustainable", f"These data point to a sustainable escapement goal (SEG): {doubt}.")
    evidence = "the fit bounds S_msy" if results else "they can estimate S_msy, if a fit bounds it"
    why = (
        f"These data point to a biological escapement goal (BEG): {evidence}. That also takes escapement in "
        "fish, not an index, and harvest that is known to be this stock's."
    )
    return Support(refusals, "biological", why)


def _doubt_of_fit(results: Results) -> str | None:
    doubts = {
        "not_converged": "the fit did not converge",
        "no_yield": "the fit shows no sustainable yield",
        "unbounded": "the fit does not bound S_msy",
    }
    return doubts[results.withheld] if results.withheld else None


def _doubt_of_spawners(spawners: Floats) -> str | None:
    if len(spawners) < FEWEST_YEARS:
        return f"{len(spawners)} broods are too few to rest a goal on MSY, which takes {FEWEST_YEARS} or more"
    if (contrast := np.max(spawners) / np.min(spawners)) < POOR_CONTRAST:
        return f"a contrast of {contrast:.2f}, under {POOR_CONTRAST:g}, says little about the curve"
    return None
