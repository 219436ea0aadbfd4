"""Capacity from habitat: a prior for a fit, and a range for a stock that has no brood table."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from data.errors import InputError
from data.findings import Remark
from data.table import UNITS, Unit
from data.values import Value
from escgoal.methods.method import Method, MethodRange
from escgoal.methods.support import SettingsNeeded
from models.classical.habitat import REGRESSIONS, SPAWNERS_PER_TONNE, LifeHistory, Prediction, lake_capacity
from models.numbers import number
from models.spec.presets import DERIVED
from models.spec.priors import Prior

HabitatSpecies = Literal["Chinook", "Sockeye"]

AROUND_S_MSY = (0.8, 1.6)
"""Eggers (1993)."""
AROUND_S_MAX = (0.6083, 1.5318)
"""The roots of x·exp(1 − x) = 0.9: where any Ricker curve gives 90% of its most recruits."""
_LAKE_MODEL = "the photosynthetic-rate model of Fisheries and Oceans Canada"


class HabitatSettings(Value):
    watershed_km2: float | None = Field(default=None, ge=1, le=10_000_000)
    life_history: LifeHistory | None = None
    lake_tonnes_carbon: float | None = Field(default=None, ge=0.01, le=10_000_000)
    spawners_per_tonne: float = Field(default=SPAWNERS_PER_TONNE, ge=1, le=100_000)
    lake_cv: float | None = Field(default=None, ge=0.01, le=3)

    @property
    def species(self) -> set[HabitatSpecies]:
        """Those for which a setting is given."""
        lake = self.lake_tonnes_carbon or self.lake_cv or self.spawners_per_tonne != SPAWNERS_PER_TONNE
        given: dict[HabitatSpecies, object] = {"Chinook": self.watershed_km2 or self.life_history, "Sockeye": lake}
        return {species for species, is_given in given.items() if is_given}


@dataclass(frozen=True)
class HabitatEstimate:
    species: HabitatSpecies
    habitat: str
    """The habitat and the model, in words."""
    points: dict[str, Prediction]
    """S_msy, S_eq and S_max for a watershed; S_max alone for a lake."""
    lower: float
    upper: float
    rests_on: str
    """The rule that gives the goal range from `lower` to `upper`."""
    range_caution: Remark
    warnings: tuple[Remark, ...]
    """Those that bear on the prior as well as the range."""
    notes: tuple[str, ...]

    @property
    def prior(self) -> Prior | None:
        """For the term `S_max` of a Ricker curve, with its source. None for a lake with no CV."""
        return self.points["S_max"].prior(" ".join([f"{DERIVED} {self.habitat}.", *self.warnings]))

    def warnings_for(self, species: str) -> tuple[Remark, ...]:
        """The `warnings`, after one more if the stock is known to be of another `species`."""
        if species.capitalize() in ("", self.species):
            return self.warnings
        other = Remark(
            "other_species", f"This habitat model is for {self.species} salmon, and the stock's species is {species}."
        )
        return other, *self.warnings


def suits(species: str, wanted: tuple[HabitatSpecies, ...] = ("Chinook", "Sockeye")) -> bool:
    """Whether a stock's `species` is one of those `wanted`, or is not stated."""
    return species.capitalize() in ("", *wanted)


def habitat(
    *,
    watershed_km2: float | None = None,
    life_history: LifeHistory | None = None,
    lake_tonnes_carbon: float | None = None,
    spawners_per_tonne: float = SPAWNERS_PER_TONNE,
    lake_cv: float | None = None,
) -> HabitatEstimate:
    """Reference points, a goal range and a prior on capacity, from habitat alone.

    For Chinook salmon, give the accessible `watershed_km2` and the `life_history`, stream or ocean. For sockeye salmon,
    give the `lake_tonnes_carbon` fixed in a year, each of which supports `spawners_per_tonne`. A lake has an interval
    and a prior only if you give `lake_cv`, the CV of its capacity.
    """
    given = HabitatSettings.of(
        watershed_km2=watershed_km2,
        life_history=life_history,
        lake_tonnes_carbon=lake_tonnes_carbon,
        spawners_per_tonne=spawners_per_tonne,
        lake_cv=lake_cv,
    )
    if len(given.species) > 1:
        raise InputError("Give the settings of a watershed (Chinook) or of a lake (sockeye), but not both.")
    if given.watershed_km2 and given.life_history:
        return _of_watershed(given.watershed_km2, given.life_history)
    if given.lake_tonnes_carbon:
        return _of_lake(given.lake_tonnes_carbon, given.spawners_per_tonne, given.lake_cv)
    raise SettingsNeeded(
        "This method needs a watershed's area and the life history for Chinook salmon, or a lake's yearly "
        "photosynthesis for sockeye salmon."
    )


def _of_watershed(km2: float, life_history: LifeHistory) -> HabitatEstimate:
    regression = REGRESSIONS[life_history]
    points = {quantity: regression.predict(quantity, km2) for quantity in regression.lines}
    s_msy, (lower, upper) = points["S_msy"], AROUND_S_MSY
    outside = Remark(
        "habitat_outside",
        f"An area of {km2:,.10g} km² is outside the {regression.smallest_km2:,.0f}–{regression.largest_km2:,.0f} km² "
        f"of the regression's {regression.stocks} {life_history}-type stocks, so this is an extrapolation.",
    )
    return HabitatEstimate(
        "Chinook",
        f"a watershed of {km2:,.10g} km², by the regression for {life_history}-type Chinook salmon "
        "(Parken et al. 2006)",
        points,
        lower * s_msy.estimate,
        upper * s_msy.estimate,
        f"From {lower:g} to {upper:g} times the S_msy predicted from watershed area",
        Remark(
            "habitat_alone",
            "The range rests on other stocks, and on none of this stock's returns. Its own S_msy is probably between "
            f"{number(s_msy.low or 0)} and {number(s_msy.high or 0)} (90% prediction interval).",
        ),
        () if regression.smallest_km2 <= km2 <= regression.largest_km2 else (outside,),
        (
            "The area is that which salmon can reach, and the numbers are whole escapements, not an index.",
            "S_msy and S_eq are based on mean recruitment, as in the paper.",
            "Each stock of the regression has a ratio of S_msy to S_eq that gives its ln α, and so its capacity, "
            "S_max = 1/β = S_eq/ln α. Those capacities were regressed on area in the same way.",
        ),
    )


def _of_lake(tonnes: float, spawners_per_tonne: float, cv: float | None) -> HabitatEstimate:
    capacity, (lower, upper) = lake_capacity(tonnes, spawners_per_tonne, cv), AROUND_S_MAX
    whose = f"as in {_LAKE_MODEL}" if spawners_per_tonne == SPAWNERS_PER_TONNE else "which is the analyst's figure"
    assumed = f", with the analyst's CV of {cv:g}" if cv else ""
    return HabitatEstimate(
        "Sockeye",
        f"a lake that fixes {tonnes:,.10g} tonnes of carbon a year, at {spawners_per_tonne:,.10g} spawners a tonne, "
        f"{whose}{assumed}",
        {"S_max": capacity},
        lower * capacity.estimate,
        upper * capacity.estimate,
        "At least 90% of maximum recruitment, at the S_max predicted from lake productivity",
        Remark(
            "habitat_alone",
            "The range rests on the lake's productivity, and on none of this stock's returns. It aims at the most "
            "recruits, which takes more spawners than MSY does.",
        ),
        (),
        (
            "The model supposes that rearing in the lake, and not spawning ground, limits the stock.",
            f"The usual figure of {SPAWNERS_PER_TONNE:g} spawners a tonne has not been checked against other data.",
            "The interval reflects only the CV that the analyst stated."
            if cv
            else "No CV is stated, so the capacity has no interval and gives no prior.",
        ),
    )


def require_fish(unit: Unit) -> None:
    if unit != "fish":
        raise InputError(f"Habitat predicts whole escapements in fish, and this stock's counts are {UNITS[unit]}.")


def habitat_range(found: HabitatEstimate, species: str = "", unit: Unit = "fish") -> MethodRange:
    require_fish(unit)
    s_msy = found.points["S_msy"].estimate if "S_msy" in found.points else None
    warnings = (*found.warnings_for(species), found.range_caution)
    return MethodRange(PART.title, found.rests_on, found.lower, found.upper, s_msy, warnings, method=PART.name)


PART: Method[HabitatSettings] = Method(
    name="habitat",
    rank=7,
    title="Capacity from habitat",
    settings=HabitatSettings,
    check=None,  # It takes nothing from the table, so it says nothing of what the data support.
    goal_range=lambda table, spec, basis, settings: habitat_range(habitat(**dict(settings))),
    called="The habitat model",
)
