"""What the sections compute from, and how they keep slow work off the event loop."""

from typing import Any, Generic, TypeVar

from shiny import reactive, ui

from data.errors import InputError
from data.table import StockTable, YearSelection
from data.values import Value
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from escgoal.methods.method import Method
from escgoal.methods.performance import performance
from escgoal.methods.series import is_fitted_to
from escgoal.methods.series_choice import Estimates
from models.classical.performance import GoalPerformance
from models.spec.model_spec import ModelSpec
from modules.widgets.readings import distinct
from modules.workspace import Workspace

V = TypeVar("V", bound=Value)


class StockInputs:
    """The table and the choices that every method shares with the Bayesian fit."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.years = distinct(lambda: workspace.spec().years)
        self.ages = distinct(lambda: workspace.spec().ages)
        self.estimates = reactive.calc(lambda: Estimates.of(self.fit(), self.table(), self.selection()))

    def selection(self) -> ModelSpec:
        """The years and ages alone, so that no other change to the model disturbs a method."""
        return ModelSpec(years=self.years(), ages=self.ages())

    def fit(self) -> FitRecord | None:
        """The fit on screen, whatever its data."""
        return self._workspace.record() if self._workspace.has_fit() else None

    def table(self) -> StockTable:
        """A study that was saved without its files still has the table of its fit."""
        workspace = self._workspace
        return workspace.table() if workspace.has_table() else workspace.record().table

    def results(self) -> Results | None:
        """The fit on screen, if it is of these data."""
        workspace = self._workspace
        current = workspace.has_fit() and is_fitted_to(workspace.record(), self.table(), self.years())
        return workspace.results() if current else None


def past_years(workspace: Workspace) -> GoalPerformance:
    """Every counted escapement against the goal then in force, whichever years an analysis uses."""
    every_year = YearSelection(line=workspace.spec().years.line)
    return performance(workspace.table(), every_year, goals=workspace.goal_history())


class SavedSection(Generic[V]):
    """The settings in one section of the study. Call it to read them."""

    def __init__(self, workspace: Workspace, name: str, kind: type[V]) -> None:
        self._workspace, self._name, self._kind = workspace, name, kind
        self._settings = distinct(self._read)

    def __call__(self) -> V:
        return self._settings()

    def change(self, **changes: Any) -> None:
        self._workspace.save_section(self._name, self._read().but(**changes))

    def _read(self) -> V:
        try:
            return self._workspace.section(self._name, self._kind)
        except InputError as error:
            text = f"The study's {self._name} settings could not be read, so the defaults are used. {error}"
            ui.notification_show(text, type="warning", duration=None, id=f"unread_{self._name}")
            return self._kind()


class SavedSettings(SavedSection[V]):
    """One method's settings."""

    def __init__(self, workspace: Workspace, method: Method[V]) -> None:
        super().__init__(workspace, method.name, method.settings)
