"""The flags that choose a previous analysis."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from typer import Option

import escgoal
from data.errors import InputError
from escgoal.comparisons.previous import with_last_brood
from escgoal.fits.fitting import Progress
from escgoal.stocks.study import Study


@dataclass(frozen=True)
class PreviousChoice:
    previous_recommendation: Annotated[
        bool, Option("--previous-recommendation", help="The previous analysis is the last recommendation's fit.")
    ] = False
    previous_as_of: Annotated[
        int | None,
        Option(metavar="YEAR", help="It is a refit of the data to this year; a brood year if the broods have no ages."),
    ] = None
    previous_values: Annotated[
        tuple[float, float, float] | None, Option(metavar="LN_ALPHA BETA SIGMA", help="It is a published Ricker curve.")
    ] = None
    previous: Annotated[Path | None, Option(metavar="CSV", help="It is these draws of a Ricker curve.")] = None
    beta_per: Annotated[float | None, Option(metavar="FISH", help="The number of fish that its β is per.")] = None
    previous_phi: Annotated[float | None, Option(metavar="PHI", help="The φ of the published values.")] = None
    previous_source: Annotated[str | None, Option(metavar="TEXT", help="Where the values were published.")] = None
    previous_through: Annotated[
        int | None, Option(metavar="YEAR", help="The last brood year of the published values or the draws.")
    ] = None
    no_previous: Annotated[bool, Option("--no-previous", help="Remove the chosen previous analysis.")] = False

    @property
    def flags(self) -> list[str]:
        """Those given of the flags that exclude one another."""
        given = {
            "--previous-recommendation": self.previous_recommendation,
            "--previous-as-of": self.previous_as_of is not None,
            "--previous-values": self.previous_values is not None,
            "--previous": self.previous is not None,
            "--no-previous": self.no_previous,
        }
        return [flag for flag, is_given in given.items() if is_given]

    def check(self) -> None:
        """Before any work starts."""
        if len(self.flags) > 1:
            raise InputError(f"A study has one previous analysis, so give only one of {' and '.join(self.flags)}.")
        if self.previous_values and self.beta_per is None:
            raise InputError("--previous-values needs --beta-per, the number of fish that β is per, such as 1 or 1000.")
        if not self.previous_values and (self.previous is None) != (self.beta_per is None):
            raise InputError("--previous and --beta-per go together, as in --previous draws.csv --beta-per 10000.")
        if not self.previous_values and (self.previous_phi, self.previous_source) != (None, None):
            raise InputError("--previous-phi and --previous-source are only for --previous-values.")
        if self.previous_through is not None and self.flags and self.beta_per is None:
            raise InputError(f"--previous-through is for published values or imported draws, not {self.flags[0]}.")

    def applied_to(self, study: Study, executor: Executor | None, progress: Progress) -> Study:
        if self.previous_recommendation:
            study = escgoal.previous_from_recommendation(study)
        elif self.previous_as_of is not None:
            study = escgoal.previous_as_of(study, self.previous_as_of, executor=executor, progress=progress)
        elif self.previous_values and self.beta_per is not None:
            phi, source = self.previous_phi, self.previous_source or ""
            study = escgoal.previous_from_values(
                study, *self.previous_values, beta_per=self.beta_per, phi=phi, source=source
            )
        elif self.previous and self.beta_per is not None:
            study = escgoal.previous_from_draws(study, self.previous, beta_per=self.beta_per)
        elif self.no_previous:
            study = replace(study, previous=None)
        return with_last_brood(study, self.previous_through)
