"""What any draws of a curve say, and whether their numbers may be quoted."""

import warnings
from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from typing import Any, Literal

from data.errors import InputError
from data.values import Floats
from models.numbers import stated_percent
from models.posterior.profiles import Profile, ProfileKind, profiles
from models.posterior.reference_points import Production, summarise

Withheld = Literal["not_converged", "no_yield", "unbounded"]
WHY_WITHHELD: dict[Withheld, str] = {
    "not_converged": "The fit did not converge",
    "no_yield": "The fit shows no sustainable yield",
    "unbounded": "The data do not bound S_msy",
}


class CurveDraws:
    """What any draws of a curve say, whether they are a fit's or another program's.

    The caches are bounded, since a user can type any percent or goal. Each belongs to one instance and does not refer
    back to it, so the draws are freed as soon as the instance is.
    """

    production: Production
    draws: dict[str, Floats]
    largest_spawners: float

    @cached_property
    def summary(self) -> dict[str, dict[str, float | None]]:
        return {name: summarise(values) for name, values in self.draws.items()}

    def profiles(self, percent: float = 90) -> dict[ProfileKind, Profile]:
        """The yield, recruitment and overfishing profiles for this `percent` of the maximum."""
        return self._profiles(float(percent))

    @cached_property
    def _profiles(self) -> Callable[[float], dict[ProfileKind, Profile]]:
        return lru_cache(maxsize=8)(partial(profiles, self.production))

    def goal_range(self, percent: float, probability: float, kind: ProfileKind = "yield") -> tuple[float, float] | None:
        """The escapements, if any, where the `kind` of profile for this `percent` reaches `probability` percent."""
        if not 0 < probability <= 100:
            raise InputError(f"The probability must be above 0 and at most 100 percent; got {probability:g}.")
        if probability <= 1:
            warnings.warn(
                f"The probability is in percent, so {probability:g} asks for a chance of {probability:g}%. "
                f"For {stated_percent(probability)}, pass {100 * probability:g}.",
                stacklevel=2,
            )
        return self.profiles(percent)[kind].range_for(probability / 100)

    @property
    def has_yield(self) -> bool:
        return self.production.has_yield

    @cached_property
    def s_msy_is_bounded(self) -> bool:
        return self.production.bounds_s_msy(self.largest_spawners)

    @property
    def has_s_msy(self) -> bool:
        """Whether the draws give an S_msy. `withheld` says whether it may be quoted."""
        return self.has_yield and self.s_msy_is_bounded

    @property
    def converged(self) -> bool:
        raise NotImplementedError

    @property
    def withheld(self) -> Withheld | None:
        """Why S_msy, a goal range and a goal's probabilities may not be quoted; None if they may.

        Every answer, row, sentence and document takes this decision from here.
        """
        if not self.converged:
            return "not_converged"
        return "no_yield" if not self.has_yield else None if self.s_msy_is_bounded else "unbounded"

    def __getstate__(self) -> dict[str, Any]:
        """A cache cannot be pickled, so a copy starts its own."""
        return {name: value for name, value in vars(self).items() if not hasattr(value, "cache_info")}
