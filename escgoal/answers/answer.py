"""The answer, which never changes. Other inputs make another answer."""

from typing import Any, Literal, Self

from pydantic import Field

from data.findings import Remark
from data.goals import GoalPeriod, latest_period
from data.table import StockTable, YearSelection
from data.values import Value
from escgoal.answers.settings import StockSettings, current_goal
from escgoal.fits.curve_draws import Withheld
from escgoal.fits.results import Chances
from models.posterior.goals import Estimate, Goal
from models.spec.model_spec import Basis, ModelSpec

FIT, JUDGMENT = "fit", "judgment"


class Caution(Value):
    """A `Remark` as it is saved. Its `text` is the sentence that was shown."""

    code: str
    about: str = ""
    years: tuple[int, ...] = ()
    brief: str = ""
    text: str

    @classmethod
    def of_remark(cls, remark: Remark) -> Self:
        return cls(code=remark.code, about=remark.about, years=remark.years, brief=remark.brief, text=remark)

    @property
    def remark(self) -> Remark:
        return Remark(self.code, self.text, self.about, self.years, self.brief)


class Answer(Value):
    """What one `method` says of one `table` under these `settings`. `escgoal.answer` makes it.

    It has the method's `goal` and what that `rests_on`, any `s_msy`, the `chances` of the `proposal` and of the other
    goals, and the `cautions`. If the numbers are `withheld`, it holds none of them.
    """

    method: str
    """A method's name, or fit or judgment."""
    table: StockTable
    settings: StockSettings
    spec: ModelSpec
    """The fit's; for another method, the form's, which gives the years and ages."""
    fit: str | None = None
    """The key of the study's fit, if it rests on one. That fit cannot be removed."""
    fit_name: str = ""
    proposal: Goal | None = None
    """The recommended goal; in a draft, any what-if."""

    withheld: Withheld | Literal["no_fit", "refused"] | None = None
    """Why it may quote no numbers. `rests_on` then says so in words."""
    analysis: str = ""
    """The method and what it gave, in a sentence or two."""
    model: str = ""
    spawners: dict[int, float] = Field(default_factory=dict)
    """Those that the method used, by year."""
    goal: Goal | None = None
    """The method's own range: a place to start, which nobody has chosen."""
    goal_type: str = ""
    rests_on: str = ""
    """The standard that its `goal` meets, or why there is none."""
    s_msy: tuple[float, float, float] | None = None
    """Its median and 90% interval."""
    recruitment: str = ""
    """What a fit's numbers are based on, such as median recruitment."""
    chances: Chances = Field(default_factory=dict)
    """Of the proposal: a fit's profiles at `percent` of the maximum, or the risks of a lower bound."""
    adjusted_chances: Chances = Field(default_factory=dict)
    """The same for the record of real stocks, where that was measured."""
    current_chances: Chances = Field(default_factory=dict)
    goal_chances: Chances = Field(default_factory=dict)
    escapements: dict[int, float] = Field(default_factory=dict)
    """Of every year, since one that the analysis leaves out still had an escapement to set beside the goal."""
    estimated: bool = False
    """Whether they are a state-space fit's medians."""
    rhat_max: float | None = None
    ess_min: float | None = None

    cautions: tuple[Caution, ...] = ()
    """The warnings that can change the answer."""
    doubts: tuple[Caution, ...] = ()
    """Those that concern only its own `goal`."""
    prompts: tuple[Caution, ...] = ()
    notes: tuple[str, ...] = ()
    is_whole: bool = True
    """False for one from before format 6, which saved only the table, S_msy, `chances`, `analysis` and warnings."""

    @property
    def title(self) -> str:
        return self.settings.title.strip() or self.table.name

    @property
    def years(self) -> YearSelection:
        return self.spec.years

    @property
    def basis(self) -> Basis:
        return self.settings.basis

    @property
    def percent(self) -> float:
        return self.settings.percent

    @property
    def current(self) -> Goal | None:
        """The goal that was then in force."""
        return current_goal(self.settings.goal_history)

    @property
    def period(self) -> GoalPeriod | None:
        """That of the `current` goal."""
        return latest_period(self.settings.goal_history) if self.current else None

    @property
    def estimate(self) -> Estimate | None:
        """Of S_msy."""
        return Estimate(*self.s_msy) if self.s_msy else None

    @property
    def warnings(self) -> tuple[Remark, ...]:
        """The `cautions`, as sentences."""
        return tuple(caution.remark for caution in self.cautions)

    def to_dict(self) -> dict[str, Any]:
        """The `grounds` in the JSON of a recommendation."""
        said = self.model_dump(mode="json", exclude={"table", "settings", "spec", "fit", "spawners", "escapements"})
        return said | {
            "warnings": list(self.warnings),
            "current": self.current and self.current.model_dump(mode="json"),
            "basis": self.basis,
            "percent": self.percent,
        }
